"""The tests of an adjustment, and its verdict."""

from amb.diagnosis.view import Diagnostics, diagnose

__all__ = ["Diagnostics", "diagnose"]
