"""The relaxation function of a law, and the coefficients of the age-adjusted effective modulus."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.laws.law import Law

_PER_DECADE = 14
_MIN_PHI = 1e-9  # below this φ, χ is dominated by round-off
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)
# Gauss points graded towards the end of an interval, where J(t, s) may have an infinite slope. Each is given as a
# fraction of the interval, measured back from its end.
_GRADED_POINTS = ((1 + _ROOTS) / 2) ** 3
_GRADED_WEIGHTS = 1.5 * ((1 + _ROOTS) / 2) ** 2 * _WEIGHTS


class Coefficients(NamedTuple):
    """For loading at the age s: E(s), and at each duration φ = E(s) · J - 1, R and χ (NaN without creep)."""

    modulus: float
    phi: Floats
    relaxation: Floats
    chi: Floats


def coefficients(law: Law, age: float, durations: Floats) -> Coefficients:
    """χ = E / (E - R) - 1 / φ (Bažant 1972), with R from the law itself and not from its Kelvin chain."""
    modulus = 1 / float(law.instant(np.array(age)))
    phi = law.compliance(np.array(age), durations) / law.compliance(np.array(age), np.zeros(1)) - 1
    creeps = np.abs(phi) > _MIN_PHI
    lost = np.zeros(len(durations))
    chi = np.full(len(durations), np.nan)
    if creeps.any():
        coarse = _grid(law, age, durations[creeps], phi[creeps])
        lost = np.interp(durations, coarse, lost_share(law, age, coarse))
        chi[creeps] = 1 / lost[creeps] - 1 / phi[creeps]
    return Coefficients(modulus, phi, modulus * (1 - lost), chi)


def lost_share(law: Law, age: float, grid: Floats) -> Floats:
    """1 - R / E at durations that increase from 0, by Richardson's extrapolation from this grid and its bisection."""
    fine = np.insert(grid, range(1, len(grid)), (grid[:-1] + grid[1:]) / 2)
    return (
        4 * _solve_volterra(law, age, fine)[::2] - _solve_volterra(law, age, grid)
    ) / 3  # the quadrature is of second order


def _grid(law: Law, age: float, durations: Floats, phi: Floats) -> Floats:
    """Durations from 0 that grow geometrically, and include the given ones and the kinks of the law."""
    first = 1e-4 * min([float((durations / np.maximum(np.abs(phi), 1)).min()), *law.taus])
    kinks = [kink - age for kink in law.kinks if first < kink - age < durations.max()]
    segments = (
        np.geomspace(low, high, int(np.ceil(_PER_DECADE * np.log10(high / low))) + 1)[1:]
        for low, high in pairwise(np.unique([first, *durations, *kinks]))
    )
    return np.concatenate([[0, first], *segments])


def _solve_volterra(law: Law, age: float, grid: Floats) -> Floats:
    """L = 1 - R / E from ∫ J(t, s) dL(s) = J(t, age) - J(age, age), with L linear between the durations."""
    creep = law.compliance(np.array(age), grid)
    back = np.diff(grid)[:, None] * _GRADED_POINTS
    changes = np.zeros(len(grid) - 1)
    for k, now in enumerate(grid[1:]):
        ends = grid[1 : k + 2, None]
        mean = law.compliance(age + ends - back[: k + 1], now - ends + back[: k + 1]) @ _GRADED_WEIGHTS
        changes[k] = (creep[k + 1] - creep[0] - mean[:k] @ changes[:k]) / mean[k]
    return np.append(0, changes.cumsum())
