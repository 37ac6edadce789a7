"""Cables: bars that sag under their own weight, and go slack rather than carry compression.

An element is longer than its chord by its `surplus`. Under a load w across it and a force N along its chord it hangs
in a parabola, whose surplus is w² L³ / (24 N²) (Ernst 1965). Without load the surplus is slack, and then N = 0.
"""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import warn
from fecreep.core.state import State, copy_into
from fecreep.model.analysis import Stage
from fecreep.preprocess.context import ModelContext

_SLACK = 1e-9  # of its stiffness stays with a slack cable, so that its nodes are no mechanism
_DEEP = 0.06  # sag over length of one element; there the parabola's surplus is 1 % off


class Cables:
    def __init__(self, context: ModelContext, lengths: Floats) -> None:
        """Writes the unstressed length of cables that have one into `lengths`."""
        self._mesh = context.mesh
        lines = context.mesh.lines
        self._tables = {name: member for name, member in context.model.members.items() if member.type == "cable"}
        self._all = np.zeros(len(lines), bool)
        self._halfway = np.zeros(len(lines), bool)  # its end, and not its centre, is the middle of its cable
        for name, cable in self._tables.items():
            own = lines.of(self._mesh.members[name])
            self._all[own] = True
            self._halfway[(own.start + own.stop - 1) // 2] = (own.stop - own.start) % 2 == 0
            if cable.length:
                lengths[own] *= cable.length / lengths[own].sum()
        self._lengths = lengths
        self._surplus, self._trial = np.zeros((2, len(lines)))
        self._jacked = np.full(len(lines), np.nan)  # the force that a jack keeps during its stage
        self.active_ids = np.zeros(0, np.int64)
        self.slack = np.zeros(0, bool)  # of those that are live: whether little of their stiffness is left
        self.fresh = False  # some have been added and have not yet found their shape

    def restage(self, active_names: set[str], added: list[str], stage: Stage, elongations: Floats) -> None:
        """`elongations` says how much longer than drawn each chord now is."""
        lines = self._mesh.lines
        active = np.zeros_like(self._all)
        for name, cable in self._tables.items():
            own = lines.of(self._mesh.members[name])
            active[own] = name in active_names
            if name in added:
                self.fresh = True
                self._surplus[own] = (self._lengths - lines.lengths - elongations)[own] if cable.length else 0
            if force := stage.restress.get(name) or (name in added and cable.force):
                self._jacked[(own.start + own.stop - 1) // 2] = force
        self.active_ids = np.flatnonzero(active)
        self.slack = np.zeros(len(self.active_ids), bool)

    def hang(self, loads: Floats, elongations: Floats, stiffness: Floats, start: Floats) -> None:
        """Turn the line N = start + stiffness · elongation of straight bars into the cables' tangent."""
        own = self.active_ids
        k = stiffness[own, 0, 0]
        across = (loads[own, 1] ** 2 + loads[own, 2] ** 2) * self._lengths[own] ** 3 / 24
        taut = start[own, 0] + k * (elongations[own] - self._surplus[own])  # the force of a straight cable
        # N² (N - taut) = k · across has one positive root, and Newton's method falls to it from above.
        force = np.maximum(taut, 0) + np.cbrt(k * across)
        hanging = across > 0
        force = np.where(taut < 0, np.minimum(force, np.sqrt(k * across / np.maximum(-taut, 1e-300))), force)
        for _ in range(60):
            fall = np.divide(
                force**2 * (force - taut) - k * across,
                force * (3 * force - 2 * taut),
                out=np.zeros_like(k),
                where=hanging,
            )
            force -= fall
            if (fall <= 1e-15 * force).all():
                break
        jacked = ~np.isnan(self._jacked[own])
        if jacked.any():
            pulls = self._jacked[own]
            halves = loads[own, :3] * (self._lengths * self._halfway)[own, None] / 2
            along = np.sqrt(np.maximum(pulls**2 - (halves[:, 1:] ** 2).sum(1), pulls**2 / 4)) + halves[:, 0]
            force[jacked] = np.maximum(along, pulls / 2)[jacked]
        surplus = np.divide(across, force**2, out=np.maximum(-taut, 0) / k * ~jacked, where=hanging)
        softening = np.divide(
            force, force + 2 * k * surplus, out=(surplus <= 1e-13 * self._lengths[own]) * 1.0, where=hanging
        )
        tangent = k * np.maximum(softening * ~jacked, _SLACK)
        self._trial[own] = surplus
        self.slack = (softening < 0.2) & ~jacked
        self._sags = np.sqrt(3 * surplus * hanging / (8 * self._lengths[own]))
        stiffness[own, 0, 0] = tangent
        start[own, 0] = force - tangent * elongations[own]

    def resume(self) -> None:
        """The jacks of the stages that have been gone through again were taken away long ago."""
        self.fresh = False
        self._jacked[:] = np.nan

    def commit(self) -> None:
        self._surplus = self._trial.copy()
        self.fresh = False
        self._jacked[:] = np.nan
        if len(self.active_ids) and self._sags.max() > _DEEP:
            name = list(self._mesh.members)[self._mesh.lines.owner[self.active_ids[self._sags.argmax()]]]
            remedy = 'Check its force or length, or give it more divisions and geometry = "large".'
            warn(
                f"members.{name}: the cable sags by more than {_DEEP:.0%} "
                f"of an element's length, too deep for a parabola. {remedy}"
            )

    def state(self) -> State:
        return {"surplus": self._surplus}

    def restore(self, state: State) -> None:
        copy_into(self._surplus, state["surplus"])
