"""The Wagner effect: how a section's normal stresses resist or drive its twist (Wagner 1929)."""

from collections.abc import Sequence

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.model.sections import Circle, Part, Rectangle
from fecreep.sections import shapes


def wagner_strains(parts: Sequence[Part], moduli: Sequence[float], centre: Floats) -> Floats:
    """w such that ∫ σ ρ² dA = w · (N, My, Mz), where ρ is the distance from the shear centre.

    A `general` part counts as symmetric about both its axes.
    """
    stiffness = np.zeros((3, 3))
    polar_moments = np.zeros(3)
    for part, modulus in zip(parts, moduli, strict=True):
        area, y, z, yy, zz, yz = shapes.own_moments(part)
        centroid = np.array([y, z])
        inertia = np.array([[yy, yz], [yz, zz]])
        offset = centroid - centre
        polar = area * offset @ offset + yy + zz
        moments = centroid * polar + 2 * inertia @ offset  # ∫ ρ² (y, z) dA
        if shapes.is_solid(part) and not isinstance(part, Rectangle | Circle):
            points, areas = shapes.fibres(part, 12)
            moments += (areas * ((points - centroid) ** 2).sum(1)) @ (points - centroid)
        polar_moments += modulus * np.array([polar, -moments[1], -moments[0]])
        lever = np.array([1, -z, -y])
        stiffness += modulus * (area * np.outer(lever, lever) + np.pad(inertia[::-1, ::-1], (1, 0)))
    return np.linalg.solve(stiffness, polar_moments).astype(float)
