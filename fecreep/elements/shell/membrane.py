"""Membrane strains of a flat cell with drilling rotations.

The matrices give (εxx, εyy, γxy, drill) from (u, v, θz) of each corner. The drill strain is θz minus the material's
rotation ω = (v,x - u,y) / 2, scaled so that its modulus is G·t (Hughes and Brezzi 1989). Edge k runs from corner k to
the next.
"""

import numpy as np

from fecreep.core.arrays import Floats, Mask

# The stiffness against the variation of θz - ω, in units of G t³ / area: of the order of bending, so it cannot lock.
SOFT_DRILLING = 1.0
# The stiffness against the mean of θz - ω over a quadrilateral, in units of G t.
MEAN_DRILLING = 1.0
# The fraction of θz - ω retained at a node with an eccentric beam. It restrains the node while that beam is inactive.
LOOSE_DRILLING = 0.1

_XI = np.array([-1.0, 1.0, 1.0, -1.0])
_ETA = np.array([-1.0, -1.0, 1.0, 1.0])

# Felippa (2003), "A study of optimal membrane triangles with drilling freedoms": αb and β1 … β9 of the element OPT.
# The βs are [edge, corner that rotates] for the strains at corner 0; the other corners follow cyclically.
_ALPHA = 1.5
_BETAS = np.array([[1.0, 2.0, 1.0], [0.0, 1.0, -1.0], [-1.0, -1.0, -2.0]])


def quadrilateral_strains(
    local: Floats, shapes: Floats, gradients: Floats, weights: Floats, poisson: Floats, thickness: Floats
) -> Floats:
    """The matrices (n, 4, 4, 12) of the bilinear cell with incompatible modes (Taylor, Beresford and Wilson 1976).

    The bilinear field is a linear one plus the hourglass h ξη, which bends the cell along each of its two natural
    directions g. The modes 1 - ξ² and 1 - η² relieve each bending of its shear and its transverse stress. That leaves
    the strain f (g · h) / g² along g, -ν times as much across it, and the rotation f (g × h) / g², where f is the other
    natural coordinate times det J(centre) / det J. As f has no mean, the patch test holds on any shape.
    The two bendings are relieved separately, which in a parallelogram is exactly the static condensation of the modes.
    """
    n = len(local)
    area = weights.sum(axis=1)
    area_fractions = weights / area[:, None]
    mean = (area_fractions[:, None] @ gradients.reshape(n, 4, 8)).reshape(n, 2, 4)
    hourglass = (_XI * _ETA - (((_XI * _ETA) @ local)[:, None] @ mean)[:, 0]) / 4  # Flanagan and Belytschko (1981)
    soft = np.sqrt(_soft_drilling(area, thickness))

    g = (np.array([_XI, _ETA]) / 4) @ local
    gx = g[:, :, 0]
    gy = g[:, :, 1]
    nu = poisson[:, None]
    xx = gx * gx
    yy = gy * gy
    xy = gx * gy
    squares = xx + yy
    uniaxial = np.stack([xx - nu * yy, yy - nu * xx, 2 * (1 + nu) * xy], axis=2) / squares[:, :, None] ** 2
    modes = np.empty((n, 2, 4, 2))  # [cell, direction, strain, component of h]
    modes[:, :, :3, 0] = uniaxial * gx[:, :, None]
    modes[:, :, :3, 1] = uniaxial * gy[:, :, None]
    modes[:, :, 3, 0] = soft[:, None] * gy / squares
    modes[:, :, 3, 1] = -soft[:, None] * gx / squares
    f = np.array([_ETA, _XI]).T / (4 * np.sqrt(3) * area_fractions[:, :, None])
    amplitudes = np.zeros((n, 2, 12))
    amplitudes[:, 0, 0::3] = amplitudes[:, 1, 1::3] = hourglass
    strains = ((f @ modes.reshape(n, 2, 8)).reshape(n, 16, 2) @ amplitudes).reshape(n, 4, 4, 12)

    # Only the mean of θz - ω is stiffly restrained: one constraint per node. Four would lock a curved shell, in which
    # the θz of a cell is partly the bending rotation of its neighbours.
    mean_shapes = area_fractions @ shapes
    constant = _constant_strains(mean)
    constant[:, 3, 2::3] = mean_shapes
    constant[:, 3] *= np.sqrt(MEAN_DRILLING)
    strains += constant[:, None]
    strains[:, :, 3, 2::3] += soft[:, None, None] * (shapes - mean_shapes[:, None])
    return strains


