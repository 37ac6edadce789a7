"""Tangents that are not symmetric, because a pressure follows a free edge or a moment keeps its axis."""

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import LinearOperator, eigs, gmres, splu

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats
from fecreep.solve.linear.solver import LinearSolver, Singular

_NEGLIGIBLE = 1e-12  # the share of the work below which the skew part is left to Newton's method
_GMRES_TOLERANCE = 1e-6  # Newton's method corrects the rest
_GMRES_VECTORS = 30  # the skew part has a low rank, so few are needed
_PIVOT_THRESHOLD = 0.01  # the pattern is symmetric, so pivots on the diagonal keep the factor sparse
_DENSE = 300  # up to so many unknowns all eigenvalues are found
_EIGENVALUES = 6  # and beyond, so many of those nearest to zero
_REAL = 1e-3  # an eigenvalue is real if its imaginary part is below this share of its size


def solve_unsymmetric(solver: LinearSolver, stiffness: Stiffness, loads: Floats) -> Floats:
    """By the symmetric part, with GMRES for the rest. If that part is not definite, by a factor of the whole."""
    try:
        solution = solver.solve(stiffness, loads)
        if not (skew := stiffness.skew):
            return solution
        if solver.energy(solver.dofs.project(skew.times(solution))) <= _NEGLIGIBLE * np.vdot(solution, loads):
            return solution
        return _preconditioned(solver, stiffness, skew, loads)
    except Singular:
        if not stiffness.skew:
            raise
    return LUFactor(stiffness, solver.dofs).solve(loads)


def _preconditioned(solver: LinearSolver, symmetric: Stiffness, skew: Stiffness, loads: Floats) -> Floats:
    dofs = solver.dofs
    scales = solver.scales()[dofs.unknown]

    def apply(scaled: Floats) -> Floats:
        forces = dofs.scatter(scaled * scales)
        return dofs.reduce(forces + skew.times(solver.solve(symmetric, forces))) / scales

    operator = LinearOperator((dofs.size, dofs.size), apply, dtype=float)
    scaled = gmres(operator, dofs.reduce(loads) / scales, rtol=_GMRES_TOLERANCE, restart=_GMRES_VECTORS, maxiter=1)[0]
    return solver.solve(symmetric, dofs.scatter(scaled * scales))


class LUFactor:
    """Of a whole tangent, scaled to a unit diagonal. It need be neither symmetric nor definite."""

    def __init__(self, stiffness: Stiffness, dofs: DofMap) -> None:
        self._dofs = dofs
        whole = Stiffness(stiffness.terms + (stiffness.skew.terms if stiffness.skew else []))
        matrix = dofs.reduce_matrix(whole.sparse(dofs.shape[0]))
        self._scales = 1 / np.sqrt(np.abs(matrix.diagonal()).clip(1e-300))
        self._matrix = (diags_array(self._scales) @ matrix @ diags_array(self._scales)).tocsc()
        try:
            self._factor = splu(self._matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=_PIVOT_THRESHOLD)
        except RuntimeError:
            raise Singular from None

    def solve(self, loads: Floats) -> Floats:
        return self._dofs.expand(self._scales * self._factor.solve(self._scales * self._dofs.reduce(loads)))

    def diverges(self) -> bool:
        """Whether a real eigenvalue has passed through zero. Flutter needs masses, and is not seen."""
        size = self._matrix.shape[0]
        if size <= _DENSE:
            values = np.linalg.eigvals(self._matrix.toarray())
        else:
            inverse = LinearOperator((size, size), self._factor.solve, dtype=float)
            start = np.random.default_rng(0).normal(size=size)
            values = eigs(inverse, _EIGENVALUES, v0=start, tol=1e-6, return_eigenvectors=False)
        return bool(((values.real < 0) & (np.abs(values.imag) < _REAL * np.abs(values))).any())
