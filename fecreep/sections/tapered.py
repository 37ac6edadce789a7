"""The sections between the two ends of a taper."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import placed, warn
from fecreep.model.tapers.parts import part_between
from fecreep.sections.beam import BeamProperties
from fecreep.sections.shear import Shear, has_closed_form

# Where torsion and shear are solved on a mesh, as Chebyshev points of the progress from the first section to the last.
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
_FEW_SAMPLES = np.array([0, 0.5, 1])  # for a slight taper, which has:
_SMALL_CHANGE = 0.2  # at most this relative change from end to end
_STRAIGHT = 2e-3  # and at most this deviation from a straight line in the middle
_DIGITS = 12  # of the progress: mirrored members share their sections
_BY_TOP = "A part's centroid moves as its sizes change, so place the parts by 'top'."


class TaperedSection:
    """A section is found by its progress, which is 0 at the first and 1 at the last."""

    def __init__(self, first: BeamProperties, last: BeamProperties, place: str) -> None:
        self._first = first
        self._last = last
        self._place = place
        self._found = {0.0: first, 1.0: last}
        self._curves: dict[tuple[bool, ...], Callable[[float], Floats]] = {}
        every = (True,) * len(first.parts)
        regions = [len(section.regions.regions(every)) for section in (first, last, self.at(0.5))]
        if regions[2] > max(regions[:2]):
            warn(f"{place}: parts that touch at both ends have a gap in the middle of the taper. {_BY_TOP}")

    def at(self, progress: float) -> BeamProperties:
        if (progress := round(progress, _DIGITS)) not in self._found:
            pairs = zip(self._first.parts, self._last.parts, strict=True)
            with placed(f"{self._place}: at {progress:.0%} of its change"):
                section = _Between([part_between(*pair, progress) for pair in pairs], self._first)
            section.interpolated = partial(self._shear, progress)
            self._found[progress] = section
        return self._found[progress]

    def _shear(self, progress: float, present: tuple[bool, ...]) -> Shear:
        """A mesh for each section of each element would take longer than the analysis."""
        if present not in self._curves:
            from scipy.interpolate import PchipInterpolator  # it is slow to import

            places = _FEW_SAMPLES if self._changes_little(present) else _SAMPLES
            self._curves[present] = PchipInterpolator(places, [self._solved(each, present) for each in places.tolist()])
        centre, roots, areas = np.split(self._curves[present](progress), [2, 2 + len(present)])
        return Shear(centre, areas.reshape(-1, 2, 2), self._first.shear(present).rigid, roots**4)

    def _solved(self, progress: float, present: tuple[bool, ...]) -> Floats:
        """The quantities that are interpolated."""
        shear = BeamProperties.shear(self.at(progress), present)
        return np.concatenate([shear.centre, np.abs(shear.torsion) ** 0.25, shear.areas.ravel()])

    def _changes_little(self, present: tuple[bool, ...]) -> bool:
        """Whether the ends are alike and the middle lies between them, as in one segment of a haunch."""
        first, middle, last = (self._solved(each, present) for each in _FEW_SAMPLES.tolist())
        roots, areas = np.split(middle[2:], [len(present)])
        size = np.sqrt(self._first.areas.sum())
        areas = areas.reshape(-1, 2, 2).sum(0).diagonal()
        of_areas = np.tile(np.sqrt(np.outer(areas, areas)).ravel(), len(present))
        scales = np.concatenate([[size, size], np.full(len(present), roots.max() / 4), of_areas])
        alike = np.abs(last - first) <= _SMALL_CHANGE * scales
        return bool((alike & (np.abs(middle - (first + last) / 2) <= _STRAIGHT * scales)).all())


class _Between(BeamProperties):
    interpolated: Callable[[tuple[bool, ...]], Shear]

    def __init__(self, parts: list, like: BeamProperties) -> None:
        super().__init__(parts, like.moduli.tolist(), like.shear_ratios.tolist())

    def shear(self, present: tuple[bool, ...]) -> Shear:
        return super().shear(present) if has_closed_form(self.regions, present) else self.interpolated(present)
