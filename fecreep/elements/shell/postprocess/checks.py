"""Where the stresses of shells are greatest, and where their cells misjudge yielding or shear."""

from collections.abc import Callable, Iterator

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.postprocess.recovery import Recovery
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.checks import Exceedance, SectionChecks, rows_by_section
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_values import FibreValues, greatest, owner_of, result
from fecreep.integration.shear_check import creep_of_parts, shear_error, shear_warning
from fecreep.integration.warming import Warming
from fecreep.materials.yielding import Yielding
from fecreep.mesh.mesh import spot
from fecreep.model.layers import Reinforcement
from fecreep.preprocess.context import ModelContext
from fecreep.sections.laminate import strain_rotation

_CHUNK = 3 * 4096  # rows that are checked at once, which is whole cells of either shape
_FAR = 3.0  # yield strains, beyond which triangles are noticeably too strong


def _extremes(stresses: Floats) -> tuple[Floats, Floats]:
    """The greatest tension and compression, from (components, heights, rows)."""
    xx, yy, xy = stresses
    mean = (xx + yy) / 2
    radius = np.sqrt((xx - yy) ** 2 / 4 + xy**2)
    return (mean + radius).max(0), -(mean - radius).min(0)


class ShellChecks(SectionChecks):
    def __init__(self, context: ModelContext, blocks: list[CellBlock], recovery: Callable[[str], Recovery]) -> None:
        self._context = context
        self._blocks = blocks
        self._recovery = recovery
        self.integrators = [block.integrator for block in blocks]
        self._block_of = {batch: block for block in blocks for batch in block.integrator.batches}
        self._faces: dict[MaterialBatch, list[tuple[Indices, Floats]]] = {}

    def stress_extremes(self, batch: MaterialBatch) -> Floats:
        if batch not in self._faces:
            self._faces[batch] = list(self._face_levers(batch))
        extremes = np.zeros((2, len(batch.points)))
        for rows, face_levers in self._faces[batch]:
            extremes[:, rows] = _extremes(face_levers @ batch.stress(rows)[:, :6].T)
        if warming := self._block_of[batch].integrator.warming.get(batch):
            for group in (group for group in batch.part_groups if not warming.is_plane(group)):
                extremes[:, group.rows] = self._extremes_with_remainders(group, warming)
        return extremes

    def _extremes_with_remainders(self, group: PartGroup, warming: Warming) -> Floats:
        section = self._context.shell_section(group.owner)
        planes = group.batch.stress(group.rows)[:, :6].T
        extremes = np.full((2, planes.shape[1]), -np.inf)
        for k in group.parts:
            for (_, z), remainder in zip(*warming.outermost(group, k), strict=True):
                stresses = np.kron([1, -z], section.stresses[k]) @ planes + remainder[:, None]
                np.maximum(extremes, _extremes(stresses[:, None]), out=extremes)
        return extremes

    def _face_levers(self, batch: MaterialBatch) -> Iterator[tuple[Indices, Floats]]:
        """Rows with the same section, and the matrix (components, faces, terms) that gives its stresses on faces."""
        for group, rows in rows_by_section(batch, self.section_of, _CHUNK):
            section = self._context.shell_section(group.owner)
            faces = [np.kron([1, -z], section.stresses[k]) for k in group.parts for z in section.bounds[k]]
            if faces:
                yield rows, np.stack(faces, axis=1)

    def describe(self, batch: MaterialBatch, row: int) -> str:
        node = self._block_of[batch].nodes.ravel()[batch.points[row]]
        return f"'{owner_of(batch, row)}' near {spot(self._context.mesh.points[node])}"

    def section_of(self, owner: str) -> str:
        return self._context.model.shells[owner].section

    def part_matrices(self, owner: str, points: Indices) -> Floats:
        return self._context.shell_section(owner).matrices[:, :6, :6]

    def exceedances(self, utilisation: FibreValues) -> Iterator[Exceedance]:
        groups = ((batch, group) for batch in self.failing for group in batch.part_groups)
        layers = {(group.owner, layer): batch for batch, group in groups for layer in group.parts}
        for (shell, layer), batch in layers.items():
            recovery = self._recovery(shell)
            values = np.nan_to_num(recovery.fibre_values(layer, utilisation))
            place = self._context.mesh.describe(int(recovery.nodes[values.argmax()]))
            where = f"in '{batch.material}' of the shell '{shell}' at {place}"
            yield Exceedance(float(values.max()) - 1, batch.fibres[0].inelastic.failure, where)

    def warnings(self) -> Iterator[tuple[str, str]]:
        for batch, block in self._block_of.items():
            if isinstance(batch, FibreBatch) and issubclass(batch.kind, Yielding):
                yield from self._yield_lines_across_cells(batch, block.corners)
        for name, shell in self._context.model.shells.items():
            if message := shear_warning(self._shear_error(name), "layers"):
                yield f"sections.{shell.section}", f"in '{name}' {message}"

    def _shear_error(self, shell: str) -> float:
        """Of the deflection, along that of the section's own axes where it is worse."""
        section = self._context.shell_section(shell)
        blocks = [block for block in self._blocks if shell in block.integrator.part_groups]
        active = list(blocks[0].integrator.active_parts(shell))
        if sum(not isinstance(section.layers[k], Reinforcement) for k in active) < 2:
            return 0.0
        cells = [(block, np.r_[block.cells_of(shell)]) for block in blocks]
        forces = np.concatenate([block.section_forces(own)[..., :8].reshape(-1, 8) for block, own in cells])
        areas = np.concatenate([block.geometry.weights[own].ravel() for block, own in cells])
        moduli = [self._context.modulus(section.layers[k].material) for k in active]
        stiffness = np.tensordot(moduli, section.matrices[active], 1)
        strains = forces[:, :3] @ np.linalg.inv(stiffness[:3, :3])
        moments = forces[:, 3:6] - strains @ stiffness[:3, 3:6]  # about the neutral surface
        stretching = np.average((strains * forces[:, :3]).sum(1), weights=areas)
        laminate = section.laminate(active)
        plane, transverse = strain_rotation(-laminate.angle)
        bending = np.average((moments @ plane) ** 2, axis=0, weights=areas)
        shear = np.average((forces[:, 6:] @ transverse) ** 2, axis=0, weights=areas)
        slices = [laminate.slices(axis) for axis in (0, 1)]
        others = stretching + (bending[:2] / [each.bending()[0] for each in slices])[::-1]
        creep = creep_of_parts(self._context, blocks[0].integrator.part_groups[shell], blocks[0].step.end)
        return max(
            (shear_error(slices[k], creep, shear[k], bending[k] + bending[2], others[k]) for k in (0, 1)), key=abs
        )

    def _yield_lines_across_cells(self, batch: FibreBatch, corners: int) -> Iterator[tuple[str, str]]:
        """A yield line kinks freely only along the edges of cells. In a triangle the elastic shear locks it too."""
        materials = self._context.model.materials
        yield_strain = (materials[batch.material].yield_stress or np.inf) / self._context.modulus(batch.material)
        plastic_strains = np.nan_to_num(greatest(batch, result("plastic_strain")))
        for group in (group for group in batch.part_groups if plastic_strains[group.rows].any()):
            layers = self._context.shell_section(group.owner).layers
            place = f"shells.{group.owner}"
            if any(materials[layer.material].tensile_strength is not False for layer in layers):
                cause = "its bars yield, and unless it spans one way along its cells"
                remedy = "Check a collapse load by yield lines, or refine its quadrilaterals."
                yield place, f"{cause}, it may be tens of per cent too strong. {remedy}"
            elif corners == 3 and plastic_strains[group.rows].max() > _FAR * yield_strain:
                cause = "its triangles yield far, and in bending they are then too strong by some per cent"
                yield place, f"{cause}. Use quadrilaterals for a collapse load."
