"""A first guess of a step's increments from those before it, which spares Newton's method most of its work."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step

_KEPT = 3


class Predictor:
    """Extrapolates in the logarithm of the time since the last jump, in which creep is smooth."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        # the newest first
        self.increments = np.zeros((_KEPT, *shape))
        self.elapsed = np.zeros(_KEPT + 1)

    def record(self, step: Step, increment: Floats) -> None:
        self.increments[1:] = self.increments[:-1].copy()
        self.increments[0] = increment
        self.elapsed *= bool(step.before)
        self.elapsed = np.append(self.elapsed[0] + step.length, self.elapsed[:-1])

    def guess(self, step: Step) -> Floats:
        """For a step that is not the first after a jump."""
        known = self.elapsed[self.elapsed > 0]
        if len(known) < 2:
            return self.increments[0] * min(1, step.length / step.before[0])
        past = np.log(known / known[0])
        ahead = np.log1p(step.length / known[0])
        ratios = (ahead - past) / (past[:, None] - past + np.eye(len(past)))
        np.fill_diagonal(ratios, 1)
        weights = ratios.prod(1).cumsum()[:-1] - 1  # Lagrange's, summed for differences
        return np.tensordot(weights, self.increments[: len(weights)], 1)

    def state(self) -> State:
        return {"increments": self.increments, "elapsed": self.elapsed}

    def restore(self, state: State) -> None:
        copy_into(self.increments, state["increments"])
        copy_into(self.elapsed, state["elapsed"])
