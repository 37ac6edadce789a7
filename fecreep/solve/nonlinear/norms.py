"""Sizes of nodal arrays, in which translations and rotations are comparable."""

import numpy as np

from fecreep.core.arrays import Floats

_ROTATION_WEIGHT = 0.1  # a node turns by several times the structure's drift, and by more in a short wave


def displacement_norm(displacements: Floats, size: float) -> float:
    """As an angle, in a structure of some size."""
    return float(np.abs(displacements[:, :3]).max() / size + _ROTATION_WEIGHT * np.abs(displacements[:, 3:]).max())


def force_norm(forces: Floats, size: float) -> float:
    return float(np.abs(forces[:, :3]).max() + np.abs(forces[:, 3:]).max() / size)
