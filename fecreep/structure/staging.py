"""What is active in the present stage: items, nodes and degrees of freedom."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fecreep.assembly.component import Activation, Component, ElementSet, Restraint
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.dofs import DofMap
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError
from fecreep.core.rotations import exponential
from fecreep.model.geometry import FREEDOMS, OUT_OF_PLANE
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.structure.constraints import Constraints
from fecreep.structure.placement import continue_rotated, continue_tangentially, leading_elements
from fecreep.structure.rigid_bodies import free_movement
from fecreep.structure.supports import Supports
from fecreep.structure.zero_stiffness import ZeroStiffnessDofs

_NAMING_WEIGHTS = np.repeat([1, 1e-6], 3)  # a mechanism is named by a rotation only if it moves no node


class Staging:
    def __init__(self, context: ModelContext, components: list[Component]) -> None:
        self._context = context
        self._components = components
        self.supports = Supports(context)
        count = len(context.mesh.points)
        self.name = ""
        self.active_names: set[str] = set()
        self.removed_names: set[str] = set()  # in any stage so far
        self.active_nodes = np.zeros(count, bool)
        self.stiff_nodes = np.zeros(count, bool)  # those of elements that are stiff without tension
        self.placement = np.zeros((count, 6))  # the displacements with which the nodes began
        self.element_sets = self._collect_sets()
        self.constraints = Constraints(context, components)
        self.contacts = next(filter(None, (component.contacts() for component in components)), None)

    @property
    def dofs(self) -> DofMap:
        return self.constraints.dofs

    def _collect_sets(self) -> list[ElementSet]:
        return [elements for component in self._components for elements in component.element_sets()]

    @property
    def unknowns(self) -> int:
        return self.dofs.size - self.zero_stiffness.count

    def apply(self, change: StageChange, configuration: Configuration) -> bool:
        """Add and remove items, and place new nodes in the committed configuration.

        Tells whether more than the loads has changed.
        """
        self.name = change.stage.name
        self.removed_names.update(change.removed)
        self.active_names = self.active_names.difference(change.removed).union(change.added)
        stage = Activation(change, self.active_names)
        loads = self._context.model.loads
        rebuilt = any(name not in loads for name in change.added + change.removed) or not self.active_nodes.any()
        rebuilt |= any(name in self._context.model.tendons for name in (*change.stage.restress, *change.stage.grout))
        if rebuilt:
            for component in self._components:
                component.restage(stage)
            self._activate_nodes(change, configuration)
        if rebuilt or change.stage.restress:
            for component in self._components:
                component.position(stage, configuration, self.active_nodes)
            self._map_dofs(configuration)
        if self._context.nonlinear_geometry and (rebuilt or change.stage.restress):
            self._refuse_free_movement()
        return rebuilt

    def _activate_nodes(self, change: StageChange, configuration: Configuration) -> None:
        before = self.element_sets
        self.element_sets = self._collect_sets()
        active = np.zeros_like(self.active_nodes)
        self.stiff_nodes = np.zeros_like(active)
        for elements in self.element_sets:
            active[elements.nodes[elements.active]] = True
            self.stiff_nodes[elements.nodes[elements.active & ~elements.needs_tension]] = True
        added = active & ~self.active_nodes
        self.active_nodes = active
        displacements = configuration.start
        displacements[added | ~active] = 0
        if change.stage.placement == "tangent" and added.any() and displacements.any():
            self._continue_tangent(before, added, configuration)
        if configuration.rotations is not None:
            configuration.rotations[added] = exponential(displacements[added, 3:])
        self.placement[added] = displacements[added]

    def _continue_tangent(self, before: list[ElementSet], added: Mask, configuration: Configuration) -> None:
        bending = []
        bars: list[Indices] = [np.zeros((0, 2), np.int64)]
        pinned = self.active_nodes.copy()  # the rotation of a truss joint says nothing of the structure's
        for elements, earlier in zip(self.element_sets, before, strict=True):
            new = elements.active & ~earlier.active
            pinned[elements.nodes[earlier.active & elements.bending]] = False
            bending.append(elements.nodes[new & elements.bending])
            bars.append(elements.nodes[new & ~elements.bending][:, [0, -1]])
        place = continue_tangentially if configuration.rotations is None else continue_rotated
        leading = leading_elements(bending, np.concatenate(bars), added, pinned)
        place(self._context.mesh.points, leading, added, configuration.start, pinned)

    def _map_dofs(self, configuration: Configuration) -> None:
        free = np.repeat(self.active_nodes[:, None], 6, axis=1)
        if self._context.model.analysis.plane:
            free[:, OUT_OF_PLANE] = False
        self.constraints.restage(free, configuration)
        self.support_nodes = self.supports.nodes(self.active_names)
        self.movable = self.supports.fixed(self.active_names)
        rigidly_joined = ~self.active_nodes
        for elements in self.element_sets:
            rigidly_joined[elements.nodes[elements.active & elements.rigidly_joined]] = True
        self.zero_stiffness = ZeroStiffnessDofs(self._context, self._components, self.constraints, rigidly_joined)

    def free_movement(self, closed: Mask | None = None, loads: Floats | None = None) -> Floats | None:
        """A mechanism, found from the drawn geometry: the one that some `loads` drive, if they drive any.

        By default all contacts count as `closed`.
        """
        restraints = [restraint for component in self._components for restraint in component.restraints()]
        restraints.append(self.zero_stiffness.restraint())
        if self.contacts:
            restraints.append(Restraint(*self.contacts.restraint(self.contacts.active if closed is None else closed)))
        mesh = self._context.mesh
        return free_movement(
            mesh, self.element_sets, restraints, self.constraints.drawn_matrix(), ~self.dofs.moving, loads
        )

    def _refuse_free_movement(self) -> None:
        if (mode := self.free_movement()) is not None:
            mode[:, 3:] *= self._context.mesh.size
            node, component = np.unravel_index(np.abs(mode * _NAMING_WEIGHTS).argmax(), mode.shape)
            raise self.mechanism_error(int(node), int(component))

    def mechanism_error(self, node: int, component: int, cause: str = "can move freely") -> ModelError:
        mesh = self._context.mesh
        where = f"{mesh.describe(node)} {cause} in {FREEDOMS[component]}"
        remedy = "Add a support or a member that holds it, or release fewer freedoms."
        if not self._context.model.analysis.plane and component in OUT_OF_PLANE and not np.ptp(mesh.points[:, 1]):
            remedy += ' For a plane frame, give plane = "xz" in [analysis].'
        return ModelError(f"stage '{self.name}': the structure is a mechanism: {where}. {remedy}")

    def only_stiffens(self, change: StageChange, earlier_nodes: Mask) -> bool:
        """Whether the stage just applied is sure to leave no mechanism, if the structure was none before.

        That is so if it takes no stiffness away, and joins all that it adds rigidly to the earlier nodes.
        """
        model = self._context.model
        hinged = {hinge.member for name, hinge in model.hinges.items() if name in self.active_names}
        neutral = (model.loads, model.tendons, self._context.staged)
        if not all(any(name in names for names in (*neutral, model.hinges)) for name in change.removed):
            return False
        for name in change.added:
            rigid = name in model.members and model.members[name].type == "beam" and name not in hinged
            if not (rigid or any(name in names for names in (*neutral, model.shells, model.supports))):
                return False
        chains = [elements.nodes[elements.active] for elements in self.element_sets]
        edges = np.concatenate([np.stack([nodes[:, 1:], nodes[:, :-1]]).reshape(2, -1) for nodes in chains], axis=1)
        graph = coo_array((np.ones(edges.shape[1], bool), tuple(edges)), shape=(len(earlier_nodes),) * 2)
        piece = connected_components(graph, directed=False)[1]
        return bool(np.isin(piece[self.active_nodes], piece[earlier_nodes]).all())
