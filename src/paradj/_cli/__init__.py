"""The `paradj` command and its file formats."""

from paradj._cli.command import main

__all__ = ["main"]
