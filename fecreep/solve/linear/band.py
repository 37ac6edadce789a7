"""The direct solution of a slender structure, whose matrix is a narrow band.

The matrix of members changes in every step. Where it is as narrow as that of a girder or a small frame, a new
Cholesky factor costs less than one iteration with an old one.
"""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Pattern, Stiffness
from fecreep.core.arrays import Floats, Indices

_WIDEST = 10  # nodes beside the diagonal. The work grows with its square, and at this width equals that of iterating


class Band:
    """Tᵀ K T in LAPACK's lower band storage, for one map and the terms of some patterns."""

    def __init__(self, dofs: DofMap, patterns: list[Pattern]) -> None:
        self._dofs = dofs
        self.patterns = patterns
        self._factored: tuple[Stiffness, Floats] | None = None
        pairs = [(pattern.rows.repeat(np.diff(pattern.starts)), pattern.columns) for pattern in patterns]
        self._nodes = np.nonzero(dofs.unknown)[0]  # of each unknown
        ranks, width = self._number_nodes(*np.concatenate(pairs, axis=1))
        self.is_narrow = width <= _WIDEST
        if not self.is_narrow:
            return
        self._order = np.argsort(ranks[self._nodes], kind="stable")
        self._numbers = np.argsort(self._order)  # the place of each unknown in the band
        self._places = np.flatnonzero(dofs.unknown)[self._order]  # of each of its rows in a nodal array
        entries = [self._entries(*each) for each in pairs]
        self._height = 1 + max(int((rows - columns).max(initial=0)) for _, rows, columns, _ in entries)
        self._sources = [(sources, weights) for sources, _, _, weights in entries]
        self._targets = np.concatenate([(self._height - 1) * columns + rows for _, rows, columns, _ in entries])

    def _number_nodes(self, rows: Indices, columns: Indices) -> tuple[Indices, int]:
        """The rank of each node by Cuthill and McKee, and the largest difference between two that are coupled."""
        count = self._dofs.shape[0]
        graph = csr_array((np.ones(len(rows)), (rows, columns)), (count, count))
        if (ties := self._dofs.slave_matrix) is not None:
            slaves, unknowns = ties.nonzero()
            places = np.append(slaves // 6, self._nodes), self._nodes[np.append(unknowns, np.arange(ties.shape[1]))]
            masters = csr_array((np.ones(len(places[0])), places), (count, count))
            graph = csr_array(masters.T @ graph @ masters)
        ranks = np.argsort(reverse_cuthill_mckee(graph, symmetric_mode=True))
        return ranks, int(np.abs(ranks.repeat(np.diff(graph.indptr)) - ranks[graph.indices]).max(initial=0))

    def _entries(self, row_nodes: Indices, column_nodes: Indices) -> tuple[Indices, Indices, Indices, Floats]:
        """For each addition to the lower triangle: its place in a term's blocks, its row and column, and its weight."""
        row_freedoms = (6 * row_nodes[:, None] + np.arange(6).repeat(6)).ravel()
        column_freedoms = (6 * column_nodes[:, None] + np.tile(np.arange(6), 6)).ravel()
        sources, rows, row_weights = self._masters(row_freedoms)
        kept, columns, column_weights = self._masters(column_freedoms[sources])
        lower = rows[kept] >= columns
        kept = kept[lower]
        return sources[kept], rows[kept], columns[lower], row_weights[kept] * column_weights[lower]

    def _masters(self, freedoms: Indices) -> tuple[Indices, Indices, Floats]:
        """The entries of some rows of T: which of those rows each is in, its unknown in the band, and its value."""
        numbers = np.full(self._dofs.unknown.size, -1)
        numbers[self._places] = np.arange(len(self._places))
        own = np.flatnonzero(numbers[freedoms] >= 0)
        found = own, numbers[freedoms[own]], np.ones(len(own))
        if self._dofs.slave_matrix is None:
            return found
        tied = self._dofs.slave_matrix[freedoms].tocoo()
        return np.append(own, tied.row), np.append(found[1], self._numbers[tied.col]), np.append(found[2], tied.data)

    def solve(self, stiffness: Stiffness, loads: Floats) -> Floats | None:
        """None if the matrix is not positive definite. The factor is kept, as the shares of a step have one matrix."""
        if self._factored is None or self._factored[0] is not stiffness:
            each = zip(stiffness.terms, self._sources, strict=True)
            values = np.concatenate([f * weights * term.blocks.take(sources) for (f, term), (sources, weights) in each])
            band = np.bincount(self._targets, values, self._height * self._dofs.size).reshape(-1, self._height)
            factor, failed = dpbtrf(band.T, lower=True, overwrite_ab=True)
            if failed:
                return None
            self._factored = stiffness, factor
        solution = dpbtrs(self._factored[1], self._dofs.on_masters(loads).take(self._places), lower=True)[0]
        return self._dofs.expand(solution[self._numbers])
