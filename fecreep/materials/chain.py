"""Any linear creep law as a Kelvin chain with fixed retardation times, and its exact update over a step."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.polynomial import legendre

from fecreep.core.arrays import Floats
from fecreep.core.step import FRACTIONS, ROOTS, SHARES, WEIGHTS
from fecreep.laws.law import Law

T = TypeVar("T")
_ORDERS = np.arange(len(ROOTS))
_POINTS_AND_END = np.append(FRACTIONS, 1)
_ONES = np.ones(len(ROOTS))
# From values at the Gauss points to Legendre coefficients.
_TO_LEGENDRE = (2 * _ORDERS + 1)[:, None] * legendre.legvander(ROOTS, _ORDERS[-1]).T * WEIGHTS / 2
_STEEP_RATIO = 12.0  # step / τ from which an exponential is integrated by parts
_FINE, _FINE_WEIGHTS = legendre.leggauss(20)
_FINE_MOMENTS = legendre.legvander(_FINE, _ORDERS[-1]) * _FINE_WEIGHTS[:, None] / 2
# [end, derivative, polynomial] of Legendre's polynomials at +1 and at -1
_END_DERIVATIVES = np.array([[legendre.legval(end, legendre.legder(np.eye(5), k)) for k in _ORDERS] for end in (1, -1)])
_FINE_EXPONENTS = (_FINE - 1) / 2
_GENTLE_WEIGHTS = _FINE_MOMENTS @ _TO_LEGENDRE
_END_WEIGHTS = (-2.0) ** _ORDERS[:, None] * _END_DERIVATIVES @ _TO_LEGENDRE
_INVERSE_POWERS = -1.0 - _ORDERS
_KEPT_RESULTS = 16
_RCOND_FACTOR = 1e-3  # times the fit tolerance: the relative cut-off of singular values in the least-squares fit


class FitError(ValueError):
    """No Kelvin chain fits the law within the tolerance."""


class Response(NamedTuple):
    """The response over a step of groups of given ages.

    The last axis of `compliance` and `uptake` is the shape in time of a unit stress increment: 0 for a constant rate,
    1 for the curved term of the step's stress interpolation.
    """

    compliance: Floats  # (groups, 2): the strain at the end of the step
    uptake: Floats  # (groups, units, 2): the creep strain still outstanding at the end of the step
    release: Floats  # (units,): the fraction of a unit's outstanding creep that occurs in the step
    flow: Floats  # (groups,): the viscous flow in the step, per unit stress at its start
    shrinkage: Floats  # (groups,)
    instant: Floats  # (groups,): the elastic compliance at the end of the step


@dataclass(frozen=True)
class Chain:
    """J(s + d, s) = instant(s) + Σ A_i(s) (1 - exp(-d / τ_i)) + flow(s + d) - flow(s)."""

    law: Law
    taus: Floats
    durations: Floats  # the load durations at which a fitted law is sampled
    fit: Floats  # (durations, units): maps the sampled creep to the amplitudes
    error: float = 0.0
    _recent: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False)

    @property
    def creeps(self) -> bool:
        return bool(len(self.taus) or self.law.flow)

    @property
    def is_constant(self) -> bool:
        """Whether it responds alike in every step, as steel does."""
        return not (self.creeps or self.law.ages or self.law.shrinkage)

    def without_creep(self) -> "Chain":
        empty = np.zeros(0)
        return Chain(_without_creep(self.law), empty, empty, empty)

    def for_sizes(self, sizes: Floats | None) -> "Chain":
        """All notional sizes have the same retardation times. They go with the first axis of the ages."""
        return self if sizes is None or not self.law.sized else replace(self, law=self.law.sized(sizes))

    def amplitudes(self, age: Floats) -> Floats:
        if self.law.creep and len(self.taus):
            creep = self.law.creep(age[..., None], self.durations)
            return (creep.reshape(-1, len(self.durations)) @ self.fit).reshape(*creep.shape[:-1], len(self.taus))
        if self.law.amplitudes and len(self.taus):
            return self.law.amplitudes(age)
        return np.zeros((*age.shape, 0))

    def creep(self, age: Floats, durations: Floats) -> Floats:
        """The creep compliance of the chain itself, (ages, durations)."""
        return self.amplitudes(age) @ -np.expm1(-durations / self.taus[:, None])

    def shared(self, key: Hashable, find: Callable[[], T]) -> T:
        """What several batches and all shares of a structure ask for in one step. It must not be changed."""
        if key not in self._recent:
            if len(self._recent) >= _KEPT_RESULTS:
                self._recent.clear()
            self._recent[key] = find()
        return self._recent[key]

    def respond(self, age: Floats, step: float, rate: Floats) -> Response:
        """Integrate J(t, s) dσ(s) over a step from `age` (Bažant and Wu 1973, with ageing inside the step)."""
        law = self.law
        end = age + step
        ages = age[:, None] + step * _POINTS_AND_END if step else age[:, None]
        gauss_ages = ages[:, : len(ROOTS)]
        instant = law.instant(ages)
        shapes = np.array([_ONES, rate]).T if step else np.array([[1.0, 0.0]])
        weights = SHARES if step else _ONES[:1]
        amplitudes = self.amplitudes(gauss_ages)
        final = instant[:, : len(ROOTS)] + amplitudes.sum(-1)
        flow = np.zeros(len(age))
        if law.flow:
            final = final + law.flow(end)[:, None] - law.flow(gauss_ages)
            flow = law.flow(end) - law.flow(age)
        ratios = step / self.taus
        decay_weights = _exponential_weights(ratios) if step and len(ratios) else np.ones((len(ratios), len(weights)))
        uptake = (amplitudes.transpose(0, 2, 1) * decay_weights).reshape(-1, len(weights)) @ shapes
        uptake = uptake.reshape(len(age), len(ratios), 2)
        shrinkage = np.zeros(len(age))
        if law.shrinkage and step:
            shrinkage = np.subtract(*law.shrinkage(np.array([end, age]).T).T)
        compliance = (final * weights) @ shapes - np.ones(len(ratios)) @ uptake
        return Response(compliance, uptake, -np.expm1(-ratios), flow, shrinkage, instant[:, -1])


def _without_creep(law: Law) -> Law:
    sized = law.sized
    without = (lambda sizes: _without_creep(sized(sizes))) if sized else None
    return replace(law, creep=None, taus=(), amplitudes=None, flow=None, sized=without)


def _exponential_weights(ratios: Floats) -> Floats:
    """Weights of the Gauss points in ∫ f(ξ) exp(-ratio (1 - ξ)) dξ over 0..1, exact for a quartic f.

    A steep exponential is integrated by parts, which ends after five terms, and a gentle one by a fine Gauss rule.
    """
    ratios = ratios[:, None]
    gentle = np.exp(np.minimum(ratios, _STEEP_RATIO) * _FINE_EXPONENTS) @ _GENTLE_WEIGHTS
    steep = np.maximum(ratios, _STEEP_RATIO)
    at_end, at_start = steep**_INVERSE_POWERS @ _END_WEIGHTS
    return np.where(ratios < _STEEP_RATIO, gentle, at_end - np.exp(-steep) * at_start)


def make_chain(
    law: Law, ages: tuple[float, float], shortest: float, longest: float, tolerance: float, sizes: Sequence[float] = ()
) -> Chain:
    """The smallest chain that is within `tolerance` of J for these ages at loading, durations and notional sizes.

    The amplitudes come from one least-squares operator, so they are a smooth function of age and cost one product.
    """
    empty = np.zeros(0)
    if law.creep is None or longest <= 0:
        return Chain(law, np.array(law.taus if longest > 0 else (), float), empty, empty)
    shortest = min(shortest, longest / 10)
    oldest = ages[1]
    best_error = np.inf
    for density in (1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 6, 8):
        # A close fit needs retardation times well below the shortest duration.
        margin = float(np.interp(density, [1, 2, 2.25, 2.75, 3], [2, 10, 30, 30, 400]))
        taus = _log_spaced(shortest / margin, longest * density, density)
        durations = _log_spaced(shortest / 30, longest, 3 * density)
        # Below `shortest` only the mean over a step counts, so the weight falls with the duration.
        weights = np.minimum(1, durations / shortest) / law.compliance(np.array(oldest), durations)
        basis = -np.expm1(-durations[:, None] / taus) * weights[:, None]
        # Scale the columns, or the pseudo-inverse would cut off the slow units of a steep law as round-off.
        column_norms = np.linalg.norm(basis, axis=0)
        fit = (np.linalg.pinv(basis / column_norms, rcond=tolerance * _RCOND_FACTOR) * weights).T / column_norms
        chain = Chain(law, taus, durations, fit)
        error = fit_error(chain, ages, shortest, longest, sizes)
        if error <= tolerance:
            return Chain(law, taus, durations, fit, error)
        best_error = min(best_error, error)
    raise FitError(f"the best Kelvin chain misses the law by {best_error:.1e}, and {tolerance:.1e} is allowed.")


def fit_error(
    chain: Chain, ages: tuple[float, float], shortest: float, longest: float, sizes: Sequence[float] = ()
) -> float:
    """The largest relative error of J for these ages at loading, durations and notional sizes."""
    if sizes:
        return max(fit_error(chain.for_sizes(np.array(size)), ages, shortest, longest) for size in sizes)
    law = chain.law
    youngest, oldest = ages
    if longest <= 0 or law.creep is None:
        return 0.0 if longest <= 0 or len(chain.taus) == len(law.taus) else np.inf
    shortest = min(shortest, longest / 10)
    sample = youngest + np.append(0, np.geomspace(shortest, max(oldest - youngest, shortest), 40))
    sample = np.append(sample, [kink for kink in law.kinks if youngest < kink < oldest])
    checked = _log_spaced(shortest, longest, 23)
    creep = law.creep(*np.broadcast_arrays(sample[:, None], checked))
    other_compliance = replace(law, creep=None).compliance(sample[:, None], checked)
    return float(np.abs((chain.creep(sample, checked) - creep) / (other_compliance + creep)).max())


def _log_spaced(low: float, high: float, density: float) -> Floats:
    return np.geomspace(low, high, int(np.ceil(np.log10(high / low) * density)) + 1)


def creep_ratio(law: Law, age: Floats, duration: Floats) -> Floats:
    """The fraction of J(age + duration, age) that is creep: φ / (1 + φ)."""
    age = np.asarray(age, float)
    instant = law.instant(age)
    return np.abs(1 - instant / (instant + law.delayed(age, duration)))


def first_duration(law: Law, age: float, shortest: float, longest: float, tolerance: float) -> float:
    """The time after a jump in which creep grows to about √tolerance: a step that long is still accurate."""
    durations = np.geomspace(shortest, longest, 200)
    reached = creep_ratio(law, np.full(200, age), durations) > np.sqrt(tolerance)
    return float(durations[max(reached.argmax() - 1, 0)]) if reached.any() else longest
