"""Print the curvature of cracked sections over that of the hand method of EN 1992-1-1:2004, 7.4.3."""

from benchmarks.verification._cracked import END, SHRINKAGE, Rectangle, materials
from benchmarks.verification._models import solve

RATIOS = (0.002, 0.005, 0.02)
LEVELS = (0.9, 1.1, 1.5, 2, 4)


def curvatures(section: Rectangle, moment: float, shrinkage: float):
    return -solve(
        materials=materials(shrinkage),
        sections={"s": section.beam_section()},
        nodes={"A": [0, 0, 0], "B": [1, 0, 0]},
        members={"beam": {"nodes": ["A", "B"], "section": "s", "divisions": 1}},
        supports={"root": {"at": "A", "fix": ["ux", "uz", "ry"]}},
        loads={"M": {"type": "force", "at": "B", "my": -moment}},
        analysis={"plane": "xz", "end": END, "tolerance": 3e-3},
        probes={"turn": {"quantity": "ry", "at": "B"}},
    )["turn"]


def cell(section: Rectangle, level: float) -> str:
    moment = level * section.cracking_moment
    creeping, drying = (curvatures(section, moment, shrinkage) for shrinkage in (0, SHRINKAGE))
    cases = (creeping[0], False, 0), (creeping[-1], True, 0), (drying[-1], True, SHRINKAGE)
    return " / ".join(f"{ours / section.curvature(moment, *case):.2f}" for ours, *case in cases)


if __name__ == "__main__":
    print("| M / Mcr | " + " | ".join(f"{ratio:.1%} of steel" for ratio in RATIOS) + " |\n|---|---|---|---|")
    for level in LEVELS:
        print(f"| {level} | " + " | ".join(cell(Rectangle(0.3, 0.5, 0.45, ratio), level) for ratio in RATIOS) + " |")
