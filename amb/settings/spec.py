"""Everything that can be set for an adjustment."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any

from amb.limits import MAX_GAPS, MAX_REGRESSORS
from amb.series.dates import label_of
from amb.series.effects import CENTRINGS, REGRESSOR_COMPONENTS, Prior, built, regressors_from
from amb.series.observed import LARGEST
from amb.series.scale import Scale, bounds_from, constant_from, require_scale
from amb.settings import disturbances as rough
from amb.settings.effects import EFFECT_FORMS
from amb.settings.seats import SeatsSettings
from amb.settings.structural import StructuralSettings
from amb.settings.x11 import X11Settings
from tramo import InputError
from tramo.errors import require_choice, suggestion
from tramo.identify.census.rules import X13Rules
from tramo.identify.request import KINDS, OrderLimits
from tramo.regressors.calendar import Calendar, CalendarOptions
from tramo.regressors.calendar.parsing import whole_number
from tramo.regressors.outliers import split_name

# Each method's title, by the name of its module in `amb.engine.methods`.
METHODS = {
    "seats": "TRAMO-SEATS",
    "x11": "X-11",
    "structural": "the structural model",
    "bv4": "BV4.1",
    "classical": "classical decomposition",
}
CONVENTION_NAMES = ("amb", "x13", "jdemetra")
_SWITCH = ("auto", True, False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Spec:
    """The settings of an adjustment; docs/reference.md describes each.

    All that is left at "auto" is chosen from the series. A spec checks itself when it is built,
    and `dataclasses.replace` makes variants.
    """

    method: str = "seats"
    conventions: str = "amb"

    transform: str = "auto"
    bounds: Sequence[float] | None = None
    constant: float = 0.0
    arima: str = "auto"
    seasonal: str | bool = "auto"
    mean: str | bool = "auto"
    inadmissible: str = "replace"
    coefficients: Mapping[str, float] = field(default_factory=dict, hash=False)
    starting_values: Mapping[str, float] = field(default_factory=dict, hash=False)
    shrinkage: str | bool = "auto"
    week_dated_by: str = "auto"
    series_from: str | None = None
    series_until: str | None = None
    model_from: str | None = None
    model_until: str | None = None

    kind: str = "auto"
    trading_days: str = "auto"
    stock_day: int = 31
    stochastic_td: str | bool = "auto"
    leap_year: str | bool = "auto"
    length_of_period: bool = False
    easter: str | int = "auto"
    easter_until: str | None = None
    country: str | None = None
    calendar: Calendar | None = None
    month_groups: Any = None
    christmas_break: str | bool = "auto"
    bridging_days: str | bool = False
    moving_holidays: Any = "auto"
    us_holidays: Mapping[str, int] = field(default_factory=dict, hash=False)
    fixed_seasonal: bool | Sequence[int] = False
    regimes: Sequence[str] = ()

    outliers: str | Sequence[str] = "auto"
    critical_value: float | None = None
    tc_rate: float | None = None
    outliers_from: str | None = None
    outliers_until: str | None = None
    interventions: Sequence[str] = ()
    outlier_components: Mapping[str, str] = field(default_factory=dict, hash=False)
    set_aside: Sequence[str] = ()
    closures: str | int = "auto"
    closed_seasons: str | Sequence[int] = "auto"
    regressors: Any = ()
    regressor_components: Mapping[str, str] = field(default_factory=dict, hash=False)
    pretest: Sequence[str] = ()
    centre_regressors: str | Mapping[str, str] = field(default="none", hash=False)
    priors: Sequence[Prior] = ()

    disturbances: str | Sequence[str] = "auto"
    turbulent: Sequence[str] = ()
    noisy_months: Sequence[int] = ()
    volatility_changes: Sequence[str] = ()
    seasonal_breaks: Sequence[str] = ()

    seats: SeatsSettings | None = None
    x11: X11Settings | None = None
    x13: X13Rules | None = None
    structural: StructuralSettings | None = None
    calendar_spec: "Spec | None" = None  # of the mixed model's fit in logs

    def __post_init__(self) -> None:
        require_choice("method", self.method, METHODS)
        require_choice("inadmissible", self.inadmissible, ("replace", "refuse"))
        require_choice("conventions", self.conventions, CONVENTION_NAMES)
        require_choice("transform", self.transform, ("auto", "log", "none", "mixed", "logit"))
        require_choice("week_dated_by", self.week_dated_by, ("auto", "last", "first"))
        for name in ("seasonal", "mean", "shrinkage", "stochastic_td"):
            require_choice(name, getattr(self, name), _SWITCH)
        for name, normalise in _NORMAL_FORMS.items():
            # A default is in its normal form, and a spec is built for every series.
            if (value := getattr(self, name)) is not Spec.__dataclass_fields__[name].default:
                object.__setattr__(self, name, normalise(name, value))
        for name, value in vars(self.calendar_options).items():
            object.__setattr__(self, name, value)
        self._check_combinations()

    def _check_combinations(self) -> None:
        if any(self.order_limits.least[3:]) and self.seasonal is False:
            raise InputError(
                f"seasonal=False contradicts the seasonal part of arima={self.arima!r}."
            )
        if self.seasonal is False and (fixed := self.coefficients.keys() & {"sar1", "sma1"}):
            raise InputError(f"seasonal=False contradicts the fixed coefficient {min(fixed)!r}.")
        if self.fixed_seasonal and (self.seasonal is False or self.order_limits.least.D):
            raise InputError(
                "fixed_seasonal needs a seasonal series, and a model without a seasonal difference."
            )
        if self.transform == "mixed" and (self.regimes or self.us_holidays):
            raise InputError("regimes and us_holidays do not apply to transform='mixed'.")
        if self.structural and self.method != "structural":
            raise InputError(f"structural settings do not apply to method={self.method!r}.")
        for name in rough.KINDS if self.method == "structural" else ():
            if getattr(self, name) or name in self.disturbances:
                raise InputError(
                    f"{name} does not apply to method='structural', which has variances of its "
                    "own. Use another method, or structural.irregular and interventions."
                )
        if self.seasonal_breaks and (self.seasonal is False or not self.order_limits.most.D):
            raise InputError("seasonal_breaks needs a model with a seasonal difference.")
        if self.seasonal_breaks and self.fixed_seasonal:
            raise InputError("seasonal_breaks contradicts fixed_seasonal; regimes can break that.")
        if self.calendar_spec and self.transform != "mixed":
            raise InputError("calendar_spec applies only to transform='mixed'.")
        require_scale(self.transform, self.bounds, self.constant, self.priors)
        names = [regressor.name for regressor in self.regressors]
        for name in () if isinstance(self.centre_regressors, str) else self.centre_regressors:
            require_choice("Each name in centre_regressors", name, names)
        for name, component in self.regressor_components.items():
            require_choice(f"The component of {name!r}", component, REGRESSOR_COMPONENTS)
            if name not in names:
                raise InputError(
                    f"regressor_components names {name!r}, which is not among the regressors."
                    f"{suggestion(name, names)}"
                )
        for name in self.pretest:
            require_choice(
                "An entry of pretest", name, ("trading_days", "leap_year", "easter", *names)
            )

    @property
    def series_span(self) -> tuple[str | None, str | None]:
        return self.series_from, self.series_until

    @cached_property
    def calendar_options(self) -> CalendarOptions:
        return CalendarOptions(**{f.name: getattr(self, f.name) for f in fields(CalendarOptions)})

    @property
    def log(self) -> bool | None:
        """Whether the fit is in logs; None if the series is to decide. An X-11 mode implies it."""
        if self.transform == "auto" and self.method == "x11" and self.x11:
            by_mode = {"multiplicative": True, "log-additive": True, "additive": False}
            return by_mode.get(self.x11.mode)
        return {"log": True, "logit": True, "none": False}.get(self.transform)

    @property
    def pseudo_additive(self) -> bool:
        return self.method == "x11" and self.x11 is not None and self.x11.mode == "pseudo-additive"

    @property
    def scale(self) -> Scale | None:
        """What the logs are taken of, if that is not the series itself."""
        if self.transform == "logit":
            return Scale(*(self.bounds or (0.0, 1.0)))
        return Scale(-self.constant) if self.constant else None

    @property
    def chooses_freely(self) -> bool:
        """Whether treatments that nobody asked for may be tried.

        They are not for a given model, which every frozen spec has, nor by another program's rules.
        """
        return self.conventions == "amb" and not (self.order_limits.settled or self.x13)

    def centring_of(self, name: str) -> str:
        centring = self.centre_regressors
        return centring if isinstance(centring, str) else centring.get(name, "none")

    def about_regressors(self, names: Collection[str]) -> dict[str, Any]:
        """The options that keep, of the user's regressors, only these."""
        centring = self.centre_regressors
        if not isinstance(centring, str):
            centring = {name: how for name, how in centring.items() if name in names}
        components = {name: x for name, x in self.regressor_components.items() if name in names}
        return {
            "regressors": [r for r in self.regressors if r.name in names],
            "regressor_components": components,
            "centre_regressors": centring,
        }

    @cached_property
    def order_limits(self) -> OrderLimits:
        return OrderLimits.parse(self.arima)

    def __repr__(self) -> str:
        own = ((f.name, getattr(self, f.name)) for f in fields(self))
        changed = (f"{name}={value!r}" for name, value in own if value != getattr(DEFAULT, name))
        return f"Spec({', '.join(changed)})"


