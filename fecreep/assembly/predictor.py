"""Predicts a step's increments from the previous ones, which saves most Newton iterations."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step

_STORED_STEPS = 3  # so the extrapolation is at most cubic


class Predictor:
    """Extrapolates in the logarithm of the time since the last jump, in which creep is smooth."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.increments = np.zeros((_STORED_STEPS, *shape))  # newest first
        self.elapsed = np.zeros(_STORED_STEPS + 1)  # from the last jump to the end of each step, newest first

    def record(self, step: Step, increment: Floats) -> None:
        self.increments[1:] = self.increments[:-1].copy()
        self.increments[0] = increment
        self.elapsed *= bool(step.before)
        self.elapsed = np.append(self.elapsed[0] + step.length, self.elapsed[:-1])

    def guess(self, step: Step) -> Floats:
        """The predicted increment of a step that is not the first after a jump."""
        known = self.elapsed[self.elapsed > 0]
        if len(known) < 2:
            return self.increments[0] * min(1, step.length / step.before[0])
        log_times = np.log(known / known[0])
        log_end = np.log1p(step.length / known[0])
        ratios = (log_end - log_times) / (log_times[:, None] - log_times + np.eye(len(log_times)))
        np.fill_diagonal(ratios, 1)
        weights = ratios.prod(1).cumsum()[:-1] - 1  # Lagrange weights, summed to act on increments
        return np.tensordot(weights, self.increments[: len(weights)], 1)

    def state(self) -> State:
        return {"increments": self.increments, "elapsed": self.elapsed}

    def restore(self, state: State) -> None:
        copy_into(self.increments, state["increments"])
        copy_into(self.elapsed, state["elapsed"])
