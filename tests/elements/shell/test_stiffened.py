"""Ribs and orthotropic layers against beam theory and turned axes."""

import numpy as np
import pytest

import fecreep
from benchmarks.verification._models import ALL, grid, solve, solve_shell
from tests.support.building import (
    CREEPING,
    GAMMA,
    MATERIALS,
    NU,
    E,
    G,
    close,
    growth,
    last,
    plate,
    rectangle,
    resultant,
    stage,
)

T = 0.06
B = 0.1
H = 0.3
S = 0.5
SHEET = {"material": "m", "thickness": T, "name": "sheet"}
RIBS = {"rib": rectangle(B, H, z=-(T + H) / 2, name="ribs"), "spacing": S}
FLAT = {name: keys | {"poisson": 0} for name, keys in MATERIALS.items()}
ROOT = {"root": {"at": {"x": 0}, "fix": ALL}}
HERE = {"shell": "plate", "at": {"x": 2, "y": 0}}


def strip(layers, divisions=4, **tables):
    """A cantilever 4 long that holds one rib."""
    return plate(4, S, [divisions, 1], {"layers": layers}, **{"materials": FLAT, "supports": ROOT} | tables)


def test_ribs_of_any_shape_with_bars_act_as_a_composite_beam():
    tee = {"shape": "T", "material": "creeping", "width": 0.2, "depth": H, "web_thickness": B, "flange_thickness": 0.05}
    tee |= {"z": -0.2, "name": "ribs", "cast": -20}
    bars = {"material": "steel", "z": -0.3, "name": "bars"}
    layers = [SHEET, {"rib": tee, "spacing": S}, bars | {"area": 4e-4 / S}]
    parts = [rectangle(S, T, name="sheet"), tee, bars | {"shape": "bar", "area": 4e-4}]
    read = {"ribs": {"part": "ribs", "z": -0.33}, "bars": {"part": "bars"}}
    tables = {"materials": FLAT, "supports": ROOT, "analysis": {"end": 100}}
    tip = {"uz": {"quantity": "uz", "at": "B"}}
    loads = {
        "M": {"type": "force", "at": {"x": 4}, "my": 0.01},
        "sun": {"type": "temperature", "on": "plate", "change": 9},
    }
    probes = tip | {name: {"quantity": "stress"} | HERE | keys for name, keys in read.items()}
    shell = strip(layers, loads=loads, probes=probes, **tables)
    beam = solve(
        sections={"s": {"parts": parts}},
        nodes={"A": [0, 0, 0], "B": [4, 0, 0]},
        members={"plate": {"nodes": ["A", "B"], "section": "s"}},
        loads=loads | {"M": loads["M"] | {"my": 0.02}},
        probes=tip
        | {name: {"quantity": "stress", "member": "plate", "position": 0.5} | keys for name, keys in read.items()},
        **tables,
    )
    close(last(shell) / last(beam), 1, 2e-3)
    close(shell.probe(**probes["ribs"])[-1], shell["ribs"][-1], 1e-6)


def test_ribs_bring_their_weight_with_their_stage_and_start_without_stress():
    probes = {"N": {"quantity": "Nxx", "part": "ribs"} | HERE}
    pull = {"type": "line", "at": {"x": 4}, "qx": 1}
    stages = [stage(0), stage(1, add=["plate.ribs"]), stage(2, add=["weight"])]
    results = strip(
        [SHEET, RIBS], loads={"pull": pull, "weight": {"type": "self-weight"}}, stages=stages, probes=probes
    )
    assert np.isnan(results["N"][0]) and abs(results.at(1)["N"]) < 1e-9
    close(resultant(results)[2], 4 * GAMMA * (T * S + B * H))
    close(results.probe(**probes["N"])[-1], results["N"][-1], 1e-6)


def test_ribs_twist_with_the_plate():
    """Forces at the corners twist a thin plate evenly, and each rib adds its G J."""
    thin = {"rib": {"shape": "general", "material": "m", "A": 1e-4, "Iy": 1e-9, "J": 4e-9}, "spacing": 0.5}
    results = plate(
        4, 4, [2, 2], {"layers": [SHEET | {"thickness": 0.002}, thin]},
        supports={"three": {"at": ["A", "B", "D"], "fix": ["ux", "uy", "uz"]}},
        loads={"P": {"type": "force", "at": "C", "fz": 1e-8}},
        probes={"uz": {"quantity": "uz", "at": "C"}},
    )  # fmt: skip
    close(results["uz"], 1e-8 * 16 / (G * (0.002**3 / 3 + 4e-9 / 0.5)), 1e-3)


