"""Norton creep of fibres, along a line or in plane stress.

With μ = m + 1 and the transformed time τ = t^μ / μ, the equivalent creep strain p under the von Mises stress q follows

    time hardening:    B qⁿ = dp/dτ
    strain hardening:  B qⁿ = (dp/dτ)^μ · (p / τ)^(-m)

Neither is singular at τ = 0, and under a constant stress p is linear in τ, so that any step is exact. The second holds
for any origin of t, which is there taken at first loading. Steps use backward differentiation in τ, which damps the
fastest relaxation entirely.
"""

import math

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import NoConvergence
from fecreep.core.kernel import helper, kernel, prange
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.norton import Norton
from fecreep.materials.backward import formula
from fecreep.materials.inelastic import FibreLayout, InelasticModel

_MAX_ORDER = 4  # of the backward differentiation formula
_LARGE_ERROR = 0.2  # above this relative error, as with too few fixed steps, high orders do harm
_ERROR_STEPS = 12  # the errors of about this many steps accumulate before relaxation damps them
_NEGLIGIBLE_STRAIN = 1e-14  # a creep strain below this is round-off
_FIRST_GUESS = -20.0  # ln Δp from which the return mapping starts without a previous solution
_MAX_ITERATIONS = 60  # of the return mapping. Beyond it the step fails
_TOLERANCE = 1e-5  # of the correction to ln Δp. That correction is still applied, so the error is about its square
_MAX_LOG_RATE = 300  # keeps the exponential from overflowing
_MISES = np.array([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 3]])  # q² = σ · this · σ


