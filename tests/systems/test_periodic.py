"""Periodic conditions from the node pairs of a Gmsh file, and on several ranks."""

import re

import pytest

SQUARE = """Point(1)={0,0,0,.2}; Point(2)={1,0,0,.2}; Point(3)={1,1,0,.2}; Point(4)={0,1,0,.2};
Line(1)={1,2}; Line(2)={2,3}; Line(3)={4,3}; Line(4)={1,4}; Curve Loop(1)={1,2,-3,-4}; Plane Surface(1)={1};
Periodic Curve{2}={4} Translate{1,0,0}; Periodic Curve{3}={1} Translate{0,1,0};"""
SECTOR = """Point(1)={.5,0,0,.3}; Point(2)={1,0,0,.3}; Line(1)={1,2}; a[] = Extrude{0,0,1}{Line{1};};
b[] = Extrude{{0,0,1},{0,0,0},Pi/3}{Surface{a[1]};}; Periodic Surface{b[0]}={a[1]} Rotate{{0,0,1},{0,0,0},Pi/3};"""
# u stays 1 unless some face falls back to u = 0.
CONSTANT = {"Mesh/File": "a.msh", "Boundary/Periodic": "mesh", "Equation/Reaction": 1}


def edit(program, change):
    path = program.directory / "a.msh"
    path.write_text(change(path.read_text()))


def move_nodes(program, move):
    def moved(section):
        lines = [line.split() for line in section[2].splitlines()]
        return section[1] + "".join(f"{n} {' '.join(map(str, move(*map(float, xyz))))}\n" for n, *xyz in lines)
    edit(program, lambda text: re.sub(r"(\$Nodes\n\d+\n)([^$]*)", moved, text))


@pytest.mark.parametrize("move", [lambda x, y, z: (3 * x, 0.5 * y, z), lambda x, y, z: (x + y + 7, y - x, z),
                                  lambda x, y, z: (round(x / 3, 6), round(y / 7 + x / 3, 6), z)],
                         ids=["scaled", "turned", "rounded"])
def test_the_pairs_count_where_the_stored_map_does_not_fit(program, move):
    program.mesh("a.msh", SQUARE, "-format", "msh22")
    move_nodes(program, move)
    assert program.solve(CONSTANT | {"Mesh/Refinements": 3}, ranks=2)["solution"]["u"]["min"] == pytest.approx(1)


@pytest.mark.parametrize("change", [lambda x, y, z: (x, y, z), lambda x, y, z: (2 * z + 1, 2 * x, 2 * y - 3)])
@pytest.mark.parametrize("has_affine", [True, False])
def test_a_rotation_is_found_from_the_pairs(program, has_affine, change):
    program.mesh("a.msh", SECTOR, "-format", "msh22")
    move_nodes(program, change)
    if not has_affine:
        edit(program, lambda text: re.sub(r"Affine.*\n", "", text))
    probes = [change(0.7, 0, 0.4), change(0.35, 0.7 * 0.75 ** 0.5, 0.4)]
    run = program.solve(CONSTANT | {"Boundary/Neumann": "all: 0", "Mesh/Refinements": 1, "Equation/Source": "x + 3*y",
                                    "Output/Probes": "; ".join(str(probe)[1:-1] for probe in probes)})
    assert run["probes"]["u"][0] == pytest.approx(run["probes"]["u"][1], rel=1e-9)


def test_only_the_linked_part_of_a_side_is_periodic(program):
    program.mesh("a.msh", """Point(1)={0,0,0}; Point(2)={1,0,0}; Point(3)={1,1,0}; Point(4)={1,2,0}; Point(5)={0,2,0};
        Point(6)={0,1,0}; Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,5}; Line(5)={6,5}; Line(6)={1,6};
        Curve Loop(1)={1,2,3,4,-5,-6}; Plane Surface(1)={1}; Transfinite Curve{:}=5;
        Periodic Curve{2}={6} Translate{1,0,0};""")
    run = program.solve(CONSTANT | {"Mesh/Refinements": 1, "Output/Probes": "0, 0.5; 1, 0.5; 0, 1.5"})
    linked, opposite, free = run["probes"]["u"]
    assert linked == pytest.approx(opposite) and linked > 0.1 and abs(free) < 1e-12


def test_a_node_without_its_pair_is_still_joined_or_named(program):
    program.mesh("a.msh", SQUARE, "-format", "msh22")
    edit(program, lambda text: re.sub(r"\n6\n((?:\d+ \d+\n){3})\d+ \d+\n", r"\n5\n\1", text))
    assert program.solve(CONSTANT)["solution"]["u"]["min"] == pytest.approx(1)
    move_nodes(program, lambda x, y, z: (x, y + 0.03 * (x > 0.999 and 0.1 < y < 0.5), z))
    program.refuses(CONSTANT, "Boundary/Periodic", "mesh both sides alike")


def test_faces_must_match_and_not_only_their_nodes(program):
    program.mesh("a.msh", """SetFactory("OpenCASCADE"); Box(1)={0,0,0,1,1,1}; Transfinite Curve{:}=3;
        Transfinite Surface{1} Left; Transfinite Surface{2} Alternate;""")
    program.refuses({"Mesh/File": "a.msh", "Boundary/Periodic": "x"}, "Boundary/Periodic", "has no partner")


@pytest.mark.parametrize("dimension", [2, 3])
def test_data_that_are_not_periodic_give_one_result_on_any_ranks(program, dimension):
    entries = {"Mesh/Simplices": "true", "Mesh/Dimension": dimension, "Mesh/Refinements": 2, "Time/End": 0.02,
               "Boundary/Periodic": "x, y", "Equation/Initial value": "x + 3*y^2", "Equation/Kinetics": "x*u",
               "Method/Tolerance": 1e-8}
    one, *others = [program.solve(entries, ranks=ranks)["solution"]["u"] for ranks in (1, 2, 3)]
    assert others == [pytest.approx(one, abs=1e-7)] * 2
