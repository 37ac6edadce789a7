"""Every type of load on beams and shells, and their histories."""

import numpy as np
import pytest

import fecreep
from benchmarks.verification._models import ALL, SHAPES, bar, grid, solve_shell
from tests.support.building import (
    ALPHA,
    CANTILEVER,
    CLAMPED,
    CREEPING,
    ELASTIC,
    GAMMA,
    IY,
    IZ,
    MATERIALS,
    NU,
    PHI,
    SIMPLE,
    SLENDER,
    STEEL,
    STOCKY,
    TAU,
    A,
    E,
    L,
    beam,
    close,
    fading,
    force,
    growth,
    inside,
    last,
    line,
    moved,
    plate,
    reaction,
    rectangle,
    resultant,
    section_probes,
    stage,
)

WEIGHT = {"g": {"type": "self-weight"}}
ROOT = {"root": {"at": {"x": 0}, "fix": ALL}}
HEAT = {"change": 20, "gradient_y": -15, "gradient_z": 30}


def about_origin(load, point):
    return np.append(load, np.cross(point, load))


def test_line_load_is_global_and_per_length_of_a_sloping_member():
    end = np.array([3, 4, 12])
    load = np.array([0.01, -0.02, 0.03])
    loads = {"q": {"type": "line", "on": "beam", "qx": load[0], "qy": load[1], "qz": load[2]}}
    results = beam(nodes={"A": [0, 0, 0], "B": end}, loads=loads, probes={"N": inside("N", 0.25)})
    close(resultant(results), -about_origin(13 * load, end / 2))
    close(results["N"], 0.75 * load @ end)


def test_forces_of_a_clamped_beam_anywhere_in_one_element():
    q = 0.03
    x = 0.3 * L
    results = beam(STOCKY, CLAMPED, loads={"q": {"type": "line", "on": "beam", "qz": -q}}, probes=section_probes(0.3))
    close(last(results), [0, 0, q * (L / 2 - x), 0, q * (x * (L - x) / 2 - L**2 / 12), 0])
    close(results.field("member_force")[0, :, 4], q * L**2 * np.array([-1 / 12, 1 / 24, -1 / 12]))


@pytest.mark.parametrize("x", [[1, 0, 0], [0.6, 0, 0.8], [0, 0, 1]])
def test_weight_acts_at_each_part(x):
    parts = [rectangle(0.3, 0.5), rectangle(0.2, 0.1, "steel", y=0.05, z=0.3)]
    parts.append({"shape": "bar", "material": "steel", "area": 0.002, "y": -0.1, "z": -0.2})
    offset = np.array([0.07, -0.4])
    z = np.array([-x[2], 0, x[0]]) * (-1 if x[2] == 1 else 1)
    results = beam(
        {"parts": parts}, member={"offset": offset}, nodes={"A": [0, 0, 0], "B": L * np.array(x)}, loads=WEIGHT,
        materials={"m": ELASTIC, "steel": STEEL | {"unit_weight": 0.078}},
    )  # fmt: skip
    weights = {(0, 0): GAMMA * 0.15, (0.05, 0.3): 0.078 * 0.02, (-0.1, -0.2): (0.078 - GAMMA) * 0.002}
    places = (np.array(list(weights)) + offset) @ [np.cross(z, x), z] + L / 2 * np.array(x)
    close(resultant(results), sum(map(about_origin, np.outer(list(weights.values()), [0, 0, L]), places)))


def test_weight_of_named_members_only():
    close(resultant(line(2, supports=CANTILEVER, loads={"g": WEIGHT["g"] | {"on": "BC"}}))[4], -GAMMA * A * 1.5 * L**2)


def test_truss_bar_hands_its_weight_to_its_ends():
    pins = {"pins": {"at": ["A", "B"], "fix": ALL[:3]}}
    results = beam(SLENDER, pins, {"type": "truss"}, nodes={"A": [0, 0, 0], "B": [3, 0, 4]}, loads=WEIGHT)
    close(results.field("reaction"), [0, 0, 2.5 * GAMMA * A, 0, 0, 0])
    close(results.field("member_force")[0, :, 0], GAMMA * A * np.array([-2, 0, 2]))


def test_warm_side_of_a_free_beam_grows():
    probes = {name: inside(name, 0.4, y=0.1, z=0.2) for name in ("strain", "stress")}
    results = beam(SLENDER | {"z": 0.1}, loads={"T": {"type": "temperature", "on": "beam"} | HEAT}, probes=probes)
    close(moved(results, "B"), ALPHA * L * np.array([20, 15 * L / 2, -30 * L / 2, 0, 30, 15]))
    close(last(results) / [1, E], [ALPHA * (20 - 1.5 + 6), 0])


