"""A mesh in VTK's terms, and the records in which it goes to the program."""

from __future__ import annotations

import resource
from itertools import groupby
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
# Exodus and Nastran have the upright edges of a hexahedron before those of its top. VTK's nodes stand here.
UPRIGHTS_FIRST = [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]
SIZES: dict[Path, int] = {}  # of the files read so far


class Refusal(Exception):
    """A fault with a message for the user."""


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
    """The program has decoded it."""
    return path.read_text(encoding="utf-8")


class Grid:
    def __init__(self) -> None:
        self.points: Array = np.empty((0, 3))
        self.n_cells = 0
        self.records: list[tuple[str, int, str, Array]] = []
        self.arrays: dict[tuple[str, str], list[tuple[int, Array]]] = {}
        self.unread: dict[str, str] = {}  # why an array of this name is no field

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

    def add_cells(self, shape: str, nodes: ArrayLike) -> int:
        """The nodes of each are in VTK's order. Returns the index of the first."""
        own = np.asarray(nodes).astype(np.int64)
        if len(own) == 0:
            return self.n_cells
        size = own.shape[1]
        if own.min() < 0 or own.max() >= len(self.points):
            raise Refusal("a cell has a node that is not defined")
        if shape != "polygon" and size not in TYPES[shape]:
            raise Refusal(f"cells of the type {shape} with {size} nodes are not supported")
        vtk_type = POLYGON if shape == "polygon" else TYPES[shape][size]
        return self.add_vtk_cells(np.full(len(own), vtk_type), np.full(len(own), size), own)

    def add_faces(self, faces: Array | list[Any]) -> None:
        """Triangles, quadrilaterals and polygons."""
        runs = [faces] if isinstance(faces, np.ndarray) else [np.array([*run]) for _, run in groupby(faces, len)]
        for run in runs:
            if len(run) > 0 and run.shape[1] < 3:
                raise Refusal("a face has fewer than three nodes; was the file cut off?")
            self.add_cells({3: "triangle", 4: "quad"}.get(run.shape[1], "polygon"), run)

    def add_array(self, place: str, name: str, first: int, values: ArrayLike) -> None:
        """Values for the cells or nodes from `first` on. They replace earlier ones."""
        own = np.asarray(values)
        if own.size > 0 and own.dtype.kind in "biuf":
            self.arrays.setdefault((place, name), []).append((first, own.reshape(len(own), -1)))

    def add_corner_array(self, name: str, first: int, values: Array) -> None:
        """By cell, corner and component. Each cell has room for 8 corners."""
        room = np.full((len(values), 8, values.shape[2]), np.nan)
        room[:, :values.shape[1]] = values
        self.add_array("corner", name, first, room)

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
        whole = np.full((len(self.points) if place == "node" else self.n_cells, parts[0][1].shape[1]), np.nan)
        for first, values in parts:
            whole[first:first + len(values)] = values
        return whole

    def joined_records(self, kind: str) -> Array:
        return np.concatenate([values for own, _, _, values in self.records if own == kind]).astype(np.int64)

    def write(self, path: Path) -> None:
        """Each record is a line "kind count detail name", and then that many numbers, or a line with a reason."""
        with path.open("wb") as file:
            def put(kind: str, detail: int, name: str, values: Array) -> None:
                file.write(f"{kind} {values.size} {detail} {' '.join(name.split())}\n".encode(errors="replace"))
                file.write(np.ascontiguousarray(values).tobytes())

            put("points", 0, "", self.points)
            for kind, detail, name, values in self.records:
                put(kind, detail, name, values.astype(np.int64))
            for place, name in self.arrays:
                if name not in self.unread:
                    whole = self.joined_array(place, name)
                    put(place + "_array", whole.shape[1], name, whole)
            for name, reason in self.unread.items():
                put("unread_array", 0, name, np.empty(0))
                file.write(f"{' '.join(reason.split())}\n".encode(errors="replace"))
            file.write(b"end\n")
