"""A spec while it is being translated, and what the translation can look things up in."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from amb.programs.jdemetra.calendars import Calendars
from amb.programs.jdemetra.data import Sources, Values, embedded
from amb.programs.jdemetra.keys import Keys, Parameter, day, integer
from amb.series.effects import Regressor
from tramo import InputError, Span
from tramo.errors import naming


@dataclass
class Context:
    """What the series of a workspace share. Variables go by GROUP.NAME."""

    calendars: Calendars
    variables: dict[str, Element]
    sources: Sources
    damage: list[str]  # why files of calendars or variables could not be read
    _regressors: dict[tuple[str, int, int], Regressor] = field(default_factory=dict)

    def regressor(self, name: str, period: int, lag: int = 0) -> Regressor:
        if name not in self.variables:
            raise InputError(f"The workspace has no variable {name!r}.")
        if (name, period, lag) not in self._regressors:
            with naming(f"The variable {name!r}"):
                found = self._values(self.variables[name]).aggregated(period, "Sum")
            title = " ".join(name.split()) + (f"[{-lag:+d}]" if lag else "")
            start = found.span.label(found.span.start + lag)
            made = Regressor(title, start, period, found.values.tolist())
            self._regressors[name, period, lag] = made
        return self._regressors[name, period, lag]

    def _values(self, variable: Element) -> Values:
        stored, link = embedded(variable.find("tsdata")), variable.findtext("moniker/id", "")
        return self.sources.values(stored, link.strip(), variable.get("name", ""), None)


@dataclass(kw_only=True)
class Draft:
    """`options` are those of `Spec`. `stored` is for a point spec, whose ARMA part is held."""

    context: Context
    span: Span  # of the series, and then of the part that is adjusted
    tramo: bool
    version: int
    stored: bool
    options: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    unassigned: list[str] = field(default_factory=list)  # regressors that stay in what is split

    def add(self, option: str, *entries: object) -> None:
        self.options.setdefault(option, []).extend(entries)

    def put(self, option: str, name: str, value: object) -> None:
        self.options.setdefault(option, {})[name] = value

    def fix(self, names: tuple[str, ...], parameters: list[Parameter]) -> None:
        """Holds those of these coefficients that the user fixed."""
        if not any(parameter.fixed for parameter in parameters):
            return
        if len(parameters) != len(names):
            raise InputError(f"{len(parameters)} coefficients are fixed for {', '.join(names)}.")
        for name, parameter in zip(names, parameters, strict=True):
            if parameter.fixed:
                self.put("coefficients", name, parameter.value)

    def vanishes(self, regressor: Regressor) -> bool:
        """Whether it is 0 all through the series, and not fixed. JDemetra+ then leaves it out."""
        if regressor.name in self.options.get("coefficients", ()):
            return False
        first = self.span.start - self.span.ordinal(regressor.start)
        values = regressor.values[max(first, 0) : max(first + self.span.length, 0)]
        if empty := len(values) == self.span.length and not any(values):
            self.notes.append(f"{regressor.name!r} is 0 all through the series, and is dropped.")
        return empty

    def lacks(self, setting: str, instead: str) -> None:
        self.notes.append(f"amb lacks {setting}; {instead}.")

    def ordinal(self, on: date) -> int:
        return (on.year * 12 + on.month - 1) // self.span.months

    def limit(self, keys: Keys, option: str) -> Span:
        """Sets `option`_from and `option`_until by the key `span`, and gives what they leave."""
        span, element = self.span, keys.element("span")
        if element is None or not len(element):
            return span
        first, last = self._ends(element[0])
        for end, ordinal in (("from", first), ("until", last)):
            if ordinal is not None:
                self.options[f"{option}_{end}"] = span.label(ordinal)
        if element[0].tag in ("last", "excluding") and not self.stored:
            self.lacks(
                f"{option}_from and {option}_until that move with the series",
                "it keeps today's dates",
            )
        start = span.start if first is None else max(first, span.start)
        stop = span.stop if last is None else min(last + 1, span.stop)
        return Span(span.period, start, max(stop - start, 0))

    def _ends(self, selector: Element) -> tuple[int | None, int | None]:
        """The first and the last period. Between dates, only whole periods count."""
        span, kind = self.span, selector.tag
        if kind == "first":
            return None, span.start + integer(selector.text, "A span's length") - 1
        if kind == "last":
            return max(span.stop - integer(selector.text, "A span's length"), span.start), None
        if kind == "excluding":
            head, tail = (integer(selector.findtext(n, "0"), n) for n in ("nfirst", "nlast"))
            head, tail = (n if n >= 0 else -n * span.period for n in (head, tail))
            return span.start + head if head else None, span.stop - 1 - tail if tail else None
        if kind == "all":
            return None, None
        if kind == "none":
            return None, span.start - 1
        texts = [child.text for child in selector] if kind == "between" else [selector.text]
        days = [min(max(day(t, "A span's end"), date(1000, 1, 2)), date(9000, 1, 1)) for t in texts]
        if kind not in ("from", "to", "between") or not days:
            raise InputError(f"amb does not know a span of the kind {kind!r:.40}.")
        first = None if kind == "to" else self.ordinal(days[0] - timedelta(1)) + 1
        return first, None if kind == "from" else self.ordinal(days[-1] + timedelta(1)) - 1
