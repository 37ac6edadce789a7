"""The slab in OOFEM: two triangular shells to each of our cells, with layers of EC2CreepMat."""

from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

REMEDY = "Install the extra [bench], or: pip install --pre oofem"
SCALE = 1  # steps are even in log(1 + t / SCALE)
SHORTEST = 1  # the first retardation time: the longest allowed has the fewest units, and the least error at the end
INSTANT = 1e-6  # the days in which the load arrives


def version() -> dict:
    from importlib import metadata

    import oofem  # noqa: F401

    return {"version": metadata.version("oofem")}


def _listed(values) -> str:
    values = list(values)
    return " ".join(map(str, [len(values), *values]))


def _number(divisions: int, x: float, y: float) -> int:
    """Row by row, which keeps the skyline low."""
    return 1 + round(x * divisions / 60) * (divisions + 1) + round(y * divisions / 60)


def _material(tag: int, given: dict, age: float, span: float) -> str:
    if given["law"] == "elastic":
        return f"IsoLE {tag} d 0 n 0.2 tAlpha 0 E {given['E']}"
    return (
        f"EC2CreepMat {tag} d 0 n 0.2 tAlpha 0 fcm28 {given['fcm']} cemType 2 t0 {given['drying_from']} "
        f"henv {given['humidity'] / 100} h0 {1000 * given['notional_size']} shType 1 relMatAge {age} "
        f"timeFactor 1 stiffnessFactor 1e6 spectrum begOfTimeOfInterest {SHORTEST} endOfTimeOfInterest {span}"
    )


def _records(model: dict, divisions: int, steps: int) -> list[str]:
    loaded = model["stages"][0]["time"]
    pours = list(model["shells"].values())
    given = model["materials"]["concrete"]
    span = model["analysis"]["end"] - loaded
    size = 60 / divisions
    thickness = model["sections"]["slab"]["thickness"]
    times = [INSTANT, *(SCALE * ((1 + span / SCALE) ** (k / steps) - 1) for k in range(1, steps + 1))]
    points = list(product([size * k for k in range(divisions + 1)], repeat=2))
    triangles = []
    for i, j in product(range(divisions), repeat=2):
        a, b, c, d = (_number(divisions, size * (i + m), size * (j + n)) for m, n in ((0, 0), (1, 0), (1, 1), (0, 1)))
        triangles += [(a, b, c), (a, c, d)] if (i + j) % 2 else [(a, b, d), (b, c, d)]
    count = len(pours)
    each = len(triangles) // len(pours)
    columns = [_number(divisions, *point) for point in product(*model["supports"]["columns"]["at"].values())]
    records = [
        f"IncrLinearStatic endOfTimeOfInterest {span} prescribedTimes {_listed(times)} suppress_output",
        "domain 3dShell",
        "OutputManager",
        f"ndofman {len(points)} nelem {len(triangles)} ncrosssect {count} nmat {count} nbc 4 nic 0 nltf 1 "
        f"nset {count + 4}",
        *(f"node {k} coords 3 {x} {y} 0" for k, (x, y) in enumerate(points, 1)),
        *(f"tr_shell01 {k} nodes {_listed(corners)} nip 4" for k, corners in enumerate(triangles, 1)),
    ]
    for k in range(1, count + 1):  # two Gauss points through the thickness are exact
        layer = f"nLayers 1 LayerMaterials 1 {k} Thicks 1 {thickness} Widths 1 1 nintegrationpoints 2"
        records.append(f"LayeredCS {k} {layer} midSurf {thickness / 2} set {k}")
    records += [_material(k, given, loaded - pour["cast"], span) for k, pour in enumerate(pours, 1)]
    records.append(f"BoundaryCondition 1 loadTimeFunction 1 dofs 3 1 2 3 values 3 0 0 0 set {count + 1}")
    force = model["loads"]["floor"]["qz"] * size**2
    for rims in range(3):  # a node on a rim has half the area, and one in a corner a quarter
        records.append(
            f"NodalLoad {2 + rims} loadTimeFunction 1 dofs 1 3 components 1 {force / 2**rims} set {count + 2 + rims}"
        )
    records.append(f"PiecewiseLinFunction 1 t 4 -1e9 0 {INSTANT} 1e9 f(t) 4 0 0 1 1")
    records += [f"Set {k + 1} elementranges {{({k * each + 1} {(k + 1) * each})}}" for k in range(count)]
    records.append(f"Set {count + 1} nodes {_listed(columns)}")
    for rims in range(3):
        nodes = (k for k, point in enumerate(points, 1) if sum(c in (0, 60) for c in point) == rims)
        records.append(f"Set {count + 2 + rims} nodes {_listed(nodes)}")
    return records


def solve(model: dict, steps: int) -> dict:
    import oofem

    divisions = model["shells"]["pour0"]["divisions"][1]
    with TemporaryDirectory() as folder:
        file = Path(folder, "slab.in")
        file.write_text("\n".join([f"{folder}/slab.out", "slab", *_records(model, divisions, steps), ""]))
        problem = oofem.InstanciateProblem(
            oofem.OOFEMTXTDataReader(str(file)), oofem.problemMode.processor, 0, None, False
        )
        problem.checkProblemConsistency()
        problem.init()
        began = perf_counter()
        problem.solveYourself()
        seconds = perf_counter() - began
        last = {}
        for name, probe in model["probes"].items():
            node = problem.giveDomain(1).giveDofManager(_number(divisions, **probe["at"]))
            last[name] = node.giveDofWithID(3).giveUnknown(oofem.ValueModeType.VM_Total, problem.giveCurrentStep(False))
    return {"solve_seconds": seconds, "steps": steps, "last": last}
