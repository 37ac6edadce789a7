"""Courbon (1968), eqs. 23 and 25: a change of static system.

Two simple spans carry their load, and are then made continuous. A later joint feels only the creep that is left.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import general, solve

HEADLINES = {"courbon": "pier moment"}
E = 36_000
PHI = 2
TAU = 200
SPAN = 30
LOAD = 0.05
LOADED = 28


def pier_moment(law: str, joined: float) -> tuple[np.ndarray, np.ndarray]:
    results = solve(
        materials={"m": {"law": law, "E": E, "phi": PHI, "tau": TAU}},
        sections={"s": general("m", 2, 0.3)},
        nodes={"A": [0, 0, 0], "B": [SPAN, 0, 0], "C": [2 * SPAN, 0, 0]},
        members={"left": {"nodes": ["A", "B"], "section": "s"}, "right": {"nodes": ["B", "C"], "section": "s"}},
        hinges={"joint": {"member": "left", "end": "end", "release": ["ry"]}},
        supports={"all": {"at": ["A", "B", "C"], "fix": ["uz"]}, "pin": {"at": "A", "fix": ["ux"]}},
        loads={"q": {"type": "line", "on": ["left", "right"], "qz": -LOAD}},
        stages=[{"name": "loaded", "time": LOADED}, {"name": "joined", "time": joined, "remove": ["joint"]}],
        analysis={"plane": "xz", "end": 3000},
        probes={"M": {"quantity": "My", "member": "left", "position": 1}},
    )
    return np.maximum(results.times, joined), results["M"]


def rows():
    monolithic = -LOAD * SPAN**2 / 8
    for joined in (LOADED, 150):
        t, ours = pier_moment("standard-solid", joined)
        share = PHI / (1 + PHI) * np.exp((LOADED - joined) / TAU) * -np.expm1((1 + PHI) * (joined - t) / TAU)
        yield worst(f"Standard solid, joined at {joined}", "pier moment, every step", monolithic * share, ours, 1e-4)
        t, ours = pier_moment("dischinger", joined)
        share = -np.expm1(-PHI * (np.exp(-joined / TAU) - np.exp(-t / TAU)))
        yield worst(f"Dischinger, joined at {joined}", "pier moment, every step", monolithic * share, ours, 1e-4)
