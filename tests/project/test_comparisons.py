"""The comparisons with other programs choose fairly, and solve the same problems. Nothing here depends on a time."""

import sys
from math import log, pi

import pytest

from benchmarks import point_supports
from benchmarks.speed import norton, oofem, opensees, peers, workloads
from benchmarks.speed.comparison import ours, plot, search, table
from benchmarks.speed.harness import measure

EXACT = {"w": 1.0}


def method(in_space, in_time, cost=1):
    """A made-up program, whose errors are `in_space` / cells² and `in_time` / steps."""

    def solve(cells, steps):
        seconds = cost * cells**2 * steps
        last = {"w": (1 + in_space / cells**2) * (1 + in_time / steps)}
        return {"last": last, "seconds": seconds, "solve_seconds": seconds / 2}

    ladder = search.Ladder("time", "{} steps", range(1, 41), lambda steps: solve(1, steps)["last"], {"w": 1 + in_space})
    return search.Method("{} cells", range(1, 9), [ladder], EXACT, solve, solve)


def installed(program):
    if sys.platform == "win32":
        pytest.skip("the harness needs wait4")
    try:
        measure.version(program)
    except measure.Missing as cause:
        pytest.skip(str(cause))


def test_the_search_finds_the_cheapest_setting_and_lets_no_errors_cancel():
    """One cell and one step are within 1 % here, by luck."""
    within = [(c, s) for c in range(1, 9) for s in range(1, 41) if 0.07 / c**2 + 0.07 / s <= 0.01]
    found = search.cheapest([method(0.07, -0.07, cost=2), method(0.07, -0.07), method(0.07, -0.07, cost=3)], 0.01)
    assert found.run()["seconds"] == min(c**2 * s for c, s in within)
    assert found.errors() == pytest.approx({"mesh": 0.07 / found.mesh**2, "time": 0.07 / found.rungs[0]})


def test_an_error_out_of_reach_is_refused():
    with pytest.raises(RuntimeError, match="No setting of Peer"):
        table.compare("Bar", 0.01, "Peer", [method(0, 0.5)], [method(0, 0.01)])


def test_a_comparison_has_a_row_and_a_plot(tmp_path):
    row = table.compare("Bar", 0.01, "Peer 1.0", [method(0, 0.075)], [method(0.005, 0.008)])
    assert row.cells()[:7] == ["Bar", "Peer 1.0", "1", "8 / 2", "4", "4 / 1", "4"]
    assert row.cells()[7:] == ["1 cells, 8 steps (0.94 time)", "1 cells, 2 steps (0.5 mesh + 0.4 time)"]
    plot.draw([row], tmp_path / "plot.svg")
    assert "Peer, 1 %" in (tmp_path / "plot.svg").read_text("utf-8")


@pytest.mark.slow
def test_a_panel_on_point_supports():
    """A thin one meets the series. A thick one gains P ln 2 / (2 π κ G t) in shear with each halving of the cells."""

    def deflection(cells, thickness):
        return ours.solve(point_supports.panel(cells, thickness))["last"]["middle"]

    assert deflection(64, 0.0125) == pytest.approx(point_supports.series(), rel=1e-3)
    in_shear = 0.25**2 / (5 * (1 - 0.2)) / 6**2  # D / (κ G t a²)
    assert deflection(128, 0.25) - deflection(64, 0.25) == pytest.approx(in_shear * log(2) / (2 * pi), rel=0.05)


@pytest.mark.slow
def test_many_layers_are_a_solid_plate():
    assert norton.layered(3, 5) == pytest.approx({"w": norton.deflections(norton.TERMS)[1]}, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("model", [workloads.frame(2, 2), opensees.staged(2, 2)], ids=["at once", "staged"])
def test_opensees_converges_to_our_answer_for_its_law(model):
    installed(peers.opensees)
    runs = [measure.peer(peers.opensees.solve, model, steps, 10)["last"] for steps in (120, 240)]
    assert search.extrapolated(*runs, 2, 1) == pytest.approx(ours.converged(opensees.with_their_law(model)), rel=1e-4)


@pytest.mark.slow
def test_oofem_has_our_answer_on_the_same_triangles(tmp_path):
    installed(peers.oofem)
    theirs = oofem.run_oofem(oofem.thin_slab(40), "DKTPlate", 2)["last"]
    assert theirs == pytest.approx(ours.converged(oofem.in_triangles(tmp_path, 40)), rel=3e-4)
