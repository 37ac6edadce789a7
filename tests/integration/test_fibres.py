"""Fibres in members and shells, with Norton's law: sections, geometries, stages, mixed models and results."""

from importlib.resources import files

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.special import beta

import fecreep
from fecreep.core.errors import NoConvergence
from fecreep.elements.shell.block import CellBlock
from fecreep.materials.norton import NortonCreep
from tests.support.building import ALL, CLAMPED, SIMPLE, L, beam, close, force, inside, plate, rectangle, stage

E = 200_000.0
PLANE = {"plane": "xz", "shear_deformation": False}
TIP = {"w": {"quantity": "uz", "at": "B"}}
WIDTH = 0.1
DEPTH = 0.2
BEAM = rectangle(WIDTH, DEPTH)
STEEL = {"law": "elastic", "E": E, "poisson": 0.3}


def hot(n=5, **more):
    """Under a stress of 100 it creeps by its elastic strain in a unit of time."""
    return {"m": STEEL | {"law": "norton", "B": 5e-4 / 100.0**n, "n": n} | more, "steel": STEEL}


def rate(results, probe):
    return np.diff(results[probe])[-1] / np.diff(results.times)[-1]


def capacity(n, width=WIDTH, depth=DEPTH):
    """The stationary moment of a rectangle whose faces have a stress of 100."""
    return 100 * width * depth**2 * n / (2 * (2 * n + 1))


@pytest.mark.parametrize("n", [3, 10])
def test_stationary_bending_of_a_cantilever_with_default_divisions(n):
    probes = TIP | {f"z{k}": inside("stress", 0, z=z) for k, z in enumerate((0.1, 0.07))}
    loads = {"P": force("B", fz=-capacity(n) / L)}
    analysis = PLANE | {"end": 1e5, "tolerance": 1e-3}
    results = beam(BEAM, materials=hot(n), loads=loads, analysis=analysis, probes=probes)
    close(rate(results, "w"), -5e-3 * L**2 / (n + 2), 2e-3)
    close([results["z0"][-1], results["z1"][-1]], [100, 100 * 0.7 ** (1 / n)], 1e-3)
    close(results.field("part_stress_range")[0, 0], [-100, 100], 1e-3)
    close(results.field("part_stress")[0, 0], [0, 0, capacity(n) * 12 / (WIDTH * DEPTH**3)], 1e-5)


def test_a_round_beam_in_space_bent_about_a_skew_axis():
    moment = 100 * 2 * 0.1**3 * beta(1.1, 1.5)
    loads = {"M": force("B", my=0.8 * moment, mz=0.6 * moment)}
    section = {"shape": "circle", "diameter": 0.2}
    analysis = {"end": 1e4, "tolerance": 1e-3}
    results = beam(
        section | {"material": "m"},
        member={"divisions": 1},
        materials=hot(),
        loads=loads,
        analysis=analysis,
        probes=TIP,
    )
    close(rate(results, "w"), -0.8 * 5e-3 * L**2 / 2, 5e-3)


def test_a_clamped_beam_evens_out_its_moments():
    """In the stationary state ∫ Mⁿ dx vanishes, which for n = 3 is a cubic in the moment at midspan."""
    share = next(root.real for root in np.roots([1, -1, 3 / 5, -1 / 7]) if abs(root.imag) < 1e-9)
    loads = {"q": {"type": "line", "on": "beam", "qz": -0.02}}
    probes = {"M": inside("My", 0.5)}
    results = beam(BEAM, CLAMPED, materials=hot(3), loads=loads, analysis=PLANE | {"end": 1e3}, probes=probes)
    close(results["M"][[0, -1]], 0.02 * L**2 / 8 * np.array([1 / 3, share]), 2e-4)


