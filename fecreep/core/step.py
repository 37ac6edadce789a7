"""A step in time, and the course that stress is taken to follow within it.

After a jump, creep moves stress about evenly in the logarithm of time, and a rising load moves it evenly in time. So
the course is a + b t + c ln t through the last three values, where t counts from the jump.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fecreep.core.arrays import Floats

ROOTS, WEIGHTS = legendre.leggauss(5)
_LEAD = 0.3  # of a step: t begins so much before the jump, where its logarithm has no value


@dataclass(frozen=True)
class StressInterpolation:
    """Weights of the changes of stress in this step and the two before it."""

    rate: Floats  # (Gauss points,): h · the rate of stress beyond its mean, for a unit of `bend`
    bend: Floats  # (2,)
    truncation_error: (
        Floats  # (3, 3): how far stress strays from the course, in the mean, with 0, 1 or 2 steps to go by
    )


@dataclass(frozen=True)
class Step:
    """A step from `start` to `end`. `before` holds the lengths of the last steps since a jump, newest first."""

    start: float
    end: float
    before: tuple[float, ...] = ()
    since: float = 0.0  # from the jump to `start`

    @property
    def length(self) -> float:
        return self.end - self.start

    @cached_property
    def interpolation(self) -> StressInterpolation:
        h = self.length
        truncation_error = np.zeros((3, 3))
        truncation_error[0, 0] = 0.25
        if not (h and self.before):
            return StressInterpolation(np.zeros(len(ROOTS)), np.zeros(2), truncation_error)
        lengths = np.array([h, *self.before]) / h
        times = (1 - lengths.cumsum())[:, None] + lengths[:, None] * (1 + ROOTS) / 2  # from the start, over h
        elapsed = (self.since + _LEAD * self.before[-1]) / h
        # The rates of the term in ln t, and of a further one in t², less their straight parts.
        rates = times / (1 + times / elapsed)
        further = rates * times
        means = rates @ WEIGHTS / 2
        moment = ROOTS * WEIGHTS / 4
        bends = np.diff(np.diag(1 / lengths), axis=0) / np.diff(means)[:, None]  # divided differences of the changes
        truncation_error[1, : len(lengths)] = bends[0] * (rates[0] @ moment)
        if len(lengths) == 3:
            own = bends @ (further @ WEIGHTS / 2 * lengths)
            truncation_error[2] = (
                (bends[0] - bends[1]) / (own[0] - own[1]) * ((further[0] - own[0] * rates[0]) @ moment)
            )
        truncation_error[1:] *= 1 + 1.5 / max(
            elapsed, 1
        )  # for the terms beyond, which count in a step as long as t itself
        return StressInterpolation(rates[0] - means[0], bends[0, :2], truncation_error)
