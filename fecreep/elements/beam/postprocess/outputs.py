"""The outputs of members, of their parts and of their tendons."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, padded_rows
from fecreep.elements.beam import bowing, statics
from fecreep.elements.beam.bedding import BeamBedding
from fecreep.elements.beam.block import BeamBlock
from fecreep.elements.beam.fibres import in_middle
from fecreep.elements.beam.postprocess.crack_stresses import CrackStresses
from fecreep.elements.beam.postprocess.cracks import BeamCracks
from fecreep.elements.beam.postprocess.face_stresses import face_stresses
from fecreep.elements.beam.postprocess.planes import as_plane, between_sections, section_rows, stresses_between
from fecreep.elements.beam.postprocess.point_stresses import point_stresses
from fecreep.elements.beam.postprocess.section_forces import interpolated, reported, section_forces
from fecreep.integration.batch import MaterialBatch, PartGroup
from fecreep.integration.fibre_batch import FibreBatch, Fibres
from fecreep.integration.fibre_values import fibres_of, greatest, result, result_names
from fecreep.integration.thermal_outputs import restraint_fields, restraint_tables
from fecreep.model.sections import wall_of
from fecreep.outputs.catalogue import BOWS, FIELDS, PART_POINTS
from fecreep.outputs.output import BOW_STATIONS, STATIONS, Field, Location, Reader, stations_of
from fecreep.sections.beam import BeamProperties
from fecreep.tendons.outputs import tendon_fields, tendon_forces

_LISTED_HINGES = 12  # in the summary of a run


class BeamOutputs:
    def __init__(self, block: BeamBlock, bedding: BeamBedding | None) -> None:
        self._block = block
        self._bedding = bedding
        self._unseen = [bedding.add_section_forces] if bedding else []  # add the forces that the sections do not feel
        if (block.loads.pieces or block.context.model._traffic()) and block.integrator.linear:
            self._unseen.append(block.loads.add_remainders)
        self._integrator = block.integrator
        self._count = len(block.geometry)

    def fields(self) -> list[Field]:
        readers: dict[str, Callable[[Location | None], Reader | None]] = {
            "member_force": partial(self._along_members, self._member_forces),
            "part_force": partial(self._of_parts, self._part_forces),
            "part_strain": partial(self._of_parts, self._part_strains),
            "part_stress": self._part_stress,
        }
        if self._block.plastic_hinges.possible:
            readers["plastic_rotation"] = self._plastic_rotation
            readers["plastic_time"] = lambda _: lambda: _at_stations(self._block.plastic_hinges.formed, np.nan)
        if self._block.context.model.tendons:
            readers["primary_force"] = partial(self._along_members, self._primary_forces)
        plane = self._integrator.linear and not self._integrator.has_remainders
        if not plane:
            readers["part_stress_range"] = lambda _: self._stress_ranges
        for name in result_names(self._integrator.batches):
            readers[f"part_{name}"] = partial(self._inelastic_result, name)
        fields = [Field(FIELDS[name], reader) for name, reader in readers.items()]
        fields.append(Field(PART_POINTS, lambda _: self._point_stresses, kept=False))
        fields.append(Field(FIELDS["part_face_stress"], lambda _: self._face_stresses, kept=not plane))
        fields.append(Field(BOWS, lambda _: self._bows, kept=False))
        fields += restraint_fields([self._integrator])
        if self._integrator.crack_histories:
            cracks = BeamCracks(self._block, self._unseen)
            fields += cracks.fields() + CrackStresses(self._block, cracks, self._ranges_and_planes).fields()
        return fields + tendon_fields(self._block.tendons) if self._block.tendons else fields

    def index_tables(self) -> dict[str, Any]:
        batches = self._integrator.batches
        groups = [group for batch in batches for group in batch.part_groups]
        firsts = np.cumsum([0] + [len(batch.part_groups) for batch in batches])
        tables = {
            "parts/name": [group.name or "" for group in groups],
            "parts/material": [group.material for group in groups],
            "part_rows/part": np.concatenate([b.part_group_of[::3] + n for b, n in zip(batches, firsts, strict=False)]),
            "part_rows/line": np.concatenate([batch.points[::3] // 3 for batch in batches]),
        }
        context = self._block.context
        if any(walls := [wall_of(context.beam_section(group.owner).parts[group.parts[0]]) for group in groups]):
            tables["parts/wall"] = walls
        if tendons := self._block.tendons:
            tables["tendon_rows/place"] = np.concatenate(
                [path.geometry(STATIONS)[0] for path in tendons.paths.values()]
            )
        return tables | restraint_tables([self._integrator], self._block.context.mesh)

    def plastic_hinge_sequence(self) -> str:
        describe = self._block.context.mesh.describe
        formed = list(self._block.plastic_hinges.sequence(self._block.geometry.nodes).items())
        lines = [f"at time {time:.6g}: {describe(node)}" for node, time in formed[:_LISTED_HINGES]]
        if len(formed) > _LISTED_HINGES:
            lines.append(f"and {len(formed) - _LISTED_HINGES} more")
        return "\n".join(lines)

    # Whole sections

    def _along_members(self, forces: Callable[[Indices, Floats], Floats], location: Location | None) -> Reader:
        elements, fractions = stations_of(location, self._count)

        def read() -> Floats:
            values = forces(elements, fractions)
            values[~self._block.active[elements]] = np.nan
            return reported(values)

        return read

    def _member_forces(self, elements: Indices, fractions: Floats) -> Floats:
        forces = section_forces(self._block, elements, fractions)
        if self._bedding:
            of_ground = np.zeros_like(forces)
            self._bedding.add_section_forces(elements, fractions, of_ground)
            self._block.geometry.move_to_arcs(elements, fractions, of_ground)
            forces += of_ground
        return forces

    def _primary_forces(self, elements: Indices, fractions: Floats) -> Floats:
        """What the tendons alone exert on the rest of each section."""
        if not (tendons := self._block.tendons):
            return np.zeros((len(elements), len(fractions), 6))
        return -tendons.on_sections(tendon_forces(tendons, None, fractions), fractions)[elements]

    def _bows(self) -> Floats:
        block = self._block
        strains = (block.committed_strains() + block.strain_increments).reshape(-1, 3, 6)
        bows = bowing.deflections(block.geometry.lengths, block.sections.to_chords(), strains, BOW_STATIONS)[0]
        return bows * block.geometry.bends[:, None, None] + np.where(block.active, 0, np.nan)[:, None, None]

    def _plastic_rotation(self, location: Location | None) -> Reader:
        hinges = self._block.plastic_hinges
        rows = slice(None) if location is None else (location.items, 2 * location.fractions.astype(int))

        def read() -> Floats:
            inactive = np.where(self._block.active, 0, np.nan)[:, None, None]
            return (_at_stations(hinges.rotations + hinges.increments, 0) + inactive)[rows]

        return read

    # Parts. Each function takes a batch, the first row in it of each element, and the fractions along those.

    def _of_parts(
        self, values: Callable[[MaterialBatch, Indices, Floats], Floats], location: Location | None
    ) -> Callable[[], Floats]:
        if location is None:
            whole = [(batch, np.arange(0, len(batch.points), 3)) for batch in self._integrator.batches]
            return lambda: np.concatenate([values(batch, firsts, STATIONS) for batch, firsts in whole])
        group = self._group(location)
        firsts = 3 * location.items - group.points.start + group.rows.start
        return lambda: values(group.batch, firsts, location.fractions)

    def _group(self, location: Location) -> PartGroup:
        assert location.part is not None
        return self._integrator.part_group(location.owner, location.part)

    def _section(self, location: Location) -> BeamProperties:
        return self._block.context.section_in(location.owner, location.items[0], location.fractions[0])

    def _part_strains(self, batch: MaterialBatch, firsts: Indices, fractions: Floats) -> Floats:
        strains = self._integrator.strain_of(batch, section_rows(firsts))
        strains = between_sections(self._block, batch, firsts, fractions, strains)
        if self._unseen:
            strains += self._unseen_strains(batch, firsts, fractions)
        return as_plane(strains) + self._unknown(batch, firsts)

    def _part_stresses(self, batch: MaterialBatch, firsts: Indices, fractions: Floats) -> Floats:
        stresses = stresses_between(self._block, batch, firsts, fractions)
        if self._unseen:
            stresses += self._unseen_strains(batch, firsts, fractions) * _moduli(batch, firsts)
        return as_plane(stresses) + self._unknown(batch, firsts)

    def _part_forces(self, batch: MaterialBatch, firsts: Indices, fractions: Floats) -> Floats:
        to_axis = statics.about(-self._block.sections.shear_centres[batch.points[firsts] // 3])
        at_sections = to_axis @ self._integrator.forces_of(batch, section_rows(firsts)).reshape(-1, 3, 6, 1)
        forces = quadrature.interpolation(fractions) @ at_sections[..., 0]
        if self._unseen:
            stresses = self._unseen_strains(batch, firsts, fractions) * _moduli(batch, firsts)
            forces += stresses @ batch.matrices[firsts + 1] @ to_axis[:, 1].swapaxes(1, 2)
        return reported(forces) + self._unknown(batch, firsts)

    def _unknown(self, batch: MaterialBatch, firsts: Indices) -> Floats:
        """NaN where a part does not stand, and in rigid zones, whose parts do not tell how they share the forces."""
        known = batch.creep.active[firsts] & ~self._block.geometry.in_zone[batch.points[firsts] // 3]
        return np.where(known, 0, np.nan)[:, None, None]

    def _unseen_strains(self, batch: MaterialBatch, firsts: Indices, fractions: Floats) -> Floats:
        """The parts share what the ground and uneven loads add between the nodes by their stiffness."""
        elements = batch.points[firsts] // 3
        forces = np.zeros((len(elements), len(fractions), 6))
        for add in self._unseen:
            add(elements, fractions, forces)
        flexibility = self._block.flexibility[elements, 1] @ statics.about(
            self._block.sections.shear_centres[elements, 1]
        )
        return forces @ flexibility.swapaxes(1, 2)

    # Fibres

    def _part_stress(self, location: Location | None) -> Reader:
        """The field is a plane with the part's resultants. At a point of a nonlinear part, the fibre there is read."""
        if location is None:
            return self._of_parts(self._part_stresses, None)
        if not isinstance((group := self._group(location)).batch, FibreBatch):
            return self._linear_stress(group, location)
        fibres, chosen = self._fibres_at(location)

        def read() -> Floats:
            stress = fibres.inelastic.admissible(interpolated(fibres.stress[chosen], location.fractions))[0, 0]
            return np.array([stress if group.is_active else np.nan, 0, 0])

        return read

    def _linear_stress(self, group: PartGroup, location: Location) -> Reader:
        planes = self._of_parts(self._part_stresses, location)
        if not (warming := self._integrator.remainders_in(group)):
            return planes
        assert location.part is not None and location.point is not None
        remainder = warming.stresses(group, location.part, location.point[None], self._section(location))
        return lambda: planes() + np.eye(3)[0] * remainder()[0, 0]

    def _fibres_at(self, location: Location) -> tuple[Fibres, Indices]:
        """In the three sections of the location's element."""
        assert location.part is not None
        group = self._group(location)
        point = location.point
        if point is not None:
            point = in_middle(self._block.context, location.owner, self._section(location), location.part, point)
        fibres, chosen = fibres_of(group, location.part, point)
        return fibres, chosen[3 * location.items[0] - group.points.start :][:3]

    def _inelastic_result(self, name: str, location: Location | None) -> Reader | None:
        if location is None:
            return lambda: np.concatenate([_greatest_result(batch, name) for batch in self._integrator.batches])
        group = self._group(location)
        if name not in result_names([group.batch]):
            return None
        fibres, chosen = self._fibres_at(location)

        def read() -> Floats:
            values = interpolated(fibres.inelastic.results()[name][chosen].max(1), location.fractions)
            return np.maximum(values, 0.0) + (0 if group.is_active else np.nan)

        return read

    def _stress_ranges(self) -> Floats:
        stresses = self._point_stresses()
        return np.stack([stresses.min(-1), stresses.max(-1)], axis=-1)

    def _ranges_and_planes(self) -> Floats:
        return np.concatenate([self._stress_ranges(), self._of_parts(self._part_stresses, None)()], axis=-1)

    def _point_stresses(self) -> Floats:
        return padded_rows([point_stresses(self._block, *each) for each in self._planes()], axis=2)

    def _face_stresses(self) -> Floats:
        return np.concatenate([face_stresses(self._block, *each) for each in self._planes()])

    def _planes(self) -> Iterator[tuple[int, Floats]]:
        """The number of each batch, and its planes of stress."""
        for number, batch in enumerate(self._integrator.batches):
            yield number, self._part_stresses(batch, np.arange(0, len(batch.points), 3), STATIONS)


def _moduli(batch: MaterialBatch, firsts: Indices) -> Floats:
    return batch.creep.modulus[batch.creep.group[firsts], None, None]


def _greatest_result(batch: MaterialBatch, name: str) -> Floats:
    if not isinstance(batch, FibreBatch):
        return np.full((len(batch.points) // 3, len(STATIONS)), np.nan)
    return np.maximum(interpolated(greatest(batch, result(name)), STATIONS), 0)


def _at_stations(values: Floats, middle: float) -> Floats:
    """From (lines, 4) for My1, My2, Mz1 and Mz2 to (lines, stations, 2)."""
    return np.insert(values.reshape(-1, 2, 2), 1, middle, axis=2).swapaxes(1, 2)
