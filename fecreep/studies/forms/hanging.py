"""Hangs a sheet in the supports of a structure, and scales its loads until it has a given rise."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, ModelError
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.component import Shells
from fecreep.loads.actions import Actions
from fecreep.loads.cell_pressures import Pressures
from fecreep.loads.loads import Loads
from fecreep.loads.shells.placed import PlacedLoad
from fecreep.loads.shells.placing import land, placed_loads
from fecreep.model.form import Form
from fecreep.model.loads import LineLoad, Pressure, SurfaceLoad
from fecreep.solve.linear.solver import Singular
from fecreep.solve.linear.unsymmetric import LUFactor
from fecreep.solve.nonlinear.newton import newton
from fecreep.structure.structure import Structure
from fecreep.studies.forms.sheet import Sheet

_MAX_ITERATIONS = 150
_RAMP = 4  # iterations in which the rise is reached
_RISE_TOLERANCE = 1e-9  # each iteration meets the rise exactly, unless the highest node has changed


def cell_blocks(structure: Structure) -> list[CellBlock]:
    return [block for component in structure.components if isinstance(component, Shells) for block in component.blocks]


class Hanging:
    """The equations of the shape and the load factor together, as a system for Newton's method.

    The sheet is in equilibrium with `factor` times the loads. A negative factor hangs a shell in compression.
    """

    def __init__(self, structure: Structure, actions: Actions, time: float, form: Form) -> None:
        self._structure = structure
        self._time = time
        self._form = form
        self._sense = 1 if form.stress == "tension" else -1
        self._load_state = structure.loads.at(time, after=True)
        context = structure.context
        tables = context.model.loads
        nodal = {name: history for name, history in actions.histories.items() if tables[name]._lies_on() == "nodes"}
        on_edges = any(isinstance(tables[name], LineLoad) for name in nodal)
        self._nodal_actions = Actions(nodal) if on_edges else None  # loaded edges get new lengths
        self._start = self.points = structure.mesh.points
        self._dofs = structure.dofs.restricted(np.arange(6) < 3)
        taut = form.sheet == "taut"
        moduli = np.array(
            [context.shell_section(name).stiffness[[0, 1], [0, 1]].mean() for name in context.model.shells]
        )
        moduli = np.ones_like(moduli) if taut else moduli / moduli.max()
        self.sheets = {b: Sheet(self._start[b.nodes], moduli[b.cells.owner], taut) for b in cell_blocks(structure)}
        self._patterns = {block: Pattern(block.nodes) for block in self.sheets}
        self._pressures = {block: Pressures(context.model, block.cells.owner) for block in self.sheets}
        self._normals = self._start_normals()
        self.unknowns = self._dofs.size
        self.factor = 0.0
        self.iterations = 0
        self.error = 1.0

    def hang(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._evaluate()
        with suppress(Singular):
            if newton(self, _MAX_ITERATIONS):
                return
        raise AnalysisError(
            f"form: no surface with a rise of {self._form.rise:g} was found. Hold the edges in their plane too, since "
            "a sheet cannot stand on rollers. Else try another rise, or a start surface that is nearer to the form."
        )

    def linearise(self, iteration: int) -> None:
        """A flat or slack sheet has no stiffness across itself.

        The tangent therefore gets a tension in all directions, which fades with the residual and has no part in the
        answer.
        """
        if not np.isfinite(self.error):
            raise Singular
        self.iterations = iteration + 1
        strain = (self._form.rise / self._structure.mesh.size) ** 2 * min(self.error, 1)
        terms = [(1.0, self._tangent(block, strain)) for block in self.sheets]
        self._factorised = LUFactor(Stiffness(terms), self._dofs)

    def correction(self) -> Floats:
        """Under displacement control: the load factor changes so that the highest node gets the wanted rise."""
        by_residual = self._factorised.solve(self._residual)[:, :3]
        by_loads = self._factorised.solve(self._loads)[:, :3]
        rates = self._across(by_loads)
        offsets = self._across(self.points - self._start)
        if self.iterations == 1:
            if not np.abs(rates).max() > 1e-6 * np.abs(by_loads).max():
                cause = "no load acts across the start surface where it is free to move"
                raise ModelError(f"form: {cause}. Check the loads, their history, and form.time.")
            offsets = 1e-30 * self._sense * rates  # only to choose the node and the side
        node = np.abs(offsets).argmax()
        wanted = np.sign(offsets[node]) * self._form.rise * min(self.iterations / _RAMP, 1)
        self._growth = (wanted - offsets[node] - self._across(by_residual)[node]) / rates[node]
        return by_residual + self._growth * by_loads

    def update(self, correction: Floats) -> None:
        self.points = self.points + correction
        self.factor += self._growth
        self._evaluate()
        applied = self._dofs.reduce(self.factor * self._loads)
        self.error = float(np.abs(self._dofs.reduce(self._residual)).sum() / np.abs(applied).sum())

    def converged(self) -> bool:
        rise = np.abs(self._across(self.points - self._start)).max()
        risen = abs(rise / self._form.rise - 1) < _RISE_TOLERANCE and self.factor * self._sense > 0
        return bool(self.error < self._tolerance and risen)

    def reactions(self) -> Floats:
        """(nodes, 3), under the true loads: the forces out of balance, less those that no support can take."""
        forces = self._internal / self.factor - self._loads
        return (forces - self._dofs.project(forces))[:, :3]

    def _across(self, moves: Floats) -> Floats:
        return (moves * self._normals).sum(1)

    def _start_normals(self) -> Floats:
        """Of the start surface at its nodes, in either sense."""
        squares = np.zeros((len(self._start), 3, 3))
        for block in self.sheets:
            normals = block.geometry.axes[:, None, 2]
            each = block.geometry.weights[..., None, None] * normals[..., None] * normals[:, None]
            np.add.at(squares, block.nodes, each)
        return np.linalg.eigh(squares)[1][..., -1]

    def _evaluate(self) -> None:
        """Find the loads on the surface as it now lies, and the forces of the sheet."""
        self._loads = np.zeros(self._dofs.shape)
        self._internal = np.zeros(self._dofs.shape)
        if (nodal := self._nodal_forces()) is not None:
            self._loads[:, :3] = nodal[:, :3]
        for placed, sizes in self._placed_loads():
            self._loads[placed.landing.nodes, :3] += placed.landing.to_nodes @ placed.forces(sizes)
        for block, sheet in self.sheets.items():
            corners = self.points[block.nodes]
            sheet.move(corners)
            np.add.at(self._internal[:, :3], block.nodes, sheet.resistance())
            np.add.at(self._loads[:, :3], block.nodes, sheet.shares()[..., None] * self._per_area(block)[:, None])
            if (pressure := self._load_state.get("pressure", block.kind)) is not None:
                np.add.at(self._loads[:, :3], block.nodes, self._pressures[block].forces(corners, pressure))
        self._residual = self.factor * self._loads - self._internal

    def _placed_loads(self) -> Iterator[tuple[PlacedLoad, Floats]]:
        """With their sizes. Points and paths move with the sheet, and an outline stays where it is drawn."""
        context = self._structure.context
        moved = context.with_mesh(replace(context.mesh, points=self.points))
        for place, placed in placed_loads(context).items():
            if (sizes := self._load_state.get("placed", place)) is None:
                continue
            landing = placed.landing
            if isinstance(placed.load, SurfaceLoad | Pressure) and np.isfinite(self.points).all():
                landing = land(moved, placed.load, place)[0]
            yield PlacedLoad(placed.load, landing, self.points), sizes

    def _nodal_forces(self) -> Floats | None:
        if not self._nodal_actions:
            return self._load_state.get("force")
        context = self._structure.context
        moved = context.with_mesh(replace(context.mesh, points=self.points, perfect=self._start))
        loads = Loads(moved, self._nodal_actions)
        active_names = self._structure.staging.active_names
        loads.restage(active_names, (), active_names, -np.inf)
        return loads.at(self._time, after=True).get("force")

    def _per_area(self, block: CellBlock) -> Floats:
        forces = np.zeros((len(block.nodes), 3))
        if (distributed := self._load_state.get("distributed", block.kind)) is not None:
            forces += distributed
        if (gravity := self._load_state.get("weight", block.kind)) is not None:
            forces[:, 2] -= gravity[:, 0] * block.weights[:, 0]
        return forces

    def _tangent(self, block: CellBlock, strain: float) -> Term:
        sheet = self.sheets[block]
        of_loads = np.einsum("ni,nabj->naibj", self._per_area(block), sheet.share_slopes())
        if (pressure := self._load_state.get("pressure", block.kind)) is not None:
            of_loads += self._pressures[block].stiffness(self.points[block.nodes], pressure)
        matrices = np.zeros((len(block.nodes), block.corners, 6, block.corners, 6))
        matrices[:, :, :3, :, :3] = sheet.tangent(strain) - self.factor * of_loads
        return Term(self._patterns[block], matrices.reshape(-1, 6 * block.corners, 6 * block.corners))
