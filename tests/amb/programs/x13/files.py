"""Spec files made of real series, and their tables from both programs."""

import textwrap

import numpy as np

from amb.programs.x13 import run_spc
from amb.programs.x13.command.arguments import Arguments
from amb.programs.x13.command.session import Session
from tests.census import CensusRun, census_date, run_spec
from tests.real import real_series

TOLERANCE = 1e-4  # of a factor, or of a level relative to the series' size
AIRLINE = "arima{model=(0 1 1)(0 1 1)}\n"
LOGS = "transform{function=log}\n"
LEVELS = "transform{function=none}\n"
OPEN_CHOICES = "transform{function=auto} regression{aictest=(td easter)} outlier{}\n" + AIRLINE


def listed(values):
    return "(\n" + textwrap.fill(" ".join(f"{x:.10g}" for x in np.ravel(values)), 100) + ")\n"


def series_spec(name, more="", gaps=()):
    """The last 15 years at most, which keeps the Census program quick."""
    y = real_series(name)[-180:]
    y.iloc[list(gaps)] = -99999
    return spec_with_data(y, more)


def spec_with_data(y, more=""):
    period = 4 if y.index.freqstr.startswith("Q") else 12
    return f"series{{start={census_date(y.index[0])} period={period} {more} data={listed(y)}}}\n"


def run_here(folder, text, extra_files=None):
    for name, content in {"run.spc": text, **(extra_files or {})}.items():
        (folder / name).write_text(content)
    return run_spc(folder / "run.spc")


def stand_in(folder, text):
    """As `run_spec`, with `amb x13` in the place of the Census program."""
    (folder / "run.spc").write_text(text)
    Session(Arguments(spec=str(folder / "run"), summary=True), lambda _: None).run()
    return CensusRun({path.suffix[1:]: path.read_text() for path in folder.glob("run.*")})


def choices(run):
    """What either program chose, by its .udg file."""
    udg = run.diagnostics
    return {
        "transform": udg.get("aictrans", udg["transform"]),
        "trading days": udg.get("aictest.td"),
        "easter": udg.get("aictest.e") == "yes" and udg["aictest.e.window"],
        "outliers": sorted(key.partition("$")[2] for key in udg if key.startswith("AutoOutlier$")),
    }


def rows(text):
    return np.array([row.split() for row in text.splitlines()[2:]], dtype=float)


def assert_both_agree(folder, text, extra_files=None):
    """Every saved table and the likelihood. Returns both runs."""
    ours, census = run_here(folder, text, extra_files), run_spec(text, extra_files)
    assert ours.saved
    in_ratios = ours.result.adjustment.is_factor("seasonal")
    for name, table in ours.saved.items():
        assert name[4:] in census.texts, census.texts["err"]
        theirs = census.texts[name[4:]]
        assert table.splitlines()[:2] == theirs.splitlines()[:2]
        assert len(table) == len(theirs)
        assert (rows(table)[:, 0] == rows(theirs)[:, 0]).all()
        expected = rows(theirs)[:, 1:]
        size = np.abs(expected) if in_ratios else ours.result.y.abs().mean()
        assert (np.abs(rows(table)[:, 1:] - expected) / size).max() < TOLERANCE, name
    if loglik := census.diagnostics.get("loglikelihood"):
        assert abs(ours.result.model.loglik - float(loglik)) < TOLERANCE  # it prints four decimals
    return ours, census
