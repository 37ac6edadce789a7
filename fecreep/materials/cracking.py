"""Concrete that cracks, with tension stiffening after EN 1992-1-1:2004, 7.4.3.

The code interpolates between the uncracked and the fully cracked section with ζ = 1 - β (strength / σ)², where σ is the
largest stress of the uncracked one. So the mean tensile force of the concrete is the share 1 - ζ of its uncracked one.
Each section cracks until that holds. Its forces then never fall as it is strained, and nothing localises.
"""

from typing import ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.law import OfAge
from fecreep.materials.crack_loops import LEAST, Sections, respond
from fecreep.materials.inelastic import FibreLayout, InelasticModel

FADING = 20.0  # days: the time constant with which β falls from 1 to 0.5. The code names none
_WIDEST = 0.02  # the strain of cracks at which nothing holds them: any steel has yielded long before
_BARS_SHARE = 0.1  # of the stiffness of the concrete around them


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
        (fibres, components) = (len(layout.areas), len(layout.elasticity))
        self._firsts = firsts
        self._starts = np.append(firsts, fibres)
        self._section = np.repeat(np.arange(count), np.diff(self._starts))
        self.kept = np.ones((count, 2))  # the share of its stiffness in tension, for each of the two cracks
        self.fading = np.zeros((count, 2, 2))
        self.normals = np.zeros((count, 2))
        # the strain of the cracks
        self.zeta = np.zeros(count)
        self.opening = np.zeros((fibres, components))
        self._kept = self.kept.copy()
        self._found = np.zeros((count, 2, 3))
        self._opening = self.opening.copy()
        self._matrices = _matrices(layout, self._starts, modulus)
        self._losses = np.zeros((count, *self._matrices[1].shape[1:]))
        mean = np.bincount(self._section, layout.areas) / np.diff(self._starts)
        self._weights = np.where(layout.areas == 0, 1e-3 * mean[self._section], layout.areas)
        self._compliance = np.linalg.inv(layout.elasticity)
        self.slopes = np.ones(fibres)

    def reset(self, fibres: Mask, time: float) -> None:
        sections = fibres[self._firsts]
        self.kept[sections] = self._kept[sections] = 1.0 if self._strength(np.array(np.inf)) else LEAST
        for array in (self.fading, self.zeta, self._found):
            array[sections] = 0
        self.opening[fibres] = self._opening[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self._moduli = moduli
        self._active_sections = np.flatnonzero(self.active[self._firsts])
        ages, which = np.unique(np.maximum(step.end - self.layout.casts[self._firsts], 0), return_inverse=True)
        self._strengths = self._strength(ages)[which]
        self._pace = -float(np.expm1(-step.length / self._fading_time))
        self._aimed = (self.kept.min(1) < 1) | (len(self._compliance) == 1)
        self._kept[:] = self.kept

    def update(self, stress: Floats, tangent: Floats) -> None:
        layout = self.layout
        moduli = np.where(self.active, self._moduli, self._modulus)[:, None]
        closed = stress + moduli * (self.opening @ layout.elasticity)
        self._softness = moduli[self._firsts, 0] / self._modulus
        cut = Sections(
            self._starts, layout.levers, layout.areas, self._weights, *self._matrices, layout.elasticity,
            self.slopes, self._softness, self._strengths, self.fading, self.normals,
            float(layout.elasticity[0, 1] / layout.elasticity[0, 0]) if layout.shell else 0.0, self._pace,
        )  # fmt: skip
        state = self._active_sections, self.kept, self._kept, self._aimed
        self._losses[:] = 0
        respond(cut, *state, closed, stress, tangent, self._found, self._losses)
        self._opening = (closed - stress) @ self._compliance / moduli
        tangent *= (moduli[:, 0] * self.slopes)[:, None, None]

    def softening(self) -> tuple[Indices, Floats]:
        rows = np.flatnonzero((self._kept < self.kept).any(1))
        return self._firsts[rows], self._losses[rows] * (self._modulus * self._softness[rows, None, None])

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return tangent / self.slopes[:, None, None]  # the growth of cracks is not in it, but in `softening`

    def _widths(self) -> Floats:
        """The largest principal strain of the cracks."""
        if self._opening.shape[1] == 1:
            return self._opening[:, 0]
        xx, yy, xy = self._opening.T
        return (xx + yy + np.hypot(xx - yy, xy)) / 2

    def _zeta(self) -> Floats:
        grown = np.where(self._kept < self.kept, self._found[:, :, 1], 0).max(1)
        opened = (self._kept[:, 0] == LEAST) & (np.maximum.reduceat(self._widths(), self._firsts) > 1e-12)
        return np.maximum(self.zeta, np.where(opened, 1, grown))

    def utilisation(self) -> Floats:
        return self._widths() / _WIDEST

    def results(self) -> dict[str, Floats]:
        return {"cracking": self._zeta()[self._section], "crack_strain": self._widths()}

    def commit(self) -> None:
        self.zeta = self._zeta()
        self.opening = self._opening.copy()
        self.fading[..., 1] = self._found[..., 2]
        self.fading[..., 0] += self._pace * (self.fading[..., 1] - self.fading[..., 0])
        self.kept[:] = self._kept
        self.kept[:, 0] = self._kept[:, 0] = self.kept.min(1)

    def state(self) -> State:
        return {
            "kept": self.kept,
            "fading": self.fading,
            "normals": self.normals,
            "zeta": self.zeta,
            "opening": self.opening,
        }

    def restore(self, state: State) -> None:
        copy_into(self.kept, state["kept"])
        copy_into(self.fading, state["fading"])
        copy_into(self.normals, state["normals"])
        copy_into(self.zeta, state["zeta"])
        copy_into(self.opening, state["opening"])


def _matrices(layout: FibreLayout, starts: Indices, modulus: float) -> tuple[Indices, Floats, Floats, Floats]:
    """`kinds`, `fitting`, `closing` and `bars` of `Sections`. Only ducts make the sections of a lot differ."""
    levers = layout.levers
    elasticity = layout.elasticity
    firsts = starts[:-1]
    moments = np.add.reduceat(layout.areas[:, None, None] * levers[:, :, None] * levers[:, None], firsts)
    part_groups = layout.part_groups[firsts]
    new = np.append(True, (np.diff(part_groups) != 0) | np.diff(moments, axis=0).any((1, 2)))
    fitting = []
    closing = []
    bars = []
    for part_group, own in zip(part_groups[new], moments[new], strict=True):
        across, z, areas, moduli = layout.steel[part_group].T
        arms = np.column_stack([np.ones_like(z), -z, -across])[:, : len(own)] * (own.diagonal() > 0)
        if layout.shell:
            c = np.cos(across)
            s = np.sin(across)
            arms = (arms[:, :, None] * np.column_stack([c * c, s * s, c * s])[:, None]).reshape(-1, 6)
        bars.append(arms.T * (areas * moduli / modulus) @ arms)
        fitting.append(np.kron(_inverse(own), np.eye(len(elasticity))))
        closing.append(np.kron(np.eye(len(own)), elasticity) @ _inverse(np.kron(own, elasticity) + bars[-1]))
    return new.cumsum() - 1, np.array(fitting), np.array(closing), np.array(bars)


def _inverse(matrix: Floats) -> Floats:
    """Whatever the unit of length, and also for a truss, which does not bend."""
    sizes = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), 1))
    return np.linalg.pinv(matrix / np.outer(sizes, sizes), 1e-12, hermitian=True) / np.outer(sizes, sizes)


