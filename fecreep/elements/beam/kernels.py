"""The kernels of beam elements that run at every step. The symbols are those of `statics`.

Both condensations give an element's basic forces as q = initial_forces + stiffness · Δv, and the 18 strain increments
of its three sections as Δe = initial_strains + strain_per_force · q. `section_residual` is the section force of the
element's loads minus the resisting force at Δe = 0. `flexibility` comes in as the section stiffness, and is inverted.
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import helper, kernel, prange, serial, stack

_SIMD_WIDTH = 48  # bowed elements that are processed together, so that the inner loops vectorise
_ZERO_STIFFNESS = 1e-13  # a diagonal entry that releases reduce to this fraction is round-off


@helper
def _invert(matrix: Floats, size: int) -> int:
    """Invert the leading block of a symmetric matrix in place, and clear the rest. Counts its negative eigenvalues."""
    negative = 0
    width = np.uint64(len(matrix))
    flat = matrix.reshape(-1)
    count = np.uint64(size)
    for k in range(count):
        pivot_row = k * width
        pivot = 1 / flat[pivot_row + k]
        negative += not pivot > 0
        flat[pivot_row + k] = 1.0
        for j in range(count):
            flat[pivot_row + j] *= pivot
        for i in range(count):
            row = i * width
            factor = flat[row + k]
            if i != k and factor != 0:
                flat[row + k] = 0.0
                for j in range(count):
                    flat[row + j] -= factor * flat[pivot_row + j]
    for i in range(len(matrix)):
        for j in range(0 if i >= size else size, len(matrix)):
            matrix[i, j] = 0.0
    return negative


@helper
def _solve_compatibility(k: Floats, gap: Floats, q: Floats, rows: Floats, loads: Floats, released: Mask) -> int:
    """Find the forces q that close the compatibility gap of an element with the stiffness k.

    Releases are condensed out, so that the end forces rows @ q + loads vanish there. Returns the number of their
    negative eigenvalues.
    """
    negative = 0
    diagonal = stack(6)
    ka = stack(6)
    for a in range(6):
        q[a] = 0.0
        diagonal[a] = abs(k[a, a])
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
            negative += not stiffness > 0
            for a in range(6):
                q[a] -= ka[a] * force / stiffness
                for c in range(6):
                    k[a, c] -= ka[a] * ka[c] / stiffness
    for a in range(6):
        if abs(k[a, a]) <= _ZERO_STIFFNESS * diagonal[a]:  # or round-off would act as stiffness
            for c in range(6):
                k[a, c] = k[c, a] = 0.0
    return negative


@kernel
def condense(
    active_ids: Indices, sizes: Indices, weights: Floats, b: Floats, ends: Floats, end_loads: Floats, released: Mask,
    flexibility: Floats, section_residual: Floats, stiffness: Floats, initial_forces: Floats, strain_per_force: Floats,
    initial_strains: Floats,
) -> None:  # fmt: skip
    """Condense with equilibrium on the straight element, whose sections are uncoupled. `sizes` is 6, or 1 for a bar."""
    for index in prange(len(active_ids)):
        n = active_ids[index]
        k = stiffness[n]
        gap = stack(6)
        for a in range(6):
            gap[a] = 0.0
            for j in range(6):
                k[a, j] = 0.0
        for p in range(3):
            f = flexibility[n, p]
            _invert(f, sizes[n])
            for i in range(6):
                row = 6 * p + i
                initial_strains[n, row] = 0.0
                for j in range(6):
                    initial_strains[n, row] += f[i, j] * section_residual[n, p, j]
                    total = 0.0
                    for c in range(6):
                        total += f[i, c] * b[n, p, c, j]
                    strain_per_force[n, row, j] = total
                for a in range(6):
                    weighted_b = weights[n, p] * b[n, p, i, a]
                    if weighted_b != 0:
                        gap[a] += weighted_b * initial_strains[n, row]
                        for j in range(6):
                            k[a, j] += weighted_b * strain_per_force[n, row, j]
        _invert(k, sizes[n])
        _solve_compatibility(k, gap, initial_forces[n], ends[n], end_loads[n], released[n])


@helper
def _subtract_columns(m: Floats, top: int, column: int, ratios: Floats, first: int, end: int) -> None:
    """Subtract the columns `first` to `end` times their ratios from a column, from row `top` down.

    All other ratios must be 0.
    """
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
    """Gaussian elimination on the lower triangles m[:, :, e] of symmetric matrices [[H, Sᵀ], [S, R]], with H (18, 18).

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
        _subtract_columns(m, j, j, ratios, 0, known)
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
        _subtract_columns(m, 18, j, ratios, j + 1, 18)


