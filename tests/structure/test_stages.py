"""What stages add and remove, against the force method."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.verification._models import ALL, solve
from tests.support.building import (
    CANTILEVER,
    CLAMPED,
    CREEPING,
    ELASTIC,
    GAMMA,
    IY,
    PHI,
    SIMPLE,
    SLENDER,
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
    node,
    plate,
    reaction,
    rectangle,
    section_probes,
    stage,
)

Q = 0.02
F = 0.1
EI = E * IY
W = GAMMA * A
WEIGHT = {"g": {"type": "self-weight"}}
UNIFORM = {"q": {"type": "line", "on": "beam", "qz": -Q}}
SOFT = SLENDER | {"material": "creeping"}
PROP = CANTILEVER | {"prop": {"at": "B", "fix": ["uz"]}}
AT_PROP = {"R": {"quantity": "fz", "at": "B"}, "w": {"quantity": "uz", "at": "B"}}


@pytest.mark.parametrize("placement", ["drawn", "tangent"])
def test_new_member_is_free_of_stress_and_moves_nothing(placement):
    results = line(
        2, supports=CANTILEVER, loads={"P": force("B", fz=-F, fy=F, mx=F)}, probes=section_probes(0, "BC"),
        stages=[stage(0), stage(5, ["BC"], placement=placement)],
    )  # fmt: skip
    old = moved(results, "B", 0)
    close(moved(results, "B"), old)
    rigid = old + np.append(np.cross(old[3:], [L, 0, 0]), [0, 0, 0])
    close(moved(results, "C"), rigid * (placement == "tangent"), scale=old.max())
    close(last(results), 0, scale=F)
    assert np.isnan(results["My"][0]) and np.isnan(moved(results, "C", 0)).all()


@pytest.mark.parametrize("placement", ["drawn", "tangent"])
def test_precamber_of_a_cantilever_built_in_two_segments(placement):
    results = line(2, supports=CANTILEVER, loads=WEIGHT, stages=[stage(0), stage(0, ["BC"], placement=placement)])
    whole = 2 * W * L**4 / EI
    first = (1 / 8 + 1 / 6) * W * L**4 / EI
    camber, setting_out = (field[node(results, "C"), 2] for field in results.precamber())
    close([camber, setting_out], [whole - first * (placement == "drawn"), whole - first])


def test_a_new_stay_does_not_bend_the_segment_that_it_comes_with():
    members = {name: {"nodes": list(name), "section": "s"} for name in ("AB", "BC")}
    results = line(
        2, nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [2 * L, 0, 0], "T": [0, 0, L]},
        members=members | {name: {"nodes": list(name), "section": "s", "type": "truss"} for name in ("AT", "TC")},
        supports={"ends": {"at": ["A", "T"], "fix": ALL}}, loads={"P": force("B", fz=-F)},
        stages=[stage(0), stage(1, ["BC", "TC"], placement="tangent")],
    )  # fmt: skip
    close(moved(results, "C")[2], -F * L**3 / EI * (1 / 3 + 1 / 2))


def test_closure_between_two_deflected_cantilevers():
    members = {name: {"nodes": list(name), "section": "s", "divisions": 4} for name in ("AB", "BC", "CD")}
    results = line(
        3, members=members, supports={"ends": {"at": ["A", "D"], "fix": ALL}}, loads={"P": force(["B", "C"], fz=-F)},
        stages=[stage(0), stage(1, ["BC"], placement="tangent")], probes=section_probes(0.4, "BC"),
    )  # fmt: skip
    close(last(results), 0, scale=F)
    close(moved(results, [1.5 * L, 0, 0])[2], -F * L**3 / EI * (1 / 3 + 1 / 8))  # the parabola between the tangents


def test_shell_continues_a_deformed_shell():
    nodes = {f"{side}{k}": [2 * k, y, 0] for k in range(3) for side, y in (("A", 0), ("B", 1))}
    shells = {
        f"s{k}": {"corners": [f"A{k}", f"A{k + 1}", f"B{k + 1}", f"B{k}"], "divisions": [2, 2], "section": "s"}
        for k in range(2)
    }
    stages = [stage(0), stage(1, ["s1"], placement="tangent"), stage(2, ["P"]), stage(3, remove=["s1", "P"])]
    results = solve(
        materials={"m": ELASTIC | {"poisson": 0}}, sections={"s": {"material": "m", "thickness": 0.2}}, nodes=nodes,
        shells=shells, supports={"root": {"at": {"x": 0}, "fix": ALL}}, stages=stages,
        loads={name: {"type": "line", "at": {"x": x}, "qz": -1e-3} for name, x in (("first", 2), ("P", 4))},
        probes={"M": {"quantity": "Mxx", "shell": "s1", "at": {"x": 3, "y": 0.5}}},
    )  # fmt: skip
    old = moved(results, "A1", 0)
    close(moved(results, "A2", 1), old - 2 * old[4] * np.eye(6)[2])
    close([results.at(t)["M"] for t in range(4)], [np.nan, 0, -1e-3, np.nan], 1e-3)
    close(moved(results, "A1"), old)


def test_added_support_holds_its_node_and_attracts_load_by_creep():
    results = beam(
        SOFT, PROP, loads=UNIFORM, stages=[stage(0), stage(30, ["prop"])], analysis={"end": 400}, probes=AT_PROP
    )
    later = np.maximum(results.times - 30, 0)
    close(results["R"], 3 * Q * L / 8 * np.exp(-30 / TAU) * (1 - fading(later)), 1e-4, 3 * Q * L / 8)
    close(results["w"], -Q * L**4 / (8 * EI) * growth(np.minimum(results.times, 30)))


def test_removed_support_hands_over_its_force():
    results = beam(SOFT, PROP, loads=UNIFORM, stages=[stage(0), stage(30, remove=["prop"])], analysis={"end": 100})
    close(moved(results, "B")[2], -Q * L**4 / (8 * EI) * growth(70), 1e-6)
    close(reaction(results, "B", 30, before=True)[2], 3 * Q * L / 8)


def test_spring_is_added_without_force_each_time():
    spring = {"spring": {"at": "B", "stiffness": {"uz": 3 * EI / L**3}}}
    stages = [stage(0), stage(1, ["spring"]), stage(2, ["P"]), stage(3, remove=["spring"]), stage(4, ["spring"])]
    results = beam(
        SLENDER, CANTILEVER | spring, loads={"P": force("B", fz=-F), "first": force("B", fz=-F)}, probes=AT_PROP,
        stages=[*stages, stage(5, remove=["P"])],
    )  # fmt: skip
    close([results.at(t)["R"] / F for t in range(6)], [0, 0, 0.5, 0, 0, -0.5])


def test_jacked_support_and_its_removal():
    lift = {"lift": {"type": "displacement", "at": "B", "uz": 0.01}}
    stages = [stage(0), stage(1, ["prop", "lift"]), stage(2, remove=["lift"]), stage(3, ["lift"])]
    results = beam(
        SLENDER, PROP, loads=UNIFORM | lift, probes=AT_PROP, stages=[*stages, stage(4, remove=["prop", "lift"])]
    )
    close([results.at(t)["w"] + Q * L**4 / (8 * EI) for t in range(5)], [0, 0.01, 0, 0.01, 0])
    close(results.at(1)["R"], 0.03 * EI / L**3)


def test_hinge_added_under_load_then_locked():
    results = beam(
        SLENDER, CLAMPED, hinges={"h": {"member": "beam", "end": "end", "release": ["ry"]}}, loads=UNIFORM,
        stages=[stage(0), stage(1, ["h"]), stage(2, remove=["h"]), stage(3, remove=["q"])],
        probes={"start": inside("My", 0), "end": inside("My", 1)},
    )  # fmt: skip
    moments = [list(results.at(t).values()) for t in range(4)]
    close(moments, Q * L**2 / 24 * np.array([[-2, -2], [-3, 0], [-3, 0], [-1, 2]]))


def test_removed_member_hands_over_its_force_and_returns_free():
    stay = {"nodes": ["B", "C"], "section": "stay", "type": "truss"}
    results = beam(
        sections={"s": SLENDER, "stay": {"shape": "general", "material": "m", "A": 3 * IY / L**2}},
        nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 0, L]}, loads={"P": force("B", fz=-F)},
        members={"beam": {"nodes": ["A", "B"], "section": "s"}, "stay": stay},
        supports=CANTILEVER | {"top": {"at": "C", "fix": ["uz"]}}, probes={"N": inside("N", 0.5, "stay")},
        stages=[stage(0, ["stay"]), stage(1, remove=["stay"]), stage(2, ["stay"]), stage(3, remove=["P"])],
    )  # fmt: skip
    close([results.at(t)["N"] / F for t in range(4)], [0.5, np.nan, 0, -0.5])
    close([moved(results, "B", t)[2] for t in range(4)], -F * L**3 / (6 * EI) * np.array([1, 2, 2, 1]))


GIRDER = {"parts": [rectangle(0.3, 0.6, name="web"), rectangle(1.5, 0.2, name="deck", y=0.1, z=0.4)]}


def test_part_is_added_free_of_stress_with_its_weight():
    section = {"parts": [rectangle(0.3, 0.6, name="web"), rectangle(1.5, 0.2, name="deck", z=0.4)]}
    probes = {"bottom": inside("stress", 0.5, z=-0.3), "top": inside("stress", 0.5, z=0.5)}
    probes["strain"] = inside("strain", 0.5, z=0.5)
    results = beam(section, SIMPLE, loads=WEIGHT, stages=[stage(0), stage(1, ["beam.deck"])], probes=probes)
    web = 0.3 * 0.6**3 / 12
    centre = 0.25
    whole = web + 0.18 * centre**2 + 1.5 * 0.2**3 / 12 + 0.3 * (0.4 - centre) ** 2
    first, second = GAMMA * np.array([0.18, 0.3]) * L**2 / 8
    top = -second * (0.5 - centre) / whole
    close(last(results) * [1, 1, E], [first * 0.3 / web + second * (0.3 + centre) / whole, top, top])
    assert np.isnan(results["top"][0])


SKEW = {"P": force("B", fx=F, fy=F / 10, fz=-F / 5, mx=F / 3), "more": force("B", fy=-F / 7, fz=F / 9, mx=F)}
ADDED = [stage(0), stage(1, ["beam.deck"]), stage(2, ["more"])]


def test_adding_a_part_under_shear_and_torque_moves_nothing():
    results = beam(GIRDER, loads=SKEW, stages=ADDED, probes=section_probes(0.2, part="deck"))
    close(moved(results, "B", 1), moved(results, "B", 0))
    close(list(results.at(1).values()), 0, scale=F)
    close(moved(results, "B", 2) - moved(results, "B", 1), moved(beam(GIRDER, loads={"P": SKEW["more"]}), "B"))


INEXACT = pytest.mark.xfail(
    reason="a part has one history of shear and torsion, though its share of them has changed",
    raises=AssertionError,
    strict=True,
)

JOINED_UNLOADED = [stage(0), stage(1, ["beam.deck"]), stage(2, ["P", "more"])]


@pytest.mark.parametrize("stages", [[stage(0)], JOINED_UNLOADED, pytest.param(ADDED, marks=INEXACT)])
def test_removing_a_part_leaves_the_rest_as_if_it_had_been_alone(stages):
    results = beam(GIRDER, loads=SKEW, stages=[*stages, stage(3, remove=["beam.deck"])])
    close(moved(results, "B"), moved(beam(rectangle(0.3, 0.6), loads=SKEW), "B"), 1e-3)


@pytest.mark.parametrize(("stages", "warned"), [([stage(0)], False), (JOINED_UNLOADED, False), (ADDED, True)])
def test_removing_a_part_that_joined_a_loaded_beam_is_warned_of(stages, warned):
    results = beam(GIRDER, loads=SKEW, stages=[*stages, stage(3, remove=["beam.deck"])])
    assert any("'beam' loses a part" in warning for warning in results.info["warnings"]) == warned


def test_weightless_part_that_comes_and_goes_at_once_leaves_the_creep_as_it_was():
    loads = {"P": force("B", fy=F / 10, fz=-F / 5, mx=F / 3)}
    stages = [stage(0), stage(20, ["beam.deck"]), stage(20, remove=["beam.deck"])]
    results = beam(GIRDER, materials={"m": CREEPING}, loads=loads, stages=stages, analysis={"end": 90})
    close(moved(results, "B"), moved(results, "B", 0) * growth(90), 1e-6)


@pytest.mark.parametrize("kind", ["beam", "shell"])
def test_young_part_shrinks_only_once_it_is_added(kind):
    """Two concretes of different ages side by side, by Dischinger's differential equation."""
    final = -4e-4
    cast = 40
    added = 47
    load = -1.0
    concrete = {
        "law": "dischinger",
        "E": E,
        "phi": PHI,
        "tau": TAU,
        "poisson": 0,
        "shrinkage": {"final": final, "tau": 90},
    }
    tables = {
        "materials": {"m": concrete},
        "stages": [stage(10), stage(added, [f"{kind}.young"])],
        "analysis": {"end": 900},
    }
    if kind == "beam":
        parts = [SLENDER | {"A": 0.2}, SLENDER | {"A": 0.1, "name": "young", "cast": cast}]
        probes = {"stress": inside("stress", 0.5, part="young")}
        results = beam({"parts": parts}, loads={"P": force("B", fx=load)}, probes=probes, **tables)
    else:
        layers = [{"material": "m", "thickness": 0.2}, {"material": "m", "thickness": 0.1, "z": 0.15}]
        layers[1] |= {"name": "young", "cast": cast}
        tables["stages"][1] = stage(added, ["plate.young"])
        supports = {"flat": {"at": {"z": 0}, "fix": ALL[2:]}, "root": {"at": {"x": 0}, "fix": ["ux"]}}
        results = plate(
            1, 1, [1, 1], {"layers": layers}, supports=supports | {"pin": {"at": "A", "fix": ["uy"]}},
            loads={"P": {"type": "line", "at": {"x": 1}, "qx": load}}, **tables,
            probes={"stress": {"quantity": "stress", "shell": "plate", "at": "C", "part": "young", "component": "xx"}},
        )  # fmt: skip

    def rate(t, young):
        ages = np.array([t, t - cast])
        stresses = np.array([(load - 0.1 * young[0]) / 0.2, young[0]])
        free = stresses * PHI / TAU * np.exp(-ages / TAU) + E * final / 90 * np.exp(-ages / 90)
        return [(free[0] - free[1]) / 1.5]

    rows = ~np.isnan(results["stress"])
    exact = solve_ivp(rate, (added, 900), [0], t_eval=results.times[rows], rtol=1e-9, atol=1e-12).y[0]
    close(results["stress"][rows], exact, 1e-4, load / 0.2)


