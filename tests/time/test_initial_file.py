"""Runs that start from a frame of an earlier one."""

import re

import pytest

from support import domains
from support.program import errors

MODE = "sin(pi*x)*sin(pi*y)"
DECAY = {"Equation/Source": 0, "Time/End": 0.1}


def earlier(program, entries, name="solution.pvd", ranks=1):
    program.solve(entries, ranks=ranks)
    return {"Equation/Initial file": program.output.rename(program.directory / "earlier") / name}


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_frame_comes_back_at_its_full_degree_on_another_mesh(program, ranks):
    first = {"Mesh/Refinements": 1, "Discretization/Degree": 8, "Equation/Initial value": MODE}
    second = {"Mesh/File": program.mesh("square.msh", domains.SQUARE), "Discretization/Degree": 7,
              "Equation/Exact solution": f"exp(-(t + 0.1)*sqrt(2)*pi)*{MODE}"}
    run = program.solve(DECAY | earlier(program, DECAY | first, ranks=ranks) | second, ranks=4 - ranks)
    assert errors([run])[0] < 2e-8 and "note" not in program.stdout


@pytest.mark.parametrize("mesh", [
    {"Mesh/Simplices": "true", "Discretization/Scheme": "consistent", "Discretization/Degree": 2},
    {"Mesh/Simplices": "true", "Discretization/Scheme": "consistent", "Discretization/Degree": 2, "Mesh/Dimension": 3},
    {"Mesh/Layers": 3, "Discretization/Degree": 3}, {"Mesh/Dimension": 3, "Discretization/Degree": 2}], ids=str)
def test_each_kind_of_element_gives_back_a_quadratic(program, mesh):
    entries = DECAY | {"Boundary/Neumann": "all: 0", "Mesh/Dimension": mesh.get("Mesh/Dimension", 2)}
    start = earlier(program, entries | mesh | {"Mesh/Refinements": 1, "Equation/Initial value": "x*y + y^2 - z*x"},
                    "solution-0000.vtu")
    program.solve(entries | start | {"Mesh/Refinements": 0, "Mesh/Subdivisions": 7})
    points, u = program.field("u", "solution-0000.vtu")
    x, y, z = points.T
    assert u == pytest.approx(x * y + y ** 2 - z * x, abs=1e-12)


def test_hp_goes_on_from_a_steady_solution_with_layers(program):
    """A^-α 1 is at rest under the source 1."""
    hp = {"Study/Strategy": "hp", "Equation/Alpha": 0.3} | domains.box_constant(2)
    start = earlier(program, hp | {"Study/Tolerance": 1e-6})
    assert errors([program.solve(hp | start | {"Study/Tolerance": 1e-5, "Time/End": 0.01})])[0] < 1e-5


def test_two_meshes_of_a_disk_may_differ_at_the_rim(program):
    entries = DECAY | {"Mesh/Shape": "ball", "Boundary/Neumann": "all: 0"}
    start = earlier(program, entries | {"Mesh/Refinements": 2, "Equation/Initial value": 3})
    solution = program.solve(entries | start | {"Mesh/Refinements": 3, "Discretization/Degree": 2})["solution"]["u"]
    assert [solution["min"], solution["max"]] == pytest.approx([3, 3])


def test_species_go_by_name_and_a_file_without_a_degree_is_linear(program):
    entries = DECAY | {"Mesh/Refinements": 2, "Boundary/Neumann": "all: 0"}
    start = earlier(program, entries | {"Equation/Species": "a, b", "Equation/Initial value": "1; 2"},
                    "solution-0003.vtu")
    file = start["Equation/Initial file"]
    file.write_bytes(re.sub(rb"<!-- specfrac degree.*?-->", b"", file.read_bytes()))
    run = program.solve(entries | start | {"Equation/Species": "b, c", "Equation/Initial value": 5})
    assert [run["solution"][name]["integral"] for name in "bc"] == pytest.approx([2, 5])
    assert "counts as linear" in program.stdout and "has no c" in program.stdout


def test_faults_are_named(program):
    entries = DECAY | {"Mesh/Refinements": 2}
    start = earlier(program, entries | {"Discretization/Degree": 3}, "solution-0001.vtu")
    contents = start["Equation/Initial file"].read_bytes()
    program.refuses(entries | start | {"Equation/Species": "v"}, "Initial file", "none of the species, but for u")
    program.refuses(entries | start | {"Mesh/Size": "1.2, 1"}, "Initial file", "outside the frame's", ranks=2)
    for name, text, words in (("cut.vtu", contents[:-300], "cut off"), ("table.csv", "0 0 1", "no VTU"),
                              ("other.vtu", contents.replace(b"degree: 3", b"degree: 2"), "not those that specfrac")):
        program.refuses(entries | {"Equation/Initial file": program.write(name, text)}, "Initial file", words, ranks=2)
    program.refuses(entries | {"Equation/Initial file": "nothing.vtu"}, "Initial file", "does not exist")
    program.solve(entries)
    before = program.files()
    program.refuses(entries | {"Equation/Initial file": program.output / "solution.pvd"}, "would replace it")
    assert program.files() == before
