"""Reads the VTU, PVTU and PVD files that specfrac writes."""

import base64
import functools
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass
class Grid:
    points: Array
    connectivity: Array
    offsets: Array
    cell_types: Array
    point_data: dict[str, Array]
    cell_data: dict[str, Array]

    @functools.cached_property
    def cells(self) -> list[Array]:
        return np.split(self.connectivity, self.offsets[:-1])


def decode(element: ElementTree.Element) -> Array:
    """An array is a header (blocks, block size, last size, then each packed size) and the blocks, each in base64."""
    text = (element.text or "").strip()
    blocks = int(np.frombuffer(base64.b64decode(text[:16]), np.uint32)[0])
    header_length = 4 * -(-4 * (3 + blocks) // 3)
    ends = np.cumsum(np.frombuffer(base64.b64decode(text[:header_length]), np.uint32)[3:], dtype=np.int64)
    packed = base64.b64decode(text[header_length:])
    data = b"".join(zlib.decompress(packed[start:end]) for start, end in zip([0, *ends], ends))
    return np.frombuffer(data, element.attrib["type"].lower())


def read_grid(path: Path) -> Grid:
    root = ElementTree.parse(path).getroot()
    if path.suffix == ".pvtu":
        return merge([read_grid(path.parent / piece.attrib["Source"]) for piece in root.iter("Piece")])

    def arrays(parent: str) -> dict[str, Array]:
        return {array.get("Name", ""): decode(array) for array in root.findall(f".//{parent}/DataArray")}

    cells = arrays("Cells")
    return Grid(arrays("Points")[""].reshape(-1, 3), cells["connectivity"], cells["offsets"],
                cells["types"], arrays("PointData"), arrays("CellData"))


def merge(pieces: list[Grid]) -> Grid:
    def joined(data: list[dict[str, Array]]) -> dict[str, Array]:
        return {name: np.concatenate([part[name] for part in data]) for name in data[0]}

    starts = np.cumsum([0] + [len(piece.points) for piece in pieces])
    return Grid(np.concatenate([piece.points for piece in pieces]),
                np.concatenate([piece.connectivity + start for piece, start in zip(pieces, starts)]),
                np.cumsum(np.concatenate([np.diff(piece.offsets, prepend=0) for piece in pieces])),
                np.concatenate([piece.cell_types for piece in pieces]),
                joined([piece.point_data for piece in pieces]), joined([piece.cell_data for piece in pieces]))


def read_frames(path: Path) -> list[tuple[float, Path]]:
    entries = ElementTree.parse(path).getroot().iter("DataSet")
    return [(float(entry.attrib["timestep"]), path.parent / entry.attrib["file"]) for entry in entries]
