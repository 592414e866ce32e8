"""The tests and quality statistics of an X-11 run, computed on request."""

import numpy as np

from amb.engine.methods.x11.modes import Arithmetic
from amb.engine.methods.x11.tables import X11Tables
from diagnostics.x11_quality import Quality, QualityInputs, quality_statistics
from diagnostics.x11_tests import SeasonalityTests, seasonality_tests
from tramo.arrays import Array


def seasonality(run: X11Tables) -> SeasonalityTests:
    """The tests for stable, moving and identifiable seasonality in table D8."""
    known = run.span.extended(-run.forecasts)
    neutral = 0.0 if run.mode in ("additive", "log-additive") else 1.0
    return seasonality_tests(run["D8"][: known.length], known, neutral, run.backcasts)


def quality(
    run: X11Tables,
    *,
    calendar: Array | None = None,
    trend_effects: Array | None = None,
    irregular_effects: Array | None = None,
    other_effects: Array | None = None,
) -> Quality:
    """M1 to M11, Q, Q2 and the months for cyclical dominance.

    The keywords are the effects that were taken out of B1, which enter M1 and M2: level shifts and
    ramps are the trend's, AO and TC outliers the irregular's, user regressors and priors the
    others. They cover the observations, as factors or, in the additive mode, as differences.
    """
    arithmetic, observed = Arithmetic(ratios=run.mode != "additive"), run.observed
    combine = arithmetic.combine
    none = np.full(observed.stop - observed.start, arithmetic.neutral)
    calendar, shifts, spikes, others = (
        none if effect is None else effect
        for effect in (calendar, trend_effects, irregular_effects, other_effects)
    )
    names, lasting = set(run.filters.seasonal.names), combine(shifts, others)
    inputs = QualityInputs(
        period=run.span.period,
        ratios=arithmetic.ratios,
        series=combine(run["B1"][observed], combine(calendar, lasting)),
        trend=run.trend[observed],
        seasonal=run.seasonal[: observed.stop],
        irregular=run.irregular[observed],
        weights=run["C17"][observed],
        calendar=calendar,
        prior=combine(lasting, spikes),
        ic_ratio=run.ic_ratio,
        is_ratio=run.is_ratio,
        m7=seasonality(run).m7,
        any_stable="stable" in names,
        all_3x5=names == {"3x5"} and not run.seasonal_undecided,
    )
    return quality_statistics(inputs)
