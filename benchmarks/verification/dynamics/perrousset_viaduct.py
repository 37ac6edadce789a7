"""Perrousset and Janin (1956): a viaduct sways most at the speed that brings one coach in each period.

The example `viaduct` has their spans and piers, and a modulus that gives their measured 1.38 Hz. So only the speed of
the resonance is a prediction. The sweep has steps of 2 km/h.
"""

from benchmarks.verification import Row
from benchmarks.verification._models import example, solve

HEADLINES = {"perrousset": "critical speed"}


def rows():
    tables = example("viaduct")
    tables["passages"]["train"] |= {"speeds": ["91 km/h", "129 km/h"], "sweep": 20}
    (found,) = solve(**tables).dynamics
    speed = 3.6 * found["passages"]["train"]["critical_speed"]["sway"]
    yield Row("measured between 100 and 110", "critical speed, km/h", 108, speed, 0.02)
