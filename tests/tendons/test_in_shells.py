"""Tendons in shells against statics, closed forms and the tendons of beams."""

from importlib.resources import files

import numpy as np
import pytest

import fecreep
from benchmarks.verification._models import ALL, grid, solve, solve_shell
from tests.support.building import (
    ALPHA,
    CREEPING,
    ES,
    GAMMA,
    MATERIALS,
    NU,
    STEEL,
    E,
    close,
    last,
    plate,
    rectangle,
    resultant,
    stage,
)

P = 0.4
AP = 3e-4
T = 0.2
TENDON = {"material": "steel", "area": AP, "force": P, "method": "post-tensioned", "shells": "plate"}
ROOT = {"root": {"at": {"x": 0}, "fix": ALL}}
NO_POISSON = MATERIALS | {"m": MATERIALS["m"] | {"poisson": 0}}
FORCE = {"P": {"quantity": "force", "tendon": "t", "position": 0.5}}


def straight(z=0.0, y=0.5, length=4, **keys):
    return TENDON | {"profile": [[0, y, z], [length, y, z]]} | keys


def strip(tendon, section=None, shell=None, divisions=8, **tables):
    """A cantilever 4 long and 1 wide."""
    whole = {"materials": NO_POISSON, "supports": ROOT, "tendons": {"t": tendon}, "probes": FORCE}
    return plate(4, 1, [divisions, 1], section, shell, **whole | tables)


def test_a_straight_tendon_acts_by_its_anchors_alone_on_any_mesh():
    x, y, cells = grid(6, 5, "mixed", distortion=0.25)
    ends = np.array([[0, 0.2, 0.03], [1, 0.8, -0.05]])
    pull = P * (ends[1] - ends[0]) / np.linalg.norm(ends[1] - ends[0])
    y = np.where(x % 1 == 0, np.round(y * 5) / 5, y)
    loads = {}
    for sign, (at_x, at_y, z) in zip((1, -1), ends, strict=True):
        sizes = sign * np.append(pull, np.cross([0, 0, z], pull))
        loads[f"{sign}"] = {"type": "force", "at": {"x": at_x, "y": at_y}}
        loads[f"{sign}"] |= dict(zip(("fx", "fy", "fz", "mx", "my", "mz"), sizes, strict=True))
    common = np.c_[x, y, 0 * x], cells, E, NU, T, {" ".join(ALL): y == 0}, {}
    tendons = {"t": TENDON | {"shells": "shell", "profile": ends.tolist()}}
    inside = solve_shell(*common, materials=MATERIALS, tendons=tendons)
    close(inside.field("displacement"), solve_shell(*common, loads=loads).field("displacement"))
    close(resultant(inside), 0, scale=P)


@pytest.mark.parametrize("geometry", ["linear", "second-order", "large"])
def test_a_pretensioned_tendon_shortens_with_the_concrete_which_alone_gives_the_shell_forces(geometry):
    probes = FORCE | {name: {"quantity": name, "shell": "plate", "at": {"x": 2, "y": 0}} for name in ("Nxx", "Mxx")}
    tendon = straight(z=0.25, method="pretensioned")
    results = strip(tendon, shell={"offset": 0.3}, probes=probes, analysis={"geometry": geometry})
    force = P / (1 + ES * AP / E * (1 / T + 12 * 0.05**2 / T**3))
    close(last(results) / [force, -force, -0.05 * force], 1, 1e-4 if geometry == "large" else 1e-7)


def test_a_tendon_along_the_edges_of_cells_and_anchored_within_one():
    tendon = straight(y=0.5, length=3.3, method="pretensioned")
    results = plate(4, 1, [4, 2], materials=NO_POISSON, supports=ROOT, tendons={"t": tendon})
    close(results.mesh("tendon_rows/reach"), [[0, 1], [1, 2], [2, 3], [3, 3.3]])
    rows = results.mesh("points")[results.mesh("shell_rows/node"), 0] == 1
    close(results.field("shell_force")[rows, 0] @ [0.25, 0.5, 0.25], -results.field("tendon_force")[0, 2], 1e-3)


