"""Tendons against statics, the friction formula and closed forms of their losses."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import fecreep
from benchmarks.verification._laplace import creep_response, standard_solid
from tests.support.building import (
    ALPHA,
    AZ,
    CANTILEVER,
    CLAMPED,
    CREEPING,
    ELASTIC,
    ES,
    GAMMA,
    IY,
    MATERIALS,
    PHI,
    SIMPLE,
    SLENDER,
    STEEL,
    STOCKY,
    TAU,
    A,
    E,
    G,
    J,
    L,
    beam,
    close,
    fading,
    force,
    inside,
    last,
    line,
    moved,
    reaction,
    rectangle,
    resultant,
    section_probes,
    stage,
)

P = 2.0
AP = 0.0015
ECC = -0.2
CAUSES = ("friction", "anchor_set", "elastic", "creep", "shrinkage", "relaxation")
SOFTNESS = (1 / A + ECC**2 / IY) / E  # the concrete's strain at the straight tendon under a unit force in it
STRAIGHT = [[0, 0, ECC], [L, 0, ECC]]
DRAPED = [[0, 0, 0], [L / 2, 0, ECC], [L, 0, 0]]


def tendon(profile=STRAIGHT, method="post-tensioned", members="beam", **more):
    return {
        "material": "steel",
        "area": AP,
        "force": P,
        "members": members,
        "profile": profile,
        "method": method,
    } | more


def along(quantity, position, name="t", **more):
    return {"quantity": quantity, "tendon": name, "position": position} | more


def losses(position, name="t"):
    return {cause: along("loss", position, name, cause=cause) for cause in CAUSES}


def test_pretensioned_tendon_shortens_with_the_concrete():
    probes = {"P": along("force", 0.3), "loss": along("loss", 0.3, cause="elastic"), "stress": along("stress", 0.3)}
    results = beam(supports=SIMPLE, tendons={"t": tendon(method="pretensioned")}, probes=probes)
    left = P / (1 + ES * AP * SOFTNESS)
    close(last(results) * [1, 1, AP], [left, P - left, left])
    close(moved(results, [L / 2, 0, 0])[2], -left * ECC * L**2 / (8 * E * IY))
    close(results.field("member_force"), 0, scale=P)


def test_profile_in_space_acts_on_the_concrete_by_statics():
    profile = np.array([[0, 0.1, 0.05], [3, -0.1, -0.2], [L, 0.05, 0.1]])
    x = 0.83 * L
    probes = section_probes(0.83, prestress="primary")
    probes |= {f"part {name}": probe for name, probe in section_probes(0.83, part="all").items()}
    results = beam(STOCKY | {"name": "all"}, tendons={"t": tendon(profile, curve="parabolic")}, probes=probes)
    curves = [np.polynomial.Polynomial.fit(profile[:, 0], profile[:, k], 2) for k in (1, 2)]

    def forces(x):
        (y, z) = (curve(x) for curve in curves)
        tangent = np.array([1, *(curve.deriv()(x) for curve in curves)])
        tx, ty, tz = P * tangent / np.linalg.norm(tangent)
        return np.array([-tx, ty, tz, z * ty - y * tz, z * tx, y * tx])

    close(last(results)[:6], forces(x))
    close(last(results)[6:], forces(x), 1e-5)
    twist = quad(lambda x: forces(x)[3] / (G * J), 0, L)[0]
    sag = quad(lambda x: forces(x)[4] * (L - x) / (E * IY) - forces(x)[2] / (G * AZ), 0, L)[0]
    close(moved(results, "B")[2:4] / [sag, twist], 1, 1e-6)


@pytest.mark.parametrize("jack", ["start", "end", "both"])
def test_friction(jack):
    mu = 0.2
    wobble = 0.01
    positions = np.array([0, 0.23, 0.5, 0.9, 1])
    tendons = {"t": tendon(DRAPED, curve="parabolic", friction=mu, wobble=wobble, jack=jack)}
    results = beam(supports=SIMPLE, tendons=tendons, probes={str(at): along("force", at) for at in positions})

    def drag(start, end):
        slopes = 4 * ECC / L * (1 - 2 * np.array([start, end]))
        length = quad(lambda u: np.hypot(L, 4 * ECC * (1 - 2 * u)), start, end)[0]
        return mu * (np.ptp(np.arctan(slopes)) + wobble * length)

    drags = np.array([[drag(0, at), drag(at, 1)] for at in positions])
    close(last(results), P * np.exp(-{"start": drags[:, 0], "end": drags[:, 1], "both": drags.min(1)}[jack]), 1e-6)


@pytest.mark.parametrize("jack", ["start", "end", "both"])
@pytest.mark.parametrize("slip", [2e-4, 8e-3])
def test_anchor_set_short_and_long(slip, jack):
    """With wobble alone the force is P e^(-kx), and C e^(kx) as far as the set reaches."""
    k = 0.01
    positions = np.array([0, 0.1, 0.37, 0.5, 0.8, 1])
    tendons = {"t": tendon(friction=0.2, wobble=k / 0.2, jack=jack, anchor_set=slip)}
    probes = {str(at): along("force", at) for at in positions} | losses(0.1)
    results = beam(supports=SIMPLE, tendons=tendons, probes=probes)
    reach = L / 2 if jack == "both" else L

    def lost(x, constant):
        return np.maximum(P * np.exp(-k * x) - constant * np.exp(k * x), 0)

    fine = np.linspace(0, reach, 20_001)
    constant = brentq(lambda c: lost((fine[1:] + fine[:-1]) / 2, c).mean() * reach - slip * ES * AP, 0, P)
    x = L * {"start": positions, "end": 1 - positions, "both": np.minimum(positions, 1 - positions)}[jack]
    close(last(results)[:6], P * np.exp(-k * x) - lost(x, constant), 1e-5)
    close(last(results)[6:], [-P * np.expm1(-k * x[1]), lost(x[1], constant), 0, 0, 0, 0], 1e-5, P)


@pytest.mark.parametrize("jack", ["start", "both"])
def test_anchor_set_without_friction_is_uniform(jack):
    results = beam(supports=SIMPLE, tendons={"t": tendon(anchor_set=0.004, jack=jack)})
    close(results.field("tendon_force"), P - 0.004 * (1 + (jack == "both")) * ES * AP / L)


@pytest.mark.parametrize("second", [["B", "C"], ["C", "B"]])
@pytest.mark.parametrize("first", [["A", "B"], ["B", "A"]])
def test_secondary_moment_of_two_spans_drawn_either_way(first, second):
    """A straight tendon: the pier must undo the camber, which takes 1.5 P e. It fades only as the force does."""
    probes = {share: inside("My", 0.5, "AB", prestress=share) for share in ("primary", "secondary")}
    results = line(
        2, members={"AB": {"nodes": first, "section": "s"}, "BC": {"nodes": second, "section": "s"}},
        supports={"all": {"at": list("ABC"), "fix": ["uz"]}, "pin": {"at": "A", "fix": ["ux"]}},
        tendons={"t": tendon([[0, 0, ECC], [2 * L, 0, ECC]], members=["AB", "BC"])}, analysis={"plane": "xz"},
        loads={"g": {"type": "self-weight"}}, probes=probes | {"all": inside("My", 0.5, "AB")},
    )  # fmt: skip
    close(last(results), [P * ECC, -0.75 * P * ECC, -0.75 * P * ECC + GAMMA * A * L**2 / 16])


def test_reversed_member_changes_nothing():
    profile = np.array([[1, 0, 0.1], [5, 0, -0.2], [9, 0, 0.1], [12, 0, 0.15], [15, 0, -0.1]])
    own = tendon(profile, members=["AB", "BC"], curve="parabolic", friction=0.2, wobble=0.01, anchor_set=0.002)
    found = [
        line(
            2,
            SLENDER | {"material": "creeping"},
            tendons={"t": own},
            analysis={"end": 100},
            members={"AB": {"nodes": list(a), "section": "s"}, "BC": {"nodes": list(b), "section": "s"}},
            supports=CANTILEVER | {"props": {"at": ["B", "C"], "fix": ["uz"]}},
            probes={str(at): along("force", at) for at in (0, 0.21, 0.5, 0.77, 1)}
            | {"R": {"quantity": "fz", "at": "B"}},
        )
        for a, b in (("AB", "BC"), ("BA", "BC"), ("AB", "CB"), ("BA", "CB"))
    ]
    close([last(results) for results in found[1:]], last(found[0]), 1e-6)


def test_kinked_chain_has_friction_at_its_corner():
    nodes = {"A": [0, 0, 0], "B": [L, 0, 0], "C": [L + 4, 3, 0]}
    own = tendon([[0, 0, 0], [L + 5, 0, 0]], members=["AB", "BC"], friction=0.25)
    probes = {"before": along("force", 0.5), "after": along("force", 0.7)}
    results = line(2, nodes=nodes, supports=CANTILEVER, tendons={"t": own}, probes=probes)
    after = P * np.exp(-0.25 * np.arctan(0.75))
    close(last(results), [P, after])
    close(moved(results, "C")[:3], -(P * np.array([L, 0, 0]) + after * np.array([4, 3, 0])) / (E * A))
    close(reaction(results, "A"), 0, scale=P)


def test_tendon_over_a_part_of_a_member():
    results = beam(tendons={"t": tendon([[1.3, 0, ECC], [5.9, 0, ECC]])})
    turn = P * ECC * 4.6 / (E * IY)
    close(moved(results, "B"), [-P * 4.6 / (E * A), 0, turn * (L - 3.6), 0, -turn, 0])


@pytest.mark.parametrize("bonded", [True, False])
def test_later_load_stretches_the_tendon(bonded):
    q = 0.03
    results = beam(
        supports=SIMPLE, tendons={"t": tendon(bonded=bonded)}, loads={"q": {"type": "line", "on": "beam", "qz": -q}},
        stages=[stage(0), stage(0, ["q"])], probes={"P": along("force", 0.3)},
    )  # fmt: skip
    moment = q * L**2 * (0.3 * 0.7 / 2 if bonded else 1 / 12)
    close(results["P"] - P, [0, -moment * ECC / (E * IY) / (1 / (ES * AP) + SOFTNESS)], 1e-6)


def test_later_tendon_shortens_the_earlier_one_and_its_removal_undoes_that():
    results = beam(
        supports=SIMPLE,
        tendons={"t": tendon(), "later": tendon()},
        probes={"loss": along("loss", 0.5, cause="elastic")},
        stages=[stage(0), stage(1, ["later"]), stage(2, remove=["later"]), stage(3, remove=["t"])],
    )
    close([results.at(t)["loss"] for t in range(4)], [0, P * SOFTNESS / (1 / (ES * AP) + SOFTNESS), 0, np.nan])
    close(results.field("displacement"), 0, scale=1e-3)


def test_duct_weakens_the_section():
    hole = np.pi * 0.1**2 / 4
    results = beam(rectangle(0.3, 0.6), tendons={"t": tendon(duct_diameter=0.1)})
    lever = np.array([1, -ECC])
    matrix = np.diag([0.18, 0.3 * 0.6**3 / 12 - hole * 0.1**2 / 16]) - hole * np.outer(lever, lever)
    close(moved(results, "B")[[0, 4]] * [1, -1], np.linalg.solve(E * matrix, -P * lever) * L)


@pytest.mark.parametrize("bonded", [True, False])
def test_losses_by_creep_and_by_shrinkage(bonded):
    final = -3e-4
    tau = 80
    materials = MATERIALS | {"m": CREEPING | {"shrinkage": {"final": final, "tau": tau}}}
    results = beam(
        supports=SIMPLE, materials=materials, tendons={"t": tendon(bonded=bonded)}, analysis={"end": 600},
        probes=losses(0.4) | {"all": along("loss", 0.4), "P": along("force", 0.4)},
    )  # fmt: skip

    def loss(p):
        softness = SOFTNESS * E / standard_solid(E, PHI, TAU, p)
        return (P * (softness - SOFTNESS) - final / (1 + tau * p)) / (1 / (ES * AP) + softness)

    exact = creep_response(loss, results.times)
    close(results["P"], P - exact, 1e-4)
    close(results["all"], P - results["P"])
    close(results["creep"] + results["shrinkage"], results["all"], 1e-6)
    close(results["shrinkage"], final * np.expm1(-results.times / tau) / (1 / (ES * AP) + SOFTNESS), 0.02)


def ec2_loss(stress, days):
    mu = stress / 1860
    return stress * 0.66 * 2.5 * np.exp(9.1 * mu) * (days * 24 / 1000) ** (0.75 * (1 - mu)) * 1e-5


RELAXING = MATERIALS | {"steel": STEEL | {"relaxation": {"code": "ec2", "class": 2, "rho1000": 2.5, "fpk": 1860}}}


@pytest.mark.parametrize("bonded", [True, False])
def test_relaxation_at_constant_length(bonded):
    results = beam(
        supports=CLAMPED, materials=RELAXING, tendons={"t": tendon(bonded=bonded)}, stages=[stage(10)],
        analysis={"end": 20_000}, probes={"P": along("force", 0.5)},
    )  # fmt: skip
    close(results["P"], P - AP * ec2_loss(P / AP, results.times - 10), 1e-6)


def test_determinate_beam_has_no_elastic_loss_after_stressing():
    materials = RELAXING | {"m": CREEPING | {"shrinkage": {"final": -3e-4, "tau": 80}}}
    tendons = {"t": tendon(), "u": tendon(DRAPED, bonded=False), "v": tendon([[1, 0.1, 0], [6, 0, 0.1]], bonded=False)}
    results = beam(supports=SIMPLE, materials=materials, tendons=tendons, analysis={"end": 500})
    lost = results.field("tendon_loss")
    close(lost[..., :3], 0, 1e-6, P)
    assert (lost[..., 3:] > 0).all()


def test_sideways_jump_between_members_is_told():
    """A member that is drawn backwards has its y on the other side."""
    for second, y in (("BC", 0.1), ("CB", 0), ("CB", 0.1)):
        results = line(
            2, members={"AB": {"nodes": ["A", "B"], "section": "s"}, "BC": {"nodes": list(second), "section": "s"}},
            supports=CANTILEVER, tendons={"t": tendon([[0, y, ECC], [2 * L, y, ECC]], members=["AB", "BC"])},
        )  # fmt: skip
        assert any("jumps" in text for text in results.info["warnings"]) == (second == "CB" and y > 0)


def test_secondary_moment_grows_after_spans_are_joined():
    """Courbon's change of system. The steel is so soft that its force stays."""
    tendons = {name.lower(): tendon(members=name) for name in ("AB", "BC")}
    results = line(
        2,
        materials={"m": CREEPING, "steel": STEEL | {"E": 1e-3}},
        tendons=tendons,
        loads={"g": {"type": "self-weight"}},
        supports={"all": {"at": list("ABC"), "fix": ["uz"]}, "pin": {"at": "A", "fix": ["ux"]}},
        hinges={"h": {"member": "AB", "end": "end", "release": ["ry"]}},
        stages=[stage(0), stage(0, remove=["h"])],
        analysis={"plane": "xz", "end": 300},
        probes={"M": inside("My", 1, "AB", prestress="secondary")},
    )
    close(results["M"], -1.5 * P * ECC * (1 - fading(results.times)), 1e-4)


