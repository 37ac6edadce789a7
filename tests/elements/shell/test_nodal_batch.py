"""Linear shells keep their history at their nodes. A history at every point is the plain reference."""

import numpy as np
import pytest

from benchmarks.verification._models import ALL, grid, solve, solve_shell
from fecreep.elements.shell import block as shells
from fecreep.integration.batch import MaterialBatch
from tests.support.building import ALPHA, CREEPING, GAMMA, NU, STEEL, E, close, growth, plate, stage
from tests.support.staged import random_turn, staged

LAWS = {
    "ageing": {"law": "mc2010", "fcm": 38, "humidity": 60, "notional_size": 0.2, "cement": "42.5 N", "drying_from": 1},
    "one unit": {"law": "standard-solid", "E": 30_000, "phi": 2, "tau": 50, "shrinkage": {"final": -3e-4, "tau": 80}},
    "flow": {"law": "extended-maxwell", "E": 30_000, "flow": [[0, 0], [4000, 400]], "delayed": [[0, 0], [50, 0.4]]},
}


def rebuilt(law, analysis):
    """Two bays of one age that stand at different times. One gains a topping, and the other goes and comes back."""
    plate = {"name": "plate", "material": "m", "thickness": 0.2}
    topping = {"name": "topping", "material": "m", "thickness": 0.05, "cast": 30}
    warmth = {"type": "temperature", "on": ["left"], "change": 10, "gradient_z": 40, "history": [[10, 0], [200, 1]]}
    return solve(
        materials={"m": LAWS[law] | {"unit_weight": GAMMA, "thermal_expansion": ALPHA}},
        sections={"topped": {"layers": [plate, topping]}, "plain": {"layers": [plate]}},
        nodes={f"{side}{k}": [4 * k, y, 0.3 * k * y] for k in range(3) for side, y in (("A", 0), ("B", 3))},
        shells={
            name: {"corners": [f"A{k}", f"A{k + 1}", f"B{k + 1}", f"B{k}"], "divisions": [3, 2], "section": section}
            for k, (name, section) in enumerate((("left", "topped"), ("right", "plain")))
        },
        supports={"edge": {"at": {"y": 0}, "fix": ALL}},
        loads={"g": {"type": "self-weight"}, "T": warmth},
        stages=[stage(7), stage(20, ["right"]), stage(35, ["left.topping"]), stage(60, remove=["right"])]
        + [stage(90, ["right"])],
        analysis=analysis,
    )


MODELS = {law: lambda analysis, law=law: rebuilt(law, analysis) for law in LAWS}
MODELS["a little of everything"] = lambda analysis: staged(turn=random_turn(1), shuffle=True, analysis=analysis)


@pytest.mark.parametrize("name", MODELS)
def test_a_history_at_the_nodes_gives_the_answer_of_one_at_the_points(name, monkeypatch):
    analysis = {"end": 3000, "steps": 60, "times": [30, 70, 400], "tolerance": 1e-6}
    nodal = MODELS[name](analysis)
    monkeypatch.setattr(shells, "_linear_batch", lambda *_: MaterialBatch)
    pointwise = MODELS[name](analysis)
    for time in (30, 70, 400, 3000):
        for field in ("displacement", "reaction", "shell_force", "layer_stress", "layer_strain"):
            found = (np.nan_to_num(results.field(field, time)) for results in (nodal, pointwise))
            close(*found, 1e-6 if field.startswith("layer") else 1e-7)  # those are kept in single precision
    close(nodal.info["time_error"], pointwise.info["time_error"], 1e-3)


@pytest.mark.parametrize("cracks", [False, True])
def test_tendon_losses_under_warming_and_a_later_topping_that_may_crack(cracks, monkeypatch):
    concrete = LAWS["ageing"] | {"unit_weight": GAMMA, "thermal_expansion": ALPHA}
    layers = [{"material": "m", "thickness": 0.25}, {"name": "top", "material": "top", "thickness": 0.03, "cast": 20}]
    tendon = {"material": "strand", "area": 6e-4, "force": 0.7, "method": "post-tensioned", "shells": "plate"}
    warmth = {"type": "temperature", "on": ["plate"], "change": 12, "gradient_z": 30, "history": [[10, 0], [300, 1]]}
    tables = {
        "materials": {"m": concrete, "top": concrete | {"tensile_strength": cracks}, "strand": STEEL},
        "supports": {"wall": {"at": {"x": 0}, "fix": ALL}, "spring": {"at": {"x": 6}, "stiffness": {"uz": 500}}},
        "tendons": {"t": tendon | {"profile": [[0, 0.9, 0], [6, 0.9, -0.05]]}},
        "loads": {"g": {"type": "self-weight"}, "T": warmth},
        "stages": [stage(10), stage(30, ["plate.top"])],
        "analysis": {"end": 1000, "steps": 25},
    }
    nodal = plate(6, 2, [6, 2], {"layers": layers}, **tables)
    monkeypatch.setattr(shells, "_linear_batch", lambda *_: MaterialBatch)
    pointwise = plate(6, 2, [6, 2], {"layers": layers}, **tables)
    for field in ("displacement", "reaction", "shell_force", "tendon_force", "tendon_loss"):
        close(nodal.field(field), pointwise.field(field), 1e-7)


@pytest.mark.parametrize("kind", ["quadrilaterals", "mixed"])
def test_threads_that_share_many_cells_find_the_forces_of_statics(kind):
    """A creeping sheet under a uniform pull. Each thread has scratch space of its own."""
    x, y, cells = grid(60, 40, kind, distortion=0.2)
    pull = {"pull": {"type": "line", "at": {"x": 1}, "qx": 3.0}}
    held = {"ux uz rx ry rz": x == 0, "uy": (x == 0) & (y == 0)}
    results = solve_shell(
        np.c_[x, y, 0 * x], cells, E, NU, 0.2, held, {}, loads=pull, materials={"m": CREEPING},
        analysis={"end": 200}, threads=2,
    )  # fmt: skip
    close(results.field("shell_force")[:, :3], [3.0, 0, 0], 1e-7)
    close(results.field("displacement")[:, 0].max(), 3.0 / 0.2 / E * growth(200), 1e-4)
