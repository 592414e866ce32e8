"""The same spec file, run here and in the Census program."""

import numpy as np
import pytest

from tests.amb.programs.x13.files import (
    AIRLINE,
    LEVELS,
    LOGS,
    OPEN_CHOICES,
    assert_both_agree,
    choices,
    listed,
    series_spec,
    stand_in,
)
from tests.census import run_spec
from tests.real import real_series
from tramo.identify.census.outliers import default_critical_value

# X-13 stops its iterations early unless it is told otherwise.
FIT = "estimate{tol=1e-10 maxiter=3000}\nforecast{save=fct}\n"
SEATS = "seats{save=(s10 s11 s12 s13 s16)}\n"
X11 = "x11{save=(d10 d11 d12 d13 d16)}\n"
AIR = "AirPassengers"
NOISE = np.random.default_rng(0).normal(1, 1, (180, 2))


def regression(variables, more=""):
    return f"regression{{variables=({variables}) {more}}}\n"


def arima(model, more=""):
    return f"arima{{model={model} {more}}}\n"


def users(kinds):
    return f"regression{{user=(a b) usertype=({kinds}) data={listed(NOISE)}}}\n"


def priors(function, mode, values):
    kinds = f"type=(permanent temporary) mode=({mode} {mode})"
    return f"transform{{function={function} {kinds} data={listed(values)}}}\n"


def x11(arguments):
    return X11.replace("{", "{" + arguments + " ")


def seats(arguments):
    return SEATS.replace("{", "{" + arguments + " ")


def force(arguments):
    return f"force{{{arguments} save=saa}}\n"


