"""XDMF. meshio reads the data items. It takes one grid only, whereas FEniCS writes one for each function and marker."""

from pathlib import Path
from typing import Iterator
from xml.etree.ElementTree import Element, parse

import numpy as np
from meshio.xdmf import common, main

from grid import Array, Grid, Refusal, regular_file

KINDS = {name.lower().replace("_", ""): kind for name, kind in common.xdmf_to_meshio_type.items()}
# VTK's type and the number of nodes for each code of a mixed topology. With 0, the list gives that number.
MIXED = {1: (2, 0), 2: (4, 0), 3: (7, 0), 4: (5, 3), 5: (9, 4), 6: (10, 4), 7: (14, 5), 8: (13, 6), 9: (12, 8),
         34: (21, 3), 35: (28, 9), 36: (22, 6), 37: (23, 8), 38: (24, 10), 39: (27, 13), 40: (26, 15), 41: (32, 18),
         48: (25, 20), 50: (29, 27)}


def leaves(parent: Element) -> Iterator[Element]:
    """Of a series in time, the first may hold the mesh and the last has the values that count."""
    children = parent.findall("Grid")
    if parent.get("CollectionType") == "Temporal" and children:
        has_own_mesh = children[-1].find("Topology") is not None or children[-1].find("Grid") is not None
        children = children[-1:] if has_own_mesh else [children[0], children[-1]]
    for child in children:
        yield from leaves(child) if child.find("Grid") is not None else [child]


class Reader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.root = parse(path).getroot()
        self.grid = Grid()
        self.nodes = self.cells = range(0)
        self.known_points: dict[bytes, range] = {}
        self.known_cells: dict[tuple[range, bytes], range] = {}

    def data(self, item: Element | None) -> Array:
        if item is None or item.get("ItemType", "Uniform") != "Uniform":
            raise Refusal("a DataItem is missing or is computed from others; only plain ones are supported")
        form = item.attrib.setdefault("Format", "XML")
        text = (item.text or "").strip()
        if "Reference" not in item.attrib:
            if form == "XML":
                item.set("Precision", "8")
            elif form == "Binary":
                item.text = str(regular_file(self.path.parent / text))
            else:
                regular_file(self.path.resolve().parent / text.split(":")[0])
        values = np.asarray(main.XdmfReader(self.path)._read_data_item(item, self.root))
        if form == "Binary" and item.get("Endian") == "Big":
            values = values.view(values.dtype.newbyteorder(">"))
        return values

    def add_points(self, geometry: Element) -> None:
        kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
        if kind not in ("XY", "XYZ", "X_Y", "X_Y_Z"):
            raise Refusal(f"the geometry {kind} is not supported; save an unstructured grid")
        parts = [self.data(item) for item in geometry.findall("DataItem")]
        points = np.column_stack([p.ravel() for p in parts]) if "_" in kind else parts[0].reshape(-1, len(kind))
        key = points.tobytes()
        if key not in self.known_points:
            self.known_points[key] = range(self.grid.add_points(points), len(self.grid.points))
        self.nodes = self.known_points[key]

    def add_mixed_cells(self, data: Array) -> int:
        items = data.ravel().tolist()
        types, sizes, nodes, at = [], [], [], 0
        while at < len(items):
            if items[at] not in MIXED:
                raise Refusal(f"the cell type {items[at]} is not supported")
            kind, size = MIXED[items[at]]
            at, size = (at + 1, size) if size else (at + 2, max(items[at + 1], 0))
            types.append(kind)
            sizes.append(size)
            nodes += items[at:at + size]
            at += size
        return self.grid.add_vtk_cells(np.array(types), np.array(sizes), np.array(nodes) + self.nodes.start)

    def add_cells(self, topology: Element) -> None:
        name = topology.get("TopologyType", topology.get("Type", "")).lower().replace("_", "")
        if name != "mixed" and name not in KINDS:
            raise Refusal(f"the topology '{name}' is not supported; save an unstructured grid")
        data = self.data(topology.find("DataItem")).astype(np.int64)
        key = (self.nodes, data.tobytes())
        if key not in self.known_cells:
            if name == "mixed":
                first = self.add_mixed_cells(data)
            else:
                count = int(topology.get("NumberOfElements", topology.get("Dimensions", str(len(data)))).split()[0])
                base = self.nodes.start - int(topology.get("BaseOffset", 0))
                first = self.grid.add_cells(KINDS[name], data.reshape(count, -1) + base)
            self.known_cells[key] = range(first, self.grid.n_cells)
        self.cells = self.known_cells[key]

    def add_attribute(self, attribute: Element, cells: range, is_marker: bool) -> None:
        place = {"Node": "node", "Cell": "cell"}.get(attribute.get("Center", "Node"))
        if place is None or attribute.get("ItemType") == "FiniteElementFunction":
            return
        name, items = attribute.attrib["Name"], self.nodes if place == "node" else cells
        values = self.data(attribute.find("DataItem")).reshape(len(items), -1)
        if attribute.get("AttributeType") == "Tensor6":  # row by row, where VTK has the diagonal first
            values = values[:, [0, 3, 5, 1, 4, 2]]
        self.grid.add_array(place, name, items.start, values)
        if is_marker and place == "cell" and values.shape[1] == 1 and (values == np.rint(values)).all():
            self.grid.add_labels(values.ravel(), items.start)

    def read(self) -> Grid:
        domain = self.root.find("Domain")
        if domain is None:
            raise Refusal("it has no Domain")
        first_cells = None
        for leaf in leaves(domain):
            geometry, topology = leaf.find("Geometry"), leaf.find("Topology")
            if geometry is not None and geometry.get("Reference") is None:
                self.add_points(geometry)
            has_topology = topology is not None and topology.get("Reference") is None
            if topology is not None and has_topology:
                self.add_cells(topology)
                first_cells = first_cells or self.cells
            # A grid of its own cells on borrowed points is a marker.
            for attribute in leaf.findall("Attribute"):
                self.add_attribute(attribute, self.cells if has_topology else first_cells or self.cells,
                                   has_topology and geometry is None)
        return self.grid


def read(path: Path) -> Grid:
    return Reader(path).read()
