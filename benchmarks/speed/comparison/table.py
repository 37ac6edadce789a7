"""A comparison at one error, and its Markdown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from benchmarks.speed.comparison.search import Method, cheapest, error
from benchmarks.speed.harness.table import rounded


@dataclass
class Side:
    program: str
    setting: str
    errors: dict[str, float]
    seconds: float  # of the whole process
    solve_seconds: float

    def cell(self) -> str:
        errors = " + ".join(f"{100 * size:.2g} {kind}" for kind, size in self.errors.items() if size > 1e-12)
        return f"{self.setting} ({errors})"


@dataclass
class Comparison:
    """Its ratios are the peer's time over ours."""

    HEADINGS: ClassVar = (
        *("Model", "Peer", "Error, %", "Process, s: peer / fecreep", "Ratio", "Solve, s: peer / fecreep", "Ratio"),
        *("The peer's setting (errors, %)", "fecreep's setting (errors, %)"),
    )

    work: str
    allowed: float
    peer: Side
    ours: Side

    def cells(self) -> list[str]:
        times = []
        for peer, ours in ((self.peer.seconds, self.ours.seconds), (self.peer.solve_seconds, self.ours.solve_seconds)):
            times += [f"{rounded(peer, 2)} / {rounded(ours, 2)}", rounded(peer / ours, 2)]
        return [self.work, self.peer.program, f"{100 * self.allowed:g}", *times, self.peer.cell(), self.ours.cell()]


def _side(program: str, methods: Sequence[Method], allowed: float) -> Side:
    setting = cheapest(methods, allowed)
    if setting is None:
        raise RuntimeError(f"No setting of {program} comes within {allowed:.1%}. Extend its ladders.")
    run = setting.method.time(setting.mesh, *setting.rungs)
    if error(run["last"], setting.run()["last"]) > allowed / 1000:
        raise RuntimeError(f"The timed run of {program} did not give the answer that the search found.")
    return Side(program, setting.label(), setting.errors(), run["seconds"], run["solve_seconds"])


def compare(work: str, allowed: float, peer: str, theirs: Sequence[Method], ours: Sequence[Method]) -> Comparison:
    return Comparison(work, allowed, _side(peer, theirs, allowed), _side("fecreep", ours, allowed))
