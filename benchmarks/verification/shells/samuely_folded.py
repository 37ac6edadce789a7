"""After Samuely (1956): a folded roof of concrete slabs, and one of steel lattices. Examples `folded` and `latticed`.

His papers give methods but no results. The slabs are held against ShellMITC4 on a mesh four times as fine each way,
whose moment at a fold is that of half a cell away. The lattices are statically determinate, so his method is exact:
resolve the load of each fold into its two planes, and add the forces that two girders give to one chord.
"""

import numpy as np

from benchmarks.verification import Row, worst
from benchmarks.verification._peer import Compared

HEADLINES = {"samuely solid": "Nxx at the folds", "samuely latticed": "chords"}
# the depth of a girder lies in its own plane
P = 4
BAY = 12.5
DEPTH = 12.75
RISE = 6


def rows():
    slabs = Compared("folded")
    lattices = Compared("latticed")
    moves = "valley_sag ridge_sag eaves_spread"
    yield slabs.row("at loading", 0, "displacements of the slabs", moves, 0.01)
    yield slabs.row("at loading", 0, "Nxx at the folds", "valley_force ridge_force eaves_force", 0.01)
    yield slabs.row("at loading", 0, "moments across the slabs", "ridge_moment slab_moment", 0.03)
    # on each joint of a girder
    outer = P / 2 * DEPTH / RISE
    inner = P * DEPTH / RISE
    second, third = (BAY * k * (6 - k) / 2 / DEPTH for k in (2, 3))  # a chord's force under unit loads, by joint
    ours = [lattices.results[f"{name}_chord"][0] for name in ("eaves", "ridge", "valley")]
    yield worst("His method", "chords", [outer * second, -(outer + inner) * third, 2 * inner * second], ours, 1e-9)
    diagonal = 2.5 * inner * np.hypot(BAY, DEPTH) / DEPTH
    yield Row("His method", "last diagonal", diagonal, lattices.results["end_diagonal"][0], 1e-9)
    yield lattices.row("at loading", 0, "displacements of the lattices", moves, 1e-6)
