"""A series or a variable: as the workspace holds it, or from the file that it links to."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from urllib.parse import parse_qsl
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from amb.io import ReadOptions, Table, read_table
from amb.limits import MAX_OBSERVATIONS
from amb.programs.jdemetra.archive import files_below
from amb.programs.jdemetra.keys import integer
from amb.series.dates import dates_of, period_index
from tramo import InputError, Span
from tramo.arrays import Array
from tramo.errors import require_choice
from tramo.span import PERIODS

_SEPARATORS = {"SEMICOLON": ";", "COMMA": ",", "TAB": "tab", "SPACE": "space"}
_PERIODS = {"Monthly": 12, "BiMonthly": 6, "Quarterly": 4, "QuadriMonthly": 3, "HalfYearly": 2}
_AGGREGATES = {
    "Sum": lambda rows: rows.sum(axis=1),
    "Average": lambda rows: rows.mean(axis=1),
    "First": lambda rows: rows[:, 0],
    "Last": lambda rows: rows[:, -1],
    "Min": lambda rows: rows.min(axis=1),
    "Max": lambda rows: rows.max(axis=1),
}


@dataclass(frozen=True, eq=False)
class Values:
    values: Array
    span: Span

    def series(self, name: str) -> "pd.Series[float]":
        return pd.Series(self.values, period_index(self.span), name=name)

    def trimmed(self) -> "Values":
        if not len(known := np.flatnonzero(~np.isnan(self.values))):
            raise InputError("It has no values.")
        first, stop = int(known[0]), int(known[-1]) + 1
        return Values(self.values[first:stop], self.span.extended(stop - self.span.length, -first))

    def aggregated(self, period: int, how: str) -> "Values":
        """To `period` periods a year; only whole ones count."""
        if period == self.span.period:
            return self
        size, rest = divmod(self.span.period, period)
        if rest or how not in _AGGREGATES:
            raise InputError(f"It has {self.span.period} periods a year, and {period} are needed.")
        skipped = -self.span.start % size
        count = max(self.span.length - skipped, 0) // size
        rows = self.values[skipped : skipped + count * size].reshape(count, size)
        start = (self.span.start + skipped) // size
        return Values(_AGGREGATES[how](rows), Span(period, start, count))


def embedded(element: Element | None) -> Values | None:
    """From a `ts` or a `tsdata`; None if it holds no data."""
    if element is None or not (text := element.findtext("data", "").strip()):
        return None
    period, year, place = (
        integer(element.findtext(tag), tag) for tag in ("freq", "firstYear", "firstPeriod")
    )
    require_choice("The number of periods a year", period, PERIODS)
    if not (1000 <= year <= 3000 and 1 <= place <= period):
        raise InputError(f"It starts in period {place} of the year {year}, which cannot be.")
    if len(words := text.split(maxsplit=MAX_OBSERVATIONS)) > MAX_OBSERVATIONS:
        raise InputError(f"It has more than the limit of {MAX_OBSERVATIONS:,} periods.")
    try:
        values = np.array(words, dtype=float)
    except ValueError as error:
        raise InputError(f"Its data are not all numbers: {error!s:.90}.") from None
    return Values(values, Span(period, year * period + place - 1, len(values))).trimmed()


def link_of(ts: Element) -> str:
    found = {entry.get("name"): entry.get("value", "") for entry in ts.iter("property")}
    return found.get("@id") or found.get("tsmoniker.id") or ts.get("identifier", "")


@dataclass
class Sources:
    """The files in the user's folder of data. A link gives only the name to look for."""

    folder: Path | None
    _files: dict[str, list[Path]] = field(default_factory=dict)
    _tables: dict[tuple[Path, ReadOptions], Table | InputError] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.folder and not self.folder.is_dir():
            raise InputError(f"The data must be in a folder, and {self.folder} is none.")
        for file in files_below(self.folder) if self.folder else ():
            self._files.setdefault(file.name.lower(), []).append(file)

    @property
    def paths(self) -> list[Path]:
        return [path for path, _ in self._tables]

    def values(
        self, stored: Values | None, link: str, name: str, notes: list[str] | None
    ) -> Values:
        """From the folder if it has the linked file, and otherwise `stored`."""
        parts = re.fullmatch(
            r"demetra://tsprovider/(\w+)/\d+/SERIES\?([^#]*)#(.*)", link, re.DOTALL
        )
        settings = dict(parse_qsl(f"{parts[2]}&{parts[3]}")) if parts else {}
        file = PureWindowsPath(settings.get("file", "")).name
        found = self._files.get(file.lower(), [])
        if not parts or parts[1] not in ("Txt", "XCLPRVDR"):
            lack = "it has no link to a text or Excel file"
        elif not self.folder:
            lack = f"it links to {file!r}: name the folder of that file with data= or --data"
        elif not found:
            lack = f"{self.folder} has no file {file!r}"
        elif len(found) > 1:
            raise InputError(f"{self.folder} holds {len(found)} files named {file!r}; keep one.")
        else:
            return self._from_file(found[0], settings, name, stored, notes)
        if stored is None:
            raise InputError(f"The workspace holds no data for it, and {lack}.")
        if self.folder and notes is not None:
            notes.append(f"The data are those in the workspace, since {lack}.")
        return stored

    def _from_file(
        self,
        path: Path,
        settings: dict[str, str],
        name: str,
        stored: Values | None,
        notes: list[str] | None,
    ) -> Values:
        table = self._table(path, settings)
        title = _title(list(table.frame.columns), settings, name, path)
        if title in table.problems:
            raise InputError(f"{path.name}, {title!r}: {table.problems[title]}")
        dates = dates_of(table.frame.index)
        span = Span(dates.period, int(dates.ordinals[0]), len(dates.ordinals))
        found = Values(table.frame[title].to_numpy(float), span).trimmed()
        period = _PERIODS.get(settings.get("frequency", ""), (stored or found).span.period)
        found = found.aggregated(period, settings.get("aggregationType", "None")).trimmed()
        if notes is not None:
            notes.append(f"The data, {found.span}, are the column {title!r} of {path.name}.")
        return found

    def _table(self, path: Path, settings: dict[str, str]) -> Table:
        options = ReadOptions(
            sheet=settings.get("sheetName"),
            separator=_SEPARATORS.get(settings.get("delimiter", "")),
        )
        order = "".join(dict.fromkeys(re.findall("[dmy]", settings.get("datePattern", "").lower())))
        if order in ("dmy", "mdy"):
            options = replace(options, date_order=order)
        if (path, options) not in self._tables:
            try:
                self._tables[path, options] = read_table(path, options)
            except InputError as error:
                self._tables[path, options] = error
        if isinstance(table := self._tables[path, options], InputError):
            raise InputError(str(table))
        return table


def _title(titles: list[str], settings: dict[str, str], name: str, path: Path) -> str:
    """A text file's link counts columns. The title goes first, since columns come and go."""
    wanted = settings.get("seriesName") or name.removesuffix(" (frozen)").rpartition("\n")[2]
    for title in titles:
        if title.split() == wanted.split():
            return title
    if "seriesName" not in settings:
        place = integer(settings.get("seriesIndex"), "The link's seriesIndex")
        if 0 <= place < len(titles):
            return titles[place]
    raise InputError(f"{path.name} has no column {wanted!r}.")
