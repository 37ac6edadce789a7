"""The probes and limits of a model, read from a structure as it is on trial."""

from collections.abc import Callable

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import ModelError, refuse, warn
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.mesh.mesh import along
from fecreep.model.analysis import LOSSES, MEMBER_FORCES, PLASTIC_ROTATIONS, SHELL_FORCES, Probe
from fecreep.model.geometry import FORCES, FREEDOMS
from fecreep.results import fibres, members
from fecreep.results.points import choose, layer_point, part_point
from fecreep.results.recovery import Recovery
from fecreep.structure.structure import Structure

Reading = Callable[[], float]


class Probes:
    def __init__(self, structure: Structure, prestressed: Structure | None) -> None:
        """`prestressed` is the same structure under its tendons alone."""
        self._structure = structure
        self._prestressed = prestressed
        self._model = structure.context.model
        self._mesh = structure.mesh
        self._readings = []
        faults = []
        self.sections: dict[str, tuple[int, float]] = {}  # by a probe's place: the element and fraction that it reads
        self.materials: dict[str, str] = {}  # likewise, for the stress in a part or layer
        for name, probe in self._model.probes.items():
            kind = (
                self._tendon
                if probe.tendon
                else self._shell
                if probe.shell
                else self._member
                if probe.member
                else self._node
            )
            try:
                self._readings.append(kind(probe, f"probes.{name}"))
            except ModelError as error:
                faults.append(str(error))
        refuse(faults)
        columns = list(self._model.probes)
        self._bounds = [
            (name, columns.index(limit.probe), sign, float(bound))
            for name, limit in self._model.limits.items()
            for sign, bound in ((1, limit.above), (-1, limit.below))
            if bound is not None
        ]

    def values(self) -> Floats:
        self._reactions: Floats | None = None
        return np.array([reading() for reading in self._readings], float)

    def excess(self, values: Floats) -> tuple[float, str]:
        """How far the nearest limit has been passed, as a share of its bound, and its name."""
        shares = [
            (sign * (values[column] - bound) / (abs(bound) or 1), name) for name, column, sign, bound in self._bounds
        ]
        return max(((float(share), name) for share, name in shares if not np.isnan(share)), default=(-1.0, ""))

    def _node(self, probe: Probe, place: str) -> Reading:
        structure = self._structure
        assert probe.at
        if probe.quantity in FREEDOMS:
            at = self._mesh.node(probe.at, f"{place}.at"), FREEDOMS.index(probe.quantity)
            return lambda: (
                structure.configuration.start[at] + structure.configuration.increment[at]
                if structure.active_nodes[at[0]]
                else np.nan
            )
        nodes = self._mesh.select(probe.at, f"{place}.at")
        column = FORCES.index(probe.quantity)
        if not any(np.isin(nodes, held).any() for held in structure.supports.nodes.values()):
            raise ModelError(f"{place}.at: no support is there, so there is no reaction. Select supported nodes.")

        def reaction() -> float:
            if self._reactions is None:
                self._reactions = structure.reactions()
            return self._reactions[nodes, column].sum() if structure.active_nodes[nodes].any() else np.nan

        return reaction

    def _member(self, probe: Probe, place: str) -> Reading:
        structure = self._structure
        name = probe.member
        assert name and probe.position is not None and structure.beams
        element, fraction = self.sections[place] = self._mesh.locate(name, probe.position, place)
        elements = np.array([element])
        fractions = np.array([fraction])
        if probe.quantity in PLASTIC_ROTATIONS:
            return self._plastic(probe, place, element, fraction)
        if probe.quantity in MEMBER_FORCES:
            column = MEMBER_FORCES.index(probe.quantity)
            if probe.prestress and not self._model.tendons:
                raise ModelError(f"{place}.prestress: the model has no tendons. Remove the key.")
            if probe.prestress == "primary":
                return lambda: members.primary_forces(structure, fractions, element)[element, 0, column]
            if not probe.part:
                source = self._prestressed if probe.prestress and self._prestressed else structure
                return lambda: members.member_forces(source, elements, fractions)[0, 0, column]
        part, point = part_point(probe, place, structure.context.beam_section(name))
        part_group = structure.beams.parts.part_group(name, part)
        if probe.quantity == "stress":
            self.materials[place] = part_group.material
        firsts = 3 * elements - part_group.points.start + part_group.rows.start
        if probe.quantity in MEMBER_FORCES:
            return lambda: members.part_state(structure, part_group.batch, firsts, fractions)[2][0, 0, column]
        if probe.quantity not in ("stress", "strain"):
            fibres.require(part_group, probe.quantity, place)
            where = None if probe.y is None and probe.z is None else point
            return fibres.member_reading(part_group, part, where, element, fractions, probe.quantity)
        if probe.quantity == "stress" and isinstance(part_group.batch, FibreBatch):
            return fibres.member_reading(part_group, part, point, element, fractions, probe.quantity)
        which = ("stress", "strain").index(probe.quantity)
        return lambda: members.part_state(structure, part_group.batch, firsts, fractions)[which][0, 0] @ [1, *point]

    def _plastic(self, probe: Probe, place: str, element: int, fraction: float) -> Reading:
        """The turn of the member's hinges on both sides of a node."""
        beams = self._structure.beams
        member = self._model.members[probe.member or ""]
        assert beams
        if not getattr(self._model.sections[member.section], "plastic_moment", None):
            raise ModelError(
                f"{place}: the section '{member.section}' has no plastic hinges. Give it a plastic_moment."
            )
        if 1e-6 < fraction < 1 - 1e-6:
            raise ModelError(
                f"{place}.position: hinges form at the ends of elements, and none ends there. Choose 'divisions'."
            )
        ends = (beams.nodes == beams.nodes[element, round(fraction)]) & (
            beams.lines.owner == beams.lines.owner[element]
        )[:, None]
        rows, columns = np.nonzero(ends)
        at = (rows, columns + 2 * PLASTIC_ROTATIONS.index(probe.quantity))
        hinges = beams.plastic
        return lambda: (hinges.rotations[at] + hinges.turning[at]).sum() if beams.active[element] else np.nan

    def _shell(self, probe: Probe, place: str) -> Reading:
        assert probe.shell and probe.at
        number = self._mesh.shells[probe.shell]
        cells = self._mesh.cells.values()
        node = self._mesh.node(probe.at, f"{place}.at", np.concatenate([c.nodes[c.of(number)].ravel() for c in cells]))
        recovery = Recovery(self._structure, probe.shell, node)
        section = self._structure.context.shell_section(probe.shell)
        row = int(np.searchsorted(recovery.nodes, node))
        if recovery.folded[row]:
            warn(
                f"{place}: '{probe.shell}' has a fold there, and the value is the mean of both sides. "
                "Make each side a shell."
            )
        if probe.quantity in SHELL_FORCES:
            column = SHELL_FORCES.index(probe.quantity)
            only = choose(probe, place, section.layers, []) if probe.part else None
            return lambda: recovery.forces(only)[row, column]
        layer, column, z = layer_point(probe, place, section)
        if probe.quantity not in ("stress", "strain"):
            fibres.require(recovery.part_groups(layer)[0], probe.quantity, place)
            return lambda: fibres.layer_values(recovery, layer, fibres.result(probe.quantity), probe.z)[row]
        if probe.quantity == "stress":
            self.materials[place] = section.layers[layer].material
            return lambda: fibres.layer_stress(self._structure, recovery, layer, z)[row, column]
        return lambda: float(recovery.layer(layer, probe.quantity)[row, :, column] @ [1, z])

    def _tendon(self, probe: Probe, place: str) -> Reading:
        name = probe.tendon
        assert name and probe.position is not None
        tendons = next(tendons for tendons in self._structure.tendons if name in tendons.paths)
        profile = tendons.paths[name]
        index, fraction = along(np.sort(profile.spans, axis=1), probe.position)
        fractions = np.array([fraction if profile.forward[index] else 1 - fraction])
        if profile.tendon.members:
            self.sections[place] = int(profile.elements[index]), float(fractions[0])
        if probe.quantity == "loss":
            causes = [LOSSES.index(probe.cause)] if probe.cause else slice(None)
            return lambda: members.tendon_state(tendons, name, fractions)[1][index, 0, causes].sum()
        area = profile.tendon.area if probe.quantity == "stress" else 1
        return lambda: members.tendon_state(tendons, name, fractions)[0][index, 0] / area
