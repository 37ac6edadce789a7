"""The map of degrees of freedom against its dense matrix, and a constraint in whole runs."""

import numpy as np
import pytest
from scipy.sparse import csr_array

import fecreep
from fecreep.assembly.component import Component
from fecreep.assembly.dofs import Constraint, DofMap
from fecreep.assembly.stiffness import Pattern, Stiffness, Term
from fecreep.elements import catalogue
from tests.support.building import ALL, GAMMA, IY, IZ, SLENDER, A, E, L, beam, close, force, growth, plate


def constraint(nodes, ties):
    """From {slave: {master: weight}}."""
    weights = np.zeros((len(ties), 6 * nodes))
    for row, masters in zip(weights, ties.values(), strict=True):
        row[list(masters)] = list(masters.values())
    return Constraint(np.array(list(ties)), csr_array(weights))


@pytest.mark.parametrize("ties", [{}, {12: {6: 1, 10: 0.5}, 14: {2: 2, 8: -1}}])
def test_against_the_dense_transformation(ties):
    random = np.random.default_rng(0)
    free = np.tile(np.arange(6) != 1, (3, 1))
    fixed = np.arange(18).reshape(3, 6) < 4
    dofs = DofMap(free, fixed, [constraint(3, ties)] if ties else [])
    whole = np.eye(18)
    for slave, masters in ties.items():
        whole[slave] = 0
        whole[slave, list(masters)] = list(masters.values())
    unknown = (free & ~fixed).ravel() & ~np.isin(range(18), list(ties))
    transformation = whole[:, unknown]
    forces = random.normal(size=(3, 6))
    q = random.normal(size=unknown.sum())

    close(dofs.reduce(forces), transformation.T @ forces.ravel())
    close(dofs.expand(q).ravel(), transformation @ q)
    close(dofs.project(forces), dofs.scatter(dofs.reduce(forces)))
    close(dofs.prescribe(forces).ravel(), whole @ (forces * fixed).ravel())
    close(dofs.reactions(forces, 0 * forces, slice(None)).ravel(), whole.T @ forces.ravel() * fixed.ravel())
    assert dofs.reaction_nodes().tolist() == ([0, 2] if ties else [0])

    matrix = random.normal(size=(18, 18))
    matrix = matrix @ matrix.T
    stiffness = Stiffness([(2.0, Term(Pattern(np.array([[0, 1, 2]])), matrix[None]))])
    reduced = 2 * transformation.T @ matrix @ transformation
    close(dofs.reduce_matrix(stiffness.sparse(3)).toarray(), reduced)
    assembler = dofs.triangle_assembler()
    upper, new = assembler.assemble(stiffness)
    close(upper.toarray(), np.triu(reduced))
    assert new and not assembler.assemble(stiffness)[1]


@pytest.mark.parametrize("ties", [{6: {7: 1}, 7: {8: 1}}, {0: {7: 1}}])
def test_a_slave_is_neither_a_master_nor_fixed(ties):
    with pytest.raises(ValueError, match="a slave"):
        DofMap(np.ones((2, 6), bool), np.arange(12).reshape(2, 6) == 0, [constraint(2, ties)])


@pytest.fixture
def tie(monkeypatch):
    """Adds a component that gives one displacement of some nodes as a multiple of another's."""

    def install(slave, slave_component, master, master_component, weight=1.0):
        class Tie(Component):
            def __init__(self, context):
                self.mesh = context.mesh

            def constraints(self):
                nodes = [int(self.mesh.names[name][0]) for name in (slave, master)]
                ties = {6 * nodes[0] + slave_component: {6 * nodes[1] + master_component: weight}}
                return [constraint(len(self.mesh.points), ties)]

            def tangent(self, prestrain=0.0):
                return []

            def state(self):
                return {}

            restage = begin = internal_force = commit = restore = lambda *_: None

        monkeypatch.setattr(catalogue, "FAMILIES", (*catalogue.FAMILIES, lambda context: [Tie(context)]))

    return install


CREEPING_BEAM = SLENDER | {"material": "creeping"}


def twins(**tables):
    """Two equal cantilevers, AB and CD."""
    members = {name: {"nodes": list(name), "section": "s", "divisions": 8} for name in ("AB", "CD")}
    nodes = {"A": [0, 0, 0], "B": [L, 0, 0], "C": [0, 1, 0], "D": [L, 1, 0]}
    supports = {"roots": {"at": ["A", "C"], "fix": ALL}}
    return beam(CREEPING_BEAM, **{"supports": supports, "nodes": nodes, "members": members} | tables)


@pytest.mark.parametrize("geometry", ["linear", "second-order", "large"])
def test_tied_cantilevers_share_a_load(tie, geometry):
    tie("D", 2, "B", 2)
    probes = {"w": {"quantity": "uz", "at": "B"}, "R": {"quantity": "fz", "at": "A"}}
    results = twins(loads={"P": force("D", fz=0.002)}, analysis={"end": 200, "geometry": geometry}, probes=probes)
    close(results["w"], 0.001 * L**3 / (3 * E * IY) * growth(results.times), 1e-4)
    close(results["R"], -0.001, 1e-6)


def test_a_slave_follows_a_support_that_settles(tie):
    tie("D", 2, "B", 2)
    results = twins(
        supports={"roots": {"at": ["A", "C"], "fix": ALL}, "prop": {"at": "B", "fix": ["uz"]}},
        loads={"settlement": {"type": "displacement", "at": "B", "uz": 0.01}},
        probes={"w": {"quantity": "uz", "at": "D"}, "R": {"quantity": "fz", "at": "B"}},
    )
    close(results["w"], 0.01)
    close(results["R"][0], 2 * 3 * E * IY / L**3 * 0.01)


def test_an_inclined_guide_couples_stretching_and_bending_of_a_flat_slab(tie):
    """The free end of a strip moves along ux = uz at both corners. Its ν is 0, so it is a bar and a beam."""
    tie("B", 0, "B", 2)
    tie("C", 0, "C", 2)
    material = {"law": "standard-solid", "E": E, "phi": 2, "tau": 50, "poisson": 0}
    results = plate(
        4, 0.5, [16, 1], {"material": "m", "thickness": 0.02}, materials={"m": material}, analysis={"end": 200},
        supports={"root": {"at": {"x": 0}, "fix": ALL}, "end": {"at": {"x": 4}, "fix": ["rz"]}},
        loads={"P": force(["B", "C"], fz=0.005)}, probes={"w": {"quantity": "uz", "at": "B"}},
    )  # fmt: skip
    stiffness = E * 0.01 / 4 + 3 * E * 0.5 * 0.02**3 / 12 / 4**3
    close(results["w"], 0.01 / stiffness * growth(results.times), 1e-4)


def test_buckling_and_vibration_keep_to_a_constraint(tie):
    """A tip that moves along uy = 0 · uz is pinned sideways, so the strong axis has the lowest mode."""
    tie("B", 1, "B", 2, 0.0)
    assert IZ < IY < 4 * IZ
    found = beam(loads={"P": force("B", fx=-1)}, by=lambda model, **_: fecreep.buckling(model))
    close(found.factors[0], np.pi**2 * E * IY / (2 * L) ** 2, 1e-4)
    found = beam(by=lambda model, **_: fecreep.modes(model))
    close(found.frequencies[0], 1.875104**2 / (2 * np.pi * L**2) * np.sqrt(E * IY * 9.80665 / (GAMMA * A)), 1e-4)
