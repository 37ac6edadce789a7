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
        ("against its elastic run", staged, elastic, 3),
        ("with tapers against without", tapered, staged, 2),
        ("with five shares and traffic against without", with_cases, staged, 6),
    ):
        notes = f"{counts(run)}; the whole processes {run['seconds']:.1f} s and {base['seconds']:.1f} s"
        rows.append(compare(f"`staged bridge 14` {work}", run, base, bound, notes=notes))
    return rows
