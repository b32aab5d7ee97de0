"""VTU and PVTU. meshio decodes the arrays, and the program reads the cells, since meshio loses pieces and types."""

import itertools
import re
from base64 import b64encode
from pathlib import Path
from typing import Any
from unittest import mock
from xml.etree import ElementTree

import numpy as np
from meshio.vtu import _vtu

from grid import Grid, Refusal, regular_file
from own_output import Links


def refuse_warning(message: str) -> None:
    raise Refusal(message.replace(" Skipping.", ""))


def parse_raw(start: bytes, data: bytes) -> ElementTree.Element:
    """Puts raw appended arrays inline. meshio's own way confuses arrays whose old and new offsets happen to agree."""
    root = ElementTree.fromstring(start + b"</VTKFile>")
    word = np.dtype((">" if root.get("byte_order") == "BigEndian" else "<")
                    + ("u8" if root.get("header_type") == "UInt64" else "u4"))
    for array in root.iter("DataArray"):
        if array.get("format") != "appended":
            continue
        at = int(array.attrib["offset"])
        sizes = np.frombuffer(data, word, 1, at)
        header = word.itemsize * (3 + int(sizes[0]) if root.get("compressor") else 1)
        if root.get("compressor"):
            sizes = np.frombuffer(data, word, header // word.itemsize, at)[3:]
        array.text = (b64encode(data[at:at + header])
                      + b64encode(data[at + header:at + header + int(sizes.sum())])).decode()
        array.set("format", "binary")
    return root


def plain_tree(contents: bytes) -> ElementTree.ElementTree:
    """Without repeated sections and the arrays of text and of bits, at which meshio gives up."""
    raw = re.search(rb"<AppendedData[^>]*raw[^>]*>\s*_", contents)
    root = parse_raw(contents[:raw.start()], contents[raw.end():]) if raw else ElementTree.fromstring(contents)
    for piece, tag in itertools.product(root.iter("Piece"), ("PointData", "CellData")):
        for repeated in piece.findall(tag)[1:]:
            piece.findall(tag)[0].extend(repeated)
            piece.remove(repeated)
    for parent in [*root.iter("PointData"), *root.iter("CellData"), *root.iter("FieldData")]:
        parent[:] = [array for array in parent if array.get("type") in _vtu.vtu_to_numpy_type]
    return ElementTree.ElementTree(root)


def add_file(grid: Grid, path: Path, links: Links) -> None:
    pieces: list[Any] = []
    contents = path.read_bytes()
    tree = plain_tree(contents)

    def keep_pieces(*arguments: Any) -> tuple[list[Any], dict[str, Any]]:
        pieces.extend(zip(*arguments))
        return [], {}

    with mock.patch.multiple(_vtu, _organize_cells=keep_pieces, warn=refuse_warning), \
            mock.patch.object(ElementTree, "parse", lambda *_: tree):
        reader = _vtu.VtuReader(path)
    if len(reader.points) == 0:
        return
    start = grid.add_points(reader.points)
    links.add_piece(contents, start, len(reader.points))
    for name, values in (reader.point_data or {}).items():
        add_whole_array(grid, "node", name, start, values, len(reader.points))
    for offset, cells, arrays in pieces:
        sizes = np.diff(cells["offsets"].ravel().astype(np.int64), prepend=0)
        nodes = cells["connectivity"].ravel().astype(np.int64) + start + offset
        first = grid.add_vtk_cells(cells["types"].ravel(), sizes, nodes)
        for name, values in arrays.items():
            add_whole_array(grid, "cell", name, first, values, len(sizes))


def add_whole_array(grid: Grid, place: str, name: str, first: int, values: Any, count: int) -> None:
    if len(values) != count:
        raise Refusal(f"the array '{name}' has {len(values)} values for {count} {place}s")
    grid.add_array(place, name, first, values)


def read(path: Path) -> Grid:
    with path.open("rb") as file:
        start = file.read(1 << 16)
        file.seek(max(path.stat().st_size - 4096, 0))
        if b"</VTKFile>" not in file.read():
            raise Refusal("</VTKFile> is missing; was the file cut off?")
    if b"UnstructuredGrid" not in start:
        raise Refusal("of VTK's XML formats only VTU and PVTU are read; in ParaView, apply Merge Blocks and save that")
    if b"vtkLZ4DataCompressor" in start:
        raise Refusal("LZ4 compression is not supported; save the file with ZLib or LZMA")
    grid, links = Grid(), Links()
    if b"<PUnstructuredGrid" not in start:
        add_file(grid, path, links)
        return links.conforming(grid)
    for piece in ElementTree.parse(path).iter("Piece"):
        source = regular_file(path.parent / piece.attrib["Source"])
        try:
            add_file(grid, source, links)
        except Exception as error:
            raise Refusal(f"its piece {source.name} is damaged or cut off ({type(error).__name__}: {error})") from error
    return links.conforming(grid)
