"""The fields of `Spec` as the keywords of a function, so that editors and `help` can list them."""

from collections.abc import Callable, Iterable, Mapping
from inspect import Parameter, signature
from typing import Any, TypedDict, TypeVar

from amb.settings.spec import DEFAULT

Function = TypeVar("Function", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    """What a caller may write for each field of `Spec`, which is more than the field holds.

    Editors read the source without running it, so the names are spelt out; a test compares them.
    """

    method: str
    conventions: str

    transform: str
    bounds: Iterable[float] | None
    constant: float
    arima: str
    seasonal: str | bool
    mean: str | bool
    inadmissible: str
    coefficients: Mapping[str, float]
    starting_values: Mapping[str, float]
    shrinkage: str | bool
    week_dated_by: str
    series_from: Any
    series_until: Any
    model_from: Any
    model_until: Any

    kind: str
    trading_days: str
    stock_day: int
    stochastic_td: str | bool
    leap_year: str | bool
    length_of_period: bool
    easter: str | int
    easter_until: str | None
    country: str | None
    calendar: Any
    month_groups: Any
    christmas_break: str | bool
    bridging_days: str | bool
    moving_holidays: Any
    us_holidays: Mapping[str, int]
    fixed_seasonal: bool | Iterable[int]
    regimes: Iterable[str]

    outliers: Iterable[str] | None
    critical_value: float | None
    tc_rate: float | None
    outliers_from: Any
    outliers_until: Any
    interventions: Iterable[Any] | None
    outlier_components: Mapping[str, str]
    set_aside: Iterable[Any] | None
    closures: str | int
    closed_seasons: str | Iterable[int]
    regressors: Any
    regressor_components: Mapping[Any, str]
    pretest: Iterable[str]
    centre_regressors: str | Mapping[str, str]
    priors: Any

    disturbances: Iterable[str]
    turbulent: Iterable[str]
    noisy_months: int | Iterable[int]
    volatility_changes: Iterable[Any]
    seasonal_breaks: Iterable[Any]

    seats: Any
    x11: Any
    x13: Any
    structural: Any
    calendar_spec: Any


class Settings(Options, total=False):
    """The options, and what else a spec file can say of a series."""

    policy: Any
    annual_totals: Any
    unset: Iterable[str]


def shows_options(function: Function) -> Function:
    """Adds the options to the signature that `help` and notebooks show. A call is not touched."""
    own = signature(function)
    *named, rest = own.parameters.values()
    options = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=default)
        for name, default in vars(DEFAULT).items()
        if name in Options.__optional_keys__
    ]
    function.__signature__ = own.replace(parameters=[*named, *options, rest])  # type: ignore[attr-defined]
    return function
