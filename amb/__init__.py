"""Seasonal adjustment with error bands: TRAMO-SEATS, with X-11 beside it."""

import amb.shadowing  # noqa: F401  (first, so that its message precedes any obscure one)

# isort: split
from amb import datasets
from amb.effects import Prior
from amb.io import read
from amb.io.spec_file import read_spec, write_spec
from amb.methods.structural.ladder_table import structural_ladder
from amb.methods.structural.settings import StructuralSettings
from amb.methods.x11.settings import X11Settings
from amb.pipeline import adjust
from amb.production.batch import adjust_many
from amb.production.batch_result import Batch
from amb.production.forcing import force_totals
from amb.production.policies import Policy
from amb.production.workspace import Workspace
from amb.quarterly import quarterly_calendar_factors
from amb.result import Result
from amb.spec import Spec
from amb.studies.comparison import compare
from amb.studies.revisions import revisions
from amb.studies.simulation import simulate
from amb.version import __version__
from tramo import InputError
from tramo.regressors.calendar import Calendar, Holiday, MovingHoliday

__all__ = [
    "Batch",
    "Calendar",
    "Holiday",
    "InputError",
    "MovingHoliday",
    "Policy",
    "Prior",
    "Result",
    "Spec",
    "StructuralSettings",
    "Workspace",
    "X11Settings",
    "__version__",
    "adjust",
    "adjust_many",
    "compare",
    "datasets",
    "force_totals",
    "quarterly_calendar_factors",
    "read",
    "read_spec",
    "revisions",
    "simulate",
    "structural_ladder",
    "write_spec",
]
