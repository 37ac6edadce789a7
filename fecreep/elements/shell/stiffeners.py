"""Finds the nodes of shells that carry an eccentric beam."""

import numpy as np

from fecreep.core.arrays import Mask
from fecreep.mesh.geometry import shell_axes
from fecreep.preprocess.context import ModelContext

_CONCENTRIC = 0.1  # of the shell's depth: a beam whose centroid is this near to the surface counts as concentric


def stiffened_nodes(context: ModelContext) -> Mask:
    """The nodes of beam elements that run along an edge of a cell, above or below its surface."""
    mesh = context.mesh
    model = context.model
    lines = context.mesh.lines
    stiffened = np.zeros(len(mesh.points), bool)
    beams = np.flatnonzero(np.array([member.type == "beam" for member in model.members.values()], bool)[lines.owner])
    if not len(beams):
        return stiffened
    centroids = []
    for name, member in model.members.items():
        section = context.beam_section(name)
        axial_stiffness = section.areas * [context.modulus(part.material) for part in section.parts]
        centroids.append(member.offset + axial_stiffness @ section.centroids / axial_stiffness.sum())
    arms = np.einsum("ni,nij->nj", np.array(centroids)[lines.owner], lines.axes[:, 1:])
    offsets = np.array([shell.offset for shell in model.shells.values()])
    depths = np.array([np.ptp(context.shell_section(name).bounds) for name in model.shells])
    keys = np.sort(lines.nodes, axis=1) @ [len(stiffened), 1]
    beams = beams[np.argsort(keys[beams])]
    for cells in mesh.cells.values():
        sides = np.sort(np.stack([cells.nodes, np.roll(cells.nodes, -1, axis=1)], axis=2), axis=2) @ [len(stiffened), 1]
        cell, side = np.nonzero(np.isin(sides, keys[beams]))
        line = beams[np.searchsorted(keys[beams], sides[cell, side])]
        owner = cells.owner[cell]
        normals = shell_axes(mesh.points, cells.nodes[cell], np.tile([1.0, 0, 0], (len(cell), 1)))[:, 2]
        heights = np.einsum("ni,ni->n", arms[line], normals) - offsets[owner]
        stiffened[lines.nodes[line[np.abs(heights) > _CONCENTRIC * depths[owner]]]] = True
    return stiffened
