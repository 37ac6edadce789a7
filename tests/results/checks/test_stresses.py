"""Checks of stresses, decompression and crack widths against hand calculations."""

import re

import numpy as np
import pytest
from pytest import approx

from fecreep import ModelWarning
from tests.results.checks.models import (
    AREA,
    BEAM,
    CODE,
    EI,
    ELASTIC,
    RECTANGLE,
    SERVICE,
    STEEL,
    TWO_SPANS,
    E,
    W,
    line,
    member,
    merged,
    slab,
    solved,
    verdict,
    verdicts,
)  # fmt: skip

FCTM = 0.3 * 30 ** (2 / 3)
STRAND = {"law": "elastic", "E": 195_000, "relaxation": {"code": "ec2", "class": 2, "rho1000": 2.5, "fpk": 1860}}
CABLE = {"material": "strand", "area": 1e-3, "force": 1.2, "method": "post-tensioned"}
PRESTRESSED = merged(
    BEAM,
    {
        "materials": {"strand": STRAND},
        "tendons": {"cable": CABLE | {"members": "span", "profile": [[0, 0, -0.08], [8, 0, -0.08]]}},
        "analysis": {"end": 0},
    },
)
STRIP = {"edges": {"at": {"x": [0, 6]}, "fix": ["uz"]}}


def test_young_concrete_has_the_strength_of_its_age():
    tables = {"materials": {"concrete": CODE}, "members": {"span": member("A", "B", cast=3)}}
    tables |= {"stages": [{"name": "struck", "time": 10}], "loads": {"dead": line(0.004)}}
    checks = {"push": {"type": "compression", "limit": "0.6 fck"}, "pull": {"type": "tension", "limit": "fctm"}}
    results = solved(BEAM, tables, **checks)
    push, pull = results.checks.itertuples()
    growth = np.exp(0.25 * (1 - np.sqrt(28 / 7)))  # EN 1992-1-1, (3.2), (3.4) and 3.1.2 (5)
    assert (push.value, push.limit, push.time, push.position) == approx((0.032 / W, 0.6 * (38 * growth - 8), 10, 0.5))
    assert (pull.limit, pull.utilisation) == approx((FCTM * growth, 0.032 / W / (FCTM * growth)))
    assert (push.face, pull.face) == ("top", "bottom")
    assert results.check_states.limit[1] == approx(0.6 * 30)


def test_a_combination_names_its_arrangement():
    span, pier = verdicts(
        TWO_SPANS,
        span={"type": "tension", "limit": 5, "combination": "frequent", "on": "second"},
        pier={"type": "compression", "limit": "10 MPa", "combination": "rare"},
    )
    assert (pier.value, pier.x, pier.verdict) == (approx((0.03 + 0.025) * 8**2 / 16 / W), approx(8), "fails")
    assert (pier.combination, pier.arrangement, pier.face) == ("rare", "permanent + left + right", "bottom")
    assert (span.value, span.member) == (approx((0.02 + 0.0175) * 4 / W), "second")
    assert span.arrangement == "permanent + 0.5 left + 0.5 right"


def test_a_rigid_end_is_checked_at_its_face():
    tables = {"members": {"span": member("A", "B", rigid_ends=[1, 0])}}
    tables["supports"] = {"pin": {"at": "A", "fix": ["ux", "uz", "ry"]}, "roller": None}
    row = verdict(BEAM, tables, type="tension", limit=20)
    assert (row.value, row.x) == approx((0.01 * 7**2 / 2 / W, 1))


def test_the_peak_of_a_load_between_kept_times_is_checked():
    peak = {"loads": {"dead": line(0.01, history=[[0, 0], [30, 2], [60, 1]])}}
    row = verdict(BEAM, peak, type="tension", limit=5)
    assert (row.value, row.time) == approx((0.16 / W, 30))


def test_a_peak_between_stations_is_noted():
    """A propped cantilever sags most at 5 / 8 of its length, by 9 / 8 of the moment in its middle."""
    tables = {"supports": {"pin": {"at": "A", "fix": ["ux", "uz", "ry"]}}}
    halves = [RECTANGLE | {"depth": 0.3, "z": z, "name": name} for name, z in (("low", -0.15), ("high", 0.15))]
    tables["sections"] = {"beam": {"parts": halves}}
    check = {"type": "tension", "limit": 3, "parts": "low"}
    one, many = (verdict(BEAM, tables, {"members": {"span": member("A", "B", divisions=n)}}, **check) for n in (1, 8))
    assert (one.value, many.value) == approx((0.04 / W, 0.045 / W))
    assert re.search("may be 1[23]% greater", one.note) and not many.note


def test_a_limit_of_no_tension():
    row = verdict(BEAM, type="tension", limit=0)
    assert (row.verdict, row.utilisation) == ("fails", approx(1 + 0.08 / W / (1e-4 * E)))


