"""Fits α and q of A^α u + q u = f to noisy observations of u."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

import specfrac

problem = specfrac.run({"Mesh": {"Shape": "l-shape", "Refinements": 5},
                        "Equation": {"Source": "100*exp(-20*((x + 0.4)^2 + (y + 0.4)^2))"}}, matrices=True)
load = problem.matrices["u"].F
op = specfrac.FractionalOperator(problem.S, problem.M, tolerance=1e-10)
random = np.random.default_rng(1)
sensors = random.choice(len(load), 200, replace=False)


def predict(parameters: NDArray[np.float64]) -> NDArray[np.float64]:
    return op.replace(alpha=parameters[0], q=parameters[1]).solve(load).take(sensors)


noise = 0.2
observed = predict(np.array([0.35, 2.0])) + noise * random.standard_normal(len(sensors))
fit = least_squares(lambda parameters: (predict(parameters) - observed) / noise, [0.8, 0.5],
                    bounds=([0.05, 0], [1, np.inf]), diff_step=1e-4)
deviations = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))
for name, value, deviation in zip(["alpha", "q"], fit.x, deviations):
    print(f"{name} = {value:.3f} +- {deviation:.3f}")
