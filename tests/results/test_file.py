"""The results file: its layout, old versions of it, and what becomes of it when a run goes wrong."""

import random
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import pytest

import fecreep
from fecreep.cli.main import main
from tests.support.inputs import BEAM, DATA, MOMENT, beam, changed, sag, saved

OLD_MODEL = DATA / "formats" / "version-1.toml"
OLD_RESULTS = DATA / "formats" / "version-1.h5"
MANUAL = (Path(__file__).parents[2] / "docs" / "results.md").read_text("utf-8")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs the signals and limits of POSIX")


def layout(path):
    """The shape and type of each dataset, with "state" for the number of any state."""
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset):
            found[re.sub(r"\d{6}", "state", name)] = item.shape, item.dtype

    with h5py.File(path) as file:
        file.visititems(note)
        return found, set(file.attrs)


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    path = tmp_path_factory.mktemp("new") / "girder.h5"
    fecreep.run(OLD_MODEL, path)
    return path


def test_the_manual_has_every_dataset_with_its_shape(new):
    datasets, attributes = layout(new)
    shapes = dict(re.findall(r"^\| `([\w/]+)` \| \((.*?)\) \|", MANUAL, re.MULTILINE))
    counts = {}
    for name, (shape, _) in datasets.items():
        sizes = shapes[name.removeprefix("fields/state/").removeprefix("mesh/")].split(", ") if shape else []
        for size, found in zip(sizes, shape, strict=True):
            assert found == (int(size) if size.isdigit() else counts.setdefault(size, found)), name
    assert not [name for name in attributes if f"`{name}`" not in MANUAL]


def test_nothing_of_version_1_has_gone_or_changed_its_form(new):
    (old, old_attributes) = layout(OLD_RESULTS)
    (now, attributes) = layout(new)
    assert old_attributes <= attributes
    for name, (shape, kind) in old.items():
        assert (now[name][0][1:], now[name][1].kind) == (shape[1:], kind.kind), name


@pytest.mark.parametrize("which", ["old", "new"])
def test_version_1_opens_whole(which, new, capsys):
    path = OLD_RESULTS if which == "old" else new
    results = fecreep.open(path)
    assert (results.status, results.times[-1], results.stages[-1]) == ("complete", 365.25, "deck")
    for name in layout(path)[0]:
        if name.startswith("mesh/"):
            results.mesh(name.removeprefix("mesh/"))
        if name.startswith("fields/"):
            assert np.isfinite(results.field(name.split("/")[-1])).all()
    weight = 25 * 10 * (0.4 - 0.001 + 0.2) + 25 * 20 * (0.2 - 0.0005) + 20 * 1  # the bars displace concrete
    assert results["reactions"][-1] == pytest.approx(weight, rel=1e-3)
    assert results.field("reaction")[:, 2].sum() == pytest.approx(weight, rel=1e-3)
    assert results.at(28)["moment"] == pytest.approx(25 * 0.399 * 10**2 / 8)
    assert results["friction"][0] == pytest.approx(800 * (1 - np.exp(-0.2 * 2 * np.arctan(4 * 0.3 / 10))))
    assert np.isnan(results.field("shell_force", stage="deck", before=True)).all()
    assert results.precamber()[0].shape == results.mesh("points").shape
    assert main(["table", str(path)]) == main(["info", str(path)]) == main(["info", str(path), "--json"]) == 0


def test_the_columns_of_the_fields(tmp_path):
    results = fecreep.run(saved(tmp_path, changed(beam(), {"analysis.times": [50]})))
    middle = np.flatnonzero(results.mesh("points")[:, 0] == 3)
    for time in (0, 50, 200):
        assert results.field("displacement", time)[middle, 2] == pytest.approx(sag(time))
    assert results.field("reaction") == pytest.approx(np.array([[0, 0, 30, 0, 0, 0]] * 2), abs=1e-5)
    x = results.mesh("lines/reach") @ [[1, 0.5, 0], [0, 0.5, 1]]
    forces = results.field("member_force")
    assert forces[..., 4] == pytest.approx(5 * x * (6 - x), abs=1e-5)
    assert forces[..., 2] == pytest.approx(30 - 10 * x, abs=1e-5)
    assert results.field("part_stress")[0, 2] @ [1, 0, 0.25] == pytest.approx(-MOMENT / (0.3 * 0.5**2 / 6), rel=1e-5)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda results: results.field("displacements"), "mean 'displacement'"),
        (lambda results: results.field("reaction", 61), "nearest is 60.*analysis.times"),
        (lambda results: results.field("reaction", stage="dek"), "mean 'deck'"),
        (lambda results: results.field("reaction", 60, stage="deck"), "one of them"),
        (lambda results: results.mesh("point"), "mean 'points'"),
        (lambda results: results.at("late"), "not a number"),
        (lambda results: results["Sag"], "mean 'sag'"),
    ],
)
def test_wrong_questions(ask, message):
    with pytest.raises((fecreep.ModelError, KeyError), match=message):
        ask(fecreep.open(OLD_RESULTS))


