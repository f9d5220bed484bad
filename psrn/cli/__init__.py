"""The `psrn` command."""

from psrn.cli.command import main

__all__ = ["main"]
