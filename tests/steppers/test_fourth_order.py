"""Time/Scheme = fourth-order, against the same discrete problem integrated in its dense eigenbasis."""

import re
import shutil

import numpy as np
import pytest
import scipy.integrate

from support.dense import Dense
from support.program import errors, order

SCHEME = {"Time/Scheme": "fourth-order", "Method/Tolerance": 1e-11, "Time/End": 1}
POINT = SCHEME | {"Mesh/Dimension": 1, "Mesh/Refinements": 2, "Boundary/Neumann": "all: 0", "Equation/Source": 0,
                  "Time/Step": 0.01}


def orders(program, dense, entries, exact, steps, ranks):
    runs = program.runs(dense.entries | SCHEME | entries | {
        "Study/Parameter": "Time/Step", "Study/Values": steps, "Study/Reference": "none"}, ranks=ranks)
    found = [sum(dense.norm(program.field(name, run["file"])[1] - u) for name, u in exact.items()) for run in runs]
    return np.log2(np.divide(found[:-1], found[1:]))


@pytest.mark.parametrize("ranks, is_consistent", [(1, False), (2, True)])
def test_order_with_kinetics_and_neumann_conditions(program, ranks, is_consistent):
    dense = Dense(program, is_insulated=True, is_consistent=is_consistent)
    operators = [(dense.vectors * (0.02 * dense.values) ** alpha) @ dense.vectors.T @ dense.mass
                 for alpha in (0.9, 0.5)]

    def slope(t, state):
        u, v = state.reshape(2, -1)
        return np.concatenate([u - u ** 3 - v + np.cos(3 * t) - operators[0] @ u, np.sin(t) * u - v - operators[1] @ v])
    start = np.concatenate([np.cos(2 * dense.x), dense.y ** 2])
    u, v = scipy.integrate.solve_ivp(slope, (0, 1), start, "DOP853", rtol=1e-13, atol=1e-13).y[:, -1].reshape(2, -1)
    found = orders(program, dense, {
        "Equation/Species": "u, v", "Equation/Alpha": "0.9; 0.5", "Equation/Diffusion": 0.02,
        "Equation/Source": "cos(3*t); 0", "Equation/Kinetics": "u - u^3 - v; sin(t)*u - v",
        "Equation/Initial value": "cos(2*x); y^2"}, {"u": u, "v": v}, "1/8, 1/16, 1/32", ranks)
    assert found.min() >= 3.7


@pytest.mark.parametrize("ranks", [1, 2])
def test_order_where_the_kinetics_do_not_vanish_on_a_dirichlet_boundary(program, ranks):
    dense = Dense(program)
    rates = dense.values ** 0.9 + 1
    exact = dense.of_function(-np.expm1(-0.1 * rates) / rates, np.ones_like(dense.x))
    found = orders(program, dense, {"Equation/Alpha": 0.9, "Equation/Source": 0, "Equation/Kinetics": "1 - u",
                                    "Time/End": 0.1}, {"u": exact}, "0.05, 0.025, 0.0125, 0.00625", ranks)
    assert found.min() >= 2


@pytest.mark.usefixtures("either_solver")
def test_order_with_periodic_conditions(program):
    u = "cos(2*t)*(1 + sin(2*pi*x))"
    runs = program.runs(SCHEME | {
        "Mesh/Refinements": 3, "Discretization/Scheme": "finite-difference", "Boundary/Periodic": "x, y",
        "Equation/Constants": "lam = (16*sin(pi/8))^2", "Equation/Alpha": 0.4, "Equation/Kinetics": "-u^2",
        "Equation/Initial value": u, "Equation/Exact solution": u, "Study/Parameter": "Time/Step",
        "Study/Values": "1/16, 1/32",
        "Equation/Source": f"-2*sin(2*t)*(1 + sin(2*pi*x)) + lam^alpha*cos(2*t)*sin(2*pi*x) + ({u})^2"}, ranks=2)
    assert order(runs) >= 3.7


