"""Small structures that gain one load a day."""

from benchmarks.speed.workloads import CENTURY, concrete_model


def _loaded(count: int, loads: list[dict], **tables) -> dict:
    """The `loads` take turns."""
    return concrete_model(
        **tables,
        loads={f"load{k}": loads[k % len(loads)] for k in range(count)},
        stages=[{"name": f"day {28 + k}", "time": 28 + k, "add": [f"load{k}"]} for k in range(count)],
        analysis={"end": CENTURY},
    )


def loaded_portal(count: int) -> dict:
    return _loaded(
        count,
        [{"type": "line", "on": "BC", "qz": -2e-6}, {"type": "force", "at": "B", "fx": 1e-6}],
        sections={"member": {"shape": "rectangle", "material": "concrete", "width": 0.3, "depth": 0.6}},
        nodes={"A": [0, 0, 0], "B": [0, 0, 4], "C": [6, 0, 4], "D": [6, 0, 0]},
        members={name: {"nodes": list(name), "section": "member"} for name in ("AB", "BC", "DC")},
        supports={"feet": {"at": ["A", "D"], "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}},
        probes={"sway": {"quantity": "ux", "at": "B"}},
    )


def loaded_panel(count: int) -> dict:
    return _loaded(
        count,
        [{"type": "surface", "on": "panel", "qz": -1e-6}],
        sections={"slab": {"material": "concrete", "thickness": 0.25}},
        nodes={"A": [0, 0, 0], "B": [6, 0, 0], "C": [6, 6, 0], "D": [0, 6, 0]},
        shells={"panel": {"corners": list("ABCD"), "divisions": [4, 4], "section": "slab"}},
        supports={"columns": {"at": list("ABCD"), "fix": ["ux", "uy", "uz"]}},
        probes={"sag": {"quantity": "uz", "at": {"x": 3, "y": 3}}},
    )
