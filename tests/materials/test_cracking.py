"""Cracking, against closed forms and the hand method of EN 1992-1-1."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import fecreep
from benchmarks.verification._cracked import END, ES, PHI, SPAN, STRENGTH, E, Rectangle, materials, simple_beam
from benchmarks.verification._models import ALL, UNITS, bar
from fecreep.core.step import Step
from fecreep.model.reading import read
from fecreep.solve.stepping.plan import Plan
from fecreep.structure.structure import Structure
from tests.support.building import beam, close, force, inside, last, plate, rectangle, stage

BEAM = Rectangle(0.3, 0.5, 0.45, 0.01)
SLAB = Rectangle(1.0, 0.2, 0.17, 0.008)
AC = 0.09 - 0.0012
AS = 0.0012
TIE = {
    "parts": [
        rectangle(0.3, 0.3, "concrete", name="body"),
        {"name": "bars", "shape": "bar", "material": "steel", "area": AS},
    ]
}
WHOLE = E * AC + ES * AS
BARE = ES * AS
CRACKS = STRENGTH / E * WHOLE
CODE = {"law": "ec2-2004", "fck": 30, "humidity": 60, "notional_size": 0.2, "cement": "N", "shrinkage": False}


def tie_strain(pull, beta=1.0):
    zeta = max(1 - beta * (CRACKS / pull) ** 2, 0)
    return pull * (zeta / BARE + (1 - zeta) / WHOLE)


def tie(loads, kind="truss", concrete=None, held=("A",), **tables):
    probes = {"u": {"quantity": "ux", "at": "B"}, "N": inside("N", 0.5)}
    probes |= {name: inside(name, 0.5, part="body") for name in ("cracking", "crack_strain")}
    whole = {
        "materials": concrete or materials(),
        "nodes": {"A": [0, 0, 0], "B": [1, 0, 0]},
        "probes": probes | {"steel": inside("stress", 0.5, part="bars")},
    }
    supports = {"root": {"at": "A", "fix": ALL}, "ends": {"at": list(held), "fix": ["ux"]}}
    return beam(TIE, supports, {"type": kind, "divisions": 1}, loads=loads, **whole | tables)


def in_turn(*forces, component="fx"):
    """Loads and stages that bring the force at B to these values, one after another, in no time."""
    changes = np.diff(forces, prepend=0)
    loads = {f"P{k}": force("B", **{component: change}) for k, change in enumerate(changes)}
    return {"loads": loads, "stages": [stage(0, [name]) for name in loads]}


@pytest.mark.parametrize("kind", ["truss", "beam"])
def test_a_tie_opens_closes_and_remembers(kind):
    pulls = CRACKS * np.array([0.99, 1.2, 2, 0.5, -3, 1, 3])
    results = tie(kind=kind, **in_turn(*pulls))
    secant = tie_strain(2 * CRACKS) / (2 * CRACKS)
    expected = [*map(tie_strain, pulls[:3]), secant * pulls[3], pulls[4] / WHOLE, secant * pulls[5]]
    assert results["u"] == approx([*expected, tie_strain(pulls[6])], rel=1e-5)
    assert results["steel"] == approx(ES * results["u"])
    assert results["cracking"] == approx([0, 1 - 1 / 1.44, 0.75, 0.75, 0.75, 0.75, 8 / 9], abs=1e-5)
    assert (results["crack_strain"] > 1e-12).tolist() == [False, True, True, True, False, True, True]
    assert np.nanmax(results.field("part_cracking")) == approx(8 / 9, abs=1e-5)


def test_a_pulled_tie_never_loses_force():
    strains = np.geomspace(0.5, 20, 12) * STRENGTH / E
    loads = {f"u{k}": {"type": "displacement", "at": "B", "ux": u} for k, u in enumerate(np.diff(strains, prepend=0))}
    results = tie(loads, held="AB", stages=[stage(0, [name]) for name in loads])
    expected = [brentq(lambda pull, u=u: tie_strain(pull) - u, 1e-6, 10) for u in strains]
    assert results["N"] == approx(expected, rel=1e-5) and (np.diff(results["N"]) > 0).all()


def test_tension_stiffening_fades_to_half():
    results = tie({"P": force("B", fx=2 * CRACKS)}, concrete=materials(phi=0), analysis={"end": 400, "times": [20]})
    assert results["u"] == approx([tie_strain(2 * CRACKS, (1 + np.exp(-t / 20)) / 2) for t in results.times], rel=1e-5)


def test_a_crack_that_was_open_for_long_closes_at_no_strain():
    loads = {"P": force("B", fx=1.0), "back": force("B", fx=-2.0)}
    results = tie(loads, concrete=materials(strength=0), stages=[stage(0, ["P"]), stage(1000, ["back"])])
    assert results["u"][[0, -2, -1]] == approx([1 / BARE, 1 / BARE, -1 / WHOLE], rel=1e-3)


@pytest.mark.parametrize("given", [True, 2.0])
def test_the_strength_of_code_concrete_grows(given):
    strength = (0.3 * 30 ** (2 / 3) if given is True else given) * np.exp(0.25 * (1 - np.sqrt(28 / 7)))
    modulus = 22_000 * 3.8**0.3 * np.exp(0.25 * (1 - np.sqrt(28 / 7))) ** 0.3
    concrete = materials() | {"concrete": CODE | {"tensile_strength": given}}
    pulls = np.array([0.9999, 1.0001]) * strength * (AC + AS * ES / modulus)
    results = tie(in_turn(*pulls)["loads"], concrete=concrete, stages=[stage(7, ["P0"]), stage(7, ["P1"])])
    assert (results["cracking"] > 0).tolist() == [False, True]


def test_restrained_shrinkage_cracks_a_tie():
    """The bars are not strained, so the cracks take what the concrete shrinks, less its elastic strain."""
    results = tie({}, concrete=materials(-4e-4, phi=0), held="AB", analysis={"end": END, "tolerance": 1e-3})
    assert results["N"].max() < 1.1 * STRENGTH * AC and results["N"][-1] > 0.5 * STRENGTH * AC
    assert results["crack_strain"][-1] == approx(4e-4 - results["N"][-1] / (E * AC), rel=1e-5)
    assert results.info["steps"] < 120


def bent(section, moment, strength=STRENGTH, **tables):
    whole = {
        "materials": materials(strength=strength),
        "nodes": {"A": [0, 0, 0], "B": [1, 0, 0]},
        "loads": {"M": force("B", my=-moment)},
        "probes": {"turn": {"quantity": "ry", "at": "B"}},
    }
    return beam(section, member={"divisions": 1}, **whole | tables)


def test_without_tension_the_section_is_fully_cracked():
    results = bent(BEAM.beam_section(), 0.1, 0, analysis={"end": END, "plane": "xz"})
    expected = [0.1 / (modulus * BEAM.state(modulus, cracked=True)[1]) for modulus in (E, E / (1 + PHI))]
    assert -results["turn"][[0, -1]] == approx(expected, rel=2e-3)


def post_tensioned(z, bars=(), **tables):
    """The curvature of a strip of 1 by 0.2 without tension, under a straight tendon of the force 0.4."""
    parts = [
        rectangle(1, 0.2, "concrete"),
        *({"shape": "bar", "material": "steel", "area": 5e-4, "z": z} for z in bars),
    ]
    tendon = {"material": "steel", "area": 3e-4, "force": 0.4, "method": "post-tensioned", "members": "beam"}
    results = beam(
        {"parts": parts}, materials=materials(strength=0), nodes={"A": [0, 0, 0], "B": [4, 0, 0]},
        tendons={"t": tendon | {"profile": [[0, 0, z], [4, 0, z]]}}, probes={"r": {"quantity": "ry", "at": "B"}},
        **tables,
    )  # fmt: skip
    return -results["r"][-1] / 4


@pytest.mark.parametrize(("analysis", "error"), [({}, 1e-2), ({"plane": "xz"}, 3e-3)])  # of 12 fibres deep, and of 24
def test_prestress_without_tension(analysis, error):
    """The held element has forces but no strains, so at first mere rounding opens and closes its cracks."""
    rigidity = E * 0.2**3 / 12 + (ES - E) * 1e-3 * 0.07**2
    for z in (0.01, 0.02, 0.03):
        assert post_tensioned(z, (-0.07, 0.07), analysis=analysis) == approx(0.4 * z / rigidity, rel=1e-6)
    # Outside the kern the stress is a triangle, with the tendon at a third of its depth.
    assert post_tensioned(0.05, analysis=analysis) == approx(2 * 0.4 / (E * 0.15**2), rel=error)


@pytest.mark.parametrize("ratio", [0.002, 0.01, 0.03])
def test_curvature_follows_the_interpolation(ratio):
    section = Rectangle(0.3, 0.5, 0.45, ratio)
    moments = section.cracking_moment * np.array([0.99, 1.1, 1.5, 2, 4])
    ours = -bent(section.beam_section(), 0, **in_turn(*-moments, component="my"))["turn"]
    assert (np.abs(ours / section.curvature(moments, sustained=False) - 1) < [1e-6, 0.1, 0.05, 0.05, 0.01]).all()


def bent_plain(strength):
    ramp = force("B", my=-2 * STRENGTH * 0.3 * 0.5**2 / 6) | {"history": [[0, 0], [1, 1]]}
    analysis = {"end": 1, "plane": "xz", "tolerance": 1e-2}
    return bent(rectangle(0.3, 0.5, "concrete"), 0, strength, loads={"M": ramp}, analysis=analysis)


def test_plain_concrete_without_tension_ends_the_run():
    results = bent_plain(0)
    assert (results.status, results.info["limit"]) == ("limit", "cracked through") and results.times[-1] < 0.01
    assert "'concrete' of the member 'beam'" in results.info["failure"]


def test_plain_concrete_gets_no_further_than_its_cracking_moment():
    place = "(member 'beam'|node 'B')"  # rounding decides which iteration gives up first
    with pytest.raises(fecreep.AnalysisError, match=rf"at time 0\.(49|50).* {place}.* cracked through"):
        bent_plain(STRENGTH)


def test_plain_concrete_that_is_overloaded_at_once_ends_the_run():
    results = bar(materials()["concrete"], {"P": force("B", fx=1.1 * STRENGTH)}, end=10)
    assert (results.status, results.info["limit"], results.times[-1]) == ("limit", "cracked through", 0)


def test_a_continuous_beam_converges_with_its_mesh():
    def clamped(divisions):
        bars = BEAM.beam_section()["parts"][1]
        section = {"parts": [*BEAM.beam_section()["parts"], bars | {"name": "top", "z": 0.2}]}
        supports = {"root": {"at": "A", "fix": ALL}, "middle": {"at": "B", "fix": ["ry"]}}
        results = beam(
            section,
            supports,
            {"divisions": divisions},
            materials=materials(),
            nodes={"A": [0, 0, 0], "B": [SPAN / 2, 0, 0]},
            loads={"q": {"type": "line", "on": "beam", "qz": -36 * BEAM.cracking_moment / SPAN**2}},
            analysis={"plane": "xz", "shear_deformation": False},
            probes={"w": {"quantity": "uz", "at": "B"}, "M": inside("My", 0)},
        )
        return last(results)

    coarse, middle, fine = (clamped(divisions) for divisions in (8, 32, 128))
    assert np.abs(coarse / fine - 1).max() < 0.02 and np.abs(middle / fine - 1).max() < 2e-3


def test_the_time_error_is_under_control():
    rough, fine = (
        simple_beam(BEAM, 2 * BEAM.cracking_moment, -4e-4, 3, end=300, times=[10, 100], tolerance=tolerance)
        for tolerance in (1e-3, 1e-5)
    )
    close(*([results.at(time)["w"] for time in (10, 100, 300)] for results in (rough, fine)), 1e-3)
    assert rough.info["steps"] < 50


def test_a_later_part_starts_uncracked():
    """A jacket on a cracked tie takes its full share of a further pull."""
    section = {"parts": [*TIE["parts"], rectangle(0.3, 0.1, "concrete", name="jacket", z=0.2)]}
    results = beam(
        section,
        member={"type": "truss"},
        materials=materials(),
        loads={"P": force("B", fx=2 * CRACKS), "less": force("B", fx=-0.05), "more": force("B", fx=0.05)},
        stages=[stage(0, ["P"]), stage(0, ["less"]), stage(0, ["beam.jacket", "more"])],
        probes={"jacket": inside("N", 0.5, part="jacket"), "zeta": inside("cracking", 0.5, part="jacket")},
    )
    assert last(results) == approx([0.05 * E * 0.03 / (E * 0.03 + 2 * CRACKS / tie_strain(2 * CRACKS)), 0], abs=1e-7)


def test_a_cracked_column_in_second_order():
    """Without tension, against the column's own equation with the curvatures of the cracked rectangle."""
    from scipy.integrate import solve_ivp

    press = 0.5
    arm = 0.12
    length = 5.0
    results = beam(
        rectangle(0.3, 0.5, "concrete"),
        materials=materials(strength=0),
        nodes={"A": [0, 0, 0], "B": [length, 0, 0]},
        loads={"P": force("B", fx=-press, my=-press * arm)},
        analysis={"plane": "xz", "geometry": "second-order", "shear_deformation": False},
        probes={"w": {"quantity": "uz", "at": "B"}},
    )

    def tip(w):
        def slopes(x, y):
            return [y[1], 2 * press / (9 * E * 0.3 * (0.25 - arm - w + y[0]) ** 2)]

        return solve_ivp(slopes, (0, length), [0, 0], rtol=1e-9, atol=1e-12).y[0, -1] - w

    assert results["w"][-1] == approx(brentq(tip, 0, 0.02), rel=3e-3)


