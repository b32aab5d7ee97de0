"""The covariance of a Matérn field on [0, 1] with Neumann ends, against the folded Matérn function."""

import math

import numpy as np
from scipy.special import kv

import specfrac

kappa, sigma, nu = 20, 2, 0.8
x = np.linspace(0, 1, 101)

# The ends reflect the point 0.5 into all the points k + 0.5, two of them for each period.
r = np.maximum(kappa * abs(x[:, None] - 0.5 - np.arange(-10, 11)), 1e-30)
folded = sigma ** 2 * 2 ** (1 - nu) / math.gamma(nu) * np.sum(r ** nu * kv(nu, r), axis=1)

# (κ² − Δ)^(α/2) τu = W with α = ν + 1/2, so the covariance of the nodal values is A^−α M⁻¹/τ².
tau_squared = math.gamma(nu) / (sigma ** 2 * kappa ** (2 * nu) * math.sqrt(4 * math.pi) * math.gamma(nu + 0.5))
errors = {}
for scheme in "lumped", "consistent":
    problem = specfrac.run({"Mesh": {"Dimension": 1, "Subdivisions": 500}, "Discretization": {"Scheme": scheme},
                            "Equation": {"Potential": kappa ** 2}, "Boundary": {"Neumann": "all: 0"}}, matrices=True)
    nodes = problem.points[problem.matrices["u"].nodes, 0]
    op = specfrac.FractionalOperator(problem.S, problem.M, alpha=nu + 0.5)
    covariance = op.solve(np.isclose(nodes, 0.5)) / tau_squared
    order = np.argsort(nodes)
    errors[scheme] = np.sum(abs(np.interp(x, nodes[order], covariance[order]) - folded))
    print(f"{scheme}: {errors[scheme]:.5f}")
