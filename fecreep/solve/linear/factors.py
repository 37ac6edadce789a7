"""Sparse Cholesky factorisation from whichever library is installed. Each takes the upper triangle in CSR form."""

import ctypes
import os
import sys
import weakref
from contextlib import nullcontext, suppress
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array, triu

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, ModelError, suggest, warn
from fecreep.solve.linear.mkl import load_mkl

_MINIMUM_DEGREE = 0  # PARDISO's numbers of its orderings
_DISSECTION = 2
_SMALL = 5000  # unknowns, below which the ordering hardly matters


class Factor(Protocol):
    name: str
    entries: int  # in the factor; known after `analyse`, perhaps as an estimate

    def analyse(self, upper: csr_array) -> None:
        """Order the unknowns for this pattern."""

    def factorise(self, upper: csr_array) -> bool:
        """False if the matrix is not positive definite."""

    def solve(self, right: Floats) -> Floats: ...


class Pardiso:
    """Intel's oneMKL, on x86."""

    name = "pardiso"

    def __init__(self, threads: int) -> None:
        self._library = load_mkl()
        self._threads = threads
        if sys.platform == "linux" and "MKL_THREADING_LAYER" not in os.environ:
            with suppress(OSError):  # numba uses GNU OpenMP, and a second thread pool would spin beside it
                ctypes.CDLL("libgomp.so.1", ctypes.RTLD_GLOBAL)
                self._library.MKL_Set_Threading_Layer(3)
        self._handle = np.zeros(64, np.int64)
        self._options = np.zeros(64, np.int32)
        # Non-default options; nested dissection; count the factor's entries; indices from 0.
        self._options[[0, 1, 17, 34]] = 1, _DISSECTION, -1, 1
        self._analyses = 0
        self._compared = _SMALL / 2  # the size at which the orderings were last compared
        self._upper = csr_array(np.ones((1, 1)))
        weakref.finalize(self, _pardiso, self._library, self._handle, self._options, -1, self._upper, None, None)

    def _call(self, phase: int, right: Floats | None = None, solution: Floats | None = None) -> int:
        self._library.MKL_Set_Num_Threads_Local(self._threads)
        error = _pardiso(self._library, self._handle, self._options, phase, self._upper, right, solution)
        if error in (-2, -8, -9):
            raise MemoryError
        if error not in (0, -4):
            raise AnalysisError(f"PARDISO failed with error {error}. Try another solver.")
        return error

    def analyse(self, upper: csr_array) -> None:
        """Nested dissection suits a large surface, and minimum degree many small ones, such as floors on columns.

        A structure that is analysed stage after stage tries both, whenever its size has doubled.
        """
        self._analyses += 1
        best = int(self._options[1])
        if self._analyses > 2 and upper.shape[0] >= 2 * self._compared:
            self._compared = upper.shape[0]
            other = _DISSECTION + _MINIMUM_DEGREE - best
            if self._order(upper, other) < self._order(upper, best):
                self._order(upper, other)
        else:
            self._order(upper, best)

    def _order(self, upper: csr_array, ordering: int) -> int:
        """Gives the entries of the factor."""
        self._call(-1)
        self._upper = upper
        self._options[1] = ordering
        self._options[17] = -1
        self._call(11)
        self.entries = int(self._options[17]) if self._options[17] > 0 else int(self._options[16]) * 128
        return self.entries

    def factorise(self, upper: csr_array) -> bool:
        self._upper = upper
        return self._call(22) == 0

    def solve(self, right: Floats) -> Floats:
        solution = np.empty_like(right)
        self._call(33, right, solution)
        return solution


def _pardiso(
    library: Any, handle: Any, options: Any, phase: int, upper: csr_array, right: Floats | None, solution: Floats | None
) -> int:
    """The arguments of oneMKL's `pardiso`, for one real positive definite matrix and one right-hand side."""
    error = np.zeros(1, np.int32)
    arguments = (handle, 1, 1, 2, phase, upper.shape[0], upper.data, upper.indptr, upper.indices, None, 1, options, 0)
    arrays = [np.array([a], np.int32) if isinstance(a, int) else a for a in (*arguments, right, solution, error)]
    library.pardiso(*(ctypes.c_void_p(None if array is None else array.ctypes.data) for array in arrays))
    return int(error[0])


class Cholmod:
    """SuiteSparse's supernodal Cholesky, as cvxopt ships it."""

    name = "cholmod"

    def __init__(self, threads: int) -> None:
        import cvxopt
        import cvxopt.cholmod

        self._cvxopt = cvxopt
        self._threads = threads

    def analyse(self, upper: csr_array) -> None:
        dense = self._cvxopt.matrix
        rows = np.repeat(np.arange(upper.shape[0]), np.diff(upper.indptr))
        # The rows of the upper triangle are the columns of the lower one, in the same order.
        self._lower = self._cvxopt.spmatrix(1.0, dense(upper.indices.astype(int)), dense(rows), upper.shape)
        self._factor = self._cvxopt.cholmod.symbolic(self._lower)
        self.entries = _estimate_entries(upper)

    def factorise(self, upper: csr_array) -> bool:
        from threadpoolctl import threadpool_limits

        self._lower.V = self._cvxopt.matrix(upper.data)
        try:
            with threadpool_limits(self._threads, "blas") if self._threads > 1 else nullcontext():
                self._cvxopt.cholmod.numeric(self._lower, self._factor)
        except ArithmeticError:
            return False
        return True

    def solve(self, right: Floats) -> Floats:
        solution = self._cvxopt.matrix(right)
        self._cvxopt.cholmod.solve(self._factor, solution)
        return np.array(solution).ravel()


class SuperLU:
    """SciPy's sparse LU. Without pivoting, the diagonal of U shows whether the matrix is positive definite."""

    name = "superlu"

    def __init__(self, threads: int) -> None:
        pass

    def analyse(self, upper: csr_array) -> None:
        self.entries = 2 * _estimate_entries(upper)

    def factorise(self, upper: csr_array) -> bool:
        from scipy.sparse.linalg import splu

        full = (upper + triu(upper, 1).T).tocsc()
        try:
            self._factor = splu(full, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            return False
        return bool((self._factor.U.diagonal() > 0).all() and (self._factor.perm_r == self._factor.perm_c).all())

    def solve(self, right: Floats) -> Floats:
        return self._factor.solve(right)


def _estimate_entries(upper: csr_array) -> int:
    """Nested dissection of a surface fills in as n log n (George 1973)."""
    return int(upper.nnz * max(1, np.log2(upper.shape[0]) / 2.5))


FACTORS = {kind.name: kind for kind in (Pardiso, Cholmod, SuperLU)}


def choose_factor(name: str | None) -> type:
    """The named library, or the fastest that is installed."""
    if name is not None and name not in FACTORS:
        raise ModelError(f"solver: '{name}' is not known. {suggest(name, FACTORS)}")
    for kind in [FACTORS[name]] if name else FACTORS.values():
        try:
            kind(1)
        except (ImportError, OSError):
            continue
        if kind is SuperLU and not name:
            warn(
                "solver: only SuperLU is installed, which is slow on large models. "
                "Install fecreep with its extra [fast]."
            )
        return kind
    package = "mkl" if name == "pardiso" else "cvxopt"
    raise ModelError(f"solver: '{name}' is not installed. Run: pip install {package}")
