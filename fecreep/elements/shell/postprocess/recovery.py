"""Membrane forces, moments, stresses and strains at nodes, from their values at the integration points."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.footprints import Covers, Footprints
from fecreep.elements.shell.kernels import STRAINS
from fecreep.elements.shell.postprocess.covered import covered_cells, from_outlines
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_values import FibreValues, fibres_of
from fecreep.loads.thermal.temperatures import temperatures
from fecreep.mesh.geometry import projected_axes
from fecreep.model.layers import Layer
from fecreep.outputs.principal import principal_stresses
from fecreep.preprocess.context import ModelContext

_COS_FOLD = np.cos(np.radians(20))  # a cell this far from the mean plane at a node makes a fold
_TO_TENSORS = np.eye(STRAINS, 6) * [1, 1, 0.5, -1, -1, -0.5]


class Piece(NamedTuple):
    """The cells of one shape in a shell."""

    block: CellBlock
    cells: Indices
    rows: Indices  # (cells, corners), among the shell's nodes


class Recovery:
    """Extrapolates the values of one shell to the corners of its cells, and averages them at its nodes.

    The cells around a node are first unfolded into one plane, so that their components have the same axes.
    """

    def __init__(
        self,
        context: ModelContext,
        blocks: list[CellBlock],
        footprints: Footprints,
        shell: str,
        around: int | None = None,
        without: Covers = frozenset(),
    ) -> None:
        """With `around`, only the cells that this node's values need. The cells under `without` are left out."""
        self.shell = shell
        self._context = context
        self._footprints = footprints
        number = context.mesh.shells[shell]
        self._blocks = [block for block in blocks if shell in block.integrator.part_groups]
        self._cells = [np.arange(len(block.nodes))[block.cells.of(number)] for block in self._blocks]
        if around is not None:
            needed = [around, *(n for each in context.mesh.footprints if around in each.weights for n in each.weights)]
            near = [np.isin(nodes, needed).any(1) for nodes in self._corners()]
            self._cells = [cells[own] for cells, own in zip(self._cells, near, strict=True)]
        if without:
            self._cells = [cells[own] for cells, own in zip(self._cells, self._uncovered(without), strict=True)]
        self.nodes, self._node = np.unique(
            np.concatenate([nodes.ravel() for nodes in self._corners()]), return_inverse=True
        )
        pairs = list(zip(self._blocks, self._cells, strict=True))
        self._areas = np.concatenate([block.geometry.weights[cells].ravel() for block, cells in pairs])
        self._means: dict[Covers, csr_array] = {frozenset(): self._weighted_mean(self._areas)}
        axes = np.concatenate([np.repeat(block.geometry.axes[cells], block.corners, axis=0) for block, cells in pairs])
        normals = self._means[frozenset()] @ axes[:, 2]
        normals[np.linalg.norm(normals, axis=1) < 1e-6] = axes[0, 2]
        self.axes = projected_axes(
            normals, np.tile(np.array(context.model.shells[shell].x_axis or (1, 0, 0), float), (len(normals), 1))
        )
        self.angles = angles_between(self.axes[self._node], axes)
        tilts = np.einsum("ni,ni->n", self.axes[self._node, 2], axes[:, 2])
        self.folded = np.bincount(self._node, tilts < _COS_FOLD) > 0
        self.pieces = [Piece(block, cells, np.searchsorted(self.nodes, block.nodes[cells])) for block, cells in pairs]

    def _corners(self) -> list[Indices]:
        return [block.nodes[cells] for block, cells in zip(self._blocks, self._cells, strict=True)]

    def _uncovered(self, covers: Covers) -> list[Mask]:
        """The cells of each block that are under no footprint, or all cells if there is no other."""
        covered = [covered_cells(covers, nodes, len(self._context.mesh.points)) for nodes in self._corners()]
        return covered if all(own.all() for own in covered) else [~own for own in covered]

    def _weighted_mean(self, weights: Floats) -> csr_array:
        sums = np.bincount(self._node, weights)[self._node]
        return csr_array((weights / np.where(sums, sums, 1), (self._node, np.arange(len(weights)))))

    @property
    def mean(self) -> csr_array:
        """From the corners of the cells to the nodes. At the outline of a footprint it is that of the cells outside."""
        covers = self._footprints.covers(self.shell)
        if covers not in self._means:
            pairs = zip(self._blocks, self._uncovered(covers), strict=True)
            weights = self._areas * np.concatenate([own.repeat(block.corners) for block, own in pairs])
            inwards = from_outlines(covers, self.nodes, self._context.mesh.points, np.bincount(self._node, weights) > 0)
            self._means[covers] = inwards @ self._weighted_mean(weights)
        return self._means[covers]

    def _at_nodes(self, values: list[Floats]) -> Floats:
        return tensors_at_nodes(self._blocks, values, self.angles, self.mean)

    def part_groups(self, layer: int) -> list[PartGroup]:
        """Those of a layer, one for each shape of cell."""
        return [block.integrator.part_group(self.shell, layer) for block in self._blocks]

    def _corner_values(self, values: list[Floats]) -> Floats:
        """From values (points, columns) at all points of each of `part_groups`."""
        corners = []
        for block, cells, own in zip(self._blocks, self._cells, values, strict=True):
            first = block.integrator.part_groups[self.shell][0].points.start // block.corners
            points = own.reshape(-1, block.corners, own.shape[1])[cells - first]
            corners.append((np.linalg.inv(block.geometry.shapes) @ points).reshape(-1, own.shape[1]))
        return np.concatenate(corners)

    def scalars(self, values: list[Floats]) -> Floats:
        return self.mean @ self._corner_values([own[:, None] for own in values])[:, 0]

    def tensors(self, values: list[Floats]) -> Floats:
        return self.mean @ _rotate(self._corner_values(values), self.angles)

    def extrapolated(self, values: list[Floats], tensors: bool = False) -> Floats:
        """(nodes, columns) from values (points, columns) at the points of each of `pieces`."""
        corners = np.concatenate(
            [
                (np.linalg.inv(block.geometry.shapes) @ own.reshape(-1, block.corners, own.shape[1])).reshape(own.shape)
                for block, own in zip(self._blocks, values, strict=True)
            ]
        )
        return self.mean @ (_rotate(corners, self.angles) if tensors else corners)

    def averaged(self, values: list[Floats], tensors: bool = False) -> Floats:
        """The same as the mean of the points that are nearest to each node, which never overshoots."""
        corners = np.concatenate(values)
        return self.mean @ (_rotate(corners, self.angles) if tensors else corners)

    def averaged_stiffness(self, matrices: list[Floats]) -> Floats:
        """The same of matrices (points, 6, 6), whose rows and columns both turn as forces do."""
        corners = np.concatenate(matrices)
        for _ in range(2):
            corners = _rotate(corners.reshape(-1, 36), self.angles).reshape(-1, 6, 6).swapaxes(1, 2)
        return (self.mean @ corners.reshape(-1, 36)).reshape(-1, 6, 6)

    def greatest(self, values: list[Floats]) -> Floats:
        """(nodes,): the greatest of some values that are not negative, at the points that are nearest to each node."""
        greatest = np.zeros(len(self.nodes))
        np.maximum.at(greatest, self._node, np.concatenate(values))
        return greatest

    def is_active(self, layer: int | None = None) -> bool:
        integrator = self._blocks[0].integrator
        return any(
            part_group.is_active
            for part_group in integrator.part_groups[self.shell]
            if layer is None or layer in part_group.parts
        )

    def section_forces(self) -> list[Floats]:
        """At the points of each of `pieces`."""
        return [block.section_forces(cells) for block, cells, _ in self.pieces]

    def forces(self, sections: list[Floats]) -> Floats:
        """(nodes, 6): Nxx, Nyy, Nxy, Mxx, Myy, Mxy, from `section_forces`."""
        return self._at_nodes([forces[:, :, :6] for forces in sections])

    def layer_forces(self, layer: int) -> Floats:
        """The same of a named layer."""
        groups = zip(self.pieces, self.part_groups(layer), strict=True)
        own = [block.integrator.forces_of(group.batch, block.rows(group, cells)) for (block, cells, _), group in groups]
        return self._at_nodes([forces[:, :6] for forces in own])

    def shear_share(self, layer: int) -> Floats:
        """(2, 2): from the shear force to the part of it that a layer carries."""
        active = self._blocks[0].integrator.active_parts(self.shell)
        return self._context.shell_section(self.shell).shear(active).shares[layer]

    def layer(self, layer: int, quantity: str) -> Floats:
        """(nodes, 2, 3): a layer's stress or strain (xx, yy, xy) at z = 0, and its slope along z.

        For reinforcement and ribs, xx holds the value along them.
        """
        if not self.is_active(layer):
            return np.full((len(self.nodes), 2, 3), np.nan)
        return self.tensor_planes(layer, quantity) @ self.layer_matrix(layer, quantity)

    def layer_matrix(self, layer: int, quantity: str) -> Floats:
        """From a row of `tensor_planes` to one of `layer`."""
        section = self._context.shell_section(self.shell)
        engineering = np.diag([1.0, 1.0, 2.0])
        return engineering if quantity == "strain" and section.solid[layer] else engineering @ section.stresses[layer].T

    def tensor_planes(self, layer: int, quantity: str) -> Floats:
        """The same as the tensors that an active layer's history holds, in all directions."""
        groups = zip(self.pieces, self.part_groups(layer), strict=True)
        values = [history_tensors(b, group.batch, b.rows(group, cells), quantity) for (b, cells, _), group in groups]
        return self._at_nodes(values).reshape(-1, 2, 3)

    def stress_at(self, layer: int, z: float) -> Floats:
        """(nodes, 3) on a face or at a probed height of a layer. For reinforcement, xx is the stress along the bars."""
        groups = self.part_groups(layer)
        if not isinstance(groups[0].batch, FibreBatch) or not self.is_active(layer):
            stress = np.array([1, z]) @ self.layer(layer, "stress")
            warming = self._blocks[0].integrator.remainders_in(groups[0])
            return stress + warming.stresses(groups[0], layer, np.array([[0, z]]))() if warming else stress
        picked = [fibres_of(group, layer, np.array([0, z])) for group in groups]
        stresses = [fibres.stress[chosen[:, 0]] for fibres, chosen in picked]
        admissible = picked[0][0].inelastic.admissible
        if isinstance(self._context.shell_section(self.shell).layers[layer], Layer):
            return admissible(self.tensors(stresses))
        return admissible(self.scalars([stress[:, 0] for stress in stresses])[:, None]) * [1, 0, 0]

    def point_stresses(self, layer: int) -> Floats:
        """(nodes, heights, 3): on the bottom, on the top, and wherever else in a layer a stress may have an extreme."""
        group = self.part_groups(layer)[0]
        faces = self._context.shell_section(self.shell).bounds[layer]
        if isinstance(group.batch, FibreBatch):
            levels = temperatures(self._context).fibre_levels(self.shell, layer)
            return np.stack([self.stress_at(layer, z) for z in (*faces, *levels)], axis=1)
        places = np.column_stack([[0, 0], faces])
        remainders: Floats | float = 0.0
        if warming := self._blocks[0].integrator.remainders_in(group):
            inner, at_inner = warming.outermost(group, layer)
            remainders = np.concatenate([warming.stresses(group, layer, places)(), at_inner])
            places = np.concatenate([places, inner])
        planes = self.layer(layer, "stress")
        return planes[:, :1] + places[:, 1:] * planes[:, 1:] + remainders

    def stress_range(self, layer: int) -> Floats:
        """(nodes, 2): the least and the greatest principal stress in a layer, or that along bars and ribs."""
        solid = self._context.shell_section(self.shell).solid[layer]
        least, greatest = principal_stresses(self.point_stresses(layer), solid)
        return np.column_stack([least.min(1), greatest.max(1)])

    def fibre_values(self, layer: int, values: FibreValues, point: Floats | None = None) -> Floats:
        """(nodes,) of a value that is not negative: at a probed point (0, z), or else the greatest in the layer."""
        at_points = []
        for group in self.part_groups(layer):
            if not isinstance(group.batch, FibreBatch) or not group.is_active:
                return np.full(len(self.nodes), np.nan)
            fibres, chosen = fibres_of(group, layer, point)
            each = values(fibres)
            at_points.append(np.full(len(chosen), np.nan) if each is None else each[chosen].max(1))
        return np.maximum(self.scalars(at_points), 0)


