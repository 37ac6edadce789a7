"""Where plane sections misjudge the shear deformation of a composite member."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from fecreep.core import quadrature
from fecreep.elements.beam.block import BeamBlock
from fecreep.elements.beam.postprocess.section_forces import section_forces
from fecreep.integration.shear_check import creep_of_parts, shear_error, shear_warning
from fecreep.mesh.end_zones import clear_elements
from fecreep.preprocess.context import ModelContext


def composite_shear_warnings(block: BeamBlock) -> Iterator[tuple[str, str]]:
    context = block.context
    for name in context.cached("composite beams", partial(_composite_beams, context)):
        if message := shear_warning(_shear_error(block, name), "parts"):
            yield f"sections.{context.model.members[name]._section}", f"in '{name}' {message}"


def _composite_beams(context: ModelContext) -> list[str]:
    members = context.model.members.items() if context.model.analysis.shear_deformation else ()
    return [
        name for name, each in members if each.type == "beam" and len(context.beam_section(name).regions.solids) > 1
    ]


def _shear_error(block: BeamBlock, member: str) -> float:
    """Of the bending about the member's y, or about its z if that is worse."""
    context = block.context
    section = context.section_at(member, 0.5)
    active = frozenset(block.integrator.active_parts(member))
    sliced = {axis: slices for axis in (0, 1) if (slices := section.slices(active, axis))}
    if not sliced:
        return 0.0
    elements = np.r_[clear_elements(context.model, context.mesh, member)]
    forces = section_forces(block, elements, quadrature.POINTS)
    moduli = np.array([context.modulus(part.material) * (k in active) for k, part in enumerate(section.parts)])
    normal = np.tensordot(moduli, section.normal, 1)
    forces[..., 1:3] -= forces[..., :1] * normal[0, 1:] / normal[0, 0]  # about the centroid
    weights = block.gauss_lengths[elements]
    axial, my, mz, qy, qz, _ = np.tensordot(weights, forces**2, 2) / weights.sum()
    creep = creep_of_parts(context, block.integrator.part_groups[member], block.step.end)
    compliance = np.linalg.pinv(normal)
    others = axial / normal[0, 0] + np.array([my * compliance[1, 1], mz * compliance[2, 2]])
    errors = [shear_error(slices, creep, (qy, qz)[k], (mz, my)[k], others[k]) for k, slices in sliced.items()]
    return max(errors, key=abs)
