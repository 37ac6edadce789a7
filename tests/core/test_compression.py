"""What we compress, HDF5 itself reads back bit for bit."""

import h5py
import numpy as np
import pytest

from fecreep.core.compression import put_compressed


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("shape", [(1, 3), (400_001,), (50_003, 2, 3), (3, 200_000)])
def test_values_come_back_exactly(kind, shape, tmp_path):
    values = np.random.default_rng(0).normal(size=shape[::-1]).astype(kind).T
    values[: len(values) // 2] = np.nan
    values.flat[-2:] = -0.0, np.inf
    with h5py.File(tmp_path / "f.h5", "w") as file:
        put_compressed(file, "a/b", values)
    with h5py.File(tmp_path / "f.h5") as file:
        assert file["a/b"].dtype == kind and file["a/b"][:].tobytes() == values.tobytes()
        assert file["a/b"].compression == "gzip"


def test_absent_rows_take_no_space(tmp_path):
    with h5py.File(tmp_path / "f.h5", "w") as file:
        put_compressed(file, "a", np.full((100_000, 6), np.nan))
        assert file["a"].id.get_storage_size() == 0 and np.isnan(file["a"][:]).all()
