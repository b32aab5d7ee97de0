"""Kinetics and diffusion in one step: ark4, and what auto takes at a fixed step."""

import math
import shutil

import numpy as np
import pytest

from support.program import errors, order

pytestmark = pytest.mark.usefixtures("either_solver")

LINE = {"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Discretization/Scheme": "finite-difference",
        "Equation/Constants": "lam = (32*sin(pi/32))^2", "Equation/Alpha": 0.7, "Time/End": 1}
HALVING = {"Study/Parameter": "Time/Step", "Study/Values": "1/32, 1/64", "Method/Tolerance": 1e-12,
           "Time/Kinetics tolerance": 1e-12}
U = "(1 + cos(3*t)*sin(pi*x))"
# The kinetics do not vanish on the boundary, which costs a splitting its order.
FORCED = LINE | {"Boundary/Dirichlet": "all: 1", "Equation/Initial value": "1 + sin(pi*x)",
                 "Equation/Exact solution": U, "Equation/Kinetics": "-u^2",
                 "Equation/Source": f"(lam^alpha*cos(3*t) - 3*sin(3*t))*sin(pi*x) + {U}^2"}


@pytest.mark.parametrize("scheme, expected", [("auto", 2), ("ark4", 4)])
def test_the_order_holds_at_a_dirichlet_boundary(program, scheme, expected):
    assert order(program.runs(FORCED | HALVING | {"Time/Scheme": scheme}, ranks=2), "linf") > expected - 0.15


def test_the_explicit_partner_has_order_4(program):
    """A tolerance of 1 leaves the steps to the output times, and mild kinetics are then not iterated on."""
    def error(count):
        times = ", ".join(repr(k / count) for k in range(1, count))
        run = program.solve(FORCED | {"Time/Step": 1, "Time/Step tolerance": 1, "Output/Times": times,
                                      "Method/Tolerance": 1e-12, "Time/Kinetics tolerance": 0.1})
        assert run["steps"] == count
        return errors([run])[0]
    assert np.log2(error(32) / error(64)) == pytest.approx(4, abs=0.2)


def test_the_order_with_a_memory(program):
    """The stages have order 2, so the memory's fast terms leave 3 + β."""
    u = "(1 + t^4)*sin(pi*x)"
    runs = program.runs(LINE | HALVING | {
        "Time/Scheme": "ark4", "Equation/Time order": 0.6, "Study/Values": "1/8, 1/16", "Equation/Kinetics": "-u^2",
        "Equation/Initial value": "sin(pi*x)", "Equation/Exact solution": u,
        "Equation/Source": f"{24 / math.gamma(4.4)}*t^3.4*sin(pi*x) + lam^alpha*{u} + ({u})^2"})
    assert order(runs) > 3


@pytest.mark.parametrize("steps", [{"Time/Step": 0.5}, {"Time/Step": 0.5, "Time/Scheme": "ark4"}, {}], ids=str)
@pytest.mark.parametrize("rate", [1, 1e6])
def test_a_steady_state_stays(program, steps, rate):
    u = "(1 + sin(pi*x))"
    run = program.solve(FORCED | steps | {"Equation/Kinetics": f"-{rate}*u^2", "Equation/Exact solution": u,
                                          "Equation/Source": f"lam^alpha*sin(pi*x) + {rate}*{u}^2",
                                          "Method/Tolerance": 1e-10, "Time/Kinetics tolerance": 1e-10})
    assert errors([run], "linf")[0] < 1e-9


def test_steps_outgrow_stiff_kinetics(program):
    run = program.solve(FORCED | {"Equation/Kinetics": f"-1e7*(u - {U})", "Time/End": 2,
                                  "Equation/Source": "(lam^alpha*cos(3*t) - 3*sin(3*t))*sin(pi*x)"})
    assert errors([run])[0] < 1e-4 and run["steps"] < 2000


@pytest.mark.parametrize("steps", [{}, {"Time/Scheme": "sdirk2"}], ids=str)
def test_a_resumed_run_splits_only_if_it_did(program, steps):
    entries = FORCED | steps | {"Time/Step": 0.1, "Time/Checkpoint every": 1}
    whole = errors([program.solve(entries)])
    shutil.rmtree(program.output)
    program.solve(entries | {"Time/End": 0.5})
    assert errors([program.solve(entries, "--resume", ranks=2)]) == pytest.approx(whole, abs=1e-7)


@pytest.mark.parametrize("source, amplitude", [
    ("cos(40*t)*sin(pi*x)", "(m*cos(40*t) + 40*sin(40*t) - m*exp(-m*t))/(m^2 + 1600)"),
    ("sin(pi*x)*(1 - t)/2 - (-sin(pi*x))/exp(t)",
     "((1 + 1/m)*(1 - exp(-m*t)) - t)/(2*m) + (exp(-t) - exp(-m*t))/(m - 1)"),
    ("sin(pi*x)*exp(-m*t)*sqrt(t)", "exp(-m*t)*t^1.5/1.5"),
    ("sin(pi*x)*exp(-((t - 0.9)/1e-3)^2 - m*t)", "exp(-m*t)*1e-3*sqrt(pi)")])
def test_the_exact_scheme_integrates_smooth_factors_of_the_source(program, source, amplitude):
    run = program.solve(LINE | {"Equation/Constants": "m = (32*sin(pi/32))^1.4", "Time/Scheme": "exact",
                                "Equation/Source": source, "Equation/Exact solution": f"({amplitude})*sin(pi*x)"},
                        ranks=2)
    assert run["steps"] == 0 and errors([run])[0] < 1e-7 * run["solution"]["u"]["l2"]
