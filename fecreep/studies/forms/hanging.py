"""Hangs a sheet in the supports of a structure, and scales its loads until it has a given rise."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.linalg import splu

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, ModelError
from fecreep.elements.shell.block import Shells
from fecreep.loads.histories import History
from fecreep.loads.loads import Loads
from fecreep.model.form import Form
from fecreep.model.loads import Force, LineLoad
from fecreep.structure.structure import Structure
from fecreep.studies.forms.sheet import Sheet

_MOST_ITERATIONS = 150
_RAMP = 4  # iterations in which the rise is reached


class Hanging:
    """The sheet is in equilibrium with `factor` times the loads. A negative factor hangs a shell in compression."""

    def __init__(self, structure: Structure, histories: dict[str, History], time: float, form: Form) -> None:
        self._structure = structure
        self._time = time
        self._form = form
        self._loading = structure.loads.at(time, after=True)
        tables = structure.context.model.loads
        lined = any(isinstance(load, LineLoad) for load in tables.values())
        self._relaid = {
            name: histories[name] for name in histories if lined and isinstance(tables[name], LineLoad | Force)
        }
        self._start = self.points = structure.mesh.points
        self._free = structure.free[:, :3].ravel()
        context = structure.context
        taut = form.sheet == "taut"
        moduli = np.array(
            [context.shell_section(name).stiffness[[0, 1], [0, 1]].mean() for name in context.model.shells]
        )
        moduli = np.ones_like(moduli) if taut else moduli / moduli.max()
        self.sheets = {b: Sheet(self._start[b.nodes], moduli[b.cells.owner], taut) for b in structure.shells}
        self.factor = 0.0
        self.iterations = 0
        self.error = 1.0

    def hang(self, tolerance: float) -> None:
        """Newton's method for the shape and the factor together.

        A flat or slack sheet has no stiffness across itself. The tangent therefore gets a pull in all directions, which
        fades with the unbalanced forces and has no part in the answer.
        """
        rise = self._form.rise
        sense = 1 if self._form.stress == "tension" else -1
        normals = self._normals()
        strain = (rise / self._structure.mesh.size) ** 2
        for self.iterations in range(_MOST_ITERATIONS):
            loads, resistance = self._forces()
            residual = (self.factor * loads - resistance).ravel()[self._free]
            offsets = ((self.points - self._start) * normals).sum(1)
            if self.iterations:
                self.error = float(np.abs(residual).sum() / np.abs(self.factor * loads.ravel()[self._free]).sum())
                if self.error < tolerance and abs(np.abs(offsets).max() / rise - 1) < 1e-9 and self.factor * sense > 0:
                    return
            if not np.isfinite(self.error):
                break
            moves = np.zeros((2, self.points.size))
            try:
                solver = splu(
                    self._tangent(strain * min(self.error, 1)), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01
                )
            except RuntimeError:
                break
            moves[:, self._free] = solver.solve(np.column_stack([residual, loads.ravel()[self._free]])).T
            correction, rate = (moves.reshape(2, -1, 3) * normals).sum(2)
            if not self.iterations:
                offsets = 1e-30 * sense * self._across(rate, moves[1])
            node = np.abs(offsets).argmax()
            wanted = np.sign(offsets[node]) * rise * min((self.iterations + 1) / _RAMP, 1)
            growth = (wanted - offsets[node] - correction[node]) / rate[node]
            self.points = self.points + (moves[0] + growth * moves[1]).reshape(-1, 3)
            self.factor += growth
        raise AnalysisError(
            f"form: no surface with a rise of {rise:g} was found. Hold the edges in their plane too, since a sheet "
            "cannot stand on rollers. Else try another rise, or a start surface that is nearer to the form."
        )

    @staticmethod
    def _across(rate: Floats, moves: Floats) -> Floats:
        if not np.abs(rate).max() > 1e-6 * np.abs(moves).max():
            cause = "no load acts across the start surface where it is free to move"
            raise ModelError(f"form: {cause}. Check the loads, their history, and form.time.")
        return rate

    def _normals(self) -> Floats:
        """Of the start surface at its nodes, in either sense."""
        squares = np.zeros((len(self._start), 3, 3))
        for block in self.sheets:
            normals = block.shape.axes[:, None, 2]
            np.add.at(
                squares, block.nodes, block.shape.weights[..., None, None] * normals[..., None] * normals[:, None]
            )
        return np.linalg.eigh(squares)[1][..., -1]

    def _forces(self) -> tuple[Floats, Floats]:
        """The loads on the surface as it now lies, and the resistance of the sheet."""
        context = self._structure.context
        loading = self._loading
        nodal = loading.get("force")
        if self._relaid:  # loaded edges have new lengths
            mesh = replace(context.mesh, points=self.points, perfect=self._start)
            moved = Loads(context.with_mesh(mesh), self._relaid)
            moved.restage(self._structure.active_names)
            nodal = moved.at(self._time, after=True).get("force")
        loads, resistance = np.zeros((2, *self.points.shape))
        loads += 0 if nodal is None else nodal[:, :3]
        for block, sheet in self.sheets.items():
            corners = self.points[block.nodes]
            pressure = loading.get("pressure", block.corners)
            sheet.move(corners)
            np.add.at(resistance, block.nodes, sheet.resistance())
            np.add.at(loads, block.nodes, sheet.shares()[..., None] * self._per_area(block)[:, None])
            if pressure is not None:
                np.add.at(loads, block.nodes, block.pressures.forces(corners, pressure))
        return loads, resistance

    def _per_area(self, block: Shells) -> Floats:
        loading = self._loading
        force = np.zeros((len(block.nodes), 3))
        if (spread := loading.get("spread", block.corners)) is not None:
            force += spread
        if (factor := loading.get("weight", block.corners)) is not None:
            force[:, 2] -= factor[:, 0] * block.weights[:, 0]
        return force

    def _tangent(self, damping: float) -> csc_array:
        whole = csc_array((self.points.size,) * 2)
        loading = self._loading
        for block, sheet in self.sheets.items():
            following = np.einsum("ni,nabj->naibj", self._per_area(block), sheet.share_slopes())
            if (pressure := loading.get("pressure", block.corners)) is not None:
                following += block.pressures.stiffness(self.points[block.nodes], pressure)
            freedoms = (3 * block.nodes[..., None] + np.arange(3)).reshape(len(block.nodes), -1)
            places = (each.ravel() for each in np.broadcast_arrays(freedoms[:, :, None], freedoms[:, None]))
            values = (sheet.tangent(damping) - self.factor * following).ravel()
            whole += coo_array((values, tuple(places)), shape=whole.shape).tocsc()
        return whole[self._free][:, self._free]

    def reactions(self) -> Floats:
        """(nodes, 3), under the true loads."""
        loads, resistance = self._forces()
        return (resistance / self.factor - loads) * self._structure.supports.fixed[:, :3]
