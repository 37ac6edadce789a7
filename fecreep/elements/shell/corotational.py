"""Corotational kinematics of shell cells (Rankin and Nour-Omid 1988; Felippa and Haugen 2005).

A rigid link ties each corner to its node. The cell's frame is the rotation in the polar decomposition of the corners'
mean deformation gradient, so it is normal to both diagonals and independent of the corner numbering. The deformations
are the corners' displacements in that frame and the logarithms of the nodes' rotations relative to it. The corner
displacements gain ½ r² κ κ x, for the variation of the slope within the cell, as `second_order` explains.

`rotations` are matrices (N, 3, 3), varied by spatial spins, R ← exp(φ) R. `points` and the last three `displacements`
are not read. Small vectors and matrices are tuples, which need no allocation.
"""

import math

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import helper, kernel, prange, serial
from fecreep.elements.shell.strains import CellGeometry

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]  # rows
Cells = tuple[Floats, Floats, Floats, Floats, Floats, Floats, Indices]  # as `_cells` gives them
State = tuple[Indices, Floats, Floats]  # nodes, displacements, rotations

_ZERO = (0.0, 0.0, 0.0)
_NULL = (_ZERO, _ZERO, _ZERO)
_IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
_SERIES_LIMIT = 0.04  # the squared angle below which series replace closed forms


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
    """Fill deformations[n] and their derivatives matrices[n] with respect to the nodal u and φ, for active cells n."""
    _deform(active_ids, _cells(shape), (nodes, displacements, rotations), deformations, matrices)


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
    """Add the symmetric Hessian Σ forces[n, i] ∂²deformations[n, i]/∂(u, φ)² to out[index], n = active_ids[index]."""
    _stress_stiffness(active_ids, _cells(shape), (nodes, displacements, rotations), forces, out)


def frames(
    active_ids: Indices,
    nodes: Indices,
    points: Floats,
    shape: CellGeometry,
    displacements: Floats,
    rotations: Floats,
    out: Floats,
) -> None:
    """Fill out[n] with the current axes as rows, for active cells n."""
    _frames(active_ids, _cells(shape), (nodes, displacements, rotations), out)


def _cells(shape: CellGeometry) -> Cells:
    return shape.axes, shape.local, shape.links, shape.weights, shape.shapes, shape.plates, shape.like


@kernel
def _deform(active_ids: Indices, cells: Cells, state: State, deformations: Floats, matrices: Floats) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        _deform_cell(n, cells, state, deformations[n], matrices[n])


@kernel
def _stress_stiffness(active_ids: Indices, cells: Cells, state: State, forces: Floats, out: Floats) -> None:
    for index in prange(len(active_ids)):
        n = active_ids[index]
        _stress_stiffness_cell(n, cells, state, forces[n], out[index])


@serial
def _frames(active_ids: Indices, cells: Cells, state: State, out: Floats) -> None:
    for n in active_ids:
        frame = _corotate(n, cells, state)[0]
        for i in range(3):
            _put(out[n], i, 0, frame[i])


@serial
def _deform_cell(n: int, cells: Cells, state: State, deformations: Floats, matrix: Floats) -> None:
    frame, motions, arms, spin = _corotate(n, cells, state)
    local = cells[1][n]
    c = len(motions)
    jacobian = _motion_jacobian(local, motions, arms, spin)
    _, curvature, curvature_jacobian, radius_squared = _bending(n, cells, motions, jacobian)
    for k in range(c):
        for i in range(6):
            row = _dof_index(c, k, i)
            deformations[row] = motions[k, i]
            for j in range(6 * c):
                matrix[row, j] = jacobian[6 * k + i, j]
        for i in range(2):
            x = local[k, 0] / 2
            y = local[k, 1] / 2
            slope = _times(_bowing(radius_squared, (x, y / 2, 0.0) if i == 0 else (0.0, x / 2, y)), curvature)
            deformations[3 * k + i] += _dot(slope, curvature)
            for j in range(6 * c):
                matrix[3 * k + i, j] += 2 * _dot(slope, _column(curvature_jacobian, j))
    _to_global(matrix, frame)


