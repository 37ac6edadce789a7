"""Finds the displacements that balance a structure at the end of one step."""

import numpy as np

from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, NoConvergence, warn
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.model.sequence import StageChange
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import SINGULAR, LinearSolver, Singular
from fecreep.solve.nonlinear.newton import Newton, StepFailure
from fecreep.structure.structure import Structure

_ILL_CONDITIONED = 1e-10
_MOST_ROUNDS = 60


class Equilibrium:
    def __init__(self, structure: Structure, factor: Factor) -> None:
        self.structure = structure
        self._tolerance = structure.context.model.analysis.tolerance
        accuracy = max(3e-3 * self._tolerance, 1e-11)
        self.solver = LinearSolver(factor, accuracy)
        self.newton = Newton(structure, self.solver, accuracy)
        self._weights = np.repeat([1, 1 / structure.mesh.size], 3)  # of forces and moments
        self.restraint = 0.0  # the sum of the forces that the step has had to balance

    def restage(self, change: StageChange, until: float) -> bool:
        structure = self.structure
        if rebuilt := structure.restage(change, until):
            # Beams and all that is nonlinear have a new matrix in every step, which makes each direction dear.
            lines = len(structure.beams.active_ids) if structure.beams else 0
            lasting = structure.linear and sum(len(shells.active_ids) for shells in structure.shells) > 4 * lines
            self.solver.reset(structure.free, 64 if lasting else 12, steady=structure.linear)
        return rebuilt

    def probe(self, time: float) -> None:
        """See that the structure is no mechanism, without solving for it."""
        structure = self.structure
        structure.begin(Step(time, time), after=True)
        self._check_idle(structure.unbalanced(structure.start))
        if structure.free.any():
            stiffness = structure.stiffness(pull=1e-3)
            try:
                self.solver.factorise(stiffness)
            except Singular:
                self._check_mechanism(stiffness)

    def solve(self, step: Step, after: bool) -> None:
        """Leave the structure on trial, in equilibrium just before the step's end or just after it.

        Only a nonlinear structure can raise Failure.
        """
        try:
            self._solve(step, after)
        except NoConvergence as trouble:  # within an element or a material, also on the way back from a failure
            raise StepFailure(False, str(trouble)) from None

    def _solve(self, step: Step, after: bool) -> None:
        structure = self.structure
        beams = self.structure.beams
        movement = structure.begin(step, after)
        configuration = structure.start.moved(movement) if structure.linear else structure.start
        if (guess := structure.guess()) is not None:
            configuration = configuration.moved(guess + movement)
            movement = np.zeros_like(movement)
        residual = structure.unbalanced(configuration)
        loose = self._check_idle(residual) or bool(beams and beams.cables.fresh and structure.geometry != "linear")
        self.restraint = float(np.ones(len(residual)) @ np.abs(structure.internal) @ self._weights)
        if structure.linear:
            self._balance(residual)
        else:
            try:
                self.newton.follow(movement, residual, divisible=not step.length, loose=loose)
            except StepFailure as failure:
                if failure.at_once and not step.length and not failure.carried:
                    self._check_mechanism(structure.stiffness(pull=1e-3 * loose))
                raise
            self.restraint += float(self.newton.restraint[:3].sum())
        if structure.tendons:
            self._settle_tendons(step)

    def _settle_tendons(self, step: Step) -> None:
        """Mend the guess of relaxation and of the forces of unbonded tendons, until the structure bears it out."""
        structure = self.structure
        tendons = self.structure.tendons
        guesses: list[tuple[Floats, Floats]] = []
        ends = np.cumsum([len(some.guess) for some in tendons])[:-1]
        while True:
            lack = np.concatenate([some.disagreement() for some in tendons])
            if not np.abs(lack).max(initial=0) > 1e-3 * self._tolerance:
                return
            if len(guesses) == _MOST_ROUNDS or np.abs(lack).max() > 1e50:
                raise AnalysisError(f"at time {step.end:g} the tendons' forces do not settle. Check their areas.")
            guesses.append((np.concatenate([some.guess / some.anchored for some in tendons]), lack))
            for some, guess in zip(tendons, np.split(_anderson(guesses), ends), strict=True):
                some.guess = guess * some.anchored
            if structure.beams and structure.beams.tendons.paths:
                structure.beams.linearise()
            residual = structure.unbalanced(structure.configuration)
            if structure.linear:
                self._balance(residual)
            else:
                self.newton.converge(0.0, np.zeros_like(residual), 1.0)

    def lasts(self, since: float, time: float) -> bool:
        """Whether the committed state would be stable with the moduli 1 / J(time, since)."""
        structure = self.structure
        structure.hold(Step(time, time))
        skew = structure.stiffness().skew
        material, stressed = structure.buckling_stiffness(since, time)
        try:
            self.newton.definite(Stiffness(material.terms + stressed.terms, skew), structure.residual)
        except Singular:
            return False
        return True

    def _check_idle(self, residual: Floats) -> bool:
        """Refuse a load that meets no stiffness, unless it moves a joint until its bars can carry it: then True."""
        structure = self.structure
        unmet = structure.idle.loaded(residual, structure.external)
        if unmet and (structure.geometry == "linear" or unmet[1] >= 3):
            raise structure.mechanism(*unmet, cause="is loaded but has no stiffness")
        return unmet is not None and not structure.start.start[unmet[0], :3].any()

    def _check_mechanism(self, stiffness: Stiffness) -> None:
        """A movement that meets no stiffness is a fault of the model. One that meets less than none is buckling."""
        mode = self.solver.softest_mode(stiffness) * self.solver.scales()
        if self.structure.geometry == "linear" or self.solver.softest > -10 * SINGULAR:
            node, freedom = np.unravel_index(np.abs(mode).argmax(), mode.shape)
            raise self.structure.mechanism(int(node), int(freedom)) from None

    def _balance(self, residual: Floats) -> None:
        structure = self.structure
        stiffness = structure.stiffness()
        for _ in range(4):
            try:
                correction = self.solver.solve(stiffness, residual)
            except Singular:
                self._check_mechanism(stiffness)
                raise
            if self.solver.softest > _ILL_CONDITIONED:
                structure.balanced(structure.configuration.moved(correction))
                return
            # The elements' own forces are more exact than their sum in a matrix, so they can refine a solution.
            residual = structure.unbalanced(structure.configuration.moved(correction))
            if np.abs(correction).max() <= 0.1 * self._tolerance * np.abs(structure.displacements).max():
                return
        cause = "its stiffnesses differ so much that rounding spoils the answer"
        warn(f"stage '{structure.stage}': {cause}. Use fewer divisions, and make 'rigid' members less stiff.")

    def state(self) -> State:
        return {"structure": self.structure.state(), "solver": self.solver.state(), "newton": self.newton.state()}

    def restore(self, state: State) -> None:
        self.structure.restore(state["structure"])
        self.solver.restore(state["solver"])
        self.newton.restore(state["newton"])


def _anderson(history: list[tuple[Floats, Floats]]) -> Floats:
    """The next guess from the earlier ones and what each lacked (Anderson 1965). Exact in time, if all is linear."""
    guesses, lacks = (np.array(column) for column in zip(*history, strict=True))
    mixing = np.linalg.lstsq(np.diff(lacks, axis=0).T, lacks[-1], rcond=1e-12)[0]
    return guesses[-1] + lacks[-1] - mixing @ np.diff(guesses + lacks, axis=0)
