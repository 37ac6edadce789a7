"""The parts of many sections: from the strains of a section to its forces, through each part's material."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange
from fecreep.core.state import State, copy_into, numbered_states, restore_numbered
from fecreep.core.step import Step
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_mesh import FibreMesher
from fecreep.materials.catalogue import inelastic_factory
from fecreep.materials.chain import Chain
from fecreep.materials.yielding import Yielding
from fecreep.model.model import Model


class SectionIntegrator:
    """All lots of one kind of element."""

    def __init__(
        self,
        model: Model,
        chains: dict[str, Chain],
        part_groups: list[PartGroup],
        unit_eigenstrain: Floats,
        uniform: bool,
        fibre_mesher: FibreMesher | None = None,
        plain: Callable[..., MaterialBatch] = MaterialBatch,
    ) -> None:
        """The `fibre_mesher` divides the part groups of nonlinear materials. The rest form `plain` batches."""
        self.unit_eigenstrain = unit_eigenstrain  # the section strains of a unit shrinkage
        self.part_groups: dict[str, list[PartGroup]] = {}
        sorted_lots: dict[tuple[str, int], list[PartGroup]] = {}
        taken: Counter[tuple[str, str]] = Counter()
        for part_group in part_groups:
            self.part_groups.setdefault(part_group.owner, []).append(part_group)
            taken[part_group.owner, part_group.material] += 1
            sorted_lots.setdefault((part_group.material, taken[part_group.owner, part_group.material]), []).append(
                part_group
            )
        self.batches: list[MaterialBatch] = []
        for (name, _), group in sorted_lots.items():
            material = model.materials[name]
            common = (name, group, chains[name], len(unit_eigenstrain), uniform)
            inelastic = inelastic_factory(material, model.units)
            self.batches.append(
                FibreBatch(*common, inelastic, material.poisson, fibre_mesher)
                if inelastic and fibre_mesher
                else plain(*common)
            )
        self.fibre_batches = [batch for batch in self.batches if isinstance(batch, FibreBatch)]
        self.pointwise = [batch for batch in self.batches if batch.pointwise]  # they feel `increments`
        self.linear = not self.fibre_batches
        self.inexact_tangent = any(batch.kind.inexact_tangent for batch in self.fibre_batches)
        self.yields = any(issubclass(batch.kind, Yielding) for batch in self.fibre_batches)
        cracking = [
            batch for batch in self.fibre_batches if model.materials[batch.material].tensile_strength is not False
        ]
        self._slabs = cracking if uniform and self.yields else []  # in which yield lines may form
        self.count = max((part_group.points.stop for part_group in part_groups), default=0)  # of the sections
        shape = self.count * bool(self.pointwise), len(unit_eigenstrain)
        # committed, and on trial
        self.strains = np.zeros(shape)
        self.increments = np.zeros(shape)
        self._expansion = {name: material.thermal_expansion for name, material in model.materials.items()}

    def part_group(self, owner: str, part: int) -> PartGroup:
        return next(part_group for part_group in self.part_groups[owner] if part in part_group.parts)

    def switch(self, active_names: set[str], owners: Iterable[str]) -> dict[str, list[PartGroup]]:
        """Mark which lots of some owners stand. Gives the owners that change, each with the lots that stay."""
        changed = {}
        for owner in owners:
            part_groups = self.part_groups.get(owner, [])
            is_active = [owner in active_names and part_group.switch in active_names for part_group in part_groups]
            if is_active != [part_group.is_active for part_group in part_groups]:
                changed[owner] = [
                    part_group
                    for part_group, now in zip(part_groups, is_active, strict=True)
                    if now and part_group.is_active
                ]
                for part_group, now in zip(part_groups, is_active, strict=True):
                    part_group.is_active = now
        return changed

    def activate(self, time: float) -> None:
        """Put the marks into effect, once the matrices are those of the stage."""
        for batch in self.batches:
            active = np.array([part_group.is_active for part_group in batch.part_groups])[batch.part_group_of]
            if batch in self.pointwise and (self.strains.any() or batch.origin.any()):  # unwritten memory is free
                added = active & ~batch.active
                batch.origin[added] = self.strains[batch.points[added]]
            batch.activate(active, time)
            diagonal = np.einsum("kii->ki", batch.matrices)
            area = diagonal[:, self.unit_eigenstrain > 0].sum(1, keepdims=True) if self.unit_eigenstrain.any() else 1.0
            batch.norms = diagonal / np.maximum(area, 1e-300)

    def begin(self, step: Step, warming: Floats | None, shrinks: bool = True) -> None:
        """`warming` holds the rise of temperature in the step, as section strains of a unit expansion."""
        for slab in self._slabs:
            slab.loose = np.flatnonzero(self._flowed()[slab.points])
        for batch in self.batches:
            expansion = self._expansion[batch.material]
            batch.begin(
                step,
                self.unit_eigenstrain * shrinks,
                expansion * warming if warming is not None and expansion else None,
            )

    def _flowed(self) -> Mask:
        """The sections in which some steel has yielded in earlier steps."""
        found = np.zeros(len(self.strains), bool)
        for fibres in (fibres for batch in self.fibre_batches for fibres in batch.fibres):
            if isinstance(fibres.inelastic, Yielding):
                found[fibres.points[fibres.inelastic.flowed > 0]] = True
        return found

    def strain(self) -> None:
        """Try the strains in `increments`."""
        for batch in self.pointwise:
            batch.strain(self.increments)

    def strain_of(self, batch: MaterialBatch, rows: slice | Indices) -> Floats:
        """The strains of some points since they were added, as they are on trial."""
        return batch.total_strain(rows, self.strains, self.increments)

    def forces_of(self, batch: MaterialBatch, rows: slice | Indices) -> Floats:
        return np.einsum("pij,pj->pi", batch.matrices[batch.kinds[rows]], batch.stress(rows))

    def forces(self, out: Floats, strained: bool = True) -> None:
        """The forces (points, components) of the `pointwise` batches: on trial, or by their tangent at no increment."""
        covered = bool(self.pointwise) and len(self.pointwise[0].active_ids) == len(out)
        if not covered:
            out[:] = 0
        for batch in self.pointwise:
            batch.add_forces(out, strained, replace=covered and batch is self.pointwise[0])

    def restraints(self) -> tuple[Floats, Floats]:
        """The section forces that would hold back the step's shrinkage, and those that would hold back its creep."""
        shrinkage, creep = np.zeros((2, self.count, len(self.unit_eigenstrain)))
        for batch in self.batches:
            batch.add_restraints(self.unit_eigenstrain, shrinkage, creep)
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
