"""Beer and Resinger (1956): orthotropic and stiffened sheets.

The paper's results were figures, which are lost. The references are Huber's plate by Navier's series, the like series
with eccentric ribs, the same ribs as members, and the paper's own problem: a force that spreads into a stiffened sheet.
"""

import numpy as np

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._laplace import creep_response, standard_solid
from benchmarks.verification._models import SHAPES, grid, solve, solve_shell
from benchmarks.verification._plates import navier, ribs, sheet

HEADLINES = {"beer": "Force into a sheet"}
E = 30_000.0
NU = 0.3
LOAD = 0.005
SIDES = (8.0, 5.0)
THICKNESS = 0.06
SPACING = 0.5
CENTRE = {"at": {"x": SIDES[0] / 2, "y": SIDES[1] / 2}}
RIB = {"A": 0.036, "Iy": 2.7e-4, "J": 1.3e-4, "Az": 0.03, "z": -0.18}
SHEET = {"material": "m", "thickness": THICKNESS, "name": "sheet"}
MIDDLE = np.array(SIDES) / 2


def along(axis: int, material: str = "m") -> dict:
    rib = {"shape": "general", "material": material, "name": "xy"[axis]} | RIB
    return {"rib": rib, "spacing": SPACING, "angle": axis * np.pi / 2}


def plate(n: int, shape: str, layers: list, probes: dict, **tables) -> fecreep.Results:
    x, y, cells = grid(n, n, shape)
    probes = {name: keys | CENTRE | {"shell": "shell"} for name, keys in probes.items()}
    whole = {"sections": {"s": {"layers": layers}}, "probes": probes | {"uz": {"quantity": "uz"} | CENTRE}}
    whole["loads"] = {"q": {"type": "surface", "on": "shell", "qz": LOAD}}
    fixed = {"uy uz rx": x % 1 == 0, "ux uz ry": y % 1 == 0}
    return solve_shell(np.c_[x * SIDES[0], y * SIDES[1], 0 * x], cells, E, NU, 1, fixed, {}, **whole | tables)


def huber(shape: str):
    """Thin, and a hundred times as stiff along x as along y."""
    thickness = 0.02
    across = 0.01
    shear = 0.02
    dx, dy = E * thickness**3 / 12 / (1 - NU**2 * across) * np.array([1, across])
    twist = NU * dy + E * shear * thickness**3 / 6
    a = np.pi * np.arange(1, 400, 2)[:, None] / SIDES[0]
    b = np.pi * np.arange(1, 400, 2) / SIDES[1]
    w = 16 * LOAD / (a * b * np.prod(SIDES) * (dx * a**4 + 2 * twist * (a * b) ** 2 + dy * b**4))
    w *= np.sin(a * MIDDLE[0]) * np.sin(b * MIDDLE[1])
    exact = {"uz": w, "Mxx": -(dx * a**2 + NU * dy * b**2) * w, "Myy": -dy * (b**2 + NU * a**2) * w}
    layer = {"material": "m", "thickness": thickness, "orthotropy": {"E2": across, "G12": shear}}
    results = plate(32, shape, [layer], {name: {"quantity": name} for name in ("Mxx", "Myy")})
    for name, terms in exact.items():
        yield Row(f"Huber's plate, 32² {shape}", name, terms.sum(), results[name][0], 0.01)


def eccentric(shape: str):
    probes = {"rib": {"quantity": "stress", "part": "x", "z": -0.33}}
    probes["sheet"] = {"quantity": "stress", "part": "sheet", "component": "yy", "z": THICKNESS / 2}
    results = plate(32, shape, [SHEET, along(0)], probes)
    w, e = navier(sheet(THICKNESS, NU) + ribs(0, **RIB, spacing=SPACING, poisson=NU), SIDES, MIDDLE)
    top = e[:2] - THICKNESS / 2 * e[3:5]
    exact = {"uz": w / E, "rib": e[0] + 0.33 * e[3], "sheet": (top[1] + NU * top[0]) / (1 - NU**2)}
    for name, value in exact.items():
        quantity = name if name == "uz" else f"stress in the {name}"
        yield Row(f"Eccentric ribs one way, 32² {shape}", quantity, LOAD * value, results[name][0], 0.01)


def creeping():
    laws = {"m": {"E": E, "phi": 2.5, "tau": 30.0}, "ribs": {"E": 40_000.0, "phi": 0.8, "tau": 200.0}}
    materials = {name: {"law": "standard-solid", "poisson": NU} | law for name, law in laws.items()}
    tables = {"materials": materials, "analysis": {"end": 1000, "times": [10, 100]}}
    probes = {"N": {"quantity": "Nxx", "part": "x"}}
    results = plate(32, "quadrilaterals", [SHEET, along(0, "ribs"), along(1, "ribs")], probes, **tables)
    both = sum(ribs(axis, **RIB, spacing=SPACING, poisson=NU) for axis in (0, 1))

    def elastic(p):
        first, second = (standard_solid(**law, p=p) for law in laws.values())
        stiffness = np.multiply.outer(first, sheet(THICKNESS, NU)) + np.multiply.outer(second, both)
        w, e = navier(stiffness, SIDES, MIDDLE, terms=12)
        return LOAD * np.array([w, second * (e @ both[0])])

    times = [0, 10, 100, 1000]
    for name, quantity, exact in zip(
        ("uz", "N"), ("uz", "force in the ribs"), creep_response(elastic, times), strict=True
    ):
        ours = [results.at(time)[name] for time in times]
        yield worst("Sheet and ribs of two laws, 32²", f"{quantity}, four times", exact, ours, 0.005)


