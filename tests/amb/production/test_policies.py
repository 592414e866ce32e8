import dataclasses
import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import amb
from amb.production.policies import (
    POLICIES,
    PUBLISHED,
    Factors,
    Policy,
    first_release,
    next_release,
    rerun,
    review,
)
from amb.series.observed import observe
from tramo import Span

Y = amb.datasets.load("airline")
FIRST = 122  # February 1959, so that the first review is ten periods off
WEATHER = pd.DataFrame({"frost": np.random.default_rng(1).normal(size=len(Y))}, Y.index)
PRIORS = [
    amb.Prior({"1955-03": 1.1, "1959-05": 1.2}),
    amb.Prior({"1959-06": 20.0}, mode="amount"),
    amb.Prior({"1959-04": 0.9}, permanent=False),
]
SPECS = {
    "automatic": {},
    "levels": {"transform": "none", "trading_days": "six"},
    "mixed": {"transform": "mixed", "trading_days": "working"},
    "priors in logs": {"transform": "log", "priors": PRIORS},
    "priors in levels": {"transform": "none", "priors": PRIORS},
    "priors, mixed": {"transform": "mixed", "trading_days": "working", "priors": PRIORS},
    "regressor": {"regressors": WEATHER, "regressor_components": {"frost": "calendar"}},
    "x11": {"method": "x11"},
    "model span": {"model_until": "1957-12", "interventions": ["LS1959-06"]},
}


def releases(policy, y=Y, stop=144, **options):
    made = [first_release(observe(y[:FIRST]), amb.Spec(**options), Policy.of(policy))]
    for n in range(FIRST + 1, stop + 1):
        made.append(next_release(made[-1], observe(y[:n])))
    return made


def assert_same_figures(one, other, periods=slice(None)):
    for name in PUBLISHED:
        assert one.published[name][periods].tobytes() == other.published[name][periods].tobytes()


@pytest.mark.parametrize("name", POLICIES)
def test_figures_before_a_frozen_date_never_change(name):
    made = releases(Policy(name, frozen_before="1958-01"), stop=134)
    revised = Y * np.linspace(1.1, 1.0, len(Y))
    made.append(next_release(made[-1], observe(revised[:135])))
    assert "revised in frozen periods (108)" in " ".join(made[-1].notes)
    made.append(review(made[-1], observe(revised), spec=amb.Spec(transform="none")))
    for release in made:
        assert_same_figures(release, made[0], slice(108))
    fresh, first = amb.adjust(revised, transform="none").sa, made[0].published["sa"]
    np.testing.assert_array_equal(made[-1].published["sa"][108:], fresh[108:])
    assert made[-1].window_break.period == "1958-01"
    step = np.diff(made[-1].published["sa"])[107] - np.diff(fresh)[107]
    assert made[-1].window_break.size == pytest.approx(step)
    assert made[-1].window_break.percent == pytest.approx(100 * step / first[107])


def test_a_window_closes_by_whole_years():
    def back(policy, period):
        spans = [Span(period, 1990 * period, 20 * period + n) for n in range(period)]
        return sorted(span.stop - 1 - policy.first_open(span) for span in spans)

    assert back(Policy(window=13), 12) == list(range(13, 25))
    assert back(Policy(window=5), 4) == [5, 6, 7, 8]
    assert back(Policy(window=5, whole_years=False), 4) == [5] * 4
    for old, new in pairwise(releases(Policy("fixed", window=13), stop=135)):
        moved = np.flatnonzero(new.published["sa"][:-1] != old.published["sa"])
        assert moved[0] == (108 if new.span.length < 134 else 120)


@pytest.mark.parametrize("case", SPECS)
def test_current_applies_the_forecast_factors_and_changes_nothing(case):
    made = releases("current", stop=132, **SPECS[case])
    assert [release.action for release in made] == ["review", *["factors"] * 9, "review"]
    for old, new in pairwise(made[:-1]):
        assert_same_figures(old, new, slice(old.span.length))
    # Given the forecasts as data, it must return the forecasts of the adjusted series.
    result = amb.adjust(Y[:FIRST], **SPECS[case])
    path = pd.concat([Y[:FIRST], result.forecast(9)["estimate"]])
    release = next_release(made[0], observe(path))
    for name in ("sa", "calendar_adjusted"):
        expected = result.forecast(9, name)["estimate"]
        np.testing.assert_allclose(release.published[name][FIRST:], expected, rtol=1e-10)


