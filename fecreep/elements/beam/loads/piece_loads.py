"""The loads on line elements that are not uniform, or not on the axis."""

from collections.abc import Hashable

import numpy as np

from fecreep.assembly.component import NodalLoads
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.elements.beam.geometry import ENDS, BeamGeometry
from fecreep.loads.member_pieces import Pieces, gauss_points, piece_forces


class PieceLoads:
    """They keep the direction in which they are drawn. Their offsets turn with the section."""

    def __init__(self, pieces: Pieces, geometry: BeamGeometry) -> None:
        self.pieces = pieces
        self._geometry = geometry
        self._lengths = geometry.lengths[pieces.elements]
        self._shares = pieces.shares
        self._uneven = pieces.inner
        self._at_sections = pieces.at_sections()
        self._at_ends = pieces.diagrams(np.arange(len(pieces)), ENDS)
        self._cables = np.unique(pieces.elements[geometry.is_cable[pieces.elements]])
        self.resultants = np.zeros((len(pieces), 6))
        self._local = np.zeros((len(pieces), 6))
        # Outputs read the same places again and again. Their diagrams stay, and their forces until the loads change.
        self._diagrams: dict[Hashable, tuple[Indices, Indices, Floats]] = {}
        self._read: dict[Hashable, Floats] = {}
        self.axial_jumps = np.zeros(len(geometry))  # what uneven loads change N by within each element
        self._shear_squares = np.zeros((len(self._cables), 3, 3))

    def apply(self, given: Floats | None, active: Mask, uniform: Floats, out: NodalLoads) -> None:
        """Add the moments and levers of the `given` resultants, but no forces.

        `uniform` are the global forces per length of all elements.
        """
        geometry = self._geometry
        elements = self.pieces.elements
        self.resultants = 0 * self.resultants if given is None else given * active[elements, None]
        offsets = (self.pieces.arms[:, None] @ geometry.lines.axes[elements])[:, 0]
        levers = (geometry.arms[elements] + offsets)[:, :, None] * self.resultants[:, None, :3]
        np.add.at(out.levers, geometry.nodes[elements], self._shares[..., None, None] * levers[:, None])
        np.add.at(out.moments, geometry.nodes[elements], self._shares[..., None] * self.resultants[:, None, 3:])
        along = np.abs(np.einsum("ni,ni->n", self.resultants[:, :3], geometry.lines.axes[elements, 0]))
        self.axial_jumps[:] = np.bincount(elements, along * self._uneven, len(geometry))
        for k, element in enumerate(self._cables):
            self._shear_squares[k] = self._shear_square(element, uniform[element])

    def _shear_square(self, element: int, uniform: Floats) -> Floats:
        """∫ V ⊗ V dx, with the global shear force V of all the loads on a simply supported element."""
        rows = np.flatnonzero(self.pieces.elements == element)
        (places,), (weights,) = gauss_points(np.union1d(self.pieces.bounds[rows], ENDS)[None])
        length = self._geometry.lengths[element]
        shear = self.pieces.diagrams(rows, places)[..., 0].T @ self.resultants[rows, :3]
        shear += np.outer(length * (0.5 - places), uniform)
        return length * (weights * shear.T) @ shear

    def resolve(self, axes: Floats, sections: Floats, ends: Floats, end_moments: Floats, sag_terms: Floats) -> None:
        """Take the elements to have these axes, and add to the arrays of `SpanLoads`."""
        elements = self.pieces.elements
        self._read = {}
        self._local = local = self.pieces.local(self.resultants, axes)
        np.add.at(sections, elements, piece_forces(self._at_sections, local, self._lengths))
        np.subtract.at(ends, elements, (self._shares[..., None] * local[:, None]).reshape(-1, 12))
        at_ends = piece_forces(self._at_ends, local, self._lengths)
        np.add.at(end_moments, elements, at_ends[..., 1:3].swapaxes(1, 2).reshape(-1, 4))
        across = axes[self._cables, 1:]
        sag_terms[self._cables] = np.einsum("nai,nij,naj->n", across, self._shear_squares, across).clip(0) / 2

    def add_forces(self, elements: Indices, fractions: Floats, out: Floats) -> None:
        """To section forces (elements, fractions, 6) about the member's axis."""
        out += self._forces(elements, fractions, remainders=False)

    def add_remainders(self, elements: Indices, fractions: Floats, forces: Floats) -> None:
        """The same, less the parabolas that the sections carry."""
        forces += self._forces(elements, fractions, remainders=True)

    def _forces(self, elements: Indices, fractions: Floats, remainders: bool) -> Floats:
        key = elements.tobytes(), fractions.tobytes(), remainders
        if key not in self._diagrams:
            rows, index = self.pieces.on(elements)
            diagrams = self.pieces.diagrams(rows, fractions)
            if remainders:
                diagrams -= quadrature.interpolation(fractions) @ self._at_sections[rows]
            felt = diagrams.any((1, 2))  # a load on a node is not
            self._diagrams[key] = rows[felt], index[felt], diagrams[felt]
        if key not in self._read:
            rows, index, diagrams = self._diagrams[key]
            each = piece_forces(diagrams, self._local[rows], self._lengths[rows])
            self._read[key] = np.zeros((len(elements), len(fractions), 6))
            firsts = np.flatnonzero(np.diff(index, prepend=-1))
            self._read[key][index[firsts]] = np.add.reduceat(each, firsts)
        return self._read[key]

    def add_resultants(self, out: Floats) -> None:
        np.add.at(out, self.pieces.elements, np.column_stack([np.abs(self._local[:, :3]), self._local[:, 3]]))
