"""Abaqus input files, against what its keywords mean."""

import numpy as np
import pytest

from support import meshes
from support.meshes import figures, grid

NODES = "*Node\n1, 0, 0\n2, 1, 0\n3, 2, 0\n4, , 1\n5, 1, 1\n6, 2, 1\n"
STRIP = NODES + "*Element, type=DC2D4, elset=all\n1, 1, 2, 5, 4\n2, 2, 3, 6, 5\n"
PART = "*Part, name=P\n" + STRIP + "*Nset, nset=west\n1, 4\n*End Part\n"
CUBE = "*Node\n" + "".join(f"{k + 1}, {x}, {y}, {z}\n" for k, (x, y, z) in enumerate(meshes.CORNERS[3]))
RAMP = {"Equation/Source": 0, "Boundary/Neumann": "all: 0", "Equation/Exact solution": "x"}


def solve(program, text, entries={}):
    return program.solve({"Mesh/File": program.write("m.inp", text), "Mesh/Refinements": 2} | entries)


@pytest.mark.parametrize("text", [
    STRIP + "*Element, type=MASS, elset=m\n9, 5\n*Element, type=SPRINGA\n10, 1, 6\n*Node Print\nU\n",
    STRIP.replace("type=DC2D4, ", "\n type=S4R5, ") + "*Amplitude, input=a.txt\n*Step\n*Include, input=loads\n",
    "*Elset, elset=early\n1\n" + STRIP.replace("2, 2, 3,", "2, 2, 3,\n** a comment\n"),
    "*Node\n1, 0, 0\n3, 2, 0\n4, 0, 1\n6, 2, 1\n*Ngen\n1, 3\n4, 6, 1\n"
    "*Element, type=CPE4H\n1, 1, 2, 5, 4\n*Elgen\n1, 2\n",
    "*System\n5, 5, 0, 5, 6, 0\n" + STRIP,
    PART + "*Assembly\n*Instance, name=I, part=P\n1, 2, 3\n0, 0, 0, 1, 1, 1, 40\n*End Instance\n*Node\n1, 9, 9\n",
    PART.replace("name=P", "name=Q") + PART + "*Instance, name=I, part=P\n*End Instance\n",
], ids=["no cells", "idle keywords", "order and lines", "generated", "system", "moved instance", "unused part"])
def test_ways_to_write_a_strip(program, text):
    plain = program.solve({"Mesh/Size": "2, 1", "Mesh/Subdivisions": "2, 1", "Mesh/Refinements": 2})
    assert figures(solve(program, text)) == pytest.approx(figures(plain), rel=1e-7)


def test_nodes_lie_where_their_systems_put_them(program):
    line = "*Element, type=T3D2\n1, 1, 2\n"
    for text, end in (("*Node, system=C\n1, 0\n2, 2, 30, 1\n", (np.sqrt(3), 1, 1)),
                      ("*Node, system=S\n1, 0\n2, 2, 90, 30\n", (0, np.sqrt(3), 1)),
                      ("*System\n1, 0, 0, 1, 1, 0\n1, 0, 1\n*Node\n1, 0\n2, 1, 2, 3\n", (4, 1, 2))):
        solve(program, text + line)
        assert np.linalg.norm(program.field()[0] - end, axis=1).min() < 1e-12


def test_instances_are_placed_joined_and_named(program):
    text = PART + ("*Assembly\n*Instance, name=A, part=P\n*End Instance\n*Instance, name=B, part=P\n-4, -1, 0\n"
                   "0, 0, 0, 0, 0, 1, 180\n*End Instance\n*Elset, elset=_s, internal, instance=B\n1\n"
                   "*Surface, name=far\n_s, S4\n*Nset, nset=near\nA.west\n*End Assembly\n")
    for places in "A.west, B.west", "west", "near, far":
        run = solve(program, text, RAMP | {"Boundary/Dirichlet": places + ": x",
                                           "Equation/Potential": "B.all: 0; all: 0"})
        assert run["measure"] == pytest.approx(4) and run["error"]["u"]["linf"] < 1e-7


