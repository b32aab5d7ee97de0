"""Medit's meshes, as text and binary."""

import re
from pathlib import Path

import numpy as np

from grid import Array, Grid, Refusal, text_of

CELLS = {"Edges": ("line", 2), "Triangles": ("triangle", 3), "Quadrilaterals": ("quad", 4), "Tetrahedra": ("tetra", 4),
         "Prisms": ("wedge", 6), "Pyramids": ("pyramid", 5), "Hexahedra": ("hexahedron", 8),
         "Hexaedra": ("hexahedron", 8)}
# What the meshers keep for themselves.
HINTS = re.compile(r"Required\w+|Parallel\w+|Corners|Ridges|Normals|Tangents|SubDomain\w+|Identifier|Geometry|"
                   r"BoundingBox|AngleOfCornerBound|Time|Iterations|\w+(At|On)[A-Z]\w+|\w+SupportOf\w+|"
                   r"MeshVersionFormatted")
KEYWORDS = {3: "Dimension", 4: "Vertices", 5: "Edges", 6: "Triangles", 7: "Quadrilaterals", 8: "Tetrahedra",
            9: "Prisms", 10: "Hexahedra", 49: "Pyramids", 54: "End"}
CODES_OF_OTHER_CELLS = {24, 25, 27, 30, 33, 46, 47, *range(86, 94), *range(96, 104)}


def filled(grid: Grid, points: Array, blocks: list[tuple[str, Array]]) -> Grid:
    """A row of a block has the nodes from 1, and then the reference."""
    grid.add_points(points)
    for shape, rows in blocks:
        grid.add_cells(shape, rows[:, :-1] - 1)
    if blocks:
        grid.add_labels(np.concatenate([rows[:, -1] for _, rows in blocks]), none=0)
    return grid


def rows_of(keyword: str, body: str, width: int, kind: type) -> Array:
    count, *words = body.split()
    if len(words) != int(count) * width:
        raise Refusal(f"the section {keyword} does not have its {count} rows of {width} numbers; was the file cut off?")
    return np.array(words, dtype=kind).reshape(-1, width)


def read_text(path: Path) -> Grid:
    text = text_of(path)
    parts = re.split(r"^[ \t]*([A-Z][A-Za-z0-9]{2,})(?!\S)", re.sub(r"#.*", "", text), flags=re.MULTILINE)
    dimension, points = 3, np.empty(0)
    blocks: list[tuple[str, Array]] = []
    for keyword, body in zip(parts[1::2], parts[2::2]):
        if keyword == "End":
            return filled(Grid(), points, blocks)
        if keyword == "Dimension":
            dimension = int(body)
        elif keyword == "Vertices":
            points = rows_of(keyword, body, dimension + 1, float)[:, :-1]
        elif keyword in CELLS:
            blocks.append((CELLS[keyword][0], rows_of(keyword, body, CELLS[keyword][1] + 1, np.int64)))
        elif not HINTS.fullmatch(keyword):
            raise Refusal(f"the section {keyword[:80]} is not supported")
    # Many writers leave End out.
    used = np.unique(np.concatenate([[], *(rows[:, :-1].ravel() for _, rows in blocks)]))
    if not text[-1:].isspace() or len(used) < len(points):
        raise Refusal("the keyword End is missing, and the last line is open or nodes are unused; "
                      "was the file cut off? If not, add End")
    grid = Grid()
    grid.add_note("the mesh file lacks the keyword End; check that no section was cut off")
    return filled(grid, points, blocks)


def read_binary(path: Path) -> Grid:
    """Each section has its code, the place of the next, and its contents. The version tells the sizes of numbers."""
    contents = path.read_bytes()
    at = 4

    def take(kind: str | list[tuple[str, str, int]], count: int = 1) -> Array:
        nonlocal at
        values = np.frombuffer(contents, np.dtype(kind).newbyteorder("<" if contents[0] == 1 else ">"), count, at)
        at += values.nbytes
        return values

    version = int(take("i4")[0])
    if not 1 <= version <= 4:
        raise Refusal(f"version {version} of binary Medit is not supported")
    real, place, whole = ("f8" if version > 1 else "f4"), ("i8" if version > 2 else "i4"), "i8" if version > 3 else "i4"
    dimension, points = 3, np.empty(0)
    blocks: list[tuple[str, Array]] = []
    while (keyword := KEYWORDS.get(code := int(take("i4")[0]))) != "End":
        following = int(take(place)[0])
        if code in CODES_OF_OTHER_CELLS:
            raise Refusal("polygons, polyhedra and cells of a higher order are not supported")
        if keyword == "Dimension":
            dimension = int(take("i4")[0])
        elif keyword == "Vertices":
            points = take([("x", real, dimension), ("reference", whole, 1)], int(take(whole)[0]))["x"]
        elif keyword:
            shape, corners = CELLS[keyword]
            blocks.append((shape, take(whole, int(take(whole)[0]) * (corners + 1)).reshape(-1, corners + 1)))
        else:
            at = max(following, at)
    return filled(Grid(), points, blocks)