def test_a_tendon_that_grazes_the_nodes_of_a_dome_has_a_smooth_force():
    def dome(a, b, radius):
        u = 1.4 * (a - 0.5)
        v = 1.2 * (b - 0.5)
        return radius * np.c_[np.cos(v) * np.sin(u), np.sin(v), np.cos(v) * np.cos(u)]

    a, b, cells = grid(24, 24, "mixed", distortion=0.2)
    profile = dome(np.linspace(0, 1, 21), np.full(21, 0.5), 4.97).tolist()
    tendon = TENDON | {"shells": "shell", "curve": "parabolic", "profile": profile, "method": "pretensioned"}
    fixed = {" ".join(ALL): b % 1 == 0}
    results = solve_shell(dome(a, b, 5), cells, E, NU, T, fixed, {}, materials=MATERIALS, tendons={"t": tendon})
    inner = np.abs(results.mesh("chords/ends")[:, 0, 0]) < 2
    lost = P - results.field("tendon_force")[inner]
    assert 0.7 * np.median(lost) < lost.min() and lost.max() < 1.3 * np.median(lost)


def test_a_tendon_passes_a_drop_panel_and_a_fold_as_it_does_in_beams():
    turn = 0.5
    up = 0.04
    nodes = {"A": [0, 0, 0], "B": [2, 0, 0], "C": [4, 0, 0], "D": [4 + 2 * np.cos(turn), 0, 2 * np.sin(turn)]}
    nodes |= {name.lower(): [x, 1, z] for name, (x, _, z) in nodes.items()}
    pieces = {"AB": (T, 0), "BC": (2 * T, -T / 2), "CD": (T, 0)}
    probes = {name: {"quantity": name, "at": "D"} for name in ("ux", "uz")} | FORCE
    common = {"materials": NO_POISSON, "nodes": nodes, "supports": ROOT, "probes": probes}
    end = np.add(nodes["D"], [-up * np.sin(turn), 0.5, up * np.cos(turn)]).tolist()
    tendon = TENDON | {"method": "pretensioned", "shells": list(pieces)}
    slab = solve(
        sections={name: {"material": "m", "thickness": depth} for name, (depth, _) in pieces.items()},
        shells={
            name: {"corners": [*name, *name[::-1].lower()], "divisions": [8, 1], "section": name, "offset": z}
            for name, (_, z) in pieces.items()
        },
        tendons={"t": tendon | {"profile": [[0, 0.5, up], [4 - up * np.tan(turn / 2), 0.5, up], end]}},
        **common,
    )
    beam = solve(
        sections={name: rectangle(1, depth, z=z) for name, (depth, z) in pieces.items()},
        members={name: {"nodes": list(name), "section": name} for name in pieces},
        tendons={"t": tendon | {"shells": [], "members": list(pieces), "profile": [[0, 0, up], [6, 0, up]]}},
        **common,
    )
    close(last(slab) / last(beam), 1, 1e-4)


def test_friction_counts_the_angle_in_plan_and_the_second_jack_shortens_the_first_tendon():
    bent = TENDON | {"profile": [[0, 0.1, 0], [2, 0.9, 0], [4, 0.1, 0]], "friction": 0.2, "wobble": 0.01, "jack": "end"}
    forces = strip(bent).field("tendon_force")
    close(forces[[0, -1], [0, 2]], P * np.exp([-0.2 * (2 * np.arctan(0.4) + 0.02 * np.hypot(2, 0.8)), 0]), 1e-7)
    stages = [stage(0), stage(0, add=["later"]), stage(0, remove=["later"])]
    results = strip(None, tendons={"t": straight(), "later": straight()}, stages=stages)
    close(results["P"], [P, P - P * ES * AP / (E * T + ES * AP), P])


