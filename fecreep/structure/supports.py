"""Fixed freedoms and springs."""

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into, table_state
from fecreep.model.geometry import FREEDOMS
from fecreep.preprocess.context import ModelContext


class Supports:
    """Each holds its nodes from where they are when it is added."""

    def __init__(self, context: ModelContext) -> None:
        self._tables = context.model.supports
        mesh = context.mesh
        self.nodes = {name: mesh.select(table.at, f"supports.{name}.at") for name, table in self._tables.items()}
        self.fixed = np.zeros((len(mesh.points), 6), bool)
        self.stiffness = np.zeros((len(mesh.points), 6))
        self.held: Indices = np.zeros(0, np.int64)  # the nodes with a fixed freedom or a spring
        self._springs = {
            name: np.array([getattr(table.stiffness, freedom) for freedom in FREEDOMS], float)
            for name, table in self._tables.items()
            if table.stiffness
        }
        self._rest: dict[str, Floats] = {}  # the displacements at which each standing spring is free of force
        self._preload = np.zeros_like(self.stiffness)
        self._term: Term | None = None

    def restage(self, active_names: set[str], displacements: Floats, added: Mask, active_nodes: Mask) -> None:
        self.fixed[:] = False
        self.stiffness[:] = 0
        self._preload[:] = 0
        self._rest = {name: rest for name, rest in self._rest.items() if name in active_names}
        for name in self._tables.keys() & active_names:
            nodes = self.nodes[name]
            self.fixed[nodes] |= np.isin(FREEDOMS, self._tables[name].fix) & active_nodes[nodes, None]
        for name in (name for name in self._springs if name in active_names):
            nodes = self.nodes[name]
            rest = self._rest.setdefault(name, displacements[nodes])
            rest[added[nodes]] = displacements[nodes[added[nodes]]]
            springs = self._springs[name] * active_nodes[nodes, None]
            self.stiffness[nodes] += springs
            self._preload[nodes] += springs * rest
        sprung = np.flatnonzero(self.stiffness.any(1))
        self.held = np.union1d(sprung, np.flatnonzero(self.fixed.any(1)))
        self._term = (
            Term(Pattern(sprung[:, None]), self.stiffness[sprung, :, None] * np.eye(6)) if len(sprung) else None
        )

    def spring_forces(self, configuration: Configuration) -> Floats:
        """The forces with which the springs resist, at the `held` nodes."""
        held = self.held
        if not self._term:
            return np.zeros((len(held), 6))
        return self.stiffness[held] * (configuration.start[held] + configuration.increment[held]) - self._preload[held]

    def terms(self) -> list[tuple[float, Term]]:
        return [(1.0, self._term)] if self._term else []

    def state(self) -> State:
        rest = {str(k): displacements for k, displacements in enumerate(self._rest.values())}
        return {"rest": rest or table_state({}), "preload": self._preload}

    def restore(self, state: State) -> None:
        for k, displacements in enumerate(self._rest.values()):
            copy_into(displacements, state["rest"][str(k)])
        copy_into(self._preload, state["preload"])
