"""A^-α f on the unit interval for any a, c and f, by graded elements of a high degree and Balakrishnan's integral."""

import numpy as np
import scipy.linalg
from numpy.polynomial import legendre


def graded(places, least=1e-6, ratio=3):
    """Nodes in [0, 1] that close in on each of these places."""
    steps = 0.2 / ratio ** np.arange(np.log(0.2 / least) / np.log(ratio))
    places = np.unique(np.clip([0, 1, *places], 0, 1))
    nodes = [places]
    for low, high in zip(places, places[1:]):
        fitting = steps[steps < 0.45 * (high - low)]
        nodes += [low + fitting, high - fitting]
    return np.unique(np.concatenate(nodes))


def gauss_rule(nodes, count):
    points, weights = legendre.leggauss(count)
    widths = np.diff(nodes)[:, None]
    return nodes[:-1, None] + widths * (points + 1) / 2, widths * weights / 2


def solve(nodes, a, c, f, alpha, at, is_insulated_left=False, degree=12):
    """The values at the points `at`, with u = 0 on the right."""
    stations = np.r_[-1, legendre.Legendre.basis(degree).deriv().roots(), 1]
    to_legendre = np.linalg.inv(legendre.legvander(stations, degree))
    unit = legendre.leggauss(2 * degree)[0]
    values = legendre.legvander(unit, degree) @ to_legendre
    slopes = legendre.legval(unit, legendre.legder(to_legendre)).T
    x, weights = gauss_rule(nodes, 2 * degree)
    size = degree * len(x) + 1
    numbers = degree * np.arange(len(x))[:, None] + np.arange(degree + 1)
    free = slice(0 if is_insulated_left else 1, -1)

    def banded(weighted, shapes):
        cells, band = np.einsum("cq,qi,qj->cij", weighted, shapes, shapes), np.zeros((degree + 1, size))
        for i, j in zip(*np.tril_indices(degree + 1)):
            np.add.at(band, (i - j, numbers[:, j]), cells[:, i, j])
        return band[:, free]
    stiffness = banded(weights * a(x) * (2 / np.diff(nodes)[:, None]) ** 2, slopes) + banded(weights * c(x), values)
    mass, load, u = banded(weights, values), np.zeros(size), np.zeros(size)
    np.add.at(load, numbers, weights * f(x) @ values)
    if alpha == 1:
        u[free] = scipy.linalg.solveh_banded(stiffness, load[free], lower=True)
    for y in np.arange(-22 / (1 - alpha), 25 / alpha, 0.45) if alpha < 1 else []:
        u[free] += 0.45 * np.sin(np.pi * alpha) / np.pi * np.exp((1 - alpha) * y) * scipy.linalg.solveh_banded(
            stiffness + np.exp(y) * mass, load[free], lower=True)
    cell = np.searchsorted(nodes, at) - 1
    shapes = legendre.legvander(2 * (at - nodes[cell]) / np.diff(nodes)[cell] - 1, degree) @ to_legendre
    return (shapes * u[numbers[cell]]).sum(axis=1)
