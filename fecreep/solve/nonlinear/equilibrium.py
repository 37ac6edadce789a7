"""Finds the displacements that balance a structure at the end of one step."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, NoConvergence, warn
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.model.sequence import StageChange
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import SINGULAR, LinearSolver, Singular
from fecreep.solve.nonlinear.anderson import Iterate, accelerated
from fecreep.solve.nonlinear.contact import ActiveSet, ConstantSet
from fecreep.solve.nonlinear.failure import StepFailure
from fecreep.solve.nonlinear.incrementation import IncrementalSolver
from fecreep.solve.nonlinear.iteration import PRESTRAIN, LoadIncrement
from fecreep.solve.nonlinear.stability import definite_work
from fecreep.structure.mechanisms import check_loaded_dofs, mechanism_error
from fecreep.structure.stability import buckling_stiffness
from fecreep.structure.structure import Structure

_SOLVER_SHARE = 3e-3  # of analysis.tolerance: the error of equilibrium in each step, since those of all steps add up
_BEST_ACCURACY = 1e-11  # that rounding allows
_TENDON_SHARE = 1e-3  # of analysis.tolerance: the error of a tendon's stress
_MAX_TENDON_ITERATIONS = 60
_DIVERGED = 1e50
_ILL_CONDITIONED = 1e-10  # below this least eigenvalue a linear solution is refined
_MAX_REFINEMENTS = 4
_REFINED_SHARE = 0.1  # of analysis.tolerance
# Each basis vector of the linear solver costs a product with every matrix that changes, so it keeps many only where
# most elements have a constant matrix.
_LARGE_SUBSPACE = 64
_SMALL_SUBSPACE = 12
_PER_FOLLOWER = 5
_LEAST_SUBSPACE = 4  # for unrelated loads on one factor
_MOSTLY_CONSTANT = 4  # so many such elements for each other one


class Equilibrium:
    def __init__(self, structure: Structure, factor: Factor) -> None:
        self.structure = structure
        self._tolerance = structure.context.model.analysis.tolerance
        self._accuracy = max(_SOLVER_SHARE * self._tolerance, _BEST_ACCURACY)
        contacts = structure.staging.contacts
        self._supports = ActiveSet(structure, contacts) if contacts else ConstantSet(structure)
        self._use(LinearSolver(factor, self._accuracy))
        self._weights = np.repeat([1, 1 / structure.mesh.size], 3)  # of forces and moments
        self.followers = 0  # the shares that use its solver, each with solutions of its own to keep
        self.restraint = 0.0  # the sum of the forces that the step has had to balance

    def _use(self, solver: LinearSolver) -> None:
        self.solver = solver
        self.structure.constraints.on_change = solver.follow
        self.incremental = IncrementalSolver(self.structure, self._supports, solver, self._accuracy)

    @contextmanager
    def aside(self, time: float, factor: Factor) -> Iterator[None]:
        """For trials that are never committed. They get a solver of their own, so that they leave no trace."""
        structure = self.structure
        solver = self.solver
        newton = self.incremental.state()
        self._use(LinearSolver(factor, self._accuracy))
        self.solver.reset(
            structure.dofs, _LEAST_SUBSPACE if structure.linear else _SMALL_SUBSPACE, steady=structure.linear
        )
        self.solver.work = 0.0 if structure.linear else solver.work
        self.incremental.restore(newton)
        kept = self.restraint
        try:
            yield
        finally:
            structure.hold(time)
            for tendons in structure.tendons:
                tendons.discard_trial_losses()
            self._use(solver)
            solver.follow(structure.dofs)
            self.incremental.restore(newton)
            self.restraint = kept

    def restage(self, change: StageChange, until: float) -> bool:
        structure = self.structure
        if rebuilt := structure.restage(change, until):
            sets = structure.staging.element_sets
            constant = sum(elements.active.sum() for elements in sets if elements.constant_stiffness)
            changing = sum(elements.active.sum() for elements in sets if not elements.constant_stiffness)
            large = structure.linear and constant > _MOSTLY_CONSTANT * changing
            small = min(_SMALL_SUBSPACE + _PER_FOLLOWER * self.followers, _LARGE_SUBSPACE)
            self.solver.reset(structure.dofs, _LARGE_SUBSPACE if large else small, steady=structure.linear)
            self._supports.restage()
        else:
            self.solver.follow(structure.dofs)
        return rebuilt

    def check_for_mechanism(self, time: float) -> None:
        """Without solving, and as if all one-way supports bore."""
        structure = self.structure
        structure.begin(Step(time, time), after=True)
        self._supports.close_all()
        residual = structure.residual(structure.start)
        check_loaded_dofs(structure, residual, structure.external)
        if structure.dofs.size:
            stiffness = structure.tangent(PRESTRAIN)
            try:
                self.solver.factorise(stiffness)
            except Singular:
                self._refuse_mechanism(stiffness)

    def solve(self, step: Step, after: bool) -> None:
        """Leave the trial state in equilibrium, just before the step's end or just after it.

        A linear structure raises StepFailure only for its one-way supports.
        """
        try:
            self._solve(step, after)
        except NoConvergence as cause:  # within an element or a material, also on the way back from a failure
            raise StepFailure(False, str(cause)) from None

    def _solve(self, step: Step, after: bool) -> None:
        structure = self.structure
        linear = structure.linear
        structure.begin(step, after)
        self._supports.begin(step)
        configuration = structure.configuration = structure.start
        predicted = structure.predicted_increment()
        if linear or predicted is not None:
            prescribed = self._supports.prescribe(1.0)
            configuration = configuration.moved(prescribed if predicted is None else predicted + prescribed)
        residual = structure.residual(configuration)
        if not (linear and prescribed.any()):
            self._supports.allow_for_restraint()
        joint = check_loaded_dofs(structure, residual, structure.external)
        self.restraint = float(np.ones(len(residual)) @ np.abs(structure.internal) @ self._weights)
        if linear:
            self._solve_linear(residual)
        else:
            unmoved_joint = joint is not None and not structure.start.start[joint, :3].any()
            unstressed = unmoved_joint or (structure.context.nonlinear_geometry and structure.events.unstressed())
            self._solve_nonlinear(step, unstressed)
        if structure.tendons and not structure.context.of_share:
            self._iterate_tendons(step)

    def _solve_linear(self, residual: Floats, stiffness: Stiffness | None = None) -> None:
        """`stiffness` is that of the trial state, if it is known."""
        structure = self.structure
        self._supports.restart()
        self._balance(residual, stiffness)
        work = self.solver.work
        while self._supports.update(1.0):
            self._balance(structure.residual(structure.configuration.moved(self._supports.prescribe(1.0))))
            self.solver.work = work  # that of pushing one node back is no measure for later steps

    def _balance(self, residual: Floats, stiffness: Stiffness | None = None) -> None:
        """With the contacts as they are."""
        structure = self.structure
        self.stiffness = stiffness = stiffness or self._linear_stiffness()
        for _ in range(_MAX_REFINEMENTS):
            try:
                correction = self.solver.solve(stiffness, residual)
            except Singular:
                self._refuse_mechanism(stiffness)
                raise
            if self.solver.least_eigenvalue > _ILL_CONDITIONED:
                structure.set_linear_solution(structure.configuration.moved(correction))
                return
            # The elements' own forces are more exact than their sum in a matrix, so they can refine a solution.
            residual = structure.residual(structure.configuration.moved(correction))
            if np.abs(correction).max() <= _REFINED_SHARE * self._tolerance * np.abs(structure.displacements).max():
                return
        cause = "its stiffnesses differ so much that rounding spoils the answer"
        warn(f"stage '{structure.staging.name}': {cause}. Use fewer divisions, and make 'rigid' members less stiff.")

    def _linear_stiffness(self) -> Stiffness:
        return self.structure.tangent()

    def _solve_nonlinear(self, step: Step, unstressed: bool) -> None:
        try:
            self.incremental.solve_step(divisible=not step.length, unstressed=unstressed)
        except StepFailure as failure:
            if failure.at_once and not step.length and not failure.carried:
                self._refuse_mechanism(self.structure.tangent(PRESTRAIN * unstressed))
            raise
        self.restraint += self.incremental.restraint

    def _iterate_tendons(self, step: Step) -> None:
        """Correct the guess of relaxation and of the forces of unbonded tendons, until the structure confirms it."""
        structure = self.structure
        earlier: list[Iterate] = []
        while True:
            correction = np.concatenate([tendons.guess_residual() for tendons in structure.tendons])
            error = np.abs(correction).max()
            if not error > _TENDON_SHARE * self._tolerance:
                return
            if len(earlier) == _MAX_TENDON_ITERATIONS or error > _DIVERGED:
                raise AnalysisError(f"at time {step.end:g} the tendons' forces do not settle. Check their areas.")
            earlier.append(Iterate(correction, accelerated(earlier, correction)))
            moves = earlier[-1].move
            for tendons in structure.tendons:
                tendons.guess = tendons.guess + moves[: len(tendons.guess)] * tendons.anchored
                moves = moves[len(tendons.guess) :]
            for component in structure.components:
                if component.tendons:  # its linearisation may hold the old guess
                    component.rollback(component.snapshot())
            residual = structure.residual(structure.configuration)
            if structure.linear:
                self._solve_linear(residual, self.stiffness)  # the guess changes only forces
            else:
                self.incremental.solve_increment(LoadIncrement())

    def tangent_work(self, forces: Floats) -> float:
        """That some nodal forces would do on the tangent of the trial state. It is infinite if that is not stable."""
        try:
            return definite_work(self.solver, self.structure.tangent(), forces)
        except Singular:
            return np.inf

    def stable_under_creep(self, time: float, since: float, duration: float, load_factor: float = 1.0) -> bool:
        """Whether the committed state would be stable with the moduli 1 / J(since + duration, since).

        Nonlinear creep counts with its tangent over the same duration, and the forces with a `load_factor`.
        """
        structure = self.structure
        structure.hold(time)
        skew = structure.tangent().skew
        for integrator in structure.integrators:
            for batch in integrator.fibre_batches:
                batch.use_tangent_creep(duration)
        material, geometric = buckling_stiffness(structure, since, since + duration)
        terms = material.terms + [(load_factor * weight, term) for weight, term in geometric.terms]
        try:
            definite_work(self.solver, Stiffness(terms, skew), structure.last_residual)
        except Singular:
            return False
        return True

    def _refuse_mechanism(self, stiffness: Stiffness) -> None:
        """A movement that meets no stiffness is a fault of the model. One that meets less than none is buckling."""
        mode = self.solver.softest_mode(stiffness) * self.solver.scales()
        if not self.structure.context.nonlinear_geometry or self.solver.least_eigenvalue > -10 * SINGULAR:
            node, component = np.unravel_index(np.abs(mode).argmax(), mode.shape)
            raise mechanism_error(self.structure, int(node), int(component)) from None

    def commit(self) -> None:
        self._supports.commit()
        self.structure.commit()

    def state(self) -> State:
        return self._supports.state() | {
            "structure": self.structure.state(),
            "solver": self.solver.state(),
            "newton": self.incremental.state(),
        }

    def restore(self, state: State) -> None:
        self.structure.restore(state["structure"])
        self._supports.restore(state)
        self.solver.restore(state["solver"])
        self.incremental.restore(state["newton"])
