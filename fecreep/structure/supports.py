"""The nodes of the supports, and the degrees of freedom that they fix."""

from collections.abc import Container

import numpy as np

from fecreep.core.arrays import Indices, Mask
from fecreep.model.geometry import FREEDOMS
from fecreep.preprocess.context import ModelContext


class Supports:
    """Each holds its nodes from where they are when it is added. Their springs are a component."""

    def __init__(self, context: ModelContext) -> None:
        self._tables = context.model.supports
        self._nodes = {
            name: context.mesh.select(table.at, f"supports.{name}.at") for name, table in self._tables.items()
        }
        self.all_nodes = self.nodes(self._tables)  # in any stage

    def nodes(self, names: Container[str]) -> Indices:
        chosen = (nodes for name, nodes in self._nodes.items() if name in names)
        return np.unique(np.concatenate([np.zeros(0, np.int64), *chosen]))

    def fixed(self, active_names: set[str], active_nodes: Mask) -> Mask:
        fixed = np.zeros((len(active_nodes), 6), bool)
        for name in self._tables.keys() & active_names:
            nodes = self._nodes[name]
            fixed[nodes] |= np.isin(FREEDOMS, self._tables[name].fix) & active_nodes[nodes, None]
        return fixed
