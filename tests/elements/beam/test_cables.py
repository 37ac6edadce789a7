"""Cables: their sag, slack, stressing and creep."""

import numpy as np
import pytest
from scipy.optimize import brentq

from benchmarks.verification._models import solve
from tests.support.building import ALL, MATERIALS, SLENDER, E, close, fading, force, inside, moved, stage

GEOMETRIES = ["linear", "second-order", "large"]
AREA = 1e-3
SPAN = 40
WEIGHT = {"g": {"type": "self-weight"}}


def cable(*nodes, **keys):
    return {"nodes": list(nodes), "section": "rope", "type": "cable"} | keys


def rigging(nodes, members, anchors, geometry, material="m", analysis=None, **tables):
    results = solve(**{
        "materials": MATERIALS,
        "sections": {"rope": {"shape": "general", "material": material, "A": AREA}, "s": SLENDER},
        "nodes": nodes,
        "members": members,
        "supports": {"anchors": {"at": list(anchors), "fix": ALL[:3]}},
        "analysis": {"geometry": geometry} | (analysis or {}),
        "probes": {name: inside("N", 0.5, name) for name in members},
    } | tables)  # fmt: skip
    assert (results.status, results.info["warnings"]) == ("complete", [])
    return results


def single(geometry, keys, **tables):
    return rigging({"A": [0, 0, 0], "B": [SPAN, 0, 0]}, {"c": cable("A", "B", **keys)}, "AB", geometry, **tables)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_stay_relaxes_and_is_restressed(geometry):
    stages = [stage(0), stage(40, restress={"c": 0.03})]
    results = single(geometry, {"force": 0.02}, material="creeping", stages=stages, analysis={"end": 100})
    close([results.at(0)["c"], results.at(40)["c"]], [0.02, 0.03], 1e-9)
    close(results["c"][-1], 0.02 * fading(100) + (0.03 - 0.02 * fading(40)) * fading(60), 1e-4)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_cable_obeys_the_equation_of_state_as_it_warms(geometry):
    heat = {"type": "temperature", "on": "c", "change": 60, "history": [[0, 0], [1, 1]]}
    results = single(geometry, {"force": 0.015}, loads=WEIGHT | {"T": heat}, analysis={"end": 1})
    sag = (0.025 * AREA * SPAN) ** 2 / 24
    exact = brentq(lambda N: (N - 0.015) / (E * AREA) + 6e-4 - sag * (N**-2 - 0.015**-2), 1e-4, 1, xtol=1e-14)
    close(results["c"][-1], exact, 1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_cable_goes_slack_and_takes_up_its_slack(geometry):
    pull = {"type": "displacement", "at": "B", "ux": 0.02, "history": [[0, 0], [1, -1], [2, 1], [3, 0]]}
    results = single(geometry, {"length": SPAN + 0.01}, loads={"u": pull}, analysis={"end": 3})
    close([results.at(time)["c"] for time in range(4)], [0, 0, E * AREA * 0.01 / (SPAN + 0.01), 0], 1e-6)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_crossed_bracing_works_in_tension_only(geometry):
    nodes = {"A": [0, 0, 0], "B": [4, 0, 0], "C": [4, 0, 3], "D": [0, 0, 3]}
    frame = {"nodes": list("ADCB"), "section": "s", "type": "truss"}
    loads = {
        "wind": force("D", fx=1e-3, history=[[0, 0], [1, 0], [2, 1], [3, -1]]),
        "roof": force(["C", "D"], fz=-0.01),
    }
    members = {"up": cable("A", "C"), "down": cable("B", "D"), "frame": frame}
    results = rigging(nodes, members, "AB", geometry, loads=loads, analysis={"plane": "xz", "end": 3})
    close([[results.at(time)[name] for name in ("up", "down")] for time in (2, 3)], 1.25e-3 * np.eye(2), 3e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES[1:])
@pytest.mark.parametrize("heavy", [False, True])
def test_a_tower_leans_on_its_slack_bracing(geometry, heavy):
    """Its load shortens the columns, and so slackens every diagonal. Then a gust comes from each side."""
    nodes = {f"{side}{k}": [4 * (side == "R"), 0, 3 * k] for side in "LR" for k in range(4)}
    bars = {side: [f"{side}{k}" for k in range(4)] for side in "LR"} | {
        f"floor{k}": [f"L{k}", f"R{k}"] for k in (1, 2, 3)
    }
    members = {name: {"nodes": ends, "section": "s", "type": "truss"} for name, ends in bars.items()}
    members |= {f"{a}{b}{k}": cable(f"{a}{k}", f"{b}{k + 1}") for a, b in ("LR", "RL") for k in range(3)}
    gusts = force("L3", fx=5e-3, history=[[1, 0], [1, 1], [2, 1], [2, -1]])
    loads = {"wind": gusts, "roof": force(["L3", "R3"], fz=-0.3)} | (WEIGHT if heavy else {})
    results = rigging(
        nodes, members, ["L0", "R0"], geometry, loads=loads, analysis={"plane": "xz", "end": 3, "times": 1}
    )
    for time, taut, other in ((1, "LR0", "RL0"), (3, "RL0", "LR0")):
        shear = 5e-3 + (0.6 + 0.1125 * heavy) * abs(moved(results, "L1", time)[0]) / 3
        close(results.at(time)[taut] - results.at(time)[other], 1.25 * shear, 0.02)


@pytest.mark.parametrize("geometry", GEOMETRIES[1:])
def test_a_slack_cable_on_one_side_braces_nothing(geometry):
    results = solve(
        materials=MATERIALS,
        sections={"rope": {"shape": "general", "material": "m", "A": AREA}, "s": SLENDER},
        nodes={"A": [0, 0, 0], "B": [4, 0, 0], "C": [4, 0, 3]},
        members={"c": cable("A", "C", length=5.001), "post": {"nodes": ["B", "C"], "section": "s", "type": "truss"}},
        supports={"feet": {"at": ["A", "B"], "fix": ALL[:3]}, "spring": {"at": "C", "stiffness": {"ux": 1e-3}}},
        loads={"P": force("C", fz=-0.01)},
        analysis={"geometry": geometry, "plane": "xz"},
    )
    assert float(results.info["instability"].split("under ")[1].split("%")[0]) == pytest.approx(30, 1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES[1:])
def test_a_slack_cable_is_loaded_later_and_from_either_side(geometry):
    load = force({"x": 20}, fz=-1e-6, history=[[1, 0], [1, 1], [2, 1], [3, -1]])
    results = single(geometry, {"length": SPAN + 0.02, "divisions": 2}, loads={"P": load}, analysis={"end": 3})
    close(moved(results, [20, 0, 0])[2], np.sqrt(20.01**2 - 400), 1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES[1:])
@pytest.mark.parametrize("load", [1e-7, 1e-3])
def test_a_flat_net_finds_its_shape_from_no_stress(geometry, load):
    """Two cables each way. All twelve lengths lie alike, except that the inner four stay level."""
    nodes = {f"{i}{j}": [i, j, 0] for i in range(4) for j in range(4) if i % 3 or j % 3}
    members = {f"x{j}": cable(*(f"{i}{j}" for i in range(4))) for j in (1, 2)}
    members |= {f"y{i}": cable(*(f"{i}{j}" for j in range(4))) for i in (1, 2)}
    inner = ["11", "12", "21", "22"]
    results = rigging(nodes, members, sorted(set(nodes) - set(inner)), geometry, loads={"P": force(inner, fz=-load)})
    close(moved(results, "11")[2], -((1.5 * load / (E * AREA)) ** (1 / 3)), 2e-3)


def test_a_chain_hangs_as_the_polygon_of_its_loads():
    """It is drawn as a V, and is a mechanism until it carries load."""
    nodes = {name: [3 * k, 0, -4 * min(k, 4 - k)] for k, name in enumerate("ABCDE")}
    members = {"chain": cable(*nodes)}
    loads = {"P": force(list("BCD"), fz=-1e-5)}
    results = rigging(nodes, members, "AE", "large", loads=loads, analysis={"plane": "xz"})
    shears = np.array([1.5, 0.5])
    pull = brentq(lambda H: (5 * H / np.hypot(H, shears)).sum() - 6, 0.1, 10)
    close(moved(results, "C")[2] - 8, -(5 * shears / np.hypot(pull, shears)).sum(), 1e-5)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_stay_is_stressed_against_a_bent_cantilever_and_removed(geometry):
    nodes = {"A": [0, 0, 0], "B": [8, 0, 0], "T": [8, 0, 6]}
    members = {"beam": {"nodes": ["A", "B"], "section": "s"}, "stay": cable("B", "T", force=0.004)}
    results = rigging(
        nodes, members, "", geometry, supports={"held": {"at": ["A", "T"], "fix": ALL}},
        loads={"P": force("B", fz=-0.01)}, stages=[stage(0), stage(1, ["stay"]), stage(2, [], ["stay"])],
    )  # fmt: skip
    close([moved(results, "B", time)[2] for time in range(3)], -np.array([10, 6, 10]) * 8**3 / (3e3 * E * 0.02), 1e-5)


@pytest.mark.parametrize("geometry", GEOMETRIES[1:])
def test_a_taut_cable_of_several_elements_keeps_its_force_under_the_jack(geometry):
    results = single(geometry, {"force": 0.01, "divisions": 4}, loads={"P": force({"x": 20}, fy=1e-4)})
    close(results["c"], 0.01, 1e-4)
    close(moved(results, [20, 0, 0])[1], 1e-4 * SPAN / 0.04, 1e-4)


@pytest.mark.parametrize("geometry", GEOMETRIES[:2])
def test_a_weight_on_a_cable_that_is_pushed_has_no_equilibrium(geometry):
    tables = {
        "materials": MATERIALS,
        "sections": {"rope": {"shape": "general", "material": "m", "A": AREA}},
        "nodes": {"A": [0, 0, 0], "B": [4, 0, 0]},
        "members": {"c": cable("A", "B")},
        "supports": {"a": {"at": "A", "fix": ALL[:3]}, "b": {"at": "B", "fix": ALL[1:3]}},
        "loads": {"P": force("B", fx=1e-3, history=[[0, 1], [2, -1]])},
    }
    results = solve(**tables, analysis={"geometry": geometry, "end": 2})
    assert results.status == "unstable" and results.times[-1] == pytest.approx(1, 1e-3)