@serial
def _stress_stiffness_cell(n: int, cells: Cells, state: State, forces: Floats, out: Floats) -> None:
    """Expand the work of the forces to second order. That is δᵀ half δ, and the Hessian is half + halfᵀ.

    With the frame's spin ω, a corner at s displaced by p gains -ω × p + ½ ω × (ω × s) + ½ φ × (φ × link), and its
    rotation changes by φ - ω - ½ ω × φ. The second-order part of ω itself enters by balancing the forces.
    """
    frame, motions, arms, spin = _corotate(n, cells, state)
    local = cells[1][n]
    c = len(motions)
    mean, curvature, curvature_jacobian, radius_squared = _bending(
        n, cells, motions, _motion_jacobian(local, motions, arms, spin)
    )
    loads = np.empty((c, 6))
    stress = _ZERO
    for k in range(c):
        fx = forces[3 * k]
        fy = forces[3 * k + 1]
        x = local[k, 0]
        y = local[k, 1]
        stress = _plus(stress, 1.0, (fx * x, (fx * y + fy * x) / 2, fy * y))
    bowing = _bowing(radius_squared, stress)
    total = couple = _ZERO
    for k in range(c):
        for i in range(6):
            loads[k, i] = forces[_dof_index(c, k, i)] + _dot(_times(bowing, curvature), _column(mean, 6 * k + i))
        force = _get(loads, k, 0)
        moment = _times(_transposed(_log_jacobian(_get(motions, k, 3))), _get(loads, k, 3))
        total = _plus(total, 1.0, force)
        couple = _plus(couple, 1.0, _cross(_position(local, motions, k), force))
        couple = _plus(couple, 1.0, moment)

    half = np.zeros((6 * c, 6 * c))
    mixed = np.empty((6 * c, 3))  # ω · mixed[j] is the work of degree of freedom j
    spin_form = _NULL  # ω · turning ω
    for k in range(c):
        angle = _get(motions, k, 3)
        arm = _get(arms, k, 0)
        moment = _get(loads, k, 3)
        force = _plus(_get(loads, k, 0), -1 / c, total)
        force = _plus(force, -1.0, _times(_transposed(_block(spin, 6 * k)), couple))
        log_hessian = _log_hessian(angle, moment)
        moment = _times(_transposed(_log_jacobian(angle)), moment)
        spin_form = _sum(_sum(spin_form, 0.5, log_hessian), 0.5, _twice_crossed(force, _position(local, motions, k)))
        nodal = _sum(log_hessian, 1.0, _twice_crossed(force, arm))
        for i in range(3):
            _put(mixed, 6 * k + i, 0, _cross(force, _IDENTITY[i]))
            work = _plus(_cross(force, _cross(_IDENTITY[i], arm)), 0.5, _cross(moment, _IDENTITY[i]))
            _put(mixed, 6 * k + 3 + i, 0, _plus(work, -1.0, log_hessian[i]))
            _put(half, 6 * k + 3 + i, 6 * k + 3, _sum(_NULL, 0.5, nodal)[i])
    for i in range(6 * c):
        work = _plus(_get(mixed, i, 0), 1.0, _times(spin_form, _column(spin, i)))
        bow = _times(bowing, _column(curvature_jacobian, i))
        for j in range(6 * c):
            half[i, j] += _dot(work, _column(spin, j)) + _dot(bow, _column(curvature_jacobian, j)) / 2
    _to_global(half, frame)
    _to_global(half.T, frame)
    for i in range(6 * c):
        for j in range(6 * c):
            out[i, j] += half[i, j] + half[j, i]


