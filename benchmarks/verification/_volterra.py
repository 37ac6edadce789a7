"""The stress under a given strain for any J, by collocation in ∫ J(t, s) dσ(s) = ε(t). It uses no Kelvin chain.

The stress is a polynomial on each of many panels, whose lengths double from the start and from each corner.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev, legendre

_DEGREE = 10
_NODES = (1 - np.cos(np.pi * np.arange(1, _DEGREE + 1) / _DEGREE)) / 2
_ROOTS, _WEIGHTS = legendre.leggauss(8)
_EDGES = np.append(0, 3.0 ** np.arange(-14, 0)), 3.0 ** np.arange(-14, 1)  # crowded where J is steep
_BACK = (_EDGES[0][:, None] + np.outer(_EDGES[1] - _EDGES[0], (1 + _ROOTS) / 2)).ravel()
_SHARES = np.outer(_EDGES[1] - _EDGES[0], _WEIGHTS / 2).ravel()


def _rates(fractions: np.ndarray) -> np.ndarray:
    return chebyshev.chebvander(2 * fractions - 1, _DEGREE - 1)


def stress_under(compliance, strain, longest: float, corners=()):
    """Gives σ(t). `compliance(s, d)` and `strain(t)` count time from the start, where the strain may jump."""
    edges = [0.0]
    for start, end in pairwise([0, *corners, longest]):
        edges += list(start + (end - start) * 2.0 ** np.arange(-25 if start else -55, 1))
    starts = np.array(edges[:-1])
    ends = np.array(edges[1:])
    widths = ends - starts
    first = float(strain(np.array(0.0)) / compliance(np.array(0.0), np.array(0.0)))
    factors = np.zeros((len(starts), _DEGREE))
    past = np.zeros((len(starts), len(_BACK)))
    for k, width in enumerate(widths):
        t = starts[k] + width * _NODES
        back = widths[:k, None] * _BACK
        known = (compliance(ends[:k, None] - back, (t[:, None] - ends[:k])[..., None] + back) * past[:k]).sum((1, 2))
        inside = _NODES[:, None] * (1 - _BACK)
        own = compliance(starts[k] + width * inside, width * np.outer(_NODES, _BACK)) * np.outer(_NODES, _SHARES)
        matrix = np.einsum("ij,ijk->ik", own, _rates(inside))
        factors[k] = np.linalg.solve(matrix, strain(t) - known - first * compliance(0 * t, t))
        past[k] = _SHARES * (_rates(1 - _BACK) @ factors[k])
    rises = chebyshev.chebint(factors.T, lbnd=-1) / 2
    before = first + np.append(0, rises.sum(0).cumsum())

    def stress(t: np.ndarray) -> np.ndarray:
        k = np.searchsorted(ends[:-1], t)
        return before[k] + chebyshev.chebval(2 * (t - starts[k]) / widths[k] - 1, rises[:, k], tensor=False)

    return stress
