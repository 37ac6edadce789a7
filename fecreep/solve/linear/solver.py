"""Solves the equations of step after step with few factorisations.

The solution is sought among the directions of earlier steps. While its true residual is too large, the old factor
turns that residual into one more direction: conjugate gradients that never forget.
"""

from collections.abc import Sequence

import numpy as np

from fecreep.assembly.stiffness import Stiffness
from fecreep.assembly.triangle import UpperTriangle
from fecreep.core import memory
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import AnalysisError
from fecreep.core.state import State
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.subspace import Subspace

SINGULAR = 2e-15  # a scaled eigenvalue below this is rounding
_LEEWAY = 100.0  # that bound is far from sharp, since a projected residual is rough


class Singular(Exception):
    """The matrix is not positive definite."""


class LinearSolver:
    def __init__(self, factor: Factor, accuracy: float) -> None:
        """`accuracy` is the error allowed in the energy norm, beside the largest step so far."""
        self.factor = factor
        self._accuracy = accuracy
        self.factorisations = self.substitutions = 0
        self.softest = 1.0  # about the least eigenvalue of the matrix scaled to a unit diagonal
        self.predicted_work = 0.0  # the work of the last loads, as the factor alone would have it
        self.work = 0.0  # of the largest step so far

    def reset(self, free: Mask, room: int, steady: bool = True) -> None:
        """Begin with a structure that has changed, and keep up to `room` directions.

        The least eigenvalue of a `steady` one stays about what it was.
        """
        self._free = free
        self._triangle = UpperTriangle(free)
        self._factored = False
        self._steady = steady
        self._subspace = Subspace(len(free), room, apart=steady)

    def _decompose(self, stiffness: Stiffness, shifts: Sequence[float] = (0.0,)) -> bool:
        """Factorise with the first shift of the diagonal that makes the matrix definite."""
        upper, new = self._triangle.assemble(stiffness)
        diagonal = upper.data[upper.indptr[:-1]]
        if not np.isfinite(upper.data).all():
            raise AnalysisError("the stiffness is not finite. Check the sizes and moduli of the model.")
        self._diagonal = np.maximum(np.abs(diagonal), 1e-30 * np.abs(diagonal).max() + 1e-300)
        self._flexible = self._spread(1 / self._diagonal)
        if new:
            self.factor.analyse(upper)
            memory.require(9 * self.factor.entries, f"the factor of its {upper.shape[0]:,} unknowns needs")
        for shift in shifts:
            upper.data[upper.indptr[:-1]] = diagonal + shift * self._diagonal
            self.factorisations += 1
            if self.factor.factorise(upper):
                return True
        return False

    def _iterate(self, stiffness: Stiffness, count: int) -> Floats:
        """Inverse iteration. A mechanism, whose pivot is mere rounding, outgrows all else in one step."""
        mode = self._spread(np.random.default_rng(0).normal(size=len(self._diagonal)) / np.sqrt(self._diagonal))
        for _ in range(count):
            mode = self.substitute(mode * self._spread(self._diagonal))
            mode /= np.abs(mode).max()
        self.softest = float(np.vdot(mode, stiffness.times(mode)) / (mode[self._free] ** 2 @ self._diagonal))
        return mode

    def factorise(self, stiffness: Stiffness) -> None:
        known = self._factored
        self._factored = False
        if not self._decompose(stiffness):
            raise Singular
        if not known:
            self._iterate(stiffness, 1)
            if not self.softest > SINGULAR:
                raise Singular
        if not self._steady:
            self._subspace.clear()
        self._factored = True
        self._wasted = 0
        self._cost = 6 + self.factor.entries / len(self._diagonal) / 6  # of a factorisation, in iterations

    def softest_mode(self, stiffness: Stiffness) -> Floats:
        """The movement that meets the least stiffness. `softest` then holds that stiffness, which may be negative."""
        self._factored = False
        self._decompose(stiffness, [*10.0 ** np.arange(-13, 30, 0.5)])
        return self._iterate(stiffness, 12)

    def scales(self) -> Floats:
        """The square roots of the diagonal, which make all freedoms comparable."""
        return self._spread(np.sqrt(self._diagonal))

    def energy(self, loads: Floats) -> float:
        """About the work that some loads would do."""
        if not self._free.any():
            return 0.0
        if not self._factored:
            return float(loads[self._free] ** 2 @ (1 / self._diagonal)) * 1e6
        return float(np.vdot(self.substitute(loads), loads))

    def solve(self, stiffness: Stiffness, loads: Floats) -> Floats:
        """The displacements under loads on the free freedoms."""
        if not self._free.any():
            return np.zeros_like(loads)
        fresh = not self._factored
        if fresh:
            self.factorise(stiffness)
        subspace = self._subspace
        used = 0
        last = False
        right = subspace.dots(loads)
        while True:
            sizes, shapes = np.linalg.eigh(subspace.project(stiffness))
            if not (fresh or self._steady) and sizes.min(initial=0) < 0:  # instability or rounding: a factor tells
                self.factorise(stiffness)
                fresh = True
                right = right[:, :0]
                last = False
                continue
            sizes = np.where(sizes > 1e-14 * sizes.max(1, initial=0, keepdims=True), sizes, np.inf)
            modal = np.einsum("fj,fjk->fk", subspace.families @ right, shapes) / sizes
            coefficients = subspace.families.T @ np.einsum("fjk,fk->fj", shapes, modal)
            solution = subspace.combine(coefficients)
            work = max(self.work, float(np.vdot(right, coefficients)))
            if last:
                break
            residual = loads - stiffness.times(solution) if subspace.size else loads  # fixed freedoms are ignored
            # The error's energy is at most rᵀ D⁻¹ r over the least eigenvalue, and this test needs no substitution.
            bound = _LEEWAY * self.softest * self._accuracy**2 * work if self._steady else 0
            if np.einsum("ni,ni,ni->", residual, residual, self._flexible) <= bound:
                break
            if not fresh and (used >= self._cost or self._wasted >= 1.5 * self._cost):
                self.factorise(stiffness)
                fresh = True
                if not subspace.size:
                    right = right[:, :0]
                    residual = loads
            direction = self.substitute(residual)
            energies = subspace.families @ np.einsum("ni,ni->i", direction, residual)
            energy = float(energies.sum())
            self.predicted_work = self.predicted_work if used else energy
            if not energy > 0:
                break
            if subspace.size == subspace.room:
                subspace.shrink(coefficients)
                right = subspace.dots(loads)
            direction /= np.sqrt(np.where(energies > 1e-200, energies, np.inf))[subspace.families.argmax(0)]
            subspace.add(direction)
            right = np.hstack([right, subspace.dots(loads, subspace.size - 1)])
            used += 1
            self._wasted += used > 3
            last = fresh or energy <= self._accuracy**2 * work
        subspace.remember(coefficients)
        self.work = work
        return solution

    def substitute(self, loads: Floats) -> Floats:
        self.substitutions += 1
        return self._spread(self.factor.solve(loads[self._free]))

    def _spread(self, values: Floats) -> Floats:
        full = np.zeros(self._free.shape)
        full[self._free] = values
        return full

    def state(self) -> State:
        return {"work": self.work, "factorisations": self.factorisations, "substitutions": self.substitutions}

    def restore(self, state: State) -> None:
        self.work = state["work"]
        self.factorisations = state["factorisations"]
        self.substitutions = state["substitutions"]
