"""The centroid and the shear centre of the parts of a member that stand, and forces about them."""

from collections.abc import Container, Hashable, Iterator

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.outputs.output import STATIONS
from fecreep.preprocess.context import ModelContext
from fecreep.sections.beam import BeamProperties

# Of the root of the area: smaller distances are the rounding of the centroid, and the error of the shear centre.
_ON_AXIS = np.array([1e-9, 1e-9, 1e-3, 1e-3])


def standing_parts(context: ModelContext, member: str, active: Container[str]) -> tuple[int, ...]:
    """Their numbers in the section, while the items with these names are active."""
    if member not in active:
        return ()
    names = (f"{member}.{part.name}" for part in context.beam_section(member).parts)
    return tuple(k for k, name in enumerate(names) if name in active or name not in context.staged)


def station_positions(context: ModelContext, member: str) -> Floats:
    """(elements, stations), as fractions of the member's length."""
    return context.positions(context.mesh.lines.of(context.mesh.members[member]), STATIONS)


def station_sections(context: ModelContext, member: str) -> Iterator[BeamProperties]:
    """At each station of each element."""
    return (context.section_at(member, float(position)) for position in station_positions(context, member).flat)


def centroid(section: BeamProperties, parts: tuple[int, ...]) -> Floats:
    """(y, z), with each part weighted by the nominal modulus of its material. Ducts and tendons do not count."""
    weights = (section.moduli * section.areas)[list(parts)]
    return weights @ section.centroids[list(parts)] / weights.sum()


def centres(context: ModelContext, member: str, section: BeamProperties, parts: tuple[int, ...]) -> Floats:
    """y and z of the centroid, and then of the shear centre. A truss or a cable has its force on its axis."""
    if not parts or context.model.members[member].type != "beam":
        return np.zeros(4)
    shear = section.shear(tuple(k in parts for k in range(len(section.parts))))
    found = np.append(centroid(section, parts), shear.centre)
    return np.where(np.abs(found) > _ON_AXIS * np.sqrt(section.areas.sum()), found, 0)


def member_centres(context: ModelContext, member: str, parts: tuple[int, ...]) -> Floats:
    """(elements, stations, 4)."""
    table = context.model.members[member]

    def along() -> Floats:
        each = [centres(context, member, section, parts) for section in station_sections(context, member)]
        return np.reshape(each, (-1, len(STATIONS), 4))

    if not isinstance(table.section, str):
        return context.cached(f"centres of {parts} along {member}", along)
    key = f"centres of {parts} of the {table.type} {table.section}"
    found = context.cached(key, lambda: centres(context, member, context.beam_section(member), parts))
    elements = context.mesh.lines.of(context.mesh.members[member])
    return np.broadcast_to(found, (elements.stop - elements.start, len(STATIONS), 4))


def all_centres(context: ModelContext, active: Container[str]) -> Floats:
    """(lines, stations, 4)."""
    lines = context.mesh.lines
    found = np.zeros((len(lines), len(STATIONS), 4))
    own_parts = {owner for owner, _ in context.staged.values()}
    kinds: dict[Hashable, Floats] = {}  # of prismatic members that stand with all their parts
    for name, number in context.mesh.members.items():
        member = context.model.members[name]
        kind = name if name in own_parts or name not in active or member._tapers else (member.section, member.type)
        if kind not in kinds:
            own = member_centres(context, name, standing_parts(context, name, active))
            kinds[kind] = own if member._tapers else own[0]
        found[lines.of(number)] = kinds[kind]
    return found


def about_centres(forces: Floats, places: Floats) -> Floats:
    """From (N, Vy, Vz, T, My, Mz) about the axis, to My and Mz about the centroid and T about the shear centre."""
    shifted = np.array(forces, float)
    shifted[..., 3] += forces[..., 2] * places[..., 2] - forces[..., 1] * places[..., 3]
    shifted[..., 4] += forces[..., 0] * places[..., 1]
    shifted[..., 5] += forces[..., 0] * places[..., 0]
    return shifted
