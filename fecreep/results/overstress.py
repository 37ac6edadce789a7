"""The warning that design-code concrete has cracked or left the linear range, though its material ignores that."""

from collections.abc import Iterator

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import warn
from fecreep.core.state import State, restored_table, table_state
from fecreep.elements.beam.block import Beams
from fecreep.elements.shell.block import Shells
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch
from fecreep.materials.high_stress import principal
from fecreep.mesh.mesh import spot
from fecreep.structure.structure import Structure

_CHUNK = 3 * 4096  # rows that are looked at at once, which is whole beam elements
_ALONG = quadrature.interpolation(np.array([0.0, 0.5, 1.0]))  # to the ends and the middle of an element


class Overstress:
    """Looks at the corners of parts and the faces of layers when it is asked to, and speaks once, at the end."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        model = structure.context.model
        self._bounds = {name: material._stress_bounds(model.units) for name, material in model.materials.items()}
        self._unit = f"{model.units.force}/{model.units.length}^2"
        self._watched = [
            (block, batch, [] if isinstance(batch, FibreBatch) else list(self._outlines(block, batch)))
            for block in structure.solids
            for batch in block.parts.batches
            if any(self._bounds[batch.material])
        ]
        self.messages: dict[str, float] = {}  # one for each material and sign, with its stress over its bound

    def _outlines(self, block: Beams | Shells, batch: MaterialBatch) -> Iterator[tuple[Indices, Floats]]:
        """Rows with the same section, and what gives the stresses at the points where their extremes lie.

        That is (terms, points) in a member, and (components, points, terms) in a shell.
        """
        context = self._structure.context
        alike: dict[tuple, tuple[PartGroup, list[slice]]] = {}
        owners = context.model.members if isinstance(block, Beams) else context.model.shells
        for part_group in batch.part_groups:
            alike.setdefault((owners[part_group.owner].section, part_group.parts), (part_group, []))[1].append(
                part_group.rows
            )
        for part_group, rows in alike.values():
            if isinstance(block, Beams):
                section = context.beam_section(part_group.owner)
                places = np.concatenate(
                    [section.centroids[list(part_group.parts)], *map(section.corners, part_group.parts)]
                )[:, ::-1]
                levers = np.vstack([np.ones(len(places)), -places.T])
            else:
                shell = context.shell_section(part_group.owner)
                faces = [np.kron([1, -z], shell.stresses[k]) for k in part_group.parts for z in shell.bounds[k]]
                levers = np.stack(faces, axis=1)
            every = np.r_[tuple(rows)]
            yield from ((every[first : first + _CHUNK], levers) for first in range(0, len(every), _CHUNK))

    def _extremes(self, block: Beams | Shells, batch: MaterialBatch, outlines: list[tuple[Indices, Floats]]) -> Floats:
        """(2, rows): the greatest tension and compression. A member's rows stand for its ends and middles."""
        found = np.zeros((2, len(batch.points)))
        if isinstance(batch, FibreBatch):
            for fibres in batch.fibres:
                stresses = principal(fibres.stress)[0] * (fibres.areas >= 0)[:, None]
                np.maximum.at(found[0], fibres.rows, stresses[:, 0])
                np.maximum.at(found[1], fibres.rows, -stresses[:, -1])
        for rows, levers in outlines:
            planes = batch.stress(rows)
            if isinstance(block, Beams):
                high = low = (_ALONG @ planes[:, :3].reshape(-1, 3, 3)).reshape(-1, 3).dot(levers).T
            else:
                x, y, xy = levers @ planes[:, :6].T
                mean = (x + y) / 2
                radius = np.sqrt((x - y) ** 2 / 4 + xy**2)
                high = mean + radius
                low = mean - radius
            found[:, rows] = high.max(0), -low.min(0)
        return found * batch.active

    def look(self, time: float) -> None:
        for block, batch, outlines in self._watched:
            extremes = self._extremes(block, batch, outlines)
            ages = np.maximum(time - batch.creep.casts, 0)
            for side, bound in enumerate(self._bounds[batch.material]):
                if bound:
                    ratios = extremes[side] / np.maximum(bound.of_age(ages), 1e-100)[batch.ages][batch.part_group_of]
                    row = int(ratios.argmax())
                    start = f"materials.{batch.material}: {('tension', 'compression')[side]} reaches"
                    earlier = next((message for message in self.messages if message.startswith(start)), "")
                    if ratios[row] > (1 + 1e-9) * self.messages.get(earlier, 1):
                        size = f"{extremes[side, row]:.3g} {self._unit}, {ratios[row]:.3g} times {bound.name}"
                        where = f"at time {time:.6g} in {self._place(block, batch, row)}"
                        self.messages.pop(earlier, None)
                        self.messages[f"{start} {size}, {where}. {bound.remedy}"] = float(ratios[row])

    def _place(self, block: Beams | Shells, batch: MaterialBatch, row: int) -> str:
        owner = batch.part_groups[batch.part_group_of[row]].owner
        points = self._structure.mesh.points
        if isinstance(block, Beams):
            element, station = divmod(int(batch.points[row]), 3)
            share = quadrature.POINTS[station] if isinstance(batch, FibreBatch) else station / 2
            return f"'{owner}' at {spot([1 - share, share] @ points[block.nodes[element]])}"
        return f"'{owner}' near {spot(points[block.nodes.ravel()[batch.points[row]]])}"

    def warn(self) -> None:
        for message in sorted(self.messages):
            warn(message)

    def state(self) -> State:
        return {"messages": table_state(self.messages)}

    def restore(self, state: State) -> None:
        self.messages = restored_table(state["messages"])
