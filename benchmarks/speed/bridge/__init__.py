"""A bridge that is built in stages, against its elastic run; and with tapers and with load cases, against without."""

from benchmarks.speed.bridge.workloads import bridge_with_cases, elastic_bridge, staged_bridge, tapered_bridge
from benchmarks.speed.harness.measure import ours
from benchmarks.speed.harness.table import Row, compare, counts


def main(small: bool = False) -> list[Row]:
    segments = 3 if small else 14
    builders = elastic_bridge, staged_bridge, tapered_bridge, bridge_with_cases
    elastic, staged, tapered, with_cases = (ours(build(segments)) for build in builders)
    rows = []
    for work, run, base, bound in (
        ("against its elastic run", staged, elastic, 2),
        ("with tapers against without", tapered, staged, 2),
        ("with five shares and traffic against without", with_cases, staged, 4),
    ):
        solves = f"the solves alone {run['solve_seconds']:.2g} s and {base['solve_seconds']:.2g} s"
        work = f"`staged bridge 14` {work}, whole process"
        rows.append(compare(work, run, base, bound, notes=f"{counts(run)}; {solves}", key="seconds"))
    return rows
