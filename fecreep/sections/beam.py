"""The stiffness of a beam section, part by part."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.model.sections import Bar, General, Part, label, whole_number
from fecreep.sections import shapes
from fecreep.sections.contact import SectionRegions
from fecreep.sections.drying import part_sizes
from fecreep.sections.shear import Shear, section_shear
from fecreep.sections.slices import Slices, sliced

_MANY_POINTS = 8  # fewer are quicker one by one than as arrays


class BeamProperties:
    """Parts under the section strains (ε, κy, κz, γy, γz, θ'), with the normal strain ε − z·κy − y·κz at (y, z).

    A part of modulus E carries (N, My, Mz) = E · normal[k] @ (ε, κy, κz) about the member's axis. `normal`, `areas`
    and `centroids` are net of the bars in a part; `hosts` gives the part that each bar displaces, or -1.
    """

    def __init__(self, parts: Sequence[Part], moduli: Sequence[float], shear_ratios: Sequence[float]) -> None:
        self.parts = list(parts)
        self.moduli = np.array(moduli, dtype=float)
        self.shear_ratios: Floats = np.array(shear_ratios, dtype=float)  # G / E
        self._shear_moduli = self.moduli * self.shear_ratios
        self.regions = SectionRegions(self.parts)
        self.warnings = self.regions.warnings  # unusual but allowed input, each with its cause and remedy
        self._shear_cache: dict[tuple[bool, ...], Shear] = {}
        self._slices: dict[tuple[frozenset[int], int], Slices | None] = {}
        self.hosts = np.array([self.host(part.y, part.z) if isinstance(part, Bar) else -1 for part in parts])
        self.normal: Floats = np.array([_normal(part) for part in parts])
        inside = self.hosts >= 0
        np.subtract.at(self.normal, self.hosts[inside], self.normal[inside])
        for host in set(self.hosts[inside].tolist()):
            self._check_remainder(host)
        self.areas: Floats = self.normal[:, 0, 0].copy()
        self.centroids: Floats = -self.normal[:, 0, [2, 1]] / self.areas[:, None]

    @cached_property
    def sizes(self) -> Floats:
        """The notional size of each part."""
        return part_sizes(self.regions)

    def whole_centroid(self, part: int) -> Floats:
        """Of a wall, that of its whole part."""
        numbers = np.array([whole_number(each, k) for k, each in enumerate(self.parts)])
        own = numbers == numbers[part]
        return self.areas[own] @ self.centroids[own] / self.areas[own].sum() if own.sum() > 1 else self.centroids[part]

    def shear(self, present: tuple[bool, ...]) -> Shear:
        """Shear and torsion properties of the section with only the parts that are `present`."""
        if present not in self._shear_cache:
            self._shear_cache[present] = section_shear(self.regions, present, self.moduli, self._shear_moduli)
        return self._shear_cache[present]

    def slices(self, present: frozenset[int], axis: int) -> Slices | None:
        """Along y (0) or z (1), if the parts are solids of several materials or ages that lie on each other."""
        if (present, axis) not in self._slices:
            solids = {k: shapes.outlines(self.parts[k]) for k in self.regions.solids if k in present}
            composite = len({(self.parts[k].material, self.parts[k].cast) for k in solids}) > 1
            composite &= not any(isinstance(self.parts[k], General) for k in present)
            found = sliced(solids, axis, self.moduli, self._shear_moduli) if composite else None
            self._slices[present, axis] = found if found and found.shear.any(0).all() else None
        return self._slices[present, axis]

    def host(self, y: float, z: float) -> int:
        """The first solid part that contains the point, or -1. Bars and general parts are not solids."""
        return next((k for k in self.regions.solids if self.parts[k]._holds(y, z)), -1)

    def hosts_of(self, places: Floats) -> Indices:
        """The `host` of each of some points (y, z)."""
        if len(places) < _MANY_POINTS:
            return np.array([self.host(*place) for place in places.tolist()], np.int64)
        hosts = np.full(len(places), -1)
        for k in reversed(self.regions.solids):
            hosts[self.parts[k]._holds(*places.T)] = k
        return hosts

    def contains(self, part: int, y: float, z: float) -> bool:
        """Whether the point lies in a part or on its boundary. A general part contains every point."""
        return self.parts[part]._holds(y, z)

    def corners(self, part: int, levels: Sequence[float] = ()) -> Floats:
        """The points (y, z) of a part at which its extreme stresses occur."""
        return shapes.corners(self.parts[part], levels)

    def outlines(self, part: int) -> list[Floats]:
        """The outline of a part and then its holes, for drawing. The first point of a ring is not repeated."""
        return shapes.outlines(self.parts[part])

    def fibres(self, part: int, count: int, levels: Sequence[float] = ()) -> tuple[Floats, Floats]:
        """Points (y, z) and areas over the gross shape of a part, about `count` across each direction."""
        return shapes.fibres(self.parts[part], count, levels)

    def _check_remainder(self, host: int) -> None:
        try:
            np.linalg.cholesky(self.normal[host])
        except np.linalg.LinAlgError:
            raise ValueError(
                f"the bars displace more than part {label(self.parts[host], host)} has. "
                "Give their 'area' or 'diameter' in the model's units, or with its own as in \"314 mm2\"."
            ) from None


def _normal(part: Part) -> list[list[float]]:
    """∫ b bᵀ dA over the gross part, with b = (1, −z, −y)."""
    area, y, z, yy, zz, yz = shapes.own_moments(part)
    return [
        [area, -area * z, -area * y],
        [-area * z, zz + area * z * z, yz + area * y * z],
        [-area * y, yz + area * y * z, yy + area * y * y],
    ]
