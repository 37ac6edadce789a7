"""The local axes of line elements and shell cells, and the test for degenerate cells."""

import numpy as np

from fecreep.core.arrays import Floats, Indices

_VERTICAL = 1e-3  # a member this near to the vertical is a column, allowing for rounded coordinates
_NO_PROJECTION = 1e-3  # a direction within this angle of the normal has no projection, allowing for rounded coordinates
_SLIVER = 1e-9  # a length or an area this small relative to the longest edge, or its square, is zero
_STRAIGHT = 1e-6  # a quadrilateral's corner that turns less than this is straight, which is allowed
_FOLD = np.radians(60)  # the greatest angle between the two halves of a quadrilateral


def line_axes(directions: Floats, ups: Floats) -> Floats:
    """Local axes (n, 3, 3) as rows. Where `ups` is zero it is global z, or global x for a vertical member."""
    vertical = np.hypot(directions[:, 0], directions[:, 1]) < _VERTICAL
    ups = np.where(ups.any(1, keepdims=True), ups, np.where(vertical[:, None], [1.0, 0, 0], [0, 0, 1.0]))
    y = np.cross(ups, directions)
    y /= np.maximum(np.linalg.norm(y, axis=1), 1e-300)[:, None]
    return np.stack([directions, y, np.cross(directions, y)], axis=1)


def shell_axes(points: Floats, cells: Indices, x_axes: Floats) -> Floats:
    """The local axes (n, 3, 3) of cells, as rows."""
    return projected_axes(_area_vectors(points[cells]), x_axes)


def projected_axes(normals: Floats, x_axes: Floats) -> Floats:
    """Axes whose x is the projection of `x_axes`; failing that, of global y, then of global x."""
    z = _unit(normals)
    y = np.cross(z, _unit(x_axes))
    for fallback in (0.0, 1.0, 0.0), (1.0, 0.0, 0.0):
        vanishing = vector_lengths(y) < _NO_PROJECTION
        y[vanishing] = np.cross(z[vanishing], fallback)
    y = _unit(y)
    return np.stack([np.cross(y, z), y, z], axis=1)


def degenerate_cells(points: Floats, cells: Indices) -> list[tuple[int, str]]:
    """The index of each cell that cannot be an element, with the cause as a phrase to follow "the cell"."""
    corners = points[cells]
    edges = np.roll(corners, -1, axis=1) - corners
    lengths = vector_lengths(edges)
    size = lengths.max(axis=1)
    zero = _SLIVER * size**2
    corner_normals = np.cross(np.roll(edges, 1, axis=1), edges)
    normal_lengths = vector_lengths(corner_normals)
    normal = _area_vectors(corners)
    bent = normal_lengths > _STRAIGHT * size[:, None] ** 2
    backward = bent & (_dot(corner_normals, normal[:, None]) < 0)
    opposite = _dot(corner_normals, np.roll(corner_normals, 2, axis=1))
    folded = opposite < np.cos(_FOLD) * normal_lengths * np.roll(normal_lengths, 2, axis=1)
    checks = {
        "has a coordinate that is not a finite number": ~np.isfinite(size),
        "names a node twice": (np.diff(np.sort(cells, axis=1), axis=1) == 0).any(axis=1),
        "has two corners at the same place": lengths.min(axis=1) <= _SLIVER * size,
        "has no area": normal_lengths.max(axis=1) <= zero,
        "has edges that cross": (backward.sum(axis=1) > 1) | (vector_lengths(normal) <= zero / 2),
        "has a re-entrant corner": backward.any(axis=1),
        f"is warped by more than {np.degrees(_FOLD):.0f}°": (folded & bent & np.roll(bent, 2, axis=1)).any(axis=1),
    }
    causes = list(checks)
    failed = np.array(list(checks.values()))
    return [(int(cell), causes[failed[:, cell].argmax()]) for cell in np.flatnonzero(failed.any(axis=0))]


def _area_vectors(corners: Floats) -> Floats:
    """Half the cross product of the diagonals; in a triangle, of the two edges that meet at the last corner."""
    return np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]) / 2


def _dot(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...i->...", a, b)


def vector_lengths(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _unit(vectors: Floats) -> Floats:
    return vectors / vector_lengths(vectors)[..., None]
