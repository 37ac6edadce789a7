"""The fibres of the nonlinear parts of members."""

from collections.abc import Callable

import numpy as np

from fecreep.integration.batch import Lot
from fecreep.integration.fibre_mesh import Bundle, Cutter, point_probes
from fecreep.model.sections import Bar
from fecreep.preprocess.context import Setting
from fecreep.sections import fibres
from fecreep.sections.fibres import Cut, joined

Holes = dict[str, list[tuple[int, int, float, float, float]]]  # of each member: part, section, y, z, diameter


def member_cutter(setting: Setting, holes: Holes, in_plane: Callable[[str], int]) -> Cutter:
    known: dict[tuple, Cut] = {}

    def part_cut(member: str, part: int, counts: tuple[int, int, int]) -> Cut:
        section, table = setting.beam_section(member), setting.model.members[member]
        if table.type != "beam":
            return fibres.truss_cut(section, part)
        y, z = section.centroids[part]
        points = {(y if p.y is None else p.y, z if p.z is None else p.z) for p in point_probes(setting, member)}
        watched = tuple(sorted(point for point in points if section.contains(part, *point)))
        if (key := (table.section, part, in_plane(member), watched)) not in known:
            known[key] = fibres.beam_cut(section, part, counts, in_plane(member), np.reshape(watched, (-1, 2)))
        return known[key]

    def cutter(lot: Lot, counts: tuple[int, int, int]) -> list[Bundle]:
        section = setting.beam_section(lot.owner)
        cut = joined([part_cut(lot.owner, part, counts) for part in lot.parts])
        ducts = [(row, fibres.duct_cut(*duct)) for part, row, *duct in holes.get(lot.owner, []) if part in lot.parts]
        steel = [(k.y, k.z, k.area, setting.modulus(k.material)) for k in section.parts if isinstance(k, Bar)]
        corners = np.concatenate([cut.places, *map(section.corners, range(len(section.parts)))])
        return [Bundle(1, cut, ducts, np.reshape(steel, (-1, 4)), np.array([corners.min(0), corners.max(0)]))]

    return cutter
