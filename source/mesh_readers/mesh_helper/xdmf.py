"""XDMF through libxml2 and HDF5. FEniCS writes a grid for each function and marker, and all make one mesh."""

from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
from lxml import etree

from grid import TYPES, Array, Grid, Refusal, regular_file

SHAPES = {"polyvertex": "vertex", "polyline": "line", "edge": "line", "triangle": "triangle", "tri": "triangle",
          "quadrilateral": "quad", "quad": "quad", "polygon": "polygon", "tetrahedron": "tetra", "tet": "tetra",
          "hexahedron": "hexahedron", "hex": "hexahedron", "wedge": "wedge", "pyramid": "pyramid"}
# VTK's type and the number of nodes for each code of a mixed topology. With 0, the list gives that number.
MIXED = {1: (2, 0), 2: (4, 0), 3: (7, 0), 4: (5, 3), 5: (9, 4), 6: (10, 4), 7: (14, 5), 8: (13, 6), 9: (12, 8),
         34: (21, 3), 35: (28, 9), 36: (22, 6), 37: (23, 8), 38: (24, 10), 39: (27, 13), 40: (26, 15), 41: (32, 18),
         48: (25, 20), 50: (29, 27)}
POLYLINE = MIXED[2][0]
NUMBERS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u", "short": "i", "ushort": "u"}
SIZES = {"char": 1, "uchar": 1, "short": 2, "ushort": 2}
SERIES = "Grid[@CollectionType='Temporal']"


def resolved(element: Any) -> Any:
    """What its Reference leads to."""
    for _ in range(20):
        if element is None or element.get("Reference") is None:
            return element
        path = (element.text or "").strip() if element.get("Reference").upper() == "XML" else element.get("Reference")
        if not (found := element.xpath(path)):
            raise Refusal(f"the reference {path[:80]} leads nowhere")
        element = found[0]
    raise Refusal("references form a circle")


def leaves(parent: Any) -> Iterator[Any]:
    """Of a series in time, the first may hold the mesh and the last has the values that count."""
    children = [resolved(child) for child in parent.findall("Grid")]
    if parent.get("CollectionType") == "Temporal" and children:
        has_own_mesh = children[-1].find("Topology") is not None or children[-1].find("Grid") is not None
        children = children[-1:] if has_own_mesh else [children[0], children[-1]]
    for child in children:
        if child.get("GridType") == "Subset":
            raise Refusal("a Grid of the type Subset is not supported")
        yield from leaves(child) if child.find("Grid") is not None else [child]


class Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.grid = Grid()
        self.nodes = self.cells = range(0)
        self.known_points: dict[bytes, range] = {}
        self.known_cells: dict[tuple[range, bytes], range] = {}

    def data(self, item: Any) -> Array:
        item = resolved(item)
        if item is None or item.get("ItemType", "Uniform") != "Uniform":
            raise Refusal("a DataItem is missing" if item is None else
                          f"a DataItem of the type {item.get('ItemType')} is not supported")
        form, text = item.get("Format", "XML"), "".join(item.itertext()).strip()
        if form == "HDF":
            name, _, inside = text.rpartition(":")
            with h5py.File(regular_file(self.path.parent / name), "r") as file:
                values = np.asarray(file[inside])
        elif form == "XML":
            values = np.array(text.split(), dtype=float)
        elif form == "Binary" and item.get("Compression", "Raw") == "Raw":
            kind = item.get("NumberType", item.get("DataType", "Float")).lower()
            order = {"Big": ">", "Little": "<"}.get(item.get("Endian"), "=")
            values = np.fromfile(regular_file(self.path.parent / text),
                                 f"{order}{NUMBERS[kind]}{SIZES.get(kind, item.get('Precision', 4))}",
                                 np.prod(item.get("Dimensions").split(), dtype=int), offset=int(item.get("Seek", 0)))
        else:
            raise Refusal(f"a DataItem in the format {form} {item.get('Compression', '')} is not supported")
        sizes = [int(size) for size in item.get("Dimensions", "").split()]
        if sizes and values.size != np.prod(sizes):
            raise Refusal(f"a DataItem has {values.size} values for the dimensions {sizes}; was it cut off?")
        return values.reshape(sizes) if sizes else values

    def add_points(self, geometry: Any) -> None:
        kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
        if kind not in ("XY", "XYZ", "X_Y", "X_Y_Z"):
            raise Refusal(f"the geometry {kind} is not supported; save an unstructured grid")
        parts = [self.data(item).astype(float) for item in geometry.findall("DataItem")]
        points = np.column_stack([p.ravel() for p in parts]) if "_" in kind else parts[0].reshape(-1, len(kind))
        key = points.tobytes()
        if key not in self.known_points:
            self.known_points[key] = range(self.grid.add_points(points), len(self.grid.points))
        self.nodes = self.known_points[key]

    def add_mixed_cells(self, data: Array, base: int) -> None:
        items = data.ravel().tolist()
        types, sizes, nodes, at = [], [], [], 0
        while at < len(items):
            if items[at] not in MIXED:
                raise Refusal(f"the cell type {'Polyhedron' if items[at] == 16 else items[at]} is not supported")
            kind, size = MIXED[items[at]]
            at, size = (at + 1, size) if size else (at + 2, max(items[at + 1], 0))
            types.append(kind)
            sizes.append(size)
            nodes += items[at:at + size]
            at += size
        self.grid.add_vtk_cells(np.array(types), np.array(sizes), np.array(nodes) + base)

    def add_cells(self, topology: Any) -> None:
        name = topology.get("TopologyType", topology.get("Type", ""))
        shape = SHAPES.get(stem := name.lower().rstrip("_0123456789"))
        if stem != "mixed" and shape is None:
            raise Refusal(f"the topology '{name}' is not supported; save an unstructured grid")
        if topology.get("Order") is not None:
            raise Refusal("a Topology with an Order of its own is not supported")
        data = self.data(topology.find("DataItem")).astype(np.int64)
        key = (self.nodes, data.tobytes())
        if key not in self.known_cells:
            first, base = self.grid.n_cells, self.nodes.start - int(topology.get("BaseOffset", 0))
            if shape is None:
                self.add_mixed_cells(data, base)
            elif data.size > 0:
                size = int(name[len(stem):].lstrip("_") or 0) or int(topology.get("NodesPerElement", 0))
                nodes = data.reshape(-1, size or (data.shape[-1] if data.ndim > 1 else min(TYPES[shape])))
                nodes = nodes + base
                if stem == "polyline" and nodes.shape[1] > 2:
                    self.grid.add_vtk_cells(np.full(len(nodes), POLYLINE), np.full(len(nodes), nodes.shape[1]), nodes)
                else:
                    self.grid.add_cells(shape, nodes)
            self.known_cells[key] = range(first, self.grid.n_cells)
        self.cells = self.known_cells[key]

    def add_function(self, attribute: Any, name: str, cells: range) -> None:
        """FEniCS's checkpoints list the unknowns of each cell, one component after the other, and then their values."""
        family, degree, cell = (attribute.get("Element" + key) for key in ("Family", "Degree", "Cell"))
        corners = 1 if degree == "0" else {"interval": 2, "triangle": 3, "tetrahedron": 4}.get(cell)
        if family not in ("CG", "DG", "Q", "DQ") or degree not in ("0", "1") or corners is None:
            raise Refusal(f"the FiniteElementFunction {family} {degree} on a {cell} is not supported")
        unknowns, values = (self.data(item).ravel() for item in attribute.findall("DataItem")[:2])
        values = values[unknowns.astype(np.int64)].reshape(len(cells), -1, corners).transpose(0, 2, 1)
        if corners == 1:
            self.grid.add_array("cell", name, cells.start, values)
        else:
            self.grid.add_corner_array(name, cells.start, values)

    def add_attribute(self, attribute: Any, name: str, cells: range) -> None:
        if attribute.get("ItemType") == "FiniteElementFunction":
            return self.add_function(attribute, name, cells)
        place = attribute.get("Center", "Node").lower()
        if place not in ("node", "cell"):
            raise Refusal(f"the Center {attribute.get('Center')} is not supported")
        items = self.nodes if place == "node" else cells
        if not items:
            return
        values = self.data(attribute.find("DataItem"))
        is_scalar = attribute.get("AttributeType") == "Scalar" and values.ndim == 1
        if values.size % len(items) != 0 or (is_scalar and values.size != len(items)):
            raise Refusal(f"it has {values.size} values for {len(items)} {place}s")
        values = values.reshape(len(items), -1)
        if attribute.get("AttributeType") == "Tensor6":  # row by row, where VTK has the diagonal first
            values = values[:, [0, 3, 5, 1, 4, 2]]
        self.grid.add_array(place, name, items.start, values)
        is_marker = "marker" in attribute.attrib and place == "cell" and values.shape[1] == 1
        if is_marker and (values == np.rint(values)).all():
            self.grid.add_labels(values.ravel(), items.start)

    def add_grid(self, leaf: Any, first_cells: range) -> None:
        geometry, topology = (resolved(leaf.find(tag)) for tag in ("Geometry", "Topology"))
        if geometry is not None:
            self.add_points(geometry)
        if topology is not None:
            self.add_cells(topology)
        for attribute in map(resolved, leaf.findall("Attribute")):
            name = attribute.get("Name", "")
            try:
                self.add_attribute(attribute, name, first_cells if topology is None else self.cells)
            except Refusal as error:
                if "marker" in attribute.attrib:
                    raise
                self.grid.unread[name] = f"is not read: {error}"
        if leaf.find("Set") is not None:
            self.grid.add_note("the sets of an XDMF file are no groups; save them as attributes of the cells")

    def read(self) -> Grid:
        tree = etree.parse(str(self.path), etree.XMLParser(huge_tree=True, remove_comments=True))
        # A grid of its own cells on borrowed points holds markers. FEniCS then puts that of the cells into the mesh.
        grids = f"//Grid[not(parent::{SERIES})][Topology[not(@Reference)]]"
        markers = tree.xpath(grids + "[not(Geometry[not(@Reference)])]/Attribute")
        for attribute in markers and markers + tree.xpath(grids + "/Attribute[@Center='Cell'][1]"):
            attribute.set("marker", "")
        for step in tree.xpath(f"//{SERIES}/Grid[position() > 1 and position() < last()]"):
            etree.strip_elements(step, "{*}include")  # each would copy the mesh
        tree.xinclude()
        domains = tree.getroot().findall("Domain")
        if len(domains) != 1:
            raise Refusal(f"it has {len(domains)} domains, where it needs one")
        first_cells = range(0)
        for leaf in leaves(domains[0]):
            self.add_grid(leaf, first_cells)
            first_cells = first_cells or self.cells
        return self.grid


def read(path: Path) -> Grid:
    return Reader(path).read()
