"""Study/Strategy = hp: a tolerance is met in truth, or missed with the reason."""

import pytest

from support import domains
from support.domains import box_constant
from support.program import ROOT, errors


def hp(tolerance, alpha=0.5):
    return {"Study/Strategy": "hp", "Study/Tolerance": tolerance, "Equation/Alpha": alpha, "Output/Formats": "none"}


@pytest.mark.parametrize("alpha, ranks", [(0.1, 1), (0.25, 2), (0.5, 1), (0.75, 3), (1.5, 1)])
def test_six_digits_on_a_square_of_triangles(program, alpha, ranks):
    runs = program.runs(hp(1e-6, alpha) | box_constant(2) | {"Mesh/File": program.mesh("m.msh", domains.SQUARE)},
                        ranks=ranks)
    assert errors(runs)[-1] < 1e-6 and runs[-1]["estimate"] <= 1e-6
    assert len(runs) <= 5 and runs[-1]["unknowns"] < 200000
    assert [int(row["unknowns"]) for row in program.table("study.csv")] == [run["unknowns"] for run in runs]
    assert runs[-1]["seconds"]["error"] > 0


@pytest.mark.parametrize("alpha", [0.25, 0.75])
def test_six_digits_on_a_triangle_and_the_disk(program, alpha):
    triangle = program.solve(hp(1e-6, alpha) | {"Mesh/File": program.mesh("m.msh", domains.TRIANGLE)}, ranks=2)
    disk = program.solve(hp(1e-6, alpha) | {"Mesh/Shape": "ball"}, ranks=2)
    assert domains.least_error(triangle, "triangle") < 1e-6 and domains.least_error(disk, "disk") < 1e-6


@pytest.mark.parametrize("dimension, degree", [(2, 3), (2, 4), (2, 7), (2, 8), (3, 5), (3, 6)])
def test_the_estimate_sees_the_error_of_a_round_boundary(program, dimension, degree):
    run = program.solve(hp(1, 1) | {"Mesh/Shape": "ball", "Mesh/Dimension": dimension, "Discretization/Degree": degree,
                                    "Method/Tolerance": 1e-11,
                                    "Equation/Exact solution": f"(1 - x^2 - y^2 - z^2)/{2 * dimension}"})
    assert run["degree"] == degree and 0.8 < run["estimate"] / errors([run])[0] < 10


@pytest.mark.parametrize("dimension, alpha, degree, layers", [(1, 0.4, 3, 2), (1, 0.75, 4, 0), (2, 0.4, 3, 2)])
def test_an_estimate_just_below_the_tolerance_is_not_enough(program, dimension, alpha, degree, layers):
    entries = box_constant(dimension) | {"Mesh/Dimension": dimension, "Mesh/Refinements": 2, "Mesh/Layers": layers,
                                         "Discretization/Degree": degree}
    tolerance = 0.99 * errors(program.runs(entries | hp(1, alpha)))[0]
    runs = program.runs(entries | hp(tolerance, alpha))
    assert runs[0]["estimate"] < tolerance and errors(runs)[-1] < tolerance


def test_nine_digits_on_an_interval(program):
    assert errors(program.runs(hp(1e-9, 0.3) | box_constant(1) | {"Mesh/Dimension": 1}, ranks=2))[-1] < 1e-9


def test_three_digits_on_a_cube_of_tetrahedra(program):
    runs = program.runs(hp(1e-3, 0.25) | box_constant(3) | {"Mesh/File": program.mesh("m.msh", domains.CUBE)}, ranks=2)
    assert errors(runs)[-1] < 1e-3


def test_a_narrow_source_gets_small_cells(program):
    """At α = 1, f is the Laplacian of a bump that has no size at the boundary."""
    square = "((x - 0.37)^2 + (y - 0.58)^2)"
    runs = program.runs(hp(1e-7, 1) | {"Equation/Source": f"2e4*(1 - 5e3*{square})*exp(-5e3*{square})",
                                       "Equation/Exact solution": f"exp(-5e3*{square})"}, ranks=2)
    assert errors(runs)[-1] < 1e-7 and runs[-1]["cells"] > runs[0]["cells"] and runs[-1]["unknowns"] < 100000


@pytest.mark.parametrize("dimension, simplices, tolerance", [(1, "false", 1e-7), (2, "false", 1e-6), (2, "true", 1e-6),
                                                             (3, "false", 1e-3)])
def test_a_pole_of_the_source_gets_a_node_and_layers(program, dimension, simplices, tolerance):
    """At α = 1, u is a power of the distance from a point that no halving reaches."""
    square = " + ".join(f"({axis} - {place})^2" for axis, place in zip("xyz"[:dimension], (0.3141, 0.5772, 0.4142)))
    power = 2.1 - dimension / 2
    exact = f"({square})^({power / 2})"
    runs = program.runs(hp(tolerance, 1) | {
        "Mesh/Dimension": dimension, "Mesh/Simplices": simplices, "Boundary/Dirichlet": f"all: {exact}",
        "Equation/Source": f"{-power * (power + dimension - 2)}*({square})^({power / 2 - 1})",
        "Equation/Exact solution": exact}, ranks=dimension)
    assert errors(runs)[-1] < tolerance and len(runs) <= 4


