"""The commands."""

import csv
import io
import json
import subprocess
import sys
import tomllib
from importlib.metadata import version
from importlib.resources import files

import jsonschema
import pytest

import fecreep
from fecreep.cli.main import main
from tests.support.inputs import BEAM, MOMENT, beam, changed, girder, sag, saved
from tests.support.varied import MODELS


@pytest.fixture
def call(tmp_path, monkeypatch, capsys):
    """Runs a command in an empty folder, checks its status, and gives both its streams."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        assert main(list(arguments)) == status
        return capsys.readouterr()

    return call


def rows(text):
    return list(csv.reader(io.StringIO(text)))


def test_a_run_imports_what_is_optional_only_when_its_model_needs_it():
    command = [sys.executable, "-c", "import sys, fecreep.cli.run; print(*sys.modules)"]
    imported = set(subprocess.check_output(command, text=True).split())
    optional = "elements.shell", "mesh.formats.gmsh", "model.expansion.girders", "solve.cases.traffic"
    assert "fecreep.solve.run" in imported
    assert not imported & {"pandas", "shapely", "scipy.optimize", *(f"fecreep.{name}" for name in optional)}


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fecreep", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "argparse" in imported and not imported & {"numba", "scipy", "h5py", "numpy", "pydantic"}
    assert all(command in done.stdout for command in ("run", "check", "table", "info", "example", "schema"))


def test_version(call):
    assert call("--version").out == f"fecreep {version('fecreep')}\n"


def test_run_table_and_info(call, tmp_path):
    out, err = call("run", saved(tmp_path, BEAM, "beam.toml"), "--solver", "SuperLU", "--threads", "1")
    assert "complete at time 200 day" in out and "45 kN*m" in out
    assert "beam.h5" in err and "complete" not in err and "warning" not in err
    header, *table = rows(call("table", "beam.h5").out)
    assert header == ["time", "stage", "sag", "moment"]
    for time, stage, found, moment in table:
        assert (stage, float(found), float(moment)) == ("start", pytest.approx(sag(float(time))), pytest.approx(MOMENT))
    assert [float(row[2]) for row in table] == list(fecreep.open("beam.h5")["sag"]), "at full precision"
    info = json.loads(call("info", "beam.h5", "--json").out)
    assert (info["status"], info["end_time"], info["unknowns"], info["solver"]) == ("complete", 200, 6, "superlu")
    assert info["steps"] >= len(table) - 1 and info["factorisations"] >= 1 and info["solve_seconds"] > 0
    assert "45 kN*m" in call("info", "beam.h5").out


def test_a_table_has_both_rows_of_a_jump_and_leaves_out_what_is_not_there(call, tmp_path):
    changes = {
        "nodes.C": [8, 0, 0],
        "members.tip": {"nodes": ["B", "C"], "section": "beam"},
        "probes": {"=1+1": {"quantity": "uz", "at": "C"}, "a, b": {"quantity": "uz", "at": "M"}},
        "stages": [{"name": "@one", "time": 0}, {"name": "été", "time": 50, "add": ["tip"], "remove": ["dead"]}],
    }
    call("run", saved(tmp_path, changed(beam(), changes)), "-o", "out.h5")
    header, *table = rows(call("table", "out.h5").out)
    assert header[2:] == ["'=1+1", "a, b"], "a spreadsheet must not take a name for a formula"
    before, after = (row for row in table if row[0] == "50.0")
    assert (before[1:3], after[1]) == (["'@one", ""], "été")
    assert (float(before[3]), float(after[3])) == pytest.approx((sag(50), sag(50) - sag(0)))


def test_precamber(call, tmp_path):
    call("run", saved(tmp_path, BEAM))
    header, *table = rows(call("table", "model.h5", "--precamber", "4800 h").out)
    cambers = {row[0]: float(row[header.index("camber_z")]) for row in table}
    assert cambers == pytest.approx({"A": 0, "M": -sag(200), "B": 0})
    header, *table = rows(call("table", "model.h5", "--precamber", "start").out)
    assert [row[0] for row in table] == ["A", "M", "B"]
    assert [float(value) for value in table[1][6::3]] == pytest.approx([-sag(0), -sag(0), 0])
    assert "analysis.times" in call("table", "model.h5", "--precamber", "17", status=2).err
    assert "wrong kind of unit" in call("table", "model.h5", "--precamber", "3 m", status=2).err


def test_a_limit_is_a_success(call, tmp_path):
    model = changed(beam(), {"limits.deep": {"probe": "sag", "below": float(sag(80))}})
    assert "limit 'deep' reached" in call("run", saved(tmp_path, model)).out
    info = json.loads(call("info", "model.h5", "--json").out)
    assert (info["status"], info["limit"], info["end_time"]) == ("limit", "deep", pytest.approx(80, rel=1e-4))


def test_warnings_and_a_loss_of_stability_stay_on_standard_error(call, tmp_path):
    push = {"type": "force", "at": "B", "fx": -1e7}
    changes = {"loads.push": push, "analysis.geometry": "second-order", "materials.concrete.E": 3e9}
    out, err = call("run", saved(tmp_path, changed(beam(), changes)), status=3)
    assert "unstable at time 0" in out and "warning" not in out
    assert "warning: materials.concrete.E" in err and "error: stability is lost" in err


def test_check_counts_and_warns_and_writes_nothing(call, tmp_path):
    path = saved(tmp_path, changed(beam(), {"members.span.divisions": 2, "materials.concrete.E": 3e10}))
    out, err = call("check", path)
    assert "valid, with the warnings" in out and err.count("warning: materials.concrete.E") == 1
    found = json.loads(call("check", path, "--json").out)
    assert [found[key] for key in ("nodes", "lines", "unknowns", "supports", "end_time")] == [5, 4, 12, 2, 200]
    assert len(list(tmp_path.iterdir())) == 1


def test_example(call, tmp_path):
    assert "floor" in [line.split()[0] for line in call("example").out.splitlines()]
    call("example", "Floor.toml")
    call("example", "floor")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["floor.msh", "floor.toml"]
    (tmp_path / "floor.toml").write_text("# my own work")
    assert "differs" in call("example", "floor", status=2).err
    assert (tmp_path / "floor.toml").read_text() == "# my own work"


def test_the_example_of_readings_gives_back_the_law_that_made_it(call):
    assert "synthetic" in next(line for line in call("example").out.splitlines() if line.startswith("creep-test"))
    command = call("example", "creep-test").out.partition("now try: fecreep ")[2].split()
    fit = json.loads(call(*command, "--json").out)
    assert fit["units"] == {"time": "h", "stress": "MPa"} and not fit["warnings"]
    for key, true in {"E": 3200, "phi": 0.6, "tau": 60, "flow_rate": 2e-4}.items():
        found = fit["parameters"][key]
        assert abs(found["value"] - true) < 3 * found["standard_error"] < 0.05 * true


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "usage"),
        ("solve model.toml", "invalid choice"),
        ("run", "MODEL"),
        ("run model.toml --fast", "--fast"),
        ("run model.toml --threads 0", "1 or more"),
        ("run modle.toml", "mean 'model.toml'"),
        ("run .", "folder"),
        ("run model.toml -o .", "folder"),
        ("run model.toml -o none/out.h5", "does not exist"),
        ("run model.toml -o model.toml", "input of the model"),
        ("run model.toml -o notes.txt", "holds no results"),
        ("table model.toml", "not a results file"),
        ("info none.h5", "no such file"),
        ("example flor", "mean 'floor'"),
    ],
)
def test_wrong_calls(arguments, message, call, tmp_path):
    saved(tmp_path, BEAM)
    saved(tmp_path, "notes", "notes.txt")
    out, err = call(*arguments.split(), status=2)
    assert not out and message in err
    assert {file.name: file.read_text("utf-8") for file in tmp_path.iterdir()} == {
        "model.toml": BEAM,
        "notes.txt": "notes",
    }


@pytest.fixture
def editor(call):
    schema = json.loads(call("schema").out)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_takes_every_example_of_a_model(editor):
    folder = files("fecreep") / "examples"
    examples = [tomllib.loads(file.read_text("utf-8")) for file in folder.iterdir() if file.name.endswith(".toml")]
    models = [tables for tables in examples if "members" in tables or "shells" in tables]
    assert models
    for tables in (beam(), *MODELS.values(), *models):
        editor.validate(tables)


def test_the_schema_finds_faults(editor):
    for key, value in {
        "units": None,
        "units.length": "yard",
        "materials.concrete.humidty": 70,
        "materials.concrete.law": "function",
        "materials.concrete.cement": "N",
        "materials.strand.relaxation.class": None,
        "sections.girder.parts.0.width": -1,
        "sections.girder.parts.0.depth": "deep",
        "sections.slab.layers.0.thick": 1,
        "nodes.A": [0, 0],
        "supports.left.fix": ["uw"],
        "supports.wall.at": {"w": 1},
        "loads.snow.fz": 1,
        "shells.wing.divisions": [0, 1],
    }.items():
        assert not editor.is_valid(changed(girder(), {key: value})), key
    for name, key, value in (
        ("traffic", "dynamics.modes", 0),
        ("traffic", "passages.train.axles", [[0]]),
        ("traffic", "fatigue.swiss.stuessi.strength", None),
        ("traffic", "harmonics.shaker.frequency", 5),
        ("yielding", "materials.concrete.yield_stress", -1),
        ("vault", "form.sheet", "limp"),
        ("deck", "sections.s.layers.1.spacing", None),
        ("deck", "sections.s.layers.0.orthotropy.E3", 1),
        ("deck", "tendons.band.band.count", 0),
    ):
        assert not editor.is_valid(changed(MODELS[name], {key: value})), key
