"""Refuses a model that cannot fit, before it is built and again before it is factorised."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from fecreep.materials.rules import recipe
from fecreep.model.sequence import pieces_of
from fecreep.schema.errors import ModelError
from fecreep.structure.setting import Setting

_LINE, _CELL = 6_000, 6_000  # bytes of an element's matrices; a triangle has 0.6 of a quadrilateral's
_ARRAYS = 7  # of stress or strain at each point, beside its Kelvin units
_CONTAINER = Path("/sys/fs/cgroup")


def available() -> float:
    """The bytes that this process may still take, under the limits of the machine, a container and `ulimit -v`."""
    import psutil

    process, room = psutil.Process(), float(psutil.virtual_memory().available + psutil.swap_memory().free)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            room = min(room, int((_CONTAINER / name).read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        room = min(room, limit - process.memory_info().vms)
    return room


def require(size: float, purpose: str) -> None:
    if size > 1e8 and size > (room := available()):
        cause = f"{purpose} about {size / 1e9:.2g} GB of memory, and {max(room, 0) / 1e9:.2g} GB are free"
        raise ModelError(f"the model is too large: {cause}. Use a coarser mesh, a symmetric part, or a larger machine.")


def elements_size(setting: Setting) -> float:
    """A low estimate of the bytes of all elements with their histories."""
    model, mesh = setting.model, setting.mesh
    linear = {name for name in setting.chains if not recipe(model.materials[name], model.units)}
    nodal = linear if model.analysis.geometry == "linear" else set()
    materials = {
        name: {piece.material for piece in pieces_of(section)} & setting.chains.keys()
        for name, section in model.sections.items()
    }
    members, shells = [m.section for m in model.members.values()], [s.section for s in model.shells.values()]
    total = 0.0
    # The stresses of an element, and the numbers that take their place if its nodes keep its history.
    for elements, sections, matrices, stresses, fewer in (
        (mesh.lines, members, _LINE, 18, 18),
        (mesh.cells[3], shells, 0.6 * _CELL, 27, 3),
        (mesh.cells[4], shells, _CELL, 36, 6),
    ):
        sizes = {
            name: 8 * (_ARRAYS + len(chain.taus)) * (fewer if name in nodal else stresses)
            for name, chain in setting.chains.items()
        }
        for count, section in zip(np.diff(elements.starts).tolist(), sections, strict=True):
            total += count * (matrices + sum(sizes[name] for name in materials[section]))
    return total
