"""The formats that the helper reads, and Gmsh 4.0."""

import functools
import os
import struct
import subprocess
import sys

import meshio
import netCDF4
import numpy as np
import pytest

from support import meshes, simplices
from support.meshes import figures, grid
from support.program import ROOT, SPECFRAC

OF_MESHIO = {"m.vtu": {}, "ascii.vtu": {"binary": False}, "lzma.vtu": {"compression": "lzma"}, "m.xdmf": {},
             "xml.xdmf": {"data_format": "XML"}, "raw.xdmf": {"data_format": "Binary"}, "m.exo": {}, "m.mesh": {},
             "m.meshb": {}, "m.med": {}, "m.bdf": {}, "m.stl": {}, "binary.stl": {"binary": True}, "m.ply": {},
             "ascii.ply": {"binary": False}, "m.obj": {}, "m.off": {}, "m.inp": {}, "m.vtk": {},
             "m.avs": {"file_format": "avsucd"}, "40.msh": {}, "40binary.msh": {}}
HALVES = """SetFactory("OpenCASCADE"); Box(1)={0,0,0,.5,1,1}; Box(2)={.5,0,0,.5,1,1}; Coherence; Mesh.MeshSizeMax=0.4;
    Physical Volume("soft",1)={1}; Physical Volume("hard",2)={2}; Mesh.SaveElementTagType=2;
    Physical Surface("left",3)=Surface In BoundingBox{-1,-1,-1,.1,2,2};
    Physical Surface("right",4)=Surface In BoundingBox{.9,-1,-1,2,2,2};"""


def rod(soft, hard, left, right):
    """Two conductors in series."""
    return {"Equation/Diffusion": f"{soft}: 1; {hard}: 3", "Equation/Source": 0, "Boundary/Neumann": "all: 0",
            "Boundary/Dirichlet": f"{left}: 0; {right}: 1", "Equation/Exact solution": "min(1.5*x, 0.5 + x/2)"}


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


@pytest.mark.parametrize("name", ["m.mesh", "m.obj", "m.off", "m.bdf"])
def test_a_byte_order_mark_and_other_line_ends(program, name):
    text = write_square(program, name).read_bytes()
    for end in b"\r", b"\r\n":
        run = program.solve({"Mesh/File": program.write(name, b"\xef\xbb\xbf" + text.replace(b"\n", end))})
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
    ("VTU", "m.vtu"), ("XDMF", "xml.xdmf"), ("Exodus or MED", "m.exo"), ("Exodus or MED", "m.med"),
    ("Medit", "m.mesh"), ("Medit", "m.meshb"), ("Nastran", "m.bdf"), ("STL", "m.stl"), ("PLY", "m.ply"),
    ("PLY", "ascii.ply"), ("OBJ", "m.obj"), ("OFF", "m.off")])
