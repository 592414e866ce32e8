"""A policy and a window for a tolerance, in sentences for a methods note."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import pandas as pd

from amb.production.policies import Policy
from amb.series.formats import WIDTH
from amb.studies.revisions.comparison import pooled
from tramo import InputError

TOLERANCE = 0.1  # points of growth
LEVEL = 0.05
USUAL_YEARS = 4  # Statistics Denmark's longest window, unless older figures still move much


@dataclass(frozen=True, repr=False)
class Advice:
    """`policy` has the window too. `alike` names the policies that the evidence leaves open."""

    policy: Policy
    alike: tuple[str, ...]
    text: str

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return textwrap.fill(self.text, WIDTH)


def require_tolerance(tolerance: object) -> None:
    number = isinstance(tolerance, Real) and not isinstance(tolerance, bool)
    if not (number and 0 < float(tolerance) < math.inf):  # type: ignore[arg-type]
        raise InputError(f"tolerance must be points of growth, such as 0.1; got {tolerance!r}.")


def advise(
    table: pd.DataFrame,
    windows: Callable[[str], Sequence[pd.DataFrame]],
    tolerance: float,
    period: int,
    opening: str,
) -> Advice:
    """The policy that revises least, among those whose error is within `tolerance` of the best.

    The test does not choose, since a short replay would then favour any policy that never revises.
    `table` compares the policies, and `windows` gives each series' windows under one of them.
    """
    excess = table["error"] - table["error"].min()
    unproven = table["p_value"] >= LEVEL
    name = str(table["total_revision"][excess <= tolerance].idxmin())
    alike = tuple(map(str, table.index[unproven])) if unproven.sum() > 1 else ()
    window, on_window = _window(windows(name), tolerance, period)
    sentences = [opening, *_on_policies(table, name, alike, tolerance)]
    if "largest_revision" in table:
        sentences += [*_on_worst_cases(table, name), *_on_crises(table)]
    sentences += on_window
    return Advice(Policy(name, window), alike, " ".join(sentences))


def _on_policies(
    table: pd.DataFrame, name: str, alike: tuple[str, ...], tolerance: float
) -> list[str]:
    errors, revised = table["error"], table["total_revision"]
    best = str(errors.idxmin())
    found = [
        f"First releases of growth lay closest to the final figures under '{best}', at "
        f"{errors[best]:.2f} points on average, and furthest under '{errors.idxmax()}', at "
        f"{errors.max():.2f}."
    ]
    if not errors.max() > errors.min():
        found = [f"First releases of growth lay {errors[best]:.2f} points from the final figures."]
    if table["p_value"].isna().any():
        found.append("The replay is too short to test whether the policies differ.")
    elif others := [f"'{other}'" for other in alike if other != best]:
        listed = " or ".join(filter(None, [", ".join(others[:-1]), others[-1]]))
        found.append(f"The evidence cannot separate '{best}' from {listed} at the 5% level.")
    found.append(
        f"We recommend '{name}': of the policies within {tolerance:g} points of the best, it "
        f"revises least. It changed earlier figures in "
        f"{table['percent_revising'][name]:.0f}% of releases, and the changes to their growth "
        f"rates summed to {revised[name]:.2f} points a release"
        + ("." if name == best else f", against {revised[best]:.2f} under '{best}'.")
    )
    return found


def _on_worst_cases(table: pd.DataFrame, name: str) -> list[str]:
    """A mean hides them, for the recommended policy and for the one that was closest."""
    largest, when = table["largest_revision"], table["largest_in"]
    named = dict.fromkeys([name, str(table["error"].idxmin())])
    return [
        f"At worst, '{policy}' revised a growth rate by {largest[policy]:.1f} points, with the "
        f"data of {when[policy]}."
        for policy in named
        if largest[policy] >= 0.05
    ]


def _on_crises(table: pd.DataFrame) -> list[str]:
    if table["crisis_largest_revision"].isna().all():
        return ["The replay holds no crisis, so it says nothing of how the policies fare in one."]
    found = ["The replay holds a crisis: the year from an extreme change of the series on."]
    for kind, words in (("calm", "In calm times"), ("crisis", "In the crisis")):
        errors, largest = table[f"{kind}_error"], table[f"{kind}_largest_revision"]
        if errors.notna().all():
            found.append(
                f"{words}, first releases lay closest under '{errors.idxmin()}' "
                f"({errors.min():.2f} points) and furthest under '{errors.idxmax()}' "
                f"({errors.max():.2f})."
            )
        if largest.notna().all():
            found.append(
                f"{words} the largest revision was from {largest.min():.1f} points under "
                f"'{largest.idxmin()}' to {largest.max():.1f} under '{largest.idxmax()}'."
            )
    return found


def _window(
    tables: Sequence[pd.DataFrame], tolerance: float, period: int
) -> tuple[int | None, list[str]]:
    unit = {12: "months", 4: "quarters"}.get(period, "periods")
    if not (tables := [one for one in tables if len(one)]):
        return None, ["The replay is too short to judge a revision window."]
    table = pooled(tables).sort_index()
    forgone = table["forgone"]
    if not (forgone <= tolerance).any():
        return None, [
            f"No revision window of up to {table.index[-1]} {unit} meets the tolerance: in the "
            f"year after it closed, a growth rate would still have moved by {forgone.min():.2f} "
            "points or more on average. Keep the whole series open, or allow more."
        ]
    window = int(table.index[forgone <= tolerance][0])
    row = table.loc[window]
    found = [
        f"The shortest revision window that meets the tolerance is {window} {unit}, closed by "
        f"whole years. In the year after it closed, a growth rate would have moved by "
        f"{row['forgone']:.2f} points on average; it stayed {row['from_final']:.2f} from its final "
        f"value, and the break at the window's edge was at most {row['largest_break']:.2f}%."
    ]
    if window > USUAL_YEARS * period:
        found.append("That is longer than the usual limit of four years.")
    missing = sum(one["forgone"].get(window, 0.0) > tolerance for one in tables)
    if missing:
        found.append(f"Taken alone, {missing} of the {len(tables)} series would need a longer one.")
    return window, found
