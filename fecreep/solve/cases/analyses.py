"""Finds the shares, variable cases and combinations of a state, at each of their times during a run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property, reduce
from operator import or_
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import warn
from fecreep.model.cases.tables import Combination
from fecreep.model.combinations import rules
from fecreep.model.combinations.causes import permanent_cases
from fecreep.model.combinations.moments import Instant, acting_cases, case_instants
from fecreep.model.combinations.shares import WHOLE, Share, is_enveloped, terms_of
from fecreep.results.cases import datasets
from fecreep.results.cases.arrangements import OTHERS, Columns
from fecreep.results.cases.envelope import SIGNS, Envelope, Values
from fecreep.results.cases.readings import CONCURRENT, Reading, Readings
from fecreep.results.failure_monitor import FailureMonitor
from fecreep.solve.cases.shares import Shares
from fecreep.solve.cases.trials import Trials
from fecreep.solve.linear.factors import Factor
from fecreep.solve.nonlinear.equilibrium import Equilibrium

if TYPE_CHECKING:
    from fecreep.solve.cases.variable import VariableEffects

_MINUTE = 1 / 1440  # of a day
_QUICK_CREEP = 0.1  # of the instant strain, within a minute


CombinationJudge = Callable[[str, Instant, Envelope, Columns], None]  # is shown each, with its name


class Outcome(NamedTuple):
    """Of a variable case or a combination in one state."""

    kind: str  # "case" or "combination"
    name: str
    envelope: Envelope
    values: Values | None  # with all its loads, if it leaves nothing else to choose


class CaseAnalyses:
    def __init__(
        self,
        equilibrium: Equilibrium,
        shares: Shares,
        failures: FailureMonitor,
        keeps_fields: bool,
        checks: Sequence[Reading] = (),
    ) -> None:
        """The envelopes of combinations also hold what the `checks` read."""
        self._structure = equilibrium.structure
        self._model = model = self._structure.context.model
        self._shares = shares
        self._keeps_fields = keeps_fields
        followed = list(dict.fromkeys(share.case for share in shares.fields if share.case))
        variable = [name for name, case in model.cases.items() if case.variable]
        self._names = {"case": followed + variable, "combination": list(model.combinations)}
        self._probes = {name: probe for name, probe in model.probes.items() if is_enveloped(model, probe)}
        self._quantities: list[str] = [probe.quantity for probe in self._probes.values()]
        wanted = self._probes or (keeps_fields and (variable or model.combinations or len(shares.fields) > 1))
        self.instants = case_instants(model) if wanted else []
        if not self.instants:
            return
        from fecreep.solve.cases.traffic.roads import roads_of, traffic_columns  # slow to import

        self._readings = {share: Readings(model, each, keeps_fields, checks) for share, each in shares.fields.items()}
        permanent = permanent_cases(model)
        columns = [("permanent", name) for name in followed if name in permanent]
        columns += [OTHERS] * (len(columns) < len(permanent))
        self._columns = Columns(columns + [("load", name) for name in model._variable_loads()] + traffic_columns(model))
        self._roads = roads_of(self._structure.context, shares.whole.locator)
        self._trials = Trials(equilibrium, self._readings[WHOLE], failures, self._columns)

    def tables(self) -> dict[str, Any]:
        """The datasets that name the cases, the combinations and the columns of arrangements."""
        if not self.instants:
            return {}
        return {
            "cases/name": self._names["case"],
            "cases/variable": np.array([self._model._is_variable(name) for name in self._names["case"]], bool),
            "combinations/name": self._names["combination"],
            "arrangements/kind": [kind for kind, _ in self._columns.columns],
            "arrangements/name": [name for _, name in self._columns.columns],
            "arrangements/probes": list(self._probes),
        }

    def run(
        self, instant: Instant, new_factor: Callable[[], Factor], probes: Floats, judge: CombinationJudge
    ) -> Iterator[dict[str, Any]]:
        """Gives datasets by their paths in the group of the state, and fills in the `probes` that wait for them."""
        history = {share: readings.read() for share, readings in self._readings.items()}
        if self._keeps_fields:
            yield from self._of_shares(history)
        for outcome in self._outcomes(instant, history, new_factor):
            self._fill_in(outcome, probes)
            if self._keeps_fields:
                yield self._of_outcome(outcome)
            if self._keeps_fields and outcome.kind == "combination":
                judge(outcome.name, instant, outcome.envelope, self._columns)

    def _outcomes(
        self, instant: Instant, history: dict[Share, Values], new_factor: Callable[[], Factor]
    ) -> Iterator[Outcome]:
        from fecreep.solve.cases.variable import variable_effects  # slow to import

        model = self._model
        acting = acting_cases(model, instant)
        if acting:
            self._warn_of_quick_creep(instant.time)
        with self._trials.at(instant.time, new_factor) if acting else nullcontext():
            effects = variable_effects(self._trials, self._roads, acting) if acting else None
            for name in (name for name in acting if self._is_wanted("case", name)):
                assert effects
                alone = {name: rules.Role()}
                values = effects.values(alone) if rules.acts_as_one(model.cases[name]) else None
                yield Outcome("case", name, effects.envelope(alone), values)
            for name, combination in model.combinations.items():
                if self._is_wanted("combination", name):
                    yield Outcome("combination", name, *self._combined(combination, acting, history, effects))

    def _is_wanted(self, kind: str, name: str) -> bool:
        return self._keeps_fields or any(getattr(probe, kind) == name for probe in self._probes.values())

    def _combined(
        self,
        combination: Combination,
        acting: list[str],
        history: dict[Share, Values],
        effects: "VariableEffects | None",
    ) -> tuple[Envelope, Values | None]:
        envelope = self._permanent(rules.permanent_factors(self._model, combination), history)
        single = rules.is_single(self._model, combination)
        values = {name: extreme.values for (name, _), extreme in envelope.extremes.items()} if single else None
        alternatives = rules.alternatives(self._model, combination, acting)
        if effects and alternatives[0]:
            envelope = envelope + reduce(or_, map(effects.envelope, alternatives))
            values = values and _sum([(values, 1.0), (effects.values(alternatives[0]), 1.0)])
        return envelope, values

    def _permanent(self, factors: dict[str, rules.Bounds], history: dict[Share, Values]) -> Envelope:
        """The whole with the factor that most cases have, and the difference for each of the others."""
        columns = self._columns
        common = rules.common_factor(factors)
        every = columns.row({column: 1.0 for column in columns.columns if column[0] == "permanent"})
        envelope = Envelope.of(history[WHOLE], CONCURRENT, every) * common
        for name in rules.cases_apart(factors):
            share = Envelope.of(history[Share(name)], CONCURRENT, columns.row({("permanent", name): 1.0}))
            envelope += reduce(or_, (share * (factor - common) for factor in dict.fromkeys(factors[name])))
        return envelope

    def _fill_in(self, outcome: Outcome, probes: Floats) -> None:
        found: dict[str | None, Floats] = {
            bound: datasets.of_probes(outcome.envelope, sign, self._quantities).values for bound, sign in SIGNS.items()
        }
        if outcome.values:
            found[None] = datasets.probe_values(outcome.values, self._quantities)
        names = list(self._model.probes)
        for number, (name, probe) in enumerate(self._probes.items()):
            if getattr(probe, outcome.kind) == outcome.name:
                probes[names.index(name)] = found[probe.bound][number] + 0.0

    def _path(self, kind: str, name: str | None) -> str:
        return "" if name is None else f"{kind}s/{self._names[kind].index(name)}/"

    def _of_shares(self, history: dict[Share, Values]) -> Iterator[dict[str, Any]]:
        for share in (share for share in history if share != WHOLE):
            for effect in ("instant", "creep") if share.instant else (None,):
                values = _sum([(history[term], sign) for term, sign in terms_of(share.case, effect)])
                path = self._path("case", share.case) + (effect or "value")
                yield {f"{path}/{name}": array for name, array in datasets.of_values(values, self._solid).items()}

    def _of_outcome(self, outcome: Outcome) -> dict[str, Any]:
        found = datasets.of_envelope(outcome.envelope, self._solid, self._quantities)
        for name, array in datasets.of_values(outcome.values or {}, self._solid).items():
            found[f"value/{name}"] = array
        return {self._path(outcome.kind, outcome.name) + name: array for name, array in found.items()}

    @cached_property
    def _solid(self) -> Mask:
        """Of the layer rows."""
        context = self._structure.context
        layers = [solid for shell in context.mesh.shells for solid in context.shell_section(shell).solid]
        return np.array(layers, bool)[self._shares.whole.index_tables()["layer_rows/layer"] if layers else []]

    def _warn_of_quick_creep(self, time: float) -> None:
        """In laws such as B3 the instant modulus is that of no duration at all, which no real load has."""
        context = self._structure.context
        minute = np.array(_MINUTE * context.model.units._size("day"))
        for batch in (batch for each in self._structure.integrators for batch in each.batches if batch.groups()):
            law = batch.creep.chain.law
            age = np.array(time - batch.creep.casts[min(batch.groups())])
            if (ratio := float(law.compliance(age, minute) / law.instant(age))) > 1 + _QUICK_CREEP:
                cause = (
                    f"variable loads meet its instant modulus, and within a minute it strains {ratio:.1f} times as much"
                )
                warn(f"materials.{batch.material}: {cause}. For their deflections, apply them in a stage.")

    def warn_of_missed_times(self, end: float) -> None:
        if missed := [instant.time for instant in self.instants if instant.time >= end]:
            warn(
                f"cases: the run ends at {end:g}, so none is kept for {missed[0]:g}. Give earlier analysis.case_times."
            )


def _sum(terms: list[tuple[Values, float]]) -> Values:
    return {name: np.asarray(sum(factor * values[name] for values, factor in terms)) for name in terms[0][0]}
