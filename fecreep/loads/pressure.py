"""Follower pressure on cells of three or four corners.

The force on corner a is p ∫ Na (x,ξ × x,η) dξ dη over the linear or bilinear surface through the displaced corners
(Schweizerhof and Ramm 1984). It points along the right-hand normal, and is quadratic in the corners:
p/2 Σ A[a, b, c] xb × xc, with A[a, b, c] = ∫ Na (Nb,ξ Nc,η - Nc,ξ Nb,η) dξ dη.
"""

import numpy as np

from fecreep.core.arrays import Floats


def pressure_forces(corners: Floats, p: Floats) -> Floats:
    """The nodal forces (n, c, 3) of the pressures p (n,) on cells with the corners (n, c, 3)."""
    relative = corners - corners[:, :1]
    return np.cross(_levers(relative, p), relative[:, None]).sum(axis=2) / 2


def pressure_stiffness(corners: Floats, p: Floats) -> Floats:
    """The derivatives (n, c, 3, c, 3) of those forces with respect to the corners. Subtract them from the tangent."""
    n, c, _ = corners.shape
    levers = _levers(corners - corners[:, :1], p)
    derivatives = np.zeros((n, c, 3, c, 3))
    for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
        derivatives[:, :, i, :, k] = levers[..., j]
        derivatives[:, :, k, :, i] = -levers[..., j]
    return derivatives


def _levers(corners: Floats, p: Floats) -> Floats:
    """p Σb A[a, b, c] xb as [cell, a, c, axis]: moving corner c by δx adds lever × δx to the force on corner a."""
    n, c, _ = corners.shape
    return (_integrals(c).swapaxes(1, 2).reshape(c * c, c) @ (p[:, None, None] * corners)).reshape(n, c, c, 3)


def _integrals(c: int) -> Floats:
    """A[a, b, c], exactly: by one point in a triangle and 2 × 2 Gauss points in a quadrilateral."""
    if c == 3:
        half = np.einsum("a,b,c->abc", np.full(3, 1 / 6), [-1, 1, 0], [-1, 0, 1])
    else:
        xi = np.array([-1, 1, 1, -1])
        eta = np.array([-1, -1, 1, 1])
        along = 1 + np.outer(xi, xi) / np.sqrt(3)
        across = 1 + np.outer(eta, eta) / np.sqrt(3)
        half = np.einsum("pa,pb,pc->abc", along * across / 4, xi * across / 4, eta * along / 4)
    return half - half.swapaxes(1, 2)
