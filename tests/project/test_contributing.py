"""The code of the guide for contributors does what the guide says."""

import numpy as np
import pytest

import fecreep
from fecreep.elements import catalogue
from fecreep.model import sequence
from fecreep.outputs.catalogue import FIELDS
from tests.support.building import ALL, IY, SLENDER, E, L, beam, close, force, growth, node, stage
from tests.support.component_checks import CHECKS
from tests.support.manual import blocks, page
from tests.support.structures import BEAM, POINTS, Case

UNITS = fecreep.Units(length="m", force="MN", time="day")


@pytest.fixture
def guide(monkeypatch):
    """The names that its blocks define, installed as its steps say. The connectors stand in for a key of `Model`."""
    names = {"__name__": "guide"}
    *code, output, methods = (code for language, code in blocks(page("CONTRIBUTING.md")) if language == "python")
    for block in (*code, output, methods):
        exec(block, names)
    for method in ("outputs", "_nodal_forces"):
        setattr(names["Connectors"], method, names[method])
    monkeypatch.setitem(FIELDS, "connector_force", eval(output.splitlines()[-1], names))
    monkeypatch.setattr(catalogue, "FAMILIES", (*catalogue.FAMILIES, names["connector_components"]))
    monkeypatch.setattr(sequence, "KINDS", (*sequence.KINDS, "connectors"))
    monkeypatch.setattr(fecreep.Model, "connectors", {}, raising=False)
    return names


def test_the_law(guide):
    law = guide["Hyperbolic"](E=E, phi=2, tau=30)._law(UNITS)
    close(law.compliance(28, np.array([0, 30, 1e12])) * E, [1, 2, 3])


@pytest.mark.parametrize("check", CHECKS)
def test_the_element_is_a_component(guide, check):
    ends = [fecreep.Coordinates(x=[x]) for x in POINTS[[0, 2], 0]]
    fecreep.Model.connectors["c"] = guide["Connector"].model_construct(nodes=ends, stiffness=50.0)
    check(Case(guide["Connectors"], {"members": {"m": BEAM}}), "linear")


def test_the_element_and_its_output_in_a_staged_run(guide):
    """A creeping cantilever is hung from a stiff one by a spring, once it has deflected."""
    spring = 2.0
    fecreep.Model.connectors["hanger"] = guide["Connector"](nodes=("B", "C"), stiffness=spring)
    results = beam(
        nodes={"A": [0, 0, 0], "B": [L, 0, 0], "C": [L, 0, 1], "D": [0, 0, 1]},
        members={name: {"nodes": list(name), "section": "s"} for name in ("AB", "CD")},
        section=SLENDER | {"material": "creeping"}, supports={"held": {"at": ["A", "C", "D"], "fix": ALL}},
        loads={"P": force("B", fz=-0.01)}, stages=[stage(0), stage(30, ["hanger"])], analysis={"end": 3000},
    )  # fmt: skip
    flexibility = L**3 / (3 * E * IY)
    expected = 0.01 * flexibility * (growth(np.inf) - growth(30)) / (1 / spring + flexibility * growth(np.inf))
    close(results.field("connector_force")[node(results, "B")], [0, 0, expected], 1e-4)
    assert results.table("connector_force").attrs["units"]["cz"] == "MN"
