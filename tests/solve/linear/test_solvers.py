"""Every solver, thread count and reuse of a factor gives the same answer."""

from functools import cache

import numpy as np
import pytest
from scipy.sparse import csr_array, random_array, triu

import fecreep
from benchmarks.verification._models import ALL, solve
from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.solve.linear import band
from fecreep.solve.linear.factors import FACTORS
from fecreep.solve.linear.solver import LinearSolver
from tests.support.building import GAMMA, IY, SLENDER, E, L, beam, close, force, growth, line, moved, plate, reaction
from tests.support.staged import staged

FIELDS = ("displacement", "reaction", "member_force", "shell_force")


@pytest.fixture(params=FACTORS)
def solver(request):
    try:
        FACTORS[request.param](1)
    except (ImportError, OSError):
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.fixture(autouse=True)
def without_band(monkeypatch):
    """These models are small enough to be solved as a band, which would leave the libraries little to do."""
    monkeypatch.setattr(band, "_WIDEST", -1)


@cache
def reference():
    return staged(solver="superlu", analysis={"steps": 15})


def test_factor_against_a_dense_solve(solver):
    random = np.random.default_rng(0)
    factor = FACTORS[solver](1)
    for size in (1, 60, 25):
        half = random_array((size, size), density=0.1, random_state=random).toarray()
        matrix = half @ half.T + np.eye(size)
        right = random.normal(size=size)
        upper = csr_array(triu(matrix))
        factor.analyse(upper)
        assert not factor.factorise(-upper)
        assert factor.factorise(upper)
        close(factor.solve(right), np.linalg.solve(matrix, right))


@pytest.mark.parametrize("threads", [1, 2])
def test_solvers_and_threads_agree(solver, threads):
    results = staged(solver=solver, threads=threads, analysis={"steps": 15})
    assert results.info["solver"] == solver
    for name in FIELDS:
        close(results.field(name), reference().field(name), 1e-6)


def test_every_solver_finds_a_mechanism(solver):
    with pytest.raises(fecreep.ModelError, match="mechanism"):
        plate(3.3, 1.7, [5, 4], supports={"edge": {"at": {"x": 0}, "fix": ALL[:3]}}, solver=solver,
              loads={"P": force("C", fx=1)})  # fmt: skip


def slab_of_many_ages(**tables):
    """Pours of very different ages, so that the stiffness changes its shape from step to step."""
    nodes = {f"{side}{k}": [3 * k, y, 0] for k in range(5) for side, y in (("A", 0), ("B", 5))}
    shells = {
        f"s{k}": {"corners": [f"A{k}", f"A{k + 1}", f"B{k + 1}", f"B{k}"], "divisions": [3, 5], "section": "s"}
        | {"cast": cast}
        for k, cast in enumerate((-3000, -1, -200, -7))
    }
    concrete = {"law": "ec2-2004", "fcm": 33, "humidity": 50, "notional_size": 0.2, "cement": "S", "drying_from": 1}
    return solve(
        materials={"m": concrete | {"unit_weight": GAMMA}}, sections={"s": {"material": "m", "thickness": 0.2}},
        nodes=nodes, shells=shells, supports={"columns": {"at": list(nodes), "fix": ALL[:3]}},
        loads={"g": {"type": "self-weight"}, "P": force({"x": 4, "y": 2}, fz=-0.1, history=[[50, 0], [50, 1]])},
        probes={"w": {"quantity": "uz", "at": {"x": 4, "y": 2}}, "R": {"quantity": "fx", "at": "A0"}}
        | {"M": {"quantity": "Mxx", "shell": "s1", "at": {"x": 4, "y": 2}}},
        **tables,
    )  # fmt: skip


@pytest.mark.parametrize("model", [staged, slab_of_many_ages])
@pytest.mark.parametrize("widest", [-1, 100], ids=["subspace", "band"])
def test_reused_factor_agrees_with_a_fresh_one_at_every_step(model, widest, monkeypatch):
    def afresh(self, stiffness, loads):
        self.factorise(stiffness)
        return self.substitute(loads)

    analysis = {"end": 30_000, "steps": 80}
    monkeypatch.setattr(band, "_WIDEST", widest)
    reused = model(analysis=analysis)
    monkeypatch.setattr(LinearSolver, "solve", afresh)
    fresh = model(analysis=analysis)
    assert 4 * reused.info["factorisations"] < fresh.info["factorisations"]
    for name in reused.probes:
        close(reused[name], fresh[name], 3e-5)
    for name in set(FIELDS) - {"member_force"}:
        close(reused.field(name), fresh.field(name), 3e-5)


def test_soft_part_beside_a_heavily_loaded_stiff_one_is_solved_as_well():
    """The solver's accuracy is one of energy, and the second beam has almost none of it."""
    members = {name: {"nodes": list(name), "section": name, "divisions": 3} for name in ("AB", "CD")}
    results = line(
        3, sections={"AB": SLENDER, "CD": SLENDER | {"material": "creeping"}}, members=members,
        supports={"roots": {"at": ["A", "C"], "fix": ALL}}, analysis={"end": 300},
        loads={"large": force("B", fz=1), "small": force("D", fz=1e-3)}, probes={"w": {"quantity": "uz", "at": "D"}},
    )  # fmt: skip
    close(results["w"], 1e-3 * L**3 / (3 * E * IY) * growth(results.times), 1e-4)


def test_finely_divided_beam_keeps_its_accuracy():
    results = beam(SLENDER | {"material": "creeping"}, member={"divisions": 1000}, loads={"P": force("B", fz=0.1)},
                   analysis={"end": 100})  # fmt: skip
    close(moved(results, "B")[2], 0.1 * L**3 / (3 * E * IY) * growth(100), 1e-4)
    close(reaction(results, "A")[2], -0.1, 1e-4)


@pytest.mark.parametrize("stretching", [[0, 1, 5], [0, 2, 4], [1, 2, 3], [0, 1, 2], range(6)])
def test_packed_term_against_its_dense_matrix(stretching):
    random = np.random.default_rng(0)
    nodes = np.array([[0, 1, 2], [2, 1, 4]])
    family = np.tile(np.isin(range(6), stretching), 3)
    matrices = random.normal(size=(2, 18, 18)) * (family[:, None] == family)
    dense = np.zeros((30, 30))
    for own, matrix in zip((6 * nodes[:, :, None] + range(6)).reshape(2, -1), matrices, strict=True):
        dense[np.ix_(own, own)] += matrix
    term = Term(Pattern(nodes), matrices)
    vector = random.normal(size=(5, 6))
    term.pack()
    close(Stiffness([(2.0, term)]).times(vector).ravel(), 2 * dense @ vector.ravel())
