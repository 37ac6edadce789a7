"""The linear springs of supports. Each is free of force where its node is when it is added."""

import numpy as np

from fecreep.assembly.component import Activation, Component
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term, Terms
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into, table_state
from fecreep.core.step import Step
from fecreep.loads.load_state import StepActions
from fecreep.model.geometry import FREEDOMS
from fecreep.preprocess.context import ModelContext


def spring_components(context: ModelContext) -> list[Component]:
    return [Springs(context)]


class Springs(Component):
    def __init__(self, context: ModelContext) -> None:
        mesh = context.mesh
        supports = {name: support for name, support in context.model.supports.items() if support.stiffness}
        self._nodes = {name: mesh.select(support.at, f"supports.{name}.at") for name, support in supports.items()}
        self._constants = {
            name: np.array([getattr(support.stiffness, freedom) for freedom in FREEDOMS], float)
            for name, support in supports.items()
        }
        self._rest: dict[str, Floats] = {}  # the displacements at which each active spring is free of force
        self._active_nodes = np.zeros(len(mesh.points), bool)
        self._sprung: Indices = np.zeros(0, np.int64)
        shape = len(mesh.points), 6
        self._stiffness = np.zeros(shape)  # the sum of the springs at each node
        self._preload = np.zeros(shape)  # the sum of their stiffness times their rest position
        self._forces = np.zeros(shape)
        self._terms: Terms = []

    def restage(self, stage: Activation) -> None:
        self._rest = {name: rest for name, rest in self._rest.items() if name in stage.active_names}

    def position(self, stage: Activation, configuration: Configuration, active_nodes: Mask) -> None:
        added = active_nodes & ~self._active_nodes
        self._active_nodes = active_nodes
        for array in (self._stiffness, self._preload, self._forces):
            array[self._sprung] = 0
        active = {name: nodes for name, nodes in self._nodes.items() if name in stage.active_names}
        for name, nodes in active.items():
            rest = self._rest.setdefault(name, configuration.start[nodes])
            rest[added[nodes]] = configuration.start[nodes[added[nodes]]]
            constants = self._constants[name] * active_nodes[nodes, None]
            self._stiffness[nodes] += constants
            self._preload[nodes] += constants * rest
        nodes = np.unique(np.concatenate([np.zeros(0, np.int64), *active.values()]))
        self._sprung = nodes[self._stiffness[nodes].any(1)]
        matrices = self._stiffness[self._sprung, :, None] * np.eye(6)
        self._terms = [(1.0, Term(Pattern(self._sprung[:, None]), matrices))] if len(self._sprung) else []

    def begin(self, step: Step, actions: StepActions) -> None:
        pass

    def internal_force(self, configuration: Configuration, out: Floats) -> None:
        if len(nodes := self._sprung):
            displacements = configuration.start[nodes] + configuration.increment[nodes]
            self._forces[nodes] = self._stiffness[nodes] * displacements - self._preload[nodes]
            out[nodes] += self._forces[nodes]

    def tangent(self, prestrain: float = 0.0) -> Terms:
        return self._terms

    def commit(self) -> None:
        pass

    def restrained_directions(self) -> list[tuple[Indices, Floats]]:
        return [(self._sprung, (self._stiffness[self._sprung, :, None] > 0) * np.eye(6))]

    def reactions(self, nodes: Indices | slice) -> Floats | None:
        return -self._forces[nodes] if len(self._sprung) else None

    def state(self) -> State:
        rest = {str(k): displacements for k, displacements in enumerate(self._rest.values())}
        return {"supports": {"rest": rest or table_state({}), "preload": self._preload}}

    def restore(self, state: State) -> None:
        stored = state["supports"]
        for k, displacements in enumerate(self._rest.values()):
            copy_into(displacements, stored["rest"][str(k)])
        copy_into(self._preload, stored["preload"])
