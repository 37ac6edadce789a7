"""The kernels of shell cells that run at every step.

A cell's local degrees of freedom are (u, v, θz) of each corner, then (w, θx, θy) of each corner.
Its section strains are (εxx, εyy, γxy, κxx, κyy, κxy, γxz, γyz, drill).
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import Count, inlined, kernel, prange, serial, stack

STRAINS = 9
PIECE = 64  # cells in a block, whose matrices stay in the cache

Row = int | np.uint64  # an unsigned index skips numba's test for negative indices


@inlined
def _axis(axes: Floats, n: Row, i: int) -> tuple[float, float, float]:
    """The axis i of the cell n, as numbers that stay in registers."""
    return axes[n, i, 0], axes[n, i, 1], axes[n, i, 2]


@inlined
def _to_corners(
    u: Floats, nodes: Indices, entry: Row, axes: Floats, links: Floats, n: Row, local: Floats, row: Row, corners: int
) -> None:
    """Set local[row] to the displacements u[nodes[entry]], in the axes of the cell n."""
    x0, x1, x2 = _axis(axes, n, 0)
    y0, y1, y2 = _axis(axes, n, 1)
    z0, z1, z2 = _axis(axes, n, 2)
    for k in range(corners):
        node = np.uint64(nodes[entry, k])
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
        local[row, m] = x0 * ux + x1 * uy + x2 * uz + links[n, k] * about_y
        local[row, m + np.uint64(1)] = y0 * ux + y1 * uy + y2 * uz - links[n, k] * about_x
        local[row, m + np.uint64(2)] = z0 * rx + z1 * ry + z2 * rz
        local[row, p] = z0 * ux + z1 * uy + z2 * uz
        local[row, p + np.uint64(1)] = about_x
        local[row, p + np.uint64(2)] = about_y


@inlined
def _to_points(m: Floats, b: Floats, k: Row, local: Floats, row: Row, s: Floats, n: Row, corners: Count) -> None:
    """s[n] = B · local[row]. `m` and `b` are the matrices of the membrane and of the plate, for each kind k."""
    width = 3 * len(corners)
    for p in range(len(corners)):
        xx = yy = xy = kxx = kyy = kxy = xz = yz = drill = 0.0
        for j in range(width):
            u = local[row, j]
            w = local[row, width + j]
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
def _from_points(m: Floats, b: Floats, k: Row, s: Floats, local: Floats, n: Row, corners: Count) -> None:
    """local[n] += Bᵀ s[0]. With the points innermost, the loop over the degrees of freedom vectorises."""
    width = 3 * len(corners)
    sums = stack(24)
    for j in range(width):
        membrane = plate = 0.0
        for p in range(len(corners)):
            membrane += m[k, p, 0, j] * s[0, p, 0] + m[k, p, 1, j] * s[0, p, 1]
            membrane += m[k, p, 2, j] * s[0, p, 2] + m[k, p, 3, j] * s[0, p, 8]
            plate += b[k, p, 0, j] * s[0, p, 3] + b[k, p, 1, j] * s[0, p, 4] + b[k, p, 2, j] * s[0, p, 5]
            plate += b[k, p, 3, j] * s[0, p, 6] + b[k, p, 4, j] * s[0, p, 7]
        sums[j] = membrane
        sums[width + j] = plate
    for j in range(2 * width):
        local[n, j] += sums[j]


@kernel
def localise(
    active_ids: Indices, nodes: Indices, axes: Floats, links: Floats, displacements: Floats, local: Floats
) -> None:
    """From the nodal displacements to the cells' local ones."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        _to_corners(displacements, nodes, n, axes, links, n, local, n, nodes.shape[1])


@serial
def globalise(active_ids: Indices, nodes: Indices, axes: Floats, links: Floats, local: Floats, nodal: Floats) -> None:
    """Add the cells' local forces to the nodes: the transpose of `localise`."""
    corners = nodes.shape[1]
    for cell in active_ids:
        n = np.uint64(cell)
        x0, x1, x2 = _axis(axes, n, 0)
        y0, y1, y2 = _axis(axes, n, 1)
        z0, z1, z2 = _axis(axes, n, 2)
        for k in range(corners):
            node = np.uint64(nodes[n, k])
            m = 3 * k
            p = 3 * (corners + k)
            fx = local[n, m]
            fy = local[n, m + 1]
            fz = local[n, p]
            mz = local[n, m + 2]
            mx = local[n, p + 1] - links[n, k] * fy
            my = local[n, p + 2] + links[n, k] * fx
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
    active_ids: Indices, kinds: Indices, m: Floats, b: Floats, local: Floats, strains: Floats, corners: Count
) -> None:
    """The strains B · local. The cell n uses the matrices of kinds[n]."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        _to_points(m, b, np.uint64(kinds[n]), local, n, strains, n, corners)


@kernel
def internal_forces(
    active_ids: Indices,
    kinds: Indices,
    m: Floats,
    b: Floats,
    weights: Floats,
    forces: Floats,
    local: Floats,
    corners: Count,
) -> None:
    """The cells' local internal forces, ∫ Bᵀ s dA."""
    for index in prange(len(active_ids)):
        n = np.uint64(active_ids[index])
        s = stack((1, 4, STRAINS))
        for p in range(len(corners)):
            for c in range(STRAINS):
                s[0, p, c] = weights[n, p] * forces[n, p, c]
        for j in range(6 * len(corners)):
            local[n, j] = 0.0
        _from_points(m, b, np.uint64(kinds[n]), s, local, n, corners)


