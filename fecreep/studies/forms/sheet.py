"""Membrane elements of one shape (triangles or quadrilaterals), for large displacements.

F (3 × 2) is the deformation gradient in orthonormal axes of the reference surface, and E = (FᵀF - I) / 2 is the
Green-Lagrange strain. In an elastic membrane, the second Piola-Kirchhoff force S is a stiffness times the positive part
of E, so it wrinkles where it would be compressed. In a `taut` one, S is uniform and constant, as in the force density
method. Arrays are indexed by n cells, p Gauss points and c corners.
"""

import numpy as np

from fecreep.core.arrays import Floats


class Sheet:
    def __init__(self, corners: Floats, stiffness: Floats, taut: bool) -> None:
        """`corners` (n, c, 3) are on the reference surface."""
        self._shapes, derivatives, weights = _gauss_points(corners.shape[1])
        tangents = np.einsum("nai,pak->npik", corners, derivatives)
        triangular = np.linalg.qr(tangents, mode="r")
        self._gradients = derivatives @ np.linalg.inv(triangular)  # of the shape functions: (n, p, c, 2)
        self._areas = weights * np.abs(np.linalg.det(triangular))
        self._stiffness = stiffness[:, None]
        self._taut = taut

    def move(self, corners: Floats) -> None:
        """Update to the current corner positions, and rotate each Gauss point's axes to its principal strains."""
        deformation = corners.swapaxes(1, 2)[:, None] @ self._gradients
        squares, axes = np.linalg.eigh(deformation.swapaxes(2, 3) @ deformation)
        self._F = deformation @ axes
        self._principal_gradients = self._gradients @ axes
        self._stretches_squared = squares.clip(1e-12)
        self.strains = (squares - 1) / 2
        self._unit_forces = np.ones_like(squares) if self._taut else self.strains.clip(0)
        self.spread = np.sqrt(self._stretches_squared.prod(-1))  # the current area over the reference area

    def resistance(self) -> Floats:
        """The internal nodal forces (n, c, 3)."""
        weighted = (self._stiffness * self._areas)[..., None] * self._unit_forces
        return (self._principal_gradients * weighted[:, :, None] @ self._F.swapaxes(2, 3)).sum(1)

    def tangent(self, damping: float) -> Floats:
        """The tangent stiffness (n, c, 3, c, 3). `damping` is an extra isotropic strain in its geometric part."""
        g = self._principal_gradients
        F = self._F
        weights = self._stiffness * self._areas
        geometric = np.einsum("npk,npak,npbk->nab", weights[..., None] * (self._unit_forces + damping), g, g)
        matrices = np.einsum("nab,ij->naibj", geometric, np.eye(3))
        if self._taut:
            return matrices
        in_tension = self.strains > -1e-12
        gap = np.diff(self.strains)[..., 0]
        shear = np.divide(np.diff(self._unit_forces)[..., 0], gap, out=1.0 * in_tension[..., 0], where=gap > 1e-12)
        for k, m, modulus in ((0, 0, in_tension[..., 0] / 4), (1, 1, in_tension[..., 1] / 4), (0, 1, shear / 2)):
            rates = g[..., k, None] * F[:, :, None, :, m] + g[..., m, None] * F[:, :, None, :, k]  # of 2 E[k, m]
            matrices += np.einsum("np,npai,npbj->naibj", weights * modulus, rates, rates, optimize=True)
        return matrices

    def shares(self) -> Floats:
        """The current tributary area (n, c) of each corner."""
        return self._areas * self.spread @ self._shapes

    def share_slopes(self) -> Floats:
        """The derivatives (n, c, c, 3) of the tributary areas with respect to the corner positions."""
        rates = self._principal_gradients / self._stretches_squared[:, :, None] @ self._F.swapaxes(2, 3)
        return np.einsum("np,pa,npbj->nabj", self._areas * self.spread, self._shapes, rates, optimize=True)

    def forces(self) -> Floats:
        """The mean membrane force of each cell, per current length, as a tensor (n, 3, 3) in global axes."""
        weighted = (self._stiffness * self._areas)[..., None] * self._unit_forces
        return (self._F * weighted[:, :, None] @ self._F.swapaxes(2, 3)).sum(1) / self.shares().sum(1)[:, None, None]


def _gauss_points(corners: int) -> tuple[Floats, Floats, Floats]:
    """At the Gauss points: the shape functions (p, c), their derivatives (p, c, 2), and the weights."""
    if corners == 3:
        return np.full((1, 3), 1 / 3), np.array([[[-1.0, -1], [1, 0], [0, 1]]]), np.array([0.5])
    xi = np.array([-1, 1, 1, -1])
    eta = np.array([-1, -1, 1, 1])
    along = 1 + np.outer(xi, xi) / np.sqrt(3)
    across = 1 + np.outer(eta, eta) / np.sqrt(3)
    return along * across / 4, np.stack([xi * across, eta * along], axis=-1) / 4, np.ones(4)
