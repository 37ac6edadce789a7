"""The stiffness matrix, as a sum of sparse terms made of 6 × 6 blocks between nodes.

The matrix of linear shells of one material and age is constant, and only its factor E″ changes from step to step.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import bsr_array, csr_array

from fecreep.core.arrays import Floats, Indices, Mask, cleared
from fecreep.core.kernel import prange, serial, sparse_kernel

_SHIFT = 32  # a pair of nodes is the number (row << 32) + column
# The freedoms of stretching and of bending in a shell that is normal to z, y or x.
_HALVES = np.array([[[0, 1, 5], [2, 3, 4]], [[0, 2, 4], [1, 3, 5]], [[1, 2, 3], [0, 4, 5]]])


class Pattern:
    """The pairs of nodes that some elements join, row by row."""

    def __init__(self, nodes: Indices) -> None:
        nodes = nodes.astype(np.int64)
        pairs = (nodes[:, :, None] << _SHIFT) + nodes[:, None, :]
        self.pairs, slots = np.unique(pairs, return_inverse=True)
        self.slots = slots.reshape(pairs.shape)  # where each block of each element belongs
        self.rows, self.starts, self.columns = split_pairs(self.pairs)


def split_pairs(pairs: Indices) -> tuple[Indices, Indices, Indices]:
    """The distinct rows of sorted pairs, where each begins, and the columns."""
    rows = pairs >> _SHIFT
    starts = np.flatnonzero(np.diff(rows, prepend=-1, append=-1))
    return rows[starts[:-1]], starts, pairs - (rows << _SHIFT)


def families(dof_coupling: Mask) -> Mask:
    """(families, 6): the sets of displacement components that are coupled among themselves and to no other."""
    reached = np.linalg.matrix_power(dof_coupling | dof_coupling.T | np.eye(6, dtype=bool), 5)
    return reached[np.unique(reached.argmax(1))[::-1]]


class Term:
    """One sparse matrix. It never changes once a component has returned it, so solvers may cache by it."""

    def __init__(self, pattern: Pattern, matrices: Floats | None = None) -> None:
        self.pattern = pattern
        self.blocks = cleared(len(pattern.pairs), 6, 6)
        self._halves: tuple[Indices, Floats] | None = None
        if matrices is not None:
            self.add(0, matrices)

    def add(self, first: int, matrices: Floats, which: Indices | None = None) -> None:
        """Assemble the pattern's elements from number `first` on. They may share matrices: `which` each one has."""
        which = np.arange(len(matrices)) if which is None else which
        _assemble(self.pattern.slots[first : first + len(which)], which, matrices, self.blocks)

    @cached_property
    def dof_coupling(self) -> Mask:
        """(6, 6): which components of displacement it couples."""
        return np.asarray(self.blocks.any(0))

    def pack(self) -> None:
        """Store a flat slab or wall without its zero half, since products are limited by memory bandwidth."""
        for kinds in _HALVES if self._halves is None else ():
            if not self.dof_coupling[np.ix_(*kinds)].any():
                places = (6 * kinds[:, :, None] + kinds[:, None]).ravel()
                self._halves = kinds, self.blocks.reshape(-1, 36).take(places, 1)
                return

    def times(self, vector: Floats) -> Floats:
        """The product with a vector (nodes, 6), at the pattern's rows only."""
        product = np.zeros((len(self.pattern.rows), 6))
        self.add_product(1.0, vector, np.arange(len(product)), product)
        return product

    def add_product(self, factor: float, vector: Floats, rows: Indices, total: Floats) -> None:
        """`rows` are those of `total` that take the pattern's rows."""
        places = rows, self.pattern.starts, self.pattern.columns
        if self._halves:
            _multiply_halves(*places, *self._halves, factor, vector, total)
        else:
            _multiply(*places, self.blocks, factor, vector, total)


Terms = list[tuple[float, Term]]  # each with its factor