@pytest.mark.parametrize("sets", [
    "*Nset, nset=ends\n1, 4, 3, 6\n*Elset, elset=ends\n1\n", "*Nset, nset=ends, generate\n1, 4, 3\n3, 6, 3\n",
    "*Surface, name=ends\n1, S4\n2, S2\n",
    "*Nset, nset=n, internal\n1, 3, 4, 6\n*Surface, type=node, name=ends\nn, 1.\n",
    "*Nset, nset=ends\n1, 4, 2, 5, 3, 6\n",
    "*Element, type=T2D2, elset=e\n7, 1, 4\n8, 3, 6\n*Nset, nset=ends, elset=e\n"])
def test_sets_name_boundaries(program, sets):
    assert solve(program, STRIP + sets, RAMP | {"Boundary/Dirichlet": "ends: x"})["error"]["u"]["linf"] < 1e-7


def test_a_node_set_holds_a_line_inside_but_no_shortcut_across_a_corner(program):
    entries = RAMP | {"Boundary/Dirichlet": "held: 1; west: 0", "Equation/Exact solution": "min(x, 1)"}
    run = solve(program, STRIP + "*Nset, nset=held\n2, 5\n*Nset, nset=west\n1, 4\n", entries)
    assert run["error"]["u"]["linf"] < 1e-7
    points, cells = grid((2, 2))
    text = meshes.write(program, "t.inp", points, [("triangle", meshes.triangles(cells))]).read_text()
    named = solve(program, text + "*Nset, nset=rim\n1, 2, 3, 4, 6, 7, 8, 9\n", {"Boundary/Dirichlet": "rim: 0"})
    assert figures(named) == figures(solve(program, text))


@pytest.mark.parametrize("kind, nodes, measure, side", [
    ("SC8R", "1, 2, 3, 4, 5, 6, 7, 8", 1, "S6"), ("DC3D6", "1, 2, 4, 5, 6, 8", 1 / 2, "S5"),
    ("C3D5", "1, 2, 3, 4, 5", 1 / 3, "S5"), ("C3D8", "1, 2, 4, 4, 5, 6, 8, 8", 1 / 2, "S6"),
    ("C3D8R", "1, 2, 4, 4, 5, 5, 5, 5", 1 / 6, "S6")])
def test_solids_and_their_sides(program, kind, nodes, measure, side):
    run = solve(program, f"{CUBE}*Element, type={kind}\n1, {nodes}\n*Surface, name=west\n1, {side}\n",
                {"Boundary/Dirichlet": "west: 0", "Boundary/Neumann": "all: 0"})
    points, u = program.field()
    assert run["measure"] == pytest.approx(measure) and ((u == 0) == (points[:, 0] == 0)).all()


def test_a_quadratic_line_has_its_middle_second(program):
    assert solve(program, "*Node\n1, 0\n2, .5\n3, 1\n4, 1.5\n5, 2\n*Element, type=DC1D3\n1, 1, 2, 3\n2, 3, 4, 5\n"
                 )["measure"] == pytest.approx(2)


@pytest.mark.parametrize("block, words", [
    *((block, block.split(",")[0]) for block in (
        "*Tie, name=t", "*MPC", "*Equation", "*Nmap, nset=a", "*NCOPY", "*Nfill", "*Elcopy", "*Ngen, line=C",
        "*Rigid Body", "*Imperfection", "*Contact Pair, tied", "*Include, input=a.inp", "*Node, input=a.inp")),
    ("*Element, type=DCAX4", "axisymmetric"), ("*Element, type=CINPE4", "CINPE4"), ("*Element, type=U4", "U4"),
    ("*Elset, elset=a\n7", "element 7"), ("*Instance, name=I, part=P", "cut off")])
def test_what_cannot_be_followed_is_refused_by_name(program, block, words):
    program.refuses({"Mesh/File": program.write("m.inp", STRIP + block + "\n")}, "m.inp", words)
