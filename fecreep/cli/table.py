"""`fecreep table`."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import numpy as np

from fecreep.cli import study_text
from fecreep.core.errors import ModelError
from fecreep.results.reader import Results
from fecreep.studies.sampling.store import is_study
from fecreep.views import dynamic_tables
from fecreep.views.sheets import write_csv


def main(options: Namespace) -> None:
    if options.dynamics is not None and (options.samples or options.precamber is not None):
        raise ModelError("--dynamics: it prints a table of its own. Leave out --precamber and --samples.")
    if is_study(options.file) and options.dynamics is None:
        write(*study_text.table(options))
        return
    results = Results(options.file)
    if options.samples:
        raise ModelError(f"--samples: {options.file} holds one run. Give the file that 'fecreep study' wrote.")
    if options.dynamics is not None:
        write(*dynamic_tables.table(results, options.dynamics))
    elif options.precamber is None:
        write(
            ["time", "stage", *results.probes],
            zip(results.times, results.stages, *results.probes.values(), strict=True),
        )
    else:
        _precamber(results, options.precamber)


def _precamber(results: Results, when: str) -> None:
    at_stage = when in results.stages and not when[0].isdigit()
    camber, setting_out = results.precamber(stage=when) if at_stage else results.precamber(when)
    points, starts, nodes = (results.mesh(name) for name in ("points", "sets/starts", "sets/nodes"))
    names = {
        nodes[starts[k]]: name for k, name in enumerate(results.mesh("sets/names")) if starts[k + 1] == starts[k] + 1
    }
    header = ["node", *(kind + axis for kind in ("", "camber_", "set_out_", "placed_") for axis in "xyz")]
    values = np.hstack([points, camber, setting_out, setting_out - camber])
    order = np.lexsort(points.round(9).T[::-1])
    write(header, ([names.get(node, ""), *values[node]] for node in order))


def write(header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    write_csv(sys.stdout, header, rows)
