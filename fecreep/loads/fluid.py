"""Hydrostatic pressure on cells of three or four corners, which may be submerged, dry or cut by the free surface.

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
    weights, shapes, d_xi, d_eta = _submerged_points(depths)
    normals = np.cross(d_xi @ corners, d_eta @ corners)
    return shapes.swapaxes(1, 2) @ (weights[..., None] * (shapes @ depths[..., None]) * normals)


def fluid_stiffness(corners: Floats, depths: Floats) -> Floats:
    """The derivatives (n, c, 3, c, 3) of those forces with respect to the corners, under a fixed free surface."""
    weights, shapes, d_xi, d_eta = _submerged_points(depths)
    tangent_xi = d_xi @ corners
    tangent_eta = d_eta @ corners
    weighted_shapes = weights[..., None] * shapes
    levers = d_eta[..., None] * tangent_xi[:, :, None] - d_xi[..., None] * tangent_eta[:, :, None]
    normal_change = np.einsum("npa,npci->naci", weighted_shapes * (shapes @ depths[..., None]), levers, optimize=True)
    derivatives = skew(normal_change.reshape(-1, 3)).reshape(*normal_change.shape, 3).swapaxes(2, 3).copy()
    derivatives[..., 2] -= np.einsum(
        "npa,npi,npc->naic", weighted_shapes, np.cross(tangent_xi, tangent_eta), shapes, optimize=True
    )
    return derivatives


def _submerged_points(depths: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Gauss points of the submerged part: weights (n, p), and shape functions (n, p, c) with their two derivatives."""
    n, c = depths.shape
    collapse = np.eye(c)[[0, 1, 2, c - 1]]
    at_eta0, at_eta1 = (depths @ collapse.T)[:, [[0, 1], [3, 2]]].swapaxes(0, 1)
    breaks = np.column_stack([np.zeros(n), np.sort(_crossing(at_eta0, at_eta1), axis=1), np.ones(n)])
    eta, weights = (values.reshape(n, -1) for values in _gauss(breaks[:, :-1], breaks[:, 1:], 4))
    left, right = (at_eta0[:, k, None] + eta * (at_eta1 - at_eta0)[:, k, None] for k in (0, 1))
    cut = _crossing(left, right)
    xi, widths = _gauss(np.where(left > 0, 0, cut), np.where(right > 0, 1, cut), 2)
    xi = xi.reshape(n, -1)
    eta = eta.repeat(2, axis=1)
    shapes = np.stack([(1 - xi) * (1 - eta), xi * (1 - eta), xi * eta, (1 - xi) * eta], axis=-1)
    d_xi = np.stack([eta - 1, 1 - eta, eta, -eta], axis=-1)
    d_eta = np.stack([xi - 1, -xi, xi, 1 - xi], axis=-1)
    return (weights[..., None] * widths).reshape(n, -1), shapes @ collapse, d_xi @ collapse, d_eta @ collapse


def _crossing(start: Floats, end: Floats) -> Floats:
    """Where between 0 and 1 a linear depth changes its sign, or 0 if it does not."""
    return np.divide(start, start - end, out=np.zeros_like(start), where=(start > 0) != (end > 0))


def _gauss(start: Floats, end: Floats, count: int) -> tuple[Floats, Floats]:
    roots, weights = leggauss(count)
    half = (end - start)[..., None] / 2
    return start[..., None] + half * (1 + roots), half * weights
