"""The march through time: stages, jumps and steps, up to the end or to a limit."""

from collections.abc import Callable
from time import perf_counter
from typing import Any, NoReturn

import numba
import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, warn
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.model.geometry import FREEDOMS
from fecreep.model.sequence import StageChange
from fecreep.preprocess.chains import FIT_SHARE
from fecreep.results.failure_monitor import Exceedance, FailureMonitor
from fecreep.results.fields import Fields
from fecreep.results.overstress import Overstress
from fecreep.results.probes import Probes
from fecreep.results.writer import Writer
from fecreep.solve.dynamics.analyses import DynamicAnalyses
from fecreep.solve.linear.factors import Factor
from fecreep.solve.modes import leading, normalised
from fecreep.solve.nonlinear.equilibrium import Equilibrium
from fecreep.solve.nonlinear.newton import StepFailure
from fecreep.solve.stepping import crossings
from fecreep.solve.stepping.controller import StressScales
from fecreep.solve.stepping.plan import Plan
from fecreep.solve.stepping.timeline import Breakpoint
from fecreep.structure.structure import Structure

Progress = Callable[[float, float], None]  # the time reached, and about what share of the work is done


class Stop(Exception):
    """A limit is reached, or stability is lost."""


class TimeStepper:
    def __init__(self, plan: Plan, new_factor: Callable[[], Factor], writer: Writer, progress: Progress | None) -> None:
        self._clock = perf_counter()
        self.seconds = 0.0
        self.plan = plan
        self._writer = writer
        self._progress = progress
        self.structure = Structure(plan.context, plan.timeline.histories)
        self.equilibrium = Equilibrium(self.structure, new_factor())
        # Secondary moments are those of the same structure under the forces of its tendons and nothing else.
        self._prestress = None
        if any(probe.prestress == "secondary" for probe in plan.model.probes.values()):
            self._prestress = Equilibrium(Structure(plan.context, {}, passive=True), new_factor())
        twin = self._prestress.structure if self._prestress else None
        self._probes = Probes(self.structure, twin)
        self._fields = Fields(self.structure, twin)
        self.new_factor = new_factor
        self._survey = DynamicAnalyses(self.structure, self._probes)
        self._watch = FailureMonitor(self.structure)
        self._overstress = Overstress(self.structure)
        self._controller = plan.control()
        self._scales = StressScales()
        self.time = plan.timeline.start
        self.stage = -1
        self.steps = self.rejected = self.unknowns = 0
        self.limit = self.failure = self.instability = ""
        self.iterations = np.zeros(100, np.int64)  # how many steps took so many
        self._values = np.zeros(len(plan.model.probes))
        self._softened = np.inf  # when the loads first passed the long-term buckling load
        self._shown = True
        self._excess = Exceedance()
        self._earlier_share = -1.0
        tolerance = plan.model.analysis.tolerance
        self._accumulation = max(1, (1e-4 / tolerance) ** 0.1)  # a tight tolerance has more steps, whose errors add up
        self._imbalance = self._loading = 0.0
        writer.describe(self._fields.layout())

    def run(self, pause: Callable[[], None] = lambda: None) -> str:
        """Gives the status. `pause` is called before each step, when nothing is on trial."""
        self._pause = pause
        try:
            for number, point in enumerate(self.plan.timeline.breakpoints):
                if self.stage < 0 or point.time > self.time:
                    self._advance(point, number)
                    self._arrive(point)
                    if point.time in self._survey.times:
                        found = self._survey.look(self.time, self._values, self.new_factor, self._writer.dynamics())
                        self._writer.add_dynamics(found)
        except Stop:
            self._survey.stopped(self.time)
        self._overstress.warn()
        if self.structure.geometry != "linear" and not (self.instability or self.limit):
            self._check_long_term()
        if self.imbalance > 10 * self.plan.model.analysis.tolerance:
            warn(
                f"equilibrium: loads and reactions differ by {self.imbalance:.1e} of their size. "
                "Distrust these results."
            )
        return "unstable" if self.instability else "limit" if self.limit else "complete"

    def _check_long_term(self) -> None:
        since = self.plan.timeline.changes[-1].stage.time
        if self._softened == np.inf and (self.time == since or self.equilibrium.lasts(since, self.time)):
            return
        when = min(self.time, self._softened)
        cause = f"at time {when:.4g} the loads are above the long-term buckling load, so any imperfection keeps growing"
        warn(f"stability: {cause}. See that the model has the real ones, and give a limit.")

    @property
    def imbalance(self) -> float:
        return self._imbalance / self._loading if self._loading else 0.0

    def count_time(self) -> None:
        now = perf_counter()
        self.seconds = self.seconds + now - self._clock
        self._clock = now

    def summary(self) -> dict[str, Any]:
        """The attributes of the results file."""
        self.count_time()
        solver = self.equilibrium.solver
        return {
            "end_time": self.time,
            "limit": self.limit,
            "failure": self.failure,
            "instability": self.instability,
            "plastic_hinges": self._fields.plastic_hinges(),
            "steps": self.steps,
            "rejected_steps": self.rejected,
            "median_iterations": int(np.searchsorted(self.iterations.cumsum(), self.iterations.sum() / 2)),
            "unknowns": self.unknowns,
            "solver": solver.factor.name,
            "threads": numba.get_num_threads(),
            "factorisations": solver.factorisations,
            "substitutions": solver.substitutions,
            "fit_error": max(chain.error for chain in self.plan.context.chains.values()),
            "time_error": self._scales.worst() * self._accumulation,
            "equilibrium_error": self.imbalance,
            "solve_seconds": self.seconds,
        }

    def _advance(self, point: Breakpoint, number: int) -> None:
        tolerance = self.plan.model.analysis.tolerance
        began = self.time
        while self.time < point.time:
            self._pause()
            step = self._controller.propose(self.time, point.time)
            try:
                error = self._try(step, after=False) * self._accumulation / ((1 - FIT_SHARE) * tolerance)
                if not self._controller.accepts(step, error):
                    self.rejected += 1
                    continue
                # The first, shortest steps after a jump may be less accurate than promised. They are not shown.
                shown = error <= 1 or step.end == point.time or bool(self.plan.model.analysis.steps)
                self._settle(step, after=False, shown=shown)
            except StepFailure as failure:
                self.rejected = self.rejected + 1
                self._controller.before = step.before
                if failure.on_path:
                    self._softened = min(self._softened, self.time)
                if not self._controller.cut(step, min(tolerance, 1e-3) if self.structure.flow else tolerance):
                    self._give_up(failure, "")
                continue
            if self._progress:
                share = np.log1p((self.time - began) / self.plan.shortest) / np.log1p(
                    (point.time - began) / self.plan.shortest
                )
                self._progress(self.time, (number - 1 + share) / (len(self.plan.timeline.breakpoints) - 1))

    def _arrive(self, point: Breakpoint) -> None:
        instant = Step(point.time, point.time)
        loads = self.structure.loads
        if point.changes and self.stage >= 0:
            self._keep_fields()  # as things stand just before the stage
        for change in point.changes:
            self._restage(change)
            self._jump(instant, f"stage '{change.stage.name}'")
            self._keep_fields()
        if not point.changes:
            if point.jumps and loads.jumps(point.time):
                self._jump(instant, "")
                self._overstress.look(self.time)
            elif point.bends:
                self._controller.jump(point.time)
                self._overstress.look(self.time)
            if point.reported:
                self._keep_fields()

    def _restage(self, change: StageChange) -> None:
        self.stage += 1
        for equilibrium in filter(None, (self.equilibrium, self._prestress)):
            equilibrium.restage(change, self.plan.timeline.until(change))
        self.unknowns = max(self.unknowns, self.structure.unknowns)

    def resume(self, state: State) -> None:
        """Build all up to the state's stage without solving, and take up that state."""
        for change in self.plan.timeline.changes[: state["stage"] + 1]:
            self._restage(change)
        self.restore(state)
        for equilibrium in filter(None, (self.equilibrium, self._prestress)):
            equilibrium.structure.resume(self.time)
        self._excess = self._nearest(self._values)
        self._earlier_share = self._excess.share

    def _jump(self, instant: Step, stage: str) -> None:
        try:
            self._try(instant, after=True)
        except StepFailure as failure:
            self._give_up(failure, stage or "the jump of the loads", staged=bool(stage))
        self._settle(instant, after=True, shown=True)
        self._controller.jump(instant.end)

    def _give_up(self, failure: StepFailure, jump: str, staged: bool = False) -> NoReturn:
        """Keep the last stable state, and tell a loss of stability from a failure of the iteration."""
        structure = self.structure
        instant = Step(self.time, self.time)
        when = f"at time {self.time:.7g}" + f", under {100 * failure.carried:.4g}% of {jump}" * bool(jump)
        if not failure.unstable:
            remedy = "Try more divisions or a finer mesh there, a smaller tolerance, or a load that rises by a history."
            if any(material.tensile_strength is not False for material in self.plan.model.materials.values()):
                remedy = f"If concrete has cracked through there, give it steel to carry the tension. {remedy}"
            raise AnalysisError(f"{when}: the iteration does not converge {failure.where}. {remedy}") from None
        if not jump:
            structure.hold(instant)
        self._watch.warn()  # of all that makes this state too strong
        mode = (
            np.zeros_like(structure.internal) if failure.mode is None else normalised(failure.mode, structure.mesh.size)
        )
        if structure.free.any() and not failure.where:
            mode = normalised(self.equilibrium.solver.softest_mode(structure.stiffness()), structure.mesh.size)
            node, freedom = leading(mode)
            failure.where = f"most of all at {structure.mesh.describe(node)} in {FREEDOMS[freedom]}"
        self.instability = f"stability is lost {when}, {failure.where}"
        self._writer.put("instability_mode", mode)
        if jump and not staged:
            structure.hold(instant)
        if not staged:  # the state before a stage has been kept already
            if not self._shown:
                self._writer.row(self.time, self.stage, self._values)
            self._keep_fields()
        raise Stop

    def _try(self, step: Step, after: bool) -> float:
        """Solve a step on trial. Gives its relative error."""
        self.equilibrium.solve(step, after)
        error = self._scales.relative(self.structure.errors(), self._floors())
        if not np.isfinite(error) or not np.isfinite(self.structure.configuration.increment).all():
            raise AnalysisError(f"at time {step.end:g} the answer is not finite. Check the sizes of loads and moduli.")
        return error

    def _floors(self) -> dict[str, float]:
        """A structure that moves freely has only rounding for stress, and that is no measure for its errors."""
        context = self.plan.context
        structure = self.structure
        moved = float(np.abs(structure.displacements[:, :3]).max()) / context.mesh.size
        strain = max(1e-3 * moved, 1e-2 * structure.free_strain())
        return {material: strain * context.modulus(material) for material in context.chains}

    def _settle(self, step: Step, after: bool, shown: bool) -> None:
        """Accept the step on trial, or the part of it up to a limit."""
        step = self._up_to_hinge(step)
        values, excess, passed = self._up_to_limit(step, after)
        step = passed or step
        self._earlier_share = self._excess.share
        self._excess = excess
        self.limit = excess.limit if passed else ""
        if passed and excess.where:
            self.failure = f"{excess.limit} at time {step.end:.7g}, {excess.where}"
        unbalanced, loading = self.structure.imbalance()
        self._imbalance = max(self._imbalance, unbalanced)
        self._loading = max(self._loading, loading, 1e-2 * self.equilibrium.restraint)
        for equilibrium in filter(None, (self.equilibrium, self._prestress)):
            equilibrium.structure.commit()
        self._scales.commit(shown)
        self.time = step.end
        self._values = values
        self._shown = shown
        self.iterations[min(self.equilibrium.newton.iterations, len(self.iterations) - 1)] += 1
        self.steps += bool(step.length)
        if shown or self.limit:
            self._writer.row(self.time, self.stage, values)
        if self.limit:
            self._keep_fields()
            raise Stop

    def _measure(self, step: Step, after: bool) -> Floats:
        self.structure.account()
        if self._prestress:
            for told, true in zip(self._prestress.structure.tendons, self.structure.tendons, strict=True):
                told.change = true.change
            self._prestress.solve(step, after)
        return self._probes.values()

    def _nearest(self, values: Floats) -> Exceedance:
        """Of the model's limits and the failures of its materials."""
        return max(
            Exceedance(*self._probes.excess(values)), self._watch.excess(), key=lambda e: (bool(e.limit), e.share)
        )

    def _up_to_hinge(self, step: Step) -> Step:
        """The step on trial, shortened to where a new plastic hinge forms."""
        hinges = self.structure.beams.plastic if self.structure.beams else None
        if not (step.length and hinges and hinges.possible and hinges.overstress() > 0):
            return step

        def overstress(shorter: Step) -> float:
            self.equilibrium.solve(shorter, after=False)
            return hinges.overstress()

        step = crossings.up_to_zero(step, overstress, hinges.margin, hinges.overstress(), 1e-9 * step.length)
        self._try(step, after=False)
        self._controller.jump(step.end)
        return step

    def _up_to_limit(self, step: Step, after: bool) -> tuple[Floats, Exceedance, Step | None]:
        """The probes, the nearest limit, and if that is passed, the part of the step on trial up to it."""
        values = self._measure(step, after)
        excess = self._nearest(values)

        def read(shorter: Step) -> float:
            nonlocal values, excess
            self._try(shorter, after)
            excess = self._nearest(values := self._measure(shorter, after))
            return excess.share

        if (
            excess.limit
            and excess.share <= 0
            and crossings.may_peak(step, self._earlier_share, self._excess.share, excess.share)
        ):
            read(step := crossings.up_to_peak(step, read))
        if excess.share <= 0:
            return values, excess, None
        if step.length:
            accuracy = max(1e-3 * self.plan.model.analysis.tolerance * step.length, self.plan.timeline.resolution)
            read(step := crossings.up_to_zero(step, read, self._excess.share, excess.share, accuracy))
        return values, excess, step

    def _keep_fields(self) -> None:
        if self._writer.keeps_fields:
            self._writer.fields(self._fields.values())
        self._fields.warn_of_extremes()
        self._watch.warn()
        self._overstress.look(self.time)

    def state(self) -> State:
        state: dict[str, Any] = {
            "time": self.time,
            "stage": self.stage,
            "steps": self.steps,
            "rejected": self.rejected,
            "unknowns": self.unknowns,
            "iterations": self.iterations,
            "seconds": self.seconds,
            "imbalance": self._imbalance,
            "loading": self._loading,
            "values": self._values,
            "shown": self._shown,
            "softened": self._softened,
            "control": self._controller.state(),
            "scales": self._scales.state(),
            "equilibrium": self.equilibrium.state(),
            "overstress": self._overstress.state(),
        }
        if self._prestress:
            state["prestress"] = self._prestress.state()
        return state

    def restore(self, state: State) -> None:
        self.time = state["time"]
        self.stage = state["stage"]
        self.steps = state["steps"]
        self.rejected = state["rejected"]
        self.unknowns = state["unknowns"]
        copy_into(self.iterations, state["iterations"])
        self.seconds = state["seconds"]
        self._imbalance = state["imbalance"]
        self._loading = state["loading"]
        copy_into(self._values, state["values"])
        self._shown = state["shown"]
        self._softened = state["softened"]
        self._controller.restore(state["control"])
        self._scales.restore(state["scales"])
        self.equilibrium.restore(state["equilibrium"])
        self._overstress.restore(state["overstress"])
        if self._prestress:
            self._prestress.restore(state["prestress"])
