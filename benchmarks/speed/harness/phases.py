"""A profile of one run: the time of each phase, without that of the phases that it calls."""

import gc
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from pkgutil import resolve_name
from resource import RUSAGE_SELF, getrusage
from time import perf_counter, process_time
from unittest.mock import patch

from benchmarks.speed.harness.measure import model_file

PHASES = {
    "reading": ["solve.run:read"],
    "checking": ["solve.stepping.plan:Plan.__init__", "solve.stepping.plan:Plan.dry_run"],
    "assembly": [
        "structure.structure:Structure.__init__",
        "structure.structure:Structure.restage",
        "structure.structure:Structure.tangent",
        "assembly.triangle:UpperTriangle.assemble",
    ],
    "ordering": ["solve.linear.factors:Switching.analyse"],
    "factorisation": ["solve.linear.factors:Switching.factorise"],
    "substitution": ["solve.linear.factors:Switching.solve", "solve.linear.factors:Switching.precondition"],
    "projection and residuals": ["solve.linear.solver:LinearSolver.solve"],
    "element forces": ["structure.structure:Structure.residual"],
    "history update": [
        *(f"elements.shell.nodal_batch:NodalBatch.{name}" for name in ("begin", "move", "errors")),
        "integration.batch:MaterialBatch.commit",
    ],
    "output": [
        *(f"results.fields:Fields.{name}" for name in ("__init__", "index_tables", "values")),
        *(f"results.writer:Writer.{name}" for name in ("__enter__", "describe", "row", "fields", "__exit__")),
    ],
}


class Profile:
    def __init__(self, clock: Callable[[], float]) -> None:
        self.seconds: Counter[str] = Counter()
        self.system: Counter[str] = Counter()  # CPU time in the operating system, mostly to provide fresh memory
        self._clock = clock
        self._stack = ["the rest"]
        self._since = self._now()

    def _now(self) -> tuple[float, float]:
        return self._clock(), getrusage(RUSAGE_SELF).ru_stime

    def book(self) -> None:
        before = self._since
        self._since = self._now()
        for total, began, ended in zip((self.seconds, self.system), before, self._since, strict=True):
            total[self._stack[-1]] += ended - began

    def timed(self, phase: str, function: Callable) -> Callable:
        def wrapper(*arguments, **keywords):
            self.book()
            self._stack.append(phase)
            try:
                return function(*arguments, **keywords)
            finally:
                self.book()
                self._stack.pop()

        return wrapper


def profile(model: dict, warm_up: dict, alone: bool = False) -> dict:
    """`warm_up` runs first, to load the kernels. `alone` means CPU time on one thread, which is steadier."""
    import fecreep
    from fecreep.cli.main import GC_THRESHOLD

    with model_file(warm_up) as file:
        fecreep.run(file, file.with_suffix(".h5"))
    gc.set_threshold(GC_THRESHOLD)  # as the command does
    gc.freeze()  # or one sweep through all the libraries would land on some phase
    with model_file(model) as file, ExitStack() as patches:
        times = Profile(process_time if alone else perf_counter)
        for phase, functions in PHASES.items():
            for function in functions:
                module, path = function.split(":")
                owner, _, name = path.rpartition(".")
                holder = resolve_name(f"fecreep.{module}:{owner}")
                patches.enter_context(patch.object(holder, name, times.timed(phase, getattr(holder, name))))
        info = fecreep.run(file, file.with_suffix(".h5"), threads=1 if alone else None).info
        times.book()
    return info | {"phases": dict(times.seconds.most_common()), "system": dict(times.system)}
