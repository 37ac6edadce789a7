"""A time step, and the interpolation of stress within it.

After a jump, creep changes stress about linearly in the logarithm of time, and a rising load changes it linearly in
time. So stress is interpolated as a + b t + c ln t through the last three values, where t counts from the jump.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from fecreep.core.arrays import Floats

ROOTS, WEIGHTS = legendre.leggauss(5)
FRACTIONS = (1 + ROOTS) / 2  # of a step, at its Gauss points
SHARES = WEIGHTS / 2
_MOMENTS = ROOTS * WEIGHTS / 4
_DIFFERENCES = np.diff(np.eye(3), axis=0)  # of the stress increments
_TIME_SHIFT = 0.3  # of a step: t starts this long before the jump, at which ln t would be singular
_HIGHER_TERMS = 1.5  # the largest relative margin on the truncation error for the neglected terms


@dataclass(frozen=True)
class StressInterpolation:
    """Weights of the stress increments of this step and the two before it."""

    rate: Floats  # (Gauss points,): h · (stress rate - its mean), per unit of `bend`
    bend: Floats  # (2,): from the increments of this step and the last to the amplitude of the curved term
    truncation_error: Floats  # (3, 3): the mean interpolation error, with 0, 1 or 2 previous steps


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
        times = (1 - lengths.cumsum())[:, None] + lengths[:, None] * FRACTIONS  # (t - start) / h
        elapsed = (self.since + _TIME_SHIFT * self.before[-1]) / h
        # The rates of the term in ln t, and of a further one in t², minus their linear parts.
        rates = times / (1 + times / elapsed)
        next_rates = rates * times
        means = rates @ SHARES
        count = len(lengths)
        differences = _DIFFERENCES[: count - 1, :count] / lengths / (means[1:] - means[:-1])[:, None]
        truncation_error[1, :count] = differences[0] * (rates[0] @ _MOMENTS)
        if count == 3:
            next_differences = differences @ (next_rates @ SHARES * lengths)
            residual_moment = (next_rates[0] - next_differences[0] * rates[0]) @ _MOMENTS
            next_amplitude = (differences[0] - differences[1]) / (next_differences[0] - next_differences[1])
            truncation_error[2] = next_amplitude * residual_moment
        # A margin for the higher terms, which matter when the step is as long as t itself.
        truncation_error[1:] *= 1 + _HIGHER_TERMS / max(elapsed, 1)
        return StressInterpolation(rates[0] - means[0], differences[0, :2], truncation_error)
