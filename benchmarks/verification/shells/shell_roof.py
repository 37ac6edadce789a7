"""The roof of Scordelis and Lo under its weight: membrane and bending together. One quarter is modelled."""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell


def rows():
    for shape in SHAPES:
        a, b, cells = grid(16, 16, shape)
        points = 25 * np.c_[np.sin(a * np.radians(40)), b, np.cos(a * np.radians(40))]
        fixed = {"ux uz": b == 0, "uy rx rz": b == 1, "ux ry rz": a == 0}
        results = solve_shell(
            points, cells, 4.32e8, 0, 0.25, fixed, {"edge": (a == 1) & (b == 1)},
            loads={"weight": {"type": "surface", "on": "shell", "qz": -90}},
            probes={"w": {"quantity": "uz", "at": "edge"}},
        )  # fmt: skip
        yield Row(f"16² {shape}", "deflection of the free edge", -0.3024, results["w"][0], 0.02)
