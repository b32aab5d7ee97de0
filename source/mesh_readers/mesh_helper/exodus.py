"""Exodus II through netCDF."""

import functools
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from grid import UPRIGHTS_FIRST, Array, Grid, Refusal

SHAPES = {"SPH": "vertex", "CIR": "vertex", "BAR": "line", "BEA": "line", "TRU": "line", "EDG": "line",
          "TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra", "HEX": "hexahedron", "WED": "wedge",
          "PYR": "pyramid"}
# The corners of the sides 1, 2, ... A shell has its front and back before these.
SIDES = {"line": "0 1", "triangle": "01 12 20", "quad": "01 12 23 30", "tetra": "013 123 032 021",
         "hexahedron": "0154 1265 2376 0473 0321 4567", "wedge": "0143 1254 0352 021 345",
         "pyramid": "014 124 234 043 0321"}
DIMENSIONS = {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}
# After the edges come the centre, the bottom, the top, and the faces across x and y.
HEXAHEDRON_ORDERS = {20: UPRIGHTS_FIRST, 27: [*UPRIGHTS_FIRST, 23, 24, 25, 26, 21, 22, 20]}


def numbers_of(variable: Any, part: Any = slice(None)) -> Array:
    """NaN where nothing was written."""
    variable.set_auto_mask(True)
    return np.asarray(variable[part].astype(float).filled(np.nan))


class Exodus:
    def __init__(self, file: Any) -> None:
        self.variables = file.variables
        self.grid = Grid()
        self.blocks: list[tuple[int, str, str, Array]] = []  # the first cell, the shape, the type, the nodes
        self.dimension = len(file.dimensions["num_dim"])
        self.sets_of = {"side set": self.sets("ss", "elem_ss"), "nodeset": self.sets("ns", "node_ns"),
                        "block": self.sets("eb", "connect")}
        self.cell_dimension = max((self.dimension_of(place) for place, _, _ in self.sets_of["block"]), default=0)
        self.part_boundaries()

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

    def shape_of(self, place: int) -> str:
        variable = self.variables[f"connect{place}"]
        kind = variable.elem_type.upper()
        if kind[:3] not in SHAPES:
            raise Refusal(f"the element type {kind} is not supported")
        if kind[:3] == "SHE" and variable.shape[1] in (2, 3, 6, 7):
            return "line" if self.dimension == 2 and variable.shape[1] < 4 else "triangle"
        return SHAPES[kind[:3]]

    def dimension_of(self, place: int) -> int:
        return DIMENSIONS.get(self.shape_of(place), 3)

    def part_boundaries(self) -> None:
        """Side sets, node sets and lower blocks count apart, but all become boundaries. The first keeps its id."""
        owners: dict[int | str, str] = {}
        for kind, sets in self.sets_of.items():
            for k, (place, number, name) in enumerate(sets):
                if kind == "block" and self.dimension_of(place) == self.cell_dimension:
                    continue
                if name and owners.setdefault(name.lower(), kind) != kind:
                    name = f"{kind} {name}"
                if number in owners:
                    name = name or f"{kind} {number}"
                    number = max(own for own in owners if isinstance(own, int)) + 1000
                    while any(number == other for own in self.sets_of.values() for _, other, _ in own):
                        number += 1000
                owners[number] = kind
                sets[k] = place, number, name

    def add_block(self, place: int, number: int, name: str) -> None:
        variable = self.variables[f"connect{place}"]
        kind, nodes, shape = variable.elem_type.upper(), variable[:].astype(np.int64) - 1, self.shape_of(place)
        order = HEXAHEDRON_ORDERS.get(nodes.shape[1]) if shape == "hexahedron" else None
        first = self.grid.add_cells(shape, nodes[:, order] if order else nodes)
        self.blocks.append((first, shape, kind, nodes))
        self.grid.add_group(number, name, first + np.arange(len(nodes)))
        for k, field in enumerate(self.names("name_elem_var"), 1):
            if (values := self.variables.get(f"vals_elem_var{k}eb{place}")) is not None and len(values):
                self.grid.add_array("cell", field, first, numbers_of(values, -1))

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
        named = [self.sides_of(place, *block) for place, _, _ in self.sets_of["side set"] for block in blocks]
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
            if is_shell and (sides < 2).any():  # its front or back
                if DIMENSIONS[shape] < self.cell_dimension:
                    self.grid.add_cells(shape, cells[sides < 2])
                else:
                    self.grid.add_note(f"the side set {number} holds faces of shells, which are no boundary")
            for side, corners in faces.items():
                self.grid.add_cells(("vertex", "line", "triangle", "quad")[len(corners) - 1],
                                    cells[sides == side][:, [int(c) for c in corners]])
        self.grid.add_group(number, name, np.arange(start, self.grid.n_cells))

    def read(self) -> Grid:
        variables, grid = self.variables, self.grid
        grid.add_points(numbers_of(variables["coord"]).T if "coord" in variables else
                        np.column_stack([numbers_of(variables[f"coord{axis}"]) for axis in "xyz"[:self.dimension]]))
        for block in self.sets_of["block"]:
            self.add_block(*block)
        for k, field in enumerate(self.names("name_nod_var"), 1):
            own = f"vals_nod_var{k}"
            values, last = (variables[own], -1) if own in variables else (variables["vals_nod_var"], (-1, k - 1))
            if len(values):
                grid.add_array("node", field, 0, numbers_of(values, last))
        for side_set in self.sets_of["side set"]:
            self.add_side_set(*side_set)
        for place, number, name in self.sets_of["nodeset"]:
            grid.add_node_set(number, name, variables[f"node_ns{place}"][:].astype(np.int64) - 1)
        return grid


def read(path: Path) -> Grid:
    # From a file, netCDF would take zeros for what is cut off.
    with netCDF4.Dataset("mesh", memory=path.read_bytes()) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        if "num_dim" not in file.dimensions:
            raise Refusal("this netCDF or HDF5 file is no Exodus or MED mesh; of an XDMF mesh, name the .xdmf file")
        for variable in file.variables.values():
            variable[-1:]
        return Exodus(file).read()
