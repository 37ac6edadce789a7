"""Lots, the parts that share a history, and batches of lots of one linear material."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import Count, fixed, kernel, prange
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.materials.chain import Chain
from fecreep.materials.creep import Creep
from fecreep.model.sections import Named


@dataclass(eq=False)
class Lot:
    """One named part of a member or shell, or its unnamed parts of one material and age: they share a history."""

    owner: str
    name: str | None
    material: str
    cast: float
    parts: tuple[int, ...]  # their numbers in the section
    switch: str  # the name by which stages add and remove them: their owner's, or MEMBER.PART
    points: slice  # the sections that they are in
    batch: "Batch" = field(init=False)
    rows: slice = field(init=False)  # their place in the batch
    stands: bool = False
    joined: bool = False  # by a later part, while it was loaded


def make_lots(owner: str, cast: float, pieces: Sequence[Named], staged: Container[str], points: slice) -> list[Lot]:
    shared: dict[tuple[str | None, str, float], list[int]] = {}
    for number, piece in enumerate(pieces):
        shared.setdefault((piece.name, piece.material, cast if piece.cast is None else piece.cast), []).append(number)
    return [
        Lot(owner, *key, tuple(parts), f"{owner}.{key[0]}" if f"{owner}.{key[0]}" in staged else owner, points)
        for key, parts in shared.items()
    ]


class Batch:
    """Lots of one material, with at most one of them in any section, so that threads never share a section."""

    pointwise: ClassVar[bool] = True  # its history is kept at the integration points

    def __init__(self, material: str, lots: list[Lot], chain: Chain, components: int, uniform: bool) -> None:
        self.material, self.lots = material, lots
        counts = np.array([lot.points.stop - lot.points.start for lot in lots])
        self.lot_of = np.repeat(np.arange(len(lots)), counts)
        firsts = counts.cumsum() - counts
        self.points = np.arange(counts.sum()) + (np.array([lot.points.start for lot in lots]) - firsts)[self.lot_of]
        for lot, first, count in zip(lots, firsts.tolist(), counts.tolist(), strict=True):
            lot.batch, lot.rows = self, slice(first, first + count)
        casts = np.array([lot.cast for lot in lots])
        self.ages = np.unique(casts, return_inverse=True)[1]  # of each lot, as a group of `creep`
        self.active: Mask = np.zeros(len(self.points), bool)
        self.live: Indices = np.zeros(0, np.int64)
        # Forces = matrices[kinds] · stress. There is one matrix a lot if its sections are all alike, else one a point.
        self.kinds = self.lot_of if uniform else np.arange(len(self.points))
        self.matrices = np.zeros((self.kinds[-1] + 1, components, components))
        self.norms = np.zeros((len(self.matrices), components))
        self._remember(chain, casts, components)

    def _remember(self, chain: Chain, casts: Floats, components: int) -> None:
        self.creep = Creep(chain, casts[self.lot_of], components)
        self.origin = np.zeros((len(self.points), components))  # the section's strain when each point was added

    def groups(self) -> dict[int, tuple[Lot, ...]]:
        """The standing lots of each age."""
        found: dict[int, list[Lot]] = {}
        for lot, group in zip(self.lots, self.ages.tolist(), strict=True):
            if lot.stands:
                found.setdefault(group, []).append(lot)
        return {group: tuple(lots) for group, lots in found.items()}

    def soften(self, time: float, horizon: float) -> None:
        """Give the instant on trial the effective moduli 1 / J(horizon, time)."""
        for group in self.groups():
            age = np.array(time - self.creep.casts[group])
            self.creep.modulus[group] = 1 / self.creep.chain.law.compliance(age, np.array(horizon - time))

    def stress(self, rows: slice | Indices) -> Floats:
        """The stresses of some points, as they are on trial."""
        return self.creep.stress[rows] + self.creep.change[rows]

    def total_strain(self, rows: slice | Indices, strains: Floats, increments: Floats) -> Floats:
        """The strains of some points since they were added, from the committed and trial strains of all sections."""
        points = self.points[rows]
        return strains[points] + increments[points] - self.origin[rows]

    def activate(self, active: Mask, time: float) -> None:
        self.creep.activate(active, time)
        self.active, self.live = active, self.creep.live

    def begin(self, step: Step, swelling: Floats, heating: Floats | None) -> None:
        """`heating` holds the thermal strains of the step in all sections."""
        self.creep.begin(step, swelling)
        if heating is not None:
            self.creep.impose(heating[self.points])

    def strain(self, increments: Floats) -> None:
        self.creep.strain(self.points, increments)

    def add_resultants(self, stress: Floats, change: Floats, out: Floats, replace: bool = False) -> None:
        _add_forces(
            self.live, self.points, self.kinds, self.matrices, stress, change, out, replace, fixed(out.shape[1])
        )

    def add_forces(self, out: Floats, strained: bool, replace: bool = False) -> None:
        """They may `replace` what the sections of the standing points held."""
        self.add_resultants(self.creep.stress, self.creep.change if strained else self.creep.relaxed, out, replace)

    def add_tangents(self, out: Floats) -> None:
        _add_tangents(
            self.live, self.points, self.kinds, self.matrices, self.lot_of, self.creep.modulus[self.ages], out
        )

    def add_restraints(self, swelling: Floats, shrinkage: Floats, creep: Floats) -> None:
        held = -(self.creep.modulus * self.creep.shrinkage)[self.ages, None] * swelling
        drying, none = held[self.lot_of], np.zeros((len(self.points), len(swelling)))
        self.add_resultants(drying, none, shrinkage)
        self.add_resultants(self._crept(drying), none, creep)

    def _crept(self, drying: Floats) -> Floats:
        """The stresses that would hold back the step's creep."""
        return self.creep.relaxed - drying - self.creep.imposed

    def errors(self, bending: slice | None) -> list[tuple[str, float, float]]:
        error, size = self.creep.error(self.kinds, self.norms)
        found = [(self.material, error, size)]
        if bending and error:
            norms = np.zeros_like(self.norms)
            norms[:, bending] = self.norms[:, bending]
            error, bent = self.creep.error(self.kinds, norms)
            found.append((f"{self.material} in bending", error, max(bent, 1e-4 * size)))
        return found

    def commit(self) -> None:
        self.creep.commit()

    def state(self) -> State:
        return {"origin": self.origin, "creep": self.creep.state()}

    def restore(self, state: State) -> None:
        copy_into(self.origin, state["origin"])
        self.creep.restore(state["creep"])


@kernel
def _add_forces(
    live: Indices, points: Indices, kinds: Indices, matrices: Floats, stress: Floats, change: Floats, out: Floats,
    replace: bool, components: Count,
) -> None:  # fmt: skip
    for index in prange(len(live)):
        p = np.uint64(live[index])
        kind, point = np.uint64(kinds[p]), np.uint64(points[p])
        if replace:
            for i in range(len(components)):
                out[point, i] = 0.0
        for i in range(len(components)):
            total = 0.0
            for j in range(len(components)):
                total += matrices[kind, i, j] * (stress[p, j] + change[p, j])
            out[point, i] += total


@kernel
def _add_tangents(
    live: Indices, points: Indices, kinds: Indices, matrices: Floats, lots: Indices, modulus: Floats, out: Floats
) -> None:
    for index in prange(len(live)):
        p = live[index]
        for i in range(out.shape[1]):
            for j in range(out.shape[1]):
                out[points[p], i, j] += modulus[lots[p]] * matrices[kinds[p], i, j]
