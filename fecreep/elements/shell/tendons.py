"""The tendons in shells: chains of straight chords that move with the cells around them."""

from functools import partial
from typing import Any

import numpy as np

from fecreep.assembly.component import Activation, Component, CutReader, ErrorEstimate
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Term, Terms
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.cuts.batch import CutBatch
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.embedded_chords import EmbeddedChords
from fecreep.elements.shell.postprocess.cuts import CutCellForces
from fecreep.elements.shell.smearing import Segments, Smearing
from fecreep.loads.load_state import StepActions
from fecreep.loads.thermal.temperatures import temperatures
from fecreep.outputs.output import Field
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.chords import Chords
from fecreep.tendons.outputs import tendon_fields
from fecreep.tendons.shell_paths import ShellTendonPath, find_paths
from fecreep.tendons.steel import Tendons


class ChordSteel(Tendons[ShellTendonPath]):
    """One point in each chord, which is a section of its own with a single strain."""

    host = "shells"

    def __init__(self, context: ModelContext) -> None:
        paths = context.cached("tendon paths in shells", partial(find_paths, context))
        super().__init__(context, paths, quadrature.WEIGHTS[:, None])
        columns = zip(*(path.chords for path in paths.values()), strict=True)
        self.chords = chords = Chords(*map(np.concatenate, columns))
        self.points = np.arange(len(self.tendon))
        self._cosines = np.ones(len(self.tendon))
        self.lengths = np.linalg.norm(chords.ends[:, 1] - chords.ends[:, 0], axis=1)
        places = np.column_stack([np.zeros(len(chords.heights)), chords.heights])
        self._warming = temperatures(context).of_tendons(list(context.mesh.shells), chords.shell, places)
        for layer, (shell, number) in context.staged.items():
            if shell in context.mesh.shells:
                low, high = context.shell_section(shell).bounds[number]
                inside = (chords.shell == context.mesh.shells[shell]) & (low < chords.heights) & (chords.heights < high)
                for name, rows in self.rows.items():
                    if inside[rows].any():
                        self._bonded_parts[name].add(layer)

    def restage(self, stage: Activation) -> None:
        self._activate(stage.change, stage.active_names)
        self._set_levers(np.ones((len(self.points), 1)), len(self.points))
        self.weights = self._weights_per_length() * self.lengths

    def later_losses(self, name: str | None) -> Floats:
        """Means over about one cell, since the strain of a chord that only cuts a corner is less accurate."""
        if name is None:
            return np.concatenate([self.later_losses(one) for one in self.paths])
        spans = self.paths[name].spans
        lengths = np.diff(spans)
        joints = np.append(0, spans[:, 1])
        longest = np.lib.stride_tricks.sliding_window_view(np.pad(lengths[:, 0], 2), 5).max(1)
        at = spans[:, :1] + quadrature.POINTS * lengths
        half = np.interp(at, spans.mean(1), longest) / 2
        low = np.maximum(at - half, 0)
        high = np.minimum(at + half, joints[-1])
        integrals = np.pad((self.losses[:, self.rows[name]].T * lengths).cumsum(0), ((1, 0), (0, 0))).T
        means = [(np.interp(high, joints, each) - np.interp(low, joints, each)) / (high - low) for each in integrals]
        return np.stack(means, axis=-1)

    def line_elements(self, name: str) -> Indices:
        return np.full(len(self.paths[name].spans), -1)


