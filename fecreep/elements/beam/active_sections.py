"""The sections of all members, with the parts that are active in the present stage."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from fecreep.assembly.component import Activation
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, warn
from fecreep.elements.beam import bowing, statics
from fecreep.elements.beam.fibres import ducts_in, member_fibre_mesher
from fecreep.elements.beam.geometry import BeamGeometry
from fecreep.elements.beam.sections import BeamSections, SectionMatrices, notional_sizes
from fecreep.elements.beam.tendons import BeamTendons
from fecreep.integration.batch import PartGroup, join_castings, make_part_groups
from fecreep.integration.integrator import SectionIntegrator
from fecreep.loads.thermal.temperatures import temperatures
from fecreep.preprocess.context import ModelContext
from fecreep.sections.beam import BeamProperties
from fecreep.sections.wagner import wagner_strains

_TO_COORDINATES = np.array([[1, 0, 0], [0, 0, -1], [0, -1, 0]])  # from the levers (1, -z, -y) to (1, y, z)


class ActiveSections:
    """Three sections in each element, at its Gauss points."""

    def __init__(self, context: ModelContext, geometry: BeamGeometry, tendons: BeamTendons | None) -> None:
        self._context = context
        self._geometry = geometry
        self._tendons = tendons
        self._properties = BeamSections(context)
        self._sums: dict[tuple[int, tuple[int, ...]], tuple[Floats, Floats]] = {}  # over the parts of a group
        groups = self._part_groups()
        holes = tendons.holes if tendons else {}
        mesher = member_fibre_mesher(context, holes, self._properties.in_plane)
        self.integrator = SectionIntegrator(context.model, context.chains, groups, np.eye(6)[0], False, mesher)
        self.integrator.warm(temperatures(context), partial(ducts_in, holes))
        for batch in self.integrator.fibre_batches:
            batch.linear_rows = geometry.in_zone[batch.points // 3]
        self.shear_centres = np.zeros((len(geometry), 3, 2))
        self.from_chords = statics.about(self.shear_centres)  # from forces about the chord to those of each section
        self._to_arcs = geometry.to_arcs(geometry.arcs.ids, quadrature.POINTS)
        self.weights = np.zeros((len(geometry), 3, 3))  # per length, and their moments about the axis: Σ w (1, y, z)
        self.rigidities = np.zeros((len(geometry), 6))  # at the nominal moduli, to compare strains by their energy

    def _part_groups(self) -> list[PartGroup]:
        """Of all members. A large frame has few kinds of them, so each kind is sorted into groups once."""
        context = self._context
        own_parts = {owner for owner, _ in context.staged.values()}
        kinds: dict[Hashable, list[PartGroup]] = {}
        groups = []
        for name, member in context.model.members.items():
            elements = self._geometry.elements_of(name)
            points = slice(3 * elements.start, 3 * elements.stop)
            kind = name if name in own_parts or member._tapers else (member.section, member.cast)
            if kind in kinds:
                groups += [group.copy_for(name, points) for group in kinds[kind]]
            else:
                parts = context.beam_section(name).parts
                sizes = notional_sizes(context, name)
                kinds[kind] = join_castings(make_part_groups(name, member.cast, parts, context.staged, points, sizes))
                groups += kinds[kind]
        return groups

    def in_plane(self, member: str) -> int:
        return self._properties.in_plane(member)

    def restage(self, stage: Activation) -> bool:
        """Tells whether any section has changed."""
        owners = self._context.touched_owners(stage.change)
        changed = self.integrator.switch(stage.active_names, owners)
        kinds: dict[Hashable, list[str]] = {}
        added = set(stage.change.added)
        for name in owners:
            if name in self._context.mesh.members and (name in changed or name in added):
                if name in stage.active_names:
                    kinds.setdefault(name if changed.get(name) else self._kind(name), []).append(name)
                else:
                    elements = self._geometry.elements_of(name)
                    self.weights[elements] = self.rigidities[elements] = 0
        for names in kinds.values():
            self._rebuild(names[0], changed.get(names[0], []), stage)
            if len(names) > 1:
                self._copy(names[0], names[1:])
        if changed:
            self.integrator.activate(stage.time)
            self.from_chords = statics.about(self.shear_centres)
            self.from_chords[self._geometry.arcs.ids] @= self._to_arcs
        return bool(changed)

    def _kind(self, name: str) -> Hashable:
        """It is the same for members that have the same matrices in all their sections."""
        member = self._context.model.members[name]
        if member._tapers or (self._tendons and name in self._tendons.holes):
            return name
        groups = tuple((group.batch, group.parts, group.is_active) for group in self.integrator.part_groups[name])
        return member.section, member.type, self.in_plane(name), groups

    def _copy(self, source: str, members: list[str]) -> None:
        """Give some members the section of another of their kind."""
        numbers = np.array([self._context.mesh.members[name] for name in members])
        starts = self._geometry.lines.starts
        counts = starts[numbers + 1] - starts[numbers]
        elements = _ranges(starts[numbers], counts)
        for array in (self.weights, self.rigidities, self.shear_centres):
            array[elements] = array[self._geometry.elements_of(source).start]
        part_groups = self.integrator.part_groups
        for k, group in enumerate(part_groups[source]):
            if group.is_active:
                rows = _ranges(np.array([part_groups[name][k].rows.start for name in members]), 3 * counts)
                group.batch.matrices[rows] = group.batch.matrices[group.rows.start]

    def _rebuild(self, member: str, staying: list[PartGroup], stage: Activation) -> None:
        """Give a member's part groups the matrices of its sections as they now are."""
        elements = self._geometry.elements_of(member)
        self.weights[elements] = self.rigidities[elements] = 0
        along = self._context.sections_along(member, quadrature.POINTS)
        active = self.integrator.active_parts(member)
        present = tuple(k in active for k in range(len(along[0][0].parts)))
        sections = [self._properties.of(member, properties, present, stage.name) for properties, _ in along]
        centres = self.shear_centres[elements].reshape(-1, 2)
        for group in (group for group in self.integrator.part_groups[member] if group.is_active):
            matrices = group.batch.matrices[group.rows]
            before = matrices.copy() if group in staying else None
            sums = [self._sum(section, each, group.parts) for section, (each, _) in zip(sections, along, strict=True)]
            matrices[:], normal = sums[0] if len(sums) == 1 else map(np.array, zip(*sums, strict=True))
            if self._tendons and (ducts := self._tendons.ducts(member, group.parts)) is not None:
                matrices[:, :3, :3] -= ducts
                normal = normal - ducts.reshape(-1, 3, 3, 3).mean(1).repeat(3, axis=0)
                if np.linalg.eigvalsh(matrices[:, :3, :3]).min() <= 0:
                    raise ModelError(f"members.{member}: its ducts take more than it has. Check duct_diameter.")
            if unit_weight := self._context.model.materials[group.material].unit_weight:
                self.weights[elements].reshape(-1, 3)[:] += unit_weight * normal[..., 0, [0, 2, 1]] * [1, -1, -1]
            self.rigidities[elements] += self._context.modulus(group.material) * matrices[1::3].diagonal(0, 1, 2)
            if before is not None and matrices[0, 5, 5]:
                for section, (_, rows) in zip(sections, along, strict=True):
                    shift = section.centre - centres[rows.start]
                    self._restate_shear(group, rows, staying, before[rows.start], shift, stage)
        for section, (_, rows) in zip(sections, along, strict=True):
            centres[rows] = section.centre

    def _sum(
        self, section: SectionMatrices, properties: BeamProperties, parts: tuple[int, ...]
    ) -> tuple[Floats, Floats]:
        if (key := (id(section), parts)) not in self._sums:
            self._sums[key] = section.matrices[list(parts)].sum(0), properties.normal[list(parts)].sum(0)
        return self._sums[key]

    def _restate_shear(
        self, group: PartGroup, own: slice, staying: list[PartGroup], before: Floats, shift: Floats, stage: Activation
    ) -> None:
        """A part keeps its shear forces and torque, though its section matrix and the shear centre have changed."""
        groups = self.integrator.part_groups[group.owner]
        rows = slice(group.rows.start + own.start, group.rows.start + own.stop)
        moved = statics.about(shift)
        restated = np.eye(6)
        restated[3:, 3:] = np.linalg.solve(group.batch.matrices[rows.start, 3:, 3:], (moved @ before)[3:, 3:])
        loaded = bool(group.batch.creep.stress[group.rows].any())
        group.joined |= loaded and any(other.is_active and other not in staying for other in groups)
        if not group.joined:  # its whole history is that of one section, so it can keep its strains
            restated = statics.about(-shift).T
        elif any(other.switch in stage.change.removed for other in groups) and not np.allclose(restated, np.eye(6)):
            self._warn_of_twist(group.owner, stage.name)
        group.batch.creep.transform(rows, restated)

    def _warn_of_twist(self, member: str, stage: str) -> None:
        analysis = self._context.model.analysis
        if analysis.shear_deformation or not analysis.plane:
            warn(
                f"stage '{stage}': '{member}' loses a part, and gained one while it was loaded. Its twist and shear "
                "strain are approximate from here on. Where they matter, compare with a model without that part."
            )

    def bowing_forms(self) -> tuple[Indices, Floats]:
        """The quadratic forms of the second-order deformations within each element."""
        context = self._context
        wagner = np.zeros((len(self._geometry), 3, 3))
        known = {}
        for name, member in () if context.model.analysis.plane else context.model.members.items():
            active = self.integrator.active_parts(name)
            elements = self._geometry.elements_of(name)
            for section, rows in context.sections_along(name, quadrature.POINTS) if member.type == "beam" else ():
                if active and (section, active) not in known:
                    parts = [section.parts[k] for k in active]
                    centre = self.shear_centres[elements].reshape(-1, 2)[rows.start]
                    known[section, active] = wagner_strains(parts, section.moduli[list(active)].tolist(), centre)
                wagner[elements].reshape(-1, 3)[rows] = known.get((section, active), 0)
        return bowing.bowing(self._geometry.lines.lengths, self.to_chords(), wagner, context.finite_rotations)

    def to_chords(self, elements: Indices | slice = slice(None)) -> Floats:
        """(elements, 3, 6, 6): from the strains of the sections to those of a straight beam on the chord."""
        ratios = self._geometry.arcs.length_ratios[elements, None, None, None]
        return ratios * self.from_chords[elements].swapaxes(2, 3)

    def total_weights(self) -> Floats:
        """`weights` with those of the tendons."""
        return self.weights + self._tendons.weights[:, None] if self._tendons else self.weights

    def weight_moments(self) -> Floats:
        """(n, 3, 3): Σ w (1, y, z) ⊗ (1, y, z) per length, of the active parts and tendons."""
        steel = self._tendons.weights if self._tendons else np.zeros((len(self.weights), 3))
        moments = steel[:, :, None] * steel[:, None] / np.maximum(steel[:, :1, None], 1e-300)
        for batch in self.integrator.batches:
            rows = batch.creep.active_ids
            unit_weight = self._context.model.materials[batch.material].unit_weight
            weights = unit_weight * quadrature.WEIGHTS[rows % 3, None, None]
            each = weights * _TO_COORDINATES @ batch.matrices[rows, :3, :3] @ _TO_COORDINATES
            np.add.at(moments, batch.points[rows] // 3, each)
        return moments


def _ranges(firsts: Indices, counts: Indices) -> Indices:
    """So many numbers from each first one on."""
    return np.arange(counts.sum()) + np.repeat(firsts - (counts.cumsum() - counts), counts)
