"""After Ferry Borges (1956): a staircase without beams, held by its wall in plan and not. Example `staircase`.

The plan of his staircase is lost, so his deflections cannot be checked. The reference is ShellMITC4 on a mesh four
times as fine each way. The corners of the well are singular, and both programs converge slowly.
"""

from benchmarks.verification._peer import Compared

HEADLINES = {"ferry borges": "gives way, deflections"}


def rows():
    stairs = Compared("staircase")
    for row, state in enumerate(("held", "wall gives way")):
        yield stairs.row(state, row, "deflections", "fold1 fold2 middle_sag", 0.05)
        yield stairs.row(state, row, "moments in the flights", "middle_moment lower_moment", 0.05)
        yield stairs.row(state, row, "reactions", "wall_load foot_thrust", 0.05)
