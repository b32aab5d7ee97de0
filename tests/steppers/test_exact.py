"""Time/Scheme = exact, against dense eigendecompositions."""

import math

import numpy as np
import pytest

from specfrac_plot import vtu
from support.dense import Dense, mittag_leffler

TIMES = [1e-7, 1e-3, 0.03, 1]
CASE = {"Time/Scheme": "exact", "Time/End": 1, "Output/Times": "1e-7, 1e-3, 0.03, 0.03", "Equation/Source": "2 - 3*y",
        "Equation/Initial value": "x > 0.41"}


@pytest.mark.parametrize("alpha, beta, q, ranks, kind", [
    (0.4, 1, 0, 1, "held"), (1, 1, 2, 2, "lifted"), (1.7, 1, 0, 2, "insulated"), (0.7, 0.5, 1, 2, "lifted"),
    (1, 0.95, 0, 1, "insulated"), (0.3, 0.2, 0, 2, "held")])
def test_every_output_time_meets_the_tolerance(program, alpha, beta, q, ranks, kind):
    dense = Dense(program, is_insulated=kind == "insulated", is_consistent=kind == "lifted")
    data = {"Boundary/Dirichlet": "all: x*y^2"} if kind == "lifted" else {}
    run = program.solve(dense.entries | CASE | data | {"Equation/Alpha": alpha, "Equation/Time order": beta,
                                                       "Equation/Reaction": q}, ranks=ranks)
    frames = vtu.read_frames(program.output / "solution.pvd")
    assert run["steps"] == 0 and [t for t, _ in frames] == [0, *TIMES] and len(program.table("history.csv")) == 5
    w = dense.lifting(dense.x * dense.y ** 2) if data else 0 * dense.x
    rates = dense.values ** alpha + q
    for t, file in frames[1:]:
        kept = mittag_leffler(beta, t ** beta * rates)
        filled = np.where(rates > 0, (1 - kept) / np.maximum(rates, 1e-300), t ** beta / math.gamma(1 + beta))
        exact = w + dense.of_function(kept, (dense.x > 0.41) - w) + dense.of_load(
            filled, dense.load(2 - 3 * dense.y) - q * dense.mass @ w)
        assert dense.norm(program.field(file=file)[1] - exact) <= 1e-8 * dense.norm(exact) * 2


@pytest.mark.usefixtures("either_solver")
def test_many_times_and_species(program):
    lam = (32 * np.sin(np.pi / 32)) ** 2
    times = np.geomspace(1e-4, 2, 70)
    program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Discretization/Scheme": "finite-difference",
                   "Time/Scheme": "exact", "Time/End": 2, "Output/Times": ", ".join(map(str, times[:-1])),
                   "Equation/Species": "u, v", "Equation/Alpha": "0.9; 0.5", "Equation/Time order": "1; 0.6",
                   "Equation/Source": 0, "Equation/Initial value": "sin(pi*x)", "Output/Formats": "none"}, ranks=2)
    rows = program.table("history.csv")[1:]
    assert [float(row["u_max"]) for row in rows] == pytest.approx(np.exp(-times * lam ** 0.9), rel=1e-7)
    with_memory = mittag_leffler(0.6, times ** 0.6 * lam ** 0.5)
    assert [float(row["v_max"]) for row in rows] == pytest.approx(with_memory, rel=1e-7)


def test_without_times_there_are_20_frames_and_a_run_resumes(program):
    entries = {"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Time/Scheme": "exact", "Time/End": 1e12}
    steady = program.solve({"Mesh/Refinements": 3, "Mesh/Simplices": "true"})["solution"]["u"]
    assert program.solve(entries)["solution"]["u"] == pytest.approx(steady, rel=1e-7)
    assert len(vtu.read_frames(program.output / "solution.pvd")) == 21
    whole = program.solve(entries | {"Time/End": 0.2})["solution"]["u"]
    program.solve(entries | {"Time/End": 0.1, "Time/Checkpoint every": 1})
    resumed = program.solve(entries | {"Time/End": 0.2}, "--resume", ranks=2)
    assert resumed["solution"]["u"] == pytest.approx(whole, rel=1e-7)


def test_a_solution_that_decays_to_nothing(program):
    run = program.solve({"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Time/Scheme": "exact", "Time/End": 100,
                         "Equation/Alpha": 1, "Equation/Source": 0, "Equation/Initial value": 1})
    assert run["solution"]["u"]["l2"] == 0 and run["rational_error"] < 1e-8


@pytest.mark.parametrize("entries", [{"Equation/Kinetics": "-u"}, {"Equation/Source": "t > 0.01"},
                                     {"Boundary/Dirichlet": "left: t"}, {"Boundary/Robin": "left: 1, t"}])
def test_other_problems_are_told_their_scheme(program, entries):
    program.refuses(CASE | entries, "Time/Scheme", "use fourth-order")
    program.refuses(CASE | entries | {"Equation/Time order": 0.5}, "Time/Scheme", "use sdirk2")
