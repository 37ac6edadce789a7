"""The path of a passage on the mesh: its stations, and the nodal loads of a unit axle at each."""

from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array, csr_array

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError
from fecreep.mesh.mesh import NEAR, Mesh, spot
from fecreep.model.dynamics import Passage
from fecreep.solve.dynamics.linearised import LinearisedState

STATIONS = 500  # the fewest along a path
_FEWEST = 4  # in an element
GAP = 1e-9  # of the path's length: a jump lies between two stations this far to each side
_DOWN = np.array([0.0, 0.0, -1.0])


class Path:
    """`distance` rises along it. `corners` are the stations at both sides of each place where a probe may jump."""

    length: float
    distance: Floats
    corners: Floats

    def loads(self, state: LinearisedState) -> csr_array:
        """(stations, freedoms of all nodes)."""
        raise NotImplementedError

    def _mark(self, joints: Floats, jumps: Floats) -> None:
        """Divide the stretches between the `joints` of elements."""
        self.length = length = joints[-1]
        spans = np.diff(joints)
        counts = 2 * np.ceil(np.maximum(STATIONS * spans / length, _FEWEST) / 2).astype(int)
        even = np.concatenate([a + h * np.arange(n) / n for a, h, n in zip(joints, spans, counts, strict=False)])
        jumps = np.unique(np.concatenate([[0, length], jumps]))
        gap = GAP * length
        jumps = jumps[np.diff(jumps, prepend=-length) > 10 * gap]
        self.corners = (jumps[:, None] + [-gap, gap]).ravel()[1:-1]
        clear = np.searchsorted(jumps, even + 10 * gap) == np.searchsorted(jumps, even - 10 * gap)
        self.distance = np.sort(np.append(even[clear], self.corners))


def _matrix(stations: Indices, nodes: Indices, forces: Floats, shape: tuple[int, int]) -> csr_array:
    """From forces (loads, corners, 6) on the nodes (loads, corners)."""
    columns = 6 * nodes[..., None] + np.arange(6)
    rows = np.broadcast_to(stations[:, None, None], columns.shape)
    matrix = coo_array((forces.ravel(), (rows.ravel(), columns.ravel())), shape=shape).tocsr()
    matrix.eliminate_zeros()
    return matrix


class MemberPath(Path):
    """Each station has its `elements` and `fractions`."""

    def __init__(self, place: str, passage: Passage, mesh: Mesh, sections: list[tuple[int, float]]) -> None:
        """`sections` are the elements and fractions that probes read."""
        names = passage.members or []
        lines = mesh.lines
        self._left = float(np.mean(passage.wheels))
        chains = [np.arange(len(lines))[mesh.chain(name, f"{place}.members")] for name in names]
        tips = [(lines.nodes[chain[0], 0], lines.nodes[chain[-1], 1]) for chain in chains]
        node = tips[0][0 if len(tips) == 1 or tips[0][1] in tips[1] else 1]
        pieces = []
        senses = []
        for number, (chain, (first, last)) in enumerate(zip(chains, tips, strict=True)):
            if node not in (first, last):
                cause = f"'{names[number]}' does not begin where '{names[number - 1]}' ends, so an axle would fall off"
                raise ModelError(f"{place}.members: {cause}. List members that join end to end, in order.")
            sense, node = (1, last) if node == first else (-1, first)
            pieces.append(chain[::sense])
            senses.append(np.full(len(chain), sense))
        order = np.concatenate(pieces)
        onward = np.concatenate(senses)
        joints = np.append(0, lines.lengths[order].cumsum())
        jumps = list(joints[np.cumsum([len(chain) for chain in chains])])
        for element, fraction in sections:
            for k in np.flatnonzero(order == element):
                jumps.append(joints[k] + lines.lengths[element] * (fraction if onward[k] > 0 else 1 - fraction))
        self._mark(joints, np.array(jumps))
        on = np.searchsorted(joints[1:-1], self.distance)
        share = (self.distance - joints[on]) / lines.lengths[order[on]]
        self.elements = order[on]
        self._onward = onward[on]
        self.fractions = np.where(self._onward > 0, share, 1 - share)

    def local_loads(self, state: LinearisedState) -> Floats:
        """(stations, 6): the axle as a force and a moment on the member's axis."""
        axes = state.axes[self.elements]
        left = np.cross(-_DOWN, axes[:, 0] * self._onward[:, None])
        arms = self._left * left / np.maximum(np.linalg.norm(left, axis=1, keepdims=True), 1e-9)
        return np.hstack([axes @ _DOWN, np.einsum("nij,nj->ni", axes, np.cross(arms, _DOWN))])

    def loads(self, state: LinearisedState) -> csr_array:
        structure = state.structure
        ends = np.einsum("nij,ni->nj", state.shapes.at(self.elements, self.fractions), self.local_loads(state))
        forces = ends.reshape(-1, 2, 6) @ state.to_ends[self.elements]
        forces[np.abs(forces) < 1e-13 * np.abs(forces).max()] = 0  # each freedom that is loaded costs a solution
        nodes = structure.mesh.lines.nodes[self.elements]
        return _matrix(np.arange(len(nodes)), nodes, forces, (len(nodes), structure.free.size))


