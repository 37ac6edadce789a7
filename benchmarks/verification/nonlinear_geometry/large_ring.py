"""An end moment rolls a creeping rod into a ring and a helix, in space and about a skew axis.

With equal stiffness in bending and torsion, the sections turn about the moment's axis at the rate M · J(t, 0) / I.
Bending about one axis of the section is almost exact. Otherwise the error falls with the square of an element's turn.
"""

import numpy as np

from benchmarks.verification import Row, worst
from benchmarks.verification._models import ALL, general, solve

ALONG = np.array([2, 1, 2]) / 3
ACROSS = np.array([1, 2, -2]) / 3


def tip(axis, divisions, end):
    """The exact movement and ours, at each step. The tip turns by half a circle at once, and in time by a whole one."""
    results = solve(
        materials={"m": {"law": "standard-solid", "E": 1, "poisson": 0, "phi": 1, "tau": 1}},
        sections={"s": general("m", 1e6, 1, J=2)},  # twist shortens a rod by θ'² I / A, which the reference lacks
        nodes={"A": [0, 0, 0], "B": ALONG.tolist()},
        members={"rod": {"nodes": ["A", "B"], "section": "s", "divisions": divisions, "up": ACROSS.tolist()}},
        supports={"root": {"at": "A", "fix": ALL}},
        loads={"M": {"type": "force", "at": "B"} | dict(zip(("mx", "my", "mz"), np.pi * axis, strict=True))},
        analysis={"geometry": "large", "end": end},
        probes={name: {"quantity": name, "at": "B"} for name in ALL},
    )
    assert results.status == "complete"
    turn = np.pi * (2 - np.exp(-results.times[:, None]))
    rise = axis * (axis @ ALONG)
    place = rise + (np.sin(turn) * (ALONG - rise) + (1 - np.cos(turn)) * np.cross(axis, ALONG)) / turn
    return np.hstack([place - ALONG, turn * axis]), np.transpose(list(results.probes.values()))


def rows():
    exact, ours = tip(ACROSS, 16, 6)
    yield worst("Ring", "tip's movement, every step", exact[:, :3], ours[:, :3], 1e-3)
    yield worst("Ring", "tip's rotation, every step", exact[:, 3:], ours[:, 3:], 1e-3)
    (exact, coarse), (_, fine) = (np.array(tip(0.8 * ACROSS + 0.6 * ALONG, n, 0))[:, 0, :3] for n in (16, 32))
    yield worst("Half a helix, extrapolated from 16 and 32", "tip's movement", exact, (4 * fine - coarse) / 3, 1e-4)
    yield Row("The same", "order", 2, np.log2(np.linalg.norm(coarse - exact) / np.linalg.norm(fine - exact)), 0.05)
