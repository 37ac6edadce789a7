"""Fatigue: rainflow counting of stress cycles, the damage of each cycle, and Miner's sum."""

import numpy as np
import rainflow

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.model.dynamics import Fatigue, Stuessi
from fecreep.solve.dynamics.passage import Crossing

_NEGLIGIBLE = 1e-3  # of the largest range: smaller cycles are dropped


def cycles(turns: Floats) -> Floats:
    """(cycles, 3): range, mean and count in one period of a history that repeats (ASTM E1049, by `rainflow`).

    Counting starts and ends at the greatest value, so every half cycle is paired.
    """
    first = int(turns.argmax())
    counted = rainflow.extract_cycles(np.append(turns[first:], turns[: first + 1]).tolist())
    counts = np.array([cycle[:3] for cycle in counted], float).reshape(-1, 3)
    counts = counts[counts[:, 0] > _NEGLIGIBLE * counts[:, 0].max(initial=0)]
    distinct, index = np.unique(counts[:, :2], axis=0, return_inverse=True)
    return np.column_stack([distinct, np.bincount(index.ravel(), counts[:, 2], len(distinct))])


def by_curve(curve: list[tuple[float, float]], cutoff: float | None, ranges: Floats) -> Floats:
    """The damage of each cycle. The curve is straight between its points on logarithmic axes, and after the last."""
    if ranges.max(initial=0) > curve[0][1]:
        cause = f"a stress range of {ranges.max():.4g} is above the curve, which begins at {curve[0][1]:.4g}"
        raise ValueError(f"curve: {cause}. Check its unit, or begin it at fewer cycles.")
    log_cycles, log_levels = np.log(curve[::-1]).T
    log_ranges = np.log(ranges)
    beyond = (
        np.minimum(log_ranges - log_levels[0], 0) * (log_cycles[1] - log_cycles[0]) / (log_levels[1] - log_levels[0])
    )
    return np.exp(-np.interp(log_ranges, log_levels, log_cycles) - beyond) * (ranges >= (cutoff or 0))


def by_stuessi(law: Stuessi, ranges: Floats, means: Floats) -> Floats:
    """The damage of each cycle: equations 3, 1 and 2 of Stüssi (1956), each inverted."""
    strength = law.strength
    maxima = means + ranges / 2
    notch = law.notch + (1 - law.notch) * means / strength  # eq. 3: the maximum stress, notched over smooth

    def refuse(outside: np.ndarray, cause: str) -> None:
        if outside.any():
            k = np.where(outside, ranges, -1).argmax()
            cycle = f"a cycle from {maxima[k] - ranges[k]:.4g} to {maxima[k]:.4g}"
            raise ValueError(f"stuessi: {cycle} {cause}. Check the units and the loads, or give a 'curve'.")

    refuse((maxima >= notch * strength) & (notch > 0), "breaks it at once")
    refuse((maxima - ranges <= -strength) | (notch <= 0), "is too far in compression for these equations")

    def alternating(maximum: Floats) -> Floats:
        """The amplitude at zero mean stress that does the same damage to a smooth bar, by eq. 1."""
        amplitude = np.maximum(maximum / notch - means, 0)
        reserve = strength * (strength - means)
        return amplitude * reserve / np.maximum(reserve - amplitude * means, 1e-300)

    refuse(alternating(means) > law.endurance, "has a mean that alone is beyond the endurance at this notch")
    equivalent = alternating(maxima)
    return (law.c * np.maximum(equivalent - law.endurance, 0) / (strength - equivalent)) ** (1 / law.p)  # eq. 2b


def assess(
    place: str, fatigue: Fatigue, present: float, crossings: dict[str, Crossing], time: float, year: float
) -> dict[str, Floats]:
    """The traffic of one period on top of the `present` stress. Each passage counts at its most damaging speed."""
    if np.isnan(present):
        cause = f"what '{fatigue.probe}' reads is not there at time {time:g}"
        raise ModelError(f"{place}.probe: {cause}. Choose dynamics.times at which it stands.")
    spectrum = []
    stresses = [present]
    for name, count in fatigue.traffic.items():
        options = []
        for turns in crossings[name].turns[fatigue.probe]:
            ranges, means, counts = cycles(present + turns).T
            try:
                cycle_damage = (
                    by_stuessi(fatigue.stuessi, ranges, means)
                    if fatigue.stuessi
                    else by_curve(fatigue.curve or [], fatigue.cutoff, ranges)
                )
            except ValueError as error:
                key, _, cause = str(error).partition(": ")
                raise ModelError(f"{place}.{key}: under '{name}' at time {time:g}, {cause}") from None
            options.append(np.column_stack([ranges, means, count * counts, count * counts * cycle_damage]))
            stresses += [present + turns.min(), present + turns.max()]
        spectrum.append(max(options, key=lambda rows: (rows[:, 3].sum(), rows[:, 0].max(initial=0))))
    rows = np.concatenate(spectrum)
    period = fatigue.period or year
    damage = rows[:, 3].sum()
    return {
        "stress": np.array([min(stresses), max(stresses)]),
        "spectrum": rows[np.argsort(-rows[:, 0])],
        "life": np.array(period / damage if damage else np.inf),
    }
