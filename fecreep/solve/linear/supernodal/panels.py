"""The storage of a factor: runs of columns that share their rows, each as one dense panel in the order of Fortran."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fecreep.core.arrays import Indices
from fecreep.core.kernel import serial
from fecreep.solve.linear.supernodal.ordering import Ordering

_WIDEST = 128  # columns of a panel, since the triangle above its diagonal is stored too
_ZEROS = 0.08  # the share of a panel that may be zeros, for the sake of fewer and wider ones
_FREE_ZEROS = 60  # and so many more


class Panels(NamedTuple):
    """All numbers of unknowns are those of the order of elimination."""

    columns: Indices  # (panels + 1,): the first of each
    starts: Indices  # (panels + 1,), into `rows`
    rows: Indices  # of each panel, beginning with its own columns
    offsets: Indices  # (panels + 1,), into the values


class Assembly(NamedTuple):
    """What goes into each panel."""

    entry_starts: Indices  # (panels + 1,), into `entries`
    entries: Indices  # (entries, 3): the index of a value of the matrix, its row and its column
    # (panels + 1, 2), into `updates`: where those of each panel begin, and where those that come from the trunk do.
    update_starts: Indices
    updates: Indices  # (updates, 3): an earlier panel, and the range of its rows that are columns of this one


def ranges(firsts: Indices, lengths: Indices) -> Indices:
    """All numbers of some ranges, one after another."""
    return np.arange(lengths.sum()) + (firsts - lengths.cumsum() + lengths).repeat(lengths)


def make_panels(ordering: Ordering) -> tuple[Panels, Indices]:
    """With the thread of each."""
    _, sizes, heights, threads, starts, below = ordering
    places = np.append(0, sizes.cumsum())
    is_child = (np.diff(starts) > 0) & (np.append(below, 0)[starts[:-1]] == np.arange(len(sizes)) + 1)
    lasts = np.flatnonzero(_ends(sizes, heights, is_child & (np.diff(threads, append=-1) == 0)))
    columns = places[np.append(0, lasts + 1)]
    widths = np.diff(columns)
    counts = np.diff(starts)[lasts]
    vertices = below[ranges(starts[lasts], counts)]
    own = counts.cumsum() - counts  # where the panel's own columns go among the ranges of its rows
    rows = ranges(np.insert(places[vertices], own, columns[:-1]), np.insert(sizes[vertices], own, widths))
    totals = widths + heights[lasts]
    row_starts = np.append(0, totals.cumsum())
    return Panels(columns, row_starts, rows.astype(np.uint32), np.append(0, (widths * totals).cumsum())), threads[lasts]


def make_assembly(panels: Panels, upper: csr_array, unknowns: Indices, trunk: int) -> Assembly:
    """`trunk` is its first panel."""
    count = len(panels.columns) - 1
    owners = np.arange(count).repeat(np.diff(panels.columns))
    targets = owners[panels.rows]
    sources = np.arange(count).repeat(np.diff(panels.starts))
    bounds = np.flatnonzero(np.diff(targets * count + sources, prepend=-1, append=-1))
    runs = np.flatnonzero((targets != sources)[bounds[:-1]])
    runs = runs[np.argsort(targets[bounds[runs]], kind="stable")]
    source = sources[bounds[runs]]
    updates = np.column_stack([source, bounds[runs] - panels.starts[source], bounds[runs + 1] - panels.starts[source]])
    keys = 2 * targets[bounds[runs]] + (source >= trunk)
    update_starts = np.searchsorted(keys, np.arange(2 * count + 2)).reshape(-1, 2)
    return Assembly(*_entries(upper.indptr, upper.indices, np.argsort(unknowns), owners), update_starts, updates)


@serial
def _ends(sizes: Indices, heights: Indices, may_join: np.ndarray) -> Indices:
    """1 for the last vertex of each panel."""
    ends = np.full(len(sizes), 1)
    width = zeros = 0
    for vertex in range(len(sizes) - 1):
        width += sizes[vertex]
        height = sizes[vertex + 1] + heights[vertex + 1]
        zeros += width * (height - heights[vertex])
        if may_join[vertex] and width < _WIDEST and zeros <= _FREE_ZEROS + _ZEROS * width * height:
            ends[vertex] = 0
        else:
            width = zeros = 0
    return ends


@serial
def _entries(starts: Indices, columns: Indices, places: Indices, owners: Indices) -> tuple[Indices, Indices]:
    """Those of the matrix, sorted by panel."""
    firsts = np.full(owners[-1] + 3, 0)
    panels = np.empty(len(columns), np.uint32)
    for row in range(len(places)):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            panels[entry] = owners[np.uint64(min(places[row], places[np.uint64(columns[entry])]))]
            firsts[panels[entry] + np.uint64(2)] += 1
    for panel in range(1, len(firsts)):
        firsts[panel] += firsts[panel - 1]
    entries = np.empty((len(columns), 3), np.uint32)
    for row in range(len(places)):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            other = places[np.uint64(columns[entry])]
            slot = np.uint64(firsts[panels[entry] + np.uint64(1)])
            firsts[panels[entry] + np.uint64(1)] += 1
            entries[slot, 0] = entry
            entries[slot, 1] = max(places[row], other)
            entries[slot, 2] = min(places[row], other)
    return firsts[:-1], entries
