"""Lebelle (1956): tendons in slabs.

The paper gives no numbers, so closed forms and a beam stand in for them. Its two crossing layers of straight tendons
compress a panel evenly, and creep takes their force as it would in a bar with the modulus E / (1 - ν). Parabolic
tendons of sag f, b apart, lift a slab by 8 P f / (b L²) and so give Navier's plate. A hoop presses a tube by P / R.
A strip without Poisson's effect is a beam.
"""

import numpy as np
from scipy.integrate import quad

from benchmarks.verification import Row, worst
from benchmarks.verification._laplace import creep_response, standard_solid
from benchmarks.verification._models import SHAPES, grid, solve, solve_shell
from benchmarks.verification.shells.shell_navier import LOAD, NU, E, navier

HEADLINES = {"lebelle": "Two layers"}
CREEP = {"E": E, "phi": 2.0, "tau": 50.0}
STEEL = {"law": "elastic", "E": 195_000}
MATERIALS = {"m": {"law": "standard-solid", "poisson": NU} | CREEP, "steel": STEEL}
JACKED = {"material": "steel", "method": "post-tensioned", "shells": "shell"}


def layers(count: int, heights: list[float], **keys) -> dict:
    """Tendons spread evenly over the unit square, along x and along y."""
    along = [[x, 0.5 / count, z] for x, z in zip(np.linspace(0, 1, len(heights)), heights, strict=True)]
    across = [[y, x, z] for x, y, z in along]
    return {
        name: JACKED | keys | {"profile": profile, "band": {"count": count, "spacing": spacing}}
        for name, profile, spacing in (("x", along, [0, 1 / count, 0]), ("y", across, [1 / count, 0, 0]))
    }


def two_layers():
    x, y, cells = grid(3, 3, "quadrilaterals")
    thickness = 0.04
    area = 1e-4
    force = 0.1
    fixed = {"uz rx ry": x >= 0, "ux rz": x == 0, "uy rz": y == 0}
    tables = {"materials": MATERIALS, "tendons": layers(6, [0, 0], area=area, force=force), "analysis": {"end": 500}}
    probes = {"P": {"quantity": "force", "tendon": "y.2", "position": 0.4}}
    results = solve_shell(np.c_[x, y, 0 * x], cells, E, NU, thickness, fixed, {}, probes=probes, **tables)
    restraint = STEEL["E"] * 6 * area * (1 - NU) / thickness
    exact = creep_response(
        lambda p: (1 + restraint / E) / (1 + restraint / standard_solid(**CREEP, p=p)), results.times
    )
    yield worst("Two layers of straight tendons", "force, every step", force * exact, results["P"], 1e-4)


def balancing(shape: str):
    x, y, cells = grid(24, 24, shape)
    # they follow no line of the mesh
    thickness = 0.02
    sag = 0.006
    force = 1e-3
    count = 19
    tendons = layers(count, [0, -sag, 0], area=1e-6, force=force, curve="parabolic")
    fixed = {"uz rx": x % 1 == 0, "uz ry": y % 1 == 0, "ux": x == 0.5, "uy": y == 0.5}
    centre = {"at": {"x": 0.5, "y": 0.5}}
    probes = {name: {"quantity": name} | centre | {"shell": "shell"} for name in ("Mxx", "Nyy")}
    probes["uz"] = {"quantity": "uz"} | centre
    tables = {"materials": MATERIALS, "tendons": tendons, "probes": probes}
    results = solve_shell(np.c_[x, y, 0 * x], cells, E, NU, thickness, fixed, {}, **tables)
    lift = 2 * 8 * force * sag * count
    exact = {name: -lift / LOAD * value for name, value in navier(thickness).items()} | {"Nyy": -force * count}
    for name in probes:
        yield Row(f"Parabolic tendons, 24² {shape}", name, exact[name], results[name][0], 0.01)


