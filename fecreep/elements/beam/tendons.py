"""The tendons in the sections of beams."""

from functools import partial

import numpy as np
from scipy import sparse

from fecreep.assembly.component import Activation
from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Indices, Mask
from fecreep.core.errors import ModelError, warn
from fecreep.core.step import Step
from fecreep.elements.beam import statics
from fecreep.elements.beam.fibres import Holes
from fecreep.elements.beam.geometry import ENDS
from fecreep.loads.load_state import StepActions
from fecreep.loads.thermal.temperatures import temperatures
from fecreep.model.sections import General
from fecreep.preprocess.context import ModelContext
from fecreep.sections.beam import BeamProperties
from fecreep.tendons.member_paths import MemberTendonPath, find_member_paths
from fecreep.tendons.steel import Tendons

_CHECKED = np.linspace(0, 1, 5)  # the fractions of each element at which a tendon must lie inside the section
_FRACTIONS = np.append(quadrature.POINTS, _CHECKED)
_LOST_LEVER = 0.01  # of a bending moment, at once. Creep makes that about three times as much


def levers(places: Floats, tangents: Floats) -> Floats:
    """The section forces (…, 6) about the member's axis of a unit force in a tendon."""
    y, z = np.moveaxis(places, -1, 0)
    tx, ty, tz = np.moveaxis(tangents, -1, 0)
    return np.stack([tx, -z * tx, -y * tx, ty, tz, y * tz - z * ty], axis=-1)


