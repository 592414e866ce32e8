"""Each entry's revisions, from one replay in which the entries share their fits."""

from collections.abc import Mapping

import numpy as np

from amb.production.workers import Failure, attempt
from amb.settings.spec import Spec
from amb.studies.comparison.entries import SharedFits
from amb.studies.comparison.measures import Scale, rms
from amb.studies.revisions.history import History, label
from amb.studies.revisions.statistics import first_and_later
from amb.studies.revisions.triangle import COMPONENTS, Triangle
from tramo import Span
from tramo.arrays import Array

REVISIONS = ("sa_revision", "growth_revision", "trend_revision")


def triangles(history: History, specs: Mapping[str, Spec]) -> tuple[dict[str, Triangle], list[str]]:
    """Of the entries that succeed on every vintage, and notes on the others."""
    figures: dict[str, list[tuple[Span, dict[str, Array]]]] = {name: [] for name in specs}
    notes = list(history.notes)
    for vintage in history.tracked(history.vintages, "Replaying"):
        fits = SharedFits(vintage)
        for name in list(figures):
            spec = history.spec_for(vintage, specs[name])
            if isinstance(run := attempt(fits.run, spec), Failure):
                del figures[name]
                notes.append(
                    f"{name} has no revisions, since it fails on the data up to {label(vintage)}. "
                    + run.reason
                )
            else:
                figures[name].append((vintage.span, {c: run.values()[c] for c in COMPONENTS}))
    return {name: Triangle.of(history.span, rows) for name, rows in figures.items()}, notes


def revision_measures(found: Mapping[str, Triangle]) -> dict[str, dict[str, float]]:
    figures = [x[~np.isnan(x)] for triangle in found.values() for x in triangle.figures.values()]
    scale = Scale.of(figures) if figures else Scale(None)
    return {name: _of_triangle(triangle, scale) for name, triangle in found.items()}


def _of_triangle(triangle: Triangle, scale: Scale) -> dict[str, float]:
    """Of first releases, a year on; or as far on as a shorter replay reaches."""
    age = next((a for a in range(triangle.span.period, 0, -1) if len(triangle.pairs(a)[0])), None)
    growth = np.pad(scale.growth(triangle.figures["sa"]), ((0, 0), (1, 0)))
    sa, trend, moves = (
        first_and_later(triangle, values, age)
        for values in (triangle.figures["sa"], triangle.figures["trend"], growth)
    )
    return {
        "after": age or np.nan,
        "count": len(sa[0]),
        "sa_revision": rms(scale.gap(sa[1], sa[0])),
        "growth_revision": rms(moves[1] - moves[0]),
        "trend_revision": rms(scale.gap(trend[1], trend[0])),
        # Growth rates below 1e-8 percent are rounding.
        "sign_changes": 100 * float(np.mean(moves[0] * moves[1] < -1e-16)),
    }
