"""The true error against `tolerance`, at every recorded step.

A bar is held at both ends, which is the hardest case: all creep turns into a change of stress. The reference solves
the integral equation itself. The error is a share of the largest stress. Each case is run at every tolerance from
1e-2 to 1e-7, and the row shows the run that comes nearest to its tolerance.
"""

from functools import cache

import numpy as np

import fecreep
from benchmarks.verification import worst
from benchmarks.verification._models import UNITS, bar
from benchmarks.verification._volterra import stress_under

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
START = 7.0
END = 10_000.0
STRAIN = 1e-4
RAMP = 100.0
PERIOD = 5000.0
CONCRETE = {"fcm": 38, "humidity": 60, "notional_size": 0.2, "drying_from": 3}
LAWS = {
    "standard solid": {"law": "standard-solid", "E": 3e4, "phi": 2.5, "tau": 100},
    "Dischinger": {"law": "dischinger", "E": 3e4, "phi": 3, "tau": 200},
    "strong flow": {"law": "burgers", "E": 3e3, "phi": 1, "tau": 2, "flow_rate": 0.5},
    "Findley": {"law": "findley", "E": 3e3, "tau": 50, "n": 0.3},
    "MC2010": {"law": "mc2010", "cement": "42.5 N"} | CONCRETE,
    "EC2": {"law": "ec2-2004", "cement": "N"} | CONCRETE,
}
HISTORIES = {
    "relaxation": {},
    "ramp": {"history": [[START, 0], [START + RAMP, 1]]},
    "cycles": {"history": [[START, 0], [START + PERIOD / 2, 1], [START + PERIOD, 0]], "period": PERIOD},
    "restrained shrinkage": {"history": [[START, 0]]},
}
CASES = [(law, history) for law in ("standard solid", "strong flow", "MC2010") for history in HISTORIES]
CASES += [("Dischinger", "relaxation"), ("Findley", "relaxation"), ("Findley", "ramp"), ("EC2", "restrained shrinkage")]


def material(law: str, history: str) -> dict:
    own = True if "fcm" in LAWS[law] else {"final": -3e-4, "tau": 300}
    return LAWS[law] | {"shrinkage": own if "shrinkage" in history else False}


@cache
def exact(law: str, history: str):
    """The stress as a function of the time since the start."""
    model = fecreep.Model(units=UNITS, materials={"m": material(law, history)}, analysis={"end": END})
    functions = model.materials["m"]._law(model.units)
    strain, corners = {
        "relaxation": (lambda t: STRAIN + 0 * t, []),
        "ramp": (lambda t: STRAIN * np.minimum(t / RAMP, 1), [RAMP]),
        "cycles": (lambda t: STRAIN * (1 - np.abs(2 * (t / PERIOD % 1) - 1)), np.arange(PERIOD, 2 * END, PERIOD) / 2),
        "restrained shrinkage": (lambda t: functions.shrinkage(START + 0 * t) - functions.shrinkage(START + t), []),
    }[history]
    return stress_under(lambda s, d: functions.compliance(START + s, d), strain, END - START, corners)


def run(law: str, history: str, **analysis) -> fecreep.Results:
    load = {"type": "displacement", "at": "B", "ux": STRAIN} | HISTORIES[history]
    return bar(material(law, history), {"stretch": load}, held=True, start=START, end=END, **analysis)


def compare(law: str, history: str, tolerance: float):
    results = run(law, history, tolerance=tolerance)
    reference = exact(law, history)(results.times - START)
    estimate = results.info["time_error"] + results.info["fit_error"]
    quantity = f"stress ({results.info['steps']} steps, estimate {estimate:.1e})"
    return worst(f"{law}, {history}", quantity, reference, results["stress"], tolerance), estimate


def rows():
    for law, history in CASES:
        found = [compare(law, history, tolerance)[0] for tolerance in TOLERANCES]
        yield max(found, key=lambda row: row.error / row.tolerance)
