"""How a beam moves between its ends, from the strains that their movement causes.

These are the element's exact static shapes, with its shear, its eccentric parts and its hinges. By Betti's theorem they
also give the end forces of a load anywhere along it.
"""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.elements.beam import bowing, statics

_ACROSS = np.array([[0.0, 0, 0], [0, 0, 1], [0, -1, 0]])  # a turn about z lifts y, and one about y lowers z


def _basis(fractions: Floats) -> Floats:
    """(fractions, 6, 24): the movement of an element of unit length, from that of its start and its 18 strains."""
    (turn, slide) = bowing._fields(fractions, 1)
    twice = bowing._fields(fractions, 2)[0]
    rigid = np.tile(np.eye(6), (len(fractions), 1, 1))
    rigid[:, :3, 3:] = fractions[:, None, None] * _ACROSS
    return np.concatenate([rigid, np.concatenate([slide + _ACROSS @ twice, turn], axis=1)], axis=2)


class BeamShapes:
    def __init__(self, lengths: Floats, centres: Floats, strains: Floats, held: Mask) -> None:
        """`strains` (n, 18, 12) follow from the ends' local freedoms, of which the element shares those `held`."""
        self._scales = np.where(np.arange(6) < 3, lengths[:, None], 1)
        pure = (bowing._to_axis(lengths, centres)[:, None] @ strains.reshape(-1, 3, 6, 12)).reshape(-1, 18, 12)
        ends = _basis(np.array([0.0, 1.0])).reshape(12, 24)
        gaps = np.eye(12) / np.tile(self._scales, 2)[:, None] - ends[:, 6:] @ pure
        kinds, kind = np.unique(held, axis=0, return_inverse=True)
        starts = np.linalg.pinv(kinds[:, :, None] * ends[:, :6])[kind.ravel()] @ gaps
        self._factors = np.concatenate([starts, pure], axis=1)

    def at(self, elements: Indices, fractions: Floats) -> Floats:
        """(places, 6, 12): the local displacements and rotations of the axis, from the ends' local freedoms."""
        distinct, which = np.unique(fractions, return_inverse=True)
        return self._scales[elements, :, None] * (_basis(distinct)[which] @ self._factors[elements])

    def clamped(self, element: int, section: float, fractions: Floats, loads: Floats) -> Floats:
        """(loads, 6): the forces of a section under each of some local loads, while the element's nodes are held."""
        shapes = self.at(np.full(len(fractions), element), fractions)
        length = self._scales[element, 0]
        pushes = [-np.einsum("kij,ki->kj", shapes[:, :, :6], loads), loads * (fractions < section)[:, None]]
        total = pushes[0] + pushes[1]
        for push, place in zip(pushes, (np.zeros(len(fractions)), fractions), strict=True):
            total[:, 3:] += (length * (place - section))[:, None] * np.cross([1, 0, 0], push[:, :3])
        return statics.start_section(total)
