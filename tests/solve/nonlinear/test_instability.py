"""Loss of stability is found when it happens, and only then."""

import json

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import fecreep
from benchmarks.verification._models import general, grid, solve, solve_shell
from fecreep.cli.main import main
from fecreep.model.reading import read
from fecreep.solve.nonlinear.failure import StepFailure
from fecreep.solve.nonlinear.incrementation import IncrementalSolver
from fecreep.structure.structure import Structure
from tests.support.building import (
    ALL,
    ALPHA,
    CREEPING,
    IY,
    MATERIALS,
    PHI,
    SIMPLE,
    SLENDER,
    TAU,
    E,
    L,
    beam,
    close,
    force,
    inside,
    moved,
    plate,
    stage,
)  # fmt: skip

GEOMETRIES = ["second-order", "large"]
EULER = np.pi**2 * E * IY / L**2
PINNED = {"a": {"at": "A", "fix": ["ux", "uz"]}, "b": {"at": "B", "fix": ["uz"]}}
MULTIPLES = [1.01, 1.1, 1.5, 2, 3.3, 7, 20, 100]


def strut(material, history, geometry="second-order", end=100, member=None, **tables):
    """A perfect strut, whose load is `history` times Euler's."""
    whole = {
        "materials": {"m": material},
        "loads": {"P": force("B", fx=-EULER, history=history)},
        "analysis": {"plane": "xz", "geometry": geometry, "end": end},
        "probes": {"N": inside("N", 0.5)},
    }
    return beam(SLENDER | {"A": 1e5}, PINNED, member, **whole | tables)


@pytest.fixture
def saved(tmp_path):
    """Stands for `fecreep.run`, and gives the model's file."""

    def save(model, **_):
        (tmp_path / "model.toml").write_text(read(model).text, "utf-8")
        return str(tmp_path / "model.toml")

    return save


def carried(results):
    return float(results.info["instability"].split("under ")[1].split("%")[0]) / 100


FALLING = {"law": "extended-maxwell", "E": E, "flow": [[0, 0], [100, 1]], "delayed": [[0, 0], [100, 0.5]]}


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize(
    ("material", "history", "time"),
    [(MATERIALS["m"], [[0, 0], [100, 2.5]], 40), (CREEPING, [[0, 0], [100, 2.5]], 40), (FALLING, [[0, 0.8]], 50)],
)
def test_a_perfect_strut_bifurcates_at_its_instantaneous_load(material, history, time, geometry, saved, tmp_path):
    assert main(["run", strut(material, history, geometry, by=saved), "-o", str(tmp_path / "out.h5")]) == 3
    results = fecreep.open(tmp_path / "out.h5")
    assert results.status == "unstable" and results.times[-1] == results.info["end_time"] == pytest.approx(time, 3e-4)
    close(results.instability_mode[:, 2], np.sin(np.pi * results.mesh("points")[:, 0] / L), 1e-4)
    close(results.field("member_force")[..., 0], results["N"][-1])


