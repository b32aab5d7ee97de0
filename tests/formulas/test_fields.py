"""The arrays of a mesh file in formulas, against the same functions written out."""

import meshio
import numpy as np
import pytest

from support import meshes
from support.meshes import figures, grid

STEPS = "(x < 0.5 ? 1 : 20)*(y < 0.25 ? 3 : 1)"
RAMP = "(1 + x + 2*y)"
FIBRES = "[2, 0.5; 0.5, 1]"


def write(program, name="m.vtk", kind="quad", **options):
    points, cells = grid((4, 4))
    cells = meshes.triangles(cells) if kind == "triangle" else cells
    x, y, _ = points[cells].mean(axis=1).T
    steps = np.where(x < 0.5, 1.0, 20) * np.where(y < 0.25, 3, 1)
    tensors = np.outer(steps, [2, 0.5, 0, 0.5, 1, 0, 0, 0, 0])
    return meshes.write(program, name, points, [(kind, cells)], {"ramp": 1 + points[:, 0] + 2 * points[:, 1]},
                        {"steps": [steps], "fibres": [tensors]}, **options)


def compare(program, entries, ranks=2):
    def run(steps, ramp, fibres):
        return figures(program.solve(entries | {
            "Equation/Diffusion": fibres, "Equation/Source": ramp, "Equation/Potential": steps,
            "Boundary/Dirichlet": f"all: {ramp}/10"}, ranks=ranks))

    assert run("steps", "ramp", "fibres") == pytest.approx(run(STEPS, RAMP, f"{STEPS}*{FIBRES}"), rel=1e-7)


@pytest.mark.parametrize("name, options", [
    ("m.vtk", {}), ("m.vtu", {}), ("m.xdmf", {}), ("m.msh", {"file_format": "gmsh22"}),
    ("m.msh", {"file_format": "gmsh"})])
def test_in_each_format(program, name, options):
    compare(program, {"Mesh/File": write(program, name, **options), "Mesh/Refinements": 1})


@pytest.mark.parametrize("kind", ["quad", "triangle"])
@pytest.mark.parametrize("entries", [{"Discretization/Degree": 3, "Mesh/Layers": 8},
                                     {"Study/Strategy": "adaptive", "Study/Cycles": 3}], ids=["layers", "adaptive"])
def test_they_follow_the_mesh(program, kind, entries):
    compare(program, entries | {"Mesh/File": write(program, kind=kind)}, ranks=3)


def test_in_time_where_a_species_hides_its_namesake(program):
    points, cells = grid((4, 4))
    path = meshes.write(program, "m.vtk", points, [("quad", cells)], {"u": 1 + points[:, 0], "rate": 2 + points[:, 1]})
    runs = [program.solve({"Mesh/File": path, "Mesh/Refinements": 1, "Time/End": 0.1, "Equation/Initial value": start,
                           "Equation/Kinetics": f"-{rate}*u*t"})
            for start, rate in (("u", "rate"), ("1 + x", "(2 + y)"))]
    assert figures(runs[0]) == pytest.approx(figures(runs[1]), rel=1e-9)


def test_values_at_the_nodes_of_curved_and_split_cells(program):
    def misfit(path, formula, entries):
        mesh = meshio.read(path)
        x, y, z = mesh.points.T
        blocks = [block for block in mesh.cells if block.dim == mesh.cells[-1].dim]
        own = meshes.write(program, "m.vtu", mesh.points, blocks, {"f": eval(formula)})
        run = program.solve(entries | {"Mesh/File": own, "Equation/Source": f"f - ({formula})", "Mesh/Refinements": 1})
        return max(-run["solution"]["u"]["min"], run["solution"]["u"]["max"])

    start = 'SetFactory("OpenCASCADE"); Mesh.MeshSizeMin=0.5;'
    disk = program.mesh("m.msh", start + "Disk(1)={0,0,0,1};", "-order", "2")
    assert misfit(disk, "x + 3*y", {"Discretization/Degree": 2}) < 1e-12
    square = start + "Rectangle(1)={0,0,0,1,1};"
    assert misfit(program.mesh("m.msh", square, "-order", "2"), "x*x + x*y", {}) < 1e-12
    prisms = program.mesh("m.msh", square + "Extrude{0,0,1}{Surface{1}; Layers{2}; Recombine;}")
    assert misfit(prisms, "x + 2*y - z", {}) < 1e-12


def test_gmsh_data_goes_by_tags_and_may_jump_at_corners(program):
    def section(kind, name, rows):
        return f'${kind}\n1\n"{name}"\n1\n0.0\n3\n0\n1\n{len(rows)}\n' + "\n".join(rows) + f"\n$End{kind}\n"

    program.write("m.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n7 0 0 0\n3 3 0 0\n5 1 0 0\n$EndNodes\n"
                  "$Elements\n2\n9 1 0 7 5\n4 1 0 3 5\n$EndElements\n" + section("ElementData", "a", ["4 9", "9 9"])
                  + section("ElementData", "a", ["4 2", "9 1"]) + section("NodeData", "b", ["3 3", "5 1", "7 0"])
                  + section("ElementNodeData", "c", ["9 2 0 2", "4 2 5 5"]) + section("ElementData", "part", ["9 1"]))
    entries = {"Mesh/File": "m.msh", "Mesh/Refinements": 2, "Equation/Reaction": 1, "Boundary/Neumann": "all: 0"}
    for source, integral in ("a", 5), ("b", 4.5), ("c", 11):
        run = program.solve(entries | {"Equation/Source": source})
        assert run["solution"]["u"]["integral"] == pytest.approx(integral)
    program.refuses(entries | {"Equation/Source": "part"}, "'part' has no finite value", ranks=2)


def test_names_and_components(program):
    points, cells = grid((2, 2))
    arrays = {"pore pressure (Pa)": 2.0, "x": 3.0, "2nd": 5.0, "k": 7.0, "v": [1.0, 2, 3], "s": [2.0, 1, 9, 0.5, 0, 0],
              "five": [1.0] * 5}
    entries = {"Mesh/File": meshes.write(program, "m.vtu", points, [("quad", cells)], {"k": np.full(9, 11.0)},
                                         {name: [np.array([value] * 4)] for name, value in arrays.items()}),
               "Equation/Reaction": 1, "Boundary/Neumann": "all: 0"}
    program.execute(program.command(entries, "--check"))
    assert "pore_pressure_Pa ('pore pressure (Pa)', on cells)" in program.stdout
    for source, value in ("pore_pressure_Pa*field_x*field_2nd", 30), ("k - k_cells", 4), ("v_2 + X", 3.5):
        assert program.solve(entries | {"Equation/Source": source})["solution"]["u"]["integral"] == pytest.approx(value)
    hidden = program.solve(entries | {"Equation/Source": "k", "Equation/Constants": "k = 4"})
    assert hidden["solution"]["u"]["integral"] == pytest.approx(4)
    for field, written in ("2*v", "[2, 4]"), ("s", FIBRES):
        runs = [program.solve(entries | {"Equation/Diffusion": a, "Equation/Source": "x"}) for a in (field, written)]
        assert figures(runs[0]) == pytest.approx(figures(runs[1]))
    program.refuses(entries | {"Equation/Diffusion": "five"}, "five_0 to five_4")
    program.refuses(entries | {"Equation/Source": "pressure"}, "pore_pressure_Pa")
