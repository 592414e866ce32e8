"""Opens a path, standard input or a file object, and unpacks it within the limit."""

import gzip
import os
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from amb.io.cells.encoding import CHUNK
from amb.io.cells.kinds import HEAD_BYTES, kind_of
from amb.io.output.targets import PathLike
from amb.limits import MAX_BYTES
from tramo.errors import InputError, suggestion

Source = PathLike | IO[bytes] | IO[str]

_MOST_PACKING = 1032  # the ratio that deflate cannot pass
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


@contextmanager
def opened(source: Source) -> Iterator[tuple[IO[bytes], str]]:
    """A seekable file on disk, and its kind."""
    with ExitStack() as stack:
        try:
            file = _unpacked(_open(source, stack), stack)
            file.seek(0)
            head = file.read(HEAD_BYTES)
            file.seek(0)
        except InputError:
            raise
        except (OSError, *_DAMAGE) as error:
            raise InputError(
                f"Cannot read the file: {getattr(error, 'strerror', None) or error}."
            ) from None
        yield file, kind_of(head)


def _open(source: Source, stack: ExitStack) -> IO[bytes]:
    if hasattr(source, "read"):
        return _copied(source, stack)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"The source must be a path, '-' or an open file; got {type(source).__name__}."
        )
    if os.fspath(source) == "-":
        return _copied(getattr(sys.stdin, "buffer", sys.stdin), stack)
    path = Path(os.path.expanduser(source))
    if not os.path.exists(path):
        nearby = os.listdir(path.parent) if os.path.isdir(path.parent) else []
        raise InputError(f"There is no such file.{suggestion(path.name, nearby[:2000])}")
    file = stack.enter_context(path.open("rb"))
    about = os.fstat(file.fileno())
    _check_bytes(about.st_size)
    return file if stat.S_ISREG(about.st_mode) else _copied(file, stack)


def _copied(stream: Any, stack: ExitStack) -> IO[bytes]:
    file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    while chunk := stream.read(CHUNK):
        file.write(chunk.encode() if isinstance(chunk, str) else chunk)
        _check_bytes(file.tell())
    return file


def _unpacked(file: IO[bytes], stack: ExitStack) -> IO[bytes]:
    """The content of a gzip file, or of a zip archive of one file; a workbook stays packed."""
    file.seek(0)
    head = file.read(4)
    file.seek(0)
    if head.startswith(b"\x1f\x8b"):
        return _copied(_gunzipped(file), stack)
    if head != b"PK\3\4":
        return file
    with zipfile.ZipFile(file) as archive:
        members = [m for m in archive.infolist() if not m.is_dir() and "__MACOSX" not in m.filename]
        _check_bytes(sum(member.file_size for member in members))
        if len(members) == 1:
            return _copied(archive.open(members[0]), stack)
    if any(member.filename.startswith(("word/", "ppt/")) for member in members):
        raise InputError(
            "The file is a Word or PowerPoint document. Save its table as CSV or xlsx."
        )
    if not any(member.filename.endswith(".xml") for member in members):
        raise InputError(f"The archive holds {len(members)} files. Unpack it and name one.")
    return file


def _gunzipped(file: IO[bytes]) -> gzip.GzipFile:
    """A file past the limit is refused without being written out, which would take far longer."""
    packed = file.seek(-4, os.SEEK_END)
    stated = int.from_bytes(file.read(4), "little")  # the last member's size, modulo 4 GiB
    file.seek(0)
    if MAX_BYTES < stated <= packed * _MOST_PACKING:
        raise InputError(
            f"The file holds more than the limit of {MAX_BYTES:,} bytes, unpacked, or it is cut "
            "short. Split it, or download it again."
        )
    unpacked = gzip.GzipFile(fileobj=file, mode="rb")
    if not 2 * packed <= stated <= 50 * packed:  # unlike a table packed in one piece
        while unpacked.read(1 << 18):
            _check_bytes(unpacked.tell())
        unpacked.rewind()
    return unpacked


def _check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds more than the limit of {MAX_BYTES:,} bytes, unpacked. Split it."
        )
