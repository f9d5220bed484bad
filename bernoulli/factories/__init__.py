"""Bernoulli factories: from coins of unknown bias λ, a coin of bias exactly f(λ)."""
