"""The tendons in shells: chains of straight chords that move with the cells around them.

A chord has one force, and its strain is linear in the own deformations of its cell. So it follows the cell in every
geometry, and loads the structure only where the tendon is anchored, turns or changes its force.
"""

import numpy as np
from scipy.sparse import csr_array

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Mask
from fecreep.elements.shell.block import Shells
from fecreep.elements.shell.kernels import STRAINS
from fecreep.elements.shell.kinematics import make_motion
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.chords import Chords
from fecreep.tendons.shell_paths import ShellTendonPath, find_paths
from fecreep.tendons.steel import Tendons

_CHUNK = 1024  # cells whose matrices are held at once

Terms = list[tuple[float, Term]]


class _Crossed:
    """The chords that lie in the cells of one shape."""

    def __init__(self, shells: Shells, chords: Chords) -> None:
        self.shells = shells
        shape = shells.shape
        corners = shells.corners
        self.rows = rows = np.flatnonzero(chords.corners == corners)
        self.cell = chords.cell[rows]
        ends = chords.ends[rows]
        shares = chords.shares[rows, :, :corners]
        axes = shape.axes[self.cell].swapaxes(1, 2)
        arms = (ends - shares @ shells.context.mesh.points[shells.nodes[self.cell]]) @ axes
        arms[..., 2] -= (shares * shape.links[self.cell, None]).sum(2)
        chord = np.diff(ends, axis=1) @ axes
        lengths = np.linalg.norm(chord, axis=2, keepdims=True)
        signed = (shares * [[-1], [1]]).swapaxes(1, 2) / lengths**2
        moves = signed @ chord.repeat(2, axis=1)
        turns = signed @ np.cross(arms, chord)
        own = np.concatenate([moves, turns], axis=2)[..., [0, 1, 5, 2, 3, 4]].reshape(-1, corners, 2, 3)
        self._slopes = own.swapaxes(1, 2).reshape(len(rows), -1)  # of each chord's strain by its cell's own freedoms
        c, s = (chord / lengths)[:, 0, :2].T
        along = np.column_stack([c * c, s * s, c * s])
        self.levers = np.column_stack([along, -chords.heights[rows, None] * along])  # the same by the section's strains
        self._forces = np.zeros((len(shells.nodes), 6 * corners))

    def restage(self, active: Mask) -> None:
        active_ids = np.flatnonzero(active[self.rows])
        self.cells, among = np.unique(self.cell[active_ids], return_inverse=True)
        self._sum = csr_array((np.ones(len(active_ids)), (among, active_ids)), shape=(len(self.cells), len(self.rows)))
        self._pattern = Pattern(self.shells.nodes[self.cells])

    def strains(self, configuration: Configuration) -> Floats | float:
        own = self.shells.kinematics.deform(self.cells, configuration)
        return 0.0 if own is None else np.einsum("pj,pj->p", self._slopes, own[self.cell])

    def pull(self, forces: Floats, nodal: Floats) -> None:
        """`forces` are those of the chords times their lengths."""
        self._forces[self.cells] = self._sum @ (forces[self.rows, None] * self._slopes)
        self.shells.kinematics.spread(self.cells, self._forces, nodal)

    def stiffness(self, rigidities: Floats, stressed: bool) -> Term:
        """`rigidities` are E A times the length of each chord."""
        term = Term(self._pattern)
        kinematics = self.shells.kinematics
        size = self._slopes.shape[1]
        for first in range(0, len(self.cells), _CHUNK):
            cells = self.cells[first : first + _CHUNK]
            sums = self._sum[first : first + _CHUNK]
            slopes = self._slopes[sums.indices]
            each = rigidities[self.rows[sums.indices], None, None] * slopes[:, :, None] * slopes[:, None]
            turn = kinematics.matrices(cells)
            whole = turn.swapaxes(1, 2) @ np.add.reduceat(each, sums.indptr[:-1]).reshape(-1, size, size) @ turn
            if stressed:
                kinematics.add_stress_stiffness(cells, self._forces, whole)
            term.add(first, whole)
        return term

    def stress_stiffness(self) -> Term:
        shells = self.shells
        size = self._slopes.shape[1]
        kinematics = shells.kinematics
        matrices = np.zeros((len(self.cells), size, size))
        if shells.geometry == "linear":
            kinematics = make_motion(shells.context.mesh.points, shells.nodes, shells.shape, "second-order")
        kinematics.add_stress_stiffness(self.cells, self._forces, matrices)
        return Term(self._pattern, matrices)

    def concrete(self) -> Floats:
        """(3, chords): the strain along each of the section alone, under a unit force per width along the chord,
        under the forces that restrain the step's shrinkage, and under those that restrain its creep."""
        parts = self.shells.parts
        corners = self.shells.corners
        tangents = np.empty((parts.count, STRAINS, STRAINS))
        parts.tangents(tangents)
        tangent = tangents.reshape(-1, corners, STRAINS, STRAINS)[self.cells, :, :6, :6].mean(1)
        tangent += 1e-9 * tangent * np.eye(6) + 1e-100 * np.eye(6)  # it may have cracked through
        flexibility = (self._sum.T @ np.linalg.inv(tangent).reshape(-1, 36)).reshape(-1, 6, 6)
        restraints = [forces.reshape(-1, corners, STRAINS)[self.cell, :, :6].mean(1) for forces in parts.restraints()]
        return (np.einsum("pi,pij->pj", self.levers, flexibility) * [self.levers, *restraints]).sum(2)


