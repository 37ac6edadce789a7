"""Plastic hinges at the ends of beam elements. Each end moment yields on its own, and unloads elastically."""

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State, copy_into
from fecreep.mesh.end_zones import in_zones
from fecreep.model.geometry import Member
from fecreep.model.model import Model
from fecreep.model.plastic import PlasticMoment
from fecreep.model.tapers.table import LINEAR
from fecreep.preprocess.context import ModelContext

_HARDENING = 1e-8  # of EI over the structure's size. It shares a joint's rotation between two hinges of equal strength
_YIELDED = 1 - 1e-4  # a hinge counts as formed from this utilisation on
_FORMING = 1 - 3e-6  # the utilisation at which a step is ended: safely formed, and not yet rotating
_BEYOND = 1 + 1e-12  # a utilisation that is above 1 by more than rounding
_MAX_PIVOTS = 16  # the four hinges of an element have no more combinations
_MECHANISM_IN_STEP = 0.3  # rad: only a mechanism rotates so far in one step
_MECHANISM_IN_ALL = 1.5  # rad
_MECHANISM_RATIO = 1e6  # of the moment that a hinge sheds to the change of all moments
_MOMENTS = slice(1, 5)  # My1, My2, Mz1, Mz2 among the basic forces


def _strengths(model: Model, member: Member, section: str) -> list[float]:
    """About y and z."""
    given = getattr(model.sections[section], "plastic_moment", None) if member.type == "beam" else None
    y, z = (given.y, given.z) if isinstance(given, PlasticMoment) else (given, given)
    return [y or np.inf, z or np.inf]


