"""Cross-sections: the parts of a beam."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Annotated, Any, Literal, NamedTuple, Protocol, Self

from pydantic import Field, ValidationInfo, model_validator

from fecreep.core.choice import by_key
from fecreep.core.table import Area, Length, Measure, Size, Table, Time, Units
from fecreep.model.drying.keys import Drying, WallSizes
from fecreep.model.plastic import AnyPlasticMoment

Ring = list[tuple[float, float]]
_Points = Annotated[list[tuple[Length, Length]], Field(min_length=3)]
_Inertia = Annotated[float, Measure("m4", "positive")]
_SLENDEREST = 100_000  # beyond this, finding torsion would take minutes or fail
ON_EDGE = 1e-6  # of a part's size: a point this near to the boundary belongs to the part


class Named(Protocol):
    """A part, a layer or ribs, as stages and histories know them."""

    @property
    def material(self) -> str: ...
    @property
    def name(self) -> str | None: ...
    @property
    def cast(self) -> float | None: ...


class Piece(Table):
    """What parts and layers have in common. Without `cast`, a piece is as old as its member or shell."""

    material: str
    name: str | None = None
    cast: Time | None = None

    def _check(self, units: Units) -> None:
        if self.name is not None and (not self.name or "." in self.name):
            raise ValueError(f"name: '{self.name}' cannot be used as in MEMBER.PART. Write a word without a dot.")


class PartWall(NamedTuple):
    """Which wall of a T, I or box a part stands for."""

    part: int  # the number of the whole in its section
    kind: str  # top, web or bottom
    side: int = 0  # the sign of y of a box's web


class Part(Drying, Piece):
    """A part of a beam section, with its centre at (`y`, `z`) from the member's axis."""

    shape: str
    plastic_moment: AnyPlasticMoment | None = None  # only where the part is the whole section
    y: Length = 0.0
    z: Length = 0.0
    top: Length | None = None

    def _check(self, units: Units) -> None:
        super()._check(units)
        self._check_drying(not isinstance(self, General | Bar), isinstance(self, _Flanged))

    def _whole(self) -> Self:
        """The part as it was given, if this is one of its walls."""
        return self

    @model_validator(mode="after")
    def _placed(self, info: ValidationInfo) -> Any:
        if info.context and self.top is not None:
            if "z" in self.model_fields_set:
                raise ValueError("top: it places the part, as 'z' does. Give one of them.")
            self._lower_to_top()
            self._check(info.context["units"])  # in its new place
        return self

    def _lower_to_top(self) -> None:
        """This z does not count as given, so it follows a later change of the sizes."""
        assert self.top is not None
        vars(self)["z"] = 0.0
        vars(self)["z"] = self.top - self._highest()

    def _highest(self) -> float:
        return max(z for _, z in self._rings()[0])

    def _check_sizes(self, *sizes: float) -> None:
        if max(*sizes, abs(self.y), abs(self.z)) > _SLENDEREST * min(sizes):
            raise ValueError(f"its thickness is under 1/{_SLENDEREST:,} of its size or its y or z. Check their units.")

    def _rings(self) -> list[Ring]:
        """For a shape with straight sides: its outline anticlockwise, then its holes clockwise, all in place."""
        return []

    def _holds(self, y: Any, z: Any) -> Any:
        """Whether a point, or each of arrays of them, lies in the part or on its boundary."""
        rings = self._rings()
        reach = ON_EDGE * max(math.dist(rings[0][0], point) for point in rings[0])
        on_edge = inside = False
        for (y0, z0), (y1, z1) in (side for ring in rings for side in _sides(ring)):
            dy = y1 - y0
            dz = z1 - z0
            along = ((y - y0) * dy + (z - z0) * dz) / (dy * dy + dz * dz)
            along = along * (along > 0) - (along - 1) * (along > 1)  # held within 0 to 1
            on_edge = on_edge | ((y0 + along * dy - y) ** 2 + (z0 + along * dz - z) ** 2 <= reach**2)
            if dz:
                inside = inside ^ (((z0 > z) != (z1 > z)) & (y < y0 + (z - z0) * dy / dz))
        return on_edge | inside


class Rectangle(Part):
    """`width` along y and `depth` along z."""

    shape: Literal["rectangle"] = "rectangle"
    width: Size
    depth: Size

    def _rings(self) -> list[Ring]:
        signs = (-1, -1), (1, -1), (1, 1), (-1, 1)
        return [[(self.y + i * self.width / 2, self.z + j * self.depth / 2) for i, j in signs]]

    def _holds(self, y: Any, z: Any) -> Any:
        reach = ON_EDGE * math.hypot(self.width, self.depth)
        return (abs(y - self.y) <= self.width / 2 + reach) & (abs(z - self.z) <= self.depth / 2 + reach)


