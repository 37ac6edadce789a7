"""The terms of a stiffness added up into the one triangle that a factorisation takes."""

import numpy as np
from scipy.sparse import coo_array, csr_array, triu

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Pattern, Stiffness, split_pairs
from fecreep.core.arrays import Floats, Indices, Mask, cleared
from fecreep.core.kernel import serial

_BITS = 1 << np.arange(36, dtype=np.int64).reshape(6, 6)


class ReducedTriangle:
    """Tᵀ K T, for maps that have the same unknowns. Only the rows of slaves are multiplied as sparse matrices."""

    def __init__(self, unknown: Mask) -> None:
        self._of_unknowns = UpperTriangle(unknown)
        self._pattern = b""

    def assemble(self, stiffness: Stiffness, dofs: DofMap) -> tuple[csr_array, bool]:
        """The upper triangle with its whole diagonal, and whether its pattern is new."""
        upper, new = self._of_unknowns.assemble(stiffness)
        if not dofs.slaves.any():
            return upper, new
        parts = [upper.tocoo(), coo_array((np.zeros(dofs.size), (np.arange(dofs.size),) * 2), upper.shape)]
        if (slaves := dofs.slave_matrix) is not None:
            moved = slaves.T.tocsr() @ stiffness.sparse(dofs.shape[0], np.asarray(dofs.slaves.any(1)))
            mixed = moved[:, dofs.unknown.ravel()]
            parts.append(triu(mixed + mixed.T + moved @ slaves, format="coo"))
        rows, columns = np.concatenate([part.coords for part in parts], axis=1).astype(np.int32)
        matrix = csr_array((np.concatenate([part.data for part in parts]), (rows, columns)), shape=upper.shape)
        earlier = self._pattern
        self._pattern = matrix.indptr.tobytes() + matrix.indices.tobytes()
        return matrix, self._pattern != earlier


class UpperTriangle:
    """Components of displacement that are uncoupled at a node get no entries there.

    So a flat slab falls into two smaller problems, and the floors and walls of a building do so between their joints.
    """

    def __init__(self, free: Mask) -> None:
        self._number = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
        self._size = int(free.sum())
        self._patterns: list[Pattern] = []
        self._entries = -1
        self._couplings: Indices = np.zeros(len(free), np.int64)  # of each node: bit 6 i + j joins i and j
        self._counts = self._couplings  # of those bits

    def assemble(self, stiffness: Stiffness) -> tuple[csr_array, bool]:
        """The upper triangle over the unknowns, and whether its pattern is new."""
        patterns = [term.pattern for _, term in stiffness.terms]
        if patterns != self._patterns:
            self._merge(patterns)
        blocks = cleared(len(self._rows[2]), 6, 6)
        for (factor, term), slots in zip(stiffness.terms, self._slots, strict=True):
            _accumulate(slots, factor, term.blocks, blocks)
        self._couple(blocks)
        room = int(self._counts[self._rows[2]].sum())
        values = np.empty(room)
        columns = np.empty(room, np.int32)
        starts = np.zeros(self._size + 1, np.int32)
        _scalars(*self._rows, self._number, self._couplings, blocks, values, columns, starts)
        starts = np.maximum.accumulate(starts)  # a node of a rigid body may have no stiffness of its own
        new = int(starts[-1]) != self._entries
        self._entries = int(starts[-1])
        return csr_array((values[: starts[-1]], columns[: starts[-1]], starts), shape=(self._size,) * 2), new

    def _couple(self, blocks: Floats) -> None:
        couplings = self._couplings.copy()
        _add_couplings(*self._rows, blocks, couplings)
        if np.array_equal(couplings, self._couplings):
            return
        if self._couplings.any():  # it spreads, as cracks do, and each new pattern would need a new ordering
            couplings[:] = np.bitwise_or.reduce(couplings)
        distinct, which = np.unique(couplings, return_inverse=True)
        joined = (distinct[:, None, None] & _BITS) > 0
        joined = np.linalg.matrix_power(joined | joined.swapaxes(1, 2) | np.eye(6, dtype=bool), 5)
        self._couplings = (joined * _BITS).sum((1, 2))[which]
        self._counts = joined.sum((1, 2))[which]

    def _merge(self, patterns: list[Pattern]) -> None:
        uppers = [pattern.columns >= np.repeat(pattern.rows, np.diff(pattern.starts)) for pattern in patterns]
        pairs = np.sort(
            np.concatenate([p.pairs[upper] for p, upper in zip(patterns, uppers, strict=True)]), kind="stable"
        )
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        self._slots = [
            np.where(upper, np.searchsorted(pairs, p.pairs), -1) for p, upper in zip(patterns, uppers, strict=True)
        ]
        self._rows = split_pairs(pairs)
        self._patterns = patterns
        self._entries = -1


@serial
def _accumulate(slots: Indices, factor: float, blocks: Floats, total: Floats) -> None:
    for k in range(len(slots)):
        if slots[k] >= 0:
            for i in range(6):
                for j in range(6):
                    total[slots[k], i, j] += factor * blocks[k, i, j]


@serial
def _add_couplings(rows: Indices, firsts: Indices, others: Indices, blocks: Floats, couplings: Indices) -> None:
    for k in range(len(rows)):
        for slot in range(firsts[k], firsts[k + 1]):
            bits = 0
            for i in range(6):
                for j in range(6):
                    bits |= (blocks[slot, i, j] != 0) << (6 * i + j)
            couplings[rows[k]] |= bits
            couplings[others[slot]] |= bits


@serial
def _scalars(
    rows: Indices, firsts: Indices, others: Indices, number: Indices, couplings: Indices, blocks: Floats,
    values: Floats, columns: Indices, starts: Indices,
) -> None:  # fmt: skip
    count = 0
    for k in range(len(rows)):
        for i in range(6):
            row = number[rows[k], i]
            if row >= 0:
                for slot in range(firsts[k], firsts[k + 1]):
                    coupled = (couplings[rows[k]] & couplings[others[slot]]) >> (6 * i)
                    for j in range(6):
                        column = number[others[slot], j]
                        if column >= row and coupled >> j & 1:
                            values[count] = blocks[slot, i, j]
                            columns[count] = column
                            count += 1
                starts[row + 1] = count
