"""What a vintage did to one series, and whether someone should look at it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from amb.production.policies.release import percent_base
from amb.production.workspace.causes import CAUSES
from amb.production.workspace.state import RAW, Entry, State, closed_periods
from tramo import Span
from tramo.arrays import Array, Flags

# In standard deviations of the adjusted series' change from one period to the next.
LARGE_MOVE, UNUSUAL_CHANGE = 1.0, 4.0
_MOST_PERIODS = 6
_LASTING = ("verdict", "reasons", "factors", "fitted_before")


def percent_of(amounts: Array, figures: Array) -> Array:
    """In percent of `figures`, which may have gaps; of their mean size if some are not positive."""
    known, base = ~np.isnan(figures), figures.copy()
    if known.any():
        base[known] = percent_base(figures[known])
    return 100 * amounts / base


def listed(flags: Flags, span: Span) -> str:
    """The periods that are flagged, or how many and their ends."""
    labels = [span.label(ordinal) for ordinal in span.ordinals[flags].tolist()]
    many = len(labels) > _MOST_PERIODS
    return f"{len(labels)} periods from {labels[0]} to {labels[-1]}" if many else ", ".join(labels)


def lasting(entry: Entry) -> dict[str, Any]:
    """What of its report still holds while the entry's release does."""
    return {key: entry.report[key] for key in _LASTING if key in entry.report}


def report_of(name: str, entry: Entry, state: State, last: State) -> dict[str, Any]:
    """The entry's own report, with what follows from its figures and those before.

    A draft's entry has been through this already, and comes out the same.
    """
    span, before = state.span, last.entries.get(name, Entry())
    own = (*_LASTING, "news", "asked", "break", "notes", *CAUSES)
    report = {key: entry.report[key] for key in own if key in entry.report}
    report["action"] = entry.release.action if entry.release else "derived"
    look = list(report.get("news", ()))
    # Between reviews, a verdict that stays bad would crowd out the news.
    known = before.report.get("verdict") == "bad" and report["action"] != "review"
    if report.get("verdict") == "bad" and not known:
        findings = [reason.split(". ")[0].rstrip(".") for reason in report.get("reasons", ())[:1]]
        look.append(". ".join(["The verdict is bad", *findings]) + ".")  # `reasons` has the advice
    if "sa" in before.figures:
        report |= measures(entry, before, span)
        look += _surprises(before.over(span, "sa"), entry.over(span, "sa"), span)
        look += _on_data(name, entry, before, state)
        closed = closed_periods(state.policy(name), entry.figures["sa"], span)
        if closed < closed_periods(last.policy(name), before.figures["sa"], span):
            look.append("The new policy opens figures that were frozen.")
    elif last.number:
        look.append("This is its first release.")
    if name in state.opened:
        report["reopened"] = span.label(state.opened[name])
        look.append(f"It was opened from {report['reopened']} on, this once.")
    return {key: x for key, x in (report | {"look": " ".join(look)}).items() if x}


def measures(entry: Entry, before: Entry, span: Span) -> dict[str, Any]:
    """How many figures are new, were revised and moved, and the largest move."""
    old, new = before.over(span, "sa"), entry.over(span, "sa")
    revised = ~np.isnan(old) & _revised(before.over(span, RAW), entry.over(span, RAW))
    counts = {"new_periods": np.isnan(old) & ~np.isnan(new), "revised_raw": revised}
    return {key: int(x.sum()) for key, x in counts.items()} | _largest_move(entry, old, new, span)


def _revised(old: Array, new: Array) -> Flags:
    """By more than the last bits, which a rescaling or a spreadsheet may change."""
    return ~np.isclose(old, new, rtol=1e-12, atol=0, equal_nan=True)


def _on_data(name: str, entry: Entry, before: Entry, state: State) -> Iterator[str]:
    span = state.span
    was, stays = (~np.isnan(each.over(span, "sa")) for each in (before, entry))
    old, new = before.over(span, RAW), entry.over(span, RAW)
    revised = was & stays & _revised(old, new)
    if (emptied := revised & np.isnan(new)).any():
        yield f"Published raw values are now missing, and count as gaps: {listed(emptied, span)}."
    if ignored := int(revised[: state.closed(name, entry.figures["sa"], span)].sum()):
        yield f"Raw values were revised in frozen periods ({ignored})."
        both = (np.abs(old) > 0) & (np.abs(new) > 0)
        ratios = new[both] / old[both] if both.any() else np.ones(1)
        ratio = float(np.median(ratios))
        if (np.abs(ratios / ratio - 1) < 0.1 * abs(ratio - 1)).mean() > 0.9:
            yield f"All are {ratio:.4g} times what they were; for a new base, rescale it first."
    if lost := int((was & ~stays).sum()):
        yield f"{lost} published figures are dropped."
    if before.in_data and not entry.in_data:
        yield "Its column is gone, so its raw figures are derived from its parts."


def _largest_move(entry: Entry, old: Array, new: Array, span: Span) -> dict[str, Any]:
    moves = np.nan_to_num(percent_of(new - old, old))
    if not moves.any():
        return {}
    at = int(np.abs(moves).argmax())
    shares = {cause: percent_of(x.over(span), old)[at] for cause, x in entry.causes.items()}
    return {
        "moved": int(np.count_nonzero(moves)),
        "largest_move": float(moves[at]),
        "period": span.label(span.start + at),
        **{cause: float(share) for cause, share in shares.items()},
    }


def on_scale_of(*series: Array) -> tuple[Array, ...]:
    """In logs if all are positive."""
    return series if any((x <= 0).any() for x in series) else tuple(map(np.log, series))


def usual_change(figures: Array) -> tuple[float, float]:
    """The median change on the period before, and a standard deviation that outliers spare."""
    steps = np.diff(figures)
    if not len(steps := steps[~np.isnan(steps)]):
        return 0.0, np.inf
    drift = float(np.median(steps))
    spread = 1.4826 * np.median(np.abs(steps - drift))
    return drift, float(max(spread, 1e-9 * np.nanmax(np.abs(figures))))


def _surprises(old: Array, new: Array, span: Span) -> list[str]:
    """Moves and new figures that are large for this series."""
    old, new = on_scale_of(old, new)
    drift, usual = usual_change(old)
    moves = np.nan_to_num(np.abs(new - old))
    jumps = np.nan_to_num(np.abs(np.diff(new, prepend=np.nan) - drift)) * np.isnan(old)
    findings = (
        (moves, LARGE_MOVE, "The figure of {} moved by more than a usual change."),
        (jumps, UNUSUAL_CHANGE, "The new figure of {} is far from the one before it."),
    )
    return [
        text.format(span.label(span.start + int(sizes.argmax())))
        for sizes, limit, text in findings
        if sizes.max() > limit * usual
    ]