def test_the_helper_survives_mutations(program, kind, name):
    subprocess.run([sys.executable, "-B", "-W", "ignore", "-c", MUTATE, ROOT / "source/formats/mesh_helper", kind,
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


def put_variable(file, name, values, kind="i4"):
    if kind == "S1":
        values = [list(word.ljust(33, "\0")) for word in values]
    values = np.array(values, dtype=kind)
    axes = [file.createDimension(f"{name}{k}", size) for k, size in enumerate(values.shape)]
    file.createVariable(name, kind, axes)[:] = values
    return file.variables[name]


@pytest.mark.parametrize("kind, dimension, first_edge", [
    ("QUAD4", 2, 1), ("SHELL4", 2, 3), ("QUAD4", 3, 1), ("SHELL4", 3, 3), ("TRI3", 2, 1), ("TRI3", 3, 3),
    ("TRI3", 3, 1), ("TRISHELL3", 3, 3)])
def test_exodus_sides_as_cubit_and_libmesh_count_them(program, kind, dimension, first_edge):
    points, cells = grid((2, 2))
    cells = meshes.triangles(cells) if "TRI" in kind else cells

    def write(nodes, first):
        with netCDF4.Dataset(program.directory / "m.e", "w", format="NETCDF3_64BIT_OFFSET") as file:
            file.createDimension("num_dim", dimension)
            put_variable(file, "coord", [*points.T[:2], np.zeros(len(points))][:dimension], "f8")
            put_variable(file, "connect1", nodes + 1).elem_type = kind
            for place, x in (1, 0), (2, 1):
                elements, sides = np.nonzero((points[nodes, 0] == x) & (points[np.roll(nodes, -1, 1), 0] == x))
                put_variable(file, f"elem_ss{place}", elements + 1)
                put_variable(file, f"side_ss{place}", sides + first)
        return {"Mesh/File": "m.e", "Equation/Source": 0, "Boundary/Neumann": "all: 0",
                "Boundary/Dirichlet": "1: 0; 2: 1", "Equation/Exact solution": "x"}

    # Once with every named edge as its cell's first, which a shell's number 3 leaves open to doubt.
    x = points[cells, 0]
    turns = np.argmax((x == np.roll(x, -1, 1)) & (x != 0.5), axis=1)
    for nodes in cells, np.array([np.roll(cell, -turn) for cell, turn in zip(cells, turns)]):
        assert program.solve(write(nodes, first_edge))["error"]["u"]["linf"] < 1e-7
    program.refuses(write(cells, 7), "side set 1", kind)


@pytest.mark.parametrize("form", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_faces_with_textures_and_values(program, form):
    header = (f"ply\r\nformat {form} 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n"
              "property uchar heat\nelement face 3\nproperty list uchar float texcoord\nproperty short k\n"
              "property list uchar int vertex_index\nelement edge 1\nproperty int end\nend_header\n")
    rows = [("fffB", x, y, 0, 200) for y in (0, 1) for x in (0, 1, 3)]
    rows += [("B2fhB3i", 2, .5, .5, 1, 3, 0, 1, 3), ("BhB4i", 0, 300, 4, 1, 2, 5, 4), ("BhB3i", 0, 5, 3, 1, 4, 3)]
    rows += [("i", 0)]
    body = b"".join(" ".join(map(str, row)).encode() + b"\n" if form == "ascii"
                    else struct.pack("<>"["big" in form] + codes, *row) for codes, *row in rows)
    entries = {"Equation/Reaction": 1, "Boundary/Neumann": "all: 0", "Equation/Source": "k + heat"}
    run = program.solve(entries | {"Mesh/File": program.write("m.ply", header.encode() + body)})
    assert run["solution"]["u"]["integral"] == pytest.approx(0.5 + 600 + 2.5 + 3 * 200)
    program.refuses(entries | {"Mesh/File": program.write("cut.ply", header.encode() + body[:-9])}, "cut off")


def test_exodus_blocks_side_sets_node_sets_and_variables(program):
    points, cells = grid((2, 1, 1))
    with netCDF4.Dataset(program.directory / "m.e", "w", format="NETCDF3_64BIT_OFFSET") as file:
        put = functools.partial(put_variable, file)
        file.createDimension("num_dim", 3)
        for axis, x in zip("xyz", points.T):
            put("coord" + axis, x, "f8")
        for k in 0, 1:
            put(f"connect{k + 1}", cells[k:k + 1] + 1).elem_type = "hex8"
            put(f"vals_elem_var1eb{k + 1}", [[9], [1 + 2 * k]], "f8")
        for name, values in {"eb_prop1": [10, 20], "ss_prop1": [1], "elem_ss1": [1], "side_ss1": [4], "ns_prop1": [1],
                             "node_ns1": np.flatnonzero(points[:, 0] == 1) + 1}.items():
            put(name, values)
        for name, words in {"eb_names": ["soft", ""], "ss_names": ["left"], "ns_names": ["right"],
                            "name_elem_var": ["k"]}.items():
            put(name, words, "S1")
    entries = rod("soft", 20, "left", "right") | {"Mesh/File": "m.e", "Mesh/Refinements": 1}
    for own in entries, entries | {"Equation/Diffusion": "k"}:
        assert program.solve(own)["error"]["u"]["linf"] < 1e-7
    program.refuses({"Mesh/File": program.write("cut.e", (program.directory / "m.e").read_bytes()[:-60])}, "cut off")


def test_xdmf_with_markers_and_a_series_as_fenics_writes_them(program):
    def item(values, columns):
        return (f'<DataItem Dimensions="{np.size(values) // columns} {columns}" Format="XML">'
                f'{" ".join(map(str, np.ravel(values)))}</DataItem>')

    def marker(kind, nodes, values):
        return (f'<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/><Topology TopologyType="{kind}">'
                f'{item(nodes, len(nodes[0]))}</Topology><Attribute Name="{kind} tags" Center="Cell">{item(values, 1)}'
                '</Attribute></Grid>')

    points, cells = grid((2, 1))
    steps = "".join(f'<Grid><xi:include/><Attribute Name="k" Center="Cell">{item(k, 1)}</Attribute></Grid>'
                    for k in ([5, 5], [1, 3]))
    program.write("m.xdmf", f"""<?xml version="1.0"?><Xdmf Version="3.0" xmlns:xi="xi"><Domain><Grid>
        <Topology TopologyType="quadrilateral">{item(cells, 4)}</Topology>
        <Geometry GeometryType="XY">{item(points[:, :2], 2)}</Geometry></Grid>
        {marker("Quadrilateral", cells, [1, 2])}{marker("PolyLine", [[0, 1], [4, 5]], [3, 4])}
        <Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid></Domain></Xdmf>""")
    entries = rod(1, 2, 3, 4) | {"Mesh/File": "m.xdmf", "Mesh/Refinements": 1}
    for own in entries, entries | {"Equation/Diffusion": "k"}:
        assert program.solve(own)["error"]["u"]["linf"] < 1e-7


def test_surface_formats_with_groups_and_polygons(program):
    corners = ["0 0 0", "1 0 0", "3 0 0", "3 1 0", "2 .5 0", "1 1 0", "0 1 0"]  # a square, and a notched pentagon
    facet = "facet normal 0 0 1\nouter loop\n" + "vertex %s\n" * 3 + "endloop\nendfacet\n"
    solids = "".join(f"solid {name}\n{facet % tuple(corners[c] for c in own)}endsolid\n"
                     for name, own in (("one", (0, 1, 6)), ("two", (1, 2, 6))))
    obj = ("# a comment\n" + "".join(f"v {corner}\n" for corner in corners)
           + "vn 0 0 1\ng one\nf 1//1 2//1 6//1 7//1\ng two\nf 2 3 \\\r\n-4 -3 -2\n")
    off = "OFF7 2 0\n" + "\n".join(corners) + "\n4 0 1 5 6 255 0 0\n5 1 2 3 4 5\n"
    entries = {"Mesh/Refinements": 1, "Equation/Reaction": 1, "Boundary/Neumann": "all: 0"}
    for name, text, source, integral in (("m.obj", obj, "one: 1; two: 3", 5.5), ("m.off", off, 1, 2.5),
                                         ("m.stl", solids, "one: 1; two: 3", 3.5)):
        run = program.solve(entries | {"Mesh/File": program.write(name, text), "Equation/Source": source})
        assert run["solution"]["u"]["integral"] == pytest.approx(integral)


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


def test_nastran_cards_are_honoured_or_refused(program):
    cards = ["GRID,1,,0.,0.,0.", "GRID,2,,1.,0.,0.", "GRID,3,,1.,1.,0.", "GRID,4,,0.,1.,0.",
             "CQUAD4,1,7,1,2,3,4,30.,.1"]

    def deck(lines):
        return {"Mesh/File": program.write("m.dat", "\n".join(["$ a deck", *lines, "ENDDATA"])), "Mesh/Refinements": 1}

    assert program.solve(deck(cards) | {"Equation/Source": "7: 1"})["measure"] == pytest.approx(1)
    program.refuses(deck(cards + ["GRID,5,2,1.,0.,0."]), "coordinate system")
    for card in "RBE2,9,1,123,2", "INCLUDE 'more.bdf'":
        program.refuses(deck(cards + [card]), card[:4])


def test_nothing_beside_a_mesh_is_imported_and_a_missing_part_is_named(program):
    entries = {"Mesh/File": write_square(program, "m.vtu").name}
    for module in "meshio", "numpy", "sitecustomize", "grid":
        program.write(module + ".py", f"open({str(program.directory / 'executed')!r}, 'w')")
    (program.directory / "scratch").mkdir()
    own = os.environ | {"PYTHONPATH": ".:", "TMPDIR": str(program.directory / "scratch")}
    program.execute(program.command(entries), env=own)
    assert not (program.directory / "executed").exists() and not list(program.directory.glob("scratch/specfrac*"))

    lacking = program.write("lacking/meshio.py", "raise ModuleNotFoundError(name='meshio')").parent
    for change in {"PYTHONPATH": str(lacking)}, {"SPECFRAC_PYTHON": "no-such-python"}:
        program.execute([SPECFRAC, "empty.prm", "--set", "Mesh/File=m.vtu"], 2, env=os.environ | change)
        assert "m.vtu" in program.stderr and "apt-get install python3-meshio" in program.stderr


def test_a_checkpoint_notices_a_change_beside_the_mesh_file(program):
    points, cells = grid((4, 4))
    entries = {"Mesh/File": "m.xdmf", "Time/End": 0.1, "Time/Step": 0.05, "Time/Checkpoint every": 1}
    meshes.write(program, "m.xdmf", points, [("quad", cells)])
    program.solve(entries)
    program.solve(entries | {"Time/End": 0.2}, "--resume")
    meshes.write(program, "m.xdmf", 2 * points, [("quad", cells)])
    program.refuses(entries | {"Time/End": 0.3}, "Mesh/File", options=["--resume"])
