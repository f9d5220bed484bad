"""Formulas from text or from SymPy. Text is parsed, and never run."""

from intervals.formulas.formula import Formula, read_formula

__all__ = ["Formula", "read_formula"]
