"""Seasonal adjustment with error bands: TRAMO-SEATS, with X-11 beside it."""

from importlib import import_module
from typing import TYPE_CHECKING

from amb import shadowing
from amb.version import __version__

if TYPE_CHECKING:
    from amb import datasets
    from amb.frequent.result import FrequentResult
    from amb.io import read
    from amb.production.batch import adjust_many
    from amb.production.batch_result import Batch
    from amb.production.forcing import force_totals
    from amb.production.policies import Policy
    from amb.production.workspace import Workspace
    from amb.programs.jdemetra import read_jdemetra
    from amb.results.ladder_table import structural_ladder
    from amb.results.pipeline import adjust
    from amb.results.quarterly import quarterly_calendar_factors
    from amb.results.result import Result
    from amb.series.effects import Prior
    from amb.series.interventions import Intervention
    from amb.settings.seats import SeatsSettings
    from amb.settings.spec import Spec
    from amb.settings.spec_file import read_spec, write_spec
    from amb.settings.structural import StructuralSettings
    from amb.settings.x11 import X11Settings
    from amb.studies.comparison import compare
    from amb.studies.revisions import revisions
    from amb.studies.simulation import simulate
    from tramo import InputError
    from tramo.regressors.calendar import Calendar, Holiday, MovingHoliday

__all__ = [
    "Batch",
    "Calendar",
    "FrequentResult",
    "Holiday",
    "InputError",
    "Intervention",
    "MovingHoliday",
    "Policy",
    "Prior",
    "Result",
    "SeatsSettings",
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
    "read_jdemetra",
    "read_spec",
    "revisions",
    "simulate",
    "structural_ladder",
    "write_spec",
]

# Each name is imported on first use, so that adjusting one series does not wait for the rest.
_MODULES = {
    "Batch": "amb.production.batch_result",
    "Calendar": "tramo.regressors.calendar",
    "FrequentResult": "amb.frequent.result",
    "Holiday": "tramo.regressors.calendar",
    "InputError": "tramo",
    "Intervention": "amb.series.interventions",
    "MovingHoliday": "tramo.regressors.calendar",
    "Policy": "amb.production.policies",
    "Prior": "amb.series.effects",
    "Result": "amb.results.result",
    "SeatsSettings": "amb.settings.seats",
    "Spec": "amb.settings.spec",
    "StructuralSettings": "amb.settings.structural",
    "Workspace": "amb.production.workspace",
    "X11Settings": "amb.settings.x11",
    "adjust": "amb.results.pipeline",
    "adjust_many": "amb.production.batch",
    "compare": "amb.studies.comparison",
    "force_totals": "amb.production.forcing",
    "quarterly_calendar_factors": "amb.results.quarterly",
    "read": "amb.io",
    "read_jdemetra": "amb.programs.jdemetra",
    "read_spec": "amb.settings.spec_file",
    "revisions": "amb.studies.revisions",
    "simulate": "amb.studies.simulation",
    "structural_ladder": "amb.results.ladder_table",
    "write_spec": "amb.settings.spec_file",
}

shadowing.require_own_packages()

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name == "datasets":
            return import_module("amb.datasets")
        if name not in _MODULES:
            raise AttributeError(f"module 'amb' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_MODULES[name]), name)
        return value


def __dir__() -> list[str]:
    return list(__all__)