class ShellTendons(Tendons[ShellTendonPath]):
    """One point in each chord, which is a section of its own with a single strain."""

    def __init__(self, context: ModelContext, blocks: list[Shells], passive: bool) -> None:
        paths = context.cached("tendon paths in shells", lambda: find_paths(context))
        super().__init__(context, passive, paths, 1)
        columns = zip(*(course.chords for course in paths.values()), strict=True)
        self.chords = chords = Chords(*map(np.concatenate, columns))
        self.points = np.arange(len(self.tendon))
        self._cosines = np.ones(len(self.tendon))
        self._lengths = np.linalg.norm(chords.ends[:, 1] - chords.ends[:, 0], axis=1)
        self.anchored = np.concatenate([course.anchored() for course in paths.values()]) / self.area
        self._blocks = blocks
        self._crossed = [_Crossed(shells, chords) for shells in blocks if (chords.corners == shells.corners).any()]
        self._terms: dict[tuple[str, bytes], list[Term]] = {}
        for layer, (shell, number) in context.staged.items():
            if shell in context.mesh.shells:
                low, high = context.shell_section(shell).bounds[number]
                inside = (chords.shell == context.mesh.shells[shell]) & (low < chords.heights) & (chords.heights < high)
                for name, rows in self.rows.items():
                    self._hosts[name].update([layer] * bool(inside[rows].any()))

    def restage(self, active_names: set[str], stage: str, time: float) -> None:
        self._activate(active_names, stage, time)
        self._levers = self.active[:, None].astype(float)
        self._terms = {}
        weights = self._weights() * self._lengths
        for crossed in self._crossed:
            crossed.restage(self.active)
            shells = crossed.shells
            own = weights[crossed.rows] / crossed.shells.shape.weights[crossed.cell].sum(1)
            for column, values in enumerate((own, own * self.chords.heights[crossed.rows])):
                shells.tendon_weights[:, column] = np.bincount(crossed.cell, values, len(shells.nodes))
        self._live = [crossed for crossed in self._crossed if len(crossed.cells)]
        self._widths = self._share_widths()

    def _share_widths(self) -> Floats:
        """The width of shell that each chord holds back, if the steel of each shell were spread evenly over it."""
        count = len(self.context.mesh.shells)
        shell = self.chords.shell
        areas = sum(np.bincount(block.cells.owner, block.shape.weights.sum(1), count) for block in self._blocks)
        along = np.zeros((len(shell), 3))
        for crossed in self._crossed:
            along[crossed.rows] = crossed.levers[:, :3]
        volumes = (self.area * self._lengths * self.active)[:, None] * along
        steel = np.column_stack([np.bincount(shell, column, count) for column in volumes.T])
        parallel = (steel[shell] * along * [1, 1, 2]).sum(1)  # Σ volume · cos² of the angle between two chords
        return np.asarray(areas)[shell] * self.area / np.maximum(parallel, self.area * self._lengths)

    def heat(self, heats: list[Floats | None]) -> Floats | None:
        """The rise of temperature of each chord, from that of each block's cells as they take it."""
        found = np.zeros(len(self.points))
        for crossed in self._crossed:
            if (heat := heats[self._blocks.index(crossed.shells)]) is not None:
                found[crossed.rows] = heat[crossed.cell, 0] + heat[crossed.cell, 2] * self.chords.heights[crossed.rows]
        return found if found.any() else None

    def _warming(self, heat: Floats) -> Floats:
        return heat

    def resist(self, configuration: Configuration, nodal: Floats) -> None:
        strains = np.zeros((len(self.points), 1))
        for crossed in self._live:
            strains[crossed.rows, 0] = crossed.strains(configuration)
        self.strain(strains)
        for crossed in self._live:
            crossed.pull((self.stress + self.change) * self.area * self._lengths, nodal)

    def _rigidities(self) -> Floats:
        return self._modulus * self._bonded * self.area * self._lengths

    def terms(self) -> Terms:
        if self._passive:
            return []
        if self.context.model.analysis.geometry != "linear":
            return [(1.0, crossed.stiffness(self._rigidities(), stressed=True)) for crossed in self._live]
        terms = []
        rigidities = self._rigidities()
        for name, (rows, creep) in self._steels.items():  # a term lasts, and only the steel's modulus changes
            if (stiff := rigidities[rows] > 0).any():
                if (key := (name, stiff.tobytes())) not in self._terms:
                    unit = np.zeros_like(rigidities)
                    unit[rows] = rigidities[rows] / creep.modulus[0]
                    self._terms[key] = [crossed.stiffness(unit, stressed=False) for crossed in self._live]
                terms += [(float(creep.modulus[0]), term) for term in self._terms[key]]
        return terms

    def buckling_terms(self) -> tuple[Terms, Terms]:
        material = [(1.0, crossed.stiffness(self._rigidities(), stressed=False)) for crossed in self._live]
        return material, [(1.0, crossed.stress_stiffness()) for crossed in self._live]

    def share_losses(self) -> None:
        """For the `account`, each chord is a section of its steel and its share of the shell's width."""
        flexibility, shrinkage, creep = concrete = np.zeros((3, len(self.points)))
        for crossed in self._live:
            concrete[:, crossed.rows] = crossed.concrete()
        stiffness = self._widths / np.where(flexibility > 0, flexibility, 1)
        whole = stiffness + self._rigidities() / self._lengths
        self.account(1 / whole[:, None, None], (stiffness * shrinkage)[:, None], (stiffness * creep)[:, None])

    def later_losses(self, name: str) -> Floats:
        """Means over about one cell, since the strain of a chord that only cuts a corner is less sure."""
        spans = self.paths[name].spans
        lengths = np.diff(spans)
        cuts = np.append(0, spans[:, 1])
        longest = np.lib.stride_tricks.sliding_window_view(np.pad(lengths[:, 0], 2), 5).max(1)
        at = spans[:, :1] + quadrature.POINTS * lengths
        half = np.interp(at, spans.mean(1), longest) / 2
        low = np.maximum(at - half, 0)
        high = np.minimum(at + half, cuts[-1])
        sums = np.pad((self.losses[self.rows[name]] * lengths).cumsum(0), ((1, 0), (0, 0))).T
        return np.stack([(np.interp(high, cuts, s) - np.interp(low, cuts, s)) / (high - low) for s in sums], axis=-1)
