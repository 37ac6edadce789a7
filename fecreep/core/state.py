"""The committed state of an object, as a checkpoint holds it.

The keys are the paths in the checkpoint file, so a change of one needs a new format version and a migration.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

# Each value is an array, a number, a list of names, or the state of an inner object.
State = Mapping[str, Any]


class Stateful(Protocol):
    def state(self) -> State:
        """All that cannot be found again by taking the model through its stages. The arrays are not copied."""

    def restore(self, state: State) -> None:
        """Take up a state, after the same stages. A missing key raises KeyError."""


def numbered_states(items: Iterable[Stateful]) -> State:
    return {str(number): item.state() for number, item in enumerate(items)}


def restore_numbered(items: Iterable[Stateful], state: State) -> None:
    for number, item in enumerate(items):
        item.restore(state[str(number)])


def table_state(table: Mapping[str, float]) -> State:
    """Names are stored as data, since a "/" in a key would make a group of it."""
    return {"keys": list(table), "values": np.array(list(table.values()), float)}


def restored_table(state: State) -> dict[str, float]:
    return dict(zip(state["keys"], state["values"].tolist(), strict=True))


def copy_into(array: np.ndarray, stored: np.ndarray) -> None:
    """Restore in place, since others may hold views of the array. A wrong size raises ValueError."""
    array[...] = stored.reshape(array.shape)
