"""Natural frequencies against closed forms, with each thing that changes the stiffness or the mass."""

import json

import numpy as np
import pytest
import tomli_w
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import brentq
from scipy.sparse import eye_array
from scipy.spatial.transform import Rotation

import fecreep
from benchmarks.verification._models import ALL, UNITS, general, solve
from fecreep.cli.main import main
from fecreep.solve.dynamics.eigen import lowest, lowest_among
from tests.support.vibrating import (
    ELASTIC,
    EULER,
    FIRST,
    MASS,
    SAG,
    WEIGHT,
    A,
    E,
    G,
    I,
    L,
    hertz,
    section,
    span,
    tables,
)

N = np.arange(1, 4)
STEEL = {"law": "elastic", "E": 200_000}
RECTANGLE = {"shape": "rectangle", "material": "m", "width": 0.4, "depth": 0.5}
PLAIN = {"shear_deformation": False}


def test_a_simple_span_with_its_shapes_and_masses():
    (found,) = span(dynamics={"modes": 3}).dynamics
    assert_allclose(found["frequencies"], FIRST * N**2, rtol=1e-4)
    assert_allclose(found["mass_shares"][::2, 2], 8 / (np.pi * N[::2]) ** 2, rtol=1e-3)
    assert found["weight"] == approx(WEIGHT * A * L) and found["modal_weights"][0] == approx(WEIGHT * A * L / 2, 1e-4)
    x = span(dynamics={"modes": 3}).mesh("points")[:, 0]
    assert_allclose(found["modes"][0, :, 2], np.sin(np.pi * x / L), atol=1e-6)


def test_hertz_in_any_units():
    sections = {"s": {"shape": "general", "material": "m", "A": f"{A} m2", "Iy": f"{I} m4"}}
    materials = {"m": {"law": "elastic", "E": f"{E} MPa", "unit_weight": f"{WEIGHT} MN/m3"}}
    units = {"length": "in", "force": "kip", "time": "year"}
    nodes = {"A": [0, 0, 0], "B": [f"{L} m", 0, 0]}
    assert hertz(units=units, nodes=nodes, sections=sections, materials=materials)[0] == approx(FIRST, 1e-5)


@pytest.mark.parametrize("geometry", ["linear", "second-order", "large"])
def test_an_axial_force_softens_in_any_geometry(geometry):
    found = hertz(loads={"p": {"type": "force", "at": "B", "fx": -EULER / 2}}, analysis={"geometry": geometry})
    assert_allclose(found, FIRST * N**2 * np.sqrt(1 - 0.5 / N**2), rtol=2e-3)


@pytest.mark.parametrize("geometry", ["linear", "second-order"])
@pytest.mark.parametrize("bonded", [True, False])
def test_prestress_does_not(geometry, bonded):
    tendon = {"material": "steel", "area": 1e-3, "members": "span", "profile": [[0, 0, 0], [L, 0, 0]]}
    tendon |= {"method": "post-tensioned", "force": EULER / 2, "bonded": bonded}
    found = hertz(materials={"m": ELASTIC, "steel": STEEL}, tendons={"t": tendon}, analysis={"geometry": geometry})
    assert_allclose(found, FIRST * N**2, rtol=1e-4)


def test_timoshenko_and_torsion():
    supports = {"A": {"at": "A", "fix": ["ux", "uy", "uz", "rx"]}, "B": {"at": "B", "fix": ["uy", "uz", "rx"]}}
    sections = {"s": general("m", A, 10 * I, Az=A / 2, Ay=A / 2, J=I / 20)}
    found = hertz(8, sections=sections, supports=supports, analysis={"plane": None})
    k2 = (np.pi / L) ** 2
    shear = E / 2.4 * A / 2
    inertia = MASS * 10 * I / A
    ww = shear * k2 / MASS
    rr = (E * 10 * I * k2 + shear) / inertia
    bending = np.sqrt((ww + rr) / 2 - np.sqrt((ww - rr) ** 2 / 4 + shear**2 * k2 / MASS / inertia)) / (2 * np.pi)
    twisting = np.sqrt(E / 2.4 * I / 20 / (2 * inertia)) / (2 * L)
    assert np.isclose(found, bending, rtol=1e-4).sum() == 2 and found[0] == approx(twisting, 3e-4)


def test_the_axis_of_a_section_is_only_a_name():
    supports = {"wall": {"at": "A", "fix": ALL}}
    analysis = {"plane": None}
    centred = hertz(5, sections={"s": RECTANGLE}, supports=supports, analysis=analysis)
    members = {"span": {"nodes": ["B", "A"], "section": "s", "offset": [0.3, -0.2]}}
    shifted = {"s": RECTANGLE | {"y": 0.5, "z": 0.7}}
    assert_allclose(hertz(5, sections=shifted, members=members, supports=supports, analysis=analysis), centred, 1e-6)


