"""Navier's simply supported plate of 1.5 × 1: its lowest frequencies, thin, thick, and under compression.

The thick plate is Mindlin's, with rotary inertia and the shear factor 5/6.
"""

import numpy as np

from benchmarks.verification import Row, worst
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 30_000
NU = 0.3
WEIGHT = 0.025
LENGTH = 1.5
COUNT = 6


def navier(thickness: float, compression: float = 0) -> np.ndarray:
    a = np.pi * np.arange(1, 8)[:, None] / LENGTH
    b = np.pi * np.arange(1, 8)
    k2 = a**2 + b**2
    mass = WEIGHT * thickness / 9.80665
    bending = E * thickness**3 / (12 * (1 - NU**2))
    shear = 5 / 6 * E * thickness / (2 + 2 * NU)
    # The deflection and the rotation of one wave are two oscillators, tied by the shear.
    ww = (shear * k2 - compression * a**2) / mass
    rr = bending * k2 + shear
    inertia = mass * thickness**2 / 12
    mean = (ww + rr / inertia) / 2
    product = (ww * rr - shear**2 * k2 / mass) / inertia
    return np.sort(np.sqrt(product / (mean + np.sqrt(mean**2 - product))), axis=None)[:COUNT] / (2 * np.pi)


def plate(shape: str, thickness: float, compression: float = 0) -> np.ndarray:
    x, y, cells = grid(30, 20, shape)
    fixed = {"uz rx": x % 1 == 0, "uz ry": y % 1 == 0, "ux": x == 0, "uy": y == 0}
    fixed |= {} if compression else {"ux uy": x >= 0}  # a thick plate has low modes in its plane too
    loads = {"n": {"type": "line", "at": {"x": LENGTH}, "qx": -compression}}
    materials = {"m": {"law": "elastic", "E": E, "poisson": NU, "unit_weight": WEIGHT}}
    tables = {"materials": materials, "loads": loads, "dynamics": {"modes": COUNT}}
    results = solve_shell(np.c_[LENGTH * x, y, 0 * x], cells, E, NU, thickness, fixed, {}, **tables)
    return results.dynamics[0]["frequencies"]


def rows():
    half = 0.5 * 4.34 * np.pi**2 * E * 1e-6 / (12 * (1 - NU**2))  # of the buckling load of the thin plate
    for shape, thickness, compression in [*((s, t, 0) for s in SHAPES for t in (0.01, 0.1)), (SHAPES[0], 0.01, half)]:
        exact = navier(thickness, compression)
        ours = plate(shape, thickness, compression)
        case = f"30 × 20 {shape}, t = {thickness:g}" + ", at half the buckling load" * bool(compression)
        yield Row(case, "first frequency, Hz", exact[0], ours[0], 0.005)
        yield worst(case, f"each of {COUNT} frequencies over the exact one", 1, ours / exact, 0.015)