def triangle_strains(
    local: Floats,
    shapes: Floats,
    gradients: Floats,
    weights: Floats,
    poisson: Floats,
    thickness: Floats,
    bowing: Floats,
    flatness: Floats,
) -> Floats:
    """The matrices (n, 3, 4, 9) of Felippa's (2003) optimal ANDES triangle.

    `bowing` (n, 3) scales the term by which the corners' rotations bow each edge, and `flatness` (n,) the energy of
    the higher-order strains. With both at 1 this is the published element. With both at 0 it is the constant-strain
    triangle, whose θz the drill strain restrains softly.
    """
    n = len(local)
    area = weights.sum(axis=1)
    constant = _constant_strains(gradients[:, 0])
    deviations = np.repeat(constant[:, 3:], 3, axis=1)  # θz - ω at each corner
    deviations[:, :, 2::3] = np.eye(3)

    # An edge bows outwards by α L (θj - θi) / 8 (Allman 1984), which adds α L² (θj - θi) n ⊗ n / (12 A) to the mean.
    edges = np.roll(local, -1, axis=1) - local
    dx = edges[:, :, 0]
    dy = edges[:, :, 1]
    bows = np.stack([dy * dy, dx * dx, -2 * dx * dy], axis=1) * (_ALPHA / 12 * bowing / area[:, None])[:, None]
    constant[:, :3, 2::3] = np.roll(bows, 1, axis=2) - bows

    # Higher-order strains along the edges are 2 A / (3 L²) β (θz - ω), with the energy factor 9/4 β0. The strain
    # -L² sym(∇Ni ⊗ ∇Nj) stretches the edge ij by 1 and the others not at all.
    ax = gradients[:, 0, 0]
    ay = gradients[:, 0, 1]
    bx = np.roll(ax, -1, axis=1)
    by = np.roll(ay, -1, axis=1)
    beta0 = np.maximum((1 - 4 * poisson**2) / 2, 0.01)
    scale = -area * np.sqrt(beta0 * flatness)
    cartesian = np.stack([ax * bx, ay * by, ax * by + ay * bx], axis=1) * scale[:, None, None]
    betas = np.tensordot(shapes, [np.roll(_BETAS, k, axis=(0, 1)) for k in range(3)], axes=1)
    higher = np.empty((n, 3, 4, 3))
    higher[:, :, :3] = cartesian[:, None] @ betas
    # A tenth of the quadrilateral's modulus, since here no incompatible mode relieves ω.
    soft = np.sqrt((1 - flatness) * _soft_drilling(area, thickness) / 10)
    higher[:, :, 3] = soft[:, None, None] * shapes

    strains = (higher.reshape(n, 12, 3) @ deviations).reshape(n, 3, 4, 9)
    strains[:, :, :3] += constant[:, None, :3]
    return strains


def loosen_drilling(strains: Floats, gradients: Floats, weights: Floats, loose: Mask) -> None:
    """Retain only a small fraction of θz - ω at the `loose` corners (n, c).

    A beam below the surface moves sideways as it twists, so its θz is not the shell's. To tie the two would add to
    its torsional stiffness, by an amount that depends on the mesh.
    """
    if (affected := loose.any(axis=1)).any():
        mean = (
            np.einsum("np,npij->nij", weights[affected], gradients[affected])
            / weights[affected].sum(axis=1)[:, None, None]
        )
        matrices = strains[affected]
        spin = -_constant_strains(mean)[:, 3]
        released = matrices[..., 2::3] * (1 - LOOSE_DRILLING) * loose[affected, None, None]
        matrices[..., 2::3] -= released
        strains[affected] = matrices + released.sum(axis=3, keepdims=True) * spin[:, None, None]


def _constant_strains(gradients: Floats) -> Floats:
    """The matrices (n, 4, 3c) of (εxx, εyy, γxy, -ω) from the shape functions' gradients (n, 2, c)."""
    n, _, c = gradients.shape
    gx = gradients[:, 0]
    gy = gradients[:, 1]
    strains = np.zeros((n, 4, 3 * c))
    strains[:, 0, 0::3] = strains[:, 2, 1::3] = gx
    strains[:, 1, 1::3] = strains[:, 2, 0::3] = gy
    strains[:, 3, 0::3] = gy / 2
    strains[:, 3, 1::3] = -gx / 2
    return strains


def _soft_drilling(area: Floats, thickness: Floats) -> Floats:
    """The soft drilling modulus as a fraction of G t."""
    return SOFT_DRILLING * np.minimum(thickness**2 / area, 1)