def with_options(spec: Spec | None, options: Mapping[str, Any]) -> Spec:
    """`spec`, or the default one, overridden by options given by name."""
    if spec is not None and not isinstance(spec, Spec):
        raise InputError(f"spec must be an amb.Spec; got {spec!r:.80}. Give options by name.")
    known = Spec.__dataclass_fields__
    for name in options.keys() - known:
        raise InputError(
            f"There is no option {name!r}.{suggestion(name, known)} "
            f"The options are {', '.join(known)}."
        )
    return replace(spec or DEFAULT, **options) if options else spec or DEFAULT


def _listed(name: str, value: object) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, str | Prior):
        return [value]
    if not isinstance(value, Iterable) or isinstance(value, Mapping):
        raise InputError(f"{name} takes a list; got {value!r:.80}.")
    return list(value)


def _mapping(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{name} takes a dict by name; got {value!r:.80}.")
    return {str(key): entry for key, entry in value.items()}


def _numbers_by_name(name: str, value: object) -> dict[str, float]:
    numbers = _mapping(name, value)
    for key, number in numbers.items():
        if (
            isinstance(number, bool)
            or not isinstance(number, Real)
            or not abs(float(number)) < LARGEST
        ):
            raise InputError(f"{name} must give {key!r} a finite number; got {number!r}.")
    return {key: float(number) for key, number in numbers.items()}


def _outlier_kinds(name: str, value: object) -> str | tuple[str, ...]:
    if isinstance(value, str) and value in ("auto", "none"):
        return value
    kinds = [str(kind).upper().replace("RAMP", "RP") for kind in _listed(name, value)]
    for kind in kinds:
        require_choice(
            "outliers, unless it is 'auto' or 'none', lists types, and each", kind, KINDS
        )
    return tuple(kind for kind in KINDS if kind in kinds) or "none"


def _interventions(name: str, value: object) -> tuple[str, ...]:
    names = [str(entry) for entry in _listed(name, value)]
    if len(names) > MAX_REGRESSORS:
        raise InputError(f"There are {len(names)} interventions; the limit is {MAX_REGRESSORS}.")
    for entry in names:
        split_name(entry)
    return tuple(names)


def _critical_value(name: str, value: object) -> float | None:
    if value is not None and not (isinstance(value, Real) and 2 <= float(value) <= 1000):
        raise InputError(
            f"{name} must be a number of at least 2 and at most 1000, such as 3.5; got {value!r}."
        )
    return None if value is None else float(value)


def _rate(name: str, value: object) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < 1):
        raise InputError(f"{name} must be a number between 0 and 1, such as 0.7; got {value!r}.")
    return None if value is None else float(value)


