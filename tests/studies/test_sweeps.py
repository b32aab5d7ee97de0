"""Studies over α, q and the function, which share their meshes, matrices and solves."""

import numpy as np
import pytest

from support.dense import Dense

ALPHAS = [0.05, 0.3, 0.5, 0.75, 0.95, 1, 1.4, 2.5]


def sweep(entry, values):
    return {"Study/Parameter": entry, "Study/Values": "; ".join(map(str, values)), "Study/Reference": "none"}


def assert_right(program, dense, runs, source, boundary_values=None):
    w = 0 * dense.x if boundary_values is None else dense.lifting(boundary_values)
    for run in runs:
        alpha, q = run["alpha"], run["reaction"]
        exact = w + dense.of_load(1 / (dense.values ** alpha + q), dense.load(source(alpha)) - q * dense.mass @ w)
        error = dense.norm(program.field(file=run["file"])[1] - exact) / dense.norm(exact)
        assert error <= run["error_bound"] + 1e-12 and run["error_bound"] <= 1e-7, run["value"]


@pytest.mark.parametrize("ranks, is_insulated, is_consistent", [(1, False, False), (2, False, True), (2, True, False)])
def test_exponents(program, ranks, is_insulated, is_consistent):
    dense = Dense(program, is_insulated, is_consistent)
    runs = program.runs(dense.entries | sweep("Equation/Alpha", ALPHAS) | {
        "Equation/Source": "(1 + alpha)*(1 - 2*x)", "Equation/Reaction": 3}, ranks=ranks)
    assert_right(program, dense, runs, lambda alpha: (1 + alpha) * (1 - 2 * dense.x))
    assert runs[0]["iterations"] > 0 and sum(run["iterations"] > 0 for run in runs) <= 3
    assert all(("rational" in run) == (run["alpha"] <= 1) for run in runs)


@pytest.mark.parametrize("ranks", [1, 2])
def test_reactions_with_boundary_data(program, ranks):
    dense = Dense(program)
    runs = program.runs(dense.entries | sweep("Equation/Reaction", [0, 0.1, 1, 3, 10, 30, 100, 1e4]) | {
        "Equation/Source": "x - y", "Boundary/Dirichlet": "all: 1 + x*y^2"}, ranks=ranks)
    assert_right(program, dense, runs, lambda _: dense.x - dense.y, 1 + dense.x * dense.y ** 2)
    assert sum(run["iterations"] > 0 for run in runs) <= 4


def test_a_source_whose_shape_follows_alpha(program):
    dense = Dense(program)
    runs = program.runs(dense.entries | sweep("Equation/Alpha", ALPHAS) | {
        "Equation/Source": "1 + alpha*x - alpha^2*y"})
    assert_right(program, dense, runs, lambda alpha: 1 + alpha * dense.x - alpha ** 2 * dense.y)


@pytest.mark.parametrize("entry, values, entries", [
    ("Equation/Alpha", [0.3, 0.5, 0.7, 0.9], {"Study/Cycles": 2, "Study/Reference": "auto"}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 0.9], {"Equation/Diffusion": "0.1^(1/alpha)"}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 0.9], {"Boundary/Dirichlet": "left: alpha - 0.3"}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 0.9], {"Method/Name": "sinc", "Method/Degree": 9, "Method/Delta": 10}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 1.2], {"Equation/Operation": "apply", "Equation/Source": "x*y*(1 - x)*(1 - y)"}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 0.9], {"Noise/Amplitude": 1}),
    ("Equation/Alpha", [0.3, 0.5, 0.7, 1], {"Time/End": 0.1, "Time/Scheme": "exact", "Equation/Initial value": "x"}),
    ("Equation/Alpha", [0.3, 0.5], {"Time/End": 0.03, "Equation/Kinetics": "-u^2"}),
    ("Equation/Time order", [0.3, 0.5, 0.7, 1], {"Time/End": 0.1, "Time/Scheme": "exact"}),
    ("Equation/Function", ["1/lambda", "exp(-lambda/9)", "log(lambda)", "lambda^-0.2"], {})])
def test_each_run_is_what_it_would_be_alone(program, entry, values, entries):
    entries = {"Mesh/Simplices": "true", "Mesh/Refinements": 3} | entries
    runs = program.runs(sweep(entry, values) | entries, ranks=2)
    for value in values[1], values[-1]:
        own = [run for run in runs if run["value"] == str(value)]
        for shared, alone in zip(own, program.runs(entries | {entry: value}), strict=True):
            assert shared["solution"]["u"] == pytest.approx(alone["solution"]["u"], rel=1e-6, abs=1e-8)
            assert shared.get("error", {}).get("u", {}) == pytest.approx(alone.get("error", {}).get("u", {}), rel=1e-4)


@pytest.mark.parametrize("alpha, q", [(1.6, 300), (1.1, 1e4), (3, 1e7)])
def test_a_high_exponent_with_a_reaction_takes_few_solves(program, alpha, q):
    dense = Dense(program)
    run = program.solve(dense.entries | {"Equation/Alpha": alpha, "Equation/Reaction": q}, ranks=2)
    assert_right(program, dense, [run], lambda _: np.ones_like(dense.x))
    assert run["solves"] <= 30 * alpha
