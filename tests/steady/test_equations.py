"""Each kind of equation against an exact solution, with its order of convergence."""

import numpy as np
import pytest
import scipy.optimize
import scipy.special

from support.program import errors, order

SINES = "sin(pi*x)*sin(2*pi*y)"
DIFFERENCES = {"Discretization/Scheme": "finite-difference"}
CONSISTENT = {"Discretization/Scheme": "consistent"}
SIMPLICES = {"Mesh/Simplices": "true"}
ROBIN = scipy.optimize.brentq(lambda k: k * np.tan(k) - 2, 0.1, 1.5)
J0 = scipy.special.jn_zeros(0, 1)[0]


def mode(function, eigenvalue, alpha=0.4, q=0):
    """The source is an eigenfunction."""
    return {"Equation/Alpha": alpha, "Equation/Reaction": q, "Equation/Source": function,
            "Equation/Exact solution": f"({function}) / (({eigenvalue})^alpha + {q})",
            "Mesh/Refinements": 3, "Study/Cycles": 2, "Method/Tolerance": 1e-12, "Output/Formats": "none"}


def degree(p, refinements=2):
    return {"Discretization/Degree": p, "Mesh/Refinements": refinements}


PLAIN = mode(SINES, "5*pi^2")
CUBE = mode("sin(pi*x)*sin(pi*y)*sin(pi*z)", "3*pi^2") | {"Mesh/Dimension": 3}
MIXED = mode("cos(pi*x/2)*sin(2*pi*y+1)", "4.25*pi^2") | {"Boundary/Neumann": "left: 0", "Boundary/Periodic": "y"}
ROBINS = mode(f"cos({ROBIN}*x)*sin(pi*y)", f"{ROBIN}^2+pi^2") | {"Boundary/Neumann": "0: 0",
                                                                 "Boundary/Robin": "right: 2, 0"}
FLOATING = mode("cos(pi*x)*cos(pi*y)", "2*pi^2") | {"Boundary/Neumann": "all: 0"}
# u = w + v, where w = e^x sin y is harmonic and carries all boundary data.
LIFTED = mode("sin(pi*x/2)*sin(pi*y)", "1.25*pi^2", q=3)
LIFTED |= {"Equation/Source": LIFTED["Equation/Source"] + " + 3*exp(x)*sin(y)",
           "Equation/Exact solution": LIFTED["Equation/Exact solution"] + " + exp(x)*sin(y)",
           "Boundary/Dirichlet": "all: exp(x)*sin(y)", "Boundary/Neumann": "right: exp(x)*sin(y)"}
