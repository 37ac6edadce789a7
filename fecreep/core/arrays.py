"""The kinds of array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def cleared(*shape: int) -> Floats:
    """Zeros to add to. Those of `np.zeros` would cost two page faults each, one to read and one to write."""
    return np.full(shape, 0.0)
