"""The state of all shell cells of one shape."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fecreep.assembly.component import Activation
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term, Terms
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.kernel import fixed
from fecreep.core.step import Step
from fecreep.elements.shell import kernels
from fecreep.elements.shell.geometry import geometry_of_cells, locking
from fecreep.elements.shell.kernels import STRAINS
from fecreep.elements.shell.kinematics import make_kinematics
from fecreep.elements.shell.layered_integrator import LayeredIntegrator
from fecreep.elements.shell.nodal_batch import NodalBatch
from fecreep.elements.shell.strains import CellGeometry
from fecreep.integration.batch import MaterialBatch, PartGroup, make_part_groups
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.loads.load_state import StepActions
from fecreep.mesh.mesh import CELL_KINDS
from fecreep.model.layers import Layer
from fecreep.model.sections import label
from fecreep.preprocess.context import ModelContext

_CHUNK = 1024  # cells whose matrices are held at once
_LOCKING = 0.03  # of a deflection: triangles that are stiffer by more earn a warning
_GAPS = 0.1  # of the shear energy: gaps between layers that hold more earn a warning


def _linear_batch(context: ModelContext, nodes: Indices, geometry: CellGeometry) -> Callable[..., MaterialBatch]:
    """What keeps the history of a linear material."""
    return MaterialBatch if context.nonlinear_geometry else partial(NodalBatch, nodes, geometry)


def _differs(values: np.ndarray) -> Mask:
    """From the row before."""
    return np.append(True, (values[1:] != values[:-1]).any(tuple(range(1, values.ndim))))


class CellBlock:
    """A cell has as many integration points as corners."""

    def __init__(self, context: ModelContext, corners: int) -> None:
        self.context = context
        self.corners = corners
        self.kind = CELL_KINDS[corners]
        self.cells = context.mesh.cells[corners]
        self.nodes = self.cells.nodes
        self.geometry = context.cached(f"geometry of {self.kind}", partial(geometry_of_cells, context, corners))
        self.kinematics = make_kinematics(
            context.mesh.points, self.nodes, self.geometry, context.model.analysis.geometry
        )
        self.integrator = self._make_integrator()
        self._nodal_batches = [batch for batch in self.integrator.batches if isinstance(batch, NodalBatch)]

        count = len(self.cells)
        self.active = np.zeros(count, bool)
        self.active_ids: Indices = np.zeros(0, np.int64)
        self.weights = np.zeros((count, 2))  # per area, and their moments about the surface: Σ w (1, z)
        self.tendon_weights = np.zeros((count, 2))
        self.pointwise_forces = np.zeros((count, corners, STRAINS))  # the trial section forces of those batches
        self._local_forces = np.zeros((count, 6 * corners))
        self.trials = 0  # it changes whenever the trial state may have
        self._strained = False  # whether the integrator holds increments
        self._constant_terms: dict[tuple[MaterialBatch, int, tuple[PartGroup, ...]], Term] = {}
        self._support_nodes: Indices | None = None

    def _make_integrator(self) -> LayeredIntegrator:
        context = self.context
        groups = []
        for number, (name, shell) in enumerate(context.model.shells.items()):
            cells = self.cells.of(number)
            if cells.stop > cells.start:
                points = slice(self.corners * cells.start, self.corners * cells.stop)
                section = context.shell_section(name)
                groups += make_part_groups(name, shell.cast, section.layers, context.staged, points, section.sizes)
        return LayeredIntegrator(context, groups, _linear_batch(context, self.nodes, self.geometry))

    def cells_of(self, shell: str) -> slice:
        return self.cells.of(self.context.mesh.shells[shell])

    def restage(self, stage: Activation) -> None:
        owners = self.context.touched_owners(stage.change)
        changed = self.integrator.switch(stage.active_names, owners)
        for name in (name for name in owners if name in self.integrator.part_groups):
            self._restage_shell(name, stage)
        if not changed:
            return
        altered = {group for shell in changed for group in self.integrator.share_shear(shell, stage.name)}
        self.integrator.activate(stage.time)
        self.active_ids = np.flatnonzero(self.active)
        self._support_nodes = None
        linear = [batch for batch in self.integrator.batches if not isinstance(batch, FibreBatch)]
        self._ages = [(batch, age, groups) for batch in linear for age, groups in batch.groups().items()]
        kept = [key for key in self._ages if key in self._constant_terms and altered.isdisjoint(key[2])]
        self._constant_terms = {key: self._constant_terms[key] for key in kept}
        self._pattern = Pattern(self.nodes[self.active_ids]) if self.context.nonlinear_geometry else None
        fibre_batches = [] if self._pattern else [b for b in self.integrator.fibre_batches if len(b.creep.active_ids)]
        self._fibre_cells = [(batch, *self._cells_with(batch, batch.creep.active_ids)) for batch in fibre_batches]

    def _restage_shell(self, name: str, stage: Activation) -> None:
        section = self.context.shell_section(name)
        layers = list(self.integrator.active_parts(name))
        if name in stage.active_names and not any(isinstance(section.layers[k], Layer) for k in layers):
            raise ModelError(f"stage '{stage.name}': '{name}' stands without a solid layer. Add it with the first one.")
        for k in layers:
            if section.hosts[k] >= 0 and section.hosts[k] not in layers:
                cause = f"reinforcement {label(section.layers[k], k)} of '{name}' carries load without its layer"
                warn(f"stage '{stage.name}': {cause}. Name it, and add it with that layer.")
        if section.solid[layers].sum() > 1 and section.shear(layers).gaps > _GAPS:
            cause = "nothing carries shear across a gap between its layers, so its shear deformation is a guess"
            remedy = "Fill the gap with a layer that has the shear stiffness of what joins them."
            warn(f"sections.{self.context.model.shells[name].section}: {cause}. {remedy}")
        may_lock = self.corners == 3 and 0 < len(layers) < len(section.layers)
        if may_lock and locking(self.context, name, layers, self.geometry, self.cells_of(name)) > _LOCKING:
            cause = f"the triangles of '{name}' are tuned to all its layers, and are too stiff without some"
            warn(f"stage '{stage.name}': {cause}. Use quadrilaterals, or smaller triangles.")
        unit_weights = np.array([self.context.model.materials[section.layers[k].material].unit_weight for k in layers])
        self.weights[self.cells_of(name)] = (
            unit_weights @ section.volumes[layers],
            unit_weights @ section.moments[layers],
        )
        self.active[self.cells_of(name)] = name in stage.active_names

    def _cells_with(self, batch: MaterialBatch, rows: Indices) -> tuple[Pattern, Indices, Indices]:
        """The pattern of the cells that have some rows of a batch, those cells, and the rows of each."""
        cells = batch.points[rows[:: self.corners]] // self.corners
        return Pattern(self.nodes[cells]), cells, rows.reshape(-1, self.corners)

    @property
    def pattern(self) -> Pattern:
        """Of all active cells."""
        return self._pattern or Pattern(self.nodes[self.active_ids])

    def position(self, configuration: Configuration) -> None:
        self.kinematics.rebase(self.active_ids, configuration)
        for batch in self._nodal_batches:
            batch.place(configuration)

    def begin(self, step: Step, actions: StepActions) -> None:
        self.step = step
        self.trials += 1
        self.integrator.begin(step, actions.temperature, actions.shrinkage)

    def internal_force(self, configuration: Configuration, out: Floats, only_at: Indices | None = None) -> None:
        """Cells that touch none of the nodes `only_at` may be left out."""
        self.trials += 1
        for batch in self._nodal_batches:
            batch.move(configuration)
        if self.integrator.pointwise:
            self._integrate_points(configuration)
        self.kinematics.spread(self._add_nodal_batches(only_at), self._local_forces, out)

    def _integrate_points(self, configuration: Configuration) -> None:
        geometry = self.geometry
        deformations = self.kinematics.deform(self.active_ids, configuration)
        matrices = self.active_ids, geometry.like, geometry.membranes, geometry.plates
        corners = fixed(self.corners)
        if deformations is not None:
            kernels.strain(
                *matrices, deformations, self.integrator.increments.reshape(-1, self.corners, STRAINS), corners
            )
        elif self._strained:
            self.integrator.increments[:] = 0
        self._strained = deformations is not None
        self.integrator.strain()
        self.integrator.forces(self.pointwise_forces.reshape(-1, STRAINS))
        kernels.internal_forces(*matrices, geometry.weights, self.pointwise_forces, self._local_forces, corners)

    def _add_nodal_batches(self, only_at: Indices | None) -> Indices:
        """Complete the local forces of the cells. Gives the cells that then have them."""
        cells = self.active_ids
        chosen = [batch.cells for batch in self._nodal_batches]
        if not self.integrator.pointwise:
            if only_at is not None:
                cells, chosen = self._cells_at(only_at)
            self._local_forces[slice(None) if only_at is None else cells] = 0
        for batch, batch_cells in zip(self._nodal_batches, chosen, strict=True):
            batch.add_internal_forces(batch_cells, self._local_forces)
        return cells

    def _cells_at(self, nodes: Indices) -> tuple[Indices, list[Indices]]:
        """The active cells that touch some nodes, and their numbers in each nodal batch."""
        if nodes is not self._support_nodes:
            cells = self.active_ids[np.isin(self.nodes[self.active_ids], nodes).any(1)]
            self._support_cells = cells, [batch.active_among(cells) for batch in self._nodal_batches]
            self._support_nodes = nodes
        return self._support_cells

    def local_forces(self, cells: Indices) -> Floats:
        """The trial ones of some active cells, which a linear solve may have left out."""
        if not self.integrator.pointwise:
            self._local_forces[cells] = 0
            for batch in self._nodal_batches:
                batch.add_internal_forces(batch.active_among(cells), self._local_forces)
        return self._local_forces[cells]

    def section_forces(self, cells: Indices) -> Floats:
        """(cells, corners, strains): the trial forces at the points of some cells."""
        forces = self.pointwise_forces[cells]
        for batch in self._nodal_batches:
            batch.add_section_forces(cells, forces)
        return forces

    def rows(self, group: PartGroup, cells: Indices) -> Indices:
        """Those of some cells' points in the batch of a part group."""
        points = (self.corners * cells[:, None] + np.arange(self.corners)).ravel()
        return points - group.points.start + group.rows.start

    def tangent(self) -> Terms:
        if not len(self.active_ids):
            return []
        if self.context.nonlinear_geometry:
            return [(1.0, self.whole_stiffness(geometric=True))]
        for key in self._ages:
            if key in self._constant_terms:
                self._constant_terms[key].pack()
            else:  # the stiffness of one material and age, for a unit modulus
                batch, _, groups = key
                pattern, cells, rows = self._cells_with(batch, np.r_[tuple(group.rows for group in groups)])
                self._constant_terms[key] = self._assemble(pattern, cells, batch.kinds[rows], batch.matrices, False)
        terms = [(float(key[0].creep.modulus[key[1]]), self._constant_terms[key]) for key in self._ages]
        for fibre_batch, pattern, cells, rows in self._fibre_cells:
            terms.append((1.0, self._assemble(pattern, cells, rows, fibre_batch.tangents, False)))
        return terms

    def whole_stiffness(self, geometric: bool) -> Term:
        """Of all materials together, with or without the geometric stiffness."""
        sections = np.empty((self.integrator.count, STRAINS, STRAINS))
        self.integrator.tangents(sections)
        kinds = np.arange(len(sections)).reshape(-1, self.corners)[self.active_ids]
        return self._assemble(self.pattern, self.active_ids, kinds, sections, geometric)

    def _assemble(self, pattern: Pattern, cells: Indices, kinds: Indices, sections: Floats, geometric: bool) -> Term:
        """The stiffness of some cells, whose points have the section matrices sections[kinds]."""
        term = Term(pattern)
        geometry = self.geometry
        matrices = geometry.like, geometry.membranes, geometry.plates, geometry.weights
        rotated = np.empty((min(_CHUNK, len(cells)), 6 * self.corners, 6 * self.corners))
        for first in range(0, len(cells), _CHUNK):
            chunk = cells[first : first + _CHUNK]
            points = kinds[first : first + _CHUNK]
            # A cell like the one before it has the same matrix, unless each has moved in its own way.
            turned = _differs(geometry.axes[chunk]) | _differs(geometry.links[chunk]) | self.context.nonlinear_geometry
            new = turned | _differs(geometry.like[chunk]) | _differs(points)
            transforms = (turned.cumsum() - 1)[new], self.kinematics.matrices(chunk[turned])
            kernels.stiffness(chunk[new], *matrices, points[new], sections, *transforms, rotated, fixed(self.corners))
            if geometric:
                self.kinematics.add_geometric_stiffness(chunk, self._local_forces, rotated[: len(chunk)])
            term.add(first, rotated, new.cumsum() - 1)
        return term

    def geometric_stiffness(self, coupling: Mask | None) -> Term:
        if not self.integrator.pointwise:
            self._add_nodal_batches(None)
        return self.stiffness_of_forces(self.pattern, self.active_ids, self._local_forces, coupling)

    def stiffness_of_forces(
        self, pattern: Pattern, cells: Indices, local_forces: Floats, coupling: Mask | None
    ) -> Term:
        """The geometric stiffness of some cells under any local forces.

        A flat slab's moments couple its bending to its plane, which matters only at deflections as large as its span.
        A `coupling` leaves that out, since it would double the size of the factor.
        """
        kinematics = self.kinematics
        if not self.context.nonlinear_geometry:
            kinematics = make_kinematics(self.context.mesh.points, self.nodes, self.geometry, "second-order")
        term = Term(pattern)
        for first in range(0, len(cells), _CHUNK):
            chunk = cells[first : first + _CHUNK]
            matrices = np.zeros((len(chunk), 6 * self.corners, 6 * self.corners))
            kinematics.add_geometric_stiffness(chunk, local_forces, matrices)
            term.add(first, matrices)
        if coupling is not None:
            term.blocks *= coupling
        return term

    def commit(self) -> None:
        self.integrator.commit()
        self._strained = False
        self.kinematics.rebase(self.active_ids, None)
