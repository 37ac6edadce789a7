"""What the probes read under small loads on a frozen structure: differences of trials, by the run's own probes."""

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.elements.beam import statics
from fecreep.model.analysis import MEMBER_FORCES
from fecreep.model.dynamic_references import responding
from fecreep.results.members import reported
from fecreep.results.probes import Probes
from fecreep.solve.dynamics.linearised import LinearisedState
from fecreep.solve.dynamics.mass import POINTS, WEIGHTS
from fecreep.solve.dynamics.paths import MemberPath, Path
from fecreep.solve.dynamics.vibration import Vibration

_SMALL = 1e-7  # the size of a trial, as an angle or a strain


class Response:
    """`names` are the probes that respond, and `noise` is what rounding gives them for a unit movement."""

    def __init__(self, state: LinearisedState, probes: Probes) -> None:
        self.state = state
        self._probes = probes
        structure = state.structure
        model = structure.context.model
        self.names = responding(model)
        self._columns = [list(model.probes).index(name) for name in self.names]
        self._tendons = any(model.probes[name].tendon for name in self.names)
        state.move(np.zeros(structure.free.shape))
        self._still = self._read()
        self._sections = {
            column: (*section, self._sensitivity(column, section[0]))
            for column, name in enumerate(self.names)
            if (section := probes.sections.get(f"probes.{name}"))
        }
        rough = np.random.default_rng(0).normal(size=structure.free.shape) * structure.free
        rough[:, 3:] /= structure.mesh.size
        self.noise = 1e-9 * np.abs(self.to(rough, 0 * rough))

    def _read(self) -> Floats:
        if self._tendons:
            for tendons in self.state.structure.tendons:
                tendons.disagreement()
            self.state.structure.account()
        return self._probes.values()[self._columns]

    def to(self, displacements: Floats, loads: Floats) -> Floats:
        """The probes' answer to displacements, and to the nodal loads that cause them."""
        structure = self.state.structure
        size = max(np.abs(displacements[:, :3]).max() / structure.mesh.size, np.abs(displacements[:, 3:]).max())
        scale = _SMALL / size if size else 1.0
        self.state.move(scale * displacements)
        structure.external = structure.external + scale * loads
        return (self._read() - self._still) / scale

    def to_loads(self, loads: Floats) -> Floats:
        return self.to(self.state.static(loads), loads)

    def refuse_unmet(self, loads: Floats) -> None:
        structure = self.state.structure
        unmet = structure.idle.loaded(loads * structure.free, loads)
        if unmet and (structure.geometry == "linear" or unmet[1] >= 3):
            raise structure.mechanism(*unmet, cause="is loaded but has no stiffness")

    def _sensitivity(self, column: int, element: int) -> Floats:
        """(6,): how a probe follows the forces of its section while the nodes are held."""
        state = self.state
        beams = self.state.structure.beams
        assert beams
        probe = state.structure.context.model.probes[self.names[column]]
        found = np.zeros(6)
        if probe.quantity in MEMBER_FORCES and not probe.part:
            found = reported(np.eye(6))[:, MEMBER_FORCES.index(probe.quantity)]
            return found * (np.arange(6) < beams.sizes[element])
        strains = state.flexibility[element] @ statics.about(beams.centres[[element]])
        weights = np.where([False, True, True, False, False, True], beams.lines.lengths[element], 1)
        for force in range(beams.sizes[element] * beams.active[element]):
            scale = _SMALL / np.abs(strains[:, :, force] * weights).max()
            if force in (3, 4):  # a section may be rigid in shear
                scale = min(scale, _SMALL / strains[1, 0, 0])
            state.move(np.zeros(state.structure.free.shape))
            beams.parts.increments[3 * element : 3 * element + 3] += scale * strains[:, :, force]
            beams.parts.strain()
            beams.tendons.strain(beams.parts.increments)
            found[force] = (self._read() - self._still)[column] / scale
        return found

    def along(self, path: Path) -> Floats:
        """(stations, probes): the influence lines of a unit axle."""
        state = self.state
        matrix = path.loads(self.state)
        shape = state.structure.free.shape
        self.refuse_unmet((np.random.default_rng(0).uniform(1, 2, matrix.shape[0]) @ matrix).reshape(shape))
        loaded = np.unique(matrix.indices)
        answers = [self.to_loads(np.eye(1, matrix.shape[1], freedom).reshape(shape)) for freedom in loaded]
        lines = matrix[:, loaded] @ np.array(answers)
        if isinstance(path, MemberPath):
            loads = path.local_loads(state)
            for column, (element, fraction, sensitivity) in self._sections.items():
                if len(on := np.flatnonzero(path.elements == element)):
                    forces = state.shapes.clamped(element, fraction, path.fractions[on], loads[on])
                    lines[on, column] += forces @ sensitivity
        return lines

    def to_modes(self, vibration: Vibration) -> Floats:
        """(modes, probes): their values in each mode, whose loads are its own inertia."""
        state = self.state
        squares = vibration.omegas**2
        lines = self.state.structure.mesh.lines
        modes = zip(vibration.shapes, vibration.momenta, squares, strict=True)
        values = np.array([self.to(shape, square * momentum) for shape, momentum, square in modes])
        for column, (element, fraction, sensitivity) in self._sections.items():
            places = np.append(fraction * POINTS, fraction + (1 - fraction) * POINTS)
            lengths = np.append(fraction * WEIGHTS, (1 - fraction) * WEIGHTS) * lines.lengths[element]
            inertia = vibration.mass.sections[element] @ state.shapes.at(np.full(len(places), element), places)
            ends = (vibration.shapes[:, lines.nodes[element]] @ state.to_ends[element].T).reshape(-1, 12)
            for mode, own in enumerate(ends * squares[:, None]):
                forces = state.shapes.clamped(element, fraction, places, inertia @ own * lengths[:, None])
                values[mode, column] += forces.sum(0) @ sensitivity
        return values