@pytest.mark.parametrize("entries", [{"Discretization/Scheme": "consistent"}, {"Discretization/Degree": 2}])
def test_it_has_the_limit_of_the_other_schemes_with_data_that_move(program, entries):
    entries = entries | {"Mesh/Refinements": 2, "Time/End": 0.5, "Equation/Reaction": 1, "Equation/Source": "t*y",
                         "Boundary/Dirichlet": "left: sin(3*t)*y", "Boundary/Robin": "top: 2, t",
                         "Equation/Kinetics": "-u^2/10"}
    program.solve(entries | {"Time/Step": 1 / 2000})
    limit = program.field()[1]
    program.solve(entries | {"Time/Scheme": "fourth-order", "Time/Step": 0.02}, ranks=2)
    assert program.field()[1] == pytest.approx(limit, abs=1e-6)


@pytest.mark.usefixtures("either_solver")
def test_step_control(program):
    entries = POINT | {"Equation/Kinetics": "30*u*(1 - u)", "Equation/Initial value": 1e-3, "Time/Step": 0.25,
                       "Equation/Exact solution": "1/(1 + 999*exp(-30*t))", "Time/Step tolerance": 1e-8,
                       "Time/End": 0.3}
    run = program.solve(entries, ranks=2)
    assert errors([run])[0] < 1e-6 and run["steps"] < 200
    pulse = program.solve(POINT | {"Equation/Source": "abs(t - 70.3) < 0.01", "Time/End": 100,
                                   "Time/Step tolerance": 1e-6})
    assert pulse["solution"]["u"]["max"] == pytest.approx(0.02, rel=1e-3)


def test_a_checkpoint_resumes_on_other_ranks(program):
    entries = SCHEME | {"Mesh/Simplices": "true", "Mesh/Refinements": 3, "Equation/Kinetics": "sin(t) - u^2",
                        "Time/Step": 0.1, "Time/Checkpoint every": 2}
    whole = program.solve(entries)["solution"]["u"]
    shutil.rmtree(program.output)
    program.solve(entries | {"Time/End": 0.5})
    assert (program.output / "checkpoint.bin").read_bytes().startswith(b"specfrac checkpoint 2\n")
    assert program.solve(entries, "--resume", ranks=2)["solution"]["u"] == pytest.approx(whole, abs=1e-10)


@pytest.mark.parametrize("entries", [
    {"Equation/Kinetics": "-1e4*(u - cos(t))"},
    {"Equation/Kinetics": "-300*(u - 1)", "Equation/Initial value": "1 + 1e-9*x", "Time/End": 0.03},
    {"Equation/Kinetics": "-1e8*(u - cos(t))", "Time/Step tolerance": 1e-4},
    {"Equation/Species": "a, b, c", "Equation/Initial value": "1; 0; 0", "Time/End": 40, "Time/Step": 10,
     "Equation/Kinetics": "-0.04*a + 1e4*b*c; 0.04*a - 1e4*b*c - 3e7*b^2; 3e7*b^2"}])
def test_stiff_kinetics_get_the_remedy(program, entries):
    program.refuses(POINT | entries, "stiff", "Time/Scheme = sdirk2", status=1, ranks=2)


@pytest.mark.parametrize("entries, value", [
    ({"Equation/Kinetics": "-270*(u - 1)"}, 1), ({"Equation/Kinetics": "u < 0.5 ? 1 : 2"}, 1.5),
    ({"Equation/Species": "u, v", "Equation/Kinetics": "1e6*v; 2e-6"}, 1)])
def test_what_is_not_too_stiff_passes(program, entries, value):
    assert program.solve(POINT | entries)["solution"]["u"]["max"] == pytest.approx(value, rel=0.01)


def test_a_blow_up_is_not_stepped_over(program):
    program.refuses(POINT | {"Equation/Kinetics": "u^2", "Equation/Initial value": 2}, "blow-up of the species u",
                    status=1)
    assert float(re.search(r"t = (\S+):", program.stderr)[1]) == pytest.approx(0.5, abs=0.021)
