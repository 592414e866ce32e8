"""X-11's tables and statistics against a live run of the Census program."""

import numpy as np
import pytest

from amb.engine.methods.x11.engine import decompose
from amb.engine.methods.x11.quality import quality, seasonality
from amb.settings.x11 import MODES, SEASONAL_FILTERS, X11Settings
from tests.census import run_census
from tests.real import real_series
from tramo import Span

CENSUS_MODES = dict(zip(MODES, ["mult", "add", "logadd", "pseudoadd"], strict=True))
FINAL = ["d10", "d11", "d12", "d13"]
EARLIER = [
    *(f"b{step}" for step in (2, 3, 5, 6, 7, 8, 10, 11, 13, 17, 20)),
    *(f"c{step}" for step in (1, 2, 4, 5, 6, 7, 10, 11, 13, 17, 20)),
    *(f"d{step}" for step in (1, 2, 4, 5, 6, 7, 8)),
]


def span_of(y):
    period = 4 if y.index.freqstr.startswith("Q") else 12
    return Span(period, y.index[0].ordinal + 1970 * period, len(y))


def x11_spec(mode, settings, period, save, more=""):
    names = [
        "msr" if name == "auto" else name.replace("3x", "s3x")
        for name in settings.seasonal_filters(period)
    ]
    lines = [
        f"x11{{mode={CENSUS_MODES[mode]} {more}",
        "sigmalim=({} {})".format(*settings.sigma_limits),
        "" if settings.henderson == "auto" else f"trendma={settings.henderson}",
        *("seasonalma=(", *(names if len(set(names)) > 1 else names[:1]), ")"),
        *("save=(", *save, ")}"),
    ]
    return "\n".join(lines)


def assert_same_table(ours, theirs, name):
    scale = np.abs(theirs).max()
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9 * scale + 1e-14, err_msg=name)


def assert_same_statistics(run, census, **effects):
    q, tests, printed = quality(run, **effects), seasonality(run), census.diagnostics
    ours = {f"f3.m{int(name[1:]):02d}": value for name, value in q.m.items()}
    assert set(ours) == {key for key in printed if key.startswith("f3.m")}
    ours |= {"f3.q": q.q, "f3.qm2": q.q2, "f2.mcd": q.mcd}
    ours |= {"f2.ic": run.ic_ratio, "f2.is": run.is_ratio, "f2.fsd8": tests.stable.statistic}
    ours |= {"f2.kw": tests.kruskal_wallis.statistic, "f2.msf": tests.moving.statistic}
    for key, value in ours.items():
        text = printed[key].split()[0]
        half_a_digit = 0.501 * 10.0 ** -len(text.partition(".")[2])
        assert value == pytest.approx(float(text), abs=half_a_digit), key
    assert (tests.identifiable != "not present") == (printed["f2.idseasonal"] == "yes")


def compare(y, mode, **options):
    settings, span = X11Settings(**options), span_of(y)
    run = decompose(y.to_numpy(), span, mode, settings)
    names = FINAL if mode == "log-additive" else EARLIER + FINAL
    census = run_census(y, x11_spec(mode, settings, span.period, [*names, "d9"]))
    for name in names:
        assert_same_table(run[name][~np.isnan(run[name])], census.table(name), name)
    if mode != "log-additive":
        assert_same_table(np.nan_to_num(run["D9"], nan=-999), census.table("d9"), "d9")
    assert_same_statistics(run, census)
    return run


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("name", ["AirPassengers", "UKDriverDeaths", "a10", "UKgas", "euretail"])
def test_defaults(name, mode):
    compare(real_series(name), mode)


@pytest.mark.parametrize("first", range(12))
def test_every_starting_month_from_three_years_on(first):
    compare(real_series("elecequip").iloc[first : 36 + 5 * first], MODES[first % 4])


