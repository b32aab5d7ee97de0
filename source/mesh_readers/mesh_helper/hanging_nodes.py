"""Splits each cell that has hanging nodes on its sides into a fan about its centre, so that all nodes match."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import Iterator

import numpy as np

from grid import TYPES, Array, Refusal

SplitFaces = dict[frozenset[int], list[list[int]]]  # the triangles of each face that has a node on an edge
HEXAHEDRON_FACES = [[int(corner) for corner in face] for face in "0154 1265 2376 0473 0321 4567".split()]


def sides_of(ring: list[int]) -> Iterator[tuple[int, int]]:
    return zip(ring, ring[1:] + ring[:1])


class Closure:
    def __init__(self, points: Array, nodes: Array, sizes: Array, hanging: set[int]) -> None:
        self.points, self.hanging = points, hanging
        self.centres: dict[frozenset[int], int] = {}  # the new node amid these
        self.parents: list[int] = []
        self.types: list[int] = []
        self.cells: list[list[int]] = []
        self.split_faces: SplitFaces = {}
        self.nodes, self.sizes, self.starts = nodes, sizes, np.cumsum(sizes) - sizes
        self.near: dict[int, list[int]] = {}  # the corners of the cells that may matter

    def cells_with(self, is_marked: Array) -> Array:
        """From a mark for each corner of each cell to a mark for each cell."""
        return np.asarray(np.logical_or.reduceat(is_marked, self.starts))

    def look_at(self, is_marked: Array) -> None:
        self.near = {cell: self.nodes[self.starts[cell]:][:self.sizes[cell]].tolist()
                     for cell in np.flatnonzero(self.cells_with(is_marked)).tolist()}

    def with_centres(self, values: Array) -> Array:
        return np.vstack([values, *(values[sorted(corners)].mean(axis=0) for corners in self.centres)])

    def centre_of(self, corners: list[int]) -> int:
        return self.centres.setdefault(frozenset(corners), len(self.points) + len(self.centres))

    def add_cone(self, parent: int, shape: str, base: list[int]) -> None:
        self.parents.append(parent)
        self.cells.append([*base, self.centre_of(self.near[parent])])
        self.types.append(TYPES[shape][len(base) + 1])

    def overlap_at(self, node: int, ends: list[int]) -> tuple[int, int] | None:
        """The ends of two open edges that leave a node along one line, the shorter first. Curved cells bend them."""
        ways = {end: self.points[end] - self.points[node] for end in ends}
        lengths = {end: float(np.linalg.norm(way)) for end, way in ways.items()}
        pairs = [(ways[near] @ ways[far] / (lengths[near] * lengths[far]), near, far)
                 for near, far in itertools.combinations(sorted(ends, key=lambda end: lengths[end]), 2)
                 if node in self.hanging or near in self.hanging]
        return max(pairs)[1:] if pairs and max(pairs)[0] > 0.8 else None

    def close_polygons(self) -> None:
        """Like a zip, since above degree 2 each side has nodes that the other lacks."""
        following = np.roll(self.nodes, -1)
        following[self.starts + self.sizes - 1] = self.nodes[self.starts]
        edges = np.minimum(self.nodes, following) * len(self.points) + np.maximum(self.nodes, following)
        _, inverse, counts = np.unique(edges, return_inverse=True, return_counts=True)
        is_open = counts[inverse] == 1
        self.look_at(is_open)
        rings = {cell: list(corners) for cell, corners in self.near.items()}
        open_edges: dict[int, dict[int, int]] = defaultdict(dict)  # from a node to another, with the only cell

        def toggle(a: int, b: int, cell: int) -> None:
            if b in open_edges[a]:
                del open_edges[a][b], open_edges[b][a]
            else:
                open_edges[a][b] = open_edges[b][a] = cell

        cells = np.repeat(np.arange(len(self.sizes)), self.sizes)
        for a, b, cell in np.column_stack([self.nodes, following, cells])[is_open].tolist():
            toggle(a, b, cell)
        waiting = sorted({end for node in self.hanging for end in open_edges[node]})
        while waiting:
            node = waiting.pop()
            if overlap := self.overlap_at(node, list(open_edges[node])):
                near, far = overlap
                cell = open_edges[node][far]
                rings[cell].insert(1 + [{*side} for side in sides_of(rings[cell])].index({node, far}), near)
                for a, b in (node, far), (node, near), (near, far):
                    toggle(a, b, cell)
                waiting += [node, near]
        for cell, ring in rings.items():
            for side in sides_of(ring) if len(ring) > len(self.near[cell]) else ():
                self.add_cone(cell, "triangle", list(side))

    def close_hexahedra(self) -> None:
        """A node halves an edge if it is next to both ends, and a face if it is next to the middles of all edges."""
        is_fine = self.cells_with(np.isin(self.nodes, list(self.hanging)))
        self.look_at(np.isin(self.nodes, self.nodes[np.repeat(is_fine, self.sizes)]))
        faces = {cell: [[corners[c] for c in face] for face in HEXAHEDRON_FACES] for cell, corners in self.near.items()}
        next_to: dict[int, set[int]] = defaultdict(set)
        for face in itertools.chain(*faces.values()):
            for a, b in sides_of(face):
                next_to[a].add(b)
        middles = {(a, b): node for node in self.hanging for a in next_to[node] for b in next_to[a] & next_to[node]
                   if (self.points[a] - self.points[node]) @ (self.points[b] - self.points[node]) < 0}
        left = self.hanging - set(middles.values())
        for cell, own in faces.items():
            if not any(side in middles for face in own for side in sides_of(face)):
                continue
            for face in own:
                halves = [middles[side] for side in sides_of(face) if side in middles]
                hub = set.intersection(*(next_to[half] for half in halves)) if len(halves) == 4 else set()
                left -= hub
                if hub:
                    for k, corner in enumerate(face):
                        self.add_cone(cell, "pyramid", [corner, halves[k], min(hub), halves[k - 1]])
                elif halves:
                    ring = [node for a, b in sides_of(face) for node in (a, middles.get((a, b))) if node is not None]
                    self.split_faces[frozenset(face)] = [[*side, self.centre_of(face)] for side in sides_of(ring)]
                    for triangle in self.split_faces[frozenset(face)]:
                        self.add_cone(cell, "tetra", triangle)
                else:
                    self.add_cone(cell, "pyramid", face)
        if left:
            raise Refusal("it has hanging nodes of a degree above 2 in 3D, so its cells cannot be made to match. Use "
                          "output of a lower degree, or of uniform refinement")
