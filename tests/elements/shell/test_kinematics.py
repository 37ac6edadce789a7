"""The nonlinear kinematics of shell cells, and the pressure that follows them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fecreep.elements.shell import corotational as shell_large
from fecreep.elements.shell import second_order as shell_moderate
from fecreep.elements.shell.kernels import localising
from fecreep.elements.shell.strains import cell_geometry
from fecreep.loads.pressure import pressure_forces, pressure_stiffness

WARPED = np.array([[0.0, 0, 0.1], [1.3, 0.2, -0.05], [1.1, 0.9, 0.15], [-0.2, 1.2, 0]])
SKEW = Rotation.from_rotvec([0.4, -0.9, 0.6]).apply(WARPED) + [3, -2, 5]
SQUARE = np.array([[0.0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]])

shapes = pytest.mark.parametrize("c", [3, 4])
theories = pytest.mark.parametrize("theory", [shell_moderate, shell_large], ids=["moderate", "large"])


class Cell:
    """One cell. A state is the displacements (c, 6) and the rotation matrices (c, 3, 3) of its points."""

    def __init__(self, theory, points, order=None, offset=0.2):
        self.theory = theory
        self.points = points
        self.size = 6 * len(points)
        self.nodes = np.array([order or range(len(points))])
        one = np.ones(1)
        self.shape = cell_geometry(
            points,
            self.nodes,
            x_axes=np.eye(3)[:1],
            offsets=offset * one,
            poisson=0.3 * one,
            thickness=0.1 * one,
            patch=np.zeros(1, int),
        )
        self.arguments = np.arange(1), self.nodes, points, self.shape

    def deform(self, state):
        own = np.full((1, self.size), np.nan)
        matrices = np.full((1, self.size, self.size), np.nan)
        self.theory.deform(*self.arguments, *state, own, matrices)
        return own[0], matrices[0]

    def hessian(self, state, forces):
        out = np.ones((1, self.size, self.size))
        self.theory.geometric_stiffness(*self.arguments, *state, forces[None], out)
        return out[0] - 1

    def frame(self, state):
        out = np.empty((1, 3, 3))
        shell_large.frames(*self.arguments, *state, out)
        return out[0]

    def strains_of(self, own):
        membrane, plate = np.split(own, 2)
        return np.concatenate([self.shape.membranes[0] @ membrane, self.shape.plates[0] @ plate], axis=1)

    def strains(self, state):
        return self.strains_of(self.deform(state)[0])


def state_of(displacements):
    return displacements, Rotation.from_rotvec(displacements[:, 3:]).as_matrix()


def moved(state, step):
    displacements, rotations = state_of(step.reshape(-1, 6))
    return state[0] + displacements, rotations @ state[1]


def turned(points, state, vector):
    """The state after a further rigid motion."""
    turn = Rotation.from_rotvec(vector)
    displacements = state[0].copy()
    displacements[:, :3] = turn.apply(points + displacements[:, :3]) - points + vector
    displacements[:, 3:] += vector
    return displacements, turn.as_matrix() @ state[1]


def deformed(c, size=0.2):
    step = size * np.random.default_rng(c).uniform(-1, 1, (c, 6)) * [1, 1, 1, 3, 3, 3]
    return turned(SKEW[:c], state_of(step), np.array([1.5, 2.0, -0.8]))


@shapes
@theories
@pytest.mark.parametrize("size", [0.03, 0.2])
def test_derivatives_match_finite_differences(theory, c, size):
    cell = Cell(theory, SKEW[:c])
    state = deformed(c, size)
    h = 1e-5
    forces = np.random.default_rng(0).normal(size=6 * c)
    pairs = [(cell.deform(moved(state, step)), cell.deform(moved(state, -step))) for step in h * np.eye(6 * c)]
    first = np.array([ahead[0] - behind[0] for ahead, behind in pairs]).T / (2 * h)
    second = np.array([forces @ (ahead[1] - behind[1]) for ahead, behind in pairs]).T / (2 * h)
    matrix = cell.deform(state)[1]
    tangent = cell.hessian(state, forces)
    assert np.abs(tangent - tangent.T).max() < 1e-13
    if theory is shell_large:  # spins do not commute, which adds -½ spin(m) at each node
        for k, moment in enumerate((forces @ matrix).reshape(c, 6)[:, 3:]):
            tangent[6 * k + 3 : 6 * k + 6, 6 * k + 3 : 6 * k + 6] -= np.cross(np.eye(3), moment) / 2
    assert np.abs(matrix - first).max() < 1e-8
    assert np.abs(tangent - second).max() < 1e-8


@shapes
@theories
def test_the_undeformed_cell_is_the_linear_one(theory, c):
    cell = Cell(theory, SKEW[:c])
    own, matrix = cell.deform(state_of(np.zeros((c, 6))))
    linear = localising(cell.shape.axes, cell.shape.links)[0]
    assert not own.any()
    assert np.abs(np.array([cell.strains_of(column) for column in (matrix - linear).T])).max() < 1e-13


@shapes
@theories
def test_tiny_strains_keep_their_digits(theory, c):
    cell = Cell(theory, SKEW[:c])
    step = 1e-12 * np.random.default_rng(2).normal(size=(c, 6))
    linear = cell.strains_of(localising(cell.shape.axes, cell.shape.links)[0] @ step.ravel())
    assert np.abs(cell.strains(state_of(step)) - linear).max() < 1e-21


@shapes
@pytest.mark.parametrize("vector", [[0.3, -2.0, 1.1], [np.pi, 0, 0], [0, 0, np.pi], [5.0, 4.0, -7.0]])
def test_a_large_rigid_rotation_changes_no_strain(c, vector):
    cell = Cell(shell_large, SKEW[:c])
    vector = np.array(vector)
    for state in state_of(np.zeros((c, 6))), deformed(c):
        after = turned(cell.points, state, vector)
        assert np.abs(cell.strains(after) - cell.strains(state)).max() < 1e-13
        assert np.abs(cell.frame(after) - Rotation.from_rotvec(vector).apply(cell.frame(state))).max() < 1e-13


@shapes
def test_a_moderate_rigid_rotation_strains_only_in_third_order(c):
    cell = Cell(shell_moderate, SKEW[:c])
    angle = 1e-3
    state = turned(cell.points, state_of(np.zeros((c, 6))), angle * np.array([0.6, -0.64, 0.48]))
    assert np.abs(cell.strains(state)).max() < angle**3


@shapes
@theories
def test_the_order_of_the_nodes_does_not_matter(theory, c):
    state = deformed(c)
    order = list(range(c))
    strains = Cell(theory, SKEW[:c]).strains(state)
    shifted = Cell(theory, SKEW[:c], order[1:] + order[:1]).strains(state)
    reverse = Cell(theory, SKEW[:c], order[::-1], offset=-0.2).strains(state)
    signs = [1, 1, -1, -1, -1, -1, 1, -1, 1]  # y and z are reversed
    assert np.abs(np.roll(shifted, 1, axis=0) - strains).max() < 1e-12
    assert np.abs(reverse[::-1] * signs - strains).max() < 1e-12


@shapes
def test_forces_balance_in_the_deformed_shape(c):
    state = deformed(c)
    nodal = (np.random.default_rng(3).normal(size=6 * c) @ Cell(shell_large, SKEW[:c]).deform(state)[1]).reshape(c, 6)
    moments = np.cross(SKEW[:c] + state[0][:, :3], nodal[:, :3]) + nodal[:, 3:]
    assert np.abs(nodal[:, :3].sum(axis=0)).max() < 1e-13
    assert np.abs(moments.sum(axis=0)).max() < 1e-12


@theories
def test_the_membrane_strain_is_the_mean_of_von_karmans(theory):
    """For w = g · x + ½ x · k x about the centre, the mean of ½ ∇w ∇wᵀ is ½ g gᵀ + ½ k k a² / 12."""
    g = 1e-4 * np.array([0.7, -0.4])
    k = 1e-4 * np.array([[1.0, 0.6], [0.6, -2.0]])
    x = SQUARE[:, :2] - 1
    displacements = np.zeros((4, 6))
    displacements[:, 2] = x @ g + (x @ k * x).sum(axis=1) / 2
    displacements[:, [4, 3]] = (g + x @ k) * [-1, 1]
    exact = (np.outer(g, g) + k @ k * 4 / 12) / 2
    strains = Cell(theory, SQUARE, offset=0).strains(state_of(displacements))[:, :3].mean(axis=0)
    assert strains == pytest.approx([exact[0, 0], exact[1, 1], 2 * exact[0, 1]], rel=1e-5, abs=0)


@theories
def test_a_long_cell_does_not_buckle_between_its_nodes(theory):
    """Bending a cell of width b to the curvature k along its length stretches it by k² b² / 24 only."""
    k = 1e-3
    points = SQUARE * [5, 0.5, 1]
    displacements = np.zeros((4, 6))
    displacements[:, 4] = k * (points[:, 0] - 5)
    assert Cell(theory, points, offset=0).strains(state_of(displacements))[:, 0] == pytest.approx(k**2 / 24)


@shapes
def test_pressure_adds_up_to_the_area_vector(c):
    corners = SKEW[:c]
    area = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0) / 2
    assert pressure_forces(corners[None], np.array([3.0]))[0].sum(axis=0) == pytest.approx(3 * area)


def test_pressure_on_a_trapezium_is_consistent():
    """With the parallel sides a and b and the height h, each end of a carries p h (2a + b) / 12."""
    corners = np.array([[[0.0, 0, 0], [4, 0, 0], [2, 3, 0], [1, 3, 0]]])
    assert pressure_forces(corners, np.ones(1))[0] == pytest.approx(np.outer([2.25, 2.25, 1.5, 1.5], [0, 0, 1]))


@shapes
def test_the_pressure_tangent_matches_finite_differences(c):
    steps = np.eye(3 * c).reshape(-1, c, 3)
    p = np.full(3 * c, 3.0)
    slopes = (pressure_forces(SKEW[:c] + steps, p) - pressure_forces(SKEW[:c] - steps, p)) / 2  # exact: it is quadratic
    tangent = pressure_stiffness(SKEW[None, :c], p[:1]).reshape(3 * c, 3 * c)
    assert np.abs(tangent - slopes.reshape(3 * c, 3 * c).T).max() < 1e-13
