"""Nastran's bulk data, in small, large and free fields."""

import itertools
import re
from pathlib import Path
from typing import Iterator

import numpy as np

from grid import TYPES, UPRIGHTS_FIRST, Grid, Refusal, text_of

# The shape, and how many fields may hold nodes. Angles, offsets and thicknesses follow those.
ELEMENTS = {name: kind for names, kind in {
    "CROD CONROD CTUBE CBAR CBEAM": ("line", 2), "CBEAM3": ("line", 3), "CTRIA3 CTRIAR": ("triangle", 3),
    "CTRIA6": ("triangle", 6), "CQUAD4 CQUADR CSHEAR": ("quad", 4), "CQUAD8": ("quad", 8), "CQUAD CQUAD9": ("quad", 9),
    "CTETRA": ("tetra", 10), "CPYRAM CPYRA": ("pyramid", 13), "CPENTA": ("wedge", 15), "CHEXA": ("hexahedron", 20),
}.items() for name in names.split()}
# The corners that each further node lies between.
EDGES = {"line": "01", "triangle": "01 12 20", "quad": "01 12 23 30", "tetra": "01 12 20 03 13 23",
         "pyramid": "01 12 23 30 04 14 24 34", "wedge": "01 12 20 03 14 25 34 45 53",
         "hexahedron": "01 12 23 30 04 15 26 37 45 56 67 74"}
CONNECTORS = re.compile(r"CBUSH\w*|CELAS\w+|CDAMP\w+|CVISC|CGAP")
# Every other card that starts with C may be an element.
HARMLESS = re.compile(r"CORD\w+|CONM[12]|CMASS\d|CONVM?|CHBDY\w?|CSET1?|CLOAD|CAERO\d|CREEP")
UNREAD = re.compile(r"C\w*|INCLUDE.*|RBE\w+|RBAR\w?|RROD|RSPLINE|RTRPLT\w?|RJOINT|RSSCON|MPC|GENEL|GRID[BGS]|EGRID|"
                    r"BEGIN.*|=.*")


def fields_of(line: str) -> tuple[str, list[str], str]:
    """The first field, those with data, and the mark of a continuation."""
    if "," not in line:
        width = 16 if "*" in line[:8] else 8
        return line[:8].strip(), [line[at:at + width].strip() for at in range(8, 72, width)], line[72:80].strip()
    head, *fields = (field.strip() for field in line.split(","))
    count = 4 if "*" in head else 8
    # Before its own field, a mark must differ from a number with a sign.
    is_marked = re.match(r"[+*]|$" if len(fields) == count + 1 else r"[+*](?![\d.])", fields[-1])
    mark = fields.pop() if is_marked else ""
    return head, fields + [""] * (-len(fields) % count), mark


def cards_of(bulk: str) -> Iterator[list[str]]:
    card: list[str] = []
    awaited = ""
    for line in bulk.splitlines():
        line = line.partition("$")[0].rstrip()
        if not line or line.startswith(("#", "//")):
            continue
        head, fields, mark = fields_of(line.expandtabs(8))
        if head[:1] not in ("", "+", "*"):
            yield from [card] if card else []
            card = [head.rstrip("* ")]
        elif not card or (head[1:] and awaited[1:] and head[1:] != awaited[1:]):
            raise Refusal(f"the continuation '{line[:80]}' does not follow its card; write the deck unsorted")
        card += fields
        awaited = mark
    yield from [card] if card else []


def real_of(field: str) -> float:
    """1.5-3, 1.5E-3 and 1.5D-3 are all the same."""
    try:
        return float(field or 0)
    except ValueError:
        return float(re.sub(r"D|(?<=[\d.])(?=[+-])", "E", field.replace(" ", "")))


