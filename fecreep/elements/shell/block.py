"""All shell cells of one shape."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, warn
from fecreep.core.kernel import fixed
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.elements.shell import kernels
from fecreep.elements.shell.fibres import shell_fibre_mesher
from fecreep.elements.shell.kernels import STRAINS
from fecreep.elements.shell.kinematics import make_motion
from fecreep.elements.shell.nodal_batch import NodalBatch
from fecreep.elements.shell.stiffeners import stiffened_nodes
from fecreep.elements.shell.strains import CellGeometry, cell_geometry
from fecreep.integration.batch import MaterialBatch, PartGroup, make_part_groups
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.integrator import SectionIntegrator
from fecreep.loads.cell_pressures import Pressures
from fecreep.loads.load_state import LoadState
from fecreep.model.layers import Layer
from fecreep.model.sections import label
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.sections.shell import SHEAR_FACTOR

_CHUNK = 1024  # cells whose matrices are held at once


def _plain_batch(geometry: str, nodes: Indices, shape: CellGeometry) -> Callable[..., MaterialBatch]:
    """What keeps the history of a linear material."""
    return partial(NodalBatch, nodes, shape) if geometry == "linear" else MaterialBatch


class Shells:
    def __init__(self, context: ModelContext, corners: int, passive: bool) -> None:
        model = context.model
        cells = context.mesh.cells[corners]
        self.context = context
        self.cells = cells
        self.nodes = cells.nodes
        self.corners = corners
        self._passive = passive
        shells = model.shells.values()
        poisson, thickness = np.array([self._nominal(name) for name in model.shells]).T
        self.x_axes = np.array([shell.x_axis or (1, 0, 0) for shell in shells], float)
        self.shape = context.cached(
            f"kinematics of {corners}-node cells",
            lambda: cell_geometry(
                context.mesh.points,
                cells.nodes,
                x_axes=self.x_axes[cells.owner],
                offsets=np.array([shell.offset for shell in shells], float)[cells.owner],
                poisson=poisson[cells.owner],
                thickness=thickness[cells.owner],
                patch=cells.owner,
                stiffened=stiffened_nodes(context),
            ),
        )
        self.geometry = model.analysis.geometry
        self.kinematics = make_motion(context.mesh.points, cells.nodes, self.shape, self.geometry)
        self.pressure: Floats | None = None  # one that follows the cells
        self.pressures = Pressures(model, cells.owner)
        part_groups = []
        for number, (name, shell) in enumerate(model.shells.items()):
            own = cells.of(number)
            if own.stop > own.start:
                points = slice(corners * own.start, corners * own.stop)
                part_groups += make_part_groups(
                    name, shell.cast, context.shell_section(name).layers, context.staged, points
                )
        unit_eigenstrain = np.eye(STRAINS)[:2].sum(0)
        fibre_mesher = shell_fibre_mesher(context)
        plain = _plain_batch(self.geometry, cells.nodes, self.shape)
        self.parts = SectionIntegrator(
            model, context.chains, part_groups, unit_eigenstrain, uniform=True, fibre_mesher=fibre_mesher, plain=plain
        )
        self._nodal = [batch for batch in self.parts.batches if isinstance(batch, NodalBatch)]
        for batch in self.parts.batches:
            for kind, part_group in enumerate(batch.part_groups):
                section = context.shell_section(part_group.owner)
                parts = list(part_group.parts)
                batch.matrices[kind, :8, :8] = section.matrices[parts].sum(0)
                batch.matrices[kind, 8, 8] = section.drilling[parts].sum()
        self.active = np.zeros(len(cells), bool)
        self.active_ids: Indices = np.zeros(0, np.int64)
        # Per area, and their moments about the surface: Σ w (1, z)
        self.weights, self.tendon_weights = np.zeros((2, len(cells), 2))
        self.forces = np.zeros((len(cells), corners, STRAINS))  # of the pointwise batches, on trial
        self._own = np.zeros((len(cells), 6 * corners))
        self._strained = False  # whether the parts hold increments
        self._terms: dict[tuple[MaterialBatch, int, tuple[PartGroup, ...]], Term] = {}

    def _nominal(self, shell: str) -> tuple[float, float]:
        """Poisson's ratio and thickness of the plain plate that is most like the section."""
        section = self.context.shell_section(shell)
        materials = self.context.model.materials
        solids = [layer for layer in section.layers if isinstance(layer, Layer)]
        shares = [layer.thickness * self.context.modulus(layer.material) for layer in solids]
        # Of an orthotropic layer's two ratios, the smaller one stiffens the cell's own modes least.
        ratios = [materials[k.material].poisson * (k.orthotropy.E2 if k.orthotropy else 1) for k in solids]
        poisson = float(np.average(ratios, weights=shares))
        d = section.stiffness
        own = d[3:6, 3:6] - d[3:6, :3] @ np.linalg.solve(d[:3, :3], d[:3, 3:6])  # with no membrane forces
        bending = (3 * own[0, 0] + 3 * own[1, 1] + 2 * own[0, 1] + 4 * own[2, 2]) / 8  # the mean over all directions
        return poisson, float(np.sqrt(6 * SHEAR_FACTOR * (1 - poisson) * bending / d[[6, 7], [6, 7]].mean()))

    @property
    def linear(self) -> bool:
        return self.geometry == "linear" and self.parts.linear

    def restage(self, active_names: set[str], change: StageChange) -> None:
        touched = change.added + change.removed
        stage = change.stage.name
        time = change.stage.time
        staged = self.context.staged
        materials = self.context.model.materials
        owners = dict.fromkeys(staged[name][0] if name in staged else name for name in touched)
        changed = self.parts.switch(active_names, owners)
        for name in (name for name in owners if name in self.parts.part_groups):
            cells = self.cells.of(self.context.mesh.shells[name])
            section = self.context.shell_section(name)
            there = [k for part_group in self.parts.part_groups[name] if part_group.is_active for k in part_group.parts]
            if name in active_names and not any(isinstance(section.layers[k], Layer) for k in there):
                raise ModelError(f"stage '{stage}': '{name}' stands without a solid layer. Add it with the first one.")
            for k in there:
                if section.hosts[k] >= 0 and section.hosts[k] not in there:
                    cause = f"reinforcement {label(section.layers[k], k)} of '{name}' carries load without its layer"
                    warn(f"stage '{stage}': {cause}. Name it, and add it with that layer.")
            weights = np.array([materials[section.layers[k].material].unit_weight for k in there])
            self.weights[cells] = weights @ section.volumes[there], weights @ section.moments[there]
            self.active[cells] = name in active_names
        if changed:
            self.parts.activate(time)
            self.active_ids = np.flatnonzero(self.active)
            plain = [batch for batch in self.parts.batches if not isinstance(batch, FibreBatch)]
            self._keys = [
                (batch, group, part_groups) for batch in plain for group, part_groups in batch.groups().items()
            ]
            self._terms = {key: self._terms[key] for key in self._keys if key in self._terms}
            self._pattern = None if self.geometry == "linear" else Pattern(self.nodes[self.active_ids])
            standing_rows = [
                (batch, batch.creep.active_ids) for batch in self.parts.fibre_batches if len(batch.creep.active_ids)
            ]
            self._fibred = (
                [] if self._pattern else [(batch, *self._among(batch, rows)) for batch, rows in standing_rows]
            )

    def _among(self, batch: MaterialBatch, rows: Indices) -> tuple[Pattern, Indices, Indices]:
        """The pattern of the cells that have some rows of a batch, those cells, and the rows of each."""
        cells = batch.points[rows[:: self.corners]] // self.corners
        return Pattern(self.nodes[cells]), cells, rows.reshape(-1, self.corners)

    def rebase(self, active_names: set[str], change: StageChange, configuration: Configuration) -> None:
        self.kinematics.rebase(self.active_ids, configuration)
        for batch in self._nodal:
            batch.place(configuration)

    def load(self, loading: LoadState, nodal: Floats, levers: Floats) -> None:
        """Add the loads on the cells to their nodes, and to `levers` arm ⊗ force of those that act away from them."""
        spread, factor, pressure = (loading.get(kind, self.corners) for kind in ("spread", "weight", "pressure"))
        if self.geometry == "large":
            self.pressure = None if pressure is None else pressure * self.active[:, None]
            pressure = None
        if spread is None and factor is None and pressure is None:
            return
        shape = self.shape
        normals = self.shape.axes[:, 2]
        force, eccentric = np.zeros((2, len(self.nodes), 3))
        if spread is not None:
            force += spread
        if pressure is not None:
            force += pressure[:, :1] * normals
        if factor is not None:
            heavy = factor * (self.weights + self.tendon_weights)
            force[:, 2] -= heavy[:, 0]
            eccentric[:, 2] = -heavy[:, 1]
        areas = (shape.weights @ shape.shapes * self.active[:, None])[..., None]
        forces = areas * force[:, None]
        if pressure is not None and pressure[:, 1:].any():
            warp = shape.links - shape.links.mean(1, keepdims=True)
            flat = self.context.mesh.points[self.nodes] + warp[..., None] * normals[:, None]
            forces += self.pressures.of_fluids(flat, pressure * self.active[:, None])
        np.add.at(nodal[:, :3], self.nodes, forces)
        if shape.links.any() or eccentric.any():
            raised = shape.links[..., None] * forces + areas * eccentric[:, None]  # force times its height
            np.add.at(nodal[:, 3:], self.nodes, np.cross(normals[:, None], raised))
            np.add.at(levers, self.nodes, normals[:, None, :, None] * raised[:, :, None])

    def follow(self, configuration: Configuration, pressure: Floats, nodal: Floats) -> None:
        """Add a pressure on the cells as they now lie."""
        corners = (self.context.mesh.points + configuration.displacements[:, :3])[self.nodes]
        np.add.at(nodal[:, :3], self.nodes, self.pressures.forces(corners, pressure * self.active[:, None]))

    def follower_terms(self, configuration: Configuration, pressure: Floats) -> tuple[Term, Term]:
        """The symmetric and the skew part of the stiffness that it adds."""
        assert self._pattern
        corners = (self.context.mesh.points + configuration.displacements[:, :3])[self.nodes]
        matrices = np.zeros((len(self.active_ids), self.corners, 6, self.corners, 6))
        matrices[:, :, :3, :, :3] = -self.pressures.stiffness(corners, pressure)[self.active_ids] / 2
        half = matrices.reshape(-1, 6 * self.corners, 6 * self.corners)
        return Term(self._pattern, half + half.swapaxes(1, 2)), Term(self._pattern, half - half.swapaxes(1, 2))

    def begin(self, step: Step, heat: Floats | None) -> None:
        """`heat` is the rise of temperature in the step at the surface, and of its slopes along y and z."""
        warming = None
        if heat is not None:
            warming = np.zeros((len(heat), STRAINS))
            warming[:, :2] = heat[:, :1]
            warming[:, 3:5] = -heat[:, 2:]
            warming = np.repeat(warming, self.corners, axis=0)
        self.parts.begin(step, warming, shrinks=not self._passive)

    def support(self, held: Indices) -> None:
        """Take note of the cells that rest on some nodes."""
        cells = self.active_ids[np.isin(self.nodes[self.active_ids], held).any(1)]
        self._supported = cells, [batch.among(cells) for batch in self._nodal]

    def resist(self, configuration: Configuration, nodal: Floats, everywhere: bool = True) -> None:
        """Try a pose, and add the forces with which the cells then resist: everywhere, or at least at the supports."""
        for batch in self._nodal:
            batch.move(configuration)
        if self.parts.pointwise:
            self._resist_at_points(configuration)
        self.kinematics.spread(self._push(everywhere), self._own, nodal)

    def _push(self, everywhere: bool) -> Indices:
        """Complete the cells' own forces by those of the nodal batches. Gives the cells that then have them."""
        cells = self.active_ids
        chosen = [batch.cells for batch in self._nodal]
        if not self.parts.pointwise:
            cells, chosen = (cells, chosen) if everywhere else self._supported
            self._own[slice(None) if everywhere else cells] = 0
        for batch, some in zip(self._nodal, chosen, strict=True):
            batch.push(some, self._own)
        return cells

    def _resist_at_points(self, configuration: Configuration) -> None:
        shape = self.shape
        parts = self.parts
        own = self.kinematics.deform(self.active_ids, configuration)
        matrices = (self.active_ids, shape.like, shape.membranes, shape.plates)
        corners = fixed(self.corners)
        if own is not None:
            kernels.strain(*matrices, own, parts.increments.reshape(self.forces.shape), corners)
        elif self._strained:
            parts.increments[:] = 0
        self._strained = own is not None
        parts.strain()
        parts.forces(self.forces.reshape(-1, STRAINS))
        kernels.balance(*matrices, shape.weights, self.forces, self._own, corners)

    def section_forces(self, shell: str, cells: Indices) -> Floats:
        """(cells, corners, strains): at the points of some cells of one shell, on trial."""
        forces = self.forces[cells]
        for part_group in self.parts.part_groups[shell]:
            if part_group.is_active and isinstance(part_group.batch, NodalBatch):
                matrix = part_group.batch.matrices[part_group.batch.kinds[part_group.rows.start]]
                forces += (part_group.batch.stress(self.rows(part_group, cells)) @ matrix.T).reshape(forces.shape)
        return forces

    def rows(self, part_group: PartGroup, cells: Indices) -> Indices:
        """Those of some cells' points in the lot's batch."""
        return (
            (self.corners * cells[:, None] + np.arange(self.corners)).ravel()
            - part_group.points.start
            + part_group.rows.start
        )

    def terms(self) -> list[tuple[float, Term]]:
        if not len(self.active_ids):
            return []
        if self.geometry != "linear":
            return [(1.0, self._tangent(stressed=True))]
        for key in self._keys:
            if key in self._terms:
                self._terms[key].pack()
            else:  # the stiffness of one material and age, for a unit modulus
                batch, _, part_groups = key
                rows = np.concatenate(
                    [np.arange(part_group.rows.start, part_group.rows.stop) for part_group in part_groups]
                )
                pattern, cells, rows = self._among(batch, rows)
                self._terms[key] = self._assemble(pattern, cells, batch.kinds[rows], batch.matrices, False)
        terms = [(float(key[0].creep.modulus[key[1]]), self._terms[key]) for key in self._keys]
        for fibre_batches, pattern, cells, rows in self._fibred:
            terms.append((1.0, self._assemble(pattern, cells, rows, fibre_batches.tangents, False)))
        return terms

    def _tangent(self, stressed: bool) -> Term:
        sections = np.empty((self.parts.count, STRAINS, STRAINS))
        self.parts.tangents(sections)
        kinds = np.arange(len(sections)).reshape(-1, self.corners)[self.active_ids]
        return self._assemble(
            self._pattern or Pattern(self.nodes[self.active_ids]), self.active_ids, kinds, sections, stressed
        )

    def _assemble(self, pattern: Pattern, cells: Indices, kinds: Indices, sections: Floats, stressed: bool) -> Term:
        """The stiffness of some cells, whose points have the matrices sections[kinds]."""
        term = Term(pattern)
        shape = self.shape
        matrices = shape.like, shape.membranes, shape.plates, shape.weights
        own, whole = np.empty((2, min(_CHUNK, len(cells)), 6 * self.corners, 6 * self.corners))
        for first in range(0, len(cells), _CHUNK):
            some = cells[first : first + _CHUNK]
            points = kinds[first : first + _CHUNK]
            traits = [shape.like[some], points, shape.axes[some].reshape(-1, 9), shape.links[some]]
            # A cell like the one before it has the same matrix, unless each has moved in its own way.
            new = np.diff(np.column_stack(traits), axis=0, prepend=-1).any(1) | (self.geometry != "linear")
            kernels.own_stiffness(some[new], *matrices, points[new], sections, own)
            transform.stiffen(np.arange(new.sum()), self.kinematics.matrices(some[new]), own, whole)
            if stressed:
                self.kinematics.add_stress_stiffness(some, self._own, whole[: len(some)])
            term.add(first, whole, new.cumsum() - 1)
        return term

    def buckling_terms(self) -> tuple[list[tuple[float, Term]], list[tuple[float, Term]]]:
        """The stiffness of the material, and the one that grows in proportion to the present forces."""
        return [(1.0, self._tangent(stressed=False))] if len(self.active_ids) else [], self.stress_terms()

    def stress_terms(self) -> list[tuple[float, Term]]:
        if not len(self.active_ids):
            return []
        kinematics = self.kinematics
        term = Term(self._pattern or Pattern(self.nodes[self.active_ids]))
        if not self.parts.pointwise:
            self._push(everywhere=True)
        if self.geometry == "linear":
            kinematics = make_motion(self.context.mesh.points, self.nodes, self.shape, "second-order")
        for first in range(0, len(self.active_ids), _CHUNK):
            some = self.active_ids[first : first + _CHUNK]
            stressed = np.zeros((len(some), 6 * self.corners, 6 * self.corners))
            kinematics.add_stress_stiffness(some, self._own, stressed)
            term.add(first, stressed)
        return [(1.0, term)]

    def second_weights(self) -> Floats:
        """(cells,): Σ w z² per area, of the layers and tendons that stand."""
        (steel, first) = self.tendon_weights.T
        materials = self.context.model.materials
        moments = first**2 / np.maximum(steel, 1e-300)
        for part_group in (
            part_group
            for part_groups in self.parts.part_groups.values()
            for part_group in part_groups
            if part_group.is_active
        ):
            section = self.context.shell_section(part_group.owner)
            parts = list(part_group.parts)
            squares = (section.moments / section.volumes) ** 2 + np.ptp(section.bounds, axis=1) ** 2 / 12
            own = materials[part_group.material].unit_weight * section.volumes[parts] @ squares[parts]
            moments[self.cells.of(self.context.mesh.shells[part_group.owner])] += own
        return moments

    def errors(self) -> list[tuple[str, float, float]]:
        return self.parts.errors(slice(3, 6) if self.geometry != "linear" else None)

    def commit(self) -> None:
        self.parts.commit()
        self._strained = False
        self.kinematics.rebase(self.active_ids, None)

    def state(self) -> State:
        return {"parts": self.parts.state()}

    def restore(self, state: State) -> None:
        self.parts.restore(state["parts"])
