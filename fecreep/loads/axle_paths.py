"""The path of a passage on the mesh, divided into the stations at which an axle may stand."""

from itertools import pairwise

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError
from fecreep.mesh.mesh import NEAR, Mesh, spot
from fecreep.model.dynamics import Passage

STATIONS = 500  # the fewest along a path
_FEWEST = 4  # stations in an element
GAP = 1e-9  # of the path's length: a jump of an influence line lies between two stations this far to each side
DOWN = np.array([0.0, 0.0, -1.0])


class AxlePath:
    """`distance` rises along it. `corners` are the stations at both sides of each place where a probe may jump."""

    length: float
    distance: Floats
    corners: Floats

    def _divide(self, joints: Floats, jumps: Floats) -> None:
        """Place the stations between the `joints` of elements."""
        self.length = length = joints[-1]
        spans = np.diff(joints)
        counts = 2 * np.ceil(np.maximum(STATIONS * spans / length, _FEWEST) / 2).astype(int)
        even = np.concatenate([a + h * np.arange(n) / n for a, h, n in zip(joints, spans, counts, strict=False)])
        gap = GAP * length
        jumps = np.unique(np.concatenate([[0, length], jumps]))
        jumps = jumps[np.diff(jumps, prepend=-length) > 10 * gap]
        self.corners = (jumps[:, None] + [-gap, gap]).ravel()[1:-1]
        clear = np.searchsorted(jumps, even + 10 * gap) == np.searchsorted(jumps, even - 10 * gap)
        self.distance = np.sort(np.append(even[clear], self.corners))


def axle_path(place: str, passage: Passage, mesh: Mesh, sections: list[tuple[int, float]]) -> AxlePath:
    """`sections` are the line elements and the fractions of them at which probes read."""
    return MemberPath(place, passage, mesh, sections) if passage.members else ShellPath(place, passage, mesh)


class MemberPath(AxlePath):
    """Each station has its line element, its fraction of that, and the sense in which the axle runs along it."""

    def __init__(self, place: str, passage: Passage, mesh: Mesh, sections: list[tuple[int, float]]) -> None:
        names = passage.members or []
        lines = mesh.lines
        self.eccentricity = float(np.mean(passage.wheels))  # to the left
        chains = [np.arange(len(lines))[mesh.chain(name, f"{place}.members")] for name in names]
        tips = [(lines.nodes[chain[0], 0], lines.nodes[chain[-1], 1]) for chain in chains]
        node = tips[0][0 if len(tips) == 1 or tips[0][1] in tips[1] else 1]
        pieces = []
        senses = []
        for number, (chain, (first, last)) in enumerate(zip(chains, tips, strict=True)):
            if node not in (first, last):
                cause = f"'{names[number]}' does not begin where '{names[number - 1]}' ends, so an axle would fall off"
                raise ModelError(f"{place}.members: {cause}. List members that join end to end, in order.")
            sense = 1 if node == first else -1
            node = last if sense > 0 else first
            pieces.append(chain[::sense])
            senses.append(np.full(len(chain), sense))
        order = np.concatenate(pieces)
        forward = np.concatenate(senses)
        joints = np.append(0, lines.lengths[order].cumsum())
        jumps = list(joints[np.cumsum([len(chain) for chain in chains])])
        for element, fraction in sections:
            for k in np.flatnonzero(order == element):
                jumps.append(joints[k] + lines.lengths[element] * (fraction if forward[k] > 0 else 1 - fraction))
        self._divide(joints, np.array(jumps))
        on = np.searchsorted(joints[1:-1], self.distance)
        share = (self.distance - joints[on]) / lines.lengths[order[on]]
        self.elements = order[on]
        self.senses = forward[on]
        self.fractions = np.where(self.senses > 0, share, 1 - share)


class ShellPath(AxlePath):
    """Each wheel presses on the cell under it in plan: of several, on the one nearest in height to the path.

    `places`, `cell_corners` and `cells` have a row for each wheel at each station.
    """

    def __init__(self, place: str, passage: Passage, mesh: Mesh) -> None:
        import shapely  # slow to import

        self.points = mesh.points if mesh.perfect is None else mesh.perfect
        near = NEAR * mesh.size
        numbers = [mesh.shells[name] for name in passage.shells or ()]
        named = {corners: np.flatnonzero(np.isin(cells.owner, numbers)) for corners, cells in mesh.cells.items()}
        outlines = np.concatenate([self.points[mesh.cells[c].nodes[named[c]]][:, np.arange(4) % c] for c in named])
        polygons = shapely.polygons(outlines[..., :2])
        upright = shapely.area(polygons) <= 1e-4 * np.ptp(outlines, axis=1).max(1) ** 2
        tree = shapely.STRtree(np.where(upright, None, polygons))

        points = np.array(passage.points, float)
        wheels = np.array(passage.wheels)
        steps = np.diff(points, axis=0)
        plans = np.linalg.norm(steps[:, :2], axis=1)
        reach = np.append(0, np.linalg.norm(steps, axis=1).cumsum())
        if plans.min() <= near:
            raise ModelError(f"{place}.points: two lie above each other, and no axle can go there. Remove one.")
        lefts = np.cross(-DOWN, steps) / plans[:, None]
        joints = [reach]
        for k, ends in enumerate(pairwise(points)):
            for line in (shapely.linestrings((np.array(ends) + y * lefts[k])[:, :2]) for y in wheels):
                cuts = shapely.get_coordinates(shapely.intersection(line, polygons[tree.query(line)]))
                shares = (cuts - points[k, :2]) @ steps[k, :2] / plans[k] ** 2
                joints.append(reach[k] + shares.clip(0, 1) * (reach[k + 1] - reach[k]))
        marks = np.unique(np.concatenate(joints))
        self._divide(marks[np.diff(marks, append=np.inf) > near], reach)

        leg = np.searchsorted(reach[1:-1], self.distance)
        centres = points[leg] + ((self.distance - reach[leg]) / np.diff(reach)[leg])[:, None] * steps[leg]
        self.wheels = len(wheels)
        self.places = (centres[:, None] + wheels[:, None] * lefts[leg, None]).reshape(-1, 3)
        found, under = tree.query(shapely.points(self.places[:, :2]), "dwithin", distance=10 * near)
        if len(off := np.setdiff1d(np.arange(len(self.places)), found)):
            cause = f"a wheel at {spot(np.round(self.places[off[0]], 5))} is off the shells that the path names"
            raise ModelError(f"{place}.points: {cause}. Move the points or the wheels, or name more shells.")
        order = np.lexsort((np.abs(outlines[under, :, 2].mean(1) - self.places[found, 2]), found))
        under = under[order][np.diff(found[order], prepend=-1) > 0]
        self.cell_corners = np.concatenate([np.full(len(cells), corners) for corners, cells in named.items()])[under]
        self.cells = np.concatenate(list(named.values()))[under]
