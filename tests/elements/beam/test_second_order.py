"""Nonlinear geometry within members, and together with everything else that a model may hold."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fecreep.model.reading import read
from fecreep.solve.linear.solver import LinearSolver
from tests.support.building import (
    ALL,
    ALPHA,
    CANTILEVER,
    IY,
    IZ,
    MATERIALS,
    SIMPLE,
    SLENDER,
    E,
    L,
    beam,
    close,
    force,
    inside,
    last,
    line,
    moved,
    plate,
    rectangle,
    section_probes,
    stage,
)  # fmt: skip

GEOMETRIES = ["second-order", "large"]
EULER = np.pi**2 * E * IZ / L**2
RIGID = SLENDER | {"A": 1e5}  # so that shortening changes no lever arm
SIDEWAYS = {"type": "line", "on": "beam", "qy": -1e-3}


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize(("divisions", "tolerance"), [(1, 2e-3), (None, 1e-4)])
@pytest.mark.parametrize("alpha", [0.5, -1])
def test_beam_column(geometry, divisions, tolerance, alpha):
    """M = q / k² · (cos k(x - L/2) / cos (kL/2) - 1), in compression and in tension."""
    places = np.array([0, 0.1, 0.3, 0.5])
    results = beam(
        RIGID, SIMPLE, {"divisions": divisions},
        loads={"q": SIDEWAYS, "P": force("B", fx=-alpha * EULER)},
        analysis={"geometry": geometry},
        probes={f"{name}{x}": inside(name, x) for name in ("Mz", "Vy") for x in places},
    )  # fmt: skip
    k = np.sqrt(alpha + 0j) * np.pi / L
    x = (places - 0.5) * L
    close(last(results)[:4], (1e-3 / k**2 * (np.cos(k * x) / np.cos(k * L / 2) - 1)).real, tolerance)
    close(last(results)[4:], (-1e-3 / k * np.sin(k * x) / np.cos(k * L / 2)).real, 5 * tolerance)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_an_eccentric_column_follows_the_secant_formula(geometry):
    results = beam(
        RIGID, SIMPLE, {"offset": [1e-3, 0]},
        loads={"P": force("B", fx=-0.8 * EULER)}, analysis={"geometry": geometry}, probes={"M": inside("Mz", 0.5)},
    )  # fmt: skip
    close(abs(results["M"][0]), 0.8e-3 * EULER / np.cos(np.pi / 2 * 0.8**0.5), 1e-4)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("imperfection", [{"sway_y": 1e-4}, {"mode": 1, "amplitude": 1e-3}])
def test_imperfections_of_a_column(geometry, imperfection):
    results = beam(
        RIGID, nodes={"A": [0, 0, 0], "B": [0, 0, L]}, loads={"P": force("B", fz=-0.6 * EULER / 4)},
        imperfection=imperfection, analysis={"geometry": geometry}, probes={"v": {"quantity": "uy", "at": "B"}},
    )  # fmt: skip
    u = np.pi / 2 * 0.6**0.5
    close(results["v"], 1.5e-3 if "mode" in imperfection else 1e-4 * L * (np.tan(u) / u - 1), 1e-3)


def test_a_mode_as_the_imperfection_of_a_plate():
    critical = 4 * np.pi**2 * E * 0.01**3 / (12 * (1 - 0.25**2))
    results = plate(
        1, 1, [12, 12], {"material": "m", "thickness": 0.01},
        supports={
            "sides": {"at": {"x": [0, 1]}, "fix": ["uz", "rx"]}, "ends": {"at": {"y": [0, 1]}, "fix": ["uz", "ry"]},
            "wall": {"at": {"x": 0}, "fix": ["ux"]}, "corner": {"at": "A", "fix": ["uy"]},
        },
        loads={"N": {"type": "line", "at": {"x": 1}, "qx": -critical / 2}},
        imperfection={"mode": 1, "amplitude": 1e-4}, analysis={"geometry": "second-order"},
        probes={"w": {"quantity": "uz", "at": {"x": 0.5, "y": 0.5}}},
    )  # fmt: skip
    close(results["w"], 1e-4, 0.03)


CONCRETE = {"fcm": 40, "humidity": 60, "notional_size": 0.2, "drying_from": 3, "shrinkage": False}
LAWS = [
    {"law": "kelvin-chain", "E": E, "phi": [1, 0.5], "tau": [10, 100]},
    {"law": "burgers", "E": E, "phi": 0.5, "tau": 20, "flow_rate": 0.002},
    {"law": "dischinger", "E": E, "phi": 2, "tau": 100},
    {"law": "standard-solid", "E": [[0, 0.7 * E], [60, E]], "phi": [[0, 2], [100, 1]], "tau": 30},
    {"law": "extended-maxwell", "E": E, "flow": [[0, 0], [300, 1]], "delayed": [[0, 0], [100, 0.4]]},
    {"law": "findley", "E": E, "tau": 200, "n": 0.3},
    {"law": "power", "E": E, "tau": 1, "n": 0.1},
    {"law": "log", "E": E, "phi": 0.4, "tau": 1},
    {"law": "ec2-2004", "cement": "N"} | CONCRETE,
    {"law": "mc2010", "cement": "42.5 N"} | CONCRETE,
]


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["law"])
def test_every_law_in_a_bowed_strut(law, geometry):
    """Against the midpoint rule on w = ∫ J d[P (a + w)] L² / (π² I). The bow's polygon holds 8e-4 less of a."""
    material = {"materials": {"m": law}, "stages": [stage(28)]}
    results = beam(
        RIGID, SIMPLE, {"bow": {"y": 1e-3}}, loads={"P": force("B", fx=-0.2 * EULER)}, **material,
        analysis={"geometry": geometry, "end": 328}, probes={"v": {"quantity": "uy", "at": {"x": L / 2}}},
    )  # fmt: skip
    model = beam(by=lambda model, **_: read(model).model, **material)
    times = 28 + np.append(0, np.geomspace(1e-4, 300, 400))
    ages = (times + np.append(28, times[:-1])) / 2
    compliance = (
        model.materials["m"]
        ._law(model.units)
        .compliance(ages + 0 * times[:, None], np.maximum(times[:, None] - ages, 0))
    )
    creep = -np.diff(np.tril(compliance), append=0) * 0.2 * E
    close(results["v"][-1], 1e-3 * (1 - 8e-4) * np.linalg.solve(np.eye(len(times)) - creep, creep.sum(1))[-1], 3e-4)