@pytest.mark.parametrize("length", range(12, 30))
def test_short_quarterly_series(length):
    compare(real_series("qcement").iloc[length // 2 :][:length], MODES[length % 4])


@pytest.mark.parametrize("name", SEASONAL_FILTERS[1:])
@pytest.mark.parametrize("length", [21, 33, 79, 81, 120])
def test_seasonal_filters_and_their_fall_backs(name, length):
    compare(real_series("ausbeer").iloc[2:][:length], "multiplicative", seasonal_filter=name)


@pytest.mark.parametrize("length", [5, 7, 9, 11, 13, 23, 33, 101])
@pytest.mark.parametrize("name", ["nottem", "UKgas"])
def test_henderson_lengths(name, length):
    compare(real_series(name), "additive", henderson=length, sigma_limits=(1.2, 2.2))


def test_a_filter_for_each_month():
    filters = [*SEASONAL_FILTERS, "3x5", "stable", "auto", "3x3"]
    compare(real_series("usmelec").iloc[7:300], "multiplicative", seasonal_filter=filters)


def test_destatis_settings_for_production_and_for_gdp():
    compare(real_series("elecequip"), "multiplicative", henderson=17, seasonal_filter="3x9")
    filters = ("3x9", "3x9", "3x5", "3x9")
    run = compare(real_series("qcement"), "multiplicative", henderson=13, seasonal_filter=filters)
    assert (run.henderson, run.seasonal_filters, run.notes) == (13, filters, ())


def test_pseudo_additive_with_a_slump_to_zero():
    y = real_series("qcement").iloc[:80]
    y.iloc[-16:-9] *= [0.6, 0.3, 0.1, 0, 0, 0.3, 0.6]
    compare(y, "pseudo-additive")


def test_pseudo_additive_with_zeros_in_one_month():
    y = real_series("UKDriverDeaths")
    y[(y.index.month == 8) & (y.index.year % 3 > 0)] = 0
    compare(y, "pseudo-additive")


@pytest.mark.parametrize("mode", ["multiplicative", "pseudo-additive"])
def test_a_negative_trend_is_replaced_and_noted(mode):
    y = real_series("AirPassengers")
    y.iloc[70:80] /= 500
    assert "was not positive" in compare(y, mode).notes[-1]


@pytest.mark.parametrize(("name", "year"), [("elecequip", 2001), ("UKgas", 1971)])
@pytest.mark.parametrize("mode", MODES[:3])
@pytest.mark.parametrize("backcasts", [0, 5])
def test_with_an_extension_and_regression_effects(name, year, mode, backcasts):
    y, logs = real_series(name).iloc[1:-2], mode != "additive"
    span = span_of(y)
    model = f"""transform{{function={"log" if logs else "none"}}} arima{{model=(0 1 1)(0 1 1)}}
        regression{{variables=(td1nolpyear ao{year}.2 ls{year + 7}.3) save=(ao ls td)}}
        forecast{{maxlead={span.period} maxback={backcasts} save=(fct bct)}}
    """
    both = "appendfcst=yes appendbcst=yes"
    census = run_census(y, model + x11_spec(mode, X11Settings(), span.period, FINAL, both))
    remove, neutral = (np.divide, 1.0) if logs else (np.subtract, 0.0)
    calendar, shift, spike = (census.table(table) for table in ("td", "ls", "ao"))
    extended = np.r_[census.table("bct") if backcasts else [], y, census.table("fct")]
    ends = (backcasts, span.period)
    b1 = remove(extended, calendar)
    b1 = remove(
        remove(b1, np.pad(shift, ends, "edge")), np.pad(spike, ends, constant_values=neutral)
    )
    run = decompose(
        b1, span.extended(span.period, backcasts), mode, backcasts=backcasts, forecasts=span.period
    )
    assert_same_table(run.seasonal, census.table("d10"), "d10")
    assert_same_table(run.trend[run.observed], remove(census.table("d12"), shift), "d12")
    assert_same_statistics(
        run, census, calendar=calendar[run.observed], trend_effects=shift, irregular_effects=spike
    )
