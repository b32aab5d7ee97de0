"""The sheet of cells that an hp study puts along the rims of a simplex mesh keeps the domain and all its groups."""

import numpy as np
import pytest

from support import domains
from support.program import errors

OCC = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin = 0.8; Mesh.MeshSizeMax = 0.8;'
FICHERA = OCC + """Box(1) = {-1, -1, -1, 2, 2, 2}; Box(2) = {0, 0, 0, 1, 1, 1};
BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }"""
SHAPES = {
    "Fichera corner": (FICHERA, 1), "wedge": (OCC + "Wedge(1) = {0, 0, 0, 2, 0.7, 1};", 1),
    "polygonal cone": (OCC + "Cone(1) = {0, 0, 0, 0, 0, 1.5, 1, 0};", 1),
    "curved cylinder": (OCC + "Cylinder(1) = {0, 0, 0, 0, 0, 1, 1};", 2),
    "two materials": (OCC + "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Coherence;"
                      "Physical Volume(1) = {1}; Physical Volume(2) = {2};", 1),
    "sharp star": (domains.polygon([(0, 0), (2, 0.3), (0.6, 0.7), (0.4, 2), (-0.1, 0.6), (-1.5, 0.1)], 0.5), 1),
    "curved disk": (domains.DISK, 2)}
ONE_CYCLE = {"Study/Strategy": "hp", "Study/Tolerance": 1, "Equation/Alpha": 1, "Discretization/Degree": 4,
             "Method/Tolerance": 1e-12, "Equation/Source": 0}


@pytest.mark.parametrize("name, ranks", zip(SHAPES, [1, 2, 1, 3, 1, 2, 1]))
def test_the_padded_mesh_fills_the_domain_and_holds_a_linear_function(program, name, ranks):
    """A gap, a fold or a lost face would spoil the function, and a boundary that has moved the measure."""
    script, order = SHAPES[name]
    mesh = {"Mesh/File": program.mesh("m.msh", script, "-order", str(order))}
    line = {"Boundary/Dirichlet": "all: 1 + x - 2*y + 3*z", "Equation/Exact solution": "1 + x - 2*y + 3*z"}
    plain = program.solve(mesh | {"Discretization/Degree": 4, "Equation/Alpha": 1})
    padded = program.solve(mesh | line | ONE_CYCLE, ranks=ranks)
    assert padded["cells"] > plain["cells"] and padded["measure"] == pytest.approx(plain["measure"], rel=1e-12)
    assert errors([padded])[0] < 1e-9


def test_a_layer_takes_one_cell_for_each_face_and_crosses_the_others(program):
    """The cube has 24 triangles, and so 72 faces, 24 edges and 8 corners once it is split."""
    entries = ONE_CYCLE | {"Mesh/File": program.mesh("m.msh", domains.CUBE), "Discretization/Degree": 3}
    tetrahedra = program.solve({"Mesh/File": entries["Mesh/File"], "Mesh/Refinements": 1})["cells"] // 8
    for layers in 0, 2:
        n = layers + 1
        cells = program.solve(entries | {"Mesh/Layers": layers})["cells"]
        assert cells == 4 * tetrahedra + 72 * n + 24 * n * n + 8 * n ** 3


def test_boundaries_and_materials_keep_their_places(program):
    """Heat enters through a part of one side. It leaves through the opposite one, whatever the materials are."""
    script = OCC + """Box(1) = {0, 0, 0, 1, 0.4, 1}; Box(2) = {0, 0.4, 0, 1, 0.6, 1}; Coherence;
    Physical Volume("near") = {1}; Physical Volume("far") = {2};
    Physical Surface("cold") = Surface In BoundingBox{-0.1, -0.1, -0.1, 0.1, 1.1, 1.1};
    Physical Surface("near end") = Surface In BoundingBox{0.9, -0.1, -0.1, 1.1, 0.5, 1.1};
    Physical Surface("far end") = Surface In BoundingBox{0.9, 0.3, -0.1, 1.1, 1.1, 1.1};"""
    runs = program.runs(ONE_CYCLE | {
        "Mesh/File": program.mesh("m.msh", script), "Equation/Diffusion": "near: 2; far: 5", "Study/Cycles": 1,
        "Boundary/Dirichlet": "cold: 0", "Boundary/Neumann": "near end: 2; far end: 5; untagged: 0",
        "Equation/Exact solution": "x"}, ranks=2)
    assert errors(runs)[0] < 1e-10


def test_a_slit_leaves_no_room_and_is_solved_without_a_sheet(program):
    slit = domains.polygon([(0, 0), (1, 1e-9), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, -1e-9)], 0.6)
    exact = "sqrt((sqrt(x^2 + y^2) - x)/2)"
    runs = program.runs({"Mesh/File": program.mesh("m.msh", slit), "Mesh/Seams": "keep", "Study/Strategy": "hp",
                         "Study/Tolerance": 1e-4, "Equation/Alpha": 1, "Equation/Source": 0,
                         "Boundary/Dirichlet": f"all: {exact}", "Equation/Exact solution": exact})
    assert errors(runs)[-1] < 1e-4


def test_inner_vertices_stay_where_they_are(program):
    script = domains.SQUARE + "Point(9) = {0.17, 0.21, 0, 0.4}; Point{9} In Surface{1};"
    program.solve(ONE_CYCLE | {"Mesh/File": program.mesh("m.msh", script)})
    assert np.linalg.norm(program.grid().points[:, :2] - [0.17, 0.21], axis=1).min() < 1e-14
