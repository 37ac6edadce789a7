"""The three-point Gauss rule along line elements and tendons."""

import numpy as np

from fecreep.core.arrays import Floats

POINTS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])  # Gauss points, as fractions of the length
WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18
_POWERS = np.array([2.0, 1.0, 0.0])
_TO_POWERS = np.linalg.inv(np.vander(POINTS))


def interpolation(fractions: Floats) -> Floats:
    """(fractions, 3): the weights of quadratic interpolation through the Gauss points."""
    return fractions[:, None] ** _POWERS @ _TO_POWERS