class NortonCreep(InelasticModel):
    """The `variables` of a fibre are its creep strains, p, and the energy dissipated in a unit volume."""

    failure = "rupture"
    creeps = flows_in_shear = True

    def __init__(self, material: Norton, layout: FibreLayout) -> None:
        super().__init__(layout)
        fibres = len(layout.areas)
        self.components = len(layout.elasticity)
        self.log_b = math.log(material.B) + math.log(material.creep_factor)
        self.n = material.n
        self.m = material.m
        self.hardening = material.m if material.hardening == "strain" else 0.0
        self.rupture_energy = material.rupture_energy or 0.0
        self.origins = layout.casts.copy()  # the origin of time t of each fibre
        self.clocks, self.group = np.unique(self.origins, return_inverse=True)
        self.variables = np.zeros((fibres, self.components + 2))
        self.change = np.zeros_like(self.variables)  # their trial increment
        self.known = np.zeros_like(self.variables)  # the part of it that the previous steps determine
        self.rates = np.zeros((_MAX_ORDER, fibres, self.components + 2))  # means of the last steps, in a ring buffer
        self.newest = 0  # where the ring buffer starts
        self.depth = 0  # how many of its entries date from after the last jump
        self.lengths = np.zeros((len(self.clocks), _MAX_ORDER + 1))  # in τ, of the trial step and the previous ones
        self.mises = np.zeros(fibres)
        self.guess = np.full(fibres, _FIRST_GUESS)  # ln Δp, from which the next iteration starts
        self.length = self.trial_error = self.last_error = 0.0

    def reset(self, fibres: Mask, time: float) -> None:
        self.variables[fibres] = self.change[fibres] = self.mises[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self.length = step.length
        self._time = step.end
        self.moduli = moduli
        self.change[:] = 0
        if not step.length:
            return
        if not step.before:
            self._reset_clocks(step.start)
        power = self.m + 1
        ages = np.maximum(step.start - self.clocks, 0)
        self.ends = (ages + step.length) ** power / power
        with np.errstate(divide="ignore"):  # a difference of powers, without cancellation
            self.lengths[:, 0] = -self.ends * np.expm1(-power * np.log1p(step.length / ages))
        if not step.before:
            self._initial_rates(step.length, stress)
        growth = (self.lengths[:, 0] / self.lengths[:, 1]).max() if step.before else 1.0
        if self.last_error > _LARGE_ERROR:
            safe_order = 1
        elif self.last_error * growth**_MAX_ORDER > _LARGE_ERROR:
            safe_order = 2
        else:
            safe_order = _MAX_ORDER
        order = min(self.depth, safe_order)
        self.implicit, known, self.truncation_error = formula(self.lengths[:, : order + 1])
        self.ring = (self.newest + np.arange(order)) % _MAX_ORDER
        _history_terms(self.active_ids, self.group, known, self.ring, self.rates, self.known)

    def _reset_clocks(self, time: float) -> None:
        if self.hardening:
            self.origins[self.variables[:, -2] < _NEGLIGIBLE_STRAIN] = time
            self.clocks, self.group = np.unique(self.origins, return_inverse=True)
        self.lengths = np.zeros((len(self.clocks), _MAX_ORDER + 1))

    def _initial_rates(self, length: float, stress: Floats) -> None:
        """After a jump there are no previous steps. Use in their place the rates under constant stress."""
        flow = stress @ _MISES[: self.components, : self.components]
        mises = np.sqrt(np.maximum(np.einsum("fi,fi->f", flow, stress), 1e-200))
        log_rate = np.minimum(self.log_b + self.n * np.log(mises), _MAX_LOG_RATE)
        lengths = self.lengths[self.group, 0]
        if self.hardening:  # p^(1/μ) grows at the rate (B qⁿ / μ)^(1/μ)
            power = self.m + 1
            creep_strain = np.maximum(self.variables[:, -2], 1e-300)
            gain = (log_rate - np.log(power * creep_strain)) / power + math.log(length)
            growth = power * np.logaddexp(0, gain)
            rate = -np.exp(np.log(creep_strain) + growth) * np.expm1(-growth) / lengths
        else:
            rate = np.exp(log_rate)
        self.rates[self.newest] = np.column_stack([flow / mises[:, None], np.ones_like(mises), mises]) * rate[:, None]
        self.depth = 1

    def update(self, stress: Floats, tangent: Floats) -> None:
        if not self.length:
            np.multiply(self.moduli[:, None, None], self.layout.elasticity, out=tangent)
            return
        power = 1 + self.hardening
        offsets = self.hardening * np.log(self.ends) - power * np.log(self.implicit) - self.log_b
        _return_mapping(
            self.active_ids, self.group, offsets, self.n, self.hardening, self.layout.elasticity, self.moduli,
            self.variables, self.known, self.guess, stress, tangent, self.change, self.mises,
        )  # fmt: skip
        if not np.isfinite(self.mises).all():
            self.guess[:] = _FIRST_GUESS
            self.mises[:] = 0.0
            raise NoConvergence("in Norton's law")

    def tangent_creep(self, stress: Floats, duration: float) -> Floats:
        """By time hardening, which is close enough for the choice of steps."""
        matrix = _MISES[: self.components, : self.components]
        flow = stress @ matrix
        mises = np.sqrt(np.maximum(np.einsum("fi,fi->f", flow, stress), 1e-200))
        normals = flow / mises[:, None]
        power = self.m + 1
        ages = np.maximum(self._time - self.origins, 0)
        lengths = ((ages + duration) ** power - ages**power) / power
        secants = lengths * np.exp(np.minimum(self.log_b + (self.n - 1) * np.log(mises), _MAX_LOG_RATE))
        return secants[:, None, None] * (matrix + (self.n - 1) * normals[:, :, None] * normals[:, None])

    def error(self) -> Floats | None:
        if not self.length:
            return None
        errors = np.zeros(len(self.active))
        _estimate_errors(
            self.active_ids,
            self.group,
            self.truncation_error,
            self.lengths[:, 0].copy(),
            self.ring,
            self.rates,
            self.change,
            self.mises,
            self.moduli,
            errors,
        )
        self.trial_error = float(errors.max() / max(self.mises.max(), 1e-300))
        return errors

    def utilisation(self) -> Floats | None:
        return self.results()["dissipation"] / self.rupture_energy if self.rupture_energy else None

    def results(self) -> dict[str, Floats]:
        return {"dissipation": self.variables[:, -1] + self.change[:, -1]}

    def commit(self) -> None:
        if self.length:
            self.newest = (self.newest - 1) % _MAX_ORDER
            self.depth = min(self.depth + 1, _MAX_ORDER)
            self.last_error = self.trial_error
            np.divide(self.change, self.lengths[self.group, :1], out=self.rates[self.newest])
            self.lengths[:, 1:] = self.lengths[:, :-1].copy()
            self.variables += self.change
            self.change[:] = 0

    def state(self) -> State:
        return {
            "origins": self.origins,
            "clocks": self.clocks,
            "group": self.group,
            "state": self.variables,
            "rates": self.rates,
            "newest": self.newest,
            "depth": self.depth,
            "lengths": self.lengths,
            "mises": self.mises,
            "guess": self.guess,
            "last_error": self.last_error,
        }

    def restore(self, state: State) -> None:
        copy_into(self.origins, state["origins"])
        self.clocks = state["clocks"]
        copy_into(self.group, state["group"])
        copy_into(self.variables, state["state"])
        copy_into(self.rates, state["rates"])
        self.newest = state["newest"]
        self.depth = state["depth"]
        self.lengths = state["lengths"]
        copy_into(self.mises, state["mises"])
        copy_into(self.guess, state["guess"])
        self.last_error = state["last_error"]


@kernel
def _history_terms(
    active_ids: Indices, group: Indices, weights: Floats, ring: Indices, rates: Floats, known: Floats
) -> None:
    for k in prange(len(active_ids)):
        f = active_ids[k]
        for c in range(known.shape[1]):
            total = 0.0
            for lag in range(weights.shape[1]):
                total += weights[group[f], lag] * rates[ring[lag], f, c]
            known[f, c] = total if c < known.shape[1] - 2 else max(total, 0.0)  # p and the energy never fall


@helper
def _solve_return(
    x: float, offset: float, n: float, m: float, creep_strain: float, first: float, k1: float, second: float, k2: float
) -> tuple[float, float, float, float]:
    """Solve first / (q + k1 Δ)² + second / (q + k2 Δ)² = 1, where n ln q = offset + (1 + m) x - m ln(crept + Δ).

    `first` and `second` are the terms of the trial stress in q², one for each eigenvalue k of the return (Simo and
    Taylor 1986). The logarithm of the sum is nearly convex in x = ln Δ, so Newton's method converges from a poor guess.
    Returns x, Δ, q and d ln q / dx.
    """
    for _ in range(_MAX_ITERATIONS):
        flow = math.exp(x)
        log_q = offset + x
        slope = 1.0
        if m and creep_strain > 0:
            log_q += m * (x - math.log(creep_strain + flow))
            slope += m * creep_strain / (creep_strain + flow)
        q = math.exp(log_q / n)
        slope = slope / n
        u = 1 / (q + k1 * flow)
        v = 1 / (q + k2 * flow)
        a = first * u * u
        b = second * v * v
        total = a + b
        residual = (total - 1) / (total + 1) if abs(total - 1) < 0.1 else 0.5 * math.log(total)
        dx = residual * total / (a * u * (slope * q + k1 * flow) + b * v * (slope * q + k2 * flow))
        x += dx
        if abs(dx) < _TOLERANCE:
            return x, flow * (1 + dx), q * (1 + slope * dx), slope
        if dx > 1:
            x = min(x, 0.5 * math.log(first / k1**2 + second / k2**2))
    return x, math.nan, math.nan, math.nan


@kernel
def _return_mapping(
    active_ids: Indices, group: Indices, offsets: Floats, n: float, m: float, elasticity: Floats, moduli: Floats,
    state: Floats, known: Floats, guess: Floats, stress: Floats, tangent: Floats, change: Floats, mises: Floats,
) -> None:  # fmt: skip
    size = stress.shape[1]
    for index in prange(len(active_ids)):
        f = active_ids[index]
        if size == 1:
            bulk = shear = moduli[f]
            mean = stress[f, 0] - bulk * known[f, 0]
            half_difference = 0.0
            tau = 0.0
        else:  # in the mean stress, half the difference and the shear stress, all matrices are diagonal
            bulk = moduli[f] * (elasticity[0, 0] + elasticity[0, 1]) / 2
            shear = moduli[f] * elasticity[2, 2]
            mean = (stress[f, 0] + stress[f, 1]) / 2 - bulk * (known[f, 0] + known[f, 1])
            half_difference = (stress[f, 0] - stress[f, 1]) / 2 - shear * (known[f, 0] - known[f, 1])
            tau = stress[f, 2] - shear * known[f, 2]
        first = max(mean * mean, (1e-30 * bulk) ** 2)
        second = 3 * (half_difference * half_difference + tau * tau)
        creep_strain = state[f, size] + known[f, size]
        guess[f], flow, q, slope = _solve_return(
            guess[f], offsets[group[f]], n, m, creep_strain, first, bulk, second, 3 * shear
        )
        fluidity = flow / q
        bulk_factor = 1 / (1 + bulk * fluidity)
        shear_factor = 1 / (1 + 3 * shear * fluidity)
        softening = fluidity * (1 / slope - 1)
        mean = mean * bulk_factor
        half_difference = half_difference * shear_factor
        tau = tau * shear_factor
        bulk = bulk * bulk_factor
        shear = shear * shear_factor
        mises[f] = q
        change[f, size] = known[f, size] + flow
        change[f, size + 1] = known[f, size + 1] + q * flow
        if size == 1:
            stress[f, 0] = mean
            tangent[f, 0, 0] = bulk / (1 + softening * bulk)
            change[f, 0] = known[f, 0] + fluidity * mean
        else:
            stress[f, 0] = mean + half_difference
            stress[f, 1] = mean - half_difference
            stress[f, 2] = tau
            change[f, 0] = known[f, 0] + fluidity * (mean + 3 * half_difference) / 2
            change[f, 1] = known[f, 1] + fluidity * (mean - 3 * half_difference) / 2
            change[f, 2] = known[f, 2] + fluidity * 3 * tau
            # The secant stiffness, minus a rank-one term in the direction of flow.
            x = bulk * mean + 3 * shear * half_difference
            y = bulk * mean - 3 * shear * half_difference
            xy = 3 * shear * tau
            loss = softening / (
                q * q + softening * (bulk * mean * mean + 9 * shear * (half_difference * half_difference + tau * tau))
            )
            tangent[f, 0, 0] = bulk + shear - loss * x * x
            tangent[f, 1, 1] = bulk + shear - loss * y * y
            tangent[f, 0, 1] = tangent[f, 1, 0] = bulk - shear - loss * x * y
            tangent[f, 0, 2] = tangent[f, 2, 0] = -loss * x * xy
            tangent[f, 1, 2] = tangent[f, 2, 1] = -loss * y * xy
            tangent[f, 2, 2] = shear - loss * xy * xy


@kernel
def _estimate_errors(
    active_ids: Indices,
    group: Indices,
    truncation_error: Floats,
    lengths: Floats,
    ring: Indices,
    rates: Floats,
    change: Floats,
    mises: Floats,
    moduli: Floats,
    errors: Floats,
) -> None:
    """The strain error is taken relative to the creep increment of the step plus a fraction of the elastic strain."""
    size = change.shape[1] - 2
    for k in prange(len(active_ids)):
        f = active_ids[k]
        g = group[f]
        total = 0.0
        for c in range(size):
            deviation = truncation_error[g, 0] * change[f, c] / lengths[g]
            for lag in range(len(ring)):
                deviation += truncation_error[g, lag + 1] * rates[ring[lag], f, c]
            total += deviation * deviation * (1 / 3 if c == 2 else 1)
        errors[f] = mises[f] * math.sqrt(total) / (change[f, size] + mises[f] / (_ERROR_STEPS * moduli[f]))
