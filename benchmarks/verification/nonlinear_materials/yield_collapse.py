"""A truss, a beam, a reinforced section and a plate that yield up to collapse, against plastic theory.

Each load rises with the time, and is scaled so that the theory has its collapse at time 1.
"""

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.verification import Row, worst
from benchmarks.verification._models import grid, solve, solve_shell

E = 200_000.0
FY = 250.0
STEEL = {"law": "elastic", "E": E, "poisson": 0.3, "yield_stress": FY}
RISING = {"history": [[0, 0], [2, 2]]}


def three_bars(history, area=1e-3, material=STEEL, kind="truss", **analysis):
    """A joint hangs from a bar of unit length and two at 45°. The factor 1 is the collapse load, (1 + √2) A fy."""
    return solve(
        materials={"steel": material},
        sections={"bar": {"shape": "general", "material": "steel", "A": area}},
        nodes={"O": [0, 0, 0], "A": [-1, 0, 1], "B": [0, 0, 1], "C": [1, 0, 1]},
        members={name: {"nodes": ["O", name], "section": "bar", "type": kind} for name in "ABC"},
        supports={"top": {"at": list("ABC"), "fix": ["ux", "uz"]}},
        loads={"P": {"type": "force", "at": "O", "fz": -(1 + 2**0.5) * area * FY, "history": history}},
        analysis={"plane": "xz", "end": history[-1][0]} | analysis,
        probes={name: {"quantity": "stress", "member": name, "position": 0.5} for name in "AB"}
        | {"p": {"quantity": "plastic_strain", "member": "B", "position": 0.5}, "w": {"quantity": "uz", "at": "O"}},
    )


def span(section, materials, fixed, load, member=None, **analysis):
    """A beam of 8 m from A to B in the plane xz. `fixed` holds the freedoms of each end."""
    return solve(
        materials=materials,
        sections={"s": section},
        nodes={"A": [0, 0, 0], "B": [8, 0, 0]},
        members={"beam": {"nodes": ["A", "B"], "section": "s"} | (member or {})},
        supports={f"at {end}": {"at": end, "fix": fix.split()} for end, fix in zip("AB", fixed, strict=False)},
        loads={"load": RISING | load},
        analysis={"plane": "xz", "end": 2} | analysis,
        probes={"turn": {"quantity": "ry", "at": "B"}},
    )


def _truss():
    case = "Three-bar truss"
    share = 0.95
    results = three_bars([[0, 0], [1, share], [2, 0]])
    outer = (share * (1 + 2**0.5) - 1) / 2**0.5  # over fy, once the middle bar has yielded
    back = share * 2**0.5  # what unloading takes from the middle bar; the outer ones lose half of it
    left = FY * np.array([outer - back / 2, 1 - back])
    yield worst(case, "residual stresses", left, [results["A"][-1], results["B"][-1]], 1e-5)
    yield Row(case, "plastic strain", (2 * outer - 1) * FY / E, results["p"][-1], 1e-5)
    yield Row(case, "collapse load", 1, three_bars(RISING["history"]).info["end_time"], 1e-4)


def _beam():
    case = "Rectangular steel beam"
    section = {"shape": "rectangle", "material": "steel", "width": 0.1, "depth": 0.4}
    plastic = FY * 0.1 * 0.4**2 / 4
    shares = np.array([0.5, 0.7, 0.8, 0.9, 0.95])
    moment = {"type": "force", "at": "B", "my": plastic}
    bent = span(section, {"steel": STEEL}, ["ux uz ry"], moment, {"divisions": 1}, end=0.95, times=shares.tolist())
    curvatures = np.array([bent.at(share)["turn"] for share in shares]) / 8 / (FY / E / 0.2)
    moments = np.where(curvatures < 1, 2 / 3 * curvatures, 1 - 1 / (3 * curvatures**2))
    yield worst(case, "moment at a curvature", moments, shares, 2e-3)
    load = {"type": "line", "on": "beam", "qz": -(6 + 4 * 2**0.5) * plastic / 64}
    propped = span(section, {"steel": STEEL}, ["ux uz ry", "uz"], load, tolerance=1e-3)
    yield Row(case, "collapse load, propped", 1, propped.info["end_time"], 5e-3)


def _reinforced():
    """With a rectangular block of stress in the concrete."""
    width = 0.3
    area = 2e-3
    depth = 0.45
    fc = 30.0
    concrete = {"law": "elastic", "E": 30_000, "tensile_strength": 0, "yield_stress": fc}
    parts = [
        {"shape": "rectangle", "material": "concrete", "width": width, "depth": 0.5},
        {"shape": "bar", "material": "steel", "area": area, "z": 0.25 - depth},
    ]
    moment = {"type": "force", "at": "B", "my": -area * FY * (depth - area * FY / (2 * width * fc))}
    results = span({"parts": parts}, {"steel": STEEL, "concrete": concrete}, ["ux uz ry"], moment, {"divisions": 1})
    yield Row("Reinforced section", "ultimate moment", 1, results.info["end_time"], 5e-3)


def _plate():
    """A quarter of a simply supported disc. Its collapse pressure is found by shooting on the yield ellipse."""
    a, b, cells = grid(6, 6, "quadrilaterals")
    x = a * np.sqrt(1 - b**2 / 2)
    y = b * np.sqrt(1 - a**2 / 2)
    results = solve_shell(
        np.column_stack([x, y, 0 * x]), cells, E, 0.3, 0.02,
        {"uz": np.maximum(a, b) == 1, "ux ry rz": a == 0, "uy rx rz": b == 0}, {},
        materials={"m": STEEL},
        loads={"p": {"type": "pressure", "on": "shell", "p": _disc_pressure() * FY * 0.02**2 / 4} | RISING},
        analysis={"end": 2, "tolerance": 1e-3},
    )  # fmt: skip
    yield Row("Circular steel plate", "collapse pressure", 1, results.info["end_time"], 0.02)


def _disc_pressure() -> float:
    """p R² / Mp, from (r Mr)′ = Mθ - p r² / 2 and Mr² - Mr Mθ + Mθ² = Mp², with Mr = 0 at the rim. It is 6.52."""

    def slope(r, radial):
        return ((np.sqrt(4 - 3 * radial**2) - radial) / 2 - r * r / 2) / r

    def rim(r, radial):
        return radial[0]

    rim.terminal = True
    return solve_ivp(slope, (1e-4, 4), [1.0], events=rim, rtol=1e-8, atol=1e-10).t_events[0][0] ** 2


def rows():
    for some in (_truss, _beam, _reinforced, _plate):
        yield from some()
