"""Every further format that meshio reads, with the named sets that it preserves."""

import io
import tempfile
import unicodedata
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

from fecreep.core.errors import ModelError
from fecreep.core.text import decode
from fecreep.mesh.formats.raw import Block, RawMesh, damaged, split_by, unusable_cells

_CORNERS = {"vertex": 1, "line": 2, "line3": 2, "triangle": 3, "triangle6": 3, "triangle7": 3}
_CORNERS |= {"quad": 4, "quad8": 4, "quad9": 4}
_ALWAYS_TEXT = (".avs", ".bdf", ".dat", ".fem", ".mdpa", ".mesh", ".nas", ".obj", ".off", ".su2", ".tec", ".vol")
# The readers of these formats would loop forever on a truncated file.
_HANGING_READERS = {
    ".msh": "ansys",
    ".mdpa": "mdpa",
    ".ply": "ply",
    ".off": "off",
    ".dat": "tecplot",
    ".tec": "tecplot",
}
_MAX_EMPTY_READS = 100  # successive reads at the end of a file that count as such a loop


class _FiniteFile(io.FileIO):
    """A file that raises EOFError when it is read repeatedly at its end."""

    empty_reads = 0

    def readinto(self, buffer: Any) -> Any:
        count = super().readinto(buffer)
        self.empty_reads = 0 if count else self.empty_reads + 1
        if self.empty_reads > _MAX_EMPTY_READS:
            raise EOFError
        return count


def read_other(path: Path, data: bytes) -> RawMesh:
    if path.suffix.lower() in (".node", ".ele"):
        raise unusable_cells(str(path), "tetra (TetGen)")
    if path.suffix.lower() == ".wkt" and data.count(b"(") != data.count(b")"):
        raise damaged(str(path), "the brackets do not match")
    if path.suffix.lower() in _ALWAYS_TEXT:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "mesh" + path.suffix)
            plain.write_text(decode(data, str(path)), errors="replace")  # in the encoding that meshio will assume
            source = _load(plain, str(path))
    else:
        source = _load(path, str(path))

    points = np.asarray(source.points, dtype=float)
    if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
        raise ModelError(f"{path}: the file holds no nodes. Check that it is a mesh, or export it again.")
    mesh = RawMesh([np.arange(len(points))], [np.pad(points, ((0, 0), (0, 3 - points.shape[1])))])
    count = 0
    for cells in source.cells:
        if cells.type not in _CORNERS:
            raise unusable_cells(str(path), cells.type)
        nodes = np.asarray(cells.data, dtype=np.int64)
        mesh.blocks.append(Block(_CORNERS[cells.type], count + np.arange(len(nodes)), nodes))
        count += len(nodes)
    _add_node_sets(source, mesh)
    _add_cell_sets(source, mesh)
    return mesh


def _load(path: Path, place: str) -> Any:
    """meshio prints its warnings, exits on failure, and lets any parser error through."""
    import meshio

    endings = [ending for ending in meshio.extension_to_filetypes if path.name.lower().endswith(ending)]
    if not endings:
        remedy = "Mesh it in Gmsh and give the .msh file" if path.suffix == ".geo" else "Use .msh, .inp, .med or .vtu"
        raise ModelError(f"{place}: the ending '{path.suffix}' is not that of a known mesh format. {remedy}.")
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), warnings.catch_warnings(action="ignore"):
            if not (kind := _HANGING_READERS.get(path.suffix.lower())):
                return meshio.read(path)
            with io.BufferedReader(_FiniteFile(path)) as file:
                return meshio.read(io.TextIOWrapper(file) if kind in ("off", "tecplot") else file, kind)
    except ImportError as error:
        raise ModelError(f"{place}: this format needs the package {error.name}. Install it with pip.") from None
    except (Exception, SystemExit):
        cause = f"the file cannot be read as a {endings[0]} mesh"
        accents = " with no accents in its names" if path.suffix.lower() == ".med" else ""
        remedy = f"Check that it is one and is complete, or export it again{accents}"
        raise ModelError(f"{place}: {cause}. {remedy}.") from None


def _add_node_sets(source: Any, mesh: RawMesh) -> None:
    for name, nodes in source.point_sets.items():
        mesh.node_sets[_clean(name)].append(np.asarray(nodes, dtype=np.int64))
    if "point_tags" in source.point_data:  # MED: each family of nodes lists its groups
        for tag, nodes in split_by(source.point_data["point_tags"], mesh.node_numbers[0]):
            for name in getattr(source, "point_tags", {}).get(tag, []):
                mesh.node_sets[_clean(name)].append(nodes)


def _add_cell_sets(source: Any, mesh: RawMesh) -> None:
    for name, pieces in source.cell_sets.items():
        for block, piece in zip(mesh.blocks, pieces, strict=False):
            if piece is not None:
                mesh.cell_sets[_clean(name)].append(block.numbers[np.asarray(piece, dtype=np.int64)])
    families = getattr(source, "cell_tags", None)
    for key, pieces in source.cell_data.items():
        for block, tags in zip(mesh.blocks, pieces, strict=False):
            if tags.dtype.kind not in "iu" or tags.size != len(block.numbers):
                continue
            for tag, cells in split_by(tags.ravel(), block.numbers):
                named = families is not None and key == "cell_tags"
                for name in (families or {}).get(tag, []) if named else [f"{key} {tag}"]:
                    mesh.cell_sets[_clean(name)].append(cells)


def _clean(name: Any) -> str:
    return unicodedata.normalize("NFC", str(name)).strip()
