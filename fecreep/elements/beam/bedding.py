"""Creeping foundations under beams (Winkler), felt at each element's three Gauss points."""

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.elements.beam import statics
from fecreep.elements.beam.block import Beams
from fecreep.integration.batch import PartGroup
from fecreep.integration.integrator import SectionIntegrator
from fecreep.model.geometry import FREEDOMS
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext


class Bedding:
    """Its "strains" are the deflections (v, w) of the beam's axis, and its "forces" are per length."""

    def __init__(self, context: ModelContext, beams: Beams) -> None:
        model = context.model
        mesh = context.mesh
        self._members = {name: member for name, member in model.members.items() if member.foundation}
        spans = [mesh.lines.of(mesh.members[name]) for name in self._members]
        self.elements = np.concatenate([np.arange(span.start, span.stop) for span in spans])
        self.nodes = mesh.lines.nodes[self.elements]
        self._lengths = mesh.lines.lengths[self.elements]
        part_groups = []
        first = 0
        for (name, member), span in zip(self._members.items(), spans, strict=True):
            assert member.foundation
            points = slice(first, first := first + 3 * (span.stop - span.start))
            part_groups.append(PartGroup(name, None, member.foundation.material, 0.0, (0,), name, points))
        self.parts = SectionIntegrator(model, context.chains, part_groups, np.zeros(2), uniform=True)
        for batch in self.parts.batches:
            for kind, part_group in enumerate(batch.part_groups):
                springs = self._members[part_group.owner].foundation
                assert springs
                batch.matrices[kind] = np.diag([springs.y, springs.z])
        released = np.zeros((len(mesh.lines), 2, 6), bool)
        for hinge in model.hinges.values():
            span = mesh.lines.of(mesh.members[hinge.member])
            end = int(hinge.end == "end")
            released[span.stop - 1 if end else span.start, end] |= np.isin(FREEDOMS, hinge.release)
        self._shapes = _deflections(self._lengths, released[self.elements])
        self.matrices = (self._shapes.reshape(-1, 6, 2, 1, 6) @ beams.to_ends[self.elements, None, None]).reshape(
            -1, 6, 12
        )
        self._weights = np.repeat(self._lengths[:, None] * quadrature.WEIGHTS, 2, axis=1)
        self._forces = np.zeros((len(self.elements), 6))
        self._tangents = np.zeros((3 * len(self.elements), 2, 2))
        self.active_ids: Indices = np.zeros(0, np.int64)

    def restage(self, active_names: set[str], change: StageChange) -> None:
        if self.parts.switch(active_names, change.added + change.removed):
            self.parts.activate(change.stage.time)
            self.active_ids = np.unique(
                np.concatenate([batch.points[batch.creep.active_ids] for batch in self.parts.batches]) // 3
            )
            self._pattern = Pattern(self.nodes[self.active_ids])

    def holds(self) -> tuple[Indices, Floats]:
        springs = np.zeros((3 * len(self.elements), 2))
        for batch in self.parts.batches:
            springs[batch.points] = np.einsum("kii->ki", batch.matrices)[batch.kinds] > 0
        rows = (springs.reshape(-1, 6, 1) * self.matrices)[self.active_ids]
        return self.nodes[self.active_ids].ravel(), rows.reshape(-1, 6, 2, 6).swapaxes(1, 2).reshape(-1, 6, 6)

    def begin(self, step: Step, heat: Floats | None) -> None:
        self.parts.begin(step, None)

    def resist(self, configuration: Configuration, nodal: Floats) -> None:
        transform.deform(
            self.active_ids, self.nodes, self.matrices, configuration.increment, self.parts.increments.reshape(-1, 6)
        )
        self.parts.strain()
        self.parts.forces(self._forces.reshape(-1, 2))
        self.push(nodal)

    def push(self, nodal: Floats) -> None:
        """Add the forces with which the ground resists."""
        transform.spread(self.active_ids, self.nodes, self.matrices, self._forces * self._weights, nodal)

    def terms(self) -> list[tuple[float, Term]]:
        if not len(self.active_ids):
            return []
        self.parts.tangents(self._tangents)
        springs = np.einsum("pii->pi", self._tangents).reshape(-1, 6) * self._weights
        matrices = np.empty((len(self.active_ids), 12, 12))
        transform.stiffen(self.active_ids, self.matrices, springs[:, :, None] * np.eye(6), matrices)
        return [(1.0, Term(self._pattern, matrices))]

    def buckling_terms(self) -> tuple[list[tuple[float, Term]], list[tuple[float, Term]]]:
        return self.terms(), []

    def errors(self) -> list[tuple[str, float, float]]:
        # A material may be both a bedding and a beam, and a pressure is no measure for a stress.
        return [(f"{material} as a bedding", error, size) for material, error, size in self.parts.errors()]

    def commit(self) -> None:
        self.parts.commit()

    def add_section_forces(self, elements: Indices, fractions: Floats, forces: Floats) -> None:
        """The nodes carry the ground's pressure in the equations, but the beam carries it along its length."""
        rows = np.searchsorted(self.elements, elements).clip(max=len(self.elements) - 1)
        bedded = self.elements[rows] == elements
        rows = rows[bedded]
        lengths = self._lengths[rows, None, None]
        start = statics.start_section(
            np.einsum("nr,nrj->nj", (self._forces * self._weights)[rows], self._shapes[rows, :, :6])
        )
        factors = np.linalg.inv(np.vander(quadrature.POINTS, increasing=True)) @ self._forces[rows].reshape(-1, 3, 2)
        powers = np.arange(1, 4)
        once = lengths * (fractions[:, None] ** powers / powers @ factors)
        twice = lengths**2 * (fractions[:, None] ** (powers + 1) / (powers * (powers + 1)) @ factors)
        shear = start[:, None, 3:5]
        forces[bedded, :, 3:5] += shear + once
        forces[bedded, :, 1:3] += start[:, None, 1:3] - (shear * lengths * fractions[:, None] + twice)[..., ::-1]

    def state(self) -> State:
        return {"parts": self.parts.state()}

    def restore(self, state: State) -> None:
        self.parts.restore(state["parts"])


def _deflections(lengths: Floats, released: Mask) -> Floats:
    """(n, 6, 12): v and w at each Gauss point from the ends' local freedoms, by Hermite's cubics.

    A released end moves without its node, so such an element follows the polynomial through the freedoms that remain.
    """
    ends = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 1, 1], [0, 1, 2, 3]])  # the value and slope of 1, x, x², x³
    matrices = np.zeros((len(lengths), 3, 2, 12))
    for axis, (freedoms, sign) in enumerate((([1, 5, 7, 11], 1), ([2, 4, 8, 10], -1))):
        held = ~released.reshape(-1, 12)[:, freedoms]
        shapes = np.zeros((len(lengths), 3, 4))
        for kept in np.unique(held, axis=0):
            own = np.zeros((3, 4))
            count = kept.sum()
            own[:, kept] = np.vander(quadrature.POINTS, count, increasing=True) @ np.linalg.pinv(ends[kept, :count])
            shapes[(held == kept).all(1)] = own
        shapes[..., 1::2] *= sign * lengths[:, None, None]
        matrices[:, :, axis, freedoms] = shapes
    return matrices.reshape(-1, 6, 12)
