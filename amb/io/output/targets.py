"""Where output goes: checked beforehand, written under a temporary name, then renamed."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from tramo.errors import InputError

PathLike = str | os.PathLike[str]


def check_targets(paths: Iterable[PathLike], *, protect: Iterable[PathLike] = ()) -> None:
    """Refuses paths that cannot be written or that are one of the inputs in `protect`.

    Nothing is created, so a command can call this before it starts its work.
    """
    inputs = [source for source in protect if os.path.exists(source)]
    for path in map(Path, paths):
        # Resolved, since "new/../input.csv" leads to the input once the folder "new" is made.
        real = Path(os.path.realpath(path))
        if os.path.exists(real):
            for source in inputs:
                if os.path.samefile(real, source):
                    raise InputError(
                        f"Writing {path} would overwrite the input {source}. "
                        "Choose another place for the output."
                    )
            if not real.is_file():
                raise InputError(f"Cannot write {path}: it is a folder or a device, not a file.")
        folder = next(parent for parent in real.parents if os.path.exists(parent))
        if not folder.is_dir():
            raise InputError(f"Cannot write {path}: {folder} is a file, not a folder.")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"Cannot write {path}: no permission to write in {folder}.")


@contextmanager
def replacing(paths: Sequence[Path], *, protect: Iterable[PathLike] = ()) -> Iterator[list[Path]]:
    """Gives a temporary path for each of `paths`, and renames them once all are written."""
    check_targets(paths, protect=protect)
    drafts = [_beside(path, "tmp") for path in paths]
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield drafts
        for draft, path in zip(drafts, paths, strict=True):
            with draft.open("rb+") as file:
                os.fsync(file.fileno())  # some file systems report a full disk only now
            if path.exists():
                shutil.copymode(path, draft)  # unpublished figures stay as private as they were
        _rename_all(drafts, paths)
    except OSError as error:
        where = paths[0] if len(paths) == 1 else f"in {paths[0].parent}"
        raise InputError(f"Cannot write {where}: {error.strerror or error}.") from error
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(f".amb-{secrets.token_hex(8)}.{suffix}")


def _rename_all(drafts: Sequence[Path], paths: Sequence[Path]) -> None:
    """Windows does not replace a file that is open, so the old files are kept until the end."""
    olds: dict[Path, Path] = {}
    done = []
    try:
        for draft, path in zip(drafts, paths, strict=True):
            if paths[1:] and os.path.lexists(path):
                olds[path] = _beside(path, "old")
                _keep(path, olds[path])
            os.replace(draft, path)
            done.append(path)
    except BaseException as error:
        stuck = [each for each in done if not _put_back(each, olds.get(each))]
        left = [f"{each} is new (the old one: {olds.pop(each, 'none')})" for each in stuck]
        if not isinstance(error, OSError):
            raise
        advice = " If it is open in Excel or another program, close it and try again."
        state = f"Not all could be undone: {'; '.join(left)}." if left else "No file was changed."
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}."
            f"{advice * isinstance(error, PermissionError)} {state}"
        ) from error
    finally:
        for old in olds.values():
            with suppress(OSError):
                old.unlink()


def _keep(path: Path, copy: Path) -> None:
    """The file stays in place meanwhile, so that no crash leaves its name empty."""
    if os.name != "nt":  # on Windows, a link to an open file may be impossible to remove
        with suppress(OSError, NotImplementedError):  # some file systems have no links
            os.link(path, copy, follow_symlinks=False)
            return
    shutil.copy2(path, copy, follow_symlinks=False)


def _put_back(path: Path, old: Path | None) -> bool:
    try:
        if old is None:
            path.unlink()
        else:
            os.replace(old, path)
    except OSError:
        return False
    return True


def write_text(path: PathLike, text: str, *, protect: Iterable[PathLike] = ()) -> Path:
    """Writes `text` as UTF-8, whole or not at all, and never over a file in `protect`."""
    with replacing([Path(path)], protect=protect) as (draft,):
        draft.write_text(text, encoding="utf-8", newline="")
    return Path(path)
