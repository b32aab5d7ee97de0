"""Prisms, pyramids, mixed solids and collapsed cells."""

import numpy as np
import pytest

from support import meshes
from support.meshes import figures, grid
from support.program import order

MODE = "sin(pi*x)*sin(pi*y)*cos(pi*z)"
SQUARE = 'SetFactory("OpenCASCADE"); Rectangle(1)={0,0,0,1,1}; Mesh.MeshSizeMin=0.3;'
ENDS = ('Physical Volume(1)=Volume{:}; Physical Surface("ends",2)={Surface In BoundingBox{-1,-1,-1,2,2,.01},'
        "Surface In BoundingBox{-1,-1,.99,2,2,2}};")
PRISMS = SQUARE + "Extrude{0,0,1}{Surface{1}; Layers{{2,2},{.3,1}}; Recombine;}" + ENDS
PYRAMIDS = ('SetFactory("OpenCASCADE"); Box(1)={0,0,0,1,1,.5}; Box(2)={0,0,.5,1,1,.5}; Coherence;'
            "Transfinite Curve{:}=4; Transfinite Surface{1:6}; Recombine Surface{1:6}; Transfinite Volume{1};" + ENDS)


@pytest.mark.parametrize("geometry", [PRISMS, PYRAMIDS], ids=["prisms", "hexahedra, pyramids and tetrahedra"])
def test_order_and_formats(program, geometry):
    entries = {"Equation/Source": MODE, "Equation/Exact solution": f"{MODE}/sqrt(3)/pi", "Boundary/Neumann": "2: 0",
               "Mesh/File": program.mesh("m.msh", geometry), "Mesh/Refinements": 1}
    runs = program.runs(entries | {"Study/Cycles": 2, "Discretization/Degree": 2,
                                   "Discretization/Scheme": "consistent"}, ranks=2)
    assert order(runs) > 2.8 and runs[1]["measure"] == pytest.approx(1) and "split into" in program.stdout
    first = figures(program.solve(entries))
    for name, options in ("m.vtk", []), ("second.msh", ["-order", "2"]):
        run = program.solve(entries | {"Mesh/File": program.mesh(name, geometry, *options)})
        assert figures(run) == pytest.approx(first, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_any_mixture_of_warped_solids_conforms(program, seed):
    """Some tetrahedra lie against hexahedra directly. A gap would be a Dirichlet boundary with the wrong value."""
    dice = np.random.default_rng(seed)
    points, cubes = grid((3, 3, 3))
    points += dice.uniform(-0.05, 0.05, points.shape) * ((points > 0) & (points < 1))
    kuhn = [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]
    fifths = [[0, 1, 3, 4], [1, 2, 3, 6], [1, 4, 5, 6], [3, 4, 6, 7], [1, 3, 4, 6]]
    split = [c for c in range(0, 27, 2) if dice.random() < 0.8]
    tetrahedra = np.concatenate([cubes[c][(kuhn, fifths)[dice.integers(2)]] for c in split])
    blocks = [("tetra", tetrahedra), ("hexahedron", np.delete(cubes, split, axis=0))]
    run = program.solve({"Mesh/File": meshes.write(program, "m.vtk", points, blocks), "Mesh/Refinements": 1,
                         "Equation/Source": 0, "Equation/Exact solution": "x + 2*y",
                         "Boundary/Dirichlet": "all: x + 2*y + 99*x*(1-x)*y*(1-y)*z*(1-z)"})
    assert run["measure"] == pytest.approx(1) and run["error"]["u"]["linf"] < 1e-6


@pytest.mark.parametrize("corners", [[0, 1, 2, 2], [0, 0, 1, 2], [0, 1, 2, 0]])
def test_a_collapsed_quadrilateral_is_a_triangle(program, corners):
    points, cells = grid((3, 3))
    cells = meshes.triangles(cells)
    runs = [program.solve({"Mesh/File": meshes.write(program, "m.vtk", points, [block]), "Mesh/Refinements": 1})
            for block in (("triangle", cells), ("quad", cells[:, corners]))]
    assert figures(runs[1]) == pytest.approx(figures(runs[0]))
