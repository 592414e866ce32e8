"""Derivation schemes: how aggregates follow from other series."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import Any

import numpy as np

from amb.series.effects import built
from tramo.arrays import Array
from tramo.errors import InputError, require_choice, suggestion


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """A series that follows from others, by one of `sum`, `product` and `ratio`, times `scale`.

    sum: a list of names, or weights by name; a weight of -1 subtracts.
    product: a list of names, or powers by name.
    ratio: the names of the numerator and the denominator.
    adjust: "indirect" derives the adjusted series from the adjusted parts; "direct" adjusts the
        aggregate's own raw figures.
    reconcile: for a direct sum, also give parts that add up to it.
    """

    sum: Any = ()
    product: Any = ()
    ratio: Any = ()
    scale: float = 1.0
    adjust: str = "indirect"
    reconcile: bool = False

    def __post_init__(self) -> None:
        require_choice("adjust", self.adjust, ("indirect", "direct"))
        require_choice("reconcile", self.reconcile, (True, False))
        ratio = _terms("ratio", self.ratio)
        if ratio and [weight for _, weight in ratio] != [1, 1]:
            raise InputError(f"ratio takes two names, the numerator first; got {self.ratio!r}.")
        normalised = {
            "sum": _terms("sum", self.sum),
            "product": _terms("product", self.product),
            "ratio": tuple(name for name, _ in ratio),
            "scale": _weight("scale", self.scale),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)
        if bool(self.sum) + bool(self.product) + bool(self.ratio) != 1:
            raise InputError("An aggregate needs exactly one of sum, product and ratio.")
        if self.reconcile and not (self.sum and self.is_direct):
            raise InputError("reconcile applies only to a sum with adjust='direct'.")

    @property
    def is_direct(self) -> bool:
        return self.adjust == "direct"

    @property
    def terms(self) -> dict[str, float]:
        """Each part's weight in a sum, or its power in a product or ratio."""
        return dict(self.sum or self.product or zip(self.ratio, (1.0, -1.0), strict=True))

    def of(self, series: Mapping[str, Array]) -> Array:
        """The aggregate of these parts; NaN where one is missing or a divisor is zero."""
        with np.errstate(all="ignore"):
            if self.sum:
                values = np.sum([w * series[name] for name, w in self.terms.items()], axis=0)
            else:
                values = np.prod([series[name] ** p for name, p in self.terms.items()], axis=0)
            return np.where(np.isfinite(values), self.scale * values, np.nan)


Scheme = Mapping[str, Aggregate]


def scheme_from(given: Mapping[str, Any] | None) -> dict[str, Aggregate]:
    """Aggregates by name, each given as an `Aggregate` or as a dict of its fields."""
    if not isinstance(given, Mapping | None):
        raise InputError(f"aggregates takes a dict by name; got {given!r:.80}.")
    scheme = {}
    for name, entry in (given or {}).items():
        try:
            scheme[str(name)] = built(Aggregate, entry, "an aggregate")
        except InputError as error:
            raise InputError(f"The aggregate {name!r}: {error}") from None
    return scheme


def check_scheme(scheme: Scheme, columns: Collection[str]) -> None:
    """Refuses parts that do not exist, and definitions that go round in a circle."""
    known = {*columns, *scheme}
    for name, aggregate in scheme.items():
        for part in aggregate.terms:
            if part == name:
                raise InputError(f"The aggregate {name!r} lists itself as a part.")
            if part not in known:
                raise InputError(
                    f"The aggregate {name!r} has the part {part!r}, which is neither a series nor "
                    f"an aggregate.{suggestion(part, known)}"
                )
    in_order(scheme, scheme.keys() - set(columns), "Put one of them in the data.")
    indirect_order(scheme)


def indirect_order(scheme: Scheme) -> list[str]:
    """The indirect aggregates, each after its parts."""
    indirect = [name for name, aggregate in scheme.items() if not aggregate.is_direct]
    return in_order(scheme, indirect, "Set adjust='direct' for one of them.")


def in_order(scheme: Scheme, names: Iterable[str], remedy: str = "") -> list[str]:
    """These aggregates, each after those of them that are its parts."""
    wanted = set(names)
    needs = {n: [p for p in a.terms if p in wanted] for n, a in scheme.items() if n in wanted}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " needs ".join(map(repr, reversed(error.args[1])))
        raise InputError(f"The aggregates go round in a circle: {circle}. {remedy}") from None


def _terms(kind: str, given: object) -> tuple[tuple[str, float], ...]:
    if not isinstance(given, Mapping | list | tuple):
        raise InputError(
            f"{kind} takes a list of names or numbers by name, not a formula; got {given!r:.80}."
        )
    entries = given.items() if isinstance(given, Mapping) else given
    pairs = [e if isinstance(e, tuple) and len(e) == 2 else (e, 1.0) for e in entries]
    for name, _ in pairs:
        if not isinstance(name, str):
            raise InputError(f"{kind} names its parts by text; got {name!r:.80}.")
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"{kind} names a part twice; give it a weight instead.")
    return tuple((name, _weight(f"The weight of {name!r}", weight)) for name, weight in pairs)


def _weight(name: str, value: object) -> float:
    if isinstance(value, bool) or not (
        isinstance(value, Real) and 0 < abs(float(value)) < math.inf
    ):
        raise InputError(f"{name} must be a finite number other than 0; got {value!r:.80}.")
    return float(value)