class BeamTendons(Tendons[MemberTendonPath]):
    """Three points in each element of each tendon. A bonded tendon is a part of each section that it crosses."""

    host = "members"

    def __init__(self, context: ModelContext) -> None:
        lines = context.mesh.lines
        super().__init__(context, context.cached("tendon paths", partial(find_member_paths, context)), np.eye(3))
        paths = self.paths.values()
        gauss = quadrature.POINTS
        self.points = np.concatenate([(3 * path.elements[:, None] + np.arange(3)).ravel() for path in paths])
        count = len(self.points)
        # Sums over the tendons in each section, many times faster than np.add.at.
        self._sum = sparse.csr_array((np.ones(count), (self.points, np.arange(count))), (3 * len(lines), count))
        self._sum_of_spans = self._sum[::3, ::3]
        self._axis_levers = context.cached("levers of tendons", partial(self._levers_at, gauss)).reshape(-1, 6)
        self._cosines = 1 / np.concatenate([path.speeds(gauss).ravel() for path in paths])
        axis_lengths = lines.lengths * context.arcs.length_ratios
        self.lengths = axis_lengths[self.points // 3] * quadrature.WEIGHTS[self.points % 3] / self._cosines
        places = -self._axis_levers[:, [2, 1]] / self._axis_levers[:, :1]
        shares = quadrature.WEIGHTS[self.points % 3] / self._cosines
        self._arms = shares[:, None] * np.column_stack([np.ones(count), places])  # of a unit weight per length
        owners = lines.owner[self.points // 3]
        sections = self.points - 3 * lines.starts[owners]
        self._warming = temperatures(context).of_tendons(list(context.mesh.members), owners, places, sections)
        self.weights = np.zeros((len(lines), 3))  # per length of each element: Σ w (1, y, z)
        self._across_springs: sparse.csr_array | None = None  # from the forces of the points to end forces
        self.holes: Holes = {}
        self._ducts: dict[str, dict[int, Floats]] = {}
        self.holes, self._ducts, self._bonded_parts = context.cached("parts around tendons", self._embed_all)

    def _embed_all(self) -> tuple[Holes, dict[str, dict[int, Floats]], dict[str, set[str]]]:
        paths = self.paths.values()
        places = [path.geometry(_FRACTIONS)[0] for path in paths]
        hosts = self._hosts(np.concatenate([path.elements for path in paths]), np.concatenate(places))
        for path, own in zip(paths, places, strict=True):
            rows = self.rows[path.single]
            self._embed(path, own, hosts[rows.start // 3 : rows.stop // 3])
        return self.holes, self._ducts, self._bonded_parts

    def _hosts(self, elements: Indices, places: Floats) -> Indices:
        """The part around some places (elements, fractions, 2): a solid one, or else a general one, or else -1."""
        context = self.context
        members = list(context.mesh.members)
        numbers: dict[BeamProperties, int] = {}
        sections = np.zeros((len(context.mesh.lines), len(_FRACTIONS)), np.int64)
        for owner in np.unique(context.mesh.lines.owner[elements]).tolist():
            of_member = sections[context.mesh.lines.of(owner)].reshape(-1)
            for section, rows in context.sections_along(members[owner], _FRACTIONS):
                of_member[rows] = numbers.setdefault(section, len(numbers))
        wanted = sections[elements].ravel()
        groups = np.split(np.argsort(wanted), np.bincount(wanted, minlength=len(numbers)).cumsum()[:-1])
        hosts = np.zeros_like(wanted)
        for section, own in zip(numbers, groups, strict=True):
            general = next((k for k, part in enumerate(section.parts) if isinstance(part, General)), -1)
            solids = section.hosts_of(places.reshape(-1, 2)[own])
            hosts[own] = np.where(solids < 0, general, solids)
        return hosts.reshape(len(elements), -1)

    def _embed(self, path: MemberTendonPath, places: Floats, hosts: Indices) -> None:
        """See that the tendon has parts around it, and take its duct from them."""
        tendon = path.tendon
        context = self.context
        names = list(context.mesh.members)
        members = [names[owner] for owner in context.mesh.lines.owner[path.elements].tolist()]
        if tendon.bonded and (hosts[:, 3:] < 0).any():
            span, fraction = np.argwhere(hosts[:, 3:] < 0)[0]
            y, z = places[span, 3 + fraction]
            cause = f"at y = {y:g}, z = {z:g} it lies outside the section of '{members[span]}'"
            raise ModelError(f"tendons.{path.name}.profile: {cause}. Move it inside, or give external = true.")
        for span, point in np.argwhere(hosts[:, :3] >= 0).tolist() if context.staged or tendon.duct_diameter else ():
            member = members[span]
            host = int(hosts[span, point])
            part = context.beam_section(member).parts[host]
            if tendon.bonded and not isinstance(part, General) and f"{member}.{part.name}" in context.staged:
                self._bonded_parts[path.single].add(f"{member}.{part.name}")
            if tendon.duct_diameter:
                y, z = places[span, point]
                self._add_duct(member, host, int(3 * path.elements[span] + point), y, z, tendon.duct_diameter)

    def _add_duct(self, member: str, part: int, point: int, y: float, z: float, diameter: float) -> None:
        mesh = self.context.mesh
        elements = mesh.lines.of(mesh.members[member])
        row = point - 3 * elements.start
        self.holes.setdefault(member, []).append((part, row, y, z, diameter))
        ducts = self._ducts.setdefault(member, {})
        if part not in ducts:
            ducts[part] = np.zeros((3 * (elements.stop - elements.start), 3, 3))
        lever = np.array([1, -z, -y])
        ducts[part][row] += np.pi * diameter**2 / 4 * (np.outer(lever, lever) + np.diag([0, 1, 1]) * diameter**2 / 16)

    def ducts(self, member: str, parts: tuple[int, ...]) -> Floats | None:
        """What the ducts take from the matrix of normal stresses of some parts, at each section of a member."""
        holes = [hole for part, hole in self._ducts.get(member, {}).items() if part in parts]
        return np.sum(holes, axis=0) if holes else None

    def restage(self, stage: Activation, shear_centres: Floats, opened: Mask, released: Mask) -> None:
        """Hinges have `opened` some freedoms (elements, 12), of which the `released` ones have no spring."""
        self._activate(stage.change, stage.active_names)
        about_centres = self._axis_levers.copy()
        y, z = shear_centres.reshape(-1, 2)[self.points].T
        about_centres[:, 5] += z * about_centres[:, 3] - y * about_centres[:, 4]
        self._set_levers(about_centres, self._sum.shape[0])
        self._moduli: Floats | None = None  # those of the bonded points, as `_tangents` adds them to the sections
        self.weights = (self._sum @ (self._weights_per_length()[:, None] * self._arms)).reshape(-1, 3, 3).sum(1)
        self._across_springs = None
        for path in self.paths.values() if opened.any() else ():
            if path.name in stage.active_names and opened[path.elements].any():
                self._cross_hinges(path, opened[path.elements], released[path.elements], stage.name)

    def _cross_hinges(self, path: MemberTendonPath, opened: Mask, released: Mask, stage: str) -> None:
        """The movement of a hinge may stretch only an unbonded tendon, and only beside a spring."""
        for outer in (0, -1):
            opened.reshape(-1, 2, 6)[outer, int(path.forward[outer] == bool(outer))] = False  # the anchors are inside
        end_forces = statics.end_forces(levers(*path.geometry(ENDS)))
        stretching = opened & (np.abs(end_forces) > 1e-7 * np.tile(np.repeat([1, self.context.mesh.size], 3), 2))
        if not stretching.any():
            return
        if (free := (stretching & released).any()) or self.bonded[self.rows[path.single].start]:
            cause = f"the tendon '{path.name}' crosses an open hinge, which would stretch it"
            remedy = "Remove the hinge first, or pass the tendon through its centre."
            remedy += "" if free else " With bonded = false it may cross a spring anywhere."
            raise ModelError(f"stage '{stage}': {cause}. {remedy}")
        spans, slots = np.nonzero(stretching)
        values = end_forces[spans, slots, None] * quadrature.interpolation(ENDS)[slots // 6]
        points = self.rows[path.single].start + 3 * spans[:, None] + np.arange(3)
        places = points.ravel(), (12 * path.elements[spans] + slots).repeat(3)
        matrix = sparse.csr_array((values.ravel(), places), (len(self.points), 12 * len(self.weights)))
        self._across_springs = matrix if self._across_springs is None else self._across_springs + matrix

    def forces_across_springs(self) -> Floats | float:
        """(elements, 12): the share of the end forces that passes the springs of hinges by."""
        if self._across_springs is None:
            return 0.0
        return ((self.stress + self._held_change + self.guess) * self.area @ self._across_springs).reshape(-1, 12)

    def stretch_across_springs(self, elements: Indices, slips: Floats) -> None:
        """After `strain`: add what the increments (elements, 12) of the slips of hinges stretch them by."""
        if self._across_springs is not None:
            everywhere = np.zeros((len(self.weights), 12))
            everywhere[elements] = slips
            self._strain += self._mean_if_unbonded(self._across_springs @ everywhere.ravel() / self.lengths)

    def add_to_sections(self, tangents: Floats, intercepts: Floats) -> None:
        """Add the tendons' stiffness to their sections, and their forces at no strain increment."""
        if (stress := self.stress + (self._held_change + self.guess)).any():
            intercepts += (self._to_forces @ stress).reshape(-1, 6)
        if not self._prescribed:
            tangents += self._tangents

    def begin(self, step: Step, actions: StepActions) -> None:
        super().begin(step, actions)
        moduli = self._modulus * self.bonded
        if not self._prescribed and (self._moduli is None or (moduli != self._moduli).any()):
            self._moduli = moduli
            self._tangents = (self._to_forces @ ((moduli * self._cosines)[:, None] * self._levers)).reshape(-1, 6, 6)

    def on_sections(self, forces: Floats, fractions: Floats) -> Floats:
        """(elements, fractions, 6) about the members' axes, from the forces (spans, fractions) of all tendons."""
        unit_forces = self.context.cached(("tendon levers", fractions.tobytes()), partial(self._levers_at, fractions))
        each = np.where(self.active_spans(None)[:, None], forces, 0)[..., None] * unit_forces
        return (self._sum_of_spans @ each.reshape(len(each), -1)).reshape(-1, len(fractions), 6)

    def _levers_at(self, fractions: Floats) -> Floats:
        return np.concatenate([levers(*path.geometry(fractions)) for path in self.paths.values()])

    def warn_of_free_lengths(self, flexibility: Floats) -> None:
        """External tendons are taken to follow the sections, but stay straight as a member bends between deviators.

        A curvature κ moves the member by κ ℓ² / 8 against one, which adds P κ ℓ² / 8 to the moment E I κ.
        """
        free_lengths = np.concatenate([path.free_lengths() for path in self.paths.values()]).repeat(3)
        moments = self.stress * self.area * free_lengths**2 / 8
        softest = flexibility[:, 1, 1] if self.context.model.analysis.plane else flexibility[:, [1, 2], [1, 2]].max(1)
        shares = (self._sum @ moments) * softest
        if shares.max() > _LOST_LEVER:
            path = list(self.paths.values())[self.tendon[(moments * (self.points == shares.argmax())).argmax()]]
            cause = "it is taken to follow its members as they bend, but it is so long between its deviators"
            effect = f"that second-order moments and deflections are more than {_LOST_LEVER:.0%} too low"
            warn(f"tendons.{path.name}.external: {cause} {effect}. Add deviators, or model it as a cable.")

    def later_losses(self, name: str | None) -> Floats:
        return self.losses[:, slice(None) if name is None else self.rows[name]].T.reshape(-1, 3, 4)

    def line_elements(self, name: str) -> Indices:
        return self.paths[name].elements
