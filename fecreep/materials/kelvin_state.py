"""The history variables of a Kelvin chain, and the stress relaxation that they cause in a step."""

from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.kernel import kernel, prange
from fecreep.core.state import State, copy_into

_DECAYED = 1e-10  # a unit whose strain decays below this fraction in one step is spent: it has no older history
_RUN_LENGTH = 1024  # values that are processed at once, so that they stay in the cache


class Rates(NamedTuple):
    """The coefficients of a step for each age group."""

    uptake: Floats  # (groups, 2, units): the outstanding creep per unit stress increment of this step and the last
    release: Floats  # (units,): the fraction of a unit's outstanding creep that occurs in the step
    factors: Floats  # (groups, 5): E″, shrinkage, and the creep per unit of the stress and of its last two increments


class KelvinState:
    """The stresses of many points, their last two increments, and the outstanding creep strain of each Kelvin unit."""

    def __init__(self, group: Indices, components: int, units: int) -> None:
        self.group = group
        shape = (len(group), components)
        self.active: Mask = np.zeros(len(group), bool)
        self.stress = np.zeros(shape)
        self.last = np.zeros(shape)
        self.earlier = np.zeros(shape)
        self.outstanding = np.zeros((units, *shape))
        self.relaxed = np.zeros(shape)  # the stress increment of the step at constant strain
        self.change = np.zeros(shape)  # the trial stress increment of the step
        self._runs: Indices = np.zeros((0, 3), np.int64)  # of active points: flat start, flat end, group
        # `outstanding` lags one step behind, so that one pass over it both ends a step and begins the next.
        self._pending: tuple[Floats, Floats] | None = None  # the uptake and the release of that step
        # Spent units, which decay fully within a step, are not updated. This uptake gives them from `last` and
        # `earlier`.
        self._fast_uptake = np.zeros((group.max(initial=-1) + 1, 2, 0))

    @property
    def size(self) -> int:
        """The size of the history variables in bytes."""
        return self.outstanding.nbytes + 3 * self.stress.nbytes

    def switch(self, active: Mask) -> None:
        """Set the active points. Those that are activated or deactivated lose their stress and history."""
        self.flush()
        changed = np.flatnonzero(self.active != active)
        for array in (self.stress, self.last, self.earlier, self.relaxed, self.change):
            if array.any():  # untouched pages of zeros take no memory
                array[changed] = 0
        self.outstanding[:, changed] = 0  # also activated points: new pages are cheapest if first written
        self.active = active
        self._runs = _runs(np.where(active, self.group, -1), self.stress.shape[1])

    def relax(self, rates: Rates, unit_eigenstrain: Floats) -> None:
        """Begin a step. `unit_eigenstrain` holds the strains of a unit shrinkage."""
        self._rates = rates
        spent = self._fast_uptake.shape[2]
        factors = rates.factors.copy()
        factors[:, 3:] += self._fast_uptake @ rates.release[:spent]
        self._update_units(slice(spent, None), self._pending, rates.release, factors, unit_eigenstrain, self.relaxed)
        self._pending = None

    def flush(self, first: int = 0) -> None:
        """Bring `outstanding` up to the last committed step, from the unit `first` on."""
        groups, _, spent = self._fast_uptake.shape
        if not self._pending and first >= spent:
            return
        units = len(self.outstanding)
        no_step = np.zeros(units), np.zeros((groups, 5)), np.zeros(self.stress.shape[1])
        if self._pending:
            self._update_units(slice(spent, None), self._pending, *no_step, np.empty_like(self.stress))
        if first < spent:
            self._update_units(
                slice(first, spent), (self._fast_uptake, np.ones(units)), *no_step, np.empty_like(self.stress)
            )
        self._pending = None
        self._fast_uptake = self._fast_uptake[:, :, :first]

    def _update_units(
        self,
        units: slice,
        pending: tuple[Floats, Floats] | None,
        release: Floats,
        factors: Floats,
        unit_eigenstrain: Floats,
        out: Floats,
    ) -> None:
        uptake, released = pending or (np.zeros((len(factors), 2, len(release))), np.zeros(len(release)))
        _relax(
            self._runs, uptake[:, :, units].copy(), 1 - released[units], release[units], factors, unit_eigenstrain,
            self.stress.ravel(), self.last.ravel(), self.earlier.ravel(),
            self.outstanding.reshape(len(self.outstanding), out.size)[units], out.reshape(-1),
        )  # fmt: skip

    def commit(self) -> None:
        uptake, release, _ = self._rates
        spent = int(np.logical_and.accumulate(release > 1 - _DECAYED).sum())
        self.flush(spent)
        self._pending = (uptake, release)
        self._fast_uptake = uptake[:, :, :spent]
        self.last, self.earlier, self.change = self.change, self.last, self.earlier
        accumulate(self.last.reshape(-1), self.stress.reshape(-1), self.change.reshape(-1))

    def transform(self, rows: slice, matrix: Floats) -> None:
        """Transform the history of the given points to other components, as when their section gains a part."""
        self.flush()
        for array in (self.stress, self.last, self.earlier):
            array[rows] = array[rows] @ matrix.T
        self.outstanding[:, rows] = self.outstanding[:, rows] @ matrix.T

    def state(self) -> State:
        self.flush()
        return {"stress": self.stress, "last": self.last, "earlier": self.earlier, "outstanding": self.outstanding}

    def restore(self, state: State) -> None:
        copy_into(self.stress, state["stress"])
        copy_into(self.last, state["last"])
        copy_into(self.earlier, state["earlier"])
        copy_into(self.outstanding, state["outstanding"])


