"""The speed benchmarks make the right models and run. Nothing here depends on a time."""

import json
import sys

import pytest

import fecreep
from benchmarks.speed import __main__ as runner
from benchmarks.speed import workloads
from benchmarks.speed.harness import measure, phases, table

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (workloads.frame(2, 3), {"members": 3 * (9 + 12), "unknowns": 6 * 9 * 3, "stages": 1}),
        (workloads.tower(1, 4), {"members": 4 * 8, "unknowns": 6 * 4 * 4, "stages": 4}),
        (workloads.slab(40), {"shells": 8, "quadrilaterals": 40**2, "unknowns": 6 * 41**2 - 3 * 121}),
    ],
)
def test_workloads(model, expected):
    summary = fecreep.check(fecreep.Model(**model))
    assert {key: summary[key] for key in expected} == expected and not summary["warnings"]


def test_the_profile_meets_every_phase():
    model = workloads.frame(1, 1, steps=2)
    assert set(phases.profile(model, model)["phases"]) == {*phases.PHASES, "the rest"}


def test_a_row_needs_its_ratio_and_its_conditions():
    run = {"solve_seconds": 5, "memory": 2e9}
    base = {"solve_seconds": 2, "memory": 1e9}
    assert table.compare("a", run, base, 3).cells() == ["a", "5", "2", "2.5", "≤ 3", "yes", "", "2.00 / 1.00"]
    assert not table.compare("a", run, base, 2).met and not table.compare("a", run, base, 3, {"lean": False}).met


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory comes from wait4")
def test_a_benchmark_runs_and_a_missing_peer_is_reported(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(measure, "BRIEF", 0)
    monkeypatch.setenv("FECREEP_PEER_PYTHON", str(tmp_path / "absent"))
    monkeypatch.setattr(sys, "argv", ["speed", "tower", "opensees", "--small", "--results", str(tmp_path)])
    assert runner.main() == 0
    *_, tower, peer = capsys.readouterr().out.splitlines()
    assert "≤ 100" in tower and "not run" in peer and "libblas3" in peer
    (file,) = tmp_path.glob("*.json")
    run, base = json.loads(file.read_text())["rows"][0]["raw"]["runs"]
    assert run["status"] == "complete" and run["steps"] > base["steps"] == 0 and run["last"]["top"] < 0


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory comes from wait4")
def test_peak_memory_is_that_of_the_command_alone():
    ballast = b"x" * 300_000_000
    assert 1e8 < measure.process(sys.executable, "-c", "b'x' * 100_000_000")["memory"] < len(ballast) / 2
