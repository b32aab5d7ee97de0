"""PLY, STL, OBJ and OFF."""

import struct

import meshio
import numpy as np
import pytest

from support import meshes
from support.meshes import grid, integral
from support.vtk_files import make, write_with_vtk


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_faces_with_textures_and_values(program, form):
    header = (f"ply\r\nformat {form} 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n"
              "property uchar heat\nelement face 3\nproperty list uchar float texcoord\nproperty short k\n"
              "property list uchar int vertex_index\nelement edge 1\nproperty int end\nend_header\n")
    rows = [("fffB", x, y, 0, 200) for y in (0, 1) for x in (0, 1, 3)]
    rows += [("B2fhB3i", 2, .5, .5, 1, 3, 0, 1, 3), ("BhB4i", 0, 300, 4, 1, 2, 5, 4), ("BhB3i", 0, 5, 3, 1, 4, 3)]
    rows += [("i", 0)]
    body = b"".join(" ".join(map(str, row)).encode() + b"\n" if form == "ascii"
                    else struct.pack("<>"["big" in form] + codes, *row) for codes, *row in rows)
    entries = {"Equation/Reaction": 1, "Boundary/Neumann": "all: 0", "Equation/Source": "k + heat"}
    run = program.solve(entries | {"Mesh/File": program.write("m.ply", header.encode() + body)})
    assert run["solution"]["u"]["integral"] == pytest.approx(0.5 + 600 + 2.5 + 3 * 200)
    program.refuses(entries | {"Mesh/File": program.write("cut.ply", header.encode() + body[:-9])}, "cut off")


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_elements_and_properties_in_any_order(program, form):
    header = (f"ply\nformat {form} 1.0\ncomment element face\nelement camera 1\nproperty list ushort double view\n"
              "element face 2\nproperty list int8 uint16 vertex_indices\nelement vertex 4\nproperty short k\n"
              "property float64 y\nproperty list uchar char tags\nproperty int x\nproperty char c\nend_header\n")
    rows = [("H2d", 2, 1, 1), ("b3H", 3, 0, 1, 2), ("b3H", 3, 1, 3, 2)]
    rows += [(f"hdB{x}bib", -300, y, x, *[1] * x, x, -2) for y in (0, 1.5) for x in (0, 2)]
    body = b"".join(" ".join(map(str, row)).encode() + b"\n" if form == "ascii"
                    else struct.pack("<>"["big" in form] + codes, *row) for codes, *row in rows)
    assert integral(program, program.write("m.ply", header.encode() + body), "k*c + x") == pytest.approx(1803)


@pytest.mark.parametrize("writer, settings", [
    ("IOPLY.vtkPLYWriter", {"FileType": 1}), ("IOPLY.vtkPLYWriter", {"FileType": 2, "DataByteOrder": 1}),
    ("IOGeometry.vtkSTLWriter", {"FileType": 1}), ("IOGeometry.vtkSTLWriter", {"FileType": 2}),
    ("IOGeometry.vtkOBJWriter", {})])
def test_a_sphere_that_vtk_writes(program, writer, settings):
    source, measures = make("FiltersSources.vtkSphereSource"), make("FiltersCore.vtkMassProperties")
    measures.SetInputConnection(source.GetOutputPort())
    area = measures.GetSurfaceArea()
    path = write_with_vtk(writer, source.GetOutput(), program.directory / "sphere.ply", **settings)
    run = program.solve({"Mesh/File": path, "Equation/Reaction": 1})
    assert run["measure"] == pytest.approx(area, rel=1e-5) and run["unknowns"] == 50


@pytest.mark.parametrize("binary", [True, False])
def test_an_stl_seam_and_poles_close_despite_rounding(program, binary):
    angles, cells = grid((12, 6), high=(2 * np.pi, np.pi))
    longitude, latitude, _ = angles.T
    points = np.column_stack([np.cos(longitude) * np.sin(latitude), np.sin(longitude) * np.sin(latitude),
                              np.cos(latitude)])
    with np.errstate(invalid="ignore"):
        meshio.write(program.directory / "m.stl", meshio.Mesh(points, [("triangle", meshes.triangles(cells))]),
                     binary=binary)
    run = program.solve({"Mesh/File": "m.stl", "Equation/Reaction": 1})
    assert run["unknowns"] == 12 * 5 + 2 and run["solution"]["u"]["min"] == pytest.approx(1)


def test_an_obj_face_may_be_in_several_groups(program):
    path = program.write("m.obj", "".join(f"v {x} {y} 0\n" for y in (0, 1) for x in (0, 1, 3, 7))
                         + "g plate\nf 1 2 6 5\ng plate hot\nf 2 3 7 6\no the rim\nf 3 4 8 7\n")
    for name, area in ("plate", 3), ("hot", 2), ("the rim", 4):
        assert integral(program, path, f"{name}: 1; all: 0") == pytest.approx(area)


def test_surface_formats_with_groups_and_polygons(program):
    corners = ["0 0 0", "1 0 0", "3 0 0", "3 1 0", "2 .5 0", "1 1 0", "0 1 0"]  # a square, and a notched pentagon
    facet = "facet normal 0 0 1\nouter loop\n" + "vertex %s\n" * 3 + "endloop\nendfacet\n"
    solids = "".join(f"solid {name}\n{facet % tuple(corners[c] for c in own)}endsolid\n"
                     for name, own in (("one", (0, 1, 6)), ("two", (1, 2, 6))))
    obj = ("# a comment\n" + "".join(f"v {corner}\n" for corner in corners)
           + "vn 0 0 1\ng one\nf 1//1 2//1 6//1 7//1\ng two\nf 2 3 \\\r\n-4 -3 -2\n")
    off = "OFF7 2 0\n" + "\n".join(corners) + "\n4 0 1 5 6 255 0 0\n5 1 2 3 4 5\n"
    for name, text, source, expected in (("m.obj", obj, "one: 1; two: 3", 5.5), ("m.off", off, 1, 2.5),
                                         ("m.stl", solids, "one: 1; two: 3", 3.5)):
        assert integral(program, program.write(name, text), source) == pytest.approx(expected)
