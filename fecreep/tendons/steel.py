"""The steel of tendons: stressing, bond, relaxation, and the losses by cause.

A bonded tendon has the strain of the concrete at each of its points. An unbonded one slides, so it has the mean strain
and the mean thermal strain along its length. That couples distant elements, and relaxation depends on the stress that
the step will bring. Neither is in the stiffness matrix. Their change of stress is a `guess`, which the solver corrects
by `guess_residual`.

Within its transfer length a pretensioned tendon acts with a share of its area. At release and as time passes it has the
strain of the place where that length ends, so its force stays linear. That too is part of the guess.
"""

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.relaxation import further_loss
from fecreep.loads.load_state import StepActions
from fecreep.materials.creep import Creep
from fecreep.model.sequence import StageChange
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.bond import transferred
from fecreep.tendons.friction import Stressing
from fecreep.tendons.member_paths import MemberTendonPath
from fecreep.tendons.shell_paths import ShellTendonPath

P = TypeVar("P", MemberTendonPath, ShellTendonPath)
_FULL = 1e-3  # a span that lacks less than this share of the force lies beyond the transfer length


class Anchored(NamedTuple):
    """At some fractions of some spans, when their tendons were last stressed."""

    jack_forces: Floats  # (spans, 1)
    losses: Floats  # (spans, fractions, 2): of force, by friction and by anchor set
    areas: Floats  # (spans, fractions): the share of the steel's area that acts