@pytest.mark.parametrize("geometry", ["linear", "second-order", "large"])
def test_the_exponent_one_is_a_maxwell_body_with_bars_ducts_stages_shrinkage_and_heat(geometry):
    common = STEEL | {"thermal_expansion": 1e-5, "shrinkage": {"final": -2e-4, "tau": 2}}
    maxwell = common | {"law": "burgers", "phi": 0, "tau": 1, "flow_rate": 1}
    parts = [
        BEAM,
        rectangle(0.3, 0.05, z=0.125, name="top"),
        {"shape": "bar", "material": "steel", "area": 1e-3, "z": -0.08},
    ]
    tendon = {"material": "steel", "area": 2e-4, "members": "beam", "force": 0.1, "method": "post-tensioned"}
    tendon |= {"profile": [[0, 0, 0], [L, 0, -0.04]], "duct_diameter": 0.04}
    probes = {"M": inside("My", 0), "top": inside("stress", 0.3, part="top", y=0.1, z=0.14)}
    probes |= {"w": {"quantity": "uz", "at": {"x": L / 2}}, "P": {"quantity": "force", "tendon": "t", "position": 0.5}}
    probes |= {"creep": {"quantity": "loss", "tendon": "t", "position": 0.5, "cause": "creep"}}
    ours, linear = (
        beam(
            {"parts": parts},
            {"root": {"at": "A", "fix": ALL}, "far": {"at": "B", "fix": ["uz"]}},
            {"divisions": 4},
            materials=materials,
            tendons={"t": tendon},
            loads={
                "q": {"type": "line", "on": "beam", "qz": -0.005},
                "sun": {
                    "type": "temperature",
                    "on": "beam",
                    "change": 9,
                    "gradient_z": 50,
                    "history": [[0, 0], [3, 1]],
                },
            },
            stages=[stage(0), stage(1, add=["beam.top"])],
            analysis=PLANE | {"end": 3, "geometry": geometry},
            probes=probes,
        )
        for materials in (
            hot(1, **{k: common[k] for k in ("thermal_expansion", "shrinkage")}),
            {"m": maxwell, "steel": STEEL},
        )
    )
    for name in probes:  # the share of a cause is reckoned step by step, to the first order
        close(ours[name][-1], linear[name][-1], 0.02 if name == "creep" else 2e-4, np.nanmax(np.abs(linear[name])))


def test_a_shallow_truss_snaps_through_at_its_time():
    rise = 0.05
    load = 0.02
    area = 0.01
    results = beam(
        {"shape": "general", "material": "m", "A": area},
        {"foot": {"at": "A", "fix": ["ux", "uz"]}, "guide": {"at": "B", "fix": ["ux"]}},
        {"type": "truss"},
        nodes={"A": [0, 0, 0], "B": [1, 0, rise]},
        materials=hot(3),
        loads={"P": force("B", fz=-load)},
        analysis={"plane": "xz", "geometry": "large", "end": 100},
        probes=TIP,
    )
    length = np.hypot(1, rise)

    def slope(z, time):
        """The elongation less its elastic share is creep."""
        now = np.hypot(1, z)
        stress = -load * np.hypot(1, z) / (area * z)
        return (z / (now * length) - load / (area * E * z**2 * now)) / (5e-4 * (stress / 100) ** 3)

    last = (load * length / (area * E)) ** (1 / 3)
    assert results.status == "unstable"
    close(results.info["end_time"], solve_ivp(slope, (rise + results["w"][0], last), [0], rtol=1e-9).y[0, -1], 1e-3)


def strip(section, materials, loads, supports=None, divisions=(2, 1), **tables):
    """A plate clamped at x = 0 that cannot bend or stretch across its width."""
    held = {"root": {"at": {"x": 0}, "fix": ALL}, "sides": {"at": {"z": 0}, "fix": ["uy", "rx", "rz"]}}
    return plate(
        1, 0.5, divisions, section, materials=materials, loads=loads, supports=held | (supports or {}), **tables
    )


