"""Lots of linear shells, whose history is kept at their nodes.

In linear geometry a cell's strains are a fixed function B of its nodes' displacements. All points of a lot follow one
law, so their stresses are B w + f at all times: w creeps and relaxes as a stress would whose strain is the
displacement, and f as one that only holds back the lot's free strains. That takes 6 numbers a cell in place of 36.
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
    """The rows of `creep` and `origin` are not the points. Each lot has one for its f, and then one for each node."""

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

    def _remember(self, chain: Chain, casts: Floats, components: int) -> None:
        cells = self.points[:: self._corners] // self._corners
        part_groups = self.part_group_of[:: self._corners]
        # Lots differ in their age and in when they stand, so each has its own w at a node that they share.
        span = int(self._nodes.max()) + 2
        keys = np.append(span * np.arange(len(casts)), span * part_groups[:, None] + 1 + self._nodes[cells])
        keys, rows = np.unique(keys, return_inverse=True)
        self._free, self._rows = rows[: len(casts)], rows[len(casts) :].reshape(-1, self._corners)
        self._part_group = keys // span
        self._node = np.maximum(keys % span - 1, 0)
        self._places = np.column_stack([cells, part_groups, self._free[part_groups]])
        self.creep = Creep(chain, casts[self._part_group], 6)
        self.origin = np.zeros((len(keys), 6))  # the displacements with which each lot was added
        self._new = np.zeros(len(keys), bool)
        self._trial = np.zeros((2, len(keys), 6))  # w and f on trial, and their errors
        self.cells: Indices = np.zeros(0, np.int64)  # which of ours stand

    def activate(self, active: Mask, time: float) -> None:
        active_rows = active[[part_group.rows.start for part_group in self.part_groups]][self._part_group]
        self._new |= active_rows & ~self.creep.active
        self.creep.activate(active_rows, time)
        self.active = active
        self.active_ids = np.flatnonzero(active)
        self.cells = np.flatnonzero(active[:: self._corners])

    def place(self, configuration: Configuration) -> None:
        """Take note of where the nodes are, once a stage has placed them."""
        if configuration.start.any() or self.origin.any():  # memory that is never written costs nothing
            self.origin[self._new] = configuration.start[self._node[self._new]]
        self._pose = configuration
        self._new[:] = False

    def begin(self, step: Step, unit_eigenstrain: Floats, heating: Floats | None) -> None:
        creep = self.creep
        creep.begin(step, np.zeros(6))
        moduli = (creep.modulus[self.ages] * creep.active[self._free])[:, None]
        self._held = -moduli * creep.shrinkage[self.ages, None] * unit_eigenstrain[:6]
        if heating is not None:  # a temperature is the same all over a shell
            self._held -= moduli * heating[[part_group.points.start for part_group in self.part_groups], :6]
        creep.relaxed[self._free] += self._held

    def move(self, configuration: Configuration) -> None:
        """Try a pose."""
        creep = self.creep
        self._pose = configuration
        creep.strain(self._node, configuration.increment)
        creep.change[self._free] = creep.relaxed[self._free]
        np.add(creep.stress, creep.change, self._trial[0])

    def among(self, cells: Indices) -> Indices:
        """Our numbers for those of some cells in which a lot of ours stands."""
        return self.cells[np.isin(self._places[self.cells, 0], cells)]

    def push(self, cells: Indices, own: Floats) -> None:
        """Add the own forces of some of our cells, on trial."""
        self._respond(cells, self._trial[:1], own=own)

    def _respond(
        self, cells: Indices, fields: Floats, stresses: Floats | None = None, own: Floats | None = None
    ) -> Floats:
        """Gives the largest mean squares of the stress in a section, (pieces, fields)."""
        shape = self._shape
        sizes = np.empty((-(-len(cells) // PIECE), len(fields)))
        kernels.respond(
            cells, self._places, self._rows, shape.axes, shape.links, shape.like, shape.membranes, shape.plates,
            shape.weights, self.matrices, self.norms, fields, sizes,
            np.empty((0, 0, 0)) if stresses is None else stresses, np.empty((0, 0)) if own is None else own,
            fixed(self._corners),
        )  # fmt: skip
        return sizes

    def _cells_of(self, rows: slice | Indices) -> Indices:
        """The rows must be those of whole cells."""
        return np.r_[rows][:: self._corners] // self._corners

    def _at_points(self, w: Floats, cells: Indices) -> Floats:
        """B w + f."""
        found = np.empty((len(cells), self._corners, STRAINS))
        self._respond(cells, w[None], found)
        return found.reshape(-1, STRAINS)

    def stress(self, rows: slice | Indices) -> Floats:
        return self._at_points(self._trial[0], self._cells_of(rows))

    def total_strain(self, rows: slice | Indices, strains: Floats, increments: Floats) -> Floats:
        cells = self._cells_of(rows)
        moved = np.empty_like(self.origin)
        configuration = self._pose
        own = slice(self._rows[cells].min(), self._rows[cells].max() + 1)  # or each shell would cost as much as all
        moved[own] = configuration.start[self._node[own]] + configuration.increment[self._node[own]] - self.origin[own]
        moved[self._places[cells, 2]] = 0
        return self._at_points(moved, cells)

    def _crept(self, drying: Floats) -> Floats:
        crept = self.creep.relaxed.copy()
        crept[self._free] -= self._held
        return self._at_points(crept, np.arange(len(self._places)))

    def errors(self, bending: slice | None) -> list[tuple[str, float, float]]:
        creep = self.creep
        if not creep.chain.creeps:
            return []
        _mix(creep.group, creep.truncation_error(), creep.change, creep.last, creep.earlier, self._trial[1])
        size, error = np.sqrt(self._respond(self.cells, self._trial).max(0, initial=0)).tolist()
        return [(self.material, error, size)]


@kernel
def _mix(group: Indices, factors: Floats, x: Floats, y: Floats, z: Floats, out: Floats) -> None:
    for row in prange(len(group)):
        a = factors[group[row], 0]
        b = factors[group[row], 1]
        c = factors[group[row], 2]
        for k in range(6):
            out[row, k] = a * x[row, k] + b * y[row, k] + c * z[row, k]
