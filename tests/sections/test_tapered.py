"""The torsion and shear that are interpolated along a taper, against solutions of its own sections."""

import pytest

from fecreep.model.sections import Box
from fecreep.sections import warping
from fecreep.sections.beam import BeamProperties
from fecreep.sections.tapered import TaperedSection
from tests.support.building import close


def box(depth):
    walls = {"web_thickness": 0.5, "flange_thickness": 0.3}
    return BeamProperties([Box(material="m", width=12, bottom_width=6.5, depth=depth, **walls)], [1], [0.4])


@pytest.mark.parametrize(("depth", "solutions"), [(3.15, 3), (7, 9)])
def test_a_slight_taper_needs_fewer_meshes(depth, solutions, monkeypatch):
    expected = box(3 + 0.3 * (depth - 3)).shear((True,))
    solve = warping.solve_region
    calls = []
    monkeypatch.setattr(warping, "solve_region", lambda *arguments: calls.append(1) or solve(*arguments))
    found = TaperedSection(box(3), box(depth), "taper").at(0.3).shear((True,))
    assert len(calls) == solutions
    close(found.torsion, expected.torsion, 1e-3)
    close(found.areas.diagonal(0, 1, 2) / expected.areas.diagonal(0, 1, 2), 1, 1e-3)
    close(found.centre, expected.centre, 1e-3, scale=3)
