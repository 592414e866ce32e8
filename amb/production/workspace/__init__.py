"""A workspace: one SQLite file with the data, the settings and every published vintage."""

from amb.production.workspace.changes import Changes
from amb.production.workspace.vintage import Vintage
from amb.production.workspace.workspace import Workspace

__all__ = ["Changes", "Vintage", "Workspace"]
