"""The age of concrete adjusted for its temperature."""

from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from fecreep.core.arrays import Floats
from fecreep.core.table import RISING, Age, Number
from fecreep.core.units import read_value
from fecreep.laws.law import OfAge
from fecreep.laws.values import Rows, as_rows, constant_or, of_age

_SCALES = {"": (0, 1), "C": (0, 1), "F": (32, 5 / 9), "K": (273.15, 1)}  # the reading at 0 °C, and one degree in K


def _in_celsius(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    number, unit = read_value(value)
    if (scale := _SCALES.get(unit.lstrip("° ").upper())) is None:
        raise ValueError(f"'{value}' is not a temperature. Write it in °C, °F or K.")
    return (number - scale[0]) * scale[1]


def _possible(celsius: float) -> float:
    if not -40 <= celsius <= 100:
        raise ValueError(f'{celsius:g} °C is outside -40 to 100 °C. Write it in °C, or with its unit such as "293 K".')
    return celsius


Celsius = Annotated[Number, BeforeValidator(_in_celsius), AfterValidator(_possible)]
_CelsiusRows = Annotated[list[tuple[Age, Celsius]], Field(min_length=1), RISING]
Temperature = Annotated[float | Rows, constant_or(_CelsiusRows, Celsius)]


def maturity(temperature: float | Rows, day: float) -> OfAge:
    """t_T = ∫ exp(13.65 - 4000 / (273 + T)) dt in days (EN 1992-1-1:2004, B.10; MC2010, 5.1-85).

    `day` is the length of a day in the unit of the table's ages.
    """
    rows = [(age / day, celsius) for age, celsius in as_rows(temperature)]
    celsius = of_age(rows)
    points, weights = np.polynomial.legendre.leggauss(6)

    def gained(start: Floats, end: Floats) -> Floats:
        half = np.asarray(end - start) / 2
        ages = np.asarray(start)[..., None] + half[..., None] * (1 + points)
        return half * (np.exp(13.65 - 4000 / (273 + celsius(ages))) @ weights)

    starts = np.unique([0.0, *(age for age, _ in rows)])
    reached = np.append(0, np.cumsum(gained(starts[:-1], starts[1:])))

    def adjusted(age: Floats) -> Floats:
        row = np.searchsorted(starts, age, side="right") - 1
        return reached[row] + gained(starts[row], age)

    return adjusted
