"""The stresses of parts in the middle of their bottom and top faces."""

from functools import partial

import numpy as np
from scipy.sparse import csr_array, lil_array

from fecreep.core import quadrature
from fecreep.core.arrays import Floats
from fecreep.elements.beam.block import BeamBlock
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.integration.fibre_values import fibres_of
from fecreep.model.sections import General
from fecreep.outputs.output import STATIONS
from fecreep.outputs.part_points import faces_and_corners, plane_values
from fecreep.sections.faces import face_corners


def face_stresses(block: BeamBlock, number: int, planes: Floats) -> Floats:
    """(rows, stations, 2) of one batch, from its planes of stress."""
    batch = block.integrator.batches[number]
    stresses = plane_values(planes, block.context.cached(f"faces of batch {number}", partial(_faces, block, batch)))
    if isinstance(batch, FibreBatch):
        for group in (group for group in batch.part_groups if group.is_active):
            own = stresses[group.rows.start // 3 : group.rows.stop // 3]
            own[:] = _of_fibres(block, group) + 0 * own
    elif (warming := block.integrator.warming.get(batch)) and warming.remainders:
        units = block.context.cached(f"remainders at faces of batch {number}", partial(_remainders, block, batch))
        stresses += (units @ warming.restraints()).reshape(stresses.shape)
    return stresses


def _faces(block: BeamBlock, batch: MaterialBatch) -> Floats:
    return np.concatenate([faces_and_corners(block.context, g.owner, g.parts)[:, :, :2] for g in batch.part_groups])


def _of_fibres(block: BeamBlock, group: PartGroup) -> Floats:
    """The mean of the fibres at both ends of each face."""
    each = [fibres_of(group, part) for part in group.parts]
    meshes = [fibres.fibre_sets[group].mesh for fibres, _ in each]
    places = np.concatenate([mesh.places[mesh.parts == k] for mesh, k in zip(meshes, group.parts, strict=True)])
    stresses = np.hstack([fibres.stress[chosen, 0] for fibres, chosen in each])[:, face_corners(places).ravel()]
    at_stations = quadrature.interpolation(STATIONS) @ stresses.reshape(-1, 3, 4)
    return each[0][0].inelastic.admissible(at_stations[..., None]).reshape(-1, 3, 2, 2).mean(-1)


def _remainders(block: BeamBlock, batch: MaterialBatch) -> csr_array:
    """From the restraints of the profiles of temperature to what they add at both faces of each station."""
    warming = block.integrator.warming[batch]
    matrix = lil_array((2 * len(batch.points), len(warming.remainders)))
    for group in (group for group in batch.part_groups if block.integrator.remainders_in(group)):
        numbers = warming.numbers(group)
        units = np.zeros((group.rows.stop - group.rows.start, 2, len(numbers)))
        for section, rows in block.context.sections_along(group.owner, STATIONS):
            if corners := {k: section.corners(k) for k in group.parts if not isinstance(section.parts[k], General)}:
                each = np.concatenate([warming.shapes(group, k, own, section)[:, 0] for k, own in corners.items()])
                units[rows] = each[face_corners(np.concatenate(list(corners.values())))].mean(1)
        matrix[2 * group.rows.start : 2 * group.rows.stop, numbers] = units.reshape(-1, len(numbers))
    return csr_array(matrix)
