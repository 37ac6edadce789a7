"""The loops over beam elements that run at every step. The symbols are those of `beam`.

Both ways of condensing an element give its basic forces as q = start + stiffness · Δv, and the 18 strain increments
of its three sections as Δe = drift + reach · q. `lack` is what the element's own loads ask of a section beyond the
force that it has at Δe = 0. `flexibility` comes in as the sections' stiffness, and is inverted.
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange, serial

_ABREAST = 48  # bowed elements that are worked on at once, since the processor does several in one instruction


@serial
def _invert(matrix: Floats, size: int) -> int:
    """Invert the leading block of a symmetric matrix in place, and clear the rest. Counts its negative eigenvalues."""
    negative = 0
    width = np.uint64(len(matrix))
    flat = matrix.reshape(-1)
    count = np.uint64(size)
    for k in range(count):
        own = k * width
        pivot = 1 / flat[own + k]
        negative += not pivot > 0
        flat[own + k] = 1.0
        for j in range(count):
            flat[own + j] *= pivot
        for i in range(count):
            row = i * width
            factor = flat[row + k]
            if i != k and factor != 0:
                flat[row + k] = 0.0
                for j in range(count):
                    flat[row + j] -= factor * flat[own + j]
    for i in range(len(matrix)):
        for j in range(0 if i >= size else size, len(matrix)):
            matrix[i, j] = 0.0
    return negative


@serial
def _close(k: Floats, size: int, gap: Floats, q: Floats, rows: Floats, loads: Floats, released: Mask) -> int:
    """Turn the element's flexibility into its stiffness k, and find the forces q that close the gap.

    Hinges move until the end forces rows @ q + loads vanish where they are released. Gives the number of negative
    eigenvalues of the flexibility, less those of the hinges.
    """
    negative = _invert(k, size)
    before = np.empty(6)
    ka = np.empty(6)
    for a in range(6):
        q[a] = 0.0
        before[a] = abs(k[a, a])
        for c in range(6):
            q[a] -= k[a, c] * gap[c]
    for j in range(12):
        if released[j]:
            stiffness = 0.0
            force = loads[j]
            for a in range(6):
                ka[a] = 0.0
                for c in range(6):
                    ka[a] += k[a, c] * rows[j, c]
                stiffness += rows[j, a] * ka[a]
                force += rows[j, a] * q[a]
            negative -= not stiffness > 0
            for a in range(6):
                q[a] -= ka[a] * force / stiffness
                for c in range(6):
                    k[a, c] -= ka[a] * ka[c] / stiffness
    for a in range(6):
        if abs(k[a, a]) <= 1e-13 * before[a]:  # mere rounding would pass for stiffness
            for c in range(6):
                k[a, c] = k[c, a] = 0.0
    return negative


@kernel
def condense(
    active_ids: Indices, sizes: Indices, weights: Floats, b: Floats, ends: Floats, end_loads: Floats, released: Mask,
    flexibility: Floats, lack: Floats, stiffness: Floats, start: Floats, reach: Floats, drift: Floats,
) -> None:  # fmt: skip
    """With equilibrium on the straight element, where each section stands alone. `sizes` is 6, or 1 for a bar."""
    for index in prange(len(active_ids)):
        n = active_ids[index]
        k = stiffness[n]
        gap = np.zeros(6)
        k[:, :] = 0.0
        for p in range(3):
            f = flexibility[n, p]
            _invert(f, sizes[n])
            for i in range(6):
                row = 6 * p + i
                drift[n, row] = 0.0
                for j in range(6):
                    drift[n, row] += f[i, j] * lack[n, p, j]
                    total = 0.0
                    for c in range(6):
                        total += f[i, c] * b[n, p, c, j]
                    reach[n, row, j] = total
                for a in range(6):
                    share = weights[n, p] * b[n, p, i, a]
                    if share != 0:
                        gap[a] += share * drift[n, row]
                        for j in range(6):
                            k[a, j] += share * reach[n, row, j]
        _close(k, sizes[n], gap, start[n], ends[n], end_loads[n], released[n])


@serial
def _subtract(m: Floats, top: int, column: int, ratios: Floats, first: int, end: int) -> None:
    """From a column, below some row, take the columns `first` to `end` times their ratios. Other ratios must be 0."""
    j = np.uint64(column)
    for i in range(np.uint64(top), np.uint64(len(m))):
        for k in range(first - first % 3, end, 3):  # three at once take half the time
            a = np.uint64(k)
            b = np.uint64(k + 1)
            c = np.uint64(k + 2)
            for e in range(m.shape[2]):
                m[i, j, e] -= m[i, a, e] * ratios[a, e] + m[i, b, e] * ratios[b, e] + m[i, c, e] * ratios[c, e]


@serial
def _eliminate(m: Floats) -> None:
    """Gauss's method on the lower triangles m[:, :, e] of symmetric matrices [[H, Sᵀ], [S, R]], with H (18, 18).

    It leaves the pivots on the diagonal of H, S H⁻¹ in the place of S, and R − S H⁻¹ Sᵀ in that of R.
    """
    count = m.shape[2]
    ratios = np.zeros((18, count))
    inverses = np.empty((18, count))
    for j in range(len(m)):
        known = min(j, 18)
        for k in range(known):
            for e in range(count):
                ratios[k, e] = m[j, k, e] * inverses[k, e]
        _subtract(m, j, j, ratios, 0, known)
        for k in range(known):
            for e in range(count):
                m[j, k, e] = ratios[k, e]
        for e in range(count if j < 18 else 0):
            inverses[j, e] = 1 / m[j, j, e]
    ratios[:] = 0.0
    for j in range(16, -1, -1):
        for k in range(j + 1, 18):
            for e in range(count):
                ratios[k, e] = m[k, j, e]
        _subtract(m, 18, j, ratios, j + 1, 18)


@kernel
def condense_bowed(
    active_ids: Indices, weights: Floats, b: Floats, ends: Floats, end_loads: Floats, released: Mask,
    flexibility: Floats, lack: Floats, stiffness: Floats, start: Floats, reach: Floats, drift: Floats,
    places: Indices, bowing: Floats, strains: Floats, increments: Floats, forces: Floats, buckled: Mask,
) -> None:  # fmt: skip
    """With equilibrium on the bowed element: v = ∫ bᵀ e dx + ½ eᵀ C e, linearised at the trial strains and forces.

    The entries of C are `bowing`, at the `places` (basic deformation, strain, strain). An element has `buckled` if it
    is unstable between its nodes.
    """
    for piece in prange((len(active_ids) + _ABREAST - 1) // _ABREAST):
        some = active_ids[_ABREAST * piece : _ABREAST * (piece + 1)]
        # Rows 0 to 17 are the Hessian in the strains, the next six are dv/de, and the last is the right-hand side.
        m = np.zeros((25, 25, len(some)))
        count = len(some)
        forms = np.empty((len(places), count))
        q = np.empty((6, count))
        moved = np.empty((18, count))
        total = np.empty((18, count))
        for e in range(count):
            n = some[e]
            for p in range(3):
                for i in range(6):
                    row = 6 * p + i
                    moved[row, e] = increments[n, row]
                    total[row, e] = strains[n, row] + increments[n, row]
                    m[24, row, e] = weights[n, p] * lack[n, p, i]
                    q[i, e] = forces[n, i]
                    for j in range(6):
                        m[row, 6 * p + j, e] = weights[n, p] * flexibility[n, p, i, j]
                        m[18 + j, row, e] = weights[n, p] * b[n, p, i, j]
                _invert(flexibility[n, p], 6)
            for entry in range(len(places)):
                forms[entry, e] = bowing[n, entry]
        for entry in range(len(places)):
            a = places[entry, 0]
            i = places[entry, 1]
            j = places[entry, 2]
            c = forms[entry]
            force = q[a]
            along = moved[i]
            across = moved[j]
            whole = total[j]
            hessian = m[i, j]
            right = m[24, i]
            slope = m[18 + a, i]
            closing = m[24, 18 + a]
            for e in range(count):
                hessian[e] -= force[e] * c[e]
                right[e] -= force[e] * c[e] * across[e]
            for e in range(count):
                slope[e] += c[e] * whole[e]
                closing[e] += 0.5 * c[e] * along[e] * across[e]
        _eliminate(m)
        gap = np.empty(6)
        for e in range(count):
            n = some[e]
            negative = 0
            for i in range(18):
                negative += not m[i, i, e] > 0
                drift[n, i] = m[24, i, e]
                for a in range(6):
                    reach[n, i, a] = m[18 + a, i, e]
            for a in range(6):
                gap[a] = -m[24, 18 + a, e]
                for j in range(a + 1):
                    stiffness[n, a, j] = stiffness[n, j, a] = -m[18 + a, 18 + j, e]
            buckled[n] = negative != _close(stiffness[n], 6, gap, start[n], ends[n], end_loads[n], released[n])


@kernel
def respond(
    active_ids: Indices, deformations: Floats, stiffness: Floats, start: Floats, reach: Floats, drift: Floats,
    forces: Floats, increments: Floats,
) -> None:  # fmt: skip
    """The basic forces and the sections' strain increments that follow from increments of the basic deformations."""
    for index in prange(len(active_ids)):
        n = active_ids[index]
        for a in range(6):
            total = start[n, a]
            for c in range(6):
                total += stiffness[n, a, c] * deformations[n, c]
            forces[n, a] = total
        for i in range(18):
            total = drift[n, i]
            for a in range(6):
                total += reach[n, i, a] * forces[n, a]
            increments[n, i] = total
