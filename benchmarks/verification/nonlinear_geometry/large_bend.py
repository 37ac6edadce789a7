"""The 45° bend of Bathe and Bolourchi: a curved cantilever, loaded out of its plane.

Their published tip has three digits and comes from eight elements. The rod's equations give a sharper reference.
"""

import numpy as np

from benchmarks.verification import _rod, worst
from benchmarks.verification._models import ALL, general, solve

R = 100
E = 1e7
FORCE = 600
SIDES = 32


def rows():
    angles = np.linspace(0, np.pi / 4, SIDES + 1)
    points = R * np.c_[np.sin(angles), 1 - np.cos(angles), 0 * angles]
    nodes = {str(k): point for k, point in enumerate(points.tolist())}
    results = solve(
        materials={"m": {"law": "elastic", "E": E, "poisson": 0}},
        sections={"s": general("m", 1, 1 / 12, J=0.1406)},
        nodes=nodes,
        members={"bend": {"nodes": list(nodes), "section": "s", "divisions": 1}},
        supports={"root": {"at": "0", "fix": ALL}},
        loads={"P": {"type": "force", "at": str(SIDES), "fz": FORCE}},
        analysis={"geometry": "large"},
        probes={name: {"quantity": name, "at": str(SIDES)} for name in ALL[:3]},
    )
    ours = list(results.at(0).values())
    rigidities = E * np.array([0.1406 / 2, 1 / 12, 1 / 12])
    exact = _rod.tip(R * np.pi / 4, E, rigidities, np.array([0, 0, 1 / R]), np.array([0, 0, FORCE])) - points[-1]
    yield worst("Published", "tip", [-23.5, -13.4, 53.4], ours, 0.01)
    yield worst("Kirchhoff's rod", "tip", exact, ours, 3e-4)