@pytest.mark.parametrize(("n", "geometry"), [(3, "linear"), (10, "linear"), (3, "second-order"), (3, "large")])
def test_a_plate_in_stationary_cylindrical_bending(n, geometry):
    # σxx over the von Mises stress, with σyy = σxx / 2
    at = {"shell": "plate", "at": "A"}
    scale = 2 / 3**0.5
    probes = {"turn": {"quantity": "ry", "at": "B"}, "W": {"quantity": "dissipation"} | at}
    probes |= {"yy": {"quantity": "stress", "component": "yy", "z": 0.05} | at}
    loads = {"M": force({"x": 1}, my=scale * capacity(n, 0.5) / 2)}
    analysis = {"end": 1e5 if n == 10 else 300, "geometry": geometry, "tolerance": 1e-3}
    results = strip(None, hot(n, E=100 * E, B=5e-6 / 100.0**n), loads, analysis=analysis, probes=probes)
    close(rate(results, "turn"), 5e-5 / scale, 5e-3)
    close(rate(results, "W"), 100 * 5e-6, 5e-3)
    close(results["yy"][-1], 50 * scale * 0.5 ** (1 / n), 2e-3)
    close(results.field("layer_face_stress")[0], 100 * scale * np.outer([-1, 1], [1, 0.5, 0]), 2e-3)


def test_a_hot_layer_hands_its_load_to_elastic_bars_and_a_linear_layer_keeps_its_stiffness(monkeypatch):
    layers = [
        {"material": "m", "thickness": 0.1, "name": "hot"},
        {"material": "steel", "area": 0.01, "z": -0.005, "name": "bars"},
        {"material": "steel", "thickness": 0.01, "name": "skin"},
    ]
    sizes = []
    assemble = CellBlock._assemble
    monkeypatch.setattr(CellBlock, "_assemble", lambda *given: sizes.append(len(given[4])) or assemble(*given))
    probes = {k: {"quantity": "Nxx", "shell": "plate", "at": "B", "part": k} for k in ("hot", "bars", "skin")}
    results = strip(
        {"layers": layers},
        hot(1),
        {"N": {"type": "line", "at": {"x": 1}, "qx": 1}},
        {"flat": {"at": {"z": 0}, "fix": ["uz", "ry"]}},
        analysis={"end": 300},
        probes=probes,
    )
    for row, stiffnesses in (0, [0.1 / 0.91 - 0.01, 0.01, 0.01 / 0.91]), (-1, [0, 0.01, 0.01 / 0.91]):
        close([results[k][row] for k in probes], np.divide(stiffnesses, sum(stiffnesses)), 1e-4)
    assert sizes.count(1) == 2 and len(sizes) > 20  # a linear layer has one matrix, and fibres one at each point
    assert np.isnan(results.field("layer_dissipation")[6:]).all()


def test_a_beam_ruptures_at_its_root_unless_a_limit_comes_first():
    probes = TIP | {"W": inside("dissipation", 0), "inner": inside("dissipation", 0, z=0.05)}
    tables = {"materials": hot(1, rupture_energy=0.5), "probes": probes, "analysis": PLANE | {"end": 99}}
    tables["loads"] = {"P": force("B", fz=-capacity(1) / L)}
    results = beam(BEAM, **tables)
    close([results.info["end_time"], results["W"][-1], results["inner"][-1]], [10, 0.5, 0.125], 1e-6)
    assert "of the member 'beam' at node 'A'" in results.info["failure"]
    limited = beam(BEAM, **tables, limits={"early": {"probe": "W", "above": "0.49 MPa"}})
    assert (limited.info["limit"], limited.info["failure"], limited.info["end_time"]) == ("early", "", approx(9.8))


