"""The choice of steps: by their error, or a fixed number of them."""

from itertools import pairwise

import numpy as np

from fecreep.core.errors import AnalysisError, ModelError
from fecreep.core.state import State, restored_table, table_state
from fecreep.core.step import Step
from fecreep.solve.stepping.timeline import Timeline

_GROWTH = 4.0
_MOST_FORCED = 500


class StepController:
    """Proposes steps and judges them. `error` is always a share of the error that a step is allowed."""

    def __init__(self, shortest: float, timeline: Timeline, unforeseen: bool = False) -> None:
        """`shortest` suits the linear laws just after a jump. Creep at an `unforeseen` rate may need far less."""
        self.shortest = shortest
        self._resolution = 100 * timeline.resolution
        self._unforeseen = unforeseen
        self.before: tuple[float, ...] = ()  # the last steps since a jump
        self._length = self._first = shortest
        self._jumped = 0.0
        self._growth = _GROWTH
        self._forced = 0

    def jump(self, time: float) -> None:
        self.before = ()
        self._length = self._first
        self._jumped = time

    def cut(self, step: Step, tolerance: float) -> bool:
        """Shorten a step that has failed, unless it already tells the time of the failure closely enough."""
        self._length = 0.35 * step.length
        self._growth = 1.0
        self.before = step.before
        least = self._finest(step) if self._unforeseen else max(1e-6 * self.shortest, self._resolution)
        return step.length > max(0.3 * tolerance * (step.start - self._jumped), least)

    def _finest(self, step: Step) -> float:
        """The least step that rounding allows, which near time 0 is very short."""
        return max(1e-12 * abs(step.start), 1e-20 * self._resolution)

    def propose(self, time: float, point: float) -> Step:
        count = np.ceil((point - time) / self._length - 0.05)
        length = (point - time) / max(count, 1) if count <= 3 else self._length  # no sliver before the event
        return Step(time, point if count <= 1 else time + length, self.before, time - self._jumped)

    def accepts(self, step: Step, error: float) -> bool:
        """A step that is already the shortest is taken all the same: creep soon forgets so brief an error."""
        # Just after a jump, errors fall slowly with the step.
        power = 1 / (1 + len(step.before)) if step.before else 1.5
        starting = step.start - self._jumped < 10 * self.shortest
        least = self.shortest if starting else max(1e-5 * self.shortest, self._resolution)
        least = self._finest(step) if self._unforeseen else least
        if error > 1 and step.length > 1.1 * least:
            self._length = max(step.length * float(np.clip(0.8 * error**-power, 0.01, 0.7)), least)
            return False
        self._forced = self._forced + 1 if error > 1 else 0
        if self._forced > _MOST_FORCED:
            cause = "the stress changes too abruptly for the shortest step"
            raise AnalysisError(f"at time {step.end:g} {cause}. Raise analysis.tolerance.")
        error = max(error, 1e-12)
        if not step.before:
            self._first = max(step.length * float(np.clip(0.7 * error**-0.5, 1, 30)), self.shortest)
        wanted = step.length * min(0.85 * error ** -min(power, 0.5), self._growth)
        if len(step.before) == 2 and self._growth == _GROWTH:
            # Steps that have been growing go on doing so. But an estimate that passes through zero must not send
            # them soaring, so they gather pace gradually.
            pace = max(step.length / step.before[0], 1)
            wanted = min(wanted * min(pace, 1.2) ** 0.8, 1.25 * max(pace * step.length, *step.before))
        if step.length < 0.5 * self._length:  # cut short by an event, not by its error
            wanted = max(wanted, min(self._length, 0.85 * step.length * error ** -min(power, 0.5), 30 * step.length))
        # Even where stress is constant, the last decades before an event get enough rows to show the curve.
        elapsed = step.end - self._jumped
        self._length = max(
            min(wanted, elapsed * (_GROWTH if elapsed < 1e3 * self.shortest else 1.5)), min(least, step.length)
        )
        self._growth = min(1.5 * self._growth, _GROWTH)
        self.before = (step.length, *self.before[:1])
        return True

    def state(self) -> State:
        return {
            "before": np.array(self.before, float),
            "length": self._length,
            "first": self._first,
            "jumped": self._jumped,
            "growth": self._growth,
            "forced": self._forced,
        }

    def restore(self, state: State) -> None:
        self.before = tuple(state["before"].tolist())
        self._length = state["length"]
        self._first = state["first"]
        self._jumped = state["jumped"]
        self._growth = state["growth"]
        self._forced = state["forced"]


class FixedSteps(StepController):
    """A given number of steps, even in log(1 + t / shortest), where t counts from the last jump."""

    def __init__(self, shortest: float, timeline: Timeline, count: int) -> None:
        super().__init__(shortest, timeline)
        self._length = self._first = np.inf
        spans = []
        jumped = timeline.start
        for point, later in pairwise(timeline.breakpoints):
            jumped = point.time if point.jumps else jumped
            spans.append((jumped, *np.log1p((np.array([point.time, later.time]) - jumped) / shortest)))
        if count < len(spans):
            cause = f"{count} steps cannot hit all {len(spans)} stages, times and points of histories"
            raise ModelError(f"analysis.steps: {cause}. Give at least {len(spans)}, or remove the key.")
        widths = np.cumsum([high - low for _, low, high in spans])
        counts = (
            1 + np.diff(np.round(widths / widths[-1] * (count - len(spans))), prepend=0).astype(int) if spans else []
        )
        inner = [
            j + shortest * np.expm1(np.linspace(low, high, n + 1)[1:-1])
            for (j, low, high), n in zip(spans, counts, strict=True)
        ]
        self._times = np.concatenate([*inner, [np.inf]])

    def propose(self, time: float, point: float) -> Step:
        planned = float(self._times[np.searchsorted(self._times, time, side="right")])
        return Step(time, min(planned, point, time + self._length), self.before, time - self._jumped)

    def accepts(self, step: Step, error: float) -> bool:
        self.before = (step.length, *self.before[:1])
        self._length = self._length * self._growth
        self._growth = min(1.5 * self._growth, _GROWTH)
        return True


class StressScales:
    """What an error of stress is compared with: the largest stress that its material has had so far."""

    def __init__(self) -> None:
        self.stresses: dict[str, float] = {}
        self.errors: dict[str, float] = {}  # the largest of the steps that were recorded

    def relative(self, errors: list[tuple[str, float, float]], floors: dict[str, float]) -> float:
        self._trial = dict(self.stresses)
        for material, _, stress in errors:
            self._trial[material] = max(self._trial.get(material, 0.0), stress, floors.get(material, 0.0), 1e-300)
        self._errors = errors
        return max((error / self._trial[material] for material, error, _ in errors), default=0.0)

    def commit(self, recorded: bool) -> None:
        self.stresses = self._trial
        for material, error, _ in self._errors if recorded else ():
            self.errors[material] = max(self.errors.get(material, 0.0), error)

    def worst(self) -> float:
        return max((error / self.stresses[material] for material, error in self.errors.items()), default=0.0)

    def state(self) -> State:
        return {"stresses": table_state(self.stresses), "errors": table_state(self.errors)}

    def restore(self, state: State) -> None:
        self.stresses = restored_table(state["stresses"])
        self.errors = restored_table(state["errors"])