def test_secondary_moment_is_all_the_moment_if_only_tendons_act():
    draped = [[0, 0, 0], [4, 0, -0.2], [8, 0, 0.2], [12, 0, -0.2], [16, 0, 0]]
    own = tendon(draped, members=["AB", "BC"], friction=0.2)
    results = line(
        2, materials=RELAXING | {"m": CREEPING}, tendons={"t": own, "u": own | {"bonded": False}},
        supports=CANTILEVER | {"props": {"at": ["B", "C"], "fix": ["uz"]}}, analysis={"end": 300},
        stages=[stage(0), stage(20, ["u"]), stage(50, remove=["t"])],
        probes={"M": inside("My", 0.9, "AB", prestress="secondary"), "all": inside("My", 0.9, "AB")},
    )  # fmt: skip
    close(results["M"], results["all"], 1e-5)


def test_relaxation_under_falling_strain():
    """The equivalent time of EN 1992-1-1:2004, annex D, as a differential equation."""
    end = 3000
    fall = 1.5e-3
    load = {"type": "displacement", "at": "B", "ux": -fall * L, "history": [[0, 0], [end, 1]]}
    results = beam(
        supports=CLAMPED, materials=RELAXING, tendons={"t": tendon()}, loads={"u": load}, analysis={"end": end},
        probes={"stress": along("stress", 0.5)},
    )  # fmt: skip

    def rate(t, loss):
        initial = P / AP - ES * fall * t / end
        power = 0.75 * (1 - initial / 1860)
        return power * loss / (loss / ec2_loss(initial, 1)) ** (1 / power)

    t = results.times[results.times > 1e-6]
    exact = solve_ivp(rate, (1e-6, end), [ec2_loss(P / AP, 1e-6)], t_eval=t, rtol=1e-10).y[0]
    close(results["stress"][-len(t) :], P / AP - ES * fall * t / end - exact, 1e-4)


