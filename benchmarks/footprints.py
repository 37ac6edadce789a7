"""Print the deflection of the corner bay of a cracked flat slab, with and without the footprints of its columns.

The arguments are the numbers of cells along a side, as multiples of 6.
"""

import sys
from itertools import product

from benchmarks.speed.workloads import CENTURY, concrete_model
from benchmarks.verification._models import ALL, solve

BAY = 7.5
HEIGHT = 3.5
BARS = (754, -0.099, 0), (754, -0.087, 90), (1340, 0.081, 90), (1340, 0.097, 0)  # mm²/m, z and degrees
LOADS = {"weight": (14, 0.0065), "finishes": (90, 0.002), "live": (180, 0.001)}  # the day, and MN/m²


def deflection(divisions: int, footprint: bool) -> float:
    """In mm, after 100 years."""
    grid = list(product(range(4), repeat=2))
    bars = [{"material": "steel", "area": f"{area} mm2/m", "z": z, "angle": f"{angle} deg"} for area, z, angle in BARS]
    column = {"section": "column", "footprint": footprint}
    corners = ["n001", "n301", "n331", "n031"]
    tables = concrete_model(
        sections={
            "slab": {"layers": [{"material": "concrete", "thickness": 0.26}, *bars]},
            "column": {"shape": "rectangle", "material": "column", "width": 0.45, "depth": 0.45},
        },
        nodes={f"n{i}{j}{k}": [BAY * i, BAY * j, HEIGHT * k] for i, j in grid for k in (0, 1)},
        members={f"c{i}{j}": column | {"nodes": [f"n{i}{j}0", f"n{i}{j}1"]} for i, j in grid},
        shells={"slab": {"corners": corners, "divisions": [divisions] * 2, "section": "slab"}},
        supports={"base": {"at": {"z": 0}, "fix": ALL}},
        loads={name: {"type": "surface", "on": "slab", "qz": -size} for name, (_, size) in LOADS.items()},
        stages=[{"name": name, "time": day, "add": name} for name, (day, _) in LOADS.items()],
        analysis={"end": CENTURY, "tolerance": 1e-3},
        probes={"corner": {"quantity": "uz", "at": {"x": BAY / 2, "y": BAY / 2}}},
    )
    tables["materials"]["concrete"]["tensile_strength"] = True
    tables["materials"] |= {"steel": {"law": "elastic", "E": 200_000}, "column": {"law": "elastic", "E": 15_000}}
    return -1000 * solve(**tables)["corner"][-1]


if __name__ == "__main__":
    print("| Cells along a side | Their size | At one node | With footprints |\n|---|---|---|---|")
    for divisions in map(int, sys.argv[1:] or (24, 48, 96)):
        both = " | ".join(f"{deflection(divisions, footprint):.2f} mm" for footprint in (False, True))
        print(f"| {divisions} | {3 * BAY / divisions:.2f} m | {both} |")
