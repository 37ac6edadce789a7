"""The force along a tendon when it has just been anchored."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.model.tendons import Tendon


def stressed(name: str, tendon: Tendon, modulus: float, directions: Floats, pace: Floats) -> tuple[Floats, Floats]:
    """P exp(-μ (θ + k x)) from each jack (EN 1992-1-1:2004, eq. 5.45), and that after the draw-in against friction.

    The tendon is sampled from end to end of each smooth stretch. `directions` (stretches, samples, 3) are its unit
    tangents in space, and `pace` (stretches, samples) is its length from one sample to the next.
    """
    shares = (pace * np.r_[0.5, np.ones(pace.shape[1] - 2), 0.5]).ravel()  # the length that belongs to each sample
    steps = np.pad((pace[:, 1:] + pace[:, :-1]) / 2, ((0, 0), (1, 0))).ravel()
    onward = directions.reshape(-1, 3)
    turns = np.append(0, 2 * np.arcsin((np.linalg.norm(np.diff(onward, axis=0), axis=1) / 2).clip(max=1)))
    drag = tendon.friction * np.cumsum(turns + tendon.wobble * steps)
    from_start = tendon.force * np.exp(-drag)
    from_end = tendon.force * np.exp(drag - drag[-1])
    pulled = {"start": from_start, "end": from_end, "both": np.maximum(from_start, from_end)}[tendon.jack]
    lost = tendon.anchor_set * modulus * tendon.area  # ∫ ΔP dx at each jack

    def anchored(still: float) -> tuple[Floats, Floats]:
        """The force as each draw-in leaves it, when the steel at the distance `still` does not move."""
        before = (still - (np.cumsum(shares) - shares)).clip(0, shares)
        return _draw_in(pulled, from_start, before, lost), _draw_in(pulled, from_end, shares - before, lost)

    length = float(shares.sum())
    if tendon.jack != "both":
        force = anchored(length)[0] if tendon.jack == "start" else anchored(0)[1]
    else:
        low = 0.0
        high = length
        for _ in range(40):  # the two draw-ins leave the same force at the still point
            still = (low + high) / 2
            first, second = anchored(still)
            gap = np.interp(still, np.cumsum(steps), first - second)
            low, high = (still, high) if gap < 0 else (low, still)
        force = np.minimum(first, second)
    if force.min() <= 0:
        cause = "the set is more than the tendon's whole elongation"
        raise ModelError(f'tendons.{name}.anchor_set: {cause}. Check its unit, or write it as "6 mm".')
    return pulled.reshape(pace.shape), force.reshape(pace.shape)


def _draw_in(force: Floats, pulled: Floats, shares: Floats, lost: float) -> Floats:
    """Friction reverses near the anchor, so the force there is C / pulled, with C such that ∫ ΔP dx = lost."""
    if not shares.any() or not lost:
        return force
    order = np.argsort(-force * pulled, kind="stable")
    order = order[shares[order] > 0]
    # Each set of samples that might slip gives a C, and the true set gives the largest.
    constant = ((np.cumsum((shares * force)[order]) - lost) / np.cumsum((shares / pulled)[order])).max()
    return np.minimum(force, constant / pulled)
