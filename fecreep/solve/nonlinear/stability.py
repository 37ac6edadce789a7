"""Whether an equilibrium is stable, and on the branch on which its increment began."""

from typing import NamedTuple

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.solve.linear.unsymmetric import LUFactor
from fecreep.solve.nonlinear.failure import StepFailure
from fecreep.solve.nonlinear.norms import displacement_norm
from fecreep.structure.structure import Structure

_SMALL_MOVE = 0.02  # of the displacements so far: a smaller move cannot have jumped to another branch
_NO_MOVE = 1e-6  # as an angle
_ON_PATH = 0.01  # of a move: if the first tangent missed by less, an unstable equilibrium is on the path
_MISSED = 0.25  # of a large move: if the first tangent missed by more, the move is not trusted
_STIFFNESS_RATIO = 2.5  # nor if the stiffness along the load has changed by more than this factor
_NO_WORK = 1e-6  # of the largest work so far: the stiffness along so small a load is not compared


class Move(NamedTuple):
    """How Newton's method got to the trial state."""

    start: Configuration
    predicted: Configuration  # by the first tangent
    load: Floats  # the first residual
    work: float  # of that load on the first tangent
    play: float  # an angle that it may have moved without resistance


def definite_work(solver: LinearSolver, stiffness: Stiffness, loads: Floats) -> float:
    """Raise Singular unless the tangent is stable. Gives the work that some loads would do on it."""
    if not solver.dofs.size:
        return 0.0
    try:
        solver.factorise(stiffness)
        return solver.energy(loads)
    except Singular:
        if not stiffness.skew or (whole := LUFactor(stiffness, solver.dofs)).diverges():
            raise
        return float(np.vdot(whole.solve(loads), loads))


def check_stability(structure: Structure, solver: LinearSolver, move: Move, largest_work: float) -> None:
    """Raise StepFailure unless the trial state is stable and was reached without a snap."""
    if where := structure.events.instability():
        raise StepFailure(True, where)

    def norm(displacements: Floats) -> float:
        """Cables alone have only one equilibrium, however far away it is, so their nodes do not count."""
        return displacement_norm(displacements * structure.staging.stiff_nodes[:, None], structure.mesh.size)

    moved = norm(structure.configuration.increment - move.start.increment)
    missed = norm(structure.configuration.increment - move.predicted.increment)
    try:
        final_work = definite_work(solver, structure.tangent(), move.load)
    except Singular:
        raise StepFailure(True, on_path=missed <= _ON_PATH * moved) from None
    if moved <= max(_SMALL_MOVE * norm(structure.displacements), move.play, _NO_MOVE):
        return
    # A large move is trusted only if the tangents at both its ends predict it.
    compares = move.work > _NO_WORK * largest_work
    if missed > _MISSED * moved or (compares and not 1 / _STIFFNESS_RATIO < final_work / move.work < _STIFFNESS_RATIO):
        raise StepFailure(True)
