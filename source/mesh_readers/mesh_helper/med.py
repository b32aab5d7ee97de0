"""MED through HDF5. Its arrays run through all items for each component in turn, and count from 1."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from grid import TYPES, Array, Grid, Refusal

SHAPES = {"PO1": ("vertex", 1), "SE2": ("line", 2), "SE3": ("line", 3), "TR3": ("triangle", 3), "TR6": ("triangle", 6),
          "TR7": ("triangle", 7), "QU4": ("quad", 4), "QU8": ("quad", 8), "QU9": ("quad", 9), "TE4": ("tetra", 4),
          "T10": ("tetra", 10), "HE8": ("hexahedron", 8), "H20": ("hexahedron", 20), "H27": ("hexahedron", 27),
          "PE6": ("wedge", 6), "P15": ("wedge", 15), "P18": ("wedge", 18), "PY5": ("pyramid", 5),
          "P13": ("pyramid", 13)}
UNREAD_CELLS = {"POE": "polyhedra", "PO2": "polygons with curved sides", "SE4": "lines of four nodes"}
# The places of VTK's nodes. MED has the bottom, the four sides in turn, and the top.
ORDER_OF_H27 = [*range(20), 24, 22, 21, 23, 20, 25, 26]


def names_of_families(families: Any) -> dict[int, list[str]]:
    """The names of the groups of each."""
    return {int(family.attrs["NUM"]):
            [name.split(b"\0")[0].decode(errors="replace").strip()
             for name in np.frombuffer(family["GRO/NOM"][()].tobytes(), "S80").tolist()]
            for family in families.values() if "GRO" in family}


class Med:
    def __init__(self, file: Any) -> None:
        self.file = file
        self.grid = Grid()
        self.blocks: dict[str, range] = {}  # the cells of each type
        self.families: list[Array] = []
        meshes = file["ENS_MAA"]
        if len(meshes) != 1:
            raise Refusal(f"it holds {len(meshes)} meshes ({', '.join(meshes)}); export the one that you mean")
        self.name, self.mesh = next(iter(meshes.items()))
        if self.mesh.attrs.get("TYP", 0) != 0:
            raise Refusal("structured meshes are not supported; export an unstructured one")
        steps = [self.mesh] if "NOE" in self.mesh else list(self.mesh.values())  # version 2 has no steps
        if len(steps) != 1:
            raise Refusal("a mesh that changes in time is not supported; export one step")
        self.step = steps[0]
        if self.mesh.attrs.get("REP", self.step["NOE/COO"].attrs.get("REP", 0)) in (1, 2):
            raise Refusal("cylindrical and spherical coordinates are not supported")

    def add_cells(self, kind: str, block: Any) -> None:
        if kind not in SHAPES and kind != "POG":
            raise Refusal(f"{UNREAD_CELLS.get(kind, 'cells of the type ' + kind)} are not supported")
        if "NOD" not in block:
            raise Refusal("descending connectivity is not supported; export nodal connectivity")
        first, nodes = self.grid.n_cells, block["NOD"][()] - 1
        if kind == "POG":
            self.grid.add_faces(np.split(nodes, block["INN"][1:-1] - 1))
        else:
            nodes = nodes.reshape(SHAPES[kind][1], -1).T
            self.grid.add_cells(SHAPES[kind][0], nodes[:, ORDER_OF_H27] if kind == "H27" else nodes)
        self.blocks[kind] = range(first, self.grid.n_cells)
        self.families.append(block["FAM"][()] if "FAM" in block else np.zeros(len(self.blocks[kind]), dtype=int))

    def values_of(self, support: Any, count: int, components: int) -> Array:
        """By item, place within the item and component. A profile lists the items that have values."""
        whole = None
        for profile, part in support.items():
            items = self.file[f"PROFILS/{profile}/PFL"][()] - 1 if f"PROFILS/{profile}" in self.file else range(count)
            values = part["CO"][()].reshape(components, len(items), -1).transpose(1, 2, 0)
            if whole is None or values.shape[1] > whole.shape[1]:
                whole = np.full((count, *values.shape[1:]), np.nan)
            whole[items] = values
        return np.empty((0, 1, components)) if whole is None else whole

    def add_field(self, name: str, field: Any) -> None:
        steps = [step for step in field.values() if "NDT" in step.attrs]
        if not steps:
            self.grid.unread[name] = "has no step, or is in the form of MED 2"
            return
        last = max(steps, key=lambda step: (step.attrs["NDT"], step.attrs.get("NOR", 0)))
        for label, support in last.items():
            entity, _, kind = label.partition(".")
            items = range(len(self.grid.points)) if label == "NOE" else self.blocks.get(kind)
            if items is None or entity not in ("NOE", "MAI"):
                self.grid.unread[name] = f"lies on {label}, which are neither nodes nor cells of the mesh"
                continue
            values = self.values_of(support, len(items), int(field.attrs["NCO"]))
            if values.shape[1] == 1:
                self.grid.add_array("node" if label == "NOE" else "cell", name, items.start, values)
            elif entity == "MAI":
                self.grid.unread[name] = "has its values at Gauss points; export it at the nodes or for whole cells"
            elif kind in SHAPES and values.shape[1] == min(TYPES[SHAPES[kind][0]]):
                self.grid.add_corner_array(name, items.start, values)
            else:
                self.grid.unread[name] = "has values within curved cells or polygons; export it at the nodes"

    def add_groups(self) -> None:
        """They have names only, so they are numbered in the order of those."""
        families = self.mesh["FAS"] if "FAS" in self.mesh else self.file.get(f"FAS/{self.name}", {})
        of_cells, of_nodes = (names_of_families(families.get(kind, {})) for kind in ("ELEME", "NOEUD"))
        cell_names, node_names = ({name for names in own.values() for name in names} for own in (of_cells, of_nodes))
        cell_tags = np.concatenate([np.empty(0, dtype=int), *self.families])
        node_tags = self.step["NOE/FAM"][()] if "NOE/FAM" in self.step else np.empty(0)
        for number, name in enumerate(sorted(cell_names | node_names), 1):
            own, tags = (of_cells, cell_tags) if name in cell_names else (of_nodes, node_tags)
            members = np.flatnonzero(np.isin(tags, [family for family, names in own.items() if name in names]))
            (self.grid.add_group if name in cell_names else self.grid.add_node_set)(number, name, members)
        if not cell_names:
            self.grid.add_labels(np.abs(cell_tags), none=0)

    def read(self) -> Grid:
        coordinates = self.step["NOE/COO"]
        self.grid.add_points(coordinates[()].reshape(-1, int(coordinates.attrs["NBR"])).T)
        for entity in "MAI", "FAC", "ARE":
            for kind, block in self.step.get(entity, {}).items():
                self.add_cells(kind, block)
        for name, field in self.file.get("CHA", {}).items():
            self.add_field(name, field)
        self.add_groups()
        return self.grid


def read(path: Path) -> Grid:
    with h5py.File(path, "r") as file:
        return Med(file).read()
