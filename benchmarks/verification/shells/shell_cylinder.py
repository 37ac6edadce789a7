"""The pinched cylinder with end diaphragms: bending without stretching. One eighth is modelled.

The published deflection, 1.82488e-5, is that of thin-shell theory under a point force. No mesh converges to it: these
cells deform in shear, so their deflection under a point force has no limit. It grows by P ln 2 / (2π k G t), or 0.2 %,
each time small cells are halved. So each force is spread along an eighth of the length, and the reference is a double
Fourier series with shear deformation. A test checks that this series gives the published value in the thin limit.

The cells are of second order. The extrapolation must be within 0.1 %, about the precision of the published value:
the thin-shell series passes that value near 80 terms each way, and converges 0.15 % above it.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._convergence import error_ratio, extrapolated
from benchmarks.verification._models import SHAPES, grid, solve_shell

E = 3e6
NU = 0.3
RADIUS = 300
LENGTH = 600
THICKNESS = 3
LOADED = LENGTH / 8
PRECISION = 1e-3


def series(loaded: float, shear_factor: float = 5 / 6, terms: tuple[int, int] = (200, 1000)) -> float:
    """The deflection under two opposite unit forces, each spread along a length `loaded`.

    Sanders's strains with transverse shear. With x along the axis and s around it, the five amplitudes are those of
    u cos ax cos ks, v sin ax sin ks, w sin ax cos ks, and the slopes βx cos ax cos ks and βs sin ax sin ks.
    """
    plane = np.array([[1, NU, 0], [NU, 1, 0], [0, 0, (1 - NU) / 2]]) * E / (1 - NU**2)
    section = np.zeros((8, 8))
    section[:3, :3] = plane * THICKNESS
    section[3:6, 3:6] = plane * THICKNESS**3 / 12
    section[6:, 6:] = np.eye(2) * shear_factor * E * THICKNESS / (2 + 2 * NU)
    k = 2 * np.arange(terms[1]) / RADIUS  # even harmonics around, odd ones along
    c = 1 / RADIUS
    u, v, w, beta_x, beta_s = np.eye(5)[:, :, None] * np.ones(len(k))
    total = 0.0
    for a in (2 * np.arange(terms[0]) + 1) * np.pi / LENGTH:
        membrane = [-a * u, k * v + c * w, a * v - k * u]
        bending = [-a * beta_x, k * beta_s, a * beta_s - k * beta_x + c * (a * v + k * u) / 2]
        shear = [beta_x + a * w, beta_s - k * w - c * v]
        strains = np.array(membrane + bending + shear).transpose(2, 0, 1)
        flexibility = np.linalg.inv(strains.swapaxes(1, 2) @ section @ strains)[:, 2, 2]
        pressure = 4 / (np.pi * RADIUS * LENGTH) * np.sinc(a * loaded / (2 * np.pi)) * np.where(k > 0, 1, 0.5)
        total += pressure @ flexibility
    return total


def deflection(n: int, shape: str) -> float:
    a, b, cells = grid(n, n, shape)
    points = np.c_[RADIUS * np.sin(a * np.pi / 2), LENGTH / 2 * b, RADIUS * np.cos(a * np.pi / 2)]
    fixed = {"uy rx rz": b == 0, "ux uz ry": b == 1, "ux ry rz": a == 0, "uz rx ry": a == 1}
    sets = {"top": (a == 0) & (b == 0), "loaded": (a == 0) & (b <= LOADED / LENGTH)}
    results = solve_shell(
        points, cells, E, NU, THICKNESS, fixed, sets,
        loads={"P": {"type": "line", "at": "loaded", "qz": -0.5 / LOADED}},
        probes={"w": {"quantity": "uz", "at": "top"}},
    )  # fmt: skip
    return -results["w"][0]


def rows():
    exact = series(LOADED)
    for shape in SHAPES:
        case = f"32², 64², 128² {shape}"
        values = [deflection(n, shape) for n in (32, 64, 128)]
        yield error_ratio(case, "deflection", exact, values, 2)
        yield Row(case, "deflection, extrapolated", exact, extrapolated(values, 2), PRECISION)
