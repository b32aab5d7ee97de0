"""Linear elements with lumped mass in a few lines of NumPy, as an independent reference."""

import itertools
import math
from collections import Counter

import numpy as np
import scipy.linalg


def assemble(points, cells):
    """The stiffness matrix, the lumped mass, and which nodes are inside."""
    stiffness, mass = np.zeros((len(points),) * 2), np.zeros(len(points))
    faces = Counter()
    for cell in cells:
        edges = points[cell[1:]] - points[cell[0]]
        metric = edges @ edges.T
        volume = math.sqrt(np.linalg.det(metric)) / math.factorial(len(edges))
        slopes = np.vstack([-np.ones(len(edges)), np.eye(len(edges))])
        stiffness[np.ix_(cell, cell)] += volume * slopes @ np.linalg.solve(metric, slopes.T)
        mass[cell] += volume / len(cell)
        faces.update(itertools.combinations(sorted(cell), len(cell) - 1))
    inside = np.ones(len(points), bool)
    inside[[node for face, count in faces.items() if count == 1 for node in face]] = False
    return stiffness, mass, inside


def eigenpairs(grid):
    stiffness, mass, inside = assemble(grid.points, grid.cells)
    values, vectors = scipy.linalg.eigh(stiffness[np.ix_(inside, inside)], np.diag(mass[inside]))
    return values, vectors, mass[inside], inside