class Displaced(InelasticModel):
    """The little concrete whose room the bars of a shell take. Each fibre cracks as a reinforced tie would:

    σ (σ + share · E · opening) = strength², which is the interpolation with β = 1 for bars of that share.
    """

    def __init__(self, layout: FibreLayout, strength: OfAge, modulus: float) -> None:
        super().__init__(layout)
        self._strength = strength
        self._modulus = modulus
        self.looseness, self.opening = np.zeros((2, len(layout.areas)))  # E · opening / σ, and the strain of the crack

    def reset(self, fibres: Mask, time: float) -> None:
        self.looseness[fibres] = self.opening[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        ages, which = np.unique(np.maximum(step.end - self.layout.casts, 0), return_inverse=True)
        self._moduli, self._strengths = moduli, self._strength(ages)[which]

    def update(self, stress: Floats, tangent: Floats) -> None:
        moduli = np.where(self.active, self._moduli, self._modulus)
        closed = stress[:, 0] + moduli * self.opening
        softness = moduli / self._modulus
        slope = np.where(closed > 0, 1 / (1 + self.looseness * softness), 1)
        share = np.minimum(_BARS_SHARE / softness, 0.9)
        pulled = np.maximum(closed, self._strengths) + 1e-100
        root = np.sqrt((share * pulled) ** 2 + 4 * (1 - share) * self._strengths**2)
        limit = 2 * self._strengths**2 / (share * pulled + root)
        grows = slope * closed > limit
        stress[:, 0] = np.where(grows, limit, slope * closed)
        tangent[:, 0, 0] = moduli * np.where(grows, -share * limit / root, slope)
        self._opening = (closed - stress[:, 0]) / moduli
        looser = self._modulus * self._opening / np.maximum(limit, 1e-12 * pulled)
        self._looseness = np.where(grows, looser, self.looseness)

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return (moduli / (1 + (stress[:, 0] > 0) * self.looseness * moduli / self._modulus))[:, None, None]

    def commit(self) -> None:
        self.looseness = self._looseness
        self.opening = self._opening

    def state(self) -> State:
        return {"looseness": self.looseness, "opening": self.opening}

    def restore(self, state: State) -> None:
        copy_into(self.looseness, state["looseness"])
        copy_into(self.opening, state["opening"])
