"""Laws made of springs and dashpots, which the engine integrates without a fit.

t is the age now, s the age at loading, and d = t - s.
"""

from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fecreep.core.table import Duration, Measure, Ratio, Strength, Units
from fecreep.laws.law import Law, OfAge
from fecreep.laws.material import Material
from fecreep.laws.values import AgeingModulus, AgeingRatio, RatioRows, knots, of_age


class ConstantModulus(Material):
    """The base of the laws whose modulus does not age."""

    E: Strength

    def _modulus(self, units: Units) -> float:
        return self.E

    def _spring(self) -> OfAge:
        return of_age(1 / self.E)

    def _kelvin_units(self, *phi: float) -> OfAge:
        amplitudes = np.array(phi) / self.E
        return lambda age: np.tile(amplitudes, (*np.shape(age), 1))


class AgeingSpring(Material):
    """The base of the laws whose modulus is a number or a table [[age, value], …]."""

    E: AgeingModulus

    def _modulus(self, units: Units) -> float:
        return float(of_age(self.E)(np.array(28 * units._size("day"))))

    def _chain(self, taus: tuple[float, ...], phi: OfAge, kinks: tuple[float, ...]) -> Law:
        """E(s) · J = 1 + Σ phi(s)[i] · (1 - exp(-d / taus[i]))."""
        modulus = of_age(self.E)
        return Law(
            lambda age: 1 / modulus(age),
            taus=taus,
            amplitudes=lambda age: phi(age) / np.asarray(modulus(age))[..., None],
            kinks=(*knots(self.E), *kinks),
        )


class Elastic(ConstantModulus):
    """E · J = 1."""

    law: Literal["elastic"] = "elastic"

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.creep_factor != 1:
            raise ValueError("creep_factor: an elastic material does not creep. Remove the key, or choose another law.")

    def _unscaled(self, units: Units) -> Law:
        return Law(self._spring(), ages=False)


class StandardSolid(AgeingSpring):
    """E(s) · J = 1 + phi(s) · (1 - exp(-d / tau)). `E` and `phi` are numbers or tables [[age, value], …]."""

    law: Literal["standard-solid"] = "standard-solid"
    phi: AgeingRatio
    tau: Duration

    def _unscaled(self, units: Units) -> Law:
        phi = of_age(self.phi)
        return self._chain((self.tau,), lambda age: np.asarray(phi(age))[..., None], knots(self.phi))


class KelvinChain(ConstantModulus):
    """E · J = 1 + Σ phi[i] · (1 - exp(-d / tau[i]))."""

    law: Literal["kelvin-chain"] = "kelvin-chain"
    phi: Annotated[list[Ratio], Field(min_length=1)]
    tau: Annotated[list[Duration], Field(min_length=1)]

    def _check(self, units: Units) -> None:
        super()._check(units)
        if len(self.phi) != len(self.tau):
            raise ValueError(f"tau: it lists {len(self.tau)} and phi lists {len(self.phi)}. Give one tau for each phi.")

    def _unscaled(self, units: Units) -> Law:
        return Law(self._spring(), taus=tuple(self.tau), amplitudes=self._kelvin_units(*self.phi))


class Burgers(ConstantModulus):
    """E · J = 1 + flow_rate · d + phi · (1 - exp(-d / tau))."""

    law: Literal["burgers"] = "burgers"
    phi: Ratio
    tau: Duration
    flow_rate: Annotated[float, Measure("1/day", "not negative")]

    def _unscaled(self, units: Units) -> Law:
        return Law(
            self._spring(),
            taus=(self.tau,),
            amplitudes=self._kelvin_units(self.phi),
            flow=lambda age: self.flow_rate / self.E * age,
        )


class Dischinger(ConstantModulus):
    """E · J = 1 + phi · (exp(-s / tau) - exp(-t / tau)): one Kelvin unit that stiffens with age."""

    law: Literal["dischinger"] = "dischinger"
    phi: Ratio
    tau: Duration

    def _unscaled(self, units: Units) -> Law:
        return Law(
            self._spring(),
            taus=(self.tau,),
            amplitudes=lambda age: self.phi / self.E * np.exp(-np.asarray(age)[..., None] / self.tau),
        )


class ExtendedMaxwell(ConstantModulus):
    """E · J = 1 + delayed(t) + flow(t) - flow(s), with two tables [[age, value], …] (Giencke)."""

    law: Literal["extended-maxwell"] = "extended-maxwell"
    flow: RatioRows
    delayed: RatioRows

    def _check(self, units: Units) -> None:
        super()._check(units)
        for key, rows in (("flow", self.flow), ("delayed", self.delayed)):
            for (_, before), (age, after) in pairwise(rows):
                if after < before:
                    raise ValueError(f"{key}: it falls at the age {age:g}. Write the total up to each age.")

    def _unscaled(self, units: Units) -> Law:
        flow = of_age(self.flow)
        delayed = of_age(self.delayed)
        return Law(
            # What is delayed before loading comes at once, but it is creep and takes the factor.
            lambda age: (1 + self.creep_factor * delayed(age)) / self.E,
            flow=lambda age: (delayed(age) + flow(age)) / self.E,
            kinks=knots(self.flow, self.delayed),
        )
