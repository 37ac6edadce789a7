"""Which fibres the nonlinear lots of members and shells have."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.integration.batch import Lot
from fecreep.model.analysis import MEMBER_FORCES, SHELL_FORCES, Probe
from fecreep.preprocess.context import Setting
from fecreep.sections.fibres import Cut, joined


class Bundle(NamedTuple):
    """The fibres of a lot that have the same number of stress components."""

    components: int
    cut: Cut  # those that every section has
    holes: list[tuple[int, Cut]]  # more in some sections, counted within the lot
    steel: Floats  # as in `Layout`
    extent: Floats


Cutter = Callable[[Lot, tuple[int, int, int]], list[Bundle]]


def point_probes(setting: Setting, owner: str) -> Iterator[Probe]:
    """Those that read a point within a section."""
    for probe in setting.model.probes.values():
        if owner in (probe.member, probe.shell) and probe.quantity not in (*MEMBER_FORCES, *SHELL_FORCES, "strain"):
            yield probe


def spread(bundle: Bundle, count: int) -> tuple[Indices, Cut]:
    """The fibres of all `count` sections of a lot, section by section, and the section of each."""
    size = len(bundle.cut.areas)
    cut = joined([bundle.cut.taken(np.tile(np.arange(size), count)), *(hole for _, hole in bundle.holes)])
    rows = np.concatenate([np.arange(count).repeat(size), *(np.full(len(c.areas), row) for row, c in bundle.holes)])
    order = np.argsort(rows, kind="stable")
    return rows[order], cut.taken(order)