def test_a_member_that_is_replaced_starts_afresh():
    stages = [stage(0), stage(2, add=["new"], remove=["beam"])]
    members = {name: {"nodes": ["A", "B"], "section": "s", "type": "truss"} for name in ("beam", "new")}
    probes = {name: inside("dissipation", 0.5, name) for name in members}
    tables = {"members": members, "stages": stages, "loads": {"P": force("B", fx=2)}, "probes": probes}
    results = beam(BEAM, materials=hot(m=-0.5, hardening="strain"), analysis={"end": 11}, **tables)
    close([results[name][-1] for name in members], [np.nan, 100 * 5e-4 * 2 * 3], 1e-6)


def test_a_law_that_fails_cuts_the_step_and_leaves_no_trace(monkeypatch):
    update = NortonCreep.update
    failures = []

    def failing(self, stress, tangent):
        update(self, stress, tangent)
        if self.length > 0.3:
            failures.append(self.length)
            raise NoConvergence("here")

    monkeypatch.setattr(NortonCreep, "update", failing)
    loads = {"u": {"type": "displacement", "at": "B", "ux": 5e-4 * L}}
    results = beam(
        BEAM,
        CLAMPED,
        {"type": "truss"},
        materials=hot(),
        loads=loads,
        analysis={"end": 9},
        probes={"s": inside("stress", 0)},
    )
    assert failures
    close(results["s"], 100 * (1 + 4 * results.times) ** -0.25, 1e-4)


def test_what_fibres_cannot_feel_is_said():
    general = {"shape": "general", "material": "m", "A": 0.02, "Iy": WIDTH * DEPTH**3 / 12, "Iz": 1e-5, "J": 1e-5}

    def run(section, **load):
        analysis = {"end": 1e3, "tolerance": 1e-2}
        loads = {"M": force("B", **load)}
        results = beam(section, member={"divisions": 1}, materials=hot(3), loads=loads, analysis=analysis, probes=TIP)
        return results, " ".join(w for w in results.info["warnings"] if not w.startswith("analysis.geometry"))

    results, said = run(general, my=capacity(3))
    assert "taken as a rectangle" in said and "torsion" not in said
    close(rate(results, "w"), -5e-3 * L**2 / 2, 2e-3)
    assert run(general, fx=1)[1] == "" and "shear and torsion do not creep" in run(BEAM, mx=0.01)[1]


TENDON = {"area": 1e-4, "members": "beam", "force": 0.1, "method": "pretensioned", "profile": [[0, 0, 0], [L, 0, 0]]}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"tendons": {"t": TENDON | {"material": "m"}}}, "tendons.t: the material 'm' has law = 'norton'"),
        ({"member": {"foundation": {"material": "m", "z": 1}}}, "foundation: the material 'm'"),
        (
            {"tendons": {"t": TENDON | {"material": "steel"}}, "probes": {"p": inside("My", 0, prestress="secondary")}},
            "fails with the nonlinear material 'm'",
        ),
        ({"section": rectangle(1, 1, "steel"), "probes": {"p": inside("dissipation", 0)}}, "has no 'dissipation'"),
    ],
)
def test_what_cannot_work_is_refused(tables, message):
    with pytest.raises(fecreep.ModelError, match=message):
        beam(**{"section": BEAM, "supports": SIMPLE, "materials": hot()} | tables)


def test_the_membrane_example():
    results = fecreep.run(str(files("fecreep") / "examples" / "membrane.toml"), threads=1)
    assert (results.status, results.info["limit"], results.info["warnings"]) == ("limit", "rupture", [])
    close(results["lift"], -0.01 * 500**2, 1e-4)
    close(max(results["energy_centre"][-1], results["energy_edge"][-1]), 0.2, 1e-5)
    # Late on, elastic strain hardly counts: the bulge grows as t^(1/5), and stress falls as its inverse.
    close(rate(results, "bulge") * results.times[-1] / results["bulge"][-1], 1 / 5, 0.1)
    close(results["bulge"][-1] * results["stress"][-1], results.at(1e4)["bulge"] * results.at(1e4)["stress"], 0.05)
