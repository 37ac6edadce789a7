"""Newton's method for one step of a nonlinear structure, along its stable path only."""

from dataclasses import dataclass

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import NoConvergence
from fecreep.core.state import State
from fecreep.model.geometry import FREEDOMS
from fecreep.solve.linear import unsymmetric
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.structure.structure import Structure

# iterations
_MOST = 25
_MOST_LOOSE = 300
_FINEST = 1e-4  # of the share of a jump that has been carried
_FIRST = 1e-3  # the share of a jump under which a loose structure finds its shape
_BALANCED = 1e-8  # of the forces. Where all has yielded and nothing moves, no work tells how small a residual is
_FORCING = 1e-4  # of a residual's work. A correction by an inexact tangent need not be solved for more closely
_PLAY = 5e-3  # how far slack bracing may let a structure lean, as an angle
_ADRIFT = {"linear": 1, "second-order": 1, "large": 20}  # a movement in one step, over the structure's size


@dataclass
class StepFailure(Exception):
    """The step has no equilibrium near its start that Newton's method can find, or no stable one."""

    unstable: bool
    where: str = ""
    at_once: bool = False  # the tangent at the start of the step was not definite
    carried: float = 0.0  # the share of a jump that the structure did carry
    on_path: bool = False  # it has an equilibrium near its start, but not a stable one
    mode: Floats | None = None  # the movement, if it is known


