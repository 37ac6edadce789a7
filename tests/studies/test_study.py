"""Bands, lives, importance and updating against closed forms, and what a study does at jumps and early ends."""

import numpy as np
import pytest
from scipy import stats

import fecreep
from fecreep.studies.sampling.design import read_study
from fecreep.studies.sampling.statistics import importance
from tests.support.sampled import CREEP, PHI, bar, grid, stretch, write

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::fecreep.ModelWarning")]
Z = stats.norm.ppf([0.05, 0.5, 0.95])
NORMAL = {"phi": {"path": PHI, "distribution": "normal", "std": 0.4}}


def serial(path, output=None, **options):
    return fecreep.study(path, output, workers=0, **options)


def slope(time):
    return stretch(time, phi=1) - stretch(time, phi=0)


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The stretch is linear in phi, so it is normal."""
    folder = tmp_path_factory.mktemp("normal")
    keys = {"inputs": NORMAL, "samples": 128, "times": [2, 5, 7, 10, 15, 20, 30]}
    return folder, keys, serial(write(folder, **keys), folder / "study.h5")


def updated(solved, readings, monkeypatch):
    folder, keys, _ = solved
    monkeypatch.setattr("fecreep.studies.sampling.run.outcomes", None)  # nothing is solved again
    return fecreep.study(write(folder, **keys, readings=readings), folder / "study.h5", resume=True)


def test_a_normal_band(solved):
    found = solved[2]
    for time, band, mean in zip(found["rows/time"], found["prior/bands"][:, 0], found["prior/mean"][:, 0], strict=True):
        spread = 0.4 * slope(time)
        assert band == pytest.approx(stretch(time) + Z * spread, abs=0.04 * spread + 1e-12)
        assert mean == pytest.approx(stretch(time), abs=0.02 * spread + 1e-12)
    assert (found["prior/share"] == 1).all() and np.isinf(found["prior/life"]).all() and not found["warnings"]


def test_readings_give_the_conjugate_normal(solved, monkeypatch):
    readings = [
        {"probe": "stretch", "time": 12.5, "value": "305 mm", "scatter": "15 mm"},  # between two rows
        {"probe": "stretch", "time": "480 h", "since": 3, "value": 0.125, "scatter": 0.02},
    ]
    found = updated(solved, readings, monkeypatch)
    slopes = np.array([slope(12.5), slope(20) - slope(3)])
    scatters = np.array([0.015, 0.02])
    variance = 1 / (1 / 0.4**2 + (slopes**2 / scatters**2).sum())
    mean = variance * (2 / 0.4**2 + (slopes * [0.305 - 0.2, 0.125] / scatters**2).sum())
    spread = np.sqrt(variance)
    assert spread < 0.55 * 0.4 and not found["warnings"]
    assert found["updated/inputs"][0] == pytest.approx(mean + Z * spread, abs=0.06 * spread)
    assert found["updated/bands"][-1, 0] == pytest.approx(
        stretch(100, phi=mean + Z * spread), abs=0.06 * spread * slope(100)
    )
    assert found["readings/samples"][:, 0] == pytest.approx(stretch(12.5, phi=found["samples/inputs"][:, 0]), rel=1e-3)
    assert (found["prior/bands"] == solved[2]["prior/bands"]).all()


@pytest.mark.parametrize(
    "reading, told",
    [
        ({"time": 10, "value": 0.27, "scatter": 1e-3}, "carry the weight"),
        ({"time": 10, "value": -0.27, "scatter": 0.01}, "even the best sample misses it"),
        ({"time": 65, "value": 0.5, "scatter": 1e-3}, "between the study's times"),
    ],
)
def test_doubtful_readings(solved, monkeypatch, reading, told):
    with pytest.warns(fecreep.ModelWarning, match=told):
        found = updated(solved, [reading | {"probe": "stretch"}], monkeypatch)
    assert found["updated/weights"].sum() == pytest.approx(1)


def test_a_product_of_lognormals_and_the_input_that_matters(tmp_path):
    inputs = {
        "force": {"path": "loads.pull.fx", "distribution": "lognormal", "mean": "1000 kN", "cov": 0.1},
        "modulus": {"path": "materials.resin.E", "distribution": "lognormal", "factor": True, "cov": "30 %"},
        "idle": {"path": "materials.resin.poisson", "distribution": "uniform", "bounds": [0.1, 0.3]},
    }
    found = serial(write(tmp_path, bar(analysis={"end": 0, "plane": "xz"}), inputs=inputs, samples=128))
    # the variances of the logarithms
    force = np.log1p(0.1**2)
    modulus = np.log1p(0.3**2)
    spread = np.sqrt(force + modulus)
    logs = np.log(stretch(0)) + (modulus - force) / 2 + Z * spread
    assert np.log(found["prior/bands"][0, 0]) == pytest.approx(logs, abs=0.12 * spread)
    pearson = np.array([np.sqrt(force), -np.sqrt(modulus), 0]) / spread
    assert found["importance/probes"][0, 0] == pytest.approx(6 / np.pi * np.arcsin(pearson / 2), abs=0.04)


def test_rounding_has_no_inputs_that_matter(tmp_path):
    """After unloading, the force in the bar is zero but for rounding."""
    pull = {"type": "force", "at": "B", "fx": 1, "history": [[0, 1], [30, 1], [60, 0]]}
    model = bar(loads={"pull": pull}, probes={"N": {"quantity": "N", "member": "rod", "position": 0.5}})
    found = fecreep.study(grid(tmp_path, {"loads.pull.fx": [0.7, 1.1, 1.3, 1.9]}, model), workers=0)
    assert found["importance/probes"][0, 0, 0] == pytest.approx(1) and np.isnan(found["importance/probes"][-1, 0, 0])


def test_a_percentile_beyond_the_samples(tmp_path):
    assert not fecreep.study(write(tmp_path, percentiles=[25, 75]), workers=0)["warnings"]
    (told,) = fecreep.study(write(tmp_path, percentiles=[25, 99.9]), workers=0)["warnings"]
    assert "4 solved samples are too few for that of 99.9 %" in told and "1,000" in told


def test_ranks_do_not_explain_a_parabola():
    inputs = np.linspace(-1, 1.001, 50)[:, None]
    assert importance(inputs, inputs**2)[1] < 0.05


def test_the_time_to_a_limit_with_those_that_never_reach_it(tmp_path):
    model = bar(limits={"long": {"probe": "stretch", "above": "550 mm"}})
    inputs = {"phi": {"path": PHI, "distribution": "uniform", "bounds": [1, 4]}}
    keys = {
        "inputs": inputs,
        "samples": 32,
        "method": "latin-hypercube",
        "percentiles": [10, 50, 90],
        "times": [20, 60],
    }
    with pytest.warns(fecreep.ModelWarning, match="survivors alone"):
        found = serial(write(tmp_path, model, **keys))

    def life(phi):
        return -50 * np.log1p(-1.75 / phi)

    def survivors(time):
        return min((1.75 / -np.expm1(-time / 50) - 1) / 3, 1)

    phi = found["samples/inputs"][:, 0]
    ended = np.array(found["samples/status"]) == "limit"
    assert found["samples/end_time"][ended] == pytest.approx(life(phi[ended]), rel=1e-3)
    assert found["prior/ended"] == pytest.approx(1 - survivors(100), abs=1 / 32)
    for time, typical in zip(found["prior/life"], (3.7, 2.5), strict=False):
        assert life(typical + 3 / 32) < time < life(typical - 3 / 32)
    assert found["prior/life"][2] == np.inf and found["importance/life"][0] < -0.9
    assert found["prior/share"][1:, 0] == pytest.approx([survivors(time) for time in (20, 60, 100)], abs=1 / 32)
    assert set(found["samples/cause"]) == {"", "long"}


def test_a_reading_counts_the_samples_that_end_soon_after_it(tmp_path):
    model = bar(limits={"long": {"probe": "stretch", "above": 0.55}})  # at days 9.6, 28.8 and never
    readings = [{"probe": "stretch", "time": 22, "value": 0.4, "scatter": 10}]
    found = serial(grid(tmp_path, {PHI: [10, 4, 1]}, model, times=[5, 10, 15, 20, 40], readings=readings))
    assert found["updated/weights"] == pytest.approx([0, 0.5, 0.5], abs=1e-3)
    assert found["readings/samples"][1, 0] == pytest.approx(stretch(22, phi=4), rel=2e-3)


def test_instability_ends_a_sample(tmp_path):
    """A pinned column of Euler load π² EI / L² = 0.247 MN."""
    model = bar(
        sections={"rod": {"shape": "general", "material": "resin", "A": 1, "Iy": 1e-4, "Iz": 1e-4, "J": 1e-4}},
        nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
        members={"rod": {"nodes": ["A", "B"], "section": "rod"}},
        analysis={"end": 100, "plane": "xz", "geometry": "second-order"},
        loads={"pull": {"type": "force", "at": "B", "fx": -1, "history": [[0, 0], [100, 1]]}},
        materials={"resin": {"law": "elastic", "E": 1000}},
    )
    found = serial(grid(tmp_path, {"loads.pull.fx": [-0.1, -0.5]}, model))
    assert found["samples/status"] == ["complete", "unstable"] and found["prior/ended"] == 0.5
    assert found["prior/life"][0] == pytest.approx(100 * np.pi**2 * 0.1 / 4 / 0.5, rel=5e-3)
    assert found["prior/share"][-1, 0] == 0.5


def test_stages_and_jumps_have_a_row_on_either_side_even_if_their_time_varies(tmp_path):
    loads = {
        "pull": {"type": "force", "at": "B", "fx": 1, "history": [[60, 1], [60, 0]]},
        "more": {"type": "force", "at": "B", "fx": 2},
    }
    stages = [{"name": "first", "time": 0}, {"name": "2. load", "time": 30, "add": ["more"]}]
    readings = [{"probe": "stretch", "time": time, "value": 1, "scatter": 1} for time in (57, 60, 61.3)]
    values = {"stages.2. load.time": [30, "1 week"], "stages[1].time": [0, 4]}
    found = serial(grid(tmp_path, values, bar(loads=loads, stages=stages), times=None, readings=readings))
    times = found["rows/time"]
    before = found["rows/before"].astype(bool)
    assert times[before].tolist() == [30, 60] and len(times) > 30

    def exact(times, before, second, first):
        steps = ((first, 1), (second, 2), (60, -1))
        total = sum(np.where((times > at) | (times == at) & ~before, stretch(times - at, f), 0) for at, f in steps)
        return np.where(times < first, np.nan, total)

    keys = "samples/inputs", "samples/probes", "readings/samples"
    for inputs, probes, read in zip(*(found[key] for key in keys), strict=True):
        assert probes[:, 0] == pytest.approx(exact(times, before, *inputs), rel=2e-4, nan_ok=True)
        assert read == pytest.approx(exact(np.array([57, 60, 61.3]), np.zeros(3, bool), *inputs), rel=0.02)


def test_paths_into_lists_defaults_and_limits(tmp_path):
    model = bar(limits={"long": {"probe": "stretch", "above": 9}})
    values = {
        "nodes.B[1]": ["30000 cm"],
        CREEP["path"]: [0.5, 1],
        "limits.long.above": ["5000 mm"],
        "sections.rod.a": 2,
    }
    found = serial(grid(tmp_path, values, model))
    assert found["samples/inputs"].tolist() == [[300, 0.5, 5, 2], [300, 1, 5, 2]]
    assert found["samples/probes"][:, -1, 0] == pytest.approx(0.75 * stretch(100, phi=np.array([1, 2])), rel=1e-4)


def test_a_failed_sample_is_recorded_with_its_cause(tmp_path):
    with pytest.warns(fecreep.ModelWarning, match="1 of 2 samples failed.*materials.resin.phi"):
        found = serial(grid(tmp_path, {PHI: [-1, 2]}))
    assert found["samples/status"] == ["failed", "complete"] and "out of range" in found["samples/cause"][0]
    assert found["prior/bands"][-1, 0] == pytest.approx([stretch(100)] * 3) and found["prior/share"][-1, 0] == 0.5


@pytest.mark.parametrize("method", ["sobol", "latin-hypercube"])
@pytest.mark.parametrize(
    "given, mean, std",
    [
        ({"distribution": "lognormal", "mean": "-2000 kN", "cov": 0.25}, -2, 0.5),
        ({"distribution": "normal", "std": "500 kN", "bounds": [1, 99]}, 1 + 0.5 * (2 / np.pi) ** 0.5, 0.5 * 0.60281),
        ({"distribution": "gumbel_r", "parameters": {"loc": "2 MN", "scale": "100 kN"}}, 2.05772, 0.128255),
        ({"distribution": "gamma", "parameters": {"a": 4}}, 4, 2),
        ({"distribution": "randint", "parameters": {"low": 0, "high": 9}, "bounds": [1, 2]}, 1.5, 0.5),
        ({"values": [1, 3]}, 2, 1),
    ],
)
def test_moments_of_the_inputs(tmp_path, method, given, mean, std):
    drawn = read_study(write(tmp_path, inputs={"x": given | {"path": "loads.pull.fx"}}, samples=4096, method=method))
    assert (drawn.inputs.mean(), drawn.inputs.std()) == pytest.approx((mean, std), rel=4e-3)


@pytest.mark.parametrize("method", ["sobol", "latin-hypercube"])
def test_seeds(tmp_path, method):
    first, again, other = (read_study(write(tmp_path, seed=seed, method=method)).inputs for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()
