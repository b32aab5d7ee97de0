"""Pieces of a mesh that touch, overlap or nearly touch."""

import re

import numpy as np
import pytest

from support import meshes
from support.meshes import MODE, figures, grid, side_by_side, unshared

KINDS = {"triangle": (4, 4), "quad": (4, 4), "hexahedron": (4, 2, 2)}
RECTANGLES = ('SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,.5,1}; Rectangle(2)={.5,0,0,.5,1}; '
              'Mesh.MeshSizeMax=0.1;\n')
BOXES = 'SetFactory("OpenCASCADE"); Box(1)={0,0,0,1,1,1}; Mesh.MeshSizeMax=0.4;\n'


def file_of(program, mesh, kind="quad"):
    return {"Mesh/File": meshes.write(program, "m.vtk", mesh[0], [(kind, mesh[1])])}


def halves(left=(2, 4), right=(2, 4), start=0.5):
    return side_by_side(grid(left, high=(0.5, 1, 1)), grid(right, low=(start, 0, 0)))


@pytest.mark.parametrize("kind", KINDS)
def test_cells_with_their_own_rounded_nodes_make_one_body(program, kind):
    points, cells = grid(KINDS[kind])
    cells = meshes.triangles(cells) if kind == "triangle" else cells
    whole = program.solve(file_of(program, (points, cells), kind) | {"Mesh/Refinements": 1})
    assert "seam" not in program.stdout
    points, cells = unshared(points, cells)
    points *= 1 + 5e-8 * np.random.default_rng(1).uniform(-1, 1, points.shape)
    joined = program.solve(file_of(program, (points, cells), kind) | {"Mesh/Refinements": 1}, ranks=2)
    assert "joined" in program.stdout and figures(joined) == pytest.approx(figures(whole), rel=1e-6)


def test_gmsh_rectangles_are_joined_unless_kept_or_tagged(program):
    entries = MODE | {"Mesh/File": program.mesh("m.msh", RECTANGLES, "-order", "2"), "Discretization/Degree": 2}
    assert program.solve(entries)["error"]["u"]["l2"] < 1e-3
    kept = program.solve(entries | {"Mesh/Seams": "keep"})
    assert kept["error"]["u"]["linf"] == pytest.approx(1, abs=0.01)
    program.mesh("m.msh", RECTANGLES + "Physical Surface(1)={1,2}; Physical Curve(2)={2};", "-order", "2")
    assert figures(program.solve(entries)) == pytest.approx(figures(kept)) and "stay boundaries" in program.stdout


@pytest.mark.parametrize("lower_cells", [4, 7])
def test_a_slit_stays_a_slit(program, lower_cells):
    geometry = f"""Geometry.AutoCoherence=0;
        Point(1)={{0,0,0,.2}}; Point(2)={{1,0,0,.2}}; Point(3)={{1,.5,0,.2}}; Point(4)={{.5,.5,0,.2}};
        Point(5)={{1,.5,0,.2}}; Point(6)={{1,1,0,.2}}; Point(7)={{0,1,0,.2}}; Point(8)={{0,.5,0,.2}};
        For k In {{1:7}}
          Line(k)={{k,k+1}};
        EndFor
        Line(8)={{8,1}}; Line(9)={{4,8}}; Transfinite Curve{{3}}={lower_cells}; Transfinite Curve{{4}}=4;
        Curve Loop(1)={{1,2,3,9,8}}; Curve Loop(2)={{4,5,6,7,-9}}; Plane Surface(1)={{1}}; Plane Surface(2)={{2}};"""
    entries = {"Mesh/File": program.mesh("m.msh", geometry)}
    assert figures(program.solve(entries)) == figures(program.solve(entries | {"Mesh/Seams": "keep"}))
    points, u = program.field()
    assert not u[(points[:, 1] == 0.5) & (points[:, 0] >= 0.5)].any()


def test_a_narrow_gap_stays_open_with_a_note(program):
    assert program.solve(file_of(program, halves(start=0.50002)))["unknowns"] == 6
    assert "apart" in program.stdout


