"""What `fecreep form` is to find."""

from typing import Annotated, Literal

from fecreep.core.table import Size, Table, Time, keyword

_Stress = Literal["compression", "tension"]
_Sheet = Literal["elastic", "taut"]


class Form(Table):
    """Makes the model's shells a start surface, and chooses one of the funicular surfaces of its loads."""

    rise: Size
    stress: Annotated[_Stress, keyword(_Stress)] = "compression"
    sheet: Annotated[_Sheet, keyword(_Sheet)] = "elastic"
    time: Time | None = None
