"""The order of convergence in space.

Shell cells are of second order in deflections and moments. A beam on a bedding is of fourth order. Any other
prismatic beam is exact with one element.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, general, solve
from benchmarks.verification.shells.shell_navier import navier, plate


def bedded(divisions: int) -> float:
    """The error at the loaded end of a long beam, where β = 1 and so w = P / (2 EI) (Hetényi 1946)."""
    ground = {"material": "m", "z": 4}
    results = solve(
        materials={"m": {"law": "elastic", "E": 1000}},
        sections={"s": general("m", 1, 1)},
        nodes={"A": [0, 0, 0], "B": [20, 0, 0]},
        members={"beam": {"nodes": ["A", "B"], "section": "s", "divisions": divisions, "foundation": ground}},
        supports={"guide": {"at": "A", "fix": ["ux"]}},
        loads={"P": {"type": "force", "at": "A", "fz": 1}},
        analysis={"plane": "xz"},
        probes={"w": {"quantity": "uz", "at": "A"}},
    )
    return results["w"][0] * 2000 - 1


def rows():
    yield Row("Bedding, 40 and 80 elements", "order of the deflection", 4, np.log2(bedded(40) / bedded(80)), 0.1)
    for shape in SHAPES:
        coarse, fine = (plate(n, shape, 1e-3) for n in (16, 32))
        for probe in ("uz", "Mxx"):
            errors = [results[probe][0] - navier(1e-3)[probe] for results in (coarse, fine)]
            yield Row(f"Plate, 16² and 32² {shape}", f"order of {probe}", 2, np.log2(errors[0] / errors[1]), 0.1)
