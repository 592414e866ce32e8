"""What must hold of any result."""

import pytest

import amb

PLAIN = {
    "arima": "(0 1 1)(0 1 1)",
    "mean": False,
    "trading_days": "none",
    "leap_year": False,
    "easter": "none",
    "outliers": "none",
}


def assert_identities(result):
    c, transform = result.components.dropna(), result.model.transform
    removed = c[["seasonal", "stochastic_td", "prior"]]
    kept = c[["trend", "transitory", "irregular"]]
    if transform == "log":
        y, sa = c.sa * removed.prod(axis=1) * c.calendar, kept.prod(axis=1)
    else:
        y, sa = c.sa + removed.sum(axis=1), kept.sum(axis=1)
        y = y * c.calendar if transform == "mixed" else y + c.calendar
    rounding = 1e-11 * c.y.abs().max()
    assert y.to_numpy() == pytest.approx(c.y.to_numpy(), abs=rounding)
    assert sa.to_numpy() == pytest.approx(c.sa.to_numpy(), abs=rounding)


def assert_repeats(y, result):
    for coefficients in (False, True):
        spec = result.frozen_spec(coefficients=coefficients)
        again = amb.adjust(y, spec)
        assert "auto" not in [spec.transform, spec.arima, spec.mean, spec.easter, spec.outliers]
        assert again.components.to_numpy() == pytest.approx(
            result.components.to_numpy(), rel=1e-7, abs=1e-7 * result.y.abs().max(), nan_ok=True
        )
