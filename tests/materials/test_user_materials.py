"""Users' own laws and rules: the examples of the manual, their accuracy, their faults, and every tool with them."""

import math
import re
import subprocess
import sys

import numpy as np
import pytest

import fecreep as fc
from benchmarks.verification._models import ALL, UNITS, bar
from tests.support.building import CREEPING, PHI, TAU, E, L, beam, close, fading, force, growth, plate, rectangle, stage
from tests.support.manual import blocks, page

EXAMPLES = [code for _, code in blocks(page("docs/user-materials.md"))]
MANUAL = {"__name__": "manual"}
for example in EXAMPLES:
    exec(example.partition("\nmodel = ")[0], MANUAL)
Solid = MANUAL["Solid"]
PowerCreep = MANUAL["PowerCreep"]
Hardening = MANUAL["Hardening"]
PULLED = {"u": {"type": "displacement", "at": "B", "ux": 30 / E}}
LOADED = {"P": force("B", fx=30)}
TOLERANCE = 1e-4  # the default


class Drying(Solid):
    final: float = -3e-4

    def free_shrinkage(self, age):
        return self.final * age / (35 + age)


class Explicit(fc.UserRule):
    """The rate B σ³ t^m, by the crudest scheme: from the trial stress."""

    B: float
    m: float = 0.0

    def update(self, trial, elasticity, history, age, dt):
        rate = self.B * trial**3 * np.maximum(age[:, None], 1e-30) ** self.m
        return trial - dt * elasticity[:, 0] * rate, history


class Damage(fc.UserRule):
    """The secant modulus E / (1 + κ / softness), where κ is the largest strain so far."""

    softness: float

    def initial_history(self, components):
        return {"largest": 0, "inelastic": np.zeros(components)}

    def update(self, trial, elasticity, history, age, dt):
        strain = np.linalg.solve(elasticity, trial[..., None])[..., 0] + history["inelastic"]
        largest = np.maximum(history["largest"], np.linalg.norm(strain, axis=1))
        elastic = strain / (1 + largest[:, None] / self.softness)
        return np.einsum("fij,fj->fi", elasticity, elastic), {"largest": largest, "inelastic": strain - elastic}


def ruled(rule, **keys):
    return fc.Elastic(E=E, rule=rule, **keys)


def cantilever(material, **tables):
    whole = {
        "units": UNITS,
        "materials": {"m": material},
        "sections": {"s": rectangle(0.3, 0.5)},
        "nodes": {"A": [0, 0, 0], "B": [L, 0, 0]},
        "members": {"beam": {"nodes": ["A", "B"], "section": "s", "divisions": 4}},
        "supports": {"root": {"at": "A", "fix": ["ux", "uz", "ry"]}},
        "loads": {"P": force("B", fx=-0.1, fz=-0.01)},
        "stages": [stage(28)],
        "analysis": {"end": 100, "plane": "xz"},
        "probes": {"sag": {"quantity": "uz", "at": "B"}},
    }
    return fc.Model(**whole | tables)


def run_example(number):
    assert len(EXAMPLES[number].splitlines()) < 40
    names = {}
    exec(EXAMPLES[number], names)
    assert not names["results"].info["warnings"]
    return names["model"], names["results"]


def test_the_law_in_the_manual():
    _, results = run_example(0)
    since = np.maximum(results.times - 58, 0)
    # The creep that is still to come after 30 days goes into the prop, at the rate of relaxation.
    share = PHI / (1 + PHI) * math.exp(-30 / TAU) * -np.expm1(-(1 + PHI) * since / TAU)
    close(results["prop"], 0.01 * share, 3 * TOLERANCE)
    bending = 0.005 * 2**4 / (8 * E * 0.2**3 / 12)
    shear = 0.005 * 2**2 / (2 * 5 / 6 * E / 2 * 0.2)
    close(results["sag"], -(bending + shear) * growth(results.times - 28), 0.01)  # of eight cells
    close(results["sag"] / results["sag"][0], growth(results.times - 28), TOLERANCE)


def test_the_rule_in_the_manual():
    model, results = run_example(1)
    model.materials["mine"] = fc.Norton(E=E, poisson=0, B=3e-8, n=3)
    model.analysis.tolerance = 1e-6
    norton = fc.run(model)
    assert norton["prop"][-1] > 0.005 and norton["sag"][-1] < 1.4 * norton["sag"][0]
    for probe in ("prop", "sag"):
        close(results[probe][-1], norton[probe][-1], 3 * TOLERANCE)


