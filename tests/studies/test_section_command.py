"""`fecreep section` and `analyse_section`."""

import json
import math
import tomllib
from importlib.resources import files

import pytest
import tomli_w
from pytest import approx

import fecreep
from fecreep.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::fecreep.ModelWarning")
EXAMPLES = files("fecreep") / "examples"
METHODS = "age_adjusted", "step_by_step"


def prism(**more):
    """A square of 1 m² whose concrete follows Dischinger's law, with φ = 2 in the end."""
    return {
        "units": {"length": "m", "force": "MN", "time": "day"},
        "materials": {
            "concrete": {"law": "dischinger", "E": 30_000, "phi": 2, "tau": 100},
            "steel": {"law": "elastic", "E": 200_000},
        },
        "section": {"shape": "rectangle", "material": "concrete", "width": 1, "depth": 1},
        "forces": {"time": 0},
        "analysis": {"times": [5000]},
    } | more


def tendon(**more):
    return {"cable": {"material": "steel", "area": 0.005, "force": 6, "method": "post-tensioned"} | more}


def test_the_biaxial_paper(capsys):
    """The example of 1999, recomputed from its data. Its axes point the other way, so the slopes change sign."""
    assert main(["section", str(EXAMPLES / "biaxial.toml"), "--json"]) == 0
    first, last = json.loads(capsys.readouterr().out)["states"]
    strains = [first["age_adjusted"][key] * 1e6 for key in ("strain", "curvature_y", "curvature_z")]
    assert strains == approx([-287.4, 65.40, 42.70], rel=2e-4)
    restraint = [last["restraint"]["creep"][key] + last["restraint"]["shrinkage"][key] for key in ("N", "My", "Mz")]
    assert restraint == approx([169.8, -142.7, -143.9], abs=0.06)
    concrete = last["age_adjusted"]["parts"][0]
    assert concrete["points"][0]["stress"] == approx(-6.72, abs=0.005)
    assert [concrete["slope_z"], concrete["slope_y"]] == approx([-1.811, -1.158], abs=0.0005)
    assert last["step_by_step"] is None


def test_plain_section_creeps_at_constant_stress():
    last = fecreep.analyse_section(prism(forces={"time": 0, "N": -3, "My": 1, "Mz": "500 kNm"}))["states"][-1]
    for method in METHODS:
        state = last[method]
        assert [state["strain"], state["curvature_y"], state["curvature_z"]] == approx([-3e-4, 12e-4, 6e-4], rel=1e-4)
        points = {(point["y"], point["z"]): point["stress"] for point in state["parts"][0]["points"]}
        assert points == approx({(0.5, 0.5): -3 - 6 - 3, (-0.5, -0.5): -3 + 6 + 3})


@pytest.mark.parametrize(("method", "duct"), [("pretensioned", 0), ("post-tensioned", 0), ("post-tensioned", 0.2)])
def test_loss_of_prestress(method, duct):
    """Dischinger: the force falls as exp(-α φ), with α = nρ / (1 + nρ). The other method gives αφ / (1 + αχφ)."""
    hole = {"duct_diameter": duct} if duct else {}
    first, last = fecreep.analyse_section(prism(tendons=tendon(method=method, **hole)))["states"]
    ratio = 200_000 / 30_000 * 0.005 / (1 - math.pi * duct**2 / 4)
    alpha = ratio / (1 + ratio)
    chi = 1 / (1 - math.exp(-2)) - 1 / 2
    start = 6 * (1 - alpha) if method == "pretensioned" else 6
    assert [first[each]["tendons"][0]["force"] for each in METHODS] == approx([start, start])
    assert last["coefficients"][0]["chi"] == approx(chi, abs=1e-4)
    assert last["step_by_step"]["tendons"][0]["force"] == approx(start * math.exp(-2 * alpha), rel=1e-4)
    assert last["age_adjusted"]["tendons"][0]["force"] == approx(start * (1 - 2 * alpha / (1 + 2 * alpha * chi)))


