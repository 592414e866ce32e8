"""From an ARIMA model to components and their errors."""

from seats.allocation import CENSUS_RULES, JDEMETRA_RULES, RootRules
from seats.approximation import decomposable
from seats.component import Component
from seats.decomposition import Decomposition, InadmissibleModelError, decompose

__all__ = [
    "CENSUS_RULES",
    "JDEMETRA_RULES",
    "Component",
    "Decomposition",
    "InadmissibleModelError",
    "RootRules",
    "decomposable",
    "decompose",
]
