"""A structure as vertices to draw: the nodes of each shell, and some points along each element and tendon."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelWarning
from fecreep.mesh.mesh import Mesh
from fecreep.model.model import Model
from fecreep.model.sequence import changes
from fecreep.results.catalogue import ALONG
from fecreep.results.index import Names, ResultIndex, parabola, picked

_FEW = 400  # elements, up to which each is drawn as a curve


@dataclass(frozen=True)
class Held:
    """The nodes of a support. Its `kind` is fixed, pinned or spring."""

    name: str
    kind: str
    nodes: Indices


class Scene:
    def __init__(self, layout: ResultIndex, model: Model, mesh: Mesh) -> None:
        self.layout = layout
        self.model = model
        self.mesh = mesh
        self.fractions = np.linspace(0, 1, 9 if layout.counts["lines"] + len(layout["chords/shell"]) <= _FEW else 3)
        along = [layout.places(rows, self.fractions) for rows in ("lines", "tendon_rows")]
        self.shells = np.arange(layout.counts["shell_rows"])
        numbers = len(self.shells) + np.arange(sum(map(len, along)) * len(self.fractions))
        self.lines, self.tendons = np.split(numbers.reshape(-1, len(self.fractions)), [len(along[0])])
        self.points = np.concatenate([layout.points[layout["shell_rows/node"]], *(a.reshape(-1, 3) for a in along)])
        three = layout.corners("triangles")
        four = layout.corners("quadrilaterals")
        self.cells = np.concatenate([three[:, [0, 1, 2, 2]], four])
        self.triangles = np.concatenate([three, four[:, :3], four[:, [0, 2, 3]]])

    @cached_property
    def rims(self) -> Indices:
        """(edges, 2): the outline of each shell."""
        sides = np.sort(np.stack([self.cells, np.roll(self.cells, 1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
        sides = sides[sides[:, 0] != sides[:, 1]]
        _, first, count = np.unique(sides @ [len(self.points), 1], return_index=True, return_counts=True)
        return sides[first[count != 2]]

    def spread(self, rows: str, values: Floats) -> Floats:
        """To the vertices, from (nodes or shell rows, 1) or (lines or tendon rows, stations). NaN elsewhere."""
        if rows in ("nodes", "supported"):
            return self.between(values)[:, 0]
        found = np.full(len(self.points), np.nan)
        if rows in ALONG:
            along = values @ parabola(self.fractions).T if values.shape[1] == 3 else values
            found[self.tendons if rows == "tendon_rows" else self.lines] = along
        else:
            found[self.shells] = values[:, 0]
        return found

    def between(self, nodal: Floats) -> Floats:
        """From (nodes, n) to (vertices, n), linear along each element."""
        along = [self.layout.between(rows, nodal, self.fractions) for rows in ("lines", "tendon_rows")]
        pieces = nodal[self.layout["shell_rows/node"]], *along
        return np.concatenate([piece.reshape(-1, nodal.shape[1]) for piece in pieces])

    def named(self, names: set[str]) -> Mask:
        """The vertices of the members, shells and tendons with these names."""
        found = np.zeros(len(self.points), bool)
        names = names | {single for single, table in self.model._single_tendons().items() if table in names}
        for rows, key, vertices in self._kinds():
            known, index = self.layout.owners(rows)[key]
            found[vertices] = np.array([name in names for name in known], bool)[index, None]
        return found

    def chosen(self, where: Mapping[str, Names]) -> Mask:
        """The vertices of the given members and shells that lie in the given groups."""
        found = np.ones(len(self.points), bool)
        names = set()
        for key in ("member", "shell"):
            if (given := where.get(key)) is not None:
                names |= set(np.array(self.layout[f"{key}s"], object)[picked(key, given, self.layout[f"{key}s"])])
                found = self.named(names)
        if (groups := where.get("group")) is not None:
            found &= self.between(np.where(self.layout.nodes_of("group", groups), 0, np.nan)[:, None])[:, 0] == 0
        return found

    def _kinds(self) -> list[tuple[str, str, Indices]]:
        return [
            ("shell_rows", "shell", self.shells[:, None]),
            ("lines", "member", self.lines),
            ("tendon_rows", "tendon", self.tendons),
        ]

    @cached_property
    def standing(self) -> list[set[str]]:
        """The names of all that stands after each stage."""
        found = [set[str]()]
        for change in changes(self.model):
            found.append(found[-1].difference(change.removed).union(change.added))
        return found[1:]

    def nodes_at(self, selection: list) -> Indices:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # the run has told of them
            return self.mesh.select(selection, "at")

    @cached_property
    def _supports(self) -> list[Held]:
        found = []
        for name, support in self.model.supports.items():
            turns = {"ry"} if self.model.analysis.plane else {"rx", "ry", "rz"}
            kind = "spring" if not support.fix else "fixed" if turns <= set(support.fix) else "pinned"
            found.append(Held(name, kind, self.nodes_at(support.at)))
        return found

    def supports(self, stage: int, shown: Mask) -> list[Held]:
        """Those that stand after a stage, with their nodes among the shown vertices."""
        there = np.zeros(len(self.layout.points), bool)
        there[self.layout["shell_rows/node"][shown[self.shells]]] = True
        there[self.layout["lines/nodes"].reshape(-1, 2)[shown[self.lines[:, 1]]]] = True
        return [Held(s.name, s.kind, s.nodes[there[s.nodes]]) for s in self._supports if s.name in self.standing[stage]]

    def magnification(self, largest: float) -> float:
        """A round factor, of 1 or more, that makes a displacement plain to see."""
        if not largest > 1e-14 * self.layout.size:
            return 1.0
        wanted = max(0.07 * self.layout.size / largest, 1)
        power = 10.0 ** np.floor(np.log10(wanted))
        return float(max(step * power for step in (1, 2, 5) if step * power <= wanted * (1 + 1e-9)))
