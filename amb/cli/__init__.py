"""The command line. Each command is a file here, and a line in `app.py`."""

import gc
import signal
import sys
from typing import NoReturn

__all__ = ["main"]


def main() -> NoReturn:
    # The imports take a second, in which Ctrl-C has nothing to tidy and must print no traceback.
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # What they make lasts as long as the process, so the garbage collector need not look at it.
    gc.disable()
    from amb.cli import app

    app.application(sys.argv[1:])
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGINT, handler)
    app.main()
