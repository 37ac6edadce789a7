"""What the taper or the curve of an element makes of its weight and of loads that are uniform along its axis.

The loads are known at the Gauss points, and are parabolas between them. These are what they have beyond the uniform
load on the chord.
"""

import numpy as np
from numpy.polynomial import polynomial

from fecreep.assembly.component import NodalLoads
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.core.rotations import axial
from fecreep.elements.beam.geometry import ENDS, BeamGeometry
from fecreep.loads.member_pieces import piece_forces

_PARABOLAS = np.linalg.inv(np.vander(quadrature.POINTS, increasing=True))  # [power, Gauss point]
_SHARES = quadrature.WEIGHTS[:, None] * np.column_stack([1 - quadrature.POINTS, quadrature.POINTS])  # of both ends
_DOWN = np.array([0.0, 0, -1])


def _diagrams(fractions: Floats) -> Floats:
    """(Gauss points, fractions, 2): as `Pieces.diagrams`, of a load that is 1 at one point and 0 at the others."""
    load, moment = (polynomial.polyval(fractions, polynomial.polyint(_PARABOLAS, times)) for times in (1, 2))
    return np.stack([_SHARES[:, :1] - load, _SHARES[:, :1] * fractions - moment], axis=-1)


class UnevenLoads:
    def __init__(self, geometry: BeamGeometry) -> None:
        self._geometry = geometry
        self._ids = ids = np.flatnonzero(geometry.tapered | geometry.arcs.curved)
        self._rows = np.full(len(geometry), -1)
        self._rows[ids] = np.arange(len(ids))
        self._lengths = geometry.lengths[ids]
        self._shifts = geometry.arcs.shifts(ids, quadrature.POINTS)
        self._across = geometry.arcs.turns(ids, quadrature.POINTS)[:, :, 1:]
        self._forces = np.zeros((len(ids), 3, 3))  # global, per length of the chord
        self._levers = np.zeros((len(ids), 3, 3, 3))  # Σ local arm ⊗ global force
        self._local = np.zeros((len(ids), 3, 6))  # times the length

    def __bool__(self) -> bool:
        return bool(len(self._ids))

    def apply(self, uniform: Floats, mean: Floats, uneven: Floats, out: NodalLoads) -> None:
        """Add their levers. The `uniform` forces of all elements hold the `mean` weights Σ w (1, y, z).

        `uneven` are the weights at the Gauss points less that mean.
        """
        geometry = self._geometry
        ids = self._ids
        self._forces = uneven[ids, :, :1] * _DOWN
        moments = (mean[ids, None, 1:] + uneven[ids, :, 1:])[..., None] * self._across
        beside = moments.sum(2) - mean[ids, None] * [0, 1, 1]
        self._levers = self._shifts[..., None] * (uniform[ids, None] + self._forces)[..., None, :]
        self._levers += beside[..., None] * _DOWN
        levers = geometry.lines.axes[ids, None].swapaxes(2, 3) @ self._levers
        levers += geometry.arms[ids, None, :, None] * self._forces[..., None, :]
        np.add.at(out.levers, geometry.nodes[ids], np.einsum("n,pe,npij->neij", self._lengths, _SHARES, levers))

    def resolve(self, axes: Floats, sections: Floats, ends: Floats, end_moments: Floats, sag_terms: Floats) -> None:
        """Take the elements to have these axes, and add to the arrays of `SpanLoads`. No cable has such loads."""
        ids = self._ids
        to_local = axes[ids].swapaxes(1, 2)
        moments = axial((self._levers @ to_local[:, None]).reshape(-1, 3, 3)).reshape(-1, 3, 3)
        self._local = np.concatenate([self._forces @ to_local, moments], axis=2) * self._lengths[:, None, None]
        rows = np.arange(len(ids))
        sections[ids] += self._section_forces(rows, quadrature.POINTS)
        ends[ids] -= (_SHARES.T @ self._local).reshape(-1, 12)
        end_moments[ids] += self._section_forces(rows, ENDS)[..., 1:3].swapaxes(1, 2).reshape(-1, 4)

    def _section_forces(self, rows: Indices, fractions: Floats) -> Floats:
        diagrams = np.tile(_diagrams(fractions), (len(rows), 1, 1))
        each = piece_forces(diagrams, self._local[rows].reshape(-1, 6), self._lengths[rows].repeat(3))
        return each.reshape(len(rows), 3, len(fractions), 6).sum(1)

    def add_forces(self, elements: Indices, fractions: Floats, out: Floats) -> None:
        """To section forces (elements, fractions, 6) about the chord."""
        if len(index := np.flatnonzero(self._rows[elements] >= 0)):
            out[index] += self._section_forces(self._rows[elements[index]], fractions)

    def add_resultants(self, out: Floats) -> None:
        out[self._ids, 3] += self._local[..., 3] @ quadrature.WEIGHTS
