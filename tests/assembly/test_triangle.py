"""The triangle that is factorised has every entry of the stiffness, and few of its zeros."""

import numpy as np
from scipy.sparse import triu

from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.assembly.triangle import UpperTriangle

FLOOR = [0, 1, 5]  # the freedoms of stretching
WALL = [0, 2, 4]
CELLS = Pattern(np.array([[0, 1, 2], [1, 2, 3], [3, 4, 5], [4, 5, 6]]))


def stiffness(*stretching):
    random = np.random.default_rng(0)
    matrices = []
    for freedoms in stretching:
        family = np.tile(np.isin(range(6), freedoms), 3)
        half = random.normal(size=(18, 18)) * (family[:, None] == family)
        matrices.append(half + half.T)
    return Stiffness([(2.0, Term(CELLS, np.array(matrices)))])


def assembled(triangle, terms):
    upper, new = triangle.assemble(terms)
    assert np.array_equal(upper.toarray(), triu(terms.sparse(7)).toarray())
    return upper, new


def test_a_floor_and_a_wall_are_coupled_only_at_their_joint():
    upper, _ = assembled(UpperTriangle(np.ones((7, 6), bool)), stiffness(FLOOR, FLOOR, WALL, WALL))
    # Two families of three in each of the ten pairs and of six nodes, and one of six at the joint.
    assert upper.nnz == 10 * 18 + 6 * 12 + 21


def test_a_coupling_that_spreads_changes_the_pattern_once():
    triangle = UpperTriangle(np.ones((7, 6), bool))
    states = [stiffness(*[range(6)] * cracked, *[FLOOR] * (4 - cracked)) for cracked in (0, 0, 1, 2, 4, 0)]
    assert [assembled(triangle, state)[1] for state in states] == [True, False, True, False, False, False]
