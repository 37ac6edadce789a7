"""Section forces anywhere along line elements."""

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.elements.beam import bowing, statics
from fecreep.elements.beam.block import BeamBlock

_REPORTED = np.array([0, 3, 4, 5, 1, 2])
_SIGNS = np.array([1.0, -1.0, -1.0, 1.0, 1.0, 1.0])


def reported(forces: Floats) -> Floats:
    """From (N, My, Mz, Qy, Qz, T) to (N, Vy, Vz, T, My, Mz)."""
    return forces.take(_REPORTED, -1) * _SIGNS + 0.0


def chord_equilibrium(block: BeamBlock, elements: Indices, basic: Floats, fractions: Floats) -> Floats:
    """(elements, fractions, 6): what some basic forces give about the chord."""
    lengths = block.geometry.lengths[elements]
    # Under finite rotations the shear force has the present chord as its lever, which a sliding hinge changes much.
    chords = lengths + block.kinematics.totals[elements, 0] * block.context.finite_rotations
    return (statics.equilibrium(np.where(chords > 0, chords, lengths), fractions) @ basic[:, None, :, None])[..., 0]


def section_forces(block: BeamBlock, elements: Indices, fractions: Floats) -> Floats:
    """(elements, fractions, 6) about the member's axis, from equilibrium of the element as it is bowed."""
    lengths = block.geometry.lengths[elements]
    basic = block.own_forces(elements)
    forces = chord_equilibrium(block, elements, basic, fractions) + block.loads.forces_at(elements, fractions)
    if block.context.nonlinear_geometry:
        strains = (block.committed_strains(elements) + block.strain_increments[elements]).reshape(-1, 3, 6)
        bows, slopes = bowing.deflections(lengths, block.sections.to_chords(elements), strains, fractions)
        if block.context.finite_rotations:
            forces[..., 0] += (forces[..., 3:5] * slopes).sum(-1)
        forces[..., 1:3] += basic[:, :1, None] * bows[..., ::-1]
        forces[..., 3:5] -= basic[:, :1, None] * slopes
    block.geometry.move_to_arcs(elements, fractions, forces)
    if (bars := block.geometry.is_bar[elements]).any():
        if not block.context.of_share:  # a share has its force along the chord
            cables = block.geometry.is_cable[elements]
            forces[cables, :, 0] = np.linalg.norm(forces[cables][..., [0, 3, 4]], axis=-1)  # along the cable itself
        forces[bars, :, 1:] = 0
    return forces


def interpolated(values: Floats, fractions: Floats) -> Floats:
    """(elements, fractions) from a value at each section."""
    return values.reshape(-1, 3) @ quadrature.interpolation(fractions).T
