"""Between the nested state of a run and the datasets of its checkpoint."""

from collections.abc import Iterator, Mapping
from typing import Any

import h5py
import numpy as np

from fecreep.core.state import State


def datasets(state: State, path: str) -> Iterator[tuple[str, Any]]:
    """Each array, number or list of names, with its path in the file."""
    for key, value in state.items():
        if isinstance(value, Mapping):
            yield from datasets(value, f"{path}/{key}")
        else:
            yield f"{path}/{key}", value if isinstance(value, list) else np.asarray(value)


class StoredState(Mapping[str, Any]):
    """Reads each dataset when it is asked for, so that resuming does not hold the whole state twice."""

    def __init__(self, group: h5py.Group) -> None:
        self._group = group

    def __getitem__(self, key: str) -> Any:
        item = self._group[key]
        if isinstance(item, h5py.Group):
            return StoredState(item)
        if item.dtype == object:
            return list(item.asstr()[:])
        return item[()] if item.ndim else item[()].item()

    def __iter__(self) -> Iterator[str]:
        return iter(self._group)

    def __len__(self) -> int:
        return len(self._group)
