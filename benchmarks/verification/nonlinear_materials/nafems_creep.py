"""Even plane stress under Norton creep, with the square and the material of the NAFEMS creep tests (R0027).

Uniaxial, equibiaxial, opposed and shear stress, each held by loads or by displacements, in secondary and in primary
creep, and a stepped load. The creep strain is A σ⁵ t^k, and every reference is a closed form.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import solve

SIDE = 100.0
E = 200_000.0
POISSON = 0.3
A = 3.125e-14
N = 5
END = 1000.0
TOLERANCE = 1e-4
G = E / (2 + 2 * POISSON)
# σyy / σxx, the von Mises stress and the modulus σxx / εxx over σxx and E, and the creep strain εxx over the equivalent
STATES = {
    "Uniaxial": (0, 1, 1, 1),
    "Equibiaxial": (1, 1, 1 / (1 - POISSON), 1 / 2),
    "Opposed": (-1, 3**0.5, 1 / (1 + POISSON), 3**0.5 / 2),
}
EDGES = {"left": {"at": {"x": 0}, "fix": ["ux"]}, "bottom": {"at": {"y": 0}, "fix": ["uy"]}}


def square(k, loads, supports=EDGES, hardening="time", end=END):
    law = {"law": "norton", "E": E, "poisson": POISSON, "B": A * k, "n": N, "m": k - 1, "hardening": hardening}
    return solve(
        units={"length": "mm", "force": "N", "time": "h"},
        materials={"m": law},
        sections={"s": {"material": "m", "thickness": 1}},
        nodes={"A": [0, 0, 0], "B": [SIDE, 0, 0], "C": [SIDE, SIDE, 0], "D": [0, SIDE, 0]},
        shells={"plate": {"corners": list("ABCD"), "divisions": [1, 1], "section": "s"}},
        supports=supports | {"flat": {"at": {"z": 0}, "fix": ["uz", "rx", "ry"]}},
        loads=loads,
        analysis={"end": end, "tolerance": TOLERANCE},
        probes={"u": {"quantity": "ux", "at": "C"}}
        | {name: {"quantity": name, "shell": "plate", "at": "C"} for name in ("Nxx", "Nxy")},
    )


def relaxing(first, stiffness, times, k):
    """The stress that follows dσ/dt = -stiffness · σ^N · d(A t^k)/dt."""
    return (first ** (1 - N) + (N - 1) * stiffness * A * times**k) ** (1 / (1 - N))


def edge(kind, axis, **values):
    return {"type": kind, "at": {axis: SIDE}} | values


def rows():
    for k, phase in (1, "secondary"), (0.5, "primary"):
        for name, (ratio, mises, modulus, share) in STATES.items():
            pulls = {"x": edge("line", "x", qx=200), "y": edge("line", "y", qy=200 * ratio)}
            results = square(k, pulls if ratio else {"x": pulls["x"]})
            strain = 200 / (modulus * E) + share * A * (200 * mises) ** N * results.times**k
            yield worst(f"{name} load, {phase}", "displacement", SIDE * strain, results["u"], TOLERANCE)
            axes = {"x": 0.1, "y": 0.1 * ratio} if ratio else {"x": 0.1}
            moves = {f"move {axis}": edge("displacement", axis, **{f"u{axis}": u}) for axis, u in axes.items()}
            results = square(k, moves, EDGES | {axis: {"at": {axis: SIDE}, "fix": [f"u{axis}"]} for axis in axes})
            stress = relaxing(1e-3 * modulus * E, modulus * E * share * mises**N, results.times, k)
            yield worst(f"{name} displacement, {phase}", "stress", stress, results["Nxx"], TOLERANCE)
        held = {"all": {"at": {"z": 0}, "fix": ["ux", "uy"]}}
        results = square(k, {"slide": edge("displacement", "y", ux=0.1)}, held)
        stress = relaxing(1e-3 * G, G * 3 ** ((N + 1) / 2), results.times, k)
        yield worst(f"Shear displacement, {phase}", "stress", stress, results["Nxy"], TOLERANCE)
    stepped = {"x": edge("line", "x", qx=200, history=[[0, 1], [100, 1], [100, 1.25], [200, 1.25]])}
    first = A * 200.0**N
    second = A * 250.0**N
    creeps = {
        "time": first * 100**0.5 + second * (200**0.5 - 100**0.5),
        "strain": np.sqrt(first**2 * 100 + second**2 * 100),
    }
    for hardening, creep in creeps.items():
        last = square(0.5, stepped, hardening=hardening, end=200)["u"][-1]
        yield worst(f"Stepped load, {hardening} hardening", "displacement", SIDE * (250 / E + creep), last, TOLERANCE)
