"""Elements whose deformations are a matrix times the displacements of their nodes."""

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
    """Add the nodal forces that balance the forces on the deformations."""
    for n in active_ids:
        for row in range(matrices.shape[1]):
            for corner in range(nodes.shape[1]):
                for i in range(6):
                    nodal[nodes[n, corner], i] += matrices[n, row, 6 * corner + i] * forces[n, row]


@kernel
def stiffen(active_ids: Indices, matrices: Floats, stiffness: Floats, out: Floats) -> None:
    """out[index] = Tᵀ k T of the element live[index]."""
    rows = matrices.shape[1]
    width = matrices.shape[2]
    for index in prange(len(active_ids)):
        n = active_ids[index]
        line = np.empty(width)
        out[index] = 0.0
        for a in range(rows):
            line[:] = 0.0
            for c in range(rows):
                if stiffness[n, a, c] != 0:
                    for j in range(width):
                        line[j] += stiffness[n, a, c] * matrices[n, c, j]
            for i in range(width):
                if matrices[n, a, i] != 0:
                    for j in range(width):
                        out[index, i, j] += matrices[n, a, i] * line[j]


@kernel
def deform_twice(
    active_ids: Indices, nodes: Indices, straight: Floats, like: Indices, hessians: Floats, displacements: Floats,
    matrices: Floats, deformations: Floats,
) -> None:  # fmt: skip
    """The deformations T u + ½ uᵀ H u, and their derivatives. The element n takes hessians[like[n]]."""
    width = straight.shape[2]
    for index in prange(len(active_ids)):
        n = active_ids[index]
        u = np.empty(width)
        own = hessians[like[n]]
        for j in range(width):
            u[j] = displacements[nodes[n, j // 6], j % 6]
        for row in range(straight.shape[1]):
            total = 0.0
            for i in range(width):
                turned = 0.0
                for j in range(width):
                    turned += own[row, i, j] * u[j]
                matrices[n, row, i] = straight[n, row, i] + turned
                total += (straight[n, row, i] + turned / 2) * u[i]
            deformations[n, row] = total


@kernel
def add_hessians(active_ids: Indices, like: Indices, hessians: Floats, forces: Floats, out: Floats) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        total = out[index].reshape(-1)
        for row in range(hessians.shape[1]):
            force = forces[n, row]
            own = hessians[like[n], row].reshape(-1)
            for k in range(len(total)):
                total[k] += force * own[k]
