"""A reduced basis from the solutions of earlier steps, and the stiffness matrix projected on it.

Uncoupled kinds of degree of freedom, such as those of membrane action and of bending in a flat slab, are separate
families. Each family has its own coefficients, so one stored vector serves as a basis vector for each.
"""

import numpy as np

from fecreep.assembly.stiffness import Stiffness, Term, families
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange

_BLOCK = 128  # nodes that are combined at once


class Subspace:
    """A constant stiffness term is projected once. A new one costs a product with every basis vector."""

    def __init__(self, moving: Mask, capacity: int, uncoupled: Mask) -> None:
        """Its vectors are zero but at the `moving` nodes. `uncoupled` are the families to begin with."""
        self._vectors = np.empty((capacity, len(moving), 6))
        self._rows = np.flatnonzero(moving)
        self._blocks = np.unique(self._rows // _BLOCK)
        self.size = 0
        self.capacity = capacity
        # (families, 6): 1 where a degree of freedom belongs to a family.
        self.families: Floats = uncoupled.astype(float)
        self._projected: dict[Term, Floats] = {}  # (6, capacity, capacity): one matrix for each nodal degree of freedom
        self._recent: list[Floats] = []  # the last solutions, as coefficients (6, capacity)
        self._decomposed: tuple[Stiffness, tuple[Floats, Floats]] | None = None

    def eigenpairs(self, stiffness: Stiffness) -> tuple[Floats, Floats]:
        """Of the projected matrix of each family. They are kept, since the shares of a step have one matrix."""
        if self._decomposed is None or self._decomposed[0] is not stiffness:
            self._decomposed = stiffness, np.linalg.eigh(self.project(stiffness))
        return self._decomposed[1]

    def project(self, stiffness: Stiffness) -> Floats:
        """Vᵀ K V of each family."""
        self._projected = {term: self._projected[term] for _, term in stiffness.terms if term in self._projected}
        for _, term in stiffness.terms:
            if term not in self._projected:
                if len(self.families) > 1:
                    self.families = families(term.dof_coupling | (self.families.T @ self.families > 0)).astype(float)
                self._projected[term] = np.zeros((6, self.capacity, self.capacity))
                for k in range(self.size):
                    self._extend(term, k)
        size = self.size
        by_dof = sum(factor * self._projected[term][:, :size, :size] for factor, term in stiffness.terms)
        return np.einsum("fi,ijk->fjk", self.families, by_dof)

    def _extend(self, term: Term, k: int) -> None:
        products = np.empty((6, k + 1))
        _dots(self._vectors, term.pattern.rows, term.times(self._vectors[k]), products)
        self._projected[term][:, k, : k + 1] = self._projected[term][:, : k + 1, k] = products

    def add(self, vector: Floats) -> None:
        self._vectors[self.size] = vector
        for term in self._projected:
            self._extend(term, self.size)
        self.size += 1
        self._decomposed = None

    def dots(self, vector: Floats, first: int = 0) -> Floats:
        """(6, vectors): the dot products with the basis vectors from `first` on, for each nodal degree of freedom."""
        products = np.empty((6, self.size - first))
        values = vector if len(self._rows) == len(vector) else vector.take(self._rows, 0)
        _dots(self._vectors[first:], self._rows, values, products)
        return products

    def combine(self, coefficients: Floats) -> Floats:
        """`coefficients` is (6, basis vectors)."""
        total = np.zeros(self._vectors.shape[1:])
        weights = coefficients.T[:, None].repeat(_BLOCK, 1).reshape(-1, 6 * _BLOCK)
        _combine(self._blocks, self._vectors.reshape(self.capacity, -1), weights, total.reshape(-1))
        return total

    def clear(self) -> None:
        self.size = 0
        self._recent = []
        self._decomposed = None

    def remember(self, coefficients: Floats) -> None:
        self._recent = [self._padded(coefficients), *self._recent[: self.capacity // 3]]

    def _padded(self, coefficients: Floats) -> Floats:
        padded = np.zeros((6, self.capacity))
        padded[:, : coefficients.shape[1]] = coefficients
        return padded

    def shrink(self, current: Floats) -> None:
        """Restart: reduce the basis to the span of the current solution and the last few."""
        solutions = np.stack([current, *self._recent], axis=-1)
        solutions = solutions[self.families.argmax(1)][self.families.argmax(0)]  # families may have merged since
        basis = np.linalg.qr(solutions)[0]
        kept = basis.shape[2]
        transposed = basis.swapaxes(1, 2)
        self._vectors[:kept] = [self.combine(basis[:, :, k]) for k in range(kept)]
        for projected in self._projected.values():
            projected[:, :kept, :kept] = transposed @ projected @ basis
        self._recent = [self._padded(np.einsum("ijk,ik->ij", transposed, solution)) for solution in self._recent]
        self.size = kept
        self._decomposed = None


@kernel
def _dots(vectors: Floats, rows: Indices, values: Floats, products: Floats) -> None:
    for k in prange(products.shape[1]):
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        v = vectors[k]
        for n in range(len(rows)):
            row = np.uint64(rows[n])
            s0 = s0 + v[row, 0] * values[n, 0]
            s1 = s1 + v[row, 1] * values[n, 1]
            s2 = s2 + v[row, 2] * values[n, 2]
            s3 = s3 + v[row, 3] * values[n, 3]
            s4 = s4 + v[row, 4] * values[n, 4]
            s5 = s5 + v[row, 5] * values[n, 5]
        products[0, k] = s0
        products[1, k] = s1
        products[2, k] = s2
        products[3, k] = s3
        products[4, k] = s4
        products[5, k] = s5


@kernel
def _combine(blocks: Indices, vectors: Floats, weights: Floats, total: Floats) -> None:
    """weights[k] repeats the six coefficients of a basis vector. Four vectors at once use memory bandwidth best."""
    count, width = weights.shape
    for index in prange(len(blocks)):
        block = blocks[index]
        first = np.uint64(width * block)
        length = np.uint64(min(width, len(total) - width * block))
        for k in range(count % 4):
            for i in range(length):
                total[first + i] += weights[k, i] * vectors[k, first + i]
        for k in range(count % 4, count, 4):
            for i in range(length):
                n = first + i
                pair = weights[k, i] * vectors[k, n] + weights[k + 1, i] * vectors[k + 1, n]
                total[n] += pair + weights[k + 2, i] * vectors[k + 2, n] + weights[k + 3, i] * vectors[k + 3, n]
