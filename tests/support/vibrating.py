"""A simple span for the tests of dynamics, in m, MN and days."""

import numpy as np

from benchmarks.verification._models import general, solve

G = 9.80665
L = 10.0
E = 30_000.0
A = 0.2
I = 0.004
WEIGHT = 0.025
MASS = WEIGHT * A / G
EULER = np.pi**2 * E * I / L**2
FIRST = np.pi / (2 * L**2) * np.sqrt(E * I / MASS)  # Hz
ELASTIC = {"law": "elastic", "E": E, "unit_weight": WEIGHT}
SAG = {"quantity": "uz", "at": {"x": L / 2}}


def tables(**more):
    return {
        "materials": {"m": ELASTIC},
        "sections": {"s": general("m", A, I)},
        "nodes": {"A": [0, 0, 0], "B": [L, 0, 0]},
        "members": {"span": {"nodes": ["A", "B"], "section": "s"}},
        "supports": {"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "B", "fix": "uz"}},
        **more,
        "analysis": {"plane": "xz"} | more.get("analysis", {}),
    }


def span(**more):
    return solve(**tables(**more))


def hertz(count=3, **more):
    return span(**{"dynamics": {"modes": count}} | more).dynamics[-1]["frequencies"]


def section(quantity, position=0.5, **keys):
    return {"quantity": quantity, "member": "span", "position": position} | keys
