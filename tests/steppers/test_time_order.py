"""Equation/Time order with steps."""

import math
import shutil

import numpy as np
import pytest

from support.dense import Dense, mittag_leffler
from support.program import errors, order

LINE = {"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Discretization/Scheme": "finite-difference", "Time/End": 1,
        "Time/Step": 0.01, "Equation/Alpha": 0.4, "Output/Formats": "none"}
LAM = (32 * np.sin(np.pi / 32)) ** 2
POINT = LINE | {"Mesh/Refinements": 1, "Boundary/Neumann": "all: 0", "Equation/Source": 0}


def history(program, column="u_max"):
    return np.array([[float(row["time"]), float(row[column])] for row in program.table("history.csv")]).T


@pytest.mark.parametrize("beta, ranks, is_consistent", [(0.3, 1, False), (0.8, 2, True)])
def test_order_with_rough_data_and_kinetics_on_an_unstructured_mesh(program, beta, ranks, is_consistent):
    dense = Dense(program, is_consistent=is_consistent)
    rates = dense.values ** 0.6 + 3
    kept = mittag_leffler(beta, 0.5 ** beta * rates)
    exact = dense.of_function(kept, 1.0 * (dense.x > 0.41)) + dense.of_function((1 - kept) / rates, 1 + 0 * dense.x)
    runs = program.runs(dense.entries | {
        "Equation/Alpha": 0.6, "Equation/Time order": beta, "Equation/Initial value": "x > 0.41", "Equation/Source": 0,
        "Equation/Kinetics": "1 - 3*u", "Time/End": 0.5, "Study/Parameter": "Time/Step",
        "Study/Values": "1/8, 1/16, 1/32", "Study/Reference": "none"}, ranks=ranks)
    found = [dense.norm(program.field(file=run["file"])[1] - exact) for run in runs]
    assert np.log2(np.divide(found[:-1], found[1:])).min() >= 1.5 and found[-1] < 1e-4 * dense.norm(exact)


@pytest.mark.parametrize("beta", [0.1, 0.3, 0.5, 0.9, 0.999])
def test_order_of_the_worst_error_over_all_steps(program, beta):
    """u = (1 + t^β) sin πx, with kinetics that are not linear."""
    u = f"(1 + t^{beta})*sin(pi*x)"
    worst = []
    for steps in 16, 128:
        program.solve(LINE | {"Equation/Time order": beta, "Time/Step": 1 / steps, "Equation/Kinetics": "-u^2",
                              "Equation/Initial value": "sin(pi*x)", "Time/Kinetics tolerance": 1e-11,
                              "Equation/Source": f"{math.gamma(1 + beta)}*sin(pi*x) + {LAM ** 0.4}*{u} + ({u})^2"})
        t, values = history(program)
        assert len(t) == steps + 1
        worst.append(abs(values - 1 - t ** beta).max())
    assert np.log2(worst[0] / worst[1]) / 3 >= 1.5


@pytest.mark.usefixtures("either_solver")
@pytest.mark.parametrize("scheme, expected", [("sdirk2", 2), ("backward-euler", 1)])
def test_species_of_different_orders_with_boundary_data_that_move(program, scheme, expected):
    u, v = "t^2*(sin(pi*x) + x)", "cos(t)*sin(pi*x)"
    runs = program.runs(LINE | {
        "Time/Scheme": scheme, "Equation/Species": "u, v", "Equation/Time order": "0.5; 1", "Equation/Reaction": "2; 0",
        "Equation/Kinetics": "-u*v; u", "Boundary/Dirichlet": "u @ right: t^2",
        "Equation/Initial value": "0; sin(pi*x)",
        "Equation/Source": f"2/tgamma(2.5)*t^1.5*(sin(pi*x) + x) + {LAM ** 0.4}*t^2*sin(pi*x) + (2 + {v})*{u}; "
                           f"({LAM ** 0.4}*cos(t) - sin(t))*sin(pi*x) - {u}",
        "Equation/Exact solution": f"{u}; {v}", "Study/Parameter": "Time/Step", "Study/Values": "1/16, 1/32"}, ranks=2)
    for species in "uv":
        assert order(runs, species=species) == pytest.approx(expected, abs=0.25)


