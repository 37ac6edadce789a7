"""The whole state of a structure as named arrays, and the tables that say what their rows are."""

from typing import Any

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.core.errors import warn
from fecreep.results import fibres, members
from fecreep.results.recovery import Recovery
from fecreep.structure.structure import Structure

STATIONS = np.array([0.0, 0.5, 1.0])  # along each line element
_LISTED = 12


class Fields:
    def __init__(self, structure: Structure, prestressed: Structure | None) -> None:
        self._structure = structure
        self._prestressed = prestressed
        self._mesh = structure.mesh
        self._recoveries = [Recovery(structure, shell) for shell in self._mesh.shells]
        self._layers = [
            (number, k, layer)
            for shell, number in self._mesh.shells.items()
            for k, layer in enumerate(structure.context.shell_section(shell).layers)
        ]
        held = structure.supports.nodes.values()
        self._supported = np.unique(np.concatenate([np.zeros(0, np.int64), *held]))

    def layout(self) -> dict[str, Any]:
        """The datasets under /mesh."""
        mesh = self._mesh
        beams = self._structure.beams
        lines = self._mesh.lines
        model = self._structure.context.model
        offsets = np.array([member.offset for member in model.members.values()], float).reshape(-1, 2)
        tables: dict[str, Any] = {
            "points": mesh.points,
            "members": list(mesh.members),
            "shells": list(mesh.shells),
            "supported_nodes": self._supported,
            "sets/names": list(mesh.names),
            "sets/starts": np.cumsum([0] + [len(nodes) for nodes in mesh.names.values()]),
            "sets/nodes": np.concatenate(list(mesh.names.values())),
            "lines/nodes": lines.nodes,
            "lines/member": lines.owner,
            "lines/axes": lines.axes,
            "lines/offset": offsets[lines.owner],
            "lines/reach": lines.reach,
        }
        if mesh.added:
            tables["added_nodes"] = np.arange(len(mesh.points) - mesh.added, len(mesh.points))
        if mesh.perfect is not None:
            tables["perfect_points"] = mesh.perfect
        for name, corners in (("triangles", 3), ("quadrilaterals", 4)):
            tables |= {f"{name}/nodes": mesh.cells[corners].nodes, f"{name}/shell": mesh.cells[corners].owner}
        if beams:
            batches = beams.parts.batches
            part_groups = [part_group for batch in batches for part_group in batch.part_groups]
            firsts = np.cumsum([0] + [len(batch.part_groups) for batch in batches])
            tables |= {
                "parts/name": [part_group.name or "" for part_group in part_groups],
                "parts/material": [part_group.material for part_group in part_groups],
                "part_rows/part": np.concatenate(
                    [b.part_group_of[::3] + first for b, first in zip(batches, firsts, strict=False)]
                ),
                "part_rows/line": np.concatenate([batch.points[::3] // 3 for batch in batches]),
            }
        if self._structure.tendons:
            tables |= self._tendon_tables()
        if self._recoveries:
            counts = np.array([len(recovery.nodes) for recovery in self._recoveries])
            shells = [shell for shell, _, _ in self._layers]
            sections = [self._structure.context.shell_section(s) for s in mesh.shells]
            tables |= {
                "shell_rows/shell": np.repeat(np.arange(len(counts)), counts),
                "shell_rows/node": np.concatenate([recovery.nodes for recovery in self._recoveries]),
                "shell_rows/axes": np.concatenate([recovery.axes for recovery in self._recoveries]).astype(np.float32),
                "layers/name": [layer.name or "" for _, _, layer in self._layers],
                "layers/material": [layer.material for _, _, layer in self._layers],
                "layers/shell": np.array(shells),
                "layers/bounds": np.concatenate([section.bounds for section in sections]),
                "layer_rows/layer": np.repeat(np.arange(len(shells)), counts[shells]),
                "layer_rows/node": np.concatenate([self._recoveries[shell].nodes for shell in shells]),
            }
        return tables

    def _tendon_tables(self) -> dict[str, Any]:
        """The rows in members come first, and then those in shells."""
        structure = self._structure
        paths = {name: profile for some in structure.tendons for name, profile in some.paths.items()}
        counts = [len(profile.spans) for profile in paths.values()]
        lines = np.full(sum(counts), -1)
        places = np.full((sum(counts), 3, 2), np.nan)
        first = 0
        for profile in structure.beams.tendons.paths.values() if structure.beams else ():
            rows = slice(first, first := first + len(profile.spans))
            lines[rows] = profile.elements
            places[rows] = profile.course(STATIONS)[0]
        tables = {
            "tendons": list(paths),
            "tendon_rows/tendon": np.repeat(np.arange(len(counts)), counts),
            "tendon_rows/line": lines,
            "tendon_rows/reach": np.concatenate([profile.spans for profile in paths.values()]),
            "tendon_rows/place": places,
        }
        if structure.shell_tendons:
            chords = structure.shell_tendons.chords
            tables |= {f"chords/{key}": getattr(chords, key) for key in ("shell", "nodes", "shares", "ends")}
        return tables

    def values(self) -> dict[str, Floats]:
        """NaN marks what does not stand. Stresses and strains of parts are many, and are kept in single precision."""
        structure = self._structure
        beams = self._structure.beams
        absent = np.where(structure.active_nodes, 0, np.nan)[:, None]
        fields = {
            "displacement": structure.displacements + absent,
            "reaction": (structure.reactions() + absent)[self._supported],
        }
        if structure.placed.any():
            fields["placement"] = structure.placed + absent
        if beams:
            every = np.arange(len(beams.nodes))
            fields["member_force"] = members.member_forces(structure, every, STATIONS)
            states = [
                members.part_state(structure, b, np.arange(0, len(b.points), 3), STATIONS) for b in beams.parts.batches
            ]
            for name, arrays in zip(
                ("part_stress", "part_strain", "part_force"), zip(*states, strict=True), strict=True
            ):
                fields[name] = np.concatenate(arrays, dtype=np.float32)
            fields |= fibres.member_fields(structure, fields["part_stress"], STATIONS)
            if beams.plastic.possible:
                missing = np.where(beams.active, 0, np.nan)[:, None, None]
                fields["plastic_rotation"] = _at_ends(beams.plastic.rotations, 0) + missing
                fields["plastic_time"] = _at_ends(beams.plastic.formed, np.nan)
            if structure.tendons:
                fields["primary_force"] = members.primary_forces(structure, STATIONS)
            if self._prestressed:
                fields["secondary_force"] = members.member_forces(self._prestressed, every, STATIONS)
        if structure.tendons:
            each = [members.tendon_state(some, name, STATIONS) for some in structure.tendons for name in some.paths]
            fields["tendon_force"], fields["tendon_loss"] = map(np.concatenate, zip(*each, strict=True))
        if self._recoveries:
            fields["shell_force"] = np.concatenate([recovery.forces() for recovery in self._recoveries])
            for quantity in ("stress", "strain"):
                planes = [self._recoveries[shell].layer(k, quantity) for shell, k, _ in self._layers]
                fields[f"layer_{quantity}"] = np.concatenate(planes, dtype=np.float32)
            fields |= fibres.shell_fields(structure, [(self._recoveries[shell], k) for shell, k, _ in self._layers])
        return fields

    def plastic_hinges(self) -> str:
        """The first hinges in their order, for a summary."""
        beams = self._structure.beams
        order = list(beams.plastic.order(beams.nodes).items()) if beams else []
        lines = [f"at time {time:.6g}: {self._mesh.describe(node)}" for node, time in order[:_LISTED]]
        return "\n".join(lines + [f"and {len(order) - _LISTED} more"] * (len(order) > _LISTED))

    def warn_of_extremes(self) -> None:
        moved = np.abs(self._structure.displacements[:, :3]).max()
        if moved > 0.1 * self._mesh.size and self._structure.geometry != "large":
            cause = 'displacements pass a tenth of the structure\'s size, which only geometry = "large" allows'
            warn(f"analysis.geometry: {cause}. Check the supports, and the units of loads and moduli.")


def _at_ends(values: Floats, middle: float) -> Floats:
    """From (lines, 4) for My1, My2, Mz1 and Mz2 to (lines, stations, 2)."""
    return np.insert(values.reshape(-1, 2, 2), 1, middle, axis=2).swapaxes(1, 2)
