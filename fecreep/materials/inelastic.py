"""What makes a material nonlinear: a rule that adds an inelastic strain in series with its linear law.

    σ = trial - E″ · elasticity · Δε_inelastic

The trial stress is what the linear law alone gives at the end of the step, with its creep, shrinkage and temperature.
A rule sees true stresses: (σ,) along a line, or (σxx, σyy, σxy) in plane stress, with the engineering shear strain.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.state import State
from fecreep.core.step import Step
from fecreep.materials.chain import Chain


@dataclass(frozen=True)
class FibreLayout:
    """Where the fibres of a rule lie. Those of one section follow each other."""

    elasticity: Floats  # (components, components): the stress of a unit strain under a unit modulus
    shell: bool
    casts: Floats  # (fibres,)
    sections: Indices  # (fibres,): the section, an integration point of an element, that each is in
    places: Floats  # (fibres, 2): y and z. In a shell, the angle of a fibre along bars (else 0) and z
    areas: Floats  # (fibres,): negative where a bar or a duct takes the room, and 0 where stress is only read
    part_groups: Indices  # (fibres,): which entry of `steel` and `extents` is theirs
    steel: list[Floats]  # (bars, 4): all bars of the whole section, each with its place as above, area and modulus
    extents: Floats  # (lots, 2, 2): the least and the greatest (y, z) of the whole section
    levers: Floats  # (fibres, terms): of the section's strains, as in `FibreMesh`
    chain: Chain  # of the linear law


class InelasticModel(ABC):
    """The inelastic state of many fibres of one material, as plain arrays and numbers in attributes.

    A step is `begin`, any number of calls of `update`, and `commit`. Only `commit` changes the past.
    """

    # Fibres across a beam that bends in one plane, across each direction of one in space, and through a shell.
    counts: ClassVar[tuple[int, int, int]] = 24, 12, 8
    divisions: ClassVar[int] = 16  # of a beam, by default
    creeps: ClassVar[bool] = False  # at a rate that no law foretells, so a step may have to be very short
    inexact_tangent: ClassVar[bool] = False  # so a step is best begun from where the last ones were heading
    flows_in_shear: ClassVar[bool] = False  # and so it matters that fibres feel no transverse shear or torsion
    failure: str = ""  # the name of the limit that `utilisation` measures

    def __init__(self, layout: FibreLayout) -> None:
        self.layout = layout
        self.active: Mask = np.zeros(len(layout.areas), bool)
        self.active_ids: Indices = np.zeros(0, np.int64)

    def activate(self, active: Mask, time: float) -> None:
        self.reset(active != self.active, time)
        self.active = active
        self.active_ids = np.flatnonzero(active)

    @abstractmethod
    def reset(self, fibres: Mask, time: float) -> None:
        """Clear the past of fibres that come or go."""

    @abstractmethod
    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        """Start a step, which may have no length, from the stresses (fibres, components), with E″ (fibres,).

        The age of a fibre is the time less its `layout.casts`.
        """

    @abstractmethod
    def update(self, stress: Floats, tangent: Floats) -> None:
        """Turn the trial stresses of the live fibres into true ones, in place, and fill in their `tangent`.

        That is ∂σ/∂Δε (fibres, components, components). It is symmetric, and leaves no section without stiffness.
        Raises NoConvergence where there is no answer.
        """

    def softening(self) -> tuple[Indices, Floats] | None:
        """Where the fibres of a section act together: one fibre of each such section, and what its tangent loses."""
        return None

    def unloading(self, stress: Floats, tangent: Floats, moduli: Floats) -> Floats:
        """∂σ/∂ε for a small vibration about the committed `stress`, whose `update` has just given the `tangent`."""
        return moduli[:, None, None] * self.layout.elasticity

    def error(self) -> Floats | None:
        """(fibres,): the error of stress that the step on trial may cause, with all that adds up over the steps."""
        return None

    def utilisation(self) -> Floats | None:
        """(fibres,) on trial, and continuous in time. The analysis ends where the first reaches 1."""
        return None

    def admissible(self, stress: Floats) -> Floats:
        """Stresses (…, components) that were extrapolated from the fibres, cut back to what the material can have."""
        return stress

    def results(self) -> dict[str, Floats]:
        """Named scalars (fibres,) on trial. Each becomes a field, and a probe if `Probe` lists its name."""
        return {}

    @abstractmethod
    def commit(self) -> None:
        """Accept the last `update`."""

    @abstractmethod
    def state(self) -> State:
        """The committed history variables, for a checkpoint."""

    @abstractmethod
    def restore(self, state: State) -> None:
        """Take up a `state`, after the same stages."""
