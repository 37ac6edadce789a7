"""Influence lines against statics and against runs with a standing force; trains and harmonic forces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import fecreep
from benchmarks.verification._models import ALL, UNITS, general, grid, solve, solve_shell
from benchmarks.verification.dynamics import moving_force
from tests.support.vibrating import ELASTIC, EULER, FIRST, MASS, SAG, A, E, I, L, section, span, tables

ONE = {"p": {"members": "span", "axles": [[0, 1]]}}
STEEL = {"law": "elastic", "E": 200_000}
RECTANGLE = {"shape": "rectangle", "material": "m", "width": 0.4, "depth": 0.5, "name": "web"}
PROPPED = {"wall": {"at": "A", "fix": ["ux", "uz", "ry"]}, "roller": {"at": "B", "fix": "uz"}}
REACTION = {"quantity": "fz", "at": "A"}


def passage(results):
    return results.dynamics[-1]["passages"]["p"]


def test_the_lines_of_a_simple_span_in_one_element_and_without_mass():
    probes = {"M": section("My", 0.3), "V": section("Vz", 0.3), "R": REACTION, "turn": {"quantity": "ry", "at": "A"}}
    results = span(materials={"m": STEEL}, passages=ONE, probes=probes)
    found = passage(results)
    x = found["distance"]
    lines = found["influence"]
    assert len(results.mesh("points")) == 2
    assert_allclose(lines["M"], np.minimum(0.7 * x, 0.3 * (L - x)), atol=1e-7)
    assert_allclose(lines["V"], (x > 3) - x / L, atol=1e-7)
    assert_allclose(lines["R"], 1 - x / L, atol=1e-7)
    assert_allclose(lines["turn"], x * (L - x) * (2 * L - x) / (6 * L * 200_000 * I), atol=1e-9)


def test_the_envelope_of_a_train_that_goes_against_the_member():
    nodes = {"A": [0, 0, 0], "B": [L, 0, 0], "C": [L + 2, 0, 0]}
    members = {"span": {"nodes": ["A", "B"], "section": "s"}, "tip": {"nodes": ["B", "C"], "section": "s"}}
    train = {"p": {"members": ["tip", "span"], "axles": [[0, 1], [1.7, 3]], "repeat": 2, "spacing": 30}}
    probes = {"M": section("My"), "V": section("Vz", 0.3), "both": {"quantity": "fz", "at": ["A", "B"]}}
    found = passage(span(nodes=nodes, members=members, passages=train, probes=probes))
    assert_allclose(found["envelope"]["M"], [-3 - 0.15, 3 * 2.5 + 1.65], rtol=1e-6)
    assert_allclose(found["envelope"]["V"], [-3 * 0.3 - 0.13, 0.7 + 3 * 0.53], rtol=1e-6)
    assert_allclose(found["envelope"]["both"], [0, 4], atol=1e-6)
    assert found["envelope_head"]["M"][1] % 30 == approx(2 + 5 + 1.7)


TENDON = {"material": "steel", "area": 2e-3, "members": "span", "method": "post-tensioned", "force": 0.5}
TENDON |= {"profile": [[0, 0, 0], [L / 2, 0, -0.2], [L, 0, 0]], "curve": "parabolic"}
CABLE = {"quantity": "force", "tendon": "t", "position": 0.41}
BARS = [
    {"shape": "bar", "material": "steel", "area": 0.002, "z": z, "name": "top" if z > 0 else "low"} for z in (-0.2, 0.2)
]
CREEPING = ELASTIC | {"law": "standard-solid", "E": [[0, E], [100, 1.5 * E]], "phi": 2, "tau": 50}
STATES = {
    "bonded": {"tendons": {"t": TENDON}, "probes": {"P": CABLE}},
    "unbonded": {"tendons": {"t": TENDON | {"bonded": False}}, "probes": {"P": CABLE}},
    "cracked": {
        "materials": {"m": CREEPING | {"tensile_strength": 1}, "steel": STEEL},
        "sections": {"s": {"parts": [RECTANGLE, *BARS]}},
        "probes": {"steel": section("stress", 0.41, part="low"), "share": section("N", 0.41, part="web")},
        "loads": {"q": {"type": "line", "on": "span", "qz": -0.02, "history": [[0, 1], [99, 1], [100, 0.9]]}},
    },
    "yielded": {
        "materials": {"m": CREEPING | {"yield_stress": 8}},
        "loads": {"q": {"type": "line", "on": "span", "qz": -0.012, "history": [[0, 1], [99, 1], [100, 0.9]]}},
    },
    "second-order": {
        "analysis": {"geometry": "second-order"},
        "loads": {"p": {"type": "force", "at": "B", "fx": -EULER / 4}},
    },
    "large": {"analysis": {"geometry": "large"}, "supports": PROPPED | {"held": {"at": "B", "fix": "ux"}}},
    "bedding": {"foundation": {"material": "m", "z": 1e-4}},
}


@pytest.mark.parametrize("state", STATES)
def test_a_line_is_what_a_run_gives_for_a_small_force(state):
    """The force stands inside the probed element of one model, and on a node of the other."""
    more = dict(STATES[state])
    force = 1e-5
    x = 4.0
    member = {"section": "s", "divisions": 16} | (
        {"foundation": more.pop("foundation")} if "foundation" in more else {}
    )
    probes = {"sag": SAG, "M": section("My", 0.41), "V": section("Vz", 0.41), "R": REACTION}
    probes |= {"top": section("stress", 0.41, z=0.25, part="web")} | more.pop("probes", {})
    loads = {"g": {"type": "self-weight"}} | more.pop("loads", {})
    more["analysis"] = {"end": 100, "steps": 6, "tolerance": 1e-6} | more.get("analysis", {})
    model = {"materials": {"m": CREEPING, "steel": STEEL}, "sections": {"s": RECTANGLE}, "supports": PROPPED} | more
    found = passage(
        span(**model, members={"span": member | {"nodes": ["A", "B"]}}, loads=loads, probes=probes, passages=ONE)
    )
    run = span(
        **model,
        members={"span": member | {"nodes": ["A", "B"], "divisions": 20}},
        loads=loads | {"f": {"type": "force", "at": {"x": x}, "fz": -force}},
        stages=[{"name": "start", "time": 0}, {"name": "axle", "time": 100, "add": "f"}],
        probes=probes,
    )
    tolerance = {"cracked": 0.03}.get(state, 3e-3)  # the two meshes crack a little differently
    for name in probes:
        ours = np.interp(x, found["distance"], found["influence"][name])
        assert ours == approx(np.diff(run[name][-2:])[0] / force, rel=tolerance), name


LAYERS = [
    {"material": "m", "thickness": 0.3, "name": "slab"},
    {"material": "steel", "area": 2e-3, "z": -0.1, "name": "low"},
]
BAND = {"material": "steel", "area": 2e-3, "shells": "deck", "profile": [[0, 1, -0.1], [L, 1, -0.1]]}
BAND |= {"method": "post-tensioned", "force": 0.5}
SLABS = {
    "cracked": {"materials": {"m": CREEPING | {"tensile_strength": 2}, "steel": STEEL}},
    "bonded": {"tendons": {"t": BAND}},
    "unbonded": {"tendons": {"t": BAND | {"bonded": False}}},
    "large": {"analysis": {"geometry": "large"}},
}


@pytest.mark.parametrize("state", SLABS)
def test_so_it_is_in_a_slab_and_the_run_goes_on_undisturbed(state):
    place = {"shell": "deck", "at": {"x": 5, "y": 1}}
    force = 1e-5
    probes = {"sag": {"quantity": "uz", "at": place["at"]}, "M": place | {"quantity": "Mxx"}}
    probes |= {"bars": place | {"quantity": "stress", "part": "low"}} | ({"P": CABLE} if "bonded" in state else {})
    model = {
        "materials": {"m": CREEPING, "steel": STEEL},
        "sections": {"s": {"layers": LAYERS}},
        "nodes": {"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 2, 0], "D": [0, 2, 0]},
        "shells": {"deck": {"corners": list("ABCD"), "divisions": [4, 2], "section": "s"}},
        "supports": {"pin": {"at": {"x": 0}, "fix": ["ux", "uy", "uz"]}, "roller": {"at": {"x": L}, "fix": "uz"}},
        "loads": {
            "g": {"type": "self-weight", "history": [[0, 1], [99, 1], [100, 0.8]]},
            "f": {"type": "force", "at": {"x": 2.5, "y": 1}, "fz": -force},
        },
        "stages": [{"name": "start", "time": 0}, {"name": "axle", "time": 100, "add": "f"}],
        "probes": probes,
    } | SLABS[state]
    model["analysis"] = {"end": 100, "steps": 6, "tolerance": 1e-6, "times": 50} | model.get("analysis", {})
    path = {"p": {"shells": "deck", "points": [[0, 1, 0], [L, 1, 0]], "axles": [[0, 1]]}}
    plain = solve(**model)
    run = solve(**model, passages=path, dynamics={"times": [50, 100], "modes": 1})
    found = passage(run)
    for name in probes:
        assert_allclose(run[name], plain[name], rtol=1e-7)
        ours = np.interp(2.5, found["distance"], found["influence"][name])
        assert ours == approx(np.diff(run[name][-2:])[0] / force, rel=3e-3), name


def test_an_unbonded_tendon_stiffens_the_first_mode():
    tendon = TENDON | {"profile": [[0, 0, -0.5], [L, 0, -0.5]], "bonded": False, "force": 0.01, "area": 2e-4}
    tendon["curve"] = "polyline"
    found = span(materials={"m": ELASTIC, "steel": STEEL}, tendons={"t": tendon}, dynamics={"modes": 2}).dynamics[0]
    # The sine waves of the beam, tied by the one spring that the tendon and the beam's shortening make.
    n = np.arange(1, 200)
    spring = 1 / (L / (200_000 * 2e-4) + L / (E * A))
    stretch = 0.5 * np.pi * n / L * (1 - (-1.0) ** n)
    stiffness = np.diag(E * I * (n * np.pi / L) ** 4 * L / 2) + spring * np.outer(stretch, stretch)
    exact = np.sqrt(1 / np.linalg.eigvalsh(np.linalg.inv(stiffness))[::-1][:2] / (MASS * L / 2)) / (2 * np.pi)
    assert exact[0] > 1.03 * FIRST
    assert_allclose(found["frequencies"], exact, rtol=2e-4)


def test_wheels_off_centre_twist_a_beam():
    probes = {"T": section("T", 0.2), "M": section("My", 0.2)}
    lines = passage(
        span(
            supports={"wall": {"at": "A", "fix": ALL}},
            analysis={"plane": None},
            passages={"p": ONE["p"] | {"wheels": [0.5, 2.5]}},
            probes=probes,
        )
    )
    assert_allclose(lines["influence"]["T"], -1.5 * (lines["distance"] > 2), atol=1e-7)
    assert_allclose(lines["influence"]["M"], -np.maximum(lines["distance"] - 2, 0), atol=1e-6)


def test_a_truss_takes_an_axle_by_the_lever_rule():
    nodes = {"A": [0, 0, 0], "M": [5, 0, 0], "B": [L, 0, 0], "T": [5, 0, 2]}
    bars = {"span": "AMB", "roof": "ATB", "hanger": "MT"}
    members = {name: {"nodes": list(ends), "section": "s", "type": "truss"} for name, ends in bars.items()}
    found = passage(span(nodes=nodes, members=members, passages=ONE, probes={"N": section("N", 0.2)}))
    assert_allclose(found["influence"]["N"], np.minimum(found["distance"], L - found["distance"]) / 2 / 2, atol=1e-7)


@pytest.mark.parametrize("shape", ["quadrilaterals", "mixed"])
def test_a_strip_of_shells_is_crossed_as_a_beam_is(shape):
    x, y, cells = grid(24, 2, shape)
    length = moving_force.L
    thickness = 0.3
    speed = 8
    modulus = (moving_force.OMEGA * (length / np.pi) ** 2) ** 2 * 12 / thickness**2 * 0.025 / 9.80665
    path = {"shells": "shell", "points": [[0, 0.5, 0], [length, 0.5, 0]], "wheels": [-0.3, 0.3]}
    found = passage(
        solve_shell(
            np.c_[length * x, y, 0 * x], cells, 1, 0, thickness, {"ux uy uz": x % 1 == 0}, {},
            materials={"m": {"law": "elastic", "E": modulus, "poisson": 0, "unit_weight": 0.025}},
            probes={"sag": {"quantity": "uz", "at": {"x": length / 2, "y": 0.5}}, "R": REACTION | {"at": {"x": 0}}},
            passages={"p": path | {"axles": [[0, 1]], "speeds": f"{speed} m/s"}},
            dynamics={"modes": 4, "damping": 0.05},
        )
    )  # fmt: skip
    assert_allclose(found["influence"]["R"], 1 - found["distance"] / length, atol=1e-6)
    times, sag = found["history"]["sag"].T
    exact = moving_force.closed_form("sag", times, speed, 0.05, 20) / moving_force.P * moving_force.A / thickness
    assert_allclose(sag, exact, atol=0.005 * np.abs(exact).max())


def test_a_train_resonates_when_its_axles_keep_time():
    spacing = 0.9 * L
    speeds = [f"{share * FIRST * spacing} m/s" for share in (0.7, 1.3)]
    train = {"members": "span", "axles": [[0, 0.1]], "repeat": 15, "spacing": spacing, "speeds": speeds, "sweep": 7}
    found = passage(span(passages={"p": train}, probes={"sag": SAG}, dynamics={"modes": 3, "damping": 0.01}))
    assert found["critical_speed"]["sag"] == approx(FIRST * spacing)
    peak = np.abs(found["extremes"]["sag"][3]).max()
    assert peak > 5 * np.abs(found["envelope"]["sag"]).max()
    swing = np.ptp(found["extremes"]["sag"][3]) / 2
    assert found["acceleration"]["sag"][3] == approx((2 * np.pi * FIRST) ** 2 * swing, rel=0.03)


def test_a_harmonic_force_against_the_series():
    shaker = {"at": {"x": L / 2}, "fz": -1, "frequencies": [0, f"{12 * FIRST} Hz"], "sweep": 30}
    probes = {"sag": SAG, "M": section("My", 0.3), "V": section("Vz", 0.1), "R": REACTION}
    results = span(harmonics={"h": shaker}, probes=probes, dynamics={"modes": 16, "damping": [0.02, 0.05]})
    found = results.dynamics[0]["harmonics"]["h"]
    n = np.arange(1, 300)
    k = n * np.pi / L
    ratios = found["frequencies"][:, None] / (FIRST * n**2)
    gain = 1 / (1 - ratios**2 + 2j * np.where(n == 1, 0.02, 0.05) * ratios) - 1
    more = 2 / L * np.sin(k * L / 2) * gain
    exact = {
        "sag": -(L**3) / (48 * E * I) - more @ (np.sin(k * L / 2) / (E * I * k**4)),
        "M": 1.5 + more @ (np.sin(3 * k) / k**2),
        "V": 0.5 + more @ (np.cos(k) / k),
        "R": 0.5 + more @ (1 / k),
    }
    for name, values in exact.items():
        assert_allclose(found["amplitude"][name] * np.exp(1j * found["phase"][name]), values, rtol=3e-3)
    assert found["amplitude"]["sag"].max() == approx(25 * 96 / np.pi**4 * -found["static"]["sag"], rel=1e-3)
    assert not results.info["warnings"]


def test_an_axial_force_is_felt_by_vibration_in_a_linear_model():
    shaker = {"h": {"at": {"x": L / 2}, "fz": -1, "frequencies": "0.02 Hz"}}
    loads = {"p": {"type": "force", "at": "B", "fx": -EULER / 2}}
    found = span(harmonics=shaker, loads=loads, probes={"sag": SAG}, dynamics={"damping": 0.01}).dynamics[0]
    u = np.pi / 2 * np.sqrt(0.5)
    assert found["harmonics"]["h"]["static"]["sag"] == approx(-(L**3) / (48 * E * I))
    assert found["harmonics"]["h"]["amplitude"]["sag"][0] == approx(L**3 / (16 * E * I) * (np.tan(u) - u) / u**3, 1e-3)


def test_too_few_modes_are_told():
    shaker = {"h": {"at": {"x": L / 2}, "fz": -1, "frequencies": f"{8 * FIRST} Hz"}}
    fast = {"p": ONE["p"] | {"speeds": f"{FIRST * L} m/s"}}
    for modes, told in ((1, ["passages.p", "harmonics.h"]), (12, [])):
        probes = {"M": section("My"), "N": section("N")}
        results = span(harmonics=shaker, passages=fast, probes=probes, dynamics={"modes": modes, "damping": 0.02})
        assert [warning.split(":")[0] for warning in results.info["warnings"] if "too few" in warning] == told


def test_a_resumed_run_keeps_its_findings(tmp_path):
    model = tables(materials={"m": CREEPING}, passages=ONE, probes={"sag": SAG}, analysis={"end": 50}, units=UNITS)
    fecreep.run(fecreep.Model(**model), tmp_path / "r.h5", resume=True)
    model["analysis"]["end"] = 100
    found = fecreep.run(fecreep.Model(**model), tmp_path / "r.h5", resume=True).dynamics
    sags = [own["passages"]["p"]["envelope"]["sag"][0] for own in found]
    assert_allclose(sags, -(L**3) / (48 * E * I) / np.array([1.25, 1.5]), rtol=1e-6)


def test_a_run_that_stops_early_says_what_is_missing():
    loads = {"g": {"type": "self-weight"}}
    results = span(loads=loads, probes={"sag": SAG}, limits={"l": {"probe": "sag", "below": -1e-6}}, passages=ONE)
    assert results.dynamics == [] and "dynamics.times" in results.info["warnings"][0]


SLAB = {
    "sections": {"s": general("m", A, I), "slab": {"material": "m", "thickness": 0.2}},
    "nodes": {"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 4, 0], "D": [0, 4, 0]},
    "shells": {"deck": {"corners": list("ABCD"), "divisions": [4, 2], "section": "slab"}},
    "supports": {"ends": {"at": {"x": [0, L]}, "fix": ALL}},
    "analysis": {"plane": None},
    "probes": {"R": REACTION},
}
ACROSS = {"shells": "deck", "points": [[0, 1, 0], [L, 1, 0]], "axles": [[0, 1]]}
APART = {"span": {"nodes": ["A", "B"], "section": "s"}, "far": {"nodes": ["C", "D"], "section": "s"}}
FAST = {"p": ONE["p"] | {"speeds": "100 km/h"}}
WRONG = {
    "a wheel at .* is off the shells": SLAB | {"passages": {"p": ACROSS | {"wheels": [-1.2, 1.2]}}},
    r"a wheel at \(10.* is off": SLAB | {"passages": {"p": ACROSS | {"points": [[0, 1, 0], [L + 1, 1, 0]]}}},
    "would fall off": SLAB | {"members": APART, "passages": {"p": ONE["p"] | {"members": ["span", "far"]}}},
    "'deck', which is not there at time 0": SLAB
    | {
        "passages": {"p": ACROSS},
        "stages": [{"name": "a", "time": 0}, {"name": "b", "time": 1, "add": "deck"}],
        "dynamics": {"times": 0},
    },
    "Did you mean 'span'": {"passages": {"p": ONE["p"] | {"members": "spam"}}},
    "30 m/day is less than": {"passages": {"p": ONE["p"] | {"speeds": 30}}},
    "cycles per day": {"harmonics": {"h": {"at": "B", "fx": 1, "frequencies": 5}}},
    "damping: it is missing": {"passages": FAST},
    "damping: it is a share": {"passages": FAST, "dynamics": {"damping": 2}},
    "has no mass": {"passages": FAST, "dynamics": {"damping": 0}, "materials": {"m": STEEL}},
    "no node that can move has any mass": {
        "materials": {"m": STEEL},
        "masses": {"m": {"at": "A", "weight": 1}},
    },
    "the plane xz has no torque": {"passages": {"p": ONE["p"] | {"wheels": 1}}},
    "read by probes": {"passages": ONE, "probes": {}},
    "too many": {"passages": {"p": ONE["p"] | {"axles": [[0, 1], [1e9, 1]]}}},
    "does not act downwards": {
        "loads": {"up": {"type": "line", "on": "span", "qz": 1e-3}},
        "dynamics": {"mass_loads": {"up": 1}},
    },
}


@pytest.mark.parametrize("words", WRONG)
def test_what_is_refused(words):
    with pytest.raises(fecreep.ModelError, match=words):
        solve(**tables(**{"probes": {"sag": SAG}} | WRONG[words]))
