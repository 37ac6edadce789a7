"""The twisted beam of MacNeal and Harder: warped cells."""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import ALL, SHAPES, grid, solve_shell


def rows():
    for shape in SHAPES:
        a, b, cells = grid(24, 4, shape)
        across = 1.1 * (b - 0.5)
        angle = a * np.pi / 2
        points = np.c_[12 * a, across * np.cos(angle), across * np.sin(angle)]
        for axis, published in (("z", 5.424e-3), ("y", 1.754e-3)):
            results = solve_shell(
                points, cells, 29e6, 0.22, 0.32, {" ".join(ALL): a == 0}, {"tip": a == 1},
                loads={"P": {"type": "line", "at": "tip", f"q{axis}": 1 / 1.1}},
                probes={"u": {"quantity": f"u{axis}", "at": {"x": 12, "z": 0}}},
            )  # fmt: skip
            yield Row(f"24 × 4 {shape}", f"u{axis} at the tip", published, results["u"][0], 0.01)
