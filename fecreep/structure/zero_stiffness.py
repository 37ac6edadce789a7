"""Freedoms that nothing stiffens, such as the rotations of a truss joint. Unloaded, they need no support."""

import numpy as np

from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core.arrays import Floats, Indices, Mask


class ZeroStiffnessDofs:
    """The idle directions of nodes, which may be skew. Each gets a spring that never carries force."""

    def __init__(
        self, holds: list[tuple[Indices, Floats]], firm: Mask, held: Mask, length: float, stiffness: float
    ) -> None:
        """`holds` lists nodes with the movements that an element resists there, `firm` marks nodes that need no
        look, and `held` marks the freedoms on supports. `length` makes rotations comparable with displacements."""
        self._scale = np.array([1, 1, 1, length, length, length])
        nodes = np.flatnonzero(~firm)
        resisted = held[nodes, :, None] * np.eye(6)
        for touched, rows in holds:
            rows = rows[~firm[touched]] / self._scale
            rows /= np.maximum(np.linalg.norm(rows, axis=2, keepdims=True), 1e-300)
            np.add.at(resisted, np.searchsorted(nodes, touched[~firm[touched]]), rows.swapaxes(1, 2) @ rows)
        sizes, directions = np.linalg.eigh(resisted)
        idle = sizes < 1e-12
        some = idle.any(1)
        self.nodes = nodes[some]
        self._projections = ((directions * idle[:, None]) @ directions.swapaxes(1, 2))[some]
        self.count = int(idle.sum())
        self._springs = stiffness * self._scale[:, None] * self._projections * self._scale
        self._terms = [(1.0, Term(Pattern(self.nodes[:, None]), self._springs))] if self.count else []
        self._faint = self._springs * np.outer(*[np.repeat([3e-5, 1], 3)] * 2)

    def loosen(self) -> None:
        """Once a joint moves, the forces in its bars stiffen or soften it, and a real spring would hide that."""
        if self.count:
            self._springs[:, :3] *= 1e-6
            self._springs[:, :, :3] *= 1e-6
            self._terms = [(1.0, Term(self._terms[0][1].pattern, self._springs))]

    def terms(self) -> list[tuple[float, Term]]:
        return self._terms

    def faint_terms(self) -> list[tuple[float, Term]]:
        """For vibration, in which a joint that has mass must move as the forces of its bars alone allow."""
        return [(1.0, Term(term.pattern, self._faint)) for _, term in self._terms]

    def faint_work(self, displacements: Floats) -> float:
        moves = displacements[self.nodes, :3]
        return float(np.einsum("ni,nij,nj->", moves, self._faint[:, :3, :3], moves))

    def loaded(self, residual: Floats, external: Floats) -> tuple[int, int] | None:
        """A node and freedom at which a force meets no stiffness."""
        if not self.count:
            return None
        unmet = np.abs(np.einsum("nij,nj->ni", self._projections, residual[self.nodes] / self._scale))
        largest = max(np.abs(residual / self._scale).max(), np.abs(external / self._scale).max())
        if unmet.max() <= 1e-6 * largest:
            return None
        node, freedom = np.unravel_index(unmet.argmax(), unmet.shape)
        return int(self.nodes[node]), int(freedom)
