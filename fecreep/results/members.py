"""Forces, stresses and strains anywhere along members and tendons."""

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.elements.beam import statics
from fecreep.elements.beam.tendons import levers
from fecreep.integration.batch import MaterialBatch
from fecreep.structure.structure import Structure
from fecreep.tendons.steel import Tendons


def reported(forces: Floats) -> Floats:
    """From (N, My, Mz, Qy, Qz, T) to (N, Vy, Vz, T, My, Mz)."""
    return forces[..., [0, 3, 4, 5, 1, 2]] * [1, -1, -1, 1, 1, 1] + 0.0


def member_forces(structure: Structure, elements: Indices, fractions: Floats) -> Floats:
    """(elements, fractions, 6) of the whole section; NaN where the member does not stand."""
    assert structure.beams
    forces = structure.beams.section_forces(elements, fractions)
    if structure.bedding:
        structure.bedding.add_section_forces(elements, fractions, forces)
    forces[~structure.beams.active[elements]] = np.nan
    return reported(forces)


def part_state(
    structure: Structure, batch: MaterialBatch, firsts: Indices, fractions: Floats
) -> tuple[Floats, Floats, Floats]:
    """Stress, strain and forces of a part in some elements, given by their first rows in the batch.

    Stress and strain are planes (value at the axis, slope along y, slope along z).
    """
    beams = structure.beams
    along = quadrature.interpolation(fractions)
    assert beams
    rows = (firsts[:, None] + np.arange(3)).ravel()
    elements = batch.points[firsts] // 3
    states = batch.stress(rows), beams.parts.strain_of(batch, rows), beams.parts.forces_of(batch, rows)
    stress, strain, forces = (along @ state.reshape(-1, 3, 6) for state in states)
    if structure.bedding:  # what the ground adds between the nodes is shared out by stiffness
        more = np.zeros_like(forces)
        structure.bedding.add_section_forces(elements, fractions, more)
        more = more @ (beams.flexibility[elements, 1] @ statics.about(beams.centres[elements])).swapaxes(1, 2)
        strain += more
        more *= batch.creep.modulus[batch.creep.group[firsts], None, None]
        stress += more
        forces += more @ batch.matrices[firsts + 1]
    forces = forces @ statics.about(-beams.centres[elements]).swapaxes(1, 2)
    absent = np.where(batch.creep.active[firsts], 0, np.nan)[:, None, None]
    stress, strain = (plane[..., [0, 2, 1]] * [1, -1, -1] + absent for plane in (stress, strain))
    return stress, strain, reported(forces) + absent


def tendon_state(tendons: Tendons, name: str, fractions: Floats) -> tuple[Floats, Floats]:
    """A tendon's force (elements, fractions), and its losses by cause (elements, fractions, 6)."""
    profile = tendons.paths[name]
    rows = tendons.rows[name]
    along = quadrature.interpolation(fractions)
    pulled, anchored = profile.initial(fractions)
    later = along @ tendons.later_losses(name) * profile.tendon.area
    losses = np.concatenate([np.stack([profile.tendon.force - pulled, pulled - anchored], axis=-1), later], axis=-1)
    losses += 0 if tendons.active[rows.start] else np.nan
    return profile.tendon.force - losses.sum(-1), losses


def primary_forces(structure: Structure, fractions: Floats, element: int | None = None) -> Floats:
    """What the tendons alone exert on the rest of each section: right for one `element`, or for all."""
    assert structure.beams
    tendons = structure.beams.tendons
    forces = np.zeros((len(structure.beams.nodes), len(fractions), 6))
    for name, profile in tendons.paths.items():
        if name in structure.active_names and (element is None or element in profile.elements):
            forces[profile.elements] -= tendon_state(tendons, name, fractions)[0][..., None] * levers(
                *profile.course(fractions)
            )
    forces[~structure.beams.active] = np.nan
    return reported(forces)