@pytest.mark.parametrize("case", SPECS)
def test_current_passes_a_revised_value_through_its_factors(case):
    last, y = releases("current", stop=126, **SPECS[case])[-1], Y[:127].copy()
    y["1959-05"] += 12.0
    moved = next_release(last, observe(y)).published["sa"][:126] - last.published["sa"]
    assert np.flatnonzero(moved).tolist() == [124]
    result = amb.adjust(Y[:FIRST], **SPECS[case])
    factors = {"log": ["seasonal", "calendar", "stochastic_td"], "mixed": ["calendar"], "none": []}
    names = factors[result.model.transform]
    divisor = np.prod([result.forecast(3, name)["estimate"].iloc[-1] for name in names])
    assert moved[124] == pytest.approx(12 / divisor / (1.2 if "priors" in case else 1.0))


def test_a_pseudo_additive_seasonal_is_forecast_as_an_amount():
    y = amb.datasets.load("ukgas")
    y[y.index.quarter == 3] = 0.0
    spec = amb.Spec(method="x11", transform="none", x11={"mode": "pseudo-additive"})
    release = next_release(first_release(observe(y[:-4]), spec, Policy("current")), observe(y[:-1]))
    result = amb.adjust(y[:-4], spec)
    trend, seasonal = (result.forecast(3, name)["estimate"] for name in ("trend", "seasonal"))
    np.testing.assert_allclose(release.published["sa"][-3:], y[-4:-1] - trend * (seasonal - 1))


def test_current_forecasts_further_when_its_factors_run_out():
    made = releases(Policy("current", review="never"))
    assert {release.action for release in made[1:]} == {"factors"}
    assert "run of 1959-02 was forecast further" in made[-1].notes[0]
    result = amb.adjust(Y[:FIRST])
    factors = result.forecast(22)["estimate"] / result.forecast(22, "sa")["estimate"]
    np.testing.assert_allclose(made[-1].published["sa"][FIRST:], Y[FIRST:] / factors, rtol=1e-9)


@pytest.mark.parametrize("transform", ["log", "mixed"])
@pytest.mark.parametrize("name", POLICIES)
def test_a_regressor_may_arrive_with_the_data(name, transform):
    options = {**SPECS["regressor"], "transform": transform}

    def spec(n):
        return amb.Spec(**{**options, "regressors": WEATHER[:n]})

    release = first_release(observe(Y[:FIRST]), spec(FIRST), Policy(name))
    with pytest.raises(amb.InputError, match="'frost' covers"):
        next_release(release, observe(Y[: FIRST + 1]))
    for n in range(FIRST + 1, 126):
        release = next_release(release, observe(Y[:n]), spec=spec(n))
    known = releases(name, stop=125, **options)[-1]
    assert release.reviewed == known.reviewed
    np.testing.assert_allclose(release.published["sa"], known.published["sa"], rtol=1e-9)


@pytest.mark.parametrize("name", POLICIES[:-1])
def test_gaps_and_zeros_need_no_review(name):
    y = Y.copy()
    y.iloc[[50, 123]], y.iloc[125] = np.nan, 0.0
    first = first_release(observe(y[:FIRST]), amb.Spec(), Policy(name))
    release = next_release(first, observe(y[:127]))
    assert (release.reviewed, release.published["sa"][125]) == ("1959-02", 0.0)
    assert release.published["sa"][123] == pytest.approx(amb.adjust(Y).sa.iloc[123], rel=0.04)
    mended = next_release(release, observe(Y[:128]))
    assert mended.fixed.set_aside == ()
    assert mended.published["sa"][125] == pytest.approx(amb.adjust(Y).sa.iloc[125], rel=0.03)


def test_fixed_keeps_the_coefficients_and_partial_the_model():
    result = amb.adjust(Y[:FIRST])
    fixed = amb.adjust(Y[:130], result.frozen_spec(coefficients=True))
    np.testing.assert_array_equal(releases("fixed", stop=130)[-1].published["sa"], fixed.sa)
    partial = releases("partial", stop=130, outliers="none")
    again = amb.adjust(Y[:130], partial[0].model)
    np.testing.assert_allclose(partial[-1].published["sa"], again.sa, rtol=1e-5)
    assert partial[-1].fixed.coefficients != partial[0].fixed.coefficients
    np.testing.assert_allclose(rerun(partial[-1]).values()["sa"], partial[-1].published["sa"])
    np.testing.assert_array_equal(releases("concurrent")[-1].published["sa"], amb.adjust(Y).sa)


