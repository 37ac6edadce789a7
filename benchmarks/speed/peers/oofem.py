"""The slab in OOFEM: a quadrilateral or two triangles to each of our cells, with layers of EC2CreepMat."""

from itertools import product
from time import perf_counter

REMEDY = "Install the extra [bench], or: pip install --pre oofem"
SHORTEST = 1  # the first retardation time: the longest allowed has the fewest units, and the least error at the end
INSTANT = 1e-6  # the days in which the load arrives
DOFS = {"uz": 3, "rx": 4, "ry": 5}  # of a plate


def version() -> dict:
    from importlib import metadata

    import oofem  # noqa: F401

    return {"version": metadata.version("oofem")}


def _listed(values) -> str:
    values = list(values)
    return " ".join(map(str, [len(values), *values]))


def _grid(model: dict) -> tuple[int, float]:
    """The number and the size of the cells along a side of the square."""
    divisions = model["shells"]["pour0"]["divisions"][1]
    return divisions, model["nodes"]["n0"][1] / divisions


def _nodes(model: dict, at: dict) -> list[int]:
    """Those at the given x and y. They are numbered row by row, which keeps the skyline low."""
    divisions, size = _grid(model)
    rows = [[round(place / size) for place in at[axis]] if axis in at else range(divisions + 1) for axis in "xy"]
    return [1 + i * (divisions + 1) + j for i, j in product(*rows)]


def probes(model: dict) -> dict[str, int]:
    return {name: _nodes(model, {a: [probe["at"][a]] for a in "xy"})[0] for name, probe in model["probes"].items()}


def elements(divisions: int, element: str) -> list[tuple[int, ...]]:
    """Their nodes, pour by pour. The diagonals of triangles alternate."""
    cells = []
    for i, j in product(range(divisions), repeat=2):
        a, b, c, d = (1 + (i + m) * (divisions + 1) + j + n for m, n in ((0, 0), (1, 0), (1, 1), (0, 1)))
        triangles = [(a, b, c), (a, c, d)] if (i + j) % 2 else [(a, b, d), (b, c, d)]
        cells += [(a, b, c, d)] if element == "QDKTPlate" else triangles
    return cells


def _material(tag: int, given: dict, age: float, span: float) -> str:
    if given["law"] == "elastic":
        return f"IsoLE {tag} d 0 n 0.2 tAlpha 0 E {given['E']}"
    return (
        f"EC2CreepMat {tag} d 0 n 0.2 tAlpha 0 fcm28 {given['fcm']} cemType 2 t0 {given['drying_from']} "
        f"henv {given['humidity'] / 100} h0 {1000 * given['notional_size']} shType 0 relMatAge {age} "
        f"timeFactor 1 stiffnessFactor 1e6 spectrum begOfTimeOfInterest {SHORTEST} endOfTimeOfInterest {span}"
    )


def deck(model: dict, element: str, steps: int, scale: float) -> str:
    """After the step that brings the load, there are `steps`, which are even in log(1 + t / scale)."""
    loaded = model["stages"][0]["time"]
    pours = list(model["shells"].values())
    span = max(model["analysis"]["end"] - loaded, INSTANT)
    divisions, size = _grid(model)
    thickness = model["sections"]["slab"]["thickness"]
    times = [INSTANT, *(scale * ((1 + span / scale) ** (k / steps) - 1) for k in range(1, steps + 1))]
    points = list(product(range(divisions + 1), repeat=2))
    cells = elements(divisions, element)
    each = len(cells) // len(pours)
    sets = [f"elementranges {{({k * each + 1} {(k + 1) * each})}}" for k in range(len(pours))]
    conditions = []
    for support in model["supports"].values():
        sets.append(f"nodes {_listed(_nodes(model, support['at']))}")
        dofs = [DOFS[name] for name in support["fix"] if name in DOFS]
        values = f"dofs {_listed(dofs)} values {_listed([0] * len(dofs))}"
        conditions.append(f"BoundaryCondition {len(conditions) + 1} loadTimeFunction 1 {values} set {len(sets)}")
    for rims in range(3):  # a node on a rim has half the area, and one in a corner a quarter
        nodes = (k for k, point in enumerate(points, 1) if sum(c in (0, divisions) for c in point) == rims)
        sets.append(f"nodes {_listed(nodes)}")
        values = f"dofs 1 3 components 1 {model['loads']['floor']['qz'] * size**2 / 2**rims}"
        conditions.append(f"NodalLoad {len(conditions) + 1} loadTimeFunction 1 {values} set {len(sets)}")
    records = [
        "slab.out",  # never written
        "slab",
        f"IncrLinearStatic endOfTimeOfInterest {span} prescribedTimes {_listed(times)} suppress_output",
        "domain 2dMindlinPlate",
        "OutputManager",
        f"ndofman {len(points)} nelem {len(cells)} ncrosssect {len(pours)} nmat {len(pours)} nbc {len(conditions)} "
        f"nic 0 nltf 1 nset {len(sets)}",
        *(f"node {k} coords 3 {i * size} {j * size} 0" for k, (i, j) in enumerate(points, 1)),
        *(f"{element} {k} nodes {_listed(corners)}" for k, corners in enumerate(cells, 1)),
    ]
    for k in range(1, len(pours) + 1):  # two Gauss points through the thickness are exact
        layer = f"nLayers 1 LayerMaterials 1 {k} Thicks 1 {thickness} Widths 1 1 nintegrationpoints 2"
        records.append(f"LayeredCS {k} {layer} midSurf {thickness / 2} set {k}")
    given = model["materials"]["concrete"]
    records += [_material(k, given, loaded - pour["cast"], span) for k, pour in enumerate(pours, 1)]
    records += [*conditions, f"PiecewiseLinFunction 1 t 4 -1e9 0 {INSTANT} 1e9 f(t) 4 0 0 1 1"]
    records += [f"Set {k} {members}" for k, members in enumerate(sets, 1)]
    return "\n".join(records) + "\n"


def solve(file: str, nodes: dict[str, int]) -> dict:
    import oofem

    problem = oofem.InstanciateProblem(oofem.OOFEMTXTDataReader(file), oofem.problemMode.processor, 0, None, False)
    problem.checkProblemConsistency()
    problem.init()
    began = perf_counter()
    problem.solveYourself()
    seconds = perf_counter() - began
    last = {}
    for name, number in nodes.items():
        dof = problem.giveDomain(1).giveDofManager(number).giveDofWithID(DOFS["uz"])
        last[name] = dof.giveUnknown(oofem.ValueModeType.VM_Total, problem.giveCurrentStep(False))
    return {"solve_seconds": seconds, "last": last}