class ShellTendons(Component):
    """It shares the kinematics of the cells, so it comes after `Shells` in a structure."""

    def __init__(self, context: ModelContext, blocks: list[CellBlock]) -> None:
        self._context = context
        self._blocks = blocks
        self._steel = ChordSteel(context)
        self._chords = chords = self._steel.chords
        self._embedded = [EmbeddedChords(block, chords) for block in blocks if (chords.corners == block.corners).any()]
        self._smearing = None
        if any(block.integrator.cracked for block in blocks):
            middles = np.einsum("pen,pnj->pj", chords.shares, context.mesh.points[chords.nodes]) / 2
            segments = Segments(self._steel.tendon, chords.shell, middles, self._steel.lengths)
            self._smearing = Smearing("tendons", blocks, segments)

    def restage(self, stage: Activation) -> None:
        self._steel.restage(stage)
        self._constant_terms: dict[tuple[str, bytes], list[Term]] = {}
        for embedded in self._embedded:
            embedded.restage(self._steel.active)
            block = embedded.block
            per_area = self._steel.weights[embedded.rows] / block.geometry.weights[embedded.cell].sum(1)
            for column, values in enumerate((per_area, per_area * self._chords.heights[embedded.rows])):
                block.tendon_weights[:, column] = np.bincount(embedded.cell, values, len(block.nodes))
        self._active = [embedded for embedded in self._embedded if len(embedded.cells)]
        self._widths = self._tributary_widths()

    def _tributary_widths(self) -> Floats:
        """The width of shell that each chord restrains, if the steel of each shell were spread evenly over it."""
        steel = self._steel
        shell = self._chords.shell
        count = len(self._context.mesh.shells)
        areas = sum(np.bincount(block.cells.owner, block.geometry.weights.sum(1), count) for block in self._blocks)
        directions = np.zeros((len(shell), 3))
        for embedded in self._embedded:
            directions[embedded.rows] = embedded.levers[:, :3]
        volumes = (steel.area * steel.lengths * steel.active)[:, None] * directions
        totals = np.column_stack([np.bincount(shell, column, count) for column in volumes.T])
        parallel = (totals[shell] * directions * [1, 1, 2]).sum(1)  # Σ volume · cos² of the angle between two chords
        return np.asarray(areas)[shell] * steel.area / np.maximum(parallel, steel.area * steel.lengths)

    def begin(self, step: Step, actions: StepActions) -> None:
        self._steel.begin(step, actions)
        if self._smearing:
            levers = np.zeros((len(self._steel.points), 6))
            for embedded in self._embedded:
                levers[embedded.rows] = embedded.levers
            self._smearing.bond(self._steel.rigidities()[:, None, None] * levers[:, :, None] * levers[:, None])

    def internal_force(self, configuration: Configuration, out: Floats) -> None:
        steel = self._steel
        strains = np.zeros((len(steel.points), 1))
        for embedded in self._active:
            strains[embedded.rows, 0] = embedded.strains(configuration)
        steel.strain(strains)
        for embedded in self._active:
            embedded.add_forces((steel.stress + steel.change) * steel.effective_area * steel.lengths, out)

    def tangent(self, prestrain: float = 0.0) -> Terms:
        rigidities = self._steel.rigidities() * self._steel.lengths
        if self._context.nonlinear_geometry:
            return [(1.0, embedded.stiffness(rigidities, geometric=True)) for embedded in self._active]
        terms = []
        for name, (rows, creep) in self._steel.steels.items():  # the matrix is constant but for the steel's modulus
            if (stiff := rigidities[rows] > 0).any():
                key = name, stiff.tobytes()
                if key not in self._constant_terms:
                    unit = np.zeros_like(rigidities)
                    unit[rows] = rigidities[rows] / creep.modulus[0]
                    self._constant_terms[key] = [embedded.stiffness(unit, geometric=False) for embedded in self._active]
                terms += [(float(creep.modulus[0]), term) for term in self._constant_terms[key]]
        return terms

    def commit(self) -> None:
        self._steel.commit()

    def state(self) -> State:
        return {"shell_tendons": self._steel.state()}

    def restore(self, state: State) -> None:
        self._steel.restore(state["shell_tendons"])

    @property
    def tendons(self) -> list[Tendons]:
        return [self._steel]

    def error_estimates(self) -> list[ErrorEstimate]:
        return self._steel.errors()

    def material_stiffness(self) -> Terms:
        rigidities = self._steel.rigidities() * self._steel.lengths
        return [(1.0, embedded.stiffness(rigidities, geometric=False)) for embedded in self._active]

    def geometric_stiffness(self, coupling: Mask | None = None) -> Terms:
        return [(1.0, embedded.geometric_stiffness(coupling)) for embedded in self._active]

    def update_losses(self) -> None:
        """Each chord counts as a section of its steel and its tributary width of the shell."""
        strains = np.zeros((3, len(self._steel.points)))
        for embedded in self._active:
            strains[:, embedded.rows] = embedded.section_strains()
        flexibility, shrinkage, creep = strains
        stiffness = self._widths / np.where(flexibility > 0, flexibility, 1)
        composite = 1 / (stiffness + self._steel.rigidities())
        self._steel.update_losses(
            composite[:, None, None], (stiffness * shrinkage)[:, None], (stiffness * creep)[:, None]
        )

    def outputs(self) -> list[Field]:
        return tendon_fields(self._steel)

    def cut_forces(self, batch: CutBatch) -> CutReader | None:
        if not len(batch.nodes):
            return None
        embedded = {each.block: each for each in self._embedded}
        cells = CutCellForces(batch, self._blocks)

        def local_forces(block: CellBlock, own: Indices) -> Floats:
            return embedded[block].local_forces(own) if block in embedded else np.zeros((len(own), 6 * block.corners))

        return lambda configuration, _: cells.resultants(cells.internal(local_forces), configuration)

    def index_tables(self) -> dict[str, Any]:
        chords = self._chords
        return {
            "tendon_rows/place": np.full((len(chords.shell), 3, 2), np.nan),
            "chords/shell": chords.shell,
            "chords/nodes": chords.nodes,
            "chords/shares": chords.shares,
            "chords/ends": chords.ends,
        }
