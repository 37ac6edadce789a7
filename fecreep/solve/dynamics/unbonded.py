"""The stiffness of unbonded tendons, which is in no element: each couples all the places that it crosses."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, vstack

from fecreep.core.arrays import Floats, Mask
from fecreep.structure.structure import Structure

_PERTURBATION = 1e-5  # of a tendon's stress, for finite differences


class UnbondedTendons:
    """A unit stress in each gives the nodal forces P. A movement u gives them the stresses `_rates` · P · u."""

    def __init__(self, structure: Structure, rollback: Callable[[], None]) -> None:
        self._tendons = [(tendons, *one) for tendons in structure.tendons for one in tendons.unbonded()]
        if not self._tendons:
            return

        def gather(values: list[Floats]) -> Floats:
            """The value of each unbonded tendon, from those of all points."""
            return np.array([values[structure.tendons.index(some)][rows.start] for some, rows, _ in self._tendons])

        def trial(stresses: Floats) -> tuple[Floats, Floats]:
            """The residuals of the nodal forces and of the tendons' stresses."""
            self._impose(stresses)
            rollback()
            forces = structure.residual(structure.start).ravel()
            return forces, gather([tendons.guess_residual() * tendons.anchored for tendons in structure.tendons])

        sizes = _PERTURBATION * gather([tendons.anchored for tendons in structure.tendons])
        forces_at_rest, stresses_at_rest = trial(0 * sizes)
        unit_forces = []
        unit_stresses = []
        for size, perturbation in zip(sizes, np.diag(sizes), strict=True):
            forces, stresses = trial(perturbation)
            unit_forces.append(csr_array((forces_at_rest - forces)[None] / size))
            unit_stresses.append((stresses_at_rest - stresses) / size)
        trial(0 * sizes)
        # By Betti's theorem a tendon is stretched by a movement as its own force pulls against it.
        self._unit_forces = vstack(unit_forces, format="csr")
        self._rates = np.linalg.solve(np.array(unit_stresses).T, np.diag([rate for *_, rate in self._tendons]))

    def dof_coupling(self) -> Mask:
        """(6, 6): which components of displacement they couple."""
        loaded = np.isin(np.arange(6), self._unit_forces.indices % 6 if self._tendons else [])
        return np.outer(loaded, loaded)

    def _impose(self, stresses: Floats) -> None:
        for (tendons, rows, _), stress in zip(self._tendons, stresses, strict=True):
            tendons.guess[rows] = stress  # nothing relaxes in an instant

    def stretch(self, displacements: Floats) -> bool:
        """Give them the stresses that go with a movement. Tells whether there are any."""
        if self._tendons:
            self._impose(self._rates @ (self._unit_forces @ displacements.ravel()))
        return bool(self._tendons)

    def stiffened(self, flexibility: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """The flexibility with the tendons, from that without them, by Woodbury's identity."""
        if not self._tendons:
            return flexibility

        def elongations(loads: Floats) -> Floats:
            return self._unit_forces @ flexibility(loads).ravel()

        def forces(stresses: Floats) -> Floats:
            return (stresses @ self._unit_forces).reshape(-1, 6)

        units = np.eye(len(self._tendons))
        mutual = np.array([elongations(forces(unit)) for unit in units])
        stresses = np.linalg.solve(units + self._rates @ mutual, self._rates)
        return lambda loads: flexibility(loads - forces(stresses @ elongations(loads)))