def panel(mx, my, angles=(0, np.pi / 2), strength=STRENGTH, poisson=0.0, **tables):
    """A square of unit size under uniform moments. The probes are its curvatures, and ζ."""
    loads = {"Mx": force({"x": 1}, my=-mx / 2), "My": force({"y": 1}, mx=my / 2)}
    supports = {
        "x": {"at": {"x": 0}, "fix": ["ux", "ry", "rz"]},
        "y": {"at": {"y": 0}, "fix": ["uy", "rx", "rz"]},
        "corner": {"at": "A", "fix": ["uz"]},
    }
    probes = {"x": {"quantity": "ry", "at": "C"}, "y": {"quantity": "rx", "at": "C"}}
    probes["zeta"] = {"quantity": "cracking", "shell": "plate", "at": "C", "part": "body"}
    whole = {"materials": materials(strength=strength, poisson=poisson), "loads": loads, "probes": probes}
    return plate(1, 1, [1, 1], SLAB.shell_section(angles), supports=supports, **whole | tables)


@pytest.mark.parametrize("levels", [(2, 0.9), (0.9, 2), (3, 1.5), (2, 2)])
def test_the_two_directions_of_a_slab_crack_on_their_own(levels):
    moments = SLAB.cracking_moment * np.array(levels)
    results = panel(*moments)
    assert last(results)[:2] * [-1, 1] == approx(SLAB.curvature(moments, sustained=False), rel=0.05)
    # The stress behind ζ lies between those of the sections whose bars do and do not displace concrete.
    solid = Rectangle(1.0, 0.2, 0.17, SLAB.ratio * ES / (ES - E))
    assert SLAB.cracking_moment < moments.max() * (1 - last(results)[2]) ** 0.5 < solid.cracking_moment
    assert np.nanmax(results.field("layer_cracking")) == approx(last(results)[2], rel=1e-5)


