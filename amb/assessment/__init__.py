"""Runs the tests of `diagnostics` on an adjustment, and gives the verdict."""

from amb.assessment.view import Diagnostics, diagnose

__all__ = ["Diagnostics", "diagnose"]
