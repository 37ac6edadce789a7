"""Laws that do not age and creep without end, as a power or the logarithm of the duration d."""

from abc import abstractmethod
from typing import Literal

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.table import Duration, PositiveNumber, Ratio, Units
from fecreep.laws.chains import ConstantModulus
from fecreep.laws.law import Law


class _Unbounded(ConstantModulus):
    tau: Duration

    @abstractmethod
    def _phi(self, x: Floats) -> Floats:
        """The creep coefficient at x = d / tau."""

    def _unscaled(self, units: Units) -> Law:
        return Law(self._spring(), lambda age, duration: self._phi(duration / self.tau) / self.E * np.ones_like(age))


class _PowerOfTime(_Unbounded):
    n: PositiveNumber

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.n >= 1:
            raise ValueError(
                f"n: with {self.n:g} creep would never slow down. "
                "Write an exponent below 1, or use the law 'burgers' for a steady flow."
            )


class Findley(_PowerOfTime):
    """E · J = 1 + (d / tau)^n."""

    law: Literal["findley"] = "findley"

    def _phi(self, x: Floats) -> Floats:
        return x**self.n


class Power(_PowerOfTime):
    """E · J = (1 + d / tau)^n."""

    law: Literal["power"] = "power"

    def _phi(self, x: Floats) -> Floats:
        return np.expm1(self.n * np.log1p(x))


class Log(_Unbounded):
    """E · J = 1 + phi · log10(1 + d / tau)."""

    law: Literal["log"] = "log"
    phi: Ratio

    def _phi(self, x: Floats) -> Floats:
        return self.phi * np.log1p(x) / np.log(10)