SMALL = 1e-6
COMPOSITE = {
    "parts": [
        rectangle(0.3, 0.8, "creeping", name="web"),
        rectangle(1.2, 0.2, "creeping", name="deck", y=0.2, z=0.5, cast=10),
        {"shape": "bar", "material": "steel", "area": 2e-3, "z": -0.3},
    ]
}
WEIGHT = {"type": "self-weight", "history": [[0, SMALL]]}
TENDON = {"material": "steel", "area": 2e-3, "force": SMALL, "curve": "parabolic", "members": ["AB", "BC"]}
TENDON |= {"profile": [[0, 0, 0], [L, 0.05, -0.3], [2 * L, 0, 0.1]]}
TWO_SPANS = {"root": {"at": "A", "fix": ALL}, "far": {"at": "C", "fix": ["uy", "uz"]}}
HEAT = {"type": "temperature", "change": 20 * SMALL, "gradient_z": 30 * SMALL}
RAMP = {"history": [[0, 0.5], [30, 1]]}
STORIES = {
    "a deck, a hinge and a prop": {
        "hinges": {"joint": {"member": "AB", "end": "end", "release": ["ry"]}},
        "supports": TWO_SPANS | {"prop": {"at": "B", "fix": ["uz"]}},
        "stages": [stage(0), stage(12, ["AB.deck", "BC.deck"]), stage(20, [], ["joint"]), stage(30, [], ["prop"])],
    },
    "a cantilever, placed as drawn": {"stages": [stage(10), stage(20, ["BC"]), stage(30, ["far"])]},
    "a cantilever, placed tangentially": {
        "stages": [stage(10), stage(20, ["BC"], placement="tangent"), stage(30, ["far"])]
    },
    "a member removed": {"stages": [stage(10, ["BC"]), stage(20, [], ["BC", "far"]), stage(30, ["BC"])]},
    "pretensioned": {"tendons": {"t": TENDON | {"method": "pretensioned"}}},
    "post-tensioned": {"tendons": {"t": TENDON | {"method": "post-tensioned", "friction": 0.2}}},
    "unbonded": {"tendons": {"t": TENDON | {"method": "post-tensioned", "bonded": False}}},
    "temperature": {"loads": {"T": HEAT | {"on": ["AB", "BC"], "gradient_y": -9 * SMALL} | RAMP}},
    "settlement": {"loads": {"s": {"type": "displacement", "at": "A", "uz": 1e-8, "rx": 1e-9, "rz": 1e-9} | RAMP}},
    "offsets and bedding": {
        "members": {
            "AB": {"nodes": ["A", "B"], "section": "s", "offset": [0.2, -0.4]},
            "BC": {"nodes": ["B", "C"], "section": "s", "foundation": {"material": "creeping", "y": 1e-4, "z": 1e-3}},
        }
    },
}


def same_as_linear(run, geometry):
    linear, ours = (run({"geometry": name, "end": 60}) for name in ("linear", geometry))
    assert (ours.status, ours.info["warnings"]) == ("complete", linear.info["warnings"])
    close(ours.field("reaction"), linear.field("reaction"), 2e-4)
    close(moved(ours, "C"), moved(linear, "C"), 2e-4)
    close(last(ours), last(linear), 2e-4)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("story", STORIES)
