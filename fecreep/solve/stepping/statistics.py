"""The counts and the time of a run."""

from time import perf_counter
from typing import Any

import numpy as np

from fecreep.core.state import State, copy_into
from fecreep.core.step import Step

_MOST_COUNTED = 100  # iterations in a step


class Statistics:
    def __init__(self) -> None:
        self._clock = perf_counter()
        self._earlier_seconds = 0.0  # before the run was resumed
        self.steps = 0
        self.rejected_steps = 0
        self.unknowns = 0  # the most of any stage
        self._iterations = np.zeros(_MOST_COUNTED, np.int64)  # how many steps took so many

    @property
    def seconds(self) -> float:
        return self._earlier_seconds + perf_counter() - self._clock

    def count(self, step: Step, iterations: int) -> None:
        self._iterations[min(iterations, _MOST_COUNTED - 1)] += 1
        self.steps += bool(step.length)

    def summary(self) -> dict[str, Any]:
        return {
            "steps": self.steps,
            "rejected_steps": self.rejected_steps,
            "median_iterations": int(np.searchsorted(self._iterations.cumsum(), self._iterations.sum() / 2)),
            "unknowns": self.unknowns,
            "solve_seconds": self.seconds,
        }

    def state(self) -> State:
        return {
            "steps": self.steps,
            "rejected": self.rejected_steps,
            "unknowns": self.unknowns,
            "iterations": self._iterations,
            "seconds": self.seconds,
        }

    def restore(self, state: State) -> None:
        self.steps = state["steps"]
        self.rejected_steps = state["rejected"]
        self.unknowns = state["unknowns"]
        copy_into(self._iterations, state["iterations"])
        self._earlier_seconds = state["seconds"]