def test_losses_follow_the_eurocode_formula():
    """EN 1992-1-1:2004, eq. 5.46, with the relaxation of eq. 3.29."""
    tables = prism(tendons=tendon(z=-0.3), forces={"time": 0, "My": 1})
    tables["materials"]["steel"]["relaxation"] = {"code": "ec2", "class": 2, "fpk": 1860}
    tables["given"] = {"concrete": {"phi": [1, 2.5], "chi": 0.8, "shrinkage": -4e-4}}
    tables["analysis"] = {"times": [10, "500000 h"]}
    n = 200 / 30
    mu = 1200 / 1860
    stress = 6 + (6 * 0.3 - 1) * 12 * 0.3
    relaxation = 1200 * 0.66 * 2.5e-5 * math.exp(9.1 * mu) * 500 ** (0.75 * (1 - mu))
    loss = (80 + 0.8 * relaxation + n * 2.5 * stress) / (1 + n * 0.005 * (1 + 12 * 0.3**2) * (1 + 0.8 * 2.5))
    assert fecreep.analyse_section(tables)["states"][-1]["age_adjusted"]["tendons"][0]["stress"] == approx(1200 - loss)


def test_a_given_chi_keeps_the_steps():
    section = {"shape": "general", "material": "concrete", "A": 1, "Iy": 0.1, "Iz": 0.2}
    tables = prism(section=section, given={"concrete": {"chi": 1}}, forces={"time": 0, "Mz": 1})
    last = fecreep.analyse_section(tables)["states"][-1]
    assert last["coefficients"][0]["E_adjusted"] == approx(10_000)
    assert last["step_by_step"]["parts"][0]["slope_y"] == approx(-5)


def test_the_methods_agree_on_parts_of_several_ages():
    first, *later = fecreep.analyse_section(str(EXAMPLES / "section.toml"))["states"]
    for state, tolerance in [(first, 1e-9), *((state, 0.015) for state in later)]:
        simple, exact = (
            [point["stress"] for part in state[method]["parts"] for point in part["points"]]
            + [state[method]["strain"], state[method]["tendons"][0]["force"]]
            for method in METHODS
        )
        assert simple == approx(exact, rel=tolerance)


def test_text(capsys):
    assert main(["section", str(EXAMPLES / "section.toml")]) == 0
    out = capsys.readouterr().out
    assert all(words in out for words in ("step by step", "restraint forces", "curvature_z", "deck: stress at"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"analysis": {"times": [0]}}, "analysis.times"),
        ({"forces": {"time": 0, "Mx": 1}}, "forces.Mx"),
        ({"tendons": tendon(z=2)}, "outside the section"),
        ({"tendons": tendon(material="stel")}, "Did you mean 'steel'"),
        ({"tendons": tendon(duct_diameter=80)}, "duct_diameter"),
        ({"tendons": tendon(), "given": {"steel": {"phi": 1}}}, "given.steel.chi"),
        ({"tendons": tendon(), "given": {"steel": {"chi": 1}}}, "does not creep"),
        ({"tendons": tendon(), "given": {"steel": {"relaxation": 80}}}, "negative"),
        ({"given": {"steel": {"phi": 1}}}, "given.steel"),
        ({"given": {"concrete": {"relaxation": -80}}}, "no tendon"),
        ({"given": {"concrete": {"phi": [1, 2]}}}, "one for each"),
        ({"section": {"material": "concrete", "thickness": 1}}, "shell section"),
        ({"section": {"material": "concrete", "shape": "bar", "area": 1}}, "only bars"),
        ({"section": {"material": "concrete", "shape": "general", "A": 1}}, "Iy and Iz"),
        ({"section": {"material": "concrete", "shape": "circle", "diameter": 1, "cast": 5}}, "forces.time"),
        (tomllib.loads((EXAMPLES / "beam.toml").read_text("utf-8")), "fecreep run"),
    ],
)
def test_wrong_files(tmp_path, capsys, change, words):
    (tmp_path / "wrong.toml").write_text(tomli_w.dumps(prism(**change)), "utf-8")
    assert main(["section", str(tmp_path / "wrong.toml")]) == 2
    assert words in capsys.readouterr().err
