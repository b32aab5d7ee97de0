"""A mesh in VTK's terms, and the records in which it goes to the program."""

from __future__ import annotations

import io
import resource
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
POLYGON = 7
# VTK's type for each number of nodes.
TYPES = {"vertex": {1: 1}, "line": {2: 3, 3: 21}, "triangle": {3: 5, 6: 22, 7: 34}, "quad": {4: 9, 8: 23, 9: 28},
         "tetra": {4: 10, 10: 24}, "hexahedron": {8: 12, 20: 25, 27: 29}, "wedge": {6: 13, 15: 26, 18: 32},
         "pyramid": {5: 14, 13: 27, 14: 27}}
# The corners that each further node lies between, in VTK's order.
BETWEEN = {"line": "01", "triangle": "01 12 02 012", "quad": "01 12 23 03 0123", "tetra": "01 12 02 03 13 23",
           "hexahedron": "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567"}
SIZES: dict[Path, int] = {}  # of the files read so far


class Refusal(Exception):
    """A fault with a message for the user."""


class EndingFile(io.BufferedReader):
    """Several of meshio's readers wait for ever for a line that a truncated file lacks."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self.ends = 0

    def readline(self, size: int | None = -1) -> bytes:
        line = super().readline(size)
        self.ends += not line
        if self.ends > 3:
            raise Refusal("the file ends too early; was it cut off?")
        return line


def allow_time_for(path: Path) -> None:
    """HDF5 can loop for ever on a damaged file. A sound one takes a small share of this processor time."""
    hard = resource.getrlimit(resource.RLIMIT_CPU)[1]
    used = resource.getrusage(resource.RUSAGE_SELF)
    SIZES[path] = path.stat().st_size
    seconds = int(used.ru_utime + used.ru_stime) + 30 + sum(SIZES.values()) // 20_000
    resource.setrlimit(resource.RLIMIT_CPU, (seconds if hard == resource.RLIM_INFINITY else min(seconds, hard), hard))


def regular_file(path: Path) -> Path:
    if not path.is_file():
        raise Refusal(f"it refers to {path}, which is missing or no regular file")
    allow_time_for(path)
    return path


def text_of(path: Path) -> str:
    """With any kind of line end turned into \\n."""
    return path.read_text(encoding="utf-8-sig", errors="replace")


def in_vtk_order(shape: str, nodes: Array, points: Array) -> Array:
    """Formats and their writers disagree on the order of the nodes beyond the corners, so their places decide."""
    corners = min(TYPES[shape])
    if shape not in BETWEEN or nodes.shape[1] == corners or len(nodes) == 0:
        return nodes
    sample = points[nodes[:1000]]
    middles = np.stack([sample[:, [int(c) for c in between]].mean(axis=1)
                        for between in BETWEEN[shape].split()[:nodes.shape[1] - corners]], axis=1)
    order = np.linalg.norm(middles[:, :, None] - sample[:, None, corners:], axis=3).sum(axis=0).argmin(axis=1)
    if len(set(order)) < len(order):
        return nodes
    return nodes[:, [*range(corners), *(corners + order)]]


class Grid:
    def __init__(self) -> None:
        self.points: Array = np.empty((0, 3))
        self.n_cells = 0
        self.records: list[tuple[str, int, str, Array]] = []
        self.arrays: dict[tuple[str, str], list[tuple[int, Array]]] = {}

    def add_points(self, points: ArrayLike) -> int:
        """Returns the index of the first."""
        own = np.asarray(points, dtype=float)
        if own.ndim != 2 or own.size == 0:
            raise Refusal("it holds no points; was it cut off?")
        first = len(self.points)
        self.points = np.concatenate([self.points, np.pad(own[:, :3], ((0, 0), (0, max(3 - own.shape[1], 0))))])
        return first

    def add_vtk_cells(self, types: Array, sizes: Array, nodes: Array) -> int:
        """Returns the index of the first."""
        if len(sizes) != len(types) or (sizes < 0).any() or sizes.sum() != nodes.size:
            raise Refusal("the list of cells does not match their sizes")
        self.records += [("nodes", 0, "", nodes), ("cells", 0, "", np.column_stack([types, sizes]))]
        self.n_cells += len(types)
        return self.n_cells - len(types)

    def add_cells(self, kind: str, nodes: ArrayLike) -> int:
        """`kind` is meshio's name. Returns the index of the first."""
        own = np.asarray(nodes).astype(np.int64)
        if len(own) == 0:
            return self.n_cells
        own = own.reshape(len(own), -1)
        if own.min() < 0 or own.max() >= len(self.points):
            raise Refusal("a cell has a node that is not defined")
        shape, size = kind.rstrip("0123456789"), own.shape[1]
        if shape != "polygon" and size not in TYPES.get(shape, {}):
            raise Refusal(f"cells of the type {kind} with {size} nodes are not supported")
        vtk_type = POLYGON if shape == "polygon" else TYPES[shape][size]
        own = own if shape == "polygon" else in_vtk_order(shape, own, self.points)
        return self.add_vtk_cells(np.full(len(own), vtk_type), np.full(len(own), size), own)

    def add_mesh(self, mesh: Any, with_arrays: bool = True) -> None:
        """From one of meshio's, with all of its blocks."""
        self.add_points(mesh.points)
        for index, block in enumerate(mesh.cells):
            first = self.add_cells(block.type, block.data)
            for name, values in mesh.cell_data.items() if with_arrays else ():
                self.add_array("cell", name, first, values[index])
        for name, values in mesh.point_data.items() if with_arrays else ():
            self.add_array("node", name, 0, values)

    def add_array(self, place: str, name: str, first: int, values: ArrayLike) -> None:
        """Values for the cells or nodes from `first` on. They replace earlier ones."""
        own = np.asarray(values)
        if own.size > 0 and own.dtype.kind in "biuf":
            self.arrays.setdefault((place, name), []).append((first, own.reshape(len(own), -1)))

    def add_group(self, number: int, name: str, cells: ArrayLike) -> None:
        self.records.append(("group", number, name, np.asarray(cells)))

    def add_labels(self, labels: Array, first: int = 0, none: int | None = None) -> None:
        """A group for each value but `none`."""
        order = np.argsort(labels, kind="stable")
        values, starts = np.unique(labels[order], return_index=True)
        for value, cells in zip(values, np.split(order, starts[1:])):
            if value != none:
                self.add_group(int(value), "", first + cells)

    def add_node_set(self, number: int, name: str, nodes: ArrayLike) -> None:
        self.records.append(("node_set", number, name, np.asarray(nodes)))

    def add_note(self, text: str) -> None:
        self.records.append(("note", 0, text, np.empty(0)))

    def joined_array(self, place: str, name: str) -> Array:
        """NaN where no part has a value."""
        parts = self.arrays[place, name]
        whole = np.full((self.n_cells if place == "cell" else len(self.points), parts[0][1].shape[1]), np.nan)
        for first, values in parts:
            whole[first:first + len(values)] = values
        return whole

    def joined_records(self, kind: str) -> Array:
        return np.concatenate([values for own, _, _, values in self.records if own == kind]).astype(np.int64)

    def write(self, path: Path) -> None:
        """Each record is a line "kind count detail name", and then that many numbers."""
        with path.open("wb") as file:
            def put(kind: str, detail: int, name: str, values: Array) -> None:
                file.write(f"{kind} {values.size} {detail} {' '.join(name.split())}\n".encode(errors="replace"))
                file.write(np.ascontiguousarray(values).tobytes())

            put("points", 0, "", self.points)
            for kind, detail, name, values in self.records:
                put(kind, detail, name, values.astype(np.int64))
            for place, name in self.arrays:
                whole = self.joined_array(place, name)
                put(place + "_array", whole.shape[1], name, whole)
            file.write(b"end\n")
