"""Rows that judge a sequence of meshes, each with half the cell size of the one before."""

import numpy as np

from benchmarks.verification import Row


def error_ratio(case: str, quantity: str, reference: float, values, order: float) -> Row:
    """The largest ratio of a mesh's error to that of the mesh before it. Theory gives 2^-order.

    Terms of higher order are still present on finite meshes, so three quarters of the order are required. That tells
    second order from first, and any order from none.
    """
    errors = np.abs(np.asarray(values) - reference)
    ratio = float((errors[1:] / errors[:-1]).max())
    return Row(case, f"{quantity}: ratio of errors, order {order:g}", 0, ratio, 2 ** (-0.75 * order), scale=1)


def extrapolated(values, *orders: float) -> float:
    """Richardson's extrapolation from the finest meshes, which removes a term h^order for each order given."""
    values = np.asarray(values)
    for order in orders:
        values = values[1:] + np.diff(values) / (2**order - 1)
    return float(values[-1])
