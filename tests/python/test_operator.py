"""FractionalOperator, function and approximate against eigendecompositions and exact values."""

import json
import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, cg, eigsh

import specfrac
from specfrac import FractionalOperator
from support.pencils import dense_function, distance, graph, line, loads, square

pytestmark = pytest.mark.filterwarnings("error::specfrac.Note")
S, M = square(14)
F = loads(196, 3)


@pytest.mark.parametrize("alpha, q", [(0.05, 0), (0.37, 0), (0.81, 7.5), (1, 0), (1.4, 0), (2.3, 40)])
@pytest.mark.parametrize("mass", [M, None], ids=["sparse", "identity"])
def test_solves_and_powers(alpha, q, mass):
    op = FractionalOperator(S, mass, alpha, q, 1e-10)
    u = op.solve(F)
    assert distance(u, dense_function(S, mass, lambda z: 1 / (z ** alpha + q)) @ F) < 3e-9
    assert 0 < op.error_bound <= 1e-9 and op.iterations > 0
    assert distance(op.power(F), dense_function(S, mass, lambda z: z ** alpha) @ (F if mass is None else M @ F)) < 1e-8


@pytest.mark.parametrize("form", [np.array, np.vstack, sparse.diags, np.diag, list,
                                  lambda m: sparse.diags(m).sum(axis=0),
                                  lambda m: sparse.csr_matrix(m).T])
def test_each_form_of_a_diagonal_mass(form):
    diagonal = 1 + np.arange(196) % 7
    exact = dense_function(S, sparse.diags(diagonal * 1.0), lambda z: z ** -0.5) @ F
    assert distance(FractionalOperator(S, form(diagonal * 1.0)).solve(F), exact) < 3e-7


def test_it_tells_its_spectrum_and_its_work():
    op = FractionalOperator(S, M, 0.3, 2)
    eigenvalues = scipy.linalg.eigvalsh(S.toarray(), M.toarray())
    low, high = op.spectrum
    assert eigenvalues[0] / 2 <= low <= eigenvalues[0] and eigenvalues[-1] <= high <= 10 * eigenvalues[-1]
    assert op.shifts > FractionalOperator(S, M, 0.3, 2, 1e-3).shifts > 0 and 0 < op.solves <= op.shifts
    assert (op.iterations, op.alpha, op.q, op.null_dimension) == (0, 0.3, 2, 0) and "alpha=0.3" in repr(op)


def test_it_serves_scipy_as_a_linear_operator():
    op = FractionalOperator(S, M, 0.6, tolerance=1e-11)
    exact = dense_function(S, M, lambda z: z ** -0.6)
    assert isinstance(op, LinearOperator) and op.shape == (196, 196) and op.dtype == np.float64
    for u in op @ F, op.matmat(F), op.T @ F, op.H.dot(F), op.rmatmat(F), (0.5 * (op + op)) @ F:
        assert distance(u, exact @ F) < 1e-9
    for load in F[:, 0], F[:, :1], F[:, 0] + 2j * F[:, 1], F + 1j * F[::-1]:
        assert distance(op @ load, exact @ load) < 1e-9
    assert op.solve(np.zeros((196, 0))).shape == (196, 0) and not op.solve(np.zeros(196)).any()
    assert eigsh(op, 1, v0=np.ones(196))[0][0] == pytest.approx(np.linalg.eigvalsh(exact)[-1], rel=1e-9)
    steps = []
    cg(np.linalg.inv(exact), F[:, 0], M=op, atol=0, callback=steps.append)
    assert len(steps) == 1
    with pytest.raises(TypeError, match="each process"):
        pickle.dumps(op)


def test_another_exponent_leaves_the_first_operator_as_it_was():
    first = FractionalOperator(S, M, 0.3, 1)
    second, third = first.replace(alpha=0.8), first.replace(q=0)
    assert distance(first @ F, dense_function(S, M, lambda z: 1 / (z ** 0.3 + 1)) @ F) < 3e-7
    del first
    assert distance(second @ F, dense_function(S, M, lambda z: 1 / (z ** 0.8 + 1)) @ F) < 3e-7
    assert distance(third @ F, dense_function(S, M, lambda z: z ** -0.3) @ F) < 3e-7


