import numpy as np
import pytest

from tramo.errors import InputError
from tramo.regressors.calendar import quarterly_factors
from tramo.span import Span


def test_quarterly_factors_weight_the_months():
    adjusted = np.array([9.0, 9, 10, 20, 70, 9])
    indicator = adjusted * [2, 2, 1.1, 1, 0.9, 2]
    span = Span(12, 2020 * 12 + 1, 6)
    factors, quarters = quarterly_factors(indicator, adjusted, span)
    assert (factors.tolist(), str(quarters)) == ([pytest.approx(0.94)], "2020Q2 to 2020Q2")
    factors, quarters = quarterly_factors(indicator, adjusted, span, month_offset=-1)
    assert factors == pytest.approx([49 / 39])
    assert str(quarters.edges()[0]) == "2020-03-01"
    with pytest.raises(InputError, match="2020Q2"):
        quarterly_factors(indicator * [1, 1, np.nan, 1, 1, 1], adjusted, span)
    with pytest.raises(InputError, match="monthly"):
        quarterly_factors(indicator, adjusted, Span(4, 8000, 6))
