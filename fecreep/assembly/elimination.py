"""Solves linear constraints C u = t for one slave each, by sparse Gauss-Jordan elimination."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import helper, serial

REDUNDANT = -1  # in place of a slave: the row follows from earlier ones and from fixed degrees of freedom
_UNDECIDED = -2
_DEPENDENT = 1e-8  # of the largest weight that a row has had: if none larger is left, it is redundant
_ROUNDING = 1e-14  # of the same: a smaller weight is dropped
_PIVOT = 0.1  # of the largest weight of a row: the least that a slave may have
_KEPT_PIVOT = 0.01  # the same for an earlier slave, since a new one needs a new factorisation


class Elimination(NamedTuple):
    """u[slaves] = ties · u + by_targets · t. The rows of `redundancy` times (u, t) must be zero."""

    slaves: Indices  # of each row
    ties: csr_array  # (degrees of freedom, degrees of freedom)
    by_targets: csr_array  # (degrees of freedom, rows)
    # (redundant rows, degrees of freedom + rows). Each is also a state of self-stress, in reactions and row forces.
    redundancy: csr_array


def eliminate(matrix: csr_array, free: Mask, size: float, earlier: Indices | None = None) -> Elimination:
    """Only a `free` degree of freedom can be a slave. Rotations compare with translations over the model's `size`.

    The `earlier` slaves of the same rows are kept as long as they serve.
    """
    rows, count = matrix.shape
    slaves = np.full(rows, _UNDECIDED) if earlier is None else earlier.copy()
    scales = np.tile(np.repeat([1, 1 / size], 3), count // 6)
    uses = np.bincount(matrix.indices, minlength=count)
    numbers, columns, values = _reduced(matrix, free.ravel(), scales, uses, slaves)
    dofs = slaves[numbers]
    tie = (dofs >= 0) & (columns < count)
    target = (dofs >= 0) & (columns >= count)
    redundant = dofs < 0
    ranks = np.cumsum(slaves < 0) - 1
    return Elimination(
        slaves,
        csr_array((-values[tie], (dofs[tie], columns[tie])), shape=(count, count)),
        csr_array((-values[target], (dofs[target], columns[target] - count)), shape=(count, rows)),
        csr_array((values[redundant], (ranks[numbers[redundant]], columns[redundant])), (ranks[-1] + 1, count + rows)),
    )


def _reduced(
    matrix: csr_array, free: Mask, scales: Floats, uses: Indices, slaves: Indices
) -> tuple[Indices, Indices, Floats]:
    """The entries of [C, −I] in reduced form, without the slaves' own, which are 1. It fills in `slaves`."""
    rows, count = matrix.shape
    ends = matrix.indptr[1:]
    columns = np.insert(matrix.indices.astype(np.int64), ends, count + np.arange(rows))
    values = np.insert(matrix.data.astype(float), ends, -1.0)
    starts = matrix.indptr + np.arange(rows + 1, dtype=np.int64)
    spans = np.column_stack([starts[:-1], starts[1:]])  # where each row is stored
    row_of = np.full(count + rows, -1, np.int64)  # of each slave
    work = np.zeros(count + rows)
    listed = np.zeros(count + rows, bool)
    touched = np.empty(count + rows, np.int64)
    pending = np.empty(rows, np.int64)  # a heap of the rows whose slaves are in the present one
    turn = 0
    while turn < 2 * rows:
        room = 2 * len(columns) + len(work)
        columns = np.pad(columns, (0, room))
        values = np.pad(values, (0, room))
        scratch = work, listed, touched, pending
        turn = _eliminate(turn, spans.max(), spans, columns, values, free, scales, uses, slaves, row_of, *scratch)
    numbers = np.repeat(np.arange(rows)[::-1], (spans[:, 1] - spans[:, 0])[::-1])
    last = slice(spans[-1, 0], spans[0, 1])
    return numbers, columns[last], values[last]


@serial
def _eliminate(
    first_turn: int, stored: int, spans: Indices, columns: Indices, values: Floats, free: Mask, scales: Floats,
    uses: Indices, slaves: Indices, row_of: Indices, work: Floats, listed: Mask, touched: Indices, pending: Indices,
) -> int:  # fmt: skip
    """Store each row anew after the `stored` entries. Returns the turn for which there may be no more room.

    The first pass takes earlier slaves out of each row, and the second, backwards, the later ones.
    """
    count = len(free)
    rows = len(slaves)
    for turn in range(first_turn, 2 * rows):
        if stored + len(work) > len(columns):
            return turn
        forward = turn < rows
        row = turn if forward else 2 * rows - 1 - turn
        pending[0] = row
        waiting = 1
        length = 0
        largest = 0.0
        while waiting:
            other = _pop(pending, waiting)
            waiting -= 1
            factor = 1.0
            if other != row:
                factor = -work[slaves[other]]
                work[slaves[other]] = 0.0
            for k in range(spans[other, 0], spans[other, 1]):
                column = columns[k]
                if not listed[column]:
                    listed[column] = True
                    touched[length] = column
                    length += 1
                    if row_of[column] >= 0:
                        _push(pending, waiting, row_of[column])
                        waiting += 1
                work[column] += factor * values[k]
                if column < count:
                    largest = max(largest, abs(factor * values[k]) * scales[column])
        divisor = 1.0
        if forward:
            slave = _choose_slave(touched[:length], work, free, scales, uses, slaves[row], largest)
            slaves[row] = slave
            if slave >= 0:
                divisor = work[slave]
                work[slave] = 0.0
                row_of[slave] = row
        spans[row, 0] = stored
        for column in touched[:length]:
            negligible = column < count and abs(work[column]) * scales[column] <= _ROUNDING * largest
            left_over = slaves[row] < 0 and column < count and free[column]
            if work[column] != 0 and not (negligible or left_over):
                columns[stored] = column
                values[stored] = work[column] / divisor
                stored += 1
            work[column] = 0.0
            listed[column] = False
        spans[row, 1] = stored
    return 2 * rows


@helper
def _push(heap: Indices, size: int, row: int) -> None:
    """Add a row to a binary heap of so many. `heapq` would take as long to compile as all the rest of this file."""
    place = size
    while place and heap[(place - 1) >> 1] > row:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = row


@helper
def _pop(heap: Indices, size: int) -> int:
    """Take the first row from a binary heap of so many."""
    first = heap[0]
    last = heap[size - 1]
    place = 0
    while 2 * place + 2 < size:
        child = 2 * place + 1
        child += heap[child + 1] < heap[child]
        if last <= heap[child]:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return int(first)


@helper
def _choose_slave(
    touched: Indices, work: Floats, free: Mask, scales: Floats, uses: Indices, earlier: int, largest: float
) -> int:
    """Among the large weights, the one that the fewest rows use, which keeps the result sparse (Markowitz)."""
    greatest = 0.0
    for column in touched:
        if column < len(free) and free[column]:
            greatest = max(greatest, abs(work[column]) * scales[column])
    if earlier == REDUNDANT or greatest <= _DEPENDENT * largest:
        return REDUNDANT
    if earlier >= 0 and abs(work[earlier]) * scales[earlier] >= _KEPT_PIVOT * greatest:
        return earlier
    slave = REDUNDANT
    best = np.inf
    for column in touched:
        if column < len(free) and free[column]:
            share = abs(work[column]) * scales[column] / greatest
            if share >= _PIVOT and uses[column] - share <= best:
                best = uses[column] - share
                slave = column
    return slave
