"""The mass of what stands, in force · s² / length: consistent in members, and lumped at the nodes of shells."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError
from fecreep.core.rotations import skew
from fecreep.elements.beam.block import Beams
from fecreep.elements.shell.block import Shells
from fecreep.model.dynamic_references import dynamics_of
from fecreep.solve.dynamics.linearised import LinearisedState

_GRAVITY = 9.80665  # m/s²
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
POINTS = (_ROOTS + 1) / 2
WEIGHTS = _WEIGHTS / 2
# How a point at (y, z) of a section moves along x, y and z: [direction, 1 or y or z, freedom of the axis].
_MOTION = np.zeros((3, 3, 6))
_MOTION[[0, 0, 0, 1, 1, 2, 2], [0, 1, 2, 0, 2, 0, 1], [0, 5, 4, 1, 3, 2, 3]] = 1, -1, 1, 1, -1, 1, 1


class Mass:
    """`matrix` is over all freedoms of all nodes. `sections` (lines, 6, 6) are per length, in local axes."""

    def __init__(self, state: LinearisedState) -> None:
        self._state = state
        structure = state.structure
        model = structure.context.model
        self._size = structure.free.size
        self.gravity = _GRAVITY * model.units._size("m")
        self._added = {1: np.zeros(len(structure.active_nodes))} | {
            block.nodes.shape[1]: np.zeros(len(block.nodes)) for block in structure.solids
        }
        for name, mass in model.masses.items():
            self._added[1][structure.mesh.select(mass.at, f"masses.{name}.at")] += mass.weight
        for name, share in dynamics_of(model).mass_loads.items():
            self._count(name, share)
        nodal = (self._added[1] * structure.active_nodes)[:, None, None] * np.diag([1.0, 1, 1, 0, 0, 0])
        for shells in structure.shells:
            self._lump(shells, nodal)
        matrix = self._assemble(np.arange(len(nodal))[:, None], nodal)
        if structure.beams:
            matrix = matrix + self._members(structure.beams)
        self.matrix: csr_array = matrix / self.gravity

    def dof_coupling(self) -> Mask:
        """(6, 6): which kinds of freedom it ties together."""
        rows, columns = self.matrix.nonzero()
        return np.bincount(rows % 6 * 6 + columns % 6, minlength=36).reshape(6, 6) > 0

    def _count(self, load: str, share: float) -> None:
        """Take the present downward part of a load as a weight."""
        for (_, corners), rows, values in self._state.structure.loads.of(load, self._state.time):
            weights = -np.broadcast_to(values[..., 2], rows.shape)
            if weights.min() < 0 or (values.any() and not weights.any()):
                cause = f"at time {self._state.time:g} '{load}' does not act downwards, so it is no weight"
                raise ModelError(f"dynamics.mass_loads: {cause}. Remove it, or give its weight as a load of its own.")
            self._added[corners][rows] += share * weights

    def _lump(self, shells: Shells, nodal: Floats) -> None:
        shape = shells.shape
        active_ids = shells.active_ids
        own = (shells.weights + shells.tendon_weights)[active_ids]
        weights = (own[:, 0] + self._added[shells.corners][active_ids])[:, None]
        first = own[:, 1:]
        second = shells.second_weights()[active_ids, None]
        links = shape.links[active_ids]
        areas = shape.weights[active_ids] @ shape.shapes
        nodes = shells.nodes[active_ids]
        normals = self._state.normals(nodes, np.repeat(shape.axes[active_ids, None, 2], shells.corners, axis=1))
        # The moments of the weight about each node, from which the surface is `links` away.
        second = second + 2 * first * links + weights * links**2
        first = first + weights * links
        sums = np.zeros((len(nodal), 13))
        squares = (normals[..., None] * normals[:, :, None]).reshape(*nodes.shape, 9) - np.eye(3).ravel()
        terms = weights + 0 * links, *(first * normals.transpose(2, 0, 1)), *(-second * squares.transpose(2, 0, 1))
        for column, values in enumerate(terms):
            sums[:, column] = np.bincount(nodes.ravel(), (areas * values).ravel(), len(nodal))
        nodal[:, :3, :3] += sums[:, 0, None, None] * np.eye(3)
        nodal[:, :3, 3:] -= skew(sums[:, 1:4])
        nodal[:, 3:, :3] += skew(sums[:, 1:4])
        nodal[:, 3:, 3:] += sums[:, 4:].reshape(-1, 3, 3)

    def _members(self, beams: Beams) -> csr_array:
        """The turning of sections in bending has inertia where they deform in shear, as in Timoshenko's beam."""
        state = self._state
        active_ids = beams.active_ids
        moments = beams.second_weights()
        moments[:, 0, 0] += self._added[2] * beams.active
        gathered = moments[:, 0, :, None] * moments[:, None, 0] / np.maximum(moments[:, :1, :1], 1e-300)
        along = np.where(beams.shear_rigid()[:, None, None], gathered, moments)
        sections = np.einsum(
            "dai,ndab,dbj->nij", _MOTION, np.stack([along, moments, moments], 1), _MOTION, optimize=True
        )
        bars = beams.sizes == 1
        sections[bars] = moments[bars, :1, :1] * np.diag([1.0, 1, 1, 0, 0, 0])
        # A cable that is shorter than its chord is lighter, too.
        sections *= (beams.lengths / beams.lines.lengths)[:, None, None]
        self.sections = sections / self.gravity
        matrices = np.zeros((len(active_ids), 12, 12))
        for point, weight in zip(POINTS, WEIGHTS, strict=True):
            local = state.shapes.at(active_ids, np.full(len(active_ids), point))
            shapes = (local.reshape(-1, 6, 2, 6) @ state.to_ends[active_ids, None]).reshape(-1, 6, 12)
            matrices += (
                weight
                * beams.lines.lengths[active_ids, None, None]
                * shapes.swapaxes(1, 2)
                @ sections[active_ids]
                @ shapes
            )
        return self._assemble(beams.nodes[active_ids], matrices)

    def _assemble(self, nodes: Indices, matrices: Floats) -> csr_array:
        freedoms = (6 * nodes[:, :, None] + np.arange(6)).reshape(len(nodes), 6 * nodes.shape[1])
        element, row, column = np.nonzero(matrices)
        places = freedoms[element, row], freedoms[element, column]
        return coo_array((matrices[element, row, column], places), shape=(self._size,) * 2).tocsr()
