"""The certified table sampler, which serves batches of any law that has a density."""
