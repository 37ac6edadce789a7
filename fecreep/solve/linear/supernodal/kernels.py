"""The left-looking factorisation by panels (Ng and Peyton 1993), and the two substitutions.

In each kernel the thread t takes the panels from bounds[t] to bounds[t + 1]. The substitutions multiply by the
reciprocal of a pivot, which the processor can find before the value that it waits for.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from fecreep.core.arrays import Floats, Indices
from fecreep.core.kernel import inlined, kernel, prange
from fecreep.solve.linear.supernodal.panels import Assembly, Panels

_LETTERS = np.frombuffer(b"NTLR", np.uint8)
_NUMBERS = np.array([0.0, 1.0])


def _routine(library: str, name: str, arguments: int) -> Any:
    """One of SciPy's BLAS or LAPACK, whose arguments are addresses. It is a symbol, so that kernels can be cached."""
    add_symbol(f"fecreep_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"fecreep_{name}", types.void(*[types.intp] * arguments))


_dgemm = _routine("blas", "dgemm", 13)
_dtrsm = _routine("blas", "dtrsm", 11)
_dpotrf = _routine("lapack", "dpotrf", 5)


@inlined
def _address(array: np.ndarray, index: int = 0) -> np.intp:
    return np.intp(array.ctypes.data) + array.itemsize * index


@inlined
def _shape(panels: Panels, panel: int) -> tuple[int, int]:
    return panels.starts[panel + 1] - panels.starts[panel], panels.columns[panel + 1] - panels.columns[panel]


@inlined
def _update(
    panels: Panels, panel: int, update: Indices, values: Floats, places: Indices, room: tuple[Indices, Indices, Floats]
) -> None:
    """Subtract the product of an earlier panel with itself. `places` are those of the rows in the `panel`."""
    sizes, targets, product = room
    source = update[0]
    height, width = _shape(panels, source)
    count = height - update[1]
    sizes[0] = count
    sizes[1] = update[2] - update[1]
    sizes[2] = width
    sizes[3] = height
    first = _address(values, panels.offsets[source] + update[1])
    m = _address(sizes)
    lead = _address(sizes, 3)
    _dgemm(
        _address(_LETTERS), _address(_LETTERS, 1), m, _address(sizes, 1), _address(sizes, 2), _address(_NUMBERS, 1),
        first, lead, first, lead, _address(_NUMBERS), _address(product), m,
    )  # fmt: skip
    for i in range(count):
        targets[i] = places[panels.rows[panels.starts[source] + update[1] + i]]
    for j in range(sizes[1]):
        column = np.uint64(panels.offsets[panel] + targets[j] * _shape(panels, panel)[0])
        for i in range(np.uint64(j), np.uint64(count)):
            values[column + targets[i]] -= product[np.uint64(j * count) + i]


@inlined
def _eliminate(panels: Panels, panel: int, values: Floats, sizes: Indices) -> bool:
    """False if a pivot is not positive."""
    height, width = _shape(panels, panel)
    sizes[0] = height - width
    sizes[1] = width
    sizes[2] = height
    first = _address(values, panels.offsets[panel])
    lower = _address(_LETTERS, 2)
    _dpotrf(lower, _address(sizes, 1), first, _address(sizes, 2), _address(sizes, 3))
    _dtrsm(
        _address(_LETTERS, 3), lower, _address(_LETTERS, 1), _address(_LETTERS), _address(sizes), _address(sizes, 1),
        _address(_NUMBERS, 1), first, _address(sizes, 2), first + 8 * width, _address(sizes, 2),
    )  # fmt: skip
    return bool(sizes[3] == 0)


@kernel
def factorise(
    bounds: Indices, begins: bool, ends: bool, panels: Panels, assembly: Assembly, matrix: Floats, largest: int,
    values: Floats, rounded: np.ndarray, failed: Indices,
) -> None:  # fmt: skip
    """A panel `begins` with the matrix and the updates from subtrees. It `ends` with those from the trunk.

    `largest` is the size of a panel. A finished one is also written to `rounded`.
    """
    places = np.empty(panels.columns[-1], np.uint32)
    room = np.empty(4, np.int32), np.empty(len(places), np.uint32), np.empty(largest)
    for thread in prange(len(bounds) - 1):
        for panel in range(bounds[thread], bounds[thread + 1]):
            height = _shape(panels, panel)[0]
            offset = panels.offsets[panel]
            for i in range(height):
                places[panels.rows[panels.starts[panel] + i]] = i
            if begins:
                for i in range(np.uint64(offset), np.uint64(panels.offsets[panel + 1])):
                    values[i] = 0.0
                for k in range(assembly.entry_starts[panel], assembly.entry_starts[panel + 1]):
                    column = offset + places[assembly.entries[k, 2]] * height
                    values[column + places[assembly.entries[k, 1]]] += matrix[assembly.entries[k, 0]]
            last = assembly.update_starts[panel + 1, 0] if ends else assembly.update_starts[panel, 1]
            for k in range(assembly.update_starts[panel, 0 if begins else 1], last):
                _update(panels, panel, assembly.updates[k], values, places, room)
            if ends:
                if not _eliminate(panels, panel, values, room[0]):
                    failed[thread] = 1
                    break
                for i in range(np.uint64(offset), np.uint64(panels.offsets[panel + 1])):
                    rounded[i] = values[i]


@kernel
def forward(bounds: Indices, panels: Panels, values: Floats, tallest: int, x: Floats, passed: Floats) -> None:
    """Solve L y = x in place. What a thread adds to the last rows goes to its own row of `passed` instead."""
    local = np.empty(tallest)
    shared = np.uint64(len(x) - passed.shape[1])
    for thread in prange(len(bounds) - 1):
        for panel in range(bounds[thread], bounds[thread + 1]):
            height, width = _shape(panels, panel)
            first = panels.columns[panel]
            for i in range(width):
                local[i] = x[first + i]
            for i in range(np.uint64(width), np.uint64(height)):
                local[i] = 0.0
            for j in range(width):
                column = np.uint64(panels.offsets[panel] + j * height)
                solved = x[first + j] = local[j] * (1.0 / values[column + np.uint64(j)])
                for i in range(np.uint64(j + 1), np.uint64(height)):
                    local[i] -= values[column + i] * solved
            for i in range(np.uint64(width), np.uint64(height)):
                row = panels.rows[np.uint64(panels.starts[panel]) + i]
                if row < shared:
                    x[row] += local[i]
                else:
                    passed[thread, row - shared] += local[i]


@kernel
def backward(bounds: Indices, panels: Panels, values: Floats, tallest: int, x: Floats) -> None:
    """Solve Lᵀ y = x in place."""
    local = np.empty(tallest)
    for thread in prange(len(bounds) - 1):
        for panel in range(bounds[thread + 1] - 1, bounds[thread] - 1, -1):
            height, width = _shape(panels, panel)
            for i in range(np.uint64(height)):
                local[i] = x[panels.rows[np.uint64(panels.starts[panel]) + i]]
            for j in range(width - 1, -1, -1):
                column = np.uint64(panels.offsets[panel] + j * height)
                total = local[j]
                for i in range(np.uint64(j + 1), np.uint64(height)):
                    total -= values[column + i] * local[i]
                local[j] = x[panels.columns[panel] + j] = total * (1.0 / values[column + np.uint64(j)])