class Tendons(ABC, Generic[P]):
    """The points of some tendons, tendon by tendon. A subclass says where in its elements they lie."""

    host: str  # "members" or "shells"
    points: Indices  # the section that each point is in
    _cosines: Floats  # the length of its element over its own. In a straight one, that is the cosine between them
    lengths: Floats  # of the steel that it represents
    _warming: csr_array  # (points, loads): its change of temperature under each load

    def __init__(self, context: ModelContext, paths: dict[str, P], weights: Floats) -> None:
        """`weights` (3, points of a span) give its values at the points from those at its three Gauss points."""
        self.context = context
        self.paths: dict[str, P] = paths
        self._bonded_parts: dict[str, set[str]] = {name: set() for name in paths}  # only those that stages name
        tables = [path.tendon for path in paths.values()]
        self._weights = weights
        counts = np.array([weights.shape[1] * len(path.spans) for path in paths.values()])
        self._firsts = counts.cumsum() - counts
        self.rows = {
            name: slice(first, first + count)
            for name, first, count in zip(paths, self._firsts.tolist(), counts.tolist(), strict=True)
        }
        self.tendon = np.repeat(np.arange(len(tables)), counts)
        self.area = np.array([table.area for table in tables])[self.tendon]
        self.bonded = np.array([table.bonded for table in tables])[self.tendon]  # in the present stage
        self._grouted_later = {name for stage in context.model.stages for name in stage.grout}
        self.stressings: dict[str, Stressing] = {
            name: path.friction.first for name, path in paths.items()
        }  # the latest of each
        self._initial: dict[tuple[str, bytes], Floats] = {}
        self._anchored: dict[tuple[str | None, bytes], Anchored] = {}
        initial = np.hstack([(self.initial(name, quadrature.POINTS) @ weights).reshape(3, -1) for name in paths])
        self.anchored = initial[1] / self.area  # the stress when it has first been anchored
        self.effective_area = initial[2] * self.area
        self._followed = self._ends_of_transfer(initial[2])
        self._post_tensioned = np.array([table.method == "post-tensioned" for table in tables])[self.tendon]
        materials = np.array([table.material for table in tables])[self.tendon]
        self.steels: dict[str, tuple[Indices, Creep]] = {}  # the points of each material, and their history
        for name in dict.fromkeys(table.material for table in tables):
            rows = np.flatnonzero(materials == name)
            self.steels[name] = rows, Creep(context.chains[name], np.zeros(len(rows)), 1)
        strengths = np.array([context.model.materials[table.material].yield_stress or 0.0 for table in tables])
        self._may_yield = np.flatnonzero(strengths[self.tendon])
        self._yield_stresses = strengths[self.tendon[self._may_yield]]

        size = len(self.tendon)
        self.active = np.zeros(size, bool)
        self._being_stressed = np.zeros(size, bool)
        self._stressing = np.zeros(size)  # the stress that the present stage adds
        self.stress = np.zeros(size)  # committed
        self.change = np.zeros(size)  # of stress, in the trial state
        self.guess = np.zeros(size)  # the part of that from relaxation and from the strain of unbonded tendons
        self._relaxed = np.zeros(size)  # all relaxation so far, as at constant length
        self._committed_losses = np.zeros((4, size))  # of stress: elastic, creep, shrinkage, relaxation
        self.losses = self._committed_losses  # in the trial state

    @abstractmethod
    def later_losses(self, name: str | None) -> Floats:
        """(spans, 3, 4): the `losses` of a tendon, or of all, at the three Gauss points of each span."""

    @abstractmethod
    def line_elements(self, name: str) -> Indices:
        """The line element of each span of a tendon, or -1."""

    def initial(self, name: str, fractions: Floats) -> Floats:
        """(3, spans, fractions): the force after friction, that after anchor set, and the share that is transferred."""
        if (key := (name, fractions.tobytes())) not in self._initial:
            path = self.paths[name]
            jacked, anchored = self.stressings[name].forces
            shares = transferred(path.tendon, path.spans, fractions)
            self._initial[key] = np.array([path.at(jacked, fractions), path.at(anchored, fractions), shares])
        return self._initial[key]

    def as_anchored(self, name: str | None, fractions: Floats) -> Anchored:
        """Of one tendon, or of all. What a pretensioned one loses by the slip at its ends counts as anchor set."""
        if (key := (name, fractions.tobytes())) in self._anchored:
            return self._anchored[key]
        if name is None:
            each = (self.as_anchored(one, fractions) for one in self.paths)
            self._anchored[key] = Anchored(*map(np.concatenate, zip(*each, strict=True)))
        else:
            after_friction, anchored, shares = self.initial(name, fractions)
            force = self.stressings[name].force
            losses = np.stack([force - after_friction, after_friction - shares * anchored], axis=-1)
            areas = shares * self.paths[name].tendon.area
            self._anchored[key] = Anchored(np.full((len(shares), 1), force), losses, areas)
        return self._anchored[key]

    def active_spans(self, name: str | None) -> Mask:
        """Of one tendon, or of all."""
        return self.active[slice(None) if name is None else self.rows[name]][:: self._weights.shape[1]]

    def _ends_of_transfer(self, shares: Floats) -> csr_array | None:
        """From the strains at all points to those at the nearest place that has the full force."""
        count = self._weights.shape[1]
        partial = shares.reshape(-1, count).mean(1).repeat(count) < 1 - _FULL
        if not partial.any():
            return None
        matrix = diags_array(1.0 * ~partial, format="lil")
        at_ends = quadrature.interpolation(np.array([0.0, 1.0])) if count == 3 else np.ones((2, 1))
        for name, rows in self.rows.items():
            full = rows.start + np.flatnonzero(~partial[rows])
            forward = self.paths[name].forward[(full[[0, -1]] - rows.start) // count]
            matrix[rows.start : full[0], full[:count]] = at_ends[int(not forward[0])]
            matrix[full[-1] + 1 : rows.stop, full[-count:]] = at_ends[int(forward[1])]
        return csr_array(matrix)

    def _activate(self, change: StageChange, active_names: set[str]) -> None:
        active = np.array([path.name in active_names for path in self.paths.values()])[self.tendon]
        self._being_stressed = active & ~self.active
        self._stressing = self.anchored * self._being_stressed
        switched = active != self.active
        for array in (self.stress, self.change, self._relaxed, self._committed_losses, self.losses):
            array[..., switched] = 0
        self.active = active
        for rows, creep in self.steels.values():
            creep.activate(active[rows], change.stage.time)
        self._active_rows = {name: rows[active[rows]] for name, (rows, _) in self.steels.items()}
        for name, path in self.paths.items():
            rows_of_one = self.rows[name]
            if switched[rows_of_one.start]:
                self.bonded[rows_of_one] = path.tendon.bonded and path.name not in self._grouted_later
                self._set_stressing(name, path.friction.first)
            if path.name in change.stage.restress:
                self._restress(name, change.stage.restress[path.name])
            if path.name in change.stage.grout:
                self.bonded[rows_of_one] = True
            if path.name in active_names and (missing := self._bonded_parts[name] - active_names):
                cause = f"the tendon '{name}' lies in '{min(missing)}', which is not there"
                remedy = "Stress it once that part stands, and remove it with it."
                raise ModelError(f"stage '{change.stage.name}': {cause}. {remedy}")
        self._sliding = np.flatnonzero(active & ~self.bonded)

    def _set_levers(self, levers: Floats, sections: int) -> None:
        """`levers` (points, section forces) are the section forces of a unit force in each point."""
        self._levers: Floats = levers * self.active[:, None]
        size = levers.shape[1]
        points, components = np.nonzero(self._levers)
        starts = np.searchsorted(points, np.arange(len(levers) + 1))
        columns: Indices = size * self.points[points] + components
        shape = len(levers), size * sections
        values = self._levers[points, components]
        self._to_strains = csr_array((values * self._cosines[points], columns, starts), shape)  # from the sections
        self._to_forces = csr_array((values * self.effective_area[points], columns, starts), shape).T  # from stresses

    def _set_stressing(self, name: str, stressing: Stressing) -> None:
        if stressing is not self.stressings[name]:
            self.stressings[name] = stressing
            self._initial = {key: values for key, values in self._initial.items() if key[0] != name}
            self._anchored = {key: values for key, values in self._anchored.items() if key[0] not in (name, None)}

    def _restress(self, name: str, force: float) -> None:
        """Its losses count anew. The steel remembers how far it has relaxed."""
        path = self.paths[name]
        rows = self.rows[name]
        for message in path.tendon._overstress(force, self.context.model.units):
            warn(f"restress.{path.name}: {message}")
        before = self.stressings[name].forces[1] - path.sampled(self.later_losses(name).sum(-1)) * path.tendon.area
        self._set_stressing(name, path.friction.stress(force, before))
        rise = path.at(self.stressings[name].forces[1] - before, quadrature.POINTS) @ self._weights
        self._stressing[rows] = rise.ravel() / path.tendon.area
        self._being_stressed[rows] = True
        self._committed_losses[:, rows] = self.losses[:, rows] = 0

    def _weights_per_length(self) -> Floats:
        materials = self.context.model.materials
        unit_weights = np.array([materials[path.tendon.material].unit_weight for path in self.paths.values()])
        return unit_weights[self.tendon] * self.area * self.active

    def begin(self, step: Step, actions: StepActions) -> None:
        size = len(self.points)
        self._step = step
        self._modulus = np.zeros(size)
        self._strain = np.zeros(size)  # of the steel
        self._bonded_strain = np.zeros(size)  # what the stiffness matrix takes it to be
        self._prescribed = actions.tendon_stresses is not None
        if actions.tendon_stresses is not None:
            self.change = self._held_change = actions.tendon_stresses[self.host] - self.stress
            self._relaxing = self.guess = np.zeros(size)
            return
        self._held_change = np.zeros(size)  # of stress, at constant length and without relaxation
        self._thermal_change = np.zeros(size)  # the part of that from the steel's own expansion
        rises = actions.temperature
        warming = None if rises is None else self._mean_if_unbonded(self._warming @ rises)
        # The jack keeps the force, whatever the structure does.
        held = self.active & ~(self._being_stressed & self._post_tensioned)
        for name, (rows, creep) in self.steels.items():
            creep.begin(step, np.ones(1))
            self._modulus[rows] = creep.modulus[0] * held[rows]
            self._held_change[rows] = creep.relaxed[:, 0] * held[rows]
            if warming is not None:
                expansion = self.context.model.materials[name].thermal_expansion
                self._thermal_change[rows] = -self._modulus[rows] * expansion * warming[rows]
        self._held_change += self._thermal_change + self._stressing
        self.change = np.zeros(size)
        self._relaxing = self._relaxing_at_start = self._relaxation(self.stress)
        self.guess = -self._relaxing

    def rigidities(self) -> Floats:
        """E″ A of the points that are part of the stiffness matrix, and 0 for the others."""
        return self._modulus * self.bonded * self.effective_area

    def strain(self, increments: Floats) -> None:
        """Try the strain increments of the sections."""
        if self._prescribed:
            return
        local = self._to_strains @ increments.ravel()
        self._strain = self._steel_strain(local)
        self._bonded_strain = self.bonded * local
        self.change = self._held_change + self.guess + self._modulus * self._bonded_strain

    def _steel_strain(self, local: Floats) -> Floats:
        if self._followed is not None:
            local = np.where(self._being_stressed | bool(self._step.length), self._followed @ local, local)
        return self._mean_if_unbonded(local)

    def _mean_if_unbonded(self, local: Floats) -> Floats:
        if not len(self._sliding):
            return local
        mean = np.bincount(self.tendon, local * self.lengths) / np.bincount(self.tendon, self.lengths)
        return np.where(self.bonded, local, mean[self.tendon])

    def guess_residual(self) -> Floats:
        """What must be added to the guess in the trial state, as a share of the anchored stress."""
        mechanical = self._held_change + self._modulus * self._strain
        self._relaxing = self._relaxation(self.stress + mechanical / 2)
        return (self._modulus * (self._strain - self._bonded_strain) - self._relaxing - self.guess) / self.anchored

    def _relaxation(self, stress: Floats) -> Floats:
        """The loss in the step at a stress."""
        loss = np.zeros(len(self.points))
        model = self.context.model
        for name, rows in self._active_rows.items() if self._step.length else ():
            if law := model.materials[name].relaxation:
                loss[rows] = further_loss(law, stress[rows], self._relaxed[rows], self._step.length, model.units)
        return loss

    def errors(self) -> list[tuple[str, float, float]]:
        if self._prescribed:
            return []
        # Relaxation is taken at the stress of mid-step; the stress at the start shows how much that matters.
        relaxation_errors = np.abs(self._relaxing_at_start - self._relaxing) / 3
        estimates = []
        for name, (rows, creep) in self.steels.items():
            creep.change[:, 0] = self.change[rows]
            error, size = creep.error(np.zeros(len(rows), np.int64), np.ones((1, 1)))
            estimates.append((name, error + float(relaxation_errors[rows].max()), size))
        return estimates

    def update_losses(self, flexibility: Floats, shrinkage: Floats, creep: Floats) -> None:
        """Divide the step's loss among its causes, by what each would do to a section under constant forces.

        `shrinkage` and `creep` are the section forces that would restrain each. The rest counts as elastic.
        """
        stressing = self._stressing
        relaxation = (self._held_change - self._thermal_change - stressing) * bool(self._step.length) - self._relaxing
        if not (relaxation.any() or shrinkage.any() or creep.any()):  # as in each of the many trials of traffic
            self.losses = self._committed_losses + np.outer([1, 0, 0, 0], stressing - self.change)
            return
        of_relaxation = (self._to_forces @ relaxation).reshape(creep.shape)
        forces = np.array([creep, shrinkage, of_relaxation]).transpose(1, 2, 0).copy()
        causes = self._direct_losses(flexibility, forces)
        if len(self._sliding):
            unit_forces, coupling = self._unbonded_coupling(flexibility)
            lost = np.linalg.solve(coupling, causes[:, self._firsts].T)
            causes = self._direct_losses(flexibility, forces - (unit_forces @ lost).reshape(forces.shape))
        causes[2] -= relaxation
        self.losses = self._committed_losses.copy()
        self.losses[0] += stressing - self.change - causes.sum(0)
        self.losses[1:] += causes

    def _direct_losses(self, flexibility: Floats, forces: Floats) -> Floats:
        """(causes, points), by the strains of the section forces (sections, forces, causes)."""
        strains = self._to_strains @ (flexibility @ forces).reshape(-1, forces.shape[2])
        return np.array([self._modulus * self._steel_strain(local) for local in strains.T])

    def _unbonded_coupling(self, flexibility: Floats) -> tuple[csc_array, Floats]:
        """Unbonded tendons are in no section's stiffness, yet they too restrain the concrete.

        Gives the section forces of a unit stress in each, and 1 + the stress that this takes from each of them.
        """
        rows = self._sliding
        size = flexibility.shape[1]
        tendons = self.tendon[rows]
        starts = size * np.searchsorted(tendons, np.arange(len(self.paths) + 1))
        columns: Indices = (size * self.points[rows, None] + np.arange(size)).ravel()
        shape = len(self.paths), size * len(flexibility)
        levers = self._levers[rows]
        unit_forces = csr_array(((self.area[rows, None] * levers).ravel(), columns, starts), shape).T
        shares = (self._modulus * self._cosines * self.lengths)[rows] / np.bincount(self.tendon, self.lengths)[tendons]
        stresses = shares[:, None] * (levers[:, None] @ flexibility[self.points[rows]])[:, 0]
        response = csr_array((stresses.ravel(), columns, starts), shape)
        return unit_forces, np.eye(shape[0]) + (response @ unit_forces).toarray()

    def nearest_to_yield(self) -> tuple[str, float] | None:
        """The tendon with the highest trial stress over its yield stress, and that ratio, if any steel has one."""
        if not len(rows := self._may_yield):
            return None
        ratios = ((self.stress + self.change) * (self.effective_area > 0))[rows] / self._yield_stresses
        return list(self.paths)[self.tendon[rows[ratios.argmax()]]], float(ratios.max())

    def unbonded(self) -> list[tuple[slice, float]]:
        """The rows of each active unbonded tendon, with E″ / (A L)."""
        return [
            (rows, float(self._modulus[rows.start] / self.area[rows.start] / self.lengths[rows].sum()))
            for rows in self.rows.values()
            if self.active[rows.start] and not self.bonded[rows.start]
        ]

    def discard_trial_losses(self) -> None:
        self.losses = self._committed_losses

    def commit(self) -> None:
        for rows, creep in () if self._prescribed else self.steels.values():
            creep.change[:, 0] = self.change[rows]
            creep.commit()
        self._relaxed += self._relaxing
        self._committed_losses = self.losses
        self.stress = self.stress + self.change
        self.change = np.zeros(len(self.points))
        self._release_jacks()
        if (slack := (self.effective_area * self.stress) < 0).any():
            name = list(self.paths)[self.tendon[slack.argmax()]]
            cause = "it has lost all its force and is taken to carry compression"
            warn(f"tendons.{name}: {cause}. Check its force and area.")

    def _release_jacks(self) -> None:
        self._being_stressed[:] = False
        self._stressing = np.zeros(len(self.points))

    def _restressed(self) -> dict[str, str]:
        """The names of those that have been, by their keys in a checkpoint."""
        paths = enumerate(self.paths.items())
        return {
            f"restressed_{k}": name for k, (name, path) in paths if self.stressings[name] is not path.friction.first
        }

    def state(self) -> State:
        steels = {str(k): {"0": rows, "1": creep.state()} for k, (rows, creep) in enumerate(self.steels.values())}
        state = {"stress": self.stress, "relaxed": self._relaxed, "losses": self._committed_losses.T, "steels": steels}
        for key, name in self._restressed().items():
            state[key] = {"forces": self.stressings[name].forces, "elongations": self.stressings[name].elongations}
        return state

    def restore(self, state: State) -> None:
        copy_into(self.stress, state["stress"])
        copy_into(self._relaxed, state["relaxed"])
        copy_into(self._committed_losses.T, state["losses"])
        for k, (_, creep) in enumerate(self.steels.values()):
            creep.restore(state["steels"][str(k)]["1"])
        for key, name in self._restressed().items():
            stressing = self.stressings[name]._replace()
            copy_into(stressing.forces, state[key]["forces"])
            copy_into(stressing.elongations, state[key]["elongations"])
            self._set_stressing(name, stressing)
        self._release_jacks()  # the stages that were replayed stressed them long ago
        self.discard_trial_losses()
