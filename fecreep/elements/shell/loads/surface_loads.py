"""The loads on the cells of one shape. Under finite rotations a pressure is a follower load."""

import numpy as np

from fecreep.assembly.component import NodalLoads
from fecreep.assembly.configuration import Configuration
from fecreep.assembly.stiffness import Stiffness, Term
from fecreep.core.arrays import Floats
from fecreep.elements.shell.block import CellBlock
from fecreep.loads.cell_pressures import Pressures
from fecreep.loads.load_state import LoadState


class SurfaceLoads:
    def __init__(self, block: CellBlock) -> None:
        self._block = block
        self._points = block.context.mesh.points
        self.pressures = Pressures(block.context.model, block.cells.owner)

    def apply(self, loads: LoadState, out: NodalLoads) -> None:
        block = self._block
        distributed = loads.get("distributed", block.kind)
        gravity = loads.get("weight", block.kind)
        pressure = loads.get("pressure", block.kind)
        if pressure is not None and block.context.finite_rotations:
            out.followers[self] = pressure * block.active[:, None]
            pressure = None
        if distributed is None and gravity is None and pressure is None:
            return
        geometry = block.geometry
        normals = geometry.axes[:, 2]
        per_area = np.zeros((len(block.nodes), 3))
        eccentric = np.zeros_like(per_area)  # the weight times its height above the surface
        if distributed is not None:
            per_area += distributed
        if pressure is not None:
            per_area += pressure[:, :1] * normals
        if gravity is not None:
            weights = gravity * (block.weights + block.tendon_weights)
            per_area[:, 2] -= weights[:, 0]
            eccentric[:, 2] = -weights[:, 1]
        areas = (geometry.weights @ geometry.shapes * block.active[:, None])[..., None]
        forces = areas * per_area[:, None]
        if pressure is not None and pressure[:, 1:].any():
            warp = geometry.links - geometry.links.mean(1, keepdims=True)
            flat = self._points[block.nodes] + warp[..., None] * normals[:, None]
            forces += self.pressures.of_fluids(flat, pressure * block.active[:, None])
        for axis in range(3):
            out.forces[:, axis] += np.bincount(block.nodes.ravel(), forces[..., axis].ravel(), len(out.forces))
        if geometry.links.any() or eccentric.any():
            raised = geometry.links[..., None] * forces + areas * eccentric[:, None]  # force times its height
            np.add.at(out.forces[:, 3:], block.nodes, np.cross(normals[:, None], raised))
            np.add.at(out.levers, block.nodes, normals[:, None, :, None] * raised[:, :, None])

    def _corners(self, configuration: Configuration) -> Floats:
        return (self._points + configuration.displacements[:, :3])[self._block.nodes]

    def add_forces(self, configuration: Configuration, intensity: Floats, out: Floats) -> None:
        forces = self.pressures.forces(self._corners(configuration), intensity * self._block.active[:, None])
        np.add.at(out[:, :3], self._block.nodes, forces)

    def load_stiffness(self, configuration: Configuration, intensity: Floats) -> Stiffness:
        block = self._block
        if not len(block.active_ids):
            return Stiffness([])
        matrices = np.zeros((len(block.active_ids), block.corners, 6, block.corners, 6))
        derivatives = self.pressures.stiffness(self._corners(configuration), intensity)
        matrices[:, :, :3, :, :3] = -derivatives[block.active_ids] / 2
        half = matrices.reshape(-1, 6 * block.corners, 6 * block.corners)
        symmetric = Term(block.pattern, half + half.swapaxes(1, 2))
        antisymmetric = Term(block.pattern, half - half.swapaxes(1, 2))
        return Stiffness([(1.0, symmetric)], Stiffness([(1.0, antisymmetric)]))