class Newton:
    def __init__(self, structure: Structure, solver: LinearSolver, accuracy: float) -> None:
        self._structure = structure
        self._solver = solver
        self._accuracy = accuracy
        self._geometric = structure.geometry != "linear"
        self._inexact = any(block.parts.inexact_tangent for block in structure.solids)
        self._work = 0.0  # the largest of a step so far
        self.iterations = 0  # of the last step
        self.restraint = np.zeros(6)  # the sum of the forces with which the last imposed movement began

    def follow(self, movement: Floats, residual: Floats, divisible: bool, loose: bool) -> None:
        """Remove the `residual` of the step's start, and apply `movement` and warming: at once, or share by share.

        A `loose` structure has cables or joints that get their stiffness only from the forces that they will find.
        After a failure the structure is left in its last stable state.
        """
        structure = self._structure
        carried = 0.0
        growth = 2.0
        # Such a structure finds its shape under a small share, since nothing watches the path on which it gets there.
        share = _FIRST if loose and divisible and structure.firm.any() else 1.0
        self.iterations = 0
        steadied = False
        unstable = False
        while carried < 1:
            configuration = structure.configuration
            snapshot = structure.snapshot()
            target = min(carried + share, 1.0)
            try:
                rise = target - carried
                self.converge((1 - target) * residual, rise * movement, target, loose, steadied, rise / target)
                share = 1.0 if loose else (target - carried) * growth
                carried = target
                growth = 2.0
                loose = False
                steadied = False
            except StepFailure as failure:
                steadied = not (steadied or loose) and self._geometric and bool(self._slack().any())
                if divisible or steadied:
                    structure.warm(carried, snapshot)
                    structure.unbalanced(configuration)
                if steadied:
                    unstable |= failure.unstable  # slack cables can stall the iteration just short of such a share
                    continue
                failure.unstable |= unstable
                if not divisible or (failure.at_once and not loose) or target - carried < max(_FINEST * carried, 1e-12):
                    failure.carried = carried
                    raise
                share = 0.3 * (target - carried)
                growth = 1.0

    def converge(
        self, spared: Floats | float, movement: Floats, warming: float,
        loose: bool = False, steadied: bool = False, share: float = 1.0,
    ) -> None:  # fmt: skip
        """From the pose on trial to the one that leaves only the `spared` loads unbalanced.

        If it is `loose` or `steadied`, the iteration begins as if the cables were taut, and is given more time.
        It adds that `share` of all that a jump has brought by its end.
        """
        structure = self._structure
        self._spared = spared
        patient = loose or steadied
        self._number = self._leans = 0
        estimate = 0.0
        earlier = None
        flow = structure.flow
        flowed = structure.flow.strains() if structure.flow else []
        try:
            pull = 1e-3 * patient
            stiffness = structure.stiffness(pull)
            began = structure.configuration
            if structure.warm(warming, None):
                structure.unbalanced(began)
            forced = stiffness.times(movement) if movement.any() else movement
            first = residual = structure.residual - spared - forced * structure.free
            work = max(self._work, 1e-10 * float(np.vdot(movement, forced)))
            self.restraint = np.abs(forced).sum(0)
            for self._number in range(_MOST_LOOSE if patient else _MOST):
                if patient and self._number and self._lean(stiffness, first):
                    residual = structure.residual - spared
                    stiffness = structure.stiffness(pull)
                    continue
                self._solver.work = 1e-4 * work
                if self._inexact:
                    self._solver.work = max(1e-4 * work, _FORCING * min(estimate, work) / self._accuracy**2)
                correction = unsymmetric.solve(self._solver, stiffness, residual, structure.free)
                energy = float(np.vdot(correction, residual))
                self.iterations += 1
                if self._number == 0:
                    predicted = energy
                    estimate = self._solver.predicted_work
                    correction = correction + movement
                careful = patient or not self._geometric or self._number >= (1 if flow else 4)
                move = _mixed(correction, residual, *earlier) if earlier and self._number >= 3 else correction
                slope = float(np.vdot(move, residual)) if careful and not (self._number == 0 and movement.any()) else 0
                unbalanced = residual
                (residual, length) = self._search(move, slope)
                earlier = (correction, unbalanced, length * move) if self._inexact and not patient else None
                if self._number == 0:
                    guess = structure.configuration
                    work = max(work, abs(energy) * length)
                elif self._number == 1 and flow and flow.flows(flowed):  # the first tangent knew of no yielding
                    guess = structure.configuration
                    predicted = 0.0
                # An old factor misjudges the work of this residual about as it did that of the last one.
                misjudged = max(1, abs(energy) / max(estimate, 1e-300))
                estimate = self._solver.energy(residual)
                error = misjudged * estimate
                stalled = self._size(correction) <= 1e-12 * self._size(structure.displacements)
                stalled |= bool(flow) and self._force(residual) <= _BALANCED * self._force(structure.internal)
                done = pull < 1e-8 and (error <= self._accuracy**2 * work or stalled)
                if flow and (where := flow.runaway(flowed, share, 1 if done else 30) or structure.collapse()):
                    raise StepFailure(True, where, mode=structure.configuration.increment - began.increment)
                if done:
                    break
                if self._slack().any() and self._size(structure.configuration.increment) > _ADRIFT[structure.geometry]:
                    raise StepFailure(True, "where slack cables no longer hold the structure")
                pull *= 0.3 if length > 0.3 else 0.8
                stiffness = structure.stiffness(pull)
            else:
                node, freedom = np.unravel_index(np.abs(correction * residual).argmax(), residual.shape)
                raise StepFailure(False, f"at {structure.mesh.describe(int(node))} in {FREEDOMS[freedom]}")
            self._number = -1
            if collapse := structure.collapse():
                raise StepFailure(True, collapse, mode=structure.configuration.increment - began.increment)
            if self._geometric:
                self._judge(began, guess, first, predicted, loose)
            self._work = max(work, self._work) if not loose else self._work or work
        except Singular:
            raise StepFailure(True, at_once=self._number == 0) from None
        except NoConvergence as trouble:
            raise StepFailure(False, str(trouble)) from None

    def _slack(self) -> Mask:
        return self._structure.beams.cables.slack if self._structure.beams else np.zeros(0, bool)

    def _lean(self, stiffness: Stiffness, push: Floats) -> bool:
        """Let a structure that is unstable while its bracing is slack fall against it. Tells whether it has.

        It falls the way that it is pushed. If it is not pushed, it must be caught both ways.
        """
        structure = self._structure
        slack = self._slack().copy()
        start = self._structure.configuration
        if not (self._geometric and slack.any() and structure.firm.any()):
            return False
        try:
            self.definite(stiffness, push)
            return False
        except Singular:
            mode = self._solver.softest_mode(stiffness)
        if self._solver.softest > -1e-12 or self._leans > len(slack):
            raise Singular
        work = float(np.vdot(mode, push))
        for sign in [np.sign(work)] if abs(work) > 1e-6 * np.abs(mode).max() * np.abs(push).max() else [-1, 1]:
            for size in _PLAY * 1.5 ** np.arange(-24, 1):
                residual = structure.unbalanced(start.moved(sign * size / self._size(mode) * mode)) - self._spared
                if (slack & ~self._slack()).any() and sign * np.vdot(mode, residual) < 0:
                    break
            else:
                raise Singular
        self._leans += 1
        return True

    def _size(self, displacements: Floats) -> float:
        """As an angle."""
        return float(np.abs(displacements[:, :3]).max()) / self._structure.mesh.size + 0.1 * float(
            np.abs(displacements[:, 3:]).max()
        )

    def _force(self, loads: Floats) -> float:
        return float(np.abs(loads[:, :3]).max() + np.abs(loads[:, 3:]).max() / self._structure.mesh.size)

    def _search(self, correction: Floats, slope: float) -> tuple[Floats, float]:
        """Move along a correction. Given its `slope`, the work of the residual on it, do not overshoot by much."""
        structure = self._structure
        start = self._structure.configuration
        if not np.isfinite(correction).all():
            raise NoConvergence("because a correction is not finite")
        length = 1.0
        (low, low_slope) = (0.0, slope)
        if slope > 0 and self._geometric:
            length = min(1.0, 0.2 / max(self._size(correction), 1e-300))
        if slope > 0 and structure.flow:  # by a tangent that has yielded, it may be far too long
            reach = (2 if self._number else 100) * self._size(structure.displacements)
            length = min(length, reach / max(self._size(correction), 1e-300) if reach > 1e-8 else 1)
        snapshot = structure.snapshot() if slope > 0 else None
        high = length
        high_slope = -np.inf
        for attempt in range(30):
            try:
                residual = structure.unbalanced(start.moved(length * correction)) - self._spared
                found = float(np.vdot(correction, residual))
            except NoConvergence:
                if slope <= 0 or attempt >= 4:
                    raise
                structure.rollback(snapshot)
                high = length
                high_slope = -np.inf
                length = (low + length) / 2
                continue
            if not np.isfinite(found):
                raise NoConvergence("because a force is not finite")
            if slope <= 0 or abs(found) <= 0.6 * slope or (found > 0 and not attempt) or attempt == 29:
                break
            low, low_slope, high, high_slope = (
                (length, found, high, high_slope) if found > 0 else (low, low_slope, length, found)
            )
            length = low + (high - low) * float(np.clip(low_slope / (low_slope - high_slope), 0.2, 0.8))
        return residual, length

    def _judge(self, began: Configuration, guess: Configuration, first: Floats, predicted: float, loose: bool) -> None:
        """Raise Failure unless the equilibrium is stable, and on the branch on which the step began."""
        structure = self._structure
        beams = self._structure.beams
        if beams and beams.buckled.any():
            raise StepFailure(True, f"between the nodes of '{beams.member(int(beams.buckled.argmax()))}'")
        firm = structure.firm[:, None]  # cables alone have only one equilibrium, however far away it is
        moved = self._size((structure.configuration.increment - began.increment) * firm)
        missed = self._size((structure.configuration.increment - guess.increment) * firm)
        try:
            ending = self.definite(structure.stiffness(), first)
        except Singular:
            raise StepFailure(True, on_path=missed <= 0.01 * moved) from None
        if loose or moved <= max(
            0.02 * self._size(structure.displacements * firm), 2 * _PLAY * bool(self._leans), 1e-6
        ):
            return
        # A large move is trusted only if the tangents at both its ends foretell it.
        if missed > 0.25 * moved or (predicted > 1e-6 * self._work and not 0.4 < ending / predicted < 2.5):
            raise StepFailure(True)

    def definite(self, stiffness: Stiffness, loads: Floats) -> float:
        """Raise Singular unless the tangent is stable. Gives the work that some loads would do on it."""
        if not self._structure.free.any():
            return 0.0
        try:
            self._solver.factorise(stiffness)
            return self._solver.energy(loads)
        except Singular:
            if not stiffness.skew or (whole := unsymmetric.LUFactor(stiffness, self._structure.free)).diverges():
                raise
            return float(np.vdot(whole.solve(loads), loads))

    def state(self) -> State:
        return {"work": self._work}

    def restore(self, state: State) -> None:
        self._work = state["work"]


def _mixed(correction: Floats, residual: Floats, last: Floats, last_residual: Floats, moved: Floats) -> Floats:
    """By an inexact tangent, corrections shrink at a steady rate. The last one tells their sum (Anderson 1965)."""
    change = correction - last
    gain = residual - last_residual
    if (size := float(np.vdot(change, gain))) <= 0:
        return correction
    move = correction - np.clip(np.vdot(correction, gain) / size, -4, 1) * (moved + change)
    return move if np.vdot(move, residual) > 0 else correction
