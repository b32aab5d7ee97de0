"""Medit and Nastran, put into the form that meshio expects, and checked for what it would pass over."""

import io
import re
from pathlib import Path

import numpy as np
from meshio.medit import _medit
from meshio.nastran import _nastran

from grid import Grid, Refusal


def read_medit(path: Path) -> Grid:
    contents = path.read_bytes()
    if b"MeshVersionFormatted" not in contents[:1 << 16]:
        end = contents[-12:]
        if not any(code in end for code in (b"6\0\0\0", b"\0\0\x006")):  # the keyword End is 54
            raise Refusal("the keyword End is missing; was the file cut off?")
        with path.open("rb") as binary:
            mesh = _medit.read_binary_buffer(binary)
    else:
        text = contents.decode(errors="replace")
        if not re.search(r"^\s*End\b", text, re.MULTILINE):
            raise Refusal("the keyword End is missing; was the file cut off?")
        text = re.sub(r"MeshVersionFormatted\s+\d", "MeshVersionFormatted 2", text)  # so that no digit is lost
        text = re.sub(r"^[ \t]*(?!MeshVersion|Identifier|Geometry)([A-Z][A-Za-z]+)\s+(\d+)[ \t]*\r?$", r"\1\n\2", text,
                      flags=re.MULTILINE)
        Path("plain.mesh").write_text(text)
        with open("plain.mesh") as file:
            mesh = _medit.read_ascii_buffer(file)
    grid = Grid()
    grid.add_mesh(mesh, with_arrays=False)
    if mesh.cells:
        grid.add_labels(np.concatenate(mesh.cell_data["medit:ref"]), none=0)
    return grid


# How many nodes these cards have before angles, offsets and thicknesses, which meshio would take for more nodes.
SHELL_NODES = {"CTRIA3": 3, "CTRIAR": 3, "CQUAD4": 4, "CQUADR": 4, "CSHEAR": 4, "CTRIA6": 6}
UNREAD_CARDS = re.compile(r"INCLUDE|RBE[123]|RBAR|RROD|RSPLINE|MPC|GRDSET|CTRAX|CTRIAX|CQUADX|CQUAD$|CPLST|=")


def plain_cards(lines: list[str]) -> list[str]:
    cards: list[str] = []
    is_complete = False
    for line in lines:
        name = re.split(r"[ ,]", line[:8])[0]
        if not line.strip() or line[0] == "$" or (is_complete and name[:1] in ("", "+", "*")):
            continue
        is_large_element = name[:1] == "C" and name[-1:] == "*" and name[:-1] in _nastran.nastran_to_meshio_type
        if UNREAD_CARDS.match(name) or is_large_element:
            raise Refusal(f"the card {name} is not supported; export plain GRID cards and elements in small fields")
        is_complete = name in SHELL_NODES
        if is_complete:
            fields = 3 + SHELL_NODES[name]
            line = ",".join(line.split(",")[:fields]) if "," in line else line[:8 * fields]
        cards.append(line)
    return cards


def read_nastran(path: Path) -> Grid:
    text = path.read_bytes().decode(errors="replace").upper().expandtabs(8)
    bulk, end, _ = re.split(r"BEGIN +BULK.*", text, maxsplit=1)[-1].partition("ENDDATA")
    if not end:
        raise Refusal("ENDDATA is missing; was the file cut off?")
    mesh = _nastran.read_buffer(io.StringIO("\n".join(["BEGIN BULK", *plain_cards(bulk.splitlines()), "ENDDATA\n"])))
    if np.any(mesh.point_data.get("nastran:ref", 0)):
        raise Refusal("a GRID lies in a coordinate system of its own; export the mesh in the basic system")
    grid = Grid()
    grid.add_mesh(mesh, with_arrays=False)
    if "nastran:ref" in mesh.cell_data:
        grid.add_labels(np.concatenate(mesh.cell_data["nastran:ref"]), none=0)
    return grid
