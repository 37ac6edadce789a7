"""What a checkpoint holds. All else follows from the model, by going through its stages again.

The names here, without their underscores, are part of the file format: a change needs a new version and a migration.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fecreep.elements.rotations import Pose
from fecreep.materials.cracking import Cracking, Displaced
from fecreep.materials.high_stress import HighStress, NonlinearCreep
from fecreep.materials.norton import NortonRule
from fecreep.materials.past import Past
from fecreep.materials.rule import Rule
from fecreep.materials.yielding import Crushing, Yielding
from fecreep.results.overstress import Overstress
from fecreep.solve.control import Control, Scales
from fecreep.solve.equilibrium import Equilibrium
from fecreep.solve.linear import Solver
from fecreep.solve.march import March
from fecreep.solve.newton import Newton
from fecreep.structure.batch import Batch
from fecreep.structure.beams import Beams
from fecreep.structure.bedding import Bedding
from fecreep.structure.cables import Cables
from fecreep.structure.fibres import FibreBatch, Fibres
from fecreep.structure.flow import Flow
from fecreep.structure.parts import Parts
from fecreep.structure.plastic import PlasticHinges
from fecreep.structure.shells import Shells
from fecreep.structure.structure import Structure
from fecreep.structure.supports import Supports
from fecreep.structure.tendons import Tendons
from fecreep.structure.trend import Trend

_KEPT: dict[type, str] = {
    March: "time stage steps rejected unknowns iterations seconds _imbalance _loading _values _shown _softened"
    " _control _scales equilibrium _prestress _overstress",
    Overstress: "messages",
    Control: "before _length _first _jumped _growth _forced",
    Scales: "stresses errors",
    Equilibrium: "structure solver newton",
    Solver: "work factorisations substitutions",
    Newton: "_work",
    Structure: "start placed supports blocks shell_tendons _trend flow",
    Flow: "since",
    Pose: "start rotations",
    Supports: "_rest _preload",
    Beams: "parts tendons cables plastic _settled _origin _trend",
    Shells: "parts",
    Bedding: "parts",
    PlasticHinges: "rotations formed yielded margin",
    Cables: "_surplus",
    Tendons: "stress _relaxed _losses _steels",
    Parts: "strains batches",
    Batch: "origin creep",
    FibreBatch: "fibres",
    Fibres: "creep rule",
    NortonRule: "origins clocks group state rates newest depth lengths mises guess last_error",
    Trend: "increments elapsed",
    Cracking: "kept fading normals zeta opening",
    Yielding: "plastic rate flowed",
    Crushing: "cracks",
    Displaced: "looseness opening",
    HighStress: "duration cracks nonlinear",
    NonlinearCreep: "reference creep",
    Past: "stress last earlier outstanding",
}


def _members(value: Any) -> list[tuple[str, Any]] | None:
    """The kept attributes of one of our objects, or the items of a collection of them."""
    if kinds := [kind for kind in type(value).__mro__ if kind in _KEPT]:
        names = [name for kind in kinds for name in _KEPT[kind].split()]
        return [(name, getattr(value, name)) for name in names if getattr(value, name, None) is not None]
    items = list(value.values() if isinstance(value, dict) else value) if isinstance(value, dict | list | tuple) else []
    return [(str(k), item) for k, item in enumerate(items)] if items and not np.isscalar(items[0]) else None


def collect(value: Any, path: str = "state") -> Iterator[tuple[str, Any]]:
    """The committed state as named arrays, numbers and lists of names."""
    if isinstance(value, Past):
        value.catch_up()
    if (members := _members(value)) is not None:
        for name, member in members:
            yield from collect(member, f"{path}/{name.lstrip('_')}")
    elif isinstance(value, dict):
        yield f"{path}/keys", [str(key) for key in value]
        yield f"{path}/values", np.array(list(value.values()), float)
    else:
        yield path, np.asarray(value)


def restore(owner: Any, group: Any, path: str = "state") -> None:
    """Fill in objects that have been taken through the same stages, from the HDF5 group that holds `collect`."""
    for name, value in _members(owner) or ():
        place = f"{path}/{name.lstrip('_')}"
        if _members(value) is not None:
            restore(value, group, place)
            continue
        stored = group[place]
        if isinstance(value, np.ndarray) and isinstance(owner, Rule):  # its arrays may change their sizes
            setattr(owner, name, stored[()])
        elif isinstance(value, np.ndarray):
            value[...] = stored[()].reshape(value.shape)
        elif isinstance(value, dict):
            value.update(zip(stored["keys"].asstr()[:], stored["values"][:].tolist(), strict=True))
        else:
            setattr(owner, name, tuple(stored[:].tolist()) if isinstance(value, tuple) else stored[()].item())
