"""The creep history of many integration points of one linear material.

A point holds one stress for each generalised strain of its section: for a beam, the stress at the axis, its gradients
across the section, and so on. The section matrix turns those into forces, so this file is independent of the element.
"""

import math

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange
from fecreep.core.step import ROOTS, Step
from fecreep.materials.chain import Chain, creep_ratio
from fecreep.materials.kelvin_state import KelvinState, Rates

_ERROR_STEPS = 30  # the errors of about this many steps accumulate before creep damps them
_INSTANT = Step(0.0, 0.0)


class Creep(KelvinState):
    """Stress and outstanding creep of the points of one material. Only `commit` changes the committed state."""

    def __init__(self, chain: Chain, casts: Floats, components: int, sizes: Floats | None = None) -> None:
        """The points of an age group have one time of casting and one notional size: by default their material's."""
        self.chain = chain
        self.sizes: Floats | None = None
        if sizes is None:
            self.casts, group = np.unique(casts, return_inverse=True)
        else:
            pairs, group = np.unique(np.column_stack([casts, sizes]).view(complex)[:, 0], return_inverse=True)
            self.casts = pairs.real.copy()
            self.sizes = pairs.imag.copy()
        self._kind = self.casts.tobytes(), None if self.sizes is None else self.sizes.tobytes()
        self._active_chain = chain  # for the sizes of the active groups
        super().__init__(group, components, len(chain.taus))
        self.active_ids: Indices = np.zeros(0, np.int64)
        self.first_active = np.full(len(self.casts), np.inf)  # when each age group first became active
        self._active_groups = np.zeros(len(self.casts), bool)
        self.modulus = np.zeros(len(self.casts))  # the incremental modulus E″ of each group
        self.shrinkage = np.zeros(len(self.casts))  # its shrinkage in the step

    def activate(self, active: Mask, time: float) -> None:
        self.switch(active)
        self.active_ids = np.flatnonzero(active)
        self._active_groups = np.bincount(self.group[self.active_ids], minlength=len(self.casts)) > 0
        self.first_active[self._active_groups] = np.minimum(self.first_active[self._active_groups], time)
        self._active_chain = self.chain_of(self._active_groups)

    def chain_of(self, groups: Indices | Mask | int) -> Chain:
        """For the sizes of some age groups."""
        return self.chain.for_sizes(None if self.sizes is None else self.sizes[groups])

    def begin(self, step: Step, unit_eigenstrain: Floats) -> None:
        """Find E″ and the stress relaxation of the step. `unit_eigenstrain` holds the strains of a unit shrinkage."""
        groups = self._active_groups
        self.imposed: Floats | float = 0.0
        self._step = step = _INSTANT if self.chain.is_constant else step
        self._key = step, self._kind, groups.tobytes()
        rates, self._bend, self._error_gain = self.chain.shared(self._key, self._coefficients)
        self.modulus[groups] = rates.factors[groups, 0]
        self.shrinkage[groups] = rates.factors[groups, 1]
        self.relax(rates, unit_eigenstrain)

    def _coefficients(self) -> tuple[Rates, Floats, Floats]:
        """Of the step, with the share of the curved interpolation and the gain of its error in each active group."""
        step = self._step
        groups = self._active_groups
        h = step.length
        ages = step.start - self.casts[groups]
        response = self._active_chain.respond(ages, h, step.interpolation.rate)
        bend = np.zeros(len(ages))
        error_gain = np.ones(len(ages))
        uptake = np.zeros((len(self.casts), 2, len(self.chain.taus)))
        uptake[groups, 0] = response.uptake[..., 0]
        factors = np.zeros((len(self.casts), 5))
        straight, curved = response.compliance.T
        of_last = np.zeros(len(ages))  # the compliance under the stress increment of the last step
        if h and step.before:
            # Where viscous flow exceeds the elastic strain within the step, a curved stress interpolation would be
            # unstable, so it is blended into a linear one.
            rate = step.interpolation.rate
            slope = (rate.max() - rate.min()) / (ROOTS[-1] - ROOTS[0]) or 1
            stiffness_ratio = np.abs(2 / slope * curved / response.instant)
            bend = 1 / (1 + stiffness_ratio**4)
            error_gain += np.minimum(stiffness_ratio, 1)  # flow also amplifies the interpolation error
            # From the stress increments of this step and the last to the amplitude of the curved term.
            mixing = bend[:, None] * step.interpolation.bend
            straight = straight + curved * mixing[:, 0]
            of_last = curved * mixing[:, 1]
            uptake[groups] += mixing[:, :, None] * response.uptake[:, None, :, 1]
        factors[groups, :4] = np.array([1 / straight, response.shrinkage, response.flow, of_last]).T
        return Rates(uptake, response.release, factors), bend, error_gain

    def impose(self, strains: Floats) -> None:
        """Add the eigenstrain increments of the step, such as thermal ones."""
        self.imposed = -(self.modulus[self.group] * self.active)[:, None] * strains
        self.relaxed += self.imposed

    def strain(self, points: Indices, increments: Floats) -> None:
        """Set the trial stress from strain increments. `points` gives the row of `increments` for each point."""
        _stress_increments(self.active_ids, self.group, self.modulus, points, increments, self.relaxed, self.change)

    def truncation_error(self) -> Floats:
        """(groups, 3): the stress error of the trial step, per unit of its stress increment and of the last two.

        One more previous value estimates how far the stress deviates from its interpolation. The creep fraction of the
        compliance turns that deviation into error.
        """
        return self.chain.shared((*self._key, self.first_active.tobytes()), self._truncation_error)

    def _truncation_error(self) -> Floats:
        step = self._step
        groups = self._active_groups
        h = step.length
        truncation_error = step.interpolation.truncation_error
        factors = np.zeros((len(self.casts), 3))
        if h and self.chain.creeps:
            order = np.minimum(len(step.before), 1 + (self._bend > 0.9))
            first_active = self.first_active[groups]
            window = np.minimum(h * (_ERROR_STEPS if step.before else 1), step.end - first_active)
            ages = np.maximum(step.end - window, first_active) - self.casts[groups]
            creep_fraction = creep_ratio(self._active_chain.law, ages, window)
            deviation = truncation_error[order] + ((1 - self._bend) * (order == 2))[:, None] * truncation_error[1]
            factors[groups] = deviation * (creep_fraction * self._error_gain)[:, None]
        return factors

    def error(self, kinds: Indices, norms: Floats) -> tuple[float, float]:
        """The largest error and the largest stress: root mean squares over a section, weighted by norms[kinds]."""
        factors = self.truncation_error()
        squares = np.zeros((len(self.active_ids), 2))
        _error_norms(
            self.active_ids,
            self.group,
            factors,
            kinds,
            norms,
            self.stress,
            self.change,
            self.last,
            self.earlier,
            squares,
        )
        return math.sqrt(squares[:, 0].max(initial=0)), math.sqrt(squares[:, 1].max(initial=0))


@kernel
def _stress_increments(
    active_ids: Indices,
    group: Indices,
    modulus: Floats,
    points: Indices,
    increments: Floats,
    relaxed: Floats,
    change: Floats,
) -> None:
    for k in prange(len(active_ids)):
        p = active_ids[k]
        for c in range(change.shape[1]):
            change[p, c] = relaxed[p, c] + modulus[group[p]] * increments[points[p], c]


@kernel
def _error_norms(
    active_ids: Indices, group: Indices, factors: Floats, kinds: Indices, norms: Floats,
    stress: Floats, change: Floats, last: Floats, earlier: Floats, squares: Floats,
) -> None:  # fmt: skip
    for k in prange(len(active_ids)):
        p = active_ids[k]
        g = group[p]
        error = 0.0
        stress_square = 0.0
        for c in range(stress.shape[1]):
            deviation = factors[g, 0] * change[p, c] + factors[g, 1] * last[p, c] + factors[g, 2] * earlier[p, c]
            error += norms[kinds[p], c] * deviation**2
            stress_square += norms[kinds[p], c] * (stress[p, c] + change[p, c]) ** 2
        squares[k, 0] = error
        squares[k, 1] = stress_square
