"""Finds the time within a step at which something passes zero. `measure` solves a shorter step and reads it."""

from collections.abc import Callable
from dataclasses import replace

from fecreep.core.step import Step

_PEAK_ACCURACY = 3e-3  # of the step. The value at a peak errs by only the square of that

Measure = Callable[[Step], float]


def up_to_zero(step: Step, measure: Measure, first: float, last: float, accuracy: float) -> Step:
    """The part of a step up to where a measure is zero, which is `first` at its start and `last` at its end."""
    from scipy.optimize import brentq

    known = {step.start: first, step.end: last}
    time = brentq(lambda t: known[t] if t in known else measure(replace(step, end=t)), *known, xtol=accuracy)
    return replace(step, end=min(max(time, step.start + accuracy / 2), step.end))


def may_peak(step: Step, earlier: float, first: float, last: float) -> bool:
    """Whether three negative values bend so that zero might be passed and left again within the step."""
    if not step.before:
        return False
    slope = (last - first) / step.length
    bulge = ((first - earlier) / step.before[0] - slope) / (step.length + step.before[0]) * step.length**2
    return abs(last - first) < 2 * bulge and max(first, last) + bulge > 0


def up_to_peak(step: Step, measure: Measure) -> Step:
    """The step, or the part of it up to a peak above zero."""
    from scipy.optimize import minimize_scalar

    bounds = (step.start, step.end)
    options = {"xatol": _PEAK_ACCURACY * step.length}
    peak = minimize_scalar(lambda time: -measure(replace(step, end=time)), bounds=bounds, options=options)
    return replace(step, end=float(peak.x)) if peak.fun < 0 else step
