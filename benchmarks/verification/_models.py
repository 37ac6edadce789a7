"""Small models that many cases and tests share."""

import tomllib
import warnings
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fecreep

UNITS = {"length": "m", "force": "MN", "time": "day"}
ALL = ["ux", "uy", "uz", "rx", "ry", "rz"]
SHAPES = ("quadrilaterals", "triangles")
EXAMPLES = Path(str(files("fecreep") / "examples"))


def solve(*, solver: str | None = None, threads: int = 1, by=fecreep.run, **tables) -> fecreep.Results:
    """Run a model given as plain tables. Without `analysis` it gives the elastic answer of the last stage."""
    last = tables["stages"][-1]["time"] if tables.get("stages") else 0
    tables["analysis"] = {"end": last} | tables.get("analysis", {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fecreep.ModelWarning)  # they are in the results' `info`
        return by(fecreep.Model(**{"units": UNITS} | tables), threads=threads, solver=solver)


def example(name: str) -> dict:
    """The tables of a starter model."""
    tables = tomllib.loads((EXAMPLES / f"{name}.toml").read_text("utf-8"))
    return tables | ({"mesh": EXAMPLES / tables["mesh"]} if "mesh" in tables else {})


def general(material: str, A: float, I: float, **more) -> dict:
    return {"shape": "general", "material": material, "A": A, "Iy": I, "Iz": I, "J": I} | more


def bar(material: dict, loads: dict, *, held: bool = False, start: float = 0, **analysis) -> fecreep.Results:
    """A bar of unit length and area from A to B, with the probes `stress` and `strain`. B is free unless `held`."""
    return solve(
        materials={"m": material},
        sections={"s": {"shape": "general", "material": "m", "A": 1}},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
        members={"bar": {"nodes": ["A", "B"], "section": "s", "type": "truss"}},
        supports={"ends": {"at": ["A", "B"] if held else "A", "fix": ["ux"]}},
        loads=loads,
        stages=[{"name": "start", "time": start}],
        analysis=analysis,
        probes={"stress": {"quantity": "N", "member": "bar", "position": 0.5}, "strain": {"quantity": "ux", "at": "B"}},
    )


def grid(n: int, m: int, shape: str, distortion: float = 0.0) -> tuple[np.ndarray, np.ndarray, list[list[int]]]:
    """The unit square in n × m: the two coordinates of each node, and the cells. `shape` may be "mixed" too."""
    a, b = (v.ravel() for v in np.meshgrid(np.linspace(0, 1, n + 1), np.linspace(0, 1, m + 1), indexing="ij"))
    shift = np.random.default_rng(1).uniform(-distortion, distortion, (2, len(a)))
    a = a + shift[0] * (a % 1 > 0) / n
    b = b + shift[1] * (b % 1 > 0) / m
    first = np.arange(len(a)).reshape(n + 1, m + 1)[:-1, :-1].ravel()
    quads = first[:, None] + [0, m + 1, m + 2, 1]
    split = {"quadrilaterals": first < 0, "triangles": first >= 0, "mixed": first % 3 == 0}[shape]
    return a, b, quads[~split].tolist() + quads[split][:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3).tolist()


def solve_mesh(points: np.ndarray, groups: dict, sets: dict, **tables) -> fecreep.Results:
    """Run a model on a mesh file. `groups` holds lists of cells, and `sets` holds masks of nodes."""
    lines = ["*NODE"]
    number = 0
    lines += [f"{k + 1}, {x!r}, {y!r}, {z!r}" for k, (x, y, z) in enumerate(np.asarray(points, float).tolist())]
    for name, cells in groups.items():
        for corners, kind in ((2, "B31"), (3, "S3"), (4, "S4")):
            own = [cell for cell in cells if len(cell) == corners]
            lines += [f"*ELEMENT, TYPE={kind}, ELSET={name}"] * bool(own)
            lines += [", ".join(map(str, [number + k + 1, *np.add(cell, 1)])) for k, cell in enumerate(own)]
            number += len(own)
    for name, mask in sets.items():
        lines += [f"*NSET, NSET={name}", *(str(node + 1) for node in np.flatnonzero(mask))]
    with TemporaryDirectory() as folder:
        path = Path(folder, "mesh.inp")
        path.write_text("\n".join(lines) + "\n")
        return solve(mesh=path, **tables)


def solve_shell(points, cells, E: float, poisson: float, thickness: float, fixed: dict, sets: dict, **tables):
    """One elastic shell called "shell". `fixed` maps freedoms, such as "ux ry", to masks of nodes."""
    held = {f"held{k}": mask for k, mask in enumerate(fixed.values())}
    whole = {
        "materials": {"m": {"law": "elastic", "E": E, "poisson": poisson}},
        "sections": {"s": {"material": "m", "thickness": thickness}},
        "shells": {"shell": {"group": "cells", "section": "s"}},
        "supports": {name: {"at": name, "fix": fix.split()} for name, fix in zip(held, fixed, strict=True)},
    }
    return solve_mesh(points, {"cells": cells}, sets | held, **whole | tables)