def test_warming_and_weight_reach_the_steel():
    steel = STEEL | {"thermal_expansion": 1.2 * ALPHA, "unit_weight": 0.078}
    loads = {"sun": {"type": "temperature", "on": "plate", "change": 20, "gradient_z": 100}}
    tables = {"materials": NO_POISSON | {"steel": steel}, "stages": [stage(0), stage(1, add=["sun"])]}
    results = strip(straight(z=0.05), loads=loads, **tables)
    softness = 1 / (ES * AP) + (1 / T + 12 * 0.05**2 / T**3) / E
    close(results["P"][-1], P - 0.2 * ALPHA * 25 / softness)
    results = strip(straight(z=0.05), loads={"sun": {"type": "self-weight"}}, **tables)
    close(resultant(results)[2], 4 * (GAMMA * T + 0.078 * AP))


def test_prestress_does_not_lower_the_buckling_load():
    tables = {"by": lambda model, **_: fecreep.buckling(model), "divisions": 16, "probes": {}}
    push = {"push": {"type": "line", "at": {"x": 4}, "qx": -1}}
    euler = np.pi**2 * E * T**3 / 12 / 8**2
    assert strip(straight(force=2.0, area=2e-3), loads=push, **tables).factors[0] == pytest.approx(euler, rel=3e-3)


def test_a_cracked_strip_is_a_cracked_beam():
    concrete = CREEPING | {"poisson": 0, "tensile_strength": 1}
    tables = {"materials": MATERIALS | {"m": concrete}, "analysis": {"end": 100, "tolerance": 1e-3}}
    tables |= {"probes": FORCE | {"uz": {"quantity": "uz", "at": "B"}}, "stages": [stage(0), stage(0, add=["M"])]}
    moment = {"type": "force", "at": {"x": 4}}
    bars = [{"material": "steel", "area": 5e-4, "z": z} for z in (-0.07, 0.07)]
    layers = {"layers": [{"material": "m", "thickness": T}, *bars]}
    slab = strip(straight(z=0.03), layers, divisions=2, loads={"M": moment | {"my": 0.03}}, **tables)
    beam = solve(
        sections={"s": {"parts": [rectangle(1, T), *(bar | {"shape": "bar"} for bar in bars)]}},
        nodes={"A": [0, 0, 0], "B": [4, 0, 0]},
        members={"beam": {"nodes": ["A", "B"], "section": "s", "divisions": 1}},
        supports=ROOT,
        tendons={"t": straight(z=0.03, y=0, shells=[], members="beam")},
        loads={"M": moment | {"my": 0.06}},
        **tables,
    )
    assert slab.field("layer_cracking")[0] > 0.3
    close(last(slab) / last(beam), 1, 0.01)


def test_tendons_in_a_slab_and_in_its_beam_give_secondary_forces():
    member = {"nodes": ["A", "B"], "section": "beam"}
    inside = {"quantity": "My", "member": "edge", "position": 0.4}
    results = strip(
        None,
        sections={
            "s": {"material": "m", "thickness": T},
            "beam": {"shape": "circle", "material": "m", "diameter": 0.3},
        },
        members={"edge": member},
        materials=MATERIALS | {"m": CREEPING},
        tendons={"t": straight(z=0.05, bonded=False), "u": straight(y=0, shells=[], members="edge", bonded=False)},
        probes={"whole": inside, "secondary": inside | {"prestress": "secondary"}},
        analysis={"end": 100, "tolerance": 1e-3},
    )
    assert abs(results["whole"][-1]) > 0.005
    close(results["secondary"], results["whole"], 1e-3)
    table = results.table("tendon_force")
    assert set(zip(table["tendon"], table["member"], table["shell"], strict=True)) == {
        ("u", "edge", ""),
        ("t", "", "plate"),
    }
    close(results.table("tendon_force", shell="plate")[["y", "z"]], [0.5, 0.05])


