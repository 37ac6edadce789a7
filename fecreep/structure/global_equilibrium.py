"""The check that loads and reactions balance, over all steps of a run."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.rotations import axial
from fecreep.core.state import State
from fecreep.model.geometry import OUT_OF_PLANE
from fecreep.structure.structure import Structure

_RESTRAINT_SHARE = 1e-2  # of the forces that a step had to balance: the measure where there are no loads


class GlobalEquilibrium:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        mesh = structure.mesh
        self._arms = mesh.points - mesh.points.mean(0)
        self._weights = np.repeat([1, 1 / mesh.size], 3)  # moments count over the model's size
        self._summed: Floats | None = None  # the external forces whose sums are known
        self._largest_resultant = 0.0
        self._largest_forces = 0.0

    @property
    def error(self) -> float:
        """The largest resultant of loads and reactions, over the largest sum of their sizes."""
        return self._largest_resultant / self._largest_forces if self._largest_forces else 0.0

    def record(self, restraint: float) -> None:
        """Take in the trial state. `restraint` is the sum of the forces that its step had to balance."""
        structure = self._structure
        context = structure.context
        grounds = [forces for each in structure.components if (forces := each.ground_forces()) is not None]
        nodes = slice(None) if grounds else structure.staging.support_nodes
        reactions = sum(grounds, structure.reactions(nodes))
        arms = self._arms + structure.displacements[:, :3] if context.finite_rotations else self._arms
        if self._summed is not structure.external or context.finite_rotations:
            self._summed = structure.external
            self._load_sums = _sums(arms, structure.external)
        resultant, sizes = (self._load_sums + _sums(arms[nodes], reactions)) * self._weights
        if context.nonlinear_geometry and not context.finite_rotations:
            resultant[3:] = 0  # second-order theory balances moments only up to the terms that it leaves out
        if context.model.analysis.plane:
            resultant[OUT_OF_PLANE] = 0
        self._largest_resultant = max(self._largest_resultant, float(np.abs(resultant).max()))
        self._largest_forces = max(self._largest_forces, float(sizes.sum()), _RESTRAINT_SHARE * restraint)

    def state(self) -> State:
        return {"imbalance": self._largest_resultant, "loading": self._largest_forces}

    def restore(self, state: State) -> None:
        self._largest_resultant = state["imbalance"]
        self._largest_forces = state["loading"]


def _sums(arms: Floats, forces: Floats) -> Floats:
    """(2, 6): the resultant of forces and moments at some nodes, and the sums of their sizes."""
    ones = np.ones(len(forces))
    sums = np.array([ones @ forces, ones @ np.abs(forces)])
    sums[0, 3:] += axial((arms.T @ forces)[:, :3])
    return sums
