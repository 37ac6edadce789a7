"""The pinched cylinder with end diaphragms: bending without stretching. One eighth is modelled."""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell


def rows():
    for shape in SHAPES:
        a, b, cells = grid(32, 32, shape)
        points = 300 * np.c_[np.sin(a * np.pi / 2), b, np.cos(a * np.pi / 2)]
        fixed = {"uy rx rz": b == 0, "ux uz ry": b == 1, "ux ry rz": a == 0, "uz rx ry": a == 1}
        results = solve_shell(
            points, cells, 3e6, 0.3, 3, fixed, {"top": (a == 0) & (b == 0)},
            loads={"P": {"type": "force", "at": "top", "fz": -0.25}},
            probes={"w": {"quantity": "uz", "at": "top"}},
        )  # fmt: skip
        yield Row(f"32² {shape}", "deflection under the force", -1.82488e-5, results["w"][0], 0.02)
