"""Measured creep curves, smoothed into a Kelvin chain."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from fecreep.core.arrays import Floats
from fecreep.core.table import Age, Duration, Measure, Number, Table, Units
from fecreep.laws.chains import AgeingSpring
from fecreep.laws.law import Law
from fecreep.laws.values import of_age

_PER_DECADE = 3  # retardation times
_REACH = 3  # they run from the shortest duration over this to the longest times this
_SMOOTHING = 0.02  # the weight of a difference between neighbouring amplitudes, against a miss of one point
_POOR = 0.03  # the root mean square miss that is reported, over the curve's largest creep
_Compliance = Annotated[float, Measure("1/MPa", "positive")]


class Curve(Table):
    """One test: the age at loading, and rows [duration, phi] or [duration, compliance]."""

    age: Duration
    phi: list[tuple[Age, Number]] | None = None
    compliance: list[tuple[Age, _Compliance]] | None = None

    def _check(self, units: Units) -> None:
        if (self.phi is None) == (self.compliance is None):
            raise ValueError("phi: a curve needs its points, and only once. Give either phi or compliance.")
        if len({duration for duration, _ in self.phi or self.compliance or [] if duration > 0}) < 2:
            key = "compliance" if self.phi is None else "phi"
            raise ValueError(f"{key}: a curve needs two or more durations above 0. Add rows [duration, {key}].")


class _Points(NamedTuple):
    durations: Floats
    phi: Floats

    def responses(self, taus: Floats) -> Floats:
        return -np.expm1(-self.durations[:, None] / taus)

    def amplitudes(self, taus: Floats) -> Floats:
        """The nearest chain that has no unit much slower than the test was long."""
        from scipy.optimize import nnls

        count = int(np.count_nonzero(taus <= _REACH * self.durations.max() * (1 + 1e-9)))
        smooth = _SMOOTHING * np.diff(np.eye(count), axis=0)
        matrix = np.vstack([self.responses(taus[:count]), smooth])
        found = nnls(matrix, np.append(self.phi, np.zeros(count - 1)), maxiter=100 * count)[0]
        return np.append(found, np.zeros(len(taus) - count))


class Curves(AgeingSpring):
    """E(s) · J = 1 + φ(s, d), through the measured curves. Between their ages, φ is linear in log s."""

    law: Literal["curves"] = "curves"
    curves: Annotated[list[Curve], Field(min_length=1)]

    def _points(self, curve: Curve) -> _Points:
        durations, values = np.array(curve.phi or curve.compliance).T
        return _Points(durations, values if curve.phi else values * of_age(self.E)(np.array(curve.age)) - 1)

    def _fit(self) -> tuple[Floats, Floats]:
        """The retardation times, and a row of amplitudes for each curve."""
        points = [self._points(curve) for curve in self.curves]
        durations = np.concatenate([each.durations for each in points])
        first = durations[durations > 0].min() / _REACH
        last = durations.max() * _REACH
        taus = np.geomspace(first, last, int(_PER_DECADE * np.log10(last / first) + 1.5))
        amplitudes = np.array([each.amplitudes(taus) for each in points])
        used = amplitudes.any(axis=0) | (taus == taus[0])  # never an empty chain
        return taus[used], amplitudes[:, used]

    def _unscaled(self, units: Units) -> Law:
        taus, amplitudes = self._fit()
        ages = [curve.age for curve in self.curves]

        def phi(age: Floats) -> Floats:
            at = np.log(np.maximum(age, ages[0]))
            return np.stack([np.interp(at, np.log(ages), unit) for unit in amplitudes.T], axis=-1)

        return self._chain(tuple(taus.tolist()), phi, tuple(ages) if len(ages) > 1 else ())

    def _check(self, units: Units) -> None:
        super()._check(units)
        if any(later.age <= earlier.age for earlier, later in pairwise(self.curves)):
            raise ValueError("curves: the ages do not rise from curve to curve. Put them in order, each age once.")
        for curve in self.curves:
            phi = self._points(curve).phi
            if phi.max() <= 0 or phi.min() < -0.5 or phi.max() > 1000:
                remedy = (
                    "Check its sign." if curve.phi else "Give the total strain per stress, and check E and the units."
                )
                raise ValueError(
                    f"curves: the curve at age {curve.age:g} has creep from {phi.min():.3g} to {phi.max():.3g} "
                    f"times the elastic strain. {remedy}"
                )

    def _warnings(self, units: Units) -> list[str]:
        messages = super()._warnings(units)
        taus, amplitudes = self._fit()
        for curve, row in zip(self.curves, amplitudes, strict=True):
            points = self._points(curve)
            miss = (points.responses(taus) @ row - points.phi) / points.phi.max()
            if (mean := np.sqrt(np.mean(miss**2))) > _POOR:
                messages.append(
                    f"curves: the smooth curve for age {curve.age:g} misses the points by {mean:.1%} of the largest "
                    f"creep on average, most at the duration {points.durations[np.abs(miss).argmax()]:g}. "
                    "Creep must rise and slow down: check the points, and take shrinkage out of them."
                )
        return messages
