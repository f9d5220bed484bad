"""How much noise a guarantee needs, and what guarantee some noise gives."""
