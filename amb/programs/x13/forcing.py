"""The force spec: annual totals as X-13 imposes them."""

from dataclasses import dataclass

import numpy as np

from amb.engine.adjustment import Adjustment
from amb.engine.annual_totals import force_annual_totals
from amb.programs.x13.syntax import Blocks, periods_by_name
from tramo import InputError, Span
from tramo.arrays import Array

# What each target takes out of the series.
_TARGETS = {
    "original": (),
    "calendaradj": ("calendar",),
    "permprioradj": ("prior",),
    "both": ("calendar", "prior"),
}
_WINDOW = 5  # years


@dataclass(frozen=True)
class Force:
    kind: str  # "denton" or "regress"; or "none", for rounding alone
    decimals: int | None  # of the rounded series, if there is to be one
    rho: float | None
    lambda_: float | None
    target: str
    first_period: int
    horizon: int  # forecasts that may complete the last year

    def applied(self, adjustment: Adjustment) -> Array:
        """The forced adjusted series, over the span of the series."""
        span = adjustment.observed.span
        # No forecast beyond the last complete year has any weight.
        horizon = self.horizon - (span.stop + self.horizon - self.first_period + 1) % span.period
        horizon = max(horizon, 0)
        values = adjustment.values(horizon)
        sa, target, whole = values["sa"], values["y"], span.extended(horizon)
        for name in _TARGETS[self.target]:
            target = target / values[name] if adjustment.is_factor(name) else target - values[name]
        if self.kind == "none":
            return sa[: span.length]
        if self.kind == "denton":
            return _moving_denton(sa, target, whole, self.first_period)[: span.length]
        forced = force_annual_totals(
            sa,
            target,
            whole,
            "regression",
            rho=self.rho,
            lambda_=self.lambda_,
            first_period=self.first_period,
        )
        return forced[: span.length]

    def rounded(self, values: Array, span: Span) -> Array:
        """Each year's rounded values sum to its rounded total, by the largest remainders."""
        unit = 10.0 ** (self.decimals or 0)
        years, out = (span.ordinals - self.first_period + 1) // span.period, np.floor(values * unit)
        for own in np.split(np.arange(span.length), np.flatnonzero(np.diff(years)) + 1):
            remainders = values[own] * unit - out[own]
            out[own[np.argsort(-remainders)[: round(remainders.sum())]]] += 1
        return np.asarray(out / unit)


def read_force(blocks: Blocks, period: int, horizon: int, notes: list[str]) -> Force | None:
    block = blocks["force"]
    rho, lambda_ = (a.number() if (a := block.get(name)) else None for name in ("rho", "lambda"))
    given = block.arguments.keys()
    implied = "denton" if given & {"start", "target"} else "none"
    implied = "regress" if given & {"rho", "lambda"} else implied
    kind = block.word("type", ("none", "denton", "regress"), implied)
    if kind == "none" and not block.says_yes("round"):
        return None
    if not (0 <= (rho or 0) <= 1 and abs(lambda_ or 0) <= 3):
        raise block.error("rho must lie from 0 to 1, and lambda from -3 to 3.")
    if kind == "denton" and blocks["seats"]:
        notes.append("Beside SEATS, X-13's type = denton can give zeros for the forced series.")
    starts, places = (
        periods_by_name(period),
        (blocks["series"] or blocks["composite"]).get("decimals"),
    )
    decimals = (places.whole(0, 5) if places else 0) if block.says_yes("round") else None
    if decimals is not None:
        notes.append(
            "The table rnd keeps each year's rounded total by moving the values that are nearest "
            "to a half. X-13 may move others."
        )
    return Force(
        kind=kind,
        decimals=decimals,
        rho=rho,
        lambda_=lambda_,
        target=block.word("target", _TARGETS, "original"),
        first_period=starts.get(block.word("start", starts, ""), 1),
        horizon=horizon if block.says_yes("usefcst", "yes") else 0,
    )


def _moving_denton(sa: Array, target: Array, span: Span, first_period: int) -> Array:
    """Each year takes its correction from the additive Denton solution over the five years
    around it. Periods outside complete years repeat the nearest correction."""
    period = span.period
    lead = (first_period - 1 - span.start) % period
    years = (span.length - lead) // period
    if years < _WINDOW:
        raise InputError(f"force needs {_WINDOW} complete years for type = denton; try regress.")
    gaps = (target - sa)[lead : lead + years * period].reshape(years, period)
    window, corrections = Span(period, 0, _WINDOW * period), []
    for year in range(years):
        first = min(max(year - _WINDOW // 2, 0), years - _WINDOW)
        near = gaps[first : first + _WINDOW].ravel()
        spread = force_annual_totals(np.zeros(len(near)), near, window, "additive")
        corrections.append(spread.reshape(_WINDOW, period)[year - first])
    tail = span.length - lead - years * period
    return np.asarray(sa + np.pad(np.concatenate(corrections), (lead, tail), "edge"))
