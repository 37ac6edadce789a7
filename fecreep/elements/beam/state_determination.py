"""Newton's method inside the beam elements, for the strains of their sections that fit their ends.

A section that has cracked or yielded may be a million times softer than one that unloads, so a move by its tangent may
overshoot by as much. The energy of an element is convex in its strains, and each move is shortened to about its least
value. Such strains mean little, so progress is judged by work and forces.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import NoConvergence

if TYPE_CHECKING:
    from fecreep.elements.beam.block import Beams

_MOST_ROUNDS = 40
_PATIENCE = 10
_NEAR = 0.5  # of the slope at the start of a move
# what rounding leaves of their energies
_FORCE_NOISE = 1e-18
_STRAIN_NOISE = 1e-24


class Sections(NamedTuple):
    forces: Floats  # (elements, 3, 6)
    tangents: Floats  # (elements, 3, 6, 6)


def times(tangents: Floats, strains: Floats) -> Floats:
    return np.einsum("npij,npj->npi", tangents, strains)


class StateDetermination:
    """One search, from the last linearisation of the beams. It leaves them on trial."""

    def __init__(self, beams: "Beams") -> None:
        self._beams = beams
        self._parts = beams.parts
        self._increments = beams.parts.increments.reshape(-1, 3, 6)

    def settle(self) -> None:
        beams = self._beams
        linear = self._parts.linear
        # The first move fits the ends, and is taken whole.
        move = self._move()
        sections = None if linear else self._sections()
        if sections is None:
            first = float(self._strain_energies(move).sum())
        else:
            done = self._work(move, times(sections.tangents, move))
            first = min(float(np.abs(done).sum()), float(self._force_energies(sections.forces).sum()))
        for number in range(1, _MOST_ROUNDS):
            props = self._linearise()
            move = self._move()
            if sections is None:  # their tangents foretell their forces, and no move overshoots
                change = self._strain_energies(move)
                first = max(first, float(change.sum())) if number == 1 else first
            else:
                gain = times(sections.tangents + props, move)
                target = sections.forces + gain
                slope = self._work(move, gain)
                sections = self._sections()
                change = np.abs(slope) + self._force_energies(sections.forces - target)
            if not np.isfinite(change).all():
                break
            allowed = (1e-10 if self._parts.yields else 1e-8) * first
            if change.sum() <= allowed or change.sum() <= (allowed := max(allowed, self._noise(sections, number))):
                return
            if sections is not None:
                sections = self._shorten(move, target, slope, sections, change > allowed / len(change))
        raise NoConvergence(f"in the member '{beams.member(int(np.nan_to_num(change, nan=np.inf).argmax()))}'")

    def _move(self) -> Floats:
        before = self._increments.copy()
        self._beams.respond()
        return self._increments - before

    def _linearise(self) -> Floats | float:
        """Prop the elements that buckle, perhaps only because more has given way on trial than will in the end."""
        beams = self._beams
        beams.linearise()
        if self._parts.linear or not beams.buckled.any():
            return 0.0
        buckled = beams.buckled.copy()
        pushes = np.abs(beams.basic[:, 0]) * beams.lengths**2
        props = (buckled * pushes)[:, None, None, None] * np.diag([0, 0.2, 0.2, 0, 0, 0])
        beams.linearise(props)
        beams.buckled[:] = buckled
        return props

    def _sections(self) -> Sections:
        forces = np.empty_like(self._increments)
        tangents = np.empty_like(self._beams.flexibility)
        self._beams.section_lines(tangents.reshape(-1, 6, 6), forces.reshape(-1, 6))
        return Sections(forces + times(tangents, self._increments), tangents)

    def _noise(self, sections: Sections | None, number: int) -> float:
        """The energy of a change that means nothing.

        A held or prestressed element has forces without any strain, and one that shrinks freely has only strains.
        """
        strains = self._parts.strains.reshape(-1, 3, 6)
        noise = _STRAIN_NOISE * float(self._strain_energies(np.abs(strains) + np.abs(self._increments)).sum())
        if sections is None:
            return noise
        forces = float(self._force_energies(sections.forces).sum())
        noise = (noise + _FORCE_NOISE * forces) * (1 if number < _PATIENCE else 1e5)  # as of hinges that turn far
        if self._parts.inexact_tangent:  # its tangents are inexact, so each further digit costs rounds
            noise = max(noise, (1e-3 * self._beams.context.model.analysis.tolerance) ** 2 * forces)
        return noise

    def _work(self, strains: Floats, forces: Floats) -> Floats:
        return np.einsum("np,npi,npi->n", self._beams.quadrature, strains, forces)

    def _strain_energies(self, strains: Floats) -> Floats:
        return np.einsum("npi,ni->n", strains**2, self._beams.rigidities) * self._beams.lengths

    def _force_energies(self, forces: Floats) -> Floats:
        rigidities = self._beams.rigidities[:, None]
        return self._work(forces / np.where(rigidities > 0, rigidities, np.inf), forces)

    def _shorten(self, move: Floats, target: Floats, slope: Floats, sections: Sections, unsettled: Mask) -> Sections:
        """Go back to a share of the `move`, which was to bring the `target` forces.

        `slope` is its work on what the sections lacked of them at its start.
        """
        start = self._increments - move
        shares = np.ones(len(move))
        low = np.zeros_like(shares)
        high = shares.copy()
        for _ in range(12):
            found = self._work(move, sections.forces - target)
            unsettled = unsettled & ((found > _NEAR * slope) | ((found < -_NEAR * slope) & (shares < 1)))
            if not unsettled.any():
                break
            low = np.where(found < 0, shares, low)
            high = np.where(found > 0, shares, high)
            newton = shares - found / np.maximum(self._work(move, times(sections.tangents, move)), 1e-200)
            halved = np.where(low > 0, np.sqrt(low * high), 0.1 * high)
            shares = np.where(unsettled, np.where((low < newton) & (newton < high), newton, halved), shares)
            self._increments[:] = start + shares[:, None, None] * move
            self._parts.strain()
            sections = self._sections()
        return sections
