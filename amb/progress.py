"""A progress bar for long jobs, shown only where a person is watching."""

import multiprocessing
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from time import monotonic
from typing import TypeVar

T = TypeVar("T")
Progress = bool | Callable[[int, int | None], object]  # a function gets the count and the total

PATIENCE = 0.5  # seconds; a job that ends sooner shows no bar, and rich is never imported


def track(
    items: Iterable[T], description: str, *, total: int | None = None, progress: Progress = True
) -> Iterator[T]:
    """Yields `items`, with a bar on standard error if that is a terminal, or in a notebook.

    Of nested loops, give `progress` to one only.
    """
    if total is None and isinstance(items, Sized):
        total = len(items)
    remaining, started = iter(items), monotonic()
    watched = progress and not callable(progress) and _watched()
    for done, item in enumerate(remaining, 1):
        yield item
        if callable(progress):
            progress(done, total)
        elif watched and done != total and monotonic() - started >= PATIENCE:
            yield from _with_bar(remaining, description, done, total)


def _watched() -> bool:
    if multiprocessing.current_process().daemon:  # the bars of workers would garble one another
        return False
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _with_bar(items: Iterator[T], description: str, done: int, total: int | None) -> Iterator[T]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)
