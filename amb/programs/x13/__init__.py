"""Spec files of X-13ARIMA-SEATS: reading and running them here, and writing them for it."""

from amb.programs.x13.running import SpcRun, read_spc, run_spc

__all__ = ["SpcRun", "read_spc", "run_spc"]
