"""Solves four examples with OpenSeesPy, and records their probes in verification/_opensees.json.

`python -m benchmarks.peer_examples [FINER]` needs the extra `bench`. fecreep only reads the files and converts their
units: the mesh, FINER (4) times as fine each way, the loads and the probes are made here. Their law is the standard
solid, so the state at the end is the elastic one with E / (1 + phi).
"""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

import fecreep
from benchmarks.verification._models import ALL, EXAMPLES

# For each example and state: the supports that are gone, and whether creep has ended
STATES = {
    "skew": {"at loading": ([], False), "after 50 years": ([], True)},
    "staircase": {"held": ([], False), "wall gives way": (["ties"], False)},
    "folded": {"at loading": ([], False)},
    "latticed": {"at loading": ([], False)},
}
SHELL_FORCES = ["Nxx", "Nyy", "Nxy", "Mxx", "Myy", "Mxy"]
XI = np.array([-1, 1, 1, -1])
ETA = np.array([-1, -1, 1, 1])
TO_CORNERS = (1 + 3**0.5 * np.outer(XI, XI)) * (1 + 3**0.5 * np.outer(ETA, ETA)) / 4  # from the Gauss points


class Peer:
    def __init__(self, model: fecreep.Model, finer: int, gone: list[str], crept: bool) -> None:
        ops.wipe()
        self.model = model
        self.tags = {}
        self.cells = {}
        self.bars = {}
        self.count = 0
        self.freedoms = 6 if model.shells else 3
        ops.model("basic", "-ndm", 3, "-ndf", self.freedoms)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        (self.material,) = model.materials.values()
        self.E = self.material.E / (1 + self.material.phi if crept else 1)
        ops.uniaxialMaterial("Elastic", 1, self.E)
        for name in model.shells:
            self.shell(name, finer)
        for name, member in model.members.items():
            nodes = [self.node(model.nodes[n]) for n in member.nodes]
            area = model.sections[member.section].A
            self.bars[name] = [self.element("Truss", *nodes[k : k + 2], area, 1) for k in range(len(nodes) - 1)]
        self.points = np.array(list(self.tags))
        for load in (load for load in model.loads.values() if load.type == "force"):
            for node in self.select(load.at):
                self.load(node, load.fz)
        self.hold([support for name, support in model.supports.items() if name not in gone])
        ops.system("UmfPack")
        ops.numberer("RCM")
        ops.constraints("Plain")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1)
        ops.analysis("Static")
        assert ops.analyze(1) == 0
        ops.reactions()

    def node(self, point) -> int:
        key = tuple(np.round(point, 7).tolist())
        if key not in self.tags:
            self.tags[key] = len(self.tags) + 1
            ops.node(self.tags[key], *map(float, point))
        return self.tags[key]

    def element(self, kind: str, *keys) -> int:
        self.count += 1
        ops.element(kind, self.count, *keys)
        return self.count

    def load(self, node: int, fz: float) -> None:
        ops.load(node, 0.0, 0.0, float(fz), *[0.0] * (self.freedoms - 3))

    def shell(self, name: str, finer: int) -> None:
        """A parallelogram."""
        shell = self.model.shells[name]
        section = len(self.cells) + 1
        thickness = self.model.sections[shell.section].thickness
        (n, m) = finer * np.array(shell.divisions)
        ops.section("ElasticMembranePlateSection", section, self.E, self.material.poisson, thickness, 0.0)
        a, b, _, d = (np.array(self.model.nodes[corner]) for corner in shell.corners)
        q = sum(load.qz for load in self.model.loads.values() if load.type == "surface" and name in load.on)
        weight = (q - self.material.unit_weight * thickness) * np.linalg.norm(np.cross(b - a, d - a)) / (n * m)
        grid = [[self.node(a + i / n * (b - a) + j / m * (d - a)) for j in range(m + 1)] for i in range(n + 1)]
        self.cells[name] = {}
        for i, j in np.ndindex(n, m):
            nodes = [grid[i][j], grid[i + 1][j], grid[i + 1][j + 1], grid[i][j + 1]]
            self.cells[name][self.element("ShellMITC4", *nodes, section)] = nodes
            for node in nodes:
                self.load(node, weight / 4)

    def select(self, selection) -> list[int]:
        found = set()
        for at in selection:
            wanted = [[x] for x in self.model.nodes[at]] if isinstance(at, str) else [at.x, at.y, at.z]
            hits = [np.isclose(self.points[:, [k]], values).any(1) for k, values in enumerate(wanted) if values]
            found.update((np.flatnonzero(np.all(hits, axis=0)) + 1).tolist())
        return sorted(found)

    def hold(self, supports) -> None:
        fixed = {}
        self.springs = {}
        for support in supports:
            for node in self.select(support.at):
                fixed.setdefault(node, set()).update(support.fix)
                if support.stiffness:
                    self.springs[node] = support.stiffness.uz
                    ground = len(self.tags) + node
                    ops.node(ground, *ops.nodeCoord(node))
                    fixed[ground] = set(ALL)
                    ops.uniaxialMaterial("Elastic", ground, self.springs[node])
                    self.element("zeroLength", ground, node, "-mat", ground, "-dir", 3)
        for node, held in fixed.items():
            ops.fix(node, *(int(freedom in held) for freedom in ALL[: self.freedoms]))

    def probe(self, probe: fecreep.Probe) -> float:
        if probe.member:
            bars = self.bars[probe.member]  # which are equally long
            return ops.basicForce(bars[int(probe.position * len(bars))])[0]
        nodes = self.select(probe.at)
        if probe.shell:
            cells = {tag: own.index(nodes[0]) for tag, own in self.cells[probe.shell].items() if nodes[0] in own}
            forces = [TO_CORNERS[k] @ np.reshape(ops.eleResponse(tag, "stresses"), (4, 8)) for tag, k in cells.items()]
            sign = -1 if probe.quantity.startswith("M") else 1  # its moments are positive when they hog
            return sign * np.mean(forces, axis=0)[SHELL_FORCES.index(probe.quantity)]
        freedom = "xyz".index(probe.quantity[1]) + 1
        if probe.quantity in ALL:
            return ops.nodeDisp(nodes[0], freedom)
        springs = sum(self.springs.get(node, 0) * ops.nodeDisp(node, 3) for node in nodes) * (freedom == 3)
        return sum(ops.nodeReaction(node, freedom) for node in nodes) - springs


def main(finer: int = 4) -> None:
    record = {"program": f"OpenSeesPy {version('openseespy')}", "elements": "ShellMITC4 and Truss", "finer": finer}
    for name, states in STATES.items():
        model = fecreep.load(EXAMPLES / f"{name}.toml")
        record[name] = {}
        for state, keys in states.items():
            peer = Peer(model, finer, *keys)
            record[name][state] = {key: float(f"{peer.probe(probe):.7g}") for key, probe in model.probes.items()}
    (Path(__file__).parent / "verification" / "_opensees.json").write_text(json.dumps(record, indent=2) + "\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
