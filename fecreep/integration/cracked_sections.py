"""Tells the parts that crack what else is in their sections.

Cracking is measured against the uncracked section under the same forces. So it needs the stiffness of all active parts
and bonded tendons, whatever their shape, and the cracks of the other concrete parts.

A part that is added beside open cracks is free of stress there. So its `origin` is kept: the strain that closing the
cracks would then have taken back.
"""

from collections.abc import Iterator

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.state import State, copy_into
from fecreep.integration.batch import MaterialBatch
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.materials.cracking import Cracking, cracks_of, inverses


class CrackedSections:
    def __init__(self, batches: list[MaterialBatch], moduli: dict[str, float], count: int) -> None:
        """`moduli` are the nominal ones of the materials, and `count` is that of the sections."""
        self.cracks: list[tuple[FibreBatch, Fibres, Cracking]] = [
            (batch, fibres, cracks)
            for batch in batches
            if isinstance(batch, FibreBatch)
            for fibres in batch.fibres
            if (cracks := cracks_of(fibres.inelastic))
        ]
        cracking = {batch for batch, _, _ in self.cracks}
        self.other_batches = [batch for batch in batches if batch not in cracking]
        self._moduli = moduli
        self._count = count
        self._size = self.cracks[0][0].size if self.cracks else 0  # of the strains that cause normal stresses
        self._batches = batches if self.cracks else []
        self._origins = {batch: np.zeros((len(batch.points), self._size)) for batch in self._batches}
        self._active = {batch: np.zeros(len(batch.points), bool) for batch in self._batches}
        self.bonded: dict[
            str, Floats
        ] = {}  # (sections, size, size): the stiffness of tendons, and of a shell's girders
        self._bonded_forces = np.zeros((count, self._size))  # of their origins
        for _, _, cracks in self.cracks:
            cracks.set_neighbours([other for _, _, other in self.cracks if other is not cracks])
        self._update()

    def __bool__(self) -> bool:
        return bool(self.cracks)

    def restage(self) -> None:
        """Once the batches have been activated."""
        added = {batch: batch.active & ~self._active[batch] for batch in self._batches}
        self._active = {batch: batch.active & self._active[batch] for batch in self._batches}
        closing = self._closing_strains()
        for batch, rows in added.items():
            self._origins[batch][rows] = closing[batch.points[rows]]
            self._active[batch] |= rows
        self._update()

    def bond(self, source: str, stiffness: Floats) -> None:
        """Set the stiffness of something that is no part of the sections, but moves with them."""
        if source in self.bonded:
            if np.array_equal(stiffness, self.bonded[source]):
                return
            self._bonded_forces += np.einsum("pij,pj->pi", stiffness - self.bonded[source], self._closing_strains())
        self.bonded[source] = stiffness
        self._update()

    def _parts(self) -> Iterator[tuple[Indices, Floats, Floats]]:
        """For each batch: the sections of its active rows, their uncracked stiffness, and their origins."""
        for batch in self.other_batches:
            rows = self._active[batch]
            matrices = batch.matrices[batch.kinds[rows], : self._size, : self._size]
            yield batch.points[rows], self._moduli[batch.material] * matrices, self._origins[batch][rows]
        for batch, _, cracks in self.cracks:
            rows = self._active[batch]
            yield batch.points[rows], cracks.uncracked_stiffness()[rows], self._origins[batch][rows]

    def _sums(self) -> tuple[Floats, Floats]:
        """The stiffness of the uncracked sections, and the forces of the origins."""
        stiffness = sum(self.bonded.values(), np.zeros((self._count, self._size, self._size)))
        forces = self._bonded_forces.copy()
        for points, matrices, origins in self._parts():
            stiffness[points] += matrices
            forces[points] += np.einsum("pij,pj->pi", matrices, origins)
        return stiffness, forces

    def _closing_strains(self) -> Floats:
        """Those that each section would lose if its committed cracks closed under constant forces."""
        strains = np.zeros((self._count, self._size))
        if any(cracks.opening.any() for _, _, cracks in self.cracks):
            stiffness, forces = self._sums()
            for _, _, cracks in self.cracks:
                forces[cracks.points] += cracks.closing_forces()
            cracked = forces.any(1)
            strains[cracked] = np.einsum("pij,pj->pi", inverses(stiffness[cracked]), forces[cracked])
        return strains

    def _update(self) -> None:
        if self.cracks:
            stiffness, forces = self._sums()
            # A girder stays in the tangent: it is so stiff that the iteration would not converge without it.
            bonded = self.bonded.get("tendons", np.zeros_like(stiffness))
            for batch, _, cracks in self.cracks:
                smeared = bonded[cracks.points] * cracks.layout.shell  # a member has its tendons in its sections
                cracks.set_sections(stiffness[cracks.points], smeared, forces[cracks.points], self._origins[batch])

    def prepare(self, increments: Floats) -> None:
        """Parts that crack together need each other's trial stresses before the first of them is updated."""
        for _, fibres, cracks in self.cracks:
            if cracks.has_neighbours:
                fibres.strain_linearly(increments)
                cracks.close(fibres.stress)

    def state(self) -> State:
        state = {f"origins_{k}": origins for k, origins in enumerate(self._origins.values())}
        bonded = {f"stiffness_of_{source}": stiffness for source, stiffness in self.bonded.items()}
        return state | bonded | {"bonded_forces": self._bonded_forces}

    def restore(self, state: State) -> None:
        for k, origins in enumerate(self._origins.values()):
            copy_into(origins, state[f"origins_{k}"])
        sources = [key.removeprefix("stiffness_of_") for key in state if key.startswith("stiffness_of_")]
        self.bonded = {source: state[f"stiffness_of_{source}"] for source in sources}
        copy_into(self._bonded_forces, state["bonded_forces"])
        self._update()
