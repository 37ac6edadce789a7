"""Abeles (1956): the margin against decompression of a prestressed beam under an axle shrinks with its losses.

The paper's test data are not reproduced. The reference is Dischinger's closed form for a straight bonded tendon: the
concrete's stress at the steel falls as exp(-α φ), with α = s / (1 + s) and s = n Ap (1/A + e²/I).
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import general, solve

HEADLINES = {"abeles": "φ = 2.5, margin"}
L = 12
E = 36_000
A = 0.4
I = 0.03
BELOW = 0.45
STEEL = 195_000
AP = 2e-3
ECCENTRICITY = 0.3
P = 2.4
Q = 0.015
AXLE = 0.15
PHI = 2.5
TAU = 300
TIMES = (0, 300, 30_000)


def rows():
    tendon = {"material": "steel", "area": AP, "members": "span", "method": "post-tensioned", "force": P}
    results = solve(
        materials={"c": {"law": "dischinger", "E": E, "phi": PHI, "tau": TAU}, "steel": {"law": "elastic", "E": STEEL}},
        sections={"s": general("c", A, I)},
        nodes={"A": [0, 0, 0], "B": [L, 0, 0]},
        members={"span": {"nodes": ["A", "B"], "section": "s"}},
        supports={"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "B", "fix": "uz"}},
        tendons={"t": tendon | {"profile": [[0, 0, -ECCENTRICITY], [L, 0, -ECCENTRICITY]]}},
        loads={"q": {"type": "line", "on": "span", "qz": -Q}},
        analysis={"plane": "xz", "end": TIMES[-1]},
        probes={"soffit": {"quantity": "stress", "member": "span", "position": 0.5, "z": -BELOW}},
        dynamics={"times": TIMES},
        passages={"axle": {"members": "span", "axles": [[0, AXLE]]}},
    )
    dead = Q * L**2 / 8
    live = AXLE * L / 4
    yielding = 1 / A + ECCENTRICITY**2 / I
    alpha = 1 / (1 + E / (STEEL * AP * yielding))
    for found in results.dynamics:
        phi = PHI * -np.expm1(-found["time"] / TAU)
        lost = (P - dead * ECCENTRICITY / I / yielding) * -np.expm1(-alpha * phi)
        force = P - lost + alpha * live * ECCENTRICITY / I / yielding
        margin = force * (1 / A + ECCENTRICITY * BELOW / I) - (dead + live) * BELOW / I
        ours = -found["present"]["soffit"] - found["passages"]["axle"]["envelope"]["soffit"][1]
        yield Row(f"φ = {phi:.2g}", "margin at the soffit, MPa", margin, ours, 5e-4)
