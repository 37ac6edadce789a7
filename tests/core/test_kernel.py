"""The threads share the loop of a kernel, and compiled code means what Python does."""

import numpy as np
import pytest

from fecreep.core.kernel import kernel, prange, serial
from fecreep.core.threads import pools


@kernel
def add_lengths(pair, visits):
    lengths, factor = pair
    for k in prange(len(visits)):
        visits[k] += factor * len(np.empty(lengths[k]))


@kernel
def two_loops(values):
    for k in prange(len(values)):
        values[k] = 1
    for k in prange(len(values)):
        values[k] += values[-1]


@pytest.mark.parametrize("threads", [1, pools.most])
@pytest.mark.parametrize("count", [0, 1, 7, 1000])
def test_each_index_is_visited_once(threads, count):
    visits = np.zeros(count)
    with pools.using(threads):
        add_lengths((np.arange(count) + 1, 2.0), visits)
    assert visits.tolist() == [2 * (k + 1) for k in range(count)]


@pytest.mark.parametrize("threads", [1, pools.most])
@pytest.mark.parametrize("lengths", [[-1, 1], [1, -1]])
def test_an_exception_on_any_thread_reaches_the_caller(threads, lengths):
    with pools.using(threads), pytest.raises(ValueError, match="negative dimensions"):
        add_lengths((np.array(lengths), 2.0), np.zeros(2))


def test_loops_that_would_have_to_wait_for_each_other_are_refused():
    with pytest.raises(TypeError, match="ends with its only prange"):
        two_loops(np.zeros(2))


@serial
def exchange(array, i, j, value):
    before = array[i, j, -1]
    array[i, j, -1] = value
    array[0, -2, j] += 1
    return before


@pytest.mark.parametrize(
    ("make", "i", "j"),
    [
        (np.array, -2, -3),
        (lambda values: np.array(values, np.int32, order="F"), np.int8(-1), np.uint8(200)),
        (lambda values: values.astype(np.float32)[::-1, ::2, 1:], np.uint64(2), np.int32(-4)),
    ],
)
def test_compiled_indexing_is_that_of_numpy(make, i, j):
    values = np.arange(3.0 * 210 * 220).reshape(3, 210, 220)
    ours = make(values)
    expected = make(values)
    assert exchange(ours, i, j, -7) == exchange.py_func(expected, i, j, -7)
    assert np.array_equal(ours, expected)
