"""Batches in which each draw has parameters of its own, so that no one table can serve."""
