"""Array type aliases."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def cleared(*shape: int) -> Floats:
    """Zeros to accumulate into. With `np.zeros` each page would fault twice, once to read and once to write."""
    return np.full(shape, 0.0)
