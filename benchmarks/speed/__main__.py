"""Run the speed benchmarks and print their tables."""

import json
import os
import pkgutil
import platform
import sys
import traceback
from argparse import ArgumentParser
from dataclasses import asdict
from datetime import datetime
from importlib import import_module
from inspect import signature
from pathlib import Path
from types import ModuleType

from benchmarks.speed.comparison.plot import draw
from benchmarks.speed.comparison.table import Comparison
from benchmarks.speed.harness.measure import Missing
from benchmarks.speed.harness.table import Row, markdown

FOLDER = Path(__file__).parent


def discover() -> dict[str, ModuleType]:
    names = [module.name for module in pkgutil.iter_modules([str(FOLDER)]) if not module.name.startswith("_")]
    modules = {name: import_module(f"benchmarks.speed.{name}") for name in names}
    return {name: module for name, module in modules.items() if hasattr(module, "main")}


def rows_of(name: str, module: ModuleType, small: bool) -> list[Row | Comparison]:
    """One benchmark that cannot run does not cost the others their results."""
    try:
        found = module.main(small) if "small" in signature(module.main).parameters else module.main()
    except Missing as cause:
        return [Row(name, notes=f"not run: {cause}")]
    except Exception:
        traceback.print_exc()
        return [Row(name, met=False, notes="failed", raw={"failure": traceback.format_exc()})]
    return found if isinstance(found, list) else []


def save(rows: list[Row | Comparison], small: bool, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{datetime.now():%Y-%m-%d-%H%M%S}.json"
    machine = {"platform": platform.platform(), "cores": os.cpu_count(), "python": platform.python_version()}
    file.write_text(json.dumps({"machine": machine, "small": small, "rows": [asdict(row) for row in rows]}, indent=1))
    print(f"raw numbers in {file}", file=sys.stderr)
    if comparisons := [row for row in rows if isinstance(row, Comparison)]:
        draw(comparisons, file.with_suffix(".svg"))
        print(f"plot in {file.with_suffix('.svg')}", file=sys.stderr)


def main() -> int:
    benchmarks = discover()
    parser = ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"some of {', '.join(benchmarks)}; by default all")
    parser.add_argument("--small", action="store_true", help="tiny models: a trial, whose figures mean nothing")
    parser.add_argument("--results", type=Path, default=FOLDER / "results", help="the folder for the raw numbers")
    options = parser.parse_args()
    for name in set(options.names) - set(benchmarks):
        parser.error(f"there is no benchmark '{name}'. Choose from {', '.join(benchmarks)}.")
    rows = []
    for name in options.names or benchmarks:
        print(f"{datetime.now():%H:%M:%S} {name}", file=sys.stderr)
        rows += rows_of(name, benchmarks[name], options.small)
    if options.small:
        print("A trial: the rows bear the names of the real models, but their figures are those of tiny ones.\n")
    tables = [[row for row in rows if isinstance(row, kind)] for kind in (Row, Comparison)]
    print("\n\n".join(markdown(table) for table in tables if table), flush=True)
    save(rows, options.small, options.results.absolute())
    return int(any("failure" in row.raw for row in tables[0]))


if __name__ == "__main__":
    sys.exit(main())
