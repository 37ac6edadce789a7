"""Part groups, which share a history, and batches of part groups of one linear material."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import Count, fixed, kernel, prange
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.law import OWN_SIZE
from fecreep.materials.chain import Chain
from fecreep.materials.creep import Creep
from fecreep.model.sections import Named, drying_groups, wall_of, whole_number

IN_BENDING = " in bending"  # after the name of a material, for the error of its bending stresses alone
MIN_BENDING = 1e-4  # of the whole stress: the floor of the bending stress by which a bending error is scaled


@dataclass(eq=False, slots=True)
class PartGroup:
    """One named part of a member or shell, or its unnamed parts of one material and age: they share a history.

    A part with a notional size of its own is a group by itself, and so is each kind of wall of a part.
    """

    owner: str
    name: str | None
    material: str
    cast: float
    parts: tuple[int, ...]  # their numbers in the section
    switch: str  # the name by which stages activate and deactivate them: their owner's, or MEMBER.PART
    points: slice  # their sections, which are integration points
    size: float | Floats = OWN_SIZE  # their notional size, or one for each section
    wall_of: int = -1  # if they crack as one with other groups, as the walls of a part do: a number that those share
    batch: "MaterialBatch" = field(init=False)
    rows: slice = field(init=False)  # their rows in the batch
    is_active: bool = False
    joined: bool = False  # whether a later part was added to it while it was loaded

    def copy_for(self, owner: str, points: slice) -> "PartGroup":
        """For a like member, whose parts no stage names."""
        return PartGroup(owner, self.name, self.material, self.cast, self.parts, owner, points, self.size, self.wall_of)


def make_part_groups(
    owner: str,
    cast: float,
    pieces: Sequence[Named],
    staged: Container[str],
    points: slice,
    sizes: Floats | None = None,
) -> list[PartGroup]:
    """`sizes` are the notional ones of the pieces: (pieces,), or (pieces, sections)."""
    shared: dict[tuple[str | None, str, float, int], list[int]] = {}
    for number, (piece, drying) in enumerate(zip(pieces, drying_groups(pieces), strict=True)):
        key = piece.name, piece.material, cast if piece.cast is None else piece.cast, drying
        shared.setdefault(key, []).append(number)
    groups = []
    for (name, material, time, _), parts in shared.items():
        switch = f"{owner}.{name}" if f"{owner}.{name}" in staged else owner
        size = OWN_SIZE if sizes is None else sizes[parts[0]]
        whole = whole_number(pieces[parts[0]], parts[0]) if wall_of(pieces[parts[0]]) else -1
        groups.append(PartGroup(owner, name, material, time, tuple(parts), switch, points, size, whole))
    return groups


def join_castings(groups: list[PartGroup]) -> list[PartGroup]:
    """Let the groups of a member that are one casting crack as one, so that names for its parts change no result."""
    castings: dict[tuple[str, float, str], list[PartGroup]] = {}
    for group in groups:
        castings.setdefault((group.material, group.cast, group.switch), []).append(group)
    for own in (own for own in castings.values() if len(own) > 1):
        for group in own:
            group.wall_of = own[0].parts[0]
    return groups


class MaterialBatch:
    """Part groups of one material, with at most one in any section, so that threads never share a section."""

    pointwise: ClassVar[bool] = True  # its history is kept at the integration points

    def __init__(
        self, material: str, part_groups: list[PartGroup], chain: Chain, components: int, uniform: bool
    ) -> None:
        self.material = material
        self.part_groups = part_groups
        counts = np.array([part_group.points.stop - part_group.points.start for part_group in part_groups])
        self.part_group_of = np.repeat(np.arange(len(part_groups)), counts)
        firsts = counts.cumsum() - counts
        self.points = (
            np.arange(counts.sum())
            + (np.array([part_group.points.start for part_group in part_groups]) - firsts)[self.part_group_of]
        )
        for part_group, first, count in zip(part_groups, firsts.tolist(), counts.tolist(), strict=True):
            part_group.batch = self
            part_group.rows = slice(first, first + count)
        casts = np.array([part_group.cast for part_group in part_groups])
        self.sizes: Floats | None = None  # the notional size of each point, unless all have their material's
        if any(isinstance(group.size, np.ndarray) or group.size != OWN_SIZE for group in part_groups):
            each = zip(part_groups, counts.tolist(), strict=True)
            self.sizes = np.concatenate([np.broadcast_to(part_group.size, count) for part_group, count in each])
        self.active: Mask = np.zeros(len(self.points), bool)
        self.active_ids: Indices = np.zeros(0, np.int64)
        # Forces = matrices[kinds] · stress. There is one matrix per part group if `uniform`, else one per point.
        self.kinds = self.part_group_of if uniform else np.arange(len(self.points))
        self.matrices = np.zeros((self.kinds[-1] + 1, components, components))
        self.norms = np.zeros((len(self.matrices), components))
        self._allocate_history(chain, casts, components)

    def _allocate_history(self, chain: Chain, casts: Floats, components: int) -> None:
        self.creep = Creep(chain, casts[self.part_group_of], components, self.sizes)
        self.ages = self.creep.group  # the age group of each point
        self.origin = np.zeros((len(self.points), components))  # the section's strain when each point was activated

    @property
    def creeps(self) -> bool:
        return self.creep.chain.creeps

    def groups(self) -> dict[int, tuple[PartGroup, ...]]:
        """The active part groups of each age group."""
        result: dict[int, list[PartGroup]] = {}
        for part_group in (part_group for part_group in self.part_groups if part_group.is_active):
            ages = self.ages[part_group.rows]
            for group in dict.fromkeys((ages if np.ndim(part_group.size) else ages[:1]).tolist()):
                result.setdefault(group, []).append(part_group)
        return {group: tuple(part_groups) for group, part_groups in result.items()}

    def use_effective_moduli(self, time: float, horizon: float) -> None:
        """Give the trial instant the effective moduli 1 / J(horizon, time), or from when a later part was added."""
        if len(groups := np.array(list(self.groups()), np.int64)):
            since = np.maximum(time, self.creep.first_active[groups])
            law = self.creep.chain_of(groups).law
            self.creep.modulus[groups] = 1 / law.compliance(since - self.creep.casts[groups], horizon - since)

    def stress(self, rows: slice | Indices) -> Floats:
        """The trial stresses of the given points."""
        return self.creep.stress[rows] + self.creep.change[rows]

    def total_strain(self, rows: slice | Indices, strains: Floats, increments: Floats) -> Floats:
        """The strains of the given points since activation, from all sections' committed strains and increments."""
        points = self.points[rows]
        return strains[points] + increments[points] - self.origin[rows]

    def activate(self, active: Mask, time: float) -> None:
        self.creep.activate(active, time)
        self.active = active
        self.active_ids = self.creep.active_ids

    def begin(self, step: Step, unit_eigenstrain: Floats, thermal_strains: Floats | None) -> None:
        """`thermal_strains` holds the thermal strain increments of the step, one row for each of the `matrices`."""
        self.creep.begin(step, unit_eigenstrain)
        if thermal_strains is not None:
            self.creep.impose(thermal_strains[self.kinds])

    def strain(self, increments: Floats) -> None:
        self.creep.strain(self.points, increments)

    def add_resultants(self, stress: Floats, change: Floats, out: Floats, replace: bool = False) -> None:
        _add_forces(
            self.active_ids, self.points, self.kinds, self.matrices, stress, change, out, replace, fixed(out.shape[1])
        )

    def add_forces(self, out: Floats, strained: bool, replace: bool = False) -> None:
        """With `replace`, the forces overwrite `out` in the sections of the active points."""
        self.add_resultants(self.creep.stress, self.creep.change if strained else self.creep.relaxed, out, replace)

    def add_tangents(self, out: Floats) -> None:
        _add_tangents(self.active_ids, self.points, self.kinds, self.matrices, self.ages, self.creep.modulus, out)

    def add_restraints(self, unit_eigenstrain: Floats, shrinkage: Floats, creep: Floats) -> None:
        shrinkage_stress = -(self.creep.modulus * self.creep.shrinkage)[self.ages, None] * unit_eigenstrain
        zeros = np.zeros((len(self.points), len(unit_eigenstrain)))
        self.add_resultants(shrinkage_stress, zeros, shrinkage)
        self.add_resultants(self._creep_restraint(shrinkage_stress), zeros, creep)

    def _creep_restraint(self, shrinkage_stress: Floats) -> Floats:
        """The stresses that would restrain the creep of the step."""
        return self.creep.relaxed - shrinkage_stress - self.creep.imposed

    def errors(self, bending: slice | None) -> list[tuple[str, float, float]]:
        error, size = self.creep.error(self.kinds, self.norms)
        result = [(self.material, error, size)]
        if bending and error:
            norms = np.zeros_like(self.norms)
            norms[:, bending] = self.norms[:, bending]
            error, bending_size = self.creep.error(self.kinds, norms)
            result.append((self.material + IN_BENDING, error, max(bending_size, MIN_BENDING * size)))
        return result

    def commit(self) -> None:
        self.creep.commit()

    def state(self) -> State:
        return {"origin": self.origin, "creep": self.creep.state()}

    def restore(self, state: State) -> None:
        copy_into(self.origin, state["origin"])
        self.creep.restore(state["creep"])


@kernel
def _add_forces(
    active_ids: Indices, points: Indices, kinds: Indices, matrices: Floats, stress: Floats, change: Floats, out: Floats,
    replace: bool, components: Count,
) -> None:  # fmt: skip
    for index in prange(len(active_ids)):
        p = np.uint64(active_ids[index])
        kind = np.uint64(kinds[p])
        point = np.uint64(points[p])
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
    active_ids: Indices,
    points: Indices,
    kinds: Indices,
    matrices: Floats,
    ages: Indices,
    modulus: Floats,
    out: Floats,
) -> None:
    for index in prange(len(active_ids)):
        p = active_ids[index]
        for i in range(out.shape[1]):
            for j in range(out.shape[1]):
                out[points[p], i, j] += modulus[ages[p]] * matrices[kinds[p], i, j]
