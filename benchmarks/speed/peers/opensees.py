"""The frames in OpenSeesPy: displacement-based beams with fibres of TDConcreteMC10."""

from itertools import pairwise
from math import ceil, cos, exp, log1p, pi, sin, sqrt
from time import perf_counter

REMEDY = "Install the extra [bench], and on Debian: apt-get install libblas3 liblapack3 libgfortran5"


def version() -> dict:
    from importlib import metadata

    import openseespy.opensees  # noqa: F401

    return {"version": metadata.version("openseespy")}


def constants(given: dict, cast: float, loaded: float) -> dict[str, float]:
    """The nearest that TDConcreteMC10 comes to MC2010.

    Its modulus does not age, and it takes the model's time for the age. So these suit the day of the first load.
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
    """Three fibres are the fewest that give the area and second moments of the concrete, less that of the bars."""
    (width, depth) = (parts[0]["width"], parts[0]["depth"])
    bars = parts[1:]
    area = width * depth - sum(bar["area"] for bar in bars)
    y = sqrt((depth * width**3 / 12 - sum(bar["area"] * bar["y"] ** 2 for bar in bars)) / area)
    z = sqrt((width * depth**3 / 12 - sum(bar["area"] * bar["z"] ** 2 for bar in bars)) / area)
    ops.section("Fiber", tag, "-GJ", torsion)
    for angle in (0, 2 * pi / 3, 4 * pi / 3):
        ops.fiber(sqrt(2) * y * sin(angle), sqrt(2) * z * cos(angle), area / 3, tag)
    for bar in bars:
        ops.fiber(bar["y"], bar["z"], bar["area"], steel)
    ops.beamIntegration("Legendre", tag, tag, 2)


def births(model: dict) -> list[tuple[dict, list[str]]]:
    """Each stage, with the members that it adds. A stage without `add` is the only one, and has them all."""
    members = model["members"]
    return [(stage, [name for name in stage.get("add", members) if name in members]) for stage in model["stages"]]


class _Frame:
    """The part of the frame that stands."""

    def __init__(self, ops, model: dict) -> None:
        self.ops = ops
        self.model = model
        self.nodes: dict[str, int] = {}
        self.sections: dict[tuple, int] = {}
        self.elements: dict[str, int] = {}
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
        ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
        ops.uniaxialMaterial("Elastic", 1, float(model["materials"]["steel"]["E"]))
        ops.timeSeries("Constant", 1)

    def _node(self, name: str) -> int:
        if name not in self.nodes:
            self.nodes[name] = len(self.nodes) + 1
            point = self.model["nodes"][name]
            self.ops.node(self.nodes[name], *map(float, point))
            if point[2] == 0:
                self.ops.fix(self.nodes[name], *[1] * 6)
        return self.nodes[name]

    def _section(self, member: dict, time: float) -> int:
        key = member["section"], member["cast"]
        if key not in self.sections:
            self.sections[key] = len(self.sections) + 2
            parts = self.model["sections"][member["section"]]["parts"]
            thin, thick = sorted((parts[0]["width"], parts[0]["depth"]))
            constant = thick * thin**3 * (1 / 3 - 0.21 * thin / thick * (1 - (thin / thick) ** 4 / 12))
            _concrete(self.ops, self.sections[key], self.model["materials"]["concrete"], float(member["cast"]), time)
            _section(self.ops, self.sections[key], parts, 1, 14_000 * constant)
        return self.sections[key]

    def add(self, stage: dict, members: list[str]) -> None:
        """An element takes the displacements that its nodes then have as its start, and so has no stress."""
        for name in members:
            member = self.model["members"][name]
            self.elements[name] = len(self.elements) + 1
            ends = [self._node(end) for end in member["nodes"]]
            axes = 1 if member["section"] == "column" else 2
            self.ops.element("dispBeamColumn", self.elements[name], *ends, axes, self._section(member, stage["time"]))
        self.ops.pattern("Plain", len(self.elements), 1)
        for name, load in self.model["loads"].items():
            if name in stage.get("add", [name]):
                beams = [self.elements[beam] for beam in load["on"]]
                self.ops.eleLoad("-ele", *beams, "-type", "-beamUniform", 0.0, load["qz"])


def _analysis(ops) -> None:
    """Creep is explicit, so the matrix changes only with a stage.

    The first iteration of a step computes its creep, and the second restores equilibrium. With only one, as in the
    algorithm `Linear`, the displacements lag a step behind, and the same error takes ten times the steps.
    """
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("SparseSYM")
    ops.test("FixedNumIter", 2)
    ops.algorithm("ModifiedNewton", "-factoronce")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")


def solve(model: dict, steps: int, scale: float) -> dict:
    """The last stage has `steps`, which are even in log(1 + t / scale). Those of the others are at most as long."""
    import openseespy.opensees as ops

    frame = _Frame(ops, model)
    starts = [*(float(stage["time"]) for stage in model["stages"]), model["analysis"]["end"]]
    longest = log1p((starts[-1] - starts[-2]) / scale) / steps
    seconds = 0.0
    for (stage, members), (start, end) in zip(births(model), pairwise(starts), strict=True):
        ops.setTime(start)
        ops.setCreep(0)
        frame.add(stage, members)
        began = perf_counter()
        _analysis(ops)
        count = ceil(log1p((end - start) / scale) / longest - 1e-9)
        for step in range(count + 1):
            ops.setTime(start + scale * ((1 + (end - start) / scale) ** (step / count) - 1))
            ops.setCreep(int(step > 0))
            if ops.analyze(1):
                raise RuntimeError(f"OpenSees failed in step {step} of {stage['name']}")
        seconds += perf_counter() - began
    last = {name: ops.nodeDisp(frame.nodes[probe["at"]], 3) for name, probe in model["probes"].items()}
    return {"solve_seconds": seconds, "last": last}
