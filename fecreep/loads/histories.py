"""Load factors as functions of time."""

import math
from dataclasses import dataclass

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.model.loads import Load

MOST_POINTS = 200_000  # of one history, with all its repetitions


@dataclass(frozen=True)
class History:
    """Linear between its points and constant beyond them. A time that occurs twice is a jump."""

    times: Floats
    factors: Floats

    def at(self, time: float, after: bool) -> float:
        """The factor just before a time, or just after it."""
        later = int(self.times.searchsorted(time, side="right" if after else "left"))
        if later in (0, len(self.times)):
            return float(self.factors[min(later, len(self.times) - 1)])
        t0, t1 = self.times[later - 1 : later + 1]
        f0, f1 = self.factors[later - 1 : later + 1]
        return float(f1 if time == t1 else f0 + (f1 - f0) * (time - t0) / (t1 - t0))

    def varies_from(self, time: float) -> bool:
        """Whether the factor may change at a time, or after it."""
        return len(self.times) > 1 and bool(self.times[-1] >= time)

    def bends(self, time: float) -> bool:
        """Whether the slopes just before a time and just after it differ by more than round-off."""
        slopes = []
        for later in (np.searchsorted(self.times, time), np.searchsorted(self.times, time, side="right")):
            inside = 0 < later < len(self.times)
            rise, run = (values[later] - values[later - 1] if inside else 0 for values in (self.factors, self.times))
            slopes.append(rise / run if inside else 0.0)
        return not math.isclose(*slopes, rel_tol=1e-9)

    def acts(self, start: float, end: float) -> bool:
        inside = self.factors[(self.times > start) & (self.times < end)]
        return bool(self.at(start, True) or inside.any() or (end > start and self.at(end, False)))


def make_history(name: str, load: Load, start: float, end: float, anchors: Floats) -> History:
    """Expand the periodic repetitions. A time within round-off of one of the `anchors` becomes that time."""
    times, factors = np.array(load.history or [(start, 1.0)], float).T
    if load.period:
        first, last = (
            max(np.floor((time - times[0]) / load.period) + margin, 0) for time, margin in ((start, -1), (end, 1))
        )
        if (last - first) * (len(times) + 1) > MOST_POINTS:
            cause = f"it repeats {last - first:.3g} times, and a history may have {MOST_POINTS:,} points in all"
            raise ModelError(f"loads.{name}.period: {cause}. Check its unit, or apply the mean of so quick a load.")
        shifts = np.arange(first, last + 1)[:, None] * load.period
        times = (np.append(times, times[0] + load.period) + shifts).ravel()
        factors = np.tile(np.append(factors, factors[-1]), len(shifts))
        times = np.array([float(f"{time:.13g}") for time in times])
    round_off = 1e-12 * max(abs(start), abs(end))
    nearest = anchors[np.searchsorted(anchors, times - round_off).clip(max=len(anchors) - 1)]
    times = np.where(np.abs(nearest - times) <= round_off, nearest, times)
    return History(np.maximum.accumulate(times), factors)
