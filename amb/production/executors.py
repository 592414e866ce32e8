"""Work on the user's executor, whose workers may have other releases installed than the caller."""

from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from typing import Any

from amb import version
from tramo.errors import InputError
from tramo.regressors.lending import NotLent, Question, answer, borrowed, release

_SAME_AMB = "Install the same release of amb on every worker."


@dataclass(frozen=True)
class _Asks:
    """A worker with another release of `holidays` needs these dates from the caller."""

    question: Question


def run_job(
    amb: str, holidays: str, dates: dict[Question, Any], function: Callable[[Any], Any], task: Any
) -> Any:
    """Runs on the worker."""
    if amb != version.__version__:
        raise InputError(f"A worker has amb {version.__version__}, not {amb}. {_SAME_AMB}")
    try:
        with borrowed(holidays, dates):
            return function(task)
    except NotLent as lacking:
        return _Asks(lacking.args[0])


class Executor:
    """The user's executor, with the methods of `Processes`."""

    capacity = 2048

    def __init__(self, function: Callable[[Any], Any], executor: Any) -> None:
        if hasattr(executor, "get_executor"):  # Dask
            executor = executor.get_executor(pure=False)
        if not callable(getattr(executor, "submit", None)):
            raise InputError(
                "executor must be a distributed.Client or a concurrent.futures.Executor; "
                f"got {executor!r:.80}."
            )
        self._function, self._executor = function, executor
        self._tasks: dict[futures.Future[Any], tuple[range, Any]] = {}
        self._dates: dict[Question, Any] = {}

    def start(self) -> None:
        """Its owner has started it."""

    def submit(self, key: range, task: Any) -> None:
        job = (version.__version__, release(), self._dates, self._function, task)
        try:
            self._tasks[self._executor.submit(run_job, *job)] = key, task
        except Exception as error:
            raise futures.BrokenExecutor(str(error)) from error

    def finished(self) -> list[tuple[range, Any]]:
        futures.wait(self._tasks, timeout=1, return_when=futures.FIRST_COMPLETED)
        outcomes = []
        # Not the futures that `wait` gives: it misses those cancelled by a shutdown.
        for future in [future for future in self._tasks if future.done()]:
            key, task = self._tasks.pop(future)
            if not isinstance(outcome := _outcome(future), _Asks):
                outcomes.append((key, outcome))
                continue
            if outcome.question not in self._dates:  # a new dict: the old one may be on its way
                self._dates = self._dates | {outcome.question: answer(outcome.question)}
            self.submit(key, task)
        return outcomes

    def close(self) -> None:
        for future in self._tasks:
            future.cancel()


def _outcome(future: "futures.Future[Any]") -> Any:
    error = futures.CancelledError("cancelled") if future.cancelled() else future.exception()
    if isinstance(error, futures.BrokenExecutor | InputError):
        raise error
    if isinstance(error, ImportError | AttributeError):  # in unpacking: the work raises nothing
        raise InputError(f"A worker has another amb, or none ({error}). {_SAME_AMB}")
    return future.result() if error is None else error
