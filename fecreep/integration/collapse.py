"""Tells the collapse of a structure by yielding from plastic flow that the rest of it contains."""

from collections.abc import Sequence

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.integration.fibre_batch import Fibres
from fecreep.integration.integrator import SectionIntegrator
from fecreep.materials.yielding import LEAST_HARDENING, Yielding

# A mechanism flows by 1 / LEAST_HARDENING yield strains for each share by which its load grows.
_FREELY = 0.03 / LEAST_HARDENING
_STRIDE = 10.0  # yield strains that a fibre may flow at once, or as much as any has flowed before
# plastic strains. A beam gathers the turn of a hinge in one short section
_TORN = 0.25
_TORN_IN_HINGES = 1.0


class CollapseDetector:
    def __init__(self, blocks: Sequence[SectionIntegrator]) -> None:
        self._all = [
            (parts, batch, fibres, fibres.inelastic)
            for parts in blocks
            for batch in parts.fibre_batches
            for fibres in batch.fibres
            if isinstance(fibres.inelastic, Yielding)
        ]
        self._torn = [
            np.maximum(np.where(_hinges(parts, fibres), _TORN_IN_HINGES, _TORN), 100 * inelastic.yield_strain)
            for parts, _, fibres, inelastic in self._all
        ]
        self.since = 0.0  # the time of the last jump, or corner of a history

    def begin(self, step: Step) -> None:
        self._step = step
        if step.length and not step.before:
            self.since = step.start

    def strains(self) -> list[Floats]:
        return [inelastic.plastic_strain() for *_, inelastic in self._all]

    def flows(self, before: list[Floats]) -> bool:
        return any((now != was).any() for now, was in zip(self.strains(), before, strict=True))

    def yielded(self, parts: SectionIntegrator) -> Mask:
        """The sections in which some steel has yielded, on trial."""
        found = np.zeros(len(parts.strains), bool)
        for owner, _, fibres, inelastic in self._all:
            if owner is parts and not inelastic.failure:
                found[fibres.points[inelastic.plastic_strain() > 0]] = True
        return found

    def runaway(self, before: list[Floats], share: float, leeway: float = 1.0) -> str:
        """Where fibres have flowed too far since their `strains` were taken, for that `share` of a jump so far.

        The step is then cut. Only where that does not help has the structure collapsed.
        """
        pace = self._step.length / (self._step.end - self.since) if self._step.length else share
        for (_, batch, fibres, inelastic), was, torn in zip(self._all, before, self._torn, strict=True):
            allowed = min(max(_STRIDE * inelastic.yield_strain, was.max()), _FREELY * pace * inelastic.yield_strain)
            now = inelastic.plastic_strain()
            for shares, how in (
                (now / torn, "whose plastic strain passes {:.3g}"),
                ((now - was) / allowed, "which flows most"),
            ):
                if shares[worst := shares.argmax()] > leeway:
                    owner = batch.part_groups[batch.part_group_of[fibres.rows[worst]]].owner
                    return f"by yielding of '{batch.material}', {how.format(torn[worst])} in '{owner}'"
        return ""

    def state(self) -> State:
        return {"since": self.since}

    def restore(self, state: State) -> None:
        self.since = state["since"]


def _hinges(parts: SectionIntegrator, fibres: Fibres) -> Mask:
    """The fibres of beams, but not those beside cracks: in wider ones, the stiffness that they keep would matter."""
    cracks = np.zeros(len(parts.strains), bool)
    for batch in parts.fibre_batches:
        cracks[batch.points] |= any("cracking" in some.inelastic.results() for some in batch.fibres)
    bent = np.bincount(fibres.rows, fibres.levers[:, 1:].any(1))[fibres.rows] > 0
    return bent & ~cracks[fibres.points] & (not fibres.inelastic.layout.shell)