def test_age_and_a_locked_hinge():
    model = tables(
        materials={"m": ELASTIC | {"law": "standard-solid", "E": [[10, E], [110, 2 * E]], "phi": 2, "tau": 50}},
        hinges={"h": {"member": "span", "end": "start", "release": "ry"}},
        supports={"wall": {"at": "A", "fix": ["ux", "uz", "ry"]}, "roller": {"at": "B", "fix": "uz"}},
        loads={"g": {"type": "self-weight"}},
        stages=[{"name": "built", "time": 10}, {"name": "locked", "time": 60, "remove": "h"}],
        analysis={"end": 110},
        probes={"moment": section("My", 0)},
    )
    results = solve(**model, dynamics={"modes": 2, "times": [35, 60, 110]})
    propped = (brentq(lambda x: np.tan(x) - np.tanh(x), 3.5, 4.5) / np.pi) ** 2
    expected = FIRST * np.sqrt([1.25, 1.5, 2]) * [1, propped, propped]
    assert_allclose([found["frequencies"][0] for found in results.dynamics], expected, rtol=1e-4)
    assert results["moment"][-1] == approx(solve(**model)["moment"][-1], 3e-4)


def test_a_sliding_hinge():
    hinges = {"h": {"member": "span", "end": "start", "release": "uz"}}
    supports = {"wall": {"at": "A", "fix": ["ux", "uz", "ry"]}, "roller": {"at": "B", "fix": "uz"}}
    assert_allclose(hertz(hinges=hinges, supports=supports), FIRST * (N - 0.5) ** 2, rtol=1e-4)


def test_open_cracks_soften_it_and_plastic_hinges_unload():
    parts = [RECTANGLE, {"shape": "bar", "material": "steel", "area": 0.002, "z": -0.2}]
    moments = {end: {"type": "force", "at": end, "my": sign * 0.1} for end, sign in (("A", 1), ("B", -1))}
    materials = {"m": ELASTIC | {"tensile_strength": 0}, "steel": STEEL | {"unit_weight": WEIGHT}}
    supports = {"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "B", "fix": "uz"}}
    found = hertz(1, materials=materials, sections={"s": {"parts": parts}}, loads=moments, analysis=PLAIN)
    steel = 0.002 * 200_000 / E
    x = brentq(lambda x: 0.4 * x**2 / 2 - steel * (0.45 - x), 0, 0.45)
    assert found[0] == approx(FIRST * np.sqrt((0.4 * x**3 / 3 + steel * (0.45 - x) ** 2) / I), 5e-3)
    supports = {"wall": {"at": "A", "fix": ["ux", "uz", "ry"]}, "roller": supports["roller"]}
    yielded = span(
        sections={"s": general("m", A, I) | {"plastic_moment": 0.05}},
        supports=supports,
        loads={"g": {"type": "self-weight"}},
        dynamics={"modes": 1},
    )
    assert yielded.info["plastic_hinges"] and yielded.dynamics[0]["frequencies"][0] == approx(1.56219 * FIRST, 1e-4)


def test_a_bedding():
    members = {"span": {"nodes": ["A", "B"], "section": "s", "foundation": {"material": "m", "z": 1e-4}}}
    assert_allclose(hertz(members=members), np.sqrt(FIRST**2 * N**4 + 1e-4 * E / MASS / (2 * np.pi) ** 2), 1e-4)


def test_a_sagging_cable_follows_irvine():
    force = 2.0
    ends = {"ends": {"at": ["A", "B"], "fix": ["ux", "uz"]}}
    members = {"span": {"nodes": ["A", "B"], "section": "s", "type": "cable", "force": force, "divisions": 60}}
    found = hertz(members=members, supports=ends, loads={"g": {"type": "self-weight"}}, analysis={"geometry": "large"})
    stretching = (WEIGHT * A * L / force) ** 2 * E * A / force
    symmetric = brentq(lambda x: np.tan(x / 2) - x / 2 + 4 * (x / 2) ** 3 / stretching, 3.1416, 6)
    assert_allclose(found[:2], np.array([symmetric / np.pi, 2]) * np.sqrt(force / MASS) / (2 * L), rtol=2e-3)


def test_a_weight_on_a_taut_wire_and_on_a_slack_one():
    def wire(pull):
        return hertz(
            materials={"m": STEEL},
            nodes={"A": [0, 0, 0], "M": [L / 2, 0, 0], "B": [L, 0, 0]},
            members={"span": {"nodes": ["A", "M", "B"], "section": "s", "type": "truss"}},
            loads={"p": {"type": "force", "at": "B", "fx": pull}},
            masses={"bob": {"at": "M", "weight": 0.01}},
        )

    assert_allclose(2 * np.pi * wire(20), np.sqrt(np.array([4 * 20, 2 * 200_000 * A]) / L * G / 0.01), rtol=1e-5)
    with pytest.raises(fecreep.ModelError, match="'M'.* has mass but no stiffness in uz"):
        wire(0)


def test_loads_as_mass_while_they_stand():
    results = span(
        loads={"crowd": {"type": "line", "on": "span", "qz": -6 * WEIGHT * A}},
        stages=[{"name": "empty", "time": 0}, {"name": "full", "time": 1, "add": "crowd"}],
        dynamics={"times": [0, 1], "modes": 1, "mass_loads": {"crowd": 0.5}},
    )
    assert_allclose([found["frequencies"][0] for found in results.dynamics], [FIRST, FIRST / 2], rtol=1e-4)


def test_a_strip_of_shells_with_an_offset_is_a_beam():
    def strip(offset):
        return solve(
            materials={"m": ELASTIC | {"poisson": 0}},
            sections={"s": {"material": "m", "thickness": 0.1}},
            nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 1, 0], "D": [0, 1, 0]},
            shells={"strip": {"corners": list("ABCD"), "divisions": [40, 2], "section": "s", "offset": offset}},
            supports={"wall": {"at": {"x": 0}, "fix": ALL}},
            dynamics={"modes": 2},
        ).dynamics[0]["frequencies"]

    beam = np.array([1.87510, 4.69409]) ** 2 / (2 * np.pi * L**2) * np.sqrt(E * 0.1**2 / 12 * G / WEIGHT)
    assert_allclose([strip(0), strip(2.0)], [beam, beam], rtol=3e-3)


