"""Backward differentiation formulas on uneven steps (Gear 1971), in terms of the mean rate in each step."""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats


class Formula(NamedTuple):
    """Δy = implicit · (rate at the end of the step) + known · (mean rates of the previous steps)."""

    implicit: Floats  # (groups,)
    known: Floats  # (groups, order - 1)
    error: Floats  # (groups, order + 1): gives the error of Δy from the mean rates, this step's first


def formula(lengths: Floats) -> Formula:
    """`lengths` (groups, order + 1) are those of this step and the previous ones. The oldest may be 0.

    The rate at the end is the slope of Newton's polynomial through the previous values. Its next term is the error.
    """
    count = lengths.shape[1]
    step = lengths[:, :1]
    time_back = np.pad(lengths.cumsum(1), ((0, 0), (1, 0))) / step  # from the end of the step to each time
    differences = np.tile(np.eye(count), (len(lengths), 1, 1))
    slope = np.zeros_like(lengths)
    term = differences[:, 0]
    product = np.ones_like(step)
    for order in range(1, count):
        slope = slope + term
        spans = time_back[:, order + 1 :] - time_back[:, : -order - 1]
        differences = -np.diff(differences, axis=1) / spans[..., None]
        product = product * time_back[:, order, None]
        term = product * differences[:, 0]
    return Formula(step[:, 0] / slope[:, 0], -step * slope[:, 1:-1] / slope[:, :1], step * term)
