"""After Moser (1968): a simple beam on two stays, where both creep, against the force method.

The stays are stressed against the loaded beam. The redundant is the change of their force from then on.
"""

from benchmarks.verification import worst
from benchmarks.verification._laplace import creep_response, standard_solid
from benchmarks.verification._models import general, solve

HEADLINES = {"moser": "their force"}
DECK = {"E": 35_000, "phi": 2, "tau": 300}
STAY = {"E": 160_000, "phi": 0.2, "tau": 40}
L = 60
HEIGHT = 15
A = 4
I = 1.5
AREA = 0.01
Q = 0.12
FORCE = 4.0


def rows():
    sine = 0.6
    cosine = 0.8
    length = 25
    stay = {"section": "stay", "type": "cable", "force": FORCE}
    results = solve(
        materials={"deck": {"law": "standard-solid"} | DECK, "stay": {"law": "standard-solid"} | STAY},
        sections={"deck": general("deck", A, I), "stay": {"shape": "general", "material": "stay", "A": AREA}},
        nodes={name: [20 * k, 0, 0] for k, name in enumerate("ABCD")} | {"S": [0, 0, HEIGHT], "T": [L, 0, HEIGHT]},
        members={
            "deck": {"nodes": list("ABCD"), "section": "deck"},
            "left": {"nodes": ["S", "B"]} | stay,
            "right": {"nodes": ["T", "C"]} | stay,
        },
        supports={"ends": {"at": list("ADST"), "fix": ["ux", "uz"]}},
        loads={"q": {"type": "line", "on": "deck", "qz": -Q}},
        analysis={"plane": "xz", "end": 10_000},
        probes={"w": {"quantity": "uz", "at": "B"}, "N": {"quantity": "N", "member": "left", "position": 0.5}},
    )
    # For a unit modulus of the deck: the sag at a stay under the load, and its rise under unit forces in both stays.
    sag = 11 * Q * L**4 / (972 * I)
    rise = sine * 5 * L**3 / (162 * I)
    closing = sine * rise + cosine**2 * L / (9 * A)
    taken_up = FORCE * length / (STAY["E"] * AREA) - (sine * sag - closing * FORCE) / DECK["E"]

    def force(p):
        deck = standard_solid(**DECK, p=p)
        return (taken_up + sine * sag / deck) / (closing / deck + length / (standard_solid(**STAY, p=p) * AREA))

    deflection = creep_response(lambda p: (rise * force(p) - sag) / standard_solid(**DECK, p=p), results.times)
    yield worst("Two stays", "their force, every step", creep_response(force, results.times), results["N"], 1e-4)
    yield worst("Two stays", "deflection, every step", deflection, results["w"], 1e-4)
