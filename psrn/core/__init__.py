"""What every law shares: lazy draws, parameters, batches and rounding."""
