"""Makes one conforming mesh with groups of specfrac's own VTU files, by the comments that output/vtu.cc leaves."""

import re

import numpy as np

from grid import TYPES, Array, Grid
from hanging_nodes import Closure, SplitFaces

SHAPES_OF_FACES = {1: "vertex", 2: "line", 3: "triangle", 4: "quad"}


class Comments:
    def __init__(self) -> None:
        self.leaders: list[Array] = []  # for each file and point, the global index of the node that it stands for
        self.hanging: list[Array] = []
        self.is_linked = False
        self.degrees: set[int] = set()  # 0 for a file that does not say
        self.faces: dict[int, list[Array]] = {}  # of each group of the boundary, filled up with −1
        self.names: dict[tuple[str, int], str] = {}

    def add_file(self, contents: bytes, points: range) -> None:
        lists: dict[str, list[str]] = {}
        end = contents[contents.rfind(b"</UnstructuredGrid>"):]
        for title, words in re.findall(rb"<!-- specfrac ([a-z][-a-z0-9 ]*):([- 0-9]*) -->", end):
            lists.setdefault(title.decode(), []).extend(words.split())

        def numbers(title: str) -> Array:
            return np.array(lists.get(title, []), dtype=np.int64)

        self.degrees.add(int(numbers("degree").sum()))
        leaders = numbers("first node").sum() + np.arange(len(points))
        copies = numbers("copies").reshape(-1, 2)
        for point, node in copies.tolist():  # the last for a point counts
            leaders[point] = node
        self.leaders.append(leaders)
        self.hanging.append(points.start + numbers("hanging"))
        self.is_linked = self.is_linked or len(copies) > 0 or len(self.hanging[-1]) > 0
        for title in lists:
            if found := re.fullmatch(r"faces of (-?\d+)", title):
                faces = numbers(title).reshape(-1, 4)
                self.faces.setdefault(int(found[1]), []).append(np.where(faces < 0, -1, points.start + faces))
            elif found := re.fullmatch(r"name of (boundary|material) (-?\d+)", title):
                self.names[found[1], int(found[2])] = bytes(numbers(title).tolist()).decode(errors="replace")

    def first_copies(self, points: Array) -> Array:
        """Places must bear the indices out, since an index file may list pieces of several runs."""
        _, first, inverse = np.unique(np.concatenate(self.leaders), return_index=True, return_inverse=True)
        agrees = np.abs(points[first[inverse]] - points).max(axis=1) <= 1e-9 * np.abs(points).max()
        return np.where(agrees, first[inverse], np.arange(len(points)))

    def conforming(self, grid: Grid, leaders: Array) -> tuple[Grid, SplitFaces]:
        nodes = leaders[grid.joined_records("nodes")]
        types, sizes = grid.joined_records("cells").T
        closure = Closure(grid.points, nodes, sizes, set(leaders[np.concatenate(self.hanging)].tolist()))
        if closure.hanging and (types == TYPES["hexahedron"][8]).all():
            closure.close_hexahedra()
        elif closure.hanging:
            closure.close_polygons()
        types[closure.parents] = 0  # VTK's empty cell

        result = Grid()
        result.add_points(closure.with_centres(grid.points))
        result.add_vtk_cells(types, sizes, nodes)
        if closure.parents:
            result.add_vtk_cells(np.array(closure.types), np.array([len(cell) for cell in closure.cells]),
                                 np.array([node for cell in closure.cells for node in cell]))
            result.add_note(f"{len(set(closure.parents))} cells at hanging nodes were split")
        for place, name in grid.arrays:
            values = grid.joined_array(place, name)
            result.add_array(place, name, 0, closure.with_centres(values) if place == "node"
                             else np.concatenate([values, values[closure.parents]]))
        return result, closure.split_faces

    def applied_to(self, grid: Grid) -> Grid:
        leaders = np.arange(len(grid.points))
        split_faces: SplitFaces = {}
        if self.is_linked:
            leaders = self.first_copies(grid.points)
            grid, split_faces = self.conforming(grid, leaders)
        if not (self.faces or self.names):
            return grid
        materials = grid.joined_array("cell", "material").ravel()
        for number in np.unique(materials).astype(int).tolist():
            grid.add_group(number, self.names.get(("material", number), ""), np.flatnonzero(materials == number))
        for number, parts in self.faces.items():
            first, rows = grid.n_cells, np.concatenate(parts)
            whole = [[node for node in row if node >= 0] for row in np.where(rows < 0, -1, leaders[rows]).tolist()]
            faces = [part for face in whole for part in split_faces.get(frozenset(face), [face])]
            for size, shape in SHAPES_OF_FACES.items():
                grid.add_cells(shape, [face for face in faces if len(face) == size])
            grid.add_group(number, self.names.get(("boundary", number), ""), np.arange(first, grid.n_cells))
        return grid
