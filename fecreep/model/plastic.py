"""The strength of a beam section in bending."""

from typing import Annotated

from fecreep.core.choice import one_of
from fecreep.core.table import Measure, Table, Units

_Moment = Annotated[float, Measure("kNm", "positive")]


class PlasticMoment(Table):
    """The largest My and Mz. One that is left out has no bound."""

    y: _Moment | None = None
    z: _Moment | None = None

    def _check(self, units: Units) -> None:
        if not (self.y or self.z):
            raise ValueError("no moment is given. Give y, z or both.")


AnyPlasticMoment = Annotated[
    float | PlasticMoment, one_of(lambda value: PlasticMoment if isinstance(value, dict) else _Moment)
]
