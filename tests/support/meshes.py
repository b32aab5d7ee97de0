"""Small meshes, and problems that show how they were read."""

import itertools

import meshio
import numpy as np
import pytest

MODE = {"Equation/Source": "sqrt(2)*pi*sin(pi*x)*sin(pi*y)", "Equation/Exact solution": "sin(pi*x)*sin(pi*y)"}
CORNERS = {2: [(0, 0), (1, 0), (1, 1), (0, 1)]}
CORNERS[3] = [(*corner, z) for z in (0, 1) for corner in CORNERS[2]]
# The integral of u is that of the source.
BALANCE = {"Equation/Reaction": 1, "Boundary/Neumann": "all: 0"}
# The corners that each node of a hexahedron lies amid, in VTK's order.
HEXAHEDRON = "0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37 0374 1265 0154 3267 0123 4567 01234567".split()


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


def rod(soft, hard, left, right):
    """Two conductors in series."""
    return {"Equation/Diffusion": f"{soft}: 1; {hard}: 3", "Equation/Source": 0, "Boundary/Neumann": "all: 0",
            "Boundary/Dirichlet": f"{left}: 0; {right}: 1", "Equation/Exact solution": "min(1.5*x, 0.5 + x/2)"}


def pipe(nodes_between):
    """A thin wall in 12 curved hexahedra with these nodes: the points, the cells, and the volume within parabolas."""
    places = np.array([[np.mean([CORNERS[3][int(c)] for c in between], axis=0) + [0, k, 0] for between in nodes_between]
                       for k in range(12)]) % [2, 12, 2]
    units, cells = np.unique(places.reshape(-1, 3), axis=0, return_inverse=True)
    radius, angle, half = 1 + 0.02 * units[:, 0], np.pi / 6 * units[:, 1], np.pi / 12
    volume = 12 * (1.02 ** 2 - 1) * (np.sin(2 * half) / 2 + 4 / 3 * np.sin(half) * (1 - np.cos(half)))
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), units[:, 2]]), cells.reshape(12, -1), volume


def assert_volume(program, path, volume, tolerance=1e-10):
    run = program.solve(BALANCE | {"Mesh/File": path, "Discretization/Degree": 2,
                                   "Discretization/Scheme": "consistent"})
    assert run["measure"] == pytest.approx(volume, rel=tolerance) and "straight" not in program.stdout


def integral(program, path, source, **options):
    run = program.solve(BALANCE | {"Mesh/File": path, "Equation/Source": source}, **options)
    return run["solution"]["u"]["integral"]


def figures(run):
    return {"unknowns": run["unknowns"], "measure": run["measure"], **run["solution"]["u"]}
