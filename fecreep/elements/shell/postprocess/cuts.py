"""What shell cells, their loads, their tendons and their bedding add to the resultants of cuts."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.cuts import loads as cut_loads
from fecreep.cuts.batch import CutBatch
from fecreep.elements.shell.block import CellBlock
from fecreep.loads.cell_pressures import levels
from fecreep.loads.load_state import EDGES, FROM_CELLS, LoadState
from fecreep.loads.resolvers.edges import loaded_edges
from fecreep.loads.shells.landing import Landing
from fecreep.loads.shells.placing import placed_loads
from fecreep.model.loads import Force, Pressure

# From a block and some of its active cells, each once, to their local forces.
LocalForces = Callable[[CellBlock, Indices], Floats]
CORNERS = {3: [0, 1, 3], 4: [0, 1, 2, 3]}  # among the four of `ShellCells`, those that have a shape function


class CutCellForces:
    """Nodal arrays are (cells of the batch, 4, …), in global axes."""

    def __init__(self, batch: CutBatch, blocks: list[CellBlock]) -> None:
        self.batch = batch
        self._points = batch.context.mesh.points
        self._weights: tuple[Mask, Floats] | None = None  # of the cells that stood last
        self.blocks = []  # each with its rows among the cells of the batch, and its own numbers of those
        for block in blocks:
            cells = batch.cells.cells - (batch.table.triangles if block.corners == 4 else 0)
            rows = np.flatnonzero((cells >= 0) & (cells < len(block.nodes)))
            self.blocks.append((block, rows, cells[rows]))

    def gathered(self, values: Callable[[CellBlock], Floats | None], count: int) -> Floats:
        """(cells, count), from the values of all cells of each block."""
        out = np.zeros((len(self.batch.nodes), count))
        for block, rows, cells in self.blocks:
            if (own := values(block)) is not None:
                out[rows] = own[cells].reshape(-1, count)
        return out

    @property
    def weights(self) -> Floats:
        standing = self.gathered(lambda block: block.active, 1)[:, 0] > 0
        if self._weights is None or (standing != self._weights[0]).any():
            self._weights = standing, self.batch.weights(standing)
        return self._weights[1]

    def internal(self, local_forces: LocalForces) -> Floats:
        """(β - b) f."""
        nodal = np.zeros((*self.batch.nodes.shape, 6))
        for block, rows, cells in self.blocks:
            active = block.active[cells]
            own, places = np.unique(cells[active], return_inverse=True)
            if len(own):
                forces = (local_forces(block, own)[:, None] @ block.kinematics.matrices(own)).reshape(len(own), -1, 6)
                nodal[rows[active, None], CORNERS[block.corners]] = forces[places]
        return nodal * (self.batch.cells.areas[:, None] - self.batch.cells.behind)[..., None]

    def without_twisting(self, configuration: Configuration) -> Floats:
        """What takes the twisting moments out of the shear force of a cut that ends within a shell.

        An edge carries the share 1 / (1 + φ) of its twisting moment as a couple of nodal forces (see `plate`). So
        the nodal forces on a cut are those of Kirchhoff's effective shear, to a degree that depends on the mesh. This
        turns each couple back into nodal moments, which changes nothing where both nodes have the same weight.
        """
        batch = self.batch
        nodal = np.zeros((*batch.nodes.shape, 6))
        uneven = np.ptp(self.weights[1], axis=1) > 0
        for block, rows, cells in self.blocks:
            if not (chosen := uneven[rows]).any():
                continue
            place = rows[chosen, None], CORNERS[block.corners]
            behind = batch.cells.behind[place]
            shares = batch.cells.areas[place[0]] - (behind + np.roll(behind, -1, axis=1)) / 2
            normals = batch.table.normals[batch.cells.cells[place[0]]].repeat(block.corners, axis=1)
            if batch.context.nonlinear_geometry:
                normals = configuration.turned(batch.nodes[place], normals)
            forces = (shares * _edge_couples(block, cells[chosen]))[..., None] * normals
            corners = self.corners(configuration)[place]
            moments = np.cross(np.roll(corners, -1, axis=1) - corners, forces) / 2
            nodal[place] = np.dstack([forces - np.roll(forces, 1, axis=1), moments + np.roll(moments, 1, axis=1)])
        return nodal

    def on_surface(self, forces: Floats, configuration: Configuration | None, raised: Floats | float = 0.0) -> Floats:
        """With the moments of their height above the nodes. `raised` adds forces times heights above the surface."""
        links = self.gathered(lambda block: block.geometry.links[:, [0, 1, 2, -1]], 4)
        normals = np.repeat(self.batch.table.normals[self.batch.cells.cells, None], 4, axis=1)
        if configuration and self.batch.context.nonlinear_geometry:
            normals = configuration.turned(self.batch.nodes, normals)
        return np.concatenate([forces, np.cross(normals, links[..., None] * forces + raised)], axis=2)

    def corners(self, configuration: Configuration | None) -> Floats:
        """Where they are for equilibrium."""
        nodes = self.batch.nodes
        if configuration and self.batch.context.nonlinear_geometry:
            return self._points[nodes] + configuration.start[nodes, :3] + configuration.increment[nodes, :3]
        return self._points[nodes]

    def resultants(self, nodal: Floats, configuration: Configuration) -> Floats:
        weighted = self.batch.weighted(self.weights, nodal).reshape(-1, 6)
        points = self.corners(configuration).reshape(-1, 3)
        return self.batch.resultants(self.batch.cell_rows.repeat(4), points, weighted)


def _edge_couples(block: CellBlock, cells: Indices) -> Floats:
    """(cells, edges): Mns / (1 + φ) in the middle of each edge."""
    geometry = block.geometry
    moments = np.linalg.inv(geometry.shapes) @ block.section_forces(cells)[..., 3:6]
    xx, yy, xy = np.moveaxis(moments + np.roll(moments, -1, axis=1), -1, 0) / 2
    dx, dy = np.moveaxis(np.roll(geometry.local[cells], -1, axis=1) - geometry.local[cells], -1, 0)
    return ((xx - yy) * dx * dy + xy * (dy**2 - dx**2)) / (dx**2 + dy**2 + geometry.shear_lengths[cells] ** 2)


def area_vectors(landing: Landing, corners: Floats) -> Floats:
    """(points, 3), on cells with the corners (points, 4, 3)."""
    tangents = landing.table.slopes(landing.cells, landing.places) @ corners
    return landing.weights[:, None] * np.cross(tangents[:, 0], tangents[:, 1])


class CutCellLoads:
    """b p - p⁻ of all loads on the cells."""

    def __init__(self, cells: CutCellForces) -> None:
        self._cells = cells
        self._batch = batch = cells.batch
        self._context = context = batch.context
        self._levels = levels(context.model)
        placed = {place: list(cut_loads.of_placed(batch, load)) for place, load in placed_loads(context).items()}
        self._placed = {place: pieces for place, pieces in placed.items() if pieces}
        self._edges = {place: cut_loads.of_edges(batch, edges) for place, edges in loaded_edges(context).items()}

    @cached_property
    def _spread(self) -> list[tuple[Landing, cut_loads.LoadPoints]]:
        return list(cut_loads.over_cells(self._batch, self._levels))

    @cached_property
    def _areas(self) -> Floats:
        return nodal_areas(self._batch, self._spread)

    def nodal(self, configuration: Configuration, loads: LoadState) -> Floats:
        cells = self._cells
        gravity = cells.gathered(lambda block: loads.get("weight", block.kind), 1)
        weights = gravity * cells.gathered(lambda block: block.weights + block.tendon_weights, 2)
        per_area = cells.gathered(lambda block: loads.get("distributed", block.kind), 3) - weights[:, :1] * [0, 0, 1]
        forces = self._areas * per_area[:, None] + self._pressures(configuration, loads)
        for place, points in self._edges.items():
            if len(points.cells) and (on_sides := loads.get(EDGES, place)) is not None:
                forces += points.nodal(self._batch, on_sides)
        if (from_cells := loads.get(*FROM_CELLS)) is not None:
            forces[..., 2] += cut_loads.of_corners(self._batch, from_cells)
        placed = self._of_placed(configuration, loads)
        nodal = cells.on_surface(
            forces + placed[..., :3], configuration, self._areas * weights[:, None, 1:] * [0, 0, -1]
        )
        nodal[..., 3:] += placed[..., 3:]
        return nodal

    def _pressures(self, configuration: Configuration, loads: LoadState) -> Floats | float:
        table = self._batch.table
        rows = self._cells.gathered(lambda block: loads.get("pressure", block.kind), 1 + len(self._levels))
        corners = self._cells.corners(configuration if self._context.finite_rotations else None)
        forces: Floats | float = 0.0
        for landing, points in self._spread if rows.any() else ():
            own = corners[points.cells]
            heights = (landing.shapes * own[..., 2]).sum(1) + (table.offsets * table.normals[:, 2])[landing.cells]
            depths = np.maximum(np.array(self._levels) - heights[:, None], 0)
            pressures = rows[points.cells, 0] + (rows[points.cells, 1:] * depths).sum(1)
            forces = forces + points.nodal(self._batch, pressures[:, None] * area_vectors(landing, own))
        return forces

    def _of_placed(self, configuration: Configuration, loads: LoadState) -> Floats:
        batch = self._batch
        nodal = np.zeros((*batch.nodes.shape, 6))
        standing = np.zeros(len(batch.table.names), bool)
        for block, _, _ in self._cells.blocks if self._placed else ():
            standing[block.cells.owner[block.active_ids]] = True
        for place, pieces in self._placed.items():
            if (sizes := loads.get("placed", place)) is None:
                continue
            for placed, points in pieces:
                if isinstance(placed.load, Pressure) and self._context.finite_rotations:
                    placed = placed.at(self._context.mesh.points + configuration.displacements[:, :3])
                nodal[..., :3] += points.nodal(batch, placed.forces(sizes, standing))
                if isinstance(placed.load, Force):
                    nodal[..., 3:] += points.nodal(batch, np.outer(placed.landing.carried(standing), sizes[0, 3:]))
        return nodal


def point_areas(batch: CutBatch, landing: Landing) -> Floats:
    """(points, 1), in the mean planes of the cells."""
    vectors = area_vectors(landing, batch.context.mesh.points[batch.table.nodes[landing.cells]])
    return (vectors * batch.table.normals[landing.cells]).sum(1, keepdims=True)


def nodal_areas(batch: CutBatch, spread: list[tuple[Landing, cut_loads.LoadPoints]]) -> Floats:
    """(cells, 4, 1): b p - p⁻ of a unit load per area."""
    return np.sum([points.nodal(batch, point_areas(batch, landing)) for landing, points in spread], axis=0)
