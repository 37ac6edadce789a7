"""The breakpoints: the times at which a step must end."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from fecreep.loads.histories import make_history
from fecreep.model.combinations.moments import case_instants, check_times
from fecreep.model.model import Model
from fecreep.model.references.dynamics import dynamic_times
from fecreep.model.sequence import StageChange, changes
from fecreep.model.targets.states import target_times
from fecreep.preprocess.chains import MaterialUse


@dataclass
class Breakpoint:
    time: float
    changes: list[StageChange] = field(default_factory=list)
    jumps: bool = False  # a stage is here, or a load may jump
    kinks: bool = False  # the rate of a load or of a law changes, so the steps before say nothing of those after
    reported: bool = False  # whole fields are kept


class Timeline:
    def __init__(self, model: Model, uses: dict[str, MaterialUse]) -> None:
        every = changes(model)
        analysis = model.analysis
        self.start = every[0].stage.time
        self.end = analysis.end
        self.changes = [change for change in every if change.stage.time <= self.end]
        ends = [*(change.stage.time for change in self.changes[1:]), self.end]
        self._ends = {id(change): end for change, end in zip(self.changes, ends, strict=False)}
        # A step shorter than this would be lost in the rounding of the time itself.
        self.resolution = 1e-13 * max(abs(self.start), abs(self.end)) or 1.0
        reported = *analysis.times, *dynamic_times(model), *(each.time for each in case_instants(model)), self.end
        reported += (*check_times(model), *target_times(model))
        breakpoints = {time: Breakpoint(time, reported=True) for time in reported}
        for change in self.changes:
            point = breakpoints.setdefault(change.stage.time, Breakpoint(change.stage.time))
            point.changes.append(change)
            point.jumps = point.reported = True
        anchors = np.array(sorted(breakpoints))
        variable = model._variable_loads()
        permanent = ((name, load) for name, load in model.loads.items() if name not in variable)
        self.histories = {name: make_history(name, load, self.start, self.end, anchors) for name, load in permanent}
        for history in self.histories.values():
            for time in history.times[(history.times > self.start) & (history.times <= self.end)].tolist():
                point = breakpoints.setdefault(time, Breakpoint(time))
                point.jumps |= history.at(time, False) != history.at(time, True)
                point.kinks |= history.bends(time)
        if not analysis.steps:
            known = np.array(sorted(breakpoints))
            for time in {float(f"{kink:.12g}") for use in uses.values() for kink in use.kinks()}:
                if self.start < time < self.end:
                    nearest = float(known[np.abs(known - time).argmin()])
                    at = nearest if abs(nearest - time) <= 1e4 * self.resolution else time
                    breakpoints.setdefault(at, Breakpoint(at)).kinks = True
        self.breakpoints = [breakpoints[time] for time in sorted(breakpoints)]

    def gap(self) -> float:
        """The shortest time from a jump to the next breakpoint."""
        gaps = (later.time - point.time for point, later in pairwise(self.breakpoints) if point.jumps)
        return min(gaps, default=0.0)

    def until(self, change: StageChange) -> float:
        """The time of the next stage, or the end."""
        return self._ends[id(change)]
