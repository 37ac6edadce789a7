"""The strains that cracks add to a slab's section, by EN 1992-1-1:2004, 7.4.3. It shares no code with the engine."""

import numpy as np
from scipy.optimize import minimize

ES = 200e6  # kN/m²


class SlabSection:
    """C30/37 with cement 42.5 N at an age of up to 28 days. Units: kN and m.

    Forces are (Nxx, Nyy, Nxy, Mxx, Myy, Mxy) with sagging positive, and strains are conjugate to them.
    `bars` has the area, the height z and the direction (0 for x, 1 for y) of each layer.
    """

    def __init__(self, thickness, bars, age, poisson=0.2):
        maturity = np.exp(0.25 * (1 - np.sqrt(28 / age)))  # MC2010, eq. 5.1-51
        self.modulus = 21.5e6 * 3.8 ** (1 / 3) * maturity**0.5  # eqs. 5.1-21 and 5.1-56
        self.strength = 300 * 30 ** (2 / 3) * maturity  # EN 1992-1-1, table 3.1 and eq. 3.4
        self.thickness = thickness
        self.plane = (
            self.modulus / (1 - poisson**2) * np.array([[1, poisson, 0], [poisson, 1, 0], [0, 0, (1 - poisson) / 2]])
        )
        self.steel = np.zeros((6, 6))
        for area, z, direction in bars:
            along = np.kron([1, -z], np.eye(3)[direction])
            self.steel += ES * area * np.outer(along, along)
        self.uncracked = np.kron(np.diag([thickness, thickness**3 / 12]), self.plane) + self.steel

    def added_strains(self, forces):
        """ζ (ε_II - ε_I), by eqs. 7.18 and 7.19 with β = 1 for a first, short loading."""
        uncracked = np.linalg.solve(self.uncracked, forces)
        faces = _at(uncracked, np.array([-0.5, 0.5]) * self.thickness) @ self.plane
        stress = _principal(*faces.T).max()
        if stress <= self.strength:
            return np.zeros(6)
        return (1 - (self.strength / stress) ** 2) * (self._fully_cracked(forces, uncracked) - uncracked)

    def _fully_cracked(self, forces, start):
        """The strains of least potential energy, where concrete takes only principal compression."""
        z = (np.arange(100) - 49.5) / 100 * self.thickness
        work = forces @ start
        scale = np.sqrt(work / self.uncracked.diagonal())

        def energy(scaled):
            strains = scale * scaled
            xx, yy, shear = _at(strains, z).T
            squeezed = np.minimum(_principal(xx, yy, shear / 2), 0)
            concrete = self.modulus * self.thickness * (squeezed**2).sum(0).mean()
            return ((concrete + strains @ self.steel @ strains) / 2 - forces @ strains) / work

        found = minimize(energy, start / scale, tol=1e-4)
        assert found.success
        return scale * found.x


def _at(strains, z):
    return strains[:3] - z[:, None] * strains[3:]


def _principal(xx, yy, xy):
    return (xx + yy) / 2 + np.outer([-1, 1], np.hypot((xx - yy) / 2, xy))