class Deck:
    def __init__(self) -> None:
        self.points: list[list[float]] = []
        self.places: dict[int, int] = {}  # of the GRIDs
        self.elements: list[tuple[str, list[int]]] = []
        self.labels: list[int] = []
        self.has_properties = False
        self.connectors: set[str] = set()

    def add_element(self, name: str, fields: list[str]) -> None:
        shape, most = ELEMENTS[name]
        if name == "CONROD":  # it has no property
            fields = [fields[0], "0", *fields[1:]]
        self.has_properties = self.has_properties or fields[1] not in ("", "0")
        self.labels.append(int(fields[1] or fields[0]))
        self.elements.append((shape, [int(field or 0) for field in (fields + [""] * most)[2:2 + most]]))

    def add_card(self, name: str, fields: list[str]) -> None:
        if name in ("GRID", "GRDSET") and int(fields[1] or 0) != 0:
            raise Refusal("a GRID lies in a coordinate system of its own; export the mesh in the basic system")
        if name == "GRID":
            point = [real_of(field) for field in (fields + [""])[2:5]]
            place = self.places.setdefault(int(fields[0]), len(self.points))
            if place == len(self.points):
                self.points.append(point)
            elif self.points[place] != point:
                raise Refusal(f"GRID {fields[0]} is defined twice")
        elif name in ELEMENTS:
            self.add_element(name, fields)
        elif CONNECTORS.fullmatch(name):
            self.connectors.add(name)
        elif UNREAD.fullmatch(name) and not HARMLESS.fullmatch(name):
            raise Refusal(f"the card {name} is not supported")
        elif name in ("PSHELL", "PSOLID", "PCOMP", "PSHEAR", "PROD", "PTUBE", "PBAR", "PBARL", "PBEAM", "PBEAML"):
            self.has_properties = True

    def nodes_of(self, shape: str, grids: list[int]) -> list[int]:
        """In VTK's order. An edge without a node of its own is straight."""
        corners, edges = min(TYPES[shape]), EDGES[shape].split()
        if 0 in grids[:corners]:
            raise Refusal("an element lacks a corner; was the file cut off?")
        if missing := [grid for grid in grids if grid and grid not in self.places]:
            raise Refusal(f"GRID {missing[0]} is used but not defined; was the file cut off?")
        if not any(grids[corners:]):
            return [self.places[grid] for grid in grids[:corners]]
        nodes = [self.places.get(grid, -1) for grid in (grids if grids[-1] else grids[:corners + len(edges)])]
        for k, edge in enumerate(edges, corners):
            if nodes[k] < 0:
                nodes[k] = len(self.points)
                self.points.append(np.mean([self.points[nodes[int(end)]] for end in edge], axis=0).tolist())
        return [nodes[k] for k in UPRIGHTS_FIRST] if shape == "hexahedron" else nodes

    def grid(self) -> Grid:
        cells = [(shape, self.nodes_of(shape, grids)) for shape, grids in self.elements]
        grid = Grid()
        grid.add_points(self.points)
        for (shape, _), run in itertools.groupby(cells, lambda cell: (cell[0], len(cell[1]))):
            grid.add_cells(shape, [nodes for _, nodes in run])
        if self.has_properties:  # else each element would be a group
            grid.add_labels(np.array(self.labels), none=0)
        if self.connectors:
            grid.add_note(f"springs, dampers and gaps are no cells: {', '.join(sorted(self.connectors))}")
        return grid


def read(path: Path) -> Grid:
    text = re.split(r"(?m)^\s*BEGIN +BULK.*", text_of(path).upper(), maxsplit=1)[-1]
    bulk, *rest = re.split(r"(?m)^[ \t]*ENDDATA", text, maxsplit=1)
    deck = Deck()
    for name, *fields in cards_of(bulk):
        try:
            deck.add_card(name, fields)
        except ValueError:
            raise Refusal(f"the card '{','.join([name, *fields]).rstrip(',')[:80]}' has a field that is no number, "
                          "or repeats another card") from None
    grid = deck.grid()
    if not rest:  # as in a file that is meant to be included
        if not deck.connectors and deck.places.keys() - {node for _, nodes in deck.elements for node in nodes}:
            raise Refusal("ENDDATA is missing, and GRIDs are unused; was the file cut off? If not, add ENDDATA")
        grid.add_note("the mesh file lacks ENDDATA; check that no card was cut off")
    return grid
