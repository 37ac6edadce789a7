"""A prestressed box girder of three spans, built by balanced cantilevering."""

from itertools import product

from benchmarks.speed.workloads import CENTURY, varied

SEGMENT = 4.0
STRAND = {"material": "strand", "method": "post-tensioned", "friction": 0.19, "wobble": 0.008, "anchor_set": 0.006}


def _piers(segments: int) -> tuple[int, int]:
    """The numbers of their nodes."""
    return segments + 2, 3 * segments + 5


def bridge(segments: int) -> dict:
    """As it is finished, with so many segments in each of four arms, and one more that closes each span."""
    piers = _piers(segments)
    count = 4 * segments + 7
    closed = 69 + 7 * segments
    casts = dict.fromkeys(range(count), closed - 44)
    tendons = {}
    for arm, (number, pier) in product(range(segments + 1), enumerate(piers)):
        casts |= dict.fromkeys((pier - arm - 1, pier + arm), 11 + 7 * arm + 3 * number)
        length = 2 * SEGMENT * (arm + 1)
        heights = zip((0, 3, length - 3, length), (0.25, 0, 0, 0.25), strict=True)
        tendons[f"top{number}_{arm}"] = STRAND | {
            "members": [f"s{k}" for k in range(pier - arm - 1, pier + arm + 1)],
            "profile": [[x, 3 * (-1) ** arm, 0.14 * segments - drop] for x, drop in heights],
            "area": 0.0057,
            "force": 7.9,
            "jack": "both",
        }
    middle = 2 * segments + 3
    low = [f"s{k}" for k in range(middle - segments // 2, middle + segments // 2 + 1)]
    profile = [[x, 3, -0.18 * segments] for x in (0, SEGMENT * len(low))]
    tendons["bottom"] = STRAND | {"members": low, "profile": profile, "area": 0.017, "force": 23}
    concrete = {"law": "mc2010", "fcm": 38, "humidity": 60, "notional_size": 0.25, "cement": "42.5 N", "drying_from": 3}
    box = {"width": 12, "bottom_width": 6.5, "depth": 0.42 * segments, "web_thickness": 0.5, "flange_thickness": 0.3}
    members = {f"s{k}": {"nodes": [f"n{k}", f"n{k + 1}"], "section": "box", "cast": cast} for k, cast in casts.items()}
    return {
        "units": {"length": "m", "force": "MN", "time": "day"},
        "materials": {
            "concrete": concrete | {"unit_weight": 0.025},
            "strand": {"law": "elastic", "E": 195_000, "relaxation": {"code": "ec2", "class": 2, "fpk": 1860}},
        },
        "sections": {"box": {"shape": "box", "material": "concrete"} | box},
        "nodes": {f"n{k}": [SEGMENT * k, 0, 0] for k in range(count + 1)},
        "members": members,
        "tendons": tendons,
        "supports": {
            "fixed": {"at": f"n{piers[0]}", "fix": ["ux", "uy", "uz", "rx"]},
            "sliding": {"at": ["n0", f"n{piers[1]}", f"n{count}"], "fix": ["uy", "uz", "rx"]},
        },
        "loads": {"weight": {"type": "self-weight"}, "surfacing": {"type": "line", "on": list(members), "qz": -0.04}},
        "stages": [{"name": "finished", "time": closed}],
        "analysis": {"end": closed},
        "probes": {"moment": {"quantity": "My", "member": f"s{middle}", "position": 0.5}},
    }


def staged_bridge(segments: int) -> dict:
    """Each pier gains a pair of segments and their tendon a week, under two travellers. It then stands a century."""
    model = bridge(segments)
    piers = _piers(segments)
    last = 4 * segments + 7
    supports = model["supports"]
    supports["sliding"]["at"] = f"n{piers[1]}"
    supports["abutments"] = supports["sliding"] | {"at": ["n0", f"n{last}"]}
    supports["clamp0"] = {"at": f"n{piers[0]}", "fix": ["ry", "rz"]}
    supports["clamp1"] = {"at": f"n{piers[1]}", "fix": ["ux", "ry", "rz"]}
    stages = []
    for arm, (number, pier) in product(range(segments + 1), enumerate(piers)):
        travellers = f"travellers{number}_{arm}"
        model["loads"][travellers] = {"type": "force", "at": [f"n{pier - arm - 1}", f"n{pier + arm + 1}"], "fz": -0.6}
        added = [f"s{pier - arm - 1}", f"s{pier + arm}", f"top{number}_{arm}", travellers]
        if not arm:
            added += [("fixed", "sliding")[number], f"clamp{number}"]
        removed = [f"travellers{number}_{arm - 1}"] if arm else []
        stages.append({"time": 14 + 7 * arm + 3 * number, "add": added, "remove": removed})
    closure = 28 + 7 * segments
    keys = ["s0", f"s{2 * segments + 3}", f"s{last - 1}"]
    stages += [
        {"time": closure, "add": [*keys, "abutments"], "remove": [f"travellers{k}_{segments}" for k in (0, 1)]},
        {"time": closure + 1, "add": ["bottom"], "remove": ["clamp0", "clamp1"]},
        {"time": closure + 40, "add": ["surfacing"]},
    ]
    model["stages"] = [{"name": f"stage {k}", "placement": "tangent"} | stage for k, stage in enumerate(stages, 1)]
    model["probes"]["sag"] = {"quantity": "uz", "at": f"n{2 * segments + 3}"}
    return varied(model, end=CENTURY)


def elastic_bridge(segments: int) -> dict:
    """The same stages, where nothing creeps, shrinks or relaxes."""
    concrete = {"law": "elastic", "E": 33_550, "unit_weight": 0.025}
    return staged_bridge(segments) | {"materials": {"concrete": concrete, "strand": {"law": "elastic", "E": 195_000}}}


def tapered_bridge(segments: int) -> dict:
    """The soffit of each arm is a parabola, so that every segment is a taper of its own."""
    model = staged_bridge(segments)
    box = model["sections"]["box"] | {"top": 0.18 * segments}
    piers = _piers(segments)
    depths = []
    for node in range(len(model["nodes"])):
        reach = min(min(abs(node - pier) for pier in piers) / (segments + 1), 1)
        depths.append(round((0.38 + 0.2 * (1 - reach) ** 2) * segments, 6))
    model["sections"] = {f"d{depth}".replace(".", "_"): box | {"depth": depth} for depth in depths}
    for name, member in model["members"].items():
        ends = [f"d{depth}".replace(".", "_") for depth in depths[int(name[1:]) :][:2]]
        member["section"] = ends if ends[0] != ends[1] else ends[0]
    return model


def road(model: dict) -> dict:
    """Load Model 1 on the whole deck."""
    return {"variable": True, "traffic": {"model": "LM1", "members": list(model["members"]), "width": 11}}


def bridge_with_cases(segments: int) -> dict:
    """With the shares of weight, travellers, surfacing, prestress and shrinkage, and with traffic in combinations."""
    model = staged_bridge(segments)
    for name, load in model["loads"].items():
        load["case"] = name.rstrip("0123456789_")
    model["cases"] = {"road": road(model)}
    model["combinations"] = {rule: {"rule": rule} for rule in ("characteristic", "frequent")}
    return varied(model, shares=True)
