"""Small meshes, written by meshio."""

import itertools

import meshio
import numpy as np

MODE = {"Equation/Source": "sqrt(2)*pi*sin(pi*x)*sin(pi*y)", "Equation/Exact solution": "sin(pi*x)*sin(pi*y)"}
CORNERS = {2: [(0, 0), (1, 0), (1, 1), (0, 1)]}
CORNERS[3] = [(*corner, z) for z in (0, 1) for corner in CORNERS[2]]


def grid(counts, low=(0, 0, 0), high=(1, 1, 1)):
    """The points and the quadrilaterals or hexahedra of a box."""
    axes = [np.linspace(a, b, n + 1) for a, b, n in zip(low, high, counts)]
    points = np.array([[*point, 0.0][:3] for point in itertools.product(*axes)])
    numbers = np.arange(len(points)).reshape([n + 1 for n in counts])
    return points, np.array([[numbers[tuple(np.add(cell, corner))] for corner in CORNERS[len(counts)]]
                             for cell in np.ndindex(*counts)])


def triangles(quadrilaterals):
    return np.concatenate([quadrilaterals[:, [0, 1, 2]], quadrilaterals[:, [0, 2, 3]]])


def side_by_side(*meshes):
    starts = np.cumsum([0] + [len(points) for points, _ in meshes])
    return (np.concatenate([points for points, _ in meshes]),
            np.concatenate([cells + start for (_, cells), start in zip(meshes, starts)]))


def unshared(points, cells):
    """Each cell with its own nodes."""
    return points[cells.ravel()], np.arange(cells.size).reshape(cells.shape)


def write(program, name, points, blocks, point_data=None, cell_data=None, **options):
    path = program.directory / name
    meshio.write(path, meshio.Mesh(points, blocks, point_data=point_data, cell_data=cell_data), **options)
    return path


def figures(run):
    return {"unknowns": run["unknowns"], "measure": run["measure"], **run["solution"]["u"]}
