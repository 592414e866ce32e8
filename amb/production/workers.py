"""Maps a function over many series: here, in worker processes, or on an executor."""

import logging
import multiprocessing
import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent import futures
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits  # type: ignore[import-untyped, unused-ignore]

from amb.engine.bands import require_count
from amb.production.executors import Executor
from amb.production.processes import Processes, can_fork
from amb.progress import track
from tramo.errors import InputError

Key = TypeVar("Key")
Item = TypeVar("Item")
Value = TypeVar("Value")

MAX_WORKERS = 1024
MAX_WORKERS_ON_WINDOWS = 61  # it cannot wait for more at once
LARGEST_CHUNK = 32  # a fifth of a second of automatic runs, against a millisecond to hand it over
ATTEMPTS = 2  # of an item on its own, since a worker may die of something else

_log = logging.getLogger("amb")


@dataclass(frozen=True)
class Failure:
    """Why an item has no value."""

    reason: str


def attempt(function: Callable[[Item], Value], item: Item) -> Value | Failure:
    try:
        return function(item)
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"A fault in amb ({type(error).__name__}: {error}). Please report it.")


def map_in_workers(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    *,
    workers: int | None = None,
    executor: Any = None,
    least_per_worker: int = 50,
    first_here: bool = False,
) -> Generator[tuple[int, Value | Failure]]:
    """Yields each item's position with its value, in the order in which they are done.

    An item that raises an exception, or whose worker keeps dying, gives a `Failure`. Closing the
    generator stops the workers.

    Args:
        function: one that workers can import, or a `partial` of one.
        workers: how many processes; 1 works in this one. By default every core is used that
            would get `least_per_worker` items.
        executor: instead, a `distributed.Client` or a `concurrent.futures.Executor`.
        first_here: whether this process does the first item before it forks. The workers then
            start with its modules and kernels loaded, and it keeps them for what it does next.
    """
    if executor is not None and workers is not None:
        raise InputError("Give either workers or an executor, which has its own.")
    count = _count(workers, len(items), least_per_worker)
    # BLAS threads gain nothing on matrices this small, and their number could change the last bit.
    with threadpool_limits(1):
        if executor is None and count <= 1:
            yield from ((i, attempt(function, item)) for i, item in enumerate(items))
            return
        work, queue = partial(_attempt_all, function), _Queue(len(items))
        if executor is None and first_here and can_fork():
            first, queue = attempt(function, items[0]), _Queue(len(items), start=1)
            yield from _drain(queue, items, Processes(work, count))
            yield 0, first  # last, since a progress bar's thread would rule out the fork
            return
        if executor is not None:
            try:
                yield from _drain(queue, items, Executor(work, executor))
            except futures.BrokenExecutor as error:
                _log.warning("The executor has stopped (%s); this machine does the rest.", error)
                queue.recall()
        if queue:
            yield from _drain(queue, items, Processes(work, count))


def map_by_key(
    function: Callable[[Item], Value],
    items: Mapping[Key, Item],
    description: str,
    *,
    progress: bool,
    **sharing: Any,
) -> dict[Key, Value | Failure]:
    """`map_in_workers`, which takes `sharing`, under a progress bar and in the order of `items`."""
    with closing(map_in_workers(function, list(items.values()), **sharing)) as done:
        found = dict(track(done, description, total=len(items), progress=progress))
    return {key: found[position] for position, key in enumerate(items)}


def for_adjustments(slow: bool = False) -> dict[str, Any]:
    """How to share items that are an adjustment each: of milliseconds, or if `slow` of seconds."""
    return {"least_per_worker": 2 if slow else 10 if can_fork() else 50, "first_here": not slow}


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _count(workers: int | None, items: int, least: int) -> int:
    if workers is not None:
        count = min(require_count("workers", workers, MAX_WORKERS), items)
    else:
        # A fresh interpreter needs over a second before it starts work.
        count = min(cores(), items // (least if can_fork() else 4 * least))
    if sys.platform == "win32" and count > MAX_WORKERS_ON_WINDOWS:
        count = MAX_WORKERS_ON_WINDOWS
        if workers is not None:
            _log.warning("Windows allows %d workers, so %d are not used.", count, workers - count)
    # The workers of other pools may not have children.
    return 1 if multiprocessing.current_process().daemon else max(count, 1)


def _attempt_all(function: Callable[[Item], Value], items: list[Item]) -> list[Value | Failure]:
    return [attempt(function, item) for item in items]


class _Queue:
    """Positions that wait. Chunks shrink towards the end, so that all workers end together."""

    def __init__(self, count: int, start: int = 0) -> None:
        self.running: set[range] = set()
        self._fresh = range(start, count)
        self._again: deque[range] = deque()
        self._losses: Counter[range] = Counter()

    def __bool__(self) -> bool:
        return bool(self._fresh or self._again)

    def take(self, workers: int) -> range:
        if self._again:
            chunk = self._again.popleft()
        else:
            size = min(len(self._fresh) // (4 * workers) + 1, LARGEST_CHUNK)
            size = size if self._fresh.start else min(size, 4)  # it may run alone
            chunk, self._fresh = self._fresh[:size], self._fresh[size:]
        self.running.add(chunk)
        return chunk

    def retry(self, chunk: range) -> bool:
        """Queues the items of a lost chunk one by one, to find out which of them is at fault."""
        self._losses[chunk] += 1
        if self._losses[chunk] >= ATTEMPTS:
            return False
        self._again.extend(range(i, i + 1) for i in chunk)
        return True

    def recall(self) -> None:
        self._again.extend(self.running)
        self.running.clear()


def _drain(
    queue: _Queue, items: Sequence[Any], pool: Processes | Executor
) -> Iterator[tuple[int, Any]]:
    """On an executor one chunk goes first, which shows whether its workers lack amb or dates."""
    room = 1 if isinstance(pool, Executor) else pool.capacity
    with closing(pool):
        pool.start()
        while queue or queue.running:
            while queue and len(queue.running) < room:
                chunk = queue.take(min(pool.capacity, 16))
                pool.submit(chunk, [items[i] for i in chunk])
            for chunk, values in pool.finished():
                queue.running.remove(chunk)
                if not isinstance(values, BaseException):
                    yield from zip(chunk, values, strict=True)
                elif not queue.retry(chunk):
                    yield chunk.start, Failure(f"It was lost {ATTEMPTS} times: {values}.")
            room = pool.capacity
