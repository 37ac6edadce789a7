"""Studies on real schedulers and worker processes, all on loopback."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster

import fecreep
from fecreep.studies.sampling import cluster
from fecreep.studies.sampling.sample import Outcome
from tests.support.sampled import bar, stretch, write

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::fecreep.ModelWarning")]
LOOPBACK = "127.0.0.1"


@pytest.fixture
def scheduler():
    options = {"host": LOOPBACK, "dashboard_address": f"{LOOPBACK}:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, processes=True, **options) as empty:
        yield empty.scheduler_address


@pytest.fixture
def workers(scheduler, tmp_path_factory):
    """Two processes in a folder of their own. Nothing restarts them."""
    folder = tmp_path_factory.mktemp("workers")
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, "--host", LOOPBACK, "--nthreads", "1"]
    command += ["--no-nanny", "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0", "--local-directory", folder]
    environment = os.environ | {"PYTHONPATH": str(Path(fecreep.__file__).parents[1])}
    started = [subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        with Client(scheduler, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield started
    finally:
        for worker in started:
            worker.kill()
            worker.wait()


def same(found, serial):
    """A kernel that numba has just compiled and its cached copy differ in the last digit."""
    for key, expected in serial.items():
        if np.asarray(expected).dtype.kind == "f":
            np.testing.assert_allclose(found[key], expected, rtol=1e-11, atol=1e-13, err_msg=key)
        else:
            np.testing.assert_equal(found[key], expected, key)


def test_a_worker_is_killed_midway_and_the_mesh_is_on_no_disk(tmp_path, monkeypatch, scheduler, workers):
    mesh = tmp_path / "rod.inp"
    mesh.write_text("*NODE\n1, 0, 0, 0\n2, 200, 0, 0\n*ELEMENT, TYPE=T3D2, ELSET=rod\n1, 1, 2\n")
    model = bar(mesh=mesh.name, members={"rod": {"group": "rod", "section": "rod", "type": "truss"}})
    path = write(
        tmp_path, model, samples=16, readings=[{"probe": "stretch", "time": 100, "value": 0.5, "scatter": 0.1}]
    )
    serial = fecreep.study(path, workers=0)
    assert serial["samples/probes"][:, -1, 0] == pytest.approx(stretch(100, phi=2 * serial["samples/inputs"][:, 0]))

    def without_the_mesh(*arguments):
        mesh.unlink()
        return cluster.outcomes(*arguments)

    def progress(done, _):
        if done == 5:
            workers[0].kill()

    monkeypatch.setattr("fecreep.studies.sampling.run.outcomes", without_the_mesh)
    same(fecreep.study(path, scheduler=scheduler, progress=progress), serial)
    assert [worker.poll() is None for worker in workers] == [False, True]


def test_a_local_cluster_listens_on_loopback_only_and_leaves_nothing(tmp_path):
    path = write(tmp_path)
    collecting_warnings = set()
    family = set()
    others = set(psutil.Process().children(recursive=True))

    def progress(*_):
        family.update(set(psutil.Process().children(recursive=True)) - others)
        for process in {psutil.Process(), *family}:
            collecting_warnings.update(c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN)

    same(fecreep.study(path, workers=1, progress=progress), fecreep.study(path, workers=0))
    assert collecting_warnings == {LOOPBACK}
    assert not [p for p in family if p.is_running() and "resource_tracker" not in " ".join(p.cmdline())]


def test_a_sample_that_kills_its_workers_fails_alone(monkeypatch):
    def deadly(_, number):
        time.sleep(0.05)
        return os._exit(1) if number == 0 else "survived"

    monkeypatch.setattr(cluster, "run_sample", deadly)
    monkeypatch.setattr(cluster, "_unpack", lambda *_: None)
    monkeypatch.setitem(cluster._LOCAL_SETTINGS, "distributed.scheduler.allowed-failures", 0)
    found = dict(cluster.outcomes(None, np.arange(3), [0, 1, 2], 1, None))
    assert isinstance(found[0], Outcome) and "died" in found[0].cause and found[1] == found[2] == "survived"


def test_an_address_that_is_none(tmp_path):
    with pytest.raises(fecreep.ModelError, match="scheduler: no Dask scheduler answers"):
        fecreep.study(write(tmp_path), scheduler=f"pigeon://{LOOPBACK}")