@pytest.mark.parametrize("geometry", ["second-order", "large"])
def test_a_ribbed_strip_is_a_beam_column(geometry):
    area = T * S + B * H
    centroid = -B * H * (T + H) / 2 / area
    inertia = S * T**3 / 12 + B * H**3 / 12 + B * H * (T + H) ** 2 / 4 - area * centroid**2
    force = 0.5 * np.pi**2 * E * inertia / 40**2
    arm = 0.01
    push = {"type": "force", "at": {"x": 20}, "fx": -force / 2, "my": -force / 2 * arm}
    tables = {"materials": FLAT, "loads": {"push": push}, "probes": {"uz": {"quantity": "uz", "at": "B"}}}
    tables["supports"] = ROOT | {"side": {"at": {"z": 0}, "fix": ["uy", "rx"]}}
    shell = {"offset": -centroid}
    results = plate(20, S, [20, 1], {"layers": [SHEET, RIBS]}, shell, analysis={"geometry": geometry}, **tables)
    close(results["uz"], arm * (1 / np.cos(np.pi / 2 * 0.5**0.5) - 1), 0.01)


def test_an_orthotropic_layer_pulled_off_its_axes_shears_and_creeps():
    angle = 0.5
    across = 0.1
    shear = 0.06
    layer = {"material": "creeping", "thickness": T, "orthotropy": {"E2": across, "G12": shear, "angle": angle}}
    here = {"shell": "plate", "at": "C"}
    results = plate(
        1, 1, [2, 2], {"layers": [layer]},
        supports={"A": {"at": "A", "fix": ["ux", "uy", "uz", "rx", "ry"]}, "D": {"at": "D", "fix": ["ux"]}},
        loads={f"{x}": {"type": "line", "at": {"x": x}, "qx": (2 * x - 1) * T} for x in (0, 1)},
        probes={f"{q} {c}": {"quantity": q, "component": c} | here for q in ("strain", "stress") for c in ("xx", "xy")},
        analysis={"end": 100},
    )  # fmt: skip
    c = np.cos(angle)
    s = np.sin(angle)
    along = c**4 + (1 / shear - 2 * NU) * (c * s) ** 2 + s**4 / across
    skew = (2 + 2 * NU - 1 / shear) * s * c**3 - (2 / across + 2 * NU - 1 / shear) * s**3 * c
    close(last(results)[:2], np.array([along, skew]) * growth(100) / E, 1e-6)
    close(last(results)[2:], [1, 0], 1e-6)
    close(results.probe(quantity="stress", component="xx", **here), 1, 1e-6)


def test_turning_the_plate_with_its_ribs_changes_nothing():
    x, y, cells = grid(4, 4, "mixed", distortion=0.2)

    def centre(angle):
        grain = {"E2": 0.1, "G12": 0.06, "G23": 0.01, "angle": angle + 0.3}
        place = (3 * x + 2j * y) * np.exp(1j * angle)
        sections = {"s": {"layers": [SHEET | {"orthotropy": grain}, RIBS | {"angle": angle}]}}
        tables = {"sections": sections, "loads": {"q": {"type": "surface", "on": "shell", "qz": -0.01}}}
        results = solve_shell(
            np.c_[place.real, place.imag, 0 * x], cells, E, NU, T, {" ".join(ALL): x == 0}, {}, **tables
        )
        return results.field("displacement")[:, 2]

    close(centre(0.7), centre(0), 1e-7)


def test_ribs_that_pass_their_strength_are_told_of():
    concrete = {"law": "mc2010", "fcm": 38, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "drying_from": 3}
    loads = {"M": {"type": "force", "at": {"x": 4}, "my": -0.01}}
    probes = {"s": {"quantity": "stress", "part": "ribs", "z": -T / 2 - H} | HERE}
    results = strip([SHEET, RIBS], materials={"m": concrete}, stages=[stage(28)], loads=loads, probes=probes)
    close(float(results.info["warnings"][0].split("tension reaches ")[1].split()[0]), results["s"][0], 5e-3)


@pytest.mark.parametrize(
    ("layer", "words"),
    [
        (RIBS | {"rib": rectangle(B, H)}, "overlap.*only its part outside the layer"),
        (RIBS | {"spacing": 0.05}, "less than the width of a rib"),
        ({"rib": RIBS["rib"]}, "spacing"),
        (RIBS | {"rib": RIBS["rib"] | {"y": 0.1}}, "rib.y: it has no meaning"),
        (RIBS | {"rib": {"shape": "general", "material": "m", "A": 1}}, "rib.Iy"),
        (RIBS | {"rib": {"shape": "bar", "material": "m", "area": 1}}, "a bar has no stiffness"),
        (RIBS | {"rib": RIBS["rib"] | {"material": "cracks"}}, "must be linear"),
        (SHEET | {"name": "top", "orthotropy": {"E2": 370, "G12": 0.06}}, "E2: 370 is no ratio"),
        (SHEET | {"name": "top", "material": "cracks", "orthotropy": {"E2": 0.1, "G12": 0.06}}, "must be linear"),
    ],
)
def test_wrong_layers_are_refused(layer, words):
    with pytest.raises(fecreep.ModelError, match=words):
        strip([SHEET, layer], materials=MATERIALS | {"cracks": CREEPING | {"tensile_strength": 2}})
