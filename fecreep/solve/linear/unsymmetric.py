"""Tangents that are not symmetric, because a pressure follows a free edge or a moment keeps its axis."""

import numpy as np
from scipy.sparse import bsr_array, diags_array
from scipy.sparse.linalg import LinearOperator, eigs, gmres, splu

from fecreep.assembly.stiffness import Stiffness
from fecreep.core.arrays import Floats, Mask
from fecreep.solve.linear.solver import LinearSolver, Singular

_WATCHED = 6  # eigenvalues


def solve(solver: LinearSolver, stiffness: Stiffness, loads: Floats, free: Mask) -> Floats:
    """By the symmetric part, with GMRES for the rest. If that part is not definite, by a factor of the whole."""
    skew = stiffness.skew
    try:
        solution = solver.solve(stiffness, loads)
        if not skew or solver.energy(skew.times(solution) * free) <= 1e-12 * np.vdot(solution, loads):
            return solution
        scales = solver.scales()

        def apply(scaled: Floats) -> Floats:
            forces = scaled.reshape(free.shape) * scales
            return np.divide(
                forces + skew.times(solver.solve(stiffness, forces)), scales, out=np.zeros_like(loads), where=free
            ).ravel()

        right = np.divide(loads, scales, out=np.zeros_like(loads), where=free).ravel()
        scaled = gmres(LinearOperator((free.size,) * 2, apply, dtype=float), right, rtol=1e-6, restart=30, maxiter=1)[0]
        return solver.solve(stiffness, scaled.reshape(free.shape) * scales)
    except Singular:
        if not skew:
            raise
    return LUFactor(stiffness, free).solve(loads)


class LUFactor:
    """An LU factor of the whole tangent, scaled to a unit diagonal."""

    def __init__(self, stiffness: Stiffness, free: Mask) -> None:
        assert stiffness.skew
        self._free = free
        matrices = []
        for factor, term in stiffness.terms + stiffness.skew.terms:
            counts = np.zeros(len(free) + 1, np.int64)
            counts[term.pattern.rows + 1] = np.diff(term.pattern.starts)
            matrices.append(
                bsr_array((factor * term.blocks, term.pattern.columns, counts.cumsum()), shape=(free.size,) * 2)
            )
        matrix = sum(matrices[1:], matrices[0]).tocsr()[free.ravel()][:, free.ravel()]
        self._scales = 1 / np.sqrt(np.abs(matrix.diagonal()).clip(1e-300))
        self._matrix = (diags_array(self._scales) @ matrix @ diags_array(self._scales)).tocsc()
        try:
            self._factor = splu(self._matrix)
        except RuntimeError:
            raise Singular from None

    def solve(self, loads: Floats) -> Floats:
        solution = np.zeros_like(loads)
        solution[self._free] = self._scales * self._factor.solve(self._scales * loads[self._free])
        return solution

    def diverges(self) -> bool:
        """Whether a real eigenvalue has passed through zero. Flutter needs masses, and is not seen."""
        size = self._matrix.shape[0]
        if size <= 300:
            values = np.linalg.eigvals(self._matrix.toarray())
        else:
            inverse = LinearOperator((size, size), self._factor.solve, dtype=float)
            values = eigs(
                inverse, _WATCHED, v0=np.random.default_rng(0).normal(size=size), tol=1e-6, return_eigenvectors=False
            )
        return bool(((values.real < 0) & (np.abs(values.imag) < 1e-3 * np.abs(values))).any())
