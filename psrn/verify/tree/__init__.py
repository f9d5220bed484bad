"""The search over all that a sampler can be told. The argument is in proofs/verifier.md."""
