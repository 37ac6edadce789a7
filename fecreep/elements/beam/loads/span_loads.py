"""The loads along line elements."""

import numpy as np

from fecreep.assembly.component import NodalLoads
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.elements.beam import statics
from fecreep.elements.beam.active_sections import ActiveSections
from fecreep.elements.beam.geometry import ENDS, BeamGeometry
from fecreep.elements.beam.loads.piece_loads import PieceLoads
from fecreep.elements.beam.loads.uneven_loads import UnevenLoads
from fecreep.loads.load_state import POINTS, LoadState
from fecreep.loads.member_pieces import PIECES, Pieces


class SpanLoads:
    """Each element carries its own as a simply supported beam."""

    def __init__(self, geometry: BeamGeometry, sections: ActiveSections, pieces: Pieces) -> None:
        self._geometry = geometry
        self._sections = sections
        self.pieces = PieceLoads(pieces, geometry) if len(pieces) else None
        self._all_pieces = [self.pieces] if self.pieces else []  # with the point loads that are on trial
        self._uneven = UnevenLoads(geometry)
        self.local = np.zeros((len(geometry), 6))  # uniform forces and moments per length
        self.section_forces = np.zeros((len(geometry), 3, 6))  # at the Gauss points, about the shear centre
        self.end_forces = np.zeros((len(geometry), 12))
        self.end_moments = np.zeros((len(geometry), 4))  # what they add to My1, My2, Mz1 and Mz2 within the element
        self.sag_terms = np.zeros(len(geometry))  # ½ ∫ Q² dx: a cable's surplus of length times N²
        self._global = np.zeros((len(geometry), 3))  # forces per length, with the weight
        self._weights = np.zeros((len(geometry), 3))
        self._read: dict[tuple[bytes, bytes], Floats] = {}  # what `forces_at` has given since the loads changed

    def apply(self, loads: LoadState, active: Mask, out: NodalLoads) -> None:
        geometry = self._geometry
        distributed = loads.get("distributed", "lines")
        gravity = loads.get("weight", "lines")
        per_chord = (active * geometry.arcs.length_ratios)[:, None]
        weights = ((0 if gravity is None else gravity) * per_chord)[:, None] * self._sections.total_weights()
        weights[geometry.is_bar, :, 1:] = 0
        self._weights = weights[:, 1] + quadrature.WEIGHTS @ (weights - weights[:, 1:2])  # exact if they are equal
        self._global = (0 if distributed is None else distributed * per_chord) - self._weights[:, :1] * [0, 0, 1]
        if self._uneven:
            self._uneven.apply(self._global, self._weights, weights - self._weights[:, None], out)
        self._all_pieces = []
        if self.pieces:
            self.pieces.apply(loads.get("force", PIECES), active, self._global, out)
            self._all_pieces.append(self.pieces)
        if (points := loads.get(*POINTS)) is not None:
            on_trial = PieceLoads(Pieces.of_points(points[:, 0].astype(int), points[:, 1], geometry.arcs), geometry)
            on_trial.apply(points[:, 2:], active, self._global, out)
            self._all_pieces.append(on_trial)
        self._resolve(geometry.lines.axes)
        np.subtract.at(out.forces, geometry.nodes, self.end_forces.reshape(-1, 2, 6) @ geometry.to_ends)
        if geometry.arms.any() or self._weights[:, 1:].any():
            levers = geometry.arms[:, :, None] * self._global[:, None]
            levers[:, :, 2] -= (self._weights[:, None, 1:] @ geometry.lines.axes[:, 1:])[:, 0]
            np.add.at(out.levers, geometry.nodes, (levers * geometry.lengths[:, None, None] / 2)[:, None])

    def turn(self, axes: Floats) -> None:
        """The loads keep their global direction while the elements turn to these axes."""
        if self._all_pieces or self._global.any():
            self._resolve(axes)

    def _resolve(self, axes: Floats) -> None:
        self._read = {}
        lengths = self._geometry.lengths
        self.local[:, :3] = np.einsum("nij,nj->ni", axes, self._global)
        self.local[:, 3:] = np.cross(axes[:, :, 2], self._weights * [0, 1, 1])
        forces = statics.load_forces(lengths, self.local, quadrature.POINTS)
        self.end_forces = statics.end_forces(statics.load_forces(lengths, self.local, ENDS))
        self.sag_terms = (self.local[:, 1] ** 2 + self.local[:, 2] ** 2) * lengths**3 / 24
        self.end_moments[:] = 0
        for loads in self._others():
            loads.resolve(axes, forces, self.end_forces, self.end_moments, self.sag_terms)
        self.section_forces = np.einsum("npij,npj->npi", self._sections.from_chords, forces)

    def _others(self) -> list[PieceLoads | UnevenLoads]:
        """All that is not uniform."""
        return [*self._all_pieces, *[self._uneven] * bool(self._uneven)]

    def forces_at(self, elements: Indices, fractions: Floats) -> Floats:
        """(elements, fractions, 6): the section forces about the chord."""
        if (key := (elements.tobytes(), fractions.tobytes())) not in self._read:
            forces = statics.load_forces(self._geometry.lengths[elements], self.local[elements], fractions)
            for loads in self._others():
                loads.add_forces(elements, fractions, forces)
            self._read[key] = forces
        return self._read[key].copy()

    def add_remainders(self, elements: Indices, fractions: Floats, forces: Floats) -> None:
        """What uneven loads add to the parabolas of force that the sections carry."""
        for pieces in self._all_pieces:
            pieces.add_remainders(elements, fractions, forces)

    def resultants(self) -> Floats:
        """(elements, 4): the sizes of the forces, and the torque about the axis."""
        resultants = self.local[:, :4] * self._geometry.lengths[:, None]
        resultants[:, :3] = np.abs(resultants[:, :3])
        for loads in self._others():
            loads.add_resultants(resultants)
        return resultants
