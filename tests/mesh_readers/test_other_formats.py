"""What all formats of the helper have in common, Medit, and Gmsh 4.0."""

import os
import shutil
import subprocess
import sys

import meshio
import numpy as np
import pytest

from support import meshes, simplices
from support.meshes import figures, grid, rod
from support.program import ROOT, SPECFRAC

STORED_RUN = {"Time/End": 0.1, "Time/Step": 0.025, "Equation/Source": "1 + x", "Output/Formats": "none"}
OF_MESHIO = {"m.vtu": {}, "ascii.vtu": {"binary": False}, "lzma.vtu": {"compression": "lzma"}, "m.xdmf": {},
             "xml.xdmf": {"data_format": "XML"}, "raw.xdmf": {"data_format": "Binary"}, "m.exo": {}, "m.mesh": {},
             "m.meshb": {}, "m.med": {}, "m.bdf": {}, "m.stl": {}, "binary.stl": {"binary": True}, "m.ply": {},
             "ascii.ply": {"binary": False}, "m.obj": {}, "m.off": {}, "m.inp": {}, "m.vtk": {},
             "m.avs": {"file_format": "avsucd"}, "40.msh": {}, "40binary.msh": {}}
HALVES = """SetFactory("OpenCASCADE"); Box(1)={0,0,0,.5,1,1}; Box(2)={.5,0,0,.5,1,1}; Coherence; Mesh.MeshSizeMax=0.4;
    Physical Volume("soft",1)={1}; Physical Volume("hard",2)={2}; Mesh.SaveElementTagType=2;
    Physical Surface("left",3)=Surface In BoundingBox{-1,-1,-1,.1,2,2};
    Physical Surface("right",4)=Surface In BoundingBox{.9,-1,-1,2,2,2};"""


def write_square(program, name):
    """Its coordinates are exact in single precision."""
    points, cells = grid((4, 4))
    points[:, 0] += np.where(points[:, 0] == 0.5, points[:, 1] / 8, 0)
    blocks = [("triangle", meshes.triangles(cells).astype(np.int32))]
    if name.startswith("40"):
        meshio.gmsh.write(program.directory / name, meshio.Mesh(points, blocks), "4.0", binary="binary" in name)
        return program.directory / name
    return meshes.write(program, name, points, blocks, **OF_MESHIO[name])


@pytest.mark.parametrize("name", OF_MESHIO)
def test_each_format_gives_the_solution_and_notices_a_cut(program, name):
    path = write_square(program, name)
    if path.suffix != ".xdmf":  # the contents decide
        path = path.rename(path.with_name("a 'mesh' $(touch x);"))
    run = program.solve({"Mesh/File": path})
    values, vectors, mass, inside = simplices.eigenpairs(program.grid())
    assert run["unknowns"] == 9 and run["measure"] == pytest.approx(1, rel=1e-14)
    assert program.grid().point_data["u"][inside] == pytest.approx(vectors @ (values ** -0.5 * (mass @ vectors)))
    other = program.solve({"Mesh/File": write_square(program, "m.vtk")})
    assert figures(program.solve({"Mesh/File": path}, ranks=2)) == pytest.approx(figures(other), rel=1e-7)

    whole = write_square(program, name).read_bytes()
    for share in 0.3, 0.8:
        program.refuses({"Mesh/File": program.write("cut" + name, whole[:int(share * len(whole))])}, "cut" + name)
        assert len(program.stderr.splitlines()) == 1


@pytest.mark.parametrize("name", ["m.mesh", "m.obj", "m.off", "m.bdf", "m.stl", "ascii.ply"])
def test_other_encodings_and_line_ends(program, name):
    text = write_square(program, name).read_text()
    for end, encoding in ("\r", "utf-8-sig"), ("\r\n", "utf-16"):
        run = program.solve({"Mesh/File": program.write(name, text.replace("\n", end).encode(encoding))})
        assert run["unknowns"] == 9 and run["measure"] == pytest.approx(1, rel=1e-14)


