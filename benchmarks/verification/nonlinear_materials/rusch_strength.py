"""Rüsch (1956): the share of its strength under which concrete fails after a given time.

The engine has the formula of MC2010, which was not fitted to these prisms. He calls his results preliminary, with much
scatter, so a tenth is allowed. The concrete is ten years old, and hardly hardens any more.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import bar

HEADLINES = {"rusch": "1 hour"}
MEASURED = {"1 hour": (1 / 24, 0.90), "7 hours": (7 / 24, 0.85), "3 days": (3, 0.80), "70 days": (70, 0.75)}
AGE = 3650
FCM = 38
SHARES = [0.85, 0.82, 0.79, 0.77, 0.75]
CONCRETE = {"law": "mc2010", "fcm": FCM, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "drying_from": 7}


def lasts(share: float) -> float:
    strength = FCM * np.exp(0.25 * (1 - np.sqrt(28 / AGE)))  # MC2010, 5.1-51
    load = {"P": {"type": "force", "at": "B", "fx": -share * strength}}
    return bar(CONCRETE | {"sustained_strength": True}, load, start=AGE, end=2 * AGE).times[-1] - AGE


def rows():
    durations = np.log([lasts(share) for share in SHARES])
    for name, (days, share) in MEASURED.items():
        yield Row("Measured", f"share that fails after {name}", share, np.interp(np.log(days), durations, SHARES), 0.1)
