"""The one wrapper around numba.

numba's cache notices a change only in the kernel's own file, so a kernel calls no function of another file.
A change in this file, `compiler.py` or `parallel.py` compiles all kernels again.
"""

import inspect
import linecache
import math
import sys
import zlib
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys
from numba.core.types import CompileResultWAP
from numba.extending import intrinsic, register_jitable

from fecreep.core import compiler, parallel
from fecreep.core.arrays import Floats
from fecreep.core.threads import pools

F = TypeVar("F", bound=Callable[..., Any])
Count = tuple[int, ...]

_OPTIONS: dict[str, Any] = {
    "fastmath": {"contract", "reassoc"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": compiler.QuickCompiler,
}
_CHECKSUM = zlib.crc32("".join(map(inspect.getsource, (sys.modules[__name__], compiler, parallel))).encode())


class _Cache(FunctionCache):
    """Loads a kernel without first importing and registering all that numba can compile, which takes far longer."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _CHECKSUM


def _cache_of(function: Callable[..., Any]) -> Any:
    try:
        return _Cache(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return NullCache()


def _compiled(function: Callable[..., Any], kept: Any, **options: Any) -> Any:
    defaults: dict[str, Any] = {"nogil": True, "_nrt": True}
    compiled: Any = numba.njit(**_OPTIONS | defaults | options)(function)
    compiled._cache = kept
    return compiled


@cache
def _launcher() -> int:
    """The address of `on_all_threads`."""
    function = parallel.on_all_threads
    compiled = _compiled(function, _cache_of(function), parallel=True, no_cfunc_wrapper=False)
    entry: Any = CompileResultWAP(compiled.get_compile_result(parallel.LAUNCHER_SIGNATURE))
    return int(entry.address)


def _shared(function: F, **options: Any) -> F:
    # Both read the file now, since it may be replaced before the first call.
    lines = linecache.getlines(function.__code__.co_filename, function.__globals__)
    kept = _cache_of(function)

    @cache
    def compiled() -> Any:
        return _compiled(
            parallel.in_shares(function, lines), kept, pipeline_class=compiler.CompilerWithoutAliases, **options
        )

    @wraps(function)
    def in_turn(*arguments: Any, **keywords: Any) -> None:
        with pools.turn:
            compiled()(_launcher(), 0, pools.count(), *arguments, **keywords)

    return cast(F, in_turn)


def kernel(function: F) -> F:
    """A compiled function that ends with one loop over `prange(count)`, which the threads share.

    Each thread runs what precedes the loop, so arrays made there are its own, and no argument may be written there.
    An array that it writes must not overlap another argument: the compiler assumes so, and reorders reads and writes.
    It is called from Python, and not from another kernel.
    """
    return _shared(function)


def sparse_kernel(function: F) -> F:
    """A `kernel` that adds in the order written.

    Otherwise, sums over scattered indices become vector gathers, which take up to four times as long.
    """
    return _shared(function, fastmath={"contract"})


def serial(function: F) -> F:
    """A compiled function for one thread."""
    return cast(F, _compiled(function, _cache_of(function)))


def helper(function: F) -> F:
    """A function for the kernels of its own file, which makes no array but on the `stack`, and returns none.

    It compiles and runs faster than a `serial` one, since it has no entry from Python and counts no references.
    """
    return cast(F, register_jitable(_nrt=False, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A `helper` that is always inlined."""
    return cast(F, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))


def in_order(function: F) -> F:
    """An `inlined` helper that adds in the order written, for the reason given at `sparse_kernel`."""
    return cast(F, register_jitable(_nrt=False, forceinline=True, **_OPTIONS | {"fastmath": {"contract"}})(function))


def _stack(typing: Any, shape: Any) -> Any:
    """An array of floats on the stack of a kernel, like `np.empty` for a constant `shape`.

    The compiler knows that it aliases no array, and only then does it vectorise short loops.
    """
    lengths = [each.literal_value for each in getattr(shape, "types", [shape])]
    kind = numba.types.Array(numba.float64, len(lengths), "C")

    def allocate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = cgutils.alloca_once(builder, context.get_data_type(numba.float64), size=math.prod(lengths))
        strides = [8 * math.prod(lengths[k + 1 :]) for k in range(len(lengths))]
        sizes = [[context.get_constant(numba.intp, n) for n in each] for each in (lengths, strides)]
        array = context.make_array(kind)(context, builder)
        context.populate_array(array, data=data, shape=sizes[0], strides=sizes[1], itemsize=8, meminfo=None)
        return array._getvalue()

    return kind(shape), allocate


def fixed(count: int) -> Count:
    """A compile-time count, which a kernel reads by `len`. The kernel is compiled for each value, and can unroll."""
    return (0,) * count


stack = cast(Callable[[int | tuple[int, ...]], Floats], intrinsic(prefer_literal=True)(_stack))
prange: Callable[[int], range] = range
