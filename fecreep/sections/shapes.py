"""The plane geometry of one part: moments of area, outlines and fibres."""

import math
from itertools import pairwise

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.model.sections import Bar, Circle, General, Part, Rectangle


def is_solid(part: Part) -> bool:
    """Whether the part has an outline, and so occupies area."""
    return not isinstance(part, Bar | General)


def own_moments(part: Part) -> tuple[float, float, float, float, float, float]:
    """The gross area, its centroid y and z, and ∫y² dA, ∫z² dA, ∫yz dA about that centroid."""
    if isinstance(part, Bar):
        return part.area, part.y, part.z, 0.0, 0.0, 0.0
    if isinstance(part, General):
        return part.A, part.y, part.z, part.Iz or 0.0, part.Iy or 0.0, part.Iyz
    if isinstance(part, Rectangle):
        area = part.width * part.depth
        return area, part.y, part.z, area * part.width**2 / 12, area * part.depth**2 / 12, 0.0
    if isinstance(part, Circle):
        area = math.pi * part.diameter**2 / 4
        return area, part.y, part.z, area * part.diameter**2 / 16, area * part.diameter**2 / 16, 0.0
    # Green's theorem turns each integral into a sum over the sides.
    start, end = sides(outlines(part))
    origin = start.mean(axis=0)
    y0, z0 = (start - origin).T
    y1, z1 = (end - origin).T
    cross = y0 * z1 - y1 * z0
    area = cross.sum() / 2
    y = cross @ (y0 + y1) / (6 * area)
    z = cross @ (z0 + z1) / (6 * area)
    yy = cross @ (y0 * y0 + y0 * y1 + y1 * y1) / 12 - area * y * y
    zz = cross @ (z0 * z0 + z0 * z1 + z1 * z1) / 12 - area * z * z
    yz = cross @ (2 * y0 * z0 + y0 * z1 + y1 * z0 + 2 * y1 * z1) / 24 - area * y * z
    return area, origin[0] + y, origin[1] + z, yy, zz, yz


def outlines(part: Part) -> list[Floats]:
    """The outline anticlockwise, then the holes clockwise, without closing points. A bar is a disc of its area."""
    if isinstance(part, Circle | Bar):
        radius = part.diameter / 2 if isinstance(part, Circle) else math.sqrt(part.area / math.pi)
        angles = np.linspace(0, 2 * math.pi, 72, endpoint=False)
        return [np.column_stack([part.y + radius * np.cos(angles), part.z + radius * np.sin(angles)])]
    return [np.array(ring) for ring in part._rings()]


def sides(rings: list[Floats]) -> tuple[Floats, Floats]:
    """The first and the last point of every side."""
    return np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])


def corners(part: Part) -> Floats:
    """Points among which a plane distribution of stress has its extremes; for a circle, one every 5°."""
    if isinstance(part, General):
        return np.empty((0, 2))
    return np.array([[part.y, part.z]]) if isinstance(part, Bar) else outlines(part)[0]


def fibres(part: Part, count: int) -> tuple[Floats, Floats]:
    """Points and areas that integrate over the gross shape, exactly up to second moments.

    The Gauss rules meet at the centroid, where a power-law stress in bending has its kink.
    """
    if isinstance(part, General):
        raise ValueError("a 'general' part has no shape to divide into fibres. Give the part its real shape.")
    if isinstance(part, Bar):
        return np.array([[part.y, part.z]]), np.array([part.area])
    if isinstance(part, Circle):
        order = max(2, math.ceil(count / 2))
        radii, dr = gauss(0, part.diameter / 2, order)
        quadrant, da = gauss(0, math.pi / 2, order)
        angles = np.concatenate([quadrant + k * math.pi / 2 for k in range(4)])
        y = np.outer(radii, np.cos(angles)).ravel()
        z = np.outer(radii, np.sin(angles)).ravel()
        return np.column_stack([part.y + y, part.z + z]), np.outer(radii * dr, np.tile(da, 4)).ravel()
    return _polygon_fibres(part, count)


def _polygon_fibres(part: Part, count: int) -> tuple[Floats, Floats]:
    """Cut the shape into bands at the height of every corner; in a band each width is linear in z."""
    start, end = sides(outlines(part))
    width, depth = np.ptp(start, axis=0)
    _, middle_y, middle_z, *_ = own_moments(part)

    def gauss_rule(low: float, high: float, extent: float) -> tuple[Floats, Floats]:
        return gauss(low, high, max(2, math.ceil(count * (high - low) / extent - 1e-6)))

    points = []
    areas = []
    for bottom, top in pairwise(np.unique([*start[:, 1], middle_z])):
        if top - bottom < 1e-12 * depth:
            continue
        for z, dz in zip(*gauss_rule(bottom, top, depth), strict=True):
            crossed = (start[:, 1] > z) != (end[:, 1] > z)
            y0, z0 = start[crossed].T
            y1, z1 = end[crossed].T
            for left, right in np.sort(y0 + (z - z0) * (y1 - y0) / (z1 - z0)).reshape(-1, 2):
                split = min(middle_y - left, right - middle_y) > 0.1 * width
                for low, high in pairwise([left, middle_y, right] if split else [left, right]):
                    y, dy = gauss_rule(low, high, width)
                    points.append(np.column_stack([y, np.full(len(y), z)]))
                    areas.append(dy * dz)
    return np.concatenate(points), np.concatenate(areas)


def gauss(low: float, high: float, order: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(order)
    return (low + high) / 2 + (high - low) / 2 * points, (high - low) / 2 * weights
