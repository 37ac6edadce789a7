"""What the fibres of nonlinear parts and layers hold: stress at a point, its extremes, and the results of rules."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError
from fecreep.integration.batch import Lot
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.model.layers import Layer
from fecreep.results.recovery import Recovery
from fecreep.structure.structure import Structure

Reading = Callable[[], float]
Values = Callable[[Fibres], Floats | None]


def result(quantity: str) -> Values:
    return lambda fibres: fibres.rule.results().get(quantity)


def pick(lot: Lot, part: int, place: Floats | None = None) -> tuple[Fibres, Indices]:
    """The fibres (sections, some) of a part in all sections of its lot: the one at a `place`, or all."""
    assert isinstance(lot.batch, FibreBatch)
    fibres = next(f for f in lot.batch.fibres if lot in f.bundles and part in f.bundles[lot].cut.parts)
    cut = fibres.bundles[lot].cut
    own = np.flatnonzero(cut.parts == part)
    if place is not None:
        own = own[[np.abs(cut.places[own] - place).sum(1).argmin()]]
    return fibres, fibres.starts[lot.rows, None] + own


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


def require(lot: Lot, quantity: str, place: str) -> None:
    fibres = lot.batch.fibres if isinstance(lot.batch, FibreBatch) else []
    if not any(quantity in some.rule.results() for some in fibres):
        cause = f"the material '{lot.material}' has no '{quantity}'"
        raise ModelError(f"{place}.quantity: {cause}. Probe a part whose material has it, or another quantity.")


def member_reading(
    lot: Lot, part: int, point: Floats | None, element: int, fractions: Floats, quantity: str
) -> Reading:
    """At a point of a part, or else the greatest in it."""
    fibres, chosen = pick(lot, part, point)
    chosen = chosen[3 * element - lot.points.start :][:3]

    def read() -> float:
        if not lot.stands:
            return np.nan
        if quantity == "stress":
            return fibres.rule.admissible(along(fibres.stress[chosen], fractions))[0, 0]
        return max(along(fibres.rule.results()[quantity][chosen].max(1), fractions)[0, 0], 0.0)

    return read


def layer_stress(structure: Structure, recovery: Recovery, layer: int, z: float) -> Floats:
    """(nodes, 3) at a face or a probed height of any layer. For reinforcement, xx holds the stress along the bars."""
    lots, piece = recovery.lots(layer), structure.setting.shell_section(recovery.shell).layers[layer]
    if not isinstance(lots[0].batch, FibreBatch) or not recovery.stands(layer):
        return np.array([1, z]) @ recovery.layer(layer, "stress")
    picked = [pick(lot, layer, np.array([0, z])) for lot in lots]
    stresses, admissible = [fibres.stress[chosen[:, 0]] for fibres, chosen in picked], picked[0][0].rule.admissible
    if isinstance(piece, Layer):
        return admissible(recovery.tensors(stresses))
    return admissible(recovery.scalars([stress[:, 0] for stress in stresses])[:, None]) * [1, 0, 0]


def layer_values(recovery: Recovery, layer: int, values: Values, z: float | None = None) -> Floats:
    """(nodes,) of a value that is not negative: at a probed height of a layer, or else the greatest through it."""
    found = []
    for lot in recovery.lots(layer):
        if not isinstance(lot.batch, FibreBatch) or not lot.stands:
            return np.full(len(recovery.nodes), np.nan)
        fibres, chosen = pick(lot, layer, None if z is None else np.array([0, z]))
        own = values(fibres)
        found.append(np.full(len(chosen), np.nan) if own is None else own[chosen].max(1))
    return np.maximum(recovery.scalars(found), 0)


def _names(parts: list[FibreBatch]) -> list[str]:
    return sorted({name for batch in parts for fibres in batch.fibres for name in fibres.rule.results()})


def member_fields(structure: Structure, planes: Floats, stations: Floats) -> dict[str, Floats]:
    """For the rows of all parts, whose `planes` of stress are given. There are none unless some part has fibres."""
    beams = structure.beams
    if not beams or beams.parts.linear:
        return {}
    fields = {f"part_{name}": np.full(planes.shape[:2], np.nan) for name in _names(beams.parts.fibred)}
    extremes, first = np.full((*planes.shape[:2], 2), np.nan), 0
    for batch in beams.parts.batches:
        rows = slice(first, first := first + len(batch.points) // 3)
        for lot in (lot for lot in batch.lots if lot.stands):
            own = slice(rows.start + lot.rows.start // 3, rows.start + lot.rows.stop // 3)
            if (stresses := _stresses(structure, lot, planes[own], stations)).size:
                extremes[own] = np.stack([stresses.min(-1), stresses.max(-1)], axis=-1)
        for name in _names([batch]) if isinstance(batch, FibreBatch) else ():
            assert isinstance(batch, FibreBatch)
            fields[f"part_{name}"][rows] = np.maximum(along(greatest(batch, result(name)), stations), 0)
    return _single(fields | {"part_stress_range": extremes})


def _single(fields: dict[str, Floats]) -> dict[str, Any]:
    return {name: values.astype(np.float32) for name, values in fields.items()}


def _stresses(structure: Structure, lot: Lot, planes: Floats, stations: Floats) -> Floats:
    """(elements, stations, points) at all the points of a lot where an extreme may lie."""
    if isinstance(lot.batch, FibreBatch):
        stress = np.hstack([fibres.stress[chosen, 0] for fibres, chosen in (pick(lot, part) for part in lot.parts)])
        spread = quadrature.interpolation(stations) @ stress.reshape(len(planes), 3, -1)
        return lot.batch.fibres[0].rule.admissible(spread[..., None])[..., 0]
    corners = np.concatenate([structure.setting.beam_section(lot.owner).corners(part) for part in lot.parts])
    return planes[..., :1] + planes[..., 1:] @ corners.T


def shell_fields(structure: Structure, layers: list[tuple[Recovery, int]]) -> dict[str, Floats]:
    """For the rows of all layers. There are none unless some layer has fibres."""
    if not (fibred := [batch for block in structure.shells for batch in block.parts.fibred]):
        return {}
    faces = [
        np.stack([layer_stress(structure, r, k, z) for z in structure.setting.shell_section(r.shell).bounds[k]], axis=1)
        for r, k in layers
    ]
    fields = {f"layer_{name}": [layer_values(r, k, result(name)) for r, k in layers] for name in _names(fibred)}
    return _single({name: np.concatenate(rows) for name, rows in (fields | {"layer_face_stress": faces}).items()})
