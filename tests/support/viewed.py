"""The results that the tests of reading, plots, reports and exports look at."""

from functools import cache

import h5py
import numpy as np

import fecreep
from tests.support.building import ALL, CREEPING, MATERIALS, SIMPLE, SLENDER, L, beam, force, rectangle, solve, stage

Q = 0.01
NASTY = "</script><b>x</b> $\\bad{$ &amp; %{x}"


@cache
def span(title="One span", probe="sag", second="second"):
    """A creeping simple span that gets the load Q at time 10, and again at 60."""
    load = {"type": "line", "on": "beam", "qz": -Q}
    return beam(
        SLENDER | {"material": "creeping"}, SIMPLE, {"nodes": ["A", "M", "B"], "divisions": 2}, title=title,
        nodes={"A": [0, 0, 0], "M": [L / 2, 0, 0], "B": [L, 0, 0]}, loads={"q1": load, "q2": load},
        stages=[stage(10, name="first"), stage(60, ["q2"], name=second)], analysis={"end": 200, "times": [30]},
        probes={probe: {"quantity": "uz", "at": "M"}},
    )  # fmt: skip


def mixed_tables():
    """A prestressed girder on a prop. Two slabs come at time 20, and the prop goes at 40."""
    parts = [
        rectangle(0.3, 0.6, "creeping", name="web"),
        rectangle(0.6, 0.1, "creeping", name="top", z=0.35, cast=5),
        rectangle(0.4, 0.1, "creeping", z=-0.35),
        rectangle(0.4, 0.05, "creeping", z=-0.425, cast=3),
    ]
    layers = [
        {"name": "plank", "material": "creeping", "thickness": 0.08},
        {"name": "topping", "material": "m", "thickness": 0.1},
        {"name": "bars", "material": "steel", "area": 0.002, "z": -0.05, "angle": 0.4},
    ]
    nodes = {"A": [0, 0, 0], "M": [4, 0, 0], "B": [8, 0, 0], "C": [8, 2, 0], "N": [4, 2, 0], "D": [0, 2, 0]}
    return {
        "materials": MATERIALS | {"creeping": CREEPING | {"shrinkage": {"final": -3e-4, "tau": 80}}},
        "sections": {"girder": {"parts": parts}, "slab": {"layers": layers}, "prop": SLENDER},
        "nodes": nodes | {"foot": [4, 0, -3]},
        "members": {
            "girder": {"nodes": ["A", "M", "B"], "section": "girder", "divisions": 4, "offset": [0, -0.5]},
            "prop": {"nodes": ["foot", "M"], "section": "prop", "divisions": 1},
        },
        "shells": {
            "slab": {"corners": list("AMND"), "divisions": [4, 2], "section": "slab"},
            "other": {"corners": list("MBCN"), "divisions": [4, 2], "section": "slab", "x_axis": [0, 1, 0]},
        },
        "tendons": {
            "cable": {
                "material": "steel", "area": 1e-3, "members": ["girder"], "force": 1.0, "method": "post-tensioned",
                "profile": [[0, 0, -0.1], [4, 0, -0.3], [8, 0, -0.1]], "curve": "parabolic", "friction": 0.2,
            }
        },
        "supports": {"ends": {"at": ["A", "foot"], "fix": ALL}, "far": {"at": ["B", "C", "D"], "fix": ["uz", "rx"]}},
        "loads": {
            "weight": {"type": "self-weight"}, "P": force("N", fz=-0.02, mx=0.001),
            "q": {"type": "surface", "on": "slab", "qz": -0.002},
        },
        "stages": [stage(10), stage(20, ["slab", "other", "girder.top", "P", "q"]), stage(40, remove=["prop"])],
        "analysis": {"end": 100},
    }  # fmt: skip


@cache
def mixed():
    """Those results, and the keys of their probes: one of every kind."""
    girder = {"member": "girder", "position": 0.29}
    slab = {"shell": "slab", "at": {"x": 3, "y": 1}}
    cable = {"tendon": "cable", "position": 0.41}
    kinds = [
        ("uz rx", {"at": "N"}),
        ("fz", {"at": ["A", "foot", "D"]}),
        ("fz", {"at": "D"}),
        ("N Vy Vz T My Mz stress strain", girder | {"part": "top"}),
        ("N Vz My", girder),
        ("N", {"member": "prop", "position": 1}),
        ("My", girder | {"prestress": "primary"}),
        ("My", girder | {"prestress": "secondary"}),
        *(("stress strain", girder | {"y": 0.1, "z": z}) for z in (0.2, -0.35, -0.43)),
        *(("Nxx Nyy Nxy Mxx Myy Mxy Qx Qy", slab | part) for part in ({}, {"part": "plank"}, {"part": "topping"})),
        ("Nxx Nxy Myy stress strain", slab | {"part": "bars"}),
        ("Mxx", {"shell": "other", "at": "N"}),
        *(("stress strain", slab | {"z": 0.05, "component": component}) for component in ("xx", "yy", "xy")),
        ("force stress loss", cable),
        ("loss", cable | {"cause": "creep"}),
    ]
    probes = {
        f"{name} {k}": {"quantity": name} | keys for k, (names, keys) in enumerate(kinds) for name in names.split()
    }
    return solve(**mixed_tables(), probes=probes), probes


@cache
def buckled(share=2.0):
    """A column with more than Euler's load: from the first stage, so that no row is kept."""
    euler = np.pi**2 * CREEPING["E"] * SLENDER["Iz"] / (2 * L) ** 2
    return beam(
        SLENDER | {"material": "creeping"}, loads={"P": force("B", fx=-share * euler)},
        analysis={"geometry": "second-order", "end": 100}, probes={"tip": {"quantity": "ux", "at": "B"}},
    )  # fmt: skip


def on_disk(results, folder, name="results.h5"):
    (folder / name).write_bytes(results._source.getvalue())
    return str(folder / name)


def extended(folder):
    """The span with fields that this release does not know."""
    with h5py.File(path := on_disk(span(), folder), "r+") as file:
        for state in file["fields"].values():
            state["member_damage"] = np.tile([0, 0.5, 1], (4, 1))
            state["oddity"] = np.ones((77, 2))
    return fecreep.open(path)
