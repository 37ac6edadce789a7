"""The libraries factorise fast, but their substitutions reach only a fraction of the memory's bandwidth.

Time steps spend most of their time there. This factor is computed in double precision, and also kept rounded to single.
The rounded one is still definite, and as a preconditioner it is as good as the other at half the traffic.
"""

import numpy as np
from scipy.sparse import csr_array

from fecreep.core.arrays import Floats
from fecreep.solve.linear.supernodal import kernels
from fecreep.solve.linear.supernodal.ordering import order
from fecreep.solve.linear.supernodal.panels import make_assembly, make_panels


class Supernodal:
    name = "supernodal"

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._values = np.empty(0)
        self._rounded = np.empty(0, np.float32)

    def analyse(self, upper: csr_array) -> None:
        ordering = order(upper, self._threads)
        self._unknowns = ordering.unknowns
        self._panels, owners = make_panels(ordering)
        bounds = np.searchsorted(owners, np.arange(self._threads + 2))
        self._subtrees = bounds[:-1]
        self._trunk = bounds[-2:]
        self._assembly = make_assembly(self._panels, upper, self._unknowns, self._trunk[0])
        offsets = self._panels.offsets
        heights = np.diff(self._panels.starts)
        self._tallest = int(heights.max())
        self._largest = int(np.diff(offsets).max())
        self.entries = int(offsets[-1])
        self.height = float(np.average(heights, weights=np.diff(offsets)))  # of the panel of the average entry
        # The trunk takes the updates from subtrees on all threads, in about equal shares.
        sizes = offsets[self._trunk[0] : self._trunk[1] + 1]
        shares = np.linspace(int(sizes[0]), int(sizes[-1]), self._threads + 1)
        self._trunk_shares = self._trunk[0] + np.searchsorted(sizes, shares)

    def factorise(self, upper: csr_array) -> bool:
        if len(self._values) < self.entries:  # with room to grow, since fresh memory is slow
            self._values = np.empty(2 * self.entries)
            self._rounded = np.empty(2 * self.entries, np.float32)
        failed = np.zeros(self._threads, np.int64)
        factor = self._panels, self._assembly, upper.data, self._largest, self._values, self._rounded
        phases = (self._subtrees, True, True), (self._trunk_shares, True, False), (self._trunk, False, True)
        for bounds, begins, ends in phases:
            kernels.factorise(bounds, begins, ends, *factor, failed)
            if failed.any():
                return False
        return True

    def solve(self, right: Floats) -> Floats:
        return self._substitute(self._values, right)

    def precondition(self, right: Floats) -> Floats:
        return self._substitute(self._rounded, right)

    def _substitute(self, values: np.ndarray, right: Floats) -> Floats:
        x = right[self._unknowns]
        factor = self._panels, values, self._tallest, x
        shared = self._panels.columns[self._trunk[0]]
        passed = np.zeros((self._threads, len(x) - shared))
        kernels.forward(self._subtrees, *factor, passed)
        x[shared:] += passed.sum(0)
        kernels.forward(self._trunk, *factor, np.zeros((1, 0)))
        kernels.backward(self._trunk, *factor)
        kernels.backward(self._subtrees, *factor)
        solution = np.empty_like(x)
        solution[self._unknowns] = x
        return solution
