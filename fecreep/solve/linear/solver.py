"""Solves the linear equations of step after step with few factorisations.

The solution is sought in the subspace of earlier solutions, by Galerkin's method. While its true residual is too
large, the old factor turns that residual into one more basis vector: conjugate gradients that keep their whole basis.
A small or slender linear structure is solved directly instead, as a `Band`.
"""

from collections.abc import Iterable

import numpy as np

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Stiffness, families
from fecreep.assembly.triangle import ReducedTriangle
from fecreep.core import memory
from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError
from fecreep.core.state import State
from fecreep.solve.linear.band import Band
from fecreep.solve.linear.factors import Factor
from fecreep.solve.linear.subspace import Subspace

SINGULAR = 2e-15  # an eigenvalue of the matrix scaled to a unit diagonal that is rounding
_BOUND_RELAXATION = 100.0  # the error bound by the least eigenvalue is far from sharp, since a residual is rough
_BYTES_PER_ENTRY = 9  # of a factor: a value, and its share of the indices
_SHIFTS = 10.0 ** np.arange(-13, 30, 0.5)  # of the diagonal, from rounding to any negative eigenvalue
_MODE_ITERATIONS = 12  # of inverse iteration, with a shift that is close to the eigenvalue
_NULL = 1e-14  # of the largest: a smaller eigenvalue of the projected matrix belongs to a dependent vector
_FREE_ITERATIONS = 3  # in one solve. Further ones count towards a new factorisation
_WASTE_LIMIT = 1.5  # refactorise once such iterations have cost this many factorisations
_CAUTION = 2.0  # an iteration is expected to leave so many times the share of the error's energy that the last did
_FASTEST = 1e-3  # and at least this share
_DIAGONAL_ESTIMATE = 1e6  # without a factor, the work of a load is taken as so many times that on the diagonal
_LARGEST_BAND = 20_000  # unknowns. A larger structure is hardly ever slender, and the search for its band takes time


class Singular(Exception):
    """The matrix is not positive definite."""