@pytest.mark.parametrize("options", [{"Method/Name": "sinc"}, {"Method": {"Name": "spectral"}}, {"Solver/Name": "ml"}])
def test_options(options):
    op = FractionalOperator(S, M, options=options)
    assert distance(op @ F, dense_function(S, M, lambda z: z ** -0.5) @ F) < 3e-7
    default = FractionalOperator(S, M)
    default.solve(F)
    assert (op.shifts, op.iterations) != (default.shifts, default.iterations)


def test_a_graph_needs_a_load_without_a_mean_or_a_reaction():
    laplacian, f = graph(150), loads(150) + 1
    op = FractionalOperator(laplacian, alpha=0.4)
    assert op.null_dimension == 1
    with pytest.raises(ValueError, match="column 1 of the load has no solution.*q above 0"):
        op.solve(np.column_stack([f - f.mean(), f]))
    exact = dense_function(laplacian, None, lambda z: np.where(z > 0, z, np.inf) ** -0.4) @ f
    assert distance(op @ (f - f.mean()), exact) < 1e-7
    with pytest.warns(specfrac.Note, match="null space, which is removed") as notes:
        assert distance(op @ (f - f.mean() + 1e-6), exact) < 1e-7
    assert notes[0].filename == __file__
    assert distance(op.replace(q=3) @ f, dense_function(laplacian, None, lambda z: 1 / (z ** 0.4 + 3)) @ f) < 1e-7


@pytest.mark.parametrize("diagonal", [1e-9, 1, 1e14])
def test_constrained_rows_are_exact_and_cost_no_shifts(diagonal):
    order = np.random.default_rng(3).permutation(216)
    wide = [sparse.block_diag([matrix, value * sparse.identity(20)], "csr")[order][:, order]
            for matrix, value in ((S, diagonal), (M, 2))]
    load, is_free = loads(216), order < 196
    op, plain = FractionalOperator(*wide, 0.3, 1), FractionalOperator(*(m[is_free][:, is_free] for m in wide), 0.3, 1)
    u = op @ load
    assert np.array_equal(u[is_free], plain @ load[is_free]) and op.solves == plain.solves
    assert u[~is_free] == pytest.approx(load[~is_free] / 2 / ((diagonal / 2) ** 0.3 + 1), rel=1e-14)
    assert op.power(load)[~is_free] == pytest.approx(load[~is_free] * (diagonal / 2) ** 0.3, rel=1e-14)
    assert op.function(np.sqrt, load)[~is_free] == pytest.approx(load[~is_free] * (diagonal / 2) ** 0.5, rel=1e-14)
    assert op.spectrum[0] <= diagonal / 2 <= op.spectrum[1]


@pytest.mark.parametrize("entries", [[4.0], [1.0, 4.0, 9.0, 1e6]])
def test_a_diagonal_matrix(entries):
    assert FractionalOperator(sparse.diags(entries)) @ np.sqrt(entries) == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("g", [lambda z: np.exp(-0.1 * z ** 0.7), np.log,
                               lambda z: 1 / (z ** 0.2 + z ** 0.9), lambda z: 3])
@pytest.mark.parametrize("method", ["bura", "spectral"])
def test_functions_take_arrays(g, method):
    sizes = []
    u = specfrac.function(S, M, lambda z: sizes.append(len(z)) or g(z), F, options={"Method/Name": method})
    assert distance(u, dense_function(S, M, g) @ M @ F) < 3e-7
    assert max(sizes) > 100 and len(sizes) < 300