LAYERS = {"layers": [{"material": "m", "thickness": 0.1}, {"material": "m", "thickness": 0.1, "name": "top"}]}
BAND = {"count": 3, "spacing": [0, 0.2, 0]}


@pytest.mark.parametrize(
    ("tendon", "tables", "words"),
    [
        (straight(length=4.5), {}, r"it is outside 'plate' at \(4.5, 0.5, 0\)"),
        (straight(length=4000), {}, "it is outside 'plate'"),
        (straight(z=0.12), {}, "leaves the depth of 'plate'"),
        (straight(band=BAND | {"count": 5}), {"probes": {}}, "the tendon 't.4' of the band is outside"),
        (straight(band=BAND), {}, "Name one of them, from 't.1' to 't.3'"),
        (straight(band=BAND | {"count": 10**9}), {}, "more than 2,000"),
        (straight(duct_diameter=0.05), {}, "duct_diameter"),
        (straight(shells=[]), {}, "exactly one of 'members' and 'shells'"),
        (straight(shells="slab"), {}, "there is no shell 'slab'"),
        (straight(curve="parabolic", profile=[[0, 0, 0], [4, 0, 0], [2, 0, 0]]), {}, "not between its neighbours"),
        (
            straight(z=0.05),
            {"section": LAYERS, "stages": [stage(0), stage(1, add=["plate.top"])]},
            "lies in 'plate.top'",
        ),
        (straight(), {"stages": [stage(0), stage(1, add=["plate"])]}, "runs through 'plate', which is not there"),
    ],
)
def test_wrong_tendons_are_refused(tendon, tables, words):
    with pytest.raises(fecreep.ModelError, match=words):
        strip(tendon, **tables)


def test_a_tendon_does_not_cross_an_opening_or_an_open_joint():
    x, y, cells = grid(5, 3, "quadrilaterals")
    tables = {"materials": MATERIALS, "tendons": {"t": straight(length=1, shells="shell")}}
    with pytest.raises(fecreep.ModelError, match=r"outside 'shell' at \(0.5, 0.5, 0\)"):
        solve_shell(np.c_[x, y, 0 * x], cells[:7] + cells[8:], E, NU, T, {" ".join(ALL): x == 0}, {}, **tables)
    x = np.where(x == 0.4, 0.599, np.where(x > 0.5, np.maximum(x, 0.6), x))
    with pytest.raises(fecreep.ModelError, match="share no node|outside 'shell'"):
        solve_shell(np.c_[x, y, 0 * x], cells[:6] + cells[9:], E, NU, T, {" ".join(ALL): y == 0}, {}, **tables)


def test_the_example_holds_its_tendons_in_equilibrium_and_can_be_drawn(tmp_path):
    with pytest.warns(fecreep.ModelWarning, match="tension reaches"):  # at the points that stand for columns
        results = fecreep.run(
            str(files("fecreep") / "examples" / "prestressed-slab.toml"), tmp_path / "a.h5", threads=1
        )
    assert results.status == "complete"
    concrete = results.table("shell_force")
    steel = results.table("tendon_force", tendon="spread")
    cut = concrete[np.isclose(concrete["y"], 3.75)].sort_values("x")
    pulled = steel[np.isclose(steel["y"], 3.75)].groupby("tendon")["force"].mean()
    assert len(pulled) == 40
    close(np.trapezoid(cut["Nyy"], cut["x"]), -pulled.sum(), 2e-3)
    close(resultant(results)[:3], [0, 0, 25.5 * 18 * 7.5], 1e-6)
    assert 0.8 < results["spread_force"][-1] / results["spread_force"][0] < 0.92
    later = results.probe(quantity="force", tendon="banded.6", position=0.5)
    close(np.asarray(later)[-1], results["banded_force"][-1])
    assert len(fecreep.plot(results, what="tendons", tendon="banded").axes) == 12
    fecreep.export(results, tmp_path / "a.vtkhdf")
