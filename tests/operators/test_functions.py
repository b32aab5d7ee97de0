"""Equation/Function, against dense eigendecompositions."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from support.dense import Dense

FUNCTIONS = {
    "1/(100*lambda^-0.5 + 0.1*lambda^0.5)": lambda z: z ** 0.5 / (100 + 0.1 * z),
    "1/(1e4/lambda + lambda)": lambda z: z / (1e4 + z ** 2),
    "1/(lambda^-1 + lambda^-0.3)": lambda z: z / (1 + z ** 0.7),
    "exp(-0.01*lambda^0.7)": lambda z: np.exp(-0.01 * z ** 0.7),
    "exp(-0.1*lambda)": lambda z: np.exp(-0.1 * z),
    "exp(-4*lambda)": lambda z: np.exp(-4 * z),
    "exp(-1e-4*lambda^2)": lambda z: np.exp(-1e-4 * z ** 2),
    "(lambda + 30)^0.4 - 30^0.4": lambda z: (z + 30) ** 0.4 - 30 ** 0.4,
    "3": lambda z: 3 + 0 * z,
}
WITH_POLE_AT_ZERO = {"1/log(1 + lambda)": lambda z: 1 / np.log1p(z),
                     "1/(2*lambda^0.5 + 0.01*lambda)": lambda z: 1 / (2 * z ** 0.5 + 0.01 * z)}
SOURCE = {"Equation/Source": "1 + 3*x - 5*y"}


def check(program, dense, formula, g, tolerance=1e-8, entries={}, ranks=1):
    own = {"Equation/Function": formula, "Method/Tolerance": tolerance}
    run = program.solve(dense.entries | SOURCE | own | entries, ranks=ranks)
    load = dense.load(1 + 3 * dense.x - 5 * dense.y)
    exact = dense.of_load(g(dense.values), load)
    error = dense.norm(program.field()[1] - exact)
    assert error <= tolerance * abs(g(dense.values)).max() * dense.load_norm(load), formula
    assert error <= (run["error_bound"] + 3e-11) * dense.norm(exact), formula
    assert run["error_bound"] <= max(10 * tolerance, 1e-9), formula


@pytest.mark.parametrize("ranks, is_insulated, is_consistent", [(1, False, False), (2, False, True), (2, True, False)])
def test_the_promise_holds_for_each_function(program, ranks, is_insulated, is_consistent):
    dense = Dense(program, is_insulated, is_consistent)
    for formula, g in (FUNCTIONS if is_insulated else FUNCTIONS | WITH_POLE_AT_ZERO).items():
        check(program, dense, formula, g, ranks=ranks)


@pytest.mark.parametrize("tolerance, entries", [
    (1e-2, {}), (1e-5, {"Solver/Name": "ml"}), (1e-11, {}), (1e-8, {"Solver/Groups": 2}),
    (1e-10, {"Method/Name": "spectral"})])
def test_other_tolerances_and_solvers(program, tolerance, entries):
    dense = Dense(program)
    for formula in "1/(1e4/lambda + lambda)", "exp(-0.1*lambda)":
        check(program, dense, formula, FUNCTIONS[formula], tolerance, entries, ranks=2)


def test_a_singularity_just_below_the_spectrum_is_no_fault(program):
    dense = Dense(program)
    edge = 0.9 * dense.values[0]
    check(program, dense, f"1/(lambda - {edge})", lambda z: 1 / (z - edge))
    check(program, dense, f"sqrt(lambda - {edge})", lambda z: np.sqrt(z - edge))


@pytest.mark.usefixtures("either_solver")
@pytest.mark.parametrize("entries", [
    {"Discretization/Scheme": "finite-difference", "Mesh/Dimension": 3, "Mesh/Refinements": 3,
     "Boundary/Periodic": "z"},
    {"Discretization/Scheme": "consistent", "Boundary/Neumann": "all: 0"},
    {"Mesh/Dimension": 1, "Boundary/Neumann": "left: 0"},
    {"Discretization/Degree": 4, "Mesh/Refinements": 1, "Mesh/Layers": 3}])
def test_a_power_as_a_function_is_the_ordinary_solve(program, entries):
    entries = {"Mesh/Refinements": 4, "Equation/Source": "x > 0.3", "Equation/Alpha": 0.3} | entries
    program.solve(entries | {"Equation/Reaction": 2, "Method/Tolerance": 1e-11})
    ordinary = program.field()[1]
    program.solve(entries | {"Equation/Function": "1/(lambda^alpha + 2)", "Method/Tolerance": 1e-10}, ranks=3)
    assert program.field()[1] == pytest.approx(ordinary, abs=1e-8)


def test_it_filters_noise(program):
    dense = Dense(program)
    noise = dense.entries | {"Noise/Amplitude": 2, "Noise/Seed": 5, "Noise/Samples": 3, "Equation/Source": 0}
    program.solve(noise | {"Equation/Function": 1})
    white = program.field()[1]
    assert np.var(white[dense.free] * np.sqrt(dense.mass.diagonal()[dense.free])) == pytest.approx(4, rel=0.4)
    program.solve(noise | {"Equation/Function": "exp(-0.005*lambda)"}, ranks=2)
    exact = dense.of_function(np.exp(-0.005 * dense.values), white)
    assert dense.norm(program.field()[1] - exact) < 1e-7 * dense.norm(exact)


def test_own_matrices(program):
    dense = Dense(program, is_insulated=True, is_consistent=True)
    loads = np.random.default_rng(1).normal(size=(len(dense.x), 2))
    for name, matrix in ("S", scipy.sparse.coo_matrix(dense.stiffness)), ("M", scipy.sparse.coo_matrix(dense.mass)), \
                        ("F", loads):
        scipy.io.mmwrite(program.directory / f"{name}.mtx", matrix, precision=17)
    files = ["matrix", "--stiffness", "S.mtx", "--mass", "M.mtx", "--load", "F.mtx", "--output", "u.mtx"]
    for ranks, options in (1, ["--function", "exp(-0.1*lambda^alpha)", "--alpha", 0.6]), \
                          (2, ["--set", "Equation/Function=exp(-0.1*lambda^0.6)"]):
        program.call(*files, *options, ranks=ranks)
        for load, u in zip(loads.T, scipy.io.mmread(program.directory / "u.mtx").T):
            exact = dense.of_load(np.exp(-0.1 * dense.values ** 0.6), load)
            assert dense.norm(u - exact) <= 1e-8 * dense.load_norm(load)
    assert "finite value at lambda = 0" in program.call(*files, "--function", "1/lambda", status=2).stderr
    assert "--reaction" in program.call(*files, "--function", "lambda", "--reaction", 1, status=2).stderr


@pytest.mark.parametrize("formula, words, status", [
    ("log(300 - lambda)", "not finite", 2), ("sqrt(lambda - 100)", "not finite", 2), ("exp(lambda)", "not finite", 2),
    ("1/(lambda - 100)", "cannot be approximated", 1), ("lambda > 100", "cannot be approximated", 1),
    ("sin(lambda)", "cannot be approximated", 1), ("abs(lambda - 500) < 1", "cannot be approximated", 1),
    ("exp(-t*lambda)", "lambda only", 2), ("x*lambda", "lambda only", 2), ("lambda, 1", "one value", 2)])
def test_a_bad_function_gets_a_clear_error(program, formula, words, status):
    program.refuses({"Mesh/Simplices": "true", "Mesh/Refinements": 5, "Equation/Function": formula},
                    "Equation/Function", words, status=status, ranks=2)
    assert not program.output.exists() or not list(program.output.glob("*.vtu"))


@pytest.mark.parametrize("entries", [{}, {"Mesh/Simplices": "true", "Method/Name": "spectral"}])
def test_an_eigenbasis_needs_the_function_at_the_eigenvalues_only(program, entries):
    entries = entries | {"Mesh/Refinements": 3}
    program.refuses(entries | {"Equation/Function": "sqrt(100 - lambda)"}, "not finite at the eigenvalue", ranks=2)
    low, high = (program.solve(entries | {"Equation/Function": f"lambda {sign} 100"}, ranks=2)["solution"]["u"]["l2"]
                 for sign in "<>")
    assert 0 < high < low < 1


def test_a_pole_at_zero_needs_a_source_without_a_mean(program):
    entries = {"Mesh/Refinements": 4, "Boundary/Neumann": "all: 0", "Equation/Function": "1/log(1 + lambda)",
               "Discretization/Scheme": "finite-difference"}
    program.refuses(entries, "Equation/Function", "not finite at lambda = 0", "zero mean")
    for solver in "transform", "batched":
        run = program.solve(entries | {"Equation/Source": "cos(pi*x)", "Solver/Name": solver})
        assert run["solution"]["u"]["max"] == pytest.approx(1 / np.log1p((32 * np.sin(np.pi / 32)) ** 2), rel=1e-7)


def test_other_formulas_may_still_have_a_constant_lambda(program):
    entries = {"Mesh/Refinements": 2, "Equation/Constants": "lambda = 2", "Equation/Source": "lambda"}
    program.solve(entries)
    program.refuses(entries | {"Equation/Function": "1/lambda"}, "another name")


def test_a_peak_near_the_last_eigenvalue(program):
    dense = Dense(program)
    top = dense.values[-1]
    check(program, dense, f"exp(-(20*lambda/{top} - 19)^2)", lambda z: np.exp(-(20 * z / top - 19) ** 2))


def test_a_result_that_is_no_larger_than_rounding_has_an_absolute_bound(program):
    run = program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 6, "Equation/Source": "sin(9*pi*x)",
                         "Equation/Function": "exp(-lambda)", "Solver/Name": "batched"})
    assert "inf" not in program.stdout.split()
    assert run["solution"]["u"]["l2"] <= run["absolute_error_bound"] < 1e-8 * np.exp(-9)
