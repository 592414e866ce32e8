"""What a first run compiles ahead is what it then needs."""

import subprocess
import sys
from unittest.mock import Mock

from amb.production import compiling

AHEAD = """
import sys, amb
from amb.production import compiling

def compiled():
    modules = [m for name, m in sys.modules.items() if name.startswith(("tramo.", "seats."))]
    kernels = (x for m in modules for x in vars(m).values() if hasattr(x, "is_amb_kernel"))
    return {(x.__name__, kinds) for x in kernels for kinds in x.signatures}

compiling.awaits_compiling = lambda kernel: True
compiling.compile_side_by_side(2)
here = {name for name, _ in compiled()}
assert "canonical_fractions" in here and "maximise" not in here, here
compiling._use_optimiser()
ahead = compiled()
amb.adjust(amb.datasets.load("airline"), disturbances="none").bands()
assert {name for name, _ in ahead} >= {"maximise", "costs"}
assert compiled() == ahead, compiled() - ahead
"""


def test_the_two_processes_compile_every_kernel_of_a_calm_run_between_them():
    subprocess.run([sys.executable, "-c", AHEAD], check=True)


def test_a_run_goes_on_if_no_second_process_can_start(monkeypatch):
    start = Mock(side_effect=BlockingIOError)
    monkeypatch.setattr(compiling, "awaits_compiling", lambda kernel: True)
    monkeypatch.setattr("multiprocessing.process.BaseProcess.start", start)
    compiling.compile_side_by_side(2)
    start.assert_called_once()
