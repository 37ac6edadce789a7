"""The band solver against dense algebra."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from fecreep.assembly.dofs import DofMap
from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.solve.linear.band import Band
from tests.support.building import close

NODES = 30


def term(nodes, random):
    """With its dense matrix."""
    roots = random.normal(size=(len(nodes), 12, 12))
    matrices = roots @ roots.swapaxes(1, 2)
    dense = np.zeros((6 * NODES, 6 * NODES))
    for own, matrix in zip((6 * nodes[:, :, None] + range(6)).reshape(len(nodes), -1), matrices, strict=True):
        dense[np.ix_(own, own)] += matrix
    return Term(Pattern(nodes), matrices), dense


class Ties:
    """What a `DofMap` reads of an elimination."""

    def __init__(self, ties):
        self.ties = csr_array(ties)
        self.slaves = np.flatnonzero(ties.any(1))


@pytest.mark.parametrize("tied", [False, True])
def test_a_chain_whose_nodes_are_numbered_at_random(tied):
    random = np.random.default_rng(0)
    order = random.permutation(NODES)
    chain, of_chain = term(np.column_stack([order[:-1], order[1:]]), random)
    braces, of_braces = term(np.column_stack([order[:-2:3], order[2::3]]), random)
    fixed = random.uniform(size=(NODES, 6)) < 0.2
    ties = np.zeros((6 * NODES, 6 * NODES))
    if tied:
        fixed[order[10:12]] = False
        ties[6 * order[10] : 6 * order[10] + 4, 6 * order[11] : 6 * order[11] + 6] = random.normal(size=(4, 6))
    dofs = DofMap(np.ones((NODES, 6), bool), fixed, Ties(ties) if tied else None)
    transformation = (np.eye(6 * NODES) + ties)[:, dofs.unknown.ravel()]
    loads = random.normal(size=(NODES, 6))
    band = Band(dofs, [chain.pattern, braces.pattern])
    assert band.is_narrow
    for factor in (2.0, 0.5):
        reduced = transformation.T @ (factor * of_chain + of_braces) @ transformation
        expected = transformation @ np.linalg.solve(reduced, transformation.T @ loads.ravel())
        close(band.solve(Stiffness([(factor, chain), (1.0, braces)]), dofs.project(loads)).ravel(), expected, 1e-10)
    assert band.solve(Stiffness([(-1.0, chain), (1.0, braces)]), loads) is None


def test_a_star_is_no_band():
    star, _ = term(np.column_stack([np.zeros(NODES - 1, int), np.arange(1, NODES)]), np.random.default_rng(0))
    assert not Band(DofMap(np.ones((NODES, 6), bool)), [star.pattern]).is_narrow