@kernel
def condense_bowed(
    active_ids: Indices, weights: Floats, b: Floats, ends: Floats, end_loads: Floats, released: Mask,
    flexibility: Floats, section_residual: Floats, stiffness: Floats, initial_forces: Floats, strain_per_force: Floats,
    initial_strains: Floats,
    indices: Indices, bowing: Floats, strains: Floats, increments: Floats, forces: Floats, buckled: Mask,
) -> None:  # fmt: skip
    """Condense with equilibrium on the bowed element: v = ∫ bᵀ e dx + ½ eᵀ C e, linearised at the trial state.

    The entries of C are `bowing`, at the `indices` (basic deformation, strain, strain). An element has `buckled` if it
    is unstable between its nodes.
    """
    for block in prange((len(active_ids) + _SIMD_WIDTH - 1) // _SIMD_WIDTH):
        elements = active_ids[_SIMD_WIDTH * block : _SIMD_WIDTH * (block + 1)]
        # Rows 0 to 17 are the Hessian in the strains, the next six are dv/de, and the last is the right-hand side.
        m = np.zeros((25, 25, len(elements)))
        count = len(elements)
        forms = np.empty((len(indices), count))
        q = np.empty((6, count))
        increment = np.empty((18, count))
        total = np.empty((18, count))
        for e in range(count):
            n = elements[e]
            for p in range(3):
                for i in range(6):
                    row = 6 * p + i
                    increment[row, e] = increments[n, row]
                    total[row, e] = strains[n, row] + increments[n, row]
                    m[24, row, e] = weights[n, p] * section_residual[n, p, i]
                    q[i, e] = forces[n, i]
                    for j in range(6):
                        m[row, 6 * p + j, e] = weights[n, p] * flexibility[n, p, i, j]
                        m[18 + j, row, e] = weights[n, p] * b[n, p, i, j]
                _invert(flexibility[n, p], 6)
            for entry in range(len(indices)):
                forms[entry, e] = bowing[n, entry]
        for entry in range(len(indices)):
            a = indices[entry, 0]
            i = indices[entry, 1]
            j = indices[entry, 2]
            c = forms[entry]
            force = q[a]
            increment_i = increment[i]
            increment_j = increment[j]
            total_j = total[j]
            hessian = m[i, j]
            rhs = m[24, i]
            slope = m[18 + a, i]
            gap_row = m[24, 18 + a]
            for e in range(count):
                hessian[e] -= force[e] * c[e]
                rhs[e] -= force[e] * c[e] * increment_j[e]
            for e in range(count):
                slope[e] += c[e] * total_j[e]
                gap_row[e] += 0.5 * c[e] * increment_i[e] * increment_j[e]
        _eliminate(m)
        gap = stack(6)
        for e in range(count):
            n = elements[e]
            negative = 0
            for i in range(18):
                negative += not m[i, i, e] > 0
                initial_strains[n, i] = m[24, i, e]
                for a in range(6):
                    strain_per_force[n, i, a] = m[18 + a, i, e]
            for a in range(6):
                gap[a] = -m[24, 18 + a, e]
                for j in range(a + 1):
                    stiffness[n, a, j] = stiffness[n, j, a] = -m[18 + a, 18 + j, e]
            negative -= _invert(stiffness[n], 6)
            negative += _solve_compatibility(stiffness[n], gap, initial_forces[n], ends[n], end_loads[n], released[n])
            buckled[n] = negative != 0


@kernel
def respond(
    active_ids: Indices, deformations: Floats, stiffness: Floats, initial_forces: Floats, strain_per_force: Floats,
    initial_strains: Floats, forces: Floats, increments: Floats,
) -> None:  # fmt: skip
    """The basic forces and the sections' strain increments that follow from increments of the basic deformations."""
    for index in prange(len(active_ids)):
        n = active_ids[index]
        for a in range(6):
            total = initial_forces[n, a]
            for c in range(6):
                total += stiffness[n, a, c] * deformations[n, c]
            forces[n, a] = total
        for i in range(18):
            total = initial_strains[n, i]
            for a in range(6):
                total += strain_per_force[n, i, a] * forces[n, a]
            increments[n, i] = total
