"""The predicted readings of a material in a creep or relaxation test."""

import numpy as np
from scipy.interpolate import CubicSpline

from fecreep.core.arrays import Floats
from fecreep.core.table import Units
from fecreep.laws.law import Law
from fecreep.laws.material import Material
from fecreep.laws.norton import Norton
from fecreep.studies.fitting.specimens import Specimen
from fecreep.studies.relaxation import lost_share

_PER_DECADE = 6


def response(material: Material, units: Units, test: Specimen, shrinks: bool, rough: bool = False) -> Floats:
    """The readings, by superposition of the load steps. `rough` approximates the relaxation function by 1 / J."""
    if isinstance(material, Norton):
        return _norton(material, test)
    law = material._law(units)
    age = test.age or 0.0
    total = np.zeros(len(test.times))
    for stage, (start, change) in enumerate(zip(test.starts, np.diff(test.levels, prepend=0), strict=True)):
        after = test.stages >= stage
        if not change or not after.any():
            continue
        durations = np.maximum(test.times[after] - start, 0)
        loaded = np.array(age + start)
        if test.measured == "stress":
            total[after] += change * (
                1 / law.compliance(loaded, durations) if rough else _relaxation(law, loaded, durations)
            )
        else:
            elastic = law.instant(loaded) if test.measured == "creep" else 0
            total[after] += change * (law.compliance(loaded, durations) - elastic)
    if law.shrinkage and (shrinks or not test.levels.any()):
        total += law.shrinkage(age + test.times) - law.shrinkage(np.array(age))
    return total


def _relaxation(law: Law, age: Floats, durations: Floats) -> Floats:
    """The relaxation function R. Its time grid is independent of the law, so that R is smooth in the parameters."""
    lost = np.zeros(len(durations))
    later = durations > 0
    if later.any():
        last = durations.max()
        first = max(durations[later].min(), 1e-9 * last) / 1000
        grid = np.geomspace(first, last, int(_PER_DECADE * np.log10(last / first)) + 2)
        shares = np.nan_to_num(lost_share(law, float(age), np.append(0, grid))[1:])
        lost[later] = CubicSpline(np.log(grid), shares)(np.log(np.maximum(durations[later], first)))
    return (1 - lost) / law.instant(age)


def _norton(material: Norton, test: Specimen) -> Floats:
    """The rate B · σ^n · t^m, integrated over each stage at constant stress or at constant strain."""
    E = material.E
    n = material.n
    power = material.m + 1
    age = test.age or 0.0
    total = np.zeros(len(test.times))
    creep = 0.0
    ends = np.append(test.starts[1:], test.times[-1])
    for stage, (start, end, level) in enumerate(zip(test.starts, ends, test.levels, strict=True)):
        during = test.stages == stage
        times = age + np.append(test.times[during], end)
        stress = E * (level - creep) if test.measured == "stress" else level
        rate = np.exp(np.log(material.B) + (n - 1) * np.log(abs(stress))) if stress else 0.0
        flow = rate * (times**power - (age + start) ** power) / power  # per unit of that stress
        if test.measured == "stress":
            stresses = stress * np.exp(-np.log1p((n - 1) * E * flow) / (n - 1) if n > 1 else -E * flow)
            total[during] = stresses[:-1]
            creep = level - stresses[-1] / E
        else:
            total[during] = creep + stress * flow[:-1] + (stress / E if test.measured == "strain" else 0)
            creep += stress * flow[-1]
    return total
