"""A flat slab that cracks, and a building of shell floors round a core."""

from itertools import pairwise, product

from benchmarks.speed.workloads import CENTURY, concrete_model, grid_node, reinforced

_BASE = {"base": {"at": {"z": 0}, "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}}
_STEEL = {"law": "elastic", "E": 200_000}
_STOREY = 3.5
_GRID = list(product(range(4), repeat=2))
_CORE = [(1, 1), (2, 1), (2, 2), (1, 2)]
_FITTED_OUT = 8  # weeks after a floor is built


def cracked(divisions: int, **analysis) -> dict:
    """Three bays of 7.5 m each way on 16 columns, loaded in three stages. `divisions` is a multiple of 6."""
    bars = [(754, -0.099, 0), (754, -0.087, 90), (1340, 0.081, 90), (1340, 0.097, 0)]
    layers = [{"material": "steel", "area": f"{a} mm2/m", "z": z, "angle": f"{angle} deg"} for a, z, angle in bars]
    loads = {"weight": (14, 0.0065), "finishes": (90, 0.002), "live": (180, 0.001)}
    corners = [grid_node(i, j, 1) for i, j in ((0, 0), (3, 0), (3, 3), (0, 3))]
    model = concrete_model(
        sections={
            "slab": {"layers": [{"name": "concrete", "material": "concrete", "thickness": 0.26}, *layers]},
            "column": {"shape": "rectangle", "material": "column", "width": 0.45, "depth": 0.45},
        },
        nodes={grid_node(i, j, k): [7.5 * i, 7.5 * j, _STOREY * k] for i, j in _GRID for k in (0, 1)},
        members={f"c{i}_{j}": {"nodes": [grid_node(i, j, k) for k in (0, 1)], "section": "column"} for i, j in _GRID},
        shells={"slab": {"corners": corners, "divisions": [divisions, divisions], "section": "slab"}},
        supports=_BASE,
        loads={name: {"type": "surface", "on": "slab", "qz": -load} for name, (_, load) in loads.items()},
        stages=[{"name": name, "time": time, "add": [name]} for name, (time, _) in loads.items()],
        probes={name: {"quantity": "uz", "at": {"x": x, "y": x}} for name, x in (("corner", 3.75), ("middle", 11.25))},
        analysis={"end": CENTURY, **analysis},
    )
    model["materials"]["concrete"]["tensile_strength"] = True
    model["materials"] |= {"steel": _STEEL, "column": {"law": "elastic", "E": 15_000}}
    return model


def uncracked(model: dict) -> dict:
    concrete = model["materials"]["concrete"] | {"tensile_strength": False}
    return model | {"materials": model["materials"] | {"concrete": concrete}}


def _storey(level: int) -> tuple[dict, dict, dict]:
    """Its columns, the walls of its core, and the eight panels of its floor."""
    cast = {"cast": 7 * (level - 1)}
    columns = {
        f"c{i}_{j}_{level}": {
            "nodes": [grid_node(i, j, level - 1), grid_node(i, j, level)],
            "section": "column",
            **cast,
        }
        for i, j in _GRID
        if (i, j) not in _CORE
    }
    walls = {}
    for number, (a, b) in enumerate(pairwise([*_CORE, _CORE[0]])):
        corners = [grid_node(*a, level - 1), grid_node(*b, level - 1), grid_node(*b, level), grid_node(*a, level)]
        walls[f"w{number}_{level}"] = {"corners": corners, "divisions": [8, 4], "section": "wall", **cast}
    panels = {}
    for i, j in product(range(3), repeat=2):
        corners = [grid_node(i + a, j + b, level) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
        if (i, j) != _CORE[0]:
            panels[f"f{i}_{j}_{level}"] = {"corners": corners, "divisions": [8, 8], "section": "slab", **cast}
    return columns, walls, panels


def building(storeys: int, **analysis) -> dict:
    """Three bays of 8 m each way. It gains a storey each week, and each floor is fitted out later."""
    side = 0.4 + storeys / 75
    model = concrete_model(
        sections={
            "column": reinforced(side, side, 0.003),
            "wall": {"material": "concrete", "thickness": 0.4},
            "slab": {"material": "concrete", "thickness": 0.24},
        },
        nodes={grid_node(i, j, k): [8 * i - 12, 8 * j - 12, _STOREY * k] for k in range(storeys + 1) for i, j in _GRID},
        members={},
        shells={},
        supports=_BASE,
        loads={"weight": {"type": "self-weight"}},
        probes={name: {"quantity": "uz", "at": grid_node(i, 1, storeys)} for name, i in (("column", 0), ("core", 1))},
        analysis={"end": CENTURY, **analysis},
    )
    model["materials"]["concrete"]["unit_weight"] = 0.025
    model["materials"]["steel"] = _STEEL
    added: dict[int, list[str]] = {week: [] for week in range(1, storeys + _FITTED_OUT + 1)}
    for level in range(1, storeys + 1):
        columns, walls, panels = _storey(level)
        model["members"] |= columns
        model["shells"] |= walls | panels
        model["loads"][f"fit{level}"] = {"type": "surface", "on": list(panels), "qz": -0.0025}
        added[level] += [*columns, *walls, *panels]
        added[level + _FITTED_OUT].append(f"fit{level}")
    model["stages"] = [
        {"name": f"week {week}", "time": 7 * week, "placement": "tangent", "add": names}
        for week, names in added.items()
    ]
    return model


def at_once(model: dict) -> dict:
    """The finished structure under all its loads, without any step in time."""
    time = model["stages"][-1]["time"]
    return model | {"stages": [{"name": "finished", "time": time}], "analysis": model["analysis"] | {"end": time}}


def with_footprints(model: dict) -> dict:
    return model | {"members": {name: member | {"footprint": True} for name, member in model["members"].items()}}


def with_cases(model: dict) -> dict:
    """A live load on any of the floors, in a frequent combination at the end."""
    floors = {tuple([load["on"]] if isinstance(load["on"], str) else load["on"]) for load in _on_floors(model)}
    live = {
        f"use{number}": {"type": "surface", "on": list(on), "qz": -0.002, "case": "use"}
        for number, on in enumerate(sorted(floors))
    }
    return model | {
        "loads": model["loads"] | live,
        "cases": {"use": {"variable": True, "pick": "any" if len(live) > 1 else "all", "psi": [0.7, 0.5, 0.3]}},
        "combinations": {"frequent": {"rule": "frequent"}},
    }


def _on_floors(model: dict) -> list[dict]:
    return [load for load in model["loads"].values() if load["type"] == "surface"]
