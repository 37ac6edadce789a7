"""The force along a tendon after friction and anchor set, and its elongation at the jacks."""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.model.tendons import Tendon

_MOST_ITERATIONS = 60  # to find the fixed point between two anchor sets
_SAME_FORCE = 1e-12  # of the largest: the two draw-ins agree
_LEVEL = 1e-7  # a loss by friction below this is round-off


class Stressing(NamedTuple):
    force: float  # at the jack
    forces: Floats  # (2, stretches, samples): after friction, and after the anchor set too
    elongations: Floats  # (2,): the steel drawn out at the start and at the end, before the anchor set


class Friction:
    """A tendon sampled from end to end of each smooth stretch."""

    def __init__(self, name: str, tendon: Tendon, modulus: float, directions: Floats, spacing: Floats) -> None:
        """`directions` (stretches, samples, 3) are its unit tangents in space, and `spacing` its length by sample."""
        self._name = name
        self._tendon = tendon
        self._rigidity = modulus * tendon.area
        self._shape = spacing.shape
        self._tributary = (spacing * np.r_[0.5, np.ones(spacing.shape[1] - 2), 0.5]).ravel()  # length of each sample
        steps = np.pad((spacing[:, 1:] + spacing[:, :-1]) / 2, ((0, 0), (1, 0))).ravel()
        self._distances = np.cumsum(steps)
        tangents = directions.reshape(-1, 3)
        angles = np.append(0, 2 * np.arcsin((np.linalg.norm(np.diff(tangents, axis=0), axis=1) / 2).clip(max=1)))
        exponent = tendon.friction * np.cumsum(angles + tendon.wobble * steps)
        self._from_start = np.exp(-exponent)  # EN 1992-1-1:2004, eq. 5.45
        self._from_end = np.exp(exponent - exponent[-1])
        self.first = self.stress(tendon.force, np.zeros(spacing.shape))

    def stress(self, force: float, before: Floats) -> Stressing:
        """From the forces `before`. The steel slides only where friction cannot hold it against the jack."""
        jack = self._tendon.jack
        lead = self._from_start - self._from_end
        # Of two jacks, each draws the steel that it stresses more. They share what both stress alike.
        of_start = (1 + np.sign(lead) * (np.abs(lead) > _LEVEL)) / 2 if jack == "both" else float(jack == "start")
        reaching = of_start * self._from_start + (1 - of_start) * self._from_end
        jacked = before.ravel().clip(force * reaching, force / reaching)
        stretch = (jacked - before.ravel()) * self._tributary / self._rigidity
        elongations = np.array([(of_start * stretch).sum(), ((1 - of_start) * stretch).sum()])
        anchored = self._anchor(jacked)
        if anchored.min() <= 0:
            cause = "the set is more than the tendon's whole elongation"
            raise ModelError(f'tendons.{self._name}.anchor_set: {cause}. Check its unit, or write it as "6 mm".')
        return Stressing(force, np.array([jacked, anchored]).reshape(2, *self._shape), elongations)

    def _anchor(self, jacked: Floats) -> Floats:
        tributary = self._tributary
        set_area = self._tendon.anchor_set * self._rigidity  # ∫ ΔP dx at each jack

        starts = np.cumsum(tributary) - tributary
        from_start = _DrawIn(jacked, self._from_start, set_area)
        from_end = _DrawIn(jacked, self._from_end, set_area)
        if self._tendon.jack != "both":
            return (from_start if self._tendon.jack == "start" else from_end).force(tributary)
        # The steel does not move at a fixed point, where both draw-ins give the same force. It is found by bisection
        # until it has been passed on both sides, and then by the Illinois method.
        bounds = [0.0, float(tributary.sum())]
        gaps = [0.0, 0.0]
        last_side = -1
        for _ in range(_MOST_ITERATIONS):
            share = gaps[0] / (gaps[0] - gaps[1]) if all(gaps) else 0.5
            fixed_point = bounds[0] + share * (bounds[1] - bounds[0])
            before = (fixed_point - starts).clip(0, tributary)
            first = from_start.force(before)
            second = from_end.force(tributary - before)
            gap = float(np.interp(fixed_point, self._distances, first - second))
            if abs(gap) <= _SAME_FORCE * jacked.max():
                break
            side = int(gap > 0)
            if side == last_side:
                gaps[1 - side] /= 2
            bounds[side] = fixed_point
            gaps[side] = gap
            last_side = side
        return np.minimum(first, second)


class _DrawIn:
    """Friction reverses near the anchor, so the force there is C / reaching, with C such that ∫ ΔP dx = set_area."""

    def __init__(self, jacked: Floats, reaching: Floats, set_area: float) -> None:
        """`reaching` is the share of the jack's force that friction leaves at each sample."""
        self._jacked = jacked
        self._reaching = reaching
        self._set_area = set_area
        self._order = np.argsort(-jacked * reaching, kind="stable")

    def force(self, tributary: Floats) -> Floats:
        """If the samples can slip with these lengths."""
        if not tributary.any() or not self._set_area:
            return self._jacked
        order = self._order[tributary[self._order] > 0]
        # Each set of samples that might slip gives a C, and the true set gives the largest.
        areas = np.cumsum((tributary * self._jacked)[order]) - self._set_area
        constant = (areas / np.cumsum((tributary / self._reaching)[order])).max()
        return np.minimum(self._jacked, constant / self._reaching)
