"""Preconditions a Poisson problem whose values on an interface are imposed by a Lagrange multiplier.

    −Δu + p δ_Γ = f in the unit square,    u = 0 on its boundary,    u = g on Γ = {y = 1/2}

The multiplier p lies in H^(−1/2)(Γ), so its block of the preconditioner is the square root of the Laplacian on Γ.
"""

from inspect import signature
from typing import Any

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import LinearOperator, minres, splu

import specfrac

TOLERANCE = "rtol" if "rtol" in signature(minres).parameters else "tol"  # SciPy has renamed it


def iterations(cells: int) -> tuple[int, int]:
    """MINRES' steps to an error of 1e-6: with the fractional block, and with the mass matrix in its place."""
    n, h = cells - 1, 1 / cells
    S = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)) / h  # linear elements on Γ, or along any axis
    M = sparse.identity(n) * h
    bulk = (sparse.kron(S, M) + sparse.kron(M, S)).tocsc()
    trace = sparse.kron(sparse.eye(1, n, n // 2), M)
    system = sparse.bmat([[bulk, trace.T], [trace, None]])
    exact = np.random.default_rng(1).standard_normal(n * n + n)
    solve_bulk = splu(bulk).solve

    def count(solve_interface: Any) -> int:
        errors: list[float] = []
        blocks = LinearOperator(system.shape, lambda r: np.append(solve_bulk(r[:-n]), solve_interface(r[-n:])))
        minres(system, system @ exact, M=blocks, maxiter=200, callback=lambda x: errors.append(abs(x - exact).max()),
               **{TOLERANCE: 1e-30})
        return 1 + next(step for step, error in enumerate(errors) if error < 1e-6)

    # The Schur complement is like M A^(−1/2), whose inverse is A^(1/2) M⁻¹.
    half = specfrac.FractionalOperator(S, M, alpha=0.5)
    return count(lambda r: half.power(r / h)), count(lambda r: r / h)


print("cells  fractional  mass")
for cells in 16, 32, 64, 128, 256:
    print("{:5}{:12}{:6}".format(cells, *iterations(cells)))