def discrete():
    """The ribs as offset members, with half ribs at the edges. On a fine mesh too they deflect 0.7 % more."""
    count = 16
    (length, width) = (SIDES[0], 16 * SPACING)
    beam = {key: value for key, value in RIB.items() if key != "z"} | {"Iz": 1e-8}
    common = {
        "materials": {"m": {"law": "elastic", "E": E, "poisson": NU}},
        "nodes": {f"{end}{k}": [x, k * SPACING, 0] for end, x in (("A", 0), ("B", length)) for k in range(count + 1)},
        "shells": {"s": {"corners": ["A0", "B0", f"B{count}", f"A{count}"], "divisions": [48, 32], "section": "s"}},
        "supports": {
            "ends": {"at": {"x": [0, length]}, "fix": ["uy", "uz", "rx"]},
            "sides": {"at": {"y": [0, width]}, "fix": ["ux", "uz", "ry"]},
        },
        "loads": {"q": {"type": "surface", "on": "s", "qz": LOAD}},
        "probes": {"uz": {"quantity": "uz", "at": {"x": length / 2, "y": width / 2}}},
    }
    sections = {"s": {"layers": [SHEET]}}
    for name, share in (("whole", 1), ("half", 0.5)):
        sections[name] = {"shape": "general", "material": "m"} | {key: share * value for key, value in beam.items()}
    members = {
        f"rib{k}": {"nodes": [f"A{k}", f"B{k}"], "section": "whole" if k % count else "half", "offset": [0, RIB["z"]]}
        for k in range(count + 1)
    }
    separate = solve(sections=sections, members=members, **common)
    smeared = solve(sections={"s": {"layers": [SHEET, along(0)]}}, **common)
    yield Row("Against 17 offset members", "uz", separate["uz"][0], smeared["uz"][0], 0.01)


def spreading():
    """A strip load pulls on the end of a long sheet whose sides slide. Each cosine of the load decays by two roots."""
    width = 4.0
    loaded = 0.5
    depth = 1.0
    rib = RIB | {"z": 0.0}
    layers = [SHEET, *(along(axis) for axis in (0, 1))]
    layers[1]["rib"] |= {"z": 0.0}
    layers[2]["rib"] |= {"z": 0.0, "A": RIB["A"] / 3}
    whole = (
        sheet(THICKNESS, NU)
        + ribs(0, **rib, spacing=SPACING, poisson=NU)
        + ribs(1, **rib, spacing=3 * SPACING, poisson=NU)
    )
    s = np.linalg.inv(whole[:3, :3])
    r, q = np.sqrt(np.roots([s[1, 1], -2 * s[0, 1] - s[2, 2], s[0, 0]]))
    k = np.pi * np.arange(1, 200) / width
    decay = (q * np.exp(-r * k * depth) - r * np.exp(-q * k * depth)) / (q - r)
    exact = loaded / width + (2 * np.sin(k * loaded) / (k * width) * decay).sum()
    edge = {"x": 0, "y": np.linspace(0, loaded, 5).tolist()}
    results = solve(
        materials={"m": {"law": "elastic", "E": E, "poisson": NU}},
        sections={"s": {"layers": layers}},
        nodes={"A": [0, 0, 0], "B": [10, 0, 0], "C": [10, width, 0], "D": [0, width, 0]},
        shells={"s": {"corners": list("ABCD"), "divisions": [60, 32], "section": "s"}},
        supports={
            "far": {"at": {"x": 10}, "fix": ["ux", "uz", "ry"]},
            "sides": {"at": {"y": [0, width]}, "fix": ["uy", "rz"]},
        },
        loads={"pull": {"type": "line", "at": edge, "qx": -1}},
        probes={"N": {"quantity": "Nxx", "shell": "s", "at": {"x": depth, "y": 0}}},
    )
    yield Row("Force into a sheet with ribs both ways", "Nxx 1 m behind the load", exact, results["N"][0], 0.01)


def buckled():
    """Concentric ribs, so that the sheet stays flat until it buckles. Its stiffness to one wave gives the load."""
    layer = along(0)
    layer["rib"]["z"] = 0.0
    push = {"a": {"type": "line", "at": {"x": 0}, "qx": 1}, "b": {"type": "line", "at": {"x": SIDES[0]}, "qx": -1}}
    x, y, cells = grid(24, 16, "quadrilaterals")
    fixed = {"uz rx": x % 1 == 0, "uz ry": y % 1 == 0, "ux": x == 0.5, "uy": y == 0.5}
    tables = {
        "sections": {"s": {"layers": [SHEET, layer]}},
        "loads": push,
        "by": lambda model, **_: fecreep.buckling(model),
    }
    found = solve_shell(np.c_[x * SIDES[0], y * SIDES[1], 0 * x], cells, E, NU, 1, fixed, {}, **tables)
    stiffness = E * (sheet(THICKNESS, NU) + ribs(0, **RIB | {"z": 0}, spacing=SPACING, poisson=NU))
    exact = 16 / np.pi**2 / navier(stiffness, SIDES, MIDDLE, terms=1)[0] / (np.pi / SIDES[0]) ** 2
    yield Row("Buckling along the ribs", "Nxx", exact, found.factors[0], 0.01)


def rows():
    yield from spreading()
    for shape in SHAPES:
        yield from huber(shape)
        yield from eccentric(shape)
    yield from discrete()
    yield from creeping()
    yield from buckled()