def test_restrained_temperature_relaxes_and_returns_when_removed():
    results = beam(
        SLENDER | {"material": "creeping"}, CLAMPED, loads={"T": {"type": "temperature", "on": "beam"} | HEAT},
        stages=[stage(0), stage(40, remove=["T"])], analysis={"end": 90}, probes=section_probes(0.2),
    )  # fmt: skip
    first = E * ALPHA * np.array([-20 * A, 0, 0, 0, 30 * IY, -15 * IZ])
    close(last(results), first * (fading(90) - fading(50)), 1e-4, first[0])


def test_bimetal_strip():
    """Timoshenko (1925), for two layers of one thickness and modulus: κ = 3 Δα ΔT / (2 h)."""
    materials = {"m": ELASTIC, "other": ELASTIC | {"thermal_expansion": 3 * ALPHA}}
    curvature = 1.5 * 2 * ALPHA * 10 / 0.2
    warm = {"type": "temperature", "change": 10}
    parts = [rectangle(0.3, 0.1, z=-0.05), rectangle(0.3, 0.1, "other", z=0.05)]
    results = beam({"parts": parts}, materials=materials, loads={"T": warm | {"on": "beam"}})
    close(moved(results, "B")[4], curvature * L)
    layers = [{"material": name, "thickness": 0.1} for name in materials]
    results = plate(
        3, 2, [3, 2], {"layers": layers}, materials=materials, supports=CANTILEVER, loads={"T": warm | {"on": "plate"}}
    )
    close(moved(results, "C")[2:5], curvature * np.array([-6.5, -2, 3]))


@pytest.mark.parametrize("freedom", range(6))
def test_imposed_movement_of_a_determinate_beam_is_rigid(freedom):
    movement = 1e-3 * np.eye(6)[freedom]
    results = beam(loads={"u": {"type": "displacement", "at": "A", ALL[freedom]: 1e-3}})
    close(moved(results, "B"), movement + np.append(np.cross(movement[3:], [L, 0, 0]), [0, 0, 0]))
    close(reaction(results, "A"), 0, scale=1)
    assert not results.info["warnings"]


def test_force_on_a_fixed_node_goes_into_its_reaction():
    probes = {"R": {"quantity": "fz", "at": ["A", "B"]}}
    close(beam(supports=SIMPLE, loads={"P": force(["A", "B"], fz=-2)}, probes=probes)["R"], 4)


@pytest.mark.parametrize("shape", [*SHAPES, "mixed"])
@pytest.mark.parametrize("kind", ["surface", "pressure", "self-weight", "edge", "rim"])
def test_resultant_of_loads_on_a_sloping_offset_shell(kind, shape):
    a, b, cells = grid(4, 3, shape, 0.25)
    x = np.array([2.4, 0, 1.8])
    y = np.array([0, 2, 0])
    normal = np.array([-0.6, 0, 0.8])
    offset = 0.15
    q = np.array([0.01, -0.02, 0.03])
    centre = (x + y) / 2 + offset * normal
    spread = dict(zip(("qx", "qy", "qz"), q, strict=True))
    load, total = {
        "surface": ({"on": "shell"} | spread, about_origin(6 * q, centre)),
        "pressure": ({"on": "shell", "p": 0.01}, about_origin(0.06 * normal, centre)),
        "self-weight": ({}, about_origin([0, 0, -1.2 * GAMMA], centre + 0.3 * normal)),
        "edge": ({"type": "line", "at": "edge"} | spread, about_origin(2 * q, centre + x / 2)),
        "rim": ({"type": "line", "at": "rim"} | spread, about_origin(10 * q, centre)),
    }[kind]
    results = solve_shell(
        np.outer(a, x) + np.outer(b, y), cells, E, NU, 0.2, {" ".join(ALL): a == 0},
        {"edge": a == 1, "rim": (a % 1 == 0) | (b % 1 == 0)}, materials=MATERIALS, loads={"q": {"type": kind} | load},
        sections={"s": {"layers": [{"material": "m", "thickness": 0.2, "z": 0.3}]}},
        shells={"shell": {"group": "cells", "section": "s", "offset": offset}},
    )  # fmt: skip
    close(resultant(results), -total)


@pytest.mark.parametrize("shape", [*SHAPES, "mixed"])
def test_edge_load_in_the_plane_gives_a_uniform_force(shape):
    a, b, cells = grid(4, 3, shape, 0.25)
    loads = {"pull": {"type": "line", "at": {"x": 3}, "qx": 0.5}}
    fixed = {"ux uz ry rz": a == 0, "uy": (a == 0) & (b == 0)}
    results = solve_shell(np.c_[3 * a, 2 * b, 0 * a], cells, E, NU, 0.2, fixed, {}, loads=loads)
    close(results.field("shell_force"), 0.5 * np.eye(8)[0])


