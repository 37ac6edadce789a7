"""Model B3 (Bažant and Baweja), with its parameters predicted from the composition. Units: days, mm, MPa and kg/m³."""

from typing import Annotated, ClassVar, Literal

from fecreep.core.table import keyword
from fecreep.laws.bazant import BazantConcrete, Parameters
from fecreep.laws.concrete import Mix

_Cement = Literal["I", "II", "III"]
_Curing = Literal["moist", "sealed", "steam"]
_BY_CEMENT = {"I": 1.0, "II": 0.85, "III": 1.1}  # α1
_BY_CURING = {"moist": 1.0, "sealed": 1.2, "steam": 0.75}  # α2


class B3(BazantConcrete):
    """J = q1 + C0(t, s) + Cd(t, s), with q1 = 0.6 / E28."""

    law: Literal["b3"] = "b3"
    cement: Annotated[_Cement, keyword(_Cement)] = "I"
    curing: Annotated[_Curing, keyword(_Curing)] = "moist"

    _usual_fcm: ClassVar[tuple[float, float]] = (17, 70)
    _slope: ClassVar[float] = 0.85
    _calibrated: ClassVar[dict[str, tuple[float, float]]] = {
        "cement_content": (160, 720),
        "water_cement": (0.3, 0.85),
        "aggregate_cement": (2.5, 13.5),
    }

    def _parameters(self, mix: Mix) -> Parameters:
        water = self.water_cement * self.cement_content
        half_time = 0.085 * mix.drying_from**-0.08 * mix.fcm**-0.25 * (self.shape_factor * mix.size) ** 2
        microstrain = _BY_CEMENT[self.cement] * _BY_CURING[self.curing] * (0.019 * water**2.1 * mix.fcm**-0.28 + 270)
        microstrain *= self._stiffening(mix, half_time)
        q2 = 185.4e-6 * self.cement_content**0.5 * mix.fcm**-0.9
        return Parameters(
            q1=0.6 / mix.modulus,
            q2=q2,
            q3=0.29 * self.water_cement**4 * q2,
            q4=20.3e-6 * self.aggregate_cement**-0.7,
            q5=0.757 / mix.fcm * microstrain**-0.6,
            pores=8,
            half_time=half_time,
            final_shrinkage=1e-6 * microstrain,
        )
