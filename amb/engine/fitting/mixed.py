"""The two specs of the mixed model: calendar factors in logs, and the rest in levels."""

from dataclasses import replace

from amb.settings.spec import Spec
from tramo.arima.model import MAX_GIVEN_ORDERS
from tramo.disturbances.kinds import is_variance_name
from tramo.regressors.outliers import is_outlier_name

NO_CALENDAR = {
    "trading_days": "none",
    "stock_day": 31,
    "leap_year": False,
    "length_of_period": False,
    "easter": "none",
    "easter_until": None,
    "christmas_break": False,
    "bridging_days": False,
    "moving_holidays": "none",
}


def log_spec(spec: Spec) -> Spec:
    """The spec of a mixed model's fit in logs."""
    if spec.calendar_spec:
        return replace(spec.calendar_spec, transform="log")
    own = {name: x for name, x in spec.coefficients.items() if not _in_levels(name, spec)}
    return replace(spec, transform="log", coefficients=own, starting_values={})


def level_spec(spec: Spec) -> Spec:
    names = [r.name for r in spec.regressors if _in_levels(r.name, spec)]
    own = {name: x for name, x in spec.coefficients.items() if _in_levels(name, spec)}
    return replace(
        spec,
        transform="none",
        calendar_spec=None,
        coefficients=own,
        **spec.about_regressors(names),
        pretest=[name for name in names if name in spec.pretest],
        **NO_CALENDAR,  # type: ignore[arg-type]
    )


def _in_levels(name: str, spec: Spec) -> bool:
    """Whether a coefficient of a mixed model belongs to its fit in levels."""
    if name in (regressor.name for regressor in spec.regressors):
        return spec.regressor_components.get(name) != "calendar"
    if is_variance_name(name):
        return True
    return name in ("mean", *MAX_GIVEN_ORDERS.coefficient_names) or is_outlier_name(name)
