"""Dirichlet conditions on curves, surfaces and points inside the mesh."""

import pytest

from support.program import order

START = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin=0.25; Mesh.MeshSizeMax=0.25;'
HALVES = {2: START + 'Rectangle(1)={0,0,0,1,1}; Rectangle(2)={1,0,0,1,1}; Coherence; Physical Surface(1)={1,2};'
                     'Physical Curve("mid",2)=Curve In BoundingBox{.9,-1,-1,1.1,2,2};',
          3: START + 'Box(1)={0,0,0,1,1,1}; Box(2)={1,0,0,1,1,1}; Coherence; Physical Volume(1)={1,2};'
                     'Physical Surface("mid",2)=Surface In BoundingBox{.9,-1,-1,1.1,2,2};'}
KINK = {"Boundary/Dirichlet": "mid: 2", "Boundary/Neumann": "all: 0", "Equation/Source": "abs(cos(pi*x/2))",
        "Equation/Exact solution": "2 + abs(cos(pi*x/2))*2/pi"}


@pytest.mark.parametrize("dimension, extra, entries, expected", [
    (2, "", {}, 2), (2, "Recombine Surface{1};", {"Discretization/Degree": 3}, 4), (3, "", {}, 2)])
def test_order_with_a_kink_at_the_held_faces(program, dimension, extra, entries, expected):
    runs = program.runs(KINK | entries | {"Mesh/File": program.mesh("m.msh", HALVES[dimension] + extra),
                                          "Study/Cycles": 3, "Method/Tolerance": 1e-11}, ranks=2)
    assert order(runs) > expected - 0.25


def test_layers_run_towards_the_held_faces(program):
    run = program.solve({"Mesh/File": program.mesh("m.msh", HALVES[2]), "Boundary/Dirichlet": "mid: 0",
                         "Equation/Alpha": 0.25, "Equation/Exact solution": "box_constant(alpha, abs(x - 1), y)",
                         "Study/Strategy": "hp", "Study/Tolerance": 1e-4}, ranks=2)
    assert run["error"]["u"]["l2"] < 1e-4


def test_a_curved_electrode_under_adaptivity(program):
    geometry = START + ("Disk(1)={0,0,0,2}; Disk(2)={0,0,0,1}; BooleanFragments{Surface{1,2}; Delete;}{}"
                        "Recombine Surface{:}; Physical Surface(1)=Surface{:};"
                        'Physical Curve("ring",2)=Boundary{Surface{2};};')
    run = program.solve({"Mesh/File": program.mesh("m.msh", geometry, "-order", "2"), "Boundary/Dirichlet": "ring: 1",
                         "Equation/Source": 0, "Equation/Exact solution": "min(1, 1 - log2(x^2 + y^2 + 1e-9)/2)",
                         "Discretization/Degree": 2, "Study/Strategy": "adaptive", "Study/Cycles": 3}, ranks=3)
    assert run["error"]["u"]["linf"] < 3e-4


def test_points_have_ids_of_their_own_and_species_their_own_conditions(program):
    geometry = HALVES[2] + "Point(99)={.3,.4,0}; Point{99} In Surface{1}; Physical Point(2)={99};"
    run = program.solve({"Mesh/File": program.mesh("m.msh", geometry), "Equation/Species": "u, v",
                         "Mesh/Refinements": 1, "Boundary/Dirichlet": "u @ point 2: 7; v @ 2: 5",
                         "Output/Probes": ".3, .4; 1, .55"}, ranks=2)
    assert run["probes"]["u"][0] == pytest.approx(7) and run["probes"]["v"][1] == pytest.approx(5)
    assert run["probes"]["u"][1] < 4 and run["probes"]["v"][0] < 4 and "fades" in program.stdout


def test_a_held_point_that_moves_in_time(program):
    geometry = ("Point(1)={0,0,0}; Point(2)={1,0,0}; Point(3)={2,0,0}; Line(1)={1,2}; Line(2)={2,3};"
                'Physical Curve(1)={1,2}; Physical Point("mid",2)={2};')
    run = program.solve({"Mesh/File": program.mesh("m.msh", geometry), "Boundary/Dirichlet": "mid: t", "Time/End": 1,
                         "Equation/Source": "1 - abs(x - 1)", "Equation/Exact solution": "t*(1 - abs(x - 1))",
                         "Time/Step tolerance": 1e-4, "Discretization/Scheme": "consistent"})
    assert run["error"]["u"]["linf"] < 1e-6


def test_only_a_named_dirichlet_condition_holds_inside(program):
    entries = {"Mesh/File": program.mesh("m.msh", HALVES[2]), "Output/Probes": "1, .5"}
    assert program.solve(entries | {"Boundary/Dirichlet": "all: 0"})["probes"]["u"][0] > 0.3
    program.refuses(entries | {"Boundary/Neumann": "mid: 1"}, "Boundary/Neumann", "only a Dirichlet")
