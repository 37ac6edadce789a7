"""A mesh file of any format as points, cells and named groups."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.table import LARGEST
from fecreep.core.text import read_bytes
from fecreep.mesh.formats.raw import STRIDE, RawMesh, damaged

CORNERS = (2, 3, 4)  # lines, triangles, quadrilaterals


@dataclass(frozen=True)
class Group:
    nodes: Indices  # sorted rows of MeshFile.points
    cells: dict[int, Indices]  # by corner count, sorted rows of MeshFile.cells


@dataclass(frozen=True)
class MeshFile:
    points: Floats  # (n, 3), in the file's order, used or not
    cells: dict[int, Indices]  # by corner count, (n, corners): each cell once, as it first appears
    groups: dict[str, Group]
    structural_lines: bool = False  # as in `RawMesh`


_substitute: ContextVar[MeshFile | None] = ContextVar("substitute", default=None)


@contextmanager
def substituting(mesh: MeshFile | None) -> Iterator[None]:
    """Substitute a mesh that was read elsewhere for the model's file, which this machine may not have."""
    token = _substitute.set(mesh)
    try:
        yield
    finally:
        _substitute.reset(token)


def read_mesh(path: Path) -> MeshFile:
    """Read a mesh. A fault in the file is a ModelError."""
    if mesh := _substitute.get():
        return mesh
    from fecreep.mesh.formats.catalogue import read_raw  # slow to import

    data = read_bytes(path)
    if not data.strip():
        raise ModelError(f"{path}: the file is empty. Export the mesh again.")
    with np.errstate(all="ignore"):  # a coordinate that is not finite is named later
        return _assemble(read_raw(path, data), str(path))


class _Numbering:
    """Finds the rows of a file's nodes or cells from their numbers."""

    def __init__(self, pieces: list[Indices], what: str, place: str) -> None:
        numbers = _joined(pieces)
        self.order = np.argsort(numbers, kind="stable")
        self.sorted = numbers[self.order]
        self.what = what
        self.place = place
        repeated = self.sorted[1:][np.diff(self.sorted) == 0]
        if len(repeated):
            raise ModelError(f"{place}: two {what}s have the number {repeated[0] % STRIDE}. Renumber the mesh.")

    def rows(self, numbers: Indices, user: str) -> Indices:
        index = np.searchsorted(self.sorted, numbers).clip(max=len(self.sorted) - 1)
        missing = numbers[self.sorted[index] != numbers]
        if len(missing):
            raise damaged(self.place, f"{user} refers to {self.what} {missing[0] % STRIDE}, which is not there")
        return self.order[index]


def _assemble(raw: RawMesh, place: str) -> MeshFile:
    blocks = [block for block in raw.blocks if len(block.nodes)]
    if not len(_joined(raw.node_numbers)) or all(block.corners == 1 for block in blocks):
        raise ModelError(f"{place}: the file has no lines, triangles or quadrilaterals. Mesh it before exporting.")
    points = np.concatenate(raw.points)
    invalid = _joined(raw.node_numbers)[~(np.abs(points) <= LARGEST).all(axis=1)]
    if len(invalid):
        cause = f"a coordinate of node {invalid[0] % STRIDE} is not a finite number of sensible size"
        raise ModelError(f"{place}: {cause}. Correct it, or export the mesh again.")

    blocks.sort(key=lambda block: block.corners)
    node_numbering = _Numbering(raw.node_numbers, "node", place)
    cell_numbering = _Numbering([block.numbers for block in blocks], "cell", place)
    listed = [(block.corners, node_numbering.rows(block.nodes, "a cell")) for block in blocks]
    midside = _midside_nodes(listed, len(points), place)

    # For each cell of the file: its corner count, and its row among the distinct cells of that count.
    cells = {}
    rows = {}
    for corners in (1, *CORNERS):
        pieces = [nodes[:, :corners] for count, nodes in listed if count == corners]
        cells[corners], rows[corners] = _distinct(np.concatenate([np.empty((0, corners), np.int64), *pieces]))
    corners_of = np.repeat(list(rows), [len(row) for row in rows.values()])
    row_of = _joined(list(rows.values()))

    groups = {}
    doubled = {}  # by group, the cells that repeat another of it
    for name in raw.cell_sets | raw.node_sets:
        members = cell_numbering.rows(_joined(raw.cell_sets.get(name, [])), f"the group '{name}'")
        group_cells = {corners: np.unique(row_of[members[corners_of[members] == corners]]) for corners in cells}
        distinct = sum(len(group_cells[corners]) for corners in CORNERS)
        if repeats := len(np.unique(members[corners_of[members] > 1])) - distinct:
            doubled[name] = repeats
        nodes = node_numbering.rows(_joined(raw.node_sets.get(name, [])), f"the group '{name}'")
        nodes = _joined([nodes[~midside[nodes]], *(cells[corners][group_cells[corners]].ravel() for corners in cells)])
        groups[name] = Group(np.unique(nodes), {corners: group_cells[corners] for corners in CORNERS})
    if doubled:
        listed_groups = ", ".join(f"{count} in '{name}'" for name, count in list(doubled.items())[:5])
        cause = f"cells lie on the same nodes as others of their group ({listed_groups}), and count only once"
        warn(f"{place}: {cause}. Remove them, or give each layer a group of its own.")
    return MeshFile(points, {corners: cells[corners] for corners in CORNERS}, groups, raw.structural_lines)


def _midside_nodes(listed: list[tuple[int, Indices]], count: int, place: str) -> Mask:
    """The nodes of second-order cells that are no cell's corner."""
    midside = np.zeros(count, dtype=bool)
    for corners, nodes in listed:
        midside[nodes[:, corners:]] = True
    if midside.any():
        cause = "the mesh has second-order cells, of which only the corners are used"
        warn(f"{place}: {cause}. Export a first-order mesh of half the size.")
    for corners, nodes in listed:
        midside[nodes[:, :corners]] = False
    return midside


def _distinct(cells: Indices) -> tuple[Indices, Indices]:
    """The distinct cells, each as it first appears, and the row among them of every given cell."""
    keys = np.sort(cells, axis=1)
    order = np.lexsort(keys.T)  # stable, so the first of equal cells comes first
    is_first = np.ones(len(cells), dtype=bool)
    is_first[1:] = np.diff(keys[order], axis=0).any(axis=1)
    first = np.empty_like(order)
    first[order] = order[is_first][np.cumsum(is_first) - 1]
    distinct = first == np.arange(len(cells))
    return cells[distinct], (np.cumsum(distinct) - 1)[first]


def _joined(pieces: list[Indices]) -> Indices:
    return np.concatenate([np.empty(0, np.int64), *pieces])
