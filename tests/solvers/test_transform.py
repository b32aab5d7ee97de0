"""The transform as a user meets it: when it is chosen, and that every kind of run gives the same with it."""

import numpy as np
import pytest
import scipy.fft

BOX = {"Mesh/Subdivisions": "5, 3", "Mesh/Refinements": 2}
DIFFERENCES = {"Discretization/Scheme": "finite-difference"}


@pytest.mark.parametrize("entries, solver", [
    ({}, "transform"),
    ({"Equation/Diffusion": "[2, 0; 0, 3]", "Equation/Potential": -4, "Boundary/Robin": "top: 0, 1"}, "transform"),
    ({"Boundary/Periodic": "x, y", "Boundary/Robin": "all: 1, 0", "Equation/Reaction": 1}, "transform"),
    ({"Solver/Groups": 1}, "transform"),
    ({"Solver/Reduce": "false"}, "batched"),
    ({"Solver/Name": "auto", "Solver/Precision": "double"}, "batched"),
    ({"Solver/Name": "ml"}, "ml"),
    ({"Mesh/Grading": 1.01}, "batched"),
    ({"Mesh/Simplices": "true"}, "batched"),
    ({"Discretization/Degree": 2}, "batched"),
    ({"Equation/Diffusion": "[2, 1e-9; 1e-9, 3]"}, "batched"),
    ({"Equation/Potential": "x > 2"}, "batched"),
    ({"Boundary/Robin": "top: 1e-9, 0"}, "batched"),
    ({"Study/Strategy": "adaptive", "Study/Cycles": 2}, "batched"),
], ids=str)
def test_the_log_and_the_summary_name_the_choice(program, entries, solver):
    run = program.solve(BOX | entries)
    assert run["solver"] == solver and f"solver      {solver}" in program.stdout
    assert (run["iterations"] == 0) == (solver == "transform")


def test_the_written_parameters_choose_alike(program):
    first = program.solve(BOX)
    again = program.solve({}, case=program.write("again.prm", (program.output / "parameters.prm").read_text()))
    assert again["solver"] == "transform" and again["solution"] == first["solution"]


def test_each_species_gets_its_own_solver(program):
    run = program.solve(BOX | {"Equation/Species": "u, v", "Equation/Diffusion": "1; 1 + x"})
    assert [species["solver"] for species in run["species"].values()] == ["transform", "batched"]
    assert run["solver"] == "batched"


@pytest.mark.parametrize("scheme", ["finite-difference", "lumped", "consistent"])
@pytest.mark.parametrize("entries", [
    {"Boundary/Dirichlet": "left: y; right: 2", "Boundary/Neumann": "all: x", "Equation/Reaction": 3},
    {"Equation/Operation": "apply", "Equation/Source": "exp(x*y)", "Equation/Alpha": 1.3, "Boundary/Neumann": "all: 0"},
    {"Time/End": 0.05, "Time/Step": 0.01, "Equation/Kinetics": "u - u^3", "Equation/Initial value": "x",
     "Boundary/Periodic": "y"},
    {"Noise/Smoothness": 1.5, "Noise/Correlation length": "0.2, 0.4", "Boundary/Neumann": "all: 0"},
    {"Equation/Potential": -15, "Equation/Source": "sign(x - 0.3)"},
], ids=["lifting", "apply", "time", "noise", "negative potential"])
def test_it_agrees_with_multigrid(program, entries, scheme):
    entries = BOX | entries | {"Discretization/Scheme": scheme, "Method/Tolerance": 1e-10}
    theirs = program.solve(entries | {"Solver/Name": "batched"})
    expected = program.field()[1]
    ours = program.solve(entries, ranks=2 if scheme == "lumped" else 1)
    assert ours["solver"] == "transform" and set(ours) == set(theirs)
    assert np.abs(program.field()[1] - expected).max() < 1e-8 * np.abs(expected).max()


def exact_solution(program, cells, multiplier):
    """Of the 5-point problem with f = x < 0.3 on the unit square, beside the program's."""
    points, u = program.field()
    f = (points[:, 0] < 0.3).reshape(cells[0] + 1, -1)[1:-1, 1:-1].astype(float)
    x, y = ((2 * n * np.sin(np.pi * np.arange(1, n) / (2 * n))) ** 2 for n in cells)
    exact = scipy.fft.idstn(scipy.fft.dstn(f, 1) * multiplier(x[:, None] + y), 1)
    return exact, u.reshape(cells[0] + 1, -1)[1:-1, 1:-1]


@pytest.mark.parametrize("ranks", [1, 3])
def test_spectral_is_exact_at_any_size(program, ranks):
    run = program.solve(DIFFERENCES | {"Mesh/Subdivisions": "257, 331", "Method/Name": "spectral",
                                       "Equation/Alpha": 0.37, "Equation/Source": "x < 0.3"}, ranks=ranks)
    exact, u = exact_solution(program, (257, 331), lambda z: z ** -0.37)
    assert np.linalg.norm(u - exact) < 3e-15 * np.linalg.norm(exact) and run["error_bound"] < 1e-14


@pytest.mark.parametrize("scheme", ["finite-difference", "lumped", "consistent"])
@pytest.mark.parametrize("height", [4.5539e-3, 1.7e-5])
def test_flat_cells_cost_no_digit(program, scheme, height):
    """Each scheme is exact at the nodes for −u″ = 1."""
    run = program.solve({"Mesh/Size": f"1, {height}", "Mesh/Subdivisions": 11, "Discretization/Scheme": scheme,
                         "Equation/Alpha": 1, "Boundary/Neumann": "top: 0; bottom: 0"})
    points, u = program.field()
    exact = points[:, 0] * (1 - points[:, 0]) / 2
    assert run["solver"] == "transform" and run["error_bound"] < 1e-14
    assert np.linalg.norm(u - exact) < run["error_bound"] * np.linalg.norm(exact)


@pytest.mark.parametrize("method", ["bura", "sinc", "gauss-jacobi"])
def test_a_method_keeps_its_own_error(program, method):
    run = program.solve(DIFFERENCES | {"Mesh/Subdivisions": "33, 21", "Method/Name": method, "Method/Degree": 4,
                                       "Equation/Source": "x < 0.3"})
    r = run["rational"]
    own, u = exact_solution(
        program, (33, 21), lambda z: r["c0"] + sum(c / (z + s) for c, s in zip(r["coefficients"], r["shifts"])))
    assert np.abs(u - own).max() < 1e-14
    assert np.abs(u - exact_solution(program, (33, 21), lambda z: z ** -0.5)[0]).max() > 1e-7


def test_an_indefinite_operator_is_refused(program):
    program.refuses(BOX | {"Equation/Potential": -20}, "not positive definite", ranks=2)