class Circle(Part):
    """A solid circle."""

    shape: Literal["circle"] = "circle"
    diameter: Size

    def _highest(self) -> float:
        return self.z + self.diameter / 2

    def _holds(self, y: Any, z: Any) -> Any:
        return (y - self.y) ** 2 + (z - self.z) ** 2 <= (self.diameter * (0.5 + ON_EDGE)) ** 2


class Polygon(Part):
    """`points` [y, z] around the outline in either sense, and a list of them for each hole. `y` and `z` shift all."""

    shape: Literal["polygon"] = "polygon"
    points: _Points
    holes: list[_Points] = []

    def _rings(self) -> list[Ring]:
        rings = [_distinct(ring) for ring in (self.points, *self.holes)]
        turned = [ring if (_moments(ring)[0] > 0) == (k == 0) else ring[::-1] for k, ring in enumerate(rings)]
        return [[(y + self.y, z + self.z) for y, z in ring] for ring in turned]

    def _check(self, units: Units) -> None:
        import shapely

        super()._check(units)
        shapes = []
        for k, ring in enumerate(map(_distinct, (self.points, *self.holes))):
            what = f"holes: hole {k}" if k else "points: the outline"
            hull = shapely.MultiPoint(ring).convex_hull
            if hull.area <= 1e-12 * hull.length**2:
                raise ValueError(f"{what} has no area. Give at least three points that are not on one line.")
            shape = shapely.Polygon(ring)
            if not shape.is_valid:
                where = shapely.is_valid_reason(shape).partition("[")[2].rstrip("]").replace(" ", ", ")
                raise ValueError(f"{what} crosses or touches itself at ({where}). List the points in order around it.")
            shapes.append(shape)
        outline, *holes = shapes
        for k, hole in enumerate(holes, 1):
            if not outline.contains_properly(hole):
                raise ValueError(
                    f"holes: hole {k} is not wholly inside the outline. Move it, or draw it as a notch in 'points'."
                )
        for (i, first), (j, second) in combinations(enumerate(holes, 1), 2):
            if first.intersects(second):
                raise ValueError(f"holes: holes {i} and {j} overlap or touch. Draw them as one hole.")
        self._check_sizes(outline.length / 2, 2 * (outline.area - sum(hole.area for hole in holes)) / outline.length)


class _Flanged(Part):
    """A shape of webs and flanges, symmetric about a vertical line. `width` is that of the top flange."""

    width: Size
    depth: Size
    web_thickness: Size
    flange_thickness: Size

    _wall: PartWall | None = None

    @abstractmethod
    def _whole_rings(self) -> list[Ring]: ...

    def _bottom(self) -> tuple[float, float]:
        """Width and thickness of the bottom flange."""
        return self.web_thickness, 0.0

    def _walls(self, number: int) -> list[Self]:
        """Each keeps all the keys of the whole, so that it tapers with it. `number` is that of the whole."""
        walls = [PartWall(number, "web", side) for side in ((-1, 1) if isinstance(self, Box) else (0,))]
        walls = [PartWall(number, "top"), *walls, *[PartWall(number, "bottom")] * (self._bottom()[1] > 0)]
        return [self._as(wall) for wall in walls]

    def _as(self, wall: PartWall | None) -> Self:
        part = self.model_copy()
        part._wall = wall
        return part

    def _whole(self) -> Self:
        return self._as(None) if self._wall else self

    def _highest(self) -> float:
        return max(z for _, z in self._whole_rings()[0])

    def _rings(self) -> list[Ring]:
        if not (wall := self._wall):
            return self._whole_rings()
        top = self._highest()
        foot, thickness = self._bottom()
        under = top - self.flange_thickness
        over = top - self.depth + thickness
        width, low, high = {
            "top": (self.width, under, top),
            "web": (self.web_thickness, over, under),
            "bottom": (foot, top - self.depth, over),
        }[wall.kind]
        y = self.y + wall.side * (foot - self.web_thickness) / 2
        return [[(y - width / 2, low), (y + width / 2, low), (y + width / 2, high), (y - width / 2, high)]]

    def _centred(self, *halves: Ring) -> list[Ring]:
        """Mirror the right halves of an outline and of a hole, and bring the centroid to (y, z)."""
        rings = [_distinct(half + [(-y, z) for y, z in reversed(half)]) for half in halves]
        area, moment = map(sum, zip(*map(_moments, rings), strict=True))
        return [[(y + self.y, z - moment / area + self.z) for y, z in ring] for ring in rings]

    def _check_room(self, flanges: float, narrowest: float) -> None:
        if flanges >= self.depth:
            raise ValueError("flange_thickness: no room is left for a web. Make it thinner or 'depth' greater.")
        if self.web_thickness > narrowest:
            raise ValueError("web_thickness: the web is wider than a flange. Make it thinner or the flange wider.")
        self._check_sizes(*(size for key, size in vars(self).items() if size and key.endswith(("th", "thickness"))))


