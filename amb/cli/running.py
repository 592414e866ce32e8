"""The options of every command that shares its series among workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from amb.engine.bands import require_count
from amb.production.workers import MAX_WORKERS
from tramo.errors import InputError

CONNECT_SECONDS = 10


@dataclass(frozen=True, kw_only=True)
class Workers:
    workers: Annotated[
        int | None, Option(metavar="N", help="How many processes. A large table gets all cores.")
    ] = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            require_count("--workers", self.workers, MAX_WORKERS)


@dataclass(frozen=True, kw_only=True)
class Running(Workers):
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None

    @contextmanager
    def executor(self) -> Iterator[Any]:
        """A client of the Dask scheduler, or None to work on this machine."""
        if self.scheduler is None:
            yield None
            return
        if self.workers is not None:
            raise InputError("Give either --workers or --scheduler, whose cluster has its own.")
        with _connect(self.scheduler) as client:
            yield client


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install amb with its extra 'cluster'.") from None
    client: Any = distributed.Client
    try:
        return client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address!r}: {error}") from None
