"""The loops over shell cells that run at every step.

A cell's own freedoms are (u, v, θz) of each corner, then (w, θx, θy) of each corner.
Its section strains are (εxx, εyy, γxy, κxx, κyy, κxy, γxz, γyz, drill).
"""

import numpy as np

from fecreep.schema.arrays import Floats, Indices
from fecreep.schema.kernel import Count, kernel, prange, serial

STRAINS = 9
FREE = [0, 3]  # εxx = εyy and κxx = κyy are all that shrinkage and temperature cause
_MEMBRANE = np.array([0, 1, 2, 8])  # where the rows of the membrane matrix go among the section strains


@kernel
def localise(live: Indices, nodes: Indices, axes: Floats, links: Floats, displacements: Floats, own: Floats) -> None:
    """From the nodes' displacements to the cells' own."""
    corners = nodes.shape[1]
    for index in prange(len(live)):
        n = live[index]
        for k in range(corners):
            node, a, m, p = nodes[n, k], axes[n], 3 * k, 3 * (corners + k)
            ux, uy, uz = displacements[node, 0], displacements[node, 1], displacements[node, 2]
            rx, ry, rz = displacements[node, 3], displacements[node, 4], displacements[node, 5]
            own[n, p + 1] = a[0, 0] * rx + a[0, 1] * ry + a[0, 2] * rz
            own[n, p + 2] = a[1, 0] * rx + a[1, 1] * ry + a[1, 2] * rz
            own[n, m + 2] = a[2, 0] * rx + a[2, 1] * ry + a[2, 2] * rz
            own[n, m] = a[0, 0] * ux + a[0, 1] * uy + a[0, 2] * uz + links[n, k] * own[n, p + 2]
            own[n, m + 1] = a[1, 0] * ux + a[1, 1] * uy + a[1, 2] * uz - links[n, k] * own[n, p + 1]
            own[n, p] = a[2, 0] * ux + a[2, 1] * uy + a[2, 2] * uz


@serial
def globalise(live: Indices, nodes: Indices, axes: Floats, links: Floats, own: Floats, nodal: Floats) -> None:
    """Add the cells' own forces to the nodes: the transpose of `localise`."""
    corners = nodes.shape[1]
    for cell in live:
        n = np.uint64(cell)
        x0, x1, x2 = axes[n, 0, 0], axes[n, 0, 1], axes[n, 0, 2]
        y0, y1, y2 = axes[n, 1, 0], axes[n, 1, 1], axes[n, 1, 2]
        z0, z1, z2 = axes[n, 2, 0], axes[n, 2, 1], axes[n, 2, 2]
        for k in range(corners):
            node, m, p = np.uint64(nodes[n, k]), 3 * k, 3 * (corners + k)
            fx, fy, fz, mz = own[n, m], own[n, m + 1], own[n, p], own[n, m + 2]
            mx, my = own[n, p + 1] - links[n, k] * fy, own[n, p + 2] + links[n, k] * fx
            nodal[node, 0] += x0 * fx + y0 * fy + z0 * fz
            nodal[node, 1] += x1 * fx + y1 * fy + z1 * fz
            nodal[node, 2] += x2 * fx + y2 * fy + z2 * fz
            nodal[node, 3] += x0 * mx + y0 * my + z0 * mz
            nodal[node, 4] += x1 * mx + y1 * my + z1 * mz
            nodal[node, 5] += x2 * mx + y2 * my + z2 * mz


def localising(axes: Floats, links: Floats) -> Floats:
    """`localise` as matrices (n, 6c, 6c)."""
    count, corners = links.shape
    matrices = np.zeros((count, 2, corners, 3, corners, 6))
    for k in range(corners):
        membrane, plate = matrices[:, 0, k, :, k], matrices[:, 1, k, :, k]
        membrane[:, :2, :3], membrane[:, 2, 3:] = axes[:, :2], axes[:, 2]
        membrane[:, 0, 3:], membrane[:, 1, 3:] = links[:, k, None] * axes[:, 1], -links[:, k, None] * axes[:, 0]
        plate[:, 0, :3], plate[:, 1:, 3:] = axes[:, 2], axes[:, :2]
    return matrices.reshape(count, 6 * corners, 6 * corners)


