"""The closed-form laws, the keys that all materials share, and what the engine relies on in every law."""

import math

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.optimize import nnls

from fecreep.core.errors import ModelError
from fecreep.core.table import plain
from fecreep.laws.catalogue import LAWS
from fecreep.laws.chains import Elastic
from fecreep.laws.curves import Curve, Curves
from fecreep.laws.function import Compliance
from fecreep.laws.material import Shrinkage
from fecreep.laws.relaxation import EC2Relaxation
from tests.support.laws import ADAPTER, MPA, OTHERS, law_of, material

pytestmark = pytest.mark.filterwarnings("error")

E = {"E": "30 GPa"}
UNIT = E | {"phi": 2, "tau": "50 day"}
CONCRETE = {"fck": "50 MPa", "humidity": 60, "notional_size": "200 mm", "drying_from": "5 day"}
MIX = CONCRETE | {"cement_content": 350, "water_cement": 0.5, "aggregate_cement": 6}
POINTS = [[f"{d} day", 0.5 * math.log10(1 + d)] for d in (0.1, 1, 10, 100, 1000)]
TABLES = {
    "elastic": E,
    "standard-solid": UNIT | {"E": [["7 day", "20 GPa"], ["27 day", "30 GPa"]], "phi": [[0, 3], ["100 day", 1]]},
    "kelvin-chain": E | {"phi": [1, 2], "tau": ["1 day", "50 day"]},
    "burgers": UNIT | {"flow_rate": "0.01 /day"},
    "dischinger": UNIT,
    "extended-maxwell": E | {"flow": [[0, 0], ["100 day", 2]], "delayed": [[0, 0], ["20 day", 1]]},
    "findley": E | {"tau": "50 day", "n": 0.25},
    "power": E | {"tau": "50 day", "n": 0.25},
    "log": UNIT,
    "ec2-2004": CONCRETE | {"cement": "S", "temperature": [[0, 20], ["1 day", 60], ["3 day", 10]]},
    "ec2-2023": CONCRETE | {"cement": "CR"},
    "mc1990": CONCRETE | {"cement": "RS"},
    "mc2010": CONCRETE | {"cement": "42.5 N"},
    "aci209": CONCRETE,
    "aashto": CONCRETE | {"fci": "35 MPa"},
    "b3": MIX,
    "b4": MIX,
    "gl2000": CONCRETE,
    "curves": E | {"curves": [{"age": "7 day", "phi": POINTS}, {"age": "90 day", "phi": POINTS[:4]}]},
}
AGES = np.array([0.3, 2, 7, 28, 3000])[:, None]
DURATIONS = np.array([0, 1e-6, 0.1, 10, 1000, 1e5])


def sample(name, units=MPA, **keys):
    return material(units, law=name, **TABLES[name] | keys)


def test_every_law_has_a_sample():
    assert {table.model_fields["law"].default for table in LAWS} == {*TABLES, "function", "norton"}  # not linear


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("elastic", 1),
        ("standard-solid", 30 / 21.5 * (1 + 2.8 * (1 - math.exp(-0.8)))),
        ("kelvin-chain", 1 + (1 - math.exp(-40)) + 2 * (1 - math.exp(-0.8))),
        ("burgers", 1 + 0.4 + 2 * (1 - math.exp(-0.8))),
        ("dischinger", 1 + 2 * (math.exp(-0.2) - math.exp(-1))),
        ("extended-maxwell", 1 + 1 + 1 - 0.2),
        ("findley", 1 + 0.8**0.25),
        ("power", 1.8**0.25),
        ("log", 1 + 2 * math.log10(1.8)),
    ],
)
def test_closed_forms(name, expected):
    assert 30_000 * sample(name)._law(MPA).compliance(10, 40) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("units", OTHERS)
@pytest.mark.parametrize("name", TABLES)
def test_units_change_nothing(name, units):
    ours = sample(name)
    theirs = sample(name, units)
    one = ours._law(MPA)
    other = theirs._law(units)
    day = units._size("day")
    mpa = units._size("MPa")
    assert other.compliance(AGES * day, DURATIONS * day) * mpa == pytest.approx(one.compliance(AGES, DURATIONS), 1e-8)
    assert np.array(other.kinks) / day == pytest.approx(np.array(one.kinks))
    assert theirs._modulus(units) / mpa == pytest.approx(ours._modulus(MPA))
    assert ours._warnings(MPA) == theirs._warnings(units) == []
    if one.shrinkage:
        assert other.shrinkage(AGES * day) == pytest.approx(one.shrinkage(AGES))
        assert theirs._strength(units)(AGES * day) / mpa == pytest.approx(ours._strength(MPA)(AGES))
        assert theirs._tensile(units)(AGES * day) / mpa == pytest.approx(ours._tensile(MPA)(AGES))