MUTATE = """
import random, signal, sys
from pathlib import Path
sys.path.insert(0, sys.argv[1])
convert = __import__("runpy").run_path(sys.argv[1] + "/__main__.py")["convert"]
dice, whole, refused = random.Random(5), Path(sys.argv[3]).read_bytes(), 0
assert convert(sys.argv[2], Path(sys.argv[3]), Path("records")) == (0, "")
for trial in range(150):
    at = dice.randrange(len(whole))
    rest = whole[at + dice.randrange(4):] if trial % 3 else b""
    Path("damaged").write_bytes(whole[:at] + dice.choice([b"", b"-1", b"\\xff", b"\\n", b"99"]) + rest)
    signal.alarm(60)
    status, cause = convert(sys.argv[2], Path("damaged"), Path("records"))
    assert (status, bool(cause)) in ((0, False), (2, True)) and "\\n" not in cause, cause
    refused += status == 2
assert refused > 15
"""


@pytest.mark.parametrize("kind, name", [
    ("VTU", "m.vtu"), ("XDMF", "xml.xdmf"), ("Exodus", "m.exo"), ("MED", "m.med"),
    ("Medit", "m.mesh"), ("binary Medit", "m.meshb"), ("Nastran", "m.bdf"), ("STL", "m.stl"),
    ("binary PLY", "m.ply"), ("PLY", "ascii.ply"), ("OBJ", "m.obj"), ("OFF", "m.off")])
def test_the_helper_survives_mutations(program, kind, name):
    subprocess.run([sys.executable, "-B", "-W", "ignore", "-c", MUTATE, ROOT / "source/mesh_readers/mesh_helper", kind,
                    write_square(program, name)], cwd=program.directory, check=True)


@pytest.mark.parametrize("form, options, groups", [
    ("msh40", [], "soft hard left right"), ("mesh", [], "1 2 3 4"),
    ("bdf", [], "1 2 3 4"), ("bdf", ["-setnumber", "Mesh.BdfFieldFormat", "0"], "1 2 3 4"),
    ("bdf", ["-order", "2"], "1 2 3 4"),
    ("vtk", [], "1 2 3 4"), ("inp", [], "soft hard left right")])
def test_groups_that_gmsh_writes(program, form, options, groups):
    path = program.mesh("m." + form[:4].rstrip("4"), HALVES, "-format", form, *options)
    entries = rod(*groups.split()) | {"Mesh/File": path, "Mesh/Refinements": 1}
    run = program.solve(entries, ranks=2)
    assert run["error"]["u"]["linf"] < 1e-7 and run["measure"] == pytest.approx(1) and "fold" not in program.stdout


@pytest.mark.parametrize("suffix", ["vtu", "xdmf"])
def test_groups_that_meshio_converts(program, suffix):
    mesh = meshio.read(program.mesh("m.msh", HALVES, "-format", "msh22"))
    mesh.write(program.directory / f"m.{suffix}")
    assert program.solve(rod(1, 2, 3, 4) | {"Mesh/File": f"m.{suffix}"})["error"]["u"]["linf"] < 1e-7


@pytest.mark.parametrize("order", ["1", "2"])
def test_med_families(program, order):
    mesh = meshio.read(program.mesh("m.msh", HALVES, "-format", "msh22", "-order", order))
    own = meshio.Mesh(mesh.points, mesh.cells, {"point_tags": np.where(mesh.points[:, 0] == 1, 1, 0)},
                      {"cell_tags": [-tags for tags in mesh.cell_data["gmsh:physical"]]})
    own.cell_tags = {-1: ["soft", "body"], -2: ["hard", "body"], -3: ["left"]}
    own.point_tags = {1: ["right"]}
    own.write(program.directory / "m.med")
    run = program.solve(rod("soft", "hard", "left", "right") | {"Mesh/File": "m.med", "Equation/Source": "body: 0",
                                                                "Mesh/Refinements": 1})
    assert run["error"]["u"]["linf"] < 1e-7 and "fold" not in program.stdout


def test_medit_sections_are_honoured_skipped_or_refused(program):
    nodes = "MeshVersionFormatted\n1\nDimension 2\nVertices 4 # corners\n0 0 0\n2 0 0\n2 1 0\n0 1 0\n"
    hints = 'Identifier\n"G=a"\nEdges\n1\n1 2 5\nRequiredEdges\n1\n1\nVertexOnGeometricVertex 1\n1 1\n'
    cells = "Triangles\n2\n1 2 3 17\n1 3 4 17\n"

    def file(*sections):
        return {"Mesh/File": program.write("m.mesh", "".join(sections)), "Mesh/Refinements": 1}

    for end in "End", "":
        assert program.solve(file(nodes, hints, cells, end) | {"Equation/Source": "17: 1"})["measure"] == 2
        assert ("lacks the keyword End" in program.stdout) == (not end)
    program.refuses(file(nodes, hints), "cut off")
    program.refuses(file(nodes, cells[:-2]), "cut off")
    program.refuses(file(nodes, cells, "TrianglesP2\n0\nEnd"), "TrianglesP2")
    whole = write_square(program, "m.meshb").read_bytes()
    end = whole.rindex((54).to_bytes(4, "little"))
    program.refuses({"Mesh/File": program.write("p2.meshb", whole[:end] + bytes([24, *[0] * 19]) + whole[end:])},
                    "higher order")


