"""Makes one conforming mesh of specfrac's own VTU files, by the comments that output/vtu.cc leaves in them."""

import re

import numpy as np

from grid import TYPES, Array, Grid
from hanging_nodes import Closure


class Links:
    def __init__(self) -> None:
        self.leaders: list[Array] = []  # for each piece and point, the global index of the node that it stands for
        self.hanging: list[Array] = []
        self.is_linked = False

    def add_piece(self, contents: bytes, start: int, count: int) -> None:
        end = contents[contents.rfind(b"</UnstructuredGrid>"):]

        def numbers(title: bytes) -> Array:
            lines = re.findall(rb"<!-- specfrac " + title + rb":([ 0-9]*)-->", end)
            return np.array([int(word) for word in b"".join(lines).split()], dtype=np.int64)

        leaders = numbers(b"first node").sum() + np.arange(count)
        copies = numbers(b"copies").reshape(-1, 2)
        for point, node in copies.tolist():  # the last for a point counts
            leaders[point] = node
        self.leaders.append(leaders)
        self.hanging.append(start + numbers(b"hanging"))
        self.is_linked = self.is_linked or len(copies) > 0 or len(self.hanging[-1]) > 0

    def first_copies(self, points: Array) -> Array:
        """Places must bear the indices out, since an index file may list pieces of several runs."""
        _, first, inverse = np.unique(np.concatenate(self.leaders), return_index=True, return_inverse=True)
        agrees = np.abs(points[first[inverse]] - points).max(axis=1) <= 1e-9 * np.abs(points).max()
        return np.where(agrees, first[inverse], np.arange(len(points)))

    def conforming(self, grid: Grid) -> Grid:
        if not self.is_linked:
            return grid
        leaders = self.first_copies(grid.points)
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
        return result
