"""The state of all force-based line elements: their basic forces, and the strains of their sections.

`linearise` condenses the tangents of the sections into a line q = intercept + stiffness · Δv for each element.
`respond` then finds the forces and strains on that line. The symbols are those of `statics`.
"""

from typing import NamedTuple

import numpy as np

from fecreep.assembly.component import Activation
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.predictor import Predictor
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.elements.beam import kernels, statics
from fecreep.elements.beam.active_sections import ActiveSections
from fecreep.elements.beam.cables import Cables
from fecreep.elements.beam.ends.hinge_springs import HingeSprings
from fecreep.elements.beam.ends.plastic_hinges import PlasticHinges
from fecreep.elements.beam.ends.releases import Releases
from fecreep.elements.beam.ends.rigid_zones import RigidZones
from fecreep.elements.beam.geometry import BeamGeometry
from fecreep.elements.beam.loads.span_loads import SpanLoads
from fecreep.elements.beam.tendons import BeamTendons
from fecreep.loads.load_state import CableTangents, StepActions
from fecreep.loads.resolvers.members import member_loads
from fecreep.preprocess.context import ModelContext


class Snapshot(NamedTuple):
    """The unknowns within the elements."""

    strain_increments: Floats | float
    basic_forces: Floats | float
    deformations: Floats
    slip_increments: Floats | float = 0.0


