"""What the monitors of stress and of failure need to know of the elements around some sections."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_values import FibreValues
from fecreep.integration.integrator import SectionIntegrator


class Exceedance(NamedTuple):
    """How far a limit has been passed, as a share of its bound."""

    share: float = -1.0
    limit: str = ""
    where: str = ""  # of the failure of a material


class SectionChecks(ABC):
    integrators: list[SectionIntegrator]

    @abstractmethod
    def stress_extremes(self, batch: MaterialBatch) -> Floats:
        """(2, rows): the greatest tension and compression in the sections of a linear batch."""

    @abstractmethod
    def describe(self, batch: MaterialBatch, row: int) -> str:
        """Where a row of `stress_extremes`, or a section of a batch of fibres, lies."""

    @abstractmethod
    def exceedances(self, utilisation: FibreValues) -> Iterator[Exceedance]:
        """The greatest utilisation of each material that can fail, read at the same places as the fields."""

    @abstractmethod
    def warnings(self) -> Iterator[tuple[str, str]]:
        """Places in the model where the elements overrate a nonlinear material, each with its message."""

    @cached_property
    def failing(self) -> list[FibreBatch]:
        """The batches whose material can fail."""
        batches = [batch for integrator in self.integrators for batch in integrator.fibre_batches]
        return [batch for batch in batches if any(f.inelastic.utilisation() is not None for f in batch.fibres)]


def rows_by_section(
    batch: MaterialBatch, section_of: Callable[[str], str], chunk: int
) -> Iterator[tuple[PartGroup, Indices]]:
    """Chunks of rows that have the same parts of the same section, each with one of their part groups."""
    alike: dict[tuple[str, tuple[int, ...]], list[PartGroup]] = {}
    for group in batch.part_groups:
        alike.setdefault((section_of(group.owner), group.parts), []).append(group)
    for groups in alike.values():
        rows = np.r_[tuple(group.rows for group in groups)]
        for first in range(0, len(rows), chunk):
            yield groups[0], rows[first : first + chunk]
