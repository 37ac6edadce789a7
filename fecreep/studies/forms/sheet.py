"""A sheet without bending stiffness, in cells of one shape, under displacements of any size.

F (3 × 2) is the slope of the sheet by orthonormal axes of the start surface, and E = (FᵀF - I) / 2 its strain. The
second Piola-Kirchhoff force S of an elastic sheet is the positive part of E, times a stiffness: it wrinkles where it
would be compressed. That of a taut sheet is the same everywhere and always, as in the method of force densities.
"""

import numpy as np

from fecreep.core.arrays import Floats


class Sheet:
    def __init__(self, corners: Floats, stiffness: Floats, taut: bool) -> None:
        """`corners` (n, c, 3) are on the start surface."""
        self._shapes, slopes, weights = _points(corners.shape[1])
        tangents = np.einsum("nai,pak->npik", corners, slopes)
        triangular = np.linalg.qr(tangents, mode="r")
        self._slopes = slopes @ np.linalg.inv(triangular)  # of the shape functions: (n, p, c, 2)
        self._areas = weights * np.abs(np.linalg.det(triangular))
        self._stiffness = stiffness[:, None]
        self._taut = taut

    def move(self, corners: Floats) -> None:
        """Turn the axes of each point to its principal strains."""
        slope = corners.swapaxes(1, 2)[:, None] @ self._slopes
        squares, axes = np.linalg.eigh(slope.swapaxes(2, 3) @ slope)
        self._F = slope @ axes
        self._g = self._slopes @ axes
        self._squares = squares.clip(1e-12)
        self.strains = (squares - 1) / 2
        self._pulls = np.ones_like(squares) if self._taut else self.strains.clip(0)
        self.spread = np.sqrt(self._squares.prod(-1))  # the growth of the area

    def resistance(self) -> Floats:
        """The nodal forces (n, c, 3)."""
        pulls = (self._stiffness * self._areas)[..., None] * self._pulls
        return (self._g * pulls[:, :, None] @ self._F.swapaxes(2, 3)).sum(1)

    def tangent(self, damping: float) -> Floats:
        """Their derivatives (n, c, 3, c, 3), as if the sheet were strained by `damping` more in all directions."""
        g = self._g
        F = self._F
        weights = self._stiffness * self._areas
        geometric = np.einsum("npk,npak,npbk->nab", weights[..., None] * (self._pulls + damping), g, g)
        matrices = np.einsum("nab,ij->naibj", geometric, np.eye(3))
        if self._taut:
            return matrices
        taut = self.strains > -1e-12
        gap = np.diff(self.strains)[..., 0]
        shear = np.divide(np.diff(self._pulls)[..., 0], gap, out=1.0 * taut[..., 0], where=gap > 1e-12)
        for k, m, modulus in ((0, 0, taut[..., 0] / 4), (1, 1, taut[..., 1] / 4), (0, 1, shear / 2)):
            rates = g[..., k, None] * F[:, :, None, :, m] + g[..., m, None] * F[:, :, None, :, k]  # of 2 E[k, m]
            matrices += np.einsum("np,npai,npbj->naibj", weights * modulus, rates, rates, optimize=True)
        return matrices

    def shares(self) -> Floats:
        """The present area (n, c) that belongs to each corner."""
        return self._areas * self.spread @ self._shapes

    def share_slopes(self) -> Floats:
        """Their derivatives (n, c, c, 3) by the corners."""
        rates = self._g / self._squares[:, :, None] @ self._F.swapaxes(2, 3)
        return np.einsum("np,pa,npbj->nabj", self._areas * self.spread, self._shapes, rates, optimize=True)

    def forces(self) -> Floats:
        """The mean membrane force of each cell, per present length, as a tensor (n, 3, 3) in global axes."""
        pulls = (self._stiffness * self._areas)[..., None] * self._pulls
        return (self._F * pulls[:, :, None] @ self._F.swapaxes(2, 3)).sum(1) / self.shares().sum(1)[:, None, None]


def _points(corners: int) -> tuple[Floats, Floats, Floats]:
    """At the Gauss points: the shape functions (p, c), their slopes (p, c, 2), and the weights."""
    if corners == 3:
        return np.full((1, 3), 1 / 3), np.array([[[-1.0, -1], [1, 0], [0, 1]]]), np.array([0.5])
    xi = np.array([-1, 1, 1, -1])
    eta = np.array([-1, -1, 1, 1])
    along = 1 + np.outer(xi, xi) / np.sqrt(3)
    across = 1 + np.outer(eta, eta) / np.sqrt(3)
    return along * across / 4, np.stack([xi * across, eta * along], axis=-1) / 4, np.ones(4)
