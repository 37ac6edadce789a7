"""The pressures on cells, as rows: a uniform one, and then the unit weight of the fluid under each free surface."""

from collections.abc import Iterator

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.loads.fluid import fluid_forces, fluid_stiffness
from fecreep.loads.pressure import pressure_forces, pressure_stiffness
from fecreep.model.loads import Pressure
from fecreep.model.model import Model

_CHUNK = 4096  # cells whose Gauss points are held at once


def levels(model: Model) -> list[float]:
    pressures = [load for load in model.loads.values() if isinstance(load, Pressure)]
    return sorted({load.level for load in pressures if load.level is not None})


def pressure_row(load: Pressure, surfaces: list[float]) -> Floats:
    weight = (load.unit_weight or 0) * (1 if load.face == "bottom" else -1)
    return np.array([load.p, *(weight * (level == load.level) for level in surfaces)], float)


class Pressures:
    """The nodal forces and load stiffness of such rows on cells of one shape, at any positions of their corners."""

    def __init__(self, model: Model, owners: Indices) -> None:
        self._levels = levels(model)
        self._offsets = np.array([shell.offset for shell in model.shells.values()], float)[owners]

    def forces(self, corners: Floats, rows: Floats) -> Floats:
        return pressure_forces(corners, rows[:, 0]) + self.of_fluids(corners, rows)

    def of_fluids(self, corners: Floats, rows: Floats) -> Floats:
        forces = np.zeros_like(corners)
        for cells, weights, depths in self._submerged(corners, rows):
            forces[cells] += weights[:, None, None] * fluid_forces(corners[cells], depths)
        return forces

    def stiffness(self, corners: Floats, rows: Floats) -> Floats:
        """The derivatives (n, c, 3, c, 3) of the forces with respect to the corners."""
        derivatives = pressure_stiffness(corners, rows[:, 0])
        for cells, weights, depths in self._submerged(corners, rows):
            derivatives[cells] += weights[:, None, None, None, None] * fluid_stiffness(corners[cells], depths)
        return derivatives

    def _submerged(self, corners: Floats, rows: Floats) -> Iterator[tuple[Indices, Floats, Floats]]:
        """The cells under each free surface, their fluid's unit weight, and the shell surface's depth at corners."""
        for level, weights in zip(self._levels, rows.T[1:], strict=True):
            depths = level - surface_heights(corners, self._offsets)
            submerged = np.flatnonzero((weights != 0) & (depths > 0).any(1))
            for first in range(0, len(submerged), _CHUNK):
                cells = submerged[first : first + _CHUNK]
                yield cells, weights[cells], depths[cells]


def surface_heights(corners: Floats, offsets: Floats) -> Floats:
    """z of the shell's surface at the corners of cells."""
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
    rises = np.divide(offsets * normals[:, 2], np.linalg.norm(normals, axis=1), where=offsets != 0, out=0 * offsets)
    return corners[..., 2] + rises[:, None]
