"""Beam sections against closed forms, and against `sectionproperties` where there is none."""

import math

import numpy as np
import pytest
from pytest import approx

from fecreep.model.sections import Bar, Box, Circle, General, IShape, Polygon, Rectangle, TShape
from fecreep.sections.beam import BeamProperties

ANGLE = [[-0.3, -0.4], [0.6, -0.4], [0.6, -0.1], [0, -0.1], [0, 0.6], [-0.3, 0.6]]
U_GIRDER = [[-1, 0], [1, 0], [1, 1], [0.99, 1], [0.99, 0.01], [-0.99, 0.01], [-0.99, 1], [-1, 1]]


def polygon(points, *holes, **keys):
    return Polygon(material="m", points=np.array(points).tolist(), holes=[np.array(h).tolist() for h in holes], **keys)


def rectangle(width, depth, y=0, z=0):
    return Rectangle(material="m", width=width, depth=depth, y=y, z=z)


def bar(area, y, z):
    return Bar(material="s", area=area, y=y, z=z)


def regular(count, a, b=None):
    angles = np.arange(count) * 2 * np.pi / count
    return np.column_stack([a * np.cos(angles), (b or a) * np.sin(angles)])


def section(*parts, moduli=None):
    return BeamProperties(parts, moduli or [1.0] * len(parts), [1 / 2.4] * len(parts))


def shear(*parts, moduli=None):
    return section(*parts, moduli=moduli).shear((True,) * len(parts))


def rectangle_torsion(a, b):
    series = sum(math.tanh(n * math.pi * a / (2 * b)) / n**5 for n in range(1, 2001, 2))
    return a * b**3 / 3 * (1 - 192 * b / (math.pi**5 * a) * series)


def test_signs_of_the_normal_stiffness():
    expected = [[6, -6 * 5, -6 * 4], [-6 * 5, 4.5 + 6 * 25, 6 * 20], [-6 * 4, 6 * 20, 2 + 6 * 16]]
    closed = polygon([[-1, -1.5], [-1, 1.5], [1, 1.5], [1, -1.5], [-1, -1.5]], y=4, z=5)
    for part in rectangle(2, 3, 4, 5), closed, General(material="m", A=6, Iy=4.5, Iz=2, y=4, z=5):
        assert section(part).normal[0] == approx(np.array(expected))
        assert section(part).centroids[0] == approx([4, 5])


def test_product_of_inertia_of_a_right_triangle():
    assert section(polygon([[0, 0], [2, 0], [0, 3]])).normal[0, 1, 2] == approx(2**2 * 3**2 / 24)


def test_shapes_by_dimensions():
    sizes = {"material": "m", "width": 3, "depth": 5, "web_thickness": 0.2, "flange_thickness": 0.5}
    assert section(IShape(**sizes)).normal[0, 1, 1] == approx((3 * 5**3 - 2.8 * 4**3) / 12)
    assert section(Box(**sizes)).normal[0, 2, 2] == approx((5 * 3**3 - 4 * 2.6**3) / 12)
    uneven = sizes | {"bottom_width": 2, "bottom_thickness": 1}
    for shape, keys, area in (IShape, uneven, 4.2), (Box, uneven, 4.9), (TShape, sizes, 2.4):
        properties = section(shape(**keys, y=1, z=2))
        assert [*properties.areas, *properties.centroids[0]] == approx([area, 1, 2])


def test_bars_displace_solids_only():
    girder = General(material="m", A=1, z=-3)
    properties = section(rectangle(1, 2), bar(0.1, 0, -0.8), girder, bar(0.1, 0, -3))
    assert list(properties.hosts) == [-1, 0, -1, -1]
    assert properties.areas == approx([1.9, 0.1, 1, 0.1])
    assert properties.centroids[0] == approx([0, 0.08 / 1.9])
    with pytest.raises(ValueError, match="displace more than part 1"):
        section(rectangle(1, 2), bar(314, 0, 0))


def test_many_points_at_once_against_shapely():
    import shapely

    properties = section(polygon(ANGLE), Circle(material="m", diameter=0.4, y=0.4, z=0.3))
    places = np.vstack([np.random.default_rng(0).uniform(-0.5, 0.7, (500, 2)), ANGLE])
    in_circle = np.linalg.norm(places - [0.4, 0.3], axis=1) <= 0.2
    expected = np.where(shapely.intersects_xy(shapely.Polygon(ANGLE), places), 0, np.where(in_circle, 1, -1))
    assert properties.hosts_of(places).tolist() == expected.tolist()


