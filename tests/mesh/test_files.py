"""Mesh files against the geometry that they were made from, data/meshes/plate.geo."""

import contextlib
import random
import warnings
from pathlib import Path

import meshio
import numpy as np
import pytest

import fecreep
from fecreep.core.errors import ModelError, ModelWarning
from fecreep.mesh.files import read_mesh
from fecreep.mesh.orientation import orient

DATA = Path(__file__).parents[1] / "data" / "meshes"
TEXT = ["plate-2.2-text.msh", "plate-4.1-text.msh", "plate.inp"]
BINARY = ["plate-2.2-binary.msh", "plate-4.1-binary.msh"]
NO_TRIANGLES = np.empty((0, 3), dtype=int)


def grid(xs, ys, zs=(0,)):
    return sorted((x, y, z) for x in xs for y in ys for z in zs)


HALVES = (0, 0.5, 1)
# name: its points, and its counts of lines, triangles and quadrilaterals
PLATE = {
    "plate": (grid((0, 0.5, 1, 1.5, 2), HALVES), [0, 8, 4]),
    "Décke Süd": (grid(HALVES, HALVES), [0, 0, 4]),
    "surface 3": (grid((1, 1.5, 2), HALVES), [0, 8, 0]),
    "front": (grid((0, 0.5, 1, 1.5, 2), [0]), [4, 0, 0]),
    "curve 2": (grid([0], HALVES), [2, 0, 0]),
    "post": ([(0, 0, 0), *grid([2], [1], (-3, -1.5, 0))], [2, 0, 0]),
    "point 1": ([(2, 1, -3)], [0, 0, 0]),
    "corner": ([(2, 0, 0)], [0, 0, 0]),
}


def described(mesh):
    return {
        name: (
            sorted(map(tuple, mesh.points[group.nodes].round(9).tolist())),
            [len(group.cells[corners]) for corners in (2, 3, 4)],
        )
        for name, group in mesh.groups.items()
    }


def area(mesh, name):
    """Seen from above, so it is negative for a reversed cell."""
    total = 0.0
    for corners in (3, 4):
        points = mesh.points[mesh.cells[corners][mesh.groups[name].cells[corners]]]
        total += np.cross(points, np.roll(points, -1, axis=1))[..., 2].sum() / 2
    return total


def assert_is_the_plate(mesh):
    # In an .inp file, Gmsh writes underscores for spaces and adds a set for each curve and surface.
    groups = {name.replace("_", " "): group for name, group in described(mesh).items()}
    assert {name: group for name, group in groups.items() if not name.startswith(("Line", "Surface"))} == PLATE
    assert [mesh.cells[corners].shape for corners in (3, 4)] == [(8, 3), (4, 4)]
    assert all(cells.dtype == np.int64 for cells in mesh.cells.values())
    assert area(mesh, "plate") == pytest.approx(2)


def edited(tmp_path, name, old, new):
    text = (DATA / name).read_text(encoding="utf-8")
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new, 1), encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize("name", [*TEXT, *BINARY, "plate-parametric.msh"])
def test_every_format_gives_the_same_groups(name):
    with warnings.catch_warnings(action="error"):
        assert_is_the_plate(read_mesh(DATA / name))


@pytest.mark.parametrize("name", ["plate-quadratic.msh", "plate-quadratic.inp"])
def test_second_order_cells_give_their_corners(name):
    with pytest.warns(ModelWarning, match="second-order"):
        assert_is_the_plate(read_mesh(DATA / name))


