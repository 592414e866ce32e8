"""The normal forms of the options for fixed seasonal patterns, holidays, regimes and outliers."""

from collections.abc import Mapping
from typing import Any

from amb.limits import MAX_REGRESSORS
from amb.series.effects import REGRESSOR_COMPONENTS
from tramo.errors import InputError, require_choice
from tramo.regressors.calendar import parsing
from tramo.regressors.outliers import FAMILIES
from tramo.regressors.regimes import split_regime
from tramo.regressors.us_holidays import WINDOW_LIMITS


def _fixed_seasonal(name: str, value: object) -> bool | tuple[int, ...]:
    if isinstance(value, bool):
        return value
    harmonics = parsing.items(f"{name}, unless it is True or False,", value)
    return tuple(sorted({parsing.whole_number("A harmonic", j, 1, 6) for j in harmonics})) or False


def _by_name(name: str, value: object, keys: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} takes a dict by name; got {value!r:.80}.")
    for key in value:
        require_choice(f"Each key of {name}", key, keys)
    return dict(value)


def _us_holidays(name: str, value: object) -> dict[str, int]:
    return {
        holiday: parsing.whole_number(f"The days before {holiday}", days, *WINDOW_LIMITS[holiday])
        for holiday, days in _by_name(name, value, WINDOW_LIMITS).items()
    }


def _regimes(name: str, value: object) -> tuple[str, ...]:
    entries = [value] if isinstance(value, str) else list(parsing.items(name, value))
    if len(entries) > MAX_REGRESSORS // 11:
        raise InputError(f"There are {len(entries)} regimes; the limit is {MAX_REGRESSORS // 11}.")
    return tuple(dict.fromkeys(" ".join(split_regime(entry)) for entry in entries))


def _outlier_components(name: str, value: object) -> dict[str, str]:
    homes = _by_name(name, value, FAMILIES)
    for kind, component in homes.items():
        require_choice(f"The component of {kind}", component, REGRESSOR_COMPONENTS)
    return homes


EFFECT_FORMS = {
    "fixed_seasonal": _fixed_seasonal,
    "us_holidays": _us_holidays,
    "regimes": _regimes,
    "outlier_components": _outlier_components,
}
