"""Checks of the stresses in concrete and in reinforcement."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fecreep.core.arrays import Floats, Mask
from fecreep.core.table import Units
from fecreep.laws.law import OfAge
from fecreep.laws.material import Material
from fecreep.laws.values import of_age
from fecreep.model.cases.checks import Check
from fecreep.model.layers import Layer
from fecreep.outputs.catalogue import LAYER_POINTS, LAYERS_IN_CRACKS, PART_POINTS, PARTS_IN_CRACKS
from fecreep.outputs.principal import principal_stresses
from fecreep.results.cases.envelope import Envelope, Extreme
from fecreep.results.checks.checker import Candidates, Checker, Index, Place, by_row
from fecreep.results.checks.rows import Piece, Rows

_LEAST_STRENGTH = 1e-3  # MPa: that of fresh concrete, so that rounding does not pass it
_CRACKING_STRAIN = 1e-4  # about that of any concrete
_MISSED = 0.03  # of the greatest utilisation: a peak between stations that is so much higher earns a note
_SOURCES = {  # by the kind of rows, and whether they are read in cracks
    ("part_rows", False): PART_POINTS.name,
    ("part_rows", True): PARTS_IN_CRACKS.name,
    ("layer_rows", False): LAYER_POINTS.name,
    ("layer_rows", True): LAYERS_IN_CRACKS.name,
}
_LACKING = {
    "fck": "its law has no strength",
    "fctm": "its law has no strength",
    "fyk": "it has no yield_stress",
    "fpk": "it has no 'relaxation' with an fpk",
}


def strength(material: Material, basis: str, units: Units) -> OfAge | None:
    """The one of which a limit is a share, if the material has it."""
    if basis in ("fck", "fctm"):
        return material._characteristic(units) if basis == "fck" else material._tensile(units)
    given = material.yield_stress if basis == "fyk" else getattr(material.relaxation, "fpk", None)
    return of_age(given) if given else None


class OfMaterials(Checker):
    """A check of a stress, whose limit may be a share of a strength."""

    unknown = "no steel holds the crack there"

    def _limit(self, material: str) -> OfAge:
        """At an age."""
        units = self._model.units
        number, basis = self._allowed
        if not basis:
            return of_age(number)
        if not (own := strength(self._model.materials[material], basis, units)):
            cause = f"the {basis} of '{material}' is not known, since {_LACKING[basis]}"
            raise self._refuse(f"{cause}. Give the limit as a stress, or name other 'materials'.", "limit")
        return lambda age: number * np.maximum(own(age), _LEAST_STRENGTH * units._size("MPa"))

    def _tensile_scale(self, material: str) -> float:
        """fctm at 28 days, or about that."""
        units = self._model.units
        own = self._model.materials[material]._tensile(units)
        return (
            float(own(np.array(28 * units._size("day")))) if own else _CRACKING_STRAIN * self._context.modulus(material)
        )

    def _selected(self, bars: bool) -> list[Piece]:
        """Unless `parts` or `materials` name others, the concrete or the bars."""
        table = self.table
        named = table.parts or table.materials
        return [
            piece
            for piece in self._rows.pieces
            if self._is_on(piece.group.owner)
            and (not table.parts or piece.group.name in table.parts)
            and (not table.materials or piece.group.material in table.materials)
            and (named or (piece.has_bars if bars else self._rows.is_concrete(piece)))
        ]

    def _require_stresses(self, pieces: list[Piece]) -> None:
        groups = [piece.group for piece in pieces]
        self._require_each(
            on={group.owner for group in groups},
            parts={group.name or "" for group in groups},
            materials={group.material for group in groups},
        )
        for piece in pieces:
            owner = piece.group.owner
            if self._rows.has_no_shape(piece):
                cause = f"'{owner}' has a 'general' part, which has no shape and so no known stress"
                raise self._refuse(f"{cause}. Give it a shape, or choose others by 'on' or 'parts'.")
        for owner in sorted(self._rows.cracking.intersection(group.owner for group in groups))[:1]:
            self._require_crack_sections(owner)


class Stress(OfMaterials):
    """The greatest compression or tension. In a shell that is a principal one."""

    def __init__(self, name: str, table: Check, rows: Rows, pieces: list[Piece] | None = None) -> None:
        """Given `pieces` are read in the mean state, and nothing is refused."""
        super().__init__(name, table, rows)
        self._sign = -1 if table.type == "compression" else 1
        self._pieces = pieces or self._selected(bars=table.type == "reinforcement_stress")
        if not pieces:
            self._require_possible()
        self._limits = {piece.group.material: self._limit(piece.group.material) for piece in self._pieces}
        in_cracks = {piece.kind for piece in self._pieces if piece.group.owner in rows.cracking and not pieces}
        self._sources = {piece.kind: _SOURCES[piece.kind, piece.kind in in_cracks] for piece in self._pieces}
        self.needs = set(self._sources.values())

    def _require_possible(self) -> None:
        self._require_stresses(self._pieces)
        if not self._pieces:
            what = "bars" if self.table.type == "reinforcement_stress" else "concrete"
            raise self._refuse(f"the model has no {what} to check. Name 'parts' or 'materials', or remove it.")
        for piece in filter(self._rows.cracks, self._pieces) if self.table.type == "tension" else ():
            cause = f"'{piece.group.material}' cracks, so its tension never passes its strength and would always pass"
            raise self._refuse(f"{cause}. Check its crack_width or decompression, or name other 'materials'.")

    def candidates(self, envelope: Envelope, time: float) -> Iterator[Candidates]:
        index = self._rows.index
        for kind, source in self._sources.items():
            extreme = envelope.extremes[source, self._sign]
            values = self._sign * self._stresses(source, extreme)
            counted = self._rows.standing(kind, self._pieces)
            if kind == "part_rows":
                counted = counted[:, None] & self._rows.stations[index.lines(kind)]
            limits, scales = (by_row(each, values) for each in self._limits_at(kind, time))
            place = partial(self._place, kind, source)
            if source == PART_POINTS.name and self._allowed.number > 0:
                place = partial(_with_missed_peak, place, values / limits, np.asarray(counted.all(1)))
            yield Candidates(
                values,
                limits,
                by_row(counted, values),
                extreme,
                place,
                scales if self._allowed.number <= 0 else None,
                by_row(index.nodes(kind), values) if kind == "layer_rows" else None,
            )

    def _stresses(self, source: str, extreme: Extreme) -> Floats:
        """With the indices that they have in the extreme."""
        if source == PART_POINTS.name:
            return extreme.values
        if source != LAYER_POINTS.name:
            return extreme.values[..., :2]
        assert extreme.concurrent is not None
        solid = np.zeros(len(extreme.values), bool)
        for piece in (piece for piece in self._pieces if piece.kind == "layer_rows"):
            solid[piece.rows] = isinstance(piece.tables[0], Layer)
        return principal_stresses(extreme.concurrent, solid[:, None, None])[self._sign > 0]

    def _limits_at(self, kind: str, time: float) -> Floats:
        """(2, rows): the limits, and the scales of a limit that is no size."""
        found = np.ones((2, self._rows.index.counts[kind]))
        known: dict[tuple[str, float], list[list[float]]] = {}
        scales = {material: self._tensile_scale(material) for material in self._limits}
        for piece in (piece for piece in self._pieces if piece.kind == kind):
            material = piece.group.material
            key = material, piece.group.cast
            if key not in known:
                limit = float(self._limits[material](np.array(max(time - piece.group.cast, 0.0))))
                known[key] = [[limit], [scales[material]]]
            found[:, piece.rows] = known[key]
        return found

    def _place(self, kind: str, source: str, index: Index) -> Place:
        piece = next(piece for piece in self._pieces if piece.kind == kind and index[0] < piece.rows.stop)
        if kind == "part_rows":
            face = self._face_of_part(piece, index[2]) if source == PART_POINTS.name else ""
            return self._rows.place(kind, *index[:2]) | {"face": face}
        on_face = source == LAYER_POINTS.name and index[1] < 2 and not piece.only_bars
        return self._rows.place(kind, index[0]) | {"face": ("bottom", "top")[index[1]] if on_face else ""}

    def _face_of_part(self, piece: Piece, point: int) -> str:
        """The points of a linear part with a plane of stress are its corners."""
        owner = piece.group.owner
        if self._model.members[owner].type != "beam" or not self._rows.is_plane(piece):
            return ""
        heights = np.concatenate([self._context.section_at(owner, 0.5).corners(k) for k in piece.numbers])[:, 1]
        return {heights.min(): "bottom", heights.max(): "top"}.get(heights[point], "") if np.ptp(heights) else ""


def _with_missed_peak(place: Callable[[Index], Place], shares: Floats, whole: Mask, index: Index) -> Place:
    """`shares` (rows, stations, points) are taken as parabolas along the elements of the `whole` rows."""
    start, middle, end = shares[whole].swapaxes(0, 1)
    slope = (end - start) / 2
    bend = 2 * middle - start - end
    within = np.abs(slope) < bend
    peak = (middle[within] + slope[within] ** 2 / (2 * bend[within])).max(initial=0)
    if not peak > (1 + _MISSED) * shares[index] > 0:
        return place(index)
    note = f"between the stations of an element it may be {peak / shares[index] - 1:.0%} greater: give more divisions"
    return place(index) | {"note": note}
