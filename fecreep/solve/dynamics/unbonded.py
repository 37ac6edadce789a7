"""The stiffness of unbonded tendons, which is in no element: each ties all the places that it crosses."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array, vstack

from fecreep.core.arrays import Floats, Mask
from fecreep.structure.structure import Structure

_NUDGE = 1e-5  # of a tendon's stress


class Unbonded:
    """A unit stress in each resists with the nodal forces `pulls`. A movement u gives them `rates` · `pulls` · u."""

    def __init__(self, structure: Structure, rewind: Callable[[], None]) -> None:
        self._loose = [(tendons, *one) for tendons in structure.tendons for one in tendons.unbonded()]
        if not self._loose:
            return

        def gather(values: list[Floats]) -> Floats:
            """The value of each of ours, from those of all points."""
            return np.array([values[structure.tendons.index(some)][rows.start] for some, rows, _ in self._loose])

        def trial(stresses: Floats) -> tuple[Floats, Floats]:
            self._impose(stresses)
            rewind()
            forces = structure.unbalanced(structure.start).ravel()
            return forces, gather([tendons.disagreement() * tendons.anchored for tendons in structure.tendons])

        sizes = _NUDGE * gather([tendons.anchored for tendons in structure.tendons])
        still = trial(0 * sizes)
        pulls = []
        lacks = []
        for size, stresses in zip(sizes, np.diag(sizes), strict=True):
            forces, lack = trial(stresses)
            pulls.append(csr_array((still[0] - forces)[None] / size))
            lacks.append((still[1] - lack) / size)
        trial(0 * sizes)
        # By Betti's theorem a tendon is stretched by a movement as its own force pulls against it.
        self._pulls = vstack(pulls, format="csr")
        self._rates = np.linalg.solve(np.array(lacks).T, np.diag([rate for *_, rate in self._loose]))

    def dof_coupling(self) -> Mask:
        """(6, 6): which kinds of freedom they tie together."""
        pulled = np.isin(np.arange(6), self._pulls.indices % 6 if self._loose else [])
        return np.outer(pulled, pulled)

    def _impose(self, stresses: Floats) -> None:
        for (tendons, rows, _), stress in zip(self._loose, stresses, strict=True):
            tendons.guess[rows] = stress  # nothing relaxes in an instant

    def stretch(self, displacements: Floats) -> bool:
        """Give them the stresses that go with a movement. Tells whether there are any."""
        if self._loose:
            self._impose(self._rates @ (self._pulls @ displacements.ravel()))
        return bool(self._loose)

    def stiffened(self, flexibility: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
        """The flexibility with the tendons, from that without them, by Woodbury's identity."""
        if not self._loose:
            return flexibility

        def stretches(loads: Floats) -> Floats:
            return self._pulls @ flexibility(loads).ravel()

        def forces(stresses: Floats) -> Floats:
            return (stresses @ self._pulls).reshape(-1, 6)

        units = np.eye(len(self._loose))
        mutual = np.array([stretches(forces(unit)) for unit in units])
        answers = np.linalg.solve(units + self._rates @ mutual, self._rates)
        return lambda loads: flexibility(loads - forces(answers @ stretches(loads)))
