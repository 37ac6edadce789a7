"""The steel of tendons: stressing, bond, relaxation and the account of their losses.

A bonded tendon feels the strain at each of its points. An unbonded one feels the mean strain along its length,
which ties far places together, and relaxation depends on the stress that the step will bring. Both are therefore
guessed, and `disagreement` tells the solver how to mend the guess.
"""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, warn
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.materials.creep import Creep
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.member_paths import MemberTendonPath
from fecreep.tendons.shell_paths import ShellTendonPath

P = TypeVar("P", MemberTendonPath, ShellTendonPath)


class Tendons(ABC, Generic[P]):
    """Points in the order of the tendons, and then along each. Beams and shells say where those lie."""

    points: Indices  # the section that each is in
    anchored: Floats  # its stress when it has just been anchored
    _levers: Floats  # the section's forces from a unit force in it, while it stands
    _cosines: Floats  # of its angle to the section's normal
    _lengths: Floats  # of the steel that it stands for

    def __init__(self, context: ModelContext, passive: bool, paths: dict[str, P], each: int) -> None:
        """A tendon has `each` points in each span of its profile."""
        self.context = context
        self._passive = passive
        self.paths: dict[str, P] = paths
        self._hosts: dict[str, set[str]] = {name: set() for name in paths}  # staged parts that it is bonded to
        if not paths:
            return
        tendons = [profile.tendon for profile in paths.values()]
        counts = np.array([each * len(profile.spans) for profile in paths.values()])
        self.rows = {
            name: slice(int(end - n), int(end))
            for name, n, end in zip(self.paths, counts, counts.cumsum(), strict=True)
        }
        self.tendon = np.repeat(np.arange(len(tendons)), counts)
        self._firsts = counts.cumsum() - counts
        self.area = np.array([tendon.area for tendon in tendons])[self.tendon]
        self._bonded = np.array([tendon.bonded for tendon in tendons])[self.tendon]
        self._jacked = np.array([tendon.method == "post-tensioned" for tendon in tendons])[self.tendon]
        materials = np.array([tendon.material for tendon in tendons])[self.tendon]
        self._steels = {}
        for name in dict.fromkeys(tendon.material for tendon in tendons):
            rows = np.flatnonzero(materials == name)
            self._steels[name] = rows, Creep(context.chains[name], np.zeros(len(rows)), 1)
        size = len(self.tendon)
        self.active = np.zeros(size, bool)
        self._fresh = np.zeros(size, bool)
        self.stress = np.zeros(size)
        self.change = np.zeros(size)
        self.guess = np.zeros(size)  # the change of stress from relaxation and from the strain of unbonded tendons
        self._relaxed = np.zeros(size)  # all relaxation so far, as at constant length
        self._losses = np.zeros((size, 4))  # of stress: elastic, creep, shrinkage, relaxation
        self.losses = self._losses  # on trial

    @abstractmethod
    def _warming(self, heat: Floats) -> Floats:
        """The rise of temperature at each point."""

    @abstractmethod
    def later_losses(self, name: str) -> Floats:
        """(spans, 3, 4): a tendon's `losses` at the three Gauss points of each span."""

    def _activate(self, active_names: set[str], stage: str, time: float) -> None:
        active = np.array([profile.name in active_names for profile in self.paths.values()])[self.tendon]
        self._fresh = active & ~self.active
        gone = active != self.active
        for array in (self.stress, self.change, self._relaxed, self._losses, self.losses):
            array[gone] = 0
        self.active = active
        for rows, creep in self._steels.values():
            creep.activate(active[rows], time)
        for name, profile in self.paths.items():
            if profile.name in active_names and (missing := self._hosts[name] - active_names):
                cause = f"the tendon '{name}' lies in '{min(missing)}', which is not there"
                raise ModelError(f"stage '{stage}': {cause}. Stress it once that part stands, and remove it with it.")

    def _weights(self) -> Floats:
        """Per length, of the points that stand."""
        materials = self.context.model.materials
        unit_weights = np.array([materials[profile.tendon.material].unit_weight for profile in self.paths.values()])
        return unit_weights[self.tendon] * self.area * self.active

    def begin(self, step: Step, heat: Floats | None) -> None:
        if not self.paths or self._passive:
            return
        self._step = step
        self._modulus = np.zeros(len(self.points))
        self._free = np.zeros(len(self.points))
        held = self._fresh & self._jacked  # the jack keeps the force, whatever the structure does
        for name, (rows, creep) in self._steels.items():
            creep.begin(step, np.ones(1))
            if heat is not None:
                creep.impose(self.context.model.materials[name].thermal_expansion * self._warming(heat)[rows, None])
            self._modulus[rows] = creep.modulus[0] * (self.active & ~held)[rows]
            self._free[rows] = creep.relaxed[:, 0] * ~held[rows]
        self._free += self.anchored * self._fresh
        self.change = np.zeros(len(self.points))
        self.guess = -self._relaxation(self.change)

    def add_to(self, tangents: Floats, forces: Floats) -> None:
        """Add the tendons' stiffness to their sections, and their forces at unchanged strain."""
        if not self.paths:
            return
        if not self._passive:
            stiffness = self._modulus * self._bonded * self.area * self._cosines
            np.add.at(
                tangents, self.points, stiffness[:, None, None] * self._levers[:, :, None] * self._levers[:, None]
            )
        stress = self.stress + (self.change if self._passive else self._free + self.guess)
        np.add.at(forces, self.points, (stress * self.area)[:, None] * self._levers)

    def strain(self, increments: Floats) -> None:
        if self.paths and not self._passive:
            self._stretch = self._felt(increments[self.points])
            self.change = self._free + self.guess + self._modulus * self._bonded * self._stretch

    def _felt(self, strains: Floats) -> Floats:
        """The strain of the steel at each point, from the strains of its section."""
        local = (self._levers * strains).sum(1) * self._cosines
        mean = np.bincount(self.tendon, local * self._lengths) / np.bincount(self.tendon, self._lengths)
        return np.where(self._bonded, local, mean[self.tendon])

    def disagreement(self) -> Floats:
        """What the guess lacks, as a share of the stress at the anchor."""
        if not self.paths or self._passive:
            return np.zeros(0)
        mechanical = self._free + self._modulus * self._stretch
        self._relaxing = self._relaxation(mechanical / 2)
        return (self._modulus * ~self._bonded * self._stretch - self._relaxing - self.guess) / self.anchored

    def _relaxation(self, rise: Floats) -> Floats:
        """The loss in the step by the equivalent time (EN 1992-1-1:2004, annex D), at a stress `rise` higher."""
        loss = np.zeros(len(self.points))
        units = self.context.model.units
        for name, (rows, _) in self._steels.items():
            if (law := self.context.model.materials[name].relaxation) and self._step.length:
                past = self._relaxed[rows]
                initial = self.stress[rows] + past + rise[rows]
                then = law._duration(initial, past, units)
                loss[rows] = law._loss(initial, then + self._step.length, units) - law._loss(initial, then, units)
        return loss * self.active

    def errors(self) -> list[tuple[str, float, float]]:
        if not self.paths or self._passive:
            return []
        # Relaxation is taken at the stress of mid-step; the stress at the end shows how much that matters.
        doubt = np.abs(self._relaxation(self._free + self._modulus * self._stretch) - self._relaxing) / 3
        found = []
        for name, (rows, creep) in self._steels.items():
            creep.change[:, 0] = self.change[rows]
            error, size = creep.error(np.zeros(len(rows), np.int64), np.ones((1, 1)))
            found.append((name, error + float(doubt[rows].max()), size))
        return found

    def account(self, flexibility: Floats, shrinkage: Floats, creep: Floats) -> None:
        """Share the step's loss among its causes, by what each would do to a section whose forces stay as they are.

        `shrinkage` and `creep` are the section forces that would restrain each. What is left over is elastic.
        """
        if not self._bonded.all():
            pulls, coupling = self._unbonded(flexibility)

        def direct(forces: Floats) -> Floats:
            return self._modulus * self._felt(np.einsum("pij,pj->pi", flexibility[self.points], forces[self.points]))

        def loss(forces: Floats) -> Floats:
            if self._bonded.all():
                return direct(forces)
            lost = np.linalg.solve(coupling, direct(forces)[self._firsts])
            return direct(forces - (pulls @ lost).reshape(forces.shape))

        own = (self._free - self.anchored * self._fresh) * bool(self._step.length) - self._relaxing
        pull = np.zeros_like(shrinkage)
        np.add.at(pull, self.points, (own * self.area)[:, None] * self._levers)
        causes = np.column_stack([loss(creep), loss(shrinkage), loss(pull) - own])
        total = self.anchored * self._fresh - self.change
        self.losses = self._losses + np.column_stack([total - causes.sum(1), causes])

    def _unbonded(self, flexibility: Floats) -> tuple[csr_array, Floats]:
        """Unbonded tendons are in no section's stiffness, yet they too hold the concrete back.

        Gives the section forces of a unit stress in each, and 1 + the stress that this takes from each of them.
        """
        size = flexibility.shape[1]
        places = (size * self.points[:, None] + np.arange(size)).ravel(), np.repeat(self.tendon, size)
        shape = (size * len(flexibility), len(self.paths))
        loose = self._levers * ~self._bonded[:, None]
        pulls = csr_array(((self.area[:, None] * loose).ravel(), places), shape)
        shares = self._modulus * self._cosines * self._lengths / np.bincount(self.tendon, self._lengths)[self.tendon]
        felt = csr_array((np.einsum("p,pi,pij->pj", shares, loose, flexibility[self.points]).ravel(), places), shape)
        return pulls, np.eye(shape[1]) + (felt.T @ pulls).toarray()

    def unbonded(self) -> list[tuple[slice, float]]:
        """The rows of each unbonded tendon that stands, with E / (A L) in the step on trial."""
        return [
            (rows, float(self._modulus[rows.start] / self.area[rows.start] / self._lengths[rows].sum()))
            for rows in (self.rows[name] for name in self.paths)
            if self.active[rows.start] and not self._bonded[rows.start]
        ]

    def resume(self) -> None:
        """The tendons of the stages that have been gone through again were stressed long ago."""
        if self.paths:
            self._fresh[:] = False
            self.losses = self._losses

    def commit(self) -> None:
        if not self.paths:
            return
        if not self._passive:
            for rows, creep in self._steels.values():
                creep.change[:, 0] = self.change[rows]
                creep.commit()
            self._relaxed += self._relaxing
            self._losses = self.losses
        self.stress = self.stress + self.change
        self.change = np.zeros(len(self.points))
        self._fresh[:] = False
        if (slack := self.active & (self.stress < 0)).any():
            name = list(self.paths)[self.tendon[slack.argmax()]]
            warn(
                f"tendons.{name}: it has lost all its force and is taken to carry compression. "
                "Check its force and area."
            )

    def state(self) -> State:
        steels = {str(k): {"0": rows, "1": creep.state()} for k, (rows, creep) in enumerate(self._steels.values())}
        return {"stress": self.stress, "relaxed": self._relaxed, "losses": self._losses, "steels": steels}

    def restore(self, state: State) -> None:
        copy_into(self.stress, state["stress"])
        copy_into(self._relaxed, state["relaxed"])
        copy_into(self._losses, state["losses"])
        for k, (_, creep) in enumerate(self._steels.values()):
            creep.restore(state["steels"][str(k)]["1"])
