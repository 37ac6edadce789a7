"""What the rows, components and units of each field are. A line here gives a field its tables, plots and exports."""

from dataclasses import dataclass
from math import prod

ALONG = ("lines", "part_rows", "tendon_rows")  # rows that may hold three stations: start, middle and end


@dataclass(frozen=True)
class Kind:
    """A field has the shape (rows, components), or (rows, 3, components) along elements. One component needs no axis.

    Where several rows fall on one place, a picture shows the least of a component `min`, the greatest of a `max`, and
    otherwise the largest in size.
    """

    rows: str  # nodes, supported, lines, part_rows, tendon_rows, shell_rows or layer_rows; empty if not known
    title: str
    components: dict[str, str]  # their units, in terms of F, L and T


def _of(unit: str, names: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), unit)


_MOVES = _of("L", "ux uy uz") | _of("rad", "rx ry rz")
_SECTION = _of("F", "N Vy Vz") | _of("F*L", "T My Mz")
_SHELL = _of("F/L", "Nxx Nyy Nxy") | _of("F*L/L", "Mxx Myy Mxy") | _of("F/L", "Qx Qy")
_LOSSES = _of("F", "friction anchor_set elastic creep shrinkage relaxation")
_VALUES = "a_xx a_yy a_xy"
_SLOPES = "b_xx b_yy b_xy"
FACES = "bottom_xx bottom_yy bottom_xy top_xx top_yy top_xy"

FIELDS = {
    "displacement": Kind("nodes", "Displacement", _MOVES),
    "placement": Kind("nodes", "Displacement when placed", _MOVES),
    "reaction": Kind("supported", "Reaction", _of("F", "fx fy fz") | _of("F*L", "mx my mz")),
    "member_force": Kind("lines", "Member force", _SECTION),
    "primary_force": Kind("lines", "Primary force of prestress", _SECTION),
    "secondary_force": Kind("lines", "Secondary force of prestress", _SECTION),
    "part_force": Kind("part_rows", "Force in a part", _SECTION),
    "part_stress": Kind("part_rows", "Stress in members", {"a": "F/L^2"} | _of("F/L^3", "b c")),
    "part_strain": Kind("part_rows", "Strain in members", {"a": "1"} | _of("1/L", "b c")),
    "plastic_rotation": Kind("lines", "Plastic rotation", _of("rad", "plastic_y plastic_z")),
    "plastic_time": Kind("lines", "Time of first yield", _of("T", "yield_y yield_z")),
    "tendon_force": Kind("tendon_rows", "Tendon force", {"force": "F"}),
    "tendon_loss": Kind("tendon_rows", "Tendon loss", _LOSSES),
    "shell_force": Kind("shell_rows", "Shell force", _SHELL),
    "layer_stress": Kind("layer_rows", "Stress in shells", _of("F/L^2", _VALUES) | _of("F/L^3", _SLOPES)),
    "layer_strain": Kind("layer_rows", "Strain in shells", _of("1", _VALUES) | _of("1/L", _SLOPES)),
    "part_stress_range": Kind("part_rows", "Stress in members", _of("F/L^2", "min max")),
    "layer_face_stress": Kind("layer_rows", "Stress in shells", _of("F/L^2", FACES)),
    "part_dissipation": Kind("part_rows", "Dissipated energy in members", {"dissipation": "F/L^2"}),
    "layer_dissipation": Kind("layer_rows", "Dissipated energy in shells", {"dissipation": "F/L^2"}),
    "part_plastic_strain": Kind("part_rows", "Plastic strain in members", {"plastic_strain": "1"}),
    "layer_plastic_strain": Kind("layer_rows", "Plastic strain in shells", {"plastic_strain": "1"}),
    "part_cracking": Kind("part_rows", "Cracking in members", {"cracking": "1"}),
    "layer_cracking": Kind("layer_rows", "Cracking in shells", {"cracking": "1"}),
    "part_crack_strain": Kind("part_rows", "Strain of cracks in members", {"crack_strain": "1"}),
    "layer_crack_strain": Kind("layer_rows", "Strain of cracks in shells", {"crack_strain": "1"}),
}

_PREFIXES = {"member": "lines"} | {word: f"{word}_rows" for word in ("part", "tendon", "shell", "layer")}


def kind_of(name: str, shape: tuple[int, ...], counts: dict[str, int]) -> Kind:
    """A field that a later release wrote gets the rows that its name and length suggest, and no units."""
    if name in FIELDS:
        return FIELDS[name]
    fitting = [rows for rows, count in counts.items() if count == shape[0]]
    named = _PREFIXES.get(name.partition("_")[0])
    rows = named if named and named in fitting else fitting[0] if len(fitting) == 1 else ""
    count = prod(shape[2:] if rows in ALONG and shape[1:2] == (3,) else shape[1:])
    return Kind(rows, name, {"value": ""} if count == 1 else {f"c{k}": "" for k in range(count)})


def spell(unit: str, units: dict[str, str]) -> str:
    """From "F*L" to "kN*m"."""
    return unit.translate({ord("F"): units["force"], ord("L"): units["length"], ord("T"): units["time"]})
