"""fecreep's side of a comparison. It searches in this process, and is timed as `fecreep run` in a new one."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache

import fecreep
from benchmarks.speed.comparison.search import STEPS, Ladder, Method, Probes
from benchmarks.speed.harness import measure
from benchmarks.speed.workloads import varied

TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4)  # the error of a looser one changes with the mesh
FIT = 1e-3  # the tolerance that goes with a given number of steps, for the fit of the law
CONVERGED = 1e-6


def solve(model: dict) -> dict:
    with warnings.catch_warnings(action="ignore", category=fecreep.ModelWarning):
        results = fecreep.run(fecreep.Model(**model), threads=1)
    if results.status != "complete":
        raise RuntimeError(f"The run ended as {results.status}.")
    last = {name: float(values[-1]) for name, values in results.probes.items()}
    return {"seconds": results.info["solve_seconds"], "last": last}


def converged(model: dict) -> Probes:
    """The answer without an error in time."""
    return solve(varied(model, tolerance=CONVERGED))["last"]


def methods(
    label: str, model: Callable[[int], dict], meshes: Sequence[int], reference: Probes | None = None
) -> list[Method]:
    """A given number of steps, and steps by a tolerance. Without a reference, the first mesh is exact."""
    limit = converged(model(meshes[0]))

    def method(key: str, text: str, rungs: Sequence) -> Method:
        def setting(mesh: int, rung: float) -> dict:
            return varied(model(mesh), **{"tolerance": FIT, key: rung})

        run = cache(lambda mesh, rung: solve(setting(mesh, rung)))
        ladder = Ladder("time", text, rungs, lambda rung: run(meshes[0], rung)["last"], limit)
        time = cache(lambda mesh, rung: measure.ours(setting(mesh, rung), "--threads", "1"))
        return Method(label, meshes, [ladder], reference or limit, run, time)

    least = len(model(meshes[0]).get("stages", [None]))  # each stage needs a step
    steps = [count for count in STEPS if count >= least]
    return [method("steps", "`steps = {}`", steps), method("tolerance", "`tolerance = {}`", TOLERANCES)]
