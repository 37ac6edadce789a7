"""Relaxation of prestressing steel: the stress lost at constant length, and the time that a loss takes."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from fecreep.core.arrays import Floats
from fecreep.core.choice import by_key
from fecreep.core.table import Count, Duration, PositiveNumber, Strength, Table, Units
from fecreep.laws.values import PerCent, Range

# EN 1992-1-1:2004, eqs. 3.28 to 3.30 and 3.3.2(6), by class: the factor, the exponent of μ, and ρ1000 in per cent
_CLASSES = {1: (5.39, 6.7, 8.0), 2: (0.66, 9.1, 2.5), 3: (1.98, 8.0, 4.0)}
_FPK = Range("MPa", allowed=(200, 5000), usual=(900, 2500), typical=1860)
_LONGEST = 200.0  # the logarithm of a duration that is as good as for ever, and still finite


def _fraction(loss: Floats, whole: Floats) -> Floats:
    """loss / whole where both are positive, and 0 elsewhere."""
    return np.where(whole > 0, np.maximum(loss, 0) / np.maximum(whole, 1e-100), 0.0)


class EC2Relaxation(Table):
    """loss / σ = k · ρ1000 · exp(b μ) · (t / 1000 h)^(0.75 (1 - μ)) · 1e-5, with μ = σ / fpk."""

    code: Literal["ec2"] = "ec2"
    class_: Count = Field(alias="class")
    rho1000: PerCent | None = None
    fpk: Strength

    def _check(self, units: Units) -> None:
        if self.class_ not in _CLASSES:
            raise ValueError(
                f"class: there is no class {self.class_}. Write 1 (ordinary wire or strand), 2 (low relaxation) "
                "or 3 (bars)."
            )
        if self.rho1000 is not None and not 0.2 <= self.rho1000 <= 20:
            raise ValueError(f"rho1000: {self.rho1000:g} is outside 0.2 to 20. Write it in per cent, such as 2.5.")
        _FPK.check("fpk", self.fpk, units)

    def _warnings(self, units: Units) -> list[str]:
        return _FPK.warnings("fpk", self.fpk, units)

    def _power_law(self, initial_stress: Floats) -> tuple[Floats, Floats]:
        """The loss after 1000 hours, and the exponent of time."""
        factor, growth, rho1000 = _CLASSES[self.class_]
        stress = np.maximum(initial_stress, 0)
        mu = np.minimum(stress / self.fpk, 0.99)  # at 1 the loss would no longer depend on time
        return factor * (self.rho1000 or rho1000) * 1e-5 * stress * np.exp(growth * mu), 0.75 * (1 - mu)

    def _loss(self, initial_stress: Floats, duration: Floats, units: Units) -> Floats:
        loss, exponent = self._power_law(initial_stress)
        return loss * (np.maximum(duration, 0) / (1000 * units._size("h"))) ** exponent

    def _duration(self, initial_stress: Floats, loss: Floats, units: Units) -> Floats:
        reference, exponent = self._power_law(initial_stress)
        ratio = np.minimum(_fraction(loss, reference), np.exp(_LONGEST * exponent))
        return 1000 * units._size("h") * ratio ** (1 / exponent)

    def _further_loss(self, initial_stress: Floats, loss: Floats, duration: float, units: Units) -> Floats:
        reference, exponent = self._power_law(initial_stress)
        ratio = np.maximum(loss / np.maximum(reference, 1e-100), 1e-300)  # (equivalent time / 1000 h) ^ exponent
        start = np.exp(np.minimum(np.maximum(np.log(ratio) / exponent, -_LONGEST), _LONGEST))
        end = start + duration / (1000 * units._size("h"))
        return reference * np.maximum(np.exp(exponent * np.log(end)) - ratio, 0)


class LogRelaxation(Table):
    """loss / σ = rate · log10(1 + t / tau), after Campus (1956)."""

    code: Literal["log"] = "log"
    rate: PositiveNumber
    tau: Duration

    def _check(self, units: Units) -> None:
        if self.rate > 0.1:
            raise ValueError(
                f"rate: {self.rate:g} is above 0.1 of the stress lost in each decade of time. "
                'Write a fraction, such as 0.01, or "1 %".'
            )

    def _loss(self, initial_stress: Floats, duration: Floats, units: Units) -> Floats:
        return np.maximum(initial_stress, 0) * self.rate * np.log1p(np.maximum(duration, 0) / self.tau) / np.log(10)

    def _duration(self, initial_stress: Floats, loss: Floats, units: Units) -> Floats:
        decades = _fraction(loss, self.rate * initial_stress)
        return self.tau * np.expm1(np.minimum(np.log(10) * decades, _LONGEST))

    def _further_loss(self, initial_stress: Floats, loss: Floats, duration: float, units: Units) -> Floats:
        start = self._duration(initial_stress, loss, units)
        return np.maximum(initial_stress, 0) * self.rate * np.log1p(duration / (self.tau + start)) / np.log(10)


AnyRelaxation = Annotated[EC2Relaxation | LogRelaxation, by_key("code", EC2Relaxation, LogRelaxation)]


def further_loss(
    law: EC2Relaxation | LogRelaxation, stress: Floats, relaxed: Floats, duration: float, units: Units
) -> Floats:
    """Of steel that has `relaxed` so far, by the equivalent time of EN 1992-1-1:2004, annex D."""
    return law._further_loss(stress + relaxed, relaxed, duration, units) if duration else np.zeros_like(stress)