@pytest.mark.parametrize("transform", ["log", "mixed"])
def test_partial_searches_the_last_year_and_lets_an_outlier_change_its_type(transform):
    y = Y.copy()
    y["1959-04":] *= 1.3
    made = releases("partial", y, stop=130, transform=transform, disturbances="none")
    assert "AO1959-04" in made[2].model.interventions
    for spec in filter(None, (made[-1].model, made[-1].model.calendar_spec)):
        assert [name for name in spec.interventions if "1959-04" in name] == ["LS1959-04"]
    y["1953-03"] *= 1.5
    assert "AO1953-03" not in next_release(made[-1], observe(y[:131])).model.interventions
    assert "AO1953-03" in next_release(made[-1], observe(y[:132])).model.interventions


def test_controlled_lies_between_current_and_partial():
    for threshold, like in ((50, "current"), (0, "partial")):
        controlled = releases(Policy("controlled", threshold=threshold), stop=131)
        assert_same_figures(controlled[-1], releases(like, stop=131)[-1])
    made = releases(Policy("controlled", threshold=0.5), stop=131)
    assert {release.action for release in made[1:]} == {"factors", "partial"}
    for old, new in pairwise(made):
        fresh = next_release(old, observe(Y[: new.span.length]), Policy("partial"))
        assert np.abs(new.published["sa"] / fresh.published["sa"] - 1).max() <= 0.005


@pytest.mark.parametrize("name", POLICIES)
def test_a_stored_release_carries_on_to_the_same_bits(name):
    def stored(value):
        if isinstance(value, dict):
            return {key: stored(entry) for key, entry in value.items()}
        return np.array(json.loads(json.dumps(value.tolist())))

    last = releases(Policy(name, window=13), stop=125)[-1]
    names = {name: getattr(amb, name) for name in amb.__all__}
    copy = dataclasses.replace(
        last,
        raw=stored(last.raw),
        published=stored(last.published),
        factors=Factors(**stored(vars(last.factors))),
        policy=Policy.of(json.loads(json.dumps(vars(last.policy)))),
        **{key: eval(repr(getattr(last, key)), names) for key in ("spec", "model", "fixed")},
    )
    assert_same_figures(next_release(copy, observe(Y[:127])), next_release(last, observe(Y[:127])))
    assert next_release(copy, observe(Y[:125])) is copy


@pytest.mark.parametrize(
    ("y", "spec", "reason"),
    [
        (Y[:124], amb.Spec(easter=8), "the spec has changed"),
        (Y[12:124], None, "starts in 1950-01"),
        (Y[:124] - 105, None, "Logs need positive values"),
        (Y[:137], None, "yearly review"),
    ],
)
def test_a_review_gives_its_reason(y, spec, reason):
    first = releases(Policy("current", frozen_before="1955-01"), stop=FIRST)[0]
    release = next_release(first, observe(y), spec=spec)
    assert release.action == "review"
    assert reason in release.notes[0]
    assert release.published["sa"][y.index.get_loc("1954-12")] == first.published["sa"][71]


def test_the_review_comes_in_the_quarter_that_holds_its_month():
    spans = [Span(4, 8000, 40 + n) for n in range(1, 5)]
    assert [Policy(review=8).review_due(8039, span) for span in spans] == [False, False, True, True]


def test_refusals():
    first = releases("current", stop=FIRST)[0]
    with pytest.raises(amb.InputError, match="end in 1958-12, before"):
        next_release(first, observe(Y[:120]))
    with pytest.raises(amb.InputError, match="other periods"):
        next_release(first, observe(amb.datasets.load("ukgas")))
    bad = {"name": "curent", "window": -1, "review": 13, "threshold": "1", "frozen_before": 2015}
    for key, value in {**bad, "windows": "windows"}.items():
        with pytest.raises(amb.InputError, match=str(value)):
            Policy.of({key: value})
