"""The frame in OpenSeesPy: displacement-based beams with fibres of TDConcreteMC10."""

from math import exp, sqrt
from time import perf_counter

REMEDY = "Install the extra [bench], and on Debian: apt-get install libblas3 liblapack3 libgfortran5"
SCALE = 10  # steps are even in log(1 + t / SCALE), which gave the least error at the end among the powers of ten


def version() -> dict:
    from importlib import metadata

    import openseespy.opensees  # noqa: F401

    return {"version": metadata.version("openseespy")}


def constants(given: dict, cast: float, loaded: float) -> dict[str, float]:
    """The nearest that TDConcreteMC10 comes to MC2010.

    Its modulus does not age, and it takes the model's time for the age. So these suit the day of loading.
    """
    fcm = given["fcm"]
    size = given["notional_size"]
    age = loaded - cast
    standard = 21_500 * (fcm / 10) ** (1 / 3)
    return {
        "modulus": standard * sqrt(exp(0.25 * (1 - sqrt(28 / age)))),
        "standard": standard,
        "basic": 1.8 / fcm**0.7,
        "delay": ((30 / loaded + 0.035) / (30 / age + 0.035)) ** 2,
        "drying": 412
        / fcm**1.4
        * (1 - given["humidity"] / 100)
        / size ** (1 / 3)
        * (0.1 + loaded**0.2)
        / (0.1 + age**0.2),
        "half_time": 1500 * size + 250 * sqrt(35 / fcm),
    }


def _concrete(ops, tag: int, given: dict, cast: float, loaded: float) -> None:
    modulus, standard, *creep = constants(given, cast, loaded).values()
    uncracked = (-1e6, 1e6)
    no_shrinkage = (0.0, 1.0, 0.0, 1.0)
    ops.uniaxialMaterial(
        "TDConcreteMC10", tag, *uncracked, modulus, standard, 0.4, 3.0, *no_shrinkage, *creep, cast, 0.0
    )


def _section(ops, tag: int, parts: list[dict], steel: int, torsion: float) -> None:
    """Four fibres at the Gauss points are exact for a rectangle. They also make up for what the bars displace."""
    (width, depth) = (parts[0]["width"], parts[0]["depth"])
    bars = parts[1:]
    area = width * depth - sum(bar["area"] for bar in bars)
    y = sqrt((depth * width**3 / 12 - sum(bar["area"] * bar["y"] ** 2 for bar in bars)) / area)
    z = sqrt((width * depth**3 / 12 - sum(bar["area"] * bar["z"] ** 2 for bar in bars)) / area)
    ops.section("Fiber", tag, "-GJ", torsion)
    for a, b in ((-y, -z), (-y, z), (y, -z), (y, z)):
        ops.fiber(a, b, area / 4, tag)
    for bar in bars:
        ops.fiber(bar["y"], bar["z"], bar["area"], steel)
    ops.beamIntegration("Legendre", tag, tag, 2)


def _build(ops, model: dict, loaded: float) -> dict[str, int]:
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    nodes = {name: tag for tag, name in enumerate(model["nodes"], 1)}
    for name, point in model["nodes"].items():
        ops.node(nodes[name], *map(float, point))
    ops.fixZ(0.0, *[1] * 6)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    ops.uniaxialMaterial("Elastic", 1, float(model["materials"]["steel"]["E"]))
    sections = {}
    elements = {}
    for tag, (name, member) in enumerate(model["members"].items(), 1):
        key = member["section"], member["cast"]
        if key not in sections:
            sections[key] = len(sections) + 2
            parts = model["sections"][member["section"]]["parts"]
            thin, thick = sorted((parts[0]["width"], parts[0]["depth"]))
            constant = thick * thin**3 * (1 / 3 - 0.21 * thin / thick * (1 - (thin / thick) ** 4 / 12))
            _concrete(ops, sections[key], model["materials"]["concrete"], float(member["cast"]), loaded)
            _section(ops, sections[key], parts, 1, 14_000 * constant)
        axes = 1 if member["section"] == "column" else 2
        ops.element("dispBeamColumn", tag, *(nodes[end] for end in member["nodes"]), axes, sections[key])
        elements[name] = tag
    ops.timeSeries("Constant", 1)
    ops.pattern("Plain", 1, 1)
    for load in model["loads"].values():
        ops.eleLoad("-ele", *(elements[name] for name in load["on"]), "-type", "-beamUniform", 0.0, load["qz"])
    return nodes


def solve(model: dict, steps: int) -> dict:
    import openseespy.opensees as ops

    loaded = float(model["stages"][0]["time"])
    end = model["analysis"]["end"]
    nodes = _build(ops, model, loaded)
    began = perf_counter()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.algorithm("Linear", "-factorOnce")  # creep is explicit, so the matrix never changes
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    history = []
    for step in range(steps + 1):
        ops.setTime(loaded + SCALE * ((1 + (end - loaded) / SCALE) ** (step / steps) - 1))
        ops.setCreep(int(step > 0))
        if ops.analyze(1):
            raise RuntimeError(f"OpenSees failed in step {step}")
        history.append({name: ops.nodeDisp(nodes[probe["at"]], 3) for name, probe in model["probes"].items()})
    return {"solve_seconds": perf_counter() - began, "steps": steps, "first": history[0], "last": history[-1]}