@pytest.mark.parametrize("name", TEXT)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_as_windows_saves_it(tmp_path, name, encoding):
    path = tmp_path / f"Étage 1 {name.upper()}"
    path.write_text((DATA / name).read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert_is_the_plate(read_mesh(path))
    assert len(caught) == (encoding == "cp1252")


def test_a_repeated_cell_keeps_its_first_node_order(tmp_path):
    path = tmp_path / "twice.inp"
    path.write_text(
        "*node\n5,0,0\n9,1,0\n7,0,1\n*element,type=s3,elset=a\n4,9,7,5\n*element,type=cps3,elset=b\n2,5,7,9\n"
    )
    mesh = read_mesh(path)
    assert mesh.points.tolist() == [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    assert mesh.cells[3].tolist() == [[1, 2, 0]]
    assert mesh.groups["a"].cells[3].tolist() == mesh.groups["b"].cells[3].tolist() == [0]


def test_abaqus_parts_and_instances():
    groups = described(read_mesh(DATA / "assembly.inp"))
    floor = grid((0, 1, 2), (0, 1))
    wall = grid((0, 1, 2), [1], (0, 1))
    assert groups["Floor.Skin"] == (floor, [0, 0, 2])
    assert groups["Wall.Whole"] == (wall, [1, 0, 2])
    assert groups["Skin"] == (sorted(floor + wall), [0, 0, 4])
    assert groups["Wall.Rib, left"] == (grid((0, 1), [1]), [1, 0, 0])
    assert groups["Top"] == (grid((0, 1, 2), [1], [1]), [0, 0, 0])
    assert groups["Left"][1] == [0, 0, 2]
    assert groups["Mixed"][0] == [*grid((0, 1, 2), [0]), (2, 1, 1)]


def test_abaqus_includes_and_continued_lines(tmp_path):
    (tmp_path / "nodes.txt").write_text("1, 0, 0\n** between\n2, 1.D0, 0\n3, 1, 1,\n4, , 1\n")
    path = tmp_path / "main.inp"
    path.write_text("*Node, nset=all\n*Include, input=nodes.txt\n*Element, type=S4,\n elset=all\n1, 1, 2,\n3, 4\n")
    assert described(read_mesh(path)) == {"all": (grid((0, 1), (0, 1)), [0, 0, 1])}
    path.write_text("*Include, input=main.inp\n")
    with pytest.raises(ModelError, match="includes itself"):
        read_mesh(path)


def test_abaqus_constraints_are_not_dropped_silently(tmp_path):
    with pytest.warns(ModelWarning, match=r"\*TIE"):
        read_mesh(edited(tmp_path, "assembly.inp", "*End Assembly", "*Tie, name=joint\na, b\n*End Assembly"))


def test_med_families():
    groups = described(read_mesh(DATA / "plate.med"))
    assert all(groups[name] == PLATE[name] for name in ("plate", "front", "post", "corner"))


def test_whole_numbers_on_cells_are_groups(tmp_path):
    cells = [("line", [[0, 1]]), ("triangle", [[0, 1, 2], [1, 3, 2]])]
    points = np.array(grid((0, 1), (0, 1)), dtype=float)
    meshio.write_points_cells(tmp_path / "a.vtu", points, cells, cell_data={"pour": [[2], [1, 2]]})
    groups = described(read_mesh(tmp_path / "a.vtu"))
    assert {name: counts for name, (_, counts) in groups.items()} == {"pour 1": [0, 1, 0], "pour 2": [1, 1, 0]}


def test_other_text_formats_are_decoded_too(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", encoding="utf-16")
    assert read_mesh(tmp_path / "a.obj").cells[3].tolist() == [[0, 1, 2]]


@pytest.mark.parametrize("ending", [".vtu", ".inp", ".msh"])
def test_volumes_are_refused(tmp_path, ending):
    mesh = meshio.Mesh(np.eye(4)[:, :3], [("tetra", [[0, 1, 2, 3]])])
    mesh.write(tmp_path / f"a{ending}", file_format="gmsh" if ending == ".msh" else None)
    with pytest.raises(ModelError, match="tetra|C3D4"):
        read_mesh(tmp_path / f"a{ending}")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("plate-2.2-text.msh", "\n7 2 1 -3", "\n7 2 nan -3", "node 7 is not a finite number"),
        ("plate-2.2-text.msh", "\n7 2 1 -3", "\n70 2 1 -3", "refers to node 7,"),
        ("plate-2.2-text.msh", "\n7 2 1 -3", "\n6 2 1 -3", "two nodes have the number 6"),
        ("plate-2.2-text.msh", "\n7 2 1 -3", "", r"\$Nodes does not hold"),
        ("plate-4.1-text.msh", "4.1 0 8", "4 0 8", "version 4 "),
        ("plate-4.1-text.msh", "$EndElements", "", r"no \$EndElements"),
        ("plate.inp", "7, 2, 1, -3", "7, 2, 1, inf", "node 7 is not a finite number"),
        ("plate.inp", "7, 2, 1, -3", "7; 2; 1; -3", r"line 3: a line below this \*NODE"),
        ("plate.inp", "12, 1, 8, 16, 13", "12, 1, 8, 16", "its 4 nodes"),
        ("plate.inp", "type=CPS4, ", "", "has no TYPE"),
        ("plate.inp", "type=T3D2", "type=SPRINGA", "SPRINGA"),
        ("plate.inp", "4, 5, 6, 7,", "4, 5, 6, 77,", "'front' refers to cell 77"),
        ("plate.inp", "*ELSET,", "*NGEN\n1, 3\n*ELSET,", r"\*NGEN is not read"),
        ("assembly.inp", " SKIN,", " Skinn,", "'Skinn' is no element and no earlier element set"),
        ("assembly.inp", "instance=Wall", "instance=Wal", "Did you mean 'wall'"),
    ],
)
def test_faults_are_named(tmp_path, name, old, new, message):
    with pytest.raises(ModelError, match=f"{name}.*{message}"):
        read_mesh(edited(tmp_path, name, old, new))


@pytest.mark.parametrize("ending", [".msh", ".inp", ".vtu", ".vtk", ".med", ".geo", ".docx", ""])
@pytest.mark.parametrize("content", [b"", b"Dear colleague,\n", bytes(range(256))], ids=["empty", "text", "binary"])
def test_foreign_files_are_refused_quietly(tmp_path, capfd, ending, content):
    (tmp_path / f"foreign{ending}").write_bytes(content)
    with pytest.raises(ModelError, match="foreign"):
        read_mesh(tmp_path / f"foreign{ending}")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("ending", [".msh", ".mdpa", ".ply", ".off", ".tec", ".wkt"])
def test_other_formats_cut_short_do_not_hang(tmp_path, ending):
    path = tmp_path / f"a{ending}"
    mesh = meshio.Mesh(np.eye(3), [("triangle", np.array([[0, 1, 2]], dtype=np.int32))])
    mesh.write(path, file_format="ansys" if ending == ".msh" else None)
    assert read_mesh(path).cells[3].tolist() == [[0, 1, 2]]
    data = path.read_bytes()
    for length in range(1, len(data), 7):
        path.write_bytes(data[:length])
        with contextlib.suppress(ModelError):
            read_mesh(path)


@pytest.mark.filterwarnings("ignore:.*Windows-1252")  # where the cut splits an accented letter
@pytest.mark.parametrize("name", [*TEXT[:2], *BINARY])
def test_a_gmsh_file_cut_short_is_refused(tmp_path, name):
    data = (DATA / name).read_bytes()
    for length in range(1, len(data) - 1, 13):
        (tmp_path / name).write_bytes(data[:length])
        with pytest.raises(ModelError):
            read_mesh(tmp_path / name)


@pytest.mark.parametrize("name", [*TEXT, *BINARY, "assembly.inp"])
def test_a_changed_byte_gives_a_mesh_or_a_clear_error(tmp_path, name):
    chance = random.Random(1)
    for _ in range(150):
        data = bytearray((DATA / name).read_bytes())
        data[chance.randrange(len(data))] = chance.choice(b'09-.,"*$= \n\0\x7f\xff')
        (tmp_path / name).write_bytes(data)
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            try:
                read_mesh(tmp_path / name)
            except ModelError as error:
                assert name in str(error)


def test_the_floor_example_has_the_area_of_its_plan():
    mesh = read_mesh(Path(fecreep.__file__).parent / "examples" / "floor.msh")
    radius = (6.5**2 + 1) / 2
    bulge = radius**2 * np.arcsin(6.5 / radius) - 6.5 * (radius - 1)
    assert area(mesh, "pour_1") == pytest.approx((9.25 - 1.5) * 19.5)
    assert area(mesh, "pour_2") == pytest.approx(7.5 * 19.5 - 3.5 * 2.5)
    assert area(mesh, "pour_3") == pytest.approx(13.25 * 19.5 - 7.5 * 6.5 + bulge, rel=1e-4)
    heads = mesh.groups["columns"].nodes[mesh.points[mesh.groups["columns"].nodes, 2] == 0]
    assert len(heads) == len(mesh.groups["feet"].nodes) == 19
    assert np.isin(heads, np.append(mesh.cells[3], mesh.cells[4])).all()


def strip(count, first=0):
    return first + 2 * np.arange(count)[:, None] + [0, 2, 3, 1]


def reversed_at(cells, rows):
    cells = cells.copy()
    cells[rows] = cells[rows, ::-1]
    return cells


def test_each_piece_follows_its_majority():
    quads = np.vstack([reversed_at(strip(5), [0, 3]), reversed_at(strip(3, first=20), [0, 1])])
    assert np.flatnonzero(orient(NO_TRIANGLES, quads)[1]).tolist() == [0, 3, 7]


def test_a_tie_follows_the_first_cell():
    assert orient(NO_TRIANGLES, reversed_at(strip(2), [0]))[1].tolist() == [False, True]


def test_triangles_and_quadrilaterals_vote_together():
    cells = read_mesh(DATA / "plate.inp").cells
    triangles, quads = orient(reversed_at(cells[3], [5]), cells[4][:, ::-1])
    assert np.flatnonzero(triangles).tolist() == [5]
    assert quads.all()


@pytest.mark.parametrize(
    "quads",
    [
        np.vstack([reversed_at(strip(4), [1]), [8, 1, 0, 9]]),
        np.array([[0, 1, 2, 3], [0, 1, 4, 5], [1, 0, 6, 7]]),
        np.empty((0, 4), dtype=int),
    ],
    ids=["one-sided", "junction", "empty"],
)
def test_what_has_no_right_side_is_left_alone(quads):
    assert not orient(NO_TRIANGLES, quads)[1].any()
