"""All beams, truss bars and cables of a structure."""

from typing import Any

import numpy as np

from fecreep.assembly import transform
from fecreep.assembly.configuration import Pose
from fecreep.assembly.predictor import Trend
from fecreep.assembly.stiffness import Pattern, Term
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.elements.beam import bowing, kernels, state_determination, statics
from fecreep.elements.beam.cables import Cables
from fecreep.elements.beam.fibres import member_cutter
from fecreep.elements.beam.kinematics import MOTIONS, Linear
from fecreep.elements.beam.plastic_hinges import PlasticHinges
from fecreep.elements.beam.releases import Hinges
from fecreep.elements.beam.sections import BeamSections
from fecreep.elements.beam.tendons import BeamTendons
from fecreep.integration.batch import Lot, make_lots
from fecreep.integration.integrator import Parts
from fecreep.loads.load_state import Loading
from fecreep.model.sequence import Change
from fecreep.preprocess.context import Setting
from fecreep.sections.wagner import wagner_strains

ENDS = np.array([0.0, 1.0])
_BENT = 0.25


class Beams:
    def __init__(self, setting: Setting, passive: bool) -> None:
        """`passive` beams do not shrink, and their tendons only apply the forces that they are told."""
        model, lines = setting.model, setting.mesh.lines
        self.setting, self.lines, self.nodes, self._passive = setting, lines, lines.nodes, passive
        members, count, self.geometry = list(model.members.values()), len(lines), model.analysis.geometry
        self.sizes = np.array([6 if member.type == "beam" else 1 for member in members])[lines.owner]
        self.offsets = offsets = np.array([member.offset for member in members], float)[lines.owner]
        self.to_ends, self._arms = statics.to_ends(lines.axes, offsets), (offsets[:, None] @ lines.axes[:, 1:])[:, 0]
        self.end_rows = statics.end_forces(statics.equilibrium(lines.lengths, ENDS))  # end forces = end_rows · q
        self.motion = self._motion(self.geometry)
        lots = []
        for number, (name, member) in enumerate(model.members.items()):
            elements = lines.of(number)
            points = slice(3 * elements.start, 3 * elements.stop)
            lots += make_lots(name, member.cast, setting.beam_section(name).parts, setting.staged, points)
        self.lengths = lines.lengths.copy()  # free of stress
        self.tendons, self.cables = BeamTendons(setting, passive), Cables(setting, self.lengths)
        self.hinges, self._sections = Hinges(setting, self.end_rows), BeamSections(setting)
        cutter = member_cutter(setting, self.tendons.holes, self._sections.in_plane)
        self.parts = Parts(model, setting.chains, lots, np.eye(6)[0], uniform=False, cutter=cutter)
        self.plastic = PlasticHinges(setting)
        self.quadrature = self.lengths[:, None] * quadrature.WEIGHTS
        self.active, self.buckled = np.zeros((2, count), bool)
        self.live: Indices = np.zeros(0, np.int64)
        self.centres = np.zeros((count, 2))  # of shear
        self.weights = np.zeros((count, 3))  # per length, and its moments about the axis: Σ w (1, y, z)
        self.loads = np.zeros((count, 6))  # local forces and moments per length
        self.basic, self._settled = np.zeros((2, count, 6))  # q on trial, and committed
        self.flexibility, self._lack = np.zeros((count, 3, 6, 6)), np.zeros((count, 3, 6))
        self._stiffness, self._start, self._deformations = np.zeros((count, 6, 6)), *np.zeros((2, count, 6))
        self._reach, self._drift = np.zeros((count, 18, 6)), np.zeros((count, 18))
        self._increments = self.parts.increments.reshape(count, 18)
        self._origin = np.zeros((count, 18))  # the strains with which each element was added
        self.rigidities = np.zeros((count, 6))  # nominal, to weigh strains
        drifts = any(batch.kind.creeps or batch.kind.drifts for batch in self.parts.fibred)
        self._trend = Trend((count, 18)) if drifts else None
        self._term: Term | None = None
        self._opening = False

    def _motion(self, geometry: str) -> Linear:
        matrices = (self.end_rows.reshape(-1, 2, 6, 6).swapaxes(2, 3) @ self.to_ends[:, None]).swapaxes(1, 2)
        return MOTIONS[geometry](
            self.nodes, matrices.reshape(-1, 6, 12), self.to_ends, self._arms, self.lines.lengths, self.sizes == 6
        )

    @property
    def _linear_material(self) -> bool:
        return self.parts.linear and not len(self.cables.live) and not self.plastic.possible

    @property
    def linear(self) -> bool:
        return self.geometry == "linear" and self._linear_material

    def restage(self, standing: set[str], change: Change) -> None:
        mesh, staged, stage = self.setting.mesh, self.setting.staged, change.stage
        owners = dict.fromkeys(staged[name][0] if name in staged else name for name in change.added + change.removed)
        changed, before = self.parts.switch(standing, owners), self.active.copy()
        for name in (name for name in owners if name in mesh.members):
            self.active[self.lines.of(mesh.members[name])] = name in standing
            if name in changed or name in change.added:
                self._reshape(name, changed.get(name, []), change, name in standing)
        if changed:
            self.parts.activate(stage.time)
            self.live, born = np.flatnonzero(self.active), self.active & ~before
            self.basic[~self.active] = self._settled[~self.active] = self.buckled[~self.active] = 0
            self._origin[born] = self.parts.strains.reshape(-1, 18)[born]
            self.plastic.forget(born | ~self.active)
            self._stiffness[~self.active] = self._start[~self.active] = 0
            self.pattern = Pattern(self.nodes[self.live])
            self._b = statics.about(self.centres)[:, None] @ statics.equilibrium(self.lines.lengths, quadrature.POINTS)
            bows = self.sizes[self.live] == 6 if self.geometry != "linear" else np.zeros(len(self.live), bool)
            self._straight, self._bowed = self.live[~bows], self.live[bows]
            self._bowing = self._bowing_forms() if len(self._bowed) else None
        self.hinges.restage(standing, stage.name)
        self.tendons.restage(standing, stage.name, stage.time, self.centres, self.hinges.released)

    def rebase(self, standing: set[str], change: Change, pose: Pose) -> None:
        """Start from the shape that the structure has, once its new nodes are placed."""
        self.motion.rebase(self.live, pose)
        elongations = self.motion.totals[:, 0]
        if self.geometry == "linear":
            elongations = np.einsum("nj,nj->n", self.motion.matrices[:, 0], pose.start[self.nodes].reshape(-1, 12))
        self.cables.restage(standing, change.added, change.stage, elongations)

    def _reshape(self, member: str, staying: list[Lot], change: Change, stands: bool) -> None:
        """Give a member's lots the matrices of the section as it now is."""
        elements, lots = self.lines.of(self.setting.mesh.members[member]), self.parts.lots[member]
        self.weights[elements] = self.rigidities[elements] = 0
        if not stands:
            return
        properties, stage = self.setting.beam_section(member), change.stage.name
        there = {part for lot in lots if lot.stands for part in lot.parts}
        section = self._sections.of(member, tuple(k in there for k in range(len(properties.parts))), stage)
        for lot in (lot for lot in lots if lot.stands):
            matrices, parts = lot.batch.matrices[lot.rows], list(lot.parts)
            before, normal = matrices[0].copy(), properties.normal[parts].sum(0)
            matrices[:] = section.matrices[parts].sum(0)
            if (ducts := self.tendons.ducts(member, lot.parts)) is not None:
                matrices[:, :3, :3] -= ducts
                normal = normal - ducts.reshape(-1, 3, 3, 3).mean(1)
                if np.linalg.eigvalsh(matrices[:, :3, :3]).min() <= 0:
                    raise ModelError(f"members.{member}: its ducts take more than it has. Check duct_diameter.")
            if unit_weight := self.setting.model.materials[lot.material].unit_weight:
                self.weights[elements] += unit_weight * normal[..., 0, [0, 2, 1]] * [1, -1, -1]
            self.rigidities[elements] += self.setting.modulus(lot.material) * matrices[0].diagonal()
            if lot in staying and matrices[0, 5, 5]:
                # The part keeps its shear forces and torque, though the section around it has changed.
                moved = statics.about((section.centre - self.centres[elements.start])[None])[0]
                restated = np.eye(6)
                restated[3:, 3:] = np.linalg.solve(matrices[0, 3:, 3:], (moved @ before)[3:, 3:])
                loaded = bool(lot.batch.creep.stress[lot.rows].any())
                lot.joined |= loaded and any(other.stands and other not in staying for other in lots)
                if not lot.joined:  # its whole past is that of one section, so it can keep its strains
                    restated = np.linalg.inv(moved).T
                elif any(other.switch in change.removed for other in lots) and not np.allclose(restated, np.eye(6)):
                    self._warn_of_twist(member, stage)
                lot.batch.creep.transform(lot.rows, restated)
        self.centres[elements] = section.centre

    def _warn_of_twist(self, member: str, stage: str) -> None:
        analysis = self.setting.model.analysis
        if analysis.shear_deformation or not analysis.plane:
            warn(
                f"stage '{stage}': '{member}' loses a part, and gained one while it was loaded. Its twist and shear "
                "strain are approximate from here on. Where they matter, compare with a model without that part."
            )

    def _bowing_forms(self) -> tuple[Indices, Floats]:
        wagner, known = np.zeros((len(self.nodes), 3)), {}
        for name, member in () if self.setting.model.analysis.plane else self.setting.model.members.items():
            there = tuple(part for lot in self.parts.lots[name] if lot.stands for part in lot.parts)
            if there and member.type == "beam":
                elements = self.lines.of(self.setting.mesh.members[name])
                if (member.section, there) not in known:
                    parts = [self.setting.beam_section(name).parts[k] for k in there]
                    moduli = [self.setting.modulus(part.material) for part in parts]
                    known[member.section, there] = wagner_strains(parts, moduli, self.centres[elements.start])
                wagner[elements] = known[member.section, there]
        return bowing.bowing(self.lines.lengths, self.centres, wagner, self.geometry == "large")

    def holds(self) -> tuple[Indices, Floats]:
        """For each end of each standing element: its node, and as rows (6, 6) the movements that it resists."""
        held = self.hinges.held()
        held[self.sizes == 1] = np.arange(12) % 6 == 0
        rows = held[self.live].reshape(-1, 2, 6, 1) * self.to_ends[self.live, None]
        return self.nodes[self.live].ravel(), rows.reshape(-1, 6, 6)

    def load(self, loading: Loading, nodal: Floats, levers: Floats) -> None:
        """Take the loads along the elements, and add to `nodal` what simple beams would hand to their nodes.

        `levers` gains arm ⊗ force of the loads that act away from their nodes.
        """
        spread, factor = loading.get("spread", 2), loading.get("weight", 2)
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
        self.step, warming = step, None
        if heat is not None:
            warming = np.repeat(np.pad(heat[:, [0, 2, 1]] * [1, -1, -1], ((0, 0), (0, 3))), 3, axis=0)
        self.parts.begin(step, warming, shrinks=not self._passive)
        self.tendons.begin(step, warming)
        # A step in time always corrects its first trial, so elements that merely bow need not iterate for that one.
        self._opening = bool(step.length) and self._linear_material
        self.recall(
            (self._trend.guess(step) if self._trend and step.before else 0.0, self._settled, np.zeros_like(self.basic))
        )

    def memento(self) -> tuple:
        """The elements' own unknowns, from which `recall` lets an iteration start again."""
        return self._increments.copy(), self.basic.copy(), self._deformations.copy()

    def recall(self, memento: tuple) -> None:
        self._increments[:], self.basic[:], self._deformations = memento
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
        if not len(self.live):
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
        if len(self.cables.live):
            self.cables.hang(self.loads, self._deformations[:, 0], self._stiffness, self._start)
        if self.plastic.possible:
            self.plastic.limit(self._deformations, self._stiffness, self._start)
        self._term = None

    def resist(self, pose: Pose, nodal: Floats) -> None:
        """Try a pose, and add the forces with which the elements then resist."""
        if not len(self.live):
            return
        self._deformations = self.motion.deform(self.live, pose)
        if self.geometry == "large" and self._spread.any():
            self._take_loads(self.motion.frames)
        opening, self._opening = self._opening, False
        if self.linear or opening:
            self.respond()
        else:
            state_determination.Descent(self).settle()
        transform.spread(self.live, self.nodes, self.motion.matrices, self.basic, nodal)

    def respond(self) -> None:
        """Try the forces and strains that fit the ends by the last linearisation."""
        line = self._stiffness, self._start, self._reach, self._drift
        kernels.respond(self.live, self._deformations, *line, self.basic, self._increments)
        self.parts.strain()
        self.tendons.strain(self.parts.increments)

    def collapse(self, pushed: bool) -> str:
        """Where plastic hinges flow, if they have made a mechanism. A step that forms a new one is shortened first."""
        element = self.plastic.flowing(self.basic - self._settled, pushed) if self.plastic.possible else None
        if element is None or (self.step.length and self.plastic.overstress() > 0):
            return ""
        return f"by a mechanism of plastic hinges, which turn most in '{self.member(element)}'"

    def member(self, element: int) -> str:
        return list(self.setting.mesh.members)[self.lines.owner[element]]

    def terms(self, pull: float = 0.0) -> list[tuple[float, Term]]:
        """Cables count as strained by at least `pull`, which steadies an iteration that starts from slack ones."""
        if len(self.live) and (self._term is None or not self.linear):
            matrices, forces = self._material_stiffness(), self.basic
            if len(own := self.cables.live):
                forces = forces.copy()
                forces[own, 0] = np.maximum(forces[own, 0], max(pull, 1e-12) * self.rigidities[own, 0])
            self.motion.add_stress_stiffness(self.live, forces, matrices)
            self._term = Term(self.pattern, matrices)
        return [(1.0, self._term)] if len(self.live) and self._term else []

    def _material_stiffness(self) -> Floats:
        matrices = np.empty((len(self.live), 12, 12))
        transform.stiffen(self.live, self.motion.matrices, self._stiffness, matrices)
        return matrices

    def buckling_terms(self) -> tuple[list[tuple[float, Term]], list[tuple[float, Term]]]:
        """The stiffness of the material, and the one that grows in proportion to the present forces."""
        if not len(self.live):
            return [], []
        self.recall((0.0, 0.0, np.zeros_like(self.basic)))
        self.basic[:] = self._settled
        (places, values), forms = self._bowing or self._bowing_forms(), np.zeros((len(self.nodes), 18, 18))
        np.add.at(forms.T, (places[:, 1], places[:, 2]), (-values * self.basic[:, places[:, 0]]).T)
        shapes = self._reach @ self._stiffness * (self.sizes == 6)[:, None, None]
        stressed = np.empty((len(self.live), 12, 12))
        transform.stiffen(self.live, self.motion.matrices, shapes.swapaxes(1, 2) @ forms @ shapes, stressed)
        motion = self._motion("second-order") if self.geometry == "linear" else self.motion
        motion.add_stress_stiffness(self.live, self.basic, stressed)
        return [(1.0, Term(self.pattern, self._material_stiffness()))], [(1.0, Term(self.pattern, stressed))]

    def end_strains(self) -> tuple[Floats, Mask]:
        """(n, 18, 12): the strains of the sections from the local freedoms of the ends, and those that are not free."""
        strains, held = self._reach @ self._stiffness @ self.end_rows.swapaxes(1, 2), ~self.hinges.released
        bars = self.sizes == 1  # a cable's sag counts as strain here
        strains[bars], held[bars] = 0, np.arange(12) % 6 < 3
        strains[bars, ::6] = (self.end_rows[bars, :, 0] / self.lines.lengths[bars, None])[:, None]
        return strains, held

    def second_weights(self) -> Floats:
        """(n, 3, 3): Σ w (1, y, z) ⊗ (1, y, z) per length, of the parts and tendons that stand."""
        steel = self.tendons.weights
        moments = steel[:, :, None] * steel[:, None] / np.maximum(steel[:, :1, None], 1e-300)
        for batch in self.parts.batches:
            rows, turn = batch.creep.live, np.array([[1, 0, 0], [0, 0, -1], [0, -1, 0]])
            weights = (
                self.setting.model.materials[batch.material].unit_weight * quadrature.WEIGHTS[rows % 3, None, None]
            )
            np.add.at(moments, batch.points[rows] // 3, weights * turn @ batch.matrices[rows, :3, :3] @ turn)
        return moments

    def shear_rigid(self) -> Mask:
        return self.rigidities[:, 3:5].min(1) > 1e6 * self.rigidities[:, 0]

    def errors(self) -> list[tuple[str, float, float]]:
        return self.parts.errors(slice(1, 3) if self.geometry != "linear" else None) + self.tendons.errors()

    def account(self) -> None:
        """Bring the tendons' losses by cause up to the trial state."""
        if self.tendons.profiles and not self._passive:
            self.tendons.account(self.flexibility.reshape(-1, 6, 6), *self.parts.restraints())

    def commit(self) -> None:
        if self._trend:
            self._trend.record(self.step, self._increments)
        for owner in (self.tendons, self.cables, self.parts):
            owner.commit()
        if self.plastic.possible:
            self.plastic.commit(self.step.end)
        self.motion.rebase(self.live, None)
        self._settled[:] = self.basic
        if self.geometry == "large" and (bends := np.abs(self.motion.totals[:, 1:]).max(1) * self.active).max() > _BENT:
            cause = f"an element's end turns by more than {_BENT} rad against its chord, which spoils the accuracy"
            warn(f"members.{self.member(int(bends.argmax()))}: {cause}. Give more divisions.")

    def section_forces(self, elements: Indices, fractions: Floats) -> Floats:
        """(elements, fractions, 6) about the member's axis, from equilibrium of the element as it is bowed."""
        lengths, basic, bars = self.lengths[elements], self.basic[elements], self.sizes[elements] == 1
        forces = (statics.equilibrium(lengths, fractions) @ basic[:, None, :, None])[..., 0]
        forces += statics.load_forces(lengths, self.loads[elements], fractions)
        if self.geometry != "linear":
            strains = self.parts.strains.reshape(-1, 18)[elements] + self._increments[elements] - self._origin[elements]
            bows, slopes = bowing.deflections(lengths, self.centres[elements], strains.reshape(-1, 3, 6), fractions)
            if self.geometry == "large":
                forces[..., 0] += (forces[..., 3:5] * slopes).sum(-1)
            forces[..., 1:3] += basic[:, :1, None] * bows[..., ::-1]
            forces[..., 3:5] -= basic[:, :1, None] * slopes
        hanging = np.isin(elements, self.cables.live)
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
        if self._trend:
            state["trend"] = self._trend.state()
        if self.tendons.profiles:
            state["tendons"] = self.tendons.state()
        return state

    def restore(self, state: State) -> None:
        if self.tendons.profiles:
            self.tendons.restore(state["tendons"])
        self.parts.restore(state["parts"])
        self.cables.restore(state["cables"])
        self.plastic.restore(state["plastic"])
        copy_into(self._settled, state["settled"])
        copy_into(self._origin, state["origin"])
        if self._trend:
            self._trend.restore(state["trend"])
