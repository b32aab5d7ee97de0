"""specfrac matrix, with files as SciPy writes them."""

import re

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sparse
import scipy.sparse.linalg

N = 120
LAPLACE = sparse.diags([-1, 2, -1], [-1, 0, 1], (N, N), dtype=int)
RANDOM = np.random.RandomState(5)
FACTOR = sparse.random(N, N, 0.04, random_state=RANDOM, data_rvs=RANDOM.randn)
LOADS = RANDOM.randn(N, 3)


def arguments(program, stiffness, mass=None, load=LOADS, **how):
    words = ["matrix", "--output", "u.mtx"]
    for name, matrix in ("stiffness", stiffness), ("mass", mass), ("load", load):
        if matrix is not None:
            scipy.io.mmwrite(program.directory / name, matrix, **how.get("write_" + name, {}))
            words += ["--" + name, name + ".mtx"]
    return words


@pytest.mark.parametrize("stiffness, mass, how, alpha, q, ranks", [
    (LAPLACE, None, {}, 0.5, 0, 1),
    (LAPLACE * 1e9, sparse.diags(RANDOM.rand(N) + 0.1), {"write_stiffness": {"symmetry": "general"}}, 0.2, 30, 2),
    (LAPLACE, sparse.diags([1., 4, 1], [-2, 0, 2], (N, N)), {}, 0.8, 0, 3),
    (FACTOR @ FACTOR.T + 1e-3 * sparse.eye(N), sparse.eye(N), {"write_mass": {"field": "pattern"}}, 0.4, 0, 2),
    ((LAPLACE @ LAPLACE + 1e-4 * sparse.eye(N)).toarray(), RANDOM.rand(N, 1) + 1, {}, 0.3, 0, 1),
    (LAPLACE, None, {}, 1.5, 0.1, 1),
], ids=["integer", "general", "sparse mass", "random", "dense biharmonic", "alpha 1.5"])
def test_solution_matches_the_eigendecomposition(program, stiffness, mass, how, alpha, q, ranks):
    program.call(*arguments(program, stiffness, mass, **how), "--alpha", alpha, "--reaction", q, ranks=ranks)
    mass = np.eye(N) if mass is None else mass.toarray() if sparse.issparse(mass) else np.diag(mass[:, 0])
    values, vectors = scipy.linalg.eigh(sparse.csr_matrix(stiffness).toarray(), mass)
    amplitudes = vectors.T @ LOADS
    u = scipy.io.mmread(program.directory / "u.mtx")
    error = vectors.T @ mass @ u - amplitudes / (values ** alpha + q)[:, None]
    assert np.all(np.linalg.norm(error, axis=0) < 1e-8 * np.linalg.norm(amplitudes, axis=0) / (values[0] ** alpha + q))


@pytest.mark.parametrize("contrast, is_lumped, ranks", [(1, True, 1), (1e3, False, 2), (1e7, True, 1), (1e7, False, 3)])
def test_large_monotone_matrices_get_a_true_bound(program, contrast, is_lumped, ranks):
    """A grid with random conductances and masses, which is held at a few nodes only."""
    random, n = np.random.RandomState(7), 75
    step = sparse.diags([-1, 1], [0, 1], (n - 1, n))
    edges = sparse.vstack([sparse.kron(step, sparse.eye(n)), sparse.kron(sparse.eye(n), step)])
    stiffness = edges.T @ sparse.diags(contrast ** random.rand(edges.shape[0])) @ edges
    stiffness = (stiffness + sparse.diags(1.0 * (random.rand(n * n) < 0.003))).tocsc()
    mass = abs(edges).T @ sparse.diags(100 ** random.rand(edges.shape[0])) @ abs(edges)
    mass = sparse.diags(mass.diagonal()) + (0 if is_lumped else mass)
    load = random.randn(n * n, 1)
    program.call(*arguments(program, stiffness, mass, load, write_stiffness={"precision": 17}), "--alpha", 1,
                 "--set", "Method/Tolerance=1e-6", ranks=ranks)
    first = scipy.sparse.linalg.eigsh(stiffness, 1, mass, sigma=0)[0][0]
    assert 0.1 * first < float(re.search(r"within \[(\S+),", program.stdout)[1]) <= first
    exact = scipy.sparse.linalg.spsolve(stiffness, load)
    error = scipy.io.mmread(program.directory / "u.mtx")[:, 0] - exact
    assert error @ mass @ error < 1e-10 * (exact @ mass @ exact)


def test_the_transform_is_refused(program):
    words = [*arguments(program, LAPLACE), "--alpha", 0.5, "--set", "Solver/Name=transform"]
    assert "no box" in program.call(*words, status=2).stderr


@pytest.mark.parametrize("matrices, words", [
    ((LAPLACE + sparse.eye(N, k=5),), "stiffness matrix is not symmetric"),
    ((LAPLACE - 1e-3 * sparse.eye(N),), "stiffness matrix is not positive definite"),
    ((sparse.diags([1, 1.5, 1], [-1, 0, 1], (N, N)),), "stiffness matrix is not positive definite"),
    ((LAPLACE - sparse.diags(np.ravel(LAPLACE.sum(axis=1))),), "stiffness matrix is not positive definite"),
    ((LAPLACE, sparse.diags([1, 1.5, 1], [-1, 0, 1], (N, N))), "mass matrix is not positive definite"),
    ((LAPLACE, sparse.eye(N + 1)), "sizes do not match"),
    ((LAPLACE, None, LOADS[1:]), "sizes do not match"),
    ((LAPLACE * 1j,), "complex"),
])
def test_unfit_matrices_are_named(program, matrices, words):
    assert words in program.call(*arguments(program, *matrices), "--alpha", 0.5, status=2, ranks=2).stderr
    assert not (program.directory / "u.mtx").exists()


def test_only_an_own_result_is_overwritten(program):
    words = [*arguments(program, LAPLACE), "--alpha", 0.5]
    program.call(*words)
    program.call(*words)
    foreign = program.write("u.mtx", "mine")
    program.call(*words, status=2)
    assert foreign.read_text() == "mine"