@serial
def _corotate(n: int, cells: Cells, state: State) -> tuple[Matrix, Floats, Floats, Floats]:
    """The frame's axes, and in them the corners' motions (c, 6), their links (c, 3) and ∂ω/∂(u, φ) as (3, 6c).

    Everything is built from differences and from R - I, so that small motions keep their precision.
    """
    nodes, displacements, rotations = state
    axes = _block(cells[0][n], 0)
    local = cells[1][n]
    links = cells[2][n]
    c = len(links)
    area = cells[3][n].sum()
    motions = np.empty((c, 6))
    arms = np.empty((c, 3))
    spin = np.empty((3, 6 * c))
    gradients = np.empty((c, 2))
    centre = along = across = _ZERO
    for k in range(c):
        shift = _plus(_get(displacements, nodes[n, k], 0), -1.0, _get(displacements, nodes[n, 0], 0))
        tilt = _times(_sum(_block(rotations[nodes[n, k]], 0), -1.0, _IDENTITY), axes[2])
        shift = _times(axes, _plus(shift, links[k], tilt))
        _put(motions, k, 0, shift)
        # The mean gradient of the corner's shape function (Flanagan and Belytschko 1981).
        gradients[k, 0] = (local[(k + 1) % c, 1] - local[k - 1, 1]) / (2 * area)
        gradients[k, 1] = (local[k - 1, 0] - local[(k + 1) % c, 0]) / (2 * area)
        centre = _plus(centre, 1 / c, shift)
        along = _plus(along, gradients[k, 0], shift)
        across = _plus(across, gradients[k, 1], shift)
    along = _plus(along, 1.0, _IDENTITY[0])
    across = _plus(across, 1.0, _IDENTITY[1])
    z = _normalised(_cross(along, across))
    x = _normalised(_plus(along, 1.0, _cross(across, z)))  # makes the stretch symmetric: x · across = y · along
    y = _cross(z, x)
    frame_rotation = x, y, z
    change_x = -(x[1] ** 2 + x[2] ** 2) / (1 + x[0]) if x[0] > 0 else x[0] - 1, y[0], z[0]
    change_y = x[1], -(y[0] ** 2 + y[2] ** 2) / (1 + y[1]) if y[1] > 0 else y[1] - 1, z[1]
    xx = _dot(x, along)
    xy = _dot(x, across)
    yy = _dot(y, across)
    for k in range(c):
        shift = _times(frame_rotation, _plus(_get(motions, k, 0), -1.0, centre))
        _put(motions, k, 0, _plus(_plus(shift, local[k, 0], change_x), local[k, 1], change_y))
        change = _product(_product(axes, _sum(_block(rotations[nodes[n, k]], 0), -1.0, _IDENTITY)), _transposed(axes))
        relative = _sum(frame_rotation, 1.0, _product(frame_rotation, change))
        _put(motions, k, 3, _log(relative))
        arm = links[k] * relative[0][2], links[k] * relative[1][2], links[k] * relative[2][2]
        _put(arms, k, 0, arm)
        gx = gradients[k, 0]
        gy = gradients[k, 1]
        determinant = xx * yy - xy * xy
        rows = (
            (0.0, 0.0, (xx * gy - xy * gx) / determinant),
            (0.0, 0.0, (xy * gy - yy * gx) / determinant),
            (-gy / (xx + yy), gx / (xx + yy), 0.0),
        )
        for i in range(3):
            _put(spin, i, 6 * k, rows[i])
            _put(spin, i, 6 * k + 3, _cross(arm, rows[i]))
    return _product(frame_rotation, axes), motions, arms, spin


