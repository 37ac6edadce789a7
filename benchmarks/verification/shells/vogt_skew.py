"""After Vogt (1956): the reactions of a skew slab on bearings, at loading and after creep. Example `skew`.

The paper's charts are lost. The reference is ShellMITC4 on 96² cells, against our 24². A plate that deforms in shear
sinks without limit onto a point, so the reactions of both programs still move by about 1 % as the cells are halved.
"""

from benchmarks.verification import Row
from benchmarks.verification._peer import Compared

HEADLINES = {"vogt": "loading, reactions"}
BEARINGS = "acute second third fourth obtuse"


def rows():
    slab = Compared("skew")
    for state, row in (("at loading", 0), ("after 50 years", -1)):
        yield slab.row(state, row, "reactions", BEARINGS, 0.03)
        yield slab.row(state, row, "moments in the middle", "span_moment twisting_moment", 0.03)
        yield slab.row(state, row, "deflection of the edge", "edge_sag", 0.03)
    total = sum(slab.results[name][-1] for name in BEARINGS.split())
    yield Row("Statics", "load on an abutment", (25 * 0.6 + 3) * 12 * 8 / 2, total, 1e-6)
