"""The elastic catenary: a heavy cable between supports at different heights, given by its length or by its force."""

import numpy as np
from scipy.optimize import fsolve

from benchmarks.verification import Row
from benchmarks.verification._models import solve

SPAN = 100
RISE = 20
EA = 160
WEIGHT = 8e-5


def pulls(length):
    """The horizontal and the upward force of the lower support (Irvine 1981)."""

    def lack(forces):
        H, V = forces * WEIGHT * length
        slopes = np.array([-V, WEIGHT * length - V]) / H
        x = H * length / EA + H / WEIGHT * np.diff(np.arcsinh(slopes))[0]
        z = (WEIGHT * length / 2 - V) * length / EA + H / WEIGHT * np.diff(np.hypot(1, slopes))[0]
        return x - SPAN, z - RISE

    return fsolve(lack, [0.5, 0.3], xtol=1e-11) * WEIGHT * length


def hang(geometry, **cable):
    return solve(
        materials={"m": {"law": "elastic", "E": EA * 1e3, "unit_weight": WEIGHT * 1e3}},
        sections={"s": {"shape": "general", "material": "m", "A": 1e-3}},
        nodes={"A": [0, 0, 0], "B": [SPAN, 0, RISE]},
        members={"cable": {"nodes": ["A", "B"], "section": "s", "type": "cable"} | cable},
        supports={"ends": {"at": ["A", "B"], "fix": ["ux", "uy", "uz"]}},
        loads={"weight": {"type": "self-weight"}},
        analysis={"geometry": geometry},
        probes={
            "H": {"quantity": "fx", "at": "B"},
            "V": {"quantity": "fz", "at": "A"},
            "N": {"quantity": "N", "member": "cable", "position": 1},
        },
    ).at(0)


def rows():
    chord = np.hypot(SPAN, RISE)
    for ratio, geometry in ((0.9999, "linear"), (0.9999, "second-order"), (1, "large"), (1.05, "large"), (2, "large")):
        (H, V) = pulls(ratio * chord)
        ours = hang(geometry, length=ratio * chord)
        name = f"{ratio} chords long, {geometry}"
        yield Row(name, "horizontal force", H, ours["H"], 1e-3)
        yield Row(name, "upper end's force", np.hypot(H, WEIGHT * ratio * chord - V), ours["N"], 1e-3)
    for ratio in (0.999, 1.02):
        H, V = pulls(ratio * chord)
        middle = np.hypot(H, WEIGHT * ratio * chord / 2 - V)
        yield Row(f"Given the force at {ratio} chords", "horizontal force", H, hang("large", force=middle)["H"], 3e-3)
