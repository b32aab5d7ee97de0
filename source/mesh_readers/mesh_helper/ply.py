"""PLY, with its elements and properties in any order."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from grid import Array, Grid, Refusal

KINDS = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "float": "f4",
         "double": "f8", "float32": "f4", "float64": "f8"}
KINDS |= {f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint") for size in (1, 2, 4, 8)}
Property = tuple[str, Any, Any]  # its name, its type, and for a list that of the length


class Body:
    def __init__(self, form: str, contents: bytes) -> None:
        """Text becomes a row of doubles, so that no digit is lost."""
        if form not in ("ascii", "binary_little_endian", "binary_big_endian"):
            raise Refusal(f"the format '{form}' is not supported")
        self.form, self.at = form, 0
        self.contents = np.array(contents.split(), dtype=float).tobytes() if form == "ascii" else contents

    def type_of(self, name: str) -> Any:
        if name not in KINDS:
            raise Refusal(f"the type '{name}' is not supported")
        return np.dtype("f8" if self.form == "ascii" else (">" if "big" in self.form else "<") + KINDS[name])

    def take(self, kind: Any, count: int) -> Array:
        if not 0 <= count * kind.itemsize <= len(self.contents) - self.at:
            raise Refusal("the file ends too early; was it cut off?")
        self.at += count * kind.itemsize
        return np.frombuffer(self.contents, kind, count, self.at - count * kind.itemsize)

    def row(self, properties: list[Property]) -> list[Array]:
        return [self.take(kind, 1 if size is None else int(self.take(size, 1)[0])) for _, kind, size in properties]

    def table(self, count: int, properties: list[Property]) -> dict[str, Any]:
        """At one go if all lists are as long as in the first row."""
        if count == 0 or not properties:
            return {name: np.empty((0, 1)) for name, _, _ in properties}
        start, fields, lengths = self.at, [], {}
        for (name, kind, length), values in zip(properties, self.row(properties)):
            if length is not None:
                fields.append((f"length of {name}", length, (1,)))
                lengths[f"length of {name}"] = len(values)
            fields.append((name, kind, (len(values),)))
        if not lengths or start + count * (self.at - start) <= len(self.contents):
            self.at = start
            rows = self.take(np.dtype(fields), count)
            if all((rows[field] == length).all() for field, length in lengths.items()):
                return {name: rows[name] for name, _, _ in properties}
        self.at = start
        columns = zip(*(self.row(properties) for _ in range(count)))
        return {name: list(column) for (name, _, _), column in zip(properties, columns)}


def read(path: Path) -> Grid:
    header, *rest = re.split(rb"(?m)^end_header[ \t]*\r?\n", path.read_bytes(), maxsplit=1)
    if not rest:
        raise Refusal("end_header is missing; was the file cut off?")
    lines = [line.split() for line in header.decode(errors="replace").splitlines() if line.strip()]
    body = Body(next((words[1] for words in lines if words[0] == "format"), ""), rest[0])
    elements: dict[str, tuple[int, list[Property]]] = {}
    for keyword, *words in lines:
        if keyword == "element":
            properties: list[Property] = []
            elements[words[0]] = int(words[1]), properties
        elif keyword == "property":
            properties.append((words[-1], body.type_of(words[-2]), body.type_of(words[1]) if words[2:] else None))
    tables = {name: body.table(*element) for name, element in elements.items()}
    if elements.get("tristrips", (0,))[0] > 0:
        raise Refusal("the element tristrips is not supported; export faces")
    if "x" not in tables.get("vertex", {}):
        raise Refusal("it has no element vertex with the property x")

    grid = Grid()
    grid.add_points(np.column_stack([tables["vertex"].pop(axis, np.zeros(elements["vertex"][0])) for axis in "xyz"]))
    faces, edges = tables.get("face", {}), tables.get("edge", {})
    grid.add_faces(faces.get("vertex_indices", faces.get("vertex_index", [])))
    cells = "face" if grid.n_cells else "edge"
    if cells == "edge" and "vertex1" in edges:
        grid.add_cells("line", np.column_stack([edges.pop("vertex1"), edges.pop("vertex2")]))
    for place, element in ("node", "vertex"), ("cell", cells):
        for name, _, length in elements[element][1] if element in elements else ():
            if length is None and name in tables[element]:
                grid.add_array(place, name, 0, tables[element][name])
    return grid
