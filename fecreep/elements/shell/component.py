"""All shells of a structure, as one component."""

from typing import Any

import numpy as np

from fecreep.assembly.component import Activation, Component, CutReader, ElementSet, ErrorEstimate, NodalLoads
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.constraint import Constraint
from fecreep.assembly.linearised import LinearisedComponent
from fecreep.assembly.stiffness import Terms
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.cuts.batch import CutBatch
from fecreep.elements.shell.bedding import ShellBedding
from fecreep.elements.shell.block import CellBlock
from fecreep.elements.shell.footprints import Footprints
from fecreep.elements.shell.girders import Girders
from fecreep.elements.shell.loads.placed_loads import PlacedLoads
from fecreep.elements.shell.loads.surface_loads import SurfaceLoads
from fecreep.elements.shell.postprocess.checks import ShellChecks
from fecreep.elements.shell.postprocess.cuts import CutCellForces, CutCellLoads
from fecreep.elements.shell.postprocess.dynamics import LinearisedShells
from fecreep.elements.shell.postprocess.outputs import ShellOutputs
from fecreep.elements.shell.tendons import ShellTendons
from fecreep.integration.checks import SectionChecks
from fecreep.integration.integrator import SectionIntegrator
from fecreep.loads.load_state import LoadState, StepActions
from fecreep.outputs.output import Field
from fecreep.preprocess.context import ModelContext


def shell_components(context: ModelContext) -> list[Component]:
    shells = Shells(context)
    components: list[Component] = [shells]
    if any(tendon.shells for tendon in context.model.tendons.values()):
        components.append(ShellTendons(context, shells.blocks))
    if any(shell.foundation for shell in context.model.shells.values()):
        components.append(ShellBedding(context, shells.blocks))
    return components


class Shells(Component):
    """A block for the triangles and one for the quadrilaterals, if the mesh has any."""

    def __init__(self, context: ModelContext) -> None:
        self._context = context
        self.blocks = [CellBlock(context, corners) for corners, cells in context.mesh.cells.items() if len(cells)]
        self._loads = [SurfaceLoads(block) for block in self.blocks]
        self._placed = PlacedLoads(context)
        self._footprints = Footprints(context)
        self._outputs = ShellOutputs(context, self.blocks, self._footprints)
        cracks = any(block.integrator.cracked for block in self.blocks)
        self._girders = Girders(context, self.blocks) if cracks and context.model.members else None
        # Checkpoints number the blocks of elements in the order beams, triangles, quadrilaterals, bedding.
        first = 1 if context.model.members else 0
        self._integrators = {f"blocks/{k}": block.integrator for k, block in enumerate(self.blocks, first)}

    def restage(self, stage: Activation) -> None:
        for block in self.blocks:
            block.restage(stage)
        self._placed.restage(stage.active_names)
        self._footprints.restage(stage.active_names)
        if self._girders:
            self._girders.restage(stage.active_names)

    def position(self, stage: Activation, configuration: Configuration, active_nodes: Mask) -> None:
        for block in self.blocks:
            block.position(configuration)

    def begin(self, step: Step, actions: StepActions) -> None:
        for block in self.blocks:
            block.begin(step, actions)

    def internal_force(self, configuration: Configuration, out: Floats) -> None:
        for block in self.blocks:
            block.internal_force(configuration, out)

    def support_force(self, configuration: Configuration, nodes: Indices, out: Floats) -> None:
        for block in self.blocks:
            block.internal_force(configuration, out, only_at=nodes)

    def tangent(self, prestrain: float = 0.0) -> Terms:
        return [term for block in self.blocks for term in block.tangent()]

    def commit(self) -> None:
        for block in self.blocks:
            block.commit()

    def state(self) -> State:
        return {key: {"parts": integrator.state()} for key, integrator in self._integrators.items()}

    def restore(self, state: State) -> None:
        for key, integrator in self._integrators.items():
            integrator.restore(state[key]["parts"])

    def resume(self, configuration: Configuration) -> None:
        for block in self.blocks:
            block.kinematics.rebase(block.active_ids, configuration)

    def element_sets(self) -> list[ElementSet]:
        sets = []
        for block in self.blocks:
            every = np.ones_like(block.active)
            sets.append(ElementSet(block.nodes, block.active.copy(), every, every, ~every, constant_stiffness=True))
        return sets

    def constraints(self) -> list[Constraint]:
        return self._footprints.constraints

    def apply_loads(self, loads: LoadState, out: NodalLoads) -> None:
        for surface in self._loads:
            surface.apply(loads, out)
        self._placed.apply(loads, out)

    @property
    def linear(self) -> bool:
        return not self._context.nonlinear_geometry and all(block.integrator.linear for block in self.blocks)

    @property
    def integrators(self) -> list[SectionIntegrator]:
        return list(self._integrators.values())

    def error_estimates(self) -> list[ErrorEstimate]:
        bending = slice(3, 6) if self._context.nonlinear_geometry else None
        return [estimate for block in self.blocks for estimate in block.integrator.errors(bending)]

    def material_stiffness(self) -> Terms:
        return [(1.0, block.whole_stiffness(geometric=False)) for block in self.blocks if len(block.active_ids)]

    def geometric_stiffness(self, coupling: Mask | None = None) -> Terms:
        return [(1.0, block.geometric_stiffness(coupling)) for block in self.blocks if len(block.active_ids)]

    def linearised(self, configuration: Configuration) -> LinearisedComponent:
        return LinearisedShells(self.blocks, self._placed, configuration)

    def outputs(self) -> list[Field]:
        return self._outputs.fields()

    def cut_forces(self, batch: CutBatch) -> CutReader | None:
        if not len(batch.nodes):
            return None
        cells = CutCellForces(batch, self.blocks)
        on_cells = CutCellLoads(cells)

        def read(configuration: Configuration, loads: LoadState) -> Floats:
            nodal = cells.internal(CellBlock.local_forces) + on_cells.nodal(configuration, loads)
            return cells.resultants(nodal + cells.without_twisting(configuration), configuration)

        return read

    def index_tables(self) -> dict[str, Any]:
        return self._outputs.index_tables()

    def checks(self) -> SectionChecks:
        return ShellChecks(self._context, self.blocks, self._outputs.recovery)