def test_the_principal_stress_of_a_shell_under_a_combination():
    """Twisted by a force at one corner, a plate has mxy = P / 2."""
    held = {"corners": {"at": ["A", "B", "D"], "fix": ["uz"]}}
    tables = {"loads": {"dead": None, "twist": {"type": "force", "at": "C", "fz": -0.01, "case": "live"}}}
    tables["sections"] = {"slab": {"material": "concrete", "thickness": 0.02}}
    check = {"type": "tension", "limit": 50, "combination": "frequent", "clearance": 7}
    row = verdict(slab(12, 12, [8, 8], held), SERVICE, tables, **check)
    assert (row.value, row.arrangement) == (approx(0.5 * 0.005 * 6 / 0.02**2, rel=0.01), "0.5 twist")


def test_a_singular_peak_is_named_and_can_be_left_out():
    columns = {"columns": {"at": {"x": [0, 6, 12], "y": [0, 6, 12]}, "fix": ["uz"]}}
    check = {"type": "compression", "limit": 18}
    peak, clear = verdicts(slab(12, 12, [12, 12], columns), peak=check, clear=check | {"clearance": 1.5})
    assert (peak.x, peak.y, peak.face) == (6, 6, "bottom") and "'columns' holds the shell at that one node" in peak.note
    assert clear.value < peak.value and not clear.note
    assert np.hypot((clear.x + 3) % 6 - 3, (clear.y + 3) % 6 - 3) >= 1.5


def test_a_rib_is_read_in_the_middle_of_its_elements():
    rib = member("P", "Q", divisions=12, offset=[0, -0.4])
    tables = {"nodes": {"P": [0, 0.25, 0], "Q": [6, 0.25, 0]}, "members": {"rib": rib}, "sections": {"beam": RECTANGLE}}
    row = verdict(slab(6, 0.5, [12, 2], STRIP), tables, type="tension", limit=3, on="rib")
    centroid = 0.4 * AREA / (AREA + 0.1)
    inertia = 0.5 * 0.2**3 / 12 + 0.1 * centroid**2 + 0.3 * W + AREA * (0.4 - centroid) ** 2
    assert abs(row.x - 3) == approx(0.25) and not row.note
    assert row.value == approx(0.0025 * 2.75 * 3.25 / 2 * (0.7 - centroid) / inertia, rel=0.01)


def test_the_stress_of_a_tendon():
    checks = {"share": {"type": "tendon_stress", "limit": "0.75 fpk"}, "own": {"type": "tendon_stress", "limit": 1200}}
    share, own = verdicts(PRESTRESSED, **checks)
    assert (share.value, share.limit, share.tendon, share.member) == (approx(1200), approx(1395), "cable", "span")
    assert (own.utilisation, own.verdict) == (approx(1), "passes")


def test_decompression_of_the_whole_section_and_around_the_tendon():
    check = {"type": "decompression"}
    checks = {"whole": check, "near": check | {"distance": "25 mm"}, "far": check | {"distance": 0.5, "limit": 3}}
    whole, near, far = verdicts(PRESTRESSED, {"loads": {"dead": line(0.032)}}, **checks)

    def stress(depth):
        return -1.2 / AREA + (0.256 - 1.2 * 0.08) * depth / (0.3 * W)

    assert (whole.value, whole.verdict, whole.face, whole.x) == (approx(stress(0.3)), "fails", "bottom", approx(4))
    assert whole.utilisation == approx(1 + stress(0.3) / 3)
    assert (near.value, near.verdict) == (approx(stress(0.105 + np.sqrt(1e-3 / np.pi))), "passes")
    assert (far.value, far.verdict) == (approx(stress(0.3)), "passes")


@pytest.mark.parametrize("divisions", [2, 20])
def test_checks_under_road_traffic(divisions):
    """One lane of LM1: two axles of 0.3 MN that are 1.2 apart, and 0.027 MN/m. The frequent ψ are 0.75 and 0.4."""
    road = {"variable": True, "traffic": {"model": "LM1", "members": "span", "width": 3}}
    tables = {"cases": {"road": road}, "combinations": SERVICE["combinations"]}
    tables["members"] = {"span": member("A", "B", divisions=divisions)}
    tables["tendons"] = {"cable": PRESTRESSED["tendons"]["cable"] | {"bonded": False, "area": 1e-6, "force": 1e-3}}
    checks = {"ducts": {"type": "decompression"}, "sag": {"type": "deflection", "limit": "span/250"}}
    checks = {name: check | {"combination": "frequent"} for name, check in checks.items()}
    ducts, sag = verdicts(PRESTRESSED, tables, **checks)
    q = 0.01 + 0.4 * 0.027
    x = np.linspace(0, 4, divisions + 1)
    assert ducts.value == approx((q * x * (8 - x) / 2 + 0.225 * x * (14.8 - 2 * x) / 8).max() / W, rel=2e-3)
    assert sag.value == approx((5 * q * 8**4 / 384 + 0.225 * 3.4 * (3 * 64 - 4 * 3.4**2) / 24) / EI, rel=5e-3)
    assert "road" in sag.arrangement


