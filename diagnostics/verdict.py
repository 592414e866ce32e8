"""From many tests to one verdict.

A fault has a severity: below 1 it is no fault, from 1 it calls for a check, from 2 it is bad. The
levels are far below 5%, so that all tests together seldom flag a correct model. Faults that spoil
the bands but hardly the adjusted series are never bad.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from diagnostics.outcome import Outcome

VERDICTS = ("good", "check", "bad")


class Finding(NamedTuple):
    name: str
    severity: float
    reason: str  # what is wrong, and what to try


class Setting(NamedTuple):
    """What the advice depends on."""

    log: bool
    seasonal: bool  # a seasonal component was taken out
    trading_days: bool  # the model has them
    model_based: bool  # the ARIMA model gives the filters, and does not merely extend the series
    disturbances: bool = False  # the run can be given turbulent stretches and the like


def verdict_of(score: float) -> str:
    return VERDICTS[min(int(score), 2)]


def severity(p_value: float, check: float, bad: float | None = None) -> float:
    """Rises with -log p: it is 1 at the level `check`, and 2 at `bad` or else never."""
    if math.isnan(p_value):
        return 0.0
    evidence = abs(math.log(max(p_value, 1e-300)) / math.log(check))
    if evidence < 1:
        return evidence
    if bad is None:
        return 2 - 1 / evidence
    return 1 + math.log(evidence) / math.log(math.log(bad) / math.log(check))


def findings(tests: Mapping[str, Outcome], setting: Setting) -> Iterator[Finding]:
    """Those of tests with a p-value are given however slight, so that good series have an order."""
    p = {name: test.p_value if test.made else 1.0 for name, test in tests.items()}
    yield from _in_adjusted_series(p, setting)
    yield from _in_dynamics(p, setting)
    yield from _in_distribution(p, tests["spread"].statistic > 0, setting)
    share, lead = tests["outlier_share"], tests["other_transform"]
    if share.flagged:
        yield Finding(
            "outliers",
            2 - share.limit / share.statistic,
            f"{share.statistic:.1f}% of the observations are outliers, so the model describes the "
            "series poorly. "
            + "If they come in heaps, name the stretch in turbulent or the months in noisy_months. "
            * setting.disturbances
            + "Try the other transform or other arima orders, or model_from.",
        )
    if lead.flagged:
        yield Finding(
            "transform",
            2 - lead.limit / lead.statistic,
            f"{'Levels' if setting.log else 'Logs'} fit better, by {lead.statistic:.0f} in log "
            f"likelihood. Try transform={'none' if setting.log else 'log'!r}.",
        )


def _finding(name: str, p: float, levels: tuple[float, float | None], *words: str) -> Finding:
    fault, advice = words
    shown = f"p = {p:.1g}" if p >= 1e-4 else "p < 0.0001"
    return Finding(name, severity(p, *levels), f"{fault} ({shown}). {advice}")


def _in_adjusted_series(p: Mapping[str, float], setting: Setting) -> Iterator[Finding]:
    # A smooth cycle alone can raise the adjusted series' QS, so a second witness is needed.
    abrupt = "name that year's first period in seasonal_breaks, " * setting.disturbances
    moving = max(min(p["sa_qs"], p["sa_qs_recent"]), min(p["irregular_qs"], p["qs"]))
    yield _finding(
        "seasonality_left",
        min(moving, p["sa_seasonal"], p["sa_seasonal_recent"]),
        (0.005, 1e-4),
        "The adjusted series is still seasonal",
        f"If the pattern changed abruptly, {abrupt}add an SO intervention there or start the "
        "series later; otherwise try the other transform or another model."
        if setting.seasonal
        else "Try seasonal=True with a seasonal model, such as arima='(0 1 1)(0 1 1)'.",
    )
    yield _finding(
        "trading_days_left",
        min(p["sa_trading_days"], p["sa_trading_days_recent"]),
        (0.002, 1e-6),
        "The adjusted series still depends on the days of the week",
        "Try trading_days='six', with the country's calendar if holidays are days off and without "
        "it if not; if the effect has changed over the years, model_from."
        if setting.trading_days
        else "Try trading_days='six', with country= for the holidays.",
    )
    yield _finding(
        "seasonal_outliers",
        p["outlier_season"],
        (0.005, None),
        "Outliers recur at the same time of year, and stay in the adjusted series",
        "Look for a moving holiday or a change in the pattern (an SO intervention)."
        + " If those months are only noisier, name them in noisy_months." * setting.disturbances,
    )


def _in_dynamics(p: Mapping[str, float], setting: Setting) -> Iterator[Finding]:
    bad = 1e-6 if setting.model_based else None
    # The test of the key lags rejects about a fifth as often as its level says.
    key, level = ("key_lags", 0.025) if p["key_lags"] < 5 * p["ljung_box"] else ("ljung_box", 0.005)
    yield _finding(
        "autocorrelation",
        p[key],
        (level, bad),
        "The residuals are autocorrelated, so the model misses part of the series' movement",
        "Look for a missing calendar effect (country=), try other arima orders, or fit the recent "
        "years alone with model_from.",
    )
    yield _finding(
        "seasonal_autocorrelation",
        p["qs"],
        (0.005, bad),
        "The residuals are correlated from year to year, so the model misses some seasonality",
        "Try another seasonal part in arima, such as (0 1 1) or (1 1 1), or model_from.",
    )
    yield _finding(
        "drift",
        p["mean"],
        (0.001, None),
        "The residuals do not average zero, so forecasts and the latest trend are biased",
        "Try mean=True.",
    )
    yield _finding(
        "last_year",
        p["out_of_sample"],
        (0.001, None),
        "The last year was forecast much worse than those before, so expect larger revisions",
        "Check the latest values, and name any known event in interventions."
        + " If a crisis is still going on, name its start in turbulent, as in '2020-03:'."
        * setting.disturbances,
    )


def _in_distribution(p: Mapping[str, float], grows: bool, setting: Setting) -> Iterator[Finding]:
    yield _finding(
        "spread",
        p["spread"],
        (1e-4, None),
        f"The residuals {'grow' if grows else 'shrink'} as the level rises, so the bands are too "
        "narrow in some years and too wide in others",
        "If their size changed at some date, name it in volatility_changes. " * setting.disturbances
        + "Try model_from, to fit the recent years alone.",
    )
    yield _finding(
        "volatility",
        p["mcleod_li"],
        (1e-6, None),
        "Calm and turbulent stretches alternate, so the bands hold only on average",
        "Name a rough stretch in turbulent, a lasting change in volatility_changes or rough months "
        "in noisy_months, or leave early years out with model_from."
        if setting.disturbances
        else "Name the turbulent periods in interventions, or leave them out with model_from.",
    )
    yield _finding(
        "normality",
        p["normality"],
        (1e-6, None),
        "The residuals are skewed or have heavy tails, so single values may sway the seasonal",
        "Try outliers='auto' with a lower critical_value, or the other transform.",
    )
