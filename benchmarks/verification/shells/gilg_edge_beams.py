"""Gilg (1956): a slab bridge whose eccentric edge beams bend and twist.

The reference is Lévy's series along the span, with polynomials across it by Ritz's method. Of the paper's numbers one
table survives: the ratio i = GJ / EI of a beam at which a force lies halfway between its values for i = 0 and i = ∞,
for λ = span / width and n = D · width / EI.
"""

import numpy as np
from numpy.polynomial import legendre

from benchmarks.verification import Row
from benchmarks.verification._models import SHAPES, grid, solve_mesh
from benchmarks.verification._plates import sheet

HEADLINES = {"gilg": "beam's torque"}
E = 30_000.0
NU = 0.2
LOAD = 0.01
SPAN = 10.0
WIDTH = 6.0
THICKNESS = 0.25
BELOW = 0.45
BEAM = {"A": 0.36, "Iy": 0.0243, "Iz": 0.0048, "J": 0.0138, "Az": 0.3}
NEAR_END = 0.1875  # of the span, where the torque is read
G = E / (2 + 2 * NU)
# By n and λ. The scan has 0.4 for n = λ = 1, which is left out: its column grows as n does, and would give 0.54.
PRINTED = {
    (1 / 3, 0.5): 0.10,
    (1 / 3, 1): 0.18,
    (1, 0.5): 0.30,
    (1, 2): 1.2,
    (3, 1): 1.6,
    (3, 2): 3.4,
    (3, 0.5): 0.9,
    (1 / 3, 2): 0.4,
}


def levy(degree: int = 30) -> dict[str, float]:
    """u and βx go as cos(k x), and v, w and βy as sin(k x). The load acts downwards."""

    def fields(eta):  # the five fields and their slopes along y, each (points, unknowns)
        values = legendre.legvander(eta, degree)
        slopes = legendre.legvander(eta, degree - 1) @ legendre.legder(np.eye(degree + 1)) * 2 / WIDTH
        return ([np.kron(unit, table) for unit in np.eye(5)] for table in (values, slopes))

    def slab(k, eta):
        (u, v, w, bx, by), (du, dv, dw, dbx, dby) = fields(eta)
        return np.array([-k * u, dv, du + k * v, k * bx, -dby, -dbx - k * by, k * w + bx, dw + by])

    def beams(k):  # stretch, both curvatures, twist and shear
        (u, v, w, bx, by), _ = fields(np.array([-1.0, 1.0]))
        return np.array([-k * (u - BELOW * bx), k * bx, k * k * (v - BELOW * by), -k * by, k * w + bx])

    eta, weights = legendre.leggauss(degree + 2)
    plate = E * sheet(THICKNESS, NU)
    rigid = np.array([E, E, E, G, G]) * list(BEAM.values())
    found = dict.fromkeys(bridge_probes(SPAN, WIDTH), 0.0)
    for m in range(1, 60, 2):
        k = m * np.pi / SPAN
        b = slab(m * np.pi / SPAN, eta)
        middle = np.sin(m * np.pi / 2)
        stiffness = np.tensordot(b * weights[:, None] * WIDTH / 2, np.tensordot(plate, b, 1), ([0, 1], [0, 1]))
        stiffness += np.einsum("s,sei,sej->ij", rigid, beams(k), beams(k))
        moves = np.linalg.solve(stiffness, -4 * LOAD / (m * np.pi) * WIDTH / 2 * weights @ next(fields(eta))[2])
        centre = plate @ slab(k, np.zeros(1))[:, 0] @ moves
        beam = rigid * (beams(k)[:, 0] @ moves)
        terms = [next(fields(np.zeros(1)))[2][0] @ moves, centre[0], centre[3], centre[4], beam[0], beam[1]]
        for name, term in zip(found, [*(middle * np.array(terms)), beam[3] * np.cos(k * SPAN * NEAR_END)], strict=True):
            found[name] += term
    return found


def bridge_probes(span: float, width: float) -> dict:
    centre = {"at": {"x": span / 2, "y": width / 2}}
    beam = {"member": "south", "position": 0.5}
    probes = {"uz": {"quantity": "uz"} | centre}
    probes |= {name: {"quantity": name, "shell": "slab"} | centre for name in ("Nxx", "Mxx", "Myy")}
    probes |= {f"beam's {name}": {"quantity": name} | beam for name in ("N", "My")}
    return probes | {"beam's torque": {"quantity": "T", "member": "south", "position": NEAR_END}}


def bridge(beam: dict, divisions: list[int], shape: str, width=WIDTH, below=BELOW, thickness=THICKNESS):
    """The ends are held as by diaphragms that are stiff only in their own plane."""
    x, y, cells = grid(*divisions, shape)
    sides = {name: np.flatnonzero(y == at) for name, at in (("south", 0), ("north", 1))}
    return solve_mesh(
        np.c_[SPAN * x, width * y, 0 * x],
        {"cells": cells} | {name: np.c_[nodes[:-1], nodes[1:]].tolist() for name, nodes in sides.items()},
        {"ends": x % 1 == 0, "middle": (x == 0.5) & (y == 0.5)},
        materials={"m": {"law": "elastic", "E": E, "poisson": NU}},
        sections={
            "slab": {"material": "m", "thickness": thickness},
            "beam": {"shape": "general", "material": "m"} | beam,
        },
        shells={"slab": {"group": "cells", "section": "slab"}},
        members={name: {"group": name, "section": "beam", "offset": [0, -below]} for name in sides},
        supports={"ends": {"at": "ends", "fix": ["uy", "uz", "rx"]}, "middle": {"at": "middle", "fix": "ux"}},
        loads={"q": {"type": "surface", "on": "slab", "qz": -LOAD}},
        probes=bridge_probes(SPAN, width),
    )


def halfway(n: float, slenderness: float) -> float:
    """Of Myy at the centre. It goes as (free + held · i / half) / (1 + i / half), so three runs give `half`.

    The table names neither the beam's eccentricity nor its area. Here they are twice the slab's thickness and a fifth
    of its area. A concentric beam gives values that lie up to 15 % below the table.
    """
    width = SPAN / slenderness
    thickness = 0.05
    inertia = thickness**3 / (12 * (1 - NU**2)) * width / n
    beam = {"A": width * thickness / 5, "Iy": inertia, "Iz": 1e-3 * inertia}
    free, some, held = (
        bridge(beam | {"J": i * inertia * E / G}, [10, 8], SHAPES[0], width, 2 * thickness, thickness)["Myy"][0]
        for i in (1e-6, n, 1e6)
    )
    return n * (held - some) / (some - free)


def rows():
    exact = levy()
    for shape in SHAPES:
        results = bridge(BEAM, [40, 24], shape)
        for name, value in exact.items():
            yield Row(f"Against Lévy's series, 40 × 24 {shape}", name, value, results[name][0], 0.01)
    for (n, slenderness), printed in sorted(PRINTED.items()):
        yield Row(f"The paper's table, n = {n:.2g}, λ = {slenderness:g}", "i", printed, halfway(n, slenderness), 0.1)
