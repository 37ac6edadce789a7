"""Elastic-plastic fibres, along a line or in plane stress, with von Mises' criterion and linear kinematic hardening.

A step returns to the yield surface by a backward difference (Simo and Taylor 1986). Along the axes of `_AXES` the
elasticity c and the matrix m of the criterion are both diagonal. With ξ, the stress less the back stress H εp / m,

    Σ m ξ² = fy²        Δεp = λ m ξ        ξ = ξ_trial / (1 + λ (c m + H))
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import NoConvergence
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.materials.cracking import Cracking
from fecreep.materials.inelastic import FibreLayout, InelasticModel

LEAST_HARDENING = 1e-6  # of E. It leaves a section that has yielded throughout with one answer
_AXES = np.array([[1, 1, 0], [1, -1, 0], [0, 0, np.sqrt(2)]]) / np.sqrt(2)  # its own inverse
_MISES = np.array([0.5, 1.5, 3])
_ROUNDING = 1e-10
# Weights of the three signs of error in a step. Most of such an error is forgotten as the fibre flows on.
_SLOWED = 0.01
_TURNED = 0.1
_UNFORESEEN = 1e-3


class Yielding(InelasticModel):
    """`plastic` holds the plastic strains along the axes, and `flowed` the length of their path."""

    flows_in_shear = True

    def __init__(self, layout: FibreLayout, strength: float, hardening: float, modulus: float) -> None:
        super().__init__(layout)
        fibres = len(layout.areas)
        plane = len(layout.elasticity) == 3
        self.strength = strength
        self.yield_strain = strength / modulus
        self.hardens = hardening > 0
        self._hardening = max(hardening, LEAST_HARDENING * modulus)
        self._axes: Floats = _AXES if plane else np.eye(1)
        self._mises: Floats = _MISES if plane else np.ones(1)
        self._elasticity = np.diag(self._axes @ layout.elasticity @ self._axes)
        self.plastic, self.rate, self._change = np.zeros((3, fibres, len(self._axes)))  # `rate` of the last step
        self.flowed = np.zeros(fibres)

    def reset(self, fibres: Mask, time: float) -> None:
        self.plastic[fibres] = self.rate[fibres] = self._change[fibres] = self.flowed[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self._step, self._moduli, self._started = step, moduli, self._relative(stress)
        self._change[:] = 0

    def _relative(self, stress: Floats) -> Floats:
        return stress.dot(self._axes) - self.plastic * (self._hardening / self._mises)

    def _beyond(self, relative: Floats) -> Mask:
        return ((relative**2).dot(self._mises) > (1 + _ROUNDING) * self.strength**2) & self.active

    def update(self, stress: Floats, tangent: Floats) -> None:
        np.multiply(self._moduli[:, None, None], self.layout.elasticity, out=tangent)
        relative = self._relative(stress)
        self._change[:] = 0
        if len(own := np.flatnonzero(self._beyond(relative))):
            self._return(own, relative[own], stress, tangent)

    def _return(self, own: Indices, trial: Floats, stress: Floats, tangent: Floats) -> None:
        m = self._mises
        c = self._moduli[own, None] * self._elasticity
        k = c * m + self._hardening
        flow = np.zeros((len(own), 1))
        for _ in range(50):  # 1 / |ξ| is concave in λ and nearly straight, so Newton's method rises to the root
            kept = 1 / (1 + flow * k)
            relative = trial * kept
            squares = relative**2
            size = squares.dot(m)
            slope = (squares * k * kept).dot(m)
            excess = np.sqrt(size) / self.strength - 1
            if np.abs(excess).max() < 1e-13:
                break
            flow += (excess * size / slope)[:, None]
        else:
            raise NoConvergence("in the return to the yield stress")
        self._change[own] = change = flow * m * relative
        stress[own] = (relative + (self.plastic[own] + change) * (self._hardening / m)).dot(self._axes)
        if len(m) == 1:  # as below, without cancellation
            tangent[own, 0] = c * self._hardening / k
            return
        normal = (c * m * relative * kept / np.sqrt(slope)[:, None]) @ self._axes
        dyads = (self._axes[:, :, None] * self._axes[:, None]).reshape(3, 9)
        secant = (c * (1 + flow * self._hardening) * kept) @ dyads
        tangent[own] = secant.reshape(-1, 3, 3) - normal[:, :, None] * normal[:, None]

    def _size(self, strains: Floats) -> Floats:
        """The equivalent strain, on which the von Mises stress does the same work."""
        return np.sqrt((strains**2).dot(1 / self._mises))

    def plastic_strain(self) -> Floats:
        """All that each fibre has flowed, on trial."""
        return self.flowed + self._size(self._change)

    def error(self) -> Floats | None:
        """A step is exact while each fibre flows one way. It misses a turn of the flow, and a reversal within it.

        A reversal shows in a flow that slows down. One may also hide in a step that brings much unforeseen flow.
        """
        if not self._step.length or not (self.rate.any() or self._change.any()):
            return None
        expected = self.rate * (self._step.length if self._step.before else 0)
        before = self._size(expected) + 1e-100
        now = self._size(self._change)
        missed = _SLOWED * before * np.maximum(1 - now / before, 0) ** 4
        if len(self._axes) > 1:
            normals = self._started * self._mises
            missed += _TURNED * self._size(self._change - normals * (now / (self._size(normals) + 1e-100))[:, None])
        surprise = self._size(self._change - expected) / (self.yield_strain + self.flowed)
        return self._moduli * missed / (1 + now / self.yield_strain) + _UNFORESEEN * self.strength * surprise**2

    def admissible(self, stress: Floats) -> Floats:
        if self.hardens:
            return stress
        size = np.sqrt((stress @ self._axes) ** 2 @ self._mises)
        return stress / np.maximum(size / self.strength, 1)[..., None]

    def results(self) -> dict[str, Floats]:
        return {"plastic_strain": self.plastic_strain()}

    def commit(self) -> None:
        self.flowed = self.plastic_strain()
        self.plastic += self._change
        self.rate[:] = self._change / self._step.length if self._step.length else 0
        self._change[:] = 0

    def state(self) -> State:
        return {"plastic": self.plastic, "rate": self.rate, "flowed": self.flowed}

    def restore(self, state: State) -> None:
        copy_into(self.plastic, state["plastic"])
        copy_into(self.rate, state["rate"])
        copy_into(self.flowed, state["flowed"])


class Crushing(Yielding):
    """Fibres along a line that crack in tension, and yield in compression only."""

    counts = Cracking.counts
    inexact_tangent = True
    failure = Cracking.failure
    flows_in_shear = False

    def __init__(self, cracks: Cracking, strength: float, hardening: float, modulus: float) -> None:
        super().__init__(cracks.layout, strength, hardening, modulus)
        self.cracks = cracks

    def activate(self, active: Mask, time: float) -> None:
        super().activate(active, time)
        self.cracks.activate(active, time)

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        super().begin(step, stress, moduli)
        self.cracks.begin(step, stress, moduli)

    def _beyond(self, relative: Floats) -> Mask:
        return super()._beyond(np.minimum(relative, 0))

    def update(self, stress: Floats, tangent: Floats) -> None:
        opened = self._moduli[:, None] * self.cracks.opening
        stress += opened
        super().update(stress, tangent)
        stress -= opened
        np.divide(tangent[:, 0, 0], self._moduli, out=self.cracks.slopes, where=self.active)
        self.cracks.update(stress, tangent)

    def softening(self) -> tuple[Indices, Floats]:
        return self.cracks.softening()

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        return self.cracks.unloading(stress, tangent, moduli)

    def utilisation(self) -> Floats:
        return self.cracks.utilisation()

    def results(self) -> dict[str, Floats]:
        return super().results() | self.cracks.results()

    def commit(self) -> None:
        super().commit()
        self.cracks.commit()

    def state(self) -> State:
        return {**super().state(), "cracks": self.cracks.state()}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.cracks.restore(state["cracks"])
