"""The pressure of a fluid at rest on cells of three or four corners, wet, dry or crossed by its surface.

The force on corner a is γ ∫ Na d (x,ξ × x,η) dξ dη over the part of the unit square where the depth d is positive. A
triangle is a quadrilateral whose last side has no length. The depth is linear along ξ, so each such line is cut exactly
at the surface; across them, the integral is split where the sides ξ = 0 and ξ = 1 pass through it.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from fecreep.core.arrays import Floats
from fecreep.core.rotations import skew


def fluid_forces(corners: Floats, depths: Floats) -> Floats:
    """The nodal forces (n, c, 3), along the normal, of a unit weight of fluid with the depths (n, c) at the corners."""
    weights, shapes, along, across = _wet_points(depths)
    normals = np.cross(along @ corners, across @ corners)
    return shapes.swapaxes(1, 2) @ (weights[..., None] * (shapes @ depths[..., None]) * normals)


def fluid_stiffness(corners: Floats, depths: Floats) -> Floats:
    """The derivatives (n, c, 3, c, 3) of those forces by the corners, under a surface that stays where it is."""
    weights, shapes, along, across = _wet_points(depths)
    first = along @ corners
    second = across @ corners
    shares = weights[..., None] * shapes
    levers = across[..., None] * first[:, :, None] - along[..., None] * second[:, :, None]
    turning = np.einsum("npa,npci->naci", shares * (shapes @ depths[..., None]), levers, optimize=True)
    derivatives = skew(turning.reshape(-1, 3)).reshape(*turning.shape, 3).swapaxes(2, 3).copy()
    derivatives[..., 2] -= np.einsum("npa,npi,npc->naic", shares, np.cross(first, second), shapes, optimize=True)
    return derivatives


def _wet_points(depths: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Gauss points of the wet part: their weights (n, p), and the shape functions (n, p, c) with their two slopes."""
    n, c = depths.shape
    spread = np.eye(c)[[0, 1, 2, c - 1]]
    near, far = (depths @ spread.T)[:, [[0, 1], [3, 2]]].swapaxes(0, 1)  # at η = 0 and η = 1
    breaks = np.column_stack([np.zeros(n), np.sort(_crossing(near, far), axis=1), np.ones(n)])
    eta, weights = (values.reshape(n, -1) for values in _gauss(breaks[:, :-1], breaks[:, 1:], 4))
    left, right = (near[:, k, None] + eta * (far - near)[:, k, None] for k in (0, 1))
    cut = _crossing(left, right)
    xi, widths = _gauss(np.where(left > 0, 0, cut), np.where(right > 0, 1, cut), 2)
    xi = xi.reshape(n, -1)
    eta = eta.repeat(2, axis=1)
    shapes = np.stack([(1 - xi) * (1 - eta), xi * (1 - eta), xi * eta, (1 - xi) * eta], axis=-1)
    along = np.stack([eta - 1, 1 - eta, eta, -eta], axis=-1)
    across = np.stack([xi - 1, -xi, xi, 1 - xi], axis=-1)
    return (weights[..., None] * widths).reshape(n, -1), shapes @ spread, along @ spread, across @ spread


def _crossing(start: Floats, end: Floats) -> Floats:
    """Where between 0 and 1 a linear depth changes its sign, or 0 if it does not."""
    return np.divide(start, start - end, out=np.zeros_like(start), where=(start > 0) != (end > 0))


def _gauss(start: Floats, end: Floats, count: int) -> tuple[Floats, Floats]:
    roots, weights = leggauss(count)
    half = (end - start)[..., None] / 2
    return start[..., None] + half * (1 + roots), half * weights