def test_concrete_does_not_shrink_before_it_dries():
    results = beam(
        materials={"m": ELASTIC | {"shrinkage": [[14, 0], [114, -3e-4]]}}, member={"cast": 20}, stages=[stage(25)],
        analysis={"end": 200, "times": [30, 84]}, probes={"u": {"quantity": "ux", "at": "B"}},
    )  # fmt: skip
    close(results["u"], L * np.interp(results.times, [34, 134], [0, -3e-4]))


def test_stages_at_one_time_follow_in_order():
    loads = {"P": force("B", fz=-F)}
    before = beam(SLENDER, PROP, loads=loads, probes=AT_PROP, stages=[stage(0), stage(1, ["prop"]), stage(1, ["P"])])
    after = beam(SLENDER, PROP, loads=loads, probes=AT_PROP, stages=[stage(0), stage(1, ["P"]), stage(1, ["prop"])])
    close([before["R"][-1], after["R"][-1]], [F, 0])


def test_bedded_member_added_and_removed():
    ground = {"foundation": {"material": "m", "z": 0.002}}
    members = {"AB": {"nodes": ["A", "B"], "section": "s"}, "BC": {"nodes": ["B", "C"], "section": "s"} | ground}
    results = line(
        2, members=members, supports=CANTILEVER, loads={"P": force("B", fz=-F)}, probes={"M": inside("My", 0.2, "BC")},
        stages=[stage(0), stage(1, ["BC"], placement="tangent"), stage(2, remove=["P"]), stage(3, remove=["BC"])],
    )  # fmt: skip
    close(moved(results, "B", 1), moved(results, "B", 0))
    close(results.at(1)["M"], 0, scale=F)
    close(moved(results, "B"), 0, scale=0.01)


