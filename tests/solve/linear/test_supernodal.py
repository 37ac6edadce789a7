"""Our own factor against dense algebra, on patterns that try each part of it."""

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_array, diags_array, eye_array, kron, random_array, triu

from fecreep.solve.linear import factors
from fecreep.solve.linear.supernodal.factor import Supernodal
from tests.support.building import close


def grid(side, freedoms):
    chain = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return kron(kron(chain, eye_array(side)) + kron(eye_array(side), chain), np.eye(freedoms) + 0.2)


def scattered(size, density):
    half = random_array((size, size), density=density, random_state=0)
    return half @ half.T + eye_array(size)


def shuffled(matrix):
    order = np.random.default_rng(0).permutation(matrix.shape[0])
    return csr_array(matrix)[order][:, order]


MATRICES = {
    "a surface": lambda: grid(16, 3),
    "nodes whose unknowns lie apart": lambda: shuffled(grid(12, 5)),
    "separate pieces": lambda: block_diag([grid(9, 1), eye_array(7), grid(6, 6), scattered(90, 0.03)]),
    "a diagonal": lambda: diags_array(np.arange(1.0, 9)),
    "a chain": lambda: diags_array([-1.0, 2.1, -1.0], offsets=[-1, 0, 1], shape=(300, 300)),
    "a full matrix": lambda: scattered(200, 0.5),
    "a factor that fills in": lambda: scattered(700, 0.006),
}


def upper_of(matrix):
    return csr_array(triu(matrix))


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("name", MATRICES)
def test_against_a_dense_solve(name, threads):
    matrix = MATRICES[name]()
    right = np.random.default_rng(1).normal(size=matrix.shape[0])
    factor = Supernodal(threads)
    factor.analyse(upper_of(matrix))
    for scale in (1e-12, 3e15):
        assert factor.factorise(upper_of(scale * matrix))
        expected = np.linalg.solve(scale * matrix.toarray(), right)
        close(factor.solve(right), expected, 1e-11)
        close(factor.precondition(right), expected, 1e-4)


@pytest.mark.parametrize("threads", [1, 2])
def test_it_is_definite_exactly_up_to_the_least_eigenvalue(threads):
    matrix = grid(14, 2)
    least = np.linalg.eigvalsh(matrix.toarray())[0]
    factor = Supernodal(threads)
    factor.analyse(upper_of(matrix))
    shifts = (1.000001, 0.999999, 1e3, 0)
    definite = [factor.factorise(upper_of(matrix - shift * least * eye_array(392))) for shift in shifts]
    assert definite == [False, True, False, True]


def test_a_run_changes_to_it_and_back_with_its_size(monkeypatch):
    monkeypatch.setattr(factors, "_SIZES", (100, 500))
    factor = factors.Switching(factors.SuperLU, 2)
    names = []
    for side, is_new in ((12, True), (12, False), (15, True), (30, True), (5, True), (14, True)):
        matrix = grid(side, 1)
        if is_new:
            factor.analyse(upper_of(matrix))
        assert factor.factorise(upper_of(matrix))
        close(factor.solve(matrix @ np.arange(side**2.0)), np.arange(side**2.0))
        names.append(factor.name == "supernodal")
    assert names == [False, True, True, False, False, True]


@pytest.mark.parametrize(("threads", "tallest"), [(8, 800), (2, 5)])
def test_the_library_stays_on_many_threads_and_under_much_fill(threads, tallest, monkeypatch):
    monkeypatch.setattr(factors, "_SIZES", (100, 500))
    monkeypatch.setattr(factors, "_TALLEST", tallest)
    factor = factors.Switching(factors.SuperLU, threads)
    matrix = grid(12, 1)
    factor.analyse(upper_of(matrix))
    assert factor.factorise(upper_of(matrix)) and factor.factorise(upper_of(2 * matrix)) and factor.name == "superlu"
    close(factor.solve(matrix @ np.ones(144)), np.full(144, 0.5))
