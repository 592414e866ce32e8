"""Effects planted day by day are recovered, with intervals that cover them."""

import holidays
import numpy as np
import pytest
from dateutil.easter import easter
from scipy.signal import lfilter

from tramo.arima.model import Sarima
from tramo.fit import Fit, refit
from tramo.regressors.calendar import CalendarOptions, MovingHoliday, calendar_choices
from tramo.regressors.calendar.feasts import lunar_dates
from tramo.regressors.calendar.months import whole_years
from tramo.sample import Sample

SPAN = whole_years(2005, 2024)
REPLICATIONS = 400
# Of a working day's contrast, the leap day, and the whole week before the feast.
TRUTH = np.array([0.8, 2.0, 4.0])


def planted(country, feast):
    """The effect of each day, summed by month. It is not centred: the seasonal takes the rest."""
    source = holidays.country_holidays(country, years=range(2004, 2026))
    # Not from the country's list, where the days off may start before the feast.
    dates = map(easter, range(2004, 2026)) if feast == "easter" else lunar_dates(feast)
    first_days = np.array(list(dates), dtype="datetime64[D]")
    edges = SPAN.edges()
    days = np.arange(edges[0], edges[-1])
    ahead = (first_days - days[:, None]).astype(int)
    daily = np.column_stack(
        [
            [1 if source.is_working_day(day) else -2.5 for day in days.tolist()],
            [(day.month, day.day) == (2, 29) for day in days.tolist()],
            ((ahead >= 1) & (ahead <= 7)).any(axis=1) / 7,
        ]
    )
    return np.add.reduceat(daily @ TRUTH, (edges[:-1] - edges[0]).astype(int))


@pytest.mark.parametrize(
    ("country", "feast"), [("PL", "easter"), ("KR", "chinese_new_year"), ("SA", "eid_al_fitr")]
)
def test_intervals_cover_the_planted_effects(country, feast):
    options = CalendarOptions(
        country=country,
        trading_days="working",
        leap_year=True,
        easter="none",
        moving_holidays=[MovingHoliday(feast, before=7)],
    )
    regressors = [choice.alternatives[0] for choice in calendar_choices(options, SPAN)[0]]
    start = Sarima(period=12, d=1, seasonal_d=1, ma=[-0.3], seasonal_ma=[-0.3])
    seasonal = np.r_[1, np.zeros(11), -1]
    ma, ar = np.convolve([1, -0.5], seasonal.clip(-0.6)), np.convolve([1, -1], seasonal)
    noise = lfilter(ma, ar, np.random.default_rng(0).standard_normal((REPLICATIONS, 300)))
    covered = []
    for y in planted(country, feast) + noise[:, -SPAN.length :]:
        fit = refit(refit(Fit.of(Sample.of(y, SPAN, log=False), start, regressors)))
        beta = np.concatenate([fit.coefficients(regressor) for regressor in regressors])
        errors = beta / np.array(list(fit.t_values.values()))
        covered.append(np.abs(beta - TRUTH) < 1.96 * errors)
    # Three standard errors of a share of 400.
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.95, atol=0.033)
