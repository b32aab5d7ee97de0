"""specfrac matrix, with files as SciPy writes them."""

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sparse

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
