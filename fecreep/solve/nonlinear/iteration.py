"""The equilibrium equations of one load increment, as a system for Newton's method."""

from dataclasses import dataclass

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.solve.linear.unsymmetric import solve_unsymmetric
from fecreep.solve.nonlinear.anderson import Iterate, accelerated
from fecreep.solve.nonlinear.contact import ConstantSet
from fecreep.solve.nonlinear.failure import StepFailure
from fecreep.solve.nonlinear.line_search import line_search
from fecreep.solve.nonlinear.norms import displacement_norm, force_norm
from fecreep.solve.nonlinear.slack import MAX_SWAY, sway_into_bracing
from fecreep.solve.nonlinear.stability import Move
from fecreep.structure.mechanisms import describe_dof
from fecreep.structure.structure import Structure

PRESTRAIN = 1e-3  # with which elements that need tension begin a patient iteration
_PRESTRAIN_DECAY = 0.3  # in each iteration
_SLOW_PRESTRAIN_DECAY = 0.8  # after a line search that was cut below `_SHORT_STEP`
_SHORT_STEP = 0.3
_NO_PRESTRAIN = 1e-8  # from here on the tangent is the true one, and the iteration may end
_IMPOSED_WORK = 1e-10  # of the work that a prescribed movement does at first: the measure if nothing else resists it
_LINEAR_SHARE = 1e-4  # of the step's work: the measure for the accuracy of the linear solver
_FORCING = 1e-2  # of a residual's work. A correction by an inexact tangent need not be solved for more closely
_FULL_STEPS = 4  # under nonlinear geometry the residual may rise on the way, so so many steps are not searched
_PLAIN_ITERATIONS = 3  # before an inexact tangent has reached the steady rate that acceleration needs
_ACCELERATION_BOUNDS = (-4.0, 1.0)  # up to five times the plain correction, and never behind the last iterate
_ROUNDING = 1e-12  # of the displacements: a smaller correction means nothing
_BALANCED = 1e-8  # of the forces. Where nothing moves, no work tells how small a residual is
_FLOW_ALLOWANCE = 30  # an iterate may show so many times the plastic flow that a solution may
_SETTLING = 1e-3  # an angle: no tangent predicts a move that changes the contact, but so small a one is no snap
_MAX_DRIFT = 1.0  # of a slack structure in one step, over its size
_MAX_FINITE_DRIFT = 20.0  # the same under finite rotations, where a cable may swing right round


@dataclass(frozen=True)
class LoadIncrement:
    """By default, all that is left of a step."""

    deferred: Floats | None = None  # the part of the step's new loads that is left to later increments
    fraction: float = 1.0  # of the step's prescribed movements, temperature and follower loads at its end
    share: float = 1.0  # its own, of all that a jump has brought by its end
    unstressed: bool = (
        False  # there are elements or joints whose stiffness comes from forces that they have yet to find
    )
    retry: bool = False  # it has failed once with slack elements
    # The first tangent lacks the forces of a jump, or has them relaxed by creep. Where that matters to imperfections,
    # the second correction is made in full, however little work it does.
    amplifies: bool = False

    @property
    def patient(self) -> bool:
        """The iteration begins as if all one-way elements were taut, and may take longer."""
        return self.unstressed or self.retry


