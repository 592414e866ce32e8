"""Seasonal adjustment with error bands."""

from tramo import InputError

__all__ = ["InputError"]
