"""Ten times the stages take ten times as long, though all their loads stay on."""

from benchmarks.speed.harness.measure import ours
from benchmarks.speed.harness.table import Row, compare, counts
from benchmarks.speed.stages.workloads import loaded_panel, loaded_portal


def main(small: bool = False) -> list[Row]:
    count = 2 if small else 200
    rows = []
    for name, build in (("portal frame", loaded_portal), ("slab panel", loaded_panel)):
        base, run = (ours(build(stages)) for stages in (count, 10 * count))
        notes = f"{counts(run)}; the solves alone {run['solve_seconds'] / base['solve_seconds']:.1f}"
        work = f"2,000 stages that each add a load to a {name} against 200, whole process"
        rows.append(compare(work, run, base, 12, notes=notes, key="seconds"))
    return rows