class BeamBlock:
    def __init__(self, context: ModelContext) -> None:
        self.context = context
        self.geometry = geometry = BeamGeometry(context)
        self.kinematics = geometry.kinematics(context.model.analysis.geometry)
        prestressed = any(tendon.members for tendon in context.model.tendons.values())
        self.tendons = BeamTendons(context) if prestressed else None
        self._second_order = context.nonlinear_geometry or context.model.analysis._buckling
        self.cables = Cables(context, geometry)
        self._cable_tangents: CableTangents | None = None  # in a share
        self.releases = Releases(context, geometry.end_rows)
        sprung = any(hinge.stiffness for hinge in context.model.hinges.values())
        self.hinge_springs = HingeSprings(context, geometry, self.releases) if sprung else None
        self.zones: RigidZones | None = None
        self.sections = ActiveSections(context, geometry, self.tendons)
        self.integrator = self.sections.integrator
        self.plastic_hinges = PlasticHinges(context)
        self.loads = SpanLoads(geometry, self.sections, member_loads(context).pieces)
        self.gauss_lengths = np.outer(geometry.lengths * geometry.arcs.length_ratios, quadrature.WEIGHTS)

        count = len(geometry)
        self.active = np.zeros(count, bool)
        self.active_ids: Indices = np.zeros(0, np.int64)
        self._unconnected = np.zeros(count, bool)  # active, but not yet joined to the displaced nodes
        self.configuration: Configuration  # of the trial state
        self.buckled = np.zeros(count, bool)  # between its nodes
        self.basic_forces = np.zeros((count, 6))  # q
        self.committed_forces = np.zeros((count, 6))
        self.deformations = np.zeros((count, 6))  # Δv, since the start of the step
        self.strain_increments = self.integrator.increments.reshape(count, 18)
        self._initial_strains = np.zeros((count, 18))  # those with which each element was added

        self.flexibility = np.zeros((count, 3, 6, 6))  # of the sections
        self._section_residual = np.zeros((count, 3, 6))
        self.stiffness = np.zeros((count, 6, 6))
        self._intercept = np.zeros((count, 6))
        # The strain increments of the sections are `strain_by_force` · q + `_strain_offset`.
        self.strain_by_force = np.zeros((count, 18, 6))
        self._strain_offset = np.zeros((count, 18))
        self._predictor = Predictor((count, 18)) if self.integrator.needs_predictor else None

    @property
    def linear_material(self) -> bool:
        sags = len(self.cables.active_ids) and not self.context.of_share
        return self.integrator.linear and not sags and not self.plastic_hinges.possible

    def restage(self, stage: Activation) -> None:
        was_active = self.active.copy()
        for name in self.context.touched_owners(stage.change):
            if name in self.context.mesh.members:
                self.active[self.geometry.elements_of(name)] = name in stage.active_names
        if self.sections.restage(stage):
            self._activate(self.active & ~was_active)
        self.releases.restage(stage.active_names, stage.name)
        if self.hinge_springs:
            self.hinge_springs.restage(stage, self.active)
        if self.tendons:
            self.tendons.restage(stage, self.sections.shear_centres, self.releases.opened, self.releases.released)

    def _activate(self, added: Mask) -> None:
        self.active_ids = ids = np.flatnonzero(self.active)
        self._unconnected = added
        for array in (self.basic_forces, self.committed_forces, self.buckled, self.stiffness, self._intercept):
            array[~self.active] = 0
        self._initial_strains[added] = self.integrator.strains.reshape(-1, 18)[added]
        self.plastic_hinges.reset(added | ~self.active)
        self.pattern = Pattern(self.geometry.nodes[ids])
        self.zones = RigidZones(self.context, self.geometry, self.active) if self.geometry.in_zone[ids].any() else None
        on_chords = statics.equilibrium(self.geometry.lines.lengths, quadrature.POINTS)
        self._equilibrium = self.sections.from_chords @ on_chords
        bows = self.geometry.bends[ids] & self.context.nonlinear_geometry
        self._straight = ids[~bows]
        self._bowed = ids[bows]
        self.bowing_forms = self.sections.bowing_forms() if bows.any() else None

    def position(self, stage: Activation, configuration: Configuration) -> None:
        rotations = self.releases.plain.reshape(-1, 2, 6)[..., 3:]
        self.kinematics.connect(self.active_ids, self._unconnected, rotations, configuration)
        self._unconnected = np.zeros_like(self.active)
        self.kinematics.rebase(self.active_ids, configuration)
        elongations = self.kinematics.totals[:, 0]
        if not self.context.nonlinear_geometry:
            displacements = configuration.start[self.geometry.nodes].reshape(-1, 12)
            elongations = np.einsum("nj,nj->n", self.kinematics.matrices[:, 0], displacements)
        self.cables.restage(stage, elongations)

    def begin(self, step: Step, actions: StepActions) -> None:
        self.step = step
        self._cable_tangents = actions.cables
        self.integrator.begin(step, actions.temperature, actions.shrinkage, actions.relaxation)
        if self.tendons:
            self.tendons.begin(step, actions)
        if self.tendons and self.integrator.cracked:
            stiffness = np.zeros((self.integrator.count, 6, 6))
            self.tendons.add_to_sections(stiffness, np.zeros((self.integrator.count, 6)))
            self.integrator.cracked.bond("tendons", stiffness[:, :3, :3])
        if self.hinge_springs:
            self.hinge_springs.springs.begin(step)
        predicted = self._predictor.guess(step) if self._predictor and step.before else 0.0
        self.rollback(Snapshot(predicted, self.committed_forces, np.zeros_like(self.deformations)))

    def snapshot(self) -> Snapshot:
        slips = self.hinge_springs.increments.copy() if self.hinge_springs else 0.0
        return Snapshot(self.strain_increments.copy(), self.basic_forces.copy(), self.deformations.copy(), slips)

    def rollback(self, snapshot: Snapshot) -> None:
        self.strain_increments[:] = snapshot.strain_increments
        self.basic_forces[:] = snapshot.basic_forces
        self.deformations = snapshot.deformations
        if self.hinge_springs:
            self.hinge_springs.increments[:] = snapshot.slip_increments
        if not self.integrator.linear:
            self.integrator.strain()
        self.linearise()

    def section_tangents(self, tangents: Floats, intercepts: Floats) -> None:
        """Fill in the trial tangents of all sections, and the forces that those give at no strain increment."""
        self.integrator.tangents(tangents)
        self.integrator.forces(intercepts, strained=False)
        if self.tendons:
            self.tendons.add_to_sections(tangents, intercepts)

    def linearise(self, regularisation: Floats | None = None) -> None:
        """`regularisation` (elements, 1, 6, 6) stiffens the sections, and leaves their trial forces as they are."""
        self.term: Term | None = None  # the assembled tangent, once it has been asked for
        if not len(self.active_ids):
            return
        residual = self._section_residual
        # `flexibility` holds the tangents until the kernels invert them in place.
        self.section_tangents(self.flexibility.reshape(-1, 6, 6), residual.reshape(-1, 6))
        if regularisation is not None:
            self.flexibility += regularisation
            residual -= np.einsum("npij,npj->npi", regularisation, self.strain_increments.reshape(-1, 3, 6))
        np.subtract(self.loads.section_forces, residual, out=residual)
        element = self.gauss_lengths, self._equilibrium, self.geometry.end_rows, self.loads.end_forces
        sections = self.releases.plain, self.flexibility, residual
        if len(self._straight):
            kernels.condense(self._straight, self.geometry.basic_counts, *element, *sections, *self._line())
        if self.bowing_forms:
            trial = self.committed_strains(), self.strain_increments, self.basic_forces, self.buckled
            kernels.condense_bowed(self._bowed, *element, *sections, *self._line(), *self.bowing_forms, *trial)
        if self.hinge_springs:
            buckled = self.buckled if self.context.nonlinear_geometry else None
            end_loads = self.loads.end_forces - (self.tendons.forces_across_springs() if self.tendons else 0)
            self.hinge_springs.condense(self.basic_forces, end_loads, *self._line()[:2], buckled)
        if self._cable_tangents:
            self.cables.apply_tangents(self._cable_tangents, self.committed_forces[:, 0], *self._line()[:2])
        elif len(self.cables.active_ids):
            self.cables.apply_sag(self.loads, self.deformations[:, 0], self.stiffness, self._intercept)
        if self.plastic_hinges.possible:
            self._intercept[:, 1:5] += self.loads.end_moments  # a hinge feels the moment within the element
            self.plastic_hinges.return_map(self.deformations, self.stiffness, self._intercept)
            self._intercept[:, 1:5] -= self.loads.end_moments

    def _line(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.stiffness, self._intercept, self.strain_by_force, self._strain_offset

    def respond(self) -> None:
        """Try the forces and strains that fit the `deformations` by the last linearisation."""
        kernels.respond(self.active_ids, self.deformations, *self._line(), self.basic_forces, self.strain_increments)
        if self.hinge_springs:
            ids = self.hinge_springs.active_ids
            plastic = np.pad(self.plastic_hinges.increments[ids], ((0, 0), (1, 1)))
            forces = self.hinge_springs.respond(self.deformations[ids] - plastic, self.basic_forces[ids])
            strains = np.einsum("nij,nj->ni", self.strain_by_force[ids], forces)
            self.strain_increments[ids] = self._strain_offset[ids] + strains
        self.strain_sections()

    def strain_rates(self) -> Floats:
        """(elements, 18, 6): of the section strains with the basic deformations, by the last linearisation."""
        stiffness = self.stiffness
        if self.hinge_springs:
            stiffness = stiffness.copy()
            stiffness[self.hinge_springs.active_ids] = self.hinge_springs.own_stiffness()
        return self.strain_by_force @ stiffness

    def own_forces(self, elements: Indices) -> Floats:
        """The basic forces between the ends of some elements: beyond the slips of hinges, and with ties."""
        forces = self.basic_forces
        if self.hinge_springs and self.context.nonlinear_geometry:
            forces = self.hinge_springs.own_forces(forces)
        if self.zones:
            return forces[elements] + self.zones.tie_forces(elements, self.kinematics.matrices, self.configuration)
        return forces[elements]

    def strain_sections(self) -> None:
        """Give the parts and tendons the `strain_increments`."""
        self.integrator.strain()
        if self.tendons:
            self.tendons.strain(self.integrator.increments)
        if self.tendons and self.hinge_springs:
            self.tendons.stretch_across_springs(self.hinge_springs.elements, self.hinge_springs.increments[:, 6:])

    def committed_strains(self, elements: Indices | slice = slice(None)) -> Floats:
        """(elements, 18): since each was added."""
        return self.integrator.strains.reshape(-1, 18)[elements] - self._initial_strains[elements]

    def own_deformations(self, elements: Indices | slice, strains: Floats) -> Floats:
        """(elements, 6): the basic deformations of their strains, to first order and without any hinge's."""
        weighted = strains.reshape(-1, 3, 6) * self.gauss_lengths[elements, :, None]
        return (weighted.reshape(-1, 1, 18) @ self._equilibrium[elements].reshape(-1, 18, 6))[:, 0]

    def commit(self) -> None:
        if self._predictor:
            self._predictor.record(self.step, self.strain_increments)
        if self.tendons:
            self.tendons.commit()
        if self.tendons and self._second_order and not self.step.length:
            self.tendons.warn_of_free_lengths(self.flexibility.reshape(-1, 6, 6))
        if not self.context.of_share:
            self.cables.commit()
        if self.hinge_springs:
            self.hinge_springs.commit()
        self.integrator.commit()
        if self.plastic_hinges.possible:
            self.plastic_hinges.commit(self.step.end)
        self.kinematics.rebase(self.active_ids, None)
        self.committed_forces[:] = self.basic_forces
        self.deformations = np.zeros_like(self.deformations)

    def state(self) -> State:
        state = {
            "parts": self.integrator.state(),
            "cables": self.cables.state(),
            "plastic": self.plastic_hinges.state(),
            "settled": self.committed_forces,
            "origin": self._initial_strains,
            **self.kinematics.state(),
        }
        if self.tendons:
            state["tendons"] = self.tendons.state()
        if self.hinge_springs:
            state["hinges"] = self.hinge_springs.state()
        if self._predictor:
            state["trend"] = self._predictor.state()
        return state

    def restore(self, state: State) -> None:
        self.integrator.restore(state["parts"])
        self.cables.restore(state["cables"])
        self.plastic_hinges.restore(state["plastic"])
        copy_into(self.committed_forces, state["settled"])
        copy_into(self._initial_strains, state["origin"])
        self.kinematics.restore(state)
        if self.tendons:
            self.tendons.restore(state["tendons"])
        if self.hinge_springs:
            self.hinge_springs.restore(state["hinges"])
        if self._predictor:
            self._predictor.restore(state["trend"])
