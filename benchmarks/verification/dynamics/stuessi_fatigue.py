"""Stüssi (1956), eqs. 1 to 3, and the puddled iron of the Selderbach railway bridge (1956).

The equations are evaluated forwards, for the cycle that a life allows, and an axle then causes that cycle. The iron has
a tensile strength of 37.3 kg/mm², and bears 22.7 from zero when smooth and 15.0 with a hole, taken here as for two
million cycles. From those the equations foretell the top stress at which a riveted bar breaks, above a least stress of
2. The bridge's members broke at 15 to 16.
"""

import numpy as np
from scipy.optimize import brentq

from benchmarks.verification import Row
from benchmarks.verification._models import solve

HEADLINES = {"stussi": "notch 0.6", "iron bridge": "Selderbach"}


def top_stress(law: dict, cycles: float, mean: float) -> float:
    strength = law["strength"]
    worn = law["c"] * cycles ** law["p"]
    alternating = (strength + worn * law["endurance"]) / (1 + worn)
    amplitude = alternating * strength * (strength - mean) / (strength * (strength - mean) + alternating * mean)
    return (law["notch"] + (1 - law["notch"]) * mean / strength) * (mean + amplitude)


def lives(least: float, tops: list[float], **law) -> list[float]:
    """In passages, of a hanger of unit area whose stress rises from `least` to each of the `tops`."""
    names = [str(k) for k in range(len(tops))]
    results = solve(
        materials={"m": {"law": "elastic", "E": 1e9}},
        sections={"s": {"shape": "general", "material": "m", "A": 1}},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0], "C": [1, 0, 1]},
        members={k: {"nodes": list(k), "section": "s", "type": "truss"} for k in ("AB", "BC")},
        supports={"fixed": {"at": ["A", "C"], "fix": ["ux", "uz"]}},
        loads={"dead": {"type": "force", "at": "B", "fz": -least}},
        analysis={"plane": "xz"},
        probes={"hanger": {"quantity": "stress", "member": "BC", "position": 0.5}},
        passages={k: {"members": "AB", "axles": [[0, top - least]]} for k, top in zip(names, tops, strict=True)},
        fatigue={k: {"probe": "hanger", "traffic": {k: 1}, "period": 1} | law for k in names},
    )
    return [found["life"] for found in results.dynamics[0]["fatigue"].values()]


def rows():
    for notch, cycles, mean in ((0.6, 1e6, 60), (1, 3e4, 150), (1, 2e6, -50)):
        law = {"strength": 370, "endurance": 130, "c": 0.01, "p": 0.45, "notch": notch}
        top = top_stress(law, cycles, mean)
        yield Row(
            f"notch {notch:g}, mean {mean} MPa",
            "life, cycles",
            cycles,
            *lives(2 * mean - top, [top], stuessi=law),
            1e-5,
        )
    iron = {"strength": 37.3, "endurance": 10, "p": 0.5, "notch": 1}
    iron["c"] = brentq(lambda c: top_stress(iron | {"c": c}, 2e6, 22.7 / 2) - 22.7, 1e-6, 1)
    iron["notch"] = brentq(lambda notch: top_stress(iron | {"notch": notch}, 2e6, 15 / 2) - 15, 0.1, 1)
    tops = np.arange(20, 14.9, -0.5)
    top = np.interp(np.log(2e6), np.log(lives(2, tops, stuessi=iron)), tops)
    yield Row("Selderbach, against the middle of the tests", "top stress that breaks, kg/mm²", 15.5, top, 0.1)