def test_the_history_in_the_manual_is_bilinear_plasticity():
    loads = {"P": force("B", fz=-0.1, history=[[28, 0], [50, 1], [100, 0]])}
    analysis = {"end": 100, "plane": "xz", "times": [50]}
    sags = []
    for material in (ruled(Hardening(strength=40, H=300)), fc.Elastic(E=E, yield_stress=40, hardening_modulus=300)):
        with pytest.warns(fc.ModelWarning, match="the moment at a node is 3% above any that its sections feel"):
            sags.append(fc.run(cantilever(material, loads=loads, analysis=analysis))["sag"][-1])
    assert sags[1] < -0.01 and sags[0] == pytest.approx(sags[1], TOLERANCE)


def test_a_law_takes_the_keys_of_every_material():
    keys = {"creep_factor": 0.5, "shrinkage": {"final": -2e-4, "tau": "30 day"}, "unit_weight": "25 kN/m3"}
    keys |= {"thermal_expansion": 1e-5, "poisson": 0.3, "yield_stress": "50 MPa", "hardening_modulus": "3 GPa"}
    loads = {"g": fc.SelfWeight(), "T": fc.Temperature(on="beam", gradient_z=10), "P": force("B", fz=-0.09)}
    probes = {name: {"quantity": name, "at": "B"} for name in ("ux", "uz")}
    ours, theirs = (
        fc.run(cantilever(kind(E=E, phi=PHI, tau=TAU, **keys), loads=loads, probes=probes)).at(100)
        for kind in (Solid, fc.StandardSolid)
    )
    assert ours == pytest.approx(theirs, 3 * TOLERANCE)


@pytest.mark.parametrize(("keys", "factor"), [({}, 1), ({"shrinkage_factor": 2}, 2), ({"shrinkage": False}, 0)])
def test_the_shrinkage_of_a_law(keys, factor):
    results = bar(Drying(E=E, phi=PHI, **keys), {}, start=7, end=500)
    close(results["strain"], factor * -3e-4 * (results.times / (35 + results.times) - 7 / 42), scale=3e-4)


def test_parameters_of_any_kind_reach_the_law_as_they_are():
    class Tabled(fc.UserLaw):
        moduli: np.ndarray
        limit: float | None = 1.0

        def model_post_init(self, context):
            self.moduli = 1000 * self.moduli  # which must happen once

        def compliance(self, t, s):
            return self.limit or 1 / math.fsum(self.moduli)

    assert bar(Tabled(moduli=np.array([10.0, 20]), limit=None), LOADED)["strain"] == pytest.approx(30 / E)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
def test_the_steps_control_the_error_of_relaxation(tolerance):
    results = bar(ruled(PowerCreep(B=1e-9, n=5)), PULLED, held=True, end=1e4, tolerance=tolerance)
    close(results["stress"], (30.0**-4 + 4 * E * 1e-9 * results.times) ** -0.25, 2 * tolerance)


def test_the_steps_control_the_error_where_creep_outruns_the_elastic_strain():
    """No halving of a step along a straight path of strain shows this error."""
    ramp = {"P": force("B", fx=30, history=[[0, 0], [1000, 1]])}
    results = bar(ruled(PowerCreep(B=1e-8, n=3)), ramp, end=1000, tolerance=1e-3)
    close(results["strain"], 0.03 * results.times / E + 1e-8 * 0.03**3 * results.times**4 / 4, 2e-3)


@pytest.mark.parametrize(("B", "m"), [(1e-10, 0), (1e-9, -0.6)])
def test_the_steps_control_the_error_of_an_explicit_update(B, m):
    results = bar(ruled(Explicit(B=B, m=m)), LOADED, end=1000)
    close(results["strain"], 30 / E + B * 30**3 * results.times ** (m + 1) / (m + 1), 5 * TOLERANCE)