@kernel
def respond(
    chosen: Indices, places: Indices, rows: Indices, axes: Floats, links: Floats, kinds: Indices, m: Floats, b: Floats,
    weights: Floats, matrices: Floats, norms: Floats, fields: Floats,
    sizes: Floats, stresses: Floats, sections: Floats, local: Floats, corners: Count,
) -> None:  # fmt: skip
    """The stresses B w + f of the chosen cells, and their norms and forces, for each of `fields` (fields, rows, 6).

    places[chosen] holds the cell, the part group and the row of f, and rows[chosen] the rows of w at the corners.
    sizes[block, field] receives the largest Σ norms[part group] · stress². Unless they are empty, `stresses` receives
    the stresses, and `sections` and `local` gain the section forces and the internal forces under
    matrices[part group]. Those three need a single field. A chosen -1 is passed over.
    """
    count = len(corners)
    for task in prange(sizes.size):
        block, field = divmod(int(np.int64(task)), len(fields))
        w = fields[field]
        largest = 0.0
        corner_values = stack((1, 24))
        s = stack((1, 4, STRAINS))
        forces = stack((1, 4, STRAINS))
        for index in range(PIECE * block, min(PIECE * (block + 1), len(chosen))):
            if chosen[index] < 0:
                continue
            entry = np.uint64(chosen[index])
            n = np.uint64(places[entry, 0])
            part_group = np.uint64(places[entry, 1])
            eigenstress_row = np.uint64(places[entry, 2])
            kind = np.uint64(kinds[n])
            _to_corners(w, rows, entry, axes, links, n, corner_values, 0, count)
            _to_points(m, b, kind, corner_values, 0, s, 0, corners)
            for p in range(count):
                size = 0.0
                for c in range(6):
                    s[0, p, c] += w[eigenstress_row, c]
                for c in range(STRAINS):
                    size += norms[part_group, c] * s[0, p, c] ** 2
                largest = max(largest, size)
            if len(stresses):
                for p in range(count):
                    for c in range(STRAINS):
                        stresses[index, p, c] = s[0, p, c]
            if len(local) or len(sections):
                _to_forces(matrices, part_group, weights, n, s, forces, corners)
            if len(sections):
                for p in range(count):
                    for c in range(STRAINS):
                        sections[index, p, c] += forces[0, p, c] / weights[n, p]
            if len(local):
                _from_points(m, b, kind, forces, local, n, corners)
        sizes[block, field] = largest


@inlined
def _to_forces(d: Floats, k: Row, weights: Floats, n: Row, s: Floats, forces: Floats, corners: Count) -> None:
    """The section forces times their areas. d[k] is symmetric, and its drilling term is uncoupled."""
    for c in range(8):
        for p in range(len(corners)):
            total = 0.0
            for j in range(8):
                total += d[k, j, c] * s[0, p, j]
            forces[0, p, c] = weights[n, p] * total
    for p in range(len(corners)):
        forces[0, p, 8] = weights[n, p] * d[k, 8, 8] * s[0, p, 8]


@kernel
def stiffness(
    cells: Indices, cell_kinds: Indices, m: Floats, b: Floats, weights: Floats, kinds: Indices, sections: Floats,
    turns: Indices, transforms: Floats, out: Floats, corners: Count,
) -> None:  # fmt: skip
    """out[index] = Tᵀ (∫ Bᵀ D B dA) T of the cell cells[index].

    D is sections[kinds[index, point]], and T is transforms[turns[index]], from nodal displacements to local ones.
    """
    width = 3 * len(corners)
    db = stack((4, 9, 24))
    local = stack((24, 24))
    half_turned = stack((24, 24))
    for index in prange(len(cells)):
        n = np.uint64(cells[index])
        k = np.uint64(cell_kinds[n])
        for p in range(len(corners)):
            d = sections[kinds[index, p]]
            for a in range(STRAINS):
                for j in range(width):
                    membrane = d[a, 0] * m[k, p, 0, j] + d[a, 1] * m[k, p, 1, j]
                    membrane += d[a, 2] * m[k, p, 2, j] + d[a, 8] * m[k, p, 3, j]
                    plate = d[a, 3] * b[k, p, 0, j] + d[a, 4] * b[k, p, 1, j] + d[a, 5] * b[k, p, 2, j]
                    plate += d[a, 6] * b[k, p, 3, j] + d[a, 7] * b[k, p, 4, j]
                    db[p, a, j] = weights[n, p] * membrane
                    db[p, a, width + j] = weights[n, p] * plate
        for i in range(width):
            for j in range(2 * width):
                membrane = plate = 0.0
                for p in range(len(corners)):
                    membrane += m[k, p, 0, i] * db[p, 0, j] + m[k, p, 1, i] * db[p, 1, j]
                    membrane += m[k, p, 2, i] * db[p, 2, j] + m[k, p, 3, i] * db[p, 8, j]
                    plate += b[k, p, 0, i] * db[p, 3, j] + b[k, p, 1, i] * db[p, 4, j] + b[k, p, 2, i] * db[p, 5, j]
                    plate += b[k, p, 3, i] * db[p, 6, j] + b[k, p, 4, i] * db[p, 7, j]
                local[i, j] = membrane
                local[width + i, j] = plate
        _turn(local, transforms[turns[index]], half_turned, corners)
        _turn(half_turned, transforms[turns[index]], out[index], corners)


@inlined
def _turn(matrix: Floats, transform: Floats, out: Floats, corners: Count) -> None:
    """out = (matrix · transform)ᵀ. Under linear geometry most entries of the transform are zero."""
    size = 6 * len(corners)
    transposed = stack((24, 24))
    for i in range(size):
        for j in range(size):
            transposed[i, j] = matrix[j, i]
            out[i, j] = 0.0
    for a in range(size):
        for i in range(size):
            if transform[a, i] != 0:
                for j in range(size):
                    out[i, j] += transform[a, i] * transposed[a, j]
