"""Arrays in HDF5's standard filters, shuffle and deflate, which every reader knows.

HDF5 would apply them with zlib. ISA-L writes the same format six times as fast, so the chunks are filtered here.
"""

import h5py
import numpy as np

_CHUNK = 2**20  # bytes
_LEVEL = 2  # of ISA-L's 0 to 3. The last gains little on most processors


def _create(group: h5py.Group, name: str, values: np.ndarray, chunk: tuple[int, ...]) -> h5py.h5d.DatasetID:
    """At h5py's low level, since `create_dataset` takes longer than to compress the field of a small model."""
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_obj_track_times(False)
    properties.set_chunk(chunk)
    properties.set_shuffle()
    properties.set_deflate(_LEVEL)
    properties.set_fill_value(np.array(np.nan, values.dtype))
    links = h5py.h5p.create(h5py.h5p.LINK_CREATE)
    links.set_create_intermediate_group(True)
    links.set_char_encoding(h5py.h5t.CSET_UTF8)
    space = h5py.h5s.create_simple(values.shape)
    return h5py.h5d.create(group.id, name.encode(), h5py.h5t.py_create(values.dtype), space, properties, links)


def put_compressed(group: h5py.Group, name: str, values: np.ndarray) -> None:
    """Without any loss. The values are real numbers, and a chunk of nothing but NaN takes no space."""
    from isal import isal_zlib

    count = -(-values.nbytes // _CHUNK)
    rows = -(-len(values) // count)
    shape = rows, *values.shape[1:]
    dataset = _create(group, name, values, shape)
    for first in range(0, len(values), rows):
        chunk = values[first : first + rows]
        if np.isnan(chunk.flat[0]) and np.isnan(chunk).all():
            continue
        planes = np.zeros((values.itemsize, rows * chunk[0].size), np.uint8)  # the last chunk is as large as the others
        planes[:, : chunk.size] = np.ascontiguousarray(chunk).reshape(-1, 1).view(np.uint8).T
        dataset.write_direct_chunk((first, *[0] * (values.ndim - 1)), isal_zlib.compress(planes, _LEVEL))