def test_decompression_under_a_profile_of_temperature():
    """The lowest 0.1 cools by up to 10 K, which the section resists but for its plane of best fit."""
    cold = {"type": "temperature", "on": "span", "profile": [[-0.3, -10], [-0.2, 0]], "case": "live"}
    tables = {
        "materials": {"concrete": ELASTIC | {"thermal_expansion": 1e-5}},
        "loads": {"cold": cold, "dead": line(0.03)},
    }
    tables["tendons"] = {"cable": PRESTRESSED["tendons"]["cable"] | {"bonded": False, "area": 1e-3}}
    check = {"type": "decompression", "combination": "rare"}
    checks = {"whole": check, "far": check | {"distance": 1, "tendons": "cable"}}
    force = 3 * 0.3 * 0.1 / 2
    expected = -1.2 / AREA + (0.24 - 0.096) / W + 3 - force / AREA - force * (0.3 - 0.1 / 3) / W
    assert [row.value for row in verdicts(PRESTRESSED, SERVICE, tables, **checks)] == approx([expected] * 2, rel=0.01)


def test_decompression_and_tendons_in_a_slab():
    band = {
        "shells": "slab",
        "profile": [[0, 0.25, -0.02], [6, 0.25, -0.02]],
        "band": {"count": 2, "spacing": [0, 0.5, 0]},
    }
    tables = {"materials": {"strand": STRAND}, "tendons": {"band": CABLE | band | {"area": 2e-4, "force": 0.2}}}
    check = {"type": "decompression", "clearance": 1}
    checks = {"whole": check, "near": check | {"distance": 0.03, "tendons": "band.2"}}
    checks["steel"] = {"type": "tendon_stress", "limit": "0.5 fpk", "tendons": "band"}
    whole, near, steel = verdicts(slab(6, 1, [12, 2], STRIP), tables, {"analysis": {"end": 0}}, **checks)
    slope = (0.005 * 6**2 / 8 - 0.4 * 0.02) / (0.2**3 / 12)
    assert (whole.value + 2, whole.x) == approx((0.1 * slope, 3), rel=0.01)
    assert (near.value + 2, near.tendon) == (approx((0.05 + np.sqrt(2e-4 / np.pi)) * slope, rel=0.01), "band.2")
    assert (steel.value, steel.verdict, steel.shell) == (approx(1000), "fails", "slab")


CRACKING = {"materials": {"concrete": ELASTIC | {"tensile_strength": 2.9}, "steel": STEEL}}
BARS = [{"shape": "bar", "material": "steel", "diameter": 0.025, "y": y, "z": -0.25} for y in (-0.1, 0, 0.1)]
REINFORCED = merged(BEAM, CRACKING, {"sections": {"beam": {"parts": [RECTANGLE, *BARS]}}})
IN_CRACKS = {
    "concrete": {"type": "compression", "limit": 18},
    "steel": {"type": "reinforcement_stress", "limit": 400},
    "width": {"type": "crack_width", "limit": "0.3 mm"},
}


def cracked(moment, width, depth, steel):
    """The stresses of the concrete and the steel in a cracked rectangle, and the depth of its compression."""
    ratio = 200_000 / E * steel / (width * depth)
    x = depth * (np.sqrt(ratio**2 + 2 * ratio) - ratio)
    force = moment / (depth - x / 3)
    return 2 * force / (width * x), force / steel, x


def crack_width(stress, ratio, cover, diameter):
    """EN 1992-1-1:2004, (7.8), (7.9) and (7.11), under a short load."""
    strain = max(stress - 0.6 * 2.9 / ratio * (1 + 200_000 / E * ratio), 0.6 * stress) / 200_000
    return (3.4 * cover + 0.17 * diameter / ratio) * strain


def test_a_cracked_beam_has_the_stresses_in_its_crack():
    tables = {"loads": {"dead": line(0.004), "live": line(0.016)}, "analysis": {"end": 0}}
    checks = {name: check | {"combination": "rare"} for name, check in IN_CRACKS.items()}
    concrete, steel, width, before = verdicts(REINFORCED, SERVICE, tables, **checks, before=IN_CRACKS["width"])
    area = 3 * np.pi * 0.025**2 / 4
    top, bars, x = cracked(0.16, 0.3, 0.55, area)
    assert (concrete.value, steel.value) == approx((top, bars), rel=0.01)
    assert width.value == approx(crack_width(bars, area / (0.3 * min(0.125, (0.6 - x) / 3)), 0.0375, 0.025), rel=0.01)
    assert (width.face, width.arrangement, before.value, before.verdict) == ("bottom", "permanent + live", 0, "passes")


