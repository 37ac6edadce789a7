"""Morley's simply supported rhombic plate of 30°: skew cells, and singular moments at the obtuse corners.

His deflection is 0.408e-3 q L⁴ / D. The singularity makes every element converge slowly.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 3e7
NU = 0.3
THICKNESS = 1e-3
LOAD = 1e-3


def rows():
    exact = -0.408e-3 * LOAD * 12 * (1 - NU**2) / (E * THICKNESS**3)
    for shape in SHAPES:
        a, b, cells = grid(48, 48, shape)
        points = np.c_[a - b * np.sqrt(0.75), b / 2, 0 * a]
        results = solve_shell(
            points, cells, E, NU, THICKNESS, {"ux uy uz": (a % 1 == 0) | (b % 1 == 0)}, {"C": (a == 0.5) & (b == 0.5)},
            loads={"q": {"type": "pressure", "on": "shell", "p": -LOAD}},
            probes={"w": {"quantity": "uz", "at": "C"}},
        )  # fmt: skip
        yield Row(f"48² {shape}", "deflection of the centre", exact, results["w"][0], 0.03)
