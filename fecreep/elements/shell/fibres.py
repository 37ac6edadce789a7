"""The fibres of the nonlinear layers of shells."""

import numpy as np

from fecreep.integration.batch import Lot
from fecreep.integration.fibre_mesh import Bundle, Cutter, point_probes
from fecreep.model.layers import Reinforcement, Ribs
from fecreep.preprocess.context import Setting
from fecreep.sections import fibres
from fecreep.sections.fibres import Cut, joined


def shell_cutter(setting: Setting) -> Cutter:
    def cutter(lot: Lot, counts: tuple[int, int, int]) -> list[Bundle]:
        section = setting.shell_section(lot.owner)
        bars = {k: layer for k, layer in enumerate(section.layers) if isinstance(layer, Reinforcement)}
        cuts: dict[int, list[Cut]] = {3: [], 1: []}
        for k in lot.parts:
            if k in bars:
                cuts[1].append(fibres.bars_cut(bars[k], k))
                continue
            read = (p for p in point_probes(setting, lot.owner) if p.z is not None or p.quantity == "stress")
            watched = [section.heights[k] if probe.z is None else probe.z for probe in read]
            cuts[3].append(fibres.layer_cut(section, k, counts[2], watched))
            cuts[1] += [fibres.bars_cut(layer, -1) for bar, layer in bars.items() if section.hosts[bar] == k]
        # Ribs and their bars have no share in the cracking of the layers.
        flat = [
            k for k, host in enumerate(section.hosts) if not isinstance(section.layers[k if host < 0 else host], Ribs)
        ]
        steel = np.reshape(
            [(b.angle, b.z, b.area, setting.modulus(b.material)) for k, b in bars.items() if k in flat], (-1, 4)
        )
        extent = np.array([[0, section.bounds[flat].min()], [0, section.bounds[flat].max()]])
        return [Bundle(components, joined(some), [], steel, extent) for components, some in cuts.items() if some]

    return cutter
