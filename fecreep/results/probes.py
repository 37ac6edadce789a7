"""The probes and limits of a model, read from the trial state of a run."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import for_each
from fecreep.integration.checks import Exceedance
from fecreep.model.analysis import Probe
from fecreep.model.model import Model
from fecreep.outputs.output import Location, Reader
from fecreep.results.fields import Fields


class Probes:
    def __init__(self, model: Model, fields: Fields) -> None:
        def prepare(name: str, probe: Probe) -> tuple[Location, Reader]:
            location = fields.locator.locate(probe, f"probes.{name}")
            return location, fields.reader(location)

        self._readers = for_each(model.probes, prepare)
        self.locations = {name: location for name, (location, _) in self._readers.items()}
        columns = list(model.probes)
        self._bounds = [
            (name, columns.index(limit.probe), sign, float(bound))
            for name, limit in model.limits.items()
            for sign, bound in ((1, limit.above), (-1, limit.below))
            if bound is not None
        ]

    def values(self) -> Floats:
        return np.array([location.combine(np.asarray(read())) for location, read in self._readers.values()], float)

    def exceedance(self, values: Floats) -> Exceedance:
        """Of the nearest limit."""
        each = [
            Exceedance(float(sign * (values[column] - bound) / (abs(bound) or 1)), name)
            for name, column, sign, bound in self._bounds
        ]
        return max((one for one in each if not np.isnan(one.share)), default=Exceedance())
