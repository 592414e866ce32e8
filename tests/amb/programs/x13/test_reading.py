"""What a spec file means, what is refused, and damaged files."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import amb
from amb import InputError
from amb.programs.x13 import read_spc, run_spc, syntax
from amb.programs.x13.syntax import MAX_TOKENS, parse
from tests.amb.programs.x13.files import (
    AIRLINE,
    LOGS,
    listed,
    run_here,
    series_spec,
    spec_with_data,
)
from tests.real import real_series

SERIES = series_spec("USAccDeaths").replace("\n", " ") + "\n"  # all in line 1
WHOLE = f"""# Every spec that is read
{series_spec("USAccDeaths", 'title="a # b" span=(1973.feb,) modelspan=(,0.6)')}
transform{{function=log type=temporary mode=ratio data={listed([1.01] * 72)} start=1973.1}}
regression{{variables=(td1coef easter[8] rp1975.1-1975.4 aos1976.1-1976.2) user=u usertype=ao
  b=(0.1, , 0.01f, 0, 0, 0) file="u.dat" format="datevalue"}}
arima{{model=([2] 1 1)(0 1 1)12 ma=(0.3 0.5f)}}
outlier{{types=(ao tc) critical=3.9 span=(1977.1,)}}
estimate{{tol=1e-6}} forecast{{maxlead=12 probability=0.9 save=fct}}
x11{{seasonalma=s3x5 trendma=13 sigmalim=(1.5, 2.5) appendfcst=yes save=(d10 d11)}}
force{{type=regress rho=0.9 start=apr save=saa}}
"""
USER_FILE = "".join(f"{1973 + t // 12} {t % 12 + 1} {t * t % 7}\n" for t in range(90))


def spec_of(folder, specs):
    (folder / "a.spc").write_text(SERIES + specs)
    return read_spc(folder / "a.spc")[1]


def test_silence_means_x13s_defaults(tmp_path):
    spec = spec_of(tmp_path, AIRLINE + "seats{}")
    assert (spec.conventions, spec.transform, spec.mean) == ("x13", "none", False)
    assert (spec.outliers, spec.trading_days, spec.easter) == ("none", "none", "none")
    assert spec.leap_year is False
    assert spec_of(tmp_path, AIRLINE + "outlier{}").outliers == ("AO", "LS")


def test_signs_are_flipped_and_absent_lags_are_zero(tmp_path):
    spec = spec_of(tmp_path, "ARIMA { Model = ([1,3],1,1) (0,1,1) AR=(0.2F,) ma=(.3, 5D-1f) }")
    assert spec.arima == "(3 1 1)(0 1 1)"
    assert spec.coefficients == {"ar1": -0.2, "ar2": 0.0, "sma1": -0.5}
    assert spec.starting_values == {"ma1": -0.3}


def test_an_automatic_file_runs_and_says_whose_choices_it_has(tmp_path):
    specs = "transform{function=auto} regression{aictest=(td easter)} automdl{} outlier{} x11{}"
    run = run_here(tmp_path, series_spec("AirPassengers") + specs)
    assert (run.result.model.transform, run.result.model.trading_days) == ("log", "working")
    assert "leap_year_factor" in run.result.model.coefficients.index
    assert any("X-13's may end with other orders" in note for note in run.notes)
    assert spec_of(tmp_path, "automdl{diff=(1 1)}").arima == "(? 1 ?)(? 1 ?)"


def test_a_file_gets_none_of_ambs_own_treatments(tmp_path):
    collapsed, closed = real_series("auscafe")[-144:], real_series("USAccDeaths")
    collapsed.iloc[100:112] *= np.random.default_rng(0).uniform(0.2, 0.9, 12)
    closed[closed.index.month == 8] = 0
    specs = "transform{function=auto} regression{aictest=td} automdl{} outlier{} seats{}"
    own = "turbulent noisy_months volatility_changes seasonal_breaks closed_seasons month_groups"
    for y, option in ((collapsed, "turbulent"), (closed, "closed_seasons")):
        assert getattr(amb.adjust(y).frozen_spec(), option) not in ((), "none")
        frozen = run_here(tmp_path, spec_with_data(y) + specs).result.frozen_spec()
        assert all(getattr(frozen, name) in ((), "none", None) for name in own.split())


@pytest.mark.parametrize(
    ("specs", "words"),
    [
        ("arima{model=(0 1 1)(1 1 1)} x11{}", "stop short of the maximum"),
        ("arima{model=(0 1 1)(0 1 1) ma=(.4f -.4f)} seats{}", "no admissible decomposition"),
        ("arima{model=(0 1 1)(0 1 1) ma=(-.5f .1f)} seats{}", "qmax = 50"),
        (AIRLINE + "seats{xl=0.9}", "whatever xl says"),
        (AIRLINE + "x11{excludefcst=yes}", "the weight -1"),
        (AIRLINE + "regression{variables=so1955.3} x11{mode=logadd}", "log-additive trend"),
        ("arima{model=(0 1 1)} regression{variables=(td seasonal)} seats{}", "leave the calendar"),
        (AIRLINE + "seats{} force{type=denton}", "zeros"),
        (AIRLINE + "seats{appendfcst=yes save=s10}", "the forecasts of s10"),
    ],
)
def test_the_notes_say_where_x13_would_differ(specs, words, tmp_path):
    start = series_spec("AirPassengers") + LOGS
    assert words in " ".join(run_here(tmp_path, start + specs).notes)
    assert not run_here(tmp_path, start + AIRLINE + "seats{}").notes


@pytest.mark.parametrize(
    ("more", "transform", "words"),
    [("", "auto", "against logs"), ("modelspan=(,1958.12)", "log", "from the model span")],
)
def test_the_notes_say_how_x13_treats_a_gap_otherwise(more, transform, words, tmp_path):
    specs = f"transform{{function={transform}}} {AIRLINE} x11{{}}"
    whole, holed = (series_spec("AirPassengers", more, gaps) + specs for gaps in ([], [50]))
    assert words in " ".join(run_here(tmp_path, holed).notes)
    assert not run_here(tmp_path, whole).notes


def test_an_empty_data_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"series\{file\}: there are no values"):
        run_here(tmp_path, "series{file='y.dat'} x11{}", {"y.dat": "\n"})


def test_a_file_past_the_limit_is_refused_before_its_words_are_made(monkeypatch):
    monkeypatch.setattr(syntax, "MAX_TOKENS", 9)
    assert len(list(syntax.tokens_of('a{b=(1.5\r\n"x y")}'))) == 9
    with pytest.raises(InputError, match="Line 3: the file passes 9 words"):
        next(syntax.tokens_of('a{b=(1.5\r\n"x y",\r\n2)}'))


def test_printing_is_passed_over(tmp_path):
    plain = run_here(tmp_path, SERIES + AIRLINE + "seats{save=s11}")
    printing = "seats{print=(none +s11) savelog=all out=0 save=(s11 wkf)} check{print=all}"
    run = run_here(tmp_path, SERIES + AIRLINE + printing)
    assert run.saved == plain.saved
    assert "'wkf'" in " ".join(run.notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(encoding, tmp_path):
    text = series_spec("UKgas", "title='Gaz, é' # ça\n") + "x11{}\x1a"
    (tmp_path / "a.spc").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    y = read_spc(tmp_path / "a.spc")[0]
    assert (y.name, len(y), str(y.index[0])) == ("Gaz, é", 108, "1960Q1")


@pytest.mark.parametrize(
    ("specs", "words"),
    [
        ("x11{shrink=global}", "x11{shrink}"),
        ("x11{seasonalmaa=s3x3}", "Did you mean 'seasonalma'"),
        ("x11{print=all mode add}", "'mode' follows the value"),
        ("x11{mode=add mode=mult}", "given twice"),
        ("x11{trendma=12}", "odd"),
        ("x11{mode=add", "closing brace"),
        ("x11{title='a}", "quotation"),
        ("x11regression{variables=td}", "x11regression"),
        ("x11{calendarsigma=select}", "need each other"),
        ("transform{function=sqrt} x11{}", "transform{function}"),
        ("transform{power=0.5} x11{}", "transform{power}"),
        ("transform{mode=ratio data=(1 1)} x11{}", "are needed from 1973-01 to 1978-12"),
        ("transform{file='absent.dat'} x11{}", "there is no file"),
        ("seats{}", "needs a model"),
        ("arima{model=(40 1 1)(0 1 1)}", "exceeds"),
        ("arima{model=(0 1 1)(0 1 1)6}", "period 12"),
        ("arima{model=(0 1 1)(0 1 1) ma=(0.3f)}", "1 values for 2 coefficients"),
        ("x11{} regression{variables=td}" + AIRLINE, "a model in levels"),
        ("seats{bias=0}" + AIRLINE, "seats{bias}"),
        ("estimate{exact=ma} arima{model=(1 1 0)}", "estimate{exact}"),
        ("estimate{outofsample=yes} pickmdl{}", "estimate{outofsample}"),
        ("forecast{exclude=3}" + AIRLINE, "forecast{exclude}"),
        ("transform{constant=5} arima{model=(1 0 0)}", "transform{constant}"),
        ("outlier{critical=(3, 1)}" + AIRLINE, "outlier{critical}"),
        ("regression{variables=labour[8]}" + AIRLINE, "'labour[8]' is none of"),
        ("regression{variables=(td lpyear)}" + AIRLINE, "repeats an effect"),
        ("regression{variables=ao1975.13}" + AIRLINE, "no date"),
        ("regression{variables=aos1975.1-9999.1}" + AIRLINE, "limit of 500"),
        ("regression{variables=tc1975.1 tcrate=1.5}" + AIRLINE, "regression{tcrate}"),
    ],
)
def test_refusals_give_the_name_and_the_line(specs, words, tmp_path):
    with pytest.raises(InputError, match=f"^a.spc: Line 3.*{re.escape(words)}"):
        spec_of(tmp_path, "# line 2\n" + specs)


@pytest.mark.parametrize(
    ("form", "data", "words"),
    [
        ("free", "1 2\n3 x", "'x' in line 2 of y.dat"),
        ("free", "1,,2", "is not a number"),
        ("free", "1 " * 50_000, "too many"),
        ("datevalue", "1990 1 5\n1990 3 5", "line 2 of y.dat does not follow"),
        ("datevalue", "1990 1 5,5", "line 1 of y.dat must hold"),
        ("datevalue", "1991 1 5", "starts elsewhere"),
        ("(12q6.1)", "1", "is no Fortran format"),
        ("(9999(9999f6.1))", "1", "is no Fortran format"),
        ("(2f3.0)", "  12 3", "Is the format right"),
        ("1r", "     1" * 12 + "90A\n" + "     1" * 12 + "92A", "does not follow 90"),
        ("tramo", "title\n30 1990 1 12\n1 2 3", "does not fit its values"),
    ],
    ids=range(11),
)
def test_bad_data_files(form, data, words, tmp_path):
    text = f'series{{file="y.dat" format="{form}" start=1990.1}} x11{{}}'
    with pytest.raises(InputError, match=re.escape(words)):
        run_here(tmp_path, text, {"y.dat": data})


def test_a_saved_table_reads_back(tmp_path):
    first = run_here(tmp_path, SERIES + LOGS + AIRLINE + "seats{save=s11}")
    text = "series{file='run.s11' format=x13save} x11{}"
    assert run_here(tmp_path, text, first.saved).result.y.tolist() == pytest.approx(
        first.result.sa.tolist(), rel=1e-14
    )


def test_too_many_words_are_refused(monkeypatch):
    monkeypatch.setattr("amb.programs.x13.syntax.MAX_TOKENS", MAX_TOKENS // 1000)
    with pytest.raises(InputError, match="words and numbers"):
        parse("series{data=(" + "1 " * 3000 + ")}")


PIECES = re.findall(r"\s+|[\w.]+|.", WHOLE)
# The data are most of the text, and the least interesting part.
PLACES = [at for at, piece in enumerate(PIECES) if not re.fullmatch(r"\s+|\d{4,5}|1\.01", piece)]
DAMAGE = st.sampled_from(
    [
        *"{}()[],=\"'#\n\0-",
        "",
        "0",
        "-1",
        "1e999",
        "1e300",
        "9" * 5000,
        "0.0",
        "9999.12",
        "nan",
        "²",
        "()",
    ]
) | st.sampled_from([PIECES[at] for at in PLACES])


def test_the_undamaged_file_runs(tmp_path):
    run = run_here(tmp_path, WHOLE, {"u.dat": USER_FILE})
    assert list(run.saved) == ["run.fct", "run.d10", "run.d11", "run.saa"]
    year = slice("1974-04", "1975-03")
    assert run.forced[year].sum() == pytest.approx(run.result.y[year].sum())


@settings(max_examples=400)
@given(st.dictionaries(st.sampled_from(PLACES), DAMAGE, min_size=1, max_size=2))
def test_damage_gives_a_result_or_an_input_error(tmp_path_factory, damage):
    folder = tmp_path_factory.getbasetemp()
    (folder / "u.dat").write_text(USER_FILE)
    text = "".join(damage.get(at, piece) for at, piece in enumerate(PIECES))
    (folder / "damaged.spc").write_bytes(text.encode())
    try:
        run = run_spc(folder / "damaged.spc")
    except InputError:
        return
    assert run.result.sa.notna().all()


@given(st.binary(max_size=200))
def test_any_bytes_are_refused_politely(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "bytes.spc"
    path.write_bytes(content)
    with pytest.raises(InputError):
        read_spc(path)