@dataclass(frozen=True)
class Stiffness:
    """`terms` are symmetric. Loads that have no potential add `skew` ones, which `times` leaves out."""

    terms: Terms
    skew: "Stiffness | None" = None

    def times(self, vector: Floats) -> Floats:
        product = np.zeros_like(vector)
        for factor, term in self.terms:
            term.add_product(float(factor), vector, term.pattern.rows, product)
        return product

    def sparse(self, nodes: int, wanted: Mask | None = None) -> csr_array:
        """The sum of the `terms`, over all degrees of freedom of so many nodes. Only `wanted` nodes get their rows."""
        pairs: list[Indices] = [np.zeros(0, np.int64)]
        blocks: list[Floats] = [np.zeros((0, 6, 6))]
        for factor, term in self.terms:
            pattern = term.pattern
            slots = slice(None) if wanted is None else wanted[pattern.rows].repeat(np.diff(pattern.starts))
            pairs.append(pattern.pairs[slots])
            blocks.append(factor * term.blocks[slots])
        distinct, places = np.unique(np.concatenate(pairs), return_inverse=True)
        adding = csr_array((np.ones(len(places)), (places, np.arange(len(places)))), (len(distinct), len(places)))
        sums = (adding @ np.concatenate(blocks).reshape(-1, 36)).reshape(-1, 6, 6)
        rows = distinct >> _SHIFT
        starts = np.searchsorted(rows, np.arange(nodes + 1))
        total = bsr_array((sums, distinct - (rows << _SHIFT), starts), shape=(6 * nodes, 6 * nodes)).tocsr()
        total.eliminate_zeros()
        return total


@serial
def _assemble(slots: Indices, which: Indices, matrices: Floats, blocks: Floats) -> None:
    for n in range(len(slots)):
        for a in range(slots.shape[1]):
            for b in range(slots.shape[1]):
                slot = np.uint64(slots[n, a, b])
                k = np.uint64(which[n])
                for i in range(6):
                    for j in range(6):
                        blocks[slot, i, j] += matrices[k, 6 * a + i, 6 * b + j]


@sparse_kernel
def _multiply(
    rows: Indices, starts: Indices, columns: Indices, blocks: Floats, factor: float, vector: Floats, total: Floats
) -> None:
    # Written out, with unsigned indices, so that the sums stay in registers and no index is tested for its sign.
    flat = blocks.reshape(-1)
    x = vector.reshape(-1)
    six = np.uint64(6)
    for row in prange(len(rows)):
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for slot in range(starts[row], starts[row + 1]):
            first = np.uint64(36 * slot)
            column = np.uint64(6 * columns[slot])
            for j in range(six):
                value = x[column + j]
                at = first + j
                s0 += flat[at] * value
                s1 += flat[at + six] * value
                s2 += flat[at + np.uint64(12)] * value
                s3 += flat[at + np.uint64(18)] * value
                s4 += flat[at + np.uint64(24)] * value
                s5 += flat[at + np.uint64(30)] * value
        sums = (s0, s1, s2, s3, s4, s5)
        node = np.uint64(rows[row])
        for i in range(6):
            total[node, i] += factor * sums[i]


@sparse_kernel
def _multiply_halves(
    rows: Indices, starts: Indices, columns: Indices, kinds: Indices, blocks: Floats, factor: float, vector: Floats,
    total: Floats,
) -> None:  # fmt: skip
    flat = blocks.reshape(-1)
    x = vector.reshape(-1)
    for row in prange(len(rows)):
        s0 = s1 = s2 = s3 = s4 = s5 = 0.0
        for slot in range(starts[row], starts[row + 1]):
            for j in range(3):
                a = x[np.uint64(6 * columns[slot] + kinds[0, j])]
                b = x[np.uint64(6 * columns[slot] + kinds[1, j])]
                at = np.uint64(18 * slot + j)
                s0 += flat[at] * a
                s1 += flat[at + np.uint64(3)] * a
                s2 += flat[at + np.uint64(6)] * a
                s3 += flat[at + np.uint64(9)] * b
                s4 += flat[at + np.uint64(12)] * b
                s5 += flat[at + np.uint64(15)] * b
        sums = (s0, s1, s2, s3, s4, s5)
        node = np.uint64(rows[row])
        for i in range(6):
            total[node, np.uint64(kinds[i // 3, i % 3])] += factor * sums[i]
