"""The fibres of the nonlinear layers of shells."""

import numpy as np

from fecreep.integration.batch import PartGroup
from fecreep.integration.fibre_mesh import FibreMesher, FibreSet, point_probes
from fecreep.model.layers import Reinforcement, Ribs
from fecreep.preprocess.context import ModelContext
from fecreep.sections import fibres
from fecreep.sections.fibres import FibreMesh, joined


def shell_fibre_mesher(context: ModelContext) -> FibreMesher:
    def fibre_mesher(part_group: PartGroup, counts: tuple[int, int, int]) -> list[FibreSet]:
        section = context.shell_section(part_group.owner)
        bars = {k: layer for k, layer in enumerate(section.layers) if isinstance(layer, Reinforcement)}
        meshes: dict[int, list[FibreMesh]] = {3: [], 1: []}
        for k in part_group.parts:
            if k in bars:
                meshes[1].append(fibres.bar_fibres(bars[k], k))
                continue
            probes = (p for p in point_probes(context, part_group.owner) if p.z is not None or p.quantity == "stress")
            probed = [section.heights[k] if probe.z is None else probe.z for probe in probes]
            meshes[3].append(fibres.layer_fibres(section, k, counts[2], probed))
            meshes[1] += [fibres.bar_fibres(layer, -1) for bar, layer in bars.items() if section.hosts[bar] == k]
        # Ribs and their bars take no part in the cracking of the layers.
        flat = [
            k for k, host in enumerate(section.hosts) if not isinstance(section.layers[k if host < 0 else host], Ribs)
        ]
        steel = np.reshape(
            [(b.angle, b.z, b.area, context.modulus(b.material)) for k, b in bars.items() if k in flat], (-1, 4)
        )
        extent = np.array([[0, section.bounds[flat].min()], [0, section.bounds[flat].max()]])
        return [FibreSet(components, joined(parts), [], steel, extent) for components, parts in meshes.items() if parts]

    return fibre_mesher
