"""The grammar of a spec file: `spec { argument = value ... }`, with the line of every piece."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from amb.series.observed import LARGEST
from tramo.errors import InputError, suggestion
from tramo.span import MONTH_CODES

MAX_TOKENS = 2_000_000  # in one file; they take about 200 MB
MONTHS = tuple(code.lower() for code in MONTH_CODES)
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
# X-13 takes the year 49 as it is. amb counts such years from 1900, and prints them short again.
SHORT_YEARS = 1900

_TOKEN = re.compile(
    r"""\s+|\#.*
    | (?P<text>"[^"]*"|'[^']*')
    | (?P<word>[A-Za-z]\w{0,40}\s{0,9}\[[^][]{0,20}\](?:/[\w./]{0,20})?|[^\s{}()\[\],="'\#]+)
    | (?P<mark>.)""",
    re.VERBOSE,
)
_PIECE = re.compile(r"""[^\s{}()\[\],="'#]+|#[^\r\n]*|"[^"\r\n]*"|\S""")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
_DATE = re.compile(r"([1-9]\d{0,3})\.(\d\d?|[a-z]{3})", re.ASCII)


class Token(NamedTuple):
    kind: str  # "word", "text" (it was quoted), or the mark itself
    text: str
    line: int


def to_number(text: str) -> float | None:
    """None unless `text` is a number as Fortran writes them, and within `LARGEST`."""
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        return None
    number = float(text.lower().replace("d", "e"))
    return number if abs(number) <= LARGEST else None


def full_year(year: int) -> int:
    return year + SHORT_YEARS * (year < 1000)


def periods_by_name(period: int) -> dict[str, int]:
    """The months or quarters, from 1."""
    return {
        12: {name: at % 12 + 1 for at, name in enumerate([*MONTHS, *_MONTH_NAMES.split()])},
        4: {f"q{quarter}": quarter for quarter in range(1, 5)},
    }.get(period, {"1": 1})


def shown(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


@dataclass(frozen=True)
class Argument:
    """One `name = value`. Its methods read the value, and refuse it by name and line."""

    spec: str
    name: str
    line: int
    tokens: list[Token]

    def error(self, problem: str, at: Token | None = None) -> InputError:
        return InputError(
            f"Line {at.line if at else self.line}, {self.spec}{{{self.name}}}: {problem}"
        )

    def entries(self) -> list[Token | None]:
        """The entries of a list, or the one value; None where commas leave a place empty."""
        tokens = self.tokens
        if tokens[0].kind == "(" and tokens[-1].kind == ")":
            tokens = tokens[1:-1]
        elif len(tokens) > 1:
            raise self.error(
                f"{shown(tokens[1].text)} follows the value; a list needs both its parentheses, "
                "and an argument its '='.",
                tokens[1],
            )
        entries: list[Token | None] = []
        after_comma = True
        for token in tokens:
            if token.kind not in ("word", "text", ","):
                raise self.error(f"{shown(token.text)} cannot stand in a list.", token)
            if token.kind != ",":
                entries.append(token)
            elif after_comma:
                entries.append(None)
            after_comma = token.kind == ","
        return [*entries, None] if tokens and after_comma else entries

    def values(self) -> list[Token]:
        entries = self.entries()
        values = [entry for entry in entries if entry]
        if len(values) < len(entries):
            raise self.error("a comma leaves a place in the list empty.")
        return values

    def one(self) -> Token:
        values = self.values()
        if len(values) != 1:
            raise self.error(f"it takes one value, not {len(values)}.")
        return values[0]

    def pair(self) -> list[Token | None]:
        if len(entries := self.entries()) != 2:
            raise self.error("it takes two values, as (a, b); one may be left empty, as (a, ).")
        return entries

    def word(self, choices: Collection[str], token: Token | None = None) -> str:
        token = token or self.one()
        if (word := token.text.lower()) not in choices:
            raise self.error(
                f"{shown(token.text)} is not supported; amb takes {', '.join(choices)}."
                + ("" if word.isdigit() else suggestion(word[:40], choices)),
                token,
            )
        return word

    def words(self, choices: Collection[str]) -> list[str]:
        return [self.word(choices, token) for token in self.values()]

    def number(self, token: Token | None = None) -> float:
        token = token or self.one()
        if (number := to_number(token.text)) is None:
            raise self.error(f"{shown(token.text)} is not a number.", token)
        return number

    def whole(self, least: int, most: int, token: Token | None = None) -> int:
        number = self.number(token)
        if not (number.is_integer() and least <= number <= most):
            raise self.error(f"{number:g} must be a whole number from {least} to {most}.", token)
        return int(number)

    def date(self, period: int, token: Token | None = None) -> int:
        """The ordinal of a date such as 1990.3 or 1990.mar."""
        token = token or self.one()
        if found := _DATE.fullmatch(token.text.lower()):
            year, place = full_year(int(found[1])), found[2]
            if period == 12 and place in MONTHS:
                return year * 12 + MONTHS.index(place)
            if place.isdigit() and 1 <= int(place) <= period:
                return year * period + int(place) - 1
        raise self.error(
            f"{shown(token.text)} is no date of a series with {period} periods a year; write the "
            "year and the period, as 1990.1.",
            token,
        )

    def coefficients(self, count: int) -> list[tuple[float, bool] | None]:
        """`count` values, each with whether an f fixes it; None for one that is left empty."""
        entries = self.entries()
        if len(entries) != count:
            raise self.error(f"it lists {len(entries)} values for {count} coefficients.")
        return [entry and self._coefficient(entry) for entry in entries]

    def _coefficient(self, token: Token) -> tuple[float, bool]:
        text = token.text.lower()
        bare = text[:-1] if text.endswith(("f", "e")) else text
        return self.number(token._replace(text=bare)), text.endswith("f")


@dataclass(frozen=True)
class Block:
    """One spec of a file. One that the file lacks has the line 0, and is false."""

    name: str
    line: int = 0
    arguments: dict[str, Argument] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.line > 0

    def get(self, name: str) -> Argument | None:
        return self.arguments.get(name)

    def word(self, name: str, choices: Collection[str], default: str) -> str:
        return self.arguments[name].word(choices) if name in self.arguments else default

    def says_yes(self, name: str, default: str = "no") -> bool:
        return self.word(name, ("yes", "no"), default) == "yes"

    def error(self, problem: str) -> InputError:
        return InputError(f"Line {self.line}, {self.name}: {problem}")


class Blocks(dict[str, Block]):
    """The specs of a file by name."""

    def __missing__(self, name: str) -> Block:
        return Block(name)


def parse(text: str) -> Blocks:
    tokens, blocks, at = list(tokens_of(text)), Blocks(), 0
    while at < len(tokens):
        head = tokens[at]
        if head.kind != "word" or not _is(tokens, at + 1, "{") or len(head.text) > 40:
            raise InputError(
                f"Line {head.line}: expected a spec such as series{{...}}, not {shown(head.text)}."
            )
        block = Block(head.text.lower(), head.line)
        if block.name in blocks:
            raise block.error(f"this spec stands in line {blocks[block.name].line} already.")
        blocks[block.name] = block
        at = _fill(block, tokens, at + 2)
    return blocks


def _fill(block: Block, tokens: list[Token], at: int) -> int:
    """Reads arguments from `at` on, and returns the place after the closing brace."""
    argument = None
    while not _is(tokens, at, "}"):
        if at == len(tokens) or _is(tokens, at + 1, "{"):
            raise block.error("its closing brace is missing.")
        token = tokens[at]
        if token.kind == "word" and _is(tokens, at + 1, "="):
            argument = Argument(block.name, token.text.lower()[:40], token.line, [])
            if argument.name in block.arguments:
                raise argument.error("it is given twice.")
            block.arguments[argument.name] = argument
            at += 1
        elif argument is None:
            raise InputError(f"Line {token.line}: expected name = value, not {shown(token.text)}.")
        else:
            argument.tokens.append(token)
        at += 1
    for argument in block.arguments.values():
        if not argument.tokens:
            raise argument.error("its value is missing.")
    return at + 1


def _is(tokens: list[Token], at: int, mark: str) -> bool:
    return at < len(tokens) and tokens[at].kind == mark


def tokens_of(text: str) -> Iterator[Token]:
    # Counting them takes a tenth of the time of making them.
    if beyond := next(islice(_PIECE.finditer(text), MAX_TOKENS, None), None):
        line = 1 + max(text.count(end, 0, beyond.start()) for end in "\r\n")
        raise InputError(f"Line {line}: the file passes {MAX_TOKENS:,} words and numbers.")
    for line, content in enumerate(re.split(r"\r\n?|\n", text), 1):
        for found in _TOKEN.finditer(content):
            piece, kind = found[0], found.lastgroup
            if kind is None:
                continue
            if kind == "text":
                yield Token(kind, piece[1:-1], line)
            elif kind == "word":
                yield Token(kind, _compact(piece) if "[" in piece else piece, line)
            elif piece in "\"'":
                raise InputError(f"Line {line}: a quotation is not closed on its line.")
            else:
                yield Token(piece, piece, line)


def _compact(word: str) -> str:
    """sincos [ 1 2 ] as sincos[1,2]."""
    name, inside, rest = re.split(r"[][]", word)
    return f"{name.strip()}[{','.join(inside.replace(',', ' ').split())}]{rest}"
