"""The pressure of a fluid with a free surface."""

import numpy as np
import pytest
from pytest import approx
from shapely import Polygon, box, constrained_delaunay_triangles

import fecreep
from benchmarks.verification._models import SHAPES, grid, solve_shell
from fecreep.loads.fluid import fluid_forces, fluid_stiffness
from tests.support.building import ALL, MATERIALS, E, close, plate

WATER = {"type": "pressure", "unit_weight": 0.01}
UPRIGHT = {"A": [0, 0, 0], "B": [2, 0, 0], "C": [2, 0, 3], "D": [0, 0, 3]}  # its normal is -y


def resultant(results):
    """Of the loads, with its moment about the origin."""
    reactions = results.field("reaction")
    points = results.mesh("points")[results.mesh("supported_nodes")]
    return -np.append(reactions[:, :3].sum(0), (reactions[:, 3:] + np.cross(points, reactions[:, :3])).sum(0))


@pytest.mark.parametrize("outline", [[[0, 0], [3, 1], [1, 4]], [[0, 1], [2, 0], [4, 2.5], [0.5, 4]]])
@pytest.mark.parametrize("level", [-1, 0, 0.4, 1, 1.7, 3.2, 6])
def test_one_cell_against_its_wet_polygon(outline, level):
    force = np.zeros(3)  # ∫ depth (1, x, z), exactly by the middles of the sides of triangles
    for piece in constrained_delaunay_triangles(Polygon(outline) & box(-9, -9, 9, level)).geoms:
        ends = np.array(piece.exterior.coords)
        middles = (ends[1:] + ends[:-1]) / 2
        force += piece.area / 3 * (level - middles[:, 1]) @ np.c_[np.ones(3), middles]
    for first in range(len(outline)):
        corners = np.roll(np.insert(np.array(outline, float), 1, 0, axis=1), first, axis=0)
        nodal = fluid_forces(corners[None], level - corners[None, :, 2])[0]
        close(-nodal[:, 1] @ np.c_[np.ones(len(nodal)), corners[:, ::2]], force, 1e-12 if len(nodal) == 3 else 1e-5)


@pytest.mark.parametrize("count", [3, 4])
def test_the_derivatives_of_a_crossed_cell(count):
    corners = np.array([[[0, 0, 0], [2, 0.3, 0.4], [2.2, 1, 2], [0, 0.8, 1.7]]])[:, :count]
    move = 1e-6 * np.random.default_rng(0).normal(size=corners.shape)
    ahead, behind = (fluid_forces(moved, 1 - moved[..., 2]) for moved in (corners + move, corners - move))
    close(np.einsum("naicj,ncj->nai", fluid_stiffness(corners, 1 - corners[..., 2]), move), (ahead - behind) / 2, 1e-6)


@pytest.mark.parametrize("geometry", ["linear", "second-order", "large"])
def test_a_wall_between_two_waters_under_a_gas(geometry):
    loads = {
        "high": WATER | {"on": "plate", "level": "230 cm", "p": 1e-3},
        "low": WATER | {"on": "plate", "level": 0.8, "face": "top", "history": [[0, 0.5]]},
    }
    supports = {"all": {"at": {"y": 0}, "fix": ALL}}
    results = plate(2, 3, [2, 3], nodes=UPRIGHT, supports=supports, loads=loads, analysis={"geometry": geometry})
    thrust = 0.01 * (2.3**2 - 0.8**2 / 2) + 6e-3
    moment = 0.01 * (2.3**3 - 0.8**3 / 2) / 3 + 9e-3
    close(resultant(results), [0, -thrust, 0, moment, 0, -thrust])


@pytest.mark.parametrize("geometry", ["linear", "large"])
def test_the_depth_is_that_of_an_offset_surface(geometry):
    tables = {"supports": {"all": {"at": {"z": 0}, "fix": ALL}}, "loads": {"w": WATER | {"on": "plate", "level": 2}}}
    results = plate(2, 3, [1, 1], shell={"offset": 0.5}, analysis={"geometry": geometry}, **tables)
    assert resultant(results)[2] == approx(0.01 * 1.5 * 6)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_hoop_force_of_a_tank(shape):
    a, b, cells = grid(16, 24, shape)
    points = np.c_[10 * np.cos(a * np.pi / 2), 10 * np.sin(a * np.pi / 2), 12 * b]
    fixed = {"uy rx rz": a == 0, "ux ry rz": a == 1, "uz": b == 0}
    loads = {"w": WATER | {"on": "shell", "level": 10.2}}
    results = solve_shell(points, cells, E, 0, 0.05, fixed, {}, loads=loads)
    x, y, z = results.mesh("points").T
    middle = (z > 3) & (z < 8) & (np.minimum(x, y) > 4)
    close(results.field("shell_force")[middle, 0], 0.01 * (10.2 - z[middle]) * 10, 0.005)


def test_a_raft_sinks_until_it_floats():
    """Only the water holds it up, so its pressure must follow the depth."""
    supports = {"moored": {"at": ["A", "B", "C", "D"], "fix": ["ux", "uy"], "stiffness": {"uz": 1e-4}}}
    loads = {"w": WATER | {"on": "plate", "level": 0.3}, "g": {"type": "self-weight"}}
    results = plate(2, 3, [1, 1], supports=supports, loads=loads, analysis={"geometry": "large"})
    weight = 0.2 * MATERIALS["m"]["unit_weight"]
    close(results.field("displacement")[:, 2], -6 * (weight - 0.01 * 0.3) / (6 * 0.01 + 4e-4), 1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({}, "no size"), ({"level": 1}, "'unit_weight' and"), ({"p": 1, "face": "top"}, "a fluid needs"),
     ({"unit_weight": -1, "level": 1}, "unit_weight")],
)  # fmt: skip
def test_an_incomplete_fluid_is_refused(keys, words):
    with pytest.raises(fecreep.ModelError, match=words):
        plate(2, 3, [1, 1], loads={"w": {"type": "pressure", "on": "plate"} | keys})


def test_a_fluid_that_wets_nothing_is_told_of():
    tables = {"supports": {"all": {"at": {"z": 0}, "fix": ALL}}, "loads": {"w": WATER | {"on": "plate", "level": -2}}}
    assert "loads.w.level: its shells are dry" in plate(2, 3, [1, 1], **tables).info["warnings"][0]
