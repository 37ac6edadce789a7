"""A deep beam held along its upright edges (1956, before the discussion by Haas), by a series. Example `deep-beam`.

The paper's photoelastic diagrams are lost, and Haas gives no numbers. Airy's function Σ f(z) sin αx is exact for edges
that are held vertically and free of normal stress. Creep multiplies the deflection by 1 + φ.
"""

import numpy as np

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._models import EXAMPLES

HEADLINES = {"haas": "Nxx over"}
SPAN = 8
HEIGHT = 6
LOAD = 300
STIFFNESS = 30e6 * 0.25
NU = 0.2
PHI = 2
WAVES = np.arange(1, 4000, 2) * np.pi / SPAN


def terms(z: float, order: int) -> np.ndarray:
    """That derivative, over α^order, of exp(-αs) and αs exp(-αs), for s from the bottom and from the top."""
    sides = [(WAVES * z, (-1) ** order), (WAVES * (HEIGHT - z), 1)]
    return np.column_stack([sign * factor * np.exp(-s) for s, sign in sides for factor in (1, s - order)])


def series(x: float, z: float) -> tuple[float, float, float]:
    """Nxx, Nxz and uz. f is scaled by α², so that Nzz = -f sin αx."""
    edges = np.stack([terms(level, order) for level in (HEIGHT, 0) for order in (0, 1)], axis=1)
    factors = np.linalg.inv(edges)[:, :, 0] * (4 * LOAD / (WAVES * SPAN))[:, None]
    f1, f2, f3 = ((terms(z, order) * factors).sum(1) for order in (1, 2, 3))
    sines = np.sin(WAVES * x)
    return f2 @ sines, -f1 @ np.cos(WAVES * x), (f3 - (2 + NU) * f1) / (STIFFNESS * WAVES) @ sines


def rows():
    results = fecreep.run(EXAMPLES / "deep-beam.toml", threads=1)
    (x, _, z) = results.mesh("points").T
    forces = results.field("shell_force")
    for place, name, column, k in (
        (4, "Nxx over the depth at midspan", 0, 0),
        (2, "Nxy at a quarter of the span", 2, 1),
    ):
        chosen = np.isclose(x, place) & ((z % HEIGHT > 0) | (k == 0))
        yield worst(
            "32 × 24 cells", name, [series(place, level)[k] for level in z[chosen]], forces[chosen, column], 0.01
        )
    yield Row("32 × 24 cells", "deflection after creep", (1 + PHI) * series(4, 0)[2], results["sag"][-1], 0.01)
