"""Which solid parts of a section touch, and their outlines with common corners wherever they do."""

import math
from itertools import combinations
from typing import NoReturn

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.model.sections import Circle, Part, label
from fecreep.sections.shapes import is_solid, outlines, own_moments, sides

# A gap or an overlap is treated as round-off if it is below both of these fractions:
OF_SECTION = 1e-4  # of the size of the section
OF_WALL = 0.02  # of the mean wall thickness of the thinnest part
SUSPECT_GAP = 0.01  # of the size of the section: parts this near were probably meant to touch


class SectionRegions:
    """The solid parts of a section, checked for overlap. `rings` has the outline and holes of each."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self.solids = [k for k, part in enumerate(parts) if is_solid(part)]
        self.rings = {k: outlines(parts[k]) for k in self.solids}
        self.warnings: list[str] = []
        self._touching: list[tuple[int, int]] = []
        if len(self.solids) > 1:
            self._join()

    def regions(self, present: tuple[bool, ...]) -> list[list[int]]:
        """The solids that are present, in groups that are connected by common sides."""
        groups = [[k] for k in self.solids if present[k]]
        for i, j in self._touching:
            if present[i] and present[j]:
                joined = sorted(k for group in groups if i in group or j in group for k in group)
                groups = [group for group in groups if group[0] not in joined] + [joined]
        return groups

    def _join(self) -> None:
        import shapely

        size = np.ptp(np.concatenate([rings[0] for rings in self.rings.values()]), axis=0).max()
        tolerance = min(OF_SECTION * size, OF_WALL * min(self._wall_thickness(k) for k in self.solids))
        circles = {k: part for k in self.solids if isinstance(part := self.parts[k], Circle)}
        for k, circle in list(circles.items()):
            holes = [hole for rings in self.rings.values() for hole in rings[1:] if _fills(circle, hole)]
            if holes:
                self.rings[k] = [holes[0][::-1]]
                del circles[k]
        straight = {k: rings for k, rings in self.rings.items() if k not in circles}
        # Corners move by less than the finest detail of any part, so that no part folds over.
        details = [shapely.minimum_clearance(shapely.Polygon(rings[0], rings[1:])) for rings in straight.values()]
        conforming = _conform(straight, min([tolerance, *(detail / 4 for detail in details)]))
        polygons = {k: shapely.Polygon(rings[0], rings[1:]) for k, rings in conforming.items()}
        self.rings |= conforming
        edges = {k: np.hstack(sides(rings)) for k, rings in conforming.items()}
        forward = {k: set(map(tuple, rows.tolist())) for k, rows in edges.items()}
        backward = {k: set(map(tuple, rows[:, [2, 3, 0, 1]].tolist())) for k, rows in edges.items()}
        for i, j in combinations(polygons, 2):
            common = polygons[i].intersection(polygons[j])
            if common.area > tolerance**2:
                self._refuse(i, j, *common.representative_point().coords[0])
            if forward[i] & backward[j]:
                self._touching.append((i, j))
        for i, circle in circles.items():
            centre = shapely.Point(circle.y, circle.z)
            for j, polygon in polygons.items():
                if polygon.distance(centre) < circle.diameter / 2 - tolerance:
                    self._refuse(i, j, *shapely.shortest_line(polygon, centre).coords[0])
        for (i, a), (j, b) in combinations(circles.items(), 2):
            if math.hypot(a.y - b.y, a.z - b.z) < (a.diameter + b.diameter) / 2 - tolerance:
                fraction = a.diameter / (a.diameter + b.diameter)
                self._refuse(i, j, a.y + fraction * (b.y - a.y), a.z + fraction * (b.z - a.z))
        self._warn_of_gaps(SUSPECT_GAP * size)

    def _warn_of_gaps(self, suspect: float) -> None:
        import shapely

        regions = self.regions((True,) * len(self.parts))
        polygons = {k: shapely.Polygon(rings[0], rings[1:]) for k, rings in self.rings.items()}
        for first, second in combinations(regions, 2):
            gap, i, j = min((polygons[i].distance(polygons[j]), i, j) for i in first for j in second)
            if gap < suspect:
                self.warnings.append(
                    f"parts {self._names(i, j)} have no common side (the gap is {gap:.3g}), so they resist torsion "
                    "and shear separately. If they are joined, make their outlines meet."
                )

    def _names(self, first: int, second: int) -> str:
        return " and ".join(label(self.parts[k], k) for k in sorted((first, second)))

    def _wall_thickness(self, part: int) -> float:
        start, end = sides(self.rings[part])
        return 2 * own_moments(self.parts[part])[0] / float(np.hypot(*(end - start).T).sum())

    def _refuse(self, first: int, second: int, y: float, z: float) -> NoReturn:
        raise ValueError(
            f"parts {self._names(first, second)} overlap near y = {y:.6g}, z = {z:.6g}. Move one with 'y' and 'z', "
            "or make it a polygon with a hole for the other."
        )


def _fills(circle: Circle, hole: Floats) -> bool:
    """Whether the hole is that circle drawn as a polygon: its corners are on the rim, at most about 30° apart."""
    radii = np.hypot(*(hole - (circle.y, circle.z)).T)
    chords = np.hypot(*(hole - np.roll(hole, 1, axis=0)).T)
    return bool(np.abs(2 * radii / circle.diameter - 1).max() < 5e-3 and chords.max() < 0.27 * circle.diameter)


def _conform(parts: dict[int, list[Floats]], tolerance: float) -> dict[int, list[Floats]]:
    """Merge the near corners of different parts, then give each side the corners of others that lie on it."""
    merged: dict[int, list[Floats]] = {}
    for k, rings in parts.items():
        earlier = [ring for others in merged.values() for ring in others]
        merged[k] = [_merge(ring, np.concatenate(earlier), tolerance) for ring in rings] if earlier else rings
    all_corners = np.unique(
        np.concatenate([np.empty((0, 2)), *(r for rings in merged.values() for r in rings)]), axis=0
    )
    conforming = {}
    for k, rings in merged.items():
        foreign = all_corners[~(all_corners[:, None] == np.concatenate(rings)).all(axis=2).any(axis=1)]
        conforming[k] = _insert(rings, foreign, tolerance)
    return conforming


def _merge(ring: Floats, targets: Floats, tolerance: float) -> Floats:
    distances = np.linalg.norm(ring[:, None] - targets, axis=2)
    return np.where(distances.min(axis=1, keepdims=True) <= tolerance, targets[distances.argmin(axis=1)], ring)


def _insert(rings: list[Floats], points: Floats, tolerance: float) -> list[Floats]:
    """Put each point into the nearest side, if that is within the tolerance."""
    start, end = sides(rings)
    side_vectors = end - start
    offset = points[:, None] - start
    along = np.clip((offset * side_vectors).sum(axis=2) / (side_vectors * side_vectors).sum(axis=1), 0, 1)
    distances = np.linalg.norm(offset - along[..., None] * side_vectors, axis=2)
    near = np.flatnonzero(distances.min(axis=1) <= tolerance)
    side = distances[near].argmin(axis=1)
    # Each point's position around the rings: the number of its side, and a fraction that keeps it inside that side.
    positions = np.concatenate([np.arange(len(start)), side + 0.25 + along[near, side] / 2])
    order = np.argsort(positions)
    ends = np.searchsorted(positions[order], np.cumsum([len(ring) for ring in rings])[:-1])
    return np.split(np.concatenate([start, points[near]])[order], ends)
