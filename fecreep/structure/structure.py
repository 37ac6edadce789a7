"""The whole structure: what stands, what loads it, and the forces that a trial displacement leaves unbalanced."""

from typing import Any

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.predictor import Predictor
from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, refuse
from fecreep.core.rotations import axial, exponential
from fecreep.core.state import State, copy_into, numbered_states, restore_numbered
from fecreep.core.step import Step
from fecreep.elements.beam.bedding import Bedding
from fecreep.elements.beam.block import Beams
from fecreep.elements.shell.block import Shells
from fecreep.elements.shell.tendons import ShellTendons
from fecreep.integration.collapse import CollapseDetector
from fecreep.loads.histories import History
from fecreep.loads.load_state import LoadState
from fecreep.loads.loads import Loads
from fecreep.model.geometry import FREEDOMS, OUT_OF_PLANE
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.structure.followers import Followers
from fecreep.structure.placement import continue_tangentially, continue_turned, leading
from fecreep.structure.supports import Supports
from fecreep.structure.zero_stiffness import ZeroStiffnessDofs
from fecreep.tendons.steel import Tendons

Block = Beams | Shells | Bedding


class Structure:
    """A step is `begin`, any number of trials by `unbalanced`, and `commit`. Only `commit` changes the past."""

    def __init__(self, context: ModelContext, histories: dict[str, History], passive: bool = False) -> None:
        """A `passive` structure does not shrink, and its tendons only apply the forces that they are told."""
        self.context = context
        self.mesh = context.mesh
        model = context.model
        self.beams = Beams(context, passive) if model.members else None
        self.shells = [Shells(context, corners, passive) for corners, cells in self.mesh.cells.items() if len(cells)]
        bedded = self.beams and any(member.foundation for member in model.members.values())
        self.bedding = Bedding(context, self.beams) if self.beams and bedded else None
        self.blocks: list[Block] = [block for block in (self.beams, *self.shells, self.bedding) if block]
        self.solids: list[Beams | Shells] = [block for block in (self.beams, *self.shells) if block]
        prestressed = any(tendon.shells for tendon in model.tendons.values())
        self.shell_tendons = ShellTendons(context, self.shells, passive) if prestressed else None
        both = self.beams.tendons if self.beams else None, self.shell_tendons
        self.tendons: list[Tendons] = [tendons for tendons in both if tendons and tendons.paths]
        self.supports = Supports(context)
        self.loads = Loads(context, histories)
        shape = len(self.mesh.points), 6
        self.active_names: set[str] = set()
        self._gone: set[str] = set()
        self.stage = ""
        self._arms = self.mesh.points - self.mesh.points.mean(0)
        self.active_nodes = np.zeros(shape[0], bool)
        self.firm = np.zeros(shape[0], bool)  # the nodes of all that stands, other than cables
        self.free = np.zeros(shape, bool)
        self.geometry = model.analysis.geometry
        rotations = np.tile(np.eye(3), (shape[0], 1, 1)) if self.geometry == "large" else None
        self.configuration = self.start = Configuration(
            np.zeros(shape), np.zeros(shape), rotations
        )  # on trial, and committed
        self.placed = np.zeros(shape)  # the displacements with which the nodes began
        self.external = np.zeros(shape)
        self.internal = np.zeros(shape)
        flows = any(
            batch.kind.creeps or batch.kind.inexact_tangent
            for block in self.solids
            for batch in block.parts.fibre_batches
        )
        self._predictor = Predictor(shape) if flows else None
        parts = [block.parts for block in self.solids]
        self.flow = CollapseDetector(parts) if any(some.yields for some in parts) else None
        self._loading = LoadState()  # committed
        self._followed = Followers(self.shells, np.zeros((shape[0], 3, 3)), None, [None] * len(self.shells))
        self._applied: LoadState | None = None  # the one that `external` holds
        self._summed: Floats | None = None  # the `external` whose resultant is known

    @property
    def displacements(self) -> Floats:
        return self.configuration.displacements

    @property
    def linear(self) -> bool:
        return all(block.linear for block in self.solids)

    @property
    def unknowns(self) -> int:
        return int(self.free.sum()) - self.idle.count

    def restage(self, change: StageChange, until: float) -> bool:
        """Build and take down, for the time up to `until`. Tells whether more than the loads has changed."""
        stage = change.stage
        touched = change.added + change.removed
        self.stage = stage.name
        self._applied = None
        self._gone.update(change.removed)
        self.active_names = self.active_names.difference(change.removed).union(change.added)
        rebuilt = any(name not in self.context.model.loads for name in touched) or not self.active_nodes.any()
        if rebuilt:
            self._rebuild(change)
        self.firm[:] = False
        for block in self.solids:
            if rebuilt or stage.restress:
                block.rebase(self.active_names, change, self.start)
            cables = block.cables.active_ids if isinstance(block, Beams) else np.zeros(0, np.int64)
            self.firm[np.delete(block.nodes, cables, 0)[np.delete(block.active, cables)]] = True
        self.loads.restage(self.active_names)
        faults = self.loads.faults(
            self.active_names, self._gone, self.active_nodes, self.supports.fixed, (stage.time, until)
        )
        refuse(f"stage '{stage.name}': {fault}" for fault in faults)
        return rebuilt

    def _rebuild(self, change: StageChange) -> None:
        before = [block.active.copy() for block in self.solids]
        for block in self.blocks:
            block.restage(self.active_names, change)
        if self.shell_tendons:
            self.shell_tendons.restage(self.active_names, change.stage.name, change.stage.time)
        active_nodes = np.zeros_like(self.active_nodes)
        displacements = self.start.start
        for block in self.solids:
            active_nodes[block.nodes[block.active_ids]] = True
        added = active_nodes & ~self.active_nodes
        self.active_nodes = active_nodes
        displacements[added | ~active_nodes] = 0
        if change.stage.placement == "tangent" and added.any():
            new = []
            bars = np.zeros((0, 2), np.int64)
            pinned = active_nodes.copy()  # the rotation of a truss joint says nothing of the structure's
            for block, was in zip(self.solids, before, strict=True):
                new_elements = block.active & ~was
                rigid = np.ones_like(was)
                if isinstance(block, Beams):
                    rigid = block.sizes == 6
                    bars = block.nodes[new_elements & ~rigid]
                pinned[block.nodes[was & rigid]] = False
                new.append(block.nodes[new_elements & rigid])
            place = continue_tangentially if self.start.rotations is None else continue_turned
            place(self.mesh.points, leading(new, bars, added, pinned), added, displacements, pinned)
        if self.start.rotations is not None:
            self.start.rotations[added] = exponential(displacements[added, 3:])
        self.placed[added] = displacements[added]
        self.supports.restage(self.active_names, displacements, added, active_nodes)
        for shells in self.shells:
            shells.support(self.supports.held)
        self.free = active_nodes[:, None] & ~self.supports.fixed
        if self.context.model.analysis.plane:
            self.free[:, OUT_OF_PLANE] = False
        self._find_idle()

    def _find_idle(self) -> None:
        firm = ~self.active_nodes
        beams = self.beams
        for shells in self.shells:
            firm[shells.nodes[shells.active_ids]] = True
        holds = []
        length = 1.0
        stiffness = 1.0
        if beams:
            firm[beams.nodes[beams.active & (beams.sizes == 6) & ~beams.hinges.released.any(1)]] = True
            if not firm.all():
                holds = [block.holds() for block in (beams, self.bedding) if block]
                length = float(beams.lines.lengths.mean())
                member = next(iter(self.mesh.members))
                section = self.context.beam_section(member)
                stiffness = self.context.modulus(section.parts[0].material) * section.areas.sum() / length
        self.idle = ZeroStiffnessDofs(holds, firm, ~self.free | (self.supports.stiffness > 0), length, stiffness)
        if self.geometry != "linear":
            self.idle.loosen()

    def begin(self, step: Step, after: bool) -> Floats:
        """Start a step, to just before its end or just after it. Gives the increments of the fixed freedoms."""
        return self._begin(step, self.loads.at(step.end, after))

    def resume(self, time: float) -> None:
        """Go on from a committed state that has been filled in from outside."""
        self._loading = self.loads.at(time, after=True)
        for block in self.solids:
            block.kinematics.rebase(block.active_ids, self.start)
        for tendons in self.tendons:
            tendons.resume()
        if self.beams:
            self.beams.cables.resume()
        self.hold(Step(time, time))
        self._followed = self._followers

    def guess(self) -> Floats | None:
        """The likely increments of the free freedoms in the step on trial, where creep is not linear."""
        return self._predictor.guess(self._step) * self.free if self._predictor and self._step.before else None

    def hold(self, instant: Step) -> None:
        """Put the committed state on trial."""
        self._begin(instant, self._loading)
        self.unbalanced(self.start)

    def _begin(self, step: Step, loading: LoadState) -> Floats:
        self._trial = loading
        if self.flow:
            self.flow.begin(step)
        if loading is not self._applied:
            forces = loading.get("force")
            self._dead = np.zeros_like(self.external) if forces is None else forces.copy()
            levers = np.zeros((len(self.active_nodes), 3, 3))
            for solid in self.solids:
                solid.load(loading, self._dead, levers)
            pressures = [shells.pressure for shells in self.shells]
            self._followers = Followers(self.shells, levers, forces, pressures)
            self._applied = loading
        self._turning = self._followers
        self._gap = None
        if self.geometry != "linear" and not step.length and (self._followers or self._followed):
            # In a jump the loads follow the structure only as far as it carries them already.
            self._turning = self._followers.blended(self._followed, 0.0)
            self._gap = self._followers.forces(self.start) - self._turning.forces(self.start)
        # The restraint of a warming that has not yet moved anything is no stress to judge stability by.
        self._step = step
        self._warmed = float(self.geometry == "linear" or bool(self._predictor and step.before))
        self._heats = [loading.growth(self._loading, "heat", block.nodes.shape[1]) for block in self.blocks]
        self._begin_blocks()
        movement = loading.growth(self._loading, "movement")
        return np.zeros_like(self.external) if movement is None else movement * self.supports.fixed

    def _begin_blocks(self) -> None:
        for block, heat in zip(self.blocks, self._heats, strict=True):
            block.begin(self._step, None if heat is None else self._warmed * heat)
        if self.shell_tendons:
            heat = self.shell_tendons.heat([self._heats[self.blocks.index(shells)] for shells in self.shells])
            self.shell_tendons.begin(self._step, None if heat is None else self._warmed * heat)

    def warm(self, share: float, snapshot: tuple | None) -> bool:
        """Apply a share of the step's warming and followers, and go back to any `snapshot`. Tells of a change."""
        share = 1.0 if self.geometry == "linear" else share
        changed = share != self._warmed and any(heat is not None for heat in self._heats)
        turned = self._gap is not None and share != self._warmed
        self._warmed = share
        if changed:
            snapshot = snapshot or self.snapshot()
            self._begin_blocks()
        if turned:
            self._turning = self._followers.blended(self._followed, share)
        self.rollback(snapshot)
        return changed or turned

    def snapshot(self) -> tuple | None:
        return self.beams.snapshot() if self.beams else None

    def rollback(self, snapshot: tuple | None) -> None:
        if self.beams and snapshot:
            self.beams.rollback(snapshot)

    def unbalanced(self, configuration: Configuration) -> Floats:
        """Try a pose. Gives the loads that it leaves unbalanced on the free freedoms."""
        self._resist(configuration, everywhere=True)
        if self.geometry != "linear":
            self.external = self._dead + self._turning.forces(configuration) if self._turning else self._dead
            if self._gap is not None:
                self.external = self.external + (1 - self._warmed) * self._gap
        self.residual = self.external - self.internal
        self.residual[self.supports.held] -= self.supports.spring_forces(configuration)
        self.residual *= self.free
        return self.residual

    def balanced(self, configuration: Configuration) -> None:
        """Try the pose that balances a linear structure. `internal` then holds true only at the supports."""
        self._resist(configuration, everywhere=False)

    def _resist(self, configuration: Configuration, everywhere: bool) -> None:
        self.configuration = configuration
        self.internal = np.zeros_like(self.internal)
        self.external = self._dead
        for block in self.blocks:
            if isinstance(block, Shells):
                block.resist(configuration, self.internal, everywhere)
            else:
                block.resist(configuration, self.internal)
        if self.shell_tendons:
            self.shell_tendons.resist(configuration, self.internal)

    def stiffness(self, pull: float = 0.0) -> Stiffness:
        """The tangent in the pose on trial. Cables count as strained by at least `pull`."""
        sources: list[Block | Supports | ZeroStiffnessDofs] = [
            *self.blocks[bool(self.beams) :],
            self.supports,
            self.idle,
        ]
        terms = (self.beams.terms(pull) if self.beams else []) + [term for source in sources for term in source.terms()]
        if self.shell_tendons:
            terms += self.shell_tendons.terms()
        if self.geometry == "linear":
            return Stiffness(terms)
        loads = self._load_stiffness()
        return Stiffness(terms + loads.terms, loads.skew)

    def _load_stiffness(self) -> Stiffness:
        return self._turning.stiffness(self.configuration, self.reactions, self.free)

    def buckling_stiffness(self, since: float, horizon: float) -> tuple[Stiffness, Stiffness]:
        """The stiffness with the moduli 1 / J(horizon, since), and the one that grows with the present forces."""
        for block in self.blocks:
            for batch in block.parts.batches:
                batch.soften(since, horizon)
        pairs = [block.buckling_terms() for block in (*self.blocks, self.shell_tendons) if block]
        material = [term for pair in pairs for term in pair[0]] + self.supports.terms() + self.idle.terms()
        return Stiffness(material), Stiffness(
            [term for pair in pairs for term in pair[1]] + self._load_stiffness().terms
        )

    def stress_stiffness(self, material: Stiffness) -> Stiffness:
        """What the present forces add to the `material` stiffness of linear geometry.

        A flat slab's moments tie its bending to its plane, which matters only at deflections as large as its span.
        That is left out, since it would double the factor.
        """
        flat = [term for shells in self.shells for term in shells.stress_terms()]
        flat += self.shell_tendons.buckling_terms()[1] if self.shell_tendons else []
        dof_coupling = np.any([np.eye(6)] + [term.dof_coupling for _, term in material.terms if flat], axis=0)
        for _, term in flat:
            term.blocks *= np.linalg.matrix_power(dof_coupling, 5)
        return Stiffness(flat + (self.beams.buckling_terms()[1] if self.beams else []) + self._load_stiffness().terms)

    def collapse(self) -> str:
        """Where plastic hinges have made a mechanism of the structure on trial, if they have."""
        if not (self.beams and self.beams.plastic.possible):
            return ""
        forces = [target for target in self._trial.arrays if target[0] not in ("movement", "heat")]
        return self.beams.collapse(any(self._trial.growth(self._loading, *target) is not None for target in forces))

    def errors(self) -> list[tuple[str, float, float]]:
        return [error for block in (*self.blocks, self.shell_tendons) if block for error in block.errors()]

    def account(self) -> None:
        """Bring the tendons' losses by cause up to the trial state."""
        if self.beams:
            self.beams.account()
        if self.shell_tendons:
            self.shell_tendons.share_losses()

    def free_strain(self) -> float:
        """The largest shrinkage of the step on trial."""
        return max(float(np.abs(batch.creep.shrinkage).max()) for block in self.blocks for batch in block.parts.batches)

    def commit(self) -> None:
        for block in self.blocks:
            block.commit()
        if self.shell_tendons:
            self.shell_tendons.commit()
        if self._predictor:
            self._predictor.record(self._step, self.configuration.increment)
        self.configuration = self.start = self.configuration.settled()
        self._loading = self._trial
        self._followed = self._followers

    def reactions(self) -> Floats:
        """The forces of the supports on the structure, springs included."""
        reactions = np.zeros_like(self.internal)
        reactions[self.supports.held] = self._held_reactions()
        return reactions

    def _held_reactions(self) -> Floats:
        held = self.supports.held
        springs = self.supports.spring_forces(self.configuration)
        return np.where(self.supports.fixed[held], self.internal[held] - self.external[held], -springs)

    def imbalance(self) -> tuple[float, float]:
        """The resultant of all loads and reactions, and the sum of their sizes. Moments count over the model's size."""
        nodes: Indices | slice = self.supports.held
        supports = self._held_reactions()
        if self.bedding:
            ground = np.zeros_like(self.internal)
            self.bedding.push(ground)
            nodes = slice(None)
            supports = self.reactions() - ground
        arms = self._arms + self.displacements[:, :3] if self.geometry == "large" else self._arms
        if self._summed is not self.external or self.geometry == "large":
            self._summed = self.external
            self._sums = _sums(arms, self.external)
        resultant, sizes = (self._sums + _sums(arms[nodes], supports)) * np.repeat([1, 1 / self.mesh.size], 3)
        if self.geometry == "second-order":  # it balances moments only up to the terms that it leaves out
            resultant[3:] = 0
        if self.context.model.analysis.plane:
            resultant[OUT_OF_PLANE] = 0
        return float(np.abs(resultant).max()), float(sizes.sum())

    def where(self, movement: Floats) -> str:
        node, freedom = np.unravel_index(np.abs(movement).argmax(), movement.shape)
        return f"at {self.mesh.describe(int(node))} in {FREEDOMS[freedom]}"

    def mechanism(self, node: int, freedom: int, cause: str = "can move freely") -> ModelError:
        where = f"{self.mesh.describe(node)} {cause} in {FREEDOMS[freedom]}"
        remedy = "Add a support or a member that holds it, or release fewer freedoms."
        if not self.context.model.analysis.plane and freedom in OUT_OF_PLANE and not np.ptp(self.mesh.points[:, 1]):
            remedy += ' For a plane frame, give plane = "xz" in [analysis].'
        return ModelError(f"stage '{self.stage}': the structure is a mechanism: {where}. {remedy}")

    def state(self) -> State:
        state: dict[str, Any] = {
            "start": self.start.state(),
            "placed": self.placed,
            "supports": self.supports.state(),
            "blocks": numbered_states(self.blocks),
        }
        if self.shell_tendons:
            state["shell_tendons"] = self.shell_tendons.state()
        if self._predictor:
            state["trend"] = self._predictor.state()
        if self.flow:
            state["flow"] = self.flow.state()
        return state

    def restore(self, state: State) -> None:
        self.start.restore(state["start"])
        copy_into(self.placed, state["placed"])
        self.supports.restore(state["supports"])
        restore_numbered(self.blocks, state["blocks"])
        if self.shell_tendons:
            self.shell_tendons.restore(state["shell_tendons"])
        if self._predictor:
            self._predictor.restore(state["trend"])
        if self.flow:
            self.flow.restore(state["flow"])


def _sums(arms: Floats, forces: Floats) -> Floats:
    """(2, 6): the resultant of forces and moments at some nodes, and the sums of their sizes."""
    ones = np.ones(len(forces))
    sums = np.array([ones @ forces, ones @ np.abs(forces)])
    sums[0, 3:] += axial((arms.T @ forces)[:, :3])
    return sums