class PlasticHinges:
    def __init__(self, context: ModelContext) -> None:
        model = context.model
        lines = context.mesh.lines
        members = model.members.values()
        kinds = {(each.section, each.type): each for each in members}
        of_kinds = {
            kind: [_strengths(model, each, name) for name in (each._section, each._sections[-1])]
            for kind, each in kinds.items()
        }
        numbers = {kind: number for number, kind in enumerate(kinds)}
        ends = np.array(list(of_kinds.values()))[[numbers[each.section, each.type] for each in members]]
        first, last = ends[lines.owner].swapaxes(0, 1)
        self._strengths = first.repeat(2, axis=1)
        for number, member in enumerate(members):
            if member._tapers and np.isfinite(ends[number]).any():
                own = lines.of(number)
                progress = (member.taper or LINEAR)._progress(context.positions(own, np.array([0.0, 1.0])))
                change = np.subtract(
                    last[own], first[own], out=np.zeros_like(first[own]), where=np.isfinite(first[own])
                )
                self._strengths[own] += change.repeat(2, axis=1) * np.tile(progress, 2)
        self._strengths[in_zones(model, context.mesh.lines)] = np.inf
        self._hardening = _HARDENING * context.mesh.lines.lengths[:, None] / context.mesh.size
        self.possible = bool(np.isfinite(self._strengths).any())
        shape = self._strengths.shape
        self.rotations = np.zeros(shape)  # committed
        self.increments = np.zeros(shape)  # of the rotations, in the trial state
        self.formed = np.full(shape, np.nan)  # when each first reached its strength
        self._yielded = np.zeros(shape, bool)  # at the start of the step
        self.start_margin = -1.0
        self._utilisation = np.zeros(shape)

    def reset(self, elements: Mask) -> None:
        self.rotations[elements] = 0
        self.formed[elements] = np.nan
        self._yielded[elements] = False

    def return_map(self, deformations: Floats, stiffness: Floats, intercept: Floats) -> None:
        """Turn the line q = intercept + stiffness · Δv into the tangent of elements whose ends may yield.

        Hinges rotate until no moment is above its strength, and none rotates against its moment.
        """
        forces = intercept + (stiffness @ deformations[..., None])[..., 0]
        self.increments[:] = 0
        self._utilisation = np.abs(forces[:, _MOMENTS]) / self._strengths
        self._shed = 0.0  # the largest moment that a hinge's rotation takes away
        ids = np.flatnonzero((self._utilisation > _BEYOND).any(1))
        if not len(ids):
            return
        columns = stiffness[ids, :, _MOMENTS]
        strengths = self._strengths[ids]
        diagonal = np.abs(np.einsum("nii->ni", columns[:, _MOMENTS]))
        moments = elastic = forces[ids, _MOMENTS]
        signs = np.zeros_like(elastic)  # of the moments of the hinges that rotate
        rotations = np.zeros_like(elastic)
        for _ in range(_MAX_PIVOTS):  # one hinge at a time opens or closes, which cannot cycle (Murty 1974)
            violated = np.where(signs != 0, rotations * signs < 0, np.abs(moments) > strengths * _BEYOND)
            if not violated.any():
                break
            first = violated & (violated.cumsum(1) == 1)
            signs = np.where(first, np.sign(moments) * (signs == 0), signs)
            opened = signs != 0
            both = opened[:, :, None] & opened[:, None]
            hardening = np.where(opened, self._hardening[ids] * diagonal, 1)[..., None] * np.eye(4)
            compliance = np.linalg.inv(columns[:, _MOMENTS] * both + hardening) * both
            rotations = (compliance @ (elastic - signs * np.where(opened, strengths, 0))[..., None])[..., 0]
            moments = elastic - (columns[:, _MOMENTS] @ rotations[..., None])[..., 0]
        self.increments[ids] = rotations
        self._utilisation[ids] = (np.abs(moments) + diagonal * np.abs(rotations)) / strengths
        self._shed = float((diagonal * np.abs(rotations)).max())
        stiffness[ids] -= columns @ compliance @ columns.swapaxes(1, 2)
        relief = columns @ rotations[..., None] + stiffness[ids] @ deformations[ids, :, None]
        intercept[ids] = forces[ids] - relief[..., 0]

    def margin(self) -> float:
        """Negative until a new hinge forms in the step, and continuous in time."""
        return min(float(self._utilisation.max(where=~self._yielded, initial=0)) - _FORMING, 1.0)

    def mechanism(self, force_change: Floats, loads_change: bool) -> int | None:
        """An element whose hinge rotates as only a mechanism's does.

        That is very far, or under changing loads without any change of the basic forces to speak of.
        """
        steps = np.abs(self.increments)
        totals = np.abs(self.rotations + self.increments)
        ratios = np.maximum(steps / _MECHANISM_IN_STEP, totals / _MECHANISM_IN_ALL).max(1)
        if loads_change and self._shed > _MECHANISM_RATIO * np.abs(force_change[:, _MOMENTS]).max():
            ratios = ratios + steps.max(1) / steps.max()
        return int(ratios.argmax()) if ratios.max() > 1 else None

    def sequence(self, nodes: Indices) -> dict[int, float]:
        """The nodes at which hinges have formed, from the first to the last, each with its time."""
        elements, moments = np.nonzero(~np.isnan(self.formed))
        times: dict[int, float] = {}
        for time, node in sorted(zip(self.formed[elements, moments], nodes[elements, moments % 2], strict=True)):
            times.setdefault(int(node), float(time))
        return times

    def commit(self, time: float) -> None:
        self.rotations += self.increments
        self.increments[:] = 0
        self._yielded = self._utilisation >= _YIELDED
        self.formed[self._yielded & np.isnan(self.formed)] = time
        self.start_margin = self.margin()

    def state(self) -> State:
        return {
            "rotations": self.rotations,
            "formed": self.formed,
            "yielded": self._yielded,
            "margin": self.start_margin,
        }

    def restore(self, state: State) -> None:
        copy_into(self.rotations, state["rotations"])
        copy_into(self.formed, state["formed"])
        copy_into(self._yielded, state["yielded"])
        self.start_margin = state["margin"]
