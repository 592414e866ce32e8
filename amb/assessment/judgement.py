"""The findings on an adjustment: those of the tests, and those that need none."""

from collections.abc import Iterator, Mapping

from amb.assessment.battery import removes_seasonal, seasonal_ratios
from amb.assessment.treatment import of_treatment
from amb.engine.adjustment import Adjustment
from amb.engine.roughness import doubts_breaks, season_names, unsettled
from amb.engine.second_runs import against_negatives
from diagnostics.innovations import has_noise
from diagnostics.outcome import Outcome
from diagnostics.quality import significance
from diagnostics.verdict import Finding, Setting, findings
from seats.approximation import divergence

FEWEST_YEARS = 5
MOST_GAPS = 0.2
MOST_LOSS = 0.1  # in the log of the forecast error variance, from replacing the model


def judge(adjustment: Adjustment, tests: Mapping[str, Outcome]) -> list[Finding]:
    """Worst first."""
    preadjusted = adjustment.preadjusted
    setting = Setting(
        log=preadjusted.fit.log,
        seasonal=removes_seasonal(adjustment),
        trading_days=preadjusted.trading_days is not None,
        model_based=adjustment.spec.method == "seats",
        disturbances=adjustment.spec.method != "structural",
    )
    found = [*findings(tests, setting), *_of_data(adjustment, tests)]
    found += [*_of_result(adjustment), *_of_decomposition(adjustment), *of_treatment(adjustment)]
    return sorted(found, key=lambda finding: -finding.severity)


def _of_data(adjustment: Adjustment, tests: Mapping[str, Outcome]) -> Iterator[Finding]:
    """Tests that cannot fail must not earn a "good"."""
    fit = adjustment.preadjusted.fit
    span, fitted = fit.span, fit.estimation.sample.span
    open_seasons = span.period - len(adjustment.preadjusted.closed.seasons)
    seen = adjustment.preadjusted.seen[fitted.start - span.start : fitted.stop - span.start]
    years = seen.sum() / open_seasons
    if not has_noise(fit.estimation):
        yield Finding(
            "no_noise",
            1.0,
            "The model fits exactly, or but for a few steps, so it cannot be tested. Make sure "
            "that the values are observations, and were not filled in or carried forward.",
        )
    elif years < FEWEST_YEARS or not tests["ljung_box"].made:
        yield Finding(
            "short",
            1.0,
            f"The model rests on {years:.3g} years of values, too few for the tests to find much. "
            "Expect large revisions, and add earlier years if there are any.",
        )
    if (share := len(adjustment.preadjusted.gaps) / span.length) > MOST_GAPS:
        yield Finding(
            "gaps",
            1 + share,
            f"{share:.0%} of the values are missing or set aside, and their estimates look more "
            "regular than data would. Fill them from the source, or start the series later.",
        )


def _of_result(adjustment: Adjustment) -> Iterator[Finding]:
    fit = adjustment.preadjusted.fit
    if adjustment.negative.any():
        yield Finding(
            "negative",
            1.5,
            "The adjusted series has negative values, though the series has none. "
            + against_negatives(adjustment),
        )
    if doubts_breaks(adjustment.spec) and (jumps := unsettled(fit)):
        names = season_names((fit.span.start + jump.at for jump in jumps), fit.span)
        yield Finding(
            "recent_break",
            1.3,
            f"The seasonal pattern has broken in {names}, too recently to be sure that it will "
            "last, so the band is wider there. If you know the change to be passing, name those "
            "periods as AO interventions.",
        )
    if not fit.optimum.converged:
        yield Finding(
            "unsettled", 1.0, "The ARMA estimates did not settle. Try lower orders in arima."
        )


def _of_decomposition(adjustment: Adjustment) -> Iterator[Finding]:
    preadjusted, fit = adjustment.preadjusted, adjustment.preadjusted.fit
    if adjustment.spec.method != "seats" or fit.estimation.exact:
        return
    if removes_seasonal(adjustment):
        ratios, year = seasonal_ratios(adjustment), fit.span.period
        years = ratios[-year:], ratios[(len(ratios) - year) // 2 :][:year]
        if all(significance(part, year) == "not significant" for part in years):
            yield Finding(
                "faint_seasonal",
                1.1,
                "The seasonal component is not significant, in the last year or in mid-series, so "
                "the adjustment may only add revisions. Try seasonal=False.",
            )
    decomposed = preadjusted.decomposed[0].model
    if decomposed != fit.model and divergence(fit.model, decomposed) > MOST_LOSS:
        yield Finding(
            "replaced",
            1.2,
            "The fitted model cannot be decomposed, and the one used in its place fits clearly "
            "worse; see the notes. Try other arima orders, or method='x11'.",
        )


def remarks(adjustment: Adjustment) -> list[str]:
    """What a reader of the verdict must know, though it is no fault."""
    if removes_seasonal(adjustment):
        return []
    if adjustment.preadjusted.fit.seasonal:
        return ["The model has no seasonal component, so no seasonality was taken out."]
    if adjustment.spec.seasonal is False:
        return ["No seasonality was taken out, as seasonal=False asks."]
    return ["No seasonality was found, so none was taken out."]
