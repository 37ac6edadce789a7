"""Buckling of a plate and of a cylindrical panel under end compression, and of a ring under pressure.

The panel's reference is Donnell's shallow-shell theory, which is Bryan's for the plate. A ring buckles at 3 D / R³ if
the pressure follows it (Lévy), and at 4 D / R³ if the pressure keeps its direction.
"""

import numpy as np

import fecreep
from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 1e4
POISSON = 0.3
T = 0.005
N = 24
D = E * T**3 / (12 * (1 - POISSON**2))


def critical(*shell, **tables):
    return solve_shell(*shell, **tables, by=lambda model, **_: fecreep.buckling(model, modes=1)).factors[0]


def panel(shape, curvature):
    """A square of side 1, compressed along y. Its edges are held across and along themselves."""
    a, b, cells = grid(N, N, shape)
    points = np.c_[a, b, curvature * a * (1 - a) / 2]
    fixed = {"ux uz ry": b % 1 == 0, "uy uz rx": a % 1 == 0}
    sides = {f"row{k}": (a % 1 == 0) & (b == y) for k, y in enumerate(np.unique(b)[1:], 1)}
    loads = {f"u{k}": {"type": "displacement", "at": f"row{k}", "uy": -1e-4 * k / (N * E * T)} for k in range(1, N + 1)}
    loads |= {name: {"type": "line", "at": name, "qy": q} for name, q in (("near", 1e-4), ("far", -1e-4))}
    return 1e-4 * critical(points, cells, E, 0, T, fixed, sides | {"near": b == 0, "far": b == 1}, loads=loads)


def ring(shape, geometry):
    """A quarter of a long tube of radius 1."""
    a, b, cells = grid(24, 1, shape)
    points = np.c_[np.cos(a * np.pi / 2), np.sin(a * np.pi / 2), 0.05 * b]
    fixed = {"uy rz": a == 0, "ux rz": a == 1, "uz rx ry": a >= 0}
    loads = {"p": {"type": "pressure", "on": "shell", "p": -D}}
    return critical(points, cells, E, POISSON, T, fixed, {}, loads=loads, analysis={"geometry": geometry})


def rows():
    m, n = np.pi * np.mgrid[1:9, 1:9]
    for shape in SHAPES:
        for name, k in (("Plate", 0), ("Panel", 0.2)):
            exact = E * T**3 / 12 * (m**2 + n**2) ** 2 / m**2 + E * T * k**2 * m**2 / (m**2 + n**2) ** 2
            yield Row(f"{name}, 24² {shape}", "N", exact.min(), panel(shape, k), 0.015)
        for geometry, exact in (("large", 3), ("second-order", 4)):
            yield Row(f"Ring of {shape}, {geometry}", "p R³ / D", exact, ring(shape, geometry), 0.005)