def test_small_loads_on_beams_give_the_linear_answer(story, geometry):
    tables = {"supports": TWO_SPANS, "loads": {"g": WEIGHT}, "stages": [stage(10)]} | STORIES[story]
    probes = section_probes(0.3, "AB")
    same_as_linear(lambda analysis: line(2, COMPOSITE, analysis=analysis, probes=probes, **tables), geometry)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_small_loads_on_a_shell_give_the_linear_answer(geometry):
    layers = [{"material": "creeping", "thickness": 0.2}, {"material": "m", "thickness": 0.05, "name": "top"}]
    tables = {
        "supports": {"root": {"at": {"x": 0}, "fix": ALL}, "prop": {"at": "B", "fix": ["uz"]}},
        "loads": {
            "g": WEIGHT,
            "T": HEAT | {"on": "plate"} | RAMP,
            "p": {"type": "pressure", "on": "plate", "p": 0.01 * SMALL},
            "s": {"type": "displacement", "at": "A", "uz": 1e-10},
        },
        "stages": [stage(0), stage(10, ["plate.top", "prop"]), stage(20, ["p"])],
        "probes": {name: {"quantity": name, "shell": "plate", "at": "D"} for name in ("Nxx", "Mxx", "Qx")},
    }
    same_as_linear(
        lambda analysis: plate(3, 2, [3, 2], {"layers": layers}, {"offset": 0.1}, analysis=analysis, **tables), geometry
    )


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("method", [{"method": "pretensioned"}, {"method": "post-tensioned", "bonded": False}])
def test_prestress_alone_does_not_buckle(geometry, method):
    """At three times Euler's load the camber is that of linear theory."""
    tendon = {"material": "steel", "area": 1e-4, "members": "beam", "profile": [[0, 1e-3, 0], [L, 1e-3, 0]]} | method
    results = beam(
        RIGID, SIMPLE, tendons={"t": tendon | {"force": 3 * EULER}}, analysis={"geometry": geometry},
        probes={"v": {"quantity": "uy", "at": {"x": L / 2}}},
    )  # fmt: skip
    close(results["v"], -3e-3 * np.pi**2 / 8, 1e-4)


def test_a_member_added_to_a_bent_one_is_free_of_stress_and_tangent():
    """The first span is rolled into a quarter circle. The second continues it upwards."""
    results = line(
        2, RIGID, supports=CANTILEVER, loads={"M": force("B", my=-np.pi / 2 * E * IY / L)},
        stages=[stage(0), stage(1, ["BC"], placement="tangent")], analysis={"geometry": "large", "plane": "xz"},
        probes=section_probes(0.5, "BC"),
    )  # fmt: skip
    close(last(results), 0, 1e-6, scale=E * IY / L)
    close(moved(results, "C"), [2 * L / np.pi - 2 * L, 0, 2 * L / np.pi + L, 0, -np.pi / 2, 0], 1e-4)


def test_an_imposed_rotation_turns_a_creeping_cantilever_rigidly():
    turn = np.array([2.0, -2, 1]) / 3 * 2.5
    load = {"type": "displacement", "at": "A", "history": [[0, 0], [1, 1]]} | dict(zip(ALL[3:], turn, strict=True))
    results = beam(SLENDER | {"material": "creeping"}, loads={"r": load}, analysis={"geometry": "large", "end": 1})
    close(moved(results, "B"), np.append(Rotation.from_rotvec(turn).apply([L, 0, 0]) - [L, 0, 0], turn), 1e-6)
    assert (results.status, results.info["warnings"]) == ("complete", [])


def test_heat_rolls_a_strip_into_a_half_circle():
    heat = {"type": "temperature", "on": "beam", "gradient_z": -np.pi / (ALPHA * L)}
    results = beam(loads={"T": heat}, analysis={"geometry": "large"})
    close(moved(results, "B"), [-L, 0, 2 * L / np.pi, 0, -np.pi, 0], 1e-4)


def test_an_end_moment_rolls_up_a_shell():
    moment = -np.pi * E * 0.05**3 / 12 / 4 / 2
    results = plate(
        4, 1, [16, 1], {"material": "m", "thickness": 0.05}, materials={"m": MATERIALS["m"] | {"poisson": 0}},
        supports={"root": {"at": {"x": 0}, "fix": ALL}}, loads={"M": force({"x": 4}, my=moment)},
        analysis={"geometry": "large"},
    )  # fmt: skip
    close(moved(results, "B"), [-4, 0, 8 / np.pi, 0, -np.pi, 0], 2e-3)


def test_reused_factors_give_what_fresh_ones_do(monkeypatch):
    def run():
        return beam(
            RIGID | {"material": "creeping"}, SIMPLE, loads={"q": SIDEWAYS, "P": force("B", fx=-0.3 * EULER)},
            analysis={"geometry": "second-order", "end": 500, "steps": 20}, probes={"M": inside("Mz", 0.5)},
        )  # fmt: skip

    reused = run()
    solve = LinearSolver.solve
    monkeypatch.setattr(LinearSolver, "solve", lambda self, k, loads: (self.factorise(k), solve(self, k, loads))[1])
    fresh = run()
    assert fresh.info["factorisations"] > reused.info["factorisations"]
    close(reused["M"], fresh["M"], 1e-6)
