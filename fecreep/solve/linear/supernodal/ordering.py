"""The order of the unknowns, and the pattern of their factor.

The work is done on a graph whose vertices are sets of unknowns with one pattern, such as those of a node.
The elimination tree and the subtrees of its rows are those of Liu (1990).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import spilu

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import serial

_SUBTREES = 3  # for each thread, at least, so that their work can be shared evenly


class Ordering(NamedTuple):
    """The vertices are in their order of elimination: the subtrees of each thread in turn, and then the trunk."""

    unknowns: Indices  # in that order
    sizes: Indices  # (vertices,): how many unknowns each has
    heights: Indices  # (vertices,): how many lie below each in the factor
    threads: Indices  # (vertices,): which eliminates each. In the trunk it is their count
    starts: Indices  # (vertices + 1,), into `rows`
    rows: Indices  # the later vertices in the factor's column of each, in rising order


def order(upper: csr_array, threads: int) -> Ordering:
    vertices, graph = _compressed(upper)
    sizes = np.bincount(vertices)
    places: Indices = _minimum_degree(graph).astype(np.int64)
    whole = graph + graph.T
    edges = whole.indptr, whole.indices
    sequence = _inverse(places)
    parents, counts, heights = _tree(*edges, sequence, places, sizes[sequence], np.zeros(0, np.int64))
    owners, postorder = _shares(parents, (heights + 1.0) * sizes[sequence], threads)
    shared = np.argsort(owners * len(sizes) + postorder)
    sequence = sequence[shared]
    places = _inverse(sequence)
    starts = np.append(0, counts[shared].cumsum())
    rows = np.append(starts, np.empty(starts[-1], np.int64))
    _tree(*edges, sequence, places, sizes[sequence], rows)
    unknowns = np.argsort(places[vertices], kind="stable")
    return Ordering(unknowns, sizes[sequence], heights[shared], owners[shared], starts, rows[len(starts) :])


def _inverse(permutation: Indices) -> Indices:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _compressed(upper: csr_array) -> tuple[Indices, csr_array]:
    """The vertex of each unknown, and the upper triangle of their graph. A sum of random keys tells a pattern."""
    keys = np.random.default_rng(0).integers(2**63, size=upper.shape[0], dtype=np.uint64)
    _, firsts, vertices = np.unique(_row_sums(upper.indptr, upper.indices, keys), True, True)
    numbers = _inverse(np.argsort(firsts))
    chosen = np.sort(firsts)
    pattern = csr_array((np.ones(upper.nnz, bool), upper.indices, upper.indptr), upper.shape)
    return numbers[vertices], pattern[chosen][:, chosen]


def _minimum_degree(graph: csr_array) -> Indices:
    """The place of each vertex. SciPy gives SuperLU's ordering only with a factor, so it gets a trivial one to make."""
    matrix = (graph + diags_array(np.full(graph.shape[0], 1e6))).T.tocsc()
    trivial = {"drop_tol": 1.0, "fill_factor": 1, "diag_pivot_thresh": 0, "relax": 1, "panel_size": 1}
    return spilu(matrix, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True}, **trivial).perm_c


def _shares(parents: Indices, work: Floats, threads: int) -> tuple[Indices, Indices]:
    """The thread of each vertex, and its place in a postorder. The largest subtree goes to the least busy thread."""
    postorder, counts, totals = _subtrees(parents, work)
    in_trunk = totals > (totals[-1] / (_SUBTREES * threads) if threads > 1 else np.inf)
    in_trunk[-1] = True
    roots = np.flatnonzero(~in_trunk[:-1] & in_trunk[parents])
    busy = [0.0] * threads
    owners = np.full(len(parents), threads)
    for root in roots[np.argsort(-totals[roots])].tolist():
        thread = busy.index(min(busy))
        busy[thread] += totals[root]
        owners[postorder[root] + 1 - counts[root] : postorder[root] + 1] = thread
    return owners[postorder], postorder


@serial
def _row_sums(starts: Indices, columns: Indices, keys: Indices) -> Indices:
    """Of the keys in each whole row of a symmetric matrix, modulo 2⁶⁴."""
    sums = np.zeros_like(keys)
    for row in range(len(keys)):
        total = keys[row]
        for entry in range(np.uint64(starts[row] + 1), np.uint64(starts[row + 1])):  # the first is on the diagonal
            total += keys[np.uint64(columns[entry])]
            sums[np.uint64(columns[entry])] += keys[row]
        sums[row] += total
    return sums


@serial
def _tree(
    starts: Indices, neighbours: Indices, sequence: Indices, places: Indices, sizes: Indices, rows: Indices
) -> tuple[Indices, Indices, Indices]:
    """The parent of each vertex, and how many vertices and unknowns its column has below it.

    All but the graph is in the `sequence` of elimination, whose inverse is `places`. A root's parent is past the last.
    Unless `rows` is empty, it begins with the starts of the columns, and their vertices are written after those.
    """
    count = len(sizes)
    parents = np.full(count, count)
    visited = np.full(count, -1)
    counts = np.full(count, 0)
    heights = np.full(count, 0)
    for row in range(count):
        visited[row] = row
        for entry in range(starts[sequence[row]], starts[sequence[row] + 1]):
            column = places[neighbours[entry]]
            while column < row and visited[column] != row:
                visited[column] = row
                if len(rows):
                    rows[count + 1 + rows[column] + counts[column]] = row
                counts[column] += 1
                heights[column] += sizes[row]
                parents[column] = min(parents[column], row)
                column = parents[column]
    return parents, counts, heights


@serial
def _subtrees(parents: Indices, work: Floats) -> tuple[Indices, Indices, Floats]:
    """The place of each vertex in a postorder, and the vertices and work of its subtree. Those end with the whole."""
    count = len(parents)
    counts = np.full(count + 1, 1)
    totals = np.full(count + 1, 0.0)
    for vertex in range(count):
        totals[vertex] += work[vertex]
        counts[parents[vertex]] += counts[vertex]
        totals[parents[vertex]] += totals[vertex]
    places = np.full(count, 0)
    free = np.full(count + 1, count - 1)  # the last place that is left for the children of each
    for vertex in range(count - 1, -1, -1):
        places[vertex] = free[parents[vertex]]
        free[parents[vertex]] -= counts[vertex]
        free[vertex] = places[vertex] - 1
    return places, counts, totals
