"""The tables that `save` asks for, in X-13's layout."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from amb.engine.adjustment import Adjustment
from amb.programs.x13.syntax import Blocks, shown
from amb.series.effects import prior_terms
from tramo import Span
from tramo.arima.forecasts import conditional_forecasts
from tramo.arrays import Array
from tramo.regarima import RegArima

# Each spec's tables, by their long names.
_TABLES = {
    "x11": {
        "seasonal": "d10",
        "seasadj": "d11",
        "trend": "d12",
        "irregular": "d13",
        "adjustfac": "d16",
        "calendar": "d18",
    },
    "seats": {
        "seasonal": "s10",
        "seasonaladj": "s11",
        "trend": "s12",
        "irregular": "s13",
        "transitory": "s14",
        "adjustfac": "s16",
    },
    "forecast": {"forecasts": "fct"},
    "force": {"seasadjtot": "saa"},
}
# The components that make up a table, by its number.
_COMPONENTS = {
    "10": ("seasonal",),
    "11": ("sa",),
    "12": ("trend",),
    "13": ("irregular",),
    "14": ("transitory", "stochastic_td"),
    "16": ("seasonal", "calendar"),
    "18": ("calendar",),
}
_NEVER_EXTENDED = ("d11", "d12", "d13")


@dataclass(frozen=True)
class Output:
    tables: tuple[str, ...]
    horizon: int
    append_forecasts: bool
    coverage: float  # of the forecast intervals


def read_output(blocks: Blocks, horizon: int, notes: list[str]) -> Output:
    tables, others = [], []
    for name, block in blocks.items():
        known, save = _TABLES.get(name, {}), block.get("save")
        for word in (token.text.lower() for token in save.values()) if save else ():
            if known.get(word, word) in known.values():
                tables.append(known.get(word, word))
            else:
                others.append(shown(word))
    if others:
        notes.append(f"These tables are not written by amb: {', '.join(others[:50])}.")
    coverage = 0.95
    if (argument := blocks["forecast"].get("probability")) and not (
        0 < (coverage := argument.number()) < 1
    ):
        raise argument.error("it must lie between 0 and 1.")
    append = any(blocks[name].says_yes("appendfcst") for name in ("series", "x11", "seats"))
    return Output(tuple(dict.fromkeys(tables)), horizon, append, coverage)


def saved_tables(
    adjustment: Adjustment, output: Output, forced: Array | None, stem: str, notes: list[str]
) -> dict[str, str]:
    """The text of each table, by its file's name."""
    span, saved = adjustment.observed.span, {}
    for table in output.tables:
        name = f"{stem}.{table}"
        if table == "fct" and output.horizon:
            ahead = Span(span.period, span.stop, output.horizon)
            saved[name] = _layout(ahead, _forecasts(adjustment, output), 22)
        elif table == "saa" and forced is not None:
            saved[name] = _layout(span, {name: forced}, 23)
        elif table in ("fct", "saa"):
            notes.append(f"The table {table} was not written, since the file computes none.")
        else:
            column = _table(adjustment, table, output)
            saved[name] = _layout(replace(span, length=len(column)), {name: column}, 23)
    return saved


def _table(adjustment: Adjustment, table: str, output: Output) -> Array:
    span, ratios = adjustment.observed.span, adjustment.is_factor("seasonal")
    extended = output.append_forecasts and table not in _NEVER_EXTENDED
    horizon = (output.horizon or span.period) * extended
    parts = {name: adjustment.values(horizon)[name] for name in _COMPONENTS[table[1:]]}
    if extended and not output.horizon and "seasonal" in parts:
        # Without forecasts, X-11 moves each factor on by half of its last yearly change.
        before, last = _stochastic(adjustment, "seasonal", 0)[-2 * horizon :].reshape(2, horizon)
        parts["seasonal"] = np.append(parts["seasonal"][:-horizon], last + (last - before) / 2)
    if table in ("s10", "s14"):
        parts = {name: _stochastic(adjustment, name, horizon) for name in parts}
    column: Array = (np.prod if ratios else np.sum)(list(parts.values()), axis=0)
    if "irregular" in parts:
        # X-13 returns a temporary prior adjustment to the adjusted series alone.
        factor, amount = prior_terms(adjustment.spec.priors, False, span.extended(horizon))
        return (column - amount) / factor
    return column


def _stochastic(adjustment: Adjustment, name: str, horizon: int) -> Array:
    """A component without the regression effects in it."""
    fit, whole = adjustment.preadjusted.fit, adjustment.values(horizon)[name]
    effect = fit.effect([r for r in fit.regressors if r.component == name], horizon)
    return whole / np.exp(effect) if fit.log else whole - effect


def _forecasts(adjustment: Adjustment, output: Output) -> dict[str, Array]:
    fit, horizon = adjustment.preadjusted.fit, output.horizon
    point = adjustment.values(horizon)["y"][-horizon:]
    width = ndtri(0.5 + output.coverage / 2) * np.sqrt(_forecast_variances(fit, horizon))
    lower, upper = (point * np.exp(w) if fit.log else point + w for w in (-width, width))
    return {"forecast": point, "lowerci": lower, "upperci": upper}


def _forecast_variances(fit: RegArima, horizon: int) -> Array:
    """As X-13 has them: s² Σψ² and the regression's error, with the likelihood's s²."""
    model, regression = fit.model, fit.estimation.regression
    ar, psi = np.convolve(model.phi, model.delta), np.pad(model.theta, (0, horizon))[:horizon]
    for lag in range(1, horizon):
        earlier = psi[:lag][::-1][: len(ar) - 1]
        psi[lag] -= ar[1 : len(earlier) + 1] @ earlier
    design = fit.design(horizon)
    surprises = [
        row[-horizon:] - conditional_forecasts(model, row[:-horizon], horizon) for row in design
    ]
    errors = fit.beta_root.T @ np.reshape(surprises, (len(design), horizon))
    relative = np.cumsum(psi**2) + (errors**2).sum(axis=0) / fit.variance
    return np.asarray(regression.ssq / regression.observations * relative)


def _layout(span: Span, columns: dict[str, Array], rule: int) -> str:
    rows: list[Iterable[str]] = [["date", *columns], ["-" * 6, *["-" * rule] * len(columns)]]
    for ordinal, *values in zip(range(span.start, span.stop), *columns.values(), strict=True):
        year, place = divmod(ordinal, span.period)
        rows.append([f"{year}{place + 1:02d}", *map(_fortran, values)])
    return "".join("\t".join(row) + "\n" for row in rows)


def _fortran(x: float) -> str:
    """Fifteen digits after "0.", as +0.123450000000000E+03."""
    if not math.isfinite(x):
        return "NaN"
    digits, exponent = f"{abs(x):.14e}".replace(".", "").split("e")
    return f"{'-' if x < 0 else '+'}0.{digits}E{int(exponent) + bool(x):+03d}"
