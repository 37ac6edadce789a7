"""A cantilever under a tip load as Kirchhoff's extensible rod, by shooting from the root. It uses no elements."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve


def tip(length, axial, rigidities, curvature, force, moment=(0, 0, 0), shares=4) -> np.ndarray:
    """Where the tip comes to lie. The root is at the origin, along x. `rigidities` are (GJ, EIy, EIz)."""

    def rates(_, state, end, share):
        turn = state[3:].reshape(3, 3)
        k = curvature + share * turn.T @ (moment + np.cross(end - state[:3], force)) / rigidities
        return np.append(turn[:, 0] * (1 + share * turn[:, 0] @ force / axial), turn @ np.cross(np.eye(3), k))

    def reached(end, share):
        root = np.append(np.zeros(3), np.eye(3))
        return solve_ivp(rates, (0, length), root, "DOP853", args=(end, share), rtol=1e-9, atol=1e-10).y[:3, -1]

    end = reached(np.zeros(3), 0)
    for share in np.arange(1, shares + 1) / shares:
        end = fsolve(lambda guess, share: reached(guess, share) - guess, end, (share,), xtol=1e-7)
    return end
