"""Second-order kinematics of shell cells: their local deformations are linear plus quadratic in the nodal unknowns.

In the cell's axes, let u and θ be the linear displacement and the rotation of the corner at x, and let ω, ε and κ be
the cell's mean linear rotation, membrane strain and curvature. The deformations are measured in a frame that rotates
by ω, expanded to second order, minus the first-order rigid motion, which strains no cell:

    displacement    u - ω × u + ½ ω × (ω × x) + ½ θ × (θ × link) + ½ r² κ κ x
    rotation        θ - ½ ω × θ

So the membrane strain gains ½ ∇w ∇wᵀ (von Kármán 1910) and a similar term for an in-plane rotation, and no rigid
rotation strains a cell to second order. As in the classical theory, ε does not change the slope: its part in ω × u
is left out of w.

½ r² κ κ is what the slope's variation within the cell adds to the mean of ½ ∇w ∇wᵀ, where r is the cell's least radius
of gyration. That is exact in a square. The greater radius would let a long cell buckle between its nodes even where a
fold holds its edge, since the neighbour's edge does not follow the bow.
"""

import math

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import helper, kernel, prange, serial
from fecreep.elements.shell.strains import CellGeometry

# The linear measures of a cell are ω, then ε and κ as tensors (xx, xy, yy), then its local degrees of freedom.
_SPIN = 0
_STRAIN = 3
_CURVATURE = 6
_LOCAL = 9

Terms = list[tuple[int, float, int, int]]  # (i, factor, a, b) adds factor · measure a · measure b to deformation i


def deform(
    active_ids: Indices,
    nodes: Indices,
    points: Floats,
    shape: CellGeometry,
    displacements: Floats,
    rotations: Floats,
    deformations: Floats,
    matrices: Floats,
) -> None:
    """Fill deformations[n] and their derivatives matrices[n] with respect to the nodal unknowns, for active cells n.

    The rotations are the last three `displacements`. `points` and `rotations` are not read.
    """
    _deform(active_ids, nodes, *_cells(shape), displacements, deformations, matrices)


def geometric_stiffness(
    active_ids: Indices,
    nodes: Indices,
    points: Floats,
    shape: CellGeometry,
    displacements: Floats,
    rotations: Floats,
    forces: Floats,
    out: Floats,
) -> None:
    """Add Σ forces[n, i] ∂²deformations[n, i]/∂u² to out[index], n = active_ids[index]. The Hessians are constant."""
    _stress_stiffness(active_ids, *_cells(shape), forces, out)


def _cells(shape: CellGeometry) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats, Indices]:
    return shape.axes, shape.local, shape.links, shape.weights, shape.shapes, shape.plates, shape.like


@kernel
def _deform(
    active_ids: Indices,
    nodes: Indices,
    axes: Floats,
    local: Floats,
    links: Floats,
    weights: Floats,
    shapes: Floats,
    plates: Floats,
    kinds: Indices,
    displacements: Floats,
    deformations: Floats,
    matrices: Floats,
) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        measures = _measures(axes[n], local[n], links[n], weights[n], plates[kinds[n]])
        terms = _terms(local[n], links[n], weights[n], shapes)
        _evaluate(measures, terms, nodes[n], displacements, deformations[n], matrices[n])


@kernel
def _stress_stiffness(
    active_ids: Indices,
    axes: Floats,
    local: Floats,
    links: Floats,
    weights: Floats,
    shapes: Floats,
    plates: Floats,
    kinds: Indices,
    forces: Floats,
    out: Floats,
) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        measures = _measures(axes[n], local[n], links[n], weights[n], plates[kinds[n]])
        _add_hessian(measures, _terms(local[n], links[n], weights[n], shapes), forces[n], out[index])


@serial
def _evaluate(
    measures: Floats, terms: Terms, nodes: Indices, displacements: Floats, deformations: Floats, matrix: Floats
) -> None:
    count, width = measures.shape
    values = np.zeros(count)
    for a in range(count):
        for k in range(len(nodes)):
            for j in range(6):
                values[a] += measures[a, 6 * k + j] * displacements[nodes[k], j]
    jacobian = np.zeros((width, count))  # of the deformations with respect to the measures
    for i in range(width):
        deformations[i] = values[_LOCAL + i]
        jacobian[i, _LOCAL + i] = 1.0
        for j in range(width):
            matrix[i, j] = 0.0
    for i, factor, a, b in terms:
        deformations[i] += factor * values[a] * values[b]
        jacobian[i, a] += factor * values[b]
        jacobian[i, b] += factor * values[a]
    _add_product(jacobian, measures, matrix)


@serial
def _add_hessian(measures: Floats, terms: Terms, forces: Floats, out: Floats) -> None:
    count, width = measures.shape
    form = np.zeros((count, count))
    right = np.zeros((count, width))
    left = np.zeros((width, count))
    for i, factor, a, b in terms:
        form[a, b] += factor * forces[i]
        form[b, a] += factor * forces[i]
    for a in range(count):
        for j in range(width):
            left[j, a] = measures[a, j]
    _add_product(form, measures, right)
    _add_product(left, right, out)


@helper
def _add_product(sparse: Floats, dense: Floats, out: Floats) -> None:
    for i in range(sparse.shape[0]):
        for k in range(sparse.shape[1]):
            factor = sparse[i, k]
            if factor != 0:
                for j in range(dense.shape[1]):
                    out[i, j] += factor * dense[k, j]


