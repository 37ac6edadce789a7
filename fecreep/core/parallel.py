"""Runs a compiled function on all threads, each of which takes its share of the function's last loop.

numba's `parallel=True` optimises and translates the body of a loop three times, in three nested wrappers. Here a kernel
is compiled once, as a serial function that calls itself on each thread. Only `on_all_threads` is parallel to numba.
"""

import ast
import inspect
from collections.abc import Callable
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.callconv import RETCODE_NONE, RETCODE_OK
from numba.extending import intrinsic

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
            bounds = [f"_first({ast.unparse(count)}, {share}, _shares)" for share in ("_share", "_share + 1")]
        case _:
            raise TypeError(f"{function.__name__}: a kernel has no defaults, and ends with its only prange(n).")
    names = [argument.arg for argument in definition.args.args]
    definition.args.args = [ast.arg(name) for name in ("_launcher", "_share", "_shares", *names)]
    definition.decorator_list = []
    definition.returns = None
    start = "".join(f"{name} = _borrow({name});" for name in names)
    start += "\nif _launcher: return _launch(_launcher, _shares)"
    definition.body[:0] = ast.parse("\n" * (first_line - 1) + start).body
    loop.iter = ast.parse("\n" * (loop.lineno - 1) + f"range({bounds[0]}, {bounds[1]})", mode="eval").body
    scope: dict[str, Any] = function.__globals__ | {"_launch": _launch, "_borrow": _borrow, "_first": _first}
    exec(compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec"), scope)
    return scope[function.__name__]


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


@intrinsic
def _first(typing: Any, count: Any, share: Any, shares: Any) -> Any:
    """The first index of a share. It is unsigned, so that no index of the loop is tested for its sign."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count, share, shares = values
        count = builder.select(builder.icmp_signed(">", count, _INTEGER(0)), count, _INTEGER(0))
        return builder.udiv(builder.mul(count, share), shares)

    return types.uint64(types.int64, types.int64, types.int64), generate


@intrinsic
def _launch(typing: Any, launcher: Any, shares: Any) -> Any:
    """Have the launcher call the function that is being compiled once for each share, and pass on any exception."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        kernel = builder.function
        # What the threads share: the code of any failure, and the arguments. The first two of those are numba's
        # pointers to the result and to an exception.
        layout = ir.LiteralStructType([cgutils.int32_t, *(argument.type for argument in kernel.args)])
        shared = layout(None)
        for k, argument in enumerate(kernel.args):
            shared = builder.insert_value(shared, argument, k + 1)
        pointer = cgutils.alloca_once_value(builder, shared)
        addresses = [builder.ptrtoint(each, _INTEGER) for each in (_task(kernel, layout), pointer)]
        builder.call(builder.inttoptr(values[0], _LAUNCHER.as_pointer()), [*addresses, values[1]])
        code = builder.load(cgutils.gep_inbounds(builder, pointer, 0, 0))
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, code)):
            builder.ret(code)

    return types.void(types.int64, types.int64), generate


def _task(kernel: Any, layout: Any) -> Any:
    """The function that calls a kernel for one share."""
    task = ir.Function(kernel.module, _TASK, kernel.name + ".task")
    task.linkage = "internal"
    builder = ir.IRBuilder(task.append_basic_block())
    address, share, shares = task.args
    pointer = builder.inttoptr(address, layout.as_pointer())
    _, result, exception, _, _, _, *own = cgutils.unpack_tuple(builder, builder.load(pointer))
    code = builder.call(kernel, [result, exception, _INTEGER(0), share, shares, *own], attrs=("noinline",))
    failed = builder.and_(*(builder.icmp_signed("!=", code, success) for success in (RETCODE_OK, RETCODE_NONE)))
    with cgutils.if_unlikely(builder, failed):
        builder.store(code, cgutils.gep_inbounds(builder, pointer, 0, 0))
    builder.ret_void()
    return task


@intrinsic
def _borrow(typing: Any, argument: Any) -> Any:
    """The argument with no reference counts in its arrays. Threads would contend for those at every view."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _borrowed(builder, argument, values[0])

    return argument(argument), generate


def _borrowed(builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return builder.insert_value(value, value.type.elements[0](None), 0)  # its `meminfo`
    if isinstance(kind, types.BaseTuple):
        for k, item in enumerate(cast(Any, kind)):
            value = builder.insert_value(value, _borrowed(builder, item, builder.extract_value(value, k)), k)
    return value
