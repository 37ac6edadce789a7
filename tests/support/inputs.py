"""Small models as the tables of their files, for the tests of input, commands and results."""

import tomllib
from copy import deepcopy
from pathlib import Path

import numpy as np
import tomli_w

DATA = Path(__file__).parents[1] / "data"

BEAM = """\
title = "Poutre à deux appuis"
units = { length = "m", force = "kN", time = "day" }

[materials.concrete]
law = "standard-solid"
E = 30e6
phi = 2
tau = 100

[sections.beam]
shape = "rectangle"
material = "concrete"
width = 0.3
depth = 0.5

[nodes]
A = [0, 0, 0]
M = [3, 0, 0]
B = [6, 0, 0]

[members]
span = { nodes = ["A", "M", "B"], section = "beam" }

[supports]
pin = { at = "A", fix = ["ux", "uz"] }
roller = { at = "B", fix = ["uz"] }

[loads]
dead = { type = "line", on = ["span"], qz = -10 }

[analysis]
plane = "xz"
shear_deformation = false
end = 200

[probes]
sag = { quantity = "uz", at = "M" }
moment = { quantity = "My", member = "span", position = 0.5 }
"""
MOMENT = 10 * 6**2 / 8


def sag(time):
    """Of BEAM: 5 q L⁴ / 384 E I, times 1 + φ."""
    return -5 * 10 * 6**4 / (384 * 30e6 * 0.3 * 0.5**3 / 12) * (1 + 2 * (1 - np.exp(-time / 100)))


def beam():
    return tomllib.loads(BEAM)


def girder():
    """Parts, a tendon, a layered shell and two stages."""
    return tomllib.loads((DATA / "formats" / "version-1.toml").read_text("utf-8"))


def changed(tables, changes):
    """Each key of `changes` is a path such as "stages.0.time". None removes what is there."""
    tables = deepcopy(tables)
    for path, value in changes.items():
        *way, last = (int(step) if step.isdigit() else step for step in path.split("."))
        inner = tables
        for step in way:
            inner = inner[step] if isinstance(step, int) else inner.setdefault(step, {})
        if value is None:
            del inner[last]
        else:
            inner[last] = deepcopy(value)
    return tables


def saved(folder, model, name="model.toml"):
    """Write tables, text or bytes as a file, and give its name."""
    text = tomli_w.dumps(model) if isinstance(model, dict) else model
    (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return str(folder / name)
