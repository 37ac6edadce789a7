"""The creep of linear shells, remembered at their nodes.

In linear geometry a cell's strains are a fixed function B of its nodes' displacements. All points of a lot follow one
law, so their stresses are B w + f at all times: w creeps and relaxes as a stress would whose strain is the
displacement, and f as one that only holds back the cell's free strains. That takes 8 numbers a cell in place of 36.
"""

import numpy as np

from fecreep.elements import shell_loops
from fecreep.elements.shell import ShellKinematics
from fecreep.elements.shell_loops import FREE, STRAINS
from fecreep.materials.chain import Chain
from fecreep.materials.creep import Creep, strain
from fecreep.materials.past import Past, Rates
from fecreep.schema.arrays import Floats, Indices, Mask
from fecreep.schema.kernel import fixed

_FEWEST_UNITS = 4  # with fewer, finding B w costs more than it saves


class NodalCreep(Creep):
    """The points keep their stresses, and leave their Kelvin units to the nodes and the cells."""

    def __init__(
        self, nodes: Indices, shape: ShellKinematics, chain: Chain, casts: Floats, points: Indices, lots: Indices
    ) -> None:
        super().__init__(chain, casts, STRAINS, units=False)
        self._corners, units = nodes.shape[1], len(chain.taus)
        cells, span = points[:: self._corners] // self._corners, int(nodes.max()) + 1
        # Lots differ in their age and in when they stand, so each has its own w at a node that they share.
        keys = span * lots + nodes[cells].ravel()
        keys, self._points, rows = np.unique(keys, return_index=True, return_inverse=True)
        self._nodes, self._rows = keys % span, rows.reshape(-1, self._corners)
        self._frames = shape.axes[cells], shape.links[cells]
        self._matrices = shape.like[cells], shape.membranes, shape.plates
        self._own = np.zeros((len(cells), 6 * self._corners))
        self.nodes = Past(self.group[self._points], 6, units)
        self.cells = Past(self.group[:: self._corners], len(FREE), units)
        self._live_nodes = self._live_cells = self.live

    def switch(self, active: Mask) -> None:
        super().switch(active)
        self.nodes.switch(active[self._points])
        self.cells.switch(active[:: self._corners])
        self._live_nodes, self._live_cells = np.flatnonzero(self.nodes.active), np.flatnonzero(self.cells.active)

    def relax(self, rates: Rates, swelling: Floats) -> None:
        self.nodes.relax(rates, np.zeros(6))
        self.cells.relax(rates, swelling[FREE])
        live, relaxed = self._live_cells, self.relaxed.reshape(-1, self._corners, STRAINS)
        shell_loops.localise(live, self._rows, *self._frames, self.nodes.relaxed, self._own)
        shell_loops.strain(live, *self._matrices, self._own, self.cells.relaxed, relaxed, fixed(self._corners))

    def impose(self, strains: Floats) -> None:
        super().impose(strains)
        self.cells.relaxed += np.asarray(self.imposed)[:: self._corners, FREE]

    def follow(self, increment: Floats) -> None:
        """Take note of how far the nodes have moved in a step that is about to be committed."""
        past = self.nodes
        strain(self._live_nodes, past.group, self.modulus, self._nodes, increment, past.relaxed, past.change)
        self.cells.change[:] = self.cells.relaxed

    def commit(self) -> None:
        self.nodes.commit()
        self.cells.commit()
        self._shift()

    @property
    def size(self) -> int:
        return super().size + self.nodes.size + self.cells.size


def keep_history(
    nodes: Indices, shape: ShellKinematics, chain: Chain, casts: Floats, points: Indices, lots: Indices
) -> Creep:
    if len(chain.taus) < _FEWEST_UNITS:
        return Creep(chain, casts, STRAINS)
    return NodalCreep(nodes, shape, chain, casts, points, lots)
