"""Reading and refusing section tables."""

import pytest
from pydantic import TypeAdapter

from fecreep.core.table import Units, plain
from fecreep.model.layers import Layer, Reinforcement, layers_of
from fecreep.model.section_kinds import AnySection
from fecreep.model.sections import BeamSection, IShape, Rectangle, parts_of

UNITS = Units(length="m", force="MN", time="day")
SECTION = TypeAdapter(AnySection)
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4]]
FLANGED = {"width": 1, "depth": 1, "web_thickness": 0.1, "flange_thickness": 0.1}


def read(table):
    return SECTION.validate_python(table, context={"units": UNITS})


def of(**keys):
    return {"material": "m", **keys}


def test_each_form_is_recognised_and_converted():
    (part,) = parts_of(read(of(shape="i", **FLANGED | {"depth": "600 mm"})))
    assert isinstance(part, IShape) and part.depth == 0.6
    assert layers_of(read(of(thickness="25 cm")))[0].thickness == 0.25
    solid, bars = layers_of(read({"layers": [of(thickness=0.2), of(area="500 mm2/m", z=-0.07, angle="90 deg")]}))
    assert isinstance(solid, Layer) and isinstance(bars, Reinforcement)
    assert (bars.area, bars.angle) == pytest.approx((5e-4, 1.5707963268))


def test_a_section_built_in_python_meets_its_units_later():
    section = BeamSection(parts=[Rectangle(material="m", width="300 mm", depth=0.6)])
    assert parts_of(read(plain(section)))[0].width == 0.3


@pytest.mark.parametrize(
    "table, message",
    [
        (of(shape="polygon", points=[[0, 0], [1, 1], [1, 0], [0, 1]]), r"crosses or touches itself at \(0.5, 0.5\)"),
        (of(shape="polygon", points=[[0, 0], [1, 1], [2, 2]]), "no area"),
        (of(shape="polygon", points=[[1, 1], [1, 1], [1, 1]]), "no area"),
        (of(shape="polygon", points=SQUARE, holes=[[[3, 1], [5, 1], [3, 2]]]), "not wholly inside"),
        (of(shape="polygon", points=SQUARE, holes=[[[1, 1], [2, 1], [1, 2]]] * 2), "holes 1 and 2 overlap"),
        (of(shape="I", **FLANGED, bottom_width=0.05), "wider than a flange"),
        (of(shape="I", **FLANGED, bottom_thickness=0.9), "no room"),
        (of(shape="T", **FLANGED | {"web_thickness": 2}), "wider than a flange"),
        (of(shape="box", **FLANGED | {"web_thickness": 0.5}), "no cell"),
        (of(shape="box", **FLANGED, bottom_width=2), "wider than the top flange"),
        (of(shape="general", A=1, Iy=1, Iz=4, Iyz=-2), "Iyz"),
        (of(shape="general", A=1, Iyz=1), "Iyz"),
        (of(shape="bar", area=1, name="a.b"), "without a dot"),
        (of(shape="rectangel", width=1, depth=1), "Did you mean 'rectangle'"),
        ({"parts": [of(shape="bar", area=1, name="a")] * 2}, "'a' is used 2 times"),
        (of(thicknes=1), "Did you mean 'thickness'"),
        (of(width=1, depth=1), "kind of section"),
        ({"thickness": 1}, "material: this key is missing"),
        (of(layers=[of(thickness=1)]), "Remove this key"),
        ({"layers": [of(area=1, z=0)]}, "only reinforcement"),
        ({"layers": [of(thickness=1), of(thickness=1, z=0.9)]}, "layers 1 and 2 overlap"),
    ],
)
def test_impossible_sections_are_refused(table, message):
    with pytest.raises(ValueError, match=message):
        read(table)


def test_steel_outside_the_concrete_is_doubted():
    body = of(shape="rectangle", width=1, depth=1)
    assert not read({"parts": [body, of(shape="bar", area=0.01, z=0.5)]})._warnings(UNITS)
    assert "bar 2" in read({"parts": [body, of(shape="bar", area=0.01, z=0.6)]})._warnings(UNITS)[0]
    assert "reinforcement 2" in read({"layers": [of(thickness=0.2), of(area=1e-3, z=0.17)]})._warnings(UNITS)[0]
