"""All beams, truss bars and cables of a structure."""

from typing import Any

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.predictor import Predictor
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.elements.beam import bowing, kernels, state_determination, statics
from fecreep.elements.beam.cables import Cables
from fecreep.elements.beam.fibres import member_fibre_mesher
from fecreep.elements.beam.kinematics import MOTIONS, Linear
from fecreep.elements.beam.plastic_hinges import PlasticHinges
from fecreep.elements.beam.releases import Hinges
from fecreep.elements.beam.sections import BeamSections
from fecreep.elements.beam.tendons import BeamTendons
from fecreep.integration.batch import PartGroup, make_part_groups
from fecreep.integration.integrator import SectionIntegrator
from fecreep.loads.load_state import LoadState
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.sections.wagner import wagner_strains

ENDS = np.array([0.0, 1.0])
_BENT = 0.25


class Beams:
    def __init__(self, context: ModelContext, passive: bool) -> None:
        """`passive` beams do not shrink, and their tendons only apply the forces that they are told."""
        model = context.model
        lines = context.mesh.lines
        self.context = context
        self.lines = lines
        self.nodes = lines.nodes
        self._passive = passive
        members = list(model.members.values())
        count = len(lines)
        self.geometry = model.analysis.geometry
        self.sizes = np.array([6 if member.type == "beam" else 1 for member in members])[lines.owner]
        self.offsets = offsets = np.array([member.offset for member in members], float)[lines.owner]
        self.to_ends = statics.to_ends(lines.axes, offsets)
        self._arms = (offsets[:, None] @ lines.axes[:, 1:])[:, 0]
        self.end_rows = statics.end_forces(statics.equilibrium(lines.lengths, ENDS))  # end forces = end_rows · q
        self.kinematics = self._motion(self.geometry)
        part_groups = []
        for number, (name, member) in enumerate(model.members.items()):
            elements = lines.of(number)
            points = slice(3 * elements.start, 3 * elements.stop)
            part_groups += make_part_groups(name, member.cast, context.beam_section(name).parts, context.staged, points)
        self.lengths = lines.lengths.copy()  # free of stress
        self.tendons, self.cables = BeamTendons(context, passive), Cables(context, self.lengths)
        self.hinges = Hinges(context, self.end_rows)
        self._sections = BeamSections(context)
        fibre_mesher = member_fibre_mesher(context, self.tendons.holes, self._sections.in_plane)
        self.parts = SectionIntegrator(
            model, context.chains, part_groups, np.eye(6)[0], uniform=False, fibre_mesher=fibre_mesher
        )
        self.plastic = PlasticHinges(context)
        self.quadrature = self.lengths[:, None] * quadrature.WEIGHTS
        self.active, self.buckled = np.zeros((2, count), bool)
        self.active_ids: Indices = np.zeros(0, np.int64)
        self.centres = np.zeros((count, 2))  # of shear
        self.weights = np.zeros((count, 3))  # per length, and its moments about the axis: Σ w (1, y, z)
        self.loads = np.zeros((count, 6))  # local forces and moments per length
        self.basic, self._settled = np.zeros((2, count, 6))  # q on trial, and committed
        self.flexibility = np.zeros((count, 3, 6, 6))
        self._lack = np.zeros((count, 3, 6))
        self._stiffness, self._start, self._deformations = np.zeros((count, 6, 6)), *np.zeros((2, count, 6))
        self._reach = np.zeros((count, 18, 6))
        self._drift = np.zeros((count, 18))
        self._increments = self.parts.increments.reshape(count, 18)
        self._origin = np.zeros((count, 18))  # the strains with which each element was added
        self.rigidities = np.zeros((count, 6))  # nominal, to weigh strains
        inexact_tangent = any(batch.kind.creeps or batch.kind.inexact_tangent for batch in self.parts.fibre_batches)
        self._predictor = Predictor((count, 18)) if inexact_tangent else None
        self._term: Term | None = None
        self._opening = False

    def _motion(self, geometry: str) -> Linear:
        matrices = (self.end_rows.reshape(-1, 2, 6, 6).swapaxes(2, 3) @ self.to_ends[:, None]).swapaxes(1, 2)
        return MOTIONS[geometry](
            self.nodes, matrices.reshape(-1, 6, 12), self.to_ends, self._arms, self.lines.lengths, self.sizes == 6
        )

    @property
    def _linear_material(self) -> bool:
        return self.parts.linear and not len(self.cables.active_ids) and not self.plastic.possible

    @property
    def linear(self) -> bool:
        return self.geometry == "linear" and self._linear_material

    def restage(self, active_names: set[str], change: StageChange) -> None:
        mesh = self.context.mesh
        staged = self.context.staged
        stage = change.stage
        owners = dict.fromkeys(staged[name][0] if name in staged else name for name in change.added + change.removed)
        changed = self.parts.switch(active_names, owners)
        before = self.active.copy()
        for name in (name for name in owners if name in mesh.members):
            self.active[self.lines.of(mesh.members[name])] = name in active_names
            if name in changed or name in change.added:
                self._reshape(name, changed.get(name, []), change, name in active_names)
        if changed:
            self.parts.activate(stage.time)
            self.active_ids = np.flatnonzero(self.active)
            added = self.active & ~before
            self.basic[~self.active] = self._settled[~self.active] = self.buckled[~self.active] = 0
            self._origin[added] = self.parts.strains.reshape(-1, 18)[added]
            self.plastic.reset(added | ~self.active)
            self._stiffness[~self.active] = self._start[~self.active] = 0
            self.pattern = Pattern(self.nodes[self.active_ids])
            self._b = statics.about(self.centres)[:, None] @ statics.equilibrium(self.lines.lengths, quadrature.POINTS)
            bows = (
                self.sizes[self.active_ids] == 6 if self.geometry != "linear" else np.zeros(len(self.active_ids), bool)
            )
            self._straight = self.active_ids[~bows]
            self._bowed = self.active_ids[bows]
            self._bowing = self._bowing_forms() if len(self._bowed) else None
        self.hinges.restage(active_names, stage.name)
        self.tendons.restage(active_names, stage.name, stage.time, self.centres, self.hinges.released)

    def rebase(self, active_names: set[str], change: StageChange, configuration: Configuration) -> None:
        """Start from the shape that the structure has, once its new nodes are placed."""
        self.kinematics.rebase(self.active_ids, configuration)
        elongations = self.kinematics.totals[:, 0]
        if self.geometry == "linear":
            elongations = np.einsum(
                "nj,nj->n", self.kinematics.matrices[:, 0], configuration.start[self.nodes].reshape(-1, 12)
            )
        self.cables.restage(active_names, change.added, change.stage, elongations)

    def _reshape(self, member: str, staying: list[PartGroup], change: StageChange, is_active: bool) -> None:
        """Give a member's lots the matrices of the section as it now is."""
        elements = self.lines.of(self.context.mesh.members[member])
        part_groups = self.parts.part_groups[member]
        self.weights[elements] = self.rigidities[elements] = 0
        if not is_active:
            return
        properties = self.context.beam_section(member)
        stage = change.stage.name
        there = {part for part_group in part_groups if part_group.is_active for part in part_group.parts}
        section = self._sections.of(member, tuple(k in there for k in range(len(properties.parts))), stage)
        for part_group in (part_group for part_group in part_groups if part_group.is_active):
            matrices = part_group.batch.matrices[part_group.rows]
            parts = list(part_group.parts)
            before = matrices[0].copy()
            normal = properties.normal[parts].sum(0)
            matrices[:] = section.matrices[parts].sum(0)
            if (ducts := self.tendons.ducts(member, part_group.parts)) is not None:
                matrices[:, :3, :3] -= ducts
                normal = normal - ducts.reshape(-1, 3, 3, 3).mean(1)
                if np.linalg.eigvalsh(matrices[:, :3, :3]).min() <= 0:
                    raise ModelError(f"members.{member}: its ducts take more than it has. Check duct_diameter.")
            if unit_weight := self.context.model.materials[part_group.material].unit_weight:
                self.weights[elements] += unit_weight * normal[..., 0, [0, 2, 1]] * [1, -1, -1]
            self.rigidities[elements] += self.context.modulus(part_group.material) * matrices[0].diagonal()
            if part_group in staying and matrices[0, 5, 5]:
                # The part keeps its shear forces and torque, though the section around it has changed.
                moved = statics.about((section.centre - self.centres[elements.start])[None])[0]
                restated = np.eye(6)
                restated[3:, 3:] = np.linalg.solve(matrices[0, 3:, 3:], (moved @ before)[3:, 3:])
                loaded = bool(part_group.batch.creep.stress[part_group.rows].any())
                part_group.joined |= loaded and any(other.is_active and other not in staying for other in part_groups)
                if not part_group.joined:  # its whole past is that of one section, so it can keep its strains
                    restated = np.linalg.inv(moved).T
                elif any(other.switch in change.removed for other in part_groups) and not np.allclose(
                    restated, np.eye(6)
                ):
                    self._warn_of_twist(member, stage)
                part_group.batch.creep.transform(part_group.rows, restated)
        self.centres[elements] = section.centre

    def _warn_of_twist(self, member: str, stage: str) -> None:
        analysis = self.context.model.analysis
        if analysis.shear_deformation or not analysis.plane:
            warn(
                f"stage '{stage}': '{member}' loses a part, and gained one while it was loaded. Its twist and shear "
                "strain are approximate from here on. Where they matter, compare with a model without that part."
            )

    def _bowing_forms(self) -> tuple[Indices, Floats]:
        wagner = np.zeros((len(self.nodes), 3))
        known = {}
        for name, member in () if self.context.model.analysis.plane else self.context.model.members.items():
            there = tuple(
                part for part_group in self.parts.part_groups[name] if part_group.is_active for part in part_group.parts
            )
            if there and member.type == "beam":
                elements = self.lines.of(self.context.mesh.members[name])
                if (member.section, there) not in known:
                    parts = [self.context.beam_section(name).parts[k] for k in there]
                    moduli = [self.context.modulus(part.material) for part in parts]
                    known[member.section, there] = wagner_strains(parts, moduli, self.centres[elements.start])
                wagner[elements] = known[member.section, there]
        return bowing.bowing(self.lines.lengths, self.centres, wagner, self.geometry == "large")

    def holds(self) -> tuple[Indices, Floats]:
        """For each end of each standing element: its node, and as rows (6, 6) the movements that it resists."""
        held = self.hinges.held()
        held[self.sizes == 1] = np.arange(12) % 6 == 0
        rows = held[self.active_ids].reshape(-1, 2, 6, 1) * self.to_ends[self.active_ids, None]
        return self.nodes[self.active_ids].ravel(), rows.reshape(-1, 6, 6)

    def load(self, loading: LoadState, nodal: Floats, levers: Floats) -> None:
        """Take the loads along the elements, and add to `nodal` what simple beams would hand to their nodes.

        `levers` gains arm ⊗ force of the loads that act away from their nodes.
        """
        spread = loading.get("spread", 2)
        factor = loading.get("weight", 2)
        self._heavy = (0 if factor is None else factor) * (self.weights + self.tendons.weights) * self.active[:, None]
        self._heavy[self.sizes == 1, 1:] = 0
        self._spread = (0 if spread is None else spread * self.active[:, None]) - self._heavy[:, :1] * [0, 0, 1]
        self._take_loads(self.lines.axes)
        self.hinges.check_torques(self.loads, self.lengths)
        np.subtract.at(nodal, self.nodes, self._end_loads.reshape(-1, 2, 6) @ self.to_ends)
        if self._arms.any() or self._heavy[:, 1:].any():
            tensors = self._arms[:, :, None] * self._spread[:, None]
            tensors[:, :, 2] -= (self._heavy[:, None, 1:] @ self.lines.axes[:, 1:])[:, 0]
            np.add.at(levers, self.nodes, (tensors * self.lengths[:, None, None] / 2)[:, None])

    def _take_loads(self, axes: Floats) -> None:
        self.loads[:, :3] = np.einsum("nij,nj->ni", axes, self._spread)
        self.loads[:, 3:] = np.cross(axes[:, :, 2], self._heavy * [0, 1, 1])
        forces = statics.load_forces(self.lengths, self.loads, quadrature.POINTS)
        forces[..., 5] += self.centres[:, 1:] * forces[..., 3] - self.centres[:, :1] * forces[..., 4]
        self._load_forces, self._end_loads = (
            forces,
            statics.end_forces(statics.load_forces(self.lengths, self.loads, ENDS)),
        )

    def begin(self, step: Step, heat: Floats | None) -> None:
        """`heat` is the rise of temperature in the step at the axis, and of its slopes along y and z."""
        self.step = step
        warming = None
        if heat is not None:
            warming = np.repeat(np.pad(heat[:, [0, 2, 1]] * [1, -1, -1], ((0, 0), (0, 3))), 3, axis=0)
        self.parts.begin(step, warming, shrinks=not self._passive)
        self.tendons.begin(step, warming)
        # A step in time always corrects its first trial, so elements that merely bow need not iterate for that one.
        self._opening = bool(step.length) and self._linear_material
        self.rollback(
            (
                self._predictor.guess(step) if self._predictor and step.before else 0.0,
                self._settled,
                np.zeros_like(self.basic),
            )
        )

    def snapshot(self) -> tuple:
        """The elements' own unknowns, from which `rollback` lets an iteration start again."""
        return self._increments.copy(), self.basic.copy(), self._deformations.copy()

    def rollback(self, snapshot: tuple) -> None:
        self._increments[:], self.basic[:], self._deformations = snapshot
        if not self.parts.linear:
            self.parts.strain()
        self.linearise()

    def section_lines(self, tangents: Floats, forces: Floats) -> None:
        """Fill in the tangents of all sections on trial, and the forces that those give at no increment."""
        self.parts.tangents(tangents)
        self.parts.forces(forces, strained=False)
        self.tendons.add_to(tangents, forces)

    def linearise(self, props: Floats | None = None) -> None:
        """`props` (elements, 1, 6, 6) stiffen the tangents of the sections, and leave their forces as they are."""
        if not len(self.active_ids):
            return
        self.section_lines(self.flexibility.reshape(-1, 6, 6), self._lack.reshape(-1, 6))
        if props is not None:
            self.flexibility += props
            self._lack -= state_determination.times(props, self._increments.reshape(-1, 3, 6))
        np.subtract(self._load_forces, self._lack, out=self._lack)
        element = self.quadrature, self._b, self.end_rows, self._end_loads, self.hinges.independent, self.flexibility
        line = self._lack, self._stiffness, self._start, self._reach, self._drift
        if len(self._straight):
            kernels.condense(self._straight, self.sizes, *element, *line)
        if self._bowing:
            strains = self.parts.strains.reshape(-1, 18) - self._origin
            kernels.condense_bowed(
                self._bowed, *element, *line, *self._bowing, strains, self._increments, self.basic, self.buckled
            )
        if len(self.cables.active_ids):
            self.cables.hang(self.loads, self._deformations[:, 0], self._stiffness, self._start)
        if self.plastic.possible:
            self.plastic.limit(self._deformations, self._stiffness, self._start)
        self._term = None

    def resist(self, configuration: Configuration, nodal: Floats) -> None:
        """Try a pose, and add the forces with which the elements then resist."""
        if not len(self.active_ids):
            return
        self._deformations = self.kinematics.deform(self.active_ids, configuration)
        if self.geometry == "large" and self._spread.any():
            self._take_loads(self.kinematics.frames)
        opening = self._opening
        self._opening = False
        if self.linear or opening:
            self.respond()
        else:
            state_determination.StateDetermination(self).settle()
        transform.spread(self.active_ids, self.nodes, self.kinematics.matrices, self.basic, nodal)

    def respond(self) -> None:
        """Try the forces and strains that fit the ends by the last linearisation."""
        line = self._stiffness, self._start, self._reach, self._drift
        kernels.respond(self.active_ids, self._deformations, *line, self.basic, self._increments)
        self.parts.strain()
        self.tendons.strain(self.parts.increments)

    def collapse(self, pushed: bool) -> str:
        """Where plastic hinges flow, if they have made a mechanism. A step that forms a new one is shortened first."""
        element = self.plastic.flowing(self.basic - self._settled, pushed) if self.plastic.possible else None
        if element is None or (self.step.length and self.plastic.overstress() > 0):
            return ""
        return f"by a mechanism of plastic hinges, which turn most in '{self.member(element)}'"

    def member(self, element: int) -> str:
        return list(self.context.mesh.members)[self.lines.owner[element]]

    def terms(self, pull: float = 0.0) -> list[tuple[float, Term]]:
        """Cables count as strained by at least `pull`, which steadies an iteration that starts from slack ones."""
        if len(self.active_ids) and (self._term is None or not self.linear):
            matrices = self._material_stiffness()
            forces = self.basic
            if len(own := self.cables.active_ids):
                forces = forces.copy()
                forces[own, 0] = np.maximum(forces[own, 0], max(pull, 1e-12) * self.rigidities[own, 0])
            self.kinematics.add_stress_stiffness(self.active_ids, forces, matrices)
            self._term = Term(self.pattern, matrices)
        return [(1.0, self._term)] if len(self.active_ids) and self._term else []

    def _material_stiffness(self) -> Floats:
        matrices = np.empty((len(self.active_ids), 12, 12))
        transform.stiffen(self.active_ids, self.kinematics.matrices, self._stiffness, matrices)
        return matrices

    def buckling_terms(self) -> tuple[list[tuple[float, Term]], list[tuple[float, Term]]]:
        """The stiffness of the material, and the one that grows in proportion to the present forces."""
        if not len(self.active_ids):
            return [], []
        self.rollback((0.0, 0.0, np.zeros_like(self.basic)))
        self.basic[:] = self._settled
        (places, values) = self._bowing or self._bowing_forms()
        forms = np.zeros((len(self.nodes), 18, 18))
        np.add.at(forms.T, (places[:, 1], places[:, 2]), (-values * self.basic[:, places[:, 0]]).T)
        shapes = self._reach @ self._stiffness * (self.sizes == 6)[:, None, None]
        stressed = np.empty((len(self.active_ids), 12, 12))
        transform.stiffen(self.active_ids, self.kinematics.matrices, shapes.swapaxes(1, 2) @ forms @ shapes, stressed)
        kinematics = self._motion("second-order") if self.geometry == "linear" else self.kinematics
        kinematics.add_stress_stiffness(self.active_ids, self.basic, stressed)
        return [(1.0, Term(self.pattern, self._material_stiffness()))], [(1.0, Term(self.pattern, stressed))]

    def end_strains(self) -> tuple[Floats, Mask]:
        """(n, 18, 12): the strains of the sections from the local freedoms of the ends, and those that are not free."""
        strains = self._reach @ self._stiffness @ self.end_rows.swapaxes(1, 2)
        held = ~self.hinges.released
        bars = self.sizes == 1  # a cable's sag counts as strain here
        strains[bars] = 0
        held[bars] = np.arange(12) % 6 < 3
        strains[bars, ::6] = (self.end_rows[bars, :, 0] / self.lines.lengths[bars, None])[:, None]
        return strains, held

    def second_weights(self) -> Floats:
        """(n, 3, 3): Σ w (1, y, z) ⊗ (1, y, z) per length, of the parts and tendons that stand."""
        steel = self.tendons.weights
        moments = steel[:, :, None] * steel[:, None] / np.maximum(steel[:, :1, None], 1e-300)
        for batch in self.parts.batches:
            rows = batch.creep.active_ids
            turn = np.array([[1, 0, 0], [0, 0, -1], [0, -1, 0]])
            weights = (
                self.context.model.materials[batch.material].unit_weight * quadrature.WEIGHTS[rows % 3, None, None]
            )
            np.add.at(moments, batch.points[rows] // 3, weights * turn @ batch.matrices[rows, :3, :3] @ turn)
        return moments

    def shear_rigid(self) -> Mask:
        return self.rigidities[:, 3:5].min(1) > 1e6 * self.rigidities[:, 0]

    def errors(self) -> list[tuple[str, float, float]]:
        return self.parts.errors(slice(1, 3) if self.geometry != "linear" else None) + self.tendons.errors()

    def account(self) -> None:
        """Bring the tendons' losses by cause up to the trial state."""
        if self.tendons.paths and not self._passive:
            self.tendons.account(self.flexibility.reshape(-1, 6, 6), *self.parts.restraints())

    def commit(self) -> None:
        if self._predictor:
            self._predictor.record(self.step, self._increments)
        for owner in (self.tendons, self.cables, self.parts):
            owner.commit()
        if self.plastic.possible:
            self.plastic.commit(self.step.end)
        self.kinematics.rebase(self.active_ids, None)
        self._settled[:] = self.basic
        if (
            self.geometry == "large"
            and (bends := np.abs(self.kinematics.totals[:, 1:]).max(1) * self.active).max() > _BENT
        ):
            cause = f"an element's end turns by more than {_BENT} rad against its chord, which spoils the accuracy"
            warn(f"members.{self.member(int(bends.argmax()))}: {cause}. Give more divisions.")

    def section_forces(self, elements: Indices, fractions: Floats) -> Floats:
        """(elements, fractions, 6) about the member's axis, from equilibrium of the element as it is bowed."""
        lengths = self.lengths[elements]
        basic = self.basic[elements]
        bars = self.sizes[elements] == 1
        forces = (statics.equilibrium(lengths, fractions) @ basic[:, None, :, None])[..., 0]
        forces += statics.load_forces(lengths, self.loads[elements], fractions)
        if self.geometry != "linear":
            strains = self.parts.strains.reshape(-1, 18)[elements] + self._increments[elements] - self._origin[elements]
            bows, slopes = bowing.deflections(lengths, self.centres[elements], strains.reshape(-1, 3, 6), fractions)
            if self.geometry == "large":
                forces[..., 0] += (forces[..., 3:5] * slopes).sum(-1)
            forces[..., 1:3] += basic[:, :1, None] * bows[..., ::-1]
            forces[..., 3:5] -= basic[:, :1, None] * slopes
        hanging = np.isin(elements, self.cables.active_ids)
        forces[hanging, :, 0] = np.linalg.norm(forces[hanging][..., [0, 3, 4]], axis=-1)  # along the cable itself
        forces[bars, :, 1:] = 0
        return forces

    def state(self) -> State:
        state: dict[str, Any] = {
            "parts": self.parts.state(),
            "cables": self.cables.state(),
            "plastic": self.plastic.state(),
            "settled": self._settled,
            "origin": self._origin,
        }
        if self._predictor:
            state["trend"] = self._predictor.state()
        if self.tendons.paths:
            state["tendons"] = self.tendons.state()
        return state

    def restore(self, state: State) -> None:
        if self.tendons.paths:
            self.tendons.restore(state["tendons"])
        self.parts.restore(state["parts"])
        self.cables.restore(state["cables"])
        self.plastic.restore(state["plastic"])
        copy_into(self._settled, state["settled"])
        copy_into(self._origin, state["origin"])
        if self._predictor:
            self._predictor.restore(state["trend"])
