"""From an ARIMA model to components and their errors.

`seats.symbolic` derives decompositions in exact arithmetic. It needs sympy, so import it by name.
"""

from seats.allocation import CENSUS_RULES, JDEMETRA_RULES, RootRules
from seats.approximation import decomposable
from seats.component import Component
from seats.cycle import extract_cycle, hodrick_prescott
from seats.decomposition import Decomposition, InadmissibleModelError, decompose
from seats.estimators import estimator, trading_day_frequencies
from seats.extraction import error_covariances, extract
from seats.finite import finite_filter
from seats.moments import component_moments, cross_correlation, estimator_moments
from seats.precision import errors, revision_left
from seats.signals import signal_model

__all__ = [
    "CENSUS_RULES",
    "JDEMETRA_RULES",
    "Component",
    "Decomposition",
    "InadmissibleModelError",
    "RootRules",
    "component_moments",
    "cross_correlation",
    "decomposable",
    "decompose",
    "error_covariances",
    "errors",
    "estimator",
    "estimator_moments",
    "extract",
    "extract_cycle",
    "finite_filter",
    "hodrick_prescott",
    "revision_left",
    "signal_model",
    "trading_day_frequencies",
]
