"""The structure at one instant, made linear: nothing creeps, cracks further or yields, and nothing is committed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from fecreep.assembly.stiffness import Stiffness, families
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import Unstable
from fecreep.core.step import Step
from fecreep.elements.beam import statics
from fecreep.elements.beam.shapes import BeamShapes
from fecreep.materials.unloading import Unloading
from fecreep.solve.dynamics.unbonded import Unbonded
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.structure.structure import Structure

Flexibility = Callable[[Floats], Floats]  # from loads (nodes, 6) to displacements


@contextmanager
def frozen(structure: Structure, time: float, new_factor: Callable[[], Factor]) -> Iterator["LinearisedState"]:
    instant = Step(time, time)
    plastic = structure.beams.plastic if structure.beams else None
    groups = [fibres for block in structure.solids for batch in block.parts.fibre_batches for fibres in batch.fibres]
    rules = [fibres.inelastic for fibres in groups]
    yields = bool(plastic and plastic.possible)
    structure.hold(instant)
    try:
        for fibres in groups:
            fibres.inelastic = Unloading(fibres.inelastic, fibres.stress, fibres.tangent, fibres.moduli)
        if plastic:
            plastic.possible = False
        yield LinearisedState(structure, time, new_factor)
    finally:
        for fibres, inelastic in zip(groups, rules, strict=True):
            fibres.inelastic = inelastic
        if plastic:
            plastic.possible = yields
        structure.hold(instant)
        for tendons in structure.tendons:
            tendons.resume()


class LinearisedState:
    """`stressed` feels the present forces in any geometry. `static` is what a run would do with a small load."""

    def __init__(self, structure: Structure, time: float, new_factor: Callable[[], Factor]) -> None:
        self.structure = structure
        self.time = time
        self._new_factor = new_factor
        structure.hold(Step(time, time))
        terms = structure.stiffness().terms
        idle = structure.idle
        self._plain = Stiffness(terms) if structure.geometry == "linear" else None
        if self._plain:
            terms = terms + structure.stress_stiffness(self._plain).terms
        self._tangent = Stiffness([term for term in terms if term not in idle.terms()] + idle.faint_terms())
        structure.hold(Step(time, time))
        self._snapshot = structure.snapshot()
        if beams := structure.beams:
            self.axes = beams.kinematics.frames.copy()
            self.to_ends = statics.to_ends(self.axes, beams.offsets)
            self.shapes = BeamShapes(beams.lines.lengths, beams.centres, *beams.end_strains())
            self.flexibility = beams.flexibility.copy()
        self._unbonded = Unbonded(structure, self.rewind)

    def rewind(self) -> None:
        """Forget the last trial."""
        self.structure.rollback(self._snapshot)

    def move(self, displacements: Floats) -> None:
        """Put a small movement on trial."""
        structure = self.structure
        if self._unbonded.stretch(displacements) or not structure.linear:
            self.rewind()
        structure.unbalanced(structure.start.moved(displacements))

    def normals(self, nodes: np.ndarray, drawn: Floats) -> Floats:
        """Directions that turn with their nodes."""
        rotations = self.structure.start.rotations
        return drawn if rotations is None else (rotations[nodes] @ drawn[..., None])[..., 0]

    def stressed(self, tied: Mask) -> list[tuple[Mask, Flexibility]]:
        """For each family of free freedoms that neither the stiffness nor `tied` (6, 6) joins to another."""
        dof_coupling = np.any(
            [tied, self._unbonded.dof_coupling(), *(term.dof_coupling for _, term in self._tangent.terms)], axis=0
        )
        parts = [free for kinds in families(np.asarray(dof_coupling)) if (free := self.structure.free & kinds).any()]
        shared = len(parts) == 1 and not self._plain
        return [(free, self.static if shared else self._inverse(self._tangent, free)) for free in parts]

    @cached_property
    def static(self) -> Flexibility:
        return self._inverse(self._plain or self._tangent, self.structure.free)

    def _inverse(self, stiffness: Stiffness, free: Mask) -> Flexibility:
        structure = self.structure
        solver = LinearSolver(self._new_factor(), 0.0)
        if not free.any():
            return np.zeros_like
        solver.reset(free, 1)
        try:
            solver.factorise(stiffness)
        except Singular:
            where = structure.where(solver.softest_mode(stiffness) * solver.scales())
            remedy = "Lower the loads, or hold it there. 'fecreep buckling' tells by how much they are too large."
            raise Unstable(
                f"at time {self.time:g} the structure buckles under its forces, most of all {where}, "
                f"so it cannot vibrate. {remedy}"
            ) from None
        return self._unbonded.stiffened(solver.substitute)