class LinearSolver:
    """Loads and solutions are nodal arrays. The loads of `solve` are projected on the unknowns."""

    def __init__(self, factor: Factor, accuracy: float) -> None:
        """`accuracy` is the error allowed in the energy norm, relative to the largest step so far."""
        self.factor = factor
        self.accuracy = accuracy
        self.factorisations = 0
        self.substitutions = 0
        self.least_eigenvalue = 1.0  # about that of the matrix scaled to a unit diagonal
        self.predicted_work = 0.0  # of the last loads, by the factor alone
        self.work = 0.0  # of the largest step so far

    def reset(self, dofs: DofMap, capacity: int, steady: bool = True) -> None:
        """Begin with a structure that has changed, and keep up to `capacity` basis vectors.

        The least eigenvalue of a `steady` one stays about what it was.
        """
        self.dofs = dofs
        self._upper_triangle = ReducedTriangle(dofs.unknown)
        self._diagonal = np.zeros(0)
        self._factored = False
        self._weighed: tuple[Floats, Floats] | None = None  # the loads of the last `energy`, and their substitution
        self._steady = steady
        self._band: Band | None = None
        uncoupled = families(dofs.coupling) if steady else np.ones((1, 6), bool)
        self._subspace = Subspace(np.asarray((dofs.unknown | dofs.slaves).any(1)), capacity, uncoupled)

    def follow(self, dofs: DofMap) -> None:
        """Take another map for the same structure. If the constraints have only turned, the factor still serves."""
        if dofs is self.dofs:
            return
        if self._steady or not np.array_equal(dofs.unknown, self.dofs.unknown):
            self.reset(dofs, self._subspace.capacity, self._steady)
        else:
            self.dofs = dofs
            self._weighed = None
            self._subspace.clear()

    def _decompose(self, stiffness: Stiffness, shifts: Iterable[float] = (0.0,)) -> bool:
        """Factorise with the first shift of the diagonal that makes the matrix definite."""
        self._weighed = None
        upper, new_pattern = self._upper_triangle.assemble(stiffness, self.dofs)
        diagonal = upper.data[upper.indptr[:-1]]
        if not np.isfinite(upper.data).all():
            raise AnalysisError("the stiffness is not finite. Check the sizes and moduli of the model.")
        self._diagonal = np.maximum(np.abs(diagonal), 1e-30 * np.abs(diagonal).max() + 1e-300)
        self._inverse_diagonal = self.dofs.scatter(1 / self._diagonal)
        if new_pattern:
            self.factor.analyse(upper)
            memory.require(
                _BYTES_PER_ENTRY * self.factor.entries, f"the factor of its {upper.shape[0]:,} unknowns needs"
            )
        for shift in shifts:
            upper.data[upper.indptr[:-1]] = diagonal + shift * self._diagonal
            self.factorisations += 1
            if self.factor.factorise(upper):
                return True
        return False

    def _inverse_iteration(self, stiffness: Stiffness, count: int) -> Floats:
        """A mechanism, whose pivot is mere rounding, outgrows all else in one iteration."""
        mode = self.dofs.expand(np.random.default_rng(0).normal(size=len(self._diagonal)) / np.sqrt(self._diagonal))
        for _ in range(count):
            mode = self.substitute(mode * self.dofs.scatter(self._diagonal))
            mode /= np.abs(mode).max()
        norm = mode[self.dofs.unknown] ** 2 @ self._diagonal
        self.least_eigenvalue = float(np.vdot(mode, stiffness.times(mode)) / norm)
        return mode

    def factorise(self, stiffness: Stiffness) -> None:
        was_regular = self._factored
        self._factored = False
        if not self._decompose(stiffness):
            raise Singular
        if not was_regular:
            self._inverse_iteration(stiffness, 1)
            if not self.least_eigenvalue > SINGULAR:
                raise Singular
        if not self._steady:
            self._subspace.clear()
        self._factored = True
        self._wasted = 0
        self._contraction = 1.0  # the share of the error's energy that an iteration is expected to leave
        # Of a factorisation, in iterations: a fixed part for assembly, and one that grows with the factor's bandwidth.
        self._cost = 6 + self.factor.entries / len(self._diagonal) / 20

    def softest_mode(self, stiffness: Stiffness) -> Floats:
        """The movement that meets the least stiffness. `least_eigenvalue` is then its own, and may be negative."""
        self._factored = False
        self._decompose(stiffness, _SHIFTS)
        return self._inverse_iteration(stiffness, _MODE_ITERATIONS)

    def scales(self) -> Floats:
        """The square roots of the diagonal, which make all degrees of freedom comparable."""
        return self.dofs.scatter(np.sqrt(self._diagonal))

    def energy(self, loads: Floats) -> float:
        """About the work that some loads would do."""
        if not self.dofs.size:
            return 0.0
        if not len(self._diagonal):
            return np.inf
        if not self._factored:
            return float(self.dofs.reduce(loads) ** 2 @ (1 / self._diagonal)) * _DIAGONAL_ESTIMATE
        self._weighed = loads.copy(), self.substitute(loads, roughly=True)
        return float(np.vdot(*self._weighed))

    def solve(self, stiffness: Stiffness, loads: Floats) -> Floats:
        if not self.dofs.size:
            return np.zeros_like(loads)
        exact_factor = not self._factored
        if exact_factor:
            self.factorise(stiffness)
        if (direct := self._solve_band(stiffness, loads)) is not None:
            return direct
        subspace = self._subspace
        known = None  # Newton's method has often just asked for the work of these loads
        if self._weighed and np.array_equal(self._weighed[0], loads):
            known = self._weighed[1]
            self.predicted_work = float(np.vdot(known, loads))
            if subspace.size == subspace.capacity:
                subspace.shrink(np.zeros((6, subspace.size)))
            self._extend(known, loads)
        self._weighed = None
        projected_loads = subspace.dots(loads)
        energy = 0.0
        iterations = 0
        converged = False
        while True:
            eigenvalues, eigenvectors = subspace.eigenpairs(stiffness)
            if not (exact_factor or self._steady) and eigenvalues.min(initial=0) < 0:
                self.factorise(stiffness)  # tells instability from rounding
                exact_factor = True
                projected_loads = projected_loads[:, :0]
                converged = False
                continue
            coefficients = self._galerkin(eigenvalues, eigenvectors, projected_loads)
            solution = subspace.combine(coefficients)
            work = max(self.work, float(np.vdot(projected_loads, coefficients)))
            if converged:
                break
            residual = loads - self.dofs.on_masters(stiffness.times(solution)) if subspace.size else loads
            if self._is_negligible(residual, work):
                break
            if not exact_factor and (iterations >= self._cost or self._wasted >= _WASTE_LIMIT * self._cost):
                self.factorise(stiffness)
                exact_factor = True
                if not subspace.size:
                    projected_loads = projected_loads[:, :0]
                    residual = loads
            direction = self.substitute(residual, roughly=not exact_factor)
            previous = energy
            energy = float(np.vdot(direction, residual))
            if iterations:
                self._contraction = np.clip(_CAUTION * energy / previous, _FASTEST, 1)
            elif known is None:
                self.predicted_work = energy
            if not energy > 0:
                break
            if subspace.size == subspace.capacity:
                subspace.shrink(coefficients)
                projected_loads = subspace.dots(loads)
            self._extend(direction, residual)
            projected_loads = np.hstack([projected_loads, subspace.dots(loads, subspace.size - 1)])
            iterations += 1
            self._wasted += iterations > _FREE_ITERATIONS
            converged = exact_factor or self._contraction * energy <= self.accuracy**2 * work
        subspace.remember(coefficients)
        self.work = work
        return solution

    def _solve_band(self, stiffness: Stiffness, loads: Floats) -> Floats | None:
        """If the structure is linear, and its matrix narrow."""
        if not self._steady or self.dofs.size > _LARGEST_BAND:
            return None
        patterns = [term.pattern for _, term in stiffness.terms]
        if self._band is None or self._band.patterns != patterns:
            self._band = Band(self.dofs, patterns)
        if not self._band.is_narrow or (solution := self._band.solve(stiffness, loads)) is None:
            return None
        self.predicted_work = float(np.vdot(loads, solution))
        self.work = max(self.work, self.predicted_work)
        return solution

    def _extend(self, direction: Floats, residual: Floats) -> None:
        """Add the substitution of a residual to the basis, with about a unit energy in each family."""
        members = self._subspace.families
        energies = members @ np.einsum("ni,ni->i", direction, residual)
        self._subspace.add(direction / np.sqrt(np.where(energies > 1e-200, energies, np.inf))[members.argmax(0)])

    def _galerkin(self, eigenvalues: Floats, eigenvectors: Floats, projected_loads: Floats) -> Floats:
        """The coefficients (6, vectors) that solve the projected equations of each family."""
        members = self._subspace.families
        regular = eigenvalues > _NULL * eigenvalues.max(1, initial=0, keepdims=True)
        modal = np.einsum("fj,fjk->fk", members @ projected_loads, eigenvectors) / np.where(
            regular, eigenvalues, np.inf
        )
        return members.T @ np.einsum("fjk,fk->fj", eigenvectors, modal)

    def _is_negligible(self, residual: Floats, work: float) -> bool:
        """The error's energy is at most rᵀ D⁻¹ r over the least eigenvalue, and this test needs no substitution."""
        bound = _BOUND_RELAXATION * self.least_eigenvalue * self.accuracy**2 * work if self._steady else 0
        return bool(np.einsum("ni,ni,ni->", residual, residual, self._inverse_diagonal) <= bound)

    def substitute(self, loads: Floats, roughly: bool = False) -> Floats:
        """The displacements by the factor alone."""
        self.substitutions += 1
        solve = self.factor.precondition if roughly else self.factor.solve
        return self.dofs.expand(solve(self.dofs.reduce(loads)))

    def state(self) -> State:
        return {"work": self.work, "factorisations": self.factorisations, "substitutions": self.substitutions}

    def restore(self, state: State) -> None:
        self.work = state["work"]
        self.factorisations = state["factorisations"]
        self.substitutions = state["substitutions"]
