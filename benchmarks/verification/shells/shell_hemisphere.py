"""The pinched hemisphere with a hole of 18°: large rigid rotations of the cells. One quarter is modelled."""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell


def rows():
    for shape in SHAPES:
        a, b, cells = grid(16, 16, shape)
        around = a * np.pi / 2
        up = b * np.radians(72)
        points = 10 * np.c_[np.cos(around) * np.cos(up), np.sin(around) * np.cos(up), np.sin(up)]
        sets = {"A": (a == 0) & (b == 0), "B": (a == 1) & (b == 0)}
        results = solve_shell(
            points, cells, 6.825e7, 0.3, 0.04, {"uy rx rz": a == 0, "ux ry rz": a == 1, "uz": sets["A"]}, sets,
            loads={"out": {"type": "force", "at": "A", "fx": 1}, "in": {"type": "force", "at": "B", "fy": -1}},
            probes={"u": {"quantity": "ux", "at": "A"}},
        )  # fmt: skip
        yield Row(f"16² {shape}", "displacement under the force", 0.093, results["u"][0], 0.02)
