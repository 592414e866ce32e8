"""Whose definitions a run follows, as one value."""

from dataclasses import dataclass

import seats
from tramo import conventions


@dataclass(frozen=True)
class Conventions:
    regression: conventions.Conventions
    roots: seats.RootRules
    shrinkage: bool  # whether an automatic run uses priors


CONVENTIONS = {
    "amb": Conventions(conventions.OURS, seats.JDEMETRA_RULES, shrinkage=True),
    "x13": Conventions(conventions.CENSUS, seats.CENSUS_RULES, shrinkage=False),
}
