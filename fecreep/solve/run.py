"""`run` and `check`: from a model to its results."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from fecreep.core.errors import ModelError, collecting_warnings
from fecreep.core.signals import Interrupted, StopRequest, deferring_signals
from fecreep.core.threads import pools
from fecreep.materials.kelvin_state import accumulate
from fecreep.model.combinations.causes import permanent_cases
from fecreep.model.combinations.shares import followed_shares
from fecreep.model.reading import Input, Source, read
from fecreep.model.targets.varied import resized
from fecreep.model.zones import with_zones
from fecreep.preprocess.drying import size_table
from fecreep.results.file import reading
from fecreep.results.reader import Results
from fecreep.results.targets import Account
from fecreep.results.writer import Writer, check_output
from fecreep.solve.checkpoint.datasets import StoredState
from fecreep.solve.checkpoint.resume import find, generated_cells, has_short_segments, resumed_plan
from fecreep.solve.checkpoint.saving import Checkpoints
from fecreep.solve.imperfection import make_imperfect
from fecreep.solve.linear.factors import choose_factor
from fecreep.solve.stepping.plan import Plan
from fecreep.solve.stepping.stepper import Progress, TimeStepper
from fecreep.solve.targets import finding as targets
from fecreep.solve.targets.unknowns import Unknowns

T = TypeVar("T")
_SMALL = 1000  # nodes: below this, starting threads costs more than they save


def run(
    model: Source,
    output: str | PathLike[str] | None = None,
    *,
    threads: int | None = None,
    solver: str | None = None,
    progress: Progress | None = None,
    resume: bool = False,
    checkpoint: float | None = None,
) -> Results:
    """Solve a `Model` or a model file.

    The results go to the HDF5 file `output`, or stay in memory. `threads` defaults to all cores, and `solver`
    ("pardiso", "cholmod" or "superlu") to the fastest installed. `progress(time, share)` is called after each step.
    `resume` goes on from the checkpoint of `output`, if it has one. `checkpoint` sets the seconds between checkpoints.
    With either, the finished file keeps its last state, so that the run can be extended.
    """
    if (resume or checkpoint is not None) and output is None:
        raise ModelError("resume and checkpoint need a file. Give 'output' too.")
    if checkpoint is not None and not checkpoint >= 0:
        raise ModelError(f"checkpoint: {checkpoint} is not a number of seconds. Give 0 or more.")
    return _run(model, output, threads, solver, progress, resume, checkpoint)


def run_for_probes(model: Source) -> Results:
    """In memory and on one thread, without fields and checks: they would cost a small model half of its time."""
    return _run(model, threads=1, fields=False)


def _run(
    model: Source, output: str | PathLike[str] | None = None, threads: int | None = None, solver: str | None = None,
    progress: Progress | None = None, resume: bool = False, checkpoint: float | None = None, fields: bool = True,
) -> Results:  # fmt: skip
    pools.check()
    with collecting_warnings() as warnings:
        given = read(model)
        check_output(output, [given.model.mesh, model if isinstance(model, str | PathLike) else None])
        kind = choose_factor(solver)
        source = find(Path(output).resolve()) if resume and output else None
        generated = _reading(source, partial(generated_cells, with_zones(given.model), source)) if source else None
        short_segments = not source or _reading(source, partial(has_short_segments, source))
        plan = Plan(given.model, generated=generated, short_segments=short_segments)
        with using_threads(threads, plan) as count, ExitStack() as opened:
            make_imperfect(plan, lambda: kind(count))
            earlier = opened.enter_context(reading(source)) if source else None
            resumed = _reading(source, partial(resumed_plan, plan, earlier, source)) if source else None
            plan, account = resumed or (plan, None)
            if len(plan.timeline.changes) > 1:
                plan.dry_run(kind(count), first=False)
            if plan.model.targets and not account:
                account = targets.find(plan, lambda: kind(count), progress)
                plan = plan.varied(resized(plan.model, account.sizes()))
            with ExitStack() as signals, Writer(output, given, warnings) as writer:
                writer.keeps_fields = writer.keeps_checks = fields
                stepper = TimeStepper(plan, lambda: kind(count), writer, progress)
                if account:
                    targets.record(account.unfinished(), writer)
                if source and resumed:
                    _reading(source, partial(_resume, stepper, writer, earlier, source))
                opened.close()
                request = None if output is None else signals.enter_context(deferring_signals())
                _step_through(stepper, writer, checkpoint, request, keeps=resume or checkpoint is not None)
                if account:
                    targets.conclude(account, plan.model, writer)
    return writer.results()


def with_targets_met(
    given: Input, threads: int | None = None, solver: str | None = None
) -> tuple[Input, Account | None]:
    """For tools that go on from there: the model with the values found in place of its targets, and their account."""
    if not given.model.targets:
        return given, None
    pools.check()
    kind = choose_factor(solver)
    plan = Plan(given.model)
    with using_threads(threads, plan) as count:
        make_imperfect(plan, lambda: kind(count))
        plan.dry_run(kind(count), first=False)
        account = targets.find(plan, lambda: kind(count))
    targets.warn_of_misses(account)
    return replace(given, model=resized(given.model, account.sizes()).model_copy(update={"targets": {}})), account


def _resume(stepper: TimeStepper, writer: Writer, earlier: h5py.File, source: Path) -> None:
    stepper.restore(StoredState(earlier["checkpoint/state"]))
    writer.inherit(earlier, source)


def _reading(source: Path, action: Callable[[], T]) -> T:
    try:
        return action()
    except ModelError:
        raise
    except (KeyError, ValueError, OSError, IndexError) as error:
        raise ModelError(f"{source}: its checkpoint is damaged ({error}). Run without --resume.") from None


def _step_through(
    stepper: TimeStepper, writer: Writer, interval: float | None, request: StopRequest | None, keeps: bool
) -> None:
    """Without a `request` to heed, nothing is saved."""
    checkpoints = Checkpoints(stepper, writer, interval, request or StopRequest())
    try:
        if stepper.stage >= 0 and all(found["time"] != stepper.time for found in writer.dynamics()):
            stepper.write_dynamics()  # the checkpoint may be from the midst of them
        writer.status = stepper.run(checkpoints.pause) if request else stepper.run()
        if keeps and writer.status == "complete":
            writer.keep_state(checkpoints.contents())
    except Interrupted:
        checkpoints.save()
        raise KeyboardInterrupt from None
    finally:
        writer.summary = stepper.summary()


def check(model: Source) -> dict[str, Any]:
    """Validate a model, its mesh and the stability of its stages without solving it, and summarise it."""
    pools.check()
    with collecting_warnings() as warnings:
        plan = Plan(read(model).model.model_copy(update={"form": None}))  # a start surface is checked as it lies
        plan.step_controller()
        if plan.model.targets:
            Unknowns(plan.model)  # it checks their bounds
        for case in plan.model._traffic():
            from fecreep.loads.traffic.placing import road_of  # slow to import

            road_of(plan.context, case, [])
        with using_threads(None, plan) as count:
            unknowns = plan.dry_run(choose_factor(None)(count), first=True)
    checked = plan.model
    mesh = plan.context.mesh
    kinds = "members", "shells", "supports", "links", "rigid", "loads", "probes", "targets"
    counts = {kind: len(getattr(checked, kind)) for kind in kinds}
    counts["shells"] = len(set(map(checked._whole, checked.shells)))
    return {
        "title": checked.title,
        "units": checked.units.model_dump(),
        "nodes": len(mesh.points),
        "lines": len(mesh.lines),
        "triangles": len(mesh.cells[3]),
        "quadrilaterals": len(mesh.cells[4]),
        "unknowns": unknowns,
        **counts | {"tendons": len(checked._single_tendons())},
        "permanent_cases": len(permanent_cases(checked)),
        "variable_cases": sum(case.variable for case in checked.cases.values()),
        "combinations": len(checked.combinations),
        "shares": len(followed_shares(checked)),
        "stages": len(plan.timeline.changes),
        "start_time": plan.timeline.start,
        "end_time": plan.timeline.end,
        "fit_error": max(chain.error for chain in plan.context.chains.values()),
        "notional_sizes": size_table(plan.context),
        "warnings": warnings,
    }


@contextmanager
def using_threads(wanted: int | None, plan: Plan) -> Iterator[int]:
    """One count for the kernels and the solver. NumPy's own threads would only get in their way."""
    if wanted is not None and wanted < 1:
        raise ModelError(f"threads: {wanted} is not possible. Give 1 or more.")
    count = min(wanted, pools.most) if wanted else 1 if len(plan.context.mesh.points) < _SMALL else pools.most
    with pools.using(count):
        accumulate(*np.zeros((3, 1)))  # numba starts up at the first kernel, which is no part of a solve
        yield count
