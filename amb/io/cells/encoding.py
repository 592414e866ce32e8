"""Finds the encoding of a text file."""

import codecs
import re
from contextlib import suppress
from typing import IO

from amb.io.cells import words
from amb.io.options import option
from tramo.errors import InputError

CHUNK = 1 << 22
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1254", "cp1251", "cp1253", "iso8859-2", "cp850", "mac-roman")
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_FOREIGN_WORD = re.compile(rb"(?<![@-\xff])[@-~]{0,40}[\x80-\xff][@-\xff]{0,200}")


def find_encoding(file: IO[bytes], notes: list[str]) -> str:
    """By the byte-order mark; else UTF-8 if it fits; else the likeliest code page, with a note."""
    file.seek(0)
    head = file.read(4096)
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return name
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    while chunk := file.read(CHUNK):
        try:
            decoder.decode(chunk, final=len(chunk) < CHUNK)
        except UnicodeDecodeError:
            if declared := _declared(head):
                return declared
            _check_not_mixed(chunk)
            name = _code_page(list(dict.fromkeys(_FOREIGN_WORD.findall(chunk)))[:2000])
            notes.append(
                f"The text is not UTF-8 and was read as {name}. "
                f"If names look wrong, set {option('encoding')}."
            )
            return name
    return "utf-8"


def _declared(head: bytes) -> str | None:
    """The code page that a PC-Axis file names. Some say UTF-8 and are not."""
    if found := re.search(rb'^CODEPAGE="([\w-]+)";', head, re.MULTILINE):
        with suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            return name if name.startswith(("cp", "iso")) else None
    return None


def _check_not_mixed(chunk: bytes) -> None:
    """A code page would garble the rest of a UTF-8 file for the sake of one stray byte."""
    text = chunk.decode(errors="replace")
    faulty = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) > 4 * faulty > 0:
        around = text[max(text.index("\ufffd") - 20, 0) :][:40]
        raise InputError(
            f"The text is UTF-8 except for a damaged character in {around!r}. "
            f"Correct it, or set {option('encoding')}."
        )


def _code_page(foreign: list[bytes]) -> str:
    """Judges the words alone, since a detector learns nothing from digits."""
    sample = b" ".join(foreign)
    decoded = {name: sample.decode(name, errors="replace") for name in _CODE_PAGES}
    fitting = {name: text for name, text in decoded.items() if "\ufffd" not in text}
    months = {
        name: sum(words.fold(word) in words.MONTHS for word in text.split())
        for name, text in fitting.items()
    }
    best = max(months, key=months.__getitem__)
    mostly_latin = 2 * sum(byte > 127 for byte in sample) <= len(sample) + 2
    if months[best] or (best == "cp1252" and mostly_latin):
        return best

    from charset_normalizer import from_bytes

    # A few words of one byte a letter also pass for East Asian text, but not the reverse.
    cased = all(w.islower() or w.istitle() or w.isupper() for w in decoded["cp1251"].split())
    candidates = ["cp1251", "cp1253"] if cased else _OTHER_SCRIPTS
    guess = from_bytes(sample, cp_isolation=candidates, threshold=1).best()
    return best if guess is None else guess.encoding
