"""The structure at one instant, made linear: nothing creeps, cracks further or yields, and nothing is committed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Stiffness, families
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import Unstable
from fecreep.materials.unloading import Unloading
from fecreep.solve.dynamics.unbonded import UnbondedTendons
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.solver import LinearSolver, Singular
from fecreep.structure.mechanisms import describe_dof
from fecreep.structure.stability import geometric_stiffness
from fecreep.structure.structure import Structure

Flexibility = Callable[[Floats], Floats]  # from loads (nodes, 6) to displacements


@contextmanager
def linearised(structure: Structure, time: float, new_factor: Callable[[], Factor]) -> Iterator["LinearisedState"]:
    sets = [fibres for each in structure.integrators for batch in each.fibre_batches for fibres in batch.fibres]
    models = [fibres.inelastic for fibres in sets]
    structure.hold(time)
    try:
        for fibres in sets:
            fibres.inelastic = Unloading(fibres.inelastic, fibres.stress, fibres.tangent, fibres.moduli)
        with structure.events.suspended():
            yield LinearisedState(structure, time, new_factor)
    finally:
        for fibres, model in zip(sets, models, strict=True):
            fibres.inelastic = model
        structure.hold(time)
        for tendons in structure.tendons:
            tendons.discard_trial_losses()


class LinearisedState:
    """Vibration has the geometric stiffness in any geometry. `static` is what the run would do with a small load."""

    def __init__(self, structure: Structure, time: float, new_factor: Callable[[], Factor]) -> None:
        self.structure = structure
        self.time = time
        self._new_factor = new_factor
        structure.hold(time)
        terms = structure.tangent().terms
        self._first_order = None if structure.context.nonlinear_geometry else Stiffness(terms)
        if self._first_order:
            terms = terms + geometric_stiffness(structure, beside=self._first_order).terms
        zero_stiffness = structure.staging.zero_stiffness
        real = [term for term in terms if term not in zero_stiffness.terms]
        self._tangent = Stiffness(real + zero_stiffness.vibration_terms())
        structure.hold(time)
        self._snapshot = structure.snapshot()
        self.components = [component.linearised(structure.start) for component in structure.components]
        self._unbonded = UnbondedTendons(structure, partial(structure.rollback, self._snapshot))

    def displace(self, displacements: Floats) -> None:
        """Make a small movement the trial state."""
        structure = self.structure
        if self._unbonded.stretch(displacements) or not structure.linear:
            structure.rollback(self._snapshot)
        structure.residual(structure.start.moved(displacements))

    def uncoupled_problems(self, mass_coupling: Mask) -> list[tuple[DofMap, Flexibility]]:
        """For vibration: one for each family of unknowns that neither the stiffness nor the mass couples to another."""
        dofs = self.structure.dofs
        couplings = [mass_coupling, dofs.coupling, self._unbonded.dof_coupling()]
        couplings += [term.dof_coupling for _, term in self._tangent.terms]
        maps = [
            each for family in families(np.asarray(np.any(couplings, axis=0))) if (each := dofs.restricted(family)).size
        ]
        shared = len(maps) == 1 and not self._first_order
        return [(each, self.static if shared else self._inverse(self._tangent, each)) for each in maps]

    @cached_property
    def static(self) -> Flexibility:
        return self._inverse(self._first_order or self._tangent, self.structure.dofs)

    def _inverse(self, stiffness: Stiffness, dofs: DofMap) -> Flexibility:
        if not dofs.size:
            return np.zeros_like
        solver = LinearSolver(self._new_factor(), 0.0)
        solver.reset(dofs, 1)
        try:
            solver.factorise(stiffness)
        except Singular:
            where = describe_dof(self.structure.mesh, solver.softest_mode(stiffness) * solver.scales())
            cause = f"the structure buckles under its forces, most of all {where}, so it cannot vibrate"
            remedy = "Lower the loads, or hold it there. 'fecreep buckling' tells by how much they are too large."
            raise Unstable(f"at time {self.time:g} {cause}. {remedy}") from None
        return self._unbonded.stiffened(solver.substitute)
