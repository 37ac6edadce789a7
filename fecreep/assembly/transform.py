"""Kernels for elements whose deformations are a transformation matrix times their nodal displacements."""

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import kernel, prange, serial


@kernel
def deform(active_ids: Indices, nodes: Indices, matrices: Floats, displacements: Floats, deformations: Floats) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        for row in range(matrices.shape[1]):
            total = 0.0
            for corner in range(nodes.shape[1]):
                for i in range(6):
                    total += matrices[n, row, 6 * corner + i] * displacements[nodes[n, corner], i]
            deformations[n, row] = total


@serial
def spread(active_ids: Indices, nodes: Indices, matrices: Floats, forces: Floats, nodal: Floats) -> None:
    """Add Tᵀ q: the nodal forces of the forces q that are conjugate to the deformations."""
    for n in active_ids:
        for row in range(matrices.shape[1]):
            for corner in range(nodes.shape[1]):
                for i in range(6):
                    nodal[nodes[n, corner], i] += matrices[n, row, 6 * corner + i] * forces[n, row]


@kernel
def transform_stiffness(active_ids: Indices, matrices: Floats, stiffness: Floats, out: Floats) -> None:
    """out[index] = Tᵀ k T of the element active_ids[index]."""
    rows = matrices.shape[1]
    width = matrices.shape[2]
    kt_row = np.empty(width)
    for index in prange(len(active_ids)):
        n = active_ids[index]
        for i in range(width):
            for j in range(width):
                out[index, i, j] = 0.0
        for a in range(rows):
            for j in range(width):
                kt_row[j] = 0.0
            for c in range(rows):
                if stiffness[n, a, c] != 0:
                    for j in range(width):
                        kt_row[j] += stiffness[n, a, c] * matrices[n, c, j]
            for i in range(width):
                if matrices[n, a, i] != 0:
                    for j in range(width):
                        out[index, i, j] += matrices[n, a, i] * kt_row[j]


@kernel
def deform_quadratic(
    active_ids: Indices, nodes: Indices, linear: Floats, kinds: Indices, hessians: Floats, displacements: Floats,
    matrices: Floats, deformations: Floats,
) -> None:  # fmt: skip
    """The deformations T u + ½ uᵀ H u, and their derivatives. The element n uses hessians[kinds[n]]."""
    width = linear.shape[2]
    u = np.empty(width)
    for index in prange(len(active_ids)):
        n = active_ids[index]
        hessian = hessians[kinds[n]]
        for j in range(width):
            u[j] = displacements[nodes[n, j // 6], j % 6]
        for row in range(linear.shape[1]):
            total = 0.0
            for i in range(width):
                hu = 0.0
                for j in range(width):
                    hu += hessian[row, i, j] * u[j]
                matrices[n, row, i] = linear[n, row, i] + hu
                total += (linear[n, row, i] + hu / 2) * u[i]
            deformations[n, row] = total


@kernel
def add_hessians(active_ids: Indices, kinds: Indices, hessians: Floats, forces: Floats, out: Floats) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        total = out[index].reshape(-1)
        for row in range(hessians.shape[1]):
            force = forces[n, row]
            hessian = hessians[kinds[n], row].reshape(-1)
            for k in range(len(total)):
                total[k] += force * hessian[k]