TD = LOGS + AIRLINE + regression("td")
SHORT = "span=(1952.apr, 1960.7)"
# The series, more of its spec, and the other specs.
FILES = {
    "airline": (AIR, "", LOGS + AIRLINE + SEATS),
    "td and easter": (AIR, "", LOGS + AIRLINE + regression("td easter[8]") + SEATS),
    "td in levels": ("USAccDeaths", "", LEVELS + AIRLINE + regression("td") + X11),
    "no transform spec": ("USAccDeaths", "", AIRLINE + regression("td1coef") + SEATS),
    "estimated leap year": ("a10", "", LOGS + AIRLINE + regression("td1nolpyear lpyear") + X11),
    "td without its factor": (
        "h02",
        "",
        "transform{function=log adjust=none}\n" + AIRLINE + regression("td") + SEATS,
    ),
    "length as a factor": (
        "auscafe",
        "",
        "transform{power=0 adjust=lom}\n" + AIRLINE + regression("tdnolpyear") + X11,
    ),
    "stock": ("elecequip", "", LOGS + AIRLINE + regression("tdstock[15]") + SEATS),
    "quarters": ("UKgas", "", LOGS + AIRLINE + regression("td1coef tc1970.3 so1971.4") + SEATS),
    "length of quarter": ("ausbeer", "", LOGS + AIRLINE + regression("loq easter[3]") + X11),
    "constant": ("JohnsonJohnson", "", LOGS + AIRLINE + regression("const") + X11),
    "outliers": (
        "UKDriverDeaths",
        "",
        LOGS
        + AIRLINE
        + regression("ls1983.feb RP1973.9-1974.2 tl1976.1-1976.3 aos1981.11-1982.1")
        + X11,
    ),
    "fixed coefficients": (
        AIR,
        "",
        LEVELS
        + arima("(0 1 1)(0 1 1)", "ma=(, 0.5f)")
        + regression("td1coef rp1953.1-1953.9 so1955.3", "b=(0.1, 4f, -1f, 2.5F)")
        + SEATS,
    ),
    "subset lags": (AIR, "", LOGS + arima("(0 1 [1 3])(0 1 1)12") + X11),
    "seasonal factor first": (
        AIR,
        "",
        LOGS + arima("(0,1,1)12 (0,1,2)", "ma=(.6f .3 .1f)") + X11,
    ),
    "user regressors": (AIR, "", LOGS + AIRLINE + users("user holiday") + X11),
    "user outliers": (AIR, "", LEVELS + AIRLINE + users("ao ls") + SEATS),
    "user seasonal": (AIR, "", LOGS + AIRLINE + users("seasonal td") + X11),
    "prior factors": (AIR, "", priors("log", "percent", 100 + NOISE) + AIRLINE + SEATS),
    "prior amounts": (AIR, "", priors("none", "diff", NOISE) + AIRLINE + X11),
    "model span": (AIR, "modelspan=(, 1958.dec)", TD + SEATS),
    "outlier beyond the model span": (
        AIR,
        "span=(1950.1, 1960.8) modelspan=(, 0.12)",
        LOGS + AIRLINE + regression("ao1951.5 ao1960.3 ls1949.6") + X11,
    ),
    "transitory": (
        "ausbeer",
        "",
        LOGS + arima("(2 1 1)(0 1 1)") + "seats{save=(s11 s12 s13 transitory)}\n",
    ),
    "AR terms": ("usmelec", "", LOGS + arima("(1 1 0)(1 1 1)") + SEATS),
    "AR terms in X-11": ("USAccDeaths", "", LOGS + arima("(3 1 0)(0 1 1)") + X11),
    "constant in SEATS": (AIR, "", LOGS + AIRLINE + regression("const") + SEATS),
    "late model span": (AIR, "modelspan=(1953.1,)", TD + X11),
    "seasonal AR": (AIR, "", LOGS + arima("(0 1 1)(1 0 0)") + SEATS),
    "log-additive": (AIR, "", TD + "x11{mode=logadd save=(d11 d12 d16 d18) appendfcst=yes}\n"),
    "pseudo-additive": ("UKgas", "", AIRLINE + "x11{mode=pseudoadd save=(d10 seasadj)}\n"),
    "fixed seasonal": (
        AIR,
        "",
        LOGS + arima("(0 1 0)(1 0 0)") + regression("seasonal const") + X11,
    ),
    "high lags": (AIR, "", LOGS + arima("([1 4] 1 0)(2 1 0)") + regression("sceaster[4]") + X11),
    "US holidays": (
        "auscafe",
        "",
        LOGS + AIRLINE + regression("labor[9] thank[1] easter[8]") + X11,
    ),
    "stock with one coefficient": (
        "elecequip",
        "type=stock",
        LOGS + AIRLINE + regression("tdstock1coef[31] easterstock[8]") + X11,
    ),
    "regimes": (
        AIR,
        "",
        LOGS + arima("(0 1 1)") + regression("seasonal/1955.1/ td1coef//1954.1/") + X11,
    ),
    "shapes": (
        AIR,
        "",
        LOGS + AIRLINE + regression("qd1953.1-1954.1 qi1957.1-1957.9 tc1951.5", "tcrate=.5") + X11,
    ),
    "final": (AIR, "", LOGS + AIRLINE + regression("ao1951.5 ls1953.6") + x11("final=(ao ls)")),
    "noapply": (AIR, "", LOGS + AIRLINE + regression("td ao1951.5", "noapply=td") + X11),
    "sigma by quarter": ("UKgas", "", LOGS + AIRLINE + x11("calendarsigma=all")),
    "sigma by test": ("a10", "", LOGS + AIRLINE + x11("calendarsigma=signif")),
    "sigma by test in logs": ("a10", "", LOGS + AIRLINE + x11("calendarsigma=signif mode=logadd")),
    "sigma without forecasts": (AIR, "", LOGS + AIRLINE + x11("excludefcst=yes")),
    "constant before the choice": (AIR, "", "transform{function=auto constant=45}" + AIRLINE + X11),
    "rmod": (AIR, "", LOGS + arima("(1 1 1)(0 1 1)", "ar=-.6f ma=(.1f .5f)") + seats("rmod=.7")),
    "epsphi": (
        AIR,
        "",
        LOGS + arima("(2 1 1)(0 1 1)", "ar=(.1f -.49f) ma=(.3f .5f)") + seats("epsphi=6"),
    ),
    "undated regressors": (AIR, SHORT, LOGS + AIRLINE + users("ls holiday") + X11),
    "undated priors": (AIR, SHORT, priors("log", "percent", 100 + NOISE) + AIRLINE + X11),
    "trendtc": (AIR, "", LOGS + AIRLINE + regression("tc1951.5", "trendtc=yes") + X11),
    "trendtc in SEATS": (AIR, "", LOGS + AIRLINE + regression("tc1951.5", "trendtc=yes") + SEATS),
    "stochastic trading day": (
        "a10",
        "",
        LEVELS + arima("(2 1 0)(0 1 1)") + regression("td") + seats("qmax=999"),
    ),
    "tables beside a constant": (
        AIR,
        "save=(a18 a19 b1)",
        "transform{function=log constant=100 save=a3}\nx11{save=(d11 e1 e18)}\n"
        + AIRLINE
        + regression("td ao1951.5"),
    ),
    "denton": (AIR, SHORT, TD + X11 + force("start=oct target=calendaradj")),
    "denton without forecasts": (AIR, SHORT, TD + X11 + force("type=denton usefcst=no")),
    "regression for totals": (AIR, SHORT, TD + SEATS + force("rho=0.8 lambda=1")),
}


@pytest.mark.parametrize("name", FILES)
def test_a_given_model_gives_the_census_programs_tables(name, tmp_path):
    series, more, specs = FILES[name]
    assert_both_agree(tmp_path, series_spec(series, more) + specs + FIT)


