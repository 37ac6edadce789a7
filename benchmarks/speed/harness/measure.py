"""Measurements in fresh processes."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

import tomli_w

ROOT = Path(__file__).parents[3]
BRIEF = 3  # seconds: a run that is shorter is made three times
ONE_THREAD = ("env", "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")  # put before the command of a peer


class Missing(Exception):
    """A peer cannot be run."""


def process(*command: str | Path, folder: Path = ROOT) -> dict:
    """The wall time, peak memory in bytes and output of a command."""
    installed = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "usage.json")
        child = subprocess.run(
            [sys.executable, Path(__file__).with_name("launch.py"), file, *command],
            cwd=folder, env=installed, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace",
        )  # fmt: skip
        if child.returncode:
            raise RuntimeError(f"exit status {child.returncode}\n{child.stdout[-3000:]}")
        return json.loads(file.read_text()) | {"output": child.stdout}


def typical(measure: Callable[[], dict]) -> dict:
    """One measurement with a warm cache, or the median of three brief ones."""
    runs = [measure()]
    if "compiling the kernels" in runs[0]["output"]:
        runs = [measure()]
    if runs[0]["seconds"] < BRIEF:
        runs += [measure(), measure()]
    median = sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]
    return {key: value for key, value in median.items() if key != "output"}


def in_turn(small: bool, *measures: Callable[[], dict]) -> list[dict]:
    """The median of each measure over three rounds, so that a busy spell of the machine decides no ratio."""
    rounds = [[measure() for measure in measures] for _ in range(1 if small else 3)]
    ranked = [sorted(runs, key=lambda run: run["solve_seconds"]) for runs in zip(*rounds, strict=True)]
    return [runs[len(runs) // 2] | {"all_solve_seconds": [run["solve_seconds"] for run in runs]} for runs in ranked]


def _call(function: Callable, arguments: tuple, python: tuple[str, ...] = (sys.executable,)) -> dict:
    with TemporaryDirectory() as folder:
        file = Path(folder, "call.json")
        file.write_text(json.dumps([function.__module__, function.__name__, arguments]))
        return process(*python, "-m", "benchmarks.speed.harness.call", file) | json.loads(file.read_text())


def fresh(function: Callable, *arguments) -> dict:
    """Call a function in a new process. Its arguments, and the dictionary that it returns, travel as JSON."""
    return {key: value for key, value in _call(function, arguments).items() if key != "output"}


@contextmanager
def input_file(name: str, text: str) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        file = Path(folder, name)
        file.write_text(text)
        yield file


def model_file(model: dict) -> AbstractContextManager[Path]:
    return input_file("model.toml", tomli_w.dumps(model))


def ours(model: dict, *options: str) -> dict:
    """`fecreep run` on a model: what `process` and `fecreep info` tell, and the `last` values of the probes."""
    with model_file(model) as file:
        results = file.with_suffix(".h5")

        def once() -> dict:
            return (
                process(sys.executable, "-m", "fecreep", "run", file, "-o", results, *options)
                | fresh(summary, str(results))["summary"]
            )

        return typical(once)


def summary(file: str) -> dict:
    from fecreep.results.reader import Results

    results = Results(file)
    return {"summary": results.info | {"last": {name: float(values[-1]) for name, values in results.probes.items()}}}


def peer(function: Callable, *arguments) -> dict:
    """Call a function on one thread, in the Python that FECREEP_PEER_PYTHON names or else in this one."""
    return _call(function, arguments, (*ONE_THREAD, os.environ.get("FECREEP_PEER_PYTHON", sys.executable)))


def version(program: ModuleType) -> str:
    """Of a peer, which must be installed."""
    try:
        return peer(program.version)["version"]
    except RuntimeError as error:
        cause = next((line for line in reversed(str(error).splitlines()) if "Error" in line), str(error))
        raise Missing(f"{' '.join(cause.split())}. {program.REMEDY}") from None
