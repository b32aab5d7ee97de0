"""VTU and PVTU through VTK, piece by piece."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from vtkmodules.vtkCommonCore import VTK_BIT, vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from grid import Grid, Refusal, regular_file
from own_output import Comments

LAST_TIME = 1e300
# deal.II gives it no points, and VTK takes the first piece for the pattern of all.
EMPTY_PIECE = rb'(?s)<Piece\b[^>]*NumberOfCells="\s*0\s*"[^>]*?(/>|>.*?</Piece>)'


def add_piece(grid: Grid, piece: Any) -> None:
    start, cells = grid.add_points(piece.GetPoints().GetData()), piece.GetCells()
    nodes = np.array(cells.GetConnectivityArray(), dtype=np.int64)
    if not ((0 <= nodes) & (nodes < piece.GetNumberOfPoints())).all():
        raise Refusal("a cell has a node that is not defined")
    first = grid.add_vtk_cells(np.array(piece.GetCellTypesArray()), np.diff(cells.GetOffsetsArray()), start + nodes)
    for place, arrays, offset in ("node", piece.GetPointData(), start), ("cell", piece.GetCellData(), first):
        for array in map(arrays.GetArray, range(arrays.GetNumberOfArrays())):
            if array is not None and array.GetDataType() != VTK_BIT:  # an array of text gives none
                grid.add_array(place, array.GetName(), offset, np.array(array))


def add_file(grid: Grid, path: Path, comments: Comments) -> None:
    contents = path.read_bytes()
    if b"</VTKFile>" not in contents[-4096:]:
        raise Refusal(f"</VTKFile> is missing in {path.name}; was it cut off?")
    start = len(grid.points)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    vtkOutputWindow.SetInstance(messages := vtkStringOutputWindow())
    reader = vtkXMLUnstructuredGridReader()
    reader.ReadFromInputStringOn()
    xml, *appended = contents.partition(b"<AppendedData")
    xml = re.sub(EMPTY_PIECE, b"", xml)
    reader.SetInputString(b"".join([xml, *appended]))
    count = len(re.findall(rb"<Piece\b", xml))
    for number in range(count):
        reader.UpdateTimeStep(LAST_TIME, number, count, 0)
        if fault := re.search(r"ERROR.*\n.*?\): (.*)", messages.GetOutput()):
            raise Refusal(f"VTK cannot read {path.name} ({fault[1][:200].strip()}); was it cut off?")
        add_piece(grid, reader.GetOutput())
    comments.add_file(contents, range(start, len(grid.points)))


def read_pieces(path: Path) -> tuple[Grid, Comments]:
    with path.open("rb") as file:
        kind = re.search(rb"<VTKFile[^>]*\stype\s*=\s*.(\w+)", file.read(1 << 16))
    grid, comments = Grid(), Comments()
    if kind and kind[1] == b"PUnstructuredGrid":
        for piece in ElementTree.parse(path).iter("Piece"):
            if "Source" in piece.attrib:  # VTK leaves it out for an empty piece
                add_file(grid, regular_file(path.parent / piece.attrib["Source"]), comments)
    elif kind and kind[1] != b"UnstructuredGrid":
        raise Refusal(f"VTK's {kind[1].decode()} is not supported; in ParaView, apply Merge Blocks and save a VTU file")
    else:
        add_file(grid, path, comments)
    return grid, comments


def read(path: Path) -> Grid:
    grid, comments = read_pieces(path)
    return comments.applied_to(grid)


def read_frame(path: Path) -> Grid:
    """The cells as they were written, with their degree. A series stands for its last frame."""
    if path.suffix.lower() == ".pvd":
        path = regular_file(path.parent / [*ElementTree.parse(path).iter("DataSet")][-1].attrib["file"])
    grid, comments = read_pieces(path)
    if len(comments.degrees) != 1:
        raise Refusal("its pieces are not those of one frame")
    grid.records.append(("degree", comments.degrees.pop(), "", np.empty(0)))
    return grid
