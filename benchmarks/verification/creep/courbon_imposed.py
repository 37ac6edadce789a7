"""Courbon (1968), eq. 21: the forces of an imposed deformation relax.

The middle support of two equal spans settles. K is the long-term modulus.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import general, solve

HEADLINES = {"courbon": "moment"}
E = 36_000
K = 12_000
TAU = 200
I = 0.3
SPAN = 30
SETTLEMENT = 0.02


def rows():
    results = solve(
        materials={"m": {"law": "standard-solid", "E": E, "phi": E / K - 1, "tau": TAU}},
        sections={"s": general("m", 2, I)},
        nodes={"A": [0, 0, 0], "B": [SPAN, 0, 0], "C": [2 * SPAN, 0, 0]},
        members={"beam": {"nodes": ["A", "B", "C"], "section": "s"}},
        supports={"all": {"at": ["A", "B", "C"], "fix": ["uz"]}, "pin": {"at": "A", "fix": ["ux"]}},
        loads={"settlement": {"type": "displacement", "at": "B", "uz": -SETTLEMENT}},
        analysis={"plane": "xz", "end": 3000},
        probes={"R": {"quantity": "fz", "at": "B"}, "M": {"quantity": "My", "member": "beam", "position": 0.5}},
    )
    left = K / E + (1 - K / E) * np.exp(-E / K * results.times / TAU)
    moment = 3 * E * I * SETTLEMENT / SPAN**2 * left
    yield worst("Settlement", "reaction, every step", -2 * moment / SPAN, results["R"], 1e-4)
    yield worst("Settlement", "moment, every step", moment, results["M"], 1e-4)
