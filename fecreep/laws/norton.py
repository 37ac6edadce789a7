"""Power-law creep of hot metals (Norton 1929; Bailey 1935), with von Mises flow."""

from typing import Annotated, Literal

from fecreep.core.table import Number, Strength, Units, keyword
from fecreep.laws.chains import ConstantModulus
from fecreep.laws.law import Law

_Hardening = Literal["time", "strain"]


class Norton(ConstantModulus):
    """The equivalent creep rate is B · σ^n · t^m, with B in the model's units and the age t."""

    law: Literal["norton"] = "norton"
    B: Number
    n: Number
    m: Number = 0.0
    hardening: Annotated[_Hardening, keyword(_Hardening)] = "time"
    rupture_energy: Strength | None = None

    def _unscaled(self, units: Units) -> Law:
        return Law(self._spring())

    def _nonlinear(self) -> str:
        return "law = 'norton'"

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.tensile_strength is not False:
            raise ValueError("tensile_strength: only a linear law can crack. Remove the key, or use another law.")
        if self.yield_stress:
            raise ValueError("yield_stress: only a linear law can yield. Remove the key, or use another law.")
        if self.B <= 0:
            raise ValueError(f"B: {self.B:g} is not possible. Write a positive value, or use the law 'elastic'.")
        if not 1 <= self.n <= 30:
            raise ValueError(f"n: {self.n:g} is out of range. Write an exponent from 1 to 30.")
        if not -1 < self.m <= 3:
            raise ValueError(
                f"m: {self.m:g} is out of range. Write the exponent of time in the rate, above -1 and up to 3: "
                "a strain that grows as t^0.4 has m = -0.6."
            )
        if self.hardening == "strain" and self.m > 0:
            raise ValueError("hardening: with m above 0, creep by 'strain' would never start. Use 'time'.")
        if not self.creep_factor:
            raise ValueError("creep_factor: with 0 nothing is left of Norton's law. Use the law 'elastic'.")
