"""Disturbances that amb has found, through edits, rescaling and a crisis between reviews."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import amb
from amb.production.policies.specs import open_to_turbulence
from amb.series.observed import observe
from tests.tables import monthly_table
from tramo.disturbances.kinds import is_variance_name

CALM = monthly_table(2, 120)
TABLE = CALM.copy()
TABLE.loc["2006-03":"2006-11", "s0"] *= [0.7, 0.5, 0.75, 0.9, 0.8, 0.95, 0.85, 1.05, 0.93]


@pytest.fixture
def rough(office):
    def made(policy="partial", length=98, **options):
        return office(policy, TABLE[:length], {}, arima="auto", **options)

    return made


def variances(workspace):
    return {n: x for n, x in workspace.model("s0").coefficients.items() if is_variance_name(n)}


@pytest.mark.parametrize("transform", ["none", "mixed"])
def test_rescaling_leaves_the_variances_alone(rough, transform):
    stated = {"noisy_months": [1], "volatility_changes": "2003-01", "seasonal_breaks": "2004-01"}
    workspace = rough("fixed", transform=transform, trading_days="working", **stated)
    before, expected = variances(workspace), workspace.refresh(TABLE[:99], dry_run=True).vintage.sa
    workspace.rescale(factor=1000)
    assert len(before) == 7
    assert variances(workspace) == before
    assert_frame_equal(workspace.refresh(TABLE[:99] * 1000).vintage.sa, expected * 1000, rtol=1e-9)


def test_a_stated_stretch_replaces_a_found_one_only_if_they_overlap(rough):
    workspace = rough()
    (found,) = workspace.model("s0").turbulent
    workspace.edit("s0", turbulent="2002-01:2002-08", keep_model=True)
    assert workspace.model("s0").turbulent == ("2002-01:2002-08", found)
    look = workspace.edit("s0", turbulent="2006-02:2006-12", keep_model=True).series["look"]["s0"]
    assert workspace.model("s0").turbulent == ("2006-02:2006-12",)
    assert {name.split(".")[0] for name in variances(workspace)} == {"turbulent2006-02"}
    assert "turbulent from 2006-02 to 2006-12, no longer turbulent from 2002-01" in look
    assert "removed: the turbulent stretch 2002-01:2002-08" in look
    assert workspace.refresh(TABLE[:99]).series["action"]["s0"] == "partial"


def test_a_found_disturbance_is_dropped_with_its_coefficients_or_refused_by_name(rough):
    workspace = rough("fixed")
    with pytest.raises(amb.InputError, match="The model in force has turbulent"):
        workspace.trial("s0", method="structural", keep_model=True)
    workspace.edit("s0", disturbances="none", keep_model=True)
    assert (workspace.model("s0").turbulent, variances(workspace)) == ((), {})
    assert workspace.refresh(TABLE[:99]).series["action"]["s0"] == "fixed"


@pytest.mark.parametrize("policy", ["current", "outlier", "partial"])
def test_a_crisis_between_reviews_stays_out_of_the_seasonal_factors(rough, policy):
    workspace = rough(policy, 62)
    for length in range(63, 72):
        assert not workspace.refresh(TABLE[:length]).failures
    seasonal = workspace.vintage().table("seasonal")["s0"]["2006"]
    calm = amb.adjust(CALM["s0"], transform="log").seasonal["2006"][:11]
    np.testing.assert_allclose(seasonal, calm, rtol=0.025)  # the crisis moves months by 5 to 50%


@pytest.mark.parametrize(
    ("stretch", "searched"),
    [("2010-03:", False), ("2010-03:2010-08", True), ("2006-03:", True), ("2011-03:", True)],
)
def test_a_crisis_that_goes_on_is_not_searched_for_again(stretch, searched):
    model = amb.Spec(turbulent=stretch, disturbances="none")
    opened = open_to_turbulence(model, amb.Spec(), observe(TABLE["s0"]).span)
    assert opened.disturbances == (("turbulent",) if searched else "none")
