"""Eimer (1958), section 4: the thrust and the tendon force of a prestressed two-hinged portal.

The reference is his force method, solved by Laplace transform without truncation. The dimensions are our own.
"""

from itertools import pairwise

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._laplace import creep_response, standard_solid
from benchmarks.verification._models import general, solve

HEADLINES = {"eimer": "thrust"}
CONCRETE = {"E": 35_000, "phi": 2.2, "tau": 40}
STEEL = 195_000
HEIGHT = 7
NODES = {"A": (0, 0), "B": (0, HEIGHT), "C": (4, HEIGHT), "D": (14, HEIGHT), "E": (18, HEIGHT), "F": (18, 0)}
# A, I, and the tendon's area, height and force; then N and the end moments of a unit thrust. +z is outside.
POST = (0.4, 0.03, 0.002, 0.3, 2.4), (0, 0, -HEIGHT)
END = (0.6, 0.09, 0.005, 0.5, 5.5), (-1, -HEIGHT, -HEIGHT)
MIDDLE = (0.6, 0.09, 0.006, -0.55, 6.0), END[1]
PIECES = dict(zip(map("".join, pairwise(NODES)), (POST, END, MIDDLE, END, (POST[0], (0, -HEIGHT, 0))), strict=True))


def length(name: str) -> float:
    return float(np.hypot(*np.subtract(NODES[name[0]], NODES[name[1]])))


def elastic(p):
    """The thrust, and the force of the middle tendon."""
    modulus = standard_solid(**CONCRETE, p=p)[..., None, None]
    gap = 0
    flexibility = 0
    strains = {}
    for name, ((A, I, area, z, force), (N, *moments)) in PIECES.items():
        lever = np.array([1, -z])
        compliance = np.linalg.inv(modulus * np.diag([A, I]) + STEEL * area * np.outer(lever, lever))
        for weight, M in zip((1, 4, 1), np.linspace(*moments, 3), strict=True):
            unit = np.array([N, M])
            gap += weight * length(name) * (compliance @ lever @ unit) * force
            flexibility += weight * length(name) * (compliance @ unit @ unit)
        strains[name] = compliance @ lever @ unit, -force * (compliance @ lever @ lever)
    thrust = gap / flexibility
    (_, _, area, _, force) = MIDDLE[0]
    return thrust, force + STEEL * area * (thrust * strains["CD"][0] + strains["CD"][1])


def rows():
    ups = {"AB": [-1, 0, 0], "EF": [1, 0, 0]}
    results = solve(
        materials={"concrete": {"law": "standard-solid"} | CONCRETE, "steel": {"law": "elastic", "E": STEEL}},
        sections={name: general("concrete", *own[:2]) for name, (own, _) in PIECES.items()},
        nodes={name: [x, 0, z] for name, (x, z) in NODES.items()},
        members={name: {"nodes": list(name), "section": name, "up": ups.get(name, [0, 0, 1])} for name in PIECES},
        supports={"feet": {"at": ["A", "F"], "fix": ["ux", "uz"]}},
        tendons={
            f"in {name}": {"material": "steel", "area": area, "force": force, "method": "pretensioned"}
            | {"members": [name], "profile": [[0, 0, z], [length(name), 0, z]]}
            for name, ((_, _, area, z, force), _) in PIECES.items()
        },
        analysis={"plane": "xz", "end": 600},
        probes={"X": {"quantity": "fx", "at": "A"}, "P": {"quantity": "force", "tendon": "in CD", "position": 0.5}},
    )
    thrust, force = (creep_response(lambda p, k=k: elastic(p)[k], results.times) for k in (0, 1))
    yield worst("Portal", "thrust, every step", thrust, results["X"], 1e-4)
    yield worst("Portal", "tendon force, every step", force, results["P"], 1e-4)
