"""The main job: a series goes in, and its adjustment comes out."""

from typing import TYPE_CHECKING, Any, Unpack, cast

from amb import door
from amb.engine.adjustment import run
from amb.results.result import Result
from amb.series.dates import FinerThanMonths
from amb.series.observed import observe
from amb.settings.options import Options, shows_options
from amb.settings.spec import Spec, with_options


@shows_options
def adjust(
    y: Any,
    spec: Spec | None = None,
    *,
    start: object = None,
    period: int | None = None,
    **options: Unpack[Options],
) -> Result:
    """Seasonally adjusts one series. With no settings, every choice is automatic.

    Args:
        y: a pandas Series with a PeriodIndex or a DatetimeIndex, or a column of numbers with
            `start` and `period`. NaN marks a gap. Weeks and days give a `FrequentResult`.
        spec: the settings.
        start: the first period of a column without dates, such as "2001-01" or (2001, 1).
        period: its observations a year: 12, 4, 2, 3 or 6.
        options: the settings below, which override those of `spec`. A period is written
            "2008-11" or "2008Q4". The manual's reference has every value.

    Keyword Args:
        method: "seats", "x11", "structural", "bv4" or "classical".
        conventions: "amb", or "x13" or "jdemetra" for that program's definitions.
        transform, bounds, constant: "log", "none", "mixed" or "logit"; the bounds of a logit; a
            number that is added before logs are taken.
        arima, mean: orders such as "(0 1 1)(0 1 1)", with ? for those to be identified; whether
            the differenced series has a mean.
        seasonal, fixed_seasonal: whether the series is seasonal; whether its pattern never changes.
        coefficients, starting_values: fixed and starting values by name, as {"ma1": -0.4}.
        shrinkage: whether priors act on the seasonal MA coefficient and the calendar effects.
        inadmissible: "replace" or "refuse" a model that SEATS cannot decompose.
        series_from, series_until: the part of the series that is adjusted.
        model_from, model_until: the part on which the model is chosen and estimated.
        week_dated_by: whether a weekly date names the "last" or the "first" day of its week.
        country, calendar: whose holidays count, as "DE" or as an `amb.Calendar`.
        kind, stock_day: "flow" or "stock"; the day of the month on which a stock is counted.
        trading_days: "none", "working", "three", "six", or groups such as "mon-thu,fri".
        stochastic_td: whether a moving trading-day effect is taken out of the adjusted series.
        leap_year, length_of_period: effects of February's length, or of every period's.
        easter, easter_until: "none", or the days of the Easter effect; the day on which it ends.
        moving_holidays, us_holidays: other holidays that have an effect of their own.
        month_groups, christmas_break, bridging_days: finer working-day effects.
        regimes: effects on one side of a date only, as ["six_days before 1995-01"].
        outliers, critical_value: "none", or the kinds to search for, as ["AO", "LS"]; the t-value
            that an outlier must reach.
        outliers_from, outliers_until: the part of the series that is searched.
        tc_rate: the share of a transitory change that is left one period later.
        interventions: known events, as ["LS2008-11", "AO2020-04"].
        outlier_components: another component for a kind of outlier, as {"AO": "prior"}.
        set_aside: periods whose values are kept out of the fit.
        closures, closed_seasons: runs of zeros, and months that are always zero.
        regressors, regressor_components: your own, as a DataFrame; the component of each.
        pretest, centre_regressors: those that stay only if they lower the AIC; their centring.
        priors: known factors or amounts, as a list of `amb.Prior`.
        disturbances: "none", or which of the next four to search for.
        turbulent: stretches such as "2020-03:2021-06", or "2020-03:" for one that goes on.
        noisy_months: months that are noisier than the others, as [12, 1, 2].
        volatility_changes, seasonal_breaks: the periods in which these happened.
        seats, x11, structural: that method's settings, as a dict.
        x13: a dict, which may be empty, to make the open choices by X-13's rules.
        calendar_spec: the settings of the mixed model's fit in logs.

    Raises:
        InputError: for anything that the user can put right.
    """
    if TYPE_CHECKING:  # Jedi, which Spyder uses, knows no Unpack but follows this call
        Spec(**options)  # type: ignore[arg-type]
    spec = with_options(spec, options)
    try:
        observed = observe(y, start, period, spec.series_span)
    except FinerThanMonths:
        pass
    else:
        return Result(run(observed, spec))
    # A union as the type would break the type checks of every program about months.
    return cast("Result", door.adjust_frequent(y, spec, period))