class TShape(_Flanged):
    """A web under a flange."""

    shape: Literal["T"] = "T"

    def _whole_rings(self) -> list[Ring]:
        web = self.web_thickness / 2
        top = self.width / 2
        under = self.depth - self.flange_thickness
        return self._centred([(web, 0), (web, under), (top, under), (top, self.depth)])

    def _check(self, units: Units) -> None:
        super()._check(units)
        self._check_room(self.flange_thickness, self.width)
        if isinstance(self.notional_size, WallSizes) and self.notional_size.bottom:
            raise ValueError("notional_size.bottom: a T has no bottom flange. Remove the key.")


class _TwoFlanges(_Flanged):
    bottom_width: Size | None = None
    bottom_thickness: Size | None = None

    def _bottom(self) -> tuple[float, float]:
        return self.bottom_width or self.width, self.bottom_thickness or self.flange_thickness


class IShape(_TwoFlanges):
    """A web between two flanges. The bottom one is like the top one unless its own sizes are given."""

    shape: Literal["I"] = "I"

    def _whole_rings(self) -> list[Ring]:
        web = self.web_thickness / 2
        top = self.width / 2
        under = self.depth - self.flange_thickness
        width, over = self._bottom()
        foot = [(width / 2, 0), (width / 2, over), (web, over)]
        return self._centred([*foot, (web, under), (top, under), (top, self.depth)])

    def _check(self, units: Units) -> None:
        super()._check(units)
        width, thickness = self._bottom()
        self._check_room(self.flange_thickness + thickness, min(self.width, width))


class Box(_TwoFlanges):
    """One cell with vertical webs. With `bottom_width`, the top flange overhangs a cell of that outer width."""

    shape: Literal["box"] = "box"

    def _whole_rings(self) -> list[Ring]:
        width, over = self._bottom()
        top = self.width / 2
        outer = width / 2
        under = self.depth - self.flange_thickness
        inner = outer - self.web_thickness
        outline = [(outer, 0), (outer, under), (top, under), (top, self.depth)]
        return self._centred(outline if top > outer else [outline[0], outline[-1]], [(inner, under), (inner, over)])

    def _check(self, units: Units) -> None:
        super()._check(units)
        width, thickness = self._bottom()
        if width > self.width:
            raise ValueError("bottom_width: the cell is wider than the top flange. Reduce it, or use a polygon.")
        if 2 * self.web_thickness >= width:
            raise ValueError("web_thickness: the two webs leave no cell. Make them thinner or the box wider.")
        self._check_room(self.flange_thickness + thickness, width)


class General(Part):
    """A part known by its values about its own centroid: Iy = ∫z² dA, Iz = ∫y² dA, Iyz = ∫yz dA."""

    shape: Literal["general"] = "general"
    A: Area
    Iy: _Inertia | None = None
    Iz: _Inertia | None = None
    J: _Inertia | None = None
    Iyz: Annotated[float, Measure("m4")] = 0.0
    Ay: Area | None = None
    Az: Area | None = None

    def _holds(self, y: Any, z: Any) -> Any:
        return True

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.top is not None:
            raise ValueError("top: a 'general' part has no outline, so it has no top. Give the 'z' of its centroid.")
        if self.Iyz and self.Iyz**2 >= (self.Iy or 0) * (self.Iz or 0):
            raise ValueError("Iyz: no shape has Iyz² ≥ Iy·Iz. Give Iy, Iz and Iyz about the part's centroid.")


