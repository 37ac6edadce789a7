"""The inverse Laplace transform on a fixed Talbot contour, good to about ten digits."""

import numpy as np


def creep_response(elastic, times, points: int = 24) -> np.ndarray:
    """The answer to a load that is applied at time 0 and stays (correspondence principle).

    `elastic(p)` is the elastic answer with each modulus replaced by its operator at p.
    """
    angles = np.pi * np.arange(1, points) / points
    cot = 1 / np.tan(angles)
    contour = 0.4 * points * np.append(1, angles * (cot + 1j))
    weights = np.exp(contour) * np.append(0.5, 1 + 1j * (angles + (angles * cot - 1) * cot))
    times = np.maximum(np.asarray(times, float), 1e-30)
    return 0.4 * (elastic(contour / times[:, None]) / contour * weights).real.sum(-1)


def standard_solid(E: float, phi: float, tau: float, p: np.ndarray) -> np.ndarray:
    return E / (1 + phi / (1 + tau * p))