def test_points_in_parts():
    properties = section(polygon(regular(4, 2), regular(4, 1)), bar(0.01, 1.5, 0))
    assert [properties.host(y, y) for y in (0, 0.5, 0.7, 1, 1.01)] == [-1, 0, 0, 0, -1]
    assert properties.contains(1, 1.55, 0) and not properties.contains(1, 1.56, 0)
    assert len(properties.corners(0)) == 4 and len(properties.outlines(0)) == 2


@pytest.mark.parametrize(
    "parts",
    [
        (rectangle(1, 1), rectangle(1, 1)),
        (rectangle(1, 1), rectangle(1, 1, z=0.99)),
        (rectangle(1, 1), rectangle(0.1, 0.1)),
        (rectangle(1, 1), Circle(material="m", diameter=1, y=0.9)),
        (Circle(material="m", diameter=1), Circle(material="m", diameter=0.5)),
    ],
)
def test_overlap_is_refused(parts):
    with pytest.raises(ValueError, match="parts 1 and 2 overlap"):
        section(*parts)


@pytest.mark.parametrize("count", [1, 5, 12])
@pytest.mark.parametrize(
    "part",
    [rectangle(1, 2, 3, 4), Circle(material="m", diameter=2, y=1), polygon(ANGLE), polygon(regular(7, 2), ANGLE)],
)
def test_fibres_hold_the_moments_of_area(part, count):
    points, areas = section(part).fibres(0, count)
    strains = np.column_stack([np.ones(len(areas)), -points[:, 1], -points[:, 0]])
    assert (strains.T * areas) @ strains == approx(section(part).normal[0], abs=1e-11)
    assert areas.min() > 0 and all(section(part).contains(0, *point) for point in points)


def test_fibres_integrate_a_power_law():
    points, areas = section(rectangle(1, 2)).fibres(0, 8)
    assert len(areas) == 64
    assert areas @ np.abs(points[:, 1]) ** 1.2 == approx(2 / 2.2, rel=3e-4)
    with pytest.raises(ValueError, match="no shape"):
        section(General(material="m", A=1)).fibres(0, 8)


@pytest.mark.parametrize("ratio", [1, 2.5, 40])
@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_rectangle(ratio, scale):
    a = ratio * scale
    b = scale
    drawn = polygon([[0, 0], [a / 3, 0], [a, 0], [a, b], [0, b]])
    for part, error in (rectangle(a, b, a / 2, b / 2), 1e-10), (drawn, 1e-3):
        result = shear(part)
        assert result.torsion[0] / rectangle_torsion(a, b) == approx(1, rel=error)
        assert result.areas[0] / (a * b) == approx(5 / 6 * np.eye(2), abs=error)
        assert result.centre / (a, b) == approx([0.5, 0.5], abs=error)


def test_equilateral_triangle_ellipse_and_circle():
    assert shear(polygon(regular(3, 1))).torsion[0] == approx(math.sqrt(3) * 9 / 80, rel=1e-3)
    ellipse = shear(polygon(regular(400, 2, 1)))
    assert ellipse.torsion[0] == approx(math.pi * 8 / 5, rel=1e-3)
    # Cowper (1966) with ν = 0: k = 12 a² (3a² + b²) / (40a⁴ + 16a²b²), for shear along a.
    assert ellipse.areas[0].diagonal() / (2 * math.pi) == approx([12 * 4 * 13 / 704, 12 * 7 / 104], rel=1e-3)
    for part in Circle(material="m", diameter=2), polygon(regular(400, 1)):
        assert shear(part).torsion[0] == approx(math.pi / 2, rel=1e-3)
        assert shear(part).areas[0, 1, 1] == approx(6 / 7 * math.pi, rel=1e-3)


def test_thin_channel():
    b = 100
    h = 200
    t = 0.25
    result = shear(polygon([[-t, -t], [b, -t], [b, t], [t, t], [t, h - t], [b, h - t], [b, h + t], [-t, h + t]]))
    assert result.centre == approx([-3 * b * b / (6 * b + h), h / 2], rel=1e-3)
    assert result.torsion[0] == approx((2 * b + h) * (2 * t) ** 3 / 3, rel=2e-3)


