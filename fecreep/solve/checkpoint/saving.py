"""When a run writes a checkpoint: at intervals, and when it is asked to stop."""

from functools import cached_property
from time import perf_counter
from typing import Any

from fecreep.core.signals import StopRequest
from fecreep.results.writer import Writer
from fecreep.solve.checkpoint.datasets import datasets
from fecreep.solve.checkpoint.resume import identity
from fecreep.solve.stepping.stepper import TimeStepper

_LEAST_INTERVAL = 5.0  # seconds, at least
_RATIO = 100  # of the time between checkpoints to the time that one takes
_DISK_SPEED = 3e8  # bytes a second, until a checkpoint has been timed


class Checkpoints:
    def __init__(self, stepper: TimeStepper, writer: Writer, interval: float | None, request: StopRequest) -> None:
        self._stepper = stepper
        self._writer = writer
        self._given = interval
        self._request = request
        creeps = [batch.creep for integrator in stepper.structure.integrators for batch in integrator.batches]
        self._cost = sum(creep.size + 3 * creep.stress.nbytes for creep in creeps) / _DISK_SPEED
        self._last: float | None = None

    def pause(self) -> None:
        """Called between steps, where the state is whole."""
        now = perf_counter()
        self._last = self._last or now
        interval = max(_LEAST_INTERVAL, _RATIO * self._cost) if self._given is None else self._given
        if self._request.made or now - self._last >= interval:
            self.save()
            self._last = perf_counter()
            self._cost = self._last - now
        if self._request.made:
            raise KeyboardInterrupt

    def save(self) -> None:
        self._writer.checkpoint(self._stepper.summary(), self.contents())

    @cached_property
    def _identity(self) -> dict[str, Any]:
        return identity(self._stepper.plan)

    def contents(self) -> dict[str, Any]:
        return self._identity | dict(datasets(self._stepper.state(), "state"))
