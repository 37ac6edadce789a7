"""The whole fields of shells are recovered for many at once."""

import numpy as np
import pytest

from benchmarks.speed.floors.workloads import building, with_footprints
from benchmarks.verification._models import solve
from fecreep.elements.shell.postprocess import joined
from tests.support.building import close


@pytest.mark.parametrize("cells", [1, 300])
def test_the_fields_of_joined_shells_are_what_probes_of_each_read(cells, monkeypatch):
    """A probe recovers its own shell alone. Footprints bring triangles, and the second storey is absent at first."""
    monkeypatch.setattr(joined, "_CELLS", cells)
    model = with_footprints(building(2, steps=2, end=20))
    model["stages"] = model["stages"][:2]
    model["loads"] = {"weight": model["loads"]["weight"]}
    places = {"f0_1_1": [-12, -4, 3.5], "w1_2": [4, 0, 5.25], "f2_2_2": [12, 12, 7]}
    layer = {"z": 0.1, "component": "yy"}
    probes = {
        f"{shell} {quantity}": {"quantity": quantity, "shell": shell, "at": dict(zip("xyz", at, strict=True)), **more}
        for shell, at in places.items()
        for quantity, more in (("Mxx", {}), ("Nyy", {}), ("Qx", {}), ("stress", layer), ("strain", layer))
    }
    results = solve(**model | {"probes": probes})
    for name, probe in probes.items():
        values = results.probe(**probe)
        close(values[-1], results[name][-1], 1e-5)
        assert np.isnan(values[1]) == (probe["shell"] != "f0_1_1")