def test_cold_tendon_pulls_harder_only_if_it_shrinks_more_than_the_concrete():
    for expansion in (ALPHA, 2 * ALPHA):
        for bonded in (True, False):
            results = beam(
                supports=SIMPLE,
                materials=MATERIALS | {"steel": STEEL | {"thermal_expansion": expansion}},
                tendons={"t": tendon(bonded=bonded)},
                stages=[stage(0), stage(0, ["T"])],
                probes={"P": along("force", 0.5)},
                loads={"T": {"type": "temperature", "on": "beam", "change": -20, "gradient_z": 50}},
            )
            close(last(results), P + (expansion - ALPHA) * 30 / (1 / (ES * AP) + SOFTNESS), 1e-7)


def test_draped_external_tendon_under_load():
    """One deviator in the middle, and a force there: the force method with the tendon as the redundant."""
    depth = 0.9
    load = 0.2
    own = tendon([[0, 0, 0], [L / 2, 0, -depth], [L, 0, 0]], bonded=False)
    results = beam(
        rectangle(0.3, 0.6), SIMPLE, tendons={"t": own}, loads={"F": force({"x": L / 2}, fz=-load)},
        stages=[stage(0), stage(0, ["F"])], analysis={"shear_deformation": False}, probes={"P": along("force", 0.2)},
    )  # fmt: skip
    cos = np.cos(np.arctan(2 * depth / L))
    bending = E * 0.3 * 0.6**3 / 12
    softness = L / (cos * ES * AP) + cos**2 * L * (1 / (E * 0.18) + depth**2 / (3 * bending))
    close(last(results) - P, load * L / 4 * cos * depth * L / (3 * bending) / softness, 1e-6)