def test_the_steps_control_the_error_of_a_variable_that_acts_only_later():
    class Incubation(fc.UserRule):
        def initial_history(self, components):
            return {"dose": 0}

        def update(self, trial, elasticity, history, age, dt):
            dose = history["dose"] + dt * (1 + np.sin(age / 5)) / 100
            fluidity = 1e-6 * np.maximum(dose - 1, 0)[:, None]
            return trial / (1 + dt * fluidity * elasticity[:, 0]), {"dose": dose}

    results = bar(ruled(Incubation()), LOADED, end=150)
    times = np.linspace(0, 150, 100_001)
    excess = np.maximum((times + 5 - 5 * np.cos(times / 5)) / 100 - 1, 0)
    close(results["strain"][-1], 30 / E + 30e-6 * 150 * excess.mean(), 5 * TOLERANCE)


@pytest.mark.parametrize("history", [None, [[0, 0], [1, 1]]])
def test_a_rule_that_depends_on_its_path_is_accurate_in_a_jump_too(history):
    class ArmstrongFrederick(fc.UserRule):
        """By forward Euler. In one step the strain would be less than half the true one."""

        def initial_history(self, components):
            return {"back": np.zeros(components)}

        def update(self, trial, elasticity, history, age, dt):
            sign = np.sign(trial - history["back"])
            hardening = 6000 - 300 * sign * history["back"]
            flow = sign * np.maximum(np.abs(trial - history["back"]) - 20, 0) / (elasticity[:, 0] + hardening)
            return trial - elasticity[:, 0] * flow, {"back": history["back"] + hardening * flow}

    results = bar(ruled(ArmstrongFrederick()), {"P": force("B", fx=38, history=history)}, end=1)
    # The tangent is E / 50 at the end, so an error of stress makes a larger one of strain.
    assert results["strain"][-1] == pytest.approx(38 / E - math.log(1 - 300 * 18 / 6000) / 300, 1e-3)
    assert not results.info["warnings"]


def test_a_jump_that_substeps_cannot_follow_warns():
    class Rippled(fc.UserRule):
        def initial_history(self, components):
            return {"stress": np.zeros(components)}

        def update(self, trial, elasticity, history, age, dt):
            stress = history["stress"] + (trial - history["stress"]) * (0.6 + 0.4 * np.cos(5 * history["stress"]))
            return stress, {"stress": stress}

    warnings = bar(ruled(Rippled()), PULLED, held=True).info["warnings"]
    assert any("materials.m.rule: the jump at time 0 is too large" in warning for warning in warnings)


def test_a_rule_is_in_series_with_creep_and_shrinkage():
    results = bar(Drying(E=E, phi=PHI, rule=PowerCreep(B=1e-10, n=3)), LOADED, end=1000)
    times = results.times
    close(results["strain"], 30 / E * growth(times) + 1e-10 * 30**3 * times - 3e-4 * times / (35 + times), TOLERANCE)


def test_plane_stress_creeps_by_von_mises():
    supports = {"x": {"at": {"x": 0}, "fix": ["ux", "uz", "rx", "ry"]}, "y": {"at": "A", "fix": ["uy"]}}
    results = plate(
        1, 1, [1, 1], materials={"m": ruled(PowerCreep(B=1e-10, n=3), poisson=0.3)},
        supports=supports | {"drilling": {"at": ["A", "B", "C", "D"], "fix": ["rz"]}},
        loads={"P": force(["B", "C"], fx=3)}, analysis={"end": 1000},
        probes={name: {"quantity": name, "at": "C"} for name in ("ux", "uy")},
    )  # fmt: skip
    crept = 1e-10 * 30**3 * results.times
    close(results["ux"], 30 / E + crept, TOLERANCE)
    close(results["uy"], -0.3 * 30 / E - crept / 2, TOLERANCE)


def test_a_member_that_is_added_again_has_no_history():
    results = beam(
        {"shape": "general", "material": "m", "A": 1}, {"ends": {"at": ["A", "B"], "fix": ["ux"]}}, {"type": "truss"},
        materials={"m": ruled(Damage(softness=1e-3)), "steel": {"law": "elastic", "E": 1}},
        sections={"s": {"shape": "general", "material": "m", "A": 1}, "t": rectangle(1, 1, "steel")},
        members={name: {"nodes": ["A", "B"], "section": name, "type": "truss"} for name in "st"},
        loads={"u": {"type": "displacement", "at": "B", "ux": 1e-3 * L, "history": [[0, 0], [1, 3], [3, 3], [4, 4]]}},
        stages=[stage(0, ["s"]), stage(2, remove=["s"]), stage(3, ["s"])], analysis={"end": 4},
        probes={"N": {"quantity": "N", "member": "s", "position": 0.5}},
    )  # fmt: skip
    assert [results.at(time)["N"] for time in (1, 4)] == pytest.approx([3 * 30 / 4, 30 / 2])