def test_a_cracked_slab_has_the_stresses_in_its_crack():
    layers = [
        {"material": "concrete", "thickness": 0.2},
        {"material": "steel", "diameter": 0.012, "spacing": 0.1, "z": -0.07},
    ]
    tables = {"sections": {"slab": {"layers": layers}}, "analysis": {"end": 0}}
    concrete, steel, width = verdicts(slab(6, 0.5, [24, 1], STRIP, 0.009), CRACKING, tables, **IN_CRACKS)
    area = np.pi * 0.012**2 / 0.4
    top, bars, x = cracked(0.0405, 1, 0.17, area)
    assert (concrete.value, steel.value) == approx((top, bars), rel=0.02)
    assert width.value == approx(crack_width(bars, area / ((0.2 - x) / 3), 0.024, 0.012), rel=0.02)


@pytest.mark.parametrize("strength", [0, 2.9])
@pytest.mark.parametrize("in_shell", [False, True])
def test_a_crack_at_a_tendon_raises_its_stress_and_is_no_compression(strength, in_shell, monkeypatch):
    """A pretensioned tie, whose steel has the whole force in a crack. Every tangent must be definite."""
    monkeypatch.setattr("fecreep.solve.linear.solver._WASTE_LIMIT", 0)
    tendon = CABLE | {"method": "pretensioned", "force": 0.4}
    bar = {"material": "steel", "diameter": 0.02, "z": 0}
    pull = {"type": "force", "at": "B", "fx": 1.5}
    if in_shell:
        base = slab(6, 0.5, [4, 1], STRIP)
        layers = [{"material": "concrete", "thickness": 0.2}, *(bar | {"spacing": 1, "z": z} for z in (-0.05, 0.05))]
        tables = {"sections": {"slab": {"layers": layers}}, "supports": {"d": {"at": "D", "fix": ["ux"]}}}
        tendon |= {"shells": "slab", "profile": [[0, 0.25, 0], [6, 0.25, 0]]}
        pull |= {"at": ["B", "C"], "fx": 0.75}
    else:
        base = BEAM
        bars = [bar | {"shape": "bar", "diameter": 0.02 / np.sqrt(2), "z": z} for z in (-0.25, 0.25)]
        tables = {"sections": {"beam": {"parts": [RECTANGLE, *bars]}}}
        tendon |= {"members": "span", "profile": [[0, 0, 0], [8, 0, 0]]}
    materials = {"concrete": ELASTIC | {"tensile_strength": strength}, "steel": STEEL, "strand": STEEL}
    tables |= {"materials": materials, "tendons": {"cable": tendon}, "loads": {"dead": pull}, "analysis": {"end": 0}}
    checks = {"steel": {"type": "tendon_stress", "limit": 1395}, "closed": {"type": "decompression", "distance": 0.025}}
    steel, closed = verdicts(base, tables, **checks)
    assert steel.value == approx(400 + 1.1 / (1e-3 + np.pi * 1e-4), rel=0.005)
    assert closed.verdict == "fails" and "a crack is open" in closed.note


@pytest.mark.filterwarnings("ignore::fecreep.ModelWarning")
def test_a_crack_without_bars_is_not_known():
    tables = {"loads": {"dead": line(-0.0085)}, "supports": {"pin": {"at": "A", "fix": ["ux", "uz", "ry"]}}}
    row = verdict(REINFORCED, tables, {"loads": {"dead": line(0.0085)}}, **IN_CRACKS["width"])
    assert (row.verdict, row.x) == ("not known", 0) and "no bars" in row.note and np.isnan(row.utilisation)


@pytest.mark.filterwarnings("error::fecreep.ModelWarning")
def test_a_combination_of_service_warns_of_ignored_cracks():
    tables = {"materials": {"concrete": CODE}, "stages": [{"name": "built", "time": 28}], "analysis": {"end": 28}}
    tables |= {"loads": {"dead": line(0.004), "live": line(0.004)}, "cases": SERVICE["cases"]}
    others = {"a": {"rule": "fundamental"}, "b": {"permanent": 1, "factors": {"live": 1.2}}, "c": {"rule": "frequent"}}
    solved(BEAM, tables, {"combinations": others})
    ratio = 0.064 / W / FCTM
    with pytest.warns(ModelWarning, match=rf"{ratio:.3g} times the tensile .* under permanent \+ live of 'rare'"):
        solved(BEAM, tables, SERVICE)
