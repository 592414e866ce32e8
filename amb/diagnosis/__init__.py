"""`amb.assessment` under the name that it has in release 1.0.0."""

from amb.assessment import Diagnostics, diagnose

__all__ = ["Diagnostics", "diagnose"]
