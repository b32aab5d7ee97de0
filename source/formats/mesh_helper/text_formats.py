"""Medit and Nastran, put into the form that meshio expects, and checked for what it would pass over."""

import io
import re
from pathlib import Path

import numpy as np
from meshio.medit import _medit
from meshio.nastran import _nastran

from grid import Grid, Refusal, text_of


MEDIT_CELLS = ("Edges", "Triangles", "Quadrilaterals", "Tetrahedra", "Prisms", "Pyramids", "Hexahedra", "Hexaedra")
# What the meshers keep for themselves.
MEDIT_HINTS = re.compile(r"Required\w+|Parallel\w+|Corners|Ridges|Normals|Tangents|SubDomain\w+|Identifier|Geometry|"
                         r"BoundingBox|AngleOfCornerBound|Time|Iterations|\w+(At|On)[A-Z]\w+|\w+SupportOf\w+")


def plain_medit_sections(text: str) -> tuple[str, bool]:
    """Those that make the mesh, and whether the keyword End follows them."""
    parts = re.split(r"^[ \t]*([A-Z][A-Za-z0-9]{2,})(?!\S)", re.sub(r"#.*", "", text), flags=re.MULTILINE)
    sections = ["MeshVersionFormatted 2"]  # so that no digit is lost
    for keyword, body in zip(parts[1::2], parts[2::2]):
        if keyword == "End":
            return "\n".join(sections), True
        if keyword in ("Dimension", "Vertices", *MEDIT_CELLS):
            sections += [keyword, *body.split(maxsplit=1)]
        elif keyword != "MeshVersionFormatted" and not MEDIT_HINTS.fullmatch(keyword):
            raise Refusal(f"the section {keyword[:80]} is not supported")
    return "\n".join(sections), False


def read_medit(path: Path) -> Grid:
    contents = path.read_bytes()
    grid = Grid()
    if b"MeshVersionFormatted" not in contents[:1 << 16]:
        if not any(code in contents[-12:] for code in (b"6\0\0\0", b"\0\0\x006")):  # the keyword End is 54
            raise Refusal("the keyword End is missing; was the file cut off?")
        with path.open("rb") as binary:
            mesh = _medit.read_binary_buffer(binary)
    else:
        text, has_end = plain_medit_sections(text_of(path))
        Path("plain.mesh").write_text(text)
        with open("plain.mesh") as file:
            mesh = _medit.read_ascii_buffer(file)
        if not has_end:  # many writers leave it out
            used = np.unique(np.concatenate([[], *(block.data.ravel() for block in mesh.cells)]))
            if not contents[-1:].isspace() or len(used) < len(mesh.points):
                raise Refusal("the keyword End is missing, and the last line is open or nodes are unused; "
                              "was the file cut off? If not, add End")
            grid.add_note("the mesh file lacks the keyword End; check that no section was cut off")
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
    text = text_of(path).upper().expandtabs(8)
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
