"""A bar under a held force, whose stretch is known in closed form, and studies of it."""

import numpy as np
import tomli_w

PHI = "materials.resin.phi"
CREEP = {"path": "materials.resin.creep_factor", "distribution": "lognormal", "cov": 0.3}


def stretch(time, force=1.0, phi=2.0, modulus=1000.0):
    """Of a standard solid, 200 m long and 1 m² in area, since it was loaded."""
    return force * 200 / modulus * (1 + phi * -np.expm1(-np.asarray(time) / 50))


def bar(**tables):
    return {
        "units": {"length": "m", "force": "MN", "time": "day"},
        "materials": {"resin": {"law": "standard-solid", "E": "1 GPa", "phi": 2, "tau": 50}},
        "sections": {"rod": {"shape": "general", "material": "resin", "A": 1}},
        "nodes": {"A": [0, 0, 0], "B": [200, 0, 0]},
        "members": {"rod": {"nodes": ["A", "B"], "section": "rod", "type": "truss"}},
        "supports": {"held": {"at": "A", "fix": ["ux", "uz"]}, "guided": {"at": "B", "fix": ["uz"]}},
        "loads": {"pull": {"type": "force", "at": "B", "fx": 1}},
        "analysis": {"end": 100, "plane": "xz"},
        "probes": {"stretch": {"quantity": "ux", "at": "B"}},
    } | tables


def write(folder, solved=None, **keys):
    """A key whose value is None is left out."""
    (folder / "bar.toml").write_text(tomli_w.dumps(solved or bar()), "utf-8")
    tables = {"model": "bar.toml", "samples": 4, "times": [], "inputs": {"creep": CREEP}} | keys
    path = folder / "study.toml"
    path.write_text(tomli_w.dumps({key: value for key, value in tables.items() if value is not None}), "utf-8")
    return path


def grid(folder, values, model=None, **keys):
    inputs = {f"x{k}": {"path": path, "values": listed} for k, (path, listed) in enumerate(values.items())}
    return write(folder, model, method="grid", samples=None, inputs=inputs, **keys)
