"""MED through meshio, and Exodus II through netCDF, since meshio drops its blocks and side sets."""

import functools
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from grid import Array, Grid, Refusal

SHAPES = {"SPH": "vertex", "CIR": "vertex", "BAR": "line", "BEA": "line", "TRU": "line", "EDG": "line",
          "TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra", "HEX": "hexahedron", "WED": "wedge",
          "PYR": "pyramid"}
# The corners of the sides 1, 2, ... A shell has its front and back before these.
SIDES = {"line": "0 1", "triangle": "01 12 20", "quad": "01 12 23 30", "tetra": "013 123 032 021",
         "hexahedron": "0154 1265 2376 0473 0321 4567", "wedge": "0143 1254 0352 021 345",
         "pyramid": "014 124 234 043 0321"}


class Exodus:
    def __init__(self, file: Any) -> None:
        self.variables = file.variables
        self.grid = Grid()
        self.blocks: list[tuple[int, str, str, Array]] = []  # the first cell, the shape, the type, the nodes
        self.dimension = len(file.dimensions["num_dim"])

    def names(self, variable: str) -> list[str]:
        rows = self.variables[variable][:] if variable in self.variables else []
        return [row.tobytes().split(b"\0")[0].decode(errors="replace").strip() for row in rows]

    def sets(self, prefix: str, variable: str) -> list[tuple[int, int, str]]:
        """The place, the id and the name of each block or set that has members."""
        ids = self.variables[f"{prefix}_prop1"][:].tolist() if f"{prefix}_prop1" in self.variables else []
        names = self.names(f"{prefix}_names")
        places = sorted(int(name[len(variable):]) for name in self.variables
                        if name.startswith(variable) and name[len(variable):].isdigit())
        return [(k, ids[k - 1] if k <= len(ids) else k, names[k - 1] if k <= len(names) else "") for k in places]

    def add_block(self, place: int, number: int, name: str) -> None:
        variable = self.variables[f"connect{place}"]
        kind, nodes = variable.elem_type.upper(), variable[:].astype(np.int64) - 1
        if kind[:3] not in SHAPES:
            raise Refusal(f"the element type {kind} is not supported")
        shape = SHAPES[kind[:3]]
        if kind[:3] == "SHE" and nodes.shape[1] in (2, 3, 6):
            shape = "line" if self.dimension == 2 and nodes.shape[1] < 4 else "triangle"
        first = self.grid.add_cells(shape, nodes)
        self.blocks.append((first, shape, kind, nodes))
        self.grid.add_group(number, name, first + np.arange(len(nodes)))
        for k, field in enumerate(self.names("name_elem_var"), 1):
            if (values := self.variables.get(f"vals_elem_var{k}eb{place}")) is not None and len(values):
                self.grid.add_array("cell", field, first, values[-1])

    def sides_of(self, place: int, first: int, nodes: Array) -> tuple[Array, Array]:
        """The nodes of a block's cells in a side set, and their sides from 0."""
        elements, sides = (self.variables[f"{kind}_ss{place}"][:].astype(np.int64) - 1 for kind in ("elem", "side"))
        is_own = (elements >= first) & (elements < first + len(nodes))
        return nodes[elements[is_own] - first], sides[is_own]

    @functools.cached_property
    def has_shell_triangles(self) -> bool:
        """In 3D the format counts the sides of a TRI as those of a shell, and libMesh does not. Where the numbers
        suit both, the way that puts most sides on the rim holds."""
        blocks = [(first, nodes[:, :3]) for first, _, kind, nodes in self.blocks if kind[:3] == "TRI"]
        named = [self.sides_of(place, *block) for place, _, _ in self.sets("ss", "elem_ss") for block in blocks]
        cells, sides = (np.concatenate(part) for part in zip(*named))
        if not np.isin(sides, (0, 1, 2)).all():
            return True

        def edges(nodes: Array, side: Any) -> Array:
            ends = np.sort([nodes[np.arange(len(nodes)), (side + k) % 3] for k in (0, 1)], axis=0)
            return np.asarray(ends[0] * len(self.grid.points) + ends[1])

        keys, counts = np.unique(np.concatenate([edges(nodes, side) for _, nodes in blocks for side in range(3)]),
                                 return_counts=True)
        plain, shell = (np.isin(own, keys[counts == 1]).sum()
                        for own in (edges(cells, sides), edges(cells[sides == 2], 0)))
        return bool(plain <= max(shell, len(sides) / 2))

    def add_side_set(self, place: int, number: int, name: str) -> None:
        start = self.grid.n_cells
        for first, shape, kind, nodes in self.blocks:
            cells, sides = self.sides_of(place, first, nodes)
            is_shell = "SHE" in kind or (kind[:3] == "TRI" and self.dimension == 3 and self.has_shell_triangles)
            faces = dict(enumerate(SIDES.get(shape, "").split(), 2 if is_shell else 0))
            if not np.isin(sides, range(max(faces, default=-1) + 1)).all():
                raise Refusal(f"the side set {number} names a side that elements of the type {kind} lack")
            for side, corners in faces.items():
                self.grid.add_cells(("vertex", "line", "triangle", "quad")[len(corners) - 1],
                                    cells[sides == side][:, [int(c) for c in corners]])
        self.grid.add_group(number, name, np.arange(start, self.grid.n_cells))

    def read(self) -> Grid:
        variables, grid = self.variables, self.grid
        grid.add_points(variables["coord"][:].T if "coord" in variables
                        else np.column_stack([variables[f"coord{axis}"][:] for axis in "xyz"[:self.dimension]]))
        blocks, side_sets = self.sets("eb", "connect"), self.sets("ss", "elem_ss")
        for block in blocks:
            self.add_block(*block)
        for k, field in enumerate(self.names("name_nod_var"), 1):
            own = variables.get(f"vals_nod_var{k}")
            if len(variables["vals_nod_var"] if own is None else own):
                grid.add_array("node", field, 0, variables["vals_nod_var"][-1, k - 1] if own is None else own[-1])
        for side_set in side_sets:
            self.add_side_set(*side_set)
        # Side sets and node sets count apart, but both become boundaries.
        taken = {number for _, number, _ in side_sets}
        for place, number, name in self.sets("ns", "node_ns"):
            if number in taken:
                number, name = max(taken) + 1000, name or f"nodeset {number}"
            taken.add(number)
            grid.add_node_set(number, name, variables[f"node_ns{place}"][:].astype(np.int64) - 1)
        return grid


