"""A flat slab of five ages beside OOFEM."""

from functools import cache, partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.comparison import ours
from benchmarks.speed.comparison.search import STEPS, Ladder, Method, Probes, error, extrapolated
from benchmarks.speed.comparison.table import Comparison, compare
from benchmarks.speed.harness.measure import input_file, peer, typical, version
from benchmarks.speed.peers import oofem
from benchmarks.speed.workloads import slab, varied

ERRORS = (1e-2, 3e-3)
MESHES = (40, 60, 80, 100, 120, 140, 160)  # cells along a side of ten spans; the probes need a node in mid-span
FINEST = (160, 240)  # for the reference
ELEMENTS = ("DKTPlate", "QDKTPlate")
SCALES = (1, 10, 100, 1000)  # in days, for the spacing of OOFEM's steps
TRIAL_STEPS = 2  # with which the spacing is chosen
THINNER = 20


def thin_slab(divisions: int) -> dict:
    """The slab with the same bending deflections, but next to none in shear, which has no limit on point supports."""
    model = slab(divisions, pours=5)
    model["materials"]["concrete"] |= {"law": "ec2-2004", "cement": "N", "shrinkage": False}
    model["sections"]["slab"]["thickness"] /= THINNER
    model["loads"]["floor"]["qz"] /= THINNER**3
    return model


def in_triangles(folder: Path, divisions: int) -> dict:
    """The thin slab on the triangles that OOFEM has. They need a mesh file."""
    model = thin_slab(divisions)
    del model["nodes"]
    file = folder / f"{divisions}.inp"
    places = [60 * k / divisions for k in range(divisions + 1)]
    lines = ["*NODE", *(f"{k}, {x}, {y}, 0" for k, (x, y) in enumerate(product(places, places), 1))]
    cells = [f"{k}, {a}, {b}, {c}" for k, (a, b, c) in enumerate(oofem.elements(divisions, "DKTPlate"), 1)]
    each = len(cells) // len(model["shells"])
    for k, (name, pour) in enumerate(model["shells"].items()):
        lines += [f"*ELEMENT, TYPE=S3, ELSET={name}", *cells[k * each : (k + 1) * each]]
        model["shells"][name] = {"group": name, "section": pour["section"], "cast": pour["cast"]}
    file.write_text("\n".join(lines) + "\n")
    return model | {"mesh": str(file)}


def run_oofem(model: dict, element: str, steps: int, scale: float = 1) -> dict:
    with input_file("slab.in", oofem.deck(model, element, steps, scale)) as file:
        return peer(oofem.solve, str(file), oofem.probes(model))


def reference(meshes: tuple[int, int]) -> Probes:
    """Our answer extrapolated from two fine meshes. Their few steps are corrected on a coarse one."""

    def few_steps(divisions: int) -> Probes:
        return ours.solve(varied(thin_slab(divisions), steps=4, tolerance=1e-2))["last"]

    limit = extrapolated(*map(few_steps, meshes), refinement=meshes[1] / meshes[0], order=2)
    coarse = few_steps(MESHES[0])
    return {name: limit[name] * value / coarse[name] for name, value in ours.converged(thin_slab(MESHES[0])).items()}


def _theirs(exact: Probes) -> list[Method]:
    """The error in time is found once, with the element that costs least."""
    run = cache(lambda element, mesh, steps, scale: run_oofem(thin_slab(mesh), element, steps, scale))

    def coarse(steps: int, scale: float) -> Probes:
        return run("QDKTPlate", MESHES[0], steps, scale)["last"]

    limit = extrapolated(coarse(8, 10), coarse(16, 10), refinement=2, order=2)
    scale = min(SCALES, key=lambda scale: error(coarse(TRIAL_STEPS, scale), limit))
    ladder = Ladder("time", f"n = {{}}, τ = {scale}", STEPS, partial(coarse, scale=scale), limit)

    def method(element: str) -> Method:
        return Method(
            f"`{element}` on {{0}} × {{0}}", MESHES, [ladder], exact,
            solve=lambda mesh, steps: run(element, mesh, steps, scale),
            time=lambda mesh, steps: typical(partial(run_oofem, thin_slab(mesh), element, steps, scale)),
        )  # fmt: skip

    return [method(element) for element in ELEMENTS]


def main(small: bool = False) -> list[Comparison]:
    program = f"OOFEM {version(oofem)}"
    exact = reference((60, 80) if small else FINEST)
    theirs = _theirs(exact)
    with TemporaryDirectory() as folder:
        mine = ours.methods("Triangles on {0} × {0}", cache(partial(in_triangles, Path(folder))), MESHES, exact)
        mine += ours.methods("Quadrilaterals on {0} × {0}", thin_slab, MESHES, exact)
        return [compare("Flat slab", allowed, program, theirs, mine) for allowed in ([0.1] if small else ERRORS)]