class ShellPath(Path):
    """Each wheel presses on the cell under it in plan: of several, on the one nearest in height to the path."""

    def __init__(self, place: str, passage: Passage, mesh: Mesh) -> None:
        import shapely  # slow to import

        self._points = mesh.points if mesh.perfect is None else mesh.perfect
        near = NEAR * mesh.size
        numbers = [mesh.shells[name] for name in passage.shells or ()]
        own = {corners: np.flatnonzero(np.isin(cells.owner, numbers)) for corners, cells in mesh.cells.items()}
        self._kinds = np.concatenate([np.full(len(cells), corners) for corners, cells in own.items()])
        self._cells = np.concatenate(list(own.values()))
        outlines = np.concatenate([self._points[mesh.cells[c].nodes[own[c]]][:, np.arange(4) % c] for c in own])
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
        lefts = np.cross(-_DOWN, steps) / plans[:, None]
        joints = [reach]
        for k, ends in enumerate(pairwise(points)):
            for line in (shapely.linestrings((np.array(ends) + y * lefts[k])[:, :2]) for y in wheels):
                crossings = shapely.get_coordinates(shapely.intersection(line, polygons[tree.query(line)]))
                shares = (crossings - points[k, :2]) @ steps[k, :2] / plans[k] ** 2
                joints.append(reach[k] + shares.clip(0, 1) * (reach[k + 1] - reach[k]))
        marks = np.unique(np.concatenate(joints))
        self._mark(marks[np.diff(marks, append=np.inf) > near], reach)
        leg = np.searchsorted(reach[1:-1], self.distance)
        centres = points[leg] + ((self.distance - reach[leg]) / np.diff(reach)[leg])[:, None] * steps[leg]
        self._places = (centres[:, None] + wheels[:, None] * lefts[leg, None]).reshape(-1, 3)
        found, under = tree.query(shapely.points(self._places[:, :2]), "dwithin", distance=10 * near)
        if len(off := np.setdiff1d(np.arange(len(self._places)), found)):
            cause = f"a wheel at {spot(np.round(self._places[off[0]], 5))} is off the shells that the path names"
            raise ModelError(f"{place}.points: {cause}. Move the points or the wheels, or name more shells.")
        order = np.lexsort((np.abs(outlines[under, :, 2].mean(1) - self._places[found, 2]), found))
        self._under = under[order][np.diff(found[order], prepend=-1) > 0]
        self._wheels = len(wheels)

    def loads(self, state: LinearisedState) -> csr_array:
        shape = len(self.distance), state.structure.free.size
        matrix = csr_array(shape)
        for block in state.structure.shells:
            own = np.flatnonzero(self._kinds[self._under] == block.corners)
            cells = self._cells[self._under[own]]
            nodes = block.nodes[cells]
            pushes = _shares(self._points[nodes, :2], self._places[own, :2])[..., None] * _DOWN / self._wheels
            arms = state.normals(nodes, block.shape.links[cells, :, None] * block.shape.axes[cells, None, 2])
            forces = np.concatenate([pushes, np.cross(arms, pushes)], axis=2)
            matrix = matrix + _matrix(own // self._wheels, nodes, forces, shape)
        return matrix


def _shares(corners: Floats, places: Floats) -> Floats:
    """(n, corners): the linear or bilinear shape functions at a place in each cell, by Newton's method."""
    count = corners.shape[1]
    # Each function as its factors of 1, a, b and a b.
    factors = np.array([[1, 0, 0, 0], [-1, 1, 0, 0], [-1, 0, 0, 1], [1, -1, 1, -1]], float)
    if count == 3:
        factors = np.array([[1, 0, 0], [-1, 1, 0], [-1, 0, 1], [0, 0, 0]], float)
    origin, first, second, twist = np.moveaxis(factors @ corners, 1, 0)
    a, b = np.full((2, len(places), 1), 0.4)
    for _ in range(12):
        slopes = np.stack([first + twist * b, second + twist * a], axis=2)
        change = np.linalg.solve(slopes, (places - origin - first * a - second * b - twist * a * b)[..., None])
        a = a + change[:, 0]
        b = b + change[:, 1]
    shares = np.hstack([np.ones_like(a), a, b, a * b]) @ factors
    return np.where(np.abs(shares) < 1e-12, 0, shares)
