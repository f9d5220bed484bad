"""Lazy real numbers: expressions that enclose themselves to any width."""
