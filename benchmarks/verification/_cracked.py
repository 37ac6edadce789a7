"""The hand method of EN 1992-1-1:2004, 7.4.3, for a rectangle with one layer of bars. Units: m, MN and days."""

from dataclasses import dataclass

import numpy as np

from benchmarks.verification._models import solve

E = 33_000.0
ES = 200_000.0
STRENGTH = 2.9
PHI = 2.0
END = 3000.0
SPAN = 6.0
SHRINKAGE = -4e-4


def materials(shrinkage: float = 0.0, strength: float = STRENGTH, **more) -> dict:
    """Concrete whose creep and shrinkage are over by END, and steel."""
    concrete = {"law": "standard-solid", "E": E, "phi": PHI, "tau": 100, "tensile_strength": strength} | more
    drying = {"shrinkage": {"final": shrinkage, "tau": 100}} if shrinkage else {}
    return {"concrete": concrete | drying, "steel": {"law": "elastic", "E": ES}}


@dataclass(frozen=True)
class Rectangle:
    width: float
    depth: float
    d: float  # the effective depth
    ratio: float  # of the bars' area to width · d

    @property
    def bars(self) -> float:
        return self.ratio * self.width * self.d

    def state(self, modulus: float, cracked: bool) -> tuple[float, float, float]:
        """The depth of the neutral axis, I, and the first moment of the bars' added area about that axis."""
        b = self.width
        added = (ES / modulus - (not cracked)) * self.bars
        if cracked:
            x = top = (np.sqrt(added**2 + 2 * b * added * self.d) - added) / b
        else:
            x = (b * self.depth**2 / 2 + added * self.d) / (b * self.depth + added)
            top = self.depth
        inertia = b * (x**3 + (top - x) ** 3) / 3 + added * (self.d - x) ** 2
        return x, inertia, ES / modulus * self.bars * (self.d - x)

    @property
    def cracking_moment(self) -> float:
        x, inertia, _ = self.state(E, cracked=False)
        return STRENGTH * inertia / (self.depth - x)

    def curvature(self, moment, sustained: bool, shrinkage: float = 0.0):
        """7.18 to 7.21."""
        modulus, beta = (E / (1 + PHI), 0.5) if sustained else (E, 1.0)
        states = [self.state(modulus, cracked) for cracked in (False, True)]
        whole, cracked = ((moment / modulus - shrinkage * first) / inertia for _, inertia, first in states)
        zeta = (moment > self.cracking_moment) * (1 - beta * (self.cracking_moment / moment) ** 2)
        return zeta * cracked + (1 - zeta) * whole

    def deflection(self, span: float, moment: float, sustained: bool, shrinkage: float = 0.0) -> float:
        """Of a simple beam under a uniform load with this largest moment, by virtual work."""
        x = (np.arange(20_000) + 0.5) / 40_000
        return span**2 * np.mean(self.curvature(4 * moment * x * (1 - x), sustained, shrinkage) * x) / 2

    def beam_section(self) -> dict:
        body = {"name": "body", "shape": "rectangle", "material": "concrete", "width": self.width, "depth": self.depth}
        bars = {"name": "bars", "shape": "bar", "material": "steel", "area": self.bars, "z": self.depth / 2 - self.d}
        return {"parts": [body, bars]}

    def shell_section(self, angles=(0.0,)) -> dict:
        bars = {"material": "steel", "area": self.bars / self.width, "z": self.depth / 2 - self.d}
        body = {"name": "body", "material": "concrete", "thickness": self.depth}
        return {"layers": [body, *(bars | {"name": f"bars{k}", "angle": angle} for k, angle in enumerate(angles))]}


def simple_beam(section: Rectangle, moment: float, shrinkage: float = 0.0, divisions: int | None = None, **analysis):
    return solve(
        materials=materials(shrinkage),
        sections={"s": section.beam_section()},
        nodes={"A": [0, 0, 0], "B": [SPAN / 2, 0, 0], "C": [SPAN, 0, 0]},
        members={"beam": {"nodes": ["A", "B", "C"], "section": "s", "divisions": divisions}},
        supports={"pin": {"at": "A", "fix": ["ux", "uz"]}, "roller": {"at": "C", "fix": ["uz"]}},
        loads={"q": {"type": "line", "on": "beam", "qz": -8 * moment / SPAN**2}},
        analysis={"plane": "xz", "shear_deformation": False} | analysis,
        probes={"w": {"quantity": "uz", "at": "B"}},
    )


def one_way_slab(section: Rectangle, moment: float, shrinkage: float = 0.0, divisions: int = 16, **analysis):
    """Half of a strip with free sides, which has the same bars across as along."""
    half = SPAN / 2
    width = section.width
    return solve(
        materials=materials(shrinkage),
        sections={"s": section.shell_section(angles=(0, np.pi / 2))},
        nodes={"A": [0, 0, 0], "B": [half, 0, 0], "C": [half, width / 4, 0], "D": [0, width / 4, 0]},
        shells={"slab": {"corners": list("ABCD"), "divisions": [divisions, 1], "section": "s"}},
        supports={
            "wall": {"at": "A", "fix": ["uz"]},
            "middle": {"at": {"x": half}, "fix": ["ux", "ry", "rz"]},
            "axis": {"at": {"y": 0}, "fix": ["uy", "rx", "rz"]},
        },
        loads={"q": {"type": "surface", "on": "slab", "qz": -8 * moment / SPAN**2 / width}},
        analysis=analysis,
        probes={"w": {"quantity": "uz", "at": "B"}},
    )