@pytest.mark.parametrize("method", [SEATS, X11])
def test_gaps(method, tmp_path):
    assert_both_agree(tmp_path, series_spec(AIR, gaps=[5, 50, 51, 140]) + TD + FIT + method)


def test_changes_beside_a_constant(tmp_path):
    specs = TD.replace("log", "log constant=100") + FIT + "x11{save=(e5 e6 e7 e8)}"
    ours, census = stand_in(tmp_path, text := series_spec(AIR) + specs), run_spec(text)
    for name in ("e5", "e6", "e7", "e8"):
        np.testing.assert_allclose(ours.table(name), census.table(name), atol=1e-5)


def test_filters_and_extension(tmp_path):
    specs = """estimate{tol=1e-10}
        forecast{maxlead=24 maxback=12 probability=0.9 save=fct}
        x11{seasonalma=s3x9 trendma=23 sigmalim=(1.8,) appendfcst=yes save=(d10 d11 d12)}
    """
    assert_both_agree(tmp_path, series_spec(AIR) + LOGS + AIRLINE + specs)


@pytest.mark.parametrize("mode", ["", "mode=add"])
def test_x11_without_a_model(mode, tmp_path):
    specs = f"x11{{{mode} appendfcst=yes save=(d10 d11 d12 d13 d16)}}\n"
    assert_both_agree(tmp_path, series_spec("UKgas") + specs)


@pytest.mark.parametrize("form", ["free", "datevalue", "datevaluecomma"])
def test_data_files(form, tmp_path):
    y = real_series("qcement")[-60:]
    lines = [f"{x}" if form == "free" else f"{p.year} {p.quarter} {x}" for p, x in y.items()]
    data = "\n".join(lines).replace(".", "," if form.endswith("comma") else ".") + "\n"
    start = f"start={y.index[0].year}.{y.index[0].quarter}" if form == "free" else ""
    text = f'series{{file="y.dat" format="{form}" period=4 {start}}}\n{X11}'
    run = assert_both_agree(tmp_path, text, {"y.dat": data})[0]
    assert run.inputs == (tmp_path / "run.spc", tmp_path / "y.dat")


def test_two_monthly_periods(tmp_path):
    y = real_series(AIR).to_numpy().reshape(-1, 2).sum(axis=1)
    text = f"series{{start=1949.1 period=6 data={listed(y)}}}\n"
    assert_both_agree(tmp_path, text + LOGS + AIRLINE + regression("ao1955.3") + FIT + SEATS)


@pytest.mark.parametrize(
    ("name", "more", "specs"),
    [
        *((name, "", OPEN_CHOICES) for name in (AIR, "UKDriverDeaths", "h02", "UKgas")),
        ("elecequip", "type=stock", OPEN_CHOICES),
        (AIR, "", LOGS + AIRLINE + "regression{aictest=td1coef}"),
        (AIR, "", LOGS + AIRLINE + regression("td easter[3]", "aictest=(td easter)")),
        (AIR, "", LOGS + AIRLINE + "regression{aictest=(easter td) aicdiff=(0,,30)}"),
        (AIR, "", LOGS + AIRLINE + "outlier{types=all critical=(3,2.8,) method=addall}"),
        (AIR, "", LOGS + "pickmdl{}\nregression{aictest=td}\noutlier{}"),
        (AIR, "", LOGS + AIRLINE + users("td ao").replace("{", "{aictest=(td easter) ")),
        (AIR, "", LOGS + AIRLINE + users("td td").replace("{", "{variables=td aictest=td ")),
        (AIR, "", LOGS + AIRLINE + users("lom ao").replace("{", "{aictest=lpyear ")),
        (  # Easter passes by its AICC, and then fails by its t-value.
            AIR,
            "",
            LOGS + "regression{aictest=(td easter)} automdl{}\n"
            "outlier{types=ls critical=3 span=(1953.1,1958.12)}",
        ),
    ],
    ids=range(14),
)
def test_open_choices_are_the_census_programs(name, more, specs, tmp_path):
    text = series_spec(name, more) + specs + "\nx11{save=d11}"
    ours, census = stand_in(tmp_path, text), run_spec(text)
    assert choices(ours) == choices(census)
    assert ours.diagnostics["arimamdl"] == census.diagnostics["arimamdl"]
    # X-13 stops its iterations early.
    np.testing.assert_allclose(ours.table("d11"), census.table("d11"), rtol=1e-3)


@pytest.mark.parametrize("n", [1, 5, 60, 137])
def test_default_critical_value(n):
    first = real_series(AIR).index[-n]
    search = f"outlier{{span=({first.year}.{first.month},)}}\n"
    printed = run_spec(series_spec(AIR) + LOGS + AIRLINE + search).diagnostics["aocrit"]
    assert default_critical_value(n) == pytest.approx(max(float(printed.split()[0]), 2), abs=0.002)
