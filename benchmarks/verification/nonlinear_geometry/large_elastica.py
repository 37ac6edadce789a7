"""Euler's elastica: a cantilever under an end force across it, and along it beyond buckling."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk, ellipkinc

from benchmarks.verification import worst
from benchmarks.verification._models import general, solve


def tip(**force):
    results = solve(
        materials={"m": {"law": "elastic", "E": 1}},
        sections={"s": general("m", 1e7, 1)},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
        members={"rod": {"nodes": ["A", "B"], "section": "s"}},
        supports={"root": {"at": "A", "fix": ["ux", "uz", "ry"]}},
        loads={"P": {"type": "force", "at": "B"} | force},
        analysis={"plane": "xz", "geometry": "large"},
        probes={name: {"quantity": name, "at": "B"} for name in ("ux", "uz", "ry")},
    )
    return {name: values[-1] if len(values) else np.nan for name, values in results.probes.items()}


def across(load):
    """The shortening and the angle of the tip, for P L² / EI."""
    m = brentq(lambda m: ellipk(m) - ellipkinc(np.arcsin((2 * m) ** -0.5), m) - load**0.5, 0.5 + 1e-9, 1 - 1e-12)
    return np.sqrt(2 * (2 * m - 1) / load) - 1, -np.arcsin(2 * m - 1)


def rows():
    for load in (1, 10):
        ours = tip(fz=load)
        yield worst(f"Across, P L² / EI = {load}", "ux, ry", across(load), [ours["ux"], ours["ry"]], 1e-4)
    for degrees in (60, 160):
        m = np.sin(np.radians(degrees) / 2) ** 2
        ours = tip(fx=-(ellipk(m) ** 2), fz=1e-4)
        exact = 2 * ellipe(m) / ellipk(m) - 2, 2 * m**0.5 / ellipk(m)
        yield worst(f"Buckled to {degrees}°", "ux, uz", exact, [ours["ux"], ours["uz"]], 1e-3)
