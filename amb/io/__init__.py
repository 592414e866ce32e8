"""Reading series from files as users have them, and writing tables safely."""

from amb.io.options import ReadOptions
from amb.io.output.safety import safe_file_name
from amb.io.output.targets import check_targets, write_text
from amb.io.output.writing import FORMATS, check_tables, period_labels, write_tables
from amb.io.reading import read, read_table
from amb.io.table import Table

__all__ = [
    "FORMATS",
    "ReadOptions",
    "Table",
    "check_tables",
    "check_targets",
    "period_labels",
    "read",
    "read_table",
    "safe_file_name",
    "write_tables",
    "write_text",
]
