"""The tendons in the sections of beams."""

import numpy as np

from fecreep.core import quadrature
from fecreep.core.arrays import Floats, Mask
from fecreep.core.errors import ModelError
from fecreep.elements.beam import statics
from fecreep.elements.beam.fibres import Holes
from fecreep.model.sections import General
from fecreep.preprocess.context import ModelContext
from fecreep.tendons.member_paths import MemberTendonPath
from fecreep.tendons.steel import Tendons

_CHECKED = np.linspace(0, 1, 5)


def levers(places: Floats, tangents: Floats) -> Floats:
    """The section forces (…, 6) about the member's axis of a unit force in a tendon."""
    (y, z) = np.moveaxis(places, -1, 0)
    (tx, ty, tz) = np.moveaxis(tangents, -1, 0)
    return np.stack([tx, -z * tx, -y * tx, ty, tz, y * tz - z * ty], axis=-1)


class BeamTendons(Tendons[MemberTendonPath]):
    """Three points in each element of each tendon. A bonded tendon is a part of each section that it crosses."""

    def __init__(self, context: ModelContext, passive: bool) -> None:
        lines = context.mesh.lines
        tendons = context.model.tendons
        paths = {name: MemberTendonPath(name, tendon, context) for name, tendon in tendons.items() if tendon.members}
        super().__init__(context, passive, paths, 3)
        self.weights = np.zeros((len(lines), 3))
        self.holes: Holes = {}
        self._ducts: dict[str, dict[int, Floats]] = {}
        if not paths:
            return
        each = paths.values()
        self.points = np.concatenate([(3 * profile.elements[:, None] + np.arange(3)).ravel() for profile in each])
        self.levers = np.concatenate([levers(*profile.course(quadrature.POINTS)).reshape(-1, 6) for profile in each])
        self.anchored = np.concatenate([profile.initial(quadrature.POINTS)[1].ravel() for profile in each]) / self.area
        self._cosines = self.levers[:, 0]
        self._lengths = lines.lengths[self.points // 3] * quadrature.WEIGHTS[self.points % 3] / self._cosines
        for profile in each:
            self._place(profile)

    def _place(self, profile: MemberTendonPath) -> None:
        """Find the part around the tendon, for its duct and to see that it has one."""
        name = profile.name
        tendon = profile.tendon
        mesh = self.context.mesh
        members = list(mesh.members)
        places = profile.course(quadrature.POINTS)[0]
        outside = None
        for element, inner, checked in zip(profile.elements, places, profile.course(_CHECKED)[0], strict=True):
            member = members[mesh.lines.owner[element]]
            section = self.context.beam_section(member)
            general = next((k for k, part in enumerate(section.parts) if isinstance(part, General)), -1)
            if general < 0 and (out := next((p for p in checked if section.host(*p) < 0), None)) is not None:
                outside = outside or f"at y = {out[0]:g}, z = {out[1]:g} it lies outside the section of '{member}'"
            if tendon.bonded and (staged := {k: part for part, (m, k) in self.context.staged.items() if m == member}):
                self._hosts[name].update(staged[k] for p in inner if (k := section.host(*p)) in staged)
            for point, (y, z) in enumerate(inner if tendon.duct_diameter else ()):
                if (host := section.host(y, z)) >= 0 or (host := general) >= 0:
                    own = mesh.lines.of(mesh.members[member])
                    holes = self._ducts.setdefault(member, {}).setdefault(
                        host, np.zeros((own.stop - own.start, 3, 3, 3))
                    )
                    row = int(3 * (element - own.start) + point)
                    self.holes.setdefault(member, []).append((host, row, y, z, tendon.duct_diameter or 0))
                    lever = np.array([1, -z, -y])
                    square = (tendon.duct_diameter or 0) ** 2
                    holes[element - own.start, point] += (
                        np.pi * square / 4 * (np.outer(lever, lever) + np.diag([0, 1, 1]) * square / 16)
                    )
        if outside and tendon.bonded:
            raise ModelError(
                f"tendons.{name}.profile: {outside}. Move it inside, or give bonded = false for an external tendon."
            )

    def ducts(self, member: str, parts: tuple[int, ...]) -> Floats | None:
        """What the ducts take from the normal matrix of some parts, at each section of a member."""
        holes = [hole for part, hole in self._ducts.get(member, {}).items() if part in parts]
        return np.sum(holes, axis=0).reshape(-1, 3, 3) if holes else None

    def restage(self, active_names: set[str], stage: str, time: float, centres: Floats, released: Mask) -> None:
        if not self.paths:
            return
        self._activate(active_names, stage, time)
        about = statics.about(centres[self.points // 3])
        self._levers = np.einsum("pij,pj->pi", about, self.levers) * self.active[:, None]
        arms = self.levers[:, [0, 2, 1]] * [1, -1, -1] / self.levers[:, :1] ** 2
        self.weights[:] = 0
        np.add.at(
            self.weights, self.points // 3, (self._weights() * quadrature.WEIGHTS[self.points % 3])[:, None] * arms
        )
        for name, profile in self.paths.items():
            if name in active_names and released[profile.elements].any():
                self._check_hinges(profile, released[profile.elements].reshape(-1, 2, 6), stage)

    def _check_hinges(self, profile: MemberTendonPath, released: Mask, stage: str) -> None:
        """A tendon may cross a hinge only where the hinge's movement does not stretch it."""
        for outer in (0, -1):
            released[outer, int(profile.forward[outer] == bool(outer))] = False  # the anchors are inside those
        size = self.context.mesh.size
        pull = np.abs(levers(*profile.course(np.array([0.0, 1.0]))))[..., [0, 3, 4, 5, 1, 2]] / [
            1,
            1,
            1,
            size,
            size,
            size,
        ]
        if (released & (pull > 1e-7)).any():
            cause = f"the tendon '{profile.name}' crosses an open hinge, which would stretch it"
            raise ModelError(
                f"stage '{stage}': {cause}. Remove the hinge first, or pass the tendon through its centre."
            )

    def _warming(self, heat: Floats) -> Floats:
        """`heat` holds the rise of temperature as the strains of each section."""
        return (self.levers[:, :3] * heat[self.points, :3]).sum(1) / self._cosines

    def later_losses(self, name: str) -> Floats:
        return self.losses[self.rows[name]].reshape(-1, 3, 4)
