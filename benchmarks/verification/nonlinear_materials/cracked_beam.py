"""A cracked simple beam against the hand method of EN 1992-1-1:2004, 7.4.3.

Both are models of tension stiffening, so the tolerances are those of engineering: 5 % without shrinkage, 10 % with it.
The hand method leaves the tension from restrained shrinkage out of ζ, and we do not.
"""

from benchmarks.verification import Row
from benchmarks.verification._cracked import END, SHRINKAGE, SPAN, Rectangle, simple_beam


def rows():
    for ratio, level, shrinkage in ((0.003, 1.5, 0), (0.01, 2, 0), (0.02, 4, 0), (0.01, 2, SHRINKAGE)):
        section = Rectangle(0.3, 0.5, 0.45, ratio)
        moment = level * section.cracking_moment
        ours = -simple_beam(section, moment, shrinkage, end=END, tolerance=1e-3)["w"]
        case = f"{ratio:.1%} of steel, {level} Mcr"
        final = section.deflection(SPAN, moment, True, shrinkage)
        if shrinkage:
            yield Row(case, "final deflection with shrinkage", final, ours[-1], 0.1)
        else:
            yield Row(case, "deflection at loading", section.deflection(SPAN, moment, False), ours[0], 0.05)
            yield Row(case, "final deflection", final, ours[-1], 0.05)