def test_a_slab_without_tension():
    results = panel(0.03, 0.02, strength=0, analysis={"end": END, "tolerance": 1e-3})
    for row, modulus in ((0, E), (-1, E / (1 + PHI))):
        expected = np.array([0.03, 0.02]) / (modulus * SLAB.state(modulus, cracked=True)[1])
        assert [-results["x"][row], results["y"][row]] == approx(expected, rel=0.02)


def test_an_uncracked_slab_is_linear():
    moments = SLAB.cracking_moment * np.array([0.6, -0.3])
    analysis = {"end": 500}
    ours = panel(*moments, poisson=0.2, analysis=analysis)
    probes = {"x": {"quantity": "ry", "at": "C"}, "y": {"quantity": "rx", "at": "C"}}
    close(last(ours)[:2], last(panel(*moments, strength=False, poisson=0.2, analysis=analysis, probes=probes)), 1e-5)


def test_the_axes_of_a_shell_do_not_matter():
    moments = SLAB.cracking_moment * np.array([2.5, 1.3])
    turn = 0.5
    shell = {"corners": list("ABCD"), "divisions": [1, 1], "section": "s", "x_axis": [np.cos(turn), np.sin(turn), 0]}
    turned = panel(*moments, (-turn, np.pi / 2 - turn), poisson=0.2, shells={"plate": shell})
    close(last(turned), last(panel(*moments, poisson=0.2)), 1e-5)