def test_one_element_buckles_between_its_nodes():
    held = {"a": {"at": "A", "fix": ALL}, "b": {"at": "B", "fix": ALL[1:]}}
    hinges = {end: {"member": "beam", "end": end, "release": ["ry"]} for end in ("start", "end")}
    results = beam(
        SLENDER, held, {"divisions": 1}, hinges=hinges, loads={"P": force("B", fx=-EULER, history=[[0, 0], [2, 2]])},
        analysis={"plane": "xz", "geometry": "second-order", "end": 2},
    )  # fmt: skip
    assert "between the nodes of 'beam'" in results.info["instability"]
    close(results.times[-1], 1, 1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("share", [0.97, 1.03, 2])
def test_a_perfect_strut_above_its_long_term_load_is_warned_of(share, geometry):
    results = strut(CREEPING, [[0, share / (1 + PHI)]], geometry, end=TAU * (4 if share == 2 else 400))
    assert results.status == "complete" and results.instability_mode is None
    assert any("long-term buckling load" in warning for warning in results.info["warnings"]) == (share > 1)


def test_the_long_term_load_is_checked_however_short_the_steps_are():
    for share, warned in ((0.97, False), (1.03, True)):
        load = share / (1 - PHI * np.expm1(-2))
        analysis = {"plane": "xz", "geometry": "second-order", "end": 2 * TAU, "times": list(range(0, 100, 5))}
        assert bool(strut(CREEPING, [[0, load]], analysis=analysis).info["warnings"]) == warned


def test_heat_buckles_a_held_strut():
    heat = {"type": "temperature", "on": "beam", "change": 4 * EULER / (E * 0.3 * ALPHA)}
    ends = {"ends": {"at": ["A", "B"], "fix": ["ux", "uz"]}}
    results = beam(supports=ends, loads={"T": heat}, analysis={"plane": "xz", "geometry": "second-order"})
    close(carried(results), 0.25, 1e-3)


def test_a_beam_buckles_sideways_in_a_run():
    plank = SLENDER | {"Iy": 1e3}
    critical = np.pi / L * E * np.sqrt(0.008 * 0.011 / 2.5)
    forks = SIMPLE | {"fork": {"at": "B", "fix": ["rx"]}}
    for geometry in GEOMETRIES:
        loads = {"a": force("A", my=2 * critical), "b": force("B", my=-2 * critical)}
        close(carried(beam(plank, forks, loads=loads, analysis={"geometry": geometry})), 0.5, 4e-3)


@pytest.mark.parametrize("multiple", [1.2, 30])
def test_loads_that_follow_buckle_at_their_share_of_a_jump(multiple):
    """A tube under pressure, at 3 D / R³."""
    a, b, cells = grid(12, 1, "quadrilaterals")
    points = np.c_[np.cos(a * np.pi / 2), np.sin(a * np.pi / 2), 0.1 * b]
    results = solve_shell(
        points, cells, 12, 0, 0.01, {"uy rz": a == 0, "ux rz": a == 1, "uz rx ry": a >= 0}, {},
        loads={"p": {"type": "pressure", "on": "shell", "p": -3e-6 * multiple}}, analysis={"geometry": "large"},
    )  # fmt: skip
    close(carried(results) * multiple, 1, 0.01)


def test_instability_in_the_first_stage_leaves_a_readable_file(saved, tmp_path, capsys):
    output = str(tmp_path / "out.h5")
    assert main(["run", strut(CREEPING, [[0, 2]], by=saved), "-o", output]) == 3
    assert main(["info", output]) == 0 and "stability is lost at time 0" in capsys.readouterr().out
    assert main(["table", output]) == 0 and capsys.readouterr().out == "time,stage,N\n"
    results = fecreep.open(output)
    assert np.abs(results.instability_mode[:, 2]).max() == pytest.approx(1)
    for ask in (lambda: results.at(0), lambda: results.field("displacement")):
        with pytest.raises(fecreep.ModelError):
            ask()


def test_instability_in_a_later_stage_or_jump_keeps_what_came_before():
    staged = {"loads": {"P": force("B", fx=-0.2 * EULER), "Q": force("B", fx=-1.6 * EULER)}}
    staged["stages"] = [stage(0), stage(10, ["Q"])]
    for results in (strut(CREEPING, None, **staged), strut(CREEPING, [[10, 0.2], [10, 1.8]])):
        close([results.times[-1], carried(results), results["N"][-1] / EULER], [10, 0.5, -0.2], 1e-3, scale=1)
        close(results.field("member_force")[..., 0], -0.2 * EULER)


BARS = {"nodes": list("ABC"), "section": "s", "type": "truss"}


def truss(load, geometry, material=MATERIALS["m"], tables=None, **analysis):
    """Von Mises's, with a rise of 1/20 of each bar's span."""
    held = {"members": {"bars": BARS}, "supports": {"ends": {"at": ["A", "C"], "fix": ["ux", "uz"]}}}
    return solve(
        materials={"m": material},
        sections={"s": {"shape": "general", "material": "m", "A": 1}},
        nodes={"A": [-1, 0, 0], "B": [0, 0, 0.05], "C": [1, 0, 0]},
        loads={"P": force("B", fz=-load)},
        analysis={"plane": "xz", "geometry": geometry} | analysis,
        probes={"w": {"quantity": "uz", "at": "B"}},
        **tables or held,
    )


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("multiple", [0.9, 1.1, 3, 100])
def test_a_truss_with_a_cable_as_its_tie_never_lands_on_the_far_branch(geometry, multiple):
    """The tie is as stiff as the bars, which halves the load at which they snap."""
    members = {"bars": BARS, "tie": {"nodes": ["A", "C"], "section": "s", "type": "cable"}}
    supports = {"a": {"at": "A", "fix": ["ux", "uz"]}, "c": {"at": "C", "fix": ["uz"]}}
    results = truss(multiple * TRUSS_SNAP / 2, geometry, tables={"members": members, "supports": supports})
    assert results.status == "complete" if multiple < 1 else carried(results) * multiple == pytest.approx(1, 0.01)


def truss_load(height):
    return 2 * E * height * (1 / np.hypot(1, height) - 1 / np.hypot(1, 0.05))


TRUSS_SNAP = -minimize_scalar(lambda z: -truss_load(z), bounds=(0, 0.05)).fun


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_truss_never_lands_on_the_far_branch(geometry):
    assert truss(0.99 * TRUSS_SNAP, geometry).status == "complete"
    for multiple in np.geomspace(1.01, 100, 12):
        results = truss(multiple * TRUSS_SNAP, geometry)
        assert results.status == "unstable", multiple
        close(carried(results) * multiple, 1, 5e-3 + 5e-5 * multiple)


@pytest.mark.parametrize("steps", [None, 3])
def test_creep_never_carries_a_truss_to_the_far_branch(steps):
    results = truss(0.7 * TRUSS_SNAP, "large", CREEPING, end=1e4, steps=steps)
    assert results.status == "unstable"
    close(results["w"][-1], -0.05 * (1 - 0.7 ** (1 / 3) / 3**0.5), 0.02)


def arch(load, geometry):
    """A pinned sine arch with a rise of three radii of gyration snaps at q L⁴ / (π⁴ EI r) = 3 + 2 (5/12)^1.5 · 2."""
    x = np.linspace(0, 1, 17)
    gyration = 0.002
    nodes = {str(k): [a, 0, 3 * gyration * np.sin(np.pi * a)] for k, a in enumerate(x)}
    q = load * (3 + 4 * (5 / 12) ** 1.5) * np.pi**4 * E * gyration**3
    return solve(
        materials=MATERIALS, sections={"s": general("m", 1, gyration**2)}, nodes=nodes,
        members={"arch": {"nodes": list(nodes), "section": "s", "divisions": 1}},
        supports={"ends": {"at": ["0", "16"], "fix": ["ux", "uz"]}},
        loads={f"P{k}": force(str(k), fz=-q * np.sin(np.pi * x[k]) / 16) for k in range(1, 16)},
        analysis={"plane": "xz", "geometry": geometry},
    )  # fmt: skip


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_an_arch_never_lands_on_the_far_branch(geometry):
    assert arch(0.98, geometry).status == "complete"
    for multiple in MULTIPLES:
        results = arch(multiple, geometry)
        assert results.status == "unstable", multiple
        close(carried(results) * multiple, 1, 0.01)


def cap(load, geometry, **more):
    """A quarter of the hinged panel of Sabir and Lock (1972) under a central force. It snaps at about 2.2 kN."""
    a, b, cells = grid(4, 4, "quadrilaterals")
    points = np.c_[2540 * np.sin(0.1 * a), 254 * b, 2540 * np.cos(0.1 * a)]
    fixed = {"ux uy uz": a == 1, "ux ry rz": a == 0, "uy rx rz": b == 0}
    return solve_shell(
        points, cells, 3102.75, 0.3, 12.7, fixed, {"crown": a + b == 0},
        loads={"P": force("crown", fz=-load / 4, **more)}, analysis={"geometry": geometry, "end": len(more)},
    )  # fmt: skip


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_cap_never_lands_on_the_far_branch(geometry):
    snap = 3000 * cap(3000, geometry, history=[[0, 0], [1, 1]]).times[-1]
    close(snap, 2220, 0.03)
    for multiple in MULTIPLES:
        results = cap(multiple * snap, geometry)
        assert results.status == "unstable", multiple
        close(carried(results) * multiple, 1, 0.01)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_stiffening_membrane_is_stable(geometry):
    """A square foil with held edges sags by 0.722 a (q a / E t)^⅓, where a is half its side (Hencky, for ν = 0.3)."""
    results = plate(
        2, 2, [8, 8], {"material": "steel", "thickness": 1e-3},
        supports={"edges": {"at": [{"x": [0, 2]}, {"y": [0, 2]}], "fix": ALL[:3]}},
        loads={"p": {"type": "pressure", "on": "plate", "p": 0.005}}, analysis={"geometry": geometry},
    )  # fmt: skip
    assert results.status == "complete"
    close(moved(results, [1, 1, 0])[2], 0.722 * (0.005 / 200) ** (1 / 3), 0.03)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_slender_strut_may_expand_and_shrink_freely(geometry):
    shrinking = CREEPING | {"shrinkage": {"final": -1e-3, "tau": 10}}
    heat = {"type": "temperature", "on": "beam", "change": 100, "history": [[0, 1], [50, 2]]}
    results = beam(
        general("m", 1, 1e-7), SIMPLE, materials={"m": shrinking}, loads={"T": heat},
        analysis={"geometry": geometry, "end": 200},
    )  # fmt: skip
    assert (results.status, results.info["warnings"]) == ("complete", [])
    close(moved(results, "B")[0], 1e-3 * L, 1e-6)


def test_a_cut_step_keeps_its_creep(monkeypatch):
    solve_step = IncrementalSolver.solve_step
    calls = []

    def failing(self, *arguments, **keys):
        solve_step(self, *arguments, **keys)
        calls.append(not keys["divisible"])
        if calls[-1] and len(calls) % 4 == 0:
            raise StepFailure(False)

    monkeypatch.setattr(IncrementalSolver, "solve_step", failing)
    probes = {"w": {"quantity": "uz", "at": {"x": L / 2}}}
    results = strut(CREEPING, [[0, 0.25]], member={"bow": {"z": 1e-3}}, probes=probes)
    assert results.info["rejected_steps"] > 5
    close(results["w"] / (1e-3 * (1 - 8e-4)), 3 - (3 - 1 / 3) * np.exp(-results.times / (3 * TAU)), 2e-4)


def test_mere_failure_to_converge_is_no_instability(monkeypatch, saved, tmp_path, capsys):
    residual = Structure.residual
    noise = np.random.default_rng(0)

    def rough(self, configuration):
        disturbance = (self._step.end > 10) * self.dofs.project(noise.normal(size=self.dofs.shape))
        self.last_residual = residual(self, configuration) + disturbance
        return self.last_residual

    monkeypatch.setattr(Structure, "residual", rough)
    assert main(["run", strut(CREEPING, [[0, 0.2]], by=saved), "-o", str(tmp_path / "out.h5")]) == 1
    message = capsys.readouterr().err
    assert "does not converge at " in message and "Try " in message
    results = fecreep.open(tmp_path / "out.h5")
    assert results.status == "failed" and results.times[-1] == pytest.approx(10, 1e-3)


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("load", [{"fx": -1}, {"fx": 1}, {"fz": -1}])
@pytest.mark.parametrize("fixed", [["uz"], ["ux"]])
def test_a_mechanism_is_a_fault_of_the_model(geometry, load, fixed, saved, capsys):
    model = beam(
        supports={"ends": {"at": ["A", "B"], "fix": fixed}}, loads={"P": force("B", **load)},
        analysis={"plane": "xz", "geometry": geometry}, by=saved,
    )  # fmt: skip
    assert main(["run", model, "-o", model + ".h5"]) == 2
    assert "mechanism" in capsys.readouterr().err


@pytest.mark.parametrize("geometry", ["linear", *GEOMETRIES])
def test_the_buckling_command(geometry, saved, tmp_path, capsys):
    model = strut(CREEPING, [[0, 0.1], [100, 0.3]], geometry, by=saved)
    output = str(tmp_path / "out.h5")
    assert main(["buckling", model, "--time", "50", "--modes", "2", "--json", "-o", output]) == 0
    printed = json.loads(capsys.readouterr().out)
    results = fecreep.open(output)
    exact = np.array([5, 20]) * (1 + (np.pi * np.array([1, 2]) / 8) ** 4 / 720 * (geometry != "large"))  # 8 cubics
    close(printed["factors"], exact, 1e-4)
    close(printed["long_term_factors"], exact / (1 - PHI * np.expm1(-50 / TAU)), 1e-4)
    assert list(results.buckling["factors"]) == printed["factors"] and results.buckling["horizon"] == 100
    close(results.buckling["modes"][0, :, 2], np.sin(np.pi * results.mesh("points")[:, 0] / L), 1e-5)
    assert main(["buckling", model]) == 0 and " 10 " in capsys.readouterr().out
    for wrong in (["--time", "-1"], ["--time", "5", "--horizon", "2"], ["--modes", "0"], ["--time", "3 m"]):
        assert main(["buckling", model, *wrong]) == 2


def test_buckling_without_compression_and_after_the_loss_of_stability(saved, capsys):
    assert main(["buckling", strut(CREEPING, [[0, -1]], by=saved)]) == 0
    assert "no rise of the loads" in capsys.readouterr().err
    assert main(["buckling", strut(CREEPING, [[0, 1.5]], by=saved)]) == 3


def test_a_column_buckles_under_its_own_weight():
    """Greenhill's q L³ / EI = 7.8373."""
    found = beam(
        member={"divisions": 32}, nodes={"A": [0, 0, 0], "B": [0, 0, L]}, loads={"g": {"type": "self-weight"}},
        analysis={"plane": "xz"}, by=lambda model, **_: fecreep.buckling(model),
    )  # fmt: skip
    close(found.factors[0], 7.8373 * E * IY / (L**3 * 0.025 * 0.3), 1e-3)
