"""The beam by the force method: equilibrium gives the section forces exactly, and compatibility the rest.

Basic forces:   q = (N, My1, My2, Mz1, Mz2, T), with N and T at mid-length.
Section forces: s = (N, My, Mz, Qy, Qz, T) = b(x) q + the contribution of the element's loads.
Section strains: e = (ε, κy, κz, γy, γz, θ'). The normal strain at (y, z) is ε - z κy - y κz.
A curved element is solved as its chord: those forces are then `moved` to each section on its arc.
Q is the resultant of the shear stresses on the +x face, so the reported V = dM/dx is -Q.
"""

import numpy as np

from fecreep.core.arrays import Floats

# From the section forces to the forces and moments on the +x face, along and about the local axes.
_FACE = np.zeros((6, 6))
_FACE[range(6), [0, 3, 4, 5, 1, 2]] = 1, 1, 1, 1, -1, 1


def equilibrium(lengths: Floats, fractions: Floats) -> Floats:
    """b(x) as (n, fractions, 6, 6), about the member's axis."""
    b = np.zeros((len(lengths), len(fractions), 6, 6))
    b[..., 0, 0] = b[..., 5, 5] = 1
    b[..., 1, 1] = b[..., 2, 3] = 1 - fractions
    b[..., 1, 2] = b[..., 2, 4] = fractions
    b[..., 4, 1] = b[..., 3, 3] = 1 / lengths[:, None]
    b[..., 4, 2] = b[..., 3, 4] = -1 / lengths[:, None]
    return b


def load_forces(lengths: Floats, loads: Floats, fractions: Floats) -> Floats:
    """The section forces (n, fractions, 6) of a simply supported beam under uniform local forces and moments (n, 6)."""
    qx, qy, qz, mx, my, mz = loads.T[:, :, None]
    arm = lengths[:, None] * (0.5 - fractions)
    parabola = lengths[:, None] ** 2 * fractions * (1 - fractions) / 2
    forces = np.array([qx * arm, -qz * parabola, -qy * parabola, qy * arm - mz, qz * arm + my, mx * arm])
    return forces.transpose(1, 2, 0).copy()


def end_forces(sections: Floats) -> Floats:
    """The nodal forces on an element (n, 12, …), from the section forces at its two ends (n, 2, 6, …)."""
    faces = np.einsum("ij,nej...->nei...", _FACE, sections)
    return np.concatenate([-faces[:, 0], faces[:, 1]], axis=1)


def start_section(forces: Floats) -> Floats:
    """The section forces at an element's start (n, 6), from the forces that its first node exerts on it."""
    return -forces @ _FACE


def on_face(sections: Floats, axes: Floats) -> Floats:
    """The global forces and moments (n, 6) on the +x face, from the section forces of elements with these axes."""
    return ((sections @ _FACE.T).reshape(-1, 2, 3) @ axes).reshape(-1, 6)


def about(centres: Floats) -> Floats:
    """(…, 6, 6): transforms section forces to a torque about the points (y, z). Its inverse is about(-centres)."""
    shift = np.zeros((*centres.shape[:-1], 6, 6))
    shift.reshape(-1, 36)[:, ::7] = 1
    shift[..., 5, 3] = centres[..., 1]
    shift[..., 5, 4] = -centres[..., 0]
    return shift


def moved(shifts: Floats, turns: Floats) -> Floats:
    """(…, 6, 6): transforms section forces to a section that is shifted, and has the rows of `turns` as its axes."""
    matrix = np.zeros((*shifts.shape[:-1], 6, 6))
    matrix[..., :3, :3] = matrix[..., 3:, 3:] = turns
    matrix[..., 3:, :3] = np.cross(shifts[..., None, :], turns)
    return _FACE.T @ matrix @ _FACE


def to_ends(axes: Floats, offsets: Floats) -> Floats:
    """(n, 6, 6): from a node's displacements to the local ones of the element's end, which is offset by (y, z)."""
    matrix = np.zeros((len(axes), 6, 6))
    matrix[:, :3, :3] = matrix[:, 3:, 3:] = axes
    arms = offsets[:, :1] * axes[:, 1] + offsets[:, 1:] * axes[:, 2]
    matrix[:, :3, 3:] = np.cross(arms[:, None], axes)
    return matrix
