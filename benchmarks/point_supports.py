"""An inner panel of a flat slab on point supports, on ever finer meshes in fecreep and OOFEM, against a series."""

import numpy as np

from benchmarks.speed.comparison import ours
from benchmarks.speed.harness.measure import version
from benchmarks.speed.oofem import THINNER, run_oofem
from benchmarks.speed.peers import oofem

SPAN = 6
THICKNESS = 0.25
POISSON = 0.2
CELLS = (4, 8, 16, 32, 64)


def series(terms: int = 400) -> float:
    """w D / (q a⁴) in the middle of a thin panel. The load less the reactions is a double cosine series."""
    (m, n) = np.meshgrid(*[np.arange(-terms, terms + 1)] * 2)
    odd = (m + n) % 2 == 1
    return float((2 / (m[odd] ** 2 + n[odd] ** 2) ** 2).sum() / (2 * np.pi) ** 4)


def panel(cells: int, thickness: float) -> dict:
    """Its edges are lines of symmetry. Its load makes its deflection equal to w D / (q a⁴)."""
    rigidity = thickness**3 / 12 / (1 - POISSON**2)
    ends = [0, SPAN]
    return {
        "units": {"length": "m", "force": "MN", "time": "day"},
        "materials": {"concrete": {"law": "elastic", "E": 1e5, "poisson": POISSON}},
        "sections": {"slab": {"material": "concrete", "thickness": thickness}},
        "nodes": {"s0": [0, 0, 0], "s1": [SPAN, 0, 0], "n1": [SPAN, SPAN, 0], "n0": [0, SPAN, 0]},
        "shells": {
            "pour0": {"corners": ["s0", "s1", "n1", "n0"], "divisions": [cells, cells], "section": "slab", "cast": 0}
        },
        "supports": {
            "columns": {"at": {"x": ends, "y": ends}, "fix": ["ux", "uy", "uz"]},
            "ends": {"at": {"x": ends}, "fix": ["ry"]},
            "sides": {"at": {"y": ends}, "fix": ["rx"]},
        },
        "loads": {"floor": {"type": "surface", "on": "pour0", "qz": 1e5 * rigidity / SPAN**4}},
        "stages": [{"name": "loaded", "time": 0}],
        "probes": {"middle": {"quantity": "uz", "at": {"x": SPAN / 2, "y": SPAN / 2}}},
        "analysis": {"end": 0},
    }


def main() -> None:
    print(f"Over the thin plate's {series():.6f} q a⁴ / D, with OOFEM {version(oofem)}:\n")
    print(f"| Cells a span | {' | '.join(map(str, CELLS))} |\n|{' --- |' * (len(CELLS) + 1)}")
    for name, solve, thickness in (
        ("OOFEM's `CCTPlate`, 250 mm", lambda model: run_oofem(model, "CCTPlate", 0), THICKNESS),
        ("fecreep, 250 mm", ours.solve, THICKNESS),
        ("OOFEM's `QDKTPlate`, without shear", lambda model: run_oofem(model, "QDKTPlate", 0), THICKNESS),
        ("fecreep, 12.5 mm", ours.solve, THICKNESS / THINNER),
    ):
        ratios = [f"{solve(panel(cells, thickness))['last']['middle'] / series():.4f}" for cells in CELLS]
        print(f"| {name} | {' | '.join(ratios)} |")


if __name__ == "__main__":
    main()
