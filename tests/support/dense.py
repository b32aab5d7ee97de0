"""The dense eigendecomposition on an unstructured triangle mesh, as the reference for any function of A."""

import mpmath
import numpy as np
import scipy.linalg

from support.domains import polygon
from support.simplices import assemble

PENTAGON = polygon([(0, 0), (1, 0), (1.1, 0.7), (0.4, 1), (-0.1, 0.6)], 0.09)


class Dense:
    """Vectors hold a value for each point, in the order of Program.field."""

    def __init__(self, program, is_insulated=False, is_consistent=False):
        self.entries = {"Mesh/File": program.mesh("pentagon.msh", PENTAGON), "Mesh/Refinements": 0,
                        "Discretization/Scheme": "consistent" if is_consistent else "lumped"}
        program.solve(self.entries)
        if is_insulated:
            self.entries["Boundary/Neumann"] = "all: 0"
        grid = program.grid()
        _, first, place = np.unique(grid.points.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
        points, cells = grid.points[first], place[np.asarray(grid.cells)]
        self.x, self.y = points[:, 0], points[:, 1]
        self.stiffness, lumped, inside = assemble(points, cells)
        self.full_mass = np.zeros_like(self.stiffness)
        for cell in cells:
            area = abs(np.linalg.det(points[cell[1:], :2] - points[cell[0], :2])) / 2
            self.full_mass[np.ix_(cell, cell)] += area * (1 + np.eye(3)) / 12
        self.mass = self.full_mass if is_consistent else np.diag(lumped)
        self.free = inside | is_insulated
        block = np.ix_(self.free, self.free)
        self.values, vectors = scipy.linalg.eigh(self.stiffness[block], self.mass[block])
        self.values[self.values < 1e-9] = 0
        self.vectors = np.zeros((len(points), len(self.values)))
        self.vectors[self.free] = vectors

    def load(self, linear_source):
        return self.full_mass @ linear_source

    def of_load(self, g, load):
        return self.vectors @ (g * (self.vectors.T @ load))

    def of_function(self, g, function):
        return self.of_load(g, self.mass @ (function * self.free))

    def lifting(self, boundary_values):
        held = boundary_values * ~self.free
        return held - self.of_load(1 / self.values, self.stiffness @ held)

    def norm(self, function):
        return np.sqrt(function @ self.mass @ function)

    def load_norm(self, load):
        return np.linalg.norm(self.vectors.T @ load)


def mittag_leffler(beta, x):
    """E_β(−x) by its power series in many digits, or by its asymptotic series where that is exact enough."""
    if beta == 1:
        return np.exp(-x)

    def one(x):
        if x ** (1 / beta) > 45:
            terms = range(1, min(int(45 / beta), 200))
            return -sum((-x) ** -k * mpmath.rgamma(1 - mpmath.mpf(beta) * k) for k in terms)
        return mpmath.polyval(coefficients, -x)

    with mpmath.workdps(45):
        coefficients = [mpmath.rgamma(1 + mpmath.mpf(beta) * k) for k in range(int(170 / beta), -1, -1)]
        return np.array([float(one(mpmath.mpf(float(value)))) for value in np.atleast_1d(x)]).reshape(np.shape(x))