@serial
def _motion_jacobian(local: Floats, motions: Floats, arms: Floats, spin: Floats) -> Floats:
    """The derivatives (6c, 6c) of the corners' motions with respect to (u, φ) in the frame."""
    c = len(motions)
    jacobian = np.empty((6 * c, 6 * c))
    for k in range(c):
        position = _position(local, motions, k)
        log_jacobian = _log_jacobian(_get(motions, k, 3))
        for node in range(c):
            weight = (node == k) - 1 / c
            for i in range(3):
                for j, translation, is_rotation in (
                    (i, _IDENTITY[i], 0.0),
                    (3 + i, _cross(_IDENTITY[i], _get(arms, node, 0)), 1.0),
                ):
                    omega = _column(spin, 6 * node + j)
                    shift = _plus(_cross(position, omega), weight, translation)
                    relative_spin = _times(log_jacobian, _plus(omega, -is_rotation * (node == k), _IDENTITY[i]))
                    for row in range(3):
                        jacobian[6 * k + row, 6 * node + j] = shift[row]
                        jacobian[6 * k + 3 + row, 6 * node + j] = -relative_spin[row]
    return jacobian


@serial
def _bending(n: int, cells: Cells, motions: Floats, jacobian: Floats) -> tuple[Floats, Vector, Floats, float]:
    """∂κ/∂motion (3, 6c), κ, ∂κ/∂(u, φ) and r², with the mean curvature κ as the tensor (xx, xy, yy)."""
    _, local, _, weights, shapes, plates, kinds = cells
    c = len(motions)
    area = weights[n].sum()
    plate = plates[kinds[n]]
    mean = np.zeros((3, 6 * c))
    curvature_jacobian = np.zeros((3, 6 * c))
    curvature = centroid = second = _ZERO
    for p in range(c):
        weight = weights[n, p] / area
        x = 0.0
        y = 0.0
        for k in range(c):
            x = x + shapes[p, k] * local[n, k, 0]
            y = y + shapes[p, k] * local[n, k, 1]
            for i in range(3):
                mean[0, 6 * k + 2 + i] += weight * plate[p, 0, 3 * k + i]
                mean[1, 6 * k + 2 + i] += weight * plate[p, 2, 3 * k + i] / 2
                mean[2, 6 * k + 2 + i] += weight * plate[p, 1, 3 * k + i]
        centroid = _plus(centroid, weight, (x, y, 0.0))
        second = _plus(second, weight, (x * x, x * y, y * y))
    for k in range(c):
        for i in range(2, 5):
            curvature = _plus(curvature, motions[k, i], _column(mean, 6 * k + i))
            for row in range(3):
                for j in range(6 * c):
                    curvature_jacobian[row, j] += mean[row, 6 * k + i] * jacobian[6 * k + i, j]
    x, y, _ = centroid
    xx, xy, yy = _plus(second, -1.0, (x * x, x * y, y * y))
    return mean, curvature, curvature_jacobian, (xx + yy) / 2 - math.hypot((xx - yy) / 2, xy)


@helper
def _bowing(radius_squared: float, s: Vector) -> Matrix:
    """The matrix M with κ · M κ = r² s : κ κ."""
    xx, xy, yy = _plus(_ZERO, radius_squared, s)
    return (xx, xy, 0.0), (xy, xx + yy, xy), (0.0, xy, yy)


@helper
def _log(r: Matrix) -> Vector:
    """The rotation vector of a rotation by less than half a turn."""
    axial = (r[2][1] - r[1][2]) / 2, (r[0][2] - r[2][0]) / 2, (r[1][0] - r[0][1]) / 2
    sine = math.sqrt(_dot(axial, axial))
    factor = math.atan2(sine, (r[0][0] + r[1][1] + r[2][2] - 1) / 2) / sine if sine > 0 else 1.0
    return factor * axial[0], factor * axial[1], factor * axial[2]


@helper
def _log_factors(square: float) -> tuple[float, float]:
    """η = (1 - θ/2 cot θ/2) / θ² and μ = η' / θ, from θ²."""
    if square < _SERIES_LIMIT:
        eta = 1 / 12 + square * (1 / 720 + square * (1 / 30240 + square / 1209600))
        return eta, 1 / 360 + square * (1 / 7560 + square / 201600)
    cot = math.sqrt(square) / 2 / math.tan(math.sqrt(square) / 2)
    return (1 - cot) / square, (cot * cot + cot + square / 4 - 2) / square**2


