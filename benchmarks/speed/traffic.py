"""The envelopes of Load Model 1 on a prestressed box girder, against its elastic run."""

from benchmarks.speed.bridge.workloads import bridge, road
from benchmarks.speed.harness.measure import in_turn, ours
from benchmarks.speed.harness.table import Row, compare, counts


def main(small: bool = False) -> list[Row]:
    model = bridge(2 if small else 14)
    base, run = in_turn(small, lambda: ours(model), lambda: ours(model | {"cases": {"road": road(model)}}))
    notes = f"{counts(run)}; the solves alone {run['solve_seconds'] / base['solve_seconds']:.1f}"
    work = "`bridge 14` with the envelopes of LM1 against its elastic run, whole process"
    return [compare(work, run, base, 20, notes=notes, key="seconds")]
