"""The loops over shell cells that run at every step.

A cell's own freedoms are (u, v, θz) of each corner, then (w, θx, θy) of each corner.
Its section strains are (εxx, εyy, γxy, κxx, κyy, κxy, γxz, γyz, drill).
"""

import numpy as np
from numba import carray

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import Count, inlined, kernel, prange, serial, stack

STRAINS = 9
PIECE = 64  # cells whose matrices stay in the cache
_MEMBRANE = np.array([0, 1, 2, 8])  # where the rows of the membrane matrix go among the section strains

Row = int | np.uint64  # an unsigned index is not tested for its sign


@inlined
def _to_corners(
    u: Floats, nodes: Indices, at: Row, axes: Floats, links: Floats, n: Row, own: Floats, row: Row, corners: int
) -> None:
    """own[row] takes the movements u[nodes[at]], in the axes of the cell n."""
    x0 = axes[n, 0, 0]
    x1 = axes[n, 0, 1]
    x2 = axes[n, 0, 2]
    y0 = axes[n, 1, 0]
    y1 = axes[n, 1, 1]
    y2 = axes[n, 1, 2]
    z0 = axes[n, 2, 0]
    z1 = axes[n, 2, 1]
    z2 = axes[n, 2, 2]
    for k in range(corners):
        node = np.uint64(nodes[at, k])
        m = np.uint64(3 * k)
        p = np.uint64(3 * (corners + k))
        ux = u[node, 0]
        uy = u[node, 1]
        uz = u[node, 2]
        rx = u[node, 3]
        ry = u[node, 4]
        rz = u[node, 5]
        about_x = x0 * rx + x1 * ry + x2 * rz
        about_y = y0 * rx + y1 * ry + y2 * rz
        own[row, m] = x0 * ux + x1 * uy + x2 * uz + links[n, k] * about_y
        own[row, m + np.uint64(1)] = y0 * ux + y1 * uy + y2 * uz - links[n, k] * about_x
        own[row, m + np.uint64(2)] = z0 * rx + z1 * ry + z2 * rz
        own[row, p] = z0 * ux + z1 * uy + z2 * uz
        own[row, p + np.uint64(1)] = about_x
        own[row, p + np.uint64(2)] = about_y


@inlined
def _to_points(m: Floats, b: Floats, k: Row, own: Floats, row: Row, s: Floats, n: Row, corners: Count) -> None:
    """s[n] = B · own[row]. `m` and `b` are the matrices of the membrane and of the plate, for each kind k."""
    width = 3 * len(corners)
    for p in range(len(corners)):
        xx = yy = xy = kxx = kyy = kxy = xz = yz = drill = 0.0
        for j in range(width):
            u = own[row, j]
            w = own[row, width + j]
            xx = xx + m[k, p, 0, j] * u
            yy = yy + m[k, p, 1, j] * u
            xy = xy + m[k, p, 2, j] * u
            kxx = kxx + b[k, p, 0, j] * w
            kyy = kyy + b[k, p, 1, j] * w
            kxy = kxy + b[k, p, 2, j] * w
            xz = xz + b[k, p, 3, j] * w
            yz = yz + b[k, p, 4, j] * w
            drill = drill + m[k, p, 3, j] * u
        s[n, p, 0] = xx
        s[n, p, 1] = yy
        s[n, p, 2] = xy
        s[n, p, 3] = kxx
        s[n, p, 4] = kyy
        s[n, p, 5] = kxy
        s[n, p, 6] = xz
        s[n, p, 7] = yz
        s[n, p, 8] = drill


@inlined
def _from_points(m: Floats, b: Floats, k: Row, s: Floats, own: Floats, n: Row, corners: Count) -> None:
    """own[n] += Bᵀ s[0]. With the points innermost, the processor takes several freedoms at once."""
    width = 3 * len(corners)
    found = carray(stack(24), 24)
    for j in range(width):
        membrane = plate = 0.0
        for p in range(len(corners)):
            membrane += m[k, p, 0, j] * s[0, p, 0] + m[k, p, 1, j] * s[0, p, 1]
            membrane += m[k, p, 2, j] * s[0, p, 2] + m[k, p, 3, j] * s[0, p, 8]
            plate += b[k, p, 0, j] * s[0, p, 3] + b[k, p, 1, j] * s[0, p, 4] + b[k, p, 2, j] * s[0, p, 5]
            plate += b[k, p, 3, j] * s[0, p, 6] + b[k, p, 4, j] * s[0, p, 7]
        found[j] = membrane
        found[width + j] = plate
    for j in range(2 * width):
        own[n, j] += found[j]


