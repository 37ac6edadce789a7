"""Chooses the reader of a mesh file."""

from pathlib import Path

from fecreep.mesh.formats.abaqus.reader import read_abaqus
from fecreep.mesh.formats.gmsh import read_gmsh
from fecreep.mesh.formats.med import read_med
from fecreep.mesh.formats.nastran.reader import is_nastran, read_nastran
from fecreep.mesh.formats.obj import read_obj
from fecreep.mesh.formats.other import read_other
from fecreep.mesh.formats.raw import RawMesh
from fecreep.mesh.formats.vtk.legacy import read_legacy
from fecreep.mesh.formats.vtk.markup import read_markup
from fecreep.mesh.formats.xdmf import read_xdmf

_READERS = {".med": read_med, ".obj": read_obj, ".vtk": read_legacy, ".vtu": read_markup, ".vtp": read_markup}


def read_raw(path: Path, data: bytes) -> RawMesh:
    ending = path.suffix.lower()
    ansys = data.lstrip().startswith(b"(")  # its meshes end in .msh too
    if data.startswith(b"$MeshFormat") or (ending in (".msh", ".msh2", ".msh4") and not ansys):
        return read_gmsh(data, str(path))
    if reader := _READERS.get(ending):
        return reader(data, str(path))
    if ending in (".xdmf", ".xmf"):
        return read_xdmf(path, data)
    if ending in (".bdf", ".nas", ".fem") or is_nastran(data):
        return read_nastran(path)
    if ending == ".inp":
        return read_abaqus(path)
    return read_other(path, data)
