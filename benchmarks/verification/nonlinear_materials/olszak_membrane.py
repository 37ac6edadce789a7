"""Olszak and Bychawski (1968), eqs. 4.18 to 5.11: a shallow dome that creeps under pressure until it ruptures.

Place and time separate: stress falls as x^(-1/(n+2)) and the rise grows as its inverse, with x = 1 + t / START. The
shape, which is nearly a sphere's, comes from the membrane equations 2.9 to 2.11, integrated here by shooting.

The critical energy is a limit at the crown, where the theory has its greatest. Away from the crown this mesh overrates
the energy at the faces by up to 23 %, so that `rupture_energy` would end the run a third too early.
"""

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.verification import Row, worst
from benchmarks.verification._models import grid, solve_mesh

HEADLINES = {"olszak": "time to rupture"}
# the radius is 1; STRESS is the first at the crown
N = 3
THICKNESS = 1e-4
RISE = 0.01
STRESS = 1.0
START = 100.0
RUPTURE = 10 * START  # the time for which the critical energy is chosen


def _slopes(r, state):
    radial, hoop, _ = state
    square = radial**2 - radial * hoop + hoop**2
    slope = r / radial
    flow = np.array([radial - hoop / 2, hoop - radial / 2])
    strains = square ** ((N - 1) / 2) * flow
    hoop_by_stress = square ** ((N - 1) / 2) * (np.array([-0.5, 1]) + (N - 1) * flow[1] * flow / square)
    radial_slope = (hoop - radial) / r
    strain_slope = (strains[0] - strains[1] - slope**2 / 2) / r
    return radial_slope, (strain_slope - hoop_by_stress[0] * radial_slope) / hoop_by_stress[1], slope


def _rim(r, state):
    return state[1] - state[0] / 2  # no hoop strain


_rim.terminal = True


def _quarter(count):
    """A quarter of the unit disc as a core and two blocks around it."""
    u, v, quads = grid(count, count, "quadrilaterals")
    core = 0.5 * (u + 1j * v) - 0.08 * u * v * (1 + 1j)
    east = (1 - u) * (0.5 + 0.5j * v - 0.08 * v * (1 + 1j)) + u * np.exp(0.25j * np.pi * v)
    points, node = np.unique(np.concatenate([core, east, 1j * east.conj()]).round(9), return_inverse=True)
    cells = node[np.concatenate([quads, np.add(quads, len(u)), np.add(quads, 2 * len(u))[:, ::-1]])]
    return points.real, points.imag, cells.tolist()


def rows():
    shape = solve_ivp(_slopes, (1e-6, 9), [1, 1, 0], events=_rim, dense_output=True, rtol=1e-10, atol=1e-12)
    rim = shape.t[-1]
    depth = shape.y[2, -1]
    steepness = RISE * rim / depth  # the slope for which the shape has a unit slope
    pressure = 2 * THICKNESS * STRESS * rim * steepness
    b = 2 * steepness**2 / ((N + 2) * START * STRESS**N)

    def growth(time):
        return (1 + time / START) ** (1 / (N + 2))

    def energy(time):
        return (N + 2) * b * START * STRESS ** (N + 1) * (growth(time) - 1)

    x, y, cells = _quarter(6)
    r = np.hypot(x, y)
    z = RISE * (1 - shape.sol(r.clip(1e-6) * rim)[2] / depth)
    crown = {"shell": "dome", "at": "crown"}
    results = solve_mesh(
        np.column_stack([x, y, z]),
        {"cells": cells},
        {"rim": r > 1 - 1e-6, "across": x < 1e-9, "along": y < 1e-9, "crown": r == 0},
        materials={"m": {"law": "norton", "E": 5e6, "poisson": 0.3, "B": b, "n": N}},
        sections={"s": {"material": "m", "thickness": THICKNESS}},
        shells={"dome": {"group": "cells", "section": "s"}},
        supports={
            "ring": {"at": "rim", "fix": ["ux", "uy", "uz"]},
            "across": {"at": "across", "fix": ["ux", "ry", "rz"]},
            "along": {"at": "along", "fix": ["uy", "rx", "rz"]},
        },
        loads={"p": {"type": "pressure", "on": "dome", "p": pressure}},
        analysis={"end": 2 * RUPTURE, "geometry": "second-order", "tolerance": 3e-3},
        limits={"rupture": {"probe": "W", "above": energy(RUPTURE)}},
        probes={
            "w": {"quantity": "uz", "at": "crown"},
            "N": {"quantity": "Nxx"} | crown,
            "W": {"quantity": "dissipation", "z": 0} | crown,
        },
    )
    # the paper leaves out the elastic strain
    case = "A quarter in 108 cells"
    late = results.times > 0.1 * START
    times = results.times[late]
    yield worst(case, "deflection, every step", RISE * (growth(times) - 1), results["w"][late], 0.01)
    yield worst(case, "stress at the crown, every step", STRESS / growth(times), results["N"][late] / THICKNESS, 0.01)
    yield worst(case, "dissipated energy, every step", energy(times), results["W"][late], 0.01)
    yield Row(case, "time to rupture at the crown", RUPTURE, results.info["end_time"], 0.03)