@kernel
def localise(
    active_ids: Indices, nodes: Indices, axes: Floats, links: Floats, displacements: Floats, own: Floats
) -> None:
    """From the nodes' displacements to the cells' own."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        _to_corners(displacements, nodes, n, axes, links, n, own, n, nodes.shape[1])


@serial
def globalise(active_ids: Indices, nodes: Indices, axes: Floats, links: Floats, own: Floats, nodal: Floats) -> None:
    """Add the cells' own forces to the nodes: the transpose of `localise`."""
    corners = nodes.shape[1]
    for cell in active_ids:
        n = np.uint64(cell)
        x0 = axes[n, 0, 0]
        x1 = axes[n, 0, 1]
        x2 = axes[n, 0, 2]
        y0 = axes[n, 1, 0]
        y1 = axes[n, 1, 1]
        y2 = axes[n, 1, 2]
        z0 = axes[n, 2, 0]
        z1 = axes[n, 2, 1]
        z2 = axes[n, 2, 2]
        for k in range(corners):
            node = np.uint64(nodes[n, k])
            m = 3 * k
            p = 3 * (corners + k)
            fx = own[n, m]
            fy = own[n, m + 1]
            fz = own[n, p]
            mz = own[n, m + 2]
            mx = own[n, p + 1] - links[n, k] * fy
            my = own[n, p + 2] + links[n, k] * fx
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
        membrane = matrices[:, 0, k, :, k]
        plate = matrices[:, 1, k, :, k]
        membrane[:, :2, :3] = axes[:, :2]
        membrane[:, 2, 3:] = axes[:, 2]
        membrane[:, 0, 3:] = links[:, k, None] * axes[:, 1]
        membrane[:, 1, 3:] = -links[:, k, None] * axes[:, 0]
        plate[:, 0, :3] = axes[:, 2]
        plate[:, 1:, 3:] = axes[:, :2]
    return matrices.reshape(count, 6 * corners, 6 * corners)


@kernel
def strain(
    active_ids: Indices, like: Indices, m: Floats, b: Floats, own: Floats, strains: Floats, corners: Count
) -> None:
    """B · own. The cell n takes the matrices of the kind like[n]."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        _to_points(m, b, np.uint64(like[n]), own, n, strains, n, corners)


@kernel
def balance(
    active_ids: Indices,
    like: Indices,
    m: Floats,
    b: Floats,
    weights: Floats,
    forces: Floats,
    own: Floats,
    corners: Count,
) -> None:
    """The cells' own forces, ∫ Bᵀ s dA."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        s = carray(stack(36), (1, 4, STRAINS))
        for p in range(len(corners)):
            for c in range(STRAINS):
                s[0, p, c] = weights[n, p] * forces[n, p, c]
        for j in range(6 * len(corners)):
            own[n, j] = 0.0
        _from_points(m, b, np.uint64(like[n]), s, own, n, corners)


@kernel
def respond(
    chosen: Indices, places: Indices, rows: Indices, axes: Floats, links: Floats, like: Indices, m: Floats, b: Floats,
    weights: Floats, matrices: Floats, norms: Floats, fields: Floats,
    sizes: Floats, stresses: Floats, own: Floats, corners: Count,
) -> None:  # fmt: skip
    """The stresses B w + f of some cells, and what follows from them, for each of some fields (fields, rows, 6).

    places[chosen] holds each one's cell, its lot and the row that is its f; rows[chosen] those of the w at its corners.
    sizes[piece, field] takes the largest Σ norms[lot] · stress². Unless they are empty, `stresses` takes the stresses,
    and `own` gains the cells' own forces under the section's matrices[lot]. Those two need a single field.
    """
    count = len(corners)
    for task in prange(sizes.size):
        piece, field = divmod(int(np.int64(task)), len(fields))
        w = fields[field]
        largest = 0.0
        moved = carray(stack(24), (1, 24))
        s = carray(stack(36), (1, 4, STRAINS))
        for index in range(PIECE * piece, min(PIECE * (piece + 1), len(chosen))):
            at = np.uint64(chosen[index])
            n = np.uint64(places[at, 0])
            part_group = np.uint64(places[at, 1])
            free = np.uint64(places[at, 2])
            kind = np.uint64(like[n])
            _to_corners(w, rows, at, axes, links, n, moved, 0, count)
            _to_points(m, b, kind, moved, 0, s, 0, corners)
            for p in range(count):
                size = 0.0
                for c in range(6):
                    s[0, p, c] += w[free, c]
                for c in range(STRAINS):
                    size += norms[part_group, c] * s[0, p, c] ** 2
                largest = max(largest, size)
            if len(stresses):
                for p in range(count):
                    for c in range(STRAINS):
                        stresses[index, p, c] = s[0, p, c]
            if len(own):
                forces = carray(stack(36), (1, 4, STRAINS))
                _to_forces(matrices, part_group, weights, n, s, forces, corners)
                _from_points(m, b, kind, forces, own, n, corners)
        sizes[piece, field] = largest


@inlined
def _to_forces(d: Floats, k: Row, weights: Floats, n: Row, s: Floats, forces: Floats, corners: Count) -> None:
    """The section forces times their areas. d[k] is symmetric, and ties the drilling to nothing else."""
    for c in range(8):
        for p in range(len(corners)):
            total = 0.0
            for j in range(8):
                total += d[k, j, c] * s[0, p, j]
            forces[0, p, c] = weights[n, p] * total
    for p in range(len(corners)):
        forces[0, p, 8] = weights[n, p] * d[k, 8, 8] * s[0, p, 8]


@kernel
def own_stiffness(
    cells: Indices, like: Indices, membrane: Floats, plate: Floats, weights: Floats, kinds: Indices, sections: Floats,
    out: Floats,
) -> None:  # fmt: skip
    """out[index] = ∫ Bᵀ D B dA of the cell cells[index], where D is sections[kinds[index, point]]."""
    width = membrane.shape[3]
    for index in prange(len(cells)):
        n = cells[index]
        b = np.zeros((STRAINS, 2 * width))
        line = np.empty(2 * width)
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
