"""VTU and PVTU, as VTK and deal.II write them."""

import re

import numpy as np
import pytest

from support import meshes
from support.meshes import grid, integral
from support.vtk_files import vtk_grid, write_with_vtk

WRITER = "IOXML.vtkXMLUnstructuredGridWriter"


def strip(low, high):
    points, cells = grid((2, 2), (low, 0), (high, 1))
    return vtk_grid(points, cells, 9, k=points[:, 0], n=np.full(len(points), 200, dtype=np.uint8))


@pytest.mark.parametrize("settings", [
    {"DataMode": 0}, {"DataMode": 1, "CompressorType": 0}, {"CompressorType": 2, "HeaderType": 64},
    {"CompressorType": 3, "ByteOrder": 0}, {"EncodeAppendedData": 0}, {"EncodeAppendedData": 0, "CompressorType": 0}])
def test_each_encoding_and_version(program, settings):
    whole = write_with_vtk(WRITER, strip(0, 2), program.directory / "m.vtu", **settings).read_bytes()
    for version in b"1.0", b"2.2", b"2.3":
        path = program.write("m.vtu", re.sub(rb'(<VTKFile[^>]*version=")[\d.]+', rb"\g<1>" + version, whole))
        assert integral(program, path, "k + n") == pytest.approx(402)


def test_of_several_steps_the_last_counts(program):
    text = write_with_vtk(WRITER, strip(0, 2), program.directory / "m.vtu", DataMode=0).read_text()
    steps = "".join(f'<DataArray type="Float64" Name="k" format="ascii" TimeStep="{step}">{values * 4}</DataArray>'
                    for step, values in enumerate(["5 ", "7 "]))
    text = text.replace("<UnstructuredGrid>", '<UnstructuredGrid TimeValues="0 1">').replace('Name="k"', 'Name="x"')
    assert integral(program, program.write("m.vtu", text.replace("<CellData>", "<CellData>" + steps)), "k") \
        == pytest.approx(14)


def test_pieces_of_which_some_are_empty(program):
    texts = [write_with_vtk(WRITER, strip(k, k + 1), program.directory / f"{k}.vtu", DataMode=0).read_text()
             for k in (0, 1)]
    pieces = [re.search(r"<Piece.*</Piece>", text, re.DOTALL)[0] for text in texts]
    empty = '<Piece NumberOfPoints="0" NumberOfCells="0"><Cells><DataArray type="UInt8" Name="types"/></Cells></Piece>'
    program.write("empty.vtu", texts[0].replace(pieces[0], empty))
    program.write("m.pvtu", '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid><Piece Source="empty.vtu"/><Piece/>'
                  '<Piece Source="0.vtu"/><Piece Source="1.vtu"/></PUnstructuredGrid></VTKFile>')
    program.write("first.vtu", texts[0].replace(pieces[0], empty + pieces[0] + pieces[1]))
    program.write("middle.vtu", texts[0].replace(pieces[0], pieces[0] + empty + pieces[1]))
    for name in "m.pvtu", "first.vtu", "middle.vtu":
        assert integral(program, name, "k", ranks=2) == pytest.approx(2)


@pytest.mark.parametrize("nodes, vtk_type", [(20, 25), (27, 29), (27, 72)])
def test_thin_curved_cells_keep_their_shape(program, nodes, vtk_type):
    points, cells, volume = meshes.pipe(meshes.HEXAHEDRON[:nodes])
    for writer, name in (WRITER, "m.vtu"), ("IOLegacy.vtkUnstructuredGridWriter", "m.vtk"):
        settings = {"FileType": 2} if name == "m.vtk" else {}
        path = write_with_vtk(writer, vtk_grid(points, cells, vtk_type), program.directory / name, **settings)
        meshes.assert_volume(program, path, volume)


def test_lagrange_hexahedra_from_before_vtk_9(program):
    order = meshes.HEXAHEDRON[:18] + ["37", "26"] + meshes.HEXAHEDRON[20:]
    points, cells, volume = meshes.pipe(order)
    old = vtk_grid(points, cells, 72)
    text = write_with_vtk(WRITER, old, program.directory / "m.vtu", DataMode=0).read_text()
    meshes.assert_volume(program, program.write("m.vtu", re.sub(r'version="2\.\d"', 'version="1.0"', text)), volume)
    write_with_vtk("IOLegacy.vtkUnstructuredGridWriter", old, program.directory / "m.vtk", FileVersion=42, FileType=2)
    meshes.assert_volume(program, "m.vtk", volume)


def test_what_is_not_read_is_named(program):
    points, cells = grid((2, 2))
    write_with_vtk(WRITER, vtk_grid(points, cells, 77), program.directory / "m.vtu")
    program.refuses({"Mesh/File": "m.vtu"}, "Bezier")
    program.refuses({"Mesh/File": program.write("m.vtp", '<VTKFile type="PolyData"></VTKFile>')}, "PolyData")