def test_weight_of_a_tendon():
    materials = {"m": ELASTIC, "steel": STEEL | {"unit_weight": 0.078}}
    own = tendon([[0, 0.1, 0.3], [L, 0.1, -0.3]])
    results = beam(materials=materials, tendons={"t": own}, loads={"g": {"type": "self-weight"}})
    concrete = GAMMA * A * L * np.array([0, 0, 1, 0, -L / 2, 0])
    close(resultant(results) - concrete, 0.078 * AP * np.hypot(L, 0.6) * np.array([0, 0, 1, 0.1, -L / 2, 0]))


def test_tendon_in_a_part_that_is_not_there_is_refused():
    section = {"parts": [rectangle(0.3, 0.6), rectangle(1.5, 0.2, name="deck", z=0.4)]}
    tendons = {"t": tendon([[0, 0, 0.4], [L, 0, 0.4]])}
    beam(section, tendons=tendons, stages=[stage(0), stage(1, ["beam.deck", "t"])])
    with pytest.raises(fecreep.ModelError, match="'t' lies in 'beam.deck'"):
        beam(section, tendons=tendons, stages=[stage(0), stage(1, ["beam.deck"])])


def test_offset_member_carries_its_tendon_along():
    shifted = beam(supports=CLAMPED, member={"offset": [0.1, -0.3]}, tendons={"t": tendon(DRAPED)})
    drawn = beam(SLENDER | {"y": 0.1, "z": -0.3}, CLAMPED, tendons={"t": tendon(np.add(DRAPED, [0, 0.1, -0.3]))})
    close(shifted.field("reaction"), drawn.field("reaction"))
