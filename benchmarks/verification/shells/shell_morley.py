"""Morley's simply supported rhombic plate of 30°: skew cells, and singular moments at the obtuse corners.

His deflection of the centre is 0.408e-3 q L⁴ / D, by Kirchhoff's theory. At a simply supported corner of angle α the
deflection goes as r^λ with λ = 180° / α, which is 1.2 at 150°. On uniform meshes that limits any element to the order
2 (λ - 1) = 0.4, so even 128² cells are 1 to 2 % off. The extrapolation removes that term and the element's own h².
It must round to Morley's three digits: the bound is half a unit of the last.

The plate is far thinner than the smallest cell, so that shear deformation adds no term of its own.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._convergence import error_ratio, extrapolated
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 3e7
NU = 0.3
THICKNESS = 1e-5
LOAD = 1e-9
MORLEY = 0.408
SINGULAR_ORDER = 2 * (180 / 150 - 1)


def deflection(n: int, shape: str) -> float:
    """Of the centre, in units of 1e-3 q L⁴ / D."""
    a, b, cells = grid(n, n, shape)
    points = np.c_[a - b * np.sqrt(0.75), b / 2, 0 * a]
    results = solve_shell(
        points, cells, E, NU, THICKNESS, {"ux uy uz": (a % 1 == 0) | (b % 1 == 0)}, {"C": (a == 0.5) & (b == 0.5)},
        loads={"q": {"type": "pressure", "on": "shell", "p": -LOAD}},
        probes={"w": {"quantity": "uz", "at": "C"}},
    )  # fmt: skip
    rigidity = E * THICKNESS**3 / (12 * (1 - NU**2))
    return -1e3 * results["w"][0] * rigidity / LOAD


def rows():
    for shape in SHAPES:
        case = f"32², 64², 128² {shape}"
        values = [deflection(n, shape) for n in (32, 64, 128)]
        yield error_ratio(case, "deflection", MORLEY, values, SINGULAR_ORDER)
        limit = extrapolated(values, 2, SINGULAR_ORDER)
        yield Row(case, "1000 w D / q L⁴, extrapolated", MORLEY, limit, 0.0005 / MORLEY)
