"""Part groups of linear shells, whose creep history is stored at their nodes.

In linear geometry a cell's strains are a fixed function B of its nodal displacements. All points of a part group follow
one law, so their stresses are B w + f at all times: w creeps and relaxes like a stress whose strain is the
displacement, and f like one that only restrains the eigenstrains. That takes 6 numbers per cell instead of 36.
"""

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import fixed, kernel, prange
from fecreep.core.step import Step
from fecreep.elements.shell import kernels
from fecreep.elements.shell.kernels import PIECE, STRAINS
from fecreep.elements.shell.strains import CellGeometry
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.materials.chain import Chain
from fecreep.materials.creep import Creep


class NodalBatch(MaterialBatch):
    """The rows of `creep` and `origin` are not points. Each part group has one row for f, then one for each node."""

    pointwise = False

    def __init__(
        self,
        nodes: Indices,
        shape: CellGeometry,
        material: str,
        part_groups: list[PartGroup],
        chain: Chain,
        components: int,
        uniform: bool,
    ) -> None:
        self._nodes = nodes
        self._shape = shape
        self._corners = nodes.shape[1]
        super().__init__(material, part_groups, chain, components, uniform)

    def _allocate_history(self, chain: Chain, casts: Floats, components: int) -> None:
        cells = self.points[:: self._corners] // self._corners
        part_groups = self.part_group_of[:: self._corners]
        # Part groups differ in age and in when they are active, so each has its own w at a shared node.
        stride = int(self._nodes.max()) + 2
        keys = np.append(stride * np.arange(len(casts)), stride * part_groups[:, None] + 1 + self._nodes[cells])
        keys, rows = np.unique(keys, return_inverse=True)
        self._eigenstress_rows = rows[: len(casts)]
        self._rows = rows[len(casts) :].reshape(-1, self._corners)
        self._part_group = keys // stride
        self._node = np.maximum(keys % stride - 1, 0)
        self._places = np.column_stack([cells, part_groups, self._eigenstress_rows[part_groups]])
        firsts = np.array([part_group.rows.start for part_group in self.part_groups])
        sizes = None if self.sizes is None else self.sizes[firsts][self._part_group]
        self.creep = Creep(chain, casts[self._part_group], 6, sizes)
        self._part_group_ages = self.creep.group[self._eigenstress_rows]
        self.ages = self._part_group_ages[self.part_group_of]
        self.origin = np.zeros((len(keys), 6))  # the displacements at which each part group was activated
        self._new = np.zeros(len(keys), bool)
        self._trial = np.zeros((2, len(keys), 6))  # the trial w and f, and their errors
        self.cells: Indices = np.zeros(0, np.int64)  # the active cells, numbered within the batch
        self._numbers = np.full(len(self._nodes), -1)  # that number of each cell of the block, or -1

    def activate(self, active: Mask, time: float) -> None:
        active_rows = active[[part_group.rows.start for part_group in self.part_groups]][self._part_group]
        self._new |= active_rows & ~self.creep.active
        self.creep.activate(active_rows, time)
        self.active = active
        self.active_ids = np.flatnonzero(active)
        self.cells = np.flatnonzero(active[:: self._corners])
        self._numbers[:] = -1
        self._numbers[self._places[self.cells, 0]] = self.cells

    def place(self, configuration: Configuration) -> None:
        """Record the displacements of newly activated nodes, once a stage has placed them."""
        if configuration.start.any() or self.origin.any():  # untouched pages of zeros take no memory
            self.origin[self._new] = configuration.start[self._node[self._new]]
        self._configuration = configuration
        self._new[:] = False

    def begin(self, step: Step, unit_eigenstrain: Floats, thermal_strains: Floats | None) -> None:
        creep = self.creep
        creep.begin(step, np.zeros(6))
        moduli = (creep.modulus[self._part_group_ages] * creep.active[self._eigenstress_rows])[:, None]
        self._eigenstress = -moduli * creep.shrinkage[self._part_group_ages, None] * unit_eigenstrain[:6]
        if thermal_strains is not None:
            self._eigenstress -= moduli * thermal_strains[:, :6]
        creep.relaxed[self._eigenstress_rows] += self._eigenstress

    def move(self, configuration: Configuration) -> None:
        """Set the trial state from a configuration."""
        creep = self.creep
        self._configuration = configuration
        creep.strain(self._node, configuration.increment)
        creep.change[self._eigenstress_rows] = creep.relaxed[self._eigenstress_rows]
        np.add(creep.stress, creep.change, self._trial[0])

    def active_among(self, cells: Indices) -> Indices:
        """The batch's numbers of those of the given cells in which it has an active part group."""
        numbers = np.unique(self._numbers[cells])
        return numbers[numbers >= 0]

    def add_section_forces(self, cells: Indices, forces: Floats) -> None:
        """Add the trial ones of some cells of the block to `forces` (cells, corners, strains)."""
        numbers = self._numbers[cells]
        self._respond(numbers, self._trial[:1], sections=forces)

    def add_internal_forces(self, cells: Indices, forces: Floats) -> None:
        """Add the trial local internal forces of the given cells of the batch to `forces`."""
        self._respond(cells, self._trial[:1], forces=forces)

    def _respond(
        self, cells: Indices, fields: Floats, stresses: Floats | None = None, sections: Floats | None = None,
        forces: Floats | None = None,
    ) -> Floats:  # fmt: skip
        """Returns the largest mean squares of the stress in a section, (blocks, fields)."""
        shape = self._shape
        sizes = np.empty((-(-len(cells) // PIECE), len(fields)))
        kernels.respond(
            cells, self._places, self._rows, shape.axes, shape.links, shape.like, shape.membranes, shape.plates,
            shape.weights, self.matrices, self.norms, fields, sizes,
            np.empty((0, 0, 0)) if stresses is None else stresses,
            np.empty((0, 0, 0)) if sections is None else sections,
            np.empty((0, 0)) if forces is None else forces, fixed(self._corners),
        )  # fmt: skip
        return sizes

    def _cells_of(self, rows: slice | Indices) -> Indices:
        """The rows must be those of whole cells."""
        firsts = np.r_[rows][:: self._corners] if isinstance(rows, slice) else rows[:: self._corners]
        return firsts // self._corners

    def _at_points(self, w: Floats, cells: Indices) -> Floats:
        """B w + f."""
        stresses = np.empty((len(cells), self._corners, STRAINS))
        self._respond(cells, w[None], stresses)
        return stresses.reshape(-1, STRAINS)

    def stress(self, rows: slice | Indices) -> Floats:
        return self._at_points(self._trial[0], self._cells_of(rows))

    def total_strain(self, rows: slice | Indices, strains: Floats, increments: Floats) -> Floats:
        cells = self._cells_of(rows)
        if not len(cells):  # a probed node may have no cell of this shape
            return np.zeros((0, STRAINS))
        displacements = np.empty_like(self.origin)
        configuration = self._configuration
        # Only the rows of these cells, or each shell would cost as much as all of them.
        node_rows = slice(self._rows[cells].min(), self._rows[cells].max() + 1)
        displacements[node_rows] = (
            configuration.start[self._node[node_rows]]
            + configuration.increment[self._node[node_rows]]
            - self.origin[node_rows]
        )
        displacements[self._places[cells, 2]] = 0
        return self._at_points(displacements, cells)

    def _creep_restraint(self, shrinkage_stress: Floats) -> Floats:
        restraint = self.creep.relaxed.copy()
        restraint[self._eigenstress_rows] -= self._eigenstress
        return self._at_points(restraint, np.arange(len(self._places)))

    def errors(self, bending: slice | None) -> list[tuple[str, float, float]]:
        creep = self.creep
        if not creep.chain.creeps:
            return []
        _combine_increments(
            creep.group, creep.truncation_error(), creep.change, creep.last, creep.earlier, self._trial[1]
        )
        size, error = np.sqrt(self._respond(self.cells, self._trial).max(0, initial=0)).tolist()
        return [(self.material, error, size)]


@kernel
def _combine_increments(group: Indices, factors: Floats, x: Floats, y: Floats, z: Floats, out: Floats) -> None:
    for row in prange(len(group)):
        a = factors[group[row], 0]
        b = factors[group[row], 1]
        c = factors[group[row], 2]
        for k in range(6):
            out[row, k] = a * x[row, k] + b * y[row, k] + c * z[row, k]
