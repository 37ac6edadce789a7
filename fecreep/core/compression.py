"""Arrays in HDF5's standard filters, shuffle and deflate, which every reader knows.

HDF5 would apply them with zlib. ISA-L writes the same format six times as fast, so the chunks are filtered here.
"""

import h5py
import numpy as np

_CHUNK = 2**20  # bytes
_LEVEL = 2  # of ISA-L's 0 to 3. The last gains little on most processors


def put_compressed(group: h5py.Group, name: str, values: np.ndarray) -> None:
    """Without any loss. The values are real numbers, and a chunk of nothing but NaN takes no space."""
    from isal import isal_zlib

    count = -(-values.nbytes // _CHUNK)
    rows = -(-len(values) // count)
    shape = rows, *values.shape[1:]
    dataset = group.create_dataset(
        name, values.shape, values.dtype, chunks=shape, shuffle=True, compression="gzip", fillvalue=np.nan
    )
    for first in range(0, len(values), rows):
        chunk = values[first : first + rows]
        if np.isnan(chunk.flat[0]) and np.isnan(chunk).all():
            continue
        planes = np.zeros((values.itemsize, rows * chunk[0].size), np.uint8)  # the last chunk is as large as the others
        planes[:, : chunk.size] = np.ascontiguousarray(chunk).reshape(-1, 1).view(np.uint8).T
        dataset.id.write_direct_chunk((first, *[0] * (values.ndim - 1)), isal_zlib.compress(planes, _LEVEL))
