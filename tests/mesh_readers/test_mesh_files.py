"""Mesh files as people save them."""

import numpy as np
import pytest

from support import simplices
from support.program import ROOT, order

SQUARE = """
Point(1)={0,0,0,0.25}; Point(2)={1,0,0,0.25}; Point(3)={1,1,0,0.25}; Point(4)={0,1,0,0.25};
Line(1)={1,2}; Line(2)={2,3}; Line(3)={4,3}; Line(4)={1,4}; Curve Loop(1)={1,2,-3,-4}; Plane Surface(1)={1};
"""
GROUPS = 'Physical Curve("wall:1",5)={1,3}; Physical Curve(7)={2}; Physical Surface("in side",9)={1};\n'
HALVES = """
SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,0.5,1}; Rectangle(2)={0.5,0,0,0.5,1}; Coherence;
Mesh.MeshSizeMax=0.15; Physical Surface("soft",1)={1}; Physical Surface("Hard",2)={2};
Physical Curve("cut",3)=Curve In BoundingBox{0.4,-1,-1,0.6,2,1};
Physical Curve("ends",4)={Curve In BoundingBox{-1,-1,-1,0.1,2,1}, Curve In BoundingBox{0.9,-1,-1,2,2,1}};
"""
CUBE = 'SetFactory("OpenCASCADE"); Box(1)={0,0,0,1,1,1}; Mesh.MeshSizeMax=0.3;\n'
TRAITS = {
    "no groups": (SQUARE, []),
    "2.2": (SQUARE + GROUPS, ["-format", "msh22"]),
    "2.2 binary": (SQUARE + GROUPS, ["-format", "msh22", "-bin"]),
    "4.1 binary": (SQUARE + GROUPS, ["-bin"]),
    "two groups, 2.2": (SQUARE + GROUPS + "Physical Surface(10)={1}; Physical Curve(11)={1};", ["-format", "msh22"]),
    "two groups, 4.1": (SQUARE + GROUPS + "Physical Surface(10)={1}; Physical Curve(11)={1};", []),
    "inverted": (SQUARE + "ReverseMesh Surface{1};", []),
    "unused nodes": (SQUARE + "Point(9)={3,3,3};", []),
    "second order": (SQUARE, ["-order", "2"]),
    "parametric, 4.1": (SQUARE + "Mesh.SaveParametric=1;", []),
    "parametric, 2.2": (SQUARE + "Mesh.SaveParametric=1;", ["-format", "msh22"]),
    "partitioned": (SQUARE + GROUPS, ["-part", "2"]),
    "tagged interior line": (HALVES, []),
    "tetrahedra": (CUBE, ["-bin"]),
    "abaqus": (CUBE, ["-format", "inp", "-order", "2"]),
    "vtk": (CUBE, ["-format", "vtk"]),
    "off the plane": (SQUARE + "Rotate{{1,0,0},{0,0,0},1}{Surface{1};}", []),
}


@pytest.mark.parametrize("name", TRAITS)
def test_solution_matches_a_dense_eigendecomposition(program, name):
    entries = {"Mesh/File": program.mesh("a mesh.msh", TRAITS[name][0], *TRAITS[name][1]), "Equation/Alpha": 0.3}
    run = program.solve(entries)
    grid = program.grid()
    values, vectors, mass, inside = simplices.eigenpairs(grid)
    assert run["measure"] == pytest.approx(1, rel=1e-12) and run["unknowns"] == inside.sum()
    assert grid.point_data["u"][inside] == pytest.approx(vectors @ (values ** -0.3 * (mass @ vectors)), abs=2e-8)
    coarse, fine = program.runs(entries | {"Study/Cycles": 2, "Study/Reference": "none"}, ranks=2)
    assert coarse["solution"]["u"] == pytest.approx(run["solution"]["u"], abs=4e-8)
    assert fine["measure"] == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("file", sorted((ROOT / "tests/formats/samples").glob("*.*")), ids=lambda path: path.name)
