"""Patch tests: distorted cells give a constant strain and a constant curvature exactly.

The rim's nodes are moved as the exact field asks, and the inner nodes are free.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import ALL, SHAPES, grid, solve_shell

E = 1e3
NU = 0.25
THICKNESS = 0.02
# xx, yy, and twice xy
STRAIN = np.array([1e-3, -2e-3, 3e-3])
CURVATURE = np.array([2e-3, 1e-3, -3e-3])


def rows():
    stiffness = E * THICKNESS / (1 - NU**2) * np.array([[1, NU, 0], [NU, 1, 0], [0, 0, (1 - NU) / 2]])
    for shape in (*SHAPES, "mixed"):
        x, y, cells = grid(4, 3, shape, distortion=0.3)
        (ex, ey, g) = STRAIN
        (kx, ky, twist) = CURVATURE
        w = (kx * x**2 + ky * y**2 + twist * x * y) / 2
        field = np.c_[ex * x + g * y, ey * y, w, ky * y + twist * x / 2, -kx * x - twist * y / 2, 0 * x - g / 2]
        rim = (x % 1 == 0) | (y % 1 == 0)
        sets = {f"n{k}": np.arange(len(x)) == k for k in np.flatnonzero(rim)}
        loads = {
            name: {"type": "displacement", "at": name} | dict(zip(ALL, field[node][0], strict=True))
            for name, node in sets.items()
        }
        results = solve_shell(np.c_[x, y, 0 * x], cells, E, NU, THICKNESS, {" ".join(ALL): rim}, sets, loads=loads)
        forces = results.field("shell_force")
        yield worst(shape, "displacements", field, results.field("displacement"), 1e-9)
        yield worst(shape, "membrane forces", stiffness @ STRAIN, forces[:, :3], 1e-9)
        yield worst(shape, "moments", stiffness @ CURVATURE * THICKNESS**2 / 12, forces[:, 3:6], 1e-9)