def test_reused_factors_agree_with_fresh_ones(monkeypatch):
    from fecreep.solve.linear.solver import LinearSolver

    def deflections():
        edges = {"at": [{"x": [0, 5]}, {"y": [0, 4]}], "fix": ["uz"]}
        supports = {"edges": edges, "A": {"at": "A", "fix": ["ux", "uy"]}, "B": {"at": "B", "fix": ["uy"]}}
        return plate(
            5,
            4,
            [6, 6],
            SLAB.shell_section((0, np.pi / 2)),
            materials=materials(),
            supports=supports,
            loads={"q": {"type": "surface", "on": "plate", "qz": -0.025}},
            analysis={"end": 100, "steps": 4},
            probes={"w": {"quantity": "uz", "at": {"x": 2.5, "y": 2}}},
        )

    reused = deflections()
    solve = LinearSolver.solve
    monkeypatch.setattr(LinearSolver, "solve", lambda self, k, *more: (self.factorise(k), solve(self, k, *more))[1])
    fresh = deflections()
    close(reused["w"], fresh["w"], 1e-4)
    assert reused.status == "complete" and fresh.info["factorisations"] > reused.info["factorisations"]


def sections(shell):
    """The parts of one element or cell at the start of a step, and a function from strains to forces and tangent."""
    tables = {
        "units": UNITS,
        "materials": materials(),
        "sections": {"s": SLAB.shell_section((0, np.pi / 2)) if shell else BEAM.beam_section()},
        "nodes": {"A": [0, 0, 0], "B": [1, 0, 0]} | ({"C": [1, 1, 0], "D": [0, 1, 0]} if shell else {}),
        "supports": {"root": {"at": "A", "fix": ALL}},
        "analysis": {"end": 10, "geometry": "second-order"},  # or a shell's steel would follow its nodes
    }
    if shell:
        tables["shells"] = {"plate": {"corners": list("ABCD"), "divisions": [1, 1], "section": "s"}}
    else:
        tables["members"] = {"beam": {"nodes": ["A", "B"], "section": "s", "divisions": 1}}
    plan = Plan(read(fecreep.Model(**tables)).model)
    structure = Structure(plan.context, plan.actions)
    structure.restage(plan.timeline.changes[0], 10)
    parts = structure.integrators[0]
    size = 6 if shell else 3
    parts.begin(Step(0, 0), None)

    def respond(strains):
        parts.increments[:, :size] = strains
        parts.strain()
        forces = np.zeros_like(parts.strains)
        tangents = np.zeros((*parts.strains.shape, parts.strains.shape[1]))
        parts.forces(forces)
        parts.tangents(tangents)
        return forces[0, :size], tangents[0, :size, :size]

    return parts, respond


