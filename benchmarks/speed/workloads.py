"""The models that are timed, as plain dictionaries. Further keywords go into their `analysis` table."""

from itertools import product

CENTURY = 36500
STRUCK = 105  # the day on which the slab is loaded
COVER = 0.05


def concrete_model(**tables) -> dict:
    concrete = {
        "law": "mc2010",
        "fcm": 38,
        "humidity": 60,
        "notional_size": 0.25,
        "cement": "42.5 N",
        "drying_from": 3,
    }
    return {"units": {"length": "m", "force": "MN", "time": "day"}, "materials": {"concrete": concrete}, **tables}


def reinforced(width: float, depth: float, bar: float) -> dict:
    y = round(width / 2 - COVER, 6)
    z = round(depth / 2 - COVER, 6)
    bars = [{"shape": "bar", "material": "steel", "area": bar, "y": a, "z": b} for a in (-y, y) for b in (-z, z)]
    return {"parts": [{"shape": "rectangle", "material": "concrete", "width": width, "depth": depth}, *bars]}


def grid_node(i: int, j: int, level: int) -> str:
    return f"n{i}_{j}_{level}"


def _storey(bays: int, level: int) -> dict:
    """The column below each node of a floor, and the beams that arrive at it along x and y."""
    members = {}
    for i, j in product(range(bays + 1), repeat=2):
        starts = {"c": (i, j, level - 1), "x": (i - 1, j, level), "y": (i, j - 1, level)}
        for letter, start in starts.items():
            if -1 not in start:
                members[f"{letter}{i}_{j}_{level}"] = {
                    "nodes": [grid_node(*start), grid_node(i, j, level)],
                    "section": "column" if letter == "c" else "beam",
                    "cast": 7 * (level - 1),
                    "divisions": 1,
                }
    return members


def tower(bays: int, storeys: int, **analysis) -> dict:
    """A reinforced frame on a grid of 6 m that gains a loaded storey each week."""
    side = 0.25 + storeys / 40
    across = range(bays + 1)
    model = concrete_model(
        sections={"column": reinforced(side, side, 0.0015), "beam": reinforced(0.3, 0.6, 0.0005)},
        nodes={grid_node(i, j, k): [6 * i, 6 * j, 3.5 * k] for k, i, j in product(range(storeys + 1), across, across)},
        members={},
        supports={"base": {"at": {"z": 0}, "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}},
        loads={},
        stages=[],
        probes={"top": {"quantity": "uz", "at": grid_node(bays // 2, bays // 2, storeys)}},
        analysis={"end": CENTURY, "shear_deformation": False, **analysis},
    )
    model["materials"]["steel"] = {"law": "elastic", "E": 200_000}
    for level in range(1, storeys + 1):
        members = _storey(bays, level)
        load = f"floor{level}"
        columns, beams = ([n for n, m in members.items() if m["section"] == kind] for kind in ("column", "beam"))
        model["members"] |= members
        model["loads"][load] = {"type": "line", "on": beams, "qz": -0.025}
        model["stages"].append({"name": f"storey {level}", "time": 7 * level, "add": [*columns, *beams, load]})
    return model


def frame(bays: int, storeys: int, **analysis) -> dict:
    """The finished tower, loaded at once and without shrinkage."""
    model = tower(bays, storeys, **analysis)
    model["materials"]["concrete"]["shrinkage"] = False
    model["stages"] = [{"name": "loaded", "time": 7 * storeys + 30}]
    return model


def slab(divisions: int, pours: int = 8, **analysis) -> dict:
    """A flat slab of 60 × 60 m on 121 columns, in strips of different ages. `divisions` is a multiple of 40."""
    nodes = {f"{edge}{k}": [60 * k / pours, y, 0] for k in range(pours + 1) for edge, y in (("s", 0), ("n", 60))}
    shells = {
        f"pour{k}": {
            "corners": [f"s{k}", f"s{k + 1}", f"n{k + 1}", f"n{k}"],
            "divisions": [divisions // pours, divisions],
            "section": "slab",
            "cast": 98 - 98 * k / (pours - 1),
        }
        for k in range(pours)
    }
    grid = list(range(0, 61, 6))
    return concrete_model(
        sections={"slab": {"material": "concrete", "thickness": 0.25}},
        nodes=nodes,
        shells=shells,
        supports={"columns": {"at": {"x": grid, "y": grid}, "fix": ["ux", "uy", "uz"]}},
        loads={"floor": {"type": "surface", "on": list(shells), "qz": -0.009}},
        stages=[{"name": "struck", "time": STRUCK}],
        probes={name: {"quantity": "uz", "at": {"x": x, "y": 3}} for name, x in (("young", 3), ("old", 57))},
        analysis={"end": CENTURY, **analysis},
    )


def any_slab(small: bool, divisions: int, **analysis) -> dict:
    """The slab, or for a trial one of 20 divisions in 4 pours."""
    return slab(20, 4, **analysis) if small else slab(divisions, **analysis)


def uneven(model: dict) -> dict:
    """The slab with its joints a hair askew, so that no two cells share their matrices, as on an irregular mesh."""
    moved = {name: [x + 1e-6 * (-1) ** int(name[1:]) * (y > 0), y, z] for name, (x, y, z) in model["nodes"].items()}
    return model | {"nodes": moved}


def elastic(model: dict) -> dict:
    """The same model, ending as soon as it is loaded."""
    return varied(model, end=model["stages"][0]["time"])


def varied(model: dict, **analysis) -> dict:
    return model | {"analysis": model["analysis"] | analysis}