@pytest.mark.parametrize("name", TABLES)
def test_compliance_is_finite_and_rises_from_age_zero_on(name):
    found = sample(name)._law(MPA)
    ages = np.array([0, 1e-9, 0.5, 5, 28, 1e5])[:, None]
    durations = np.append(0, np.geomspace(1e-12, 1e8, 81))
    values = found.compliance(ages, durations)
    assert np.isfinite(values).all() and (values > 0).all()
    assert (np.diff(values) >= -1e-12 * values[:, 1:]).all()
    if found.creep:
        creep = found.creep(ages, durations)
        assert creep.shape == values.shape
        assert (creep[:, 0] == 0).all() and (np.diff(creep[:, :40]) > 0).all()
    if found.shrinkage:
        assert found.shrinkage(ages)[0] == 0 and (np.diff(found.shrinkage(ages), axis=0) <= 0).all()


@pytest.mark.parametrize("name", [name for name in TABLES if sample(name)._law(MPA).creep])
@pytest.mark.parametrize("age", [1.0, 5.1, 365.0])
def test_a_kelvin_chain_can_follow_the_creep(name, age):
    found = sample(name)._law(MPA)
    durations = np.geomspace(1e-4, 4e4, 120)
    total = found.compliance(age, durations)
    responses = -np.expm1(-durations[:, None] / np.geomspace(1e-6, 1e6, 37)) / total[:, None]
    creep = found.creep(np.array(age), durations) / total
    assert np.abs(responses @ nnls(responses, creep, maxiter=10_000)[0] - creep).max() < 3e-5


@pytest.mark.parametrize("factor", [0, 1.5])
@pytest.mark.parametrize("name", [name for name in TABLES if name != "elastic"])
def test_creep_factor_scales_all_but_the_spring(name, factor):
    usual = sample(name)._law(MPA)
    scaled = sample(name, creep_factor=factor)._law(MPA)
    spring = 1 / 30_000 if name == "extended-maxwell" else usual.instant(AGES)
    expected = spring + factor * (usual.compliance(AGES, DURATIONS) - spring)
    assert scaled.compliance(AGES, DURATIONS) == pytest.approx(expected)


def test_forms_of_shrinkage():
    age = np.array(100.0)
    own = sample("mc2010")._law(MPA).shrinkage(age)
    assert sample("mc2010", shrinkage=True, shrinkage_factor=2)._law(MPA).shrinkage(age) == 2 * own
    assert sample("mc2010", shrinkage=False, drying_from=None)._law(MPA).shrinkage is None
    assert sample("elastic")._law(MPA).shrinkage is None
    exponential = sample("mc2010", shrinkage={"final": -3e-4, "tau": 200})._law(MPA)
    assert exponential.shrinkage(age) == pytest.approx(-3e-4 * (1 - math.exp(-0.5)))
    table = sample("elastic", shrinkage=[[50, 0], [150, "-0.4 ‰"]], shrinkage_factor=0.5)._law(MPA)
    assert table.shrinkage(np.array([0, 100, 999])) == pytest.approx([0, -1e-4, -2e-4])
    assert table.kinks == (50, 150)