def test_foreign_newer_and_damaged_files(tmp_path):
    path = tmp_path / "a.h5"
    data = OLD_RESULTS.read_bytes()
    h5py.File(path, "w").close()
    with pytest.raises(fecreep.ModelError, match="not a results file"):
        fecreep.open(path)
    path.write_bytes(data)
    with h5py.File(path, "a") as file:
        file.attrs["later"] = [1, 2]
    assert fecreep.open(path).status == "complete"
    with h5py.File(path, "a") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(fecreep.ModelError, match="Upgrade"):
        fecreep.open(path)
    path.write_bytes(data[: len(data) // 2])
    with pytest.raises(fecreep.ModelError, match="damaged"):
        fecreep.open(path)
    for start in random.Random(0).sample(range(0, len(data), 4096), 8):
        path.write_bytes(data[:start] + b"\xff" * 4096 + data[start + 4096 :])
        with suppress(fecreep.ModelError):
            fecreep.open(path).field("displacement")


@pytest.fixture
def earlier(tmp_path):
    """A results file that must come to no harm."""
    path = tmp_path / "out.h5"
    path.write_bytes(OLD_RESULTS.read_bytes())
    yield path
    assert path.read_bytes() == OLD_RESULTS.read_bytes()


def stop_with(error):
    def progress(time, share):
        if time > 10:
            raise error

    return progress


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, "interrupted"), (MemoryError, "failed")])
def test_a_run_that_stops_is_kept_beside_an_earlier_file(error, status, earlier, tmp_path):
    with pytest.raises(error), pytest.warns(fecreep.ModelWarning, match="out.partial.h5"):
        fecreep.run(saved(tmp_path, BEAM), earlier, progress=stop_with(error))
    partial = fecreep.open(tmp_path / "out.partial.h5")
    assert partial.status == status and 10 < partial.times[-1] < 200
    assert partial["sag"] == pytest.approx(sag(partial.times))
    assert partial.field("displacement")[:, 2].min() == pytest.approx(sag(0))
    assert len(list(tmp_path.iterdir())) == 3


def test_a_run_that_stops_takes_the_name_if_it_is_free(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        fecreep.run(saved(tmp_path, BEAM), tmp_path / "out.h5", progress=stop_with(KeyboardInterrupt))
    assert fecreep.open(tmp_path / "out.h5").status == "interrupted"


@pytest.mark.parametrize("changes", [{"supports.roller": None}, {"nodes.A": 1}, {"probes.sag.at": ["A", "B"]}])
def test_a_wrong_model_leaves_nothing(changes, earlier, tmp_path):
    assert main(["run", saved(tmp_path, changed(beam(), changes)), "-o", str(earlier)]) == 2
    assert len(list(tmp_path.iterdir())) == 2


@posix
def test_a_file_is_replaced_whole_while_a_viewer_holds_it(tmp_path):
    path = tmp_path / "out.h5"
    path.write_bytes(OLD_RESULTS.read_bytes())
    opened = fecreep.open(path)
    with h5py.File(path) as viewer:
        fecreep.run(saved(tmp_path, BEAM), path)
        assert viewer["history/time"][-1] == 365.25
    assert fecreep.open(path).times[-1] == 200
    with pytest.raises(fecreep.ModelError, match="another run has replaced it"):
        opened.field("displacement")


def in_a_process(prelude, model, output):
    code = f"import os, signal, sys; from fecreep.cli.main import main\n{prelude}\nsys.exit(main(sys.argv[1:]))"
    command = [sys.executable, "-c", code, "run", model, "-o", str(output), "--threads", "1"]
    return subprocess.run(command, capture_output=True, text=True, timeout=600)


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 1), ("SIGKILL", -9)])
def test_a_signal_in_mid_run(name, status, earlier, tmp_path):
    prelude = (
        "import tqdm; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"tqdm.tqdm.update = lambda *_: os.kill(os.getpid(), {getattr(signal, name):d})"
    )
    done = in_a_process(prelude, saved(tmp_path, BEAM), earlier)
    assert done.returncode == status and "Traceback" not in done.stderr
    left = min(file for file in tmp_path.iterdir() if file.name not in ("out.h5", "model.toml"))
    assert main(["info", str(left)]) == 0 and fecreep.open(left).status == "interrupted"


@posix
def test_a_full_disk(earlier, tmp_path):
    model = saved(tmp_path, changed(beam(), {"members.span.divisions": 100, "analysis.times": list(range(1, 50))}))
    fecreep.run(model)  # so that the kernels are in their cache
    done = in_a_process("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (900_000,) * 2)", model, earlier)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert re.search("error: .*out.h5: .*space", done.stderr)
    partial = fecreep.open(tmp_path / "out.partial.h5")
    assert partial.status == "failed" and partial.field("displacement", 2)[:, 2].min() == pytest.approx(sag(2))
