"""Exodus II, as its own library, Cubit and libMesh write it."""

import ctypes
import functools

import netCDF4
import numpy as np
import pytest

from support import meshes
from support.meshes import grid, rod
from support.vtk_files import make, write_with_vtk

BLOCK, NODE_SET, SIDE_SET = 1, 2, 3


class Writer:
    """The format's own library."""

    def __init__(self, path, points, blocks, node_sets=0, side_sets=0):
        self.library = ctypes.CDLL("libexoIIv2c.so")
        sizes = [ctypes.byref(ctypes.c_int(8)) for _ in range(2)]
        self.file = self.library.ex_create_int(bytes(path), 8, *sizes, 602)
        self.call("init", b"", 3 if points[:, 2].any() else 2, len(points), sum(len(cells) for _, _, cells in blocks),
                  len(blocks), node_sets, side_sets)
        self.call("coord", *points.T)
        for number, kind, cells in blocks:
            self.call("block", BLOCK, number, kind.encode(), *np.shape(cells), 0, 0, 0)
            self.call("conn", BLOCK, number, np.add(cells, 1), None, None)

    def call(self, name, *arguments):
        def converted(value):
            if isinstance(value, list):
                return (ctypes.c_char_p * len(value))(*map(str.encode, value))
            if isinstance(value, np.ndarray):
                return np.ascontiguousarray(value, float if value.dtype.kind == "f" else np.int32).tobytes()
            return ctypes.c_int64(value) if isinstance(value, int) else value
        assert getattr(self.library, "ex_put_" + name)(self.file, *map(converted, arguments)) == 0

    def add_set(self, kind, number, members, sides=None):
        self.call("set_param", kind, number, len(members), 0)
        self.call("set", kind, number, np.add(members, 1), None if sides is None else np.array(sides))

    def close(self):
        assert self.library.ex_close(self.file) == 0


def test_blocks_and_sets_with_one_id_stay_apart(program):
    points, cells = grid((2, 1))
    file = Writer(program.directory / "m.e", points,
                  [(1, "QUAD4", cells[:1]), (3, "QUAD4", cells[1:]), (2, "BAR2", [[1, 3], [3, 5]])], 1, 2)
    file.add_set(SIDE_SET, 1, [0], [4])
    file.add_set(SIDE_SET, 2, [1], [2])
    file.add_set(NODE_SET, 1, [0, 2, 4])
    file.call("names", SIDE_SET, ["left", "right"])
    file.call("names", NODE_SET, ["left"])
    file.close()
    for left, right in ("left", "right"), (1, 2):
        entries = rod(1, 3, left, right) | {"Mesh/File": "m.e", "Mesh/Refinements": 1,
                                            "Boundary/Neumann": "block 2, nodeset left: 0"}
        assert program.solve(entries, ranks=2)["error"]["u"]["linf"] < 1e-7


def test_the_least_file_and_a_variable_that_was_not_written(program):
    points, cells = grid((2, 1))
    Writer(program.directory / "least.e", points, [(1, "QUAD4", cells)]).close()
    assert meshes.integral(program, "least.e", 1) == pytest.approx(1)
    with netCDF4.Dataset(program.directory / "m.e", "w") as file:
        file.createDimension("num_dim", 2)
        put_variable(file, "coord", points.T[:2], "f8")
        for k in 1, 2:
            put_variable(file, f"connect{k}", cells[k - 1:k] + 1).elem_type = "QUAD4"
        put_variable(file, "name_elem_var", ["k"], "S1")
        file.createVariable("vals_elem_var1eb2", "f4", put_variable(file, "vals_elem_var1eb1", [[6]], "f4").dimensions)
    assert meshes.integral(program, "m.e", "1: 6; 2: 0") == pytest.approx(3)
    program.refuses({"Mesh/File": "m.e", "Mesh/Refinements": 1, "Equation/Diffusion": "k"}, "'k' has no finite value")


@pytest.mark.parametrize("nodes", [20, 27])
def test_thin_curved_cells_keep_their_shape(program, nodes):
    """The order is that of the format's manual, and VTK's reader bears it out."""
    order = "0 1 2 3 4 5 6 7 01 12 23 30 04 15 26 37 45 56 67 74 01234567 0123 4567 0374 1265 0154 3267".split()
    points, cells, volume = meshes.pipe(order[:nodes])
    Writer(program.directory / "m.e", points, [(1, f"HEX{nodes}", cells)]).close()
    meshes.assert_volume(program, "m.e", volume)
    reader = make("IOExodus.vtkExodusIIReader")
    reader.SetFileName(str(program.directory / "m.e"))
    reader.Update()
    write_with_vtk("IOXML.vtkXMLUnstructuredGridWriter", reader.GetOutput().GetBlock(0).GetBlock(0),
                   program.directory / "m.vtu")
    meshes.assert_volume(program, "m.vtu", volume, 1e-5)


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
