"""The Norton plate in CalculiX, as layers of bricks. Its shells are such bricks too, but S4 can have only one layer."""

import re
import shutil
import subprocess

import numpy as np

from benchmarks.speed.harness.measure import ONE_THREAD, Missing, input_file, process
from benchmarks.verification._norton_plate import END, POISSON, PRESSURE, SIDE, THICKNESS, B, E, N

_RING = [(0, 0), (2, 0), (2, 2), (0, 2)]
_BETWEEN = [(1, 0), (2, 1), (1, 2), (0, 1)]
_CORNERS = [(x, y, z) for z in (0, 2) for x, y in _RING]
_EDGES = [(x, y, z) for z in (0, 2) for x, y in _BETWEEN] + [(x, y, 1) for x, y in _RING]
BRICKS = {"C3D8I": np.array(_CORNERS) // 2, "C3D20R": np.array(_CORNERS + _EDGES), "C3D20": np.array(_CORNERS + _EDGES)}
# These let a step end after two iterations, the fewest that it can have. That moves the answer by about 3e-5.
CONTROLS = ["*CONTROLS, PARAMETERS=FIELD", "1, 2, , , 1"]


def version() -> str:
    if not shutil.which("ccx"):
        raise Missing("CalculiX is not installed. Install Debian's calculix-ccx.")
    return subprocess.run(["ccx", "-v"], capture_output=True, text=True).stdout.split()[-1]


def deck(element: str, cells: int, layers: int, steps: int, power: float) -> str:
    """`cells` is even. The given steps end at END · (k / steps)^power."""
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
    for length in np.diff(END * np.linspace(0, 1, steps + 1) ** power):
        lines += ["*STEP, NLGEOM=NO, INC=10000", *CONTROLS, "*VISCO, CETOL=1, DIRECT", f"{length:.10g}, {length:.10g}"]
        lines += ["*DLOAD, AMPLITUDE=HELD", f"TOP, P2, {PRESSURE}", "*NODE PRINT, NSET=MID", "U", "*END STEP"]
    return "\n".join(lines) + "\n"


def solve(element: str, cells: int, layers: int, steps: int, power: float) -> dict:
    """CalculiX gives only one time of its own, which includes reading."""
    with input_file("plate.inp", deck(element, cells, layers, steps, power)) as file:
        run = process(*ONE_THREAD, "ccx", file.stem, folder=file.parent)
        printed = file.with_suffix(".dat").read_text()
    seconds = float(re.findall(r"Total CalculiX Time: (\S+)", run["output"])[-1])
    return run | {"solve_seconds": seconds, "last": {"w": abs(float(printed.split()[-1]))}}
