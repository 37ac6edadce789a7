"""The forces and losses along tendons."""

from collections.abc import Callable
from functools import partial

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats
from fecreep.outputs.catalogue import FIELDS
from fecreep.outputs.output import STATIONS, Field, Location, Reader
from fecreep.tendons.steel import Tendons


def tendon_fields(tendons: Tendons) -> list[Field]:
    return [
        Field(FIELDS["tendon_force"], partial(_reader, tendons, tendon_forces)),
        Field(FIELDS["tendon_loss"], partial(_reader, tendons, tendon_losses)),
        Field(FIELDS["tendon_elongation"], partial(_elongation_reader, tendons)),
    ]


def _reader(
    tendons: Tendons, values: Callable[[Tendons, str | None, Floats], Floats], location: Location | None
) -> Reader | None:
    if location is None:
        return lambda: values(tendons, None, STATIONS)
    if location.owner not in tendons.paths:
        return None
    return lambda: values(tendons, location.owner, location.fractions)[location.items]


def _elongation_reader(tendons: Tendons, location: Location | None) -> Reader | None:
    if location and location.owner not in tendons.paths:
        return None
    names = [location.owner] if location else tendons.paths
    return lambda: np.array([tendons.stressings[name].elongations + _unknown(tendons, name) for name in names])


def _unknown(tendons: Tendons, name: str) -> float:
    return 0.0 if tendons.active[tendons.rows[name].start] else np.nan


def tendon_losses(tendons: Tendons, name: str | None, fractions: Floats) -> Floats:
    """(spans, fractions, 6): the losses of force by cause, since a tendon was last stressed. Without a name, of all."""
    anchored = tendons.as_anchored(name, fractions)
    later = quadrature.interpolation(fractions) @ tendons.later_losses(name)
    losses = np.concatenate([anchored.losses, anchored.areas[..., None] * later], axis=-1)
    losses[~tendons.active_spans(name)] = np.nan
    return losses


def tendon_forces(tendons: Tendons, name: str | None, fractions: Floats) -> Floats:
    """(spans, fractions)."""
    anchored = tendons.as_anchored(name, fractions)
    later = tendons.later_losses(name).sum(-1) @ quadrature.interpolation(fractions).T
    forces = anchored.jack_forces - anchored.losses[..., 0] - anchored.losses[..., 1] - anchored.areas * later
    forces[~tendons.active_spans(name)] = np.nan
    return forces
