"""Legacy VTK files with every kind of data set and section, and what VTK's own writers make of them."""

import subprocess
import sys

import pytest

from support.meshes import figures

START = "# vtk DataFile Version 3.0\n%s\nASCII\nDATASET "
POINTS = "POINTS 6 float\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 0\n"
GRID = "UNSTRUCTURED_GRID\n" + POINTS + "CELLS 2 10\n4 0 1 4 3\n4 1 2 5 4\nCELL_TYPES 2\n9 9\n"
LOAD = "CELL_DATA 2\nSCALARS f%20value double\n1 3\n"
BALANCE = {"Mesh/Refinements": 1, "Equation/Reaction": 1, "Boundary/Neumann": "all: 0", "Equation/Source": "f_value"}
IDLE = """POINT_DATA 6\nTEXTURE_COORDINATES uv 1 float\n0 0 0 nan 0 1e-400\nCOLOR_SCALARS c 1\n0 0 0 0 0 0
LOOKUP_TABLE t 1\n0 0 0 1\nGLOBAL_IDS g vtkIdType\n0 1 2 3 4 5\nMETADATA\nCOMPONENT_NAMES\n\nINFORMATION 0\n
FIELD f 2\nNULL_ARRAY\nnames 1 6 string\na\n\nb%20c\nd\ne\nf\n"""


@pytest.mark.parametrize("body", [
    GRID + LOAD + "POINT_DATA 6\n", GRID + IDLE + LOAD,
    GRID.replace("POINTS", "FIELD f 1\nTIME 1 1 double\n0.5\nPOINTS") + LOAD,
    "STRUCTURED_POINTS\nDIMENSIONS 3 2 1\nORIGIN 0 0 0\nSPACING 1 1 1\n" + LOAD,
    "STRUCTURED_GRID\nDIMENSIONS 3 2 1\n" + POINTS + LOAD,
    "RECTILINEAR_GRID\nDIMENSIONS 3 1 2\nX_COORDINATES 3 float\n0 1 2\nY_COORDINATES 1 float\n0\n"
    "Z_COORDINATES 2 float\n0 1\n" + LOAD,
    "POLYDATA\n" + POINTS + "TRIANGLE_STRIPS 1 5\n4 1 2 4 5\nPOLYGONS 1 5\n4 0 1 4 3\nLINES 1 4\n3 3 4 5\n"
    "CELL_DATA 3\nSCALARS f%20value double 1\nLOOKUP_TABLE default\n9 1 3\n",
], ids=["empty data", "idle sections", "field data", "points", "structured", "rectilinear", "polygons"])
def test_each_cell_gets_its_value(program, body):
    run = program.solve(BALANCE | {"Mesh/File": program.write("m.vtk", START % "binary or not" + body)})
    assert run["measure"] == pytest.approx(2) and run["solution"]["u"]["integral"] == pytest.approx(4)


WRITE = """
from vtkmodules import vtkCommonCore as core, vtkIOLegacy as legacy, vtkIOXML as xml
reader = legacy.vtkUnstructuredGridReader()
reader.SetFileName("m.vtk")
reader.Update()
grid = reader.GetOutput()
for kind, value in (core.vtkStringArray, "a b" * 30), (core.vtkBitArray, 1), (core.vtkSignedCharArray, -1):
    array = kind()
    array.SetName(kind.__name__)
    array.InsertNextValue(value)
    array.InsertNextValue(value)
    grid.GetCellData().AddArray(array)
grid.GetPoints().GetData().GetRange(-1)
for name, writer, setting in (("ascii.vtk", legacy.vtkUnstructuredGridWriter(), "SetFileTypeToASCII"),
                              ("binary.vtk", legacy.vtkUnstructuredGridWriter(), "SetFileTypeToBinary"),
                              ("raw.vtu", xml.vtkXMLUnstructuredGridWriter(), "EncodeAppendedDataOff"),
                              ("appended.vtu", xml.vtkXMLUnstructuredGridWriter(), "SetHeaderTypeToUInt64"),
                              ("inline.vtu", xml.vtkXMLUnstructuredGridWriter(), "SetDataModeToBinary")):
    getattr(writer, setting)()
    writer.SetFileName(name)
    writer.SetInputData(grid)
    writer.Write()
"""


def test_files_of_vtks_own_writers(program):
    program.write("m.vtk", START % "" + GRID + LOAD.replace("double", "double 1\nLOOKUP_TABLE default"))
    subprocess.run([sys.executable, "-c", WRITE], cwd=program.directory, check=True)
    for name in "ascii.vtk", "binary.vtk", "raw.vtu", "appended.vtu", "inline.vtu":
        run = program.solve(BALANCE | {"Mesh/File": name, "Equation/Source": "-f_value*vtkSignedCharArray"})
        assert run["solution"]["u"]["integral"] == pytest.approx(4)


def test_material_comes_from_an_array_or_is_refused(program):
    def entries(array):
        text = START % "" + GRID + LOAD.replace("f%20value", array)
        return BALANCE | {"Mesh/File": program.write("m.vtk", text), "Equation/Source": "material"}

    for array in "MaterialID", "mat_id", "Region":
        assert program.solve(entries(array))["solution"]["u"]["integral"] == pytest.approx(4)
    program.refuses(entries("facies"), "no groups", "facies")


@pytest.mark.parametrize("group, options", [(1, []), (5, []), (5, ["-save_all"])])
def test_gmsh_negates_the_group_of_a_reversed_curve(program, group, options):
    geometry = ('SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,1,1}; Physical Surface(9)={1};'
                f"Physical Curve({group})={{-2, 4}};")
    entries = {"Boundary/Dirichlet": f"{group}: 1"}
    runs = [program.solve(entries | {"Mesh/File": program.mesh(name, geometry, *options)})
            for name in ("m.msh", "m.vtk")]
    assert figures(runs[1]) == pytest.approx(figures(runs[0]))