class EquilibriumIteration:
    """It starts from the trial state of the structure. Convergence is judged in the energy norm."""

    def __init__(
        self,
        structure: Structure,
        supports: ConstantSet,
        solver: LinearSolver,
        accuracy: float,
        increment: LoadIncrement,
        work: float,
    ) -> None:
        """`work` is the largest of an increment so far."""
        self._structure = structure
        self._solver = solver
        self._accuracy = accuracy
        self._increment = increment
        self._inexact = any(integrator.inexact_tangent for integrator in structure.integrators)
        self._detector = structure.collapse_detector
        self._plastic_strains = self._detector.plastic_strains() if self._detector else []
        self._prestrain = PRESTRAIN * increment.patient
        self._start = self._predicted = structure.configuration
        self._earlier: list[Iterate] = []
        self._sways = 0
        self._settles = False  # whether the contact with the ground has changed
        self._estimate = 0.0  # the work of the residual, by the last factor
        self.number = 0
        self.solves = 0

        self._stiffness = structure.tangent(self._prestrain)
        structure.defer(increment.deferred)
        if warmed := structure.set_load_fraction(increment.fraction):
            structure.residual(self._start)
        self._prescribed = prescribed = supports.prescribe(increment.fraction)
        restraint = self._stiffness.times(prescribed) if prescribed.any() else prescribed
        self._load = structure.last_residual - structure.dofs.project(restraint)
        self._residual = self._load
        self.work = max(work, _IMPOSED_WORK * float(np.vdot(prescribed, restraint)))
        self.restraint = float(np.abs(restraint[:, :3]).sum())  # the forces with which the prescribed movement begins
        if warmed:
            self.restraint += force_norm(structure.internal, structure.mesh.size)

    def linearise(self, iteration: int) -> None:
        self.number = iteration
        if not iteration:
            return
        structure = self._structure
        self._prestrain *= _PRESTRAIN_DECAY if self._length > _SHORT_STEP else _SLOW_PRESTRAIN_DECAY
        self._stiffness = structure.tangent(self._prestrain)
        while self._increment.patient and sway_into_bracing(structure, self._solver, self._stiffness, self._load):
            if self._sways > len(structure.events.slack()):  # each sway should have engaged another element
                raise Singular
            self._sways += 1
            self._residual = structure.last_residual
            self._stiffness = structure.tangent(self._prestrain)

    def correction(self) -> Floats:
        solver = self._solver
        solver.work = 0.0 if self._increment.amplifies and self.number == 1 else _LINEAR_SHARE * self.work
        if self._inexact:
            self._estimate = self._estimate if self.number else solver.energy(self._residual)
            solver.work = max(solver.work, _FORCING * min(self._estimate, self.work) / solver.accuracy**2)
        correction = solve_unsymmetric(solver, self._stiffness, self._residual)
        self.solves += 1
        self._energy = float(np.vdot(correction, self._residual))
        if self.number:
            return correction
        self._first_work = self._energy
        self._estimate = solver.predicted_work
        return correction + self._prescribed

    def update(self, correction: Floats) -> None:
        structure = self._structure
        residual = self._residual
        move = self._accelerated(correction)
        slope = float(np.vdot(move, residual)) if self._searches() else 0.0
        slack = structure.events.slack()
        self._residual, self._length = line_search(structure, move, slope, not self.number)
        self._caught = bool(slack.any() and (slack & ~structure.events.slack()).any())  # by something that was slack
        self._correction = correction
        self._settles |= structure.events.unsettled()
        if self._inexact and not self._increment.patient:
            self._earlier = [Iterate(correction, self._length * move, residual)]
        if self.number == 0:
            self._predicted = structure.configuration
            # A prescribed movement first strains only the elements next to it, whose work is no measure for the rest.
            work = np.vdot(move, self._stiffness.times(move)) if self._prescribed.any() else self._energy
            self.work = max(self.work, abs(float(work)) * self._length)
        elif self.number == 1 and self._detector and self._detector.has_flowed(self._plastic_strains):
            self._predicted = structure.configuration  # the first tangent knew of no yielding
            self._first_work = 0.0

    def _accelerated(self, correction: Floats) -> Floats:
        if self.number < _PLAIN_ITERATIONS or not self._earlier:
            return correction
        move = accelerated(self._earlier, correction, self._residual, _ACCELERATION_BOUNDS)
        return move if np.vdot(move, self._residual) > 0 else correction

    def _searches(self) -> bool:
        if self.number == 0 and self._prescribed.any():  # the supports must reach their places
            return False
        if self._increment.patient or not self._structure.context.nonlinear_geometry:
            return True
        return self.number >= (1 if self._detector else _FULL_STEPS)

    def converged(self) -> bool:
        """Raises StepFailure if the iterate shows a collapse."""
        structure = self._structure
        size = structure.mesh.size
        # An old factor underrates the work of this residual about as it did that of the last one.
        underrated = max(1, abs(self._energy) / max(self._estimate, 1e-300))
        self._estimate = self._solver.energy(self._residual)
        stalled = displacement_norm(self._correction, size) <= _ROUNDING * displacement_norm(
            structure.displacements, size
        )
        if self._detector or self.number >= _PLAIN_ITERATIONS:
            stalled |= force_norm(self._residual, size) <= _BALANCED * force_norm(structure.internal, size)
        accurate = underrated * self._estimate <= self._accuracy**2 * self.work
        converged = self._prestrain < _NO_PRESTRAIN and (accurate or stalled)
        converged &= self.number > 0 or not self._increment.amplifies
        if where := self._collapse(converged):
            raise StepFailure(True, where, mode=structure.configuration.increment - self._start.increment)
        if not (converged or self._caught) and (cause := structure.events.separation(self._correction, self._energy)):
            raise StepFailure(True, cause, mode=self._correction, separates=True)
        if not converged and (cause := structure.events.drift()):
            limit = _MAX_FINITE_DRIFT if structure.context.finite_rotations else _MAX_DRIFT
            if displacement_norm(structure.configuration.increment, size) > limit:
                raise StepFailure(True, cause)
        return converged

    def _collapse(self, converged: bool) -> str:
        if not self._detector:
            return self._structure.mechanism_of_events() if converged else ""
        allowance = 1 if converged else _FLOW_ALLOWANCE
        flow = self._detector.excessive_flow(self._plastic_strains, self._increment.share, allowance)
        return flow or self._structure.mechanism_of_events()

    def worst_place(self) -> str:
        """Where the last correction did the most work."""
        return describe_dof(self._structure.mesh, self._correction * self._residual)

    def move(self) -> Move:
        """Nothing is known of the path on which an unstressed structure finds its shape."""
        play = np.inf if self._increment.unstressed else 2 * MAX_SWAY * bool(self._sways)
        return Move(self._start, self._predicted, self._load, self._first_work, max(play, _SETTLING * self._settles))
