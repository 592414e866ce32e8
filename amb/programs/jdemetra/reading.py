"""The series of a workspace, each with its data and its specs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from amb.io.output.targets import PathLike
from amb.limits import MAX_SERIES
from amb.programs.jdemetra.archive import Archive, opened
from amb.programs.jdemetra.calendars import Calendars
from amb.programs.jdemetra.data import Sources, Values, embedded, link_of
from amb.programs.jdemetra.draft import Context
from amb.programs.jdemetra.keys import Keys
from amb.programs.jdemetra.translation import Translation, translate
from amb.settings.spec import DEFAULT, Spec
from amb.settings.totals import AnnualTotals
from tramo import InputError, Span
from tramo.errors import naming

_FOLDERS = {
    "Seasonal adjustment@multi-documents": "SAProcessing",
    "Seasonal adjustment@documents@tramoseats": "TramoSeatsDoc",
    "Seasonal adjustment@documents@x13": "X13Doc",
}
_VARIABLES, _CALENDARS = "Utilities@Variables", "Calendars/Calendars.xml"
# What a stored model and the user's settings should agree in, since no run chooses it.
_SETTINGS = ("method", "model_from", "model_until", "tc_rate")


def _no_values() -> "pd.Series[float]":
    return Values(np.empty(0), Span(12, 24_000, 0)).series("")


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Item:
    """One series of a JDemetra+ workspace.

    processing, key: the name of its file without ".xml", and its place there, such as "sa1".
    spec: repeats the stored model, so that `amb.adjust(y, spec).sa` is JDemetra+'s series.
    domain_spec: the user's own settings, with the rest automatic.
    annual_totals: its benchmarking, for `amb.adjust_many` or a workspace.
    heading: its name in the cruncher's files.
    notes: what amb could not carry over, and what it does instead.
    failure: why it could not be read, if so. `y` is then empty, so that nothing can be run on it.
    """

    processing: str
    key: str
    name: str
    heading: str
    y: "pd.Series[float]" = field(default_factory=_no_values)
    spec: Spec = DEFAULT
    domain_spec: Spec = DEFAULT
    annual_totals: AnnualTotals | None = None
    notes: tuple[str, ...] = ()
    failure: str = ""

    def __repr__(self) -> str:
        state = f"failed: {self.failure}" if self.failure else f"{len(self.notes)} notes"
        return f"<{self.processing}/{self.key} {self.name!r}, {state}>"


def read_jdemetra(path: PathLike, data: PathLike | None = None) -> list[Item]:
    """The series of a JDemetra+ workspace of format 2 or 3; see docs/from-jdemetra.md.

    Args:
        path: the workspace's index, NAME.xml beside its folder NAME, or a zip of both.
        data: a folder with the text and Excel files that the workspace links to. They are found by
            name, and take the place of the data in the workspace.

    Raises:
        InputError: if the workspace as a whole cannot be read. A bad series gets a `failure`.
    """
    with opened(Path(path)) as archive:
        return items_in(archive, Sources(None if data is None else Path(data)))


def items_in(archive: Archive, sources: Sources) -> list[Item]:
    context, items = _context(archive, sources), list[Item]()
    for family, folder in _FOLDERS.items():
        for file in _listed(archive, family):
            try:
                root = archive.xml(f"{folder}/{file}.xml")
            except InputError as error:
                items.append(_failed(file, "", file, error))
                continue
            items += _of_file(file, Keys(root), context)
            if len(items) > MAX_SERIES:
                raise InputError(f"The workspace has more than the limit of {MAX_SERIES:,} series.")
    if not items:
        raise InputError("Its index lists no processing or document with a series in it.")
    return items


def labels_of(archive: Archive) -> dict[str, str]:
    """The name that JDemetra+ shows for each processing, by its file."""
    return _listed(archive, next(iter(_FOLDERS)))


def _listed(archive: Archive, family: str) -> dict[str, str]:
    """The labels of the index's entries of one family, by their files."""
    entries = (
        x for x in archive.index.iter("item") if x.findtext("family", "").split() == family.split()
    )
    return {x.findtext("file") or x.findtext("name", ""): x.findtext("name", "") for x in entries}