def test_modes_have_the_stiffness_of_unloading():
    def frequency(material):
        section = {"shape": "general", "material": "m", "A": 1}
        members = {"beam": {"nodes": ["A", "B"], "section": "s", "type": "truss"}}
        model = cantilever(material, sections={"s": section}, members=members, loads={"P": force("B", fx=15)})
        model.supports = {"root": fc.Support(at="A", fix=["ux", "uz"]), "far": fc.Support(at="B", fix=["uz"])}
        return fc.modes(model, modes=1).frequencies[0]

    elastic = frequency(ruled(None, unit_weight=0.025))
    assert frequency(ruled(Hardening(strength=10, H=300), unit_weight=0.025)) == pytest.approx(elastic, 1e-5)
    assert frequency(ruled(Damage(softness=1e-3), unit_weight=0.025)) == pytest.approx(elastic / math.sqrt(2), 1e-5)


def test_buckling():
    euler = math.pi**2 * E * 0.3 * 0.5**3 / 12 / (2 * L) ** 2 / 0.1
    members = {"beam": {"nodes": ["A", "B"], "section": "s"}}
    found = fc.buckling(cantilever(Solid(E=E, phi=PHI), members=members), modes=1)
    assert [found.factors[0], found.long_term_factors[0]] == pytest.approx([euler, euler / growth(72)], 5e-3)
    with pytest.warns(fc.ModelWarning, match="materials.m: buckling factors .* leave out the rule's creep"):
        found = fc.buckling(cantilever(ruled(PowerCreep(B=1e-9, n=3)), members=members), modes=1)
    assert found.factors[0] == pytest.approx(euler, 5e-3)


def test_a_softening_rule_warns():
    results = bar(ruled(Hardening(strength=20, H=-1000)), PULLED, held=True)
    assert results["stress"] == pytest.approx(20 - 1000 * 10 / (E - 1000))
    assert any("materials.m.rule: its stress falls" in warning for warning in results.info["warnings"])


def test_a_collapse_is_an_error_at_the_collapse_load():
    loads = {"P": force("B", fz=-0.1, history=[[28, 0], [128, 1]])}
    members = {"beam": {"nodes": ["A", "B"], "section": "s"}}
    model = cantilever(ruled(Hardening(strength=20, H=0)), loads=loads, members=members)
    with pytest.raises(fc.AnalysisError, match="no strength left") as error:
        fc.run(model)
    time = float(re.search(r"at time ([\d.]+)", str(error.value))[1])
    assert (time - 28) / 100 * 0.1 == pytest.approx(20 * 0.3 * 0.5**2 / 4 / L, 0.01)


@pytest.mark.parametrize(
    ("update", "message"),
    [
        (lambda trial, history: 1 / 0, "failed with ZeroDivisionError"),
        (lambda trial, history: (trial if trial > 0 else 0, history), "failed with ValueError.*arrays of many fibres"),
        (lambda trial, history: trial, "does not return the stress and a dictionary"),
        (lambda trial, history: (trial[:, 0], history), r"returns the stress in the shape \(2,\)"),
        (lambda trial, history: (None, history), "as an array of real numbers"),
        (lambda trial, history: (trial, {"p": trial}), "Name the same variables"),
        (lambda trial, history: (trial**2 / trial, history), "not finite for a fibre without stress"),
        (lambda trial, history: (trial / (1 + np.abs(trial).max() / 1e3), history), "another stress alone"),
        (lambda trial, history: (trial / (1 + np.linalg.norm(trial) / 1e3), history), "another stress alone"),
    ],
)
def test_a_wrong_rule_is_named(update, message):
    class Wrong(fc.UserRule):
        def update(self, trial, elasticity, history, age, dt):
            return update(trial, history)

    with pytest.raises(fc.ModelError, match=rf"^materials\.m\.rule: Wrong\.update .*{message}"):
        fc.run(cantilever(ruled(Wrong())))


