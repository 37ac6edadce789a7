"""A simply supported plate under Norton creep, which doubles its deflection, beside CalculiX."""

from functools import cache, partial

import numpy as np

from benchmarks.speed.comparison import ours
from benchmarks.speed.comparison.search import STEPS, Ladder, Method, Probes, error, extrapolated
from benchmarks.speed.comparison.table import Comparison, compare
from benchmarks.speed.harness.measure import typical
from benchmarks.speed.peers import calculix
from benchmarks.verification._norton_plate import THICKNESS, deflections
from benchmarks.verification.nonlinear_materials.norton_plate import plate

ERRORS = (2e-2, 1e-2)
MESHES = (4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40)  # cells along a side
LAYERS = (1, 2, 3, 4)
HEIGHTS = {"C3D20R": 2, "C3D20": 3, "C3D8I": 2}  # the Gauss points over the height of a brick
TERMS = 4  # of the series that finds the error of the layers
POWERS = (1, 1.5, 2, 3)  # for the spacing of CalculiX's steps
TRIAL_STEPS = 4  # with which the spacing is chosen


@cache
def layered(points: int, layers: int) -> Probes:
    """The series with the Gauss points of so many layers. A coarse mesh would hide their error, where it locks."""
    (places, weights) = np.polynomial.legendre.leggauss(points)
    half = THICKNESS / layers / 2
    heights = np.add.outer(np.arange(1 - layers, layers, 2), places).ravel() * half
    above = heights > 0
    return {"w": deflections(TERMS, (heights[above], half * np.tile(weights, layers)[above]))[1]}


def _theirs(exact: Probes, elements: list[str]) -> list[Method]:
    """The error in time is found once, with the first element."""
    run = cache(calculix.solve)

    def coarse(steps: int, power: float) -> Probes:
        return run(elements[0], MESHES[0], 3, steps, power)["last"]

    limit = extrapolated(coarse(20, 1.5), coarse(40, 1.5), refinement=2, order=1)
    power = min(POWERS, key=lambda power: error(coarse(TRIAL_STEPS, power), limit))
    in_time = Ladder("time", f"n = {{}}, p = {power}", STEPS[:22], partial(coarse, power=power), limit)
    solid = {"w": deflections(TERMS)[1]}

    def method(element: str) -> Method:
        through = Ladder("layers", "{} deep", LAYERS, partial(layered, HEIGHTS[element]), solid)
        return Method(
            f"`{element}` on {{0}} × {{0}}", MESHES, [through, in_time], exact,
            solve=lambda *setting: run(element, *setting, power),
            time=lambda *setting: typical(partial(calculix.solve, element, *setting, power)),
        )  # fmt: skip

    return [method(element) for element in elements]


def main(small: bool = False) -> list[Comparison]:
    program = f"CalculiX {calculix.version()}"
    exact = {"w": deflections()[1]}
    theirs = _theirs(exact, list(HEIGHTS)[: 1 if small else None])
    mine = ours.methods("{0} × {0}", plate, MESHES[2:], exact)
    return [compare("Norton plate", allowed, program, theirs, mine) for allowed in ([0.1] if small else ERRORS)]
