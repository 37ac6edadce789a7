"""More elements for modes of buckling and vibration, which need several in a member however few its forces need.

The nodes that this adds come last. They join nothing and no `at` selects them, so the model means what it meant.
"""

from dataclasses import replace

import numpy as np

from fecreep.core.arrays import Indices
from fecreep.mesh.mesh import NEAR, Lines, Mesh
from fecreep.mesh.routes import Route
from fecreep.model.dynamic_references import mode_count
from fecreep.model.model import Model

_IN_A_STRETCH = 8
_FOR_EACH_MODE = 6


def refined(model: Model, mesh: Mesh, routes: dict[str, Route]) -> Mesh:
    lines = mesh.lines
    modes = mode_count(model)
    if not (modes or model.analysis._buckling) or (counts := _counts(model, mesh, routes, modes)).max(initial=1) == 1:
        return mesh
    whole = np.repeat(np.arange(len(lines)), counts)
    number = np.arange(len(whole)) - (counts.cumsum() - counts)[whole]
    shares = (number[:, None] + [0, 1]) / counts[whole, None]
    nodes = lines.nodes[whole]
    inner = np.flatnonzero(number)
    first, last = mesh.points[nodes[inner].T]
    nodes[inner, 0] = nodes[inner - 1, 1] = len(mesh.points) + np.arange(len(inner))
    points = np.concatenate([mesh.points, first + shares[inner, :1] * (last - first)])
    reach = lines.reach[whole, :1] * (1 - shares) + lines.reach[whole, 1:] * shares
    starts = np.append(0, counts.cumsum())[lines.starts]
    lengths = (lines.lengths / counts)[whole]
    finer = Lines(nodes, lines.owner[whole], starts, lines.axes[whole], lengths, reach)
    return replace(mesh, points=points, lines=finer, added=len(inner))


def _counts(model: Model, mesh: Mesh, routes: dict[str, Route], modes: int) -> Indices:
    """Into how many pieces each element is cut."""
    lines = mesh.lines
    counts = np.ones(len(mesh.lines), np.int64)
    density = _FOR_EACH_MODE * modes / max(lines.lengths.sum(), 1e-300)
    for number, (name, member) in enumerate(model.members.items()):
        swings = member.type == "cable" and modes and model.analysis.geometry == "large" and not member.divisions
        if member.type == "beam" or swings:
            own = lines.of(number)
            stretches = routes[name].lengths
            spans = stretches[np.searchsorted(stretches.cumsum(), lines.reach[own].mean(1))]
            # The cells of a mesh are no spans of their own.
            wanted = np.maximum(_IN_A_STRETCH / (stretches.sum() if member.group else spans), density)
            counts[own] = np.ceil(
                np.minimum(wanted, 0.01 / (NEAR * mesh.size)) * np.diff(lines.reach[own])[:, 0] - 1e-6
            )
    return np.maximum(counts, 1)
