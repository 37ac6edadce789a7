"""Navier's simply supported square plate under a uniform load, thin and thick.

Deflection and bending moment are at the centre, the twisting moment at the quarter point of the diagonal, and the
shear forces at the quarter point and at the edge of the middle line.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 30_000
NU = 0.3
LOAD = 1e-6
PLACES = {"uz": (0.5, 0.5), "Mxx": (0.5, 0.5), "Mxy": (0.25, 0.25), "Qx": (0.25, 0.5), "Qy": (0.5, 0)}
TOLERANCES = {"uz": 0.005, "Mxx": 0.005, "Mxy": 0.01, "Qx": 0.01, "Qy": 0.06}


def navier(thickness: float) -> dict[str, float]:
    """With the edges held against twist, Mindlin's plate has Kirchhoff's forces and an added shear deflection."""
    a = np.pi * np.arange(1, 2000, 2)[:, None]
    b = np.pi * np.arange(1, 2000, 2)
    square = a**2 + b**2
    sin = np.sin
    cos = np.cos
    bending = E * thickness**3 / (12 * (1 - NU**2))
    shear = 5 / 6 * E * thickness / (2 + 2 * NU)
    terms = {
        "uz": lambda x, y: -(1 / bending + square / shear) * sin(a * x) * sin(b * y),
        "Mxx": lambda x, y: (a**2 + NU * b**2) * sin(a * x) * sin(b * y),
        "Mxy": lambda x, y: -(1 - NU) * a * b * cos(a * x) * cos(b * y),
        "Qx": lambda x, y: a * square * cos(a * x) * sin(b * y),
        "Qy": lambda x, y: b * square * sin(a * x) * cos(b * y),
    }
    return {name: (16 * LOAD / (a * b * square**2) * terms[name](*PLACES[name])).sum() for name in PLACES}


def plate(n: int, shape: str, thickness: float):
    x, y, cells = grid(n, n, shape)
    probes = {
        name: {"quantity": name, "at": {"x": px, "y": py}} | ({} if name == "uz" else {"shell": "shell"})
        for name, (px, py) in PLACES.items()
    }
    fixed = {"ux uy uz rx": x % 1 == 0, "ux uy uz ry": y % 1 == 0}
    loads = {"q": {"type": "surface", "on": "shell", "qz": -LOAD}}
    return solve_shell(np.c_[x, y, 0 * x], cells, E, NU, thickness, fixed, {}, loads=loads, probes=probes)


def rows():
    for thickness in (1e-3, 0.1):
        exact = navier(thickness)
        for shape in SHAPES:
            results = plate(32, shape, thickness)
            case = f"32² {shape}, t/L = {thickness:g}"
            for name, tolerance in TOLERANCES.items():
                yield Row(case, name, exact[name], results[name][0], tolerance)
