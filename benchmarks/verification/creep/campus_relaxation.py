"""Campus (1956): a wire at constant length loses stress with log(1 + t), for t in hours.

He gives the loss after 125 and 1250 years as nearly six and seven times that after ten hours: whole numbers.
"""

import numpy as np

from benchmarks.verification import Row, worst
from benchmarks.verification._models import general, solve

HEADLINES = {"campus": "125 years"}
RATE = 0.01
FORCE = 0.1
YEAR = 8766


def rows():
    wire = {"law": "elastic", "E": 200_000, "relaxation": {"code": "log", "rate": RATE, "tau": 1}}
    tendon = {"material": "wire", "area": 1e-4, "force": FORCE, "method": "pretensioned"}
    results = solve(
        units={"length": "m", "force": "MN", "time": "h"},
        materials={"wire": wire, "frame": {"law": "elastic", "E": 200_000}},
        sections={"s": general("frame", 1, 1)},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
        members={"frame": {"nodes": ["A", "B"], "section": "s"}},
        supports={"ends": {"at": ["A", "B"], "fix": ["ux", "uz"]}},
        tendons={"wire": tendon | {"members": ["frame"], "profile": [[0, 0, 0], [1, 0, 0]]}},
        analysis={"plane": "xz", "times": [10, 125 * YEAR], "end": 1250 * YEAR},
        probes={"P": {"quantity": "force", "tendon": "wire", "position": 0.5}},
    )
    yield worst("The law", "loss, every step", FORCE * RATE * np.log10(1 + results.times), FORCE - results["P"], 1e-4)
    for years, times in ((125, 6), (1250, 7)):
        ratio = (FORCE - results.at(years * YEAR)["P"]) / (FORCE - results.at(10)["P"])
        yield Row("Printed", f"loss after {years} years over that after 10 hours", times, ratio, 0.5 / times)
