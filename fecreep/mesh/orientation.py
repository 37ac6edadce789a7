"""Which cells of a shell to reverse so that neighbours have their normals on the same side."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fecreep.core.arrays import Indices, Mask


def orient(triangles: Indices, quads: Indices) -> tuple[Mask, Mask]:
    """The triangles and the quadrilaterals to reverse.

    A piece is a set of cells connected by edges of exactly two cells. Each follows the majority of its cells, or its
    first cell in a tie. A non-orientable piece, like a Möbius strip, is left alone.
    """
    count = len(triangles) + len(quads)
    a, b, opposed = _neighbours(triangles, quads)
    if not opposed.any():
        return np.zeros(len(triangles), dtype=bool), np.zeros(len(quads), dtype=bool)
    # Vertex i is the top face of cell i, and vertex count + i its bottom face. The components are a piece's sides.
    starts = np.concatenate([a, a + count])
    ends = np.concatenate([b + count * opposed, b + count * ~opposed])
    graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(2 * count, 2 * count))
    sides, side = connected_components(graph, directed=False)
    top = side[:count]
    bottom = side[count:]
    votes = np.bincount(top, minlength=sides)
    first = np.full(sides, count)
    np.minimum.at(first, top, np.arange(count))
    flip = (votes[bottom] > votes[top]) | ((votes[bottom] == votes[top]) & (first[bottom] < first[top]))
    return flip[: len(triangles)], flip[len(triangles) :]


def _neighbours(triangles: Indices, quads: Indices) -> tuple[Indices, Indices, Mask]:
    """Pairs of cells that alone share an edge, and whether both run along it in the same direction."""
    starts = np.concatenate([cells.ravel() for cells in (triangles, quads)]).astype(np.int64)
    ends = np.concatenate([np.roll(cells, -1, axis=-1).ravel() for cells in (triangles, quads)]).astype(np.int64)
    cell = np.repeat(np.arange(len(triangles) + len(quads)), np.repeat([3, 4], [len(triangles), len(quads)]))
    keys = np.minimum(starts, ends) * (starts.max(initial=0) + 1) + np.maximum(starts, ends)
    order = np.argsort(keys)
    _, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    one = order[firsts[counts == 2]]
    other = order[firsts[counts == 2] + 1]
    return cell[one], cell[other], starts[one] == starts[other]