def _context(archive: Archive, sources: Sources) -> Context:
    """A damaged file costs only the series that need something of it."""
    damage: list[str] = []

    def children(name: str) -> list[Element]:
        try:
            return list(archive.xml(name))
        except InputError as error:
            damage.append(str(error))
            return []

    calendars = children(_CALENDARS) if archive.has(_CALENDARS) else []
    variables = {
        f"{label}.{variable.get('name')}": variable
        for file, label in _listed(archive, _VARIABLES).items()
        for variable in children(f"Variables/{file}.xml")
    }
    named = Calendars({calendar.get("name", ""): calendar for calendar in calendars})
    return Context(named, variables, sources, damage)


def _of_file(file: str, root: Keys, context: Context) -> Iterator[Item]:
    if "specification" in root:  # a document of one series
        ts = root.subset("input").element("series")
        if ts is not None:
            yield _item(file, "sa1", Keys(None), ts, root.element("specification"), context)
    for key in root.names(r"sa\d+"):
        own = root.subset(key)
        domain = root.subset("domainspecs").element(own.text("domainspec"))
        yield _item(file, key, own, own.element("ts"), domain, context)


def _item(
    file: str, key: str, own: Keys, ts: Element | None, domain: Element | None, context: Context
) -> Item:
    source = "" if ts is None else ts.get("name", "")
    title, notes = own.text("name") or source.strip() or key, list[str]()
    try:
        if ts is None:
            raise InputError("The workspace holds no series for it.")
        values = context.sources.values(embedded(ts), link_of(ts), source, notes)
        stored, settings = _specs(own, domain, values.span, context, notes)
    except InputError as error:
        lost = context.damage if "The workspace has no" in str(error) else []
        return _failed(file, key, title, " ".join([str(error), *lost]))
    name = " ".join(title.split())
    return Item(
        processing=file,
        key=key,
        name=name,
        heading=_heading(title),
        y=values.series(name),
        spec=stored.spec,
        domain_spec=settings.spec,
        annual_totals=stored.annual_totals,
        notes=tuple(notes),
    )


def _specs(
    own: Keys, domain: Element | None, span: Span, context: Context, notes: list[str]
) -> tuple[Translation, Translation]:
    """The stored model, and the user's settings."""
    point, asked = own.element("pointspec"), own.element("estimationspec")
    if (used := next((x for x in (point, asked, domain) if x is not None), None)) is None:
        raise InputError("The workspace holds no spec for it.")
    stored = translate(Keys(used), span, context, stored=point is not None)
    notes += stored.notes
    if point is None:
        notes.append("No model is stored, so amb finds its own within the user's settings.")
    try:
        with naming("Its own settings (the domain spec) cannot be read"):
            settings = translate(Keys(domain), span, context, stored=False)
    except InputError as error:
        notes.append(f"{error} Reviews keep to the stored model.")
        return stored, stored
    notes += [f"At a review: {note}" for note in settings.notes if note not in stored.notes]
    if stored.spec.series_span != settings.spec.series_span:
        notes.append("The domain spec has another series span; an import keeps the stored one.")
    if lost := _edits(stored, settings):
        notes.append(
            f"At a review: the domain spec differs from the stored model in {', '.join(lost)}; "
            "those edits are then lost, as in JDemetra+'s concurrent refresh."
        )
    return stored, settings


def _edits(stored: Translation, settings: Translation) -> list[str]:
    """What was set for the series alone, after it got its domain spec."""
    model, domain = stored.spec, settings.spec
    lost = [name for name in _SETTINGS if getattr(model, name) != getattr(domain, name)]
    known = {regressor.name for regressor in domain.regressors}
    differs = {
        "regressors": any(regressor.name not in known for regressor in model.regressors),
        "calendar": model.calendar and model.calendar != domain.calendar,
        "trading_days": model.trading_days != "none"
        and domain.trading_days not in ("auto", model.trading_days),
        "x11": model.x11
        and domain.x11
        and replace(model.x11, left_in=()) != replace(domain.x11, left_in=()),
        "seats": model.seats != domain.seats,
    }
    return lost + [name for name, different in differs.items() if different]


def _heading(title: str) -> str:
    return " * ".join(line.strip() for line in title.splitlines())


def _failed(file: str, key: str, title: str, error: object) -> Item:
    name, reason = " ".join(title.split()), str(error)
    return Item(
        processing=file,
        key=key,
        name=name,
        heading=_heading(title),
        notes=(reason,),
        failure=reason,
    )