def test_pieces_that_touch_in_a_corner_or_an_edge_are_no_fault(program):
    for counts, kind in ((2, 2), "quad"), ((2, 2, 2), "hexahedron"):
        mesh = side_by_side(grid(counts), grid(counts, (1, 1, 0), (2, 2, 1)))
        assert program.solve(file_of(program, mesh, kind))["unknowns"] == 2
    points, cells = grid((6, 6))
    chequered = cells[[i for i in range(36) if (i // 6 + i) % 2 == 0 or i < 6]]
    program.solve(file_of(program, (points, chequered)) | {"Mesh/Refinements": 1})


def test_seams_that_do_not_match_are_refused(program):
    for kind, mesh in (("quad", halves(right=(2, 5))), ("quad", halves(right=(2, 8))),
                       ("hexahedron", halves((2, 2, 2), (2, 3, 2)))):
        entries = file_of(program, mesh, kind)
        program.refuses(entries, "m.vtk", "do not match", "(0.5, ", "Mesh/Seams = keep", ranks=2)
        program.solve(entries | {"Mesh/Seams": "keep"})
    program.refuses({"Mesh/File": program.mesh("m.msh", BOXES + "Box(2)={1,.1,0,1,1,1};")}, "do not match")


@pytest.mark.parametrize("dimension", [2, 3])
def test_hanging_nodes_within_one_piece_are_refused(program, dimension):
    entries = {"Mesh/Shape": "l-shape", "Mesh/Dimension": dimension, "Mesh/Refinements": 1, "Study/Cycles": 2,
               "Study/Strategy": "adaptive"}
    run = program.solve(entries)
    # Without its comments, it is what any other program would write.
    saved = program.write("adapted.vtu", re.sub(rb"(?s)<!--.*?-->", b"", (program.output / run["file"]).read_bytes()))
    program.refuses({"Mesh/File": saved}, "hanging nodes")


def test_overlaps_are_refused(program):
    square = grid((4, 4))
    for other in square, grid((3, 3), (0.3, 0.3), (0.6, 0.6)), grid((4, 4), (0.5, 0), (1.5, 1)):
        program.refuses(file_of(program, side_by_side(square, other)), "overlap", "BooleanFragments")
    program.refuses({"Mesh/File": program.mesh("m.msh", BOXES + "Sphere(2)={1,.5,.5,.3};")}, "overlap")
    sheets = side_by_side(square, grid((3, 3), (0.3, 0.3), (0.6, 0.6)))
    program.refuses(file_of(program, (sheets[0][:, ::-1], sheets[1])), "overlap")


def test_surfaces_are_joined_over_their_edges(program):
    points, cells = grid((4, 4))
    folded = side_by_side((points, cells), (points[:, ::-1], cells))
    flat = program.solve(file_of(program, grid((8, 4), (-1, 0))))
    assert figures(program.solve(file_of(program, folded))) == pytest.approx(figures(flat), rel=1e-7)
    program.refuses(file_of(program, side_by_side(folded, (points * [-1, 1, 1], cells))), "branch")


@pytest.mark.parametrize("first, other", [("keep", "join"), ("join", "keep")])
def test_a_checkpoint_goes_on_with_its_own_seams(program, first, other):
    entries = {"Boundary/Neumann": "all: 0", "Time/End": 0.1, "Time/Step": 0.05, "Time/Checkpoint every": 1}
    later = entries | {"Time/End": 0.2}
    program.solve(entries | file_of(program, halves()) | {"Mesh/Seams": first})
    program.refuses(later | {"Mesh/File": "m.vtk", "Mesh/Seams": other}, f"Mesh/Seams was {first}",
                    options=["--resume"], ranks=2)
    run = program.solve(later | {"Mesh/File": "m.vtk", "Mesh/Seams": first}, "--resume")
    assert run["solution"]["u"]["integral"] == pytest.approx(0.2)
