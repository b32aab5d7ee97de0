"""PLY and OFF, put into the form that meshio expects. It misreads faces that have more than their nodes."""

import itertools
import re
import struct
from pathlib import Path
from typing import Any, Callable

import meshio

from grid import EndingFile, Grid, Refusal, text_of

# meshio lacks some of the old names, and takes uchar for signed.
OLD_TYPES = {"char": "int8", "uchar": "uint8", "short": "int16", "ushort": "uint16", "int": "int32", "uint": "uint32",
             "float": "float32", "float64": "double"}
CODES = {"int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "int64": "q",
         "uint64": "Q", "float32": "f", "double": "d"}


def read_plain_ply(header: str, body: bytes) -> Grid:
    path = Path("plain.ply")
    path.write_bytes(header.encode() + body)
    with EndingFile(path) as file:
        mesh = meshio.ply._ply.read_buffer(file)
    if any(len(block.data[0]) < 3 for block in mesh.cells):
        raise Refusal("a face has fewer than three nodes; was the file cut off?")
    grid = Grid()
    grid.add_mesh(mesh)
    return grid


def values_after_vertices(header: str, body: bytes) -> Callable[[str, int], Any]:
    """A function that takes so many values of a type. `header` ends with the vertices."""
    count = int(re.findall(r"element vertex (\d+)", header)[0])
    kinds = re.findall(r"^property (\w+)", header, re.MULTILINE)
    if "format ascii" in header:
        words = itertools.islice(body.split(), count * len(kinds), None)
        return lambda _, size: [float(next(words)) for _ in range(size)]
    order = ">" if "format binary_big" in header else "<"
    at = count * struct.calcsize(order + "".join(CODES[kind] for kind in kinds))

    def take(kind: str, size: int) -> Any:
        nonlocal at
        form = f"{order}{size}{CODES[kind]}"
        at += struct.calcsize(form)
        return struct.unpack_from(form, body, at - struct.calcsize(form))

    return take


def add_rich_faces(grid: Grid, count: int, properties: list[list[str]], take: Callable[[str, int], Any]) -> None:
    """Single values become fields. Other lists than the nodes, such as texture coordinates, are dropped."""
    columns: dict[str, list[Any]] = {name: [] for *kinds, name in properties
                                     if len(kinds) == 1 or name == "vertex_indices"}
    for _ in range(count):
        for *kinds, name in properties:
            values = take(kinds[-1], int(take(kinds[1], 1)[0]) if kinds[0] == "list" else 1)
            columns.get(name, []).append(values)
    for size, faces in itertools.groupby(columns.pop("vertex_indices"), len):
        grid.add_cells("polygon" if size > 4 else "quad" if size == 4 else "triangle", list(faces))
    for name, values in columns.items():
        grid.add_array("cell", name, 0, values)


def read_ply(path: Path) -> Grid:
    start, *rest = re.split(rb"end_header[ \t]*\r?\n", path.read_bytes(), maxsplit=1)
    if not rest:
        raise Refusal("end_header is missing; was the file cut off?")
    header = ""
    for line in start.decode(errors="replace").splitlines():
        words = line.replace("vertex_index", "vertex_indices").split()
        if words[:1] == ["property"]:
            words[:-1] = [OLD_TYPES.get(word, word) for word in words[:-1]]
        header += " ".join(words) + "\n" if words[:1] not in ([], ["comment"], ["obj_info"]) else ""
    if "format ascii" in header:
        header = header.replace("property float32 ", "property double ")  # so that no digit is lost
    header = re.sub(r"element (?!vertex|face)\w+ 0\n(property.*\n)*", "", header)
    faces = re.search(r"element face (\d+)\n((property.*\n)*)", header)
    if not faces or "element vertex" not in header[:faces.start()]:
        raise Refusal("it must have the element vertex, and then the element face")
    properties = [line.split()[1:] for line in faces[2].splitlines()]
    if len(properties) == 1:
        return read_plain_ply(header[:faces.end()] + "end_header\n", rest[0])
    grid = read_plain_ply(header[:faces.start()] + "end_header\n", rest[0])
    add_rich_faces(grid, int(faces[1]), properties, values_after_vertices(header[:faces.start()], rest[0]))
    return grid


def read_off(path: Path) -> Grid:
    """Behind its counts it is a PLY file, of which meshio also reads quadrilaterals and polygons."""
    text = re.sub(r"#.*", "", text_of(path))
    counts = re.match(r"\s*\w*OFF\s*(\d+)\s+(\d+).*\n", text, re.IGNORECASE)
    lines = [line for line in text[counts.end():].splitlines() if line.strip()] if counts else []
    if not counts or len(lines) < int(counts[1]) + int(counts[2]):
        raise Refusal("the file ends too early; was it cut off?")
    points = [" ".join(line.split()[:3]) for line in lines[:int(counts[1])]]
    header = (f"ply\nformat ascii 1.0\nelement vertex {counts[1]}\n" + "".join(f"property double {x}\n" for x in "xyz")
              + f"element face {counts[2]}\nproperty list int int vertex_indices\nend_header\n")
    return read_plain_ply(header, "\n".join(points + lines[len(points):]).encode())
