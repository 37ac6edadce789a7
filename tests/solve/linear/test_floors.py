"""What makes buildings and cracked slabs fast leaves their answers as they are."""

import numpy as np

from benchmarks.speed.floors.workloads import building, cracked
from benchmarks.verification._models import solve
from fecreep.solve.linear.solver import LinearSolver
from fecreep.solve.nonlinear import equilibrium
from tests.support.building import close


def afresh(self, stiffness, loads):
    self.factorise(stiffness)
    return self.substitute(loads)


def test_a_staged_building_agrees_with_a_fresh_factor_at_every_step(monkeypatch):
    """It passes 10,000 unknowns with its third storey, and so changes its factor on the way."""
    model = building(3, steps=24, end=300)
    reused = solve(threads=2, **model)
    monkeypatch.setattr(LinearSolver, "solve", afresh)
    fresh = solve(solver="cholmod", **model)
    assert reused.info["factorisations"] < 5 < reused.info["substitutions"]
    assert (reused.info["solver"], fresh.info["solver"]) == ("supernodal", "cholmod")
    for name in ("displacement", "reaction", "shell_force", "member_force"):
        close(reused.field(name), fresh.field(name), 1e-5)


def test_a_cracked_slab_agrees_with_exact_corrections_and_a_tight_equilibrium(monkeypatch):
    model = cracked(12, tolerance=1e-2, steps=12)
    quick = solve(solver="supernodal", **model)
    monkeypatch.setattr(LinearSolver, "solve", afresh)
    monkeypatch.setattr(equilibrium, "_SOLVER_SHARE", 1e-6)
    exact = solve(**model)
    assert np.nanmax(exact.field("layer_cracking")) > 0.5
    for name in ("displacement", "reaction", "layer_cracking"):
        close(np.nan_to_num(quick.field(name)), np.nan_to_num(exact.field(name)), 1e-3)  # a tenth of the tolerance
    close(quick.field("shell_force")[:, 3:6], exact.field("shell_force")[:, 3:6], 1e-3)
