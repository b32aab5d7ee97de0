"""Matrices and vectors in every form that NumPy and SciPy have, and in those that must be refused."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sparse

import specfrac
from specfrac import FractionalOperator
from support.pencils import dense_function, distance, graph, line, loads

S = sparse.kronsum(line(7), line(6), "csr")
F = loads(42, 4)
INVERSE = dense_function(S, None, lambda z: z ** -0.5)


def assert_solves(matrix, inverse=INVERSE):
    """As stiffness and as mass, and without changing it."""
    before = pickle.dumps([getattr(matrix, name, None) for name in ("data", "indices", "row", "col")]
                          if sparse.issparse(matrix) else matrix)
    assert distance(FractionalOperator(matrix, tolerance=1e-11) @ F, inverse @ F) < 1e-9
    assert distance(FractionalOperator(sparse.identity(42), matrix, tolerance=1e-11) @ F, inverse @ F) < 1e-9
    assert before == pickle.dumps([getattr(matrix, name, None) for name in ("data", "indices", "row", "col")]
                                  if sparse.issparse(matrix) else matrix)


@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
def test_sparse_formats(form, kind):
    assert_solves(getattr(sparse, f"{form}_{kind}")(S))


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, np.ndarray.tolist, lambda a: a.astype(">f8")])
def test_dense_matrices(form):
    assert_solves(form(S.toarray()))


@pytest.mark.parametrize("rows, columns", [(np.int32, np.int32), (np.int64, np.int64), (np.int32, np.int64)])
def test_index_types(rows, columns):
    listed, compressed = S.tocoo(), S.copy()
    listed.row, listed.col = listed.row.astype(rows), listed.col.astype(columns)
    compressed.indptr, compressed.indices = S.indptr.astype(columns), S.indices.astype(columns)
    assert_solves(listed)
    assert_solves(compressed)


@pytest.mark.parametrize("dtype", [np.int8, np.int32, np.int64, np.float32, np.float64, np.longdouble])
def test_unsorted_and_repeated_entries_of_any_type(dtype):
    """Their sums exceed the range of int8."""
    listed = S.tocoo()
    order = np.random.default_rng(1).permutation(4 * S.nnz)
    rows, columns, values = (np.tile(part, 4)[order] for part in (listed.row, listed.col, 25 * listed.data))
    assert_solves(sparse.coo_matrix((values.astype(dtype), (rows, columns))), INVERSE / 10)
    by_row = np.argsort(rows, kind="stable")
    assert_solves(sparse.csr_matrix((values[by_row].astype(dtype), columns[by_row], 4 * S.indptr)), INVERSE / 10)


@pytest.mark.filterwarnings("ignore::specfrac.Note")
@pytest.mark.parametrize("shares", [[1], [0.3, 0.7]])
def test_a_laplacian_in_single_precision_keeps_its_null_space(shares):
    exact = graph(120).tocoo()
    rounded = sparse.coo_matrix((np.outer(shares, exact.data).ravel().astype(np.float32),
                                 (np.tile(exact.row, len(shares)), np.tile(exact.col, len(shares)))))
    op, f = FractionalOperator(rounded, alpha=0.1, q=1), loads(120)
    assert op.null_dimension == 1
    assert distance(op @ f, dense_function(exact, None, lambda z: 1 / (z ** 0.1 + 1)) @ f) < 1e-6


def test_strided_parts_of_a_matrix():
    listed = S.tocoo()
    listed.row, listed.col, listed.data = (np.repeat(part, 2)[::-2] for part in (listed.row, listed.col, listed.data))
    assert_solves(listed)


@pytest.mark.parametrize("load", [
    F[:, 1], F[::-1, ::2], np.asfortranarray(F), loads(4, 84).T[::2], np.broadcast_to(2.0, (42,)),
    np.broadcast_to(F[:, :1], (42, 3)), F.astype(np.float32), F.astype(np.float16), F.astype(">f8"), F > 0,
    np.arange(42), np.arange(42, dtype=np.uint8), F.tolist(), np.frombuffer(bytes(1) + F[:, 0].tobytes(), offset=1),
    np.ma.array(F), sparse.csr_matrix(F)], ids=range(16))
def test_vectors_of_any_layout_and_type(load):
    dense = np.array(load.toarray() if sparse.issparse(load) else load, float)
    op = FractionalOperator(S, tolerance=1e-11)
    u = op.solve(load)
    assert u.dtype == np.float64 and u.flags.writeable and distance(u, INVERSE @ dense) < 1e-9
    assert distance(op.power(load), S @ INVERSE @ dense) < 1e-9
    assert distance(specfrac.function(S, None, lambda z: np.repeat(z, 2)[::2] ** -0.5, load), u) < 1e-6
    assert sparse.issparse(load) or np.array_equal(load, dense)


def changed(row, column, value):
    matrix = S.tolil()
    matrix[row, column] = value
    return matrix


def damaged(form, array, index):
    matrix = S.asformat(form, copy=True)
    getattr(matrix, array)[5] = index
    return matrix


@pytest.mark.parametrize("matrix, words", [
    (changed(3, 3, np.nan), "not finite in row 4"), (changed(3, 4, np.inf), "not finite"),
    (changed(3, 4, -1.5), r"not symmetric: the entries \(4, 5\) and \(5, 4\)"), (sparse.triu(S), "not symmetric"),
    (-S, "not positive definite"), (S - 2 * sparse.identity(42), "not positive definite"), (1j * S, "complex"),
    (S[:, :40], "shape"), (np.ones((42, 42, 2)), "shape"), (3.0, "shape"), ("S.mtx", "no array"),
    ([[1, 2], [3]], "no array"),
    (sparse.linalg.aslinearoperator(S), "no array"), (damaged("coo", "col", 42), "outside"),
    (damaged("coo", "row", -1), "outside"), (damaged("csr", "indices", 42), "outside"),
    (damaged("csr", "indptr", 10 ** 6), "damaged")], ids=range(17))
def test_bad_matrices(matrix, words):
    with pytest.raises(ValueError, match=f"stiffness matrix.*{words}"):
        FractionalOperator(matrix).solve(F)
    with pytest.raises(ValueError, match=f"mass matrix.*{words}"):
        FractionalOperator(S, matrix).solve(F)


@pytest.mark.parametrize("arguments, words", [
    ({"S": sparse.csr_matrix((0, 0))}, "empty"), ({"S": None}, "no array"),
    ({"S": sparse.coo_matrix((10 ** 12, 10 ** 12))}, "memory"), ({"M": np.ones(41)}, "sizes do not match"),
    ({"M": np.arange(42)}, "not positive definite"), ({"M": np.full(42, np.nan)}, "not finite"),
    ({"alpha": 0}, "0 < alpha"), ({"alpha": np.nan}, "0 < alpha"), ({"alpha": "1/2"}, "real number"),
    ({"alpha": 10 ** 400}, "too large"), ({"q": -1}, "q ≥ 0"), ({"q": np.inf}, "q ≥ 0"),
    ({"q": F[:, 0]}, "real number"),
    ({"tolerance": 0}, "Method/Tolerance"), ({"tolerance": np.nan}, "Method/Tolerance"), ({"comm": 3}, "mpi4py"),
    ({"options": {"Method/Nmae": "sinc"}}, "Did you mean Method/Name"), ({"options": "sinc"}, "dictionary"),
    ({"options": {"Method/Name": "sinc, bura"}}, "one method"),
    ({"options": {"Solver/Name": "transform"}}, "Solver/Name")],
    ids=range(20))
def test_bad_arguments(arguments, words):
    with pytest.raises(specfrac.InputError, match=words):
        FractionalOperator(**{"S": S} | arguments)


@pytest.mark.parametrize("load, words", [
    (np.where(F == F[5, 2], np.nan, F), r"not finite: \w\[5, 2\]"), (np.full(42, np.inf), "not finite"),
    (F.T, "sizes do not match"), (F[:41, 0], "sizes do not match"), (np.tile(F[:, 0], 2), "sizes do not match"),
    (F[:, :, None], "sizes do not match"), (1.0, "sizes do not match"), (None, "no array"), (["a"] * 42, "no array"),
    (np.ma.masked_less(F, 0), "masked")], ids=range(10))
def test_bad_vectors_leave_the_operator_in_order(load, words):
    op = FractionalOperator(S)
    for use in op.solve, op.power, lambda f: op.function(np.sqrt, f), lambda f: specfrac.function(S, None, np.sqrt, f):
        with pytest.raises(ValueError, match=words):
            use(load)
    assert distance(op @ F, INVERSE @ F) < 1e-7


def test_a_result_beyond_double_precision_is_a_failure():
    with pytest.raises(RuntimeError, match="too large"):
        FractionalOperator(1e-20 * S).solve(1e300 * F)
