"""The `indirect` command: arguments in, tables and JSON out."""

from indirect.cli.app import main

__all__ = ["main"]