def _closures(name: str, value: object) -> str | int:
    if isinstance(value, str):
        require_choice(f"{name}, unless it is a number of periods,", value, ("auto", "none"))
        return value
    return whole_number(f"{name}, unless it is 'auto' or 'none',", value, 1, MAX_GAPS)


def _closed_seasons(name: str, value: object) -> str | tuple[int, ...]:
    if isinstance(value, str):
        require_choice(f"{name}, unless it is a list,", value, ("auto", "none"))
        return value
    seasons = {whole_number(f"Each of {name}", x, 1, 12) for x in _listed(name, value)}
    return tuple(sorted(seasons)) or "none"


def _centring(name: str, value: object) -> str | dict[str, str]:
    centring = value if isinstance(value, str) else _mapping(name, value)
    for how in [centring] if isinstance(centring, str) else centring.values():
        require_choice(name, how, CENTRINGS)
    return centring or "none"


def _period(name: str, value: object) -> str | None:
    return None if value is None else label_of(name, value)


def _optional(kind: type[Any]) -> Any:
    return lambda name, value: None if value is None else built(kind, value, name)


_NORMAL_FORMS: dict[str, Any] = {
    **rough.NORMAL_FORMS,
    "coefficients": _numbers_by_name,
    "starting_values": _numbers_by_name,
    "series_from": _period,
    "series_until": _period,
    "model_from": _period,
    "model_until": _period,
    "outliers": _outlier_kinds,
    "critical_value": _critical_value,
    "tc_rate": _rate,
    "outliers_from": _period,
    "outliers_until": _period,
    "interventions": _interventions,
    "set_aside": lambda name, value: tuple(label_of(name, x) for x in _listed(name, value)),
    "regressors": lambda _, value: regressors_from(value),
    "regressor_components": _mapping,
    "centre_regressors": _centring,
    "closures": _closures,
    "closed_seasons": _closed_seasons,
    "bounds": bounds_from,
    "constant": constant_from,
    "priors": lambda name, value: tuple(built(Prior, x, name) for x in _listed(name, value)),
    "pretest": lambda name, value: tuple(dict.fromkeys(map(str, _listed(name, value)))),
    "seats": _optional(SeatsSettings),
    "x11": _optional(X11Settings),
    "x13": _optional(X13Rules),
    **EFFECT_FORMS,
    "structural": _optional(StructuralSettings),
    "calendar_spec": _optional(Spec),
}

DEFAULT = Spec()