@helper
def _dof_index(c: int, corner: int, dof: int) -> int:
    """The cell's local index of a corner's degree of freedom, which is counted as (u, v, w, θx, θy, θz)."""
    return 3 * corner + (0, 1, 3 * c, 3 * c + 1, 3 * c + 2, 2)[dof]


@serial
def _measures(axes: Floats, local: Floats, links: Floats, weights: Floats, plate: Floats) -> Floats:
    """The matrix (9 + 6c, 6c) that gives the linear measures from the nodal displacements."""
    c = len(links)
    area = 0.0
    for p in range(c):
        area += weights[p]
    measures = np.zeros((_LOCAL + 6 * c, 6 * c))
    means = np.zeros((_LOCAL, _LOCAL + 6 * c))
    for k in range(c):
        for i in range(3):
            for j in range(3):
                measures[_LOCAL + _dof_index(c, k, i), 6 * k + j] = axes[i, j]
                measures[_LOCAL + _dof_index(c, k, 3 + i), 6 * k + 3 + j] = axes[i, j]
        u = _LOCAL + _dof_index(c, k, 0)
        v = _LOCAL + _dof_index(c, k, 1)
        w = _LOCAL + _dof_index(c, k, 2)
        for j in range(3):
            measures[u, 6 * k + 3 + j] = links[k] * axes[1, j]
            measures[v, 6 * k + 3 + j] = -links[k] * axes[0, j]
        # The mean gradient of the corner's shape function (Flanagan and Belytschko 1981).
        gx = (local[(k + 1) % c, 1] - local[k - 1, 1]) / (2 * area)
        gy = (local[k - 1, 0] - local[(k + 1) % c, 0]) / (2 * area)
        means[_SPIN, w] = gy
        means[_SPIN + 1, w] = -gx
        means[_SPIN + 2, u] = -gy / 2
        means[_SPIN + 2, v] = gx / 2
        means[_STRAIN, u] = gx
        means[_STRAIN + 1, u] = gy / 2
        means[_STRAIN + 1, v] = gx / 2
        means[_STRAIN + 2, v] = gy
    for p in range(c):
        weight = weights[p] / area
        for j in range(3 * c):
            means[_CURVATURE, _LOCAL + 3 * c + j] += weight * plate[p, 0, j]
            means[_CURVATURE + 1, _LOCAL + 3 * c + j] += weight * plate[p, 2, j] / 2
            means[_CURVATURE + 2, _LOCAL + 3 * c + j] += weight * plate[p, 1, j]
    _add_product(means, measures, measures)  # reads the rows from _LOCAL on, and writes those before them
    return measures


@serial
def _terms(local: Floats, links: Floats, weights: Floats, shapes: Floats) -> Terms:
    """The quadratic part of the deformations."""
    c = len(links)
    radius_squared = _radius_squared(local, weights, shapes)
    terms = []
    for k in range(c):
        x = (local[k, 0], local[k, 1])
        w = _dof_index(c, k, 2)
        rotation_z = _LOCAL + _dof_index(c, k, 5)
        for i in range(3):
            a = (i + 1) % 3
            b = (i + 2) % 3
            for first, factor in (0, 1.0), (3, 0.5):  # -ω × u and -½ ω × θ
                terms.append((_dof_index(c, k, first + i), -factor, _SPIN + a, _LOCAL + _dof_index(c, k, first + b)))
                terms.append((_dof_index(c, k, first + i), factor, _SPIN + b, _LOCAL + _dof_index(c, k, first + a)))
            for j in range(2):  # ½ ω × (ω × x) = ½ ω (ω · x) - ½ x (ω · ω)
                terms.append((_dof_index(c, k, i), x[j] / 2, _SPIN + i, _SPIN + j))
                terms.append((_dof_index(c, k, j), -x[j] / 2, _SPIN + i, _SPIN + i))
        for i in range(2):
            along = _dof_index(c, k, i)
            rotation = _LOCAL + _dof_index(c, k, 3 + i)
            terms.append((along, links[k] / 2, rotation, rotation_z))  # ½ θ × (θ × link)
            terms.append((w, -links[k] / 2, rotation, rotation))
            terms.append((w, x[i], _SPIN, _STRAIN + 1 + i))  # ω × ε x
            terms.append((w, -x[i], _SPIN + 1, _STRAIN + i))
            for j in range(2):  # ½ r² κ κ x
                for p in range(2):
                    terms.append((along, radius_squared * x[j] / 2, _CURVATURE + i + p, _CURVATURE + p + j))
    return terms


@helper
def _radius_squared(local: Floats, weights: Floats, shapes: Floats) -> float:
    """r²: the least principal second moment of the area, over the area."""
    area = sx = sy = xx = xy = yy = 0.0
    for p in range(len(weights)):
        x = y = 0.0
        for k in range(len(weights)):
            x = x + shapes[p, k] * local[k, 0]
            y = y + shapes[p, k] * local[k, 1]
        w = weights[p]
        area = area + w
        sx = sx + w * x
        sy = sy + w * y
        xx = xx + w * x * x
        xy = xy + w * x * y
        yy = yy + w * y * y
    xx = xx - sx * sx / area
    xy = xy - sx * sy / area
    yy = yy - sy * sy / area
    return ((xx + yy) / 2 - math.hypot((xx - yy) / 2, xy)) / area
