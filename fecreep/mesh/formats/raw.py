"""A mesh as its file numbers it, before anything is checked."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError

DIMENSIONS = ("point", "curve", "surface", "volume")  # a group without a name is "surface 3"
STRIDE = 10**10  # added to the numbers of each further instance of a part, and left out of messages


@dataclass(frozen=True)
class Block:
    """Cells of one kind. A row of `nodes` holds the numbers of the corners, then those of any further nodes."""

    corners: int  # 1 for a point, 2 for a line, 3 for a triangle, 4 for a quadrilateral
    numbers: Indices
    nodes: Indices


@dataclass
class RawMesh:
    """Nodes and cells are identified by their numbers, which may have gaps. Each list holds pieces to be joined."""

    node_numbers: list[Indices] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    node_sets: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))
    cell_sets: dict[str, list[Indices]] = field(default_factory=lambda: defaultdict(list))


def unusable_cells(place: str, kind: str) -> ModelError:
    return ModelError(
        f"{place}: the mesh has cells of the type {kind}, which cannot be used. Export only lines, triangles and "
        "quadrilaterals of first or second order: the axes of members and the mid-surfaces of shells."
    )


def damaged(place: str, cause: str) -> ModelError:
    return ModelError(f"{place}: {cause}. The file may be cut short or damaged: export the mesh again.")


def split_by(tags: Indices, numbers: Indices) -> list[tuple[int, Indices]]:
    """Each tag with the numbers that carry it."""
    order = np.argsort(tags, kind="stable")
    distinct, starts = np.unique(tags[order], return_index=True)
    return list(zip(distinct.tolist(), np.split(numbers[order], starts)[1:], strict=True))
