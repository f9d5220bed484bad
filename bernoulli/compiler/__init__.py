"""From a formula to an exact factory. All but `factory.py` need SymPy, and load on first use."""