def test_every_copy_of_a_repeated_frequency_is_found():
    stiffness = np.repeat(np.arange(1.0, 61), 5)
    values, _ = lowest(lambda loads: loads / stiffness, eye_array(300).tocsr(), 12)
    assert_allclose(values, stiffness[:12])


@pytest.mark.parametrize("least", [0.5, 4.5, 7.999, 8.001, 100])
def test_separate_problems_give_the_least_values_of_all(least):
    """The second has one soft mode among very stiff ones, so it seems the stiffer. The third has no mass."""
    first = np.arange(1.0, 301)
    second = np.append(1e6 + np.arange(299), least)
    unit = eye_array(300).tocsr()
    problems = [(lambda loads: loads / first, unit), (lambda loads: loads / second, unit), (np.copy, 0 * unit)]
    assert_allclose([mode[0] for mode in lowest_among(problems, 8)], np.sort(np.append(first, second))[:8])


@pytest.mark.parametrize("thickness", [0.02, 0.5])
def test_a_level_plate_vibrates_like_a_tilted_one(thickness):
    """Only the level one falls into bending and stretching. The modes of the thick one are of both kinds."""

    def plate(turn):
        corners = Rotation.from_rotvec(turn).apply([[0, 0, 0], [4, 0, 0], [4, 2, 0], [0, 2, 0]])
        return solve(
            materials={"m": ELASTIC},
            sections={"s": {"material": "m", "thickness": thickness}},
            nodes=dict(zip("ABCD", corners.tolist(), strict=True)),
            shells={"plate": {"corners": list("ABCD"), "divisions": [32, 16], "section": "s"}},
            supports={"wall": {"at": {"x": 0}, "fix": ALL}},
            dynamics={"modes": 6},
        ).dynamics[0]

    level = plate([0, 0, 0])
    tilted = plate([0.7, 0, 0])
    assert_allclose(level["frequencies"], tilted["frequencies"], rtol=1e-6)
    assert (level["mass_shares"][:, 1].max() > 0.3) == (thickness == 0.5)


def test_coarse_cells_and_weightless_parts_are_told():
    results = solve(
        materials={"m": ELASTIC, "light": STEEL},
        sections={"s": {"layers": [{"material": name, "thickness": 0.1} for name in ("m", "light")]}},
        nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, L, 0], "D": [0, L, 0]},
        shells={"slab": {"corners": list("ABCD"), "divisions": [4, 4], "section": "s"}},
        supports={"rim": {"at": [{"x": [0, L]}, {"y": [0, L]}], "fix": ALL}},
        dynamics={"modes": 3},
    )
    light, coarse = results.info["warnings"]
    assert light.startswith("materials.light: it has no unit_weight") and coarse.startswith("shells.slab: from mode 1")