@kernel
def strain(
    live: Indices, like: Indices, m: Floats, b: Floats, own: Floats, free: Floats, strains: Floats, corners: Count
) -> None:
    """B · own, plus the two `free` strains of each cell.

    `m` and `b` are the matrices of the membrane and of the plate. The cell n takes those of the kind like[n].
    """
    width = 3 * len(corners)
    for index in prange(len(live)):
        n = np.uint64(live[index])
        k = np.uint64(like[n])
        for p in range(len(corners)):
            xx = yy = free[n, 0]
            kxx = kyy = free[n, 1]
            xy = drill = kxy = xz = yz = 0.0
            for j in range(width):
                u, w = own[n, j], own[n, width + j]
                xx, yy, xy = xx + m[k, p, 0, j] * u, yy + m[k, p, 1, j] * u, xy + m[k, p, 2, j] * u
                kxx, kyy, kxy = kxx + b[k, p, 0, j] * w, kyy + b[k, p, 1, j] * w, kxy + b[k, p, 2, j] * w
                xz, yz, drill = xz + b[k, p, 3, j] * w, yz + b[k, p, 4, j] * w, drill + m[k, p, 3, j] * u
            strains[n, p, 0], strains[n, p, 1], strains[n, p, 2] = xx, yy, xy
            strains[n, p, 3], strains[n, p, 4], strains[n, p, 5] = kxx, kyy, kxy
            strains[n, p, 6], strains[n, p, 7], strains[n, p, 8] = xz, yz, drill


@kernel
def balance(
    live: Indices, like: Indices, m: Floats, b: Floats, weights: Floats, forces: Floats, own: Floats, corners: Count
) -> None:
    """The cells' own forces, ∫ Bᵀ s dA."""
    width = 3 * len(corners)
    for index in prange(len(live)):
        n = np.uint64(live[index])
        k = np.uint64(like[n])
        for j in range(2 * width):
            own[n, j] = 0.0
        for p in range(len(corners)):
            area = weights[n, p]
            xx, yy, xy = area * forces[n, p, 0], area * forces[n, p, 1], area * forces[n, p, 2]
            mxx, myy, mxy = area * forces[n, p, 3], area * forces[n, p, 4], area * forces[n, p, 5]
            xz, yz, drill = area * forces[n, p, 6], area * forces[n, p, 7], area * forces[n, p, 8]
            for j in range(width):
                own[n, j] += m[k, p, 0, j] * xx + m[k, p, 1, j] * yy + m[k, p, 2, j] * xy + m[k, p, 3, j] * drill
            for j in range(width):
                bending = b[k, p, 0, j] * mxx + b[k, p, 1, j] * myy + b[k, p, 2, j] * mxy
                own[n, width + j] += bending + b[k, p, 3, j] * xz + b[k, p, 4, j] * yz


@kernel
def own_stiffness(
    cells: Indices, like: Indices, membrane: Floats, plate: Floats, weights: Floats, kinds: Indices, sections: Floats,
    out: Floats,
) -> None:  # fmt: skip
    """out[index] = ∫ Bᵀ D B dA of the cell cells[index], where D is sections[kinds[index, point]]."""
    width = membrane.shape[3]
    for index in prange(len(cells)):
        n = cells[index]
        b, line = np.zeros((STRAINS, 2 * width)), np.empty(2 * width)
        out[index] = 0.0
        for p in range(membrane.shape[1]):
            for j in range(width):
                for row in range(4):
                    b[_MEMBRANE[row], j] = membrane[like[n], p, row, j]
                for row in range(5):
                    b[3 + row, width + j] = plate[like[n], p, row, j]
            for a in range(STRAINS):
                line[:] = 0.0
                for c in range(STRAINS):
                    modulus = weights[n, p] * sections[kinds[index, p], a, c]
                    if modulus != 0:
                        for j in range(2 * width):
                            line[j] += modulus * b[c, j]
                for i in range(2 * width):
                    if b[a, i] != 0:
                        for j in range(2 * width):
                            out[index, i, j] += b[a, i] * line[j]
