"""Gmsh scripts of plain domains, and what is known of the solutions on them for f = 1."""

import csv

from support.program import ROOT


def polygon(corners, size):
    points = "".join(f"Point({k + 1}) = {{{x!r}, {y!r}, 0, {size}}};" for k, (x, y) in enumerate(corners))
    n = len(corners)
    lines = "".join(f"Line({k + 1}) = {{{k + 1}, {(k + 1) % n + 1}}};" for k in range(n))
    return points + lines + f"Curve Loop(1) = {{1:{n}}}; Plane Surface(1) = {{1}};"


SQUARE = polygon([(0, 0), (1, 0), (1, 1), (0, 1)], 0.4)
TRIANGLE = polygon([(0, 0), (1, 0), (0.5, 0.75 ** 0.5)], 0.4)
CUBE = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 1;'
DISK = 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4;'
BALL = 'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.6; Mesh.MeshSizeMax = 0.6;'
# The unit square in two halves, of which the right has quadrilaterals.
MIXED = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 0.5, 1}; Rectangle(2) = {0.5, 0, 0, 0.5, 1}; Coherence;
Recombine Surface{2}; Mesh.MeshSizeMin = 0.3; Mesh.MeshSizeMax = 0.3;
Physical Surface("left") = {1}; Physical Surface("right") = {2};"""
# The unit square, tilted into space.
TILTED = SQUARE + "Rotate {{1, 2, 3}, {0, 0, 0}, 1} { Surface{1}; }"


def box_constant(dimension):
    return {"Equation/Exact solution": f"box_constant(alpha, {', '.join('xyz'[:dimension])})"}


def known(domain, alpha):
    """The integral and the L² norm of u."""
    with open(ROOT / "tests/reference/constant_source.csv") as file:
        rows = csv.DictReader(list(file)[1:])
    row, = (row for row in rows if (row["domain"], float(row["alpha"])) == (domain, alpha))
    return {key: float(row[key]) for key in ("integral", "l2")}


def least_error(run, domain):
    """The L² error is at least what the norm misses, and what the integral misses over the root of the measure."""
    exact, found = known(domain, run["alpha"]), run["solution"]["u"]
    return max(abs(found["l2"] - exact["l2"]), abs(found["integral"] - exact["integral"]) / run["measure"] ** 0.5)
