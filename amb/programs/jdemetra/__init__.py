"""JDemetra+'s workspaces, and the files of its cruncher."""

from amb.programs.jdemetra.reading import Item, read_jdemetra

__all__ = ["Item", "read_jdemetra"]
