"""The search for the cheapest setting of a program that comes within an error.

A setting is a mesh and a rung of each ladder, such as a number of steps. Each of these has an error of its own, and
their sizes are added, so that no two cancel. A ladder's error hardly depends on the mesh, and is found once, on a
cheap model. What then remains of the error against the reference is that of the mesh.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import inf, prod
from typing import Any

Probes = dict[str, float]

# From 14 on these are the preferred numbers R20, of which each is about 12 % above the one before.
STEPS = (*range(1, 13), 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160)


@dataclass(frozen=True)
class Ladder:
    """Ever dearer values of one setting. On the cheap model, their `answer` tends to `limit`."""

    kind: str  # of its error, such as "time"
    label: str  # with {} for the rung
    rungs: Sequence
    answer: Callable[[Any], Probes]
    limit: Probes

    def error(self, rung: Any) -> float:
        return error(self.answer(rung), self.limit)


@dataclass(frozen=True)
class Method:
    """One element and one way to step, in one program.

    `solve` and `time` take a mesh and a rung of each ladder, and give the `last` probes and the `seconds`.
    The search calls `solve`, which should remember its answers. `time` measures a whole process.
    """

    label: str  # with {} for the mesh
    meshes: Sequence
    ladders: Sequence[Ladder]
    reference: Probes
    solve: Callable[..., dict]
    time: Callable[..., dict]


@dataclass(frozen=True)
class Setting:
    method: Method
    mesh: Any
    rungs: tuple

    def _ladders(self) -> list[tuple[Ladder, Any]]:
        return list(zip(self.method.ladders, self.rungs, strict=True))

    def run(self) -> dict:
        return self.method.solve(self.mesh, *self.rungs)

    def errors(self) -> dict[str, float]:
        converged = {
            name: value * prod(ladder.limit[name] / ladder.answer(rung)[name] for ladder, rung in self._ladders())
            for name, value in self.run()["last"].items()
        }
        others = {ladder.kind: ladder.error(rung) for ladder, rung in self._ladders()}
        return {"mesh": error(converged, self.method.reference), **others}

    def label(self) -> str:
        rungs = [ladder.label.format(rung) for ladder, rung in self._ladders()]
        return ", ".join([self.method.label.format(self.mesh), *rungs])


def error(values: Probes, reference: Probes) -> float:
    """The largest relative difference among the probes."""
    return max(abs(values[name] / reference[name] - 1) for name in reference)


def extrapolated(coarse: Probes, fine: Probes, refinement: float, order: int) -> Probes:
    """Richardson's limit of two runs, of which the second is `refinement` times as fine."""
    return {name: value + (value - coarse[name]) / (refinement**order - 1) for name, value in fine.items()}


def _sufficient(ladders: Sequence[Ladder], room: float) -> Iterator[tuple]:
    """The rungs whose errors together fit into `room`: each of the earlier ladders with the lowest of the last."""
    (ladder, *others) = ladders
    for rung in ladder.rungs if room > 0 else ():
        left = room - ladder.error(rung)
        if others:
            yield from ((rung, *more) for more in _sufficient(others, left))
        elif left >= 0:
            yield (rung,)
            return


def cheapest(methods: Sequence[Method], allowed: float) -> Setting | None:
    """The fastest setting within the error, if the ladders hold one."""
    best = None
    seconds = inf
    for method in methods:
        lowest = tuple(next((r for r in each.rungs if each.error(r) <= allowed), None) for each in method.ladders)
        for mesh in () if None in lowest else method.meshes:
            trial = Setting(method, mesh, lowest)
            if trial.run()["seconds"] > seconds:
                break  # higher rungs and finer meshes cost still more
            for rungs in _sufficient(method.ladders, allowed - trial.errors()["mesh"]):
                setting = Setting(method, mesh, rungs)
                if sum(setting.errors().values()) <= allowed and setting.run()["seconds"] < seconds:
                    best = setting
                    seconds = setting.run()["seconds"]
            if best and best.method is method and best.rungs == lowest:
                break  # a finer mesh could save no rung
    return best
