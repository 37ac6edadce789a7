"""The recoveries of many shells as one, since a building has hundreds that are too small to be taken singly."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import block_diag

from fecreep.core.arrays import Floats, Indices
from fecreep.elements.shell.postprocess.recovery import Recovery, history_tensors, tensors_at_nodes
from fecreep.integration.batch import MaterialBatch
from fecreep.preprocess.context import ModelContext

_CELLS = 4000  # of a group: enough to repay its calls, while few of them are absent in any stage


def in_groups(recoveries: Iterable[Recovery]) -> list[tuple[str, ...]]:
    """The names of the shells, in their order."""
    groups: list[list[str]] = []
    cells = _CELLS
    for recovery in recoveries:
        if cells >= _CELLS:
            groups.append([])
            cells = 0
        groups[-1].append(recovery.shell)
        cells += sum(len(piece.cells) for piece in recovery.pieces)
    return [tuple(group) for group in groups]


class JoinedRecovery:
    """Its nodes are those of each recovery in turn. It holds while their footprints stay the same."""

    def __init__(self, recoveries: list[Recovery]) -> None:
        self.counts = [len(recovery.nodes) for recovery in recoveries]
        pieces = [piece for recovery in recoveries for piece in recovery.pieces if len(piece.cells)]
        self.blocks = list(dict.fromkeys(piece.block for piece in pieces))
        self.cells = [np.concatenate([each.cells for each in pieces if each.block is block]) for block in self.blocks]
        numbers = np.repeat([self.blocks.index(piece.block) for piece in pieces], [piece.rows.size for piece in pieces])
        by_block = np.argsort(numbers, kind="stable")
        self._angles = np.concatenate([recovery.angles for recovery in recoveries])[by_block]
        self._mean = block_diag([recovery.mean for recovery in recoveries], "csr")[:, by_block]

    def section_forces(self) -> list[Floats]:
        """At the points of each block's cells."""
        return [block.section_forces(cells) for block, cells in zip(self.blocks, self.cells, strict=True)]

    def at_nodes(self, values: list[Floats]) -> Floats:
        return tensors_at_nodes(self.blocks, values, self._angles, self._mean)


class JoinedLayers(JoinedRecovery):
    """Of each layer of each shell in turn."""

    def __init__(self, context: ModelContext, recoveries: list[Recovery]) -> None:
        sections = [context.shell_section(recovery.shell) for recovery in recoveries]
        layers = [(r, k, s) for r, s in zip(recoveries, sections, strict=True) for k in range(len(s.layers))]
        super().__init__([recovery for recovery, _, _ in layers])
        self._groups = [recovery.part_groups(k)[0] for recovery, k, _ in layers]
        self._sources = [self._by_batch(number, [each[:2] for each in layers]) for number in range(len(self.blocks))]
        self._matrices = {
            quantity: _distinct([recovery.layer_matrix(k, quantity) for recovery, k, _ in layers], self.counts)
            for quantity in ("stress", "strain")
        }

    def _by_batch(self, number: int, layers: list[tuple[Recovery, int]]) -> dict[MaterialBatch, Indices]:
        """For each batch of a block: (2, points), its rows and their places among our points of that block."""
        block = self.blocks[number]
        found: dict[MaterialBatch, list[Indices]] = {}
        first = 0
        for recovery, k in layers:
            for piece in (piece for piece in recovery.pieces if piece.block is block):
                group = block.integrator.part_group(recovery.shell, k)
                rows = block.rows(group, piece.cells)
                found.setdefault(group.batch, []).append(np.stack([rows, first + np.arange(len(rows))]))
                first += len(rows)
        return {batch: np.hstack(each) for batch, each in found.items()}

    def planes(self, quantity: str) -> Floats:
        """`Recovery.layer` of them all."""
        absent = np.repeat([not group.is_active for group in self._groups], self.counts)
        if absent.all():
            return np.full((len(absent), 2, 3), np.nan)
        values = []
        for block, cells, sources in zip(self.blocks, self.cells, self._sources, strict=True):
            pieces = [history_tensors(block, batch, rows, quantity) for batch, (rows, _) in sources.items()]
            values.append(pieces[0] if len(pieces) == 1 else np.empty((block.corners * len(cells), 6)))
            for piece, (_, places) in zip(pieces, sources.values(), strict=True) if len(pieces) > 1 else ():
                values[-1][places] = piece
        planes = self.at_nodes(values)
        for matrix, rows in self._matrices[quantity]:
            planes[rows] = planes.take(rows, 0) @ matrix
        planes[absent] = np.nan
        return planes.reshape(-1, 2, 3)


def _distinct(matrices: list[Floats], counts: list[int]) -> list[tuple[Floats, Indices]]:
    """Each matrix (3, 3) once, made to act on a pair of tensors, with the rows that have it."""
    distinct, which = np.unique(matrices, axis=0, return_inverse=True)
    of_rows = which.ravel().repeat(counts)
    return [(np.kron(np.eye(2), matrix), np.flatnonzero(of_rows == k)) for k, matrix in enumerate(distinct)]
