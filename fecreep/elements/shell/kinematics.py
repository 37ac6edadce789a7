"""The local deformations of shell cells from the displacements of their nodes, in each of the three geometries."""

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Configuration
from fecreep.core.arrays import Floats, Indices
from fecreep.elements.shell import corotational, kernels, second_order
from fecreep.elements.shell.strains import CellGeometry


class Linear:
    def __init__(self, points: Floats, nodes: Indices, shape: CellGeometry, geometry: str) -> None:
        self._points = points
        self._nodes = nodes
        self._shape = shape
        self._deformations = np.zeros((len(nodes), 6 * nodes.shape[1]))

    def deform(self, active_ids: Indices, configuration: Configuration) -> Floats | None:
        """The increments of the deformations since the start of the step, or None if no node has moved."""
        if not configuration.increment.any():
            return None
        kernels.localise(
            active_ids, self._nodes, self._shape.axes, self._shape.links, configuration.increment, self._deformations
        )
        return self._deformations

    def rebase(self, active_ids: Indices, configuration: Configuration | None) -> None:
        """Start the next step from a configuration: by default the last one."""

    def spread(self, active_ids: Indices, forces: Floats, nodal: Floats) -> None:
        kernels.globalise(active_ids, self._nodes, self._shape.axes, self._shape.links, forces, nodal)

    def matrices(self, cells: Indices) -> Floats:
        return kernels.localising(self._shape.axes[cells], self._shape.links[cells])

    def add_geometric_stiffness(self, cells: Indices, forces: Floats, out: Floats) -> None:
        """Add the geometric stiffness Σ force · ∂²deformation/∂u² of the given cells."""


class Nonlinear(Linear):
    def __init__(self, points: Floats, nodes: Indices, shape: CellGeometry, geometry: str) -> None:
        super().__init__(points, nodes, shape, geometry)
        self._theory = corotational if geometry == "large" else second_order
        self._start = self._deformations.copy()
        self._matrices = np.zeros((*self._deformations.shape, self._deformations.shape[1]))
        self._state = np.zeros((len(points), 6)), np.zeros((0, 3, 3))

    def deform(self, active_ids: Indices, configuration: Configuration) -> Floats:
        self._state = (
            configuration.displacements,
            self._state[1] if configuration.rotations is None else configuration.rotations,
        )
        self._theory.deform(
            active_ids, self._nodes, self._points, self._shape, *self._state, self._deformations, self._matrices
        )
        return self._deformations - self._start

    def rebase(self, active_ids: Indices, configuration: Configuration | None) -> None:
        if configuration:
            self.deform(active_ids, configuration)
        self._start = self._deformations.copy()

    def spread(self, active_ids: Indices, forces: Floats, nodal: Floats) -> None:
        transform.spread(active_ids, self._nodes, self._matrices, forces, nodal)

    def matrices(self, cells: Indices) -> Floats:
        return self._matrices[cells]

    def add_geometric_stiffness(self, cells: Indices, forces: Floats, out: Floats) -> None:
        self._theory.geometric_stiffness(cells, self._nodes, self._points, self._shape, *self._state, forces, out)


def make_kinematics(points: Floats, nodes: Indices, shape: CellGeometry, geometry: str) -> Linear:
    return (Linear if geometry == "linear" else Nonlinear)(points, nodes, shape, geometry)
