"""Norton creep of fibres, along a line or in plane stress.

With μ = m + 1 and the clock τ = t^μ / μ, the equivalent creep strain p under the von Mises stress q follows

    time hardening:    B qⁿ = dp/dτ
    strain hardening:  B qⁿ = (dp/dτ)^μ · (p / τ)^(-m)

Neither is singular at τ = 0, and under a constant stress p is linear in τ, so that any step is exact. The second holds
wherever t starts, and there it counts from the first load. Steps are backward differences in τ, which damp the fastest
relaxation entirely.
"""

import math

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import NoConvergence
from fecreep.core.kernel import kernel, prange, serial
from fecreep.core.state import State, copy_into
from fecreep.core.step import Step
from fecreep.laws.norton import Norton
from fecreep.materials.backward import formula
from fecreep.materials.inelastic import FibreLayout, InelasticModel

_ORDER = 4
_ROUGH = 0.2  # with such errors, as of too few fixed steps, high orders do harm
_MEMORY = 12  # errors of about this many steps add up before relaxation forgets them
_VIRGIN = 1e-14  # a creep strain that is mere rounding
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
        self.origins = layout.casts.copy()  # of each fibre's clock
        self.clocks, self.group = np.unique(self.origins, return_inverse=True)
        self.variables, self.change, self.known = np.zeros((3, fibres, self.components + 2))
        self.rates = np.zeros((_ORDER, fibres, self.components + 2))  # means over the last steps, in a ring
        self.newest = self.depth = 0  # where the ring starts, and how much of it is since the last jump
        self.lengths = np.zeros((len(self.clocks), _ORDER + 1))  # in τ, of the step on trial and those before
        self.mises = np.zeros(fibres)
        self.guess = np.full(fibres, -20.0)  # ln Δp, from which the next iteration starts
        self.length = self.trial_error = self.last_error = 0.0

    def reset(self, fibres: Mask, time: float) -> None:
        self.variables[fibres] = self.change[fibres] = self.mises[fibres] = 0

    def begin(self, step: Step, stress: Floats, moduli: Floats) -> None:
        self.length = step.length
        self.moduli = moduli
        self.change[:] = 0
        if not step.length:
            return
        if not step.before:
            self._wind_clocks(step.start)
        power = self.m + 1
        ages = np.maximum(step.start - self.clocks, 0)
        self.ends = (ages + step.length) ** power / power
        with np.errstate(divide="ignore"):  # a difference of powers, without cancellation
            self.lengths[:, 0] = -self.ends * np.expm1(-power * np.log1p(step.length / ages))
        if not step.before:
            self._start(step.length, stress)
        growth = (self.lengths[:, 0] / self.lengths[:, 1]).max() if step.before else 1.0
        safe = 1 if self.last_error > _ROUGH else 2 if self.last_error * growth**_ORDER > _ROUGH else _ORDER
        order = min(self.depth, safe)
        self.implicit, known, self.truncation_error = formula(self.lengths[:, : order + 1])
        self.ring = (self.newest + np.arange(order)) % _ORDER
        _recall(self.active_ids, self.group, known, self.ring, self.rates, self.known)

    def _wind_clocks(self, time: float) -> None:
        if self.hardening:
            self.origins[self.variables[:, -2] < _VIRGIN] = time
            self.clocks, self.group = np.unique(self.origins, return_inverse=True)
        self.lengths = np.zeros((len(self.clocks), _ORDER + 1))

    def _start(self, length: float, stress: Floats) -> None:
        """After a jump there is no past. In its place stand the rates that the stress would cause if it stayed."""
        flow = stress @ _MISES[: self.components, : self.components]
        mises = np.sqrt(np.maximum(np.einsum("fi,fi->f", flow, stress), 1e-200))
        log_rate = np.minimum(self.log_b + self.n * np.log(mises), 300)
        lengths = self.lengths[self.group, 0]
        if self.hardening:  # p^(1/μ) grows at the rate (B qⁿ / μ)^(1/μ)
            power = self.m + 1
            crept = np.maximum(self.variables[:, -2], 1e-300)
            gain = (log_rate - np.log(power * crept)) / power + math.log(length)
            growth = power * np.logaddexp(0, gain)
            rate = -np.exp(np.log(crept) + growth) * np.expm1(-growth) / lengths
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
        _flow(
            self.active_ids, self.group, offsets, self.n, self.hardening, self.layout.elasticity, self.moduli,
            self.variables, self.known, self.guess, stress, tangent, self.change, self.mises,
        )  # fmt: skip
        if not np.isfinite(self.mises).all():
            self.guess[:] = -20.0
            self.mises[:] = 0.0
            raise NoConvergence("in Norton's law")

    def error(self) -> Floats | None:
        if not self.length:
            return None
        errors = np.zeros(len(self.active))
        _measure(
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
            self.newest = (self.newest - 1) % _ORDER
            self.depth = min(self.depth + 1, _ORDER)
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
def _recall(active_ids: Indices, group: Indices, weights: Floats, ring: Indices, rates: Floats, known: Floats) -> None:
    for k in prange(len(active_ids)):
        f = active_ids[k]
        for c in range(known.shape[1]):
            total = 0.0
            for past in range(weights.shape[1]):
                total += weights[group[f], past] * rates[ring[past], f, c]
            known[f, c] = total if c < known.shape[1] - 2 else max(total, 0.0)  # p and the energy never fall


@serial
def _return(
    x: float, offset: float, n: float, m: float, crept: float, first: float, k1: float, second: float, k2: float
) -> tuple[float, float, float, float]:
    """Solve first / (q + k1 Δ)² + second / (q + k2 Δ)² = 1, where n ln q = offset + (1 + m) x - m ln(crept + Δ).

    `first` and `second` are the shares of the trial stress in q², one for each eigenvalue k of the return (Simo and
    Taylor 1986). The logarithm of the sum is nearly convex in x = ln Δ, so Newton's method converges from afar.
    Gives x, Δ, q and d ln q / dx.
    """
    for _ in range(60):
        flow = math.exp(x)
        log_q = offset + x
        slope = 1.0
        if m and crept > 0:
            log_q += m * (x - math.log(crept + flow))
            slope += m * crept / (crept + flow)
        q = math.exp(log_q / n)
        slope = slope / n
        u = 1 / (q + k1 * flow)
        v = 1 / (q + k2 * flow)
        a = first * u * u
        b = second * v * v
        total = a + b
        miss = (total - 1) / (total + 1) if abs(total - 1) < 0.1 else 0.5 * math.log(total)
        move = miss * total / (a * u * (slope * q + k1 * flow) + b * v * (slope * q + k2 * flow))
        x += move
        if abs(move) < 1e-5:
            return x, flow * (1 + move), q * (1 + slope * move), slope
        if move > 1:
            x = min(x, 0.5 * math.log(first / k1**2 + second / k2**2))
    return x, math.nan, math.nan, math.nan


@kernel
def _flow(
    active_ids: Indices, group: Indices, offsets: Floats, n: float, m: float, elasticity: Floats, moduli: Floats,
    state: Floats, known: Floats, guess: Floats, stress: Floats, tangent: Floats, change: Floats, mises: Floats,
) -> None:  # fmt: skip
    size = stress.shape[1]
    for index in prange(len(active_ids)):
        f = active_ids[index]
        if size == 1:
            bulk = shear = moduli[f]
            mean = stress[f, 0] - bulk * known[f, 0]
            half = 0.0
            twist = 0.0
        else:  # in the mean stress, half the difference and the shear stress, all matrices are diagonal
            bulk = moduli[f] * (elasticity[0, 0] + elasticity[0, 1]) / 2
            shear = moduli[f] * elasticity[2, 2]
            mean = (stress[f, 0] + stress[f, 1]) / 2 - bulk * (known[f, 0] + known[f, 1])
            half = (stress[f, 0] - stress[f, 1]) / 2 - shear * (known[f, 0] - known[f, 1])
            twist = stress[f, 2] - shear * known[f, 2]
        first = max(mean * mean, (1e-30 * bulk) ** 2)
        second = 3 * (half * half + twist * twist)
        crept = state[f, size] + known[f, size]
        guess[f], flow, q, slope = _return(guess[f], offsets[group[f]], n, m, crept, first, bulk, second, 3 * shear)
        fluidity = flow / q
        kept = 1 / (1 + bulk * fluidity)
        kept_shear = 1 / (1 + 3 * shear * fluidity)
        softening = fluidity * (1 / slope - 1)
        mean = mean * kept
        half = half * kept_shear
        twist = twist * kept_shear
        bulk = bulk * kept
        shear = shear * kept_shear
        mises[f] = q
        change[f, size] = known[f, size] + flow
        change[f, size + 1] = known[f, size + 1] + q * flow
        if size == 1:
            stress[f, 0] = mean
            tangent[f, 0, 0] = bulk / (1 + softening * bulk)
            change[f, 0] = known[f, 0] + fluidity * mean
        else:
            stress[f, 0] = mean + half
            stress[f, 1] = mean - half
            stress[f, 2] = twist
            change[f, 0] = known[f, 0] + fluidity * (mean + 3 * half) / 2
            change[f, 1] = known[f, 1] + fluidity * (mean - 3 * half) / 2
            change[f, 2] = known[f, 2] + fluidity * 3 * twist
            # The secant stiffness, less a term of rank one in the direction of flow.
            x = bulk * mean + 3 * shear * half
            y = bulk * mean - 3 * shear * half
            xy = 3 * shear * twist
            loss = softening / (q * q + softening * (bulk * mean * mean + 9 * shear * (half * half + twist * twist)))
            tangent[f, 0, 0] = bulk + shear - loss * x * x
            tangent[f, 1, 1] = bulk + shear - loss * y * y
            tangent[f, 0, 1] = tangent[f, 1, 0] = bulk - shear - loss * x * y
            tangent[f, 0, 2] = tangent[f, 2, 0] = -loss * x * xy
            tangent[f, 1, 2] = tangent[f, 2, 1] = -loss * y * xy
            tangent[f, 2, 2] = shear - loss * xy * xy


@kernel
def _measure(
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
    """An error of strain counts beside the creep of its step, plus a share of the elastic strain."""
    size = change.shape[1] - 2
    for k in prange(len(active_ids)):
        f = active_ids[k]
        g = group[f]
        total = 0.0
        for c in range(size):
            stray = truncation_error[g, 0] * change[f, c] / lengths[g]
            for past in range(len(ring)):
                stray += truncation_error[g, past + 1] * rates[ring[past], f, c]
            total += stray * stray * (1 / 3 if c == 2 else 1)
        errors[f] = mises[f] * math.sqrt(total) / (change[f, size] + mises[f] / (_MEMORY * moduli[f]))
