import math

import numpy as np
import pytest
from hypothesis import given

from seats import CENSUS_RULES, JDEMETRA_RULES, RootRules
from seats.allocation import allocate
from tests.seats.models import MODELS
from tramo import InputError, Sarima
from tramo.arima.polynomials import multiply


def pair(modulus, degrees):
    return [-2 * modulus * math.cos(math.radians(degrees)), modulus**2]


def takers(model, rules):
    return " ".join(sorted({name for name, _ in allocate(model, rules)}))


@pytest.mark.parametrize(
    ("changes", "jdemetra", "census"),
    [
        ({"ar": [-0.5]}, "trend", "trend"),
        ({"ar": [-0.49]}, "transitory", "transitory"),
        ({"ar": [0.6]}, "transitory", "seasonal"),
        ({"ar": [0.85]}, "seasonal", "seasonal"),
        ({"ar": [0.85], "seasonal_d": 0}, "seasonal", "transitory"),
        ({"ar": [0.85], "period": 3}, "transitory", "transitory"),
        ({"ar": pair(0.4, 90)}, "seasonal", "transitory"),
        ({"ar": pair(0.7, 93)}, "transitory", "transitory"),
        ({"ar": pair(0.7, 14)}, "trend", "trend"),
        ({"ar": pair(0.7, 16)}, "transitory", "transitory"),
        ({"ar": pair(0.7, 125)}, "stochastic_td", "stochastic_td"),
        ({"ar": pair(0.4, 16), "period": 4}, "stochastic_td", "stochastic_td"),
        ({"seasonal_ar": [-0.3]}, "seasonal trend", "seasonal trend"),
        ({"seasonal_ar": [-0.3], "period": 4}, "seasonal transitory trend", "seasonal trend"),
        ({"seasonal_ar": [0.3]}, "transitory", "transitory"),
        ({"ar": [0.0, 0.0], "seasonal_ar": [0.0]}, "", ""),
        (
            {"ar": multiply([1, -0.7], [1, *pair(0.6, 75)])[1:], "seasonal_d": 0},
            "transitory trend",
            "transitory",
        ),
    ],
)
def test_roots_go_where_the_programs_send_them(changes, jdemetra, census):
    model = Sarima(**{"period": 12, "seasonal_d": 1, **changes})
    assert takers(model, JDEMETRA_RULES) == jdemetra
    assert takers(model, CENSUS_RULES) == census


@given(MODELS)
def test_the_factors_multiply_to_the_ar_polynomial(model):
    for rules in (JDEMETRA_RULES, CENSUS_RULES):
        product = multiply(*(factor for _, factor in allocate(model, rules)))
        assert np.abs(np.polynomial.polynomial.polysub(product, model.phi)).max() < 1e-9


@pytest.mark.parametrize("field", ["trend_modulus", "seasonal_degrees", "ma_bound"])
def test_rules_out_of_range_are_refused(field):
    with pytest.raises(InputError, match=field):
        RootRules(**{field: math.nan})
