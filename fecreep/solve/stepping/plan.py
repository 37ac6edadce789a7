"""All that can be known about an analysis before it is solved."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fecreep.core import memory
from fecreep.core.arrays import Mask
from fecreep.core.errors import ModelError, warn
from fecreep.materials.catalogue import inelastic_factory
from fecreep.mesh.meshing import build_mesh
from fecreep.model.model import Model
from fecreep.model.sequence import StageChange
from fecreep.preprocess.chains import fit_chains, material_uses, shortest_step
from fecreep.preprocess.context import ModelContext
from fecreep.preprocess.size import elements_size
from fecreep.results.probes import Probes
from fecreep.solve.dynamics.analyses import DynamicAnalyses
from fecreep.solve.linear.factors import Factor
from fecreep.solve.nonlinear.equilibrium import Equilibrium
from fecreep.solve.stepping.controller import FixedSteps, StepController
from fecreep.solve.stepping.timeline import Timeline
from fecreep.structure.structure import Structure


class Plan:
    def __init__(self, model: Model, meshed: ModelContext | None = None, whole: bool = True) -> None:
        """`meshed` lends its mesh. A plan that is not `whole` is meant to end before some of its stages."""
        if model.form:
            raise ModelError("form: this model is only a start surface. Give it to 'fecreep form', or remove [form].")
        self.model = model
        self.uses = uses = material_uses(model)
        self.timeline = timeline = Timeline(model, uses)
        if whole and len(timeline.changes) < len(model.stages):
            warn(
                f"stage '{model.stages[len(timeline.changes)].name}': it is after analysis.end, so it does not happen."
            )
        self.shortest = shortest_step(model, uses, timeline.gap(), timeline.resolution)
        mesh, links = (meshed.mesh, meshed.tendon_spans) if meshed else build_mesh(model)
        self.context = ModelContext(model, mesh, links, fit_chains(model, uses, self.shortest))
        memory.require(elements_size(self.context), "its elements and their histories need")

    def control(self) -> StepController:
        rules = [inelastic_factory(self.model.materials[name], self.model.units) for name in self.context.chains]
        unforeseen = any(inelastic and inelastic.kind.creeps for inelastic in rules)
        if steps := self.model.analysis.steps:
            return FixedSteps((0.1 if unforeseen else 30) * self.shortest, self.timeline, steps)
        return StepController(self.shortest, self.timeline, unforeseen)

    def dry_run(self, factor: Factor, first: bool) -> int:
        """Go through the stages without solving, to find what is impossible in them. Gives the most unknowns.

        The `first` stage may be left out, since a run meets its faults at once.
        """
        structure = Structure(self.context, self.timeline.histories)
        DynamicAnalyses(structure, Probes(structure, structure))
        equilibrium = Equilibrium(structure, factor)
        unknowns = 0
        for number, change in enumerate(self.timeline.changes):
            held = structure.active_nodes.copy() if number and not structure.idle.count else None
            rebuilt = equilibrium.restage(change, self.timeline.until(change))
            if (number or first) and (
                structure.idle.count or (rebuilt and not _only_stiffens(structure, change, held))
            ):
                equilibrium.probe(change.stage.time)
            unknowns = max(unknowns, structure.unknowns)
        return unknowns


def _only_stiffens(structure: Structure, change: StageChange, held: Mask | None) -> bool:
    """A stage leaves no mechanism if it takes nothing away, and joins all that it adds rigidly to `held` nodes."""
    model = structure.context.model
    if held is None or any(
        name in model.members or name in model.shells or name in model.supports for name in change.removed
    ):
        return False
    hinged = {hinge.member for name, hinge in model.hinges.items() if name in structure.active_names}
    for name in change.added:
        if name in model.hinges or name in hinged or (name in model.members and model.members[name].type != "beam"):
            return False
    sides = np.concatenate(
        [np.stack([n[:, 1:], n[:, :-1]]).reshape(2, -1) for n in (b.nodes[b.active_ids] for b in structure.blocks)],
        axis=1,
    )
    piece = connected_components(
        coo_array((np.ones(sides.shape[1], bool), tuple(sides)), shape=(len(held),) * 2), directed=False
    )[1]
    return bool(np.isin(piece[structure.active_nodes], piece[held]).all())