def hoop():
    """The wall of a long tube is a Timoshenko beam on the bedding E t / R². A Fourier integral gives its deflection."""
    radius = 5.0
    thickness = 0.1
    force = 1.0
    count = 64
    a, b, cells = grid(count, 40, "quadrilaterals")
    height = 3 * (2 * b - 1) * np.abs(2 * b - 1) ** 0.5
    points = np.c_[radius * np.cos(2 * np.pi * a), radius * np.sin(2 * np.pi * a), height]
    angles = np.linspace(0, 2 * np.pi, 73) + 0.3
    profile = np.c_[(radius + 0.02) * np.cos(angles), (radius + 0.02) * np.sin(angles), 0 * angles].tolist()
    tendons = {"hoop": JACKED | {"profile": profile, "curve": "parabolic", "area": 1e-3, "force": force}}
    fixed = {"uz": b == 0, "uy": (b == 0) & (a % 0.5 == 0), "ux": (b == 0) & (a == 0.25)}
    results = solve_shell(points, cells, E, NU, thickness, fixed, {}, materials=MATERIALS, tendons=tendons)
    places = results.mesh("points")
    moves = (results.field("displacement")[:, :2] * places[:, :2]).sum(1)[np.abs(places[:, 2]) < 1e-9] / radius
    bending = E * thickness**3 / (12 * (1 - NU**2))
    shear = 5 / 6 * E * thickness / (2 + 2 * NU)
    waves = quad(lambda k: 1 / (E * thickness / radius**2 + bending * k**4 / (1 + bending / shear * k**2)), 0, np.inf)
    exact = -force / (np.pi * radius) * waves[0]
    yield worst("A hoop in a tube", "radial movement", exact, moves, 0.01)


def strip(shell: bool, bonded: bool):
    """Two spans of 8 m, with friction, anchor set, a second tendon, creep, shrinkage and relaxation."""
    drape = [(0, 0), (3.2, -0.08), (7, 0.03), (8, 0.08), (9, 0.03), (12.8, -0.08), (16, 0)]
    steel = STEEL | {"relaxation": {"code": "ec2", "class": 2, "rho1000": 2.5, "fpk": 1860}}
    concrete = MATERIALS["m"] | {"poisson": 0, "unit_weight": 0.025, "shrinkage": {"final": -3e-4, "tau": 200}}
    tendon = {"material": "steel", "method": "post-tensioned", "area": 3e-4, "force": 0.42, "curve": "parabolic"}
    tendon |= {
        "friction": 0.2,
        "wobble": 0.01,
        "anchor_set": 0.004,
        "bonded": bonded,
        "shells" if shell else "members": "s",
    }
    tendon["profile"] = [[x, 0.25 * shell, z] for x, z in drape]
    at = {"tendon": "first", "position": 0.2}
    probes = {"force": {"quantity": "force"} | at, "uz": {"quantity": "uz", "at": {"x": 4, "y": 0}}}
    probes |= {cause: {"quantity": "loss", "cause": cause} | at for cause in ("creep", "shrinkage", "relaxation")}
    probes["pier"] = {"quantity": "fz", "at": {"x": 8}}
    if shell:
        section = {"thickness": 0.25}
        owner = {"shells": {"s": {"corners": list("ABCD"), "divisions": [160, 1], "section": "s"}}}
    else:
        section = {"shape": "rectangle", "width": 0.5, "depth": 0.25}
        owner = {"members": {"s": {"nodes": ["A", "B"], "divisions": 16, "section": "s"}}}
    return solve(
        materials={"m": concrete, "steel": steel},
        sections={"s": section | {"material": "m"}},
        nodes={"A": [0, 0, 0], "B": [16, 0, 0], "C": [16, 0.5, 0], "D": [0, 0.5, 0]},
        supports={"end": {"at": {"x": 0}, "fix": ["ux", "uy"]}, "all": {"at": {"x": [0, 8, 16]}, "fix": ["uz", "rx"]}}
        | ({} if shell else {"plan": {"at": "A", "fix": "rz"}}),
        loads={"weight": {"type": "self-weight"}},
        tendons={"first": tendon, "second": tendon | {"jack": "end"}},
        stages=[{"name": "first", "time": 10}, {"name": "second", "time": 10, "add": "second"}],
        analysis={"end": 3000, "tolerance": 1e-3},
        probes=probes,
        **owner,
    )


def rows():
    yield from two_layers()
    for shape in SHAPES:
        yield from balancing(shape)
    yield from hoop()
    for bonded in (True, False):
        slab = strip(True, bonded)
        beam = strip(False, bonded)
        for name, values in beam.probes.items():
            case = f"Strip against a beam, {'bonded' if bonded else 'unbonded'}"
            yield Row(
                case, f"{name} at the end", values[-1], slab[name][-1], 1e-3 if name in ("force", "pier") else 0.01
            )
