"""Each load of the model on the mesh, and their sum at any time.

A load is constant once its history has ended. Such loads are summed once, so a stage costs only what it changes.
"""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.loads.actions import Actions
from fecreep.loads.load_state import Entry, LoadState, Target
from fecreep.loads.resolvers.catalogue import resolve
from fecreep.model import loads as tables
from fecreep.model.geometry import FREEDOMS
from fecreep.model.warming import load_carriers
from fecreep.preprocess.context import ModelContext


class Loads:
    def __init__(self, context: ModelContext, actions: Actions) -> None:
        self._model = context.model
        self._mesh = context.mesh
        self._staged_parts = context.staged
        self._actions = actions
        self._histories = actions.histories
        resolved = {name: resolve(context, name) for name in (*self._histories, *actions.variable)}
        self._staged = {name: found for name, found in resolved.items() if callable(found)}
        self._entries = {name: found(()) if callable(found) else found for name, found in resolved.items()}
        self._sizes = {"nodes": len(self._mesh.points)} | {kind: len(of) for kind, of in self._mesh.elements.items()}
        self._order = {name: number for number, name in enumerate(self._entries)}
        self._varying: list[str] = []  # the active loads whose history goes on
        self._constant: dict[str, float] = {}  # the other active loads, with their factors
        self._recent: list[str] = []  # those that the present stage has added, or that still varied before it
        self._constant_sum: dict[Target, Floats] = {}
        self._unsummed: list[str] = []  # constant, but not yet in that sum
        self._factors: list[float] | None = None  # those of the varying loads in the last sum
        self._arrays: dict[Target, Floats] = {}
        self._variable: list[Entry] = []  # on trial

    def restage(self, added: Iterable[str], removed: Iterable[str], active_names: set[str], time: float) -> None:
        """No later call asks for the loads before the `time` of the stage."""
        if ended := [name for name in removed if name in self._constant]:
            for name in ended:
                del self._constant[name]
            self._constant_sum = {}  # to subtract them would leave round-off
            self._unsummed = list(self._constant)
        new = [name for name in added if name in self._entries]
        for name in new:
            if name in self._staged:  # it lies on the shells that it finds, and stays there
                self._entries[name] = self._staged[name](active_names)
        self._recent = sorted(active_names.intersection([*self._varying, *new]), key=self._order.__getitem__)
        self._varying = []
        for name in self._recent:
            if self._histories[name].varies_from(time):
                self._varying.append(name)
            else:
                self._constant[name] = self._histories[name].at(time, after=True)
                self._unsummed.append(name)
        self._factors = None

    def at(self, time: float, after: bool) -> LoadState:
        """Just before a time or just after it. While no load changes, the `arrays` are the same object."""
        factors = [self._histories[name].at(time, after) for name in self._varying]
        if factors != self._factors:
            constant = ((self._entries[name], self._constant[name]) for name in self._unsummed)
            self._constant_sum = self._sum(self._constant_sum, constant)
            self._unsummed = []
            varying = ((self._entries[name], factor) for name, factor in zip(self._varying, factors, strict=True))
            self._arrays = self._sum(self._constant_sum, [*varying, (self._variable, 1.0)])
            self._factors = factors
        actions = self._actions
        stresses = actions.tendon_stresses() if actions.tendon_stresses else None
        cables = actions.cables() if actions.cables else None
        relaxation = actions.relaxation() if actions.relaxation else None
        return LoadState(self._arrays, actions.shrinkage, stresses, cables, relaxation)

    def try_out(self, entries: list[Entry]) -> None:
        """Let these act beside the history, in place of any that were on trial."""
        self._variable = entries
        self._factors = None

    def variable(self, factors: Mapping[str, float], active_names: set[str], active_nodes: Mask) -> list[Entry]:
        """Some variable loads, as far as they lie on what stands. Elements that are not active take no load anyway."""
        found = []
        for name, factor in factors.items():
            for entry in self._staged[name](active_names) if name in self._staged else self._entries[name]:
                standing = active_nodes[entry.rows, None] if entry.target[1] == "nodes" else 1
                found.append(entry._replace(values=factor * standing * entry.values))
        return found

    def _sum(self, earlier: dict[Target, Floats], loads: Iterable[tuple[list[Entry], float]]) -> dict[Target, Floats]:
        """Some loads with their factors, added to `earlier` arrays, which stay as they are."""
        arrays: dict[Target, Floats] = {}
        for entries, factor in loads:
            for target, rows, values, size in entries if factor else ():
                if target not in arrays:
                    shape = size or self._sizes[target[1]], values.shape[-1]
                    arrays[target] = earlier[target].copy() if target in earlier else np.zeros(shape)
                arrays[target][rows] += factor * values
        return earlier | arrays

    def of(self, name: str, time: float) -> list[Entry]:
        """One load alone, just after a time. A variable one has its full size."""
        if name not in self._histories:
            return self._entries[name]
        factor = self._histories[name].at(time, after=True) * (name in self._constant or name in self._varying)
        return [entry._replace(values=factor * entry.values) for entry in self._entries[name]]

    def jumps(self, time: float) -> bool:
        return any(
            self._histories[name].at(time, False) != self._histories[name].at(time, True) for name in self._varying
        )

    def faults(
        self, active_names: set[str], removed: set[str], active_nodes: Mask, fixed: Mask, span: tuple[float, float],
        every: bool,
    ) -> Iterator[str]:  # fmt: skip
        """Loads that act, between two stages, on what is not there. `removed` is what was active before.

        Only a stage that takes away a part of the structure needs to look at `every` load again.
        """
        names = sorted([*self._constant, *self._varying], key=self._order.__getitem__) if every else self._recent
        for name in names:
            if self._histories[name].acts(*span):
                yield from self._faults_of(name, active_names, removed, active_nodes, fixed)

    def is_idle(self, name: str, active_names: set[str], active_nodes: Mask, fixed: Mask) -> bool:
        """Whether a variable load has nothing to act on, or moves a freedom that is not fixed."""
        load = self._model.loads[name]
        if isinstance(load, tables.Displacement):
            return any(self._faults_of(name, active_names, set(), active_nodes, fixed))
        if owners := load_carriers(self._model, load, self._staged_parts):
            return active_names.isdisjoint(owners)
        on_nodes = [entry.rows for entry in self._entries[name] if entry.target[1] == "nodes"]
        return bool(on_nodes) and not any(active_nodes[rows].any() for rows in on_nodes)

    def _faults_of(
        self, name: str, active_names: set[str], removed: set[str], active_nodes: Mask, fixed: Mask
    ) -> Iterator[str]:
        load = self._model.loads[name]
        if isinstance(load, tables.SelfWeight):
            return
        if (held := getattr(load, "support", None) or getattr(load, "link", None)) and held not in active_names:
            yield f"the load '{name}' moves '{held}', which is not there. Add and remove the load with it."
        for owner in load_carriers(self._model, load, self._staged_parts):
            if owner not in active_names and owner not in removed:
                yield (f"the load '{name}' acts on '{owner}', which is not there yet. Add the load with it, or later.")
        for (action, target), rows, values, _ in self._entries[name]:
            if target == "nodes" and not active_nodes[rows].all():
                node = self._mesh.describe(rows[active_nodes[rows].argmin()])
                yield (f"the load '{name}' acts on {node}, where nothing stands. Add and remove it with what it loads.")
            elif (action, target) == ("displacement", "nodes") and (unfixed := (values != 0) & ~fixed[rows]).any():
                row, freedom = np.argwhere(unfixed)[0]
                cause = f"moves {FREEDOMS[freedom]} of {self._mesh.describe(rows[row])}, which no support fixes"
                yield f"the load '{name}' {cause}. Fix that freedom for as long as the load is there."
