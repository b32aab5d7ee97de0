"""specfrac matrix on matrices that are only semidefinite, were saved with few digits, or defeat multigrid."""

import numpy as np
import pytest
import scipy.io
import scipy.linalg
import scipy.sparse as sparse
from scipy.sparse.csgraph import laplacian


def graph(n, seed, isolated=0):
    random = np.random.RandomState(seed)
    edges = sparse.random(n, n, 2 / n, random_state=random) + sparse.diags(random.rand(n - 1) + 0.1, 1)
    edges = sparse.triu(edges, 1)
    return sparse.block_diag([edges + edges.T] + [sparse.csr_matrix((1, 1))] * isolated).tocsr()


def elasticity(nx, ny, poisson, is_clamped):
    """Plane strain on square bilinear cells."""
    lame = 2 * poisson / (1 - 2 * poisson)
    law = np.array([[lame + 2, lame, 0], [lame, lame + 2, 0], [0, 0, 1]])
    cell = np.zeros((8, 8))
    for x in 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3):
        for y in 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3):
            dx, dy = np.array([y - 1, 1 - y, -y, y]), np.array([x - 1, -x, 1 - x, x])
            strain = np.array([np.kron(dx, [1, 0]), np.kron(dy, [0, 1]), np.kron(dy, [1, 0]) + np.kron(dx, [0, 1])])
            cell += strain.T @ law @ strain / 4
    matrix = np.zeros((2 * (nx + 1) * (ny + 1),) * 2)
    for i in range(nx):
        for j in range(ny):
            nodes = i * (ny + 1) + j + np.array([0, ny + 1, 1, ny + 2])
            rows = np.ravel([2 * nodes, 2 * nodes + 1], "F")
            matrix[np.ix_(rows, rows)] += cell
    first = 2 * (ny + 1) if is_clamped else 0
    return sparse.csr_matrix(matrix[first:, first:])


def beam(n):
    """A cantilever of Hermite cubics, with a deflection and a slope at each node."""
    cell = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    matrix = np.zeros((2 * n + 2, 2 * n + 2))
    for i in range(0, 2 * n, 2):
        matrix[i:i + 4, i:i + 4] += cell
    return sparse.csr_matrix(matrix[2:, 2:])


def relative_error(program, stiffness, nullity, alpha, q, ranks=1, mass=None, digits=17, options=()):
    n = stiffness.shape[0]
    dense_mass = np.eye(n) if mass is None else mass.toarray()
    values, vectors = scipy.linalg.eigh(stiffness.toarray(), dense_mass)
    assert values[nullity] > 1e3 * abs(values[:nullity]).max(initial=0)
    amplitudes = np.random.RandomState(1).randn(n)
    values[:nullity] = 0
    if q == 0:
        amplitudes[:nullity], values[:nullity] = 0, 1
    words = ["matrix", "--output", "u.mtx", "--alpha", alpha, "--reaction", q, *options]
    load = (dense_mass @ vectors @ amplitudes)[:, None]
    for name, matrix in ("stiffness", stiffness), ("mass", mass), ("load", load):
        if matrix is not None:
            scipy.io.mmwrite(program.directory / name, matrix, precision=digits if name == "stiffness" else 17)
            words += ["--" + name, name + ".mtx"]
    program.call(*words, ranks=ranks)
    exact = amplitudes / (values ** alpha + q)
    found = vectors.T @ dense_mass @ scipy.io.mmread(program.directory / "u.mtx")[:, 0]
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


FACTOR = sparse.random(90, 70, 0.1, random_state=np.random.RandomState(2), data_rvs=np.random.RandomState(3).randn)
SCALES = sparse.diags([30, 0.04, 1, 20, 0.03, 5, 0.1, 25, 0.05, 1.1])
SINGULAR = {
    "isolated vertices": (laplacian(graph(200, 1, isolated=3)), 4),
    "normalised": (laplacian(graph(300, 2), normed=True), 1),
    "normalised in pieces": (laplacian(sparse.block_diag([graph(150, 3), graph(9, 4, isolated=1)]), normed=True), 3),
    "unevenly scaled": (SCALES @ laplacian(graph(10, 53)) @ SCALES, 1),
    "signless": (abs(laplacian(sparse.diags([1., 1], [-1, 1], (200, 200)))), 1),
    "free elastic body": (elasticity(12, 8, 0.3, False), 3),
    "low rank": (FACTOR @ FACTOR.T, 20),
}


@pytest.mark.parametrize("alpha, q, ranks", [(0.5, 0, 1), (0.3, 0.7, 2), (1, 0, 3), (1.6, 0.01, 1)])
@pytest.mark.parametrize("name", SINGULAR)
def test_semidefinite_matrices(program, name, alpha, q, ranks):
    assert relative_error(program, *SINGULAR[name], alpha, q, ranks) < 1e-7


@pytest.mark.parametrize("options", [(), ("--set", "Solver/Name=ml"), ("--set", "Method/Name=spectral"),
                                     ("--set", "Solver/Groups=2")], ids=str)
@pytest.mark.parametrize("name", ["isolated vertices", "normalised in pieces"])
def test_semidefinite_matrices_with_a_mass_and_other_solvers(program, name, options):
    mass = sparse.diags([1., 4, 1], [-1, 0, 1], SINGULAR[name][0].shape)
    assert relative_error(program, *SINGULAR[name], 0.4, 0, 2, mass, options=options) < 1e-7


@pytest.mark.parametrize("q", [0, 1])
@pytest.mark.parametrize("name", ["isolated vertices", "normalised", "free elastic body"])
def test_six_digits_do_not_hide_the_null_space(program, name, q):
    # A λ1 of 1e-7 in place of 0 would put u off by 20% at this α.
    assert relative_error(program, *SINGULAR[name], 0.1, q, digits=6) < 1e-4
    assert "digits" in program.stdout


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("stiffness", [elasticity(100, 3, 0.3, True), elasticity(20, 20, 0.49999, True), beam(100)],
                         ids=["slender", "nearly incompressible", "beam"])
def test_structural_matrices_converge(program, stiffness, ranks):
    # The dense solver in double leaves 1e-16 λN/λ1 of error itself.
    assert relative_error(program, stiffness, 0, 0.5, 0, ranks, options=("--set", "Method/Tolerance=1e-7")) < 1e-6


def test_a_load_outside_the_range_needs_a_reaction(program):
    scipy.io.mmwrite(program.directory / "S", SINGULAR["normalised"][0])
    scipy.io.mmwrite(program.directory / "F", np.ones((300, 1)))
    program.call("matrix", "--stiffness", "S.mtx", "--load", "F.mtx", "--alpha", 0.5, "--output", "u.mtx", status=2)
    assert "null space" in program.stderr and "--reaction" in program.stderr
