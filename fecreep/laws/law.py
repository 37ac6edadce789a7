"""A linear law of creep as the engine sees it: pure functions of age, in the model's units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fecreep.core.arrays import Floats

OfAge = Callable[[Floats], Floats]
OWN_SIZE = 0.0  # the notional size of a part that takes its material's
SEALED = np.inf  # and of one without a face that dries


@dataclass(frozen=True)
class Law:
    """J(s + d, s) = instant(s) + creep(s, d) + flow(s + d) - flow(s), for the age s at loading and the duration d.

    Every function takes arrays that broadcast, and returns an array of their common shape.
    A law that is a Kelvin chain gives `taus` and `amplitudes` in place of `creep`, and needs no fit:
    creep(s, d) = Σ amplitudes(s)[..., i] · (1 - exp(-d / taus[i])).
    """

    instant: OfAge
    creep: Callable[[Floats, Floats], Floats] | None = None
    taus: tuple[float, ...] = ()
    amplitudes: OfAge | None = None
    flow: OfAge | None = None
    shrinkage: OfAge | None = None  # the free strain at an age
    kinks: tuple[float, ...] = ()  # ages at which any of the functions has a corner
    hardens: bool = False  # there is no stiffness at age 0, as in fresh concrete
    ages: bool = True  # whether `instant` may depend on the age
    # The law for several notional sizes at once. They go with the first axis of the ages.
    sized: Callable[[Floats], "Law"] | None = None

    def at_size(self, size: float) -> "Law":
        """For a part of this notional size."""
        return self.sized(np.array(size)) if self.sized and size != OWN_SIZE else self

    def compliance(self, age: Floats, duration: Floats) -> Floats:
        """J(age + duration, age), in 1 / stress."""
        return self.instant(np.asarray(age, float)) + self.delayed(age, duration)

    def delayed(self, age: Floats, duration: Floats) -> Floats:
        """The part of the compliance that follows the instant one."""
        age = np.asarray(age, float)
        duration = np.asarray(duration, float)
        if age.shape != duration.shape:
            age, duration = np.broadcast_arrays(age, duration)
        total = self.creep(age, duration) if self.creep else np.zeros(np.shape(age))
        if self.amplitudes:
            total = total - (self.amplitudes(age) * np.expm1(-duration[..., None] / np.array(self.taus))).sum(-1)
        if self.flow:
            total = total + self.flow(age + duration) - self.flow(age)
        return total
