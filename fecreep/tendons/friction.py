"""The force along a tendon after friction and anchor set."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.model.tendons import Tendon

_BISECTIONS = 40  # locate the fixed point between two anchor sets to 1e-12 of the tendon's length


def stressed(name: str, tendon: Tendon, modulus: float, directions: Floats, spacing: Floats) -> tuple[Floats, Floats]:
    """P exp(-μ (θ + k x)) from each jack (EN 1992-1-1:2004, eq. 5.45), and the force after anchor set (draw-in).

    The tendon is sampled from end to end of each smooth stretch. `directions` (stretches, samples, 3) are its unit
    tangents in space, and `spacing` (stretches, samples) is its length from one sample to the next.
    """
    tributary = (spacing * np.r_[0.5, np.ones(spacing.shape[1] - 2), 0.5]).ravel()  # length of each sample
    steps = np.pad((spacing[:, 1:] + spacing[:, :-1]) / 2, ((0, 0), (1, 0))).ravel()
    tangents = directions.reshape(-1, 3)
    angles = np.append(0, 2 * np.arcsin((np.linalg.norm(np.diff(tangents, axis=0), axis=1) / 2).clip(max=1)))
    exponent = tendon.friction * np.cumsum(angles + tendon.wobble * steps)
    from_start = tendon.force * np.exp(-exponent)
    from_end = tendon.force * np.exp(exponent - exponent[-1])
    jacked = {"start": from_start, "end": from_end, "both": np.maximum(from_start, from_end)}[tendon.jack]
    set_area = tendon.anchor_set * modulus * tendon.area  # ∫ ΔP dx at each jack

    def anchored(fixed_point: float) -> tuple[Floats, Floats]:
        """The force after the draw-in at each end, if the steel at the distance `fixed_point` does not move."""
        before = (fixed_point - (np.cumsum(tributary) - tributary)).clip(0, tributary)
        return _draw_in(jacked, from_start, before, set_area), _draw_in(jacked, from_end, tributary - before, set_area)

    length = float(tributary.sum())
    if tendon.jack != "both":
        force = anchored(length)[0] if tendon.jack == "start" else anchored(0)[1]
    else:
        low = 0.0
        high = length
        for _ in range(_BISECTIONS):  # both draw-ins give the same force at the fixed point
            fixed_point = (low + high) / 2
            first, second = anchored(fixed_point)
            gap = np.interp(fixed_point, np.cumsum(steps), first - second)
            low, high = (fixed_point, high) if gap < 0 else (low, fixed_point)
        force = np.minimum(first, second)
    if force.min() <= 0:
        cause = "the set is more than the tendon's whole elongation"
        raise ModelError(f'tendons.{name}.anchor_set: {cause}. Check its unit, or write it as "6 mm".')
    return jacked.reshape(spacing.shape), force.reshape(spacing.shape)


def _draw_in(force: Floats, jacked: Floats, tributary: Floats, set_area: float) -> Floats:
    """Friction reverses near the anchor, so the force there is C / jacked, with C such that ∫ ΔP dx = set_area."""
    if not tributary.any() or not set_area:
        return force
    order = np.argsort(-force * jacked, kind="stable")
    order = order[tributary[order] > 0]
    # Each set of samples that might slip gives a C, and the true set gives the largest.
    constant = ((np.cumsum((tributary * force)[order]) - set_area) / np.cumsum((tributary / jacked)[order])).max()
    return np.minimum(force, constant / jacked)