def test_classes_are_the_same_as_tables():
    steel = Elastic(
        E="195 GPa", shrinkage=Shrinkage(final=-1e-4, tau="1 year"), relaxation=EC2Relaxation(class_=2, fpk="1.86 GPa")
    )
    assert plain(steel)["relaxation"] == {"code": "ec2", "class": 2, "fpk": "1.86 GPa"}
    read = material(**plain(steel))
    assert (read.E, read.shrinkage.tau, read.relaxation.fpk) == (195_000, 365.25, 1860)
    for name, table in TABLES.items():
        assert material(**plain(ADAPTER.validate_python(table | {"law": name}))) == sample(name)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("elastic", {"creep_factor": 2}, "creep_factor: "),
        ("elastic", {"shrinkage_factor": 2}, "shrinkage_factor: "),
        ("elastic", {"shrinkage": True}, "shrinkage: .* no shrinkage of its own"),
        ("elastic", {"shrinkage": -3e-4}, "final = "),
        ("elastic", {"shrinkage": {"final": -300, "tau": 1}}, "shrinkage: .* too large"),
        ("elastic", {"poisson": 0.6}, "poisson: "),
        ("elastic", {"relaxation": {"code": "ec2", "class": 4, "fpk": 1860}}, "class: "),
        ("elastic", {"relaxation": {"code": "ec2", "class": 2, "fpk": 1860, "rho1000": 0.025}}, "rho1000: "),
        ("elastic", {"relaxation": {"code": "ec2", "class": 2, "fpk": 1.86}}, "fpk: "),
        ("elastic", {"relaxation": {"code": "log", "rate": 1, "tau": 1}}, "rate: "),
        ("standard-solid", {"E": [[7, 1], [7, 2]]}, "do not rise"),
        ("kelvin-chain", {"phi": [1]}, "tau: "),
        ("extended-maxwell", {"flow": [[0, 1], [5, 0]]}, "flow: it falls"),
        ("findley", {"n": 1}, "n: "),
        ("mc2010", {"fck": None, "fcm": 38e6}, 'fcm: 38000000 amounts to .* MPa.*"38 MPa"'),
        ("mc2010", {"fcm": 58}, "fck: .* twice"),
        ("mc2010", {"fck": None}, "fcm: .* missing"),
        ("mc2010", {"humidity": 0.6}, "humidity: .* such as 60"),
        ("mc2010", {"humidity": "60 mm"}, "wrong unit"),
        ("mc2010", {"notional_size": 0.2}, "notional_size: "),
        ("mc2010", {"volume_to_surface": 100}, "notional_size: "),
        ("mc2010", {"drying_from": None}, "drying_from: "),
        ("mc2010", {"cement": "42.5"}, "Did you mean '42.5 "),
        ("mc2010", {"E": 30}, '"30 GPa"'),
        ("mc2010", {"E": 30_000, "aggregate": "basalt"}, "aggregate: "),
        ("mc2010", {"shrinkage": False, "shrinkage_factor": 2}, "shrinkage_factor: "),
        ("mc2010", {"relaxation": {"code": "log", "rate": 0.01, "tau": 1}}, "relaxation: "),
        ("mc2010", {"temperature": 293}, "293 °C"),
        ("ec2-2023", {"humidity": 100}, "humidity: "),
        ("aci209", {"temperature": 20}, "temperature"),
        ("aashto", {"fci": 4}, "fci: "),
        ("gl2000", {"shrinkage": False, "drying_from": None}, "drying_from: "),
        ("b3", {"drying_from": 0}, "drying_from: "),
        ("b4", {"cement_content": 0.35}, "cement_content: .* kg/m³"),
        ("curves", {"curves": [{"age": 7}]}, "phi: "),
        ("curves", {"curves": [{"age": 7, "phi": [[0, 0], [1, 1]]}]}, "two or more"),
        ("curves", {"curves": [{"age": 7, "phi": POINTS}] * 2}, "do not rise"),
        ("curves", {"curves": [{"age": 7, "compliance": [[1, 40], [9, 60]]}]}, "check E and the units"),
    ],
)
def test_wrong_input_is_refused(name, keys, message):
    with pytest.raises(ValidationError, match=message):
        sample(name, **keys)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("elastic", "E", 30e9),
        ("elastic", "unit_weight", 25),
        ("elastic", "thermal_expansion", 10),
        ("elastic", "shrinkage", {"final": 3e-4, "tau": 1}),
        ("mc2010", "fck", 8),
        ("mc2010", "humidity", 30),
        ("mc2010", "drying_from", "3 year"),
        ("mc2010", "unit_weight", "2.5 kN/m3"),
        ("mc2010", "temperature", -5),
        ("b4", "water_cement", 0.9),
    ],
)
def test_unusual_input_is_doubted(name, key, value):
    (doubt,) = sample(name, **{key: value})._warnings(MPA)
    assert doubt.startswith(f"{key}: ")


def test_words_and_units_in_any_spelling():
    read = sample("mc2010", cement="42,5n", humidity="60 %", temperature=[[0, "68 °F"], [1, "293.15 K"], [2, "20°C"]])
    assert (read.cement, read.humidity) == ("42.5 N", 60)
    assert [celsius for _, celsius in read.temperature] == pytest.approx([20] * 3)
    assert sample("b3", cement_content="350 kg/m³").cement_content == 350


STRAND = {"code": "ec2", "class": 2, "rho1000": 2.5, "fpk": "1860 MPa"}
CAMPUS = {"code": "log", "rate": "2 %", "tau": "1 h"}


