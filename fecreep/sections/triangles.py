"""Triangle meshes of polygons that can be refined locally.

The first mesh has only the polygons' corners. Bisecting and flipping edges never changes what a mesh covers.
"""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask

NEXT = [1, 2, 0]
LAST = [2, 0, 1]
_FLIP_MARGIN = 1e-6  # radians: keeps round-off from flipping the edge of four cocircular points back and forth


class Mesh(NamedTuple):
    """Anticlockwise triangles, each with the polygon that owns it. Side k of a triangle is opposite its corner k."""

    points: Floats
    triangles: Indices
    owners: Indices

    def side_vectors(self) -> Floats:
        corners = self.points[self.triangles]
        return corners[:, LAST] - corners[:, NEXT]

    def areas(self) -> Floats:
        sides = self.side_vectors()
        return cross(sides[:, 0], sides[:, 1]) / 2

    def side_keys(self) -> Indices:
        """A number for each side, the same in both triangles that have it."""
        a = self.triangles[:, NEXT].astype(np.int64)
        b = self.triangles[:, LAST].astype(np.int64)
        return np.minimum(a, b) << 32 | np.maximum(a, b)

    def twins(self) -> tuple[Indices, Indices]:
        """The two sides at each inner edge, numbered 3 · triangle + side."""
        keys = self.side_keys().ravel()
        order = np.argsort(keys)
        same = np.flatnonzero(np.diff(keys[order]) == 0)
        return order[same], order[same + 1]


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def triangulate(polygons: list[list[Floats]]) -> Mesh:
    """The constrained Delaunay mesh of polygons with holes, which have the same corners where they touch."""
    import shapely

    shapes = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
    pieces, owners = shapely.get_parts(shapely.constrained_delaunay_triangles(shapes), return_index=True)
    corners = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
    points, numbers = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    triangles = numbers.reshape(-1, 3)
    clockwise = ~shapely.is_ccw(shapely.get_exterior_ring(pieces))
    triangles[clockwise] = triangles[clockwise, ::-1]
    mesh = _flip(Mesh(points, triangles, owners))
    # The right area and the right perimeter rule out a gap, a fold or a hanging node.
    areas = mesh.areas()
    lengths = np.linalg.norm(mesh.side_vectors(), axis=2).ravel()
    first, second = mesh.twins()
    inner = owners[first // 3] == owners[second // 3]
    covered = np.allclose(np.bincount(owners, areas, len(shapes)), shapely.area(shapes), rtol=1e-8, atol=0)
    bounded = np.isclose(lengths.sum() - 2 * lengths[first[inner]].sum(), shapely.length(shapes).sum(), rtol=1e-10)
    if not (covered and bounded and areas.min() > 0):
        raise ValueError("the shape cannot be divided into triangles. Remove points that almost coincide.")
    return mesh


def refine(mesh: Mesh, chosen: Mask) -> Mesh:
    """Halve the chosen sides (triangles, 3), and the longest side of every triangle that is cut (Rivara 1984)."""
    keys, edges = np.unique(mesh.side_keys(), return_inverse=True)
    edges = edges.reshape(-1, 3)
    longest = edges[np.arange(len(edges)), np.linalg.norm(mesh.side_vectors(), axis=2).argmax(axis=1)]
    cut = np.zeros(len(keys), dtype=bool)
    cut[edges[chosen]] = True
    while (more := cut[edges].any(axis=1) & ~cut[longest]).any():
        cut[longest[more]] = True
    keys = keys[cut]
    first_new = len(mesh.points)
    middles = (mesh.points[keys >> 32] + mesh.points[keys & 0xFFFFFFFF]) / 2
    mesh = mesh._replace(points=np.concatenate([mesh.points, middles]))
    for _ in range(2):  # the halves of a triangle each inherit one of its other sides
        side_keys = mesh.side_keys()
        place = np.minimum(np.searchsorted(keys, side_keys), len(keys) - 1)
        lengths = np.linalg.norm(mesh.side_vectors(), axis=2) * (keys[place] == side_keys)
        split = lengths.any(axis=1)
        side = lengths[split].argmax(axis=1)
        apex, left, right = (mesh.triangles[split, (side + k) % 3] for k in range(3))
        middle = first_new + place[split, side]
        halves = np.column_stack([apex, left, middle]), np.column_stack([apex, middle, right])
        owners = np.concatenate([mesh.owners[~split], mesh.owners[split], mesh.owners[split]])
        mesh = Mesh(mesh.points, np.concatenate([mesh.triangles[~split], *halves]), owners)
    return _flip(mesh)


def _flip(mesh: Mesh) -> Mesh:
    """Flip each edge inside a polygon whose two opposite angles add up to more than π (Lawson 1977)."""
    mesh = mesh._replace(triangles=mesh.triangles.copy())
    triangles = mesh.triangles
    while True:
        sides = mesh.side_vectors()
        angles = np.arctan2(np.abs(cross(sides[:, NEXT], sides[:, LAST])), -(sides[:, NEXT] * sides[:, LAST]).sum(2))
        first, second = mesh.twins()
        excess = angles.ravel()[first] + angles.ravel()[second] - np.pi
        illegal = np.flatnonzero((excess > _FLIP_MARGIN) & (mesh.owners[first // 3] == mesh.owners[second // 3]))
        if not len(illegal):
            return mesh
        # A triangle takes part in one flip at a time: its worst.
        illegal = illegal[np.argsort(excess[illegal])]
        s, i = np.divmod(first[illegal], 3)
        t, j = np.divmod(second[illegal], 3)
        rank = np.arange(len(illegal))
        worst = np.full(len(triangles), -1)
        np.maximum.at(worst, s, rank)
        np.maximum.at(worst, t, rank)
        selected = (worst[s] == rank) & (worst[t] == rank)
        s = s[selected]
        i = i[selected]
        t = t[selected]
        j = j[selected]
        apex, left, right = (triangles[s, (i + k) % 3] for k in range(3))
        across = triangles[t, j]
        triangles[s] = np.column_stack([apex, left, across])
        triangles[t] = np.column_stack([apex, across, right])
