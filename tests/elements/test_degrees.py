"""Elements of high degree: their accuracy, their iterations and their pictures."""

import numpy as np
import pytest

from support.program import errors


def wave(dimension):
    shape = "*".join(f"sin(pi*{axis})" for axis in "xyz"[:dimension])
    return {"Mesh/Dimension": dimension, "Equation/Source": shape, "Method/Tolerance": 1e-12,
            "Equation/Exact solution": f"{shape}/({dimension}*pi^2)^alpha"}


@pytest.mark.parametrize("dimension, simplices, degrees, last", [
    (1, "false", "2, 4, 6, 8", 1e-9), (2, "false", "2, 4, 6, 8", 1e-9), (2, "true", "2, 4, 6, 8", 1e-9),
    (3, "false", "1, 3, 5", 1e-5), (3, "true", "3, 5", 1e-5)])
def test_a_smooth_solution_converges_exponentially(program, dimension, simplices, degrees, last):
    runs = program.runs(wave(dimension) | {"Mesh/Simplices": simplices, "Mesh/Refinements": 1, "Output/Formats": "none",
                                           "Study/Parameter": "Discretization/Degree", "Study/Values": degrees},
                        ranks=2)
    assert [str(run["degree"]) for run in runs] == degrees.split(", ")
    assert (errors(runs[:-1]) / errors(runs[1:])).min() > 30 and errors(runs)[-1] < last


def test_iterations_stay_bounded_in_the_degree_and_the_layers(program):
    for layers in 0, 4, 10:
        runs = program.runs({"Mesh/Simplices": "true", "Mesh/Refinements": 2, "Mesh/Layers": layers,
                             "Study/Parameter": "Discretization/Degree", "Study/Values": "3, 6, 10",
                             "Study/Reference": "none", "Output/Formats": "none"})
        assert max(run["iterations"] for run in runs) <= 50 and "factorisation" not in program.stdout


@pytest.mark.parametrize("dimension, degree", [(1, 8), (2, 7), (3, 5)])
def test_the_picture_has_every_node(program, dimension, degree):
    program.solve(wave(dimension) | {"Mesh/Refinements": 1, "Discretization/Degree": degree}, ranks=2)
    points, values = program.field()
    assert len(points) == (2 * degree + 1) ** dimension
    exact = np.sin(np.pi * points[:, :dimension]).prod(axis=1) / (dimension * np.pi ** 2) ** 0.5
    assert np.abs(values - exact).max() < 1e-4


@pytest.mark.parametrize("dimension", [2, 3])
def test_hanging_nodes_of_high_degree_keep_a_polynomial(program, dimension):
    exact = "x^3 - 3*x*y^2 + y" + " + x*y*z" * (dimension == 3)
    entries = {"Mesh/Dimension": dimension, "Mesh/Refinements": 1, "Discretization/Degree": 4,
               "Equation/Species": "u, v", "Equation/Source": "0; exp(-50*(x^2 + y^2 + z^2))",
               "Boundary/Dirichlet": f"u @ all: {exact}", "Equation/Exact solution": f"{exact}; 0",
               "Study/Strategy": "adaptive", "Study/Cycles": 3, "Output/Formats": "none", "Method/Tolerance": 1e-11}
    runs = program.runs(entries, ranks=2)
    assert runs[0]["cells"] < runs[-1]["cells"] < 8 ** dimension / 2 and errors(runs).max() < 1e-9
