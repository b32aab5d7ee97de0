"""XDMF, in the forms of FEniCS and of the format's manual. other_writers.py has FEniCS itself write them."""

import numpy as np
import pytest

from support import meshes
from support.meshes import grid, integral, rod

POINTS, CELLS = grid((2, 1))


def item(values, columns=1):
    return (f'<DataItem Dimensions="{np.size(values) // columns} {columns}" Format="XML">'
            f'{" ".join(map(str, np.ravel(values)))}</DataItem>')


def topology(kind, cells):
    return f'<Topology TopologyType="{kind}">{item(cells, len(cells[0]))}</Topology>'


def attribute(name, contents, settings='Center="Cell"'):
    return f'<Attribute Name="{name}" {settings}>{contents}</Attribute>'


def series(steps):
    return f'<Grid GridType="Collection" CollectionType="Temporal"><Grid>{"</Grid><Grid>".join(steps)}</Grid></Grid>'


def write(program, domain):
    return program.write("m.xdmf", '<?xml version="1.0"?><!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []><Xdmf Version="3.0" '
                         f'xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{domain}</Domain></Xdmf>')


GEOMETRY = f'<Geometry GeometryType="XY">{item(POINTS[:, :2], 2)}</Geometry>'
MESH = topology("quadrilateral", CELLS) + GEOMETRY


@pytest.mark.parametrize("borrowed", ['<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>',
                                      '<Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>'])
def test_markers_and_a_series(program, borrowed):
    markers = "".join(f"<Grid>{borrowed}{topology(kind, cells)}{attribute(kind, item(values))}</Grid>" for kind, cells,
                      values in (("Quadrilateral", CELLS, [1, 2]), ("PolyLine", [[0, 1], [4, 5]], [3, 4])))
    same = '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid[1]/*[self::Topology or self::Geometry])"/>'
    write(program, f"<Grid>{MESH}</Grid>{markers}" + series(same + attribute("k", item(k))
                                                            for k in ([5, 5], [7, 7], [1, 3])))
    entries = rod(1, 2, 3, 4) | {"Mesh/File": "m.xdmf", "Mesh/Refinements": 1}
    for own in entries, entries | {"Equation/Diffusion": "k"}:
        assert program.solve(own)["error"]["u"]["linf"] < 1e-7


def test_the_marker_of_the_cells_may_stand_in_the_mesh(program):
    write(program, f'<Grid>{MESH}{attribute("f", item([1, 2]))}</Grid><Grid>{topology("PolyLine", [[0, 1], [4, 5]])}'
          f'<Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>{attribute("f", item([3, 4]))}</Grid>')
    assert program.solve(rod(1, 2, 3, 4) | {"Mesh/File": "m.xdmf", "Mesh/Refinements": 1})["error"]["u"]["linf"] < 1e-7


def test_a_mesh_that_the_steps_share(program):
    shared = '<Topology Reference="/Xdmf/Domain/Topology[1]"/><Geometry Reference="/Xdmf/Domain/Geometry[1]"/>'
    path = write(program, MESH + series(shared + attribute("k", item(k)) for k in ([9, 9], [1, 3])))
    assert integral(program, path, "k") == pytest.approx(2) and "materials   untagged" in program.stdout


def test_one_binary_file_for_all(program):
    program.write("m.bin", POINTS.astype(">f8").tobytes() + CELLS.astype("<i4").tobytes() + bytes([200, 100]))

    def raw(shape, settings):
        return f'<DataItem Format="Binary" Dimensions="{shape}" {settings}>m.bin</DataItem>'
    path = write(program, '<Grid><Topology Type="Quadrilateral">%s</Topology><Geometry>%s</Geometry>%s</Grid>' % (
        raw("8", 'NumberType="Int" Endian="Little" Seek="144"'), raw("6 3", 'Precision="8" Endian="Big"'),
        attribute("k", raw("2", 'NumberType="UChar" Seek="176"'))))
    assert integral(program, path, "k") == pytest.approx(150)


def test_functions_in_the_form_of_checkpoints(program):
    cells = meshes.triangles(CELLS)

    def function(name, family, degree, unknowns, values):
        return attribute(name, item(unknowns) + item(values), 'ItemType="FiniteElementFunction" Center="Other" '
                         f'ElementFamily="{family}" ElementDegree="{degree}" ElementCell="triangle"')
    path = write(program, series([
        topology("Triangle", cells) + GEOMETRY + function("v", "CG", 1, np.hstack([2 * cells, 2 * cells + 1]),
                                                          POINTS[:, :2] * [2, 6])
        + function("k", "DG", 0, [3, 2, 1, 0], [0, 0, 0, 8]) + function("w", "RT", 1, cells, np.ones(9))
        + attribute("slab", '<DataItem ItemType="HyperSlab"/>')]))
    for source, expected in ("v_0", 1), ("v_1", 3), ("k*(x < 0.5)", 2):
        run = program.solve(meshes.BALANCE | {"Mesh/File": path, "Equation/Source": source,
                                              "Discretization/Scheme": "consistent"})
        assert run["solution"]["u"]["integral"] == pytest.approx(expected)
    for name, form in ("w", "RT 1"), ("slab", "HyperSlab"):
        program.refuses(meshes.BALANCE | {"Mesh/File": path, "Equation/Source": name}, f"'{name}'", form)


@pytest.mark.parametrize("name, nodes", [("Hexahedron_20", 20), ("Hex_27", 27)])
def test_thin_curved_cells_keep_their_shape(program, name, nodes):
    points, cells, volume = meshes.pipe(meshes.HEXAHEDRON[:nodes])
    meshes.assert_volume(program, write(program, f"<Grid>{topology(name, cells)}<Geometry>{item(points, 3)}</Geometry>"
                                        "</Grid>"), volume)