def read_exodus(path: Path) -> Grid:
    import netCDF4
    # From a file, netCDF would take zeros for what is cut off.
    with netCDF4.Dataset("mesh", memory=path.read_bytes()) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        if "num_dim" not in file.dimensions:
            raise Refusal("this netCDF or HDF5 file is no Exodus or MED mesh; of an XDMF mesh, name the .xdmf file")
        for variable in file.variables.values():
            variable[-1:]
        return Exodus(file).read()


def read_families(families: Any) -> dict[int, list[str]]:
    """The names of the groups of each family."""
    return {int(family.attrs["NUM"]): [np.asarray(row, dtype=np.uint8).tobytes().split(b"\0")[0].decode().strip()
                                       for row in family["GRO"]["NOM"][()]]
            for family in families.values() if "GRO" in family}


def read_med(path: Path) -> Grid:
    """Groups have names only, so they are numbered in the order of those."""
    from unittest import mock
    with mock.patch.object(meshio.med._med, "_read_families", read_families), \
            mock.patch.object(meshio.med._med, "Mesh", lambda points, cells, **data: mock.Mock(
                points=points, cells=[meshio.CellBlock(*block) for block in cells], **data)):
        mesh = meshio.med.read(path)
    cell_tags, point_tags = mesh.cell_data.pop("cell_tags", []), mesh.point_data.pop("point_tags", np.empty(0))
    if cell_tags and len(cell_tags) != len(mesh.cells):
        raise Refusal("some kinds of its cells have families and others have none, which meshio does not read")
    grid = Grid()
    grid.add_mesh(mesh)
    tags = np.concatenate(cell_tags) if cell_tags else np.empty(0)
    cell_names, node_names = ({name for own in families.values() for name in own}
                              for families in (mesh.cell_tags, mesh.point_tags))
    for number, name in enumerate(sorted(cell_names | node_names), 1):
        families, own = (mesh.cell_tags, tags) if name in cell_names else (mesh.point_tags, point_tags)
        members = np.flatnonzero(np.isin(own, [family for family, names in families.items() if name in names]))
        (grid.add_group if name in cell_names else grid.add_node_set)(number, name, members)
    if not cell_names:
        grid.add_labels(np.abs(tags), none=0)
    return grid


def read(path: Path) -> Grid:
    with path.open("rb") as file:
        if file.read(3) == b"CDF":
            return read_exodus(path)
    import h5py
    with h5py.File(path, "r") as file:
        is_med = "ENS_MAA" in file
    return read_med(path) if is_med else read_exodus(path)
