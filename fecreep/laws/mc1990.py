"""CEB-FIP Model Code 1990, section 2.1.6. Units: days, mm and MPa."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.table import keyword
from fecreep.laws.ceb import STIFFNESS, AggregateConcrete, ageing, creep_half_time, diffusion, dryness
from fecreep.laws.concrete import Mix, hyperbola

_Cement = Literal["SL", "N", "R", "RS"]
_CEMENTS = {"SL": (-1, 4), "N": (0, 5), "R": (0, 5), "RS": (1, 8)}  # α of 2.1-72, β_sc of 2.1-76


class MC1990(AggregateConcrete):
    """J = 1 / Eci(s) + φ(t, s) / Eci."""

    law: Literal["mc1990"] = "mc1990"
    cement: Annotated[_Cement, keyword(_Cement)]

    _usual_fcm: ClassVar[tuple[float, float]] = (20, 88)

    def _speed(self) -> int:
        return _CEMENTS[self.cement][0]

    def _code_modulus(self, fcm: float) -> float:
        return 21_500 * STIFFNESS[self.aggregate] * (fcm / 10) ** (1 / 3)  # 2.1-16

    def _instant(self, mix: Mix, age: Floats) -> Floats:
        return 1 / (mix.modulus * np.sqrt(self._growth(mix, age)))  # 2.1-57, 2.1-58

    def _creep(self, mix: Mix, age: Floats, duration: Floats) -> Floats:
        by_humidity = 1 + (1 - mix.humidity) / (0.46 * (mix.size / 100) ** (1 / 3))  # 2.1-66
        final = by_humidity * 5.3 / (mix.fcm / 10) ** 0.5 * ageing(self._loading_age(mix, age))  # 2.1-65, 2.1-67
        return final / mix.modulus * hyperbola(duration, creep_half_time(mix), 0.3)  # 2.1-64, 2.1-70

    def _shrinkage(self, mix: Mix, age: Floats) -> Floats:
        notional = 1e-6 * max(160 + _CEMENTS[self.cement][1] * (90 - mix.fcm), 0)  # 2.1-76
        return notional * dryness(mix, 0.99) * diffusion(mix, age)  # 2.1-74, 2.1-77, 2.1-79