def test_a_source_that_is_infinite_along_a_side_has_no_pole(program):
    entries = {"Boundary/Dirichlet": "all: x^1.7*(1 + y)", "Equation/Exact solution": "x^1.7*(1 + y)"}
    runs = program.runs(hp(1e-6, 1) | entries | {"Equation/Source": "-1.19*x^-0.3*(1 + y)", "Mesh/Subdivisions": 2})
    assert errors(runs)[-1] < 1e-6


def test_jumps_along_the_faces_get_layers(program):
    runs = program.runs(hp(1e-6, 0.3) | {"Mesh/Refinements": 1, "Equation/Source": "sign((x - 0.5)*(y - 0.5))",
                                         "Equation/Exact solution": "box_checkerboard(alpha, x, y)"}, ranks=2)
    assert errors(runs)[-1] < 1e-6


def test_a_straight_jump_through_the_cells_gets_faces(program):
    entries = {"Mesh/Subdivisions": 3, "Equation/Source": "sign((x - 0.5)*(y - 0.5))", "Mesh/Grading": 1.3,
               "Mesh/Graded ends": "left", "Equation/Exact solution": "box_checkerboard(alpha, x, y)"}
    assert errors(program.runs(hp(1e-6) | entries, ranks=2))[-1] < 1e-6


def test_a_slanted_jump_is_met_or_named(program):
    exact = "max(x + 2*y - 1.3, 0)^2"
    entries = {"Equation/Alpha": 1, "Equation/Source": "-10*(x + 2*y > 1.3)", "Boundary/Dirichlet": f"all: {exact}",
               "Equation/Exact solution": exact}
    assert errors(program.runs(hp(1e-4) | entries, ranks=2))[-1] < 1e-4
    run = program.solve(hp(1e-9) | entries | {"Study/Unknowns": 30000}, status=1)
    assert "a jump of the data cuts through" in program.stderr and run["estimate"] > errors([run])[0] / 2


def test_periodic_sides_and_two_species(program):
    runs = program.runs(hp(1e-6) | box_constant(1) | {"Equation/Species": "u, v", "Equation/Alpha": "0.8; 0.2",
                                                      "Boundary/Periodic": "y", "Mesh/Simplices": "true"}, ranks=2)
    assert max(errors(runs, species=name)[-1] for name in "uv") < 1e-6


def test_a_closed_surface(program):
    runs = program.runs(hp(1e-7) | {"Mesh/Shape": "sphere", "Equation/Source": "x*y",
                                    "Equation/Exact solution": "x*y/6^alpha"}, ranks=2)
    assert errors(runs)[-1] < 1e-7


@pytest.mark.parametrize("diffusion, cycles", [("2", 1), ("left: 2; right: 2", 1), ("left: 2; right: 3", 2)])
def test_only_a_diffusion_that_varies_needs_a_second_cycle_to_be_trusted(program, diffusion, cycles):
    runs = program.runs(hp(3e-3) | {"Mesh/File": program.mesh("m.msh", domains.MIXED), "Equation/Diffusion": diffusion})
    assert 1e-4 < runs[0]["estimate"] < 3e-3 and len(runs) == cycles


def test_a_budget_of_unknowns_is_put_to_use(program):
    run = program.solve(hp(1e-10) | box_constant(2) | {"Mesh/Refinements": 1, "Study/Unknowns": 10000}, status=1)
    assert "Study/Unknowns" in program.stderr and 3000 < run["unknowns"] <= 10000 and errors([run])[0] < 1e-5


def test_a_tolerance_beyond_double_precision_ends_with_the_reason(program):
    run = program.solve(hp(1e-16, 0.1) | box_constant(1) | {"Mesh/Dimension": 1}, status=1)
    assert "double precision" in program.stderr and errors([run])[0] < 1e-7


def test_the_first_example_meets_its_tolerance(program):
    case = ROOT / "prm/hp-plate.prm"
    assert f"scripts/run prm/{case.name}" in (ROOT / "README.md").read_text().split("scripts/test")[0]
    found = program.solve({}, case=case, ranks=2)
    finer = program.solve({"Study/Strategy": "uniform", "Study/Tolerance": "", "Mesh/Layers": 7,
                           "Discretization/Degree": 5, "Output/Formats": "none"}, case=case, ranks=2)
    assert found["estimate"] <= 1e-5
    assert found["solution"]["u"]["l2"] == pytest.approx(finer["solution"]["u"]["l2"], abs=1e-5)
