"""What makes buildings and cracked slabs fast leaves their answers as they are."""

import numpy as np
import pytest
from scipy.sparse import csr_array, diags_array, eye_array, kron, triu

from benchmarks.speed.floors.workloads import building, cracked
from benchmarks.verification._models import solve
from fecreep.solve.linear.factors import Pardiso
from fecreep.solve.linear.solver import LinearSolver
from fecreep.solve.nonlinear import equilibrium
from tests.support.building import close


def afresh(self, stiffness, loads):
    self.factorise(stiffness)
    return self.substitute(loads)


def test_a_staged_building_agrees_with_a_fresh_factor_at_every_step(monkeypatch):
    model = building(2, steps=30, end=300)
    reused = solve(**model)
    monkeypatch.setattr(LinearSolver, "solve", afresh)
    fresh = solve(**model)
    assert reused.info["factorisations"] < 5 < reused.info["substitutions"]
    for name in ("displacement", "reaction", "shell_force", "member_force"):
        close(reused.field(name), fresh.field(name), 1e-5)


def test_a_cracked_slab_agrees_with_exact_corrections_and_a_tight_equilibrium(monkeypatch):
    model = cracked(12, tolerance=1e-2, steps=12)
    quick = solve(**model)
    monkeypatch.setattr(LinearSolver, "solve", afresh)
    monkeypatch.setattr(equilibrium, "_SOLVER_SHARE", 1e-6)
    exact = solve(**model)
    assert np.nanmax(exact.field("layer_cracking")) > 0.5
    for name in ("displacement", "reaction", "layer_cracking"):
        close(np.nan_to_num(quick.field(name)), np.nan_to_num(exact.field(name)), 1e-3)  # a tenth of the tolerance
    close(quick.field("shell_force")[:, 3:6], exact.field("shell_force")[:, 3:6], 1e-3)


def test_either_ordering_solves_a_structure_that_grows():
    try:
        factor = Pardiso(1)
    except ImportError:
        pytest.skip("pardiso is not installed")
    for side in (30, 40, 80, 90, 130):
        chain = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
        matrix = kron(chain, eye_array(side)) + kron(eye_array(side), chain)
        upper = csr_array(triu(matrix))
        factor.analyse(upper)
        assert factor.factorise(upper)
        close(factor.solve(matrix @ np.arange(side**2.0)), np.arange(side**2.0))
