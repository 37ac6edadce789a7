"""Concrete that cracks, with tension stiffening after EN 1992-1-1:2004, 7.4.3.

The standard interpolates between the uncracked and the fully cracked section with ζ = 1 - β (strength / σ)², where σ is
the largest stress of the uncracked one. So the mean tensile force of the concrete is 1 - ζ times the uncracked force.
Each section cracks until that holds. Its forces then never fall with increasing strain, so strain does not localise.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import fixed
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.materials.crack_loops import MIN_RETENTION, Sections, close_cracks, respond
from fecreep.materials.cracked_walls import RelievedStress
from fecreep.materials.inelastic import FibreLayout, InelasticModel
from fecreep.materials.tensile_strength import TensileStrength

FADING = 20.0  # days: the time constant with which β falls from 1 to 0.5. The standard gives none
_MAX_CRACK_STRAIN = 0.02  # the crack strain that counts as failure: any steel has yielded long before


class Cracking(InelasticModel):
    """A `part` is the fibres of one section. It must be told the rest of its section by `set_sections`."""

    counts: ClassVar[tuple[int, int, int]] = 24, 12, 10
    divisions: ClassVar[int] = 16
    inexact_tangent: ClassVar[bool] = True
    failure = "cracked through"

    def __init__(self, layout: FibreLayout, strength: TensileStrength, modulus: float, fading_time: float) -> None:
        super().__init__(layout)
        self._strength = strength
        self._modulus = modulus
        self._fading_time = fading_time
        firsts = np.flatnonzero(np.diff(layout.sections, prepend=-1))
        count = len(firsts)
        fibres = len(layout.areas)
        components = len(layout.elasticity)
        self._firsts = firsts
        self._starts = np.append(firsts, fibres)
        self._section = np.repeat(np.arange(count), np.diff(self._starts))
        self.retention = np.ones((count, 2))  # the fraction of tensile stiffness retained, for each of two cracks
        self.fading = np.zeros((count, 2, 2))
        self.normals = np.zeros((count, 2))
        self.zeta = np.zeros(count)
        self.opening = np.zeros((fibres, components))  # the crack strain
        self._trial_retention = self.retention.copy()
        self._criterion = np.zeros((count, 2, 3))
        self._trial_opening = self.opening.copy()
        levers = layout.levers
        self.points = layout.sections[firsts]  # the section of each part
        self._moments = np.add.reduceat(layout.areas[:, None, None] * levers[:, :, None] * levers[:, None], firsts)
        kinds, distinct = _runs_of_equal(self._moments)
        self._to_plane = inverses(distinct)[kinds]
        size = levers.shape[1] * components
        self._reductions = np.zeros((count, size, size))
        self.uncracked = np.zeros((count, size))  # the plane stress distribution with closed cracks, once cracked
        self.new_cracks = np.zeros((count, 2), bool)  # those that the last commit has opened for the first time
        self._cracked = np.zeros(count, bool)  # in the trial state
        self._closed = np.zeros((fibres, components))
        self._modulus_ratio = np.ones(count)
        self.strengths = np.zeros(count)  # the axial ones
        self.cracking_stresses = np.zeros(count)  # those, or the flexural strengths
        self._offset = np.zeros((count, size))
        self._nominal_moduli = np.full(count, modulus)
        self._with_neighbours = [self]
        self._parts = np.arange(count)[:, None]
        self._spare = np.empty((2, fibres, components))
        self._wall_of = np.full(count, -1) if layout.wall_of is None else layout.wall_of[firsts]
        self._same_part: Mask | None = None  # (parts, neighbours, neighbours): which are walls of one part
        self._to_whole = self._to_plane
        self._relieved = RelievedStress(layout, firsts) if (self._wall_of >= 0).any() else None
        mean = np.bincount(self._section, layout.areas) / np.diff(self._starts)
        self._weights = np.where(layout.areas == 0, 1e-3 * mean[self._section], layout.areas)
        self._compliance: Floats = np.asarray(np.linalg.inv(layout.elasticity), float)
        self.slopes = np.ones(fibres)
        self.self_stresses = np.zeros((0, components))  # of the uncracked fibres, if a temperature is not plane

    def set_neighbours(self, neighbours: list["Cracking"]) -> None:
        """Those are the cracks of the other part groups, which may lie in the same sections."""
        self._with_neighbours = [self, *(other for other in neighbours if np.isin(other.points, self.points).any())]
        columns = []
        offset = 0
        for other in self._with_neighbours:
            parts = np.searchsorted(other.points, self.points).clip(max=len(other.points) - 1)
            columns.append(np.where(other.points[parts] == self.points, offset + parts, -1))
            offset += len(other.points)
        self._parts = np.column_stack(columns)  # of each section, numbered through all these models, or -1
        self._starts = np.append(0, self._joined(lambda each: np.bincount(each._section)).cumsum())
        self._spare = np.empty((2, self._starts[-1], self.opening.shape[1]))
        wall_of = np.append(self._joined(lambda each: each._wall_of), -1)[self._parts]
        if (wall_of >= 0).any():
            walls = (wall_of[:, :, None] == wall_of[:, None]) & (wall_of[:, None] >= 0)
            self._same_part = walls | np.eye(wall_of.shape[1], dtype=bool)
            self._to_whole = inverses(self._sum_over_walls(lambda each: each._moments))

    def _sum_over_walls(self, array_of: Callable[["Cracking"], Floats]) -> Floats:
        assert self._same_part is not None
        return np.einsum("pn,pn...->p...", self._same_part[:, 0], self._joined(array_of)[self._parts])

    def _offsets(self) -> Floats:
        """What is added to the uncracked plane of each part."""
        if not self._relieved:
            return self._offset
        forces = self._sum_over_walls(lambda each: each._relieved_forces())
        own = self._relieved.at_no_strain - np.einsum("pij,pj->pi", self._to_whole, forces)
        return self._offset + own * (self._wall_of >= 0)[:, None]

    def _relieved_forces(self) -> Floats:
        stresses = self._relieved.at_no_strain if self._relieved else np.zeros(self._moments.shape[:2])
        return np.einsum("pij,pj->pi", self._moments, stresses)

    def over_walls(self, array_of: Callable[["Cracking"], np.ndarray]) -> np.ndarray:
        """(parts, neighbours): a value of each that is not negative, and in a wall the greatest in its whole part."""
        joined = self._joined(array_of)
        values = np.append(joined, np.zeros(1, joined.dtype))[self._parts]
        return values if self._same_part is None else (self._same_part * values[:, None]).max(2)

    @property
    def has_neighbours(self) -> bool:
        return len(self._with_neighbours) > 1

    def _joined(self, array_of: Callable[["Cracking"], np.ndarray]) -> np.ndarray:
        """An array of this model, followed by those of its neighbours."""
        return np.concatenate(list(map(array_of, self._with_neighbours))) if self.has_neighbours else array_of(self)

    def uncracked_stiffness(self) -> Floats:
        """Of each part, at the nominal modulus."""
        return np.asarray(np.kron(self._modulus * self._moments, self.layout.elasticity), float)

    def closing_forces(self) -> Floats:
        """The section forces with which each part would close its committed cracks at a constant strain."""
        stresses = self._modulus * self.opening @ self.layout.elasticity
        each = (self.layout.areas[:, None] * self.layout.levers)[:, :, None] * stresses[:, None]
        return np.add.reduceat(each.reshape(len(each), -1), self._firsts)

    def set_sections(self, stiffness: Floats, smeared: Floats, forces: Floats, origins: Floats) -> None:
        """`stiffness` is that of the whole uncracked section of each part. What is `smeared` of it acts elsewhere.

        `origins` are the strains that closing the cracks would have taken back when each was added. `forces` are
        those of the origins of everything in its section.
        """
        bends = np.einsum("kii->ki", self._moments).repeat(len(self.layout.elasticity), axis=1) > 0  # unlike a truss
        both = np.concatenate([stiffness, stiffness - smeared], axis=1) * np.tile(bends, 2)[:, :, None] * bends[:, None]
        self._kinds, both = _runs_of_equal(both)
        whole, own = np.split(both, 2, axis=1)
        self._stiffness = own.copy()
        elasticity = np.kron(np.eye(self._moments.shape[1]), self.layout.elasticity)
        self._to_stress = elasticity @ inverses(whole)
        restrained = np.einsum("pij,pj->pi", self._to_stress[self._kinds], forces)
        self._offset = self._modulus * (origins @ elasticity - restrained)

    def activate(self, active: Mask, time: float) -> None:
        super().activate(active, time)
        if self._relieved:
            self._relieved.activate(active[self._firsts], time)

    def reset(self, fibres: Mask, time: float) -> None:
        sections = fibres[self._firsts]
        initial = 1.0 if self._strength.axial(np.array(np.inf)) else MIN_RETENTION
        self.retention[sections] = self._trial_retention[sections] = initial
        for array in (self.fading, self.zeta, self._criterion):
            array[sections] = 0
        self.opening[fibres] = self._trial_opening[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self._moduli = moduli
        self._active_sections = np.flatnonzero(self.active[self._firsts])
        self.strengths, self.cracking_stresses = self._strength.at(step.end, self.layout, self._firsts)
        self._fading_rate = -float(np.expm1(-step.length / self._fading_time))
        self._ramp_rate = 1 - self._fading_rate * self._fading_time / step.length if step.length else 0.0
        self._fading = self._shared_fading()
        self._cracked = self.retention.min(1) < 1
        self._oriented = self._cracked.copy()
        self._may_crack = self.active[self._firsts] & ~self._cracked
        self._trial_retention[:] = self.retention
        if self._relieved:
            self._relieved.begin(step)

    def _shared_fading(self) -> Floats:
        """Parts that crack together solve one equation, so they need one β: that of the one that has faded most."""
        if not self.has_neighbours:
            return self.fading
        return np.concatenate([self._joined(lambda each: each.fading), np.zeros((1, 2, 2))])[self._parts].max(1)

    def close(self, stress: Floats) -> None:
        """Take the trial stresses, and find which parts crack."""
        moduli = np.where(self.active[self._firsts], self._moduli[self._firsts], self._modulus)
        self._modulus_ratio = moduli / self._modulus
        close_cracks(
            self._starts, moduli, self.layout.elasticity, self.opening, stress, self._closed, self._may_crack,
            self.cracking_stresses, self._cracked, self._oriented, self.normals, fixed(stress.shape[1]),
        )  # fmt: skip
        self._trial_retention[~self._cracked] = 1
        self._criterion[~self._cracked] = 0

    def update(self, stress: Floats, tangent: Floats) -> None:
        """The neighbours must have been given their trial stresses by `close`."""
        self.close(stress)
        cracked = self.over_walls(lambda each: each._cracked)  # a part cracks as a whole, however it dries
        self._cracked[:] = cracked[:, 0]
        cracked &= self._cracked[:, None]
        cracked_parts = np.take_along_axis(self._parts, np.argsort(~cracked, axis=1, kind="stable"), axis=1)
        self._counts = cracked.sum(1)
        closed = self._joined(lambda each: each._closed)
        stresses = stress
        tangents = tangent
        if self.has_neighbours:
            stresses = closed.copy()
            tangents = np.zeros((len(closed), *tangent.shape[1:]))
        respond(
            self._sections(), self._active_sections, cracked_parts, self._counts, self._trial_retention,
            closed, stresses, tangents, self._trial_opening, self._criterion, self.uncracked, self._reductions,
            self._spare,
        )  # fmt: skip
        if self.has_neighbours:
            stress[:] = stresses[: len(stress)]
            tangent[:] = tangents[: len(stress)]
        self._stress = stress

    def _sections(self) -> Sections:
        elasticity = self.layout.elasticity
        return Sections(
            components=fixed(len(elasticity)),
            starts=self._starts,
            levers=self._joined(lambda each: each.layout.levers),
            areas=self._joined(lambda each: each.layout.areas),
            weights=self._joined(lambda each: each._weights),
            closed_slopes=self._joined(lambda each: each.slopes),
            to_plane=self._joined(lambda each: each._to_plane),
            wall_of=self._joined(lambda each: each._wall_of),
            to_whole=self._joined(lambda each: each._to_whole),
            offset=self._joined(lambda each: each._offsets()),
            modulus=self._joined(lambda each: each._nominal_moduli),
            modulus_ratio=self._joined(lambda each: each._modulus_ratio),
            strength=self._joined(lambda each: each.cracking_stresses),
            committed=self._joined(lambda each: each.retention),
            normals=self._joined(lambda each: each.normals),
            self_stresses=self._all_self_stresses(),
            kinds=self._kinds,
            stiffness=self._stiffness,
            to_stress=self._to_stress,
            fading=self._fading,
            elasticity=elasticity,
            compliance=self._compliance,
            poisson=float(elasticity[0, 1] / elasticity[0, 0]) if self.layout.shell else 0.0,
            fading_rate=self._fading_rate,
            ramp_rate=self._ramp_rate,
        )

    def _all_self_stresses(self) -> Floats:
        if not any(len(each.self_stresses) for each in self._with_neighbours):
            return self.self_stresses
        return self._joined(lambda each: each.self_stresses if len(each.self_stresses) else 0 * each.opening)

    def softening(self) -> tuple[Indices, Floats]:
        rows = np.flatnonzero(np.logical_or(*(self._trial_retention < self.retention).T))
        # Each cracked part has found the reduction of the whole section.
        return self._firsts[rows], self._reductions[rows] / np.maximum(self._counts[rows, None, None], 1)

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return tangent / self.slopes[:, None, None]  # excludes crack growth, which is in `softening`

    def error(self) -> Floats | None:
        """The fading lags behind its target, so it matters when in the step that has risen.

        That is least known where the target leaves 0 or reaches 1.
        """
        before = self._fading[..., 1]
        target = np.maximum(self._criterion[..., 2], before)
        deviation = (target - before) ** 2 / np.maximum(np.minimum(target, 1 - before), 1e-300) / 2
        of_beta = 0.5 * deviation.max(1) * self._ramp_rate * (1 - self._ramp_rate)
        tension = np.maximum(self._stress[:, 0], self._stress[:, 1 if self.layout.shell else 0])
        return of_beta[self._section] * np.maximum(tension, 0)

    def trial_fading(self) -> Floats:
        """(parts, 2): how far β has fallen at the end of the step, from 0 where it is 1 to 1 where it is 0.5."""
        faded = self._fading[..., 0]
        before = self._fading[..., 1]
        rise = np.maximum(self._criterion[..., 2] - before, 0)
        return faded + self._fading_rate * (before - faded) + self._ramp_rate * rise

    def trial_cracks(self) -> tuple[Mask, Floats]:
        """The parts that are cracked, and the crack strains of the fibres."""
        return self._cracked, self._trial_opening

    def uncracked_planes(self) -> Floats:
        """(parts, terms, components): the plane stress distribution of each part, were its cracks closed."""
        weighted = self.layout.areas[:, None] * self.layout.levers
        planes = self._to_plane @ np.add.reduceat(weighted[:, :, None] * self._closed[:, None], self._firsts)
        return np.where(self._cracked[:, None, None], self.uncracked.reshape(planes.shape), planes)

    def whole_planes(self) -> Floats:
        """As `uncracked_planes`, but each wall has the plane of its whole part."""
        if not self._relieved:
            return self.uncracked_planes()
        return self._to_whole @ self._sum_over_walls(lambda each: each._moments @ each.uncracked_planes())

    def _crack_strains(self) -> Floats:
        """The largest principal crack strain."""
        if self._trial_opening.shape[1] == 1:
            return self._trial_opening[:, 0]
        xx, yy, xy = self._trial_opening.T
        return (xx + yy + np.sqrt((xx - yy) ** 2 + xy**2)) / 2

    def _trial_zeta(self) -> Floats:
        grown = np.where(self._trial_retention < self.retention, self._criterion[:, :, 1], 0).max(1)
        opened = self._trial_retention[:, 0] == MIN_RETENTION
        if opened.any():
            opened &= np.maximum.reduceat(self._crack_strains(), self._firsts) > 1e-12
        return np.maximum(self.zeta, np.where(opened, 1, grown))

    def utilisation(self) -> Floats:
        return self._crack_strains() / _MAX_CRACK_STRAIN

    def results(self) -> dict[str, Floats]:
        return {"cracking": self._trial_zeta()[self._section], "crack_strain": self._crack_strains()}

    def commit(self) -> None:
        self.zeta = self._trial_zeta()
        self.new_cracks = (self.retention == 1) & (self._trial_retention < 1)
        self.opening = self._trial_opening.copy()
        if self._relieved:
            weighted = self.layout.areas[:, None] * self.layout.levers * self.opening
            self._relieved.commit(np.einsum("pij,pj->pi", self._to_plane, np.add.reduceat(weighted, self._firsts)))
        if self.has_neighbours:
            self.fading[self._cracked] = self._fading[self._cracked]
        self.fading[..., 0] += self._fading_rate * (self.fading[..., 1] - self.fading[..., 0])
        self.fading[..., 0] += self._ramp_rate * (self._criterion[..., 2] - self.fading[..., 1])
        self.fading[..., 1] = self._criterion[..., 2]
        self.retention[:] = self._trial_retention
        self.retention[:, 0] = self._trial_retention[:, 0] = self.retention.min(1)

    def state(self) -> State:
        state: dict[str, Any] = {
            "kept": self.retention,
            "fading": self.fading,
            "normals": self.normals,
            "zeta": self.zeta,
            "opening": self.opening,
        }
        return state | {"relieved": self._relieved.state()} if self._relieved else state

    def restore(self, state: State) -> None:
        copy_into(self.retention, state["kept"])
        copy_into(self.fading, state["fading"])
        copy_into(self.normals, state["normals"])
        copy_into(self.zeta, state["zeta"])
        copy_into(self.opening, state["opening"])
        if self._relieved and "relieved" in state:  # older checkpoints lack it
            self._relieved.restore(state["relieved"])


def cracks_of(inelastic: InelasticModel) -> Cracking | None:
    """The model itself, or the cracks that are in series with it."""
    cracks = inelastic.cracks or inelastic
    return cracks if isinstance(cracks, Cracking) else None


def _runs_of_equal(matrices: Floats) -> tuple[Indices, Floats]:
    """The index of each matrix into the first ones of all runs of equal matrices, and those."""
    is_new = np.append(True, np.diff(matrices, axis=0).any((1, 2)))
    return is_new.cumsum() - 1, matrices[is_new]


def inverses(matrices: Floats) -> Floats:
    """Pseudo-inverses, scaled to be independent of the unit of length. The matrix of a truss is singular."""
    diagonals = np.einsum("kii->ki", matrices)
    scales = np.sqrt(np.where(diagonals > 0, diagonals, 1))
    scales = scales[:, :, None] * scales[:, None]
    return np.linalg.pinv(matrices / scales, 1e-12, hermitian=True) / scales
