"""The options that settle how an ambiguous file is read."""

import codecs
from dataclasses import dataclass

from tramo.errors import InputError, require_choice
from tramo.span import MONTH_CODES

LAYOUTS = ("columns", "rows", "long", "grid")
DATE_ORDERS = ("dmy", "mdy", "ymd")
MONTHS_IN = {"M": 1, "2M": 2, "Q": 3, "4M": 4, "6M": 6} | {f"Q-{end}": 3 for end in MONTH_CODES}

_WORDS = {
    "separator": {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"},
    "decimal": {"point": ".", "dot": ".", "comma": ","},
    "frequency": {"monthly": "M", "quarterly": "Q"} | {key.lower(): key for key in MONTHS_IN},
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a file; whatever is None is found from the file. `read` explains each."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    layout: str | None = None
    date_column: str | int | None = None
    value_column: str | int | None = None
    frequency: str | None = None
    missing: str | None = None

    def __post_init__(self) -> None:
        for name, words in _WORDS.items():
            value = getattr(self, name)
            object.__setattr__(self, name, words.get(str(value).lower(), value))
        for name, choices in (
            ("decimal", (".", ",")),
            ("date_order", DATE_ORDERS),
            ("layout", LAYOUTS),
            ("frequency", tuple(MONTHS_IN)),
        ):
            if getattr(self, name) is not None:
                require_choice(name, getattr(self, name), choices)
        mark = self.separator
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise InputError(f"separator must be one character, 'tab' or 'space'; got {mark!r}.")
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"encoding must be a name such as 'utf-8' or 'cp1252'; got {self.encoding!r}."
                ) from None


def option(name: str, *values: str) -> str:
    """Names an option for Python and the command line alike: "decimal (--decimal) to ','"."""
    choices = " to " + " or ".join(map(repr, values)) if values else ""
    return f"{name} (--{name.replace('_', '-')}){choices}"
