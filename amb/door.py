"""The one way up: to code that stands above its caller, such as `result.plot()` needs.

Each name is imported when it is first used, so the layers still load from the bottom up.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from amb.frequent.result import adjust_frequent as adjust_frequent
    from amb.production.forcing import force as force
    from amb.production.forcing import force_within as force_within
    from amb.programs.x13 import SpcRun as SpcRun
    from amb.programs.x13 import read_spc as read_spc
    from amb.programs.x13 import run_spc as run_spc
    from amb.programs.x13.export import export as export
    from amb.report import notebook_html as notebook_html
    from amb.report import plot as plot
    from amb.report import write_report as write_report

_MODULES = {
    "adjust_frequent": "amb.frequent.result",
    "force": "amb.production.forcing",
    "force_within": "amb.production.forcing",
    "SpcRun": "amb.programs.x13",
    "read_spc": "amb.programs.x13",
    "run_spc": "amb.programs.x13",
    "export": "amb.programs.x13.export",
    "notebook_html": "amb.report",
    "plot": "amb.report",
    "write_report": "amb.report",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'amb.door' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)