def test_groups_are_read_in_every_format(program, file):
    wall = "wall" if "abaqus" in file.name else 1
    run = program.solve({"Mesh/File": file, "Mesh/Refinements": 1, "Equation/Source": 0, "Equation/Exact solution": "y",
                         "Boundary/Dirichlet": f"{wall}: y", "Boundary/Neumann": "all: 0"})
    assert run["error"]["u"]["linf"] < 1e-8


@pytest.mark.parametrize("geometry, entries, expected", [
    (HALVES + "Recombine Surface{1};", {}, 2),
    (HALVES + "Recombine Surface{1};", {"Discretization/Degree": 2, "Discretization/Scheme": "consistent"}, 3),
    (SQUARE + "Mesh.SubdivisionAlgorithm=1;", {"Discretization/Degree": 3}, 4),
    (CUBE + "Mesh.MeshSizeMax=2; Mesh.MeshSizeMin=2; Mesh.SubdivisionAlgorithm=2;", {"Discretization/Degree": 3}, 4),
    (CUBE, {"Discretization/Degree": 2, "Discretization/Scheme": "consistent"}, 3),
], ids=["mixed", "mixed, degree 2", "quadrilaterals", "hexahedra", "tetrahedra"])
def test_order_on_unstructured_meshes(program, geometry, entries, expected):
    dimension = 3 if "Box(" in geometry else 2
    mode = "*".join(f"sin(pi*{axis})" for axis in "xyz"[:dimension])
    runs = program.runs(entries | {"Mesh/File": program.mesh("m.msh", geometry), "Study/Cycles": 2,
                                   "Method/Tolerance": 1e-11, "Equation/Source": mode,
                                   "Equation/Exact solution": f"{mode}/sqrt({dimension})/pi"}, ranks=2)
    assert order(runs) > expected - 0.3
    assert runs[1]["measure"] == pytest.approx(1, rel=1e-12)


def test_coefficients_per_material(program):
    # With a = 1 and 4, cos(kx) and cos(k(1 - x)/2) join smoothly in flux when tan(k/2) = -2 tan(k/4).
    k = 4 * np.arctan(np.sqrt(2))
    pieces = f"soft: %s * cos({k}*x); 2: %s * {np.cos(k / 2) / np.cos(k / 4)} * cos({k}*(1-x)/2)"
    entries = {"Mesh/File": program.mesh("m.msh", HALVES), "Boundary/Neumann": "all: 0", "Study/Cycles": 3,
               "Equation/Diffusion": "soft: 1; hard: 4", "Equation/Source": pieces % (k, k),
               "Equation/Exact solution": pieces % (1, 1)}
    assert order(program.runs(entries, ranks=2)) > 1.9
    assert set(program.grid().cell_data["material"]) == {1, 2}
    program.refuses(entries | {"Equation/Diffusion": "soft: 1"}, "Equation/Diffusion", "material 2")
    program.refuses(entries | {"Boundary/Dirichlet": "gap: 1"}, "Boundary/Dirichlet", "4 (ends)", "inside: 3 (cut)")


def test_names_with_colons_and_untagged_faces(program):
    run = program.solve({"Mesh/File": program.mesh("m.msh", SQUARE + GROUPS), "Equation/Source": "in side: 0",
                         "Boundary/Neumann": "wall:1: 0", "Boundary/Dirichlet": "7: x > 0 ? 3 : 0; untagged: 1",
                         "Equation/Exact solution": "1 + 2*x"})
    assert run["error"]["u"]["linf"] < 1e-8


@pytest.mark.parametrize("form", ["msh22", "msh41"])
def test_periodic_section(program, form):
    geometry = SQUARE + "Periodic Curve{2}={4} Translate{1,0,0};"
    mode = "cos(2*pi*x+1)*sin(pi*y)"
    entries = {"Mesh/File": program.mesh("m.msh", geometry, "-format", form), "Mesh/Refinements": 2,
               "Equation/Source": mode, "Equation/Exact solution": mode + "/sqrt(5)/pi"}
    program.solve(entries)
    assert "$Periodic" in program.stdout
    assert order(program.runs(entries | {"Boundary/Periodic": "mesh", "Study/Cycles": 2}, ranks=2)) > 1.9


