"""Finds where a model yields later than the structure would, so that its collapse load is too high."""

from collections.abc import Iterator

import numpy as np

from fecreep.core import quadrature
from fecreep.elements.beam.block import Beams
from fecreep.elements.shell.block import Shells
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.integrator import SectionIntegrator
from fecreep.materials.yielding import Yielding
from fecreep.results.fibres import greatest, result
from fecreep.structure.structure import Structure

_ALONG = np.array([0, *quadrature.POINTS, 1])
_MISSED = 0.02  # of the moment
_FAR = 3.0  # yield strains
_UNCRACKED = 0.1  # about the share of its yield stress that a bar has in concrete that is about to crack


def warnings(structure: Structure) -> Iterator[tuple[str, str]]:
    """Places in the model, each with its warning."""
    for block in structure.solids:
        for batch in (batch for batch in block.parts.fibre_batches if issubclass(batch.kind, Yielding)):
            if isinstance(block, Beams):
                yield from _between_sections(block, batch)
            else:
                yield from _across_cells(block, batch)
            if not batch.kind.failure:
                yield from _in_cracks(structure, block.parts, batch)


def _between_sections(beams: Beams, batch: FibreBatch) -> Iterator[tuple[str, str]]:
    """The sections of an element lie within it, and do not feel a greater moment at its end."""
    fibres = batch.fibres[0]
    inelastic = batch.fibres[0].inelastic
    assert isinstance(inelastic, Yielding)
    utilisation = greatest(
        batch, lambda _: np.abs(fibres.stress[:, 0]) / inelastic.strength + (inelastic.plastic_strain() > 0)
    )
    for part_group in (
        part_group
        for part_group in batch.part_groups
        if part_group.is_active and beams.context.model.members[part_group.owner].type == "beam"
    ):
        used = utilisation[part_group.rows].reshape(-1, 3)
        near = np.maximum(used.max(1), (used @ quadrature.interpolation(_ALONG).T).max(1)) >= 1
        if not near.any():
            continue
        forces = beams.section_forces(np.arange(part_group.points.start // 3, part_group.points.stop // 3), _ALONG)
        moments = np.concatenate([forces[..., 1:3], -forces[..., 1:3]], axis=-1)  # either sense, about either axis
        missed = (moments[near][:, [0, -1]].max((0, 1)) - moments[:, 1:-1].max((0, 1)).clip(0)).max()
        depth = np.ptp(fibres.fibre_sets[part_group].extent, axis=0).max()
        size = max(np.abs(moments[:, 1:-1]).max(), np.abs(forces[..., 0]).max() * depth / 4)
        if missed > _MISSED * size:
            cause = f"it yields, and the moment at a node is {missed / size:.0%} above any that its sections feel"
            yield (
                f"members.{part_group.owner}",
                f"{cause}, so it is too strong. Give more divisions, or leave that key out.",
            )


def _across_cells(shells: Shells, batch: FibreBatch) -> Iterator[tuple[str, str]]:
    """A yield line kinks freely only along the edges of cells. In a triangle it is tied to the elastic shear too."""
    context = shells.context
    strain = (context.model.materials[batch.material].yield_stress or np.inf) / context.modulus(batch.material)
    flowed = np.nan_to_num(greatest(batch, result("plastic_strain")))
    for part_group in (part_group for part_group in batch.part_groups if flowed[part_group.rows].any()):
        owner = part_group.owner
        layers = context.shell_section(part_group.owner).layers
        if any(context.model.materials[layer.material].tensile_strength is not False for layer in layers):
            cause = "its bars yield, and unless it spans one way along its cells, it may be tens of per cent too strong"
            yield f"shells.{owner}", f"{cause}. Check a collapse load by yield lines, or refine its quadrilaterals."
        elif shells.corners == 3 and flowed[part_group.rows].max() > _FAR * strain:
            cause = "its triangles yield far, and in bending they are then too strong by some per cent"
            yield f"shells.{owner}", f"{cause}. Use quadrilaterals for a collapse load."


def _in_cracks(structure: Structure, parts: SectionIntegrator, batch: FibreBatch) -> Iterator[tuple[str, str]]:
    """Bars have their mean stress. That is ζ times the one in a crack, and 1 - ζ times that of the whole section."""
    pulled = np.nan_to_num(greatest(batch, lambda fibres: fibres.stress[:, 0] if fibres.stress.shape[1] == 1 else None))
    materials = structure.context.model.materials
    pulled /= materials[batch.material].yield_stress or np.inf
    for concrete in (other for other in parts.fibre_batches if materials[other.material].tensile_strength):
        zeta = np.zeros(len(parts.strains))
        zeta[concrete.points] = np.nan_to_num(greatest(concrete, result("cracking")))
        zeta = zeta[batch.points]
        if ((zeta > 0) & (pulled > zeta + _UNCRACKED * (1 - zeta))).any():
            cause = f"'{batch.material}' yields in its cracks, where tension stiffening makes the section too strong"
            yield f"materials.{concrete.material}", f"{cause}. For an ultimate load, give tensile_strength = 0."
