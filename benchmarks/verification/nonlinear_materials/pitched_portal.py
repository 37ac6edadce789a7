"""The pitched portal of the IABSE congress of 1956, table 1: plastic hinges up to collapse.

A horizontal load stays at the eaves while a vertical one at the ridge rises with the time. The units are the paper's
tons and inches. Its figure is lost, and with the dimensions that are left the table is met to about half a per cent.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import general, solve

HEADLINES = {"portal": "load at each hinge"}
NODES = {"A": [0, 0, 0], "B": [0, 0, 96], "D": [96, 0, 133.2], "F": [192, 0, 96], "G": [192, 0, 0]}
LOADS = [0, 11.02, 11.66, 12.93, 12.95]  # none, and then as each of D, F, B and G becomes a hinge
MOMENTS = {
    "A": [-43.5, 56.7, 69.0, 81.0, 83.8],
    "B": [21.0, -164.2, -182.9, -247.0, -247.0],
    "D": [13.9, 247.0, 247.0, 247.0, 247.0],
    "F": [-43.2, -228.4, -247.0, -247.0, -247.0],
    "G": [55.5, 155.7, 168.0, 244.0, 247.0],
}
# In mrad. The scan reads 10⁻², but a turn of 0.2 rad at the ridge would lower it by ten inches, not by one.
ROTATIONS = {"B": [0, 0, 0, 0, -0.92], "D": [0, 0, 3.74, 20.12, 21.38], "F": [0, 0, 0, -15.14, -16.14]}
ROTATIONS |= {"A": [0] * 5, "G": [0] * 5}
SAG = [0.049, 0.857, 0.983, 1.678, 1.736]
SWAY = {"B": [0.206, -0.107, -0.156, -0.140, -0.162], "F": [0.243, 0.556, 0.605, 1.161, 1.185]}


def rows():
    ups = {"AB": [-1, 0, 0], "BD": [0, 0, 1], "DF": [0, 0, 1], "FG": [1, 0, 0]}  # outwards
    ends = {node: [(m, m.index(node)) for m in ups if node in m] for node in NODES}
    probes = {f"M{n}": {"quantity": "My", "member": at[0][0], "position": at[0][1]} for n, at in ends.items()}
    probes |= {n + m: {"quantity": "plastic_y", "member": m, "position": p} for n in ROTATIONS for m, p in ends[n]}
    probes |= {f"u{n}": {"quantity": "ux", "at": n} for n in SWAY} | {"w": {"quantity": "uz", "at": "D"}}
    results = solve(
        materials={"m": {"law": "elastic", "E": 10_000}},
        sections={"frame": general("m", 1e4, 57.3) | {"plastic_moment": 247}, "base": general("m", 1e4, 340)},
        nodes=NODES,
        members={m: {"nodes": list(m), "section": "frame", "up": up, "divisions": 1} for m, up in ups.items()}
        | {"base": {"nodes": ["A", "G"], "section": "base"}},
        supports={"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "G", "fix": ["uz"]}},
        loads={
            "H": {"type": "force", "at": "F", "fx": 1.7},
            "V": {"type": "force", "at": "D", "fz": -1, "history": [[0, 0], [15, 15]]},
        },
        analysis={"plane": "xz", "shear_deformation": False, "end": 15},
        probes=probes,
    )
    first = np.fmin.reduce(results.field("plastic_time")[:4, ::2, 0].ravel()[[[1, 2], [3, 4], [5, 6], [7, 7]]], axis=1)
    loads = [0, *first[[1, 2, 0, 3]]]

    def table(*names):
        return np.array([[results.at(load)[name] for load in loads] for name in names])

    case = "Pitched portal, table 1"
    yield worst(case, "load at each hinge", np.array(LOADS), np.array(loads), 0.003)
    yield worst(
        case, "moments", np.array([*MOMENTS.values()]).ravel(), table(*(f"M{n}" for n in MOMENTS)).ravel(), 0.01
    )
    turns = np.array([table(*(n + m for m, _ in ends[n])).sum(0) for n in ROTATIONS])
    yield worst(case, "hinge rotations", np.array([*ROTATIONS.values()]).ravel(), 1e3 * turns.ravel(), 0.01)
    moves = np.concatenate([-table("w")[0], *table("uB", "uF")])
    yield worst(case, "deflections", np.concatenate([SAG, *SWAY.values()]), moves, 0.01)
