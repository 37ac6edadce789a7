"""Giencke, table 1: forty winters of snow on a material with a power law of creep.

The references are the printed values of his eq. 24, which have four decimals. The paper's text says n = 0.4 for 0.04.
"""

from benchmarks.verification import Row
from benchmarks.verification._models import bar

HEADLINES = {"giencke": "n = 0.15, T/t0 = 10"}
WINTER = {
    0.15: (1.3902, 1.5002, 1.6319, 1.8433),
    0.085: (1.1955, 1.2455, 1.3038, 1.3948),
    0.04: (1.0848, 1.1050, 1.1284, 1.1641),
}
SNOW = {"type": "force", "at": "B", "fx": 1e-3, "history": [[0, 0], [0.5, 0], [0.5, 1], [1, 1]], "period": 1}


def rows():
    for n, printed in WINTER.items():
        for ratio, value in zip((1, 2, 4, 10), printed, strict=True):
            results = bar({"law": "power", "E": 1, "tau": 1 / ratio, "n": n}, {"snow": SNOW}, end=40)
            last_winter = results["strain"][results.times == 40][0] / SNOW["fx"]
            yield Row(f"n = {n}, T/t0 = {ratio}", "φ22", value, last_winter, 1e-4 + 0.5e-4 / value)