@pytest.mark.parametrize("units", [MPA, *OTHERS])
@pytest.mark.parametrize(
    ("table", "fraction"),
    [  # EN 1992-1-1:2004, eqs. 3.28 to 3.30, at μ = 0.75 after 500,000 hours
        (STRAND | {"class": 1, "rho1000": None}, 5.39 * 8e-5 * math.exp(6.7 * 0.75) * 500**0.1875),
        (STRAND, 0.66 * 2.5e-5 * math.exp(9.1 * 0.75) * 500**0.1875),
        (STRAND | {"class": 3, "rho1000": "3 %"}, 1.98 * 3e-5 * math.exp(8 * 0.75) * 500**0.1875),
        (CAMPUS, 0.02 * math.log10(500_001)),
    ],
)
def test_relaxation_and_its_inverse(table, fraction, units):
    relaxation = sample("elastic", units, relaxation=table).relaxation
    stress = np.array(1395 * units._size("MPa"))
    duration = np.array(5e5 * units._size("h"))
    assert relaxation._loss(stress, duration, units) == pytest.approx(fraction * stress)
    assert relaxation._duration(stress, fraction * stress, units) == pytest.approx(duration)
    early = relaxation._loss(stress, duration / 100, units)
    for loss, rest in ((0 * stress, duration), (early, 0.99 * duration)):
        assert loss + relaxation._further_loss(stress, loss, rest, units) == pytest.approx(fraction * stress)


@pytest.mark.parametrize("table", [STRAND, CAMPUS])
def test_relaxation_is_finite_at_any_stress(table):
    relaxation = sample("elastic", relaxation=table).relaxation
    stress = np.array([-5, 0, 1e-300, 1, 1860, 1e5])[:, None]
    amounts = np.array([-1, 0, 1, 1e9])
    for values in (relaxation._loss(stress, amounts, MPA), relaxation._duration(stress, amounts, MPA)):
        assert np.isfinite(values).all() and (values >= 0).all()
        assert not values[:2].any() and not values[:, :2].any()
    further = relaxation._further_loss(stress, amounts, 1.0, MPA)
    assert np.isfinite(further).all() and (further >= 0).all() and not further[:2].any()


def measured(age, phi, durations):
    return Curve(age=age, phi=np.c_[durations, phi])


def curves(*tests):
    return material(**plain(Curves(E=30_000, curves=tests)))


def test_curves_smooth_noise_and_interpolate_in_log_age():
    durations = np.geomspace(0.1, 1000, 40)
    true = 0.3 * durations**0.3
    noisy = true * (1 + 0.02 * np.random.default_rng(1).standard_normal(40))
    fitted = curves(measured(10, noisy, durations), measured(1000, noisy / 2, durations))
    assert fitted._warnings(MPA) == []
    for age, factor in ((1, 1), (10, 1), (100, 0.75), (1000, 0.5), (9999, 0.5)):
        assert 30_000 * fitted._law(MPA).compliance(age, durations) == pytest.approx(1 + factor * true, rel=0.02)


def test_curves_level_off_after_the_last_point():
    durations = np.geomspace(0.1, 1000, 9)
    rows = np.c_[durations, (1 + 0.5 * np.log10(1 + durations)) / 30_000]
    found = curves(Curve(age=28, compliance=rows))._law(MPA)
    assert found.compliance(28, durations) == pytest.approx(rows[:, 1], rel=2e-3)
    assert found.compliance(28, 1e9) == pytest.approx(found.compliance(28, 1e4), rel=0.01)


def test_a_curve_that_falls_is_doubted():
    (doubt,) = curves(measured(7, [0.5, 1.5, 1, 2], [1, 10, 100, 1000]))._warnings(MPA)
    assert doubt.startswith("curves: ")


@pytest.mark.parametrize(
    ("function", "hardens"),
    [
        (lambda t, s: 1 + np.log1p(t - s) / (1 + s), False),
        (lambda t, s: 1 + math.log1p(t - s) / math.sqrt(s), True),
        (lambda t, s: 2 if t > s + 1 else 1 + t - s, False),
        (lambda t, s: 1 + np.max([t - s, 0 * t]) + 0 * t, False),  # takes arrays, and gets them wrong
        (lambda t, s: 2, False),
    ],
)
def test_a_function_need_not_take_arrays(function, hardens):
    found = material(**plain(Compliance(J=function)))._law(MPA)
    expected = [[function(s + d, s) for d in DURATIONS] for s in AGES[:, 0]]
    assert found.compliance(AGES, DURATIONS) == pytest.approx(np.array(expected))
    assert found.hardens == hardens
    assert np.isfinite(found.compliance(0, 1))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("1 + t - s", "never runs code"),
        (lambda t, s: np.sqrt(s - t) + 1, "is nan"),
        (lambda t, s: -1, "is -1"),
        (lambda t, s: s / t, "it falls"),
        (lambda t: t, "failed with TypeError"),
    ],
)
def test_a_wrong_function_is_refused(function, message):
    with pytest.raises(ValidationError, match=message):
        material(law="function", J=function)


def test_a_function_that_falls_late_is_refused_when_it_does():
    found = law_of(law="function", J=lambda t, s: 2 + np.sin((t - s) / 100))
    with pytest.raises(ModelError, match="J: it falls"):
        found.compliance(28, [100, 150, 250])