def _runs(groups: Indices, components: int) -> Indices:
    """Split the points into short runs of one group. Those of group -1 are left out."""
    is_first = np.diff(groups, prepend=-2) != 0
    is_first[:: _RUN_LENGTH // components] = True
    firsts = np.flatnonzero(is_first)
    runs = np.column_stack([components * firsts, components * np.append(firsts[1:], len(groups)), groups[firsts]])
    return runs[runs[:, 2] >= 0]


@kernel
def _relax(
    runs: Indices, uptake: Floats, decay: Floats, release: Floats, factors: Floats, unit_eigenstrain: Floats,
    stress: Floats, last: Floats, earlier: Floats, outstanding: Floats, relaxed: Floats,
) -> None:  # fmt: skip
    """Finish the last step in the given units, and find the stress relaxation of the next one."""
    for run in prange(len(runs)):
        first = np.uint64(runs[run, 0])
        end = np.uint64(runs[run, 1])
        g = runs[run, 2]
        modulus = factors[g, 0]
        shrinkage = factors[g, 1]
        flow = factors[g, 2]
        a = factors[g, 3]
        b = factors[g, 4]
        for i in range(first, end):
            relaxed[i] = -modulus * (flow * stress[i] + a * last[i] + b * earlier[i])
        for c in range(len(unit_eigenstrain)):
            if shrinkage * unit_eigenstrain[c] != 0:
                for k in range(runs[run, 0] + c, runs[run, 1], len(unit_eigenstrain)):
                    relaxed[k] -= modulus * shrinkage * unit_eigenstrain[c]
        for u in range(len(decay) % 4):
            unit_decay = decay[u]
            a = uptake[g, 0, u]
            b = uptake[g, 1, u]
            weight = modulus * release[u]
            for i in range(first, end):
                outstanding[u, i] = unit_decay * outstanding[u, i] + a * last[i] + b * earlier[i]
                relaxed[i] -= weight * outstanding[u, i]
        for u in range(len(decay) % 4, len(decay), 4):  # four units at once take half the time
            k0 = decay[u]
            k1 = decay[u + 1]
            k2 = decay[u + 2]
            k3 = decay[u + 3]
            a0 = uptake[g, 0, u]
            a1 = uptake[g, 0, u + 1]
            a2 = uptake[g, 0, u + 2]
            a3 = uptake[g, 0, u + 3]
            b0 = uptake[g, 1, u]
            b1 = uptake[g, 1, u + 1]
            b2 = uptake[g, 1, u + 2]
            b3 = uptake[g, 1, u + 3]
            r0 = release[u]
            r1 = release[u + 1]
            r2 = release[u + 2]
            r3 = release[u + 3]
            v0 = outstanding[u]
            v1 = outstanding[u + 1]
            v2 = outstanding[u + 2]
            v3 = outstanding[u + 3]
            for i in range(first, end):
                x = last[i]
                y = earlier[i]
                w0 = k0 * v0[i] + a0 * x + b0 * y
                w1 = k1 * v1[i] + a1 * x + b1 * y
                w2 = k2 * v2[i] + a2 * x + b2 * y
                w3 = k3 * v3[i] + a3 * x + b3 * y
                v0[i] = w0
                v1[i] = w1
                v2[i] = w2
                v3[i] = w3
                relaxed[i] -= modulus * (r0 * w0 + r1 * w1 + r2 * w2 + r3 * w3)


@kernel
def accumulate(change: Floats, total: Floats, cleared: Floats) -> None:
    """Add an increment to its total, and clear the array of the next one."""
    for k in prange(len(total)):
        total[k] += change[k]
        cleared[k] = 0.0
