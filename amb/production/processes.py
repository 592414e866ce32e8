"""Worker processes on this machine, any of which may die without harm to the others."""

import gc
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_starting = threading.Lock()  # a start changes the environment for a moment


def can_fork() -> bool:
    """A fork starts at once, with the kernels loaded, but is safe only without other threads."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    return sys.platform == "linux" and threading.active_count() == 1 and chosen != "spawn"


class Processes:
    """Up to `capacity` processes that apply `function`, each to one task at a time.

    `concurrent.futures` has a pool too, but one death breaks it, and under spawn its workers run
    the user's script again.
    """

    def __init__(self, function: Callable[[Any], Any], capacity: int) -> None:
        self.capacity = capacity
        self._function = function
        self._processes: dict[Any, Any] = {}  # by our end of the pipe to each
        self._busy: dict[Any, Any] = {}  # the key of its task, by the same

    def start(self) -> None:
        while len(self._processes) < self.capacity:
            self._start_one()

    def submit(self, key: Any, task: Any) -> None:
        idle = next((pipe for pipe in self._processes if pipe not in self._busy), None)
        pipe = idle or self._start_one()
        self._busy[pipe] = key
        with suppress(OSError):  # it has died, which `finished` will find
            pipe.send(task)

    def finished(self) -> list[tuple[Any, Any]]:
        """Waits for tasks to end. Gives each key with its value, or with why there is none."""
        return [(self._busy.pop(pipe), self._receive(pipe)) for pipe in wait(list(self._busy))]

    def close(self) -> None:
        for process in self._processes.values():
            process.kill()
        for pipe in list(self._processes):
            self._retire(pipe)

    def _receive(self, pipe: Any) -> Any:
        try:
            return pipe.recv()
        except (EOFError, OSError):
            return ChildProcessError(f"the worker ended with status {self._retire(pipe)}")

    def _retire(self, pipe: Any) -> int:
        process = self._processes.pop(pipe)
        pipe.close()
        process.join()
        return int(process.exitcode)

    def _start_one(self) -> Any:
        forks = can_fork()
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        ours, theirs = context.Pipe()
        inherited = [ours, *self._processes] if forks else []
        process = context.Process(
            target=_serve, args=(self._function, theirs, inherited), daemon=True
        )
        with ExitStack() as stack:
            if not forks:
                stack.enter_context(_blank_interpreter())
            stack.enter_context(_interrupts_held())
            process.start()
            self._processes[ours] = process
        theirs.close()
        return ours


@contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[None]:
    """Does `work` in another process while the block runs.

    If that fails in any way, this process does it after the block, and so raises its error.
    """
    with closing(Processes(partial(_succeeds, work), 1)) as other:
        started = False
        with suppress(OSError):  # the system allows no more processes
            other.submit(None, None)
            started = True
        yield
        done = started and other.finished()[0][1] is True
    if not done:
        work()


def _succeeds(work: Callable[[], object], _: None) -> bool:
    logging.disable()  # the first process speaks for both
    with suppress(Exception):
        work()
        return True
    return False


def _serve(function: Callable[[Any], Any], pipe: Any, inherited: list[Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends its workers
    gc.freeze()  # a collection would write to, and so copy, all the memory that a fork shares
    for other in inherited:
        other.close()  # or this process would never learn that its parent has gone
    with suppress(EOFError, OSError):
        while True:
            pipe.send(function(pipe.recv()))


@contextmanager
def _blank_interpreter() -> Iterator[None]:
    """A process spawned now has one BLAS thread and does not import the user's script."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # its start would undo `_interrupts_held`
    with _starting:
        main, before = sys.modules["__main__"], {name: os.getenv(name) for name in _ONE_THREAD}
        sys.modules["__main__"] = ModuleType("__main__")
        os.environ.update(_ONE_THREAD)
        try:
            yield
        finally:
            sys.modules["__main__"] = main
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started now does not hear Ctrl-C, even while it is still importing."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
