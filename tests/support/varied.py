"""Valid models that between them use nearly every key."""

from tests.support.inputs import DATA, beam, changed, girder

FRAME = changed(
    beam(),
    {
        "materials.soil": {"law": "burgers", "E": 2e4, "phi": 1, "tau": 30, "flow_rate": 1e-3},
        "materials.timber": {"law": "findley", "E": 1e7, "tau": 1000, "n": 0.3, "shrinkage": [[0, 0], [90, -1e-4]]},
        "sections.post": {"shape": "circle", "material": "timber", "diameter": 0.2},
        "nodes.T": [0, 0, 3],
        "members.span.foundation": {"material": "soil", "z": 0.5},
        "members.span.offset": [0, 0.1],
        "members.post": {"nodes": ["A", "T"], "section": "post", "divisions": 4, "bow": {"z": 0.01}, "up": [1, 0, 0]},
        "members.stay": {"nodes": ["T", "B"], "section": "post", "type": "truss", "cast": -5},
        "hinges.foot": {"member": "post", "end": "start", "release": ["ry"]},
        "supports.prop": {"at": "M", "stiffness": {"uz": 1e4}},
        "loads.wind": {"type": "force", "at": "T", "fx": 2, "history": [[0, 0], [50, 1], [50, 0]], "period": 150},
        "loads.settling": {"type": "displacement", "at": ["B"], "uz": -0.002},
        "stages": [{"name": "one", "time": 0}, {"name": "two", "time": 20, "remove": ["prop", "foot"]}],
        "analysis.times": [100],
        "analysis.tolerance": 0.01,
        "limits.sagging": {"probe": "sag", "below": "-20 mm"},
    },
)
PLATE = {
    "units": {"length": "m", "force": "MN", "time": "year"},
    "mesh": (DATA / "meshes" / "plate-4.1-text.msh").as_posix(),
    "materials": {"m": {"law": "log", "E": 3e4, "phi": 0.5, "tau": 0.1, "poisson": 0.3, "thermal_expansion": 1e-5}},
    "sections": {"s": {"material": "m", "thickness": 0.1}},
    "shells": {"plate": {"group": "plate", "section": "s", "offset": 0.02, "x_axis": [1, 1, 0]}},
    "supports": {"wall": {"at": {"x": 0}, "fix": ["ux", "uy", "uz", "rx", "ry", "rz"]}},
    "loads": {
        "air": {"type": "pressure", "on": ["plate"], "p": 1e-3},
        "rim": {"type": "line", "at": {"y": 0}, "qz": -1e-3},
        "sun": {"type": "temperature", "on": ["plate"], "gradient_z": 20},
    },
    "analysis": {"end": 10, "steps": 5},
    "probes": {"top": {"quantity": "stress", "shell": "plate", "at": {"x": 0, "y": 0}, "component": "xx", "z": 0.05}},
}
FLANGED = {"material": "concrete", "width": 1.0, "depth": 0.8, "web_thickness": 0.1, "flange_thickness": 0.15}
SHAPES = changed(
    beam(),
    {
        "materials.concrete": {"law": "power", "E": 3e7, "tau": 1, "n": 0.1, "shrinkage": {"final": -3e-4, "tau": 50}},
        "materials.steel": {"law": "kelvin-chain", "E": 2e8, "phi": [0.01, 0.02], "tau": [1, 100]},
        "sections.beam": {
            "parts": [
                FLANGED | {"shape": "box"},
                {"shape": "polygon", "material": "concrete", "points": [[-0.2, 0.4], [0.2, 0.4], [0, 0.6]]},
            ]
        },
        "tendons.wire": {"material": "steel", "area": 1e-4, "members": ["span"], "force": 100, "bonded": False},
        "tendons.wire.method": "post-tensioned",
        "tendons.wire.profile": [[1, 0, -0.3], [3, 0.1, -0.33], [6, 0, -0.3]],
        "tendons.wire.duct_diameter": 0.03,
        "analysis.tolerance": 0.01,
    },
)
MAST = changed(
    FRAME,
    {
        "materials.steel": {"law": "elastic", "E": 2e8, "unit_weight": 78},
        "sections.rope": {"shape": "general", "material": "steel", "A": 1e-4},
        "members.stay": {"nodes": ["T", "B"], "section": "rope", "type": "cable", "force": 5},
        "hinges": None,
        "loads.weight": {"type": "self-weight"},
        "loads.wind.fx": -2,
        "stages.1": {"name": "two", "time": 20, "remove": ["prop"], "restress": {"stay": 6}},
        "imperfection": {"sway_x": 0.005, "mode": 1, "amplitude": 0.002},
        "analysis.geometry": "large",
    },
)
TRAFFIC = changed(
    beam(),
    {
        "materials.concrete.unit_weight": 25,
        "analysis.steps": 3,
        "probes.soffit": {"quantity": "stress", "member": "span", "position": 0.5, "z": -0.25},
        "dynamics": {"times": [10, 200], "modes": 2, "damping": [0.05, 0.1], "mass_loads": {"dead": 0.5}},
        "masses.engine": {"at": "M", "weight": 5},
        "passages.train": {"members": ["span"], "axles": [[0, 20], [2, 30]], "repeat": 2, "spacing": 5, "wheels": [0]},
        "passages.train.speeds": ["100 km/h", "200 km/h"],
        "passages.train.sweep": 3,
        "harmonics.shaker": {"at": "M", "fz": 1, "frequencies": ["5 Hz", "20 Hz"], "sweep": 4},
        "fatigue.curve": {
            "probe": "soffit",
            "traffic": {"train": 1e3},
            "curve": [[1e3, 3e4], [1e7, 3e3]],
            "cutoff": 10,
        },
        "fatigue.swiss": {"probe": "soffit", "traffic": {"train": 5}, "period": 1},
        "fatigue.swiss.stuessi": {"strength": 4e4, "endurance": 1e4, "c": 0.006, "p": 0.5, "notch": 0.7},
    },
)
YIELDING = changed(
    beam(),
    {
        "materials.concrete": {"law": "elastic", "E": 3e7, "yield_stress": 5e3, "hardening_modulus": 3e5},
        "members.span.divisions": 4,
        "loads.dead.history": [[0, 0.5], [100, 1.6], [200, 0]],
        "analysis.steps": 4,
        "probes.flow": {"quantity": "plastic_strain", "member": "span", "position": 0.5, "z": -0.25},
        "limits.breaking": {"probe": "flow", "above": 0.05},
    },
)
PANEL = {
    "units": {"length": "m", "force": "kN", "time": "day"},
    "materials": {"c": {"law": "dischinger", "E": 3e7, "phi": 2, "tau": 50, "poisson": 0.2, "unit_weight": 25}},
    "sections": {"s": {"material": "c", "thickness": 0.2}},
    "nodes": {"A": [0, 0, 0], "B": [6, 0, 0], "C": [6, 4, 0], "D": [0, 4, 0]},
    "shells": {"slab": {"corners": ["A", "B", "C", "D"], "divisions": [4, 3], "section": "s"}},
    "supports": {"ends": {"at": {"x": [0, 6]}, "fix": ["ux", "uy", "uz"]}},
    "loads": {"weight": {"type": "self-weight"}, "snow": {"type": "surface", "on": ["slab"], "qz": -2}},
    "analysis": {"end": 100, "steps": 3},
    "probes": {"sag": {"quantity": "uz", "at": {"x": 3, "y": 0}}},
}
VAULT = changed(PANEL, {"form": {"rise": 1, "stress": "compression", "sheet": "elastic", "time": 0}})
RIB = {"shape": "rectangle", "material": "c", "width": 0.1, "depth": 0.2, "z": -0.2}
DECK = changed(
    PANEL,
    {
        "materials.strand": {"law": "elastic", "E": 2e8, "yield_stress": 1.6e6},
        "sections.s": {
            "layers": [
                {"material": "c", "thickness": 0.2, "orthotropy": {"E2": 0.5, "G12": 0.3, "G23": 0.2, "angle": 0.2}},
                {"rib": RIB, "spacing": 0.5, "angle": "90 deg"},
            ]
        },
        "tendons.band": {"material": "strand", "area": 1.5e-4, "force": 150, "method": "post-tensioned"},
        "tendons.band.shells": ["slab"],
        "tendons.band.profile": [[0, 0.5, 0], [3, 0.5, -0.07], [6, 0.5, 0]],
        "tendons.band.curve": "parabolic",
        "tendons.band.friction": 0.1,
        "tendons.band.anchor_set": 0.002,
        "tendons.band.band": {"count": 2, "spacing": [0, 3, 0]},
        "probes.pull": {"quantity": "force", "tendon": "band.2", "position": 0.5},
        "passages.truck": {"shells": ["slab"], "points": [[0, 2, 0], [6, 2, 0]], "wheels": [-1, 1], "axles": [[0, 50]]},
    },
)
MODELS = {"frame": FRAME, "mast": MAST, "shapes": SHAPES, "girder": girder(), "plate": PLATE}
MODELS |= {"traffic": TRAFFIC, "yielding": YIELDING, "vault": VAULT, "deck": DECK}
