"""The advice on weekly and daily series is followed on an input that draws it."""

import re

import numpy as np
import pandas as pd
import pytest

import amb
from tests.amb.frequent import made

DAYS, WEEKS = made.days(3), made.weeks(8)
DAY, WEEK = DAYS["y"], WEEKS["y"]
LEVELS = {"country": "DE", "transform": "none"}
WAVES = np.convolve(np.random.default_rng(1).standard_normal(len(DAY)), [1, 0, 0, 0, 1], "same")
HEAT = pd.Series(3 * WAVES, DAY.index, name="heat")
SCHOOL = pd.Series(WEEK.index.isocalendar().week.isin([7, 21, 42]) * 1.0, name="school")
SCHOOL.index = WEEK.index
SHUT = (WEEK - 85).mask(WEEK.index == "2015-05-09", 0)

# The series and options that draw the advice, its words, and the options that follow it.
FINDINGS = {
    "holidays_left": (DAY, {"transform": "none"}, "Give the country", {"country": "DE"}),
    "autocorrelation": (DAY + HEAT, LEVELS, "missing regressor", {"regressors": HEAT}),
    "gaps": (
        WEEK.mask((WEEK.index > "2012-03") & (WEEK.index < "2014-06")),
        LEVELS,
        "start the series later",
        {"series_from": "2014-06-01"},
    ),
    "negative": (
        SHUT,
        LEVELS | {"transform": "auto"},
        "transform='log', with its zeros",
        {"transform": "log", "set_aside": ["2015-05-09"]},
    ),
}


def faults(result):
    return result.diagnostics.quality_row()["faults"].split()


@pytest.mark.parametrize("name", FINDINGS)
def test_a_finding_goes_when_its_advice_is_followed(name):
    y, options, words, remedy = FINDINGS[name]
    result = amb.adjust(y, **options)
    assert words in result.diagnostics.reasons[faults(result).index(name)]
    assert name not in faults(amb.adjust(y, **options | remedy))


def test_earlier_years_help_a_short_series():
    short, whole = amb.adjust(WEEK[-130:], **LEVELS), amb.adjust(WEEK, **LEVELS)
    assert "short" in {*faults(short)} - {*faults(whole)}
    assert made.error(whole.sa[-130:], WEEKS["sa"][-130:]) < made.error(
        short.sa, WEEKS["sa"][-130:]
    )


@pytest.mark.parametrize(
    ("y", "options", "words", "remedy"),
    [
        (WEEK, {}, "Set country", {"country": "DE"}),
        (
            WEEK + 5 * SCHOOL,
            LEVELS | {"regressors": SCHOOL},
            "give it the component 'calendar'",
            {"regressor_components": {"school": "calendar"}},
        ),
    ],
    ids=["country", "component"],
)
def test_a_note_s_advice_brings_the_series_nearer_to_the_truth(y, options, words, remedy):
    before, after = amb.adjust(y, **options), amb.adjust(y, **options | remedy)
    assert words in " ".join(before.notes)
    assert words not in " ".join(after.notes)
    assert np.std(after.sa - WEEKS["sa"]) < np.std(before.sa - WEEKS["sa"])


@pytest.mark.parametrize(
    ("refused", "words", "advised"),
    [
        (
            (SHUT, {"transform": "log"}),
            "Use transform='none', or list such days in set_aside",
            [
                (SHUT, {"transform": "none"}),
                (SHUT, {"transform": "log", "set_aside": ["2015-05-09"]}),
            ],
        ),
        ((WEEK.asfreq("D"), {}), "y.dropna()", [(WEEK.asfreq("D").dropna(), {})]),
        (
            (WEEK, {"regressors": SCHOOL.shift(1, freq="D")}),
            "the same dates, or the regressor by day",
            [
                (WEEK, {"regressors": SCHOOL}),
                (WEEK[1:], {"regressors": SCHOOL.asfreq("D").bfill()}),
            ],
        ),
        (
            (WEEK, {"regressors": [SCHOOL, SCHOOL.rename("again")]}),
            "Leave out what is there twice",
            [(WEEK, {"regressors": SCHOOL})],
        ),
    ],
    ids=["logs", "weeks as days", "other weeks", "twice"],
)
def test_what_an_error_advises_runs(refused, words, advised):
    with pytest.raises(amb.InputError, match=re.escape(words)):
        amb.adjust(refused[0], **refused[1])
    for y, options in advised:
        assert np.isfinite(amb.adjust(y, **options).sa).all()
