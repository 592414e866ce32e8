"""Methods or specs side by side, on one series or on a table."""

from amb.studies.comparison.comparing import compare
from amb.studies.comparison.of_series import Comparison
from amb.studies.comparison.of_table import TableComparison
from amb.studies.comparison.studies import STUDIES

__all__ = ["STUDIES", "Comparison", "TableComparison", "compare"]
