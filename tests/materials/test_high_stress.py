"""High sustained stress after MC2010, and the warning of a run that ignores it."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from benchmarks.verification._models import UNITS, bar
from fecreep.core.table import Units
from fecreep.laws.mc2010 import MC2010
from tests.support.building import beam, close, force, inside, last, plate, rectangle, stage

FCM = 38.0
KEYS = {"fcm": FCM, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "shrinkage": False}
LINEAR = {"law": "mc2010"} | KEYS
CREEPS = LINEAR | {"nonlinear_creep": True}
WEAKENS = LINEAR | {"sustained_strength": True}
LAW = MC2010(**KEYS)._law(Units(**UNITS))  # which has its own tests


def strength(age):
    return FCM * np.exp(0.25 * (1 - np.sqrt(28 / age)))


def strain(stress, age, times):
    elastic = LAW.instant(np.array(age))
    factor = np.exp(1.5 * max(abs(stress) / strength(age) - 0.4, 0))
    return stress * (elastic + factor * (LAW.compliance(age, times - age) - elastic))


@pytest.mark.parametrize(("age", "ratio"), [(28, 0.39), (28, 0.6), (7, 0.5)])
def test_creep_under_constant_stress(age, ratio):
    stress = -ratio * strength(age)
    results = bar(CREEPS, {"P": force("B", fx=stress)}, start=age, end=10_000)
    close(results["strain"], strain(stress, age, results.times), 2e-4)
    assert not results.info["warnings"]


def test_relaxation_from_a_high_stress():
    """Against a plain sum over the whole history, of the stress and of its surplus."""
    imposed = -0.6 * FCM * LAW.instant(np.array(28.0))
    loads = {"u": {"type": "displacement", "at": "B", "ux": float(imposed)}}
    results = bar(CREEPS, loads, held=True, start=28, end=128, times=[29])
    times = np.union1d(28 + np.append(0, np.geomspace(1e-5, 100, 600)), [29])
    middles = (times + np.append(28, times[:-1])) / 2
    stress = np.zeros(len(times) + 1)
    driving = [0.0]

    def raised(value):
        return value * np.exp(1.5 * max(-value / FCM - 0.4, 0))

    for k, time in enumerate(times):
        elastic = LAW.instant(middles[: k + 1])
        creep = LAW.compliance(middles[: k + 1], time - middles[: k + 1]) - elastic

        def gap(value, k=k, elastic=elastic, creep=creep):
            return elastic @ np.diff([*stress[: k + 1], value]) + creep @ np.diff([*driving, raised(value)]) - imposed

        stress[k + 1] = brentq(gap, -FCM, 0)
        driving.append(raised(stress[k + 1]))
    close([results.at(time)["stress"] for time in (29, 128)], np.interp([29, 128], times, stress[1:]), 5e-4)


@pytest.mark.parametrize("turn", [0, 0.6])
def test_a_wall_creeps_like_a_bar(turn):
    stress = -0.55 * FCM
    results = plate(
        1,
        1,
        [1, 1],
        shell={"x_axis": [np.cos(turn), np.sin(turn), 0]},
        materials={"m": CREEPS},
        supports={"x": {"at": {"x": 0}, "fix": ["ux", "uz", "ry", "rz"]}, "A": {"at": "A", "fix": ["uy"]},
                  "far": {"at": {"x": 1}, "fix": ["rz"]}},
        loads={"P": force({"x": 1}, fx=0.1 * stress)},
        stages=[stage(28)],
        analysis={"end": 1000},
        probes={"u": {"quantity": "ux", "at": "C"}},
    )  # fmt: skip
    close(results["u"], strain(stress, 28, results.times), 2e-4)


def test_it_combines_with_cracking():
    """A tie that has cracked is then pressed. Its crack closes, and it creeps like whole concrete."""
    tie = {"parts": [rectangle(1, 1), {"shape": "bar", "material": "steel", "area": 1e-5}]}
    materials = {"m": CREEPS | {"tensile_strength": 0, "sustained_strength": True}}
    results = beam(
        tie,
        member={"type": "truss"},
        materials=materials | {"steel": {"law": "elastic", "E": 2e5}},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
        loads={"pull": force("B", fx=0.002), "press": force("B", fx=-0.002 - 0.6 * FCM)},
        stages=[stage(28, ["pull"]), stage(28, ["press"])],
        analysis={"end": 1000},
        probes={"u": {"quantity": "ux", "at": "B"}},
    )
    assert results["u"][0] == approx(1e-3, rel=0.02)
    close(results["u"][1:], strain(-0.6 * FCM, 28, results.times[1:]), 5e-4)


def test_a_cracked_beam_creeps_more_under_high_stress():
    section = {"parts": [rectangle(0.3, 0.5), {"shape": "bar", "material": "steel", "area": 0.003, "z": -0.2}]}
    turns = [
        beam(
            section,
            member={"divisions": 1},
            materials={"m": material | {"tensile_strength": True}, "steel": {"law": "elastic", "E": 2e5}},
            loads={"M": force("B", my=-0.26)},
            stages=[stage(28)],
            analysis={"end": 1000, "plane": "xz", "tolerance": 1e-3},
            probes={"turn": {"quantity": "ry", "at": "B"}},
        )["turn"][[0, -1]]
        for material in (LINEAR, CREEPS)
    ]
    assert turns[1][0] == approx(turns[0][0]) and 1 < turns[1][1] / turns[0][1] < np.exp(1.5 * 0.2)


@pytest.mark.parametrize(("age", "ratio"), [(28, 0.85), (28, 0.8), (365, 0.78)])
def test_time_to_failure(age, ratio):
    def spare(duration):
        return strength(age + duration) * (0.96 - 0.12 * np.log(72 * duration) ** 0.25) - ratio * strength(age)

    results = bar(WEAKENS | {"nonlinear_creep": True}, {"P": force("B", fx=-ratio * strength(age))}, start=age, end=1e4)
    assert (results.status, results.info["limit"]) == ("limit", "sustained strength")
    assert results.times[-1] - age == approx(brentq(spare, 1 / 71, 5), rel=1e-3)
    assert "'m' of the member 'bar'" in results.info["failure"]


def test_hardening_outruns_a_lower_stress_and_a_higher_one_fails_at_once():
    assert bar(WEAKENS, {"P": force("B", fx=-0.77 * FCM)}, start=28, end=1e4).status == "complete"
    results = bar(WEAKENS, {"P": force("B", fx=-0.97 * FCM)}, start=28, end=1e4)
    assert (results.status, results.times[-1]) == ("limit", 28)


def test_the_duration_counts_from_the_high_load():
    loads = {"P": force("B", fx=-0.85 * strength(365)) | {"history": [[28, 0.3], [365, 0.3], [365, 1]]}}
    results = bar(WEAKENS, loads, start=28, end=1000)
    duration = results.times[-1] - 365
    assert strength(365 + duration) * (0.96 - 0.12 * np.log(72 * duration) ** 0.25) == approx(0.85 * strength(365))


def cantilever(material, tip):
    """Its root has the stresses ±640 times `tip` from time 28, and half as much from time 50."""
    load = force("B", fz=-tip) | {"history": [[10, 0], [28, 0], [28, 1], [50, 1], [50, 0.5]]}
    tables = {"stages": [stage(10)], "analysis": {"end": 100, "plane": "xz"}, "probes": {"M": inside("My", 0)}}
    return beam(rectangle(0.3, 0.5), materials={"m": material}, loads={"P": load}, **tables).info["warnings"]


def test_a_linear_run_warns_of_the_worst_place_and_time():
    assert not cantilever(LINEAR, 0.0045)
    (cracked,) = cantilever(LINEAR, 0.01)
    assert cracked.startswith("materials.m: tension reaches 6.4 MN/m^2, 2.21 times the tensile strength, at time 28")
    assert "in 'beam' at (0, 0, 0)" in cracked
    pressed, _ = cantilever(LINEAR, 0.03)
    assert "compression reaches 19.2 MN/m^2, 1.26 times the 0.4 fcm(t)" in pressed
    assert "1.42 times the 0.45 fck(t)" in cantilever(LINEAR | {"law": "ec2-2004", "cement": "N"}, 0.03)[0]
    assert not cantilever({"law": "elastic", "E": 30_000}, 0.03)


def test_nonlinear_creep_warns_beyond_its_range():
    (warning,) = bar(CREEPS, {"P": force("B", fx=-0.66 * FCM)}, start=28, end=28).info["warnings"]
    assert "1.1 times the 0.6 fcm(t)" in warning


def test_a_shell_warns_of_its_principal_stress():
    results = plate(
        1,
        1,
        [1, 1],
        shell={"x_axis": [1, 1, 0]},
        materials={"m": LINEAR},
        supports={"x": {"at": {"x": 0}, "fix": ["ux", "uz", "ry", "rz"]}, "A": {"at": "A", "fix": ["uy"]},
                  "far": {"at": {"x": 1}, "fix": ["rz"]}},
        loads={"P": force({"x": 1}, fx=0.4)},
        stages=[stage(28)],
        probes={"u": {"quantity": "ux", "at": "C"}},
    )  # fmt: skip
    assert "tension reaches 4 MN/m^2" in results.info["warnings"][0] and last(results) > 0
