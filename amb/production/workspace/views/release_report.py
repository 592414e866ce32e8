"""What the report of a vintage or a draft is made from."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from amb.production.workspace.views.inspection import Inspection
from amb.production.workspace.vintage import Vintage


@dataclass(frozen=True, eq=False)
class ReleaseReport:
    workspace: str  # the file's name
    vintage: Vintage
    decisions: pd.DataFrame
    inspect: Callable[[str], Inspection]
