"""MED, as its own library writes it."""

import numpy as np
import pytest
from med import medfield as fields, medfile as files, medlocalization, medmesh as med, medprofile

from support import meshes
from support.meshes import grid, integral


def whole_numbers(values):
    return med.MEDINT(np.ravel(values).tolist())


def real_numbers(values):
    return med.MEDFLOAT(np.ravel(values).astype(float).tolist())


def start(program, points, dimension, name="mesh", file=None):
    file = file or files.MEDfileOpen(str(program.directory / "m.med"), files.MED_ACC_CREAT)
    med.MEDmeshCr(file, name, 3, dimension, med.MED_UNSTRUCTURED_MESH, "", "", med.MED_SORT_DTIT, med.MED_CARTESIAN,
                  " " * 48, " " * 48)
    med.MEDmeshNodeCoordinateWr(file, name, -1, -1, 0.0, med.MED_FULL_INTERLACE, len(points), real_numbers(points))
    return file


def add_cells(file, kind, cells):
    med.MEDmeshElementConnectivityWr(file, "mesh", -1, -1, 0.0, med.MED_CELL, kind, med.MED_NODAL,
                                     med.MED_FULL_INTERLACE, len(cells), whole_numbers(np.add(cells, 1)))


@pytest.mark.parametrize("nodes, kind", [(20, med.MED_HEXA20), (27, med.MED_HEXA27)])
def test_thin_curved_cells_keep_their_shape(program, nodes, kind):
    order = meshes.HEXAHEDRON[:20] + "0123 0154 1265 2376 3047 4567 01234567".split()
    points, cells, volume = meshes.pipe(order[:nodes])
    add_cells(file := start(program, points, 3), kind, cells)
    files.MEDfileClose(file)
    meshes.assert_volume(program, "m.med", volume)


def test_biquadratic_cells_and_polygons(program):
    """A square beside a triangle, and each has a parabola of the height 0.3 over one side."""
    points = [[0, 0], [1, 0], [1, 1], [0, 1], [.5, 0], [1, .5], [.5, 1.3], [0, .5], [.5, .65],
              [2, 0], [1.5, -.3], [1.5, .5], [1.33, .2]]
    file = start(program, np.pad(points, ((0, 0), (0, 1))), 2)
    add_cells(file, med.MED_QUAD9, [range(9)])
    add_cells(file, med.MED_TRIA7, [[1, 9, 2, 10, 11, 5, 12]])
    files.MEDfileClose(file)
    meshes.assert_volume(program, "m.med", 1.9)

    file = start(program, grid((2, 1))[0], 2)
    med.MEDmeshPolygonWr(file, "mesh", -1, -1, 0.0, med.MED_CELL, med.MED_NODAL, 3, whole_numbers([1, 6, 9]),
                         whole_numbers([1, 3, 5, 4, 2, 5, 6, 4]))
    files.MEDfileClose(file)
    assert integral(program, "m.med", 1) == pytest.approx(1)


def test_fields_in_time_on_parts_at_corners_and_at_gauss_points(program):
    points, cells = grid((2, 1))
    add_cells(file := start(program, points, 2), med.MED_QUAD4, cells)
    medprofile.MEDprofileWr(file, "second", 1, whole_numbers([2]))
    medlocalization.MEDlocalizationWr(file, "rule", med.MED_QUAD4, 2, real_numbers(meshes.CORNERS[2]),
                                      med.MED_FULL_INTERLACE, 2, real_numbers([.2, .5, .8, .5]), real_numbers([.5, .5]),
                                      "", "")

    def add(name, entity, steps, components=1, profile="", rule=""):
        fields.MEDfieldCr(file, name, med.MED_FLOAT64, components, *[" " * 16 * components] * 2, "", "mesh")
        for step, values in steps.items():
            fields.MEDfieldValueWithProfileWr(
                file, name, step, -1, float(step), entity, med.MED_NONE if entity == med.MED_NODE else med.MED_QUAD4,
                med.MED_COMPACT_STMODE, profile, rule, med.MED_FULL_INTERLACE, med.MED_ALL_CONSTITUENT, len(values),
                real_numbers(values))
    add("series", med.MED_CELL, {-1: [7, 7], 2: [5, 5], 10: [1, 3]})
    add("place", med.MED_NODE, {1: points[:, :2] * [2, 6]}, 2)
    add("part", med.MED_CELL, {1: [8]}, profile="second")
    add("corners", med.MED_NODE_ELEMENT, {1: np.stack([points[cells, 0] + [[0], [4]], points[cells, 1]], axis=2)}, 2)
    add("gauss", med.MED_CELL, {1: [[1, 2], [3, 4]]}, rule="rule")
    files.MEDfileClose(file)

    entries = meshes.BALANCE | {"Mesh/File": "m.med", "Discretization/Scheme": "consistent"}
    for source, expected in ("series", 2), ("place_0 + place_1", 4), ("x*corners_0", 11 / 6), ("y*corners_1", 1 / 3):
        run = program.solve(entries | {"Equation/Source": source}, ranks=2)
        assert run["solution"]["u"]["integral"] == pytest.approx(expected)
    program.refuses(entries | {"Equation/Source": "part"}, "'part' has no finite value at (0.")
    program.refuses(entries | {"Equation/Diffusion": "gauss"}, "'gauss'", "Gauss points", ranks=2)


def test_several_meshes_are_named(program):
    points, cells = grid((2, 1))
    add_cells(file := start(program, points, 2), med.MED_QUAD4, cells)
    files.MEDfileClose(start(program, points, 2, "other", file))
    program.refuses({"Mesh/File": "m.med"}, "mesh, other")
