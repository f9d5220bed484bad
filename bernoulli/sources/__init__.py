"""Sources of fair bits."""