def test_a_rule_without_an_answer_ends_the_run_at_that_time():
    class Until(fc.UserRule):
        def update(self, trial, elasticity, history, age, dt):
            return trial + 0 * np.sqrt(50 - age[:, None]), history

    with pytest.raises(fc.AnalysisError, match=r"at time (50|49\.99).*Until.update .* not finite for the material 'm'"):
        fc.run(cantilever(ruled(Until())))


def test_check_tries_a_rule_in_plane_stress():
    with pytest.raises(fc.ModelError, match="materials.m.rule: .* not for shells"):
        plate(1, 1, [1, 1], materials={"m": ruled(Hardening(strength=1, H=1))}, by=lambda model, **_: fc.check(model))


def test_a_wrong_law_is_named():
    class Empty(fc.UserLaw):
        pass

    with pytest.raises(fc.ModelError, match="Empty: it has no method 'compliance'"):
        Empty()
    with pytest.raises(fc.ModelError, match="Solid.phy: this key is not known. Did you mean 'phi'"):
        Solid(E=E, phy=2)
    with pytest.raises(fc.ModelError, match="Solid.E: '30 GPa' .* Write a plain number in the model's units"):
        Solid(E="30 GPa", phi=2)
    with pytest.raises(fc.ModelError, match=r"materials.m.compliance: compliance\(28, 28\) is -"):
        fc.check(cantilever(Solid(E=-E, phi=2)))
    with pytest.raises(fc.ModelError, match=r"materials.m.free_shrinkage: free_shrinkage\(28\) is -133"):
        fc.check(cantilever(Drying(E=E, phi=2, final=-300)))
    with pytest.raises(fc.ModelError, match="materials.m.shrinkage_factor: this material does not shrink"):
        fc.check(cantilever(Solid(E=E, phi=2, shrinkage_factor=2)))
    with pytest.raises(fc.ModelError, match="materials.m: this is a class"):
        cantilever(Solid)
    with pytest.raises(fc.ModelError, match="materials.m: this is a rule, which needs a linear law"):
        cantilever(Damage(softness=1))


@pytest.mark.parametrize(
    "keys",
    [
        CREEPING | {"tensile_strength": 3},
        CREEPING | {"yield_stress": 30},
        {"law": "norton", "E": E, "B": 1e-9, "n": 3},
        {"law": "mc2010", "fck": 30, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "nonlinear_creep": True},
    ],
)
def test_a_rule_needs_a_linear_material(keys):
    with pytest.raises(fc.ModelError, match="materials.m.rule: it needs a linear material"):
        fc.check(cantilever(keys | {"rule": Damage(softness=1)}))


def test_a_rule_is_for_sections_only():
    model = cantilever(ruled(Damage(softness=1)))
    model.members["beam"].foundation = fc.Foundation(z=1, material="m")
    keys = {"members": "beam", "area": 1e-3, "force": 1, "method": "pretensioned", "profile": [[0, 0, 0], [L, 0, 0]]}
    model.tendons = {"t": fc.Tendon(material="m", **keys)}
    with pytest.raises(fc.ModelError, match="(?s)tendons.t: .* has a rule.*foundation: .* has a rule"):
        fc.check(model)


def test_the_tools_of_linear_laws():
    law = {"units": UNITS, "materials": {"m": Drying(E=E, phi=PHI)}}
    rule = {"units": UNITS, "materials": {"m": CREEPING | {"rule": Damage(softness=1)}}}
    table = fc.tabulate_law(law, ages=28, end=1000)
    close(table["R"], E * fading(table["duration"]), 1e-3)
    close(table["shrinkage"], -3e-4 * table["age"] / (35 + table["age"]))
    with pytest.warns(fc.ModelWarning, match="materials.m: the table is that of its linear law alone"):
        fc.tabulate_law(rule, ages=28, end=1000)

    section = {"section": rectangle(1, 1), "forces": {"time": 28, "N": -30}, "analysis": {"times": 100}}
    state = fc.analyse_section(law | section)["states"][-1]
    for method in ("age_adjusted", "step_by_step"):
        close(state[method]["strain"], -30 / E * growth(72) - 3e-4 * (100 / 135 - 28 / 63), TOLERANCE)
    with pytest.raises(fc.ModelError, match="'m' has a rule, and this analysis is linear"):
        fc.analyse_section(rule | section)

    times = np.geomspace(1, 300, 12)
    test = {"time": times, "strain": 10 / E * (1 + 1.5 * (growth(times) - 1))}
    assert fc.fit_law(test, model=law, stress=10, age=28)["material"]["creep_factor"] == pytest.approx(1.5)
    with pytest.raises(fc.ModelError, match="leave out the material's rule"):
        fc.fit_law(test, model=rule, stress=10, age=28)


