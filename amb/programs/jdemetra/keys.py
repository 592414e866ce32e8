"""An information set, JDemetra+'s tree of named values, which remembers what was looked at."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import TypeVar
from xml.etree.ElementTree import Element

from tramo.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Parameter:
    value: float | None
    fixed: bool


class Keys:
    """The items of a subset. One that is absent reads as empty, and is false."""

    def __init__(self, element: Element | None, path: str = "") -> None:
        items = () if element is None else element.findall("item")
        self._values = {item.get("name", ""): item[0] for item in items if len(item)}
        self._present, self._path = element is not None, path
        self._subsets: dict[str, Keys] = {}
        self._seen: set[str] = set()

    def __bool__(self) -> bool:
        return self._present

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def names(self, pattern: str = ".*") -> list[str]:
        return [name for name in self._values if re.fullmatch(pattern, name, re.DOTALL)]

    def element(self, name: str) -> Element | None:
        self._seen.add(name)
        return self._values.get(name)

    def skip(self, *names: str) -> None:
        """These have no bearing on any figure."""
        self._seen.update(names)

    def subset(self, name: str) -> "Keys":
        if name not in self._subsets:
            self._subsets[name] = Keys(self._values.get(name), f"{self._path}{name}/")
        return self._subsets[name]

    def numbered(self, stem: str) -> list["Keys"]:
        return [self.subset(name) for name in self.names(rf"{stem}\d+")]

    def text(self, name: str, default: str = "") -> str:
        element = self.element(name)
        return default if element is None else "".join(element.itertext()).strip()

    def choice(self, name: str, meanings: Mapping[str, T], default: str) -> T:
        """What the value means, by `meanings`, whose keys are in lower case."""
        if (text := self.text(name, default)).lower() not in meanings:
            raise InputError(f"amb does not know the value {text!r:.60} of {self._path}{name}.")
        return meanings[text.lower()]

    def flag(self, name: str, default: bool = False) -> bool:
        return self.choice(name, {"true": True, "false": False}, str(default))

    def number(self, name: str, default: float = 0.0) -> float:
        return number(self.text(name, str(default)), self._path + name)

    def integer(self, name: str, default: int = 0) -> int:
        return integer(self.text(name, str(default)), self._path + name)

    def words(self, name: str) -> list[str]:
        """Split at spaces alone, since a variable's name can hold a line feed."""
        return [word for word in self.text(name).split(" ") if word.strip()]

    def numbers(self, name: str) -> list[float]:
        return [number(word, self._path + name) for word in self.text(name).split()]

    def parameters(self, name: str) -> list[Parameter]:
        """Of a `param` or a `params`; none if the key is absent."""
        if (element := self.element(name)) is None:
            return []
        found = []
        for entry in [element] if element.tag == "param" else element.findall("coef"):
            text = entry.findtext("value")
            value = None if text is None else number(text, self._path + name)
            fixed = entry.get("type") == "Fixed"
            found.append(Parameter(0.0 if fixed and value is None else value, fixed))
        return found

    def unread(self) -> Iterator[tuple[str, str]]:
        """The path and the text of each value that nothing has looked at."""
        for name, element in self._values.items():
            if name in self._seen:
                continue
            if element.tag == "subset":
                yield from self.subset(name).unread()
            else:
                yield self._path + name, " ".join("".join(element.itertext()).split())[:60]


def number(text: str | None, owner: str) -> float:
    try:
        if math.isfinite(value := float(text or "")):
            return value
    except ValueError:
        pass
    raise InputError(f"{owner} must be a number; got {text!r:.60}.")


def integer(text: str | None, owner: str) -> int:
    if not re.fullmatch(r"\s*[+-]?\d{1,9}\s*", text or ""):
        raise InputError(f"{owner} must be a whole number; got {text!r:.60}.")
    return int(text or "")


def day(text: str | None, owner: str) -> date:
    try:
        return date.fromisoformat((text or "").strip()[:10])
    except ValueError:
        raise InputError(f"{owner} must be a date; got {text!r:.60}.") from None
