"""After Carpentier (1956): the crown of the Lessart arch, cast in three rings that creep and shrink at their own ages.

The size of the section, its mean stress of 5.5 MPa and the shrinkage are the paper's, whose curves are lost. The rest
is assumed. The reference integrates Dischinger's rate equation for the three rings.
"""

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.verification import worst
from benchmarks.verification._models import solve

HEADLINES = {"carpentier": "stresses"}
E = 30_000
PHI = 1.5
TAU = 300
SHRINKAGE = -1.6e-4
DRYING = 600
WIDTH = 5.4
DEPTH = np.array([0.9, 0.6, 0.5])
CENTRE = np.array([-0.55, 0.2, 0.75])
CAST = np.array([0, 30, 60])
# each ring begins to bear, with more thrust
TIMES = [20, 50, 80, 6 * 365.25]
THRUST = [-8, -12, -39.4]
FACES = np.array([[[1, z + side * h / 2] for side in (-1, 1)] for z, h in zip(CENTRE, DEPTH, strict=True)])
# From the stress a + b z of each ring to its force and its moment about the axis
SECTIONS = np.array([WIDTH * h * np.array([[1, z], [z, z**2 + h**2 / 12]]) for z, h in zip(CENTRE, DEPTH, strict=True)])


def stresses():
    """At the faces of the rings after six years. The thrust acts at the centre of the rings that bear."""
    planes = np.zeros((0, 2))
    for n in (1, 2, 3):
        whole = SECTIONS[:n].sum(0)
        lever = np.average(CENTRE[:n], weights=DEPTH[:n])

        def rates(t, y, n=n, whole=whole):
            ages = t - CAST[:n, None]
            free = y.reshape(n, 2) * PHI / TAU * np.exp(-ages / TAU)
            free += E * SHRINKAGE / DRYING * np.exp(-ages / DRYING) * [1, 0]
            return (np.linalg.solve(whole, np.einsum("kij,kj->i", SECTIONS[:n], free)) - free).ravel()

        planes = np.vstack([planes, [0, 0]]) + np.linalg.solve(whole, THRUST[n - 1] * np.array([1, lever]))
        planes = solve_ivp(rates, TIMES[n - 1 : n + 1], planes.ravel(), rtol=1e-10, atol=1e-12).y[:, -1].reshape(n, 2)
    return np.einsum("kfi,ki->kf", FACES, planes).ravel()


def rows():
    concrete = {"law": "dischinger", "E": E, "phi": PHI, "tau": TAU, "shrinkage": {"final": SHRINKAGE, "tau": DRYING}}
    ring = {"shape": "rectangle", "material": "m", "width": WIDTH}
    parts = [ring | {"name": f"r{k}", "depth": DEPTH[k], "z": CENTRE[k], "cast": CAST[k]} for k in range(3)]
    levers = np.cumsum(CENTRE * DEPTH) / np.cumsum(DEPTH)
    stress = {"quantity": "stress", "member": "crown", "position": 0.5}
    probes = {f"{k} {z:.2f}": stress | {"part": f"r{k}", "z": z} for k in range(3) for z in FACES[k, :, 1]}
    results = solve(
        materials={"m": concrete},
        sections={"s": {"parts": parts}},
        nodes={"A": [0, 0, 0], "B": [2, 0, 0]},
        members={"crown": {"nodes": ["A", "B"], "section": "s"}},
        supports={"held": {"at": "A", "fix": ["ux", "uz", "ry"]}},
        loads={f"H{k}": {"type": "force", "at": "B", "fx": H, "my": H * levers[k]} for k, H in enumerate(THRUST)},
        stages=[{"name": f"ring {k}", "time": TIMES[k], "add": [f"crown.r{k}", f"H{k}"]} for k in range(3)],
        analysis={"plane": "xz", "end": TIMES[-1]},
        probes=probes,
    )
    ours = [results[name][-1] for name in probes]
    yield worst("Three rings, rate equation", "stresses at their faces after six years", stresses(), ours, 1e-4)
