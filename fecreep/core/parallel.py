"""Runs a compiled function on all threads, each of which takes its share of the function's last loop.

numba's `parallel=True` optimises and translates the body of a loop three times, in three nested wrappers. Here a kernel
is compiled once, as a serial function that calls itself on each thread. Only `on_all_threads` is parallel to numba.
"""

import ast
import inspect
from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.compiler import Compiler
from numba.extending import intrinsic, register_jitable

_INTEGER = ir.IntType(64)
_TASK = ir.FunctionType(ir.VoidType(), [_INTEGER] * 3)  # (address of the arguments, share, shares)
_LAUNCHER = ir.FunctionType(ir.VoidType(), [_INTEGER] * 3)  # (address of the task, that of the arguments, shares)
LAUNCHER_SIGNATURE = types.void(types.int64, types.int64, types.int64)


def in_shares(function: Callable[..., None], lines: list[str]) -> Callable[..., None]:
    """The function with three more arguments, `_launcher`, `_share` and `_shares`, before its own.

    With a launcher it calls itself on each thread. With 0 in its place, its `prange` covers one share of the loop.
    `lines` are those of its file.
    """
    first_line = function.__code__.co_firstlineno
    module = ast.parse("\n" * (first_line - 1) + "".join(inspect.getblock(lines[first_line - 1 :])))
    definition: Any = module.body[0]
    loop = definition.body[-1]
    uses = [node for node in ast.walk(definition) if isinstance(node, ast.Name) and node.id == "prange"]
    match loop:
        case ast.For(iter=ast.Call(func=name, args=[count])) if uses == [name] and not definition.args.defaults:
            share = f"range(*_bounds({ast.unparse(count)}, _share, _shares))"
        case _:
            raise TypeError(f"{function.__name__}: a kernel has no defaults, and ends with its only prange(n).")
    names = [argument.arg for argument in definition.args.args]
    definition.args.args = [ast.arg(name) for name in ("_launcher", "_share", "_shares", *names)]
    definition.decorator_list = []
    definition.returns = None
    own = f"({', '.join(names)},)"
    start = f"if _launcher: return _launch(_launcher, _shares, {own})\n{own} = _borrow({own})"
    definition.body[:0] = ast.parse("\n" * (first_line - 1) + start).body
    loop.iter = ast.parse("\n" * (loop.lineno - 1) + share, mode="eval").body
    scope: dict[str, Any] = function.__globals__ | {"_launch": _launch, "_borrow": _borrow, "_bounds": _bounds}
    exec(compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec"), scope)
    return scope[function.__name__]


class WithoutAliases(Compiler):
    """Tells LLVM that no two arguments overlap, as numba does for its own parallel loops."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def on_all_threads(task: int, arguments: int, shares: int) -> None:
    """The launcher, which is compiled once for all kernels."""
    if shares == 1:
        _call(task, arguments, 0, 1)
    else:
        for share in numba.prange(shares):
            _call(task, arguments, share, shares)


def _define_call(typing: Any, task: Any, arguments: Any, share: Any, shares: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.call(builder.inttoptr(values[0], _TASK.as_pointer()), values[1:])

    return types.void(*[types.int64] * 4), generate


_call = cast(Callable[[int, int, int, int], None], intrinsic(_define_call))


@register_jitable(error_model="numpy", no_cfunc_wrapper=True)
def _bounds(count: int, share: int, shares: int) -> tuple[np.uint64, np.uint64]:
    """The first index of a share, and that of the next. They are unsigned, so that no index is tested for its sign."""
    total = np.int64(count) if count > 0 else 0
    return np.uint64(total * share // shares), np.uint64(total * (share + 1) // shares)


@intrinsic
def _launch(typing: Any, launcher: Any, shares: Any, arguments: Any) -> Any:
    """Have the launcher call the function that is being compiled once for each share, and pass on any exception."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kernel = builder.function
        task = ir.Function(builder.module, _TASK, kernel.name + ".task")
        task.linkage = "internal"
        inner = ir.IRBuilder(task.append_basic_block())
        address, share, shares = task.args
        given = _borrowed(context, builder, arguments, values[2])
        # What the threads share: the arguments, and the code and the exception of any failure.
        layout = ir.LiteralStructType([given.type, cgutils.int32_t, kernel.args[1].type.pointee])

        shared = inner.inttoptr(address, layout.as_pointer())
        own = cgutils.unpack_tuple(inner, inner.load(cgutils.gep_inbounds(inner, shared, 0, 0)))
        kinds = [types.int64] * 3 + list(arguments)
        status, _ = context.call_conv.call_function(
            inner, kernel, types.none, kinds, [_INTEGER(0), share, shares, *own], attrs=("noinline",)
        )
        with cgutils.if_unlikely(inner, status.is_error):
            inner.store(status.code, cgutils.gep_inbounds(inner, shared, 0, 1))
            inner.store(status.excinfoptr, cgutils.gep_inbounds(inner, shared, 0, 2))
        inner.ret_void()

        shared = cgutils.alloca_once_value(builder, builder.insert_value(layout(None), given, 0))
        addresses = [builder.ptrtoint(pointer, _INTEGER) for pointer in (task, shared)]
        builder.call(builder.inttoptr(values[0], _LAUNCHER.as_pointer()), [*addresses, values[1]])
        code, exception = (builder.load(cgutils.gep_inbounds(builder, shared, 0, k)) for k in (1, 2))
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, code)):
            context.call_conv.return_status_propagate(builder, status._replace(code=code, excinfoptr=exception))

    return types.void(types.int64, types.int64, arguments), generate


@intrinsic
def _borrow(typing: Any, arguments: Any) -> Any:
    """Shows the compiler that the arguments are borrowed, so that it drops the calls that count references to them."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _borrowed(context, builder, arguments, values[0])

    return arguments(arguments), generate


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The value with no reference counts in its arrays. Threads would contend for those at every view."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    if isinstance(kind, types.BaseTuple):
        items = zip(cast(Any, kind), cgutils.unpack_tuple(builder, value), strict=True)
        return context.make_tuple(builder, kind, [_borrowed(context, builder, *item) for item in items])
    return value
