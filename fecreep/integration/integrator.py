"""The parts of many sections: from the strains of a section to its forces, through each part's material."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange
from fecreep.core.state import State, copy_into, numbered_states, restore_numbered
from fecreep.core.step import Step
from fecreep.integration.batch import Batch, Lot
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_mesh import Cutter
from fecreep.materials.catalogue import recipe
from fecreep.materials.chain import Chain
from fecreep.materials.yielding import Yielding
from fecreep.model.model import Model


class Parts:
    """All lots of one kind of element."""

    def __init__(
        self,
        model: Model,
        chains: dict[str, Chain],
        lots: list[Lot],
        swelling: Floats,
        uniform: bool,
        cutter: Cutter | None = None,
        plain: Callable[..., Batch] = Batch,
    ) -> None:
        """The `cutter` divides lots into fibres where their material is not linear. The rest are `plain` batches."""
        self.swelling = swelling  # the section strains of a unit shrinkage
        self.lots: dict[str, list[Lot]] = {}
        sorted_lots: dict[tuple[str, int], list[Lot]] = {}
        taken: Counter[tuple[str, str]] = Counter()
        for lot in lots:
            self.lots.setdefault(lot.owner, []).append(lot)
            taken[lot.owner, lot.material] += 1
            sorted_lots.setdefault((lot.material, taken[lot.owner, lot.material]), []).append(lot)
        self.batches: list[Batch] = []
        for (name, _), group in sorted_lots.items():
            material, common = model.materials[name], (name, group, chains[name], len(swelling), uniform)
            rule = recipe(material, model.units)
            self.batches.append(
                FibreBatch(*common, rule, material.poisson, cutter) if rule and cutter else plain(*common)
            )
        self.fibred = [batch for batch in self.batches if isinstance(batch, FibreBatch)]
        self.pointwise = [batch for batch in self.batches if batch.pointwise]  # they feel `increments`
        self.linear = not self.fibred
        self.drifts = any(batch.kind.drifts for batch in self.fibred)
        self.yields = any(issubclass(batch.kind, Yielding) for batch in self.fibred)
        cracking = [batch for batch in self.fibred if model.materials[batch.material].tensile_strength is not False]
        self._slabs = cracking if uniform and self.yields else []  # in which yield lines may form
        self.count = max((lot.points.stop for lot in lots), default=0)  # of the sections
        shape = self.count * bool(self.pointwise), len(swelling)
        self.strains, self.increments = np.zeros(shape), np.zeros(shape)  # committed, and on trial
        self._expansion = {name: material.thermal_expansion for name, material in model.materials.items()}

    def lot(self, owner: str, part: int) -> Lot:
        return next(lot for lot in self.lots[owner] if part in lot.parts)

    def switch(self, standing: set[str], owners: Iterable[str]) -> dict[str, list[Lot]]:
        """Mark which lots of some owners stand. Gives the owners that change, each with the lots that stay."""
        changed = {}
        for owner in owners:
            lots = self.lots.get(owner, [])
            stands = [owner in standing and lot.switch in standing for lot in lots]
            if stands != [lot.stands for lot in lots]:
                changed[owner] = [lot for lot, now in zip(lots, stands, strict=True) if now and lot.stands]
                for lot, now in zip(lots, stands, strict=True):
                    lot.stands = now
        return changed

    def activate(self, time: float) -> None:
        """Put the marks into effect, once the matrices are those of the stage."""
        for batch in self.batches:
            active = np.array([lot.stands for lot in batch.lots])[batch.lot_of]
            if batch in self.pointwise and (self.strains.any() or batch.origin.any()):  # unwritten memory is free
                born = active & ~batch.active
                batch.origin[born] = self.strains[batch.points[born]]
            batch.activate(active, time)
            diagonal = np.einsum("kii->ki", batch.matrices)
            area = diagonal[:, self.swelling > 0].sum(1, keepdims=True) if self.swelling.any() else 1.0
            batch.norms = diagonal / np.maximum(area, 1e-300)

    def begin(self, step: Step, warming: Floats | None, shrinks: bool = True) -> None:
        """`warming` holds the rise of temperature in the step, as section strains of a unit expansion."""
        for slab in self._slabs:
            slab.loose = np.flatnonzero(self._flowed()[slab.points])
        for batch in self.batches:
            expansion = self._expansion[batch.material]
            batch.begin(
                step, self.swelling * shrinks, expansion * warming if warming is not None and expansion else None
            )

    def _flowed(self) -> Mask:
        """The sections in which some steel has yielded in earlier steps."""
        found = np.zeros(len(self.strains), bool)
        for fibres in (fibres for batch in self.fibred for fibres in batch.fibres):
            if isinstance(fibres.rule, Yielding):
                found[fibres.points[fibres.rule.flowed > 0]] = True
        return found

    def strain(self) -> None:
        """Try the strains in `increments`."""
        for batch in self.pointwise:
            batch.strain(self.increments)

    def strain_of(self, batch: Batch, rows: slice | Indices) -> Floats:
        """The strains of some points since they were added, as they are on trial."""
        return batch.total_strain(rows, self.strains, self.increments)

    def forces_of(self, batch: Batch, rows: slice | Indices) -> Floats:
        return np.einsum("pij,pj->pi", batch.matrices[batch.kinds[rows]], batch.stress(rows))

    def forces(self, out: Floats, strained: bool = True) -> None:
        """The forces (points, components) of the `pointwise` batches: on trial, or by their tangent at no increment."""
        covered = bool(self.pointwise) and len(self.pointwise[0].live) == len(out)
        if not covered:
            out[:] = 0
        for batch in self.pointwise:
            batch.add_forces(out, strained, replace=covered and batch is self.pointwise[0])

    def restraints(self) -> tuple[Floats, Floats]:
        """The section forces that would hold back the step's shrinkage, and those that would hold back its creep."""
        shrinkage, creep = np.zeros((2, self.count, len(self.swelling)))
        for batch in self.batches:
            batch.add_restraints(self.swelling, shrinkage, creep)
        return shrinkage, creep

    def tangents(self, out: Floats) -> None:
        out[:] = 0
        for batch in self.batches:
            batch.add_tangents(out)

    def errors(self, bending: slice | None = None) -> list[tuple[str, float, float]]:
        """For each batch: its material, the error of stress in the trial step, and its largest stress.

        A small bow may grow without bound, so the `bending` stresses can be measured on their own too.
        """
        return [error for batch in self.batches for error in batch.errors(bending)]

    def commit(self) -> None:
        if self.pointwise:
            _transfer(self.increments.reshape(-1), self.strains.reshape(-1))
        for batch in self.batches:
            batch.commit()

    def state(self) -> State:
        return {"strains": self.strains, "batches": numbered_states(self.batches)}

    def restore(self, state: State) -> None:
        copy_into(self.strains, state["strains"])
        restore_numbered(self.batches, state["batches"])


@kernel
def _transfer(increments: Floats, totals: Floats) -> None:
    for k in prange(len(totals)):
        totals[k] += increments[k]
        increments[k] = 0.0
