"""The program's own VTU and PVTU files as meshes, with the solution as a field."""

import random

import numpy as np
import pytest

from support import meshes
from support.meshes import figures, grid

ADAPTIVE = {"Study/Strategy": "adaptive", "Study/Cycles": 4, "Mesh/Refinements": 2}
CUBE = {"Mesh/Dimension": 3, "Study/Cycles": 3, "Mesh/Refinements": 1, "Study/Refined share": 0.3}
# With a conductor this good, u is the measure of the mesh over that of its boundary, so an open face shows.
BALANCE = {"Equation/Alpha": 1, "Equation/Diffusion": 1e6, "Boundary/Robin": "all: 1, 0", "Method/Tolerance": 1e-6}


def saved(program, run):
    return program.output.rename(program.directory / "first") / run["file"]


@pytest.mark.parametrize("ranks, entries", [(1, {}), (3, {"Mesh/Simplices": "true", "Mesh/Dimension": 3}),
                                            (2, {"Mesh/Shape": "sphere", "Equation/Reaction": 1})])
def test_it_reads_back_with_its_solution(program, ranks, entries):
    first = program.solve(entries | {"Mesh/Refinements": 2, "Equation/Source": "1 + x"}, ranks=ranks)
    path = saved(program, first)
    again = program.solve({"Mesh/File": path, "Equation/Source": "1 + x", "Equation/Exact solution": "u",
                           "Equation/Reaction": entries.get("Equation/Reaction", 0)}, ranks=2)
    assert figures(again) == pytest.approx(figures(first), rel=1e-6) and again["error"]["u"]["linf"] < 1e-7
    if ranks > 1:
        random.Random(1).choice(sorted(path.parent.glob("*.vtu"))).unlink()
        program.refuses({"Mesh/File": path}, ".vtu", "missing")


def test_a_slit_between_two_ranks_stays_open(program):
    points, cells = grid((8, 4), high=(2, 1))
    on_slit = np.flatnonzero((points[:, 0] == 1) & (points[:, 1] < 0.6))
    for node in on_slit:
        points = np.vstack([points, points[node]])
        cells[16:][cells[16:] == node] = len(points) - 1
    first = program.solve({"Mesh/File": meshes.write(program, "m.vtk", points, [("quad", cells)])}, ranks=2)
    assert first["unknowns"] == 7 * 3 - 3  # two nodes on the slit, and its tip
    assert figures(program.solve({"Mesh/File": saved(program, first)})) == pytest.approx(figures(first), rel=1e-6)


@pytest.mark.parametrize("ranks, entries", [
    (1, {}), (3, {"Discretization/Degree": 2}), (2, {"Discretization/Degree": 5}), (2, {"Mesh/Simplices": "true"}),
    (1, {"Discretization/Degree": 4, "Mesh/Layers": 3}), (3, CUBE), (2, CUBE | {"Discretization/Degree": 2})])
def test_hanging_nodes_are_closed(program, ranks, entries):
    first = program.solve(ADAPTIVE | entries | {"Equation/Source": "exp(-30*(x - 0.3)^2 - 30*(y - 0.4)^2)"},
                          ranks=ranks)
    path = saved(program, first)
    again = program.solve(BALANCE | {"Mesh/File": path})
    assert "hanging nodes were split" in program.stdout and again["measure"] == pytest.approx(1, rel=1e-12)
    assert again["solution"]["u"]["max"] == pytest.approx(1 / (2 * entries.get("Mesh/Dimension", 2)), rel=1e-4)


def test_an_adaptive_solution_on_curved_cells_serves_as_a_field(program):
    disk = {"Equation/Alpha": 1, "Equation/Exact solution": "(1 - x^2 - y^2)/4"}
    first = program.solve(ADAPTIVE | disk | {"Mesh/Shape": "ball", "Discretization/Degree": 3}, ranks=2)
    path = saved(program, first)
    for exact in disk["Equation/Exact solution"], "u":
        again = program.solve(disk | {"Mesh/File": path, "Equation/Exact solution": exact})
        assert "hanging nodes were split" in program.stdout and again["error"]["u"]["linf"] < 2e-3


def test_hanging_nodes_of_a_high_degree_in_3d_are_refused(program):
    first = program.solve(ADAPTIVE | CUBE | {"Discretization/Degree": 3, "Study/Cycles": 2, "Equation/Source": "x*y"})
    program.refuses({"Mesh/File": saved(program, first)}, "hanging nodes of a degree above 2")


@pytest.mark.parametrize("ranks, entries", [
    (2, {"Mesh/Dimension": 1}), (3, {"Discretization/Scheme": "finite-difference", "Mesh/Dimension": 3}),
    (1, {"Mesh/Simplices": "true", "Mesh/Dimension": 3, "Discretization/Degree": 2,
         "Discretization/Scheme": "consistent"}),
    (2, ADAPTIVE | {"Discretization/Degree": 3}), (2, ADAPTIVE | CUBE | {"Discretization/Degree": 2})])
def test_the_groups_of_the_boundary_come_back(program, ranks, entries):
    """The good conductor takes the mean over the boundary of what each side is held at."""
    first = program.solve({"Mesh/Refinements": 2, "Equation/Source": "exp(-30*(x^2 + y^2))"} | entries, ranks=ranks)
    again = program.solve(BALANCE | {"Mesh/File": saved(program, first), "Equation/Source": 0,
                                     "Boundary/Robin": "left: 1, 1; right: 1, 10; all: 1, 0"})
    assert again["solution"]["u"]["max"] == pytest.approx(11 / (2 * entries.get("Mesh/Dimension", 2)), rel=1e-4)
    assert "untagged" not in program.stdout.split("materials")[0]


def test_names_and_overlapping_groups_come_back(program):
    path = program.mesh("m.msh", """SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,1,1}; Mesh.MeshSizeMax=0.3;
        Physical Surface("Blech", 7)={1}; Physical Curve("a --> <é>", 3)={4}; Physical Curve("ends", 5)={2, 4};""")
    again = {"Mesh/File": saved(program, program.solve({"Mesh/File": path}, ranks=2)), "Equation/Source": "Blech: 0",
             "Boundary/Dirichlet": "ends: x", "Boundary/Neumann": "untagged: 0", "Equation/Exact solution": "x"}
    assert program.solve(again)["error"]["u"]["linf"] < 1e-7 and "3 (a --> <é>), 5 (ends), untagged" in program.stdout
