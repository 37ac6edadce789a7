"""Series solutions of rectangular plates that are orthotropic or have ribs along their sides' directions."""

import numpy as np


def navier(stiffness: np.ndarray, sides: tuple[float, float], place: tuple[float, float], terms: int = 60):
    """The deflection, and the section strains (…, 8), at a place of a plate under a unit load upwards.

    `stiffness` (…, 8, 8) gives Nxx, Nyy, Nxy, Mxx, Myy, Mxy and the two shear forces, and may couple stretching with
    bending. The edges are held across the plate and along themselves, but are free to move normal to themselves and to
    turn about themselves. Then u, v, w and both slopes are single terms of a double Fourier series.
    """
    m, n = (k.ravel() for k in np.meshgrid(*[np.arange(1, 2 * terms, 2)] * 2))
    a = m * np.pi / sides[0]
    b = n * np.pi / sides[1]
    o = 0 * m
    one = 1 + 0 * m
    strains = np.array(  # from the amplitudes of u, v, w, βx and βy, where κ = -∇β and γ = ∇w + β
        [[-a, o, o, o, o], [o, -b, o, o, o], [b, a, o, o, o], [o, o, o, a, o], [o, o, o, o, b], [o, o, o, -b, -a]]
        + [[o, o, a, one, o], [o, o, b, o, one]]
    ).transpose(2, 0, 1)
    matrices = strains.swapaxes(1, 2) @ stiffness[..., None, :, :] @ strains
    moves = np.linalg.inv(matrices)[..., 2] * (16 / (np.pi**2 * m * n))[:, None]
    sx, sy, cx, cy = (wave(k * at) for wave in (np.sin, np.cos) for k, at in zip((a, b), place, strict=True))
    waves = np.array([sx * sy, sx * sy, cx * cy] * 2 + [cx * sy, sx * cy]).T
    return moves[..., 2] @ (sx * sy), ((strains @ moves[..., None])[..., 0] * waves).sum(-2)


def sheet(thickness: float, poisson: float) -> np.ndarray:
    """For a unit modulus."""
    plane = np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]]) / (1 - poisson**2)
    matrix = np.diag([0.0] * 6 + [5 / 6 * thickness * plane[2, 2]] * 2)
    matrix[:3, :3] = thickness * plane
    matrix[3:6, 3:6] = thickness**3 / 12 * plane
    return matrix


def ribs(axis: int, A: float, Iy: float, J: float, Az: float, z: float, spacing: float, poisson: float) -> np.ndarray:
    """Along x (0) or y (1), for a unit modulus."""
    matrix = np.zeros((8, 8))
    own = np.array([axis, 3 + axis])
    matrix[own[:, None], own] = [[A, -A * z], [-A * z, Iy + A * z**2]]
    matrix[5, 5] = J / 4 / (2 + 2 * poisson)
    matrix[6 + axis, 6 + axis] = Az / (2 + 2 * poisson)
    return matrix / spacing
