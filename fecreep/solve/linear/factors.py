"""Sparse Cholesky factorisation from whichever library is installed. Each takes the upper triangle in CSR form."""

import ctypes
import os
import sys
import weakref
from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array, triu

from fecreep.core.arrays import Floats
from fecreep.core.errors import AnalysisError, ModelError, suggest, warn
from fecreep.solve.linear.mkl import load_mkl
from fecreep.solve.linear.supernodal.factor import Supernodal

_SIZES = 10_000, 600_000  # unknowns, between which our own factor takes over
_TALLEST = 800  # its `height`. Beyond, the factorisations outweigh the substitutions, and need a better ordering
_MOST_THREADS = 4  # since the last quarter or more of its factor is the work of one thread


class Factor(Protocol):
    name: str
    entries: int  # in the factor; known after `analyse`, perhaps as an estimate

    def analyse(self, upper: csr_array) -> None:
        """Order the unknowns for this pattern."""

    def factorise(self, upper: csr_array) -> bool:
        """False if the matrix is not positive definite."""

    def solve(self, right: Floats) -> Floats: ...

    def precondition(self, right: Floats) -> Floats:
        """As `solve`, or more roughly where that is faster."""
        return self.solve(right)


FactorKind = Callable[[int], Factor]  # of the count of threads


class Pardiso(Factor):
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
        self._options[[0, 1, 17, 34]] = 1, 2, -1, 1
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
        self._call(-1)
        self._upper = upper
        self._options[17] = -1
        self._call(11)
        self.entries = int(self._options[17]) if self._options[17] > 0 else int(self._options[16]) * 128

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


class Cholmod(Factor):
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


class SuperLU(Factor):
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


class Switching(Factor):
    """A library's factor at first. A run that factorises again goes on with `Supernodal`, where that suits it.

    Its kernels take time to load or compile, and the libraries do better on a great surface and on many threads.
    """

    def __init__(self, library: FactorKind, threads: int) -> None:
        self._new_library = partial(library, threads)
        self._own = Supernodal(threads) if threads <= _MOST_THREADS else None
        self._factor = self._new_library()
        self._has_factorised = False
        self.name = self._factor.name

    def _may_switch(self, upper: csr_array) -> bool:
        return self._has_factorised and _SIZES[0] <= upper.shape[0] <= _SIZES[1]

    def analyse(self, upper: csr_array) -> None:
        if self._own and self._may_switch(upper):
            self._own.analyse(upper)
            self._own = self._own if self._own.height <= _TALLEST else None
        if self._own and self._may_switch(upper):
            self._factor = self._own
        else:
            self._factor = self._new_library() if isinstance(self._factor, Supernodal) else self._factor
            self._factor.analyse(upper)
        self.name = self._factor.name
        self.entries = self._factor.entries

    def factorise(self, upper: csr_array) -> bool:
        if self._own and self._factor is not self._own and self._may_switch(upper):
            self.analyse(upper)
        self._has_factorised = True
        return self._factor.factorise(upper)

    def solve(self, right: Floats) -> Floats:
        return self._factor.solve(right)

    def precondition(self, right: Floats) -> Floats:
        return self._factor.precondition(right)


FACTORS: dict[str, FactorKind] = {"pardiso": Pardiso, "cholmod": Cholmod, "superlu": SuperLU, "supernodal": Supernodal}


def choose_factor(name: str | None) -> FactorKind:
    """The named one. By default it is `Switching`, from the fastest library that is installed."""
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
        return kind if name else partial(Switching, kind)
    package = "mkl" if name == "pardiso" else "cvxopt"
    raise ModelError(f"solver: '{name}' is not installed. Run: pip install {package}")