CASES = {
    "quadrilaterals": (PLAIN, 2),
    "triangles": (PLAIN | SIMPLICES | {"Mesh/Refinements": 4}, 2),
    "hexahedra": (CUBE, 2),
    "tetrahedra": (CUBE | SIMPLICES, 2),
    "5-point": (PLAIN | DIFFERENCES, 2),
    "7-point": (CUBE | DIFFERENCES, 2),
    "consistent": (PLAIN | CONSISTENT, 2),
    "degree 2": (PLAIN | degree(2, 3), 3),
    "degree 3": (PLAIN | degree(3), 4),
    "degree 4": (PLAIN | degree(4), 5),
    "degree 3, consistent": (PLAIN | degree(3) | CONSISTENT, 4),
    "degree 3, hexahedra": (CUBE | degree(3, 1), 4),
    "degree 2, triangles": (PLAIN | degree(2, 3) | SIMPLICES | CONSISTENT, 3),
    "degree 2, tetrahedra": (CUBE | degree(2) | SIMPLICES | CONSISTENT, 3),
    "alpha 1.7": (mode(SINES, "5*pi^2", 1.7, 500), 2),
    "alpha 3": (mode(SINES, "5*pi^2", 3) | {"Mesh/Refinements": 4}, 2),
    "potential": (mode(SINES, "5*pi^2 + c") | {"Equation/Potential": "c", "Equation/Constants": "k = 5, c = 2*k"}, 2),
    "diagonal": (mode(SINES, "11*pi^2") | {"Equation/Diffusion": "[3, 2]"} | DIFFERENCES, 2),
    "tensor": (mode("sin(2*pi*(x+y))", "28*pi^2") | {"Equation/Diffusion": "[3, 1; 1, 2]", "Mesh/Refinements": 4,
                                                     "Boundary/Periodic": "x, y"}, 2),
    "variable diffusion": (mode("sin(pi*log(1+x)/log(2))/sqrt(1+x)", "0.25+(pi/log(2))^2") | DIFFERENCES
                           | {"Equation/Diffusion": "(1+x)^2", "Mesh/Dimension": 1}, 2),
    "graded": (mode("sin(pi*x)", "pi^2") | DIFFERENCES | {"Mesh/Dimension": 1, "Mesh/Grading": 2,
                                                          "Mesh/Refinements": 5}, 2),
    "mixed conditions": (MIXED, 2),
    "mixed conditions, differences": (MIXED | DIFFERENCES, 2),
    "mixed conditions, triangles": (MIXED | SIMPLICES | CONSISTENT | degree(2, 3), 3),
    "robin": (ROBINS, 2),
    "robin, differences": (ROBINS | DIFFERENCES, 2),
    "robin, degree 3": (ROBINS | degree(3), 4),
    "neumann": (FLOATING, 2),
    "neumann with a mean": (FLOATING | {"Equation/Reaction": 2, "Equation/Source": "4 + cos(pi*x)",
                                        "Equation/Exact solution": "2 + cos(pi*x)/(pi^(2*alpha) + 2)"}, 2),
    "lifting": (LIFTED, 2),
    "lifting, differences": (LIFTED | DIFFERENCES, 2),
    "lifting, degree 2": (LIFTED | CONSISTENT | degree(2), 3),
    "robin data": (PLAIN | {"Equation/Source": 0, "Equation/Exact solution": "exp(x)*sin(y)",
                            "Boundary/Dirichlet": "all: exp(x)*sin(y)", "Boundary/Robin": "1: 2, 3*exp(x)*sin(y)"}, 2),
    "applied": (PLAIN | {"Equation/Operation": "apply", "Equation/Reaction": 2,
                         "Equation/Exact solution": f"((5*pi^2)^alpha + 2)*{SINES}"}, 2),
    "sphere": (mode("z", 2) | {"Mesh/Shape": "sphere"}, 2),
    "sphere, degree 3": (mode("x*y", 6) | {"Mesh/Shape": "sphere"} | degree(3), 4),
    "disk, degree 3": (mode(f"bessel_j(0, {J0}*sqrt(x^2+y^2))", J0**2) | {"Mesh/Shape": "ball"} | degree(3, 1), 4),
    "ball": (mode("sin(pi*sqrt(x^2+y^2+z^2+1e-30))/sqrt(x^2+y^2+z^2+1e-30)", "pi^2")
             | {"Mesh/Shape": "ball", "Mesh/Dimension": 3, "Mesh/Refinements": 2}, 2),
    "annulus": (PLAIN | {"Mesh/Shape": "annulus", "Mesh/Size": "1, 2", "Equation/Source": 0,
                         "Boundary/Dirichlet": "inner: 0", "Boundary/Neumann": "outer: 1/2",
                         "Equation/Exact solution": "log(x^2+y^2)/2"} | degree(2, 1), 3),
    "l-shape": (PLAIN | {"Mesh/Shape": "l-shape", "Mesh/Refinements": 4} | SIMPLICES, 2),
}


@pytest.mark.parametrize("index, name", enumerate(CASES), ids=list(CASES))
def test_order_of_convergence(program, index, name):
    entries, expected = CASES[name]
    runs = program.runs(entries, ranks=1 + index % 3)
    assert expected - 0.2 < order(runs) < expected + 0.35
    assert order(runs, "h1") > expected - 1.2
    assert runs[-1]["rate"]["u"]["l2"] == pytest.approx(order(runs))


@pytest.mark.usefixtures("either_solver")
def test_harmonic_data_give_that_function_for_every_exponent(program):
    runs = program.runs({"Equation/Source": 0, "Equation/Exact solution": "x^2 - y^2 + x*y", "Mesh/Refinements": 3,
                         "Boundary/Dirichlet": "all: x^2 - y^2 + x*y", "Discretization/Degree": 2,
                         "Study/Parameter": "Equation/Alpha", "Study/Values": "0.05, 0.5, 1, 2.5"}, ranks=2)
    assert errors(runs, "linf").max() < 1e-8


