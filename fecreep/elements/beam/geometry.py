"""Where the line elements lie, and what kind each is."""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.elements.beam import statics
from fecreep.elements.beam.kinematics import KINEMATICS, Linear
from fecreep.mesh.end_zones import in_zones
from fecreep.preprocess.context import ModelContext

ENDS = np.array([0.0, 1.0])  # as fractions of the length


class BeamGeometry:
    def __init__(self, context: ModelContext) -> None:
        self.lines = lines = context.mesh.lines
        self.nodes = lines.nodes
        self._numbers = context.mesh.members
        members = context.model.members.values()
        types = np.array([member.type for member in members])[lines.owner]
        self.is_beam: Mask = types == "beam"
        self.is_bar = ~self.is_beam  # a truss bar or a cable
        self.is_cable: Mask = types == "cable"
        self.tapered: Mask = np.array([member._tapers for member in members], bool)[lines.owner]
        self.tapers = bool(self.tapered.any())
        self.arcs = context.arcs
        self._to_arcs: dict[tuple[bytes, bytes], Floats] = {}  # for the places that outputs read again and again
        self.in_zone = in_zones(context.model, lines)  # a rigid end of a beam
        self.bends = self.is_beam & ~self.in_zone
        self.basic_counts = np.where(self.bends, 6, 1)  # how many of its basic forces strain each
        self.offsets = np.array([member.offset for member in members], float)[lines.owner]
        self.arms = (self.offsets[:, None] @ lines.axes[:, 1:])[:, 0]  # from the nodes to the axis
        self.to_ends = statics.to_ends(lines.axes, self.offsets)
        self.end_rows = statics.end_forces(statics.equilibrium(lines.lengths, ENDS))  # end forces = end_rows · q
        self.lengths = lines.lengths.copy()  # free of stress, which differs from the drawn one in some cables
        for name, member in context.model.members.items():
            if member.type == "cable" and member.length:
                elements = self.elements_of(name)
                self.lengths[elements] *= member.length / self.lengths[elements].sum()

    def __len__(self) -> int:
        return len(self.nodes)

    def elements_of(self, member: str) -> slice:
        return self.lines.of(self._numbers[member])

    def member_of(self, element: int) -> str:
        return list(self._numbers)[self.lines.owner[element]]

    def to_arcs(self, elements: Indices, fractions: Floats) -> Floats:
        """(elements, fractions, 6, 6): from section forces about the chord to those in the sections on the arc."""
        return statics.moved(self.arcs.shifts(elements, fractions), self.arcs.turns(elements, fractions))

    def move_to_arcs(self, elements: Indices, fractions: Floats, forces: Floats) -> None:
        """The same for some forces (elements, fractions, 6), in place."""
        if self.arcs and len(rows := np.flatnonzero(self.arcs.curved[elements])):
            if (key := (elements[rows].tobytes(), fractions.tobytes())) not in self._to_arcs:
                self._to_arcs[key] = self.to_arcs(elements[rows], fractions)
            forces[rows] = (self._to_arcs[key] @ forces[rows, ..., None])[..., 0]

    def compatibility(self, elements: Indices | slice = slice(None)) -> Floats:
        """(elements, 6, 12): the basic deformations of small displacements of their nodes."""
        by_end = self.end_rows[elements].reshape(-1, 2, 6, 6).swapaxes(2, 3) @ self.to_ends[elements, None]
        return by_end.swapaxes(1, 2).reshape(-1, 6, 12)

    def kinematics(self, geometry: str) -> Linear:
        """For one of the values of `analysis.geometry`."""
        return KINEMATICS[geometry](
            self.nodes, self.compatibility(), self.to_ends, self.arms, self.lines.lengths, self.is_beam
        )
