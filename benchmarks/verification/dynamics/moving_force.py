"""A force that crosses a simple beam at a constant speed: the closed form, as a series of sine waves.

α is the speed over that at which the crossing takes half the first period. The errors are those of whole histories, the
free vibration afterwards included. The series is summed to 400 terms. An undamped reaction converges slowest: with
10 modes it is 3 % off at α = 0.6.
"""

import numpy as np

from benchmarks.verification import worst
from benchmarks.verification._models import general, solve

L = 20
E = 35_000
A = 4.0
I = 0.1
WEIGHT = 0.025
P = 0.2
MASS = WEIGHT * A / 9.80665
OMEGA = (np.pi / L) ** 2 * np.sqrt(E * I / MASS)
PROBES = {
    "deflection at L/2": {"quantity": "uz", "at": {"x": L / 2}},
    "moment at 0.37 L": {"quantity": "My", "member": "span", "position": 0.37},
    "reaction": {"quantity": "fz", "at": "A"},
}


def waves(times: np.ndarray, speed: float, damping: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The amplitude of each sine wave (times, waves), and what it would be under the force at rest."""
    n = np.arange(1, count + 1)
    omega = OMEGA * n**2
    drive = n * np.pi * speed / L
    root = omega * (-damping + 1j * np.sqrt(1 - damping**2))

    def started(t: np.ndarray) -> np.ndarray:
        """From rest under sin(drive · t), by Duhamel's integral."""
        t = np.maximum(t, 0)[:, None]
        return ((drive * (np.exp(root * t) - np.cos(drive * t)) - root * np.sin(drive * t)) / (root**2 + drive**2)).imag

    moving = (started(times) - (-1.0) ** n * started(times - L / speed)) / root.imag
    still = np.sin(drive * times[:, None]) * (times < L / speed)[:, None] / omega**2
    return 2 * P / (MASS * L) * moving, 2 * P / (MASS * L) * still


def closed_form(name: str, times: np.ndarray, speed: float, damping: float, count: int = 400) -> np.ndarray:
    (moving, still) = waves(times, speed, damping, count)
    k = np.arange(1, count + 1) * np.pi / L
    x = np.minimum(speed * times, L)
    if name == "reaction":
        return P * (1 - x / L) + (moving - still) @ (E * I * k**3)
    if name.startswith("moment"):
        return P * np.minimum(0.63 * x, 0.37 * (L - x)) + (moving - still) @ (E * I * k**2 * np.sin(0.37 * L * k))
    return -moving @ np.sin(k * L / 2)


def span(passages: dict, dynamics: dict, **more):
    tables = {
        "materials": {"m": {"law": "elastic", "E": E, "unit_weight": WEIGHT}},
        "sections": {"s": general("m", A, I)},
        "nodes": {"A": [0, 0, 0], "B": [L, 0, 0]},
        "members": {"span": {"nodes": ["A", "B"], "section": "s"}},
        "supports": {"ends": {"at": ["A", "B"], "fix": ["ux", "uz"]}},
        "analysis": {"plane": "xz"},
        "probes": PROBES,
    }
    return solve(passages=passages, dynamics=dynamics, **tables | more)


def rows():
    for damping, modes in ((0, 20), (0.05, 10)):
        speeds = {f"α = {alpha}": alpha * OMEGA * L / np.pi for alpha in (0.15, 0.6)}
        passages = {k: {"members": "span", "axles": [[0, P]], "speeds": f"{v} m/s"} for k, v in speeds.items()}
        found = span(passages, {"damping": damping, "modes": modes}).dynamics[0]["passages"]
        for case, speed in speeds.items():
            for name, tolerance in zip(PROBES, (5e-4, 3e-3, 0.02), strict=True):
                times, ours = found[case]["history"][name][:600:2].T
                exact = closed_form(name, times, speed, damping)
                yield worst(f"{case}, damping {damping:g}, {modes} modes", name, exact, ours, tolerance)