def history_tensors(block: CellBlock, batch: MaterialBatch, rows: Indices, quantity: str) -> Floats:
    """(rows, 6): the stress or strain that a batch holds at z = 0, and its slope along z, as tensors."""
    state = batch.stress(rows) if quantity == "stress" else block.integrator.strain_of(batch, rows)
    return state @ _TO_TENSORS


def tensors_at_nodes(blocks: list[CellBlock], values: list[Floats], angles: Floats, mean: csr_array) -> Floats:
    """From pairs of tensors (xx, yy, xy) at the points of each block's cells."""
    corners = [
        own.reshape(-1, 6 * block.corners) @ np.kron(np.linalg.inv(block.geometry.shapes).T, np.eye(6))
        for block, own in zip(blocks, values, strict=True)
    ]
    return mean @ _rotate(np.concatenate([own.reshape(-1, 6) for own in corners]), angles)


def angles_between(nodes: Floats, cells: Floats) -> Floats:
    """About the normal, from the x of some nodes' axes to that of some cells' axes, once these are unfolded."""
    xx, yy, yx, xy = (np.einsum("ni,ni->n", nodes[:, i], cells[:, k]) for i, k in ((0, 0), (1, 1), (1, 0), (0, 1)))
    return np.arctan2(yx - xy, xx + yy)


def _rotate(tensors: Floats, angles: Floats) -> Floats:
    """Rows of tensors (xx, yy, xy, …) in axes that lie at `angles` behind their own."""
    if np.abs(angles).max() < 1e-13:
        return tensors
    xx, yy, xy = (tensors[:, k::3] for k in range(3))
    deviator = ((xx - yy) / 2 + 1j * xy) * np.exp(2j * angles)[:, None]
    return np.stack([(xx + yy) / 2 + deviator.real, (xx + yy) / 2 - deviator.real, deviator.imag], axis=-1).reshape(
        tensors.shape
    )
