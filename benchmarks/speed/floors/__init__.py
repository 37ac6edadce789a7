"""A cracked slab against its uncracked run, and a staged building against its elastic run."""

from benchmarks.speed.floors.workloads import at_once, building, cracked, uncracked, with_cases, with_footprints
from benchmarks.speed.harness.measure import ours
from benchmarks.speed.harness.table import Row, counts


def _row(work: str, run: dict, base: dict) -> Row:
    notes = f"{counts(run)}; the solves alone {run['solve_seconds'] / base['solve_seconds']:.1f}"
    memory = run["memory"], base["memory"]
    return Row(f"{work}, whole process", run["seconds"], base["seconds"], notes=notes, memory=memory, raw={"run": run})


def rows_of(name: str, model: dict, baseline: str, base: dict) -> list[Row]:
    plain = ours(model)
    return [
        _row(f"`{name}` against its {baseline} run", plain, ours(base)),
        _row(f"`{name}` with footprints against without", ours(with_footprints(model)), plain),
        _row(f"`{name}` with a live load in a combination against without", ours(with_cases(model)), plain),
    ]


def main(small: bool = False) -> list[Row]:
    slab = cracked(6 if small else 72, tolerance=1e-2)
    floors = building(2 if small else 40, tolerance=1e-3)
    return [
        *rows_of("cracked 72", slab, "uncracked", uncracked(slab)),
        *rows_of("building 40", floors, "elastic", at_once(floors)),
    ]