@pytest.mark.usefixtures("either_solver")
def test_the_solution_is_continuous_across_whole_exponents(program):
    runs = program.runs({"Mesh/Refinements": 4, "Equation/Reaction": 3, "Method/Tolerance": 1e-11,
                         "Study/Parameter": "Equation/Alpha", "Study/Values": "1 - 1e-9, 1, 1 + 1e-9",
                         "Study/Reference": "none"})
    below, at, above = (run["solution"]["u"]["l2"] for run in runs)
    assert 0 < below - at < 1e-8 * at and 0 < at - above < 1e-8 * at


@pytest.mark.parametrize("scheme", ["lumped", "finite-difference"])
@pytest.mark.usefixtures("either_solver")
def test_scaling_the_domain_scales_the_solution(program, scheme):
    runs = program.runs({"Mesh/Refinements": 7, "Equation/Alpha": 0.3, "Discretization/Scheme": scheme,
                         "Study/Parameter": "Mesh/Size", "Study/Values": "1, 1e-6, 1e5", "Study/Reference": "none"})
    peaks = [run["solution"]["u"]["max"] / float(run["value"]) ** 0.6 for run in runs]
    assert peaks == pytest.approx([peaks[0]] * 3, rel=1e-7)


@pytest.mark.usefixtures("either_solver")
def test_extreme_data_lose_no_digits(program):
    run = program.solve({"Mesh/Refinements": 7, "Boundary/Neumann": "all: 0", "Equation/Potential": 1e-8}, ranks=2)
    assert run["solution"]["u"]["max"] == pytest.approx(1e4, rel=1e-8)
    runs = program.runs(CONSISTENT | {"Mesh/Refinements": 3, "Study/Parameter": "Equation/Source",
                                      "Study/Values": "1, 1e-200, 1e200", "Study/Reference": "none"})
    norms = [run["solution"]["u"]["l2"] / float(run["value"]) for run in runs]
    assert norms == pytest.approx([norms[0]] * 3, rel=1e-8)


@pytest.mark.usefixtures("either_solver")
def test_a_source_without_negative_values_gives_such_a_solution(program):
    program.solve(SIMPLICES | {"Mesh/Refinements": 5, "Equation/Source": "x + y < 0.2", "Equation/Potential": "1e3*x"})
    points, u = program.field()
    assert u[(np.abs(points[:, :2] - 0.5) < 0.5).all(axis=1)].min() > 0 and u.min() == 0


def test_a_source_from_a_file(program):
    grid = [(x, y) for x in (0, 0.3, 1) for y in (1, 0)]
    program.write("f.csv", "f,x,y\n" + "".join(f"{1 + x * y},{x},{y}\n" for x, y in grid))
    program.write("g.csv", "".join(f"{x};{y};{1 + x * y}\r\n".replace(".", ",") for x, y in grid))
    program.write("scattered.txt", "0.25 0.4 1\n0.75 0.4 3\n0.25 0.6 1\n0.75 0.6 3\n0.25 0.9 1\n0.75 0.9 3\n0.1 0.1 1\n"
                                   "0.9 0.1 3\n")
    for file, formula in ("f.csv", "1 + x*y"), ("g.csv", "1 + x*y"), ("scattered.txt", "x < 0.5 ? 1 : 3"):
        expected = program.solve({"Mesh/Refinements": 3, "Equation/Source": formula})["solution"]["u"]
        assert program.solve({"Mesh/Refinements": 3, "Equation/Source file": file})["solution"]["u"] == \
            pytest.approx(expected, rel=1e-8)
    program.write("gap.csv", "x,y,f\nNaN,0,1\n1,0,1\n0,1,1\n1,1,1\n")
    program.refuses({"Mesh/Refinements": 3, "Equation/Source file": "gap.csv"}, "gap.csv:2")
    program.refuses({"Mesh/Refinements": 3, "Mesh/Size": 5, "Equation/Source file": "f.csv"}, "f.csv", "do not reach")
