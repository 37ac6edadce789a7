"""Loads whose effect depends on the pose: forces on arms that turn, pressures that follow, moments that do not."""

from collections.abc import Callable

import numpy as np

from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.core.arrays import Floats, Mask
from fecreep.core.rotations import axial, skew, turning_hessian
from fecreep.elements.shell.block import Shells


class Followers:
    def __init__(
        self, shells: list[Shells], levers: Floats, nodal: Floats | None, pressures: list[Floats | None]
    ) -> None:
        """`levers` is Σ arm ⊗ force at each node, and `nodal` holds the loads that act on the nodes themselves."""
        self._shells = shells
        self._levers = levers
        self._pressures = pressures
        self._nodal = np.zeros((len(levers), 6)) if nodal is None else nodal
        self._levered = np.flatnonzero(levers.any((1, 2)))
        self._pattern = Pattern(self._levered[:, None]) if len(self._levered) else None
        self._some = bool(self._pattern or self._nodal[:, 3:].any() or any(p is not None for p in pressures))

    def __bool__(self) -> bool:
        return self._some

    def blended(self, old: "Followers", share: float) -> "Followers":
        """A share of the way from the old loads to these."""

        def mix(before: Floats | None, after: Floats | None) -> Floats:
            return np.asarray((1 - share) * (0 if before is None else before) + share * (0 if after is None else after))

        pairs = zip(old._pressures, self._pressures, strict=True)
        pressures = [None if before is None and after is None else mix(before, after) for before, after in pairs]
        return Followers(self._shells, mix(old._levers, self._levers), mix(old._nodal, self._nodal), pressures)

    def forces(self, configuration: Configuration) -> Floats:
        """What they add to the loads of fixed size and direction."""
        forces = np.zeros_like(self._nodal)
        nodes = self._levered
        for shells, pressure in zip(self._shells, self._pressures, strict=True):
            if pressure is not None:
                shells.follow(configuration, pressure, forces)
        if configuration.rotations is None:
            forces[nodes, 3:] += (turning_hessian(self._levers[nodes]) @ configuration.displacements[nodes, 3:, None])[
                ..., 0
            ]
        else:
            forces[nodes, 3:] += axial(configuration.rotations[nodes] @ self._levers[nodes] - self._levers[nodes])
        return forces

    def stiffness(self, configuration: Configuration, reactions: Callable[[], Floats], free: Mask) -> Stiffness:
        pairs = [
            shells.follower_terms(configuration, pressure)
            for shells, pressure in zip(self._shells, self._pressures, strict=True)
            if pressure is not None and len(shells.active_ids)
        ]
        terms = [(1.0, pair[0]) for pair in pairs]
        skews = [(1.0, pair[1]) for pair in pairs]
        if self._pattern:
            levers = self._levers[self._levered]
            levers = levers if configuration.rotations is None else configuration.rotations[self._levered] @ levers
            terms.append((-1.0, _rotational(self._pattern, turning_hessian(levers))))
        if configuration.rotations is not None:
            moments = skew((self._nodal + reactions())[:, 3:])
            turns = free[:, 3:, None] & free[:, None, 3:]
            if len(nodes := np.flatnonzero((moments * turns).any((1, 2)))):
                skews.append((-0.5, _rotational(Pattern(nodes[:, None]), moments[nodes])))
        return Stiffness(terms, Stiffness(skews) if skews else None)


def _rotational(pattern: Pattern, matrices: Floats) -> Term:
    return Term(pattern, np.pad(matrices, ((0, 0), (3, 0), (3, 0))))
