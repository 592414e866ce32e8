"""Whose definitions a run follows, as one value."""

from dataclasses import dataclass, replace
from typing import Any

import seats
from amb.settings.spec import Spec
from seats.bounds import bounded
from seats.decomposition import split
from tramo import Sarima, conventions
from tramo.arima.model import MAX_ORDERS
from tramo.arima.polynomials import to_partials


@dataclass(frozen=True)
class Conventions:
    regression: conventions.Conventions
    roots: seats.RootRules
    shrinkage: bool  # whether an automatic run uses priors
    ar_snap: float = 1.0  # an AR part that is nearer to a difference is decomposed as one
    # SEATS replaces a model by fixed steps, and estimates the mean under the model decomposed.
    stepwise: bool = False
    # In logs, SEATS scales the trend so that irregular times transitory averages 1.
    joint_bias: bool = False
    # X-11's 7-term Henderson filter has end weights of its own.
    true_seven: bool = False

    def decomposed(self, model: Sarima) -> tuple[seats.Decomposition, tuple[str, ...]]:
        """The canonical decomposition of the model or of its replacement, and notes on that."""
        snapped = self._with_unit_roots(model)
        decomposition, notes = seats.decomposable(snapped, self.roots)
        if snapped is model:
            return decomposition, notes
        note = (
            f"The model {model} was decomposed as {snapped.orders}, since an AR coefficient lay "
            f"beyond {self.ar_snap}, near to a difference."
        )
        return decomposition, (note, *notes)

    def is_admissible(self, model: Sarima) -> bool:
        return split(bounded(model, self.roots), self.roots).admissible

    def _with_unit_roots(self, model: Sarima) -> Sarima:
        """For AR orders 1 and 2, a first reflection coefficient near -1 becomes -1.

        That leaves (1 - B)(1 - c2 B) of 1 + c1 B + c2 B^2.
        """
        ar, seasonal_ar = model.ar, model.seasonal_ar
        if len(ar) in (1, 2) and model.d < MAX_ORDERS.d and to_partials(ar)[0] < -self.ar_snap:
            model = replace(model, d=model.d + 1, ar=[-c for c in ar[1:]])
        if seasonal_ar and not model.seasonal_d and seasonal_ar[0] < -self.ar_snap:
            model = replace(model, seasonal_d=1, seasonal_ar=[])
        return model


CONVENTIONS = {
    "amb": Conventions(conventions.OURS, seats.JDEMETRA_RULES, shrinkage=True),
    "x13": Conventions(conventions.CENSUS, seats.CENSUS_RULES, shrinkage=False, ar_snap=0.9702),
    "jdemetra": Conventions(
        replace(conventions.OURS, leap_year_by_length=True),
        seats.RootRules(ma_bound=0.95, nonseasonal_modulus=0.8),
        shrinkage=False,
        stepwise=True,
        joint_bias=True,
        true_seven=True,
    ),
}


def conventions_of(spec: Spec) -> Conventions:
    """The spec's conventions, with the definitions that it sets for itself."""
    found = CONVENTIONS[spec.conventions]
    if spec.tc_rate is not None:
        found = replace(found, regression=replace(found.regression, tc_rate=spec.tc_rate))
    if spec.seats:
        own: dict[str, Any] = spec.seats.given()
        found = replace(found, roots=replace(found.roots, **own))
    return found
