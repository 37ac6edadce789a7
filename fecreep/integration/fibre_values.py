"""Reads the fibres of nonlinear parts and layers."""

from collections.abc import Callable, Iterable

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch, Fibres

FibreValues = Callable[[Fibres], Floats | None]  # one for each fibre, if its material has such a value


def result(quantity: str) -> FibreValues:
    return lambda fibres: fibres.inelastic.results().get(quantity)


def result_names(batches: Iterable[MaterialBatch]) -> list[str]:
    """The results that the inelastic models of some batches have."""
    fibre_batches = (batch for batch in batches if isinstance(batch, FibreBatch))
    return sorted({name for batch in fibre_batches for fibres in batch.fibres for name in fibres.inelastic.results()})


def owner_of(batch: MaterialBatch, row: int) -> str:
    return batch.part_groups[batch.part_group_of[row]].owner


def fibres_of(group: PartGroup, part: int, point: Floats | None = None) -> tuple[Fibres, Indices]:
    """The fibres (sections, some) of a part in all sections of its group: the one nearest to a point, or all."""
    assert isinstance(group.batch, FibreBatch)
    fibres = next(f for f in group.batch.fibres if group in f.fibre_sets and part in f.fibre_sets[group].mesh.parts)
    mesh = fibres.fibre_sets[group].mesh
    chosen = np.flatnonzero(mesh.parts == part)
    if point is not None:
        chosen = chosen[[np.abs(mesh.places[chosen] - point).sum(1).argmin()]]
    return fibres, fibres.starts[group.rows, None] + chosen


def greatest(batch: FibreBatch, values: FibreValues) -> Floats:
    """(rows,): the greatest value among the fibres of each section, or NaN."""
    found = np.full(len(batch.points), np.nan)
    for fibres in batch.fibres:
        if (each := values(fibres)) is not None:
            rows = np.flatnonzero(np.diff(fibres.starts))
            most = np.fmax.reduceat(np.where(fibres.areas < 0, np.nan, each), fibres.starts[rows])
            found[rows] = np.fmax(found[rows], most)
    return np.where(batch.creep.active, found, np.nan)
