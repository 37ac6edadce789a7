"""The path of a tendon through shells, and its force just after anchoring."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import for_each
from fecreep.model.tendons import Tendon
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.chords import Chords, Surface
from fecreep.tendons.friction import stressed

_SAMPLES = 4096  # along a tendon, for friction
_MIN_SAMPLES = 32  # in each of its curves


class Curve:
    """The straight lines or the parabolas through the points of a profile. A parabola's axis is normal to its chord."""

    def __init__(self, name: str, tendon: Tendon, modulus: float) -> None:
        self.points = np.array(tendon.profile, float)
        degree = 2 if tendon.curve == "parabolic" else 1
        self._starts = self.points[:-1:degree]
        self._chords = np.diff(self.points[::degree], axis=0)
        self._bows = np.zeros_like(self._chords)  # the position at τ is start + τ chord + τ (1 - τ) bow
        if degree == 2:
            middles = self.points[1::2] - self._starts
            tau = ((middles * self._chords).sum(1) / (self._chords**2).sum(1))[:, None]
            self._bows = (middles - tau * self._chords) / (tau * (1 - tau))
        steps = max(_SAMPLES // len(self._chords), _MIN_SAMPLES)
        fine = np.linspace(0, 1, steps + 1)
        slopes = self._chords[:, None] + (1 - 2 * fine[:, None]) * self._bows[:, None]
        speeds = np.linalg.norm(slopes, axis=2)
        self._distances = np.pad((speeds[:, 1:] + speeds[:, :-1]) / (2 * steps), ((0, 0), (1, 0))).cumsum()
        self._parameters = (np.arange(len(speeds))[:, None] + fine).ravel()
        self.knots = np.append(self._distances[:: steps + 1], self._distances[-1])  # where the curves meet
        self._forces = stressed(name, tendon, modulus, slopes / speeds[..., None], speeds / steps)

    def places(self, shift: tuple[float, ...], distances: Floats) -> Floats:
        parameters = np.interp(distances, self._distances, self._parameters)
        curve = np.minimum(parameters.astype(int), len(self._chords) - 1)
        tau = (parameters - curve)[..., None]
        return self._starts[curve] + tau * self._chords[curve] + tau * (1 - tau) * self._bows[curve] + shift

    def forces(self, distances: Floats) -> Floats:
        """(2, …): after friction, and after the anchor set too."""
        return np.array([np.interp(distances, self._distances, force.ravel()) for force in self._forces])


@dataclass(frozen=True)
class ShellTendonPath:
    """One tendon in shells. `name` is that of its table, which the tendons of a band share."""

    name: str
    tendon: Tendon
    curve: Curve
    chords: Chords

    @property
    def spans(self) -> Floats:
        return self.chords.spans

    @property
    def forward(self) -> Mask:
        return np.ones(len(self.spans), bool)

    def initial(self, fractions: Floats) -> Floats:
        """The force after friction, and after the anchor set too: (2, chords, fractions)."""
        inside = fractions.clip(1e-6, 1 - 1e-6)  # the force jumps at a kink
        return self.curve.forces(self.spans[:, :1] + inside * np.diff(self.spans))

    def anchored(self) -> Floats:
        """The mean force of each chord."""
        return self.initial(quadrature.POINTS)[1] @ quadrature.WEIGHTS


def find_paths(context: ModelContext) -> dict[str, ShellTendonPath]:
    surfaces: dict[frozenset[str], Surface] = {}

    def band(name: str, tendon: Tendon) -> dict[str, ShellTendonPath]:
        if (key := frozenset(tendon.shells)) not in surfaces:
            surfaces[key] = Surface(context, tendon.shells)
        curve = Curve(name, tendon, context.modulus(tendon.material))
        paths = {}
        for single, shift in tendon._shifts(name).items():
            place = f"tendons.{name}.profile: " + (f"the tendon '{single}' of the band" if tendon.band else "it")
            chords = surfaces[key].cut(place, curve.knots, partial(curve.places, shift))
            paths[single] = ShellTendonPath(name, tendon, curve, chords)
        return paths

    tables = {name: tendon for name, tendon in context.model.tendons.items() if tendon.shells}
    return {single: path for paths in for_each(tables, band).values() for single, path in paths.items()}
