"""Seasonal adjustment with error bands: TRAMO-SEATS, with X-11 beside it."""

import amb.shadowing  # noqa: F401  (first, so that its message precedes any obscure one)

# isort: split
from amb import datasets
from amb.effects import Prior
from amb.io import read
from amb.methods.structural.ladder_table import structural_ladder
from amb.methods.structural.settings import StructuralSettings
from amb.methods.x11.settings import X11Settings
from amb.pipeline import adjust
from amb.result import Result
from amb.spec import Spec
from amb.version import __version__
from tramo import InputError
from tramo.regressors.calendar import Calendar, Holiday, MovingHoliday

__all__ = [
    "Calendar",
    "Holiday",
    "InputError",
    "MovingHoliday",
    "Prior",
    "Result",
    "Spec",
    "StructuralSettings",
    "X11Settings",
    "__version__",
    "adjust",
    "datasets",
    "read",
    "structural_ladder",
]
