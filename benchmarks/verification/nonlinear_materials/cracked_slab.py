"""A cracked one-way slab of shells against the hand method of EN 1992-1-1:2004, 7.4.3.

The tolerances are those of the cracked beam.
"""

from benchmarks.verification import Row
from benchmarks.verification._cracked import END, SHRINKAGE, SPAN, Rectangle, one_way_slab


def rows():
    for ratio, level, shrinkage in ((0.004, 1.5, 0), (0.008, 2.5, 0), (0.008, 2.5, SHRINKAGE)):
        section = Rectangle(1.0, 0.22, 0.19, ratio)
        moment = level * section.cracking_moment
        ours = -one_way_slab(section, moment, shrinkage, end=END, tolerance=1e-3)["w"]
        case = f"{ratio:.1%} of steel, {level} Mcr"
        final = section.deflection(SPAN, moment, True, shrinkage)
        if shrinkage:
            yield Row(case, "final deflection with shrinkage", final, ours[-1], 0.1)
        else:
            yield Row(case, "deflection at loading", section.deflection(SPAN, moment, False), ours[0], 0.05)
            yield Row(case, "final deflection", final, ours[-1], 0.05)
