"""Every tangent of the whole structure against finite differences of its unbalanced forces, and objectivity."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.verification._models import grid, solve_mesh
from fecreep.core.rotations import exponential
from fecreep.core.step import Step
from fecreep.model.reading import read
from fecreep.solve.stepping.plan import Plan
from fecreep.structure.structure import Structure
from tests.support.building import ALL, MATERIALS, close, force, rectangle

SECTIONS = {
    "composite": {"parts": [rectangle(0.1, 0.3, "creeping"), rectangle(0.4, 0.06, y=0.1, z=0.18)]},
    "rod": {"shape": "general", "material": "creeping", "A": 0.002},
    "slab": {"material": "creeping", "thickness": 0.1},
}
POINTS = np.array([[0, 0, 0], [2, 0.5, 0.3], [3, 2, 1.0]])
BEAM = {"group": "cells", "section": "composite", "divisions": 1}
HEAVY = {"type": "self-weight", "history": [[0, 300]]}
LINE = {"type": "line", "on": "m", "qx": 0.3, "qy": -0.5, "qz": 0.4}
STRAND = {"material": "steel", "area": 1e-3, "members": "m", "force": 0.5, "method": "pretensioned"}
CASES = {
    "beam": {"members": {"m": BEAM}},
    "offset": {"members": {"m": BEAM | {"offset": [0.2, -0.3]}}},
    "hinge": {"members": {"m": BEAM}, "hinges": {"h": {"member": "m", "end": "end", "release": ["ry"]}}},
    "moment": {"members": {"m": BEAM}, "loads": {"M": force("all", mx=0.3, my=0.5, mz=-0.4)}},
    "bedding": {"members": {"m": BEAM | {"foundation": {"material": "creeping", "y": 1e-3, "z": 2e-3}}}},
    "tendon": {"members": {"m": BEAM}, "tendons": {"t": STRAND | {"profile": [[0, 0, 0.1], [4, 0, -0.1]]}}},
    "eccentric loads": {"members": {"m": BEAM | {"offset": [0.2, -0.3]}}, "loads": {"g": HEAVY, "q": LINE}},
    "truss": {
        "members": {"m": BEAM | {"section": "rod", "type": "truss", "offset": [0.1, 0.2]}},
        "loads": {"q": LINE},
    },
    "taut cable": {"members": {"m": BEAM | {"section": "rod", "type": "cable"}}},
    "cable": {"members": {"m": BEAM | {"section": "rod", "type": "cable"}}, "loads": {"g": HEAVY}},
    "shell": {"shells": {"m": {"group": "cells", "section": "slab"}}},
    "offset shell": {"shells": {"m": {"group": "cells", "section": "slab", "offset": 0.2}}, "loads": {"g": HEAVY}},
    "pressure": {
        "shells": {"m": {"group": "cells", "section": "slab"}},
        "loads": {"p": {"type": "pressure", "on": "m", "p": 3}},
    },
    "fluid": {
        "shells": {"m": {"group": "cells", "section": "slab"}},
        "loads": {"p": {"type": "pressure", "on": "m", "unit_weight": 5, "level": POINTS[:, 2].mean()}},
    },
}

# Under large rotations the tangent leaves out how loads along an element change as it turns beneath them. That is at
# most the element's own load, or what a cable's sag is worth. A bedding's moments keep their axes.
TURNING = {
    "eccentric loads": lambda structure: np.abs(structure.beams.loads).max() * structure.beams.lengths.max(),
    "cable": lambda structure: 4 * (structure.beams.cables._trial * structure.beams._stiffness[:, 0, 0]).max(),
    "bedding": lambda structure: np.abs(structure.internal).max(),
}


def built(case, geometry, **tables):
    """The structure in its first stage. It hangs on weak springs, so that every freedom is free."""

    def build(model, **_):
        plan = Plan(read(model).model)
        structure = Structure(plan.context, plan.timeline.histories)
        structure.restage(plan.timeline.changes[0], 100)
        return structure

    points = POINTS
    cells = [[0, 1], [1, 2]]
    if "shells" in CASES[case]:
        a, b, cells = grid(2, 1, "mixed")
        points = np.c_[2 * a, b + 0.2 * a, 0.3 * a**2 + 0.05 * a * b]
    return solve_mesh(
        points, {"cells": cells}, {"all": np.ones(len(points), bool)}, by=build,
        materials=MATERIALS, sections=SECTIONS, analysis={"geometry": geometry, "end": 100},
        supports={"springs": {"at": "all", "stiffness": dict.fromkeys(ALL, 1e-9)}}, **CASES[case] | tables,
    )  # fmt: skip


def commit(structure):
    if structure.beams:
        structure.beams.tendons.disagreement()
        structure.beams.account()
    structure.commit()


def turned(structure, configuration, vector):
    """The pose after a rigid rotation about the origin."""
    rotation = exponential(np.array(vector, float))
    points = structure.mesh.points + configuration.displacements[:, :3]
    return configuration.moved(np.c_[points @ rotation.T - points, np.tile(vector, (len(points), 1))])


def strained(structure, size):
    noise = np.random.default_rng(3).normal(size=structure.free.shape) * size * [0.1, 0.1, 0.1, 1, 1, 1]
    noise[:, :3] += size / 10 * structure.mesh.points
    structure.begin(Step(0, 0), after=True)
    return structure.start.moved(noise)


@pytest.mark.parametrize("geometry", ["second-order", "large"])
@pytest.mark.parametrize("case", CASES)
def test_tangent(case, geometry):
    structure = built(case, geometry)
    configuration = strained(structure, 0.01)
    structure.unbalanced(configuration)
    commit(structure)
    structure.begin(Step(0, 20), after=False)
    configuration = turned(structure, structure.start, [0.5, -0.7, 0.4]) if geometry == "large" else structure.start
    units = np.eye(structure.free.size).reshape(-1, *structure.free.shape)
    structure.unbalanced(configuration)
    residual = structure.unbalanced(configuration)
    stiffness = structure.stiffness()
    ours = np.array([stiffness.times(unit) + (stiffness.skew.times(unit) if stiffness.skew else 0) for unit in units])
    slopes = np.array(
        [
            structure.unbalanced(configuration.moved(-1e-6 * u)) - structure.unbalanced(configuration.moved(1e-6 * u))
            for u in units
        ]
    )
    slopes /= 2e-6
    if geometry == "large":  # spins do not commute: this term vanishes with the residual
        slopes[..., 3:] += np.cross(units[..., 3:], residual[:, 3:]) / 2
    if geometry == "large" and case in TURNING:
        close(ours, slopes, 1, scale=TURNING[case](structure))
    else:
        close(ours, slopes, 1e-7)


@pytest.mark.parametrize("case", ["beam", "offset", "hinge", "tendon", "truss", "shell"])
def test_a_rigid_rotation_changes_no_stress(case):
    """One structure is turned by more than a right angle in each step while it relaxes, and its twin is not."""
    forces = []
    for angle in (0, 1):
        structure = built(case, "large", loads={})
        structure.unbalanced(strained(structure, 0.01))
        commit(structure)
        first = structure.internal
        whole = np.eye(3)
        for time, axis in enumerate([[1.0, 2, -1], [-2, 0.3, 1], [0, 3, 0]]):
            structure.begin(Step(10 * time, 10 * time + 10), after=False)
            structure.unbalanced(turned(structure, structure.start, angle * np.array(axis)))
            commit(structure)
            whole = Rotation.from_rotvec(angle * np.array(axis)).as_matrix() @ whole
        stresses = [batch.creep.stress.ravel() for batch in structure.solids[0].parts.batches]
        forces.append(((structure.internal.reshape(-1, 3) @ whole).reshape(-1, 6), np.concatenate(stresses)))
    assert np.abs(forces[0][0] - first).max() > 0.05 * np.abs(first).max()
    for still, moved in zip(*forces, strict=True):
        close(moved, still, 1e-9)
