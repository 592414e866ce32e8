"""`amb.programs.x13` under the name that it has in release 1.0.0."""

from amb.door import SpcRun, read_spc, run_spc

__all__ = ["SpcRun", "read_spc", "run_spc"]
