"""The section under biaxial bending of 1999, by the age-adjusted modulus: the example `biaxial`.

The references are recomputed by hand from the paper's data. It rounds as it goes, so its printed stress is 0.7 % away.
Its axes point the other way, so the slopes change sign.
"""

import fecreep
from benchmarks.verification import Row, worst
from benchmarks.verification._models import EXAMPLES

HEADLINES = {"biaxial": "Printed, final"}


def rows():
    first, last = fecreep.analyse_section(EXAMPLES / "biaxial.toml")["states"]
    for key, printed in (("strain", -287.4e-6), ("curvature_y", 65.40e-6), ("curvature_z", 42.70e-6)):
        yield Row("Printed", f"{key} at loading", printed, first["age_adjusted"][key], 2e-4)
    restraint = [last["restraint"]["creep"][key] + last["restraint"]["shrinkage"][key] for key in ("N", "My", "Mz")]
    yield worst("Recomputed", "restraint forces", [169.8, -142.7, -143.9], restraint, 0.06 / 169.8)
    concrete = last["age_adjusted"]["parts"][0]
    stress = concrete["points"][0]["stress"]
    slopes = [concrete["slope_z"], concrete["slope_y"]]
    yield Row("Recomputed", "final stress of the concrete", -6.72, stress, 0.005 / 6.72)
    yield worst("Recomputed", "its slopes", [-1.811, -1.158], slopes, 0.0005 / 1.811)
    yield Row("Printed", "final stress of the concrete", -6.768, stress, 0.01)
