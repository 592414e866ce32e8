"""The definitions on which programs differ."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Conventions:
    """How regressors are defined and gaps are treated."""

    # A ramp's coefficient is its slope a period, not its whole rise.
    ramp_by_slope: bool
    # The sign, before the break, of a seasonal outlier in its own month.
    seasonal_outlier_sign: float
    # A leap year that is left open comes and goes with the trading days. In logs, February is then
    # divided by its length over 28.25 instead of getting an estimated coefficient.
    leap_year_by_length: bool
    # The likelihood is that of the observed values; otherwise a gap is a plain additive outlier.
    exact_gaps: bool
    # Otherwise forecasts start from the model span and are conditional on its first values, and
    # SEATS takes the plain mean of the differenced series for the constant.
    exact_forecasts: bool
    # What a transitory change keeps from one period to the next; None for 0.7 a month.
    tc_rate: float | None = None

    def decay(self, period: int) -> float:
        return self.tc_rate or float(0.7 ** (12 / period))


OURS = Conventions(
    ramp_by_slope=False,
    seasonal_outlier_sign=1.0,
    leap_year_by_length=False,
    exact_gaps=True,
    exact_forecasts=True,
)
CENSUS = Conventions(
    ramp_by_slope=True,
    seasonal_outlier_sign=-1.0,
    leap_year_by_length=True,
    exact_gaps=False,
    exact_forecasts=False,
)
