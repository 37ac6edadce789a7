"""A frame that is loaded at once, and one that is built in stages, beside OpenSeesPy."""

from functools import cache, partial

from benchmarks.speed.comparison import ours
from benchmarks.speed.comparison.search import STEPS, Ladder, Method, error
from benchmarks.speed.comparison.table import Comparison, compare
from benchmarks.speed.harness.measure import peer, typical, version
from benchmarks.speed.peers import opensees
from benchmarks.speed.workloads import frame, tower

ERRORS = (1e-2, 1e-3)
SCALES = (1, 10, 100, 1000)  # in days, for the spacing of OpenSeesPy's steps
TRIAL_STEPS = 12  # with which the spacing is chosen


def staged(bays: int, storeys: int) -> dict:
    """The tower without shrinkage, with a second probe half way up, where a floor settles most after it is built."""
    model = tower(bays, storeys)
    model["materials"]["concrete"]["shrinkage"] = False
    model["probes"]["middle"] = {"quantity": "uz", "at": f"n{bays // 2}_{bays // 2}_{storeys // 2}"}
    return model


def _compliance(t, s, *, modulus, standard, basic, delay, drying, half_time):
    import numpy as np

    duration = t - s
    s = np.maximum(s, 1)
    creep = basic * np.log1p((30 / s + 0.035) ** 2 * duration / delay)
    creep += drying / (0.1 + s**0.2) * (duration / (half_time + duration)) ** (1 / (2.3 + 3.5 / np.sqrt(s)))
    return 1 / modulus + creep / standard


def with_their_law(model: dict) -> dict:
    """The model with the law that OpenSees really integrates, in which all ages are the model's time."""
    materials = {"steel": model["materials"]["steel"]}
    sections = {}
    members = {}
    for stage, names in opensees.births(model):
        for name in names:
            member = model["members"][name]
            cast = member["cast"]
            law = partial(_compliance, **opensees.constants(model["materials"]["concrete"], cast, stage["time"]))
            materials[f"concrete{cast}"] = {"law": "function", "J": law}
            (solid, *bars) = model["sections"][member["section"]]["parts"]
            section = f"{member['section']}{cast}"
            sections[section] = {"parts": [solid | {"material": f"concrete{cast}"}, *bars]}
            members[name] = member | {"section": section, "cast": 0}
    return model | {"materials": materials, "sections": sections, "members": members}


def _theirs(model: dict) -> Method:
    """One cubic element a member is exact at the nodes, so the only error is that in time."""
    reference = ours.converged(with_their_law(model))
    run = cache(partial(peer, opensees.solve, model))
    scale = min(SCALES, key=lambda scale: error(run(TRIAL_STEPS, scale)["last"], reference))
    ladder = Ladder("time", f"n = {{}}, τ = {scale}", STEPS, lambda steps: run(steps, scale)["last"], reference)
    return Method(
        "`dispBeamColumn`", [1], [ladder], reference,
        solve=lambda _, steps: run(steps, scale),
        time=lambda _, steps: typical(partial(peer, opensees.solve, model, steps, scale)),
    )  # fmt: skip


def main(small: bool = False) -> list[Comparison]:
    program = f"OpenSeesPy {version(opensees)}"
    size = (1, 2) if small else (4, 10)
    rows = []
    for work, model in (("Frame", frame(*size)), ("Staged frame", staged(*size))):
        theirs = [_theirs(model)]
        mine = ours.methods("One element a member", lambda _, model=model: model, [1])
        rows += [compare(work, allowed, program, theirs, mine) for allowed in ERRORS[: 1 if small else None]]
    return rows
