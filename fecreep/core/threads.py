"""The thread pools of numba, OpenMP and BLAS, which a script's own threads share and its forked processes inherit.

The pools belong to the process, so this is the one module that keeps state for the whole of it.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cached_property

import numba
from numba.core.compiler_lock import global_compiler_lock
from threadpoolctl import ThreadpoolController, threadpool_limits

from fecreep.core.errors import AnalysisError

_LAUNCHED: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
_OMP_PAUSE_SOFT = 1


class _Pools:
    def __init__(self) -> None:
        self.most = _LAUNCHED
        self._kernel_lock = threading.RLock()
        self._users_lock = threading.RLock()
        self._users: list[int] = []  # the threads that are in an analysis
        self._own = threading.local()  # the `count` of a thread that is in an analysis
        self._blas_limits = ExitStack()
        self._stopped = True  # whether OpenMP was without threads at the last fork
        self._forked_mid_run = False

    @cached_property
    def turn(self) -> AbstractContextManager[object]:
        """To be held by a parallel kernel. numba's `workqueue` layer aborts the process if two run at once."""
        numba.get_num_threads()  # which chooses the layer
        return self._kernel_lock if numba.threading_layer() == "workqueue" else nullcontext()

    def count(self) -> int:
        """The threads for this thread's kernels. To ask numba takes as long as a small kernel."""
        return min(getattr(self._own, "count", 0) or numba.get_num_threads(), self.most)

    def check(self) -> None:
        if self._forked_mid_run:
            raise AnalysisError(
                "this process was forked while another thread ran an analysis, whose libraries may be locked for good. "
                "Start the processes before the threads, or use multiprocessing.get_context('spawn')."
            )

    @contextmanager
    def using(self, count: int) -> Iterator[None]:
        """`count` threads for this thread's kernels, and one for BLAS until the last analysis ends."""
        self.check()
        before = numba.get_num_threads()
        outer = getattr(self._own, "count", 0)
        numba.set_num_threads(count)
        self._own.count = count
        try:
            with self._users_lock:
                self._users.append(threading.get_ident())
                limits = threadpool_limits(1, "blas")
                if len(self._users) == 1:  # later ones would restore the limit of the first
                    self._blas_limits.enter_context(limits)
            yield
        finally:
            with self._users_lock:
                self._users.remove(threading.get_ident())
                if not self._users:
                    self._blas_limits.close()
            self._own.count = outer
            numba.set_num_threads(before)

    def before_fork(self) -> None:
        """GNU OpenMP would wait in the child for threads that only the parent has. It starts new ones when needed."""
        for lock in (self._kernel_lock, global_compiler_lock, self._users_lock):
            lock.acquire()
        self._stopped = False
        libraries = [each.dynlib for each in ThreadpoolController().select(prefix="libgomp").lib_controllers]
        pauses = [getattr(library, "omp_pause_resource_all", None) for library in libraries]  # new in GCC 9
        failures = [pause is None or pause(_OMP_PAUSE_SOFT) != 0 for pause in pauses]
        self._stopped = not any(failures)

    def after_fork(self) -> None:
        for lock in (self._users_lock, global_compiler_lock, self._kernel_lock):
            lock.release()

    def in_child(self) -> None:
        self.after_fork()
        self._forked_mid_run |= any(user != threading.get_ident() for user in self._users)
        if not self._stopped:
            self.most = 1  # a team of one waits for nobody
        if omp := sys.modules.get("numba.np.ufunc.omppool"):
            # numba ends any child of the process that launched its OpenMP layer, so the child launches it anew.
            ctypes.CFUNCTYPE(None, ctypes.c_int)(omp.launch_threads)(_LAUNCHED)
            numba.set_num_threads(min(numba.get_num_threads(), self.most))


pools = _Pools()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=pools.before_fork, after_in_parent=pools.after_fork, after_in_child=pools.in_child)
