"""Speed, memory and accuracy, measured beside the peers. Run each as python -m benchmarks.NAME."""

import os

# Every timing is for one core.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