class Bar(Part):
    """An `area` at one point, or one bar of a `diameter`. It displaces the solid part in which it lies."""

    shape: Literal["bar"] = "bar"
    area: Area | None = None
    diameter: Size | None = None

    def _area(self) -> float:
        return self.area or math.pi * (self.diameter or 0) ** 2 / 4

    def _highest(self) -> float:
        return self.z + math.sqrt(self._area() / math.pi)

    def _check(self, units: Units) -> None:
        super()._check(units)
        if self.area and self.diameter:
            raise ValueError("area: it follows from the 'diameter'. Remove one of them, and give each bar on its own.")
        if not self._area():
            raise ValueError("area: this key is missing. Give it, or the 'diameter' of the bar.")

    def _holds(self, y: Any, z: Any) -> Any:
        return (y - self.y) ** 2 + (z - self.z) ** 2 <= self._area() / math.pi * (1 + ON_EDGE) ** 2


AnyPart = Annotated[Part, by_key("shape", Rectangle, Circle, Polygon, General, Bar, IShape, TShape, Box)]


class BeamSection(Table):
    """Parts that are rigidly bonded, each with its own material and age."""

    parts: Annotated[list[AnyPart], Field(min_length=1)]
    plastic_moment: AnyPlasticMoment | None = None

    def _check(self, units: Units) -> None:
        check_names("parts", self.parts)
        if any(part.plastic_moment for part in self.parts):
            raise ValueError("parts: a plastic_moment is that of the whole section. Write it beside 'parts'.")

    def _warnings(self, units: Units) -> list[str]:
        others = [part for part in self.parts if not isinstance(part, Bar)]
        return [
            f"parts: bar {label(part, k)} lies outside every other part. Check its y and z."
            for k, part in enumerate(self.parts)
            if isinstance(part, Bar) and others and not any(other._holds(part.y, part.z) for other in others)
        ]


def parts_of(section: Table) -> list[Part]:
    """The parts of a beam section. A shell section has none.

    A part whose walls dry at their own rates is replaced by its first wall, and the others follow the last part.
    """
    given = section.parts if isinstance(section, BeamSection) else [section] if isinstance(section, Part) else []
    walls = {k: part._walls(k) for k, part in enumerate(given) if isinstance(part, _Flanged) and part._has_walls()}
    if not walls:
        return given
    firsts = [walls[k][0] if k in walls else part for k, part in enumerate(given)]
    return [*firsts, *(wall for own in walls.values() for wall in own[1:])]


def wall_of(piece: Named) -> str:
    """Which kind of wall of its part it is. Empty if it is a whole part."""
    return piece._wall.kind if isinstance(piece, _Flanged) and piece._wall else ""


def whole_number(piece: Named, index: int) -> int:
    """The place of a piece in the list that the user gave. A wall has that of its part."""
    return piece._wall.part if isinstance(piece, _Flanged) and piece._wall else index


def drying_of(piece: Named) -> Drying | None:
    """The table that gives a part, a layer or ribs a notional size of their own, if they have one."""
    table = piece if hasattr(piece, "sealed") else getattr(piece, "rib", None)  # a key that is missing is slow to find
    return table if isinstance(table, Drying) and table._drying_key() else None


def drying_groups(pieces: Sequence[Named]) -> list[int]:
    """For each piece with its own size the first that shares it, as the webs of a box do. Else -1."""
    firsts: dict[tuple[int, str], int] = {}
    return [
        firsts.setdefault((whole_number(piece, k), wall_of(piece)), k) if drying_of(piece) else -1
        for k, piece in enumerate(pieces)
    ]


def label(piece: Named, index: int) -> str:
    """How a message calls a part or a layer: by its name, or else by its place in the list, from 1."""
    return f"'{piece.name}'" if piece.name else str(whole_number(piece, index) + 1)


def check_names(key: str, pieces: Sequence[Named]) -> None:
    for name, count in Counter(piece.name for piece in pieces).items():
        if name is not None and count > 1:
            raise ValueError(f"{key}: the name '{name}' is used {count} times. Give each its own name.")


def _sides(ring: Ring) -> list[tuple[tuple[float, float], tuple[float, float]]]:
    return list(zip(ring, ring[1:] + ring[:1], strict=True))


def _distinct(ring: Ring) -> Ring:
    """The ring without points that repeat the one before, to rounding. A closing point is one of those."""
    reach = 1e-10 * max(math.dist(ring[0], point) for point in ring)
    return [a for a, b in _sides(ring) if math.dist(a, b) > reach]


def _moments(ring: Ring) -> tuple[float, float]:
    """∫dA and ∫z dA by Green's theorem, positive for an anticlockwise ring."""
    terms = [(y0 * z1 - y1 * z0, z0 + z1) for (y0, z0), (y1, z1) in _sides(ring)]
    return sum(cross for cross, _ in terms) / 2, sum(cross * z for cross, z in terms) / 6
