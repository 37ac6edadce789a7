"""A simply supported square plate under Norton creep, by a method that shares nothing with the engine.

The deflection of the thin plate is a double sine series (Ritz). The creep strains at Gauss points of one quarter and
half the thickness are the unknowns of ordinary differential equations, which scipy integrates.
"""

import numpy as np
from scipy.integrate import solve_ivp

# mm, N and hours
SIDE = 1000.0
THICKNESS = 20.0
PRESSURE = 0.2
END = 1000.0
E = 200_000.0
POISSON = 0.3
B = 1e-16
N = 5
_MISES = np.array([[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 3]])


def _gauss(count: int, length: float) -> tuple[np.ndarray, np.ndarray]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) * length / 2, weights * length / 2


def deflections(terms: int = 6, heights: tuple[np.ndarray, np.ndarray] | None = None) -> tuple[float, float]:
    """Of the middle: elastic, and at the end. `heights` are other points and weights for half the thickness."""
    (x, along) = _gauss(3 * terms, SIDE / 2)
    (z, through) = heights or _gauss(8, THICKNESS / 2)
    waves = np.arange(1, 2 * terms, 2) * np.pi / SIDE
    sines = np.sin(np.outer(x, waves))
    slopes = waves * np.cos(np.outer(x, waves))
    bent = sines * waves**2
    curvatures = np.stack([np.kron(bent, sines), np.kron(sines, bent), -2 * np.kron(slopes, slopes)], axis=1)
    areas = np.kron(along, along)
    elasticity = E * np.linalg.inv([[1, -POISSON, 0], [-POISSON, 1, 0], [0, 0, 2 + 2 * POISSON]])
    work = np.einsum("p,pia,ij->apj", areas, curvatures, elasticity).reshape(terms**2, -1)
    flexibility = np.linalg.inv(THICKNESS**3 / 12 * work @ curvatures.reshape(-1, terms**2))
    loads = PRESSURE * areas @ np.kron(sines, sines)
    middle = np.kron(*[np.sin(waves * SIDE / 2)] * 2)

    def amplitudes(creep):
        return flexibility @ (loads + work @ ((2 * through * z) @ creep.reshape(len(z), -1)))

    def rates(time, creep):
        stress = (z[:, None, None] * (curvatures @ amplitudes(creep)) - creep.reshape(len(z), -1, 3)) @ elasticity
        flow = stress @ _MISES
        return (B * (flow * stress).sum(-1, keepdims=True) ** ((N - 1) / 2) * flow).ravel()

    start = np.zeros(3 * len(z) * len(areas))
    end = solve_ivp(rates, (0, END), start, t_eval=[END], rtol=1e-7, atol=1e-11).y[:, -1]
    return float(middle @ amplitudes(start)), float(middle @ amplitudes(end))