@pytest.mark.parametrize(
    ("material", "linear"),
    [
        (Drying(E=E, phi=PHI), True),
        (Solid(E=E, phi=PHI, yield_stress=5, hardening_modulus=3000), False),
        (ruled(Damage(softness=1e-3)), False),
        (Solid(E=E, phi=PHI, rule=PowerCreep(B=1e-9, n=3)), False),
    ],
)
def test_results_open_without_the_class_and_files_cannot_name_it(tmp_path, material, linear):
    sag = fc.run(cantilever(material), tmp_path / "run.h5")["sag"][-1]
    code = "import fecreep as fc; r = fc.open('run.h5'); fc.report(r, 'a.html'); fc.plot(r, 'shape', 'a.png')\n"
    code += "print(r.probe('uz', at='B')[-1]); open('model.toml', 'w').write(r._stored.text)"
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True, text=True)
    assert float(done.stdout) == pytest.approx(sag)
    assert "Python class" in (tmp_path / "a.html").read_text("utf-8")

    fibre = {"member": "beam", "position": 0.5, "y": 0, "z": 0.1}
    if linear:
        close(fc.open(tmp_path / "run.h5").probe("stress", **fibre), -0.1 / 0.15 + 0.04 * 0.1 / (0.3 * 0.5**3 / 12))
    else:
        with pytest.raises(fc.ModelError, match="'m' is not linear"):
            fc.open(tmp_path / "run.h5").probe("stress", **fibre)

    (tmp_path / "study.toml").write_text('model = "model.toml"')
    for read, name in ((fc.run, "model.toml"), (fc.study, "study.toml")):
        with pytest.raises(fc.ModelError, match=r"materials\.m\.(J|rule): .*a model file never runs code"):
            read(tmp_path / name)


def test_the_shear_of_a_layer_needs_the_modulus_of_a_lost_law():
    layers = [{"name": name, "material": name, "thickness": 0.1} for name in "ab"]
    results = plate(
        2, 1, [4, 1], {"layers": layers}, materials={"a": Solid(E=E, phi=PHI), "b": CREEPING},
        supports={"wall": {"at": {"x": 0}, "fix": ALL}}, loads={"P": force(["B", "C"], fz=-0.01)},
    )  # fmt: skip
    with pytest.raises(fc.ModelError, match="the modulus of 'a' came from Python code"):
        results.probe("Qx", shell="plate", part="a", at="A")


def test_a_run_resumes_with_the_same_class_and_parameters_only(tmp_path):
    rate = [1e-6]

    class Primary(fc.UserRule):
        scale: float = 1e-4

        def initial_history(self, components):
            return {"p": 0}

        def update(self, trial, elasticity, history, age, dt):
            fluidity = dt * rate[0] / (1 + history["p"][:, None] / self.scale)
            stress = trial / (1 + fluidity * elasticity[:, 0])
            return stress, {"p": history["p"] + np.abs(fluidity * stress)[:, 0]}

    def interrupt(time, share):
        if time > 50:
            raise KeyboardInterrupt

    def run(law=Drying, phi=PHI, scale=1e-4, **options):
        return fc.run(cantilever(law(E=E, phi=phi, rule=Primary(scale=scale))), **options)

    options = {"output": tmp_path / "run.h5", "resume": True, "checkpoint": 0}
    with pytest.raises(KeyboardInterrupt):
        run(progress=interrupt, **options)
    other = type("Drying", (Drying,), {"free_shrinkage": lambda self, age: -1e-6 * age, "__module__": __name__})
    for change in ({"phi": 2.5}, {"scale": 2e-4}, {"law": other}):
        with pytest.raises(fc.ModelError, match="materials.m has changed"):
            run(**change, **options)
    rate[0] = 2e-6
    with pytest.raises(fc.ModelError, match="materials.m.rule: .* the code of Primary has changed"):
        run(**options)
    rate[0] = 1e-6
    times = []
    resumed = run(progress=lambda time, share: times.append(time), **options)
    assert times[0] > 40
    close(resumed["sag"], run()["sag"], 1e-7)
