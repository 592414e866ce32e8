"""The fitted model under X-13's names: the files .est, .mdl and .lks."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from amb.engine.fitting.length_factors import LengthFactor
from amb.programs.x13.arima import Factor
from amb.programs.x13.output.layout import fortran, plain, tabbed
from amb.programs.x13.syntax import MONTHS
from amb.programs.x13.variables import variable_name
from amb.settings.spec import Spec
from tramo import Span
from tramo.fit import Fit
from tramo.identify.census import measures
from tramo.regarima import Coefficient, RegArima
from tramo.regressors.base import Regressor
from tramo.regressors.outliers import Outlier
from tramo.regressors.regimes import Regime, whole_effect

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat")
# A variable's group, and its columns' labels where they are not the group's.
_LABELS: dict[str, tuple[str, tuple[str, ...]]] = {
    "const": ("Constant", ()),
    "tdnolpyear": ("Trading Day", _DAYS),
    "td1nolpyear": ("1-Coefficient Trading Day", ("Weekday",)),
    "tdstock": ("Stock Trading Day", _DAYS),
    "tdstock1coef": ("1-Coefficient Stock Trading Day", ("Weekday",)),
    "lpyear": ("Leap Year", ()),
    "lom": ("Length-of-Month", ()),
    "loq": ("Length-of-Quarter", ()),
    "easter": ("Easter", ()),
    "easterstock": ("StockEaster", ()),
    "sceaster": ("StatCanEaster", ()),
    "labor": ("Labor", ()),
    "thank": ("Thanksgiving", ()),
}
WITH_LEAP_YEAR = {"tdnolpyear": "td", "td1nolpyear": "td1coef"}
FOUND = "Automatically Identified Outliers"


class Estimate(NamedTuple):
    """`keys` are a regressor's group and label, or an ARMA term's operator, factor, period, lag."""

    keys: tuple[str, ...]
    value: float
    error: float
    fixed: bool


def _estimate(fit: RegArima, keys: tuple[str, ...], c: Coefficient, sign: float = 1) -> Estimate:
    """X-13's errors have the likelihood's variance."""
    own = fit.estimation
    scale = math.sqrt(max(own.degrees_of_freedom, 1) / own.regression.observations)
    error = c.standard_error * (scale if sign > 0 else 1)
    return Estimate(keys, sign * c.estimate + 0.0, error, c.fixed)


def _shown(fit: RegArima) -> list[Regressor]:
    """X-13 counts the factors for the lengths of periods as prior adjustments."""
    return [r for r in fit.regressors if not isinstance(whole_effect(r), LengthFactor)]


def _variable(regressor: Regressor, span: Span) -> str | None:
    """As X-13 prints it, with months by name."""
    name = variable_name(regressor, span)
    if re.fullmatch(r"(sc)?easter(stock)?\[\d+\]", regressor.names[0]):
        return regressor.names[0]
    if name and span.period == 12:
        return re.sub(r"(?<=\d{4}\.)\d+", lambda m: MONTHS[int(m[0]) - 1].title(), name)
    return name


def regression_estimates(fit: RegArima, spec: Spec) -> Iterator[Estimate]:
    known, span = {c.name: c for c in fit.coefficients}, fit.span
    given = {Outlier.parse(name, span) for name in spec.interventions}
    for regressor in _shown(fit):
        group, labels = _labels(whole_effect(regressor), span)
        if isinstance(regressor, Outlier) and regressor not in given:
            group = FOUND
        if isinstance(regressor, Regime):
            group = f"{group} ({regressor.side} {regressor.label})"
            labels = [f"{label} {'I' if regressor.side == 'before' else 'II'}" for label in labels]
        for name, label in zip(regressor.names, labels, strict=True):
            yield _estimate(fit, (group, label), known[name])


def _labels(regressor: Regressor, span: Span) -> tuple[str, list[str]]:
    name = _variable(regressor, span) or ""
    head, bracket, rest = name.partition("[")
    if name and isinstance(regressor, Outlier):
        label = name[:2].upper().replace("RP", "Rp") + name[2:]
        return label, [label]
    if head in _LABELS:
        group, labels = _LABELS[head]
        return group + bracket + rest, list(labels or [group + bracket + rest])
    if name == "seasonal" and span.period == 12:
        return "Seasonal", [month.title() for month in MONTHS[:-1]]
    group = {"seasonal": "Seasonal", "sincos": "Trigonometric Seasonal"}.get(head, "User-defined")
    return group, [plain(own) for own in regressor.names]


def _terms(fit: RegArima) -> dict[str, dict[int, Coefficient]]:
    """By polynomial and lag, without those that are held at 0."""
    terms: dict[str, dict[int, Coefficient]] = {kind: {} for kind in ("ar", "sar", "ma", "sma")}
    for c in fit.coefficients[: len(fit.model.coefficients)]:
        kind = c.name.rstrip("0123456789")
        if c.estimate or not c.fixed:
            terms[kind][int(c.name.removeprefix(kind))] = c
    return terms


def arma_estimates(fit: RegArima) -> Iterator[Estimate]:
    for kind, own in _terms(fit).items():
        factor, step = ("Seasonal", fit.span.period) if kind[0] == "s" else ("Nonseasonal", 1)
        for lag, c in own.items():
            keys = (kind[-2:].upper(), factor, f"{step:02d}", f"{lag * step:02d}")
            yield _estimate(fit, keys, c, -1)


def orders_text(fit: RegArima) -> str:
    lags, model = {kind: list(own) for kind, own in _terms(fit).items()}, fit.model
    seasonal = Factor(lags["sar"], model.seasonal_d, lags["sma"])
    return f"{Factor(lags['ar'], model.d, lags['ma'])}{seasonal if any(seasonal) else ''}"


def ml_variance(fit: Fit) -> tuple[float, float]:
    """And its standard error."""
    m = fit.regression.observations
    return fit.regression.ssq / m, fit.regression.ssq / m * math.sqrt(2 / m)


def criteria(fit: Fit) -> dict[str, float]:
    m, k = fit.regression.observations, measures.parameter_count(fit)
    deviance = -2 * (fit.loglik + measures.jacobian(fit))
    return {
        "aic": deviance + 2 * k,
        "aicc": measures.aicc(fit),
        "bic": deviance + k * math.log(m),
        "hq": deviance + 2 * k * math.log(math.log(m)),
    }


def est_text(fit: RegArima, spec: Spec) -> str:
    sections = {
        "regression": (["group", "variable"], list(regression_estimates(fit, spec)), 15),
        "arima": (["operator", "factor", "period", "lag"], list(arma_estimates(fit)), 14),
    }
    text = ""
    for name, (keys, estimates, digits) in sections.items():
        head = [*keys, "estimate", "standard error", "fixed"]
        rows = [
            [
                *e.keys,
                fortran(e.value, digits),
                fortran(e.error, digits),
                "(fixed)" if e.fixed else " " * 7,
            ]
            for e in estimates
        ]
        if rows:
            text += f"${name}:\n${name}$estimates:\n" + tabbed(
                [head, ["-" * len(h) for h in head], *rows]
            )
    variance, error = ml_variance(fit.estimation)
    return text + f"$variance:\n\nmle\t{fortran(variance, 14)}\nse\t{fortran(error, 14)}\n"


def lks_text(fit: RegArima) -> str:
    own = fit.estimation
    counts = {
        "nobs": own.sample.span.length,
        "nefobs": own.regression.observations,
        "d": len(own.model.delta) - 1,
        "np": measures.parameter_count(own),
    }
    names = {"aicc": "Aicc", "hq": "hnquin"}
    figures = {
        "lndetcov": own.regression.logdet,
        "var": ml_variance(own)[0],
        "trnadj": measures.jacobian(own),
        "lnlkhd": own.loglik,
        **{names.get(name, name): x for name, x in criteria(own).items()},
    }
    lines = [f"{name} {x}" for name, x in counts.items()]
    return "\n".join(["", *lines, *(f"{name} {fortran(x)}" for name, x in figures.items()), ""])


def mdl_text(fit: RegArima, spec: Spec) -> str:
    """The regression and arima specs that repeat the model, with the estimates to start from."""
    shown, span = _shown(fit), fit.span
    names = {r: _variable(r, span) for r in shown}
    variables = [name for name in names.values() if name]
    if len(shown) < len(fit.regressors):
        variables = [WITH_LEAP_YEAR.get(name, name) for name in variables]
    users = [r for r in shown if not names[r]]
    arguments = {"variables": variables}
    if users:
        reach = span.extended(_known_ahead(users, span))
        columns = [column for r in users for column in r.columns(reach).T]
        arguments["user"] = [re.sub(r"\W", "_", plain(name)) for r in users for name in r.names]
        arguments["data"] = [fortran(x) for row in zip(*columns, strict=True) for x in row]
    owners = [r for r in shown for _ in r.names]
    estimates = sorted(
        zip(owners, regression_estimates(fit, spec), strict=True), key=lambda x: x[0] in users
    )
    arguments["b"] = [_value(estimate) for _, estimate in estimates]
    arma = {
        kind: [_value(e) for e in arma_estimates(fit) if e.keys[0] == kind.upper()]
        for kind in ("ar", "ma")
    }
    regression = f" regression{{\n{_lists(arguments)} }}\n\n" if shown else ""
    return f"{regression} arima{{model=\n  {orders_text(fit)}\n{_lists(arma)} }}\n"


def _known_ahead(regressors: list[Regressor], span: Span) -> int:
    """For how many periods after `span` all of these tabulated regressors have values."""
    members = [member for r in regressors for member in getattr(r, "members", (r,))]
    stops = (getattr(r, "start", span.stop) + len(getattr(r, "values", ())) for r in members)
    return max(min(stops) - span.stop, 0)


def _value(estimate: Estimate) -> str:
    return fortran(estimate.value, 10).replace("+0.", " 0.") + "f" * estimate.fixed


def _lists(arguments: dict[str, list[str]]) -> str:
    return "".join(
        f"  {name}=(\n" + "".join(f"   {entry}\n" for entry in entries) + "  )\n"
        for name, entries in arguments.items()
        if entries
    )
