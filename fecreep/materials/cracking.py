"""Concrete that cracks, with tension stiffening after EN 1992-1-1:2004, 7.4.3.

The standard interpolates between the uncracked and the fully cracked section with ζ = 1 - β (strength / σ)², where σ is
the largest stress of the uncracked one. So the mean tensile force of the concrete is 1 - ζ times the uncracked force.
Each section cracks until that holds. Its forces then never fall with increasing strain, so strain does not localise.
"""

from typing import ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.law import OfAge
from fecreep.materials.crack_loops import MIN_RETENTION, Sections, respond
from fecreep.materials.inelastic import FibreLayout, InelasticModel

FADING = 20.0  # days: the time constant with which β falls from 1 to 0.5. The standard gives none
_MAX_CRACK_STRAIN = 0.02  # the crack strain that counts as failure: any steel has yielded long before
_BAR_STIFFNESS_RATIO = 0.1  # the stiffness of the bars over that of the surrounding concrete


class Cracking(InelasticModel):
    counts: ClassVar[tuple[int, int, int]] = 24, 12, 10
    divisions: ClassVar[int] = 16
    inexact_tangent: ClassVar[bool] = True
    failure = "cracked through"

    def __init__(self, layout: FibreLayout, strength: OfAge, modulus: float, fading_time: float) -> None:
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
        self._matrices = _matrices(layout, self._starts, modulus)
        self._reductions = np.zeros((count, *self._matrices[1].shape[1:]))
        mean = np.bincount(self._section, layout.areas) / np.diff(self._starts)
        self._weights = np.where(layout.areas == 0, 1e-3 * mean[self._section], layout.areas)
        self._compliance = np.linalg.inv(layout.elasticity)
        self.slopes = np.ones(fibres)

    def reset(self, fibres: Mask, time: float) -> None:
        sections = fibres[self._firsts]
        initial = 1.0 if self._strength(np.array(np.inf)) else MIN_RETENTION
        self.retention[sections] = self._trial_retention[sections] = initial
        for array in (self.fading, self.zeta, self._criterion):
            array[sections] = 0
        self.opening[fibres] = self._trial_opening[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self._moduli = moduli
        self._active_sections = np.flatnonzero(self.active[self._firsts])
        ages, age_index = np.unique(np.maximum(step.end - self.layout.casts[self._firsts], 0), return_inverse=True)
        self._strengths = self._strength(ages)[age_index]
        self._fading_rate = -float(np.expm1(-step.length / self._fading_time))
        self._oriented = (self.retention.min(1) < 1) | (len(self._compliance) == 1)
        self._trial_retention[:] = self.retention

    def update(self, stress: Floats, tangent: Floats) -> None:
        layout = self.layout
        moduli = np.where(self.active, self._moduli, self._modulus)[:, None]
        closed = stress + moduli * (self.opening @ layout.elasticity)
        self._modulus_ratio = moduli[self._firsts, 0] / self._modulus
        sections = Sections(
            self._starts, layout.levers, layout.areas, self._weights, *self._matrices, layout.elasticity,
            self.slopes, self._modulus_ratio, self._strengths, self.fading, self.normals,
            float(layout.elasticity[0, 1] / layout.elasticity[0, 0]) if layout.shell else 0.0, self._fading_rate,
        )  # fmt: skip
        state = self._active_sections, self.retention, self._trial_retention, self._oriented
        self._reductions[:] = 0
        respond(sections, *state, closed, stress, tangent, self._criterion, self._reductions)
        self._trial_opening = (closed - stress) @ self._compliance / moduli
        tangent *= (moduli[:, 0] * self.slopes)[:, None, None]

    def softening(self) -> tuple[Indices, Floats]:
        rows = np.flatnonzero((self._trial_retention < self.retention).any(1))
        return self._firsts[rows], self._reductions[rows] * (self._modulus * self._modulus_ratio[rows, None, None])

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return tangent / self.slopes[:, None, None]  # excludes crack growth, which is in `softening`

    def _crack_strains(self) -> Floats:
        """The largest principal crack strain."""
        if self._trial_opening.shape[1] == 1:
            return self._trial_opening[:, 0]
        xx, yy, xy = self._trial_opening.T
        return (xx + yy + np.hypot(xx - yy, xy)) / 2

    def _trial_zeta(self) -> Floats:
        grown = np.where(self._trial_retention < self.retention, self._criterion[:, :, 1], 0).max(1)
        widest = np.maximum.reduceat(self._crack_strains(), self._firsts)
        opened = (self._trial_retention[:, 0] == MIN_RETENTION) & (widest > 1e-12)
        return np.maximum(self.zeta, np.where(opened, 1, grown))

    def utilisation(self) -> Floats:
        return self._crack_strains() / _MAX_CRACK_STRAIN

    def results(self) -> dict[str, Floats]:
        return {"cracking": self._trial_zeta()[self._section], "crack_strain": self._crack_strains()}

    def commit(self) -> None:
        self.zeta = self._trial_zeta()
        self.opening = self._trial_opening.copy()
        self.fading[..., 1] = self._criterion[..., 2]
        self.fading[..., 0] += self._fading_rate * (self.fading[..., 1] - self.fading[..., 0])
        self.retention[:] = self._trial_retention
        self.retention[:, 0] = self._trial_retention[:, 0] = self.retention.min(1)

    def state(self) -> State:
        return {
            "kept": self.retention,
            "fading": self.fading,
            "normals": self.normals,
            "zeta": self.zeta,
            "opening": self.opening,
        }

    def restore(self, state: State) -> None:
        copy_into(self.retention, state["kept"])
        copy_into(self.fading, state["fading"])
        copy_into(self.normals, state["normals"])
        copy_into(self.zeta, state["zeta"])
        copy_into(self.opening, state["opening"])


def _matrices(layout: FibreLayout, starts: Indices, modulus: float) -> tuple[Indices, Floats, Floats, Floats]:
    """`kinds`, `to_plane`, `to_plane_with_bars` and `bars` of `Sections`.

    The sections of a part group differ only by their ducts.
    """
    levers = layout.levers
    elasticity = layout.elasticity
    firsts = starts[:-1]
    moments = np.add.reduceat(layout.areas[:, None, None] * levers[:, :, None] * levers[:, None], firsts)
    part_groups = layout.part_groups[firsts]
    is_new = np.append(True, (np.diff(part_groups) != 0) | np.diff(moments, axis=0).any((1, 2)))
    to_plane = []
    to_plane_with_bars = []
    bars = []
    for part_group, moment in zip(part_groups[is_new], moments[is_new], strict=True):
        across, z, areas, moduli = layout.steel[part_group].T
        arms = np.column_stack([np.ones_like(z), -z, -across])[:, : len(moment)] * (moment.diagonal() > 0)
        if layout.shell:
            c = np.cos(across)
            s = np.sin(across)
            arms = (arms[:, :, None] * np.column_stack([c * c, s * s, c * s])[:, None]).reshape(-1, 6)
        bars.append(arms.T * (areas * moduli / modulus) @ arms)
        to_plane.append(np.kron(_inverse(moment), np.eye(len(elasticity))))
        to_plane_with_bars.append(
            np.kron(np.eye(len(moment)), elasticity) @ _inverse(np.kron(moment, elasticity) + bars[-1])
        )
    return is_new.cumsum() - 1, np.array(to_plane), np.array(to_plane_with_bars), np.array(bars)


def _inverse(matrix: Floats) -> Floats:
    """A pseudo-inverse, scaled to be independent of the unit of length. The matrix of a truss is singular."""
    scales = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
    return np.linalg.pinv(matrix / np.outer(scales, scales), 1e-12, hermitian=True) / np.outer(scales, scales)


class Displaced(InelasticModel):
    """The small volume of concrete that the bars of a shell displace. Each fibre cracks like a reinforced tie:

    σ (σ + ρ · E · opening) = strength², which is the interpolation with β = 1 for bars of the stiffness ratio ρ.
    """

    def __init__(self, layout: FibreLayout, strength: OfAge, modulus: float) -> None:
        super().__init__(layout)
        self._strength = strength
        self._modulus = modulus
        self.crack_compliance = np.zeros(len(layout.areas))  # E · opening / σ
        self.opening = np.zeros(len(layout.areas))  # the crack strain

    def reset(self, fibres: Mask, time: float) -> None:
        self.crack_compliance[fibres] = self.opening[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        ages, age_index = np.unique(np.maximum(step.end - self.layout.casts, 0), return_inverse=True)
        self._moduli = moduli
        self._strengths = self._strength(ages)[age_index]

    def update(self, stress: Floats, tangent: Floats) -> None:
        moduli = np.where(self.active, self._moduli, self._modulus)
        closed = stress[:, 0] + moduli * self.opening
        modulus_ratio = moduli / self._modulus
        slope = np.where(closed > 0, 1 / (1 + self.crack_compliance * modulus_ratio), 1)
        bar_ratio = np.minimum(_BAR_STIFFNESS_RATIO / modulus_ratio, 0.9)
        tension = np.maximum(closed, self._strengths) + 1e-100
        root = np.sqrt((bar_ratio * tension) ** 2 + 4 * (1 - bar_ratio) * self._strengths**2)
        limit = 2 * self._strengths**2 / (bar_ratio * tension + root)
        grows = slope * closed > limit
        stress[:, 0] = np.where(grows, limit, slope * closed)
        tangent[:, 0, 0] = moduli * np.where(grows, -bar_ratio * limit / root, slope)
        self._trial_opening = (closed - stress[:, 0]) / moduli
        grown_compliance = self._modulus * self._trial_opening / np.maximum(limit, 1e-12 * tension)
        self._trial_crack_compliance = np.where(grows, grown_compliance, self.crack_compliance)

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return (moduli / (1 + (stress[:, 0] > 0) * self.crack_compliance * moduli / self._modulus))[:, None, None]

    def commit(self) -> None:
        self.crack_compliance = self._trial_crack_compliance
        self.opening = self._trial_opening

    def state(self) -> State:
        return {"looseness": self.crack_compliance, "opening": self.opening}

    def restore(self, state: State) -> None:
        copy_into(self.crack_compliance, state["looseness"])
        copy_into(self.opening, state["opening"])