STRAINS = {False: np.array([3e-4, 2e-3, 4e-4]), True: np.array([4e-4, 1e-4, 1e-4, 8e-3, 3e-3, 2e-3])}


def differences(respond, strains):
    return np.array([respond(strains + d)[0] - respond(strains - d)[0] for d in 1e-9 * np.eye(len(strains))]).T / 2e-9


@pytest.mark.parametrize("shell", [False, True])
def test_the_tangent_of_cracks_that_do_not_grow(shell):
    parts, respond = sections(shell)
    respond(STRAINS[shell])
    parts.commit()
    parts.begin(Step(0, 1e-3), None)
    strains = -STRAINS[shell] * np.linspace(0.5, 0.7, len(STRAINS[shell]))
    close(respond(strains)[1], differences(respond, strains), 1e-6)


@pytest.mark.parametrize("shell", [False, True])
def test_the_tangent_of_growing_cracks_is_definite_and_near_the_true_one(shell):
    """Newton's method with it reduces the error by the largest distance of these eigenvalues from 1."""
    for scale in (0.3, 1, 4):
        _, respond = sections(shell)
        tangent = respond(scale * STRAINS[shell])[1]
        close(tangent, tangent.T, 1e-12)
        assert np.linalg.eigvalsh(tangent).min() > 0
        ratios = np.linalg.eigvals(np.linalg.solve(tangent, differences(respond, scale * STRAINS[shell])))
        assert np.abs(ratios - 1).max() < (0.2 if shell else 0.02)


@pytest.mark.parametrize(
    ("material", "message"),
    [
        ({"law": "elastic", "E": E, "tensile_strength": True}, "has none of its own"),
        ({"law": "elastic", "E": E, "tensile_strength": -1}, "not negative"),
        ({"law": "norton", "E": E, "B": 1e-9, "n": 3, "tensile_strength": 1}, "only a linear law"),
        (CODE | {"nonlinear_creep": True}, "not known"),
    ],
)
def test_refusals(material, message):
    with pytest.raises(fecreep.ModelError, match=message):
        bar(material, {}, start=28, end=28)


def test_refusals_in_shells():
    both = CODE | {"law": "mc2010", "cement": "42.5 N", "tensile_strength": True, "nonlinear_creep": True}
    with pytest.raises(fecreep.ModelError, match="both tensile_strength and nonlinear_creep"):
        panel(0.01, 0.01, materials=materials() | {"concrete": both}, stages=[stage(28)])
    with pytest.raises(fecreep.ModelError, match="its reinforcement"):
        panel(0.01, 0.01, materials=materials() | {"steel": materials()["concrete"]})