def test_truss_joint_that_later_gets_a_beam():
    members = {
        "AB": {"nodes": ["A", "B"], "section": "s", "type": "truss"},
        "BC": {"nodes": ["B", "C"], "section": "s"},
    }
    results = line(
        2, members=members, supports={"ends": {"at": ["A", "C"], "fix": ALL}},
        loads={"pull": force("B", fx=F), "P": force("B", fz=-F)}, stages=[stage(0), stage(1, ["BC", "P"])],
    )  # fmt: skip
    close(moved(results, "B"), [F * L / (E * A), 0, -F * L**3 / (3 * EI), 0, -F * L**2 / (2 * EI), 0])


@pytest.mark.parametrize("analysis", [{}, {"plane": "xz"}])
def test_new_panel_of_a_truss_continues_the_old_one(analysis):
    results = line(
        1,
        nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 0, 3], "D": [2 * L, 0, 0]},
        members={
            name: {"nodes": list(name), "section": "s", "type": "truss"} for name in ("AB", "AC", "BC", "BD", "CD")
        },
        supports={"pin": {"at": "A", "fix": ["ux", "uz"]}, "jack": {"at": "B", "fix": ["uz"]}},
        loads={"u": {"type": "displacement", "at": "B", "uz": 0.01}},
        stages=[stage(0), stage(1, ["BD", "CD"], placement="tangent")],
        analysis=analysis,
    )
    close(moved(results, "D")[:3], [0, 0, 0.02], 1e-6)
