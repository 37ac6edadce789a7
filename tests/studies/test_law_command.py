"""`fecreep law` and `tabulate_law`."""

import csv
import io
import math
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fecreep
from fecreep.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::fecreep.ModelWarning")
UNITS = {"length": "mm", "force": "N", "time": "day"}
FILE = """
units = { length = "m", force = "kN", time = "day" }
[materials]
deck = { law = "ec2-2004", fck = "35 MPa", cement = "N", humidity = 80, notional_size = "672 mm", drying_from = 1 }
"=$a_$" = { law = "elastic", E = "195 GPa", relaxation = { code = "ec2", class = 2, fpk = "1860 MPa" } }
"""


def tabulate(material, **options):
    return fecreep.tabulate_law({"units": UNITS, "materials": {"m": material}}, **options)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "materials.toml").write_text(FILE)
    return "materials.toml"


def check_relaxation(table, phi, relaxation):
    assert_allclose(table["phi"], phi, rtol=1e-9, atol=1e-14)
    assert_allclose(table["R"] / 30_000, relaxation, atol=2e-5)
    assert_allclose(table["chi"][1:], 1 / (1 - relaxation[1:]) - 1 / phi[1:], atol=1e-4)
    assert math.isnan(table["chi"][0])
    assert not table["chain_error"].any()


def test_standard_solid():
    table = tabulate(fecreep.StandardSolid(E=30_000, phi=2, tau=50), ages=28)
    d = table["duration"]
    check_relaxation(table, -2 * np.expm1(-d / 50), (1 + 2 * np.exp(-3 * d / 50)) / 3)


def test_dischinger():
    table = tabulate({"law": "dischinger", "E": 30_000, "phi": 3, "tau": 200}, ages=["4 week"])
    phi = 3 * (np.exp(-28 / 200) - np.exp(-table["age"] / 200))
    check_relaxation(table, phi, np.exp(-phi))


def test_maxwell_fluid_relaxes_fully():
    table = tabulate({"law": "burgers", "E": 30_000, "phi": 0, "tau": 1, "flow_rate": 0.1}, ages=0)
    check_relaxation(table, 0.1 * table["duration"], np.exp(-0.1 * table["duration"]))


def test_root_law_with_an_infinite_first_slope():
    """E J = 1 + √(d / τ) relaxes as exp(x²) erfc(x), with x = √(π d / τ) / 2, by the Laplace transform."""
    from scipy.special import erfcx

    table = tabulate({"law": "findley", "E": 30_000, "tau": 100, "n": 0.5}, ages=0, end=1000)
    assert_allclose(table["R"] / 30_000, erfcx(np.sqrt(np.pi * table["duration"] / 100) / 2), atol=2e-5)
    assert 0 < np.abs(table["chain_error"]).max() < 1e-4


def test_phi_of_the_code(file):
    """The deck of the JRC's bridge examples to EN 1992-1-1:2004."""
    table = fecreep.tabulate_law(file, "deck", ages=[1, 22, 50, 88], end="3000 year")
    last = table["age"] == table["age"].max()
    assert_allclose(table["phi_code"][last], [2.68, 1.51, 1.29, 1.15], atol=0.006)
    growth = np.exp(0.25 * (1 - np.sqrt(28 / table["loading_age"]))) ** 0.3
    assert_allclose(table["phi"], table["phi_code"] * growth / 1.05, atol=1e-12)


def test_shrinkage_counts_from_casting():
    table = tabulate({"law": "elastic", "E": 1000, "shrinkage": {"final": -3e-4, "tau": 200}})
    assert_allclose(table["shrinkage"], 3e-4 * np.expm1(-table["age"] / 200))
    assert set(table["loading_age"]) == {7, 28, 90}
    assert np.isnan(table["chi"]).all()


def test_csv(file, capsys):
    assert main(["law", file, "--csv", "--ages", "1", "--end", "1024 h"]) == 0
    last = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))[-1]
    assert (last["material"], last["chi"]) == ("'=$a_$", "")
    assert float(last["steel_relaxation"]) == pytest.approx(0.66 * 2.5e-5 * math.exp(9.1 * 0.7))  # eq. 3.29


def test_text_says_what_phi_is(file, capsys):
    assert main(["law", file]) == 0
    out, err = capsys.readouterr()
    assert "1.05 Ecm" in out and "Kelvin chain" in out and "nan" not in out and not err


@pytest.mark.parametrize(("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plot(file, tmp_path, kind, start):
    pytest.importorskip("matplotlib")
    assert main(["law", file, "--ages", "28", "--plot", f"law.{kind}"]) == 0
    assert (tmp_path / f"law.{kind}").read_bytes().startswith(start)


def test_plot_without_matplotlib(file, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["law", file, "--plot", "law.png"]) == 2
    assert ".[plot]" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["dek"], "Did you mean 'deck'"),
        (["--ages", "0"], "no stiffness"),
        (["--ages", "3 m"], "ages: "),
        (["--ages", "28", "--end", "20"], "end: "),
        (["--end", "2"], "end: "),
        (["--plot", "law.doc"], ".png"),
        (["--plot", "nowhere/law.png"], "folder"),
    ],
)
def test_wrong_calls(file, capsys, arguments, words):
    assert main(["law", file, *arguments]) == 2
    assert words in capsys.readouterr().err