def test_the_command(tmp_path, capsys):
    def call(*options, **more):
        path = tmp_path / "span.toml"
        path.write_text(tomli_w.dumps({"units": UNITS} | tables(analysis={"end": 5}, probes={"sag": SAG}, **more)))
        return main(["modes", str(path), *options]), *capsys.readouterr()

    status, out, _ = call("--json", "--time", "1 week", "--modes", "2", "-o", str(tmp_path / "span.h5"))
    assert status == 0 and json.loads(out)["time"] == 7 and json.loads(out)["frequencies"][1] == approx(4 * FIRST, 1e-4)
    assert fecreep.open(tmp_path / "span.h5").dynamics[0]["frequencies"][0] == approx(FIRST, 1e-4)
    assert f"{FIRST:.5g}" in call()[1]
    status, _, err = call(materials={"m": STEEL})
    assert status == 2 and "has no mass" in err
    status, _, err = call(loads={"p": {"type": "force", "at": "B", "fx": -2 * EULER}})
    assert status == 3 and "buckles" in err
    assert call("--modes", "0")[0] == call("--time", "-1")[0] == 2


@pytest.mark.parametrize("bonded", [True, False])
def test_prestress_does_not_soften_a_slab(bonded):
    steel = STEEL | {"unit_weight": 0.08}
    area = 1e-3
    thickness = 0.2
    tendon = {"material": "steel", "area": area, "shells": "strip", "profile": [[0, 0.5, 0], [L, 0.5, 0]]}
    results = solve(
        materials={"m": ELASTIC | {"poisson": 0}, "steel": steel},
        sections={"s": {"material": "m", "thickness": thickness}},
        nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 1, 0], "D": [0, 1, 0]},
        shells={"strip": {"corners": list("ABCD"), "divisions": [20, 2], "section": "s"}},
        supports={"ends": {"at": {"x": [0, L]}, "fix": ["uy", "uz"]}, "pin": {"at": {"x": 0, "y": 0.5}, "fix": "ux"}},
        tendons={"t": tendon | {"method": "post-tensioned", "force": 1, "bonded": bonded}},
        dynamics={"modes": 1},
    )
    mass = (WEIGHT * thickness + 0.08 * area) / G
    assert results.dynamics[0]["frequencies"][0] == approx(
        np.pi / 2 / L**2 * np.sqrt(E * thickness**3 / 12 / mass), 4e-3
    )


def test_the_nodes_added_for_modes_are_neither_selected_nor_joined():
    """Two beams cross at their middles, and all four ends are held by their height."""
    nodes = {"A": [0, 0, 0], "B": [L, 0, 0], "C": [L / 2, -L / 2, 0], "D": [L / 2, L / 2, 0]}
    results = span(
        nodes=nodes,
        members={"span": {"nodes": ["A", "B"], "section": "s"}, "cross": {"nodes": ["C", "D"], "section": "s"}},
        supports={"ends": {"at": {"z": 0}, "fix": ALL}},
        analysis={"plane": None},
        dynamics={"modes": 4},
    )
    assert_allclose(results.dynamics[0]["frequencies"], FIRST * (4.73004 / np.pi) ** 2, rtol=1e-4)
    assert len(results._stored.context.mesh.select([fecreep.Coordinates(z=0)], "")) == 4


def test_ribs_bring_their_mass_and_stiffness():
    rib = {"shape": "general", "material": "m", "A": 0.02, "Iy": 1e-4, "z": -0.2}
    results = solve(
        materials={"m": ELASTIC | {"poisson": 0}},
        sections={"s": {"layers": [{"material": "m", "thickness": 0.1}, {"spacing": 0.5, "rib": rib}]}},
        nodes={"A": [0, 0, 0], "B": [2 * L, 0, 0], "C": [2 * L, 1, 0], "D": [0, 1, 0]},
        shells={"strip": {"corners": list("ABCD"), "divisions": [30, 1], "section": "s"}},
        supports={"wall": {"at": {"x": 0}, "fix": ALL}},
        dynamics={"modes": 1},
    )
    inertia = 0.1**3 / 12 + 2e-4 + 0.1 * 0.04 / 0.14 * 0.2**2
    exact = 1.8751**2 / (8 * np.pi * L**2) * np.sqrt(E * inertia * G / (0.14 * WEIGHT))
    assert results.dynamics[0]["frequencies"][0] == approx(exact, 2e-3)
