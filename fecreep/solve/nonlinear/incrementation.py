"""Solves one step of a nonlinear structure along its stable path, in as many load increments as that needs."""

from fecreep.core.errors import NoConvergence
from fecreep.core.state import State
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.solve.nonlinear.contact import ConstantSet
from fecreep.solve.nonlinear.failure import StepFailure
from fecreep.solve.nonlinear.iteration import EquilibriumIteration, LoadIncrement
from fecreep.solve.nonlinear.newton import newton
from fecreep.solve.nonlinear.stability import check_stability
from fecreep.structure.structure import Structure

_MAX_ITERATIONS = 25  # beyond this a shorter increment is quicker
_MAX_PATIENT_ITERATIONS = 300  # nets of slack cables find their shape slowly, and a shorter increment does not help
_SHAPING_SHARE = 1e-3  # of a jump: an unstressed structure finds its shape under this, since its path is not checked
_GROWTH = 2.0  # of the increment after one that converged
_CUTBACK = 0.3  # of the increment after one that failed
_SMALLEST_INCREMENT = 1e-4  # of the share that has been carried, which is the accuracy of a collapse load
_NO_INCREMENT = 1e-12
# Where cracks grow, each digit takes an iteration. A step in time may then be so many times less accurate, which is
# still far below its error in time. Its residual is carried into the next step, so it does not add up.
_IN_TIME = 10.0


class IncrementalSolver:
    def __init__(self, structure: Structure, supports: ConstantSet, solver: LinearSolver, accuracy: float) -> None:
        self._supports = supports
        self._structure = structure
        self._solver = solver
        self._accuracy = accuracy
        self._allowance = 1.0  # on the accuracy, in this step
        self._largest_work = 0.0  # of an increment so far
        self.near_critical = False  # whether the loads are near the long-term buckling load
        self.iterations = 0  # of the last step
        self.restraint = 0.0  # the sum of the forces with which the last prescribed movement began

    def solve_step(self, divisible: bool, unstressed: bool) -> None:
        """Remove the residual of the step's start, and apply its prescribed displacements and its temperature.

        Only a jump is `divisible`: a step in time is cut by the time stepper. After a failure of such a step the
        structure is left in its last stable state.
        """
        structure = self._structure
        self.iterations = 0
        inexact = any(integrator.inexact_tangent for integrator in structure.integrators)
        self._allowance = _IN_TIME if inexact and not divisible and not structure.context.nonlinear_geometry else 1.0
        amplifies = structure.context.nonlinear_geometry and (divisible or self.near_critical)
        size = _SHAPING_SHARE if unstressed and divisible and structure.staging.stiff_nodes.any() else 1.0
        loads = structure.new_loads()
        structure.defer(loads)
        carried = 0.0
        growth = _GROWTH
        retry = False
        unstable = False
        while carried < 1:
            start = structure.configuration
            snapshot = structure.snapshot()
            target = min(carried + size, 1.0)
            size = target - carried
            deferred = (1 - target) * loads if target < 1 else None
            increment = LoadIncrement(deferred, target, size / target, unstressed, retry, amplifies)
            try:
                self.solve_increment(increment)
            except StepFailure as failure:
                slack = structure.context.nonlinear_geometry and bool(structure.events.slack().any())
                unsettled = not failure.unstable and structure.events.unsettled()
                retry = (slack or unsettled) and not (increment.patient or failure.separates)
                falls = failure.unstable and bool(failure.where) and self._supports.any_open
                movement = structure.configuration.increment - start.increment if failure.mode is None else failure.mode
                if divisible or retry or failure.separates or falls:
                    structure.defer((1 - carried) * loads)
                    structure.set_load_fraction(carried, snapshot)
                    structure.residual(start)
                if falls and self._supports.catch(movement, carried):
                    continue
                if retry:
                    unstable |= failure.unstable  # slack elements can stall the iteration just short of an instability
                    continue
                hopeless = (failure.at_once and not unstressed) or (failure.separates and target < _SMALLEST_INCREMENT)
                if not divisible or hopeless or size < max(_SMALLEST_INCREMENT * carried, _NO_INCREMENT):
                    failure.unstable |= unstable
                    failure.carried = carried
                    raise
                size *= _CUTBACK
                growth = 1.0
            else:
                carried = target
                size = 1.0 if unstressed else size * growth
                growth = _GROWTH
                unstressed = retry = False

    def solve_increment(self, increment: LoadIncrement) -> None:
        """Raises StepFailure."""
        self._supports.restart()
        self._converge(increment)
        while self._supports.update(increment.fraction):
            self._converge(increment)

    def _converge(self, increment: LoadIncrement) -> None:
        """With the contacts as they are."""
        structure = self._structure
        try:
            accuracy = self._allowance * self._accuracy
            system = EquilibriumIteration(
                structure, self._supports, self._solver, accuracy, increment, self._largest_work
            )
            self._iterate(system, _MAX_PATIENT_ITERATIONS if increment.patient else _MAX_ITERATIONS)
            if structure.context.nonlinear_geometry:
                check_stability(structure, self._solver, system.move(), self._largest_work)
        except NoConvergence as cause:
            raise StepFailure(False, str(cause)) from None
        if not (increment.unstressed and self._largest_work):  # the work of finding a shape is no measure for others
            self._largest_work = system.work

    def _iterate(self, system: EquilibriumIteration, max_iterations: int) -> None:
        self.restraint = system.restraint
        try:
            if not newton(system, max_iterations):
                raise StepFailure(False, system.worst_place())
        except Singular:
            raise StepFailure(True, at_once=system.number == 0) from None
        finally:
            self.iterations += system.solves

    def state(self) -> State:
        return {"work": self._largest_work}

    def restore(self, state: State) -> None:
        self._largest_work = state["work"]
