"""One definition of an output serves its field, the run's probe and the later probe."""

import numpy as np
import pytest

import fecreep
from fecreep.model.reading import read
from fecreep.outputs.catalogue import spell
from fecreep.results.fields import Fields
from fecreep.solve.stepping.plan import Plan
from fecreep.structure.structure import Structure
from tests.support.building import CLAMPED, IY, SLENDER, E, L, beam, close, inside
from tests.support.inputs import DATA

pytestmark = pytest.mark.filterwarnings("ignore::fecreep.ModelWarning")
MODELS = sorted((DATA / "formats").rglob("*.toml"))


@pytest.mark.parametrize("file", MODELS, ids=lambda file: file.stem)
def test_a_probe_has_the_unit_of_the_components_that_it_reads(file):
    model = read(file).model
    plan = Plan(model)
    locator = Fields(Structure(plan.context, plan.actions)).locator
    for name, probe in model.probes.items():
        location = locator.locate(probe, name)
        unit = list(location.output.components.values())[np.flatnonzero(location.weights)[0]]
        assert spell(unit, model.units.model_dump()) == probe._unit(model.units)


def test_the_rotation_of_plastic_hinges_is_a_later_probe_too():
    """The ends of a clamped beam yield at q L² / 12, and then rotate as those of a simple beam."""
    strength = 0.1
    q = 14 * strength / L**2
    keys = {"member": "beam", "position": 0}
    results = beam(
        SLENDER | {"plastic_moment": strength}, CLAMPED, {"divisions": 4},
        loads={"q": {"type": "line", "on": "beam", "qz": -q}}, probes={"end": inside("plastic_y", 0)},
    )  # fmt: skip
    expected = -(q * L**3 / 24 - strength * L / 2) / (E * IY)
    close(results["end"], expected, 1e-6)
    close(results.probe("plastic_y", **keys), expected, 1e-6)
    with pytest.raises(fecreep.ModelError, match="none ends there"):
        results.probe("plastic_y", **keys | {"position": 0.1})