def test_each_piece_of_a_mesh_has_its_own_constant(program):
    geometry = 'SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,1,1}; Rectangle(2)={2,0,0,1,1}; Mesh.MeshSizeMax=0.1;'
    entries = {"Mesh/File": program.mesh("m.msh", geometry), "Boundary/Neumann": "all: 0",
               "Equation/Source": "x < 1.5 ? 1 : -1"}
    program.refuses(entries, "Equation/Source", "zero mean", ranks=3)
    run = program.solve(entries | {"Equation/Reaction": 4, "Equation/Exact solution": "x < 1.5 ? 1/4 : -1/4"}, ranks=3)
    assert run["error"]["u"]["linf"] < 1e-13


def test_closed_surface_from_a_file(program):
    geometry = 'SetFactory("OpenCASCADE"); Sphere(1)={0,0,0,1}; Physical Surface(1)={1};'
    runs = [program.solve({"Mesh/File": program.mesh("m.msh", geometry, "-clmax", size), "Equation/Source": "z",
                           "Equation/Alpha": 0.75, "Equation/Exact solution": "2^(-alpha)*z"}, ranks=2)
            for size in ("0.2", "0.1")]
    assert order(runs) > 1.8


def test_nothing_in_or_beside_a_mesh_is_executed(program):
    script = 'SystemCall "touch executed";\n'
    mesh = program.mesh("m.msh", SQUARE)
    program.write("m.msh.opt", script)
    program.solve({"Mesh/File": mesh})
    program.refuses({"Mesh/File": program.write("script.msh", script + SQUARE)}, "script.msh", "no Gmsh")
    assert not (program.directory / "executed").exists()


def test_bad_meshes_are_named(program):
    whole = program.mesh("m.msh", SQUARE).read_bytes()
    ucd = "4 2 0 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 %s 0\n1 0 tri 1 2 3\n2 0 tri 2 4 3\n"
    for contents, cause in [(whole[:len(whole) // 2], "cut off"), (b"", "empty"), (ucd % "0.5 0.5", "degenerate"),
                            (ucd % "0.2 0.2", "folds"), (ucd % "1 nan", "finite"), (ucd % "1 1", "no free unknown")]:
        program.refuses({"Mesh/File": program.write("bad.msh", contents)}, cause, ranks=2)
    program.refuses({"Mesh/File": program.mesh("sixth.msh", SQUARE, "-order", "6")}, "sixth.msh", "not supported")


def test_periodic_pairs_of_entities_that_gmsh_does_not_save(program):
    geometry = """SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,1,1}; Rectangle(2)={0,2,0,1,1}; Mesh.MeshSizeMax=0.3;
        Periodic Curve{2,6}={4,8} Translate{1,0,0}; Physical Surface(1)={1};"""
    entries = {"Mesh/File": program.mesh("m.msh", geometry)}
    runs = [program.solve(entries | {"Boundary/Periodic": way}) for way in ("mesh", "x")]
    assert runs[0]["solution"] == runs[1]["solution"]


@pytest.mark.parametrize("form", ["msh22", "msh41"])
def test_material_stands_for_every_group_of_a_cell(program, form):
    program.mesh("groups.msh", """Point(1)={0,0,0,.1}; Point(2)={.5,0,0,.1}; Point(3)={1,0,0,.1}; Line(1)={1,2};
        Line(2)={2,3}; Physical Curve(1)={1,2}; Physical Curve(3)={2}; Physical Point("right", 5)={3};""",
                 "-format", form)
    entries = {"Mesh/File": "groups.msh", "Equation/Source": 0, "Boundary/Dirichlet": "right: 1"}
    run = program.solve(entries | {"Equation/Diffusion": "material == 3 ? 3 : 1"})
    assert run["solution"]["u"]["integral"] == pytest.approx(0.625)  # u is 3/4 at the interface
    program.refuses(entries | {"Equation/Diffusion": "material"}, "Equation/Diffusion", "groups 1, 3")