def test_a_function_on_the_null_space():
    laplacian, f = graph(150), loads(150) + 1
    assert distance(specfrac.function(laplacian, None, lambda z: np.exp(-z), f),
                    scipy.linalg.expm(-laplacian.toarray()) @ f) < 1e-7
    with pytest.raises(ValueError, match="finite value at 0"):
        specfrac.function(laplacian, None, lambda z: 1 / z, f)
    assert distance(specfrac.function(laplacian, None, lambda z: 1 / z, f - f.mean()),
                    np.linalg.pinv(laplacian.toarray(), 1e-10) @ f) < 1e-7


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt, SystemExit, StopIteration])
def test_an_exception_in_any_call_of_g_comes_through(kind):
    op, raised = FractionalOperator(S, M), kind("mine")
    for failing_call in range(1000):
        calls = iter(range(1000))

        def g(z):
            if next(calls) == failing_call:
                raise raised
            return 1 / (1 + z)
        try:
            u = op.function(g, F)
            break
        except kind as error:
            assert error is raised and next(calls) == failing_call + 1
    assert failing_call > 5 and distance(u, dense_function(S, M, lambda z: 1 / (1 + z)) @ M @ F) < 3e-7


def test_g_may_call_the_module_but_not_its_own_operator():
    op = FractionalOperator(line(30))
    u = op.function(lambda z: specfrac.approximate(0.5, interval=(1e-3, 10))(z), F[:30])
    assert distance(u, op @ F[:30]) < 1e-6
    with pytest.raises(ValueError, match="within its own solve"):
        op.function(lambda z: op.solve(F[:30]), F[:30])


@pytest.mark.parametrize("g, kind, words", [
    (lambda z: np.log(z - 500), ValueError, "not finite"), (lambda z: z[:-1], ValueError, "one value for each"),
    (lambda z: 1j * z, ValueError, "complex"), (lambda z: None, ValueError, "no array of numbers"),
    ("exp(-z)", ValueError, "must be a function"), (lambda z: 1.0 * (z > 500), RuntimeError, "cannot be approximated")])
def test_bad_functions(g, kind, words):
    with pytest.raises(kind, match=words):
        specfrac.function(S, M, g, F)


def test_a_failed_computation_is_a_runtime_error():
    with pytest.raises(RuntimeError, match="Maximum iterations") as caught:
        FractionalOperator(*square(100), options={"Solver/Maximum iterations": 1}).solve(loads(10000))
    assert isinstance(caught.value, specfrac.ComputationError)


def test_an_option_without_effect_is_a_warning():
    with pytest.warns(specfrac.Note, match="Solver/Reduce.* no effect"):
        FractionalOperator(S, options={"Method/Name": "spectral", "Solver/Reduce": False})


def test_every_method_gives_fractions_within_its_tolerance(program):
    z = np.geomspace(3, 3e4, 3000)
    for method in "bura", "ura", "aaa", "sinc", "gauss-jacobi", "vabishchevich", "pseudo-parabolic", "extension":
        r = specfrac.approximate(0.35, 2, interval=(3, 3e4), method=method, tolerance=1e-5)
        assert abs(r(z) - 1 / (z ** 0.35 + 2)).max() <= 1.001 * r.error <= 1.001e-5 / (3 ** 0.35 + 2)
        printed = json.loads(program.call("approximate", "--alpha", 0.35, "--reaction", 2, "--interval", 3, 3e4,
                                          "--method", method, "--tolerance", 1e-5).stdout)
        assert all(np.array_equal(getattr(r, key), printed[key]) for key in ("c0", "coefficients", "shifts", "error"))


@pytest.mark.parametrize("arguments, words", [
    ({"alpha": 1.5}, "alpha"), ({"q": -1}, "q ≥ 0"), ({"interval": (2, 1)}, "low ≤ high"), ({"interval": 3}, "a pair"),
    ({"method": "brua"}, "bura"), ({"degree": 3, "tolerance": 1e-3}, "either"), ({"degree": 2.5}, "whole number")])
def test_bad_approximations(arguments, words):
    with pytest.raises(ValueError, match=words):
        specfrac.approximate(**{"alpha": 0.5} | arguments)
