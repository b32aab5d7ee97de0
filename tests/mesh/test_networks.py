"""Curves and networks of lines, against their exact eigenfunctions."""

import numpy as np
import pytest

from support import meshes
from support.meshes import figures
from support.program import errors, order

TIPS = np.array([[1, 0, 0], [0, 1, 0], [-0.6, 0, 0.8], [0, 0, -1]])
R = "sqrt(x^2 + y^2 + z^2)"
# An even mode, and one that vanishes at the junction with slopes that sum to zero.
EVEN, ODD = f"cos(pi*{R}/2)", f"(x > 1e-14 ? 3 : -1)*sin(pi*{R})"
MODES = {"Equation/Alpha": 0.3, "Equation/Source": f"{EVEN} + {ODD}", "Method/Tolerance": 1e-12,
         "Equation/Exact solution": f"{EVEN}*(pi/2)^(-2*alpha) + {ODD}*pi^(-2*alpha)"}


def star(program, is_shared=True):
    mesh = np.vstack([[0, 0, 0], TIPS]), np.array([[0, 1], [2, 0], [0, 3], [4, 0]])
    points, cells = mesh if is_shared else meshes.unshared(*mesh)
    return {"Mesh/File": meshes.write(program, "m.vtk", points, [("line", cells)])}


@pytest.mark.parametrize("degree, scheme, ranks", [(1, "lumped", 1), (1, "consistent", 2), (3, "lumped", 3)])
def test_order_on_a_star(program, degree, scheme, ranks):
    runs = program.runs(star(program) | MODES | {"Mesh/Refinements": 3, "Study/Cycles": 2,
                                                 "Discretization/Degree": degree, "Discretization/Scheme": scheme},
                        ranks=ranks)
    assert order(runs) == pytest.approx(degree + 1, abs=0.1) and runs[1]["measure"] == pytest.approx(4)


@pytest.mark.parametrize("geometry_order, degree, expected", [(1, 1, 2), (2, 2, 3)])
def test_order_on_a_tilted_circle(program, geometry_order, degree, expected):
    geometry = 'SetFactory("OpenCASCADE"); Circle(1)={0,0,0,1}; Rotate{{1,0,0},{0,0,0},1}{Curve{1};}'
    runs = [program.solve({"Mesh/File": program.mesh("m.msh", geometry + f"Transfinite Curve{{1}}={n + 1};", "-order",
                                                     str(geometry_order)),
                           "Equation/Source": "2*x^2 - 1", "Equation/Exact solution": "(2*x^2 - 1)/2",
                           "Method/Tolerance": 1e-12, "Discretization/Degree": degree}, ranks=2) for n in (32, 64)]
    assert order(runs) == pytest.approx(expected, abs=0.1)


def test_lines_with_their_own_nodes_are_joined(program):
    entries = {"Mesh/Refinements": 2}
    whole = program.solve(star(program) | entries)
    assert figures(program.solve(star(program, False) | entries, ranks=2)) == pytest.approx(figures(whole))
    points = np.array([[0, 0, 0], [1, 0, 0], [0.5, 0, 0], [0.5, 1, 0.0]])
    for lift, status in (0, 2), (-0.5, 0):  # an end in the middle of a line, and a bridge
        points[2, 1] = lift
        path = meshes.write(program, "t.vtk", points, [("line", [[0, 1], [2, 3]])])
        program.execute(program.command(entries | {"Mesh/File": path}), status)


def test_kirchhoffs_condition_weighs_the_fluxes(program):
    run = program.solve(star(program) | {"Mesh/Refinements": 1, "Equation/Source": 0,
                                         "Output/Probes": "0, 0, 0; 0, .25, 0",
                                         "Equation/Diffusion": "x > 0 ? 5 : 1", "Boundary/Dirichlet": "all: x > 0"})
    assert run["probes"]["u"] == pytest.approx([5 / 8, 15 / 32])


def test_layers_adaptivity_time_and_noise(program):
    # With f = 1 each arm is half of an interval of length 2.
    entries = star(program) | {"Equation/Alpha": 0.25,
                               "Equation/Exact solution": f"sqrt(2)*box_constant(alpha, (1 - {R})/2)"}
    run = program.solve(entries | {"Study/Strategy": "hp", "Study/Tolerance": 1e-5}, ranks=2)
    assert run["error"]["u"]["l2"] < 1e-5
    adapted = errors(program.runs(entries | {"Mesh/Refinements": 2, "Study/Strategy": "adaptive", "Study/Cycles": 10},
                                  ranks=3))
    assert adapted[-1] < adapted[0] / 20
    run = program.solve(star(program) | {"Mesh/Refinements": 2, "Discretization/Degree": 4, "Equation/Source": 0,
                                         "Time/End": 0.5, "Time/Scheme": "exact", "Equation/Initial value": EVEN,
                                         "Equation/Exact solution": f"exp(-t*pi/2)*{EVEN}"})
    assert run["error"]["u"]["l2"] < 1e-6
    noise = star(program) | {"Mesh/Refinements": 4, "Noise/Smoothness": 1}
    assert figures(program.solve(noise, ranks=3)) == pytest.approx(figures(program.solve(noise)), abs=1e-7)
