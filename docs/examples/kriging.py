"""Kriging: the mean and samples of a Matérn field, given noisy values at scattered points."""

import math

import numpy as np
import scipy.sparse
from matplotlib.figure import Figure
from numpy.typing import NDArray

import specfrac

nu, length, noise = 0.8, 0.2, 0.05  # the variance is 1
random = np.random.default_rng(1)
sites = 0.5 + random.random((60, 2))  # far from the boundary of (0, 2)², which changes the covariance
data = np.sin(5 * sites[:, 0]) * np.cos(4 * sites[:, 1]) + noise * random.standard_normal(len(sites))

# The field solves A^α u = η W, with A = 1 − HΔ and white noise W. Without Dirichlet nodes, each point is an unknown.
cells, H, alpha = 128, length ** 2 / (2 * nu), nu / 2 + 1 / 2
eta = math.sqrt(4 * math.pi * H * nu)
problem = specfrac.run({"Mesh": {"Size": 2, "Subdivisions": cells}, "Boundary": {"Neumann": "all: 0"},
                        "Discretization": {"Scheme": "finite-difference"},
                        "Equation": {"Diffusion": H, "Potential": 1}}, matrices=True)
points = problem.points[problem.matrices["u"].nodes, :2]
hats = np.prod(np.maximum(1 - abs(sites[:, None] - points) * cells / 2, 0), axis=2)
observe = scipy.sparse.csr_matrix(hats)  # gives a function's values at the sites

root = specfrac.FractionalOperator(problem.S, problem.M, alpha, tolerance=1e-6)
covariance = eta ** 2 * root.replace(alpha=2 * alpha)
cross = covariance @ hats.T  # between the unknowns and the sites
among_data = observe @ cross + noise ** 2 * np.eye(len(sites))


def krige(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(cross @ np.linalg.solve(among_data, values))


# A sample of the prior becomes one of the posterior when its misfit to the data is kriged and added.
mean = krige(data)
prior = eta * root.solve(np.sqrt(problem.M.diagonal())[:, None] * random.standard_normal((len(points), 40)))
samples = prior + krige(data[:, None] - observe @ prior - noise * random.standard_normal((len(sites), 40)))

figure = Figure((11, 3.2), layout="constrained")
fields = {"posterior mean": mean, "a sample": samples[:, 0], "deviation of the samples": samples.std(axis=1)}
for axes, (title, field) in zip(figure.subplots(1, 3), fields.items()):
    figure.colorbar(axes.tricontourf(*points.T, field, 20))
    axes.plot(*sites.T, "k.", markersize=3)
    axes.set(title=title, xlim=(0.3, 1.7), ylim=(0.3, 1.7), aspect="equal")
figure.savefig("kriging.png", dpi=80)
