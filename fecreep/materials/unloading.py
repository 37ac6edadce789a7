"""A nonlinear material under a small, rapid change of strain."""

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.materials.inelastic import InelasticModel


class Unloading(InelasticModel):
    """Replaces an inelastic model for one instant, and is linear about its committed stresses."""

    def __init__(self, inelastic: InelasticModel, stress: Floats, tangent: Floats, moduli: Floats) -> None:
        super().__init__(inelastic.layout)
        self._results = inelastic.results()
        self._stress = stress.copy()
        self._tangent = inelastic.unloading(stress, tangent, moduli) * inelastic.active[:, None, None]
        moduli = np.where(inelastic.active, moduli, 1)[:, None, None]
        # The change of stress per unit change of the trial stress.
        self._stress_ratio = self._tangent @ np.linalg.inv(inelastic.layout.elasticity) / moduli

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self._trial = stress

    def update(self, stress: Floats, tangent: Floats) -> None:
        stress[:] = self._stress + np.einsum("fij,fj->fi", self._stress_ratio, stress - self._trial)
        tangent[:] = self._tangent

    def results(self) -> dict[str, Floats]:
        return self._results

    def reset(self, fibres: Mask, time: float) -> None:
        raise NotImplementedError

    def commit(self) -> None:
        raise NotImplementedError

    def state(self) -> State:
        raise NotImplementedError

    def restore(self, state: State) -> None:
        raise NotImplementedError
