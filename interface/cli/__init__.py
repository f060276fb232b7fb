"""The `queuekit` command."""

from queuekit.cli.app import main

__all__ = ["main"]
