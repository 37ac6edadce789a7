"""A pinned steel column under an eccentric load, which yields and then buckles, against its deflection curves.

The curvature of a section follows from its force P and its moment P y. So y″ = -κ(y), which has a first integral, and
gives the length of the column with each greatest lever y. The load is at its limit when the longest of them is ours.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from benchmarks.verification import Row
from benchmarks.verification._models import solve
from benchmarks.verification.nonlinear_materials.yield_collapse import FY, RISING, STEEL, E

WIDTH = 0.1
DEPTH = 0.2
LENGTH = 5.0
ECCENTRICITY = 0.02


def _longest(load: float) -> float:
    heights = ((np.arange(200) + 0.5) / 200 - 0.5) * DEPTH
    curvatures = np.geomspace(1e-5, 0.2, 200)
    strains = np.zeros(len(curvatures))
    for halving in 0.05 / 2 ** np.arange(30):  # for the strain of the axis that gives the load
        stress = np.clip(E * (strains[:, None] + curvatures[:, None] * heights), -FY, FY)
        strains += halving * np.sign(load - stress.mean(1) * WIDTH * DEPTH)
    levers = (stress * heights).mean(1) * WIDTH * DEPTH / load
    y = np.linspace(0, levers[-1], 20_000)
    integral = cumulative_trapezoid(np.interp(y, levers, curvatures), y, initial=0)
    middles = np.linspace(1.1 * ECCENTRICITY, y[-1], 100)[:, None]
    reach = np.sqrt(middles - ECCENTRICITY)
    t = (np.arange(100) + 0.5) / 100 * reach  # y = middle - t², which removes the singularity
    slopes = np.sqrt(2 * (np.interp(middles, y, integral) - np.interp(middles - t**2, y, integral)))
    return float((4 * t * reach / slopes).mean(1).max())


def rows():
    load = brentq(lambda load: _longest(load) - LENGTH, 1.5, 3.5, xtol=1e-4)
    results = solve(
        materials={"steel": STEEL},
        sections={"s": {"shape": "rectangle", "material": "steel", "width": WIDTH, "depth": DEPTH}},
        nodes={"A": [0, 0, 0], "B": [LENGTH, 0, 0]},
        members={"column": {"nodes": ["A", "B"], "section": "s", "divisions": 8}},
        supports={"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "B", "fix": ["uz"]}},
        loads={
            "head": {"type": "force", "at": "B", "fx": -load, "my": load * ECCENTRICITY} | RISING,
            "foot": {"type": "force", "at": "A", "my": -load * ECCENTRICITY} | RISING,
        },
        analysis={"plane": "xz", "geometry": "second-order", "shear_deformation": False, "end": 2},
    )
    yield Row("Eccentric steel column", "limit load", load, load * results.info["end_time"], 2e-3)