def test_line_load_inside_a_shell_counts_once():
    results = plate(4, 2, [4, 2], supports=ROOT, loads={"wall": {"type": "line", "at": {"x": 3}, "qz": -0.1}})
    close(resultant(results), about_origin([0, 0, 0.2], [3, 1, 0]))


def test_weight_of_layers_and_reinforcement():
    layers = [{"material": "m", "thickness": 0.2}, {"material": "steel", "area": 0.001, "z": -0.07}]
    nodes = {"A": [0, 0, 0], "B": [3, 0, 0], "C": [3, 0, 2], "D": [0, 0, 2]}  # the normal is -y
    materials = {"m": ELASTIC, "steel": STEEL | {"unit_weight": 0.078}}
    results = plate(3, 2, [3, 2], {"layers": layers}, nodes=nodes, materials=materials, supports=ROOT, loads=WEIGHT)
    bars = about_origin([0, 0, 6 * 0.001 * (0.078 - GAMMA)], [1.5, 0.07, 1])
    close(resultant(results), about_origin([0, 0, 1.2 * GAMMA], [1.5, 0, 1]) + bars)


def test_temperature_of_a_shell():
    loads = {"T": {"type": "temperature", "on": "plate", "change": 20, "gradient_z": 30}}
    free = plate(3, 2, [3, 2], supports=CANTILEVER, loads=loads)
    close(moved(free, "C"), ALPHA * np.array([60, 40, -30 * 6.5, -60, 90, 0]))
    close(free.field("shell_force"), 0, scale=1)
    held = plate(3, 2, [3, 2], supports={"rim": {"at": [{"x": [0, 3]}, {"y": [0, 2]}], "fix": ALL}}, loads=loads)
    N, M = E * ALPHA / (1 - NU) * np.array([-20 * 0.2, 30 * 0.2**3 / 12])
    close(held.field("shell_force"), [N, N, 0, M, M, 0, 0, 0])


def pulled(history, material=ELASTIC, period=None, **analysis):
    return bar(material, {"P": force("B", fx=1, history=history, period=period)}, **analysis)


def test_history_is_linear_between_its_points_and_constant_beyond():
    results = pulled([[2, 1], [4, 3], [4, -1], [8, 1]], end=10, times=[1, 3, 6])
    close([results.at(time)["stress"] for time in (0, 1, 3, 4, 6, 10)], [1, 1, 2, -1, 0, 1])
    close(results["stress"][results.times == 4], [3, -1])


@pytest.mark.parametrize("start", [0, 0.25, 100.3])
def test_period_repeats_a_history(start):
    times = start + np.array([0.02, 0.13, 0.31, 0.77, 2.93])
    results = pulled([[0.1, 0], [0.3, 2]], period=0.3, start=start, end=start + 3, times=times)
    expected = np.where(times < 0.1, 0, np.minimum((times - 0.1) % 0.3 * 10, 2))
    close([results.at(time)["stress"] for time in times], expected)


def test_jump_at_the_first_and_the_last_instant():
    results = pulled([[0, 0], [0, 1], [5, 1], [5, 3]], CREEPING, end=5)
    close(results["strain"][[0, -2, -1]] * E, [1, growth(5), growth(5) + 2])


def test_history_runs_in_model_time_when_a_stage_adds_the_load():
    results = beam(
        SLENDER | {"material": "creeping"}, loads={"P": force("B", fx=1, history=[[0, 0], [100, 1]])},
        stages=[stage(0), stage(40, ["P"])], analysis={"end": 100},
    )  # fmt: skip
    ramp = 0.01 * (60 * (1 + PHI) + PHI * TAU * np.expm1(-60 / TAU))
    close(moved(results, "B")[0], (0.4 * growth(60) + ramp) * L / (E * A), 1e-4)


def test_load_on_what_is_not_there_is_refused():
    with pytest.raises(fecreep.ModelError, match="nothing stands"):
        line(2, supports=CANTILEVER, loads={"P": force("C", fz=1)}, stages=[stage(0), stage(1, ["BC"])])


def test_edge_load_lies_on_the_shell_that_stands():
    nodes = {f"{side}{k}": [2 * k, y, 0] for k in range(3) for side, y in (("A", 0), ("B", 1))}
    own = {"divisions": [2, 2], "section": "s"}
    shells = {f"s{k}": own | {"corners": [f"A{k}", f"A{k + 1}", f"B{k + 1}", f"B{k}"], "offset": k / 2} for k in (0, 1)}
    loads = {"q": {"type": "line", "at": {"x": 2}, "qx": 1}}
    results = plate(
        1, 1, None, nodes=nodes, shells=shells, supports=ROOT, loads=loads, stages=[stage(0), stage(1, ["s1"])]
    )
    close([resultant(results, time) for time in (0, 1)], about_origin([-1, 0, 0], [2, 0.5, 0]))