@helper
def _log_jacobian(angle: Vector) -> Matrix:
    """H = ∂θ/∂φ = I - ½ spin θ + η spin² θ."""
    x, y, z = angle
    linear = (1.0, z / 2, -y / 2), (-z / 2, 1.0, x / 2), (y / 2, -x / 2, 1.0)
    return _sum(linear, _log_factors(_dot(angle, angle))[0], _twice_crossed(angle, angle))


@helper
def _log_hessian(angle: Vector, moment: Vector) -> Matrix:
    """The Hessian of m · log(exp φ exp θ) in φ: the symmetric part of ∂(Hᵀ m)/∂θ H."""
    eta, mu = _log_factors(_dot(angle, angle))
    x, y, z = moment
    d = eta * _dot(angle, moment)
    slope = _sum(((d, z / 2, -y / 2), (-z / 2, d, x / 2), (y / 2, -x / 2, d)), eta, _outer(angle, moment))
    slope = _sum(_sum(slope, -2 * eta, _outer(moment, angle)), mu, _outer(_cross(angle, _cross(angle, moment)), angle))
    product = _product(slope, _log_jacobian(angle))
    return _sum(_NULL, 0.5, _sum(product, 1.0, _transposed(product)))


@helper
def _to_global(matrix: Floats, frame: Matrix) -> None:
    """Rotate each three columns from the frame's axes to the global ones."""
    transposed = _transposed(frame)
    for i in range(matrix.shape[0]):
        for j in range(0, matrix.shape[1], 3):
            matrix[i, j], matrix[i, j + 1], matrix[i, j + 2] = _times(transposed, _get(matrix, i, j))


@helper
def _dof_index(c: int, corner: int, dof: int) -> int:
    """The cell's local index of a corner's degree of freedom, which is counted as (u, v, w, θx, θy, θz)."""
    return 3 * corner + (0, 1, 3 * c, 3 * c + 1, 3 * c + 2, 2)[dof]


@helper
def _position(local: Floats, motions: Floats, k: int) -> Vector:
    return local[k, 0] + motions[k, 0], local[k, 1] + motions[k, 1], motions[k, 2]


@helper
def _get(array: Floats, i: int, j: int) -> Vector:
    return array[i, j], array[i, j + 1], array[i, j + 2]


@helper
def _put(array: Floats, i: int, j: int, v: Vector) -> None:
    array[i, j], array[i, j + 1], array[i, j + 2] = v


@helper
def _column(array: Floats, j: int) -> Vector:
    return array[0, j], array[1, j], array[2, j]


@helper
def _block(array: Floats, j: int) -> Matrix:
    return _get(array, 0, j), _get(array, 1, j), _get(array, 2, j)


@helper
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@helper
def _normalised(a: Vector) -> Vector:
    return _plus(_ZERO, 1 / math.sqrt(_dot(a, a)), a)


@helper
def _times(m: Matrix, v: Vector) -> Vector:
    return _dot(m[0], v), _dot(m[1], v), _dot(m[2], v)


@helper
def _transposed(m: Matrix) -> Matrix:
    return (m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2])


@helper
def _product(a: Matrix, b: Matrix) -> Matrix:
    columns = _transposed(b)
    return _times(columns, a[0]), _times(columns, a[1]), _times(columns, a[2])


@helper
def _sum(a: Matrix, factor: float, b: Matrix) -> Matrix:
    return _plus(a[0], factor, b[0]), _plus(a[1], factor, b[1]), _plus(a[2], factor, b[2])


@helper
def _outer(a: Vector, b: Vector) -> Matrix:
    return _plus(_ZERO, a[0], b), _plus(_ZERO, a[1], b), _plus(_ZERO, a[2], b)


@helper
def _twice_crossed(a: Vector, b: Vector) -> Matrix:
    """The matrix M with v · M v = a · (v × (v × b))."""
    return _sum(_outer(a, b), -_dot(a, b), _IDENTITY)
