"""The Gerber beam at Kyokawa (1956): the roots β = l (ω² m / EI)^¼ of its frequency equation.

Spans of 25.45, 34.5 and 25.45 m, with hinges 5.9 m inside the piers; l is the whole length. The exact roots are the
zeros of the determinant of the five uniform pieces. The paper's first and fourth roots are 7 % and 3 % too low.
"""

import numpy as np
from scipy.optimize import brentq

import fecreep
from benchmarks.verification import Row
from benchmarks.verification._models import UNITS, general

HEADLINES = {"kyokawa": "β1"}
PLACES = np.array([0, 25.45, 31.35, 54.05, 59.95, 85.4])
PRINTED = ("8.10", "9.871", "12.19", "15.00", "18.38")
E = 210_000
A = 0.1
I = 0.02
WEIGHT = 0.0785


def determinant(beta: float) -> float:
    """Each piece is a sum of sin, cos and two exponentials that decay from its ends."""
    lengths = np.diff(PLACES) * beta / PLACES[-1]
    rows = []

    def derivative(piece: int, end: int, order: int) -> np.ndarray:
        x = end * lengths[piece]
        row = np.zeros(20)
        turn = order * np.pi / 2
        row[4 * piece :][:4] = (
            np.sin(x + turn),
            np.cos(x + turn),
            (-1) ** order * np.exp(-x),
            np.exp(x - lengths[piece]),
        )
        return row

    rows += [derivative(piece, end, order) for piece, end in ((0, 0), (4, 1)) for order in (0, 2)]
    for joint, (zero, continuous) in enumerate([(0, (1, 2)), (2, (0, 3)), (2, (0, 3)), (0, (1, 2))]):
        rows += [derivative(joint, 1, zero), derivative(joint + 1, 0, zero)]
        rows += [derivative(joint, 1, order) - derivative(joint + 1, 0, order) for order in continuous]
    return np.linalg.det(rows)


def roots() -> list[float]:
    grid = np.arange(2, 24, 0.1)
    signs = np.sign([determinant(beta) for beta in grid])
    return [brentq(determinant, grid[k], grid[k + 1]) for k in np.flatnonzero(np.diff(signs))]


def rows():
    pieces = {"left": "ABC", "hung": "CD", "right": "DEF"}
    model = fecreep.Model(
        units=UNITS,
        materials={"steel": {"law": "elastic", "E": E, "unit_weight": WEIGHT}},
        sections={"girder": general("steel", A, I)},
        nodes={name: [x, 0, 0] for name, x in zip("ABCDEF", PLACES, strict=True)},
        members={name: {"nodes": list(nodes), "section": "girder"} for name, nodes in pieces.items()},
        hinges={end: {"member": "hung", "end": end, "release": "ry"} for end in ("start", "end")},
        supports={"piers": {"at": list("ABEF"), "fix": ["ux", "uz"]}},
        analysis={"end": 0, "plane": "xz"},
    )
    omegas = 2 * np.pi * fecreep.modes(model).frequencies
    ours = PLACES[-1] * (omegas**2 * WEIGHT * A / 9.80665 / (E * I)) ** 0.25
    for number, (exact, printed, beta) in enumerate(zip(roots(), PRINTED, ours, strict=False), 1):
        yield Row(f"exact, where the paper prints {printed}", f"β{number}", exact, beta, 1e-4)
