"""The strain matrices of a model's cells, from its mesh and its sections."""

import numpy as np

from fecreep.elements.shell.stiffeners import stiffened_nodes
from fecreep.elements.shell.strains import CellGeometry, cell_geometry
from fecreep.model.layers import Layer
from fecreep.preprocess.context import ModelContext
from fecreep.sections.shell import SHEAR_FACTOR


def geometry_of_cells(context: ModelContext, corners: int) -> CellGeometry:
    cells = context.mesh.cells[corners]
    shells = context.model.shells
    poisson, thickness = np.array([_equivalent_plate(context, name) for name in shells]).T
    return cell_geometry(
        context.mesh.points,
        cells.nodes,
        x_axes=np.array([shell.x_axis or (1, 0, 0) for shell in shells.values()], float)[cells.owner],
        offsets=np.array([shell.offset for shell in shells.values()], float)[cells.owner],
        poisson=poisson[cells.owner],
        thickness=thickness[cells.owner],
        patch=cells.owner,
        stiffened=stiffened_nodes(context),
    )


def _equivalent_plate(context: ModelContext, shell: str) -> tuple[float, float]:
    """Poisson's ratio and thickness of the homogeneous plate that is most like the section."""
    section = context.shell_section(shell)
    materials = context.model.materials
    solids = [layer for layer in section.layers if isinstance(layer, Layer)]
    shares = [layer.thickness * context.modulus(layer.material) for layer in solids]
    # Of an orthotropic layer's two ratios, the smaller one stiffens the cell's internal modes least.
    ratios = [materials[k.material].poisson * (k.orthotropy.E2 if k.orthotropy else 1) for k in solids]
    poisson = float(np.average(ratios, weights=shares))
    d = section.stiffness
    plate = d[3:6, 3:6] - d[3:6, :3] @ np.linalg.solve(d[:3, :3], d[:3, 3:6])  # with no membrane forces
    bending = (3 * plate[0, 0] + 3 * plate[1, 1] + 2 * plate[0, 1] + 4 * plate[2, 2]) / 8  # the mean of all directions
    return poisson, float(np.sqrt(6 * SHEAR_FACTOR * (1 - poisson) * bending / d[[6, 7], [6, 7]].mean()))