def test_early_output_times_and_a_long_run(program):
    entries = POINT | {"Equation/Time order": 0.4, "Equation/Reaction": 2, "Equation/Initial value": 1}
    program.solve(entries | {"Output/Times": "1e-9, 1e-4, 0.0137", "Time/End": 30})
    t, values = history(program)
    rows = [*range(6), -1]
    assert values[rows] == pytest.approx(mittag_leffler(0.4, 2 * t[rows] ** 0.4), rel=2e-4)


def test_step_control(program):
    run = program.solve(POINT | {"Equation/Time order": 0.6, "Equation/Kinetics": "-2*u", "Equation/Initial value": 1,
                                 "Time/End": 100, "Time/Step tolerance": 1e-6})
    t, values = history(program)
    assert values == pytest.approx(mittag_leffler(0.6, 2 * t ** 0.6), rel=1e-4) and run["steps"] < 1000


def test_step_control_from_rest_at_a_low_order(program):
    program.solve(POINT | {"Equation/Time order": 0.2, "Equation/Source": 3, "Equation/Reaction": 3,
                           "Time/Step tolerance": 1e-5})
    t, values = history(program)
    assert values == pytest.approx(1 - mittag_leffler(0.2, 3 * t ** 0.2), rel=1e-4) and "note" not in program.stdout


def test_stiff_kinetics_keep_the_mass(program):
    run = program.solve({"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Equation/Species": "a, b", "Time/End": 0.2,
                         "Equation/Time order": 0.5, "Equation/Alpha": "0.9; 0.4", "Equation/Source": 0,
                         "Equation/Kinetics": "1e6*(b - a^2); 1e6*(a^2 - b)", "Equation/Initial value": "1 + x; x*y",
                         "Boundary/Neumann": "all: 0", "Time/Step": 0.05}, ranks=2)
    totals = history(program, "a_integral")[1] + history(program, "b_integral")[1]
    assert np.ptp(totals) < 1e-7 * totals[0]
    assert run["solution"]["b"]["max"] == pytest.approx(run["solution"]["a"]["max"] ** 2, rel=1e-4)


def test_growth_is_followed_or_reported(program):
    entries = POINT | {"Equation/Time order": 0.5, "Equation/Initial value": 1}
    run = program.solve(entries | {"Equation/Kinetics": "2*u", "Equation/Exact solution": "exp(4*t)*erfc(-2*sqrt(t))"})
    assert errors([run])[0] < 1e-3 * run["solution"]["u"]["max"]
    program.refuses(entries | {"Equation/Kinetics": "1000*u"}, "blow-up of the species u", status=1, ranks=2)
    program.refuses(entries | {"Equation/Kinetics": "u^2"}, "blow-up of the species u", status=1)
    assert history(program)[0][-1] == pytest.approx(0.17, abs=0.011)  # it blows up at 0.1763


def test_a_checkpoint_holds_the_history_and_does_not_grow(program):
    entries = {"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Discretization/Scheme": "consistent", "Time/End": 1,
               "Equation/Species": "u, v", "Equation/Time order": "0.4; 1", "Equation/Kinetics": "-u*v; u",
               "Time/Step": 0.1, "Equation/Initial value": "x; 1", "Boundary/Dirichlet": "left: t",
               "Time/Checkpoint every": 1}
    whole = program.solve(entries)["solution"]
    size = (program.output / "checkpoint.bin").stat().st_size
    shutil.rmtree(program.output)
    program.solve(entries | {"Time/End": 0.3}, ranks=2)
    stored = (program.output / "checkpoint.bin").read_bytes()
    assert stored.startswith(b"specfrac checkpoint 2\n") and abs(len(stored) - size) < 500
    program.refuses(entries | {"Equation/Time order": 1}, "another problem", "Time order", options=["--resume"])
    resumed = program.solve(entries, "--resume", ranks=3)["solution"]
    assert all(resumed[name] == pytest.approx(whole[name], abs=1e-7) for name in "uv")


@pytest.mark.parametrize("value", [0, -1, 1.5, "x"])
def test_an_order_out_of_range_is_refused(program, value):
    program.refuses(POINT | {"Equation/Time order": value}, "Equation/Time order")
