"""The choice of calendar effects and of the mean."""

import math
from collections.abc import Sequence

import numpy as np

from tramo.arima.kernels import orthogonalise
from tramo.fit import Fit
from tramo.identify.request import Request
from tramo.regressors.base import Regressor
from tramo.regressors.calendar import Choice
from tramo.regressors.mean import Mean

# What an effect must add to twice the log likelihood: a price for the effect and one for each of
# its columns. Leaving a true trading-day effect in costs more than fitting an absent one.
PRICES = {
    "trading_days": (2.0, 2.2),
    "leap_year": (1.0, 2.0),
    "bridging_days": (2.0, 2.0),
    "moving_holiday": (4.0, 2.0),
    "mean": (2.0, 2.0),
}
# Each calendar coefficient needs this many differenced observations to be tried.
OBSERVATIONS_A_COLUMN = 5


def options(fit: Fit, request: Request) -> list[Choice]:
    """The calendar's choices and the mean's, less what the series is too short for."""
    mean = Mean(fit.model.d, fit.model.seasonal_d, fit.sample.span.start)
    means = {None: (None, mean), True: (mean,), False: (None,)}[request.mean]
    room = fit.regression.observations // OBSERVATIONS_A_COLUMN
    choices = [Choice("mean", means)]
    for choice in request.calendar:
        if choice.alternatives[0] is None:
            short = tuple(r for r in choice.alternatives if r is None or len(r.names) <= room)
            choices.append(Choice(choice.kind, short))
            room -= max(len(r.names) if r else 0 for r in short)
        else:
            choices.append(choice)
    return choices


def choose(fit: Fit, request: Request) -> Fit:
    """`fit` with the best alternative of each choice, under its ARMA coefficients.

    Each choice is made in turn, with the largest alternative of the later ones in the model, so
    that no effect is judged against a variance that another inflates.
    """
    choices = options(fit, request)
    open_choices = [choice for choice in choices if len(choice.alternatives) > 1]
    offered = [r for choice in choices for r in choice.alternatives if r]
    others = [r for r in fit.regressors if r not in offered]
    picks = {id(choice): choice.alternatives[-1] for choice in choices}
    if open_choices:
        settled = [c.alternatives[0] for c in choices if len(c.alternatives) == 1]
        base = fit.with_regressors([*filter(None, settled), *others])
        picks.update(zip(map(id, open_choices), _best(base, open_choices), strict=True))
    regressors = (*filter(None, picks.values()), *others)
    return fit if regressors == fit.regressors else fit.with_regressors(regressors)


def _best(base: Fit, choices: Sequence[Choice]) -> list[Regressor | None]:
    candidates = [r for choice in choices for r in choice.alternatives if r]
    sample, basis = base.sample, base.regression.white[:-1]
    white = base.regression.whitener.whiten(sample.rows(base.model, candidates)[len(sample.gaps) :])
    sizes = np.einsum("ij,ij->i", white, white)
    white -= (white @ basis.T) @ basis
    white[np.einsum("ij,ij->i", white, white) < 1e-12 * sizes] = 0.0
    white[-1] = base.regression.residuals
    rows, first = {id(None): list[int]()}, 0
    for candidate in candidates:
        rows[id(candidate)] = list(range(first, first := first + len(candidate.names)))
    picks = [choice.alternatives[-1] for choice in choices]
    floor = sample.rounding * base.regression.observations

    def misfit(at: int, alternative: Regressor | None) -> float:
        trial = [*picks[:at], alternative, *picks[at + 1 :]]
        chosen = white[[row for pick in trial for row in rows[id(pick)]] + [-1]]
        if not orthogonalise(chosen)[1].diagonal().all() and alternative:
            return math.inf  # the data cannot tell it from the other regressors
        freedom = base.degrees_of_freedom - sum(len(rows[id(pick)]) for pick in picks) / 2
        per_effect, per_column = PRICES[choices[at].kind]
        price = per_effect + per_column * len(alternative.names) if alternative else 0.0
        return freedom * math.log(max(chosen[-1] @ chosen[-1], floor)) + price

    # What the other regressors already hold must not spoil the comparisons of the earlier choices.
    picks = [pick if white[rows[id(pick)]].any() else None for pick in picks]
    for at, choice in enumerate(choices):
        misfits = [misfit(at, alternative) for alternative in choice.alternatives]
        picks[at] = choice.alternatives[misfits.index(min(misfits))]
    return picks
