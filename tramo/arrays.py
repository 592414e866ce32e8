"""Names for the array types that pass between the packages."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


def read_only(values: Array) -> Array:
    """The same array, locked, so that a cache can hand it out."""
    values.flags.writeable = False
    return values
