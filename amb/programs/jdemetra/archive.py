"""The files of a workspace, from a folder or a zip, and their XML. Nothing outside is read."""

import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from tramo.errors import InputError, naming

MAX_FILE_BYTES, MAX_TOTAL_BYTES = 200_000_000, 1_000_000_000  # unpacked
MAX_DEPTH, MAX_ELEMENTS = 50, 5_000_000  # of one file
MAX_FILES = 20_000
INDEX_ROOT, OLD_INDEX_ROOT = "demetraGenericWorkspace", "demetraWorkspace"
_UNREADABLE = (OSError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


@dataclass
class Archive:
    """`files` opens each file below the workspace's folder, by its path there in lower case."""

    index: Element
    files: dict[str, Callable[[], IO[bytes]]]
    paths: list[Path] = field(default_factory=list)  # of these files, unless they are zipped
    room: int = MAX_TOTAL_BYTES

    def has(self, name: str) -> bool:
        return name.lower() in self.files

    def content(self, name: str) -> bytes:
        with naming(name):
            if not self.has(name):
                raise InputError("The workspace's folder has no such file.")
            content = _read(self.files[name.lower()])
            self.room -= len(content)
            if self.room < 0:
                raise InputError(f"The workspace exceeds the limit of {MAX_TOTAL_BYTES:,} bytes.")
        return content

    def xml(self, name: str) -> Element:
        content = self.content(name)
        with naming(name):
            return parsed(content)


def is_workspace(path: Path) -> bool:
    """Whether a file is meant as one. Other XML and zip files may be tables."""
    try:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as zipped:
                return bool(_homes(name.lower() for name in zipped.namelist()))
        if path.suffix.lower() == ".xml" and path.is_file():
            with path.open("rb") as file:
                start = file.read(4096).replace(b"\0", b"")
            return path.with_suffix("").is_dir() or b"ec/tss." in start or b"demetra" in start
    except _UNREADABLE:
        pass  # whoever reads it will say why
    return False


@contextmanager
def opened(path: Path) -> Iterator[Archive]:
    """The workspace whose index is `path`, or the only one in that zip."""
    with naming(path):
        if path.suffix.lower() != ".zip":
            index, folder = _index(content_of(path)), path.with_suffix("")
            if not folder.is_dir():
                raise InputError(f"Its folder {folder.name!r} must stand beside it.")
            found = files_below(folder)
            names = (file.relative_to(folder).as_posix().lower() for file in found)
            yield Archive(index, dict(zip(names, map(_opener, found), strict=True)), found)
            return
        try:
            zipped = zipfile.ZipFile(path)
        except _UNREADABLE as error:
            raise InputError(f"Cannot open the zip: {error}.") from None
        with zipped:
            yield _in_zip(zipped)


def files_below(folder: Path) -> list[Path]:
    """Without those that a link takes from elsewhere."""
    root, found = folder.resolve(), list[Path]()
    for place, _, names in os.walk(folder):
        files = (Path(place, name) for name in sorted(names))
        found += [file for file in files if file.is_file() and root in file.resolve().parents]
        if len(found) > MAX_FILES:
            raise InputError(f"{folder} holds more than the limit of {MAX_FILES:,} files.")
    return found


def content_of(path: Path) -> bytes:
    return _read(_opener(path))


def _opener(path: Path) -> Callable[[], IO[bytes]]:
    return lambda: path.open("rb")


def _homes(names: Iterable[str]) -> set[str]:
    """The folders of workspaces among the names in a zip."""
    folders = (PurePosixPath(name.replace("\\", "/")).parent for name in names)
    own = ("saprocessing", "x13doc", "tramoseatsdoc")
    return {str(x.parent) for x in folders if x.name in own and x.parts[0] != "__macosx"}


def _in_zip(zipped: zipfile.ZipFile) -> Archive:
    if len(zipped.infolist()) > MAX_FILES:
        raise InputError(f"The zip holds more than the limit of {MAX_FILES:,} files.")

    def opener(entry: zipfile.ZipInfo) -> Callable[[], IO[bytes]]:
        return lambda: zipped.open(entry)

    files = {e.filename.replace("\\", "/").lower(): opener(e) for e in zipped.infolist()}
    indexes = sorted(f"{home}.xml" for home in _homes(files) if f"{home}.xml" in files)
    if len(indexes) != 1:
        found = f"{len(indexes)}: {', '.join(indexes[:5])}" if indexes else "none"
        raise InputError(
            f"The zip must hold one workspace, NAME.xml beside a folder NAME; it has {found}."
        )
    prefix = indexes[0].removesuffix(".xml") + "/"
    own = {name.removeprefix(prefix): x for name, x in files.items() if name.startswith(prefix)}
    return Archive(_index(_read(files[indexes[0]])), own)


def _read(open_file: Callable[[], IO[bytes]]) -> bytes:
    try:
        with open_file() as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except _UNREADABLE as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read the file: {reason}.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES:,} bytes.")
    return content


def _index(content: bytes) -> Element:
    root = parsed(content)
    if root.tag == OLD_INDEX_ROOT:
        raise InputError(
            "This workspace has the old format of Demetra+. Open it in JDemetra+ 2.2 and save it "
            "under a new name."
        )
    if root.tag != INDEX_ROOT:
        raise InputError(
            f"This is not the index of a JDemetra+ workspace: its root is <{root.tag:.60}>. Give "
            "the file NAME.xml that stands beside the workspace's folder NAME."
        )
    return root


def parsed(content: bytes) -> Element:
    """Elements by their local names. A document type, which entities need, is refused."""
    builder, parser, depth, count = TreeBuilder(), expat.ParserCreate(), 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            raise InputError(
                f"The XML exceeds the limit of {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements."
            )
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_: object) -> None:
        raise InputError("The XML has a DOCTYPE. JDemetra+ writes none, and amb reads no entities.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    try:
        parser.Parse(content, True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"The XML is damaged: {error}.") from None
    return builder.close()
