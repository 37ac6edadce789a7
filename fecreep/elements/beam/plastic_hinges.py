"""Plastic hinges at the ends of beam elements. Each end moment yields on its own, and unloads elastically."""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into
from fecreep.model.plastic import PlasticMoment
from fecreep.preprocess.context import ModelContext

_HARDENING = 1e-8  # of EI over the structure's size. It shares a joint's turn between two hinges of equal strength
_AT_YIELD = 1 - 1e-4
# rad in one step, and in all: only a mechanism turns so far
_FLOWING = 0.3
_BROKEN = 1.5
_FREELY = 1e6
_MOMENTS = slice(1, 5)  # My1, My2, Mz1, Mz2 among the basic forces


class PlasticHinges:
    def __init__(self, context: ModelContext) -> None:
        model = context.model
        strengths = []
        for member in model.members.values():
            given = getattr(model.sections[member.section], "plastic_moment", None) if member.type == "beam" else None
            y, z = (given.y, given.z) if isinstance(given, PlasticMoment) else (given, given)
            strengths.append([y or np.inf] * 2 + [z or np.inf] * 2)
        self._strengths = np.array(strengths)[context.mesh.lines.owner]
        self._hardening = _HARDENING * context.mesh.lines.lengths[:, None] / context.mesh.size
        self.possible = bool(np.isfinite(self._strengths).any())
        self.rotations, self.turning = np.zeros((2, *self._strengths.shape))  # committed, and the increment on trial
        self.formed = np.full(self._strengths.shape, np.nan)  # when each first reached its strength
        self.yielded = np.zeros(self._strengths.shape, bool)  # at the start of the step
        self.margin = -1.0  # the overstress at the start of the step
        self._utilisation = np.zeros(self._strengths.shape)

    def reset(self, elements: Mask) -> None:
        self.rotations[elements] = 0
        self.formed[elements] = np.nan
        self.yielded[elements] = False

    def limit(self, deformations: Floats, stiffness: Floats, start: Floats) -> None:
        """Turn the line q = start + stiffness · Δv into the tangent of elements whose ends may yield.

        Hinges turn until no moment is above its strength, and none turns against its moment.
        """
        forces = start + (stiffness @ deformations[..., None])[..., 0]
        self.turning[:] = 0
        self._utilisation = np.abs(forces[:, _MOMENTS]) / self._strengths
        self._relieved = 0.0  # the largest moment that a hinge's turn takes away
        own = np.flatnonzero((self._utilisation > 1 + 1e-12).any(1))
        if not len(own):
            return
        columns = stiffness[own, :, _MOMENTS]
        strengths = self._strengths[own]
        direct = np.abs(np.einsum("nii->ni", columns[:, _MOMENTS]))
        elastic = forces[own, _MOMENTS]
        senses = np.zeros_like(elastic)
        moments = elastic
        turning = np.zeros_like(elastic)
        for _ in range(16):  # one hinge at a time opens or closes, which cannot cycle (Murty 1974)
            wrong = np.where(senses != 0, turning * senses < 0, np.abs(moments) > strengths * (1 + 1e-12))
            if not wrong.any():
                break
            first = wrong & (wrong.cumsum(1) == 1)
            senses = np.where(first, np.sign(moments) * (senses == 0), senses)
            opened = senses != 0
            both = opened[:, :, None] & opened[:, None]
            matrix = columns[:, _MOMENTS] * both + np.where(opened, self._hardening[own] * direct, 1)[
                ..., None
            ] * np.eye(4)
            yielding = np.linalg.inv(matrix) * both
            turning = (yielding @ (elastic - senses * np.where(opened, strengths, 0))[..., None])[..., 0]
            moments = elastic - (columns[:, _MOMENTS] @ turning[..., None])[..., 0]
        self.turning[own] = turning
        self._utilisation[own] = (np.abs(moments) + direct * np.abs(turning)) / strengths
        self._relieved = float((direct * np.abs(turning)).max())
        stiffness[own] -= columns @ yielding @ columns.swapaxes(1, 2)
        start[own] = forces[own] - (columns @ turning[..., None] + stiffness[own] @ deformations[own, :, None])[..., 0]

    def overstress(self) -> float:
        """Negative until a new hinge is about to form in the step, and continuous in time."""
        return min(float(self._utilisation.max(where=~self.yielded, initial=0)) - (1 - 3e-6), 1.0)

    def flowing(self, change: Floats, pushed: bool) -> int | None:
        """An element whose hinge turns as only a mechanism's does.

        That is very far, or while the loads are `pushed` up, without any `change` of the basic forces to speak of.
        """
        shares = np.maximum(np.abs(self.turning) / _FLOWING, np.abs(self.rotations + self.turning) / _BROKEN).max(1)
        if pushed and self._relieved > _FREELY * np.abs(change[:, _MOMENTS]).max():
            shares = shares + np.abs(self.turning).max(1) / np.abs(self.turning).max()
        return int(shares.argmax()) if shares.max() > 1 else None

    def order(self, nodes: Indices) -> dict[int, float]:
        """The nodes at which hinges have formed, from the first to the last, each with its time."""
        elements, moments = np.nonzero(~np.isnan(self.formed))
        found: dict[int, float] = {}
        for time, node in sorted(zip(self.formed[elements, moments], nodes[elements, moments % 2], strict=True)):
            found.setdefault(int(node), float(time))
        return found

    def commit(self, time: float) -> None:
        self.rotations += self.turning
        self.turning[:] = 0
        self.yielded = self._utilisation >= _AT_YIELD
        self.formed[self.yielded & np.isnan(self.formed)] = time
        self.margin = self.overstress()

    def state(self) -> State:
        return {"rotations": self.rotations, "formed": self.formed, "yielded": self.yielded, "margin": self.margin}

    def restore(self, state: State) -> None:
        copy_into(self.rotations, state["rotations"])
        copy_into(self.formed, state["formed"])
        copy_into(self.yielded, state["yielded"])
        self.margin = state["margin"]
