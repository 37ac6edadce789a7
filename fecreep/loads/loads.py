"""Each load of the model on the mesh, and their sum at any time."""

from collections.abc import Container, Iterator

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.loads.actions import Actions
from fecreep.loads.cell_pressures import levels, pressure_row, surface_heights
from fecreep.loads.load_state import Entry, LoadState, Target
from fecreep.model import loads as tables
from fecreep.model.geometry import FORCES, FREEDOMS, OUT_OF_PLANE
from fecreep.preprocess.context import ModelContext


class Loads:
    def __init__(self, context: ModelContext, actions: Actions) -> None:
        self._model = context.model
        self._mesh = context.mesh
        self._actions = actions
        self._histories = actions.histories
        self._levels = levels(self._model)
        self._entries = {name: list(self._resolve(name, self._model.loads[name])) for name in self._histories}
        self._active: list[str] = []
        self._factors: list[float] | None = None  # those of the last sum
        self._arrays: dict[Target, Floats] = {}

    def restage(self, active_names: set[str]) -> None:
        for name in (self._entries.keys() & active_names).difference(self._active):
            load = self._model.loads[name]
            if isinstance(load, tables.LineLoad) and load.at:  # it lies on the shells that it finds, and stays there
                self._entries[name] = list(self._resolve(name, load, active_names))
        self._active = [name for name in self._entries if name in active_names]
        self._factors = None

    def at(self, time: float, after: bool) -> LoadState:
        """Just before a time or just after it. While no load changes, the `arrays` are the same object."""
        factors = [self._histories[name].at(time, after) for name in self._active]
        if factors != self._factors:
            self._arrays = self._sum(factors)
            self._factors = factors
        prescribed = self._actions.tendon_stresses
        return LoadState(self._arrays, self._actions.shrinkage, prescribed() if prescribed else None)

    def _sum(self, factors: list[float]) -> dict[Target, Floats]:
        arrays: dict[Target, Floats] = {}
        for name, factor in zip(self._active, factors, strict=True):
            for target, rows, values in self._entries[name] if factor else ():
                if target not in arrays:
                    count = len(self._mesh.points if target[1] == "nodes" else self._mesh.elements[target[1]])
                    arrays[target] = np.zeros((count, values.shape[-1]))
                arrays[target][rows] += factor * values
        return arrays

    def of(self, name: str, time: float) -> list[Entry]:
        """One load alone, just after a time."""
        factor = self._histories[name].at(time, after=True) * (name in self._active)
        return [(target, rows, factor * values) for target, rows, values in self._entries[name]]

    def jumps(self, time: float) -> bool:
        return any(
            self._histories[name].at(time, False) != self._histories[name].at(time, True) for name in self._active
        )

    def faults(
        self, active_names: set[str], removed: set[str], active_nodes: Mask, fixed: Mask, span: tuple[float, float]
    ) -> Iterator[str]:
        """Loads that act, between two stages, on what is not there. `removed` is what was active before."""
        for name in self._active:
            load = self._model.loads[name]
            if isinstance(load, tables.SelfWeight) or not self._histories[name].acts(*span):
                continue
            for owner in getattr(load, "on", None) or ():
                if owner not in active_names and owner not in removed:
                    yield (
                        f"the load '{name}' acts on '{owner}', which is not there yet. Add the load with it, or later."
                    )
            for (action, target), rows, values in self._entries[name]:
                if target == "nodes" and not active_nodes[rows].all():
                    node = self._mesh.describe(rows[active_nodes[rows].argmin()])
                    yield (
                        f"the load '{name}' acts on {node}, where nothing stands. Add and remove it with what it loads."
                    )
                elif action == "displacement" and (unfixed := (values != 0) & ~fixed[rows]).any():
                    row, freedom = np.argwhere(unfixed)[0]
                    cause = f"moves {FREEDOMS[freedom]} of {self._mesh.describe(rows[row])}, which no support fixes"
                    yield f"the load '{name}' {cause}. Fix that freedom for as long as the load is there."

    def _resolve(self, name: str, load: tables.Load, active_names: Container[str] = ()) -> Iterator[Entry]:
        place = f"loads.{name}"
        keys = {tables.Force: FORCES, tables.Displacement: FREEDOMS, tables.Pressure: ("p",), tables.SelfWeight: ()}
        keys[tables.Temperature] = "change", "gradient_y", "gradient_z"
        names = keys.get(type(load), ("qx", "qy", "qz"))
        values = np.array([getattr(load, key) for key in names] or [1], float)
        if self._model.analysis.plane and not isinstance(load, tables.Temperature | tables.SelfWeight):
            for key in [names[k] for k in OUT_OF_PLANE if k < len(names) and values[k]] + ["p"] * (names == ("p",)):
                raise ModelError(f"{place}.{key}: it acts out of the plane xz. Remove it, or remove analysis.plane.")
        if isinstance(load, tables.Pressure):
            values = pressure_row(load, self._levels)
            self._warn_if_dry(load, place)
        if isinstance(load, tables.Force | tables.Displacement):
            action = "force" if isinstance(load, tables.Force) else "displacement"
            yield (action, "nodes"), self._mesh.select(load.at, f"{place}.at"), values
        elif isinstance(load, tables.LineLoad) and load.at:
            yield (
                ("force", "nodes"),
                *self._on_edges(self._mesh.select(load.at, f"{place}.at"), values, place, active_names),
            )
        else:
            actions = {tables.Pressure: "pressure", tables.SelfWeight: "weight", tables.Temperature: "temperature"}
            on = getattr(load, "on", None) or [*self._mesh.members, *self._mesh.shells]
            for kind, elements in self._mesh.elements.items():
                numbers = self._mesh.members if kind == "lines" else self._mesh.shells
                chosen = np.zeros(len(numbers), bool)
                chosen[[numbers[owner] for owner in on if owner in numbers]] = True
                if len(rows := np.flatnonzero(chosen[elements.owner])):
                    yield (actions.get(type(load), "distributed"), kind), rows, values

    def _warn_if_dry(self, load: tables.Pressure, place: str) -> None:
        if load.level is None:
            return
        points = self._mesh.points
        lowest = np.inf
        for name in load.on:
            for cells in self._mesh.cells.values():
                corners = points[cells.nodes[cells.of(self._mesh.shells[name])]]
                offsets = np.full(len(corners), float(self._model.shells[name].offset))
                lowest = surface_heights(corners, offsets).min(initial=lowest)
        if load.level < lowest:
            warn(f"{place}.level: its shells are dry, since they begin at z = {lowest:g}. Give the z of the surface.")

    def _on_edges(
        self, nodes: Indices, force: Floats, place: str, active_names: Container[str]
    ) -> tuple[Indices, Floats]:
        """Half of each selected edge's load goes to each of its ends, on the surface of the shell."""
        points = self._mesh.points
        chosen = np.zeros(len(self._mesh.points), bool)
        chosen[nodes] = True
        offsets = np.array([shell.offset for shell in self._model.shells.values()], float)
        built = np.array([name in active_names for name in self._model.shells], bool)
        edges = []
        arms = []
        is_active = []
        for cells in self._mesh.cells.values():
            sides = np.stack([cells.nodes, np.roll(cells.nodes, -1, axis=1)], axis=-1)
            cell, side = np.nonzero(chosen[sides].all(-1))
            corners = points[cells.nodes[cell]]
            normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1])
            edges.append(np.sort(sides[cell, side], axis=1))
            is_active.append(built[cells.owner[cell]])
            arms.append(normals * (offsets[cells.owner[cell]] / np.linalg.norm(normals, axis=1))[:, None])
        ends, edge, shared = np.unique(np.concatenate(edges), axis=0, return_inverse=True, return_counts=True)
        if not len(ends):
            raise ModelError(f"{place}.at: no edge of a shell joins the selected nodes. For members, use 'on'.")
        # Two edges of a selected rim make a corner, and a triangle there has a third side that cuts across it.
        triangles = self._mesh.cells[3].nodes
        for triangle in triangles[chosen[triangles].all(1)]:
            own = np.isin(ends, triangle).all(1)
            if (shared[own] == 1).sum() == 2:
                shared[own & (shared > 1)] = 0
        edge = edge.ravel()
        halves = np.linalg.norm(points[ends[:, 1]] - points[ends[:, 0]], axis=1) / 2 * (shared > 0)
        loaded_cells = np.concatenate(is_active)
        loaded_cells |= np.bincount(edge, loaded_cells)[edge] == 0
        loads = np.column_stack([np.tile(force, (len(edge), 1)), np.cross(np.concatenate(arms), force)])
        nodal = np.zeros((len(points), 6))
        shares = loaded_cells * (halves / np.bincount(edge, loaded_cells))[edge]
        np.add.at(nodal, ends[edge], (shares[:, None] * loads)[:, None])
        loaded = np.unique(ends)
        return loaded, nodal[loaded]
