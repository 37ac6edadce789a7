"""The shell cells on their own, through a small assembler: patch tests, rank, invariance and locking."""

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from fecreep.elements.shell.strains import cell_geometry, gradients
from fecreep.mesh.geometry import degenerate_cells, shell_axes


def kinematics(points, cells, nu, t, offset=0.0, patch=None):
    n = len(cells)
    return cell_geometry(
        points,
        cells,
        x_axes=np.tile([1.0, 0, 0], (n, 1)),
        offsets=np.full(n, offset),
        poisson=np.full(n, nu),
        thickness=np.full(n, t),
        patch=np.zeros(n, int) if patch is None else patch,
    )


def strain_matrices(kin):
    """(n, c, 9, 6c): the four membrane and five plate strains from the nodes' global freedoms."""
    n, c = kin.links.shape
    local = np.zeros((n, c, 6, 6))
    local[:, :, :3, :3] = local[:, :, 3:, 3:] = kin.axes[:, None]
    local[:, :, 0] += kin.links[:, :, None] * local[:, :, 4]
    local[:, :, 1] -= kin.links[:, :, None] * local[:, :, 3]
    parts = [
        np.einsum("npsck,nckj->npscj", matrix.reshape(n, c, -1, c, 3), local[:, :, rows])
        for matrix, rows in ((kin.membranes[kin.like], [0, 1, 5]), (kin.plates[kin.like], [2, 3, 4]))
    ]
    return np.concatenate(parts, axis=2).reshape(n, c, 9, 6 * c)


def moduli(E, nu, t):
    plane = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    D = np.diag([0, 0, 0, 1, 0, 0, 0, 5 / 6, 5 / 6]) * E * t / (2 + 2 * nu)
    D[:3, :3] = plane * t
    D[4:7, 4:7] = plane * t**3 / 12
    return D


class Shell:
    """A linear elastic shell of blocks of cells. Loads, supports and displacements are (nodes, 6)."""

    def __init__(self, points, blocks, E=1.0, nu=0.3, t=0.1, **options):
        self.blocks = blocks
        self.D = moduli(E, nu, t)
        self.kinematics = [kinematics(points, cells, nu, t, **options) for cells in blocks]
        self.B = [strain_matrices(kin) for kin in self.kinematics]
        self.areas = np.zeros(len(points))
        size = 6 * len(points)
        self.K = coo_array((size, size)).tocsr()
        for cells, kin, B in zip(blocks, self.kinematics, self.B, strict=True):
            k = (B.swapaxes(2, 3) @ self.D @ B * kin.weights[:, :, None, None]).sum(axis=1)
            dofs = (6 * cells[:, :, None] + np.arange(6)).reshape(len(cells), -1)
            rows, columns = np.broadcast_arrays(dofs[:, :, None], dofs[:, None])
            self.K += coo_array((k.ravel(), (rows.ravel(), columns.ravel())), (size, size)).tocsr()
            np.add.at(self.areas, cells, kin.weights @ kin.shapes)

    def solve(self, fixed, loads, imposed=0.0):
        u = np.where(fixed, imposed, 0.0).ravel()
        free = np.flatnonzero(~fixed)
        u[free] = spsolve(self.K[free][:, free], (loads.ravel() - self.K @ u)[free])
        return u.reshape(-1, 6)

    def strains(self, u):
        """The nine strains at every point."""
        parts = [B @ u[cells].reshape(len(cells), 1, -1, 1) for cells, B in zip(self.blocks, self.B, strict=True)]
        return np.concatenate([part.reshape(-1, 9) for part in parts])


def grid(n, m, shape, distortion=0.0):
    """The unit square in n × m: each node's two coordinates, and the blocks of cells."""
    a, b = (v.ravel() for v in np.meshgrid(np.linspace(0, 1, n + 1), np.linspace(0, 1, m + 1), indexing="ij"))
    shift = np.random.default_rng(1).uniform(-distortion, distortion, (2, len(a)))
    a = a + shift[0] * (a % 1 > 0) / n
    b = b + shift[1] * (b % 1 > 0) / m
    first = np.arange(len(a)).reshape(n + 1, m + 1)[:-1, :-1].ravel()
    quads = first[:, None] + [0, m + 1, m + 2, 1]
    split = {"quad": first < 0, "triangle": first >= 0, "mixed": first % 3 > 0}[shape]
    blocks = [quads[~split], quads[split][:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)]
    return a, b, [cells for cells in blocks if len(cells)]


