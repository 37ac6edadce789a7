"""The kinds of load."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from fecreep.core.choice import by_key
from fecreep.core.table import Duration, Length, Measure, Number, Table, Time, Units, keyword
from fecreep.model.geometry import FREEDOMS, Names, Selection, _one_of_two

_Force = Annotated[float, Measure("kN")]
_Moment = Annotated[float, Measure("kNm")]
_PerLength = Annotated[float, Measure("kN/m")]
_PerArea = Annotated[float, Measure("kPa")]
_Angle = Annotated[float, Measure("rad")]
_Gradient = Annotated[float, Measure("K/m")]
_Face = Literal["bottom", "top"]


class Load(Table):
    """What all loads share: a factor that varies in time."""

    history: Annotated[list[tuple[Time, Number]], Field(min_length=1)] | None = None
    period: Duration | None = None

    def _check(self, units: Units) -> None:
        times = [time for time, _ in self.history or []]
        if any(later < earlier for earlier, later in pairwise(times)):
            raise ValueError("history: the times fall. Put the rows in order of time.")
        if any(first == third for first, third in zip(times, times[2:], strict=False)):
            raise ValueError("history: a time stands three times. Give it twice for a jump: before and after.")
        if self.period and not times:
            raise ValueError("period: there is no history to repeat. Give 'history', or remove 'period'.")
        if self.period and times[-1] - times[0] > self.period * (1 + 1e-12):
            raise ValueError("period: the history is longer than the period. Give the history of one period only.")
        sizes = [key for key in type(self).model_fields if key not in ("history", "period", "type", "at", "on")]
        if sizes and not self.model_fields_set.intersection(sizes):
            raise ValueError(f"the load has no size. Give any of {', '.join(sizes)}.")


class Force(Load):
    """Forces and moments on each selected node, in global axes."""

    type: Literal["force"] = "force"
    at: Selection
    fx: _Force = 0
    fy: _Force = 0
    fz: _Force = 0
    mx: _Moment = 0
    my: _Moment = 0
    mz: _Moment = 0


class LineLoad(Load):
    """A global force per length, on members or on the shell edges between the selected nodes."""

    type: Literal["line"] = "line"
    on: Names | None = None
    at: Selection | None = None
    qx: _PerLength = 0
    qy: _PerLength = 0
    qz: _PerLength = 0

    def _check(self, units: Units) -> None:
        super()._check(units)
        _one_of_two(self, "on", "at")


class SurfaceLoad(Load):
    """A global force per area of shells."""

    type: Literal["surface"] = "surface"
    on: Names
    qx: _PerArea = 0
    qy: _PerArea = 0
    qz: _PerArea = 0


class Pressure(Load):
    """A force per area along the normal of shells: uniform, that of a fluid up to a level, or their sum."""

    type: Literal["pressure"] = "pressure"
    on: Names
    p: _PerArea = 0
    unit_weight: Annotated[float, Measure("kN/m3", "positive")] | None = None
    level: Length | None = None
    face: Annotated[_Face, keyword(_Face)] = "bottom"

    def _check(self, units: Units) -> None:
        fluid = self.unit_weight is not None, self.level is not None
        if not all(fluid) and (any(fluid) or self.face != "bottom"):
            raise ValueError("a fluid needs its weight and the z of its free surface. Give 'unit_weight' and 'level'.")
        if not any(fluid) and "p" not in self.model_fields_set:
            raise ValueError("the load has no size. Give 'p', or the 'unit_weight' and 'level' of a fluid.")
        super()._check(units)


class SelfWeight(Load):
    """The weight of whatever stands, or of the named members and shells."""

    type: Literal["self-weight"] = "self-weight"
    on: Names | None = None


class Displacement(Load):
    """A movement of fixed freedoms."""

    type: Literal["displacement"] = "displacement"
    at: Selection
    ux: Length = 0
    uy: Length = 0
    uz: Length = 0
    rx: _Angle = 0
    ry: _Angle = 0
    rz: _Angle = 0

    def _moved(self) -> list[str]:
        return [freedom for freedom in FREEDOMS if getattr(self, freedom)]


class Temperature(Load):
    """A change of temperature at the axis or surface, and its slopes along the local y and z."""

    type: Literal["temperature"] = "temperature"
    on: Names
    change: Annotated[float, Measure("K")] = 0
    gradient_y: _Gradient = 0
    gradient_z: _Gradient = 0


AnyLoad = Annotated[Load, by_key("type", Force, LineLoad, SurfaceLoad, Pressure, SelfWeight, Displacement, Temperature)]
