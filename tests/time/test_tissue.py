"""Species that do not diffuse, fibres, and maps of the time of a crossing."""

import shutil

import numpy as np
import pytest
import scipy.linalg

from support.program import errors

LINE = {"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Equation/Source": 0, "Time/End": 1}
PAIR = LINE | {"Equation/Species": "u, v", "Equation/Diffusion": "1; 0"}


@pytest.mark.usefixtures("either_solver")
@pytest.mark.parametrize("steps", [
    {}, {"Time/Step": 1e-3}, {"Time/Step": 1e-3, "Time/Scheme": "crank-nicolson"},
    {"Time/Step": 0.02, "Time/Scheme": "fourth-order"}, {"Time/Step": 5e-4, "Time/Scheme": "explicit"}], ids=str)
def test_a_species_that_stays_in_place_follows_its_mode(program, steps):
    u, v = scipy.linalg.expm(np.array([[-32 * np.sin(np.pi / 32), -2], [1, -0.5]]))[:, 0]
    run = program.solve(PAIR | steps | {
        "Equation/Kinetics": "-2*v; u", "Equation/Reaction": "0; 0.5", "Equation/Initial value": "sin(pi*x); 0"},
        ranks=2)
    error = 5e-4 if "explicit" in steps.values() else 2e-5
    assert [run["solution"]["u"]["min"], run["solution"]["v"]["max"]] == pytest.approx([u, v], abs=error)
    assert run["species"]["v"]["solver"] == "none" and run["species"]["v"]["iterations"] == 0


@pytest.mark.parametrize("entries", [{}, {"Discretization/Scheme": "consistent"}, {"Time/Scheme": "ark4"}], ids=str)
def test_it_has_no_boundary_conditions(program, entries):
    entries = PAIR | entries | {"Boundary/Dirichlet": "all: 3", "Equation/Initial value": "3; x",
                                "Equation/Source": "0; 1", "Equation/Exact solution": "3; x + t"}
    assert errors([program.solve(entries)], "linf", "v")[0] < 1e-7
    program.refuses(entries | {"Boundary/Dirichlet": "v @ left: 1"}, "Boundary/Dirichlet", "v does not diffuse")
    program.refuses(entries | {"Equation/Potential": 1}, "Equation/Potential", "v does not diffuse")
    program.refuses(entries | {"Time/End": 0}, "Equation/Diffusion", "not positive")


def test_outer_builds_the_tensor_of_a_fibre(program):
    """With u = x y, the source is −2 a_12 = −2 · 3 · 0.6 · 0.8."""
    entries = {"Mesh/Refinements": 2, "Equation/Alpha": 1, "Equation/Source": -2.88, "Boundary/Dirichlet": "all: x*y",
               "Equation/Exact solution": "x*y", "Discretization/Scheme": "consistent"}
    run = program.solve(entries | {"Equation/Diffusion": "[1, 1] + 3*outer([0.6, 0.8], [0.6, 0.8])"})
    assert errors([run])[0] < 1e-8
    for text in "outer([1, 0])", "outer([1, 0], [1, 0, 0])", "outer([1, 0; 0, 1], [1, 0; 0, 1])":
        program.refuses(entries | {"Equation/Diffusion": text}, "Equation/Diffusion", "two vectors of one length")


def test_a_front_crosses_at_its_known_speed(program):
    """Nagumo's front moves with √(2a) (½ − θ), here 0.05."""
    entries = LINE | {"Equation/Alpha": 1, "Equation/Diffusion": 2.5e-4, "Equation/Kinetics": "80*u*(1 - u)*(u - 0.25)",
                      "Equation/Initial value": "1/(1 + exp(400*(x - 0.05)))", "Boundary/Neumann": "all: 0",
                      "Mesh/Size": 0.2, "Discretization/Degree": 6, "Mesh/Refinements": 5, "Time/Checkpoint every": 5,
                      "Output/Crossings": "u > 1/2, u < 0.5"}
    program.solve(entries | {"Time/End": 0.5}, ranks=2)
    program.solve(entries, "--resume", ranks=3)
    points, times = program.field("u_crossing")
    exact = (points[:, 0] - 0.05) / 0.05
    assert np.abs(times - np.maximum(exact, 0))[exact < 0.999].max() < 2e-4 and (times[exact > 1.001] == -1).all()
    assert (program.field("u_crossing2")[1] == np.where(exact > 0, 0, -1))[np.abs(exact) > 1e-3].all()
    shutil.rmtree(program.output)
    for text in "w > 1", "u = 1", "u > x":
        program.refuses(entries | {"Output/Crossings": text}, "Output/Crossings")
