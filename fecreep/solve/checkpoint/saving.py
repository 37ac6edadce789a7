"""When a run writes a checkpoint, and how it stops when it is asked to."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from time import perf_counter
from typing import Any

from fecreep.results.writer import Writer
from fecreep.solve.checkpoint.datasets import datasets
from fecreep.solve.checkpoint.resume import identity
from fecreep.solve.stepping.stepper import TimeStepper

_LEAST_INTERVAL = 5.0  # seconds, at least
_RATIO = 30  # of the time between checkpoints to the time that one takes
_DISK_SPEED = 3e8  # bytes a second, until a checkpoint has been timed


class Checkpoints:
    def __init__(self, stepper: TimeStepper, writer: Writer, interval: float | None) -> None:
        self._stepper = stepper
        self._writer = writer
        self._given = interval
        creeps = [batch.creep for integrator in stepper.structure.integrators for batch in integrator.batches]
        self._stop_requested = False
        self._cost = sum(creep.size + 3 * creep.stress.nbytes for creep in creeps) / _DISK_SPEED
        self._last: float | None = None

    def pause(self) -> None:
        """Called between steps, where the state is whole."""
        now = perf_counter()
        self._last = self._last or now
        if self._stop_requested or now - self._last >= (
            max(_LEAST_INTERVAL, _RATIO * self._cost) if self._given is None else self._given
        ):
            self._writer.checkpoint(self._stepper.summary(), self.contents())
            self._last = perf_counter()
            self._cost = self._last - now
        if self._stop_requested:
            raise KeyboardInterrupt

    @cached_property
    def _identity(self) -> dict[str, Any]:
        return identity(self._stepper.plan)

    def contents(self) -> dict[str, Any]:
        return self._identity | dict(datasets(self._stepper.state(), "state"))

    @contextmanager
    def deferring_signals(self) -> Iterator[None]:
        """The first Ctrl-C, or a batch system's request to end, waits for the end of the step. A second does not."""

        def request_stop(number: int, frame: Any) -> None:
            if self._stop_requested:
                raise KeyboardInterrupt
            self._stop_requested = True

        usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
        in_main_thread = threading.current_thread() is threading.main_thread()
        taken = [number for number, handler in usual.items() if in_main_thread and signal.getsignal(number) is handler]
        for number in taken:
            signal.signal(number, request_stop)
        try:
            yield
        finally:
            for number in taken:
                signal.signal(number, usual[number])  # type: ignore[arg-type]
