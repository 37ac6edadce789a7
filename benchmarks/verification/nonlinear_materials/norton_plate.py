"""A simply supported plate under Norton creep, against a sine series with its own integration in time."""

from benchmarks.verification import Row
from benchmarks.verification._models import solve
from benchmarks.verification._norton_plate import END, POISSON, PRESSURE, SIDE, THICKNESS, B, E, N, deflections


def plate(cells: int, **analysis) -> dict:
    """The edges cannot twist, as in the theory of thin plates."""
    return {
        "units": {"length": "mm", "force": "N", "time": "h"},
        "materials": {"m": {"law": "norton", "E": E, "poisson": POISSON, "B": B, "n": N}},
        "sections": {"s": {"material": "m", "thickness": THICKNESS}},
        "nodes": {"A": [0, 0, 0], "B": [SIDE, 0, 0], "C": [SIDE, SIDE, 0], "D": [0, SIDE, 0]},
        "shells": {"plate": {"corners": list("ABCD"), "divisions": [cells, cells], "section": "s"}},
        "supports": {
            "ends": {"at": {"x": [0, SIDE]}, "fix": ["uy", "uz", "rx"]},
            "sides": {"at": {"y": [0, SIDE]}, "fix": ["ux", "uz", "ry"]},
        },
        "loads": {"p": {"type": "pressure", "on": "plate", "p": PRESSURE}},
        "analysis": {"end": END} | analysis,
        "probes": {"w": {"quantity": "uz", "at": {"x": SIDE / 2, "y": SIDE / 2}}},
    }


def rows():
    (elastic, crept) = deflections(4)
    ours = solve(**plate(16, tolerance=1e-2))["w"]
    yield Row("Norton plate, 16 × 16 cells", "elastic deflection", elastic, ours[0], 0.01)
    yield Row("Norton plate, 16 × 16 cells", "deflection after creep", crept, ours[-1], 0.01)
