"""Keeps users' text from becoming a formula or a path."""

import hashlib
import re

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_MAX_NAME_BYTES = 120


def defuse(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def restore(text: str) -> str:
    """Undoes `defuse`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def safe_file_name(name: object) -> str:
    """A file name, without suffix, that stays in its folder on every system.

    A name that had to change, or has capitals, ends in a digest of the original, so that two
    series never share a file, even where the file system ignores case.
    """
    text = str(name)
    safe = re.sub(r"[^\w.-]+", "_", text).strip("._-")
    safe = safe.encode()[:_MAX_NAME_BYTES].decode(errors="ignore")
    if _DEVICE.match(safe) or not safe:
        safe = f"series_{safe}".rstrip("_")
    if safe == text == text.lower():
        return safe
    return f"{safe}-{hashlib.sha256(text.encode(errors='backslashreplace')).hexdigest()[:8]}"
