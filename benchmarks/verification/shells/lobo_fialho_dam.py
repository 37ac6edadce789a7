"""Lobo Fialho (1956): the funicular surface of a dam of 80 m, and the same surface as a creeping shell. Example `dam`.

His sheet of rubber had its own thicknesses and cut, so his surface is another of the same loads: a tenth is allowed.
A shell still bends a little as it shortens, most of all at the foot, where it is thick.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.integrate import quad

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._models import EXAMPLES

HEADLINES = {"lobo fialho": "greatest compression"}
KG_CM2 = 0.0980665
WATER = 0.00980665
SLOPE = np.tan(np.radians(40))


def principal(tensors: np.ndarray) -> np.ndarray:
    xx, yy, xy = tensors.T
    return (xx + yy) / 2 + np.outer([-1, 1], np.hypot((xx - yy) / 2, xy))


def bending_share(results: fecreep.Results) -> float:
    """Of the strain energy, summed over the nodes, which are evenly spread."""
    thickness = np.ptp(results.mesh("layers/bounds"), axis=1)[results.mesh("shell_rows/shell")]
    membrane, moments = (principal(results.field("shell_force")[:, k : k + 3]) for k in (0, 3))
    stretching, bending = (
        ((a**2).sum(0) - 0.4 * a.prod(0)) / thickness for a in (membrane, 12**0.5 * moments / thickness)
    )
    return bending.sum() / (bending + stretching).sum()


def rows():
    with TemporaryDirectory() as folder:
        form = fecreep.find_form(EXAMPLES / "dam.toml", mesh=Path(folder, "found.msh"))
        dam = fecreep.run(Path(folder, "found.toml"), threads=1)
    thickness = np.ptp(form.mesh("layers/bounds"), axis=1)
    forces = form.field("shell_force")[:, :3]
    stresses = principal(forces) / thickness[form.mesh("shell_rows/shell")]
    yield Row("Printed", "greatest compression, kg/cm²", 46, -stresses.min() / KG_CM2, 0.1)
    sides = np.diff(form.mesh("points")[form.mesh("triangles/nodes")], axis=1)
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    yield Row("Printed", "volume, m³", 54_000, areas @ thickness[form.mesh("triangles/shell")], 0.1)
    yield Row("The form", "greatest tension", 0, max(stresses.max(), 0), 1e-6, stresses.min())
    thrust = quad(lambda z: WATER * (80 - z) * 2 * np.sqrt(SLOPE * z * (SLOPE * z + 22.886) / 0.595), 0, 80)[0]
    yield Row("The form", "thrust of the water on the valley", thrust, -form.field("reaction")[:, 1].sum(), 0.01)
    yield Row("The shell at 100 years", "the same", thrust, -dam["thrust"][-1], 0.01)
    yield Row("The shell at 100 years", "share of bending in the strain energy", 0, bending_share(dam), 0.05, 1)
    crown = np.abs(form.mesh("points")[form.mesh("shell_rows/node"), 0]) < 1e-6
    crown &= form.mesh("points")[form.mesh("shell_rows/node"), 2] > 15
    ours = dam.field("shell_force")[crown, 0]
    yield worst(
        "The shell at 100 years", "arch forces at the crown above 15 m, against the form's", forces[crown, 0], ours, 0.1
    )
