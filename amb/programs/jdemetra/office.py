"""A whole workspace as amb's tables: one for each processing and frequency."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from amb.io import safe_file_name
from amb.production.panel import Panel, panel_of
from amb.programs.jdemetra.archive import Archive, opened
from amb.programs.jdemetra.cruncher.stored import Form, Stored, plain, stored_output
from amb.programs.jdemetra.data import Sources
from amb.programs.jdemetra.reading import Item, items_in, labels_of
from amb.series.dates import dates_of
from amb.settings.plan import ANNUAL_TOTALS, Plan
from amb.settings.spec import Spec
from tramo.errors import InputError

_FREQUENCIES = {
    12: "monthly",
    6: "two-monthly",
    4: "quarterly",
    3: "four-monthly",
    2: "half-yearly",
}


@dataclass(frozen=True, eq=False)
class Group:
    """The series of one processing and frequency, by the names that they get in amb."""

    name: str  # safe for a file or a folder
    items: dict[str, Item]
    stored: Stored | None  # the cruncher's output

    def panel(self, among: Container[str] | None = None) -> Panel:
        names = [name for name in self.items if among is None or name in among]
        return panel_of(pd.DataFrame({name: self.items[name].y for name in names}))

    def plan(self, specs: Mapping[str, Spec]) -> Plan:
        """With the commonest of `specs` as the default, and each series' benchmarking."""
        default = Counter(specs.values()).most_common(1)[0][0]
        totals = {
            n: {ANNUAL_TOTALS: x.annual_totals} for n, x in self.items.items() if x.annual_totals
        }
        own = {name: spec for name, spec in specs.items() if spec != default}
        return Plan(default=default, overrides=totals).with_specs(own)

    def form(self, like: Form | None) -> Form:
        """For the cruncher's files: as `like`, or else as the stored output."""
        form = like or (self.stored.form if self.stored else Form())
        own = {
            plain(name): form.headings.get(plain(x.name), x.heading)
            for name, x in self.items.items()
        }
        return replace(form, headings=own)


@dataclass(frozen=True, eq=False)
class Office:
    groups: list[Group]
    unread: list[Item]
    inputs: list[Path]  # files that must not be written over
    notes: list[str]

    @property
    def description(self) -> str:
        count = sum(len(group.items) for group in self.groups)
        names = [group.name for group in self.groups]
        tables = (
            ", ".join(names) if len(names) <= 3 else f"{len(names)} processings and frequencies"
        )
        return f"{count:,} series in {tables}"


def read_office(path: Path, data: Path | None) -> Office:
    sources, notes = Sources(data), list[str]()
    with opened(path) as archive:
        items = items_in(archive, sources)
        groups = list(_groups([item for item in items if not item.failure], archive, notes))
    unread = [item for item in items if item.failure]
    if not groups:
        reasons = [f"{item.processing}/{item.key}: {item.failure}" for item in unread[:10]]
        raise InputError("\n".join([f"{path} holds no series that can be read.", *reasons]))
    return Office(groups, unread, [path, *archive.paths, *sources.paths], notes)


def _groups(items: list[Item], archive: Archive, notes: list[str]) -> Iterator[Group]:
    found: dict[str, dict[int, list[Item]]] = {}
    for item in items:
        period = dates_of(item.y.index[:1]).period
        found.setdefault(item.processing, {}).setdefault(period, []).append(item)
    taken, labels = set[str](), labels_of(archive)
    for processing, by_period in found.items():
        stored = _stored(archive, [labels.get(processing, processing), processing], notes)
        for period, own in by_period.items():
            name = processing if len(by_period) == 1 else f"{processing}-{_FREQUENCIES[period]}"
            simple = name.lower().replace(" ", "_")
            if safe_file_name(simple) != simple or simple in taken:
                name = safe_file_name(f"{name}-{len(taken) + 1}")
            taken.add(name.lower().replace(" ", "_"))
            yield Group(name, _named(own), stored)


def _named(items: list[Item]) -> dict[str, Item]:
    """As in the data's file, so without " (frozen)"; a name that repeats gets its key."""
    names = [item.name.removesuffix(" (frozen)") for item in items]
    counts, named = Counter(names), dict[str, Item]()
    for name, item in zip(names, items, strict=True):
        while counts[name] > 1 or name in named:
            name = f"{name} ({item.key})"
        named[name] = item
    return named


def _stored(archive: Archive, folders: list[str], notes: list[str]) -> Stored | None:
    for folder in folders:

        def content(file: str, folder: str = folder) -> bytes | None:
            name = f"Output/{folder}/{file}"
            return archive.content(name) if archive.has(name) else None

        try:
            if stored := stored_output(content):
                return stored
        except InputError as error:
            notes.append(f"The cruncher's output in Output/{folder} is not used. {error}")
    return None