def test_nothing_beside_a_mesh_is_imported_and_a_missing_part_is_named(program):
    entries = {"Mesh/File": write_square(program, "m.vtu").name}
    for module in "vtkmodules", "numpy", "sitecustomize", "grid":
        program.write(module + ".py", f"open({str(program.directory / 'executed')!r}, 'w')")
    (program.directory / "scratch").mkdir()
    own = os.environ | {"PYTHONPATH": ".:", "TMPDIR": str(program.directory / "scratch")}
    program.execute(program.command(entries), env=own)
    assert not (program.directory / "executed").exists() and not list(program.directory.glob("scratch/specfrac*"))

    lacking = program.write("lacking/vtkmodules.py", "raise ModuleNotFoundError(name='vtkmodules')").parent
    for change in {"PYTHONPATH": str(lacking)}, {"SPECFRAC_PYTHON": "no-such-python"}:
        program.execute([SPECFRAC, "empty.prm", "--set", "Mesh/File=m.vtu"], 2, env=os.environ | change)
        assert "m.vtu" in program.stderr and "apt-get install python3-" in program.stderr


def test_a_checkpoint_notices_a_change_beside_the_mesh_file(program):
    points, cells = grid((4, 4))
    entries = {"Mesh/File": "m.xdmf", "Time/End": 0.1, "Time/Step": 0.05, "Time/Checkpoint every": 1}
    meshes.write(program, "m.xdmf", points, [("quad", cells)])
    program.solve(entries)
    program.solve(entries | {"Time/End": 0.2}, "--resume")
    meshes.write(program, "m.xdmf", 2 * points, [("quad", cells)])
    program.refuses(entries | {"Time/End": 0.3}, "Mesh/File", options=["--resume"])


@pytest.mark.parametrize("name", sorted(path.name for path in (ROOT / "tests/formats/checkpoints").iterdir()))
def test_a_stored_checkpoint_still_knows_its_mesh(program, name):
    """Never write these files anew: they stand for what users have stored."""
    stored = ROOT / "tests/formats/checkpoints" / name
    entries = STORED_RUN | {"Mesh/File": stored / f"m.{name}"}
    fresh = program.solve(entries)
    shutil.rmtree(program.output)
    shutil.copytree(stored / "out", program.output)
    resumed = program.solve(entries, "--resume")
    assert "resumed at t = 0.05" in program.stdout
    assert resumed["solution"]["u"] == pytest.approx(fresh["solution"]["u"], abs=1e-8)


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_cells_decide_where_earlier_readers_gave_another_digest(program, ranks):
    """Two names after g were one group, and are now two."""
    stored = ROOT / "tests/formats/checkpoints/obj"
    mesh = (stored / "m.obj").read_text().replace("f 1 4 5", "g wet soil\nf 1 4 5")
    entries = STORED_RUN | {"Mesh/File": program.write("m.obj", mesh)}
    fresh = program.solve(entries)
    shutil.rmtree(program.output)
    shutil.copytree(stored / "out", program.output)
    before = {path: path.read_bytes() for path in program.output.iterdir()}
    moved = program.write("moved.obj", mesh.replace("v 1.0 1.0", "v 1.0 1.001"))
    program.refuses(entries | {"Mesh/File": moved}, "another mesh", options=["--resume"], ranks=ranks)
    assert {path: path.read_bytes() for path in program.output.iterdir()} == before
    resumed = program.solve(entries, "--resume", ranks=ranks)
    assert "resumed at t = 0.05" in program.stdout and "groups and fields" in program.stdout + program.stderr
    assert resumed["solution"]["u"] == pytest.approx(fresh["solution"]["u"], abs=1e-8)
