"""Finds the peaks of probes within a step, for rows of their own.

Steps follow the error of stress, and may be long where a probe turns. Its values in a step come from shorter steps on
trial from the same state, so a probe never changes the steps that are committed.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.solve.stepping.step_solver import StepSolver

_PEAK_TOLERANCE = 3.0  # times analysis.tolerance, of the largest size that a probe has had
_NOISE = 0.1  # times analysis.tolerance, of the size of such a quantity in the structure
_WORTH_A_ROW = 0.1  # of the tolerance of a peak
_MOST_SAMPLES = 30  # in one step
_SHORT_FIRST_STEP = 3.0  # shortest steps: nothing turns so soon after a jump
_TIME_SHIFT = 0.3  # of the first known interval, since ln t is singular at the jump
_LATE = 1e3  # intervals after the jump, from where ln t is as good as a parabola
_GRID = np.linspace(0, 1, 18)[1:-1]  # the fractions of an interval at which a peak is looked for


class Peaks:
    def __init__(self, solver: StepSolver, shortest: float) -> None:
        self._solver = solver
        self._shortest = shortest
        context = solver.structure.context
        self._tolerance = context.model.analysis.tolerance
        self._units = [
            list(location.output.components.values())[int(np.abs(location.weights).argmax())]
            for location in solver.probes.locations.values()
        ]
        laws_act = any(chain.creeps or chain.law.shrinkage for chain in context.chains.values())
        self._only_loads_act = not laws_act
        self._values = np.zeros((3, len(self._units)))  # of the last committed states, the newest last
        self._sizes = np.zeros(len(self._units))
        self._nodal_force = 0.0  # the largest mean of those that a step has had to balance

    def find(self, step: Step, at_end: Floats) -> dict[float, Floats] | None:
        """The probes at the times of peaks in a solved step. It is None if that step is still the one on trial."""
        if not len(at_end) or (self._only_loads_act and self._solver.structure.linear):
            return None
        known = len(step.before) + 1
        earlier = [step.start - back for back in accumulate(step.before, initial=0.0)][::-1]
        samples = dict(zip(earlier, self._values[-known:], strict=True)) | {step.end: at_end}
        allowed = self._allowed(at_end)
        count = 0
        while count < _MOST_SAMPLES and (time := self._next_time(step, samples, allowed)) is not None:
            shorter = replace(step, end=time)
            self._solver.solve(shorter, after=False)
            samples[time] = self._solver.read_probes(shorter, after=False)
            count += 1
        if not count:
            return None
        times = sorted(time for time in samples if time >= step.start)
        values = np.nan_to_num([samples[time] for time in times])
        rows = set()
        for signed in (values, -values):
            beyond_ends = signed.max(0) - signed[[0, -1]].max(0) > _WORTH_A_ROW * allowed
            rows |= set(signed.argmax(0)[beyond_ends].tolist())
        return {times[row]: samples[times[row]] for row in sorted(rows)}

    def _allowed(self, at_end: Floats) -> Floats:
        """By how much each probe may pass its rows. One that should be zero must not have its rounding searched."""
        structure = self._solver.structure
        size = structure.mesh.size
        moved = float(np.abs(structure.displacements[:, :3]).max())
        force = self._nodal_force
        in_structure = {"L": moved, "F": force, "F*L": force * size, "F/L": force / size, "F*L/L": force}
        in_structure["F/L^2"] = force / size**2
        noise = _NOISE * np.array([in_structure.get(unit, moved / size) for unit in self._units])
        return self._tolerance * np.maximum(_PEAK_TOLERANCE * np.fmax(self._sizes, np.abs(at_end)), noise) + 1e-300

    def _next_time(self, step: Step, samples: dict[float, Floats], allowed: Floats) -> float | None:
        """Where a probe may pass the values that are known by the most, if that is more than it is allowed."""
        times = sorted(samples)
        values = np.array([samples[time] for time in times])
        values = np.where(np.isnan(values).any(0), 0, values) / allowed
        if len(times) == 2:
            unknown = step.length > _SHORT_FIRST_STEP * self._shortest and np.abs(values[1] - values[0]).max() > 1
            middle = step.start + step.length / 2
            return middle if unknown and middle not in samples else None
        first = times.index(step.start)
        elapsed = [time - (step.start - step.since) for time in times]
        greatest = values[first:].max(0)
        least = values[first:].min(0)
        worst = 1.0
        found = None
        for interval in range(first, len(times) - 1):
            curve, doubt = _interpolated(elapsed, values, interval)
            excess = np.maximum(curve + doubt - greatest, least - curve + doubt).max(1)
            at = excess.argmax()
            time = float(times[interval] + _GRID[at] * (times[interval + 1] - times[interval]))
            if excess[at] > worst and time not in samples:
                worst = excess[at]
                found = time
        return found

    def commit(self, probes: Floats) -> None:
        self._values = np.concatenate([self._values[1:], probes[None]])
        self._sizes = np.fmax(self._sizes, np.abs(probes))
        nodes = len(self._solver.structure.internal)
        self._nodal_force = max(self._nodal_force, self._solver.equilibrium.restraint / nodes)

    def state(self) -> State:
        return {"values": self._values, "sizes": self._sizes, "nodal_force": self._nodal_force}

    def restore(self, state: State) -> None:
        copy_into(self._values, state["values"])
        copy_into(self._sizes, state["sizes"])
        self._nodal_force = state["nodal_force"]

    def resume_without_state(self, probes: Floats) -> None:
        self._values[:] = probes
        self._sizes = np.nan_to_num(np.abs(probes))


def _interpolated(elapsed: list[float], values: Floats, interval: int) -> tuple[Floats, Floats]:
    """(grid, probes): a curve through an interval and up to two more points, and the size of its last term.

    Like stress, it is a + b t + c ln t, where t counts from the last jump. A fourth point adds a term in t².
    """
    start, end = elapsed[interval : interval + 2]
    others = (k for k in range(len(elapsed)) if k not in (interval, interval + 1))
    points = [interval, interval + 1, *sorted(others, key=lambda k: abs(k - interval - 0.5))[:2]]
    shift = _TIME_SHIFT * (elapsed[1] - elapsed[0]) - min(elapsed[0], 0)
    known = [(elapsed[k] - start) / (end - start) for k in points]
    since = min((start + shift) / (end - start), max(_LATE, -2 * min(known)))
    x = np.concatenate([known, _GRID])
    curved = since**2 * (x / since - np.log1p(x / since))
    count = len(points)
    # Newton's form: each term is zero at the points before its own, so it adds to the curve through those.
    terms = np.array([x, curved, x * curved][: count - 1])
    for k in range(1, count):
        terms[k - 1] /= terms[k - 1, k] or np.inf
        terms[k:] -= terms[k:, k, None] * terms[k - 1]
    rises = values[points] - values[interval]
    for k in range(1, count - 1):
        rises[k + 1 :] -= terms[k - 1, k + 1 : count, None] * rises[k]
    on_grid = terms[:, count:].T
    return values[interval] + on_grid @ rises[1:], np.abs(on_grid[:, -1:] * rises[-1])
