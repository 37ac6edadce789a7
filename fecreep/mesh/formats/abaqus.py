"""The nodes, elements and sets of an Abaqus or CalculiX input file, flat or as parts and instances."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fecreep.core.arrays import Floats, Indices
from fecreep.core.errors import ModelError, suggest, warn
from fecreep.mesh.formats.keywords import Card, items, read_cards
from fecreep.mesh.formats.raw import STRIDE, Block, RawMesh, unusable_cells

_SURFACE = r"(?:S|DS|STRI|CPS|CPE|CPEG|M3D|R3D|SFM3D|DC2D)"
# Element type: (corners, the order in which its nodes are taken). A three-node line has its middle node second.
_TYPES = {
    r"(?:(?:B|PIPE)[23][13]|T[23]D2|R2D2|RB[23]D2|FRAME[23]D)[A-Z]*": (2, [0, 1]),
    r"(?:(?:B|PIPE)[23]2|T[23]D3)[A-Z]*": (2, [0, 2, 1]),
    _SURFACE + r"3[A-Z]*": (3, list(range(3))),
    _SURFACE + r"6[A-Z]*5?": (3, list(range(6))),
    _SURFACE + r"4[A-Z]*5?": (4, list(range(4))),
    _SURFACE + r"8[A-Z]*5?": (4, list(range(8))),
    _SURFACE + r"9[A-Z]*5?": (4, list(range(9))),
}
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_CONSTRAINTS = ("TIE", "MPC", "EQUATION", "COUPLING", "RIGIDBODY", "EMBEDDEDELEMENT")
_UNNAMED = {"Point": "point", "Line": "curve", "Surface": "surface"}  # Gmsh writes "PhysicalSurface3"


@dataclass
class _Scope:
    """An instance, or the top level of the file."""

    name: str
    offset: int
    cards: list[Card]
    placement: Card | None = None


@dataclass
class _Sets:
    """The node sets or the element sets, whose names are the same in any letter case."""

    what: str
    members: dict[str, list[Indices]]
    spelling: dict[str, str]
    known: Indices = field(default_factory=lambda: np.empty(0, np.int64))  # all numbers, sorted

    def add(self, scope: _Scope, name: str, numbers: Indices) -> None:
        if unnamed := re.fullmatch(r"Physical(Point|Line|Surface)(\d+)", name):
            name = f"{_UNNAMED[unnamed[1]]} {unnamed[2]}"
        name = f"{scope.name}.{name}" if scope.name else name
        self.members[self.spelling.setdefault(name.casefold(), name)].append(numbers)


def read_abaqus(path: Path) -> RawMesh:
    cards = read_cards(path)
    _check_keywords(cards, path)
    scopes = _scopes(cards)
    mesh = RawMesh()
    spelling: dict[str, str] = {}
    nodes = _Sets("node", mesh.node_sets, spelling)
    cells = _Sets("element", mesh.cell_sets, spelling)
    listed = [(scope, card) for scope in scopes.values() for card in scope.cards]
    for scope, card in listed:
        if card.keyword == "NODE" and card.lines:
            numbers, points = _nodes(card)
            mesh.node_numbers.append(numbers + scope.offset)
            mesh.points.append(_transformed(points, scope.placement))
            if card.options.get("NSET"):
                nodes.add(scope, card.options["NSET"], mesh.node_numbers[-1])
        elif card.keyword == "ELEMENT" and card.lines:
            mesh.blocks.append(_block(card, scope.offset))
            if card.options.get("ELSET"):
                cells.add(scope, card.options["ELSET"], mesh.blocks[-1].numbers)
    if not mesh.node_numbers:
        raise ModelError(f"{path}: the file has no *NODE, or no *INSTANCE of its parts. Export the whole mesh.")
    nodes.known = np.sort(np.concatenate(mesh.node_numbers))
    cells.known = np.sort(np.concatenate([cells.known, *(block.numbers for block in mesh.blocks)]))
    for scope, card in listed:
        if sets := {"NSET": nodes, "ELSET": cells}.get(card.keyword):
            source = _instance(card, card.options["INSTANCE"], scopes) if "INSTANCE" in card.options else scope
            sets.add(scope, card.option(card.keyword), _members(card, source, scopes, sets))
    _add_short_names(mesh, [scope.name for scope in scopes.values() if scope.name])
    return mesh


def _check_keywords(cards: list[Card], path: Path) -> None:
    for card in cards:
        local = card.keyword == "NODE" and card.options.get("SYSTEM", "R").upper() != "R"
        derived = card.keyword == "NSET" and "ELSET" in card.options
        if card.keyword in _GENERATORS or local or derived or (card.keyword == "SYSTEM" and card.lines):
            cause = f"*{card.keyword}{' with SYSTEM' * local}{' with ELSET' * derived} is not read"
            raise ModelError(f"{card.place}: {cause}. Export a mesh that lists its nodes, in global coordinates.")
    if constraints := sorted({f"*{card.keyword}" for card in cards if card.keyword in _CONSTRAINTS}):
        message = (
            f"{path}: constraints are not read ({', '.join(constraints)}). Let parts that are joined share their nodes."
        )
        warn(message)


def _scopes(cards: list[Card]) -> dict[str, _Scope]:
    """Each instance with the cards of its part, and last the top level, whose sets may use theirs."""
    top = _Scope("", 0, [])
    parts: dict[str, list[Card]] = {}
    scopes: dict[str, _Scope] = {}
    current = top.cards
    for card in cards:
        if card.keyword == "PART":
            current = parts.setdefault(card.option("NAME").casefold(), [])
        elif card.keyword == "INSTANCE":
            name = card.option("NAME")
            part = card.option("PART")
            if part.casefold() not in parts:
                raise ModelError(f"{card.place}: there is no part '{part}'. {suggest(part, parts)}")
            if name.casefold() in scopes:
                raise ModelError(f"{card.place}: there are two instances '{name}'. Rename one.")
            current = list(parts[part.casefold()])
            scopes[name.casefold()] = _Scope(name, (len(scopes) + 1) * STRIDE, current, card)
        elif card.keyword in ("ENDPART", "ENDINSTANCE"):
            current = top.cards
        else:
            current.append(card)
    return scopes | {"": top}


def _instance(card: Card, name: str, scopes: dict[str, _Scope]) -> _Scope:
    if name.casefold() not in scopes:
        raise ModelError(f"{card.place}: there is no instance '{name}'. {suggest(name, filter(None, scopes))}")
    return scopes[name.casefold()]


@contextmanager
def _expecting(card: Card, form: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, OverflowError):
        cause = f"a line below this *{card.keyword} is not {form}"
        raise ModelError(f"{card.place}: {cause}. Correct it, or export the mesh again.") from None


def _reals(words: list[str]) -> list[float]:
    return [float(word.lower().replace("d", "e").strip() or 0) for word in words]


def _nodes(card: Card) -> tuple[Indices, Floats]:
    """Coordinates that are left out are zero, and a normal after them is ignored."""
    rows = [line.split(",") for line in card.lines]
    with _expecting(card, "a node's number and its coordinates, with commas between"):
        numbers = np.array([row[0] for row in rows], dtype=np.int64)
        return numbers, np.array([_reals([*row, "", "", ""][1:4]) for row in rows])


def _transformed(points: Floats, placement: Card | None) -> Floats:
    """An instance is translated, and then rotated about the axis from a to b by an angle in degrees."""
    if not placement or not placement.lines:
        return points
    with _expecting(placement, "a shift, or an axis and an angle"):
        points = points + _reals([*placement.lines[0].split(","), "", ""][:3])
        if len(placement.lines) == 1:
            return points
        *ends, degrees = _reals(items(placement.lines[1]))
        a, b = np.reshape(ends, (2, 3))
        if not (length := np.linalg.norm(b - a)):
            raise ValueError("no axis")
    axis = (b - a) / length
    arm = points - a
    angle = np.radians(degrees)
    along = np.outer(arm @ axis, axis)
    return a + along + (arm - along) * np.cos(angle) + np.cross(axis, arm) * np.sin(angle)


def _block(card: Card, offset: int) -> Block:
    kind = card.option("TYPE").upper()
    shapes = [shape for pattern, shape in _TYPES.items() if re.fullmatch(pattern, kind)]
    if not shapes:
        raise unusable_cells(card.place, kind)
    corners, order = shapes[0]
    width = 1 + len(order)
    spare = 1 if corners == 2 else 0  # a beam may name one more node, for its orientation
    rows: list[list[str]] = []
    with _expecting(card, f"an element's number and its {len(order)} nodes, with commas between"):
        row: list[str] = []
        for line in card.lines:
            row += line.rstrip(", \t").split(",")
            if width <= len(row) <= width + spare:
                rows.append(row[:width])
                row = []
            elif not line.endswith(","):
                break
        if row:
            raise ValueError("wrong count of nodes")
        table = np.array(rows, dtype=np.int64) + offset
    return Block(corners, table[:, 0], table[:, 1:][:, order])


def _members(card: Card, scope: _Scope, scopes: dict[str, _Scope], sets: _Sets) -> Indices:
    """The numbers that a set lists, directly, by ranges or through earlier sets."""
    pieces = []
    numbers = []
    for line in card.lines:
        if "GENERATE" in card.options:
            with _expecting(card, "a first number, a last number and a step"):
                first, last, step = np.array([*items(line), "1"][:3], dtype=np.int64)
                if step < 1 or last < first:
                    raise ValueError("empty range")
            start, stop = np.searchsorted(sets.known, [first + scope.offset, min(last + 1, STRIDE) + scope.offset])
            within = sets.known[start:stop]
            pieces.append(within[(within - first - scope.offset) % step == 0])
            continue
        for item in items(line):
            instance, _, label = item.rpartition(".")
            if label.isdecimal() and len(label) <= 10 and instance.casefold() in scopes:
                numbers.append(int(label) + (scopes[instance.casefold()] if instance else scope).offset)
                continue
            name = sets.spelling.get((f"{scope.name}.{item}" if scope.name else item).casefold())
            if name is None or name not in sets.members:
                cause = f"'{item}' is no {sets.what} and no earlier {sets.what} set"
                raise ModelError(f"{card.place}: {cause}. {suggest(item, sets.members)}")
            pieces += sets.members[name]
    return np.unique(np.concatenate([np.array(numbers, dtype=np.int64), *pieces]))


def _add_short_names(mesh: RawMesh, instances: list[str]) -> None:
    """Let "Slab-1.edge" be called "edge" too, over all instances, unless the top level has a set of that name."""
    taken = {name.casefold() for name in [*mesh.node_sets, *mesh.cell_sets]}
    prefixes = {f"{instance}." for instance in instances}
    for sets in (mesh.node_sets, mesh.cell_sets):
        for name, pieces in list(sets.items()):
            instance, dot, short = name.partition(".")
            if instance + dot in prefixes and short.casefold() not in taken:
                sets[short] += pieces
