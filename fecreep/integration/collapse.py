"""Tells the plastic collapse of a structure from plastic flow that the rest of it contains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.integration.fibre_values import owner_of, result_names
from fecreep.integration.integrator import SectionIntegrator
from fecreep.materials.yielding import LEAST_HARDENING, Yielding

# A mechanism flows by 1 / LEAST_HARDENING yield strains for each unit by which its load factor grows.
# Flow at 3 % of that rate counts as a mechanism.
_MECHANISM_RATE = 0.03 / LEAST_HARDENING
_STEP_LIMIT = 10.0  # yield strains that a fibre may flow in one step, or as much as any has flowed before
_RUPTURE_STRAIN = 0.25  # no structural metal is more ductile
_RUPTURE_STRAIN_IN_HINGES = 1.0  # a beam gathers the rotation of a hinge in one short section
_RUPTURE_IN_YIELD_STRAINS = 100  # the least, for soft materials


class _YieldingFibres(NamedTuple):
    integrator: SectionIntegrator
    batch: FibreBatch
    fibres: Fibres
    model: Yielding
    rupture_strains: Floats


class CollapseDetector:
    def __init__(self, integrators: Sequence[SectionIntegrator]) -> None:
        self._sets = [
            _YieldingFibres(integrator, batch, fibres, model, _rupture_strains(integrator, fibres, model))
            for integrator in integrators
            for batch in integrator.fibre_batches
            for fibres in batch.fibres
            if isinstance(model := fibres.inelastic, Yielding)
        ]
        self._last_jump = 0.0  # or corner of a history

    def begin(self, step: Step) -> None:
        self._step = step
        if step.length and not step.before:
            self._last_jump = step.start

    def plastic_strains(self) -> list[Floats]:
        return [fibres.model.plastic_strain() for fibres in self._sets]

    def has_flowed(self, before: list[Floats]) -> bool:
        return any((now != was).any() for now, was in zip(self.plastic_strains(), before, strict=True))

    def yielded(self, integrator: SectionIntegrator) -> Mask:
        """The sections in which some steel has yielded, in the trial state."""
        yielded = np.zeros(len(integrator.strains), bool)
        for owner, _, fibres, model, _ in self._sets:
            if owner is integrator and not model.failure:
                yielded[fibres.points[model.plastic_strain() > 0]] = True
        return yielded

    def excessive_flow(self, before: list[Floats], share: float, allowance: float = 1.0) -> str:
        """Where fibres have flowed too far since `before`, for an increment that is this `share` of a jump so far.

        The step is then cut. Only where that does not help has the structure collapsed.
        """
        load_growth = self._step.length / (self._step.end - self._last_jump) if self._step.length else share
        for (_, batch, fibres, model, rupture), was in zip(self._sets, before, strict=True):
            step_limit = max(_STEP_LIMIT * model.yield_strain, was.max())
            allowed = min(step_limit, _MECHANISM_RATE * load_growth * model.yield_strain)
            now = model.plastic_strain()
            for ratios, how in (
                (now / rupture, "whose plastic strain passes {:.3g}"),
                ((now - was) / allowed, "which flows most"),
            ):
                if ratios[worst := ratios.argmax()] > allowance:
                    owner = owner_of(batch, fibres.rows[worst])
                    return f"by yielding of '{batch.material}', {how.format(rupture[worst])} in '{owner}'"
        return ""

    def state(self) -> State:
        return {"since": self._last_jump}

    def restore(self, state: State) -> None:
        self._last_jump = state["since"]


def _rupture_strains(integrator: SectionIntegrator, fibres: Fibres, model: Yielding) -> Floats:
    """Bent beams form hinges, but not beside cracks: in wider ones, the stiffness that those keep would matter."""
    cracks = np.zeros(len(integrator.strains), bool)
    for batch in integrator.fibre_batches:
        cracks[batch.points] |= "cracking" in result_names([batch])
    bent = np.bincount(fibres.rows, fibres.levers[:, 1:].any(1))[fibres.rows] > 0
    in_hinges = bent & ~cracks[fibres.points] & (not model.layout.shell)
    rupture = np.where(in_hinges, _RUPTURE_STRAIN_IN_HINGES, _RUPTURE_STRAIN)
    return np.maximum(rupture, _RUPTURE_IN_YIELD_STRAINS * model.yield_strain)
