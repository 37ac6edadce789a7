"""The points of parts at which their stresses are read, at the stations of a member."""

import numpy as np

from fecreep.core.arrays import Floats, padded_rows
from fecreep.outputs.centres import station_sections
from fecreep.outputs.output import STATIONS
from fecreep.preprocess.context import ModelContext
from fecreep.sections.beam import BeamProperties
from fecreep.sections.faces import face_middles


def faces_and_corners(context: ModelContext, member: str, parts: tuple[int, ...]) -> Floats:
    """(elements, stations, points, 2): the middles of the bottom and the top of some parts, and then their corners.

    They are NaN for a `general` part of a beam, which has no shape.
    """
    table = context.model.members[member]

    def of(section: BeamProperties) -> Floats:
        corners = section.centroids[list(parts)]
        if table.type == "beam":
            corners = np.concatenate([section.corners(part) for part in parts])
        return np.vstack([face_middles(corners), corners]) if len(corners) else np.full((3, 2), np.nan)

    def along() -> Floats:
        return padded_rows([of(section)[None] for section in station_sections(context, member)], axis=1)

    elements = context.mesh.lines.of(context.mesh.members[member])
    shape = elements.stop - elements.start, len(STATIONS)
    if not isinstance(table.section, str):
        return context.cached(f"faces of {parts} along {member}", along).reshape(*shape, -1, 2)
    key = f"faces of {parts} of the {table.type} {table.section}"
    points = context.cached(key, lambda: of(context.beam_section(member)))
    return np.broadcast_to(points, (*shape, *points.shape))


def plane_values(planes: Floats, points: Floats) -> Floats:
    """(…, points) from the terms (…, 3) of a + b y + c z, at the points (…, points, 2)."""
    return planes[..., :1] + planes[..., 1:2] * points[..., 0] + planes[..., 2:] * points[..., 1]
