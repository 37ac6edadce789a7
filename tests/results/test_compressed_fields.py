"""Large fields are compressed, and need nothing but HDF5 to be read."""

from functools import partial

import h5py
import numpy as np

import fecreep
from benchmarks.speed.floors.workloads import building
from benchmarks.verification._models import solve


def test_plain_h5py_reads_the_compressed_fields_of_a_building(tmp_path):
    results = solve(by=partial(fecreep.run, output=tmp_path / "b.h5"), **building(3, steps=11, end=80))
    with h5py.File(tmp_path / "b.h5") as file:
        states = list(file["fields"].values())
        assert states[-1]["shell_force"].compression and states[-1]["placement"] == states[-2]["placement"]
        assert np.isnan(states[2]["placement"][:]).any() and not np.isnan(states[-1]["placement"][:]).any()
        assert results["core"][-1] in states[-1]["displacement"][:, 2]
