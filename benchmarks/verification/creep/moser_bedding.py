"""Moser (1968), eqs. 6 to 8: a long steel beam on a creeping bedding, under one force."""

from benchmarks.verification import worst
from benchmarks.verification._laplace import creep_response, standard_solid
from benchmarks.verification._models import general, solve

HEADLINES = {"moser": "deflection"}
BED = {"E": 30_000, "phi": 1.5, "tau": 80}
E = 210_000
I = 0.004
FACTOR = 0.003
FORCE = 0.5
HALF = 40


def rows():
    results = solve(
        materials={"steel": {"law": "elastic", "E": E}, "bed": {"law": "standard-solid"} | BED},
        sections={"s": general("steel", 0.1, I)},
        nodes={"A": [-HALF, 0, 0], "B": [0, 0, 0], "C": [HALF, 0, 0]},
        members={"beam": {"nodes": ["A", "B", "C"], "section": "s", "foundation": {"material": "bed", "z": FACTOR}}},
        supports={"guide": {"at": "B", "fix": ["ux"]}},
        loads={"P": {"type": "force", "at": "B", "fz": -FORCE}},
        analysis={"plane": "xz", "end": 2000},
        probes={"w": {"quantity": "uz", "at": "B"}, "M": {"quantity": "My", "member": "beam", "position": 0.5}},
    )

    def wave(p):
        return (FACTOR * standard_solid(**BED, p=p) / (4 * E * I)) ** 0.25

    deflection = creep_response(lambda p: -FORCE / (8 * E * I * wave(p) ** 3), results.times)
    moment = creep_response(lambda p: FORCE / (4 * wave(p)), results.times)
    yield worst("Default divisions", "deflection, every step", deflection, results["w"], 1e-4)
    yield worst("Default divisions", "moment, every step", moment, results["M"], 1e-4)