@pytest.mark.parametrize("gap", [0, 1e-5, -1e-5])
def test_a_deck_closes_a_u_girder(gap):
    """Bredt: GJ = 4A² / ∮ ds/(G t), to which each wall brings its share of the integral."""
    properties = section(polygon(U_GIRDER), rectangle(3, 0.01, z=1.005 + gap), moduli=[1, 0.5])
    girder = (1.99 + 2) / 0.01
    deck = 1.99 / 0.01 / 0.5
    stiffness = 4 * 1.99**2 / (girder + deck)
    shares = properties.shear((True, True)).torsion * [1, 0.5]
    assert shares == approx(stiffness * np.array([girder, deck]) / (girder + deck), rel=1e-2)
    assert properties.shear((True, False)).torsion == approx([3.98 * 0.01**3 / 3, 0], rel=3e-3)
    assert not properties.warnings


def test_a_small_gap_is_doubted():
    assert "gap is 0.005" in section(polygon(U_GIRDER), rectangle(3, 0.01, z=1.01)).warnings[0]


def test_two_rectangles_make_a_tee():
    pair = shear(rectangle(0.3, 0.8, z=0.4), rectangle(2, 0.2, z=0.9))
    tee = shear(TShape(material="m", width=2, depth=1, web_thickness=0.3, flange_thickness=0.2, z=0.7125))
    assert pair.torsion.sum() == approx(tee.torsion[0], rel=1e-3)
    assert pair.areas.sum(axis=0) == approx(tee.areas[0], abs=2e-4)
    assert pair.centre == approx(tee.centre, abs=1e-4)


def test_slanting_joints_that_end_on_a_side_or_beside_a_corner():
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
    low = [[0, 0], [2, 0], [2, 1e-5], [0, 0.9]]
    left = [[0, 0.9], [1, 0.450005], [1, 1], [0, 1]]
    right = [[1, 0.450005], [2, 1e-5], [2, 1], [1, 1]]
    result = shear(*(polygon(np.array(points) @ turn) for points in (low, left, right)))
    assert result.torsion.sum() == approx(rectangle_torsion(2, 1), rel=1e-3)


def test_a_filled_tube():
    tube = polygon(regular(180, 1.1), regular(180, 1))
    for core in Circle(material="m", diameter=2), polygon(regular(180, 1)):
        result = shear(tube, core, moduli=[7, 1])
        assert result.torsion == approx([math.pi / 2 * (1.1**4 - 1), math.pi / 2], rel=1e-3)


def test_a_contact_at_a_corner_carries_nothing():
    assert shear(rectangle(1, 1), rectangle(1, 1, 1, 1)).torsion == approx([rectangle_torsion(1, 1)] * 2)


def test_separate_flanges_have_the_shear_centre_of_an_uneven_i():
    result = shear(rectangle(2, 0.1, z=1), rectangle(1, 0.1), bar(0.001, 0, 1))
    assert result.centre == approx([0, 8 / 9])
    assert result.areas[:, 0, 0] == approx([0.2 * 5 / 6, 0.1 * 5 / 6, 0])


def test_a_general_part_without_a_shear_area_is_rigid():
    girder = General(material="m", A=0.04, Iy=0.01, Iz=0.001, J=0.002, Az=0.02)
    properties = section(girder, rectangle(3, 0.2, z=0.8))
    result = properties.shear((True, True))
    assert result.rigid == (True, False)
    assert result.areas == approx(np.array([np.diag([0.04, 0.02]), np.diag([0.6, 0.5])]))
    assert properties.shear((False, True)).rigid == (False, False)


def test_against_sectionproperties():
    """Its version 3.10.2 with ν = 0, on 2,542 and 3,256 triangles. Its shear areas are inverse flexibilities."""
    outline = [[-3, 0], [3, 0], [4, 2.5], [7, 2.8], [7, 3], [-7, 3], [-7, 2.8], [-4, 2.5]]
    cell = [[-2.7, 0.25], [2.7, 0.25], [3.55, 2.4], [2.5, 2.72], [-2.5, 2.72], [-3.55, 2.4]]
    for part, torsion, centre, areas in [
        (polygon(ANGLE), 0.0132897, [-0.12962, -0.20914], [0.25689, 0.27420]),
        (polygon(outline, cell), 22.7438, [0, 1.46976], [5.35395, 1.48846]),
    ]:
        result = shear(part)
        assert result.torsion[0] == approx(torsion, rel=1e-3)
        assert result.centre == approx(centre, abs=1e-3)
        assert 1 / np.linalg.inv(result.areas[0]).diagonal() == approx(areas, rel=1e-3)
