"""Functions for workers, which must be able to import them."""

import os
import signal
from pathlib import Path

from threadpoolctl import threadpool_info

from tramo import InputError


def square(item):
    """Or else: "die" always kills its worker, and a path does so once, leaving that file."""
    if item == "die" or (isinstance(item, Path) and not item.exists()):
        if isinstance(item, Path):
            item.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    if item == "refuse":
        raise InputError("Refused.")
    return "survived" if isinstance(item, Path) else item**2


def process_and_threads(_):
    return os.getpid(), max(pool["num_threads"] for pool in threadpool_info())
