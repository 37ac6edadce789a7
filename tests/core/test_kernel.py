"""The threads share the loop of a kernel."""

import numpy as np
import pytest

from fecreep.core.kernel import kernel, prange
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
