"""The order of convergence in time, with a fixed number of `steps`.

The stress follows a curve through three values, so the error of a smooth relaxation falls with the cube of the step.
"""

import numpy as np

from benchmarks.verification import Row
from benchmarks.verification._models import bar

E = 30_000
PHI = 2.5
TAU = 100
START = 7
STRETCH = {"stretch": {"type": "displacement", "at": "B", "ux": 1e-4}}
RELAXATION = {
    "standard-solid": lambda t: (1 + PHI * np.exp(-(1 + PHI) * (t - START) / TAU)) / (1 + PHI),
    "dischinger": lambda t: np.exp(PHI * (np.exp(-t / TAU) - np.exp(-START / TAU))),
}


def rows():
    for law, exact in RELAXATION.items():
        errors = []
        for steps in (160, 320):
            material = {"law": law, "E": E, "phi": PHI, "tau": TAU}
            results = bar(material, STRETCH, held=True, start=START, end=2000, steps=steps)
            errors.append(np.abs(results["stress"] / (1e-4 * E) - exact(results.times)).max())
        quantity = f"order (errors {errors[0]:.1e}, {errors[1]:.1e})"
        yield Row(f"{law}, 160 and 320 steps", quantity, 3, np.log2(errors[0] / errors[1]), 0.1)
