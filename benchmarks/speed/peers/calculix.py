"""The Norton plate in CalculiX, as layers of bricks. Its shells are such bricks too, but S4 can have only one layer."""

import os
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.verification._norton_plate import END, POISSON, PRESSURE, SIDE, THICKNESS, B, E, N

_RING = [(0, 0), (2, 0), (2, 2), (0, 2)]
_BETWEEN = [(1, 0), (2, 1), (1, 2), (0, 1)]
_CORNERS = [(x, y, z) for z in (0, 2) for x, y in _RING]
_EDGES = [(x, y, z) for z in (0, 2) for x, y in _BETWEEN] + [(x, y, 1) for x, y in _RING]
BRICKS = {"C3D8I": np.array(_CORNERS) // 2, "C3D20R": np.array(_CORNERS + _EDGES)}


def deck(element: str, cells: int, layers: int, steps: int) -> str:
    """`cells` is even. The given steps end at END · (k / steps)^1.5."""
    order = BRICKS[element].max()
    counts = np.array([cells, cells, layers])
    number = np.arange((order * counts + 1).prod()).reshape(order * counts + 1) + 1
    bricks = number[tuple((order * np.array(list(np.ndindex(*counts)))[:, None] + BRICKS[element]).T)].T
    used = np.isin(number, bricks)
    spacing = np.array([SIDE, SIDE, THICKNESS]) / (order * counts)
    lines = ["*NODE"]
    lines += ["{}, {:.10g}, {:.10g}, {:.10g}".format(number[tuple(at)], *at * spacing) for at in np.argwhere(used)]
    lines += [f"*ELEMENT, TYPE={element}, ELSET=PLATE"]
    for k, nodes in enumerate(bricks, 1):  # a line holds 16 numbers
        lines += [",\n".join(", ".join(map(str, some)) for some in ([k, *nodes[:15]], nodes[15:]) if len(some))]
    lines += ["*ELSET, ELSET=TOP", *map(str, range(layers, len(bricks) + 1, layers))]
    for name, where in (("ENDS", np.s_[[0, -1]]), ("SIDES", np.s_[:, [0, -1]]), ("MID", tuple(order * counts // 2))):
        lines += [f"*NSET, NSET={name}", *map(str, np.ravel(number[where])[np.ravel(used[where])])]
    lines += ["*MATERIAL, NAME=M", "*ELASTIC", f"{E}, {POISSON}", "*CREEP", f"{B}, {N}, 0"]
    lines += ["*SOLID SECTION, ELSET=PLATE, MATERIAL=M", "*BOUNDARY", "ENDS, 2, 3", "SIDES, 1, 1", "SIDES, 3, 3"]
    lines += ["*AMPLITUDE, NAME=HELD, TIME=TOTAL TIME", f"0, 1, {END}, 1"]
    for length in np.diff(END * np.linspace(0, 1, steps + 1) ** 1.5):
        lines += ["*STEP, NLGEOM=NO, INC=10000", "*VISCO, CETOL=1, DIRECT", f"{length:.10g}, {length:.10g}"]
        lines += ["*DLOAD, AMPLITUDE=HELD", f"TOP, P2, {PRESSURE}", "*NODE PRINT, NSET=MID", "U", "*END STEP"]
    return "\n".join(lines) + "\n"


def solve(element: str, cells: int, layers: int, steps: int) -> tuple[float, float]:
    """The final deflection of the middle, and the seconds of the process on one thread."""
    with TemporaryDirectory() as folder:
        Path(folder, "plate.inp").write_text(deck(element, cells, layers, steps))
        began = time.perf_counter()
        environment = os.environ | {"OMP_NUM_THREADS": "1"}
        subprocess.run(["ccx", "plate"], cwd=folder, env=environment, check=True, capture_output=True)
        seconds = time.perf_counter() - began
        printed = Path(folder, "plate.dat").read_text()
    return abs(float(printed.split()[-1])), seconds