def freedoms(nodes, names):
    """A mask (nodes, 6) of the named freedoms at the chosen nodes."""
    return nodes[:, None] & np.isin(["ux", "uy", "uz", "rx", "ry", "rz"], names.split())


def edge_shares(on, along):
    """The length of a straight edge that falls to each node."""
    nodes = np.flatnonzero(on)[np.argsort(along[on])]
    shares = np.zeros(len(on))
    shares[nodes] = np.convolve(np.diff(along[nodes]), [0.5, 0.5])
    return shares


ALL = "ux uy uz rx ry rz"
SHAPES = ["quad", "triangle", "mixed"]
CELLS = {
    "triangle": [[0, 0, 0], [2, 0.3, 0.5], [0.4, 1.1, -0.2]],
    "square": [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]],
    "skew and warped": [[0, 0, 0.1], [2, 0.3, -0.1], [2.9, 1.6, 0.3], [0.8, 1.1, 0]],
    "straight corner": [[0, 0, 0], [1, 0, 0], [2, 0, 0], [0.8, 1.1, 0]],
}


def single(name, **options):
    points = np.array(CELLS[name], float)
    return points, Shell(points, [np.arange(len(points))[None]], **options)


def curved(shape):
    a, b, blocks = grid(3, 3, shape, 0.3)
    return np.c_[a, b, 0.4 * a * b + 0.3 * a * a], blocks


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("patches", [1, 3])
def test_membrane_patch_under_plain_nodal_forces(shape, patches):
    x, y, blocks = grid(4, 3, shape, 0.3)
    options = {"patch": np.arange(len(blocks[0])) // 4 % patches} if len(blocks) == 1 else {}
    shell = Shell(np.c_[x, y, 0 * x], blocks, **options)
    nxx, nyy, nxy = forces = [1.0, -0.6, 0.4]
    loads = np.zeros((len(x), 6))
    loads[:, :2] += np.outer(edge_shares(x == 1, y) - edge_shares(x == 0, y), [nxx, nxy])
    loads[:, :2] += np.outer(edge_shares(y == 1, x) - edge_shares(y == 0, x), [nxy, nyy])
    fixed = freedoms(x >= 0, "uz rx ry") | freedoms(x + y == 0, "ux uy") | freedoms(x - y == 1, "uy")
    assert np.allclose(shell.strains(shell.solve(fixed, loads)) @ shell.D, forces + [0] * 6, atol=1e-10)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("t", [1, 0.1, 1e-5])
def test_bending_patch(shape, t):
    x, y, blocks = grid(4, 3, shape, 0.3)
    shell = Shell(np.c_[x, y, 0 * x], blocks, t=t)
    kxx = 1.0
    kyy = -0.6
    kxy = 0.4
    exact = np.zeros((len(x), 6))
    exact[:, 2:5] = np.c_[kxx * x * x + kyy * y * y + kxy * x * y, 2 * kyy * y + kxy * x, -2 * kxx * x - kxy * y] / 2
    u = shell.solve(freedoms((x % 1 == 0) | (y % 1 == 0), ALL), 0 * exact, exact)
    assert np.allclose(shell.strains(u), [0, 0, 0, 0, kxx, kyy, kxy, 0, 0], atol=1e-10)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("t", [0.5, 1e-3])
def test_cantilever_strip_is_a_timoshenko_beam(shape, t):
    x, y, blocks = grid(16, 2, shape)
    shell = Shell(np.c_[x, y / 8, 0 * x], blocks, nu=0, t=t)
    loads = freedoms(x == 1, "uz") * edge_shares(x == 1, y)[:, None]
    u = shell.solve(freedoms(x == 0, ALL), loads)
    assert (u * loads).sum() / 8 == pytest.approx(4 / t**3 + 2.4 / t, rel=0.003)
    assert (shell.strains(u) @ shell.D)[:, 4].mean() == pytest.approx(4, rel=0.003)


@pytest.mark.parametrize("shape", SHAPES)
def test_rigid_motion_strains_nothing(shape):
    points, blocks = curved(shape)
    shell = Shell(points, blocks, offset=0.07)
    for motion in np.eye(6):
        u = np.c_[motion[:3] + np.cross(motion[3:], points), np.tile(motion[3:], (len(points), 1))]
        assert np.abs(shell.strains(u)).max() < 1e-13


@pytest.mark.parametrize("name", CELLS)
@pytest.mark.parametrize(("nu", "t"), [(0, 2.0), (0.3, 0.01), (0.5, 0.1)])
def test_a_cell_has_six_zero_energy_modes(name, nu, t):
    values = np.linalg.eigvalsh(single(name, nu=nu, t=t)[1].K.toarray())
    assert (values < 1e-11 * values[-1]).sum() == 6


@pytest.mark.parametrize("shape", SHAPES)
def test_a_thin_curved_mesh_has_six_zero_energy_modes(shape):
    values = np.linalg.eigvalsh(Shell(*curved(shape), t=1e-3).K.toarray())
    assert (values < 1e-13 * values[-1]).sum() == 6


@pytest.mark.parametrize("shape", SHAPES)
def test_stiffness_ignores_node_order(shape):
    points, blocks = curved(shape)
    shuffled = [np.array([np.roll(cell, i)[:: 1 if i % 5 < 2 else -1] for i, cell in enumerate(b)]) for b in blocks]
    assert abs(Shell(points, shuffled).K - Shell(points, blocks).K).max() < 1e-14


@pytest.mark.parametrize("shape", SHAPES)
def test_stiffness_ignores_direction_and_unit_of_length(shape):
    points, blocks = curved(shape)
    turn = Rotation.from_rotvec([0.3, -1.1, 0.7]).as_matrix()
    moved = Shell(1000 * points @ turn.T + 5, blocks, E=1e-9, t=100).K.toarray()
    change = np.kron(np.eye(len(points)), np.kron(np.diag([1000, 1]), turn))
    assert np.allclose(change.T @ moved @ change, Shell(points, blocks).K.toarray(), rtol=0, atol=1e-13)


@pytest.mark.parametrize("aspect", [0.25, 1, 8])
@pytest.mark.parametrize("nu", [0, 0.3])
@pytest.mark.parametrize("shape", ["quad", "triangle"])
def test_energy_of_pure_in_plane_bending_is_exact(shape, nu, aspect):
    """The middle rectangle of 3 × 3 under σxx = -E y, which is the property that defines Felippa's triangle."""
    a, b, (cells,) = grid(3, 3, shape)
    x = 3 * aspect * (a - 0.5)
    y = 3 * (b - 0.5)
    shell = Shell(np.c_[x, y, 0 * x], [cells], nu=nu, t=1.0)
    u = np.zeros((len(x), 6))
    u[:, [0, 1, 5]] = np.c_[-x * y, (x * x + nu * y * y) / 2, x]
    strains = shell.strains(u)
    weights = shell.kinematics[0].weights
    energies = (weights * (strains @ shell.D * strains).sum(axis=1).reshape(weights.shape)).sum(axis=1)
    assert energies.reshape(9, -1)[4].sum() == pytest.approx(aspect / 12)


@pytest.mark.parametrize("shape", ["quad", "triangle"])
def test_coarse_wall_does_not_lock(shape):
    a, b, blocks = grid(16, 2, shape)
    shell = Shell(np.c_[8 * a, b, 0 * a], blocks, nu=0, t=1.0)
    loads = freedoms(a == 1, "uy") * edge_shares(a == 1, b)[:, None]
    u = shell.solve(freedoms(a == 0, ALL), loads)
    assert (u * loads).sum() == pytest.approx(4 * 8**3 + 2.4 * 8, rel=0.05)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("t", [0.2, 0.01, 1e-5])
def test_plate_does_not_lock(shape, t):
    """Navier's series with shear deformation, for a simply supported unit square with D = 1 and ν = 0.3."""
    x, y, blocks = grid(12, 12, shape)
    shell = Shell(np.c_[x, y, 0 * x], blocks, E=12 * 0.91 / t**3, t=t)
    fixed = freedoms(x >= 0, "ux uy rz") | freedoms(x % 1 == 0, "uz rx") | freedoms(y % 1 == 0, "uz ry")
    u = shell.solve(fixed, freedoms(x >= 0, "uz") * shell.areas[:, None])
    m, n = np.meshgrid(*[np.pi * np.arange(1, 100, 2)] * 2)
    s = m * m + n * n
    exact = (16 * np.sin(m / 2) * np.sin(n / 2) / (m * n) * (1 / s**2 + t * t / (3.5 * s))).sum()
    assert u[len(x) // 2, 2] == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("t", [1e-2, 1e-4])
def test_thin_twisted_strip_does_not_lock(shape, t):
    """Beam theory for a quarter turn: the tip moves P L³ (1/6 + 1/π²) / EI, with I about the weak axis."""
    a, b, blocks = grid(24, 2, shape)
    points = np.c_[12 * a, (b - 0.5) * np.cos(a * np.pi / 2), (b - 0.5) * np.sin(a * np.pi / 2)]
    shell = Shell(points, blocks, nu=0, t=t)
    loads = freedoms(a == 1, "uz") * edge_shares(a == 1, b)[:, None]
    u = shell.solve(freedoms(a == 0, ALL), loads)
    assert (u * loads).sum() == pytest.approx(12**3 * (1 / 6 + 1 / np.pi**2) * 12 / t**3, rel=0.02)


@pytest.mark.parametrize("name", CELLS)
def test_points_weights_and_gradients(name):
    points, shell = single(name, offset=0.2)
    kin = shell.kinematics[0]
    (x, y) = kin.local[0].T
    c = len(points)
    assert kin.weights.sum() == pytest.approx((x * np.roll(y, -1) - y * np.roll(x, -1)).sum() / 2)
    assert np.allclose(gradients(kin.local) @ kin.local[:, None], np.eye(2))
    assert (kin.shapes.argmax(axis=1) == np.arange(c)).all()
    assert np.allclose(points.mean(axis=0) + np.c_[x, y, 0.2 - kin.links[0]] @ kin.axes[0], points)
    assert all(array.flags.c_contiguous and array.dtype in (np.float64, np.int64) for array in vars(kin).values())


def test_axes_fall_back_where_the_projection_vanishes():
    points = np.array([[0.0, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0]])
    cells = np.array([[0, 1, 2], [0, 2, 3], [0, 3, 1]])
    axes = shell_axes(points, cells, np.array([[1.0, 0, 0], [0, 1, 0], [0, 2, 5]]))
    assert np.allclose(axes[:, 0], [[0, 1, 0], [1, 0, 0], [0, 1, 0]])
    assert np.allclose(axes[:, 2], np.eye(3))
    assert np.allclose(np.linalg.det(axes), 1)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ([0, 1, 1], "twice"),
        ([0, 1, 4], "no area"),
        ([0, 1, 8], "finite"),
        ([0, 1, 2, 0], "twice"),
        ([0, 1, 2, 7], "same place"),
        ([0, 2, 1, 3], "cross"),
        ([0, 4, 3, 2], "cross"),
        ([0, 1, 5, 3], "re-entrant"),
        ([0, 1, 6, 3], "warped"),
    ],
)
def test_degenerate_cells(cell, cause):
    extra = [[2, 0, 0], [0.3, 0.3, 0], [1, 1, 2], [1, 1, 0], [np.nan, 0, 0]]
    ((index, found),) = degenerate_cells(np.array(CELLS["square"] + extra), np.array([range(len(cell)), cell]))
    assert index == 1
    assert cause in found


@pytest.mark.parametrize("name", CELLS)
def test_sound_cells_are_not_degenerate(name):
    points = np.array(CELLS[name], float)
    assert degenerate_cells(points, np.arange(len(points))[None]) == []


@pytest.mark.parametrize("c", [3, 4])
def test_no_cells(c):
    assert kinematics(np.zeros((1, 3)), np.zeros((0, c), int), 0.2, 0.1).plates.shape == (0, c, 5, 3 * c)
