"""The plane geometry of one part: moments of area, outlines and fibres."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.model.sections import Bar, Circle, General, Part, Rectangle

BAND_POINTS = 3  # the fewest fibres across a band of a temperature profile, which may crack or yield in part
_THINNEST_BAND = 1e-8  # of the depth
_ARC_POINTS = 14  # they integrate over a band of a circle to rounding


def is_solid(part: Part) -> bool:
    """Whether the part has an outline, and so occupies area."""
    return not isinstance(part, Bar | General)


def own_moments(part: Part) -> tuple[float, float, float, float, float, float]:
    """The gross area, its centroid y and z, and ∫y² dA, ∫z² dA, ∫yz dA about that centroid."""
    if isinstance(part, Bar):
        return part._area(), part.y, part.z, 0.0, 0.0, 0.0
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
        radius = part.diameter / 2 if isinstance(part, Circle) else math.sqrt(part._area() / math.pi)
        angles = np.linspace(0, 2 * math.pi, 72, endpoint=False)
        return [np.column_stack([part.y + radius * np.cos(angles), part.z + radius * np.sin(angles)])]
    return [np.array(ring) for ring in part._rings()]


def sides(rings: list[Floats]) -> tuple[Floats, Floats]:
    """The first and the last point of every side."""
    return np.concatenate(rings), np.concatenate([piece for ring in rings for piece in (ring[1:], ring[:1])])


def heights(part: Part) -> tuple[float, float]:
    """Its bottom and its top. Both are at the centre of a bar or a general part."""
    z = corners(part)[:, 1] if is_solid(part) else np.array([part.z])
    return z.min(), z.max()


def corners(part: Part, levels: Sequence[float] | Floats = ()) -> Floats:
    """Points among which a stress has its extremes, if it is plane between the levels; for a circle, one every 5°."""
    if isinstance(part, General):
        return np.empty((0, 2))
    if isinstance(part, Bar):
        return np.array([[part.y, part.z]])
    outline = outlines(part)[0]
    start, end = sides([outline])
    at_levels = [[[y.min(), z], [y.max(), z]] for z in levels if len(y := crossings(start, end, z))]
    return np.concatenate([outline, *at_levels])


def crossings(start: Floats, end: Floats, z: float) -> Floats:
    """The y at which some sides cross a height, in order."""
    crossed = (start[:, 1] > z) != (end[:, 1] > z)
    y0, z0 = start[crossed].T
    y1, z1 = end[crossed].T
    return np.sort(y0 + (z - z0) * (y1 - y0) / (z1 - z0))


def bands(low: float, high: float, levels: Sequence[float] | Floats) -> Floats:
    """The bounds of the bands into which some levels cut a range. A band that is only rounding is left out."""
    thinnest = _THINNEST_BAND * (high - low)
    inner = np.unique([z for z in levels if low + thinnest < z < high - thinnest])
    return np.concatenate([[low], inner[np.diff(inner, prepend=low) > thinnest], [high]])


def banded_gauss(bounds: Floats, order: int) -> tuple[Floats, Floats]:
    """A Gauss rule between each two bounds."""
    points, weights = gauss(0, 1, order)
    widths = np.diff(bounds)[:, None]
    return (bounds[:-1, None] + widths * points).ravel(), (widths * weights).ravel()


def banded_rule(part: Part, levels: Floats) -> tuple[Floats, Floats]:
    """Points and areas that integrate what is linear in z between the levels, times 1, y or z, over the gross shape."""
    if isinstance(part, Bar):
        return fibres(part, 1)
    bounds = bands(*heights(part), levels)
    if isinstance(part, Circle):
        radius = part.diameter / 2
        angles, steps = banded_gauss(np.arcsin(((bounds - part.z) / radius).clip(-1, 1)), _ARC_POINTS)
        places = np.column_stack([np.full(len(angles), part.y), part.z + radius * np.sin(angles)])
        return places, 2 * (radius * np.cos(angles)) ** 2 * steps
    start, end = sides(outlines(part))
    middles = []
    areas = []
    for z, dz in zip(*banded_gauss(np.unique([*start[:, 1], *bounds]), 2), strict=True):
        for left, right in crossings(start, end, z).reshape(-1, 2):
            middles.append([(left + right) / 2, z])
            areas.append((right - left) * dz)
    return np.array(middles), np.array(areas)


def fibres(part: Part, count: int, levels: Sequence[float] = ()) -> tuple[Floats, Floats]:
    """Points and areas that integrate over the gross shape, exactly up to second moments.

    The Gauss rules meet at the centroid, where a power-law stress in bending has its kink. Those of a shape with
    straight sides also meet at the `levels`.
    """
    if isinstance(part, General):
        raise ValueError("a 'general' part has no shape to divide into fibres. Give the part its real shape.")
    if isinstance(part, Bar):
        return np.array([[part.y, part.z]]), np.array([part._area()])
    if isinstance(part, Circle):
        order = max(2, math.ceil(count / 2))
        radii, dr = gauss(0, part.diameter / 2, order)
        quadrant, da = gauss(0, math.pi / 2, order)
        angles = np.concatenate([quadrant + k * math.pi / 2 for k in range(4)])
        y = np.outer(radii, np.cos(angles)).ravel()
        z = np.outer(radii, np.sin(angles)).ravel()
        return np.column_stack([part.y + y, part.z + z]), np.outer(radii * dr, np.tile(da, 4)).ravel()
    return _polygon_fibres(part, count, levels)


def _polygon_fibres(part: Part, count: int, levels: Sequence[float]) -> tuple[Floats, Floats]:
    """Cut the shape into bands at the height of every corner; in a band each width is linear in z."""
    start, end = sides(outlines(part))
    width, depth = np.ptp(start, axis=0)
    _, middle_y, middle_z, *_ = own_moments(part)

    def gauss_rule(low: float, high: float, extent: float, least: int = 2) -> tuple[Floats, Floats]:
        return gauss(low, high, max(least, math.ceil(count * (high - low) / extent - 1e-6)))

    points = []
    areas = []
    for bottom, top in pairwise(np.unique([*start[:, 1], middle_z, *bands(*heights(part), levels)])):
        if top - bottom < 1e-12 * depth:
            continue
        for z, dz in zip(*gauss_rule(bottom, top, depth, BAND_POINTS if levels else 2), strict=True):
            for left, right in crossings(start, end, z).reshape(-1, 2):
                split = min(middle_y - left, right - middle_y) > 0.1 * width
                for low, high in pairwise([left, middle_y, right] if split else [left, right]):
                    y, dy = gauss_rule(low, high, width)
                    points.append(np.column_stack([y, np.full(len(y), z)]))
                    areas.append(dy * dz)
    return np.concatenate(points), np.concatenate(areas)


@cache
def _legendre_rule(order: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(order)


def gauss(low: float, high: float, order: int) -> tuple[Floats, Floats]:
    points, weights = _legendre_rule(order)
    return (low + high) / 2 + (high - low) / 2 * points, (high - low) / 2 * weights
