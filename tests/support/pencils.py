"""SciPy matrices for the tests of the module, and functions of them by a dense eigendecomposition."""

import numpy as np
import scipy.linalg
import scipy.sparse as sparse


def line(n):
    return sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n), format="csr")


def square(n):
    """S and M of bilinear elements."""
    S, M = line(n) * (n + 1), sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], (n, n)) / (6 * (n + 1))
    return (sparse.kron(S, M) + sparse.kron(M, S)).tocsr(), sparse.kron(M, M).tocsr()


def graph(n, seed=1):
    """The Laplacian of a path with random further edges and weights."""
    weights = sparse.random(n, n, 3 / n, random_state=seed) + sparse.eye(n, k=1)
    return sparse.csr_matrix(sparse.csgraph.laplacian(weights + weights.T))


def loads(*shape):
    return np.random.default_rng(2).standard_normal(shape)


def dense_function(S, M, g):
    """The matrix g(A) M⁻¹."""
    eigenvalues, modes = scipy.linalg.eigh(S.toarray(), None if M is None else M.toarray())
    eigenvalues[abs(eigenvalues) < 1e-12 * eigenvalues[-1]] = 0
    return modes * g(eigenvalues) @ modes.T


def distance(u, exact):
    assert u.shape == exact.shape
    return np.max(np.linalg.norm(u - exact, axis=0) / np.linalg.norm(exact, axis=0))
