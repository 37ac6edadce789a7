"""The acceleration of an iteration whose corrections shrink at a steady rate (Anderson 1965)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats

_DEPENDENT = 1e-12  # a singular value below this share of the largest belongs to iterates that repeat each other


class Iterate(NamedTuple):
    correction: Floats  # what the plain iteration proposed
    move: Floats  # what was then done
    residual: Floats | None = None  # the force that caused the correction


def accelerated(
    earlier: Sequence[Iterate],
    correction: Floats,
    residual: Floats | None = None,
    bounds: tuple[float, float] = (-np.inf, np.inf),
) -> Floats:
    """The move to the mixture of all iterates that has the least correction. A linear problem ends exactly.

    With residuals, corrections are measured by their energy. `bounds` limit the weight of each earlier iterate.
    """
    if not earlier:
        return correction
    changes = np.diff([np.ravel(each) for each in (*(iterate.correction for iterate in earlier), correction)], axis=0)
    if residual is None:
        matrix = changes.T
        right = correction.ravel()
    else:
        residuals = [iterate.residual.ravel() for iterate in earlier if iterate.residual is not None]
        forces = np.diff([*residuals, residual.ravel()], axis=0)
        matrix = forces @ changes.T
        right = forces @ correction.ravel()
        if not (matrix.diagonal() > 0).all():
            return correction
    weights = np.linalg.lstsq(matrix, right, rcond=_DEPENDENT)[0].clip(*bounds)
    moves = np.array([iterate.move.ravel() for iterate in earlier])
    return correction - (weights @ (moves + changes)).reshape(correction.shape)
