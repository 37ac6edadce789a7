"""What the fibres of nonlinear parts and layers hold: stress at a point, its extremes, and the results of rules."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError
from fecreep.integration.batch import PartGroup
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.model.layers import Layer
from fecreep.results.recovery import Recovery
from fecreep.structure.structure import Structure

Reading = Callable[[], float]
Values = Callable[[Fibres], Floats | None]


def result(quantity: str) -> Values:
    return lambda fibres: fibres.inelastic.results().get(quantity)


def pick(part_group: PartGroup, part: int, place: Floats | None = None) -> tuple[Fibres, Indices]:
    """The fibres (sections, some) of a part in all sections of its lot: the one at a `place`, or all."""
    assert isinstance(part_group.batch, FibreBatch)
    fibres = next(
        f for f in part_group.batch.fibres if part_group in f.fibre_sets and part in f.fibre_sets[part_group].cut.parts
    )
    cut = fibres.fibre_sets[part_group].cut
    own = np.flatnonzero(cut.parts == part)
    if place is not None:
        own = own[[np.abs(cut.places[own] - place).sum(1).argmin()]]
    return fibres, fibres.starts[part_group.rows, None] + own


def greatest(batch: FibreBatch, values: Values) -> Floats:
    """(rows,): the greatest value among the fibres of each section, or NaN."""
    found = np.full(len(batch.points), np.nan)
    for fibres in batch.fibres:
        if (own := values(fibres)) is not None:
            rows = np.flatnonzero(np.diff(fibres.starts))
            most = np.fmax.reduceat(np.where(fibres.areas < 0, np.nan, own), fibres.starts[rows])
            found[rows] = np.fmax(found[rows], most)
    return np.where(batch.creep.active, found, np.nan)


def along(values: Floats, fractions: Floats) -> Floats:
    """(elements, fractions) from the values at the sections of line elements."""
    return values.reshape(-1, 3) @ quadrature.interpolation(fractions).T


def require(part_group: PartGroup, quantity: str, place: str) -> None:
    fibres = part_group.batch.fibres if isinstance(part_group.batch, FibreBatch) else []
    if not any(quantity in some.inelastic.results() for some in fibres):
        cause = f"the material '{part_group.material}' has no '{quantity}'"
        raise ModelError(f"{place}.quantity: {cause}. Probe a part whose material has it, or another quantity.")


def member_reading(
    part_group: PartGroup, part: int, point: Floats | None, element: int, fractions: Floats, quantity: str
) -> Reading:
    """At a point of a part, or else the greatest in it."""
    fibres, chosen = pick(part_group, part, point)
    chosen = chosen[3 * element - part_group.points.start :][:3]

    def read() -> float:
        if not part_group.is_active:
            return np.nan
        if quantity == "stress":
            return fibres.inelastic.admissible(along(fibres.stress[chosen], fractions))[0, 0]
        return max(along(fibres.inelastic.results()[quantity][chosen].max(1), fractions)[0, 0], 0.0)

    return read


def layer_stress(structure: Structure, recovery: Recovery, layer: int, z: float) -> Floats:
    """(nodes, 3) at a face or a probed height of any layer. For reinforcement, xx holds the stress along the bars."""
    part_groups = recovery.part_groups(layer)
    piece = structure.context.shell_section(recovery.shell).layers[layer]
    if not isinstance(part_groups[0].batch, FibreBatch) or not recovery.is_active(layer):
        return np.array([1, z]) @ recovery.layer(layer, "stress")
    picked = [pick(part_group, layer, np.array([0, z])) for part_group in part_groups]
    stresses = [fibres.stress[chosen[:, 0]] for fibres, chosen in picked]
    admissible = picked[0][0].inelastic.admissible
    if isinstance(piece, Layer):
        return admissible(recovery.tensors(stresses))
    return admissible(recovery.scalars([stress[:, 0] for stress in stresses])[:, None]) * [1, 0, 0]


def layer_values(recovery: Recovery, layer: int, values: Values, z: float | None = None) -> Floats:
    """(nodes,) of a value that is not negative: at a probed height of a layer, or else the greatest through it."""
    found = []
    for part_group in recovery.part_groups(layer):
        if not isinstance(part_group.batch, FibreBatch) or not part_group.is_active:
            return np.full(len(recovery.nodes), np.nan)
        fibres, chosen = pick(part_group, layer, None if z is None else np.array([0, z]))
        own = values(fibres)
        found.append(np.full(len(chosen), np.nan) if own is None else own[chosen].max(1))
    return np.maximum(recovery.scalars(found), 0)


def _names(parts: list[FibreBatch]) -> list[str]:
    return sorted({name for batch in parts for fibres in batch.fibres for name in fibres.inelastic.results()})


def member_fields(structure: Structure, planes: Floats, stations: Floats) -> dict[str, Floats]:
    """For the rows of all parts, whose `planes` of stress are given. There are none unless some part has fibres."""
    beams = structure.beams
    if not beams or beams.parts.linear:
        return {}
    fields = {f"part_{name}": np.full(planes.shape[:2], np.nan) for name in _names(beams.parts.fibre_batches)}
    extremes = np.full((*planes.shape[:2], 2), np.nan)
    first = 0
    for batch in beams.parts.batches:
        rows = slice(first, first := first + len(batch.points) // 3)
        for part_group in (part_group for part_group in batch.part_groups if part_group.is_active):
            own = slice(rows.start + part_group.rows.start // 3, rows.start + part_group.rows.stop // 3)
            if (stresses := _stresses(structure, part_group, planes[own], stations)).size:
                extremes[own] = np.stack([stresses.min(-1), stresses.max(-1)], axis=-1)
        for name in _names([batch]) if isinstance(batch, FibreBatch) else ():
            assert isinstance(batch, FibreBatch)
            fields[f"part_{name}"][rows] = np.maximum(along(greatest(batch, result(name)), stations), 0)
    return _single(fields | {"part_stress_range": extremes})


def _single(fields: dict[str, Floats]) -> dict[str, Any]:
    return {name: values.astype(np.float32) for name, values in fields.items()}


def _stresses(structure: Structure, part_group: PartGroup, planes: Floats, stations: Floats) -> Floats:
    """(elements, stations, points) at all the points of a lot where an extreme may lie."""
    if isinstance(part_group.batch, FibreBatch):
        stress = np.hstack(
            [fibres.stress[chosen, 0] for fibres, chosen in (pick(part_group, part) for part in part_group.parts)]
        )
        spread = quadrature.interpolation(stations) @ stress.reshape(len(planes), 3, -1)
        return part_group.batch.fibres[0].inelastic.admissible(spread[..., None])[..., 0]
    corners = np.concatenate(
        [structure.context.beam_section(part_group.owner).corners(part) for part in part_group.parts]
    )
    return planes[..., :1] + planes[..., 1:] @ corners.T


def shell_fields(structure: Structure, layers: list[tuple[Recovery, int]]) -> dict[str, Floats]:
    """For the rows of all layers. There are none unless some layer has fibres."""
    if not (fibre_batches := [batch for block in structure.shells for batch in block.parts.fibre_batches]):
        return {}
    faces = [
        np.stack([layer_stress(structure, r, k, z) for z in structure.context.shell_section(r.shell).bounds[k]], axis=1)
        for r, k in layers
    ]
    fields = {f"layer_{name}": [layer_values(r, k, result(name)) for r, k in layers] for name in _names(fibre_batches)}
    return _single({name: np.concatenate(rows) for name, rows in (fields | {"layer_face_stress": faces}).items()})
