"""The assembly of all components: the residual and the tangent of a trial configuration."""

from functools import partial
from typing import Any

import numpy as np

from fecreep.assembly.component import ErrorEstimate
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.dofs import DofMap
from fecreep.assembly.predictor import Predictor
from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import refuse
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.elements.catalogue import make_components
from fecreep.integration.collapse import CollapseDetector
from fecreep.loads.actions import Actions
from fecreep.loads.load_state import LoadState
from fecreep.loads.loads import Loads
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.structure.events import Events
from fecreep.structure.external import ExternalForces
from fecreep.structure.staging import Staging


class Structure:
    """A step is `begin`, any number of trials by `residual`, and `commit`. Only that changes the committed state."""

    def __init__(self, context: ModelContext, actions: Actions) -> None:
        self.context = context
        self.mesh = context.mesh
        self.components = make_components(context)
        self.integrators = [integrator for component in self.components for integrator in component.integrators]
        self.tendons = [tendons for component in self.components for tendons in component.tendons]
        self.events = Events([event for component in self.components for event in component.events()])
        self.staging = Staging(context, self.components)
        self.constraints = self.staging.constraints
        self.loads = Loads(context, actions)
        self._external = ExternalForces(context, self.components)
        self._loads = self._committed_loads = LoadState()

        shape = len(self.mesh.points), 6
        rotations = np.tile(np.eye(3), (shape[0], 1, 1)) if context.finite_rotations else None
        self.start = Configuration(np.zeros(shape), np.zeros(shape), rotations)  # committed
        self.configuration = self.start  # on trial
        self.external = np.zeros(shape)
        self.internal = np.zeros(shape)
        self._deferred: Floats | None = None  # loads that are left to later increments of the step
        self._carried = np.zeros(shape)  # by supports and constraints, in the committed state
        self._predictor = Predictor(shape) if any(each.needs_predictor for each in self.integrators) else None
        yields = any(each.yields for each in self.integrators)
        self.collapse_detector = CollapseDetector(self.integrators) if yields else None

    @property
    def dofs(self) -> DofMap:
        return self.staging.dofs

    @property
    def displacements(self) -> Floats:
        return self.configuration.displacements

    @property
    def trial_loads(self) -> LoadState:
        return self._loads

    @property
    def linear(self) -> bool:
        return all(component.linear for component in self.components)

    def restage(self, change: StageChange, until: float) -> bool:
        """Apply a stage, which lasts `until` some time. Tells whether more than the loads has changed."""
        staging = self.staging
        rebuilt = staging.apply(change, self.start)
        self._external.restage()
        self.loads.restage(change.added, change.removed, staging.active_names, change.stage.time)
        names = staging.active_names, staging.removed_names
        loses = any(name not in self.context.model.loads for name in change.removed)
        faults = self.loads.faults(*names, staging.active_nodes, staging.movable, (change.stage.time, until), loses)
        refuse(f"stage '{staging.name}': {fault}" for fault in faults)
        return rebuilt

    def begin(self, step: Step, after: bool) -> None:
        """Start a step, to just before its end or just after it."""
        self._begin(step, self.loads.at(step.end, after))

    def hold(self, time: float) -> None:
        """Make the committed state the trial state."""
        self._begin(Step(time, time), self._committed_loads)
        self.residual(self.start)

    def _begin(self, step: Step, loads: LoadState) -> None:
        self._step = step
        self._loads = loads
        self._actions = loads.step_actions(self._committed_loads)
        if self.collapse_detector:
            self.collapse_detector.begin(step)
        self._external.begin(step, loads, self.start)
        # The restraint of a temperature that has not yet moved anything is no stress to judge stability by.
        self._load_fraction = float(not self.context.nonlinear_geometry or self._predicts)
        self._deferred = None
        self._begin_components()
        self.constraints.begin(self.start)

    def _begin_components(self) -> None:
        actions = self._actions.scaled(self._load_fraction)
        for component in self.components:
            component.begin(self._step, actions)

    @property
    def _predicts(self) -> bool:
        return bool(self._predictor and self._step.before)

    def predicted_increment(self) -> Floats | None:
        """The likely displacements of the unknowns in the step, where creep is not linear."""
        return self.dofs.admissible(self._predictor.guess(self._step)) if self._predictor and self._predicts else None

    def set_load_fraction(self, fraction: float, snapshot: list[Any] | None = None) -> bool:
        """Apply a fraction of the step's temperature and follower loads, and go back to any snapshot.

        Tells whether they have changed. Other loads are divided by the solver, through the residual.
        """
        fraction = fraction if self.context.nonlinear_geometry else 1.0
        changed = fraction != self._load_fraction and self._actions.temperature is not None
        self._load_fraction = fraction
        if changed:
            snapshot = snapshot or self.snapshot()
            self._begin_components()
        if snapshot:
            self.rollback(snapshot)
        return self._external.set_load_fraction(fraction) or changed

    def snapshot(self) -> list[Any]:
        return [*(component.snapshot() for component in self.components), self.constraints.snapshot()]

    def rollback(self, snapshot: list[Any]) -> None:
        for component, own in zip(self.components, snapshot[:-1], strict=True):
            component.rollback(own)
        self.constraints.rollback(snapshot[-1], self.start)

    def residual(self, configuration: Configuration) -> Floats:
        """Make a configuration the trial state. Gives the out-of-balance forces on the unknowns, as a nodal array."""
        self.configuration = configuration = self.constraints.enforce(configuration)
        self.internal = np.zeros(self.internal.shape)
        for component in self.components:
            component.internal_force(configuration, self.internal)
        self.set_external(self._external.at(configuration))
        self.last_residual = self._projected(self._acting - self.internal)
        return self.last_residual

    def _projected(self, forces: Floats) -> Floats:
        return self.staging.zero_stiffness.without_held(self.dofs.project(forces))

    def set_external(self, forces: Floats) -> None:
        """The loads of the trial state."""
        self.external = forces
        self._acting = forces if self._deferred is None else forces - self._deferred
        self.constraints.balance(self.internal, self._acting)

    def new_loads(self) -> Floats:
        """The step's first residual, which must be that of the trial state, on the nodes where it acts."""
        if not self.constraints:
            return self.last_residual
        return self.external - self.internal + self._carried - self._projected(self._carried)

    def defer(self, loads: Floats | None) -> None:
        """Leave some loads out of the residual, for later increments of the step."""
        before = self._acting
        self._deferred = loads
        self.set_external(self.external)
        if self._acting is not before:
            self.last_residual = self.last_residual + self._projected(self._acting - before)

    def set_linear_solution(self, configuration: Configuration) -> None:
        """`residual` for the solution of a linear step. `internal` is then right only where `reactions` reads it."""
        self.configuration = configuration
        self.internal = np.zeros(self.internal.shape)
        for component in self.components:
            component.support_force(configuration, self.constraints.reaction_nodes, self.internal)
        self.set_external(self.external)

    def tangent(self, prestrain: float = 0.0) -> Stiffness:
        """Of the trial state. Elements that need tension count as stretched by at least `prestrain`."""
        terms = [term for component in self.components for term in component.tangent(prestrain)]
        terms += self.staging.zero_stiffness.terms
        if not self.context.nonlinear_geometry:
            return Stiffness(terms)
        terms += self.constraints.geometric_stiffness(self.configuration)
        of_loads = self.load_stiffness()
        return Stiffness(terms + of_loads.terms, of_loads.skew)

    def load_stiffness(self) -> Stiffness:
        fixed_reactions = partial(self.constraints.reactions, slice(None))
        return self._external.followers.stiffness(self.configuration, fixed_reactions, self.dofs.moving)

    def reactions(self, nodes: Indices | slice = slice(None)) -> Floats:
        """The forces of all supports on some nodes, in global axes."""
        reactions = self.constraints.reactions(nodes)
        for component in self.components:
            if (own := component.reactions(nodes)) is not None:
                reactions += own
        return reactions

    def mechanism_of_events(self) -> str:
        """Where an event has made a mechanism of the trial state, if one has."""
        return self.events.collapse(self._loads.forces_change(self._committed_loads))

    def error_estimates(self) -> list[ErrorEstimate]:
        return [estimate for component in self.components for estimate in component.error_estimates()]

    def update_losses(self) -> None:
        for component in self.components:
            component.update_losses()

    def held_loads(self) -> Floats:
        """The moments that are given on the free rotations of joints, and that `residual` leaves out."""
        given = self._loads.get("force")
        return np.zeros_like(self.external) if given is None else self.staging.zero_stiffness.held(given)

    def commit(self) -> None:
        self.staging.zero_stiffness.warn_of_held_moments(self.external, self.internal)
        self.constraints.warn_of_redundancy()
        self._keep_carried()
        for component in self.components:
            component.commit()
        if self._predictor:
            self._predictor.record(self._step, self.configuration.increment)
        self.configuration = self.start = self.configuration.committed()
        self._committed_loads = self._loads
        self._external.commit()

    def _keep_carried(self) -> None:
        if not self.linear:
            self._carried = self.internal - self.external

    def state(self) -> State:
        state = {"start": self.start.state(), "placed": self.staging.placement}
        for component in self.components:
            state |= component.state()
        if self._predictor:
            state["trend"] = self._predictor.state()
        if self.collapse_detector:
            state["flow"] = self.collapse_detector.state()
        return state

    def restore(self, state: State) -> None:
        self.start.restore(state["start"])
        copy_into(self.staging.placement, state["placed"])
        for component in self.components:
            component.restore(state)
            component.resume(self.start)
        self.constraints.remap(self.start)
        if self._predictor:
            self._predictor.restore(state["trend"])
        if self.collapse_detector:
            self.collapse_detector.restore(state["flow"])

    def resume(self, time: float) -> None:
        """Go on from a restored state, with the loads of its time."""
        self._committed_loads = self.loads.at(time, after=True)
        self.hold(time)
        self._keep_carried()
        self._external.commit()
