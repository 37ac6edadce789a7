"""Form finding against a spherical cap under pressure, a catenary vault, and a wall of a tank by its equation."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, fsolve

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._models import SHAPES, grid, solve_shell

SPAN = 20.0
RISE = 4.0
LOAD = 0.005
GAMMA = 0.01
LEVEL = 14.3


def find(points, cells, held, load: dict, **form) -> tuple[np.ndarray, fecreep.Results]:
    results = solve_shell(
        points, cells, 30_000, 0.2, 0.1, {"ux uy uz": held}, {}, loads={"q": load | {"on": "shell"}},
        form={"rise": RISE} | form, by=lambda model, **_: fecreep.find_form(model),
    )  # fmt: skip
    return results.mesh("points").T, results


def cap():
    radii, angles = np.meshgrid(np.linspace(0, SPAN / 2, 25)[1:], np.arange(48) * np.pi / 24, indexing="ij")
    points = np.vstack([np.c_[(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()], [0, 0]])
    ring = np.arange(radii.size).reshape(radii.shape)
    turned = np.roll(ring, -1, axis=1)
    cells = np.stack([ring[:-1], ring[1:], turned[1:], turned[:-1]], axis=-1).reshape(-1, 4).tolist()
    cells += [[radii.size, a, b] for a, b in zip(ring[0], turned[0], strict=True)]
    held = np.isin(np.arange(len(points)), ring[-1])
    (x, y, z), results = find(
        np.pad(points, ((0, 0), (0, 1))), cells, held, {"type": "pressure", "p": -LOAD}, sheet="taut"
    )
    radius = (SPAN**2 / 4 + RISE**2) / (2 * RISE)
    yield worst("Spherical cap", "height", RISE - radius + np.sqrt(radius**2 - x**2 - y**2), z, 2e-3)
    yield worst("Spherical cap", "Nxx, Nyy", -LOAD * radius / 2, results.field("shell_force")[:, :2], 0.01)


def vault(shape: str):
    a, b, cells = grid(32, 4, shape)
    (x, _, z), results = find(
        np.c_[SPAN * (a - 0.5), 2 * b, 0 * a], cells, a % 1 == 0, {"type": "surface", "qz": -LOAD}
    )
    c = brentq(lambda c: c * (np.cosh(SPAN / 2 / c) - 1) - RISE, 1, 100)
    case = f"Catenary vault, {shape}"
    yield worst(case, "height", RISE - c * (np.cosh(x / c) - 1), z, 2e-3)
    yield Row(case, "thrust", LOAD * c, results.field("reaction")[:, 0].clip(0).sum() / 2, 2e-3)
    yield worst(case, "Nxx", -LOAD * c * np.cosh(x / c), results.field("shell_force")[:, 0], 0.025)


def wall():
    """A strip in tension between its foot and its top: N is constant, and the curvature is γ (level - z) / N."""

    def curve(angle, force):
        def rates(_, state):
            return [np.sin(state[2]), np.cos(state[2]), -GAMMA * max(LEVEL - state[1], 0) / force]

        path = solve_ivp(rates, [0, 2 * SPAN], [0, 0, angle], t_eval=np.linspace(0, 2 * SPAN, 4000), rtol=1e-9).y
        return path[1], path[0]

    def misses(guess):
        z, bulge = curve(*guess)
        return [np.interp(SPAN, z, bulge), bulge.max() - RISE]

    angle, force = fsolve(misses, [0.9, 0.8])
    a, b, cells = grid(1, 48, "quadrilaterals")
    water = {"type": "pressure", "unit_weight": GAMMA, "level": LEVEL}
    (x, _, z), results = find(np.c_[0 * a, a, SPAN * b], cells, b % 1 == 0, water, stress="tension")
    yield worst("Wall under water", "bulge", np.interp(z, *curve(angle, force)), x, 2e-3)
    yield worst("Wall under water", "force", force, results.field("shell_force")[:, :2].sum(1), 2e-3)


def rows():
    yield from cap()
    for shape in SHAPES:
        yield from vault(shape)
    yield from wall()
