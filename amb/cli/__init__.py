"""The command line. Each command is a file here, and a line in `app.py`."""

from amb.cli.app import main

__all__ = ["main"]
