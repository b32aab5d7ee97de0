"""STL, PLY, OBJ and OFF, put into the form that meshio expects, with the groups that it drops."""

import io
import re
from pathlib import Path

import meshio
import numpy as np

from grid import EndingFile, Grid, Refusal


def add_named_runs(grid: Grid, names: list[str], run_of_cell: list[int]) -> None:
    """Runs of one name make one group. Groups are numbered as they come."""
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names), 1)}
    labels = np.array([numbers[name] for name in names] + [0])[run_of_cell]
    for name, number in numbers.items():
        grid.add_group(number, name, np.flatnonzero(labels == number))


def read_stl(path: Path) -> Grid:
    contents = path.read_bytes()
    is_binary = len(contents) == 84 + 50 * int.from_bytes(contents[80:84], "little")
    if not is_binary:
        if b"\0" in contents or not re.search(rb"endsolid[^\n]*\s*\Z", contents[-4096:], re.IGNORECASE):
            raise Refusal("it has neither the length that it announces nor ends with endsolid; was it cut off?")
        path = Path("plain.stl")
        path.write_bytes(re.sub(rb"\n\s*\n", b"\n", contents.strip().lower()).ljust(84))
    grid = Grid()
    grid.add_mesh(meshio.stl.read(path), with_arrays=False)
    solids = [] if is_binary else re.split(rb"(?im)^\s*solid\b(.*)$", contents)[1:]
    if len(solids) > 2:
        counts = [body.lower().count(b"endfacet") for body in solids[1::2]]
        add_named_runs(grid, [name.decode(errors="replace").strip() for name in solids[::2]],
                       [run for run, count in enumerate(counts) for _ in range(count)])
    return grid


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


def read_ply(path: Path) -> Grid:
    start, end, body = path.read_bytes().partition(b"end_header")
    if not end:
        raise Refusal("end_header is missing; was the file cut off?")
    header = start.decode(errors="replace").replace("vertex_index", "vertex_indices") + "end_header"
    if "format ascii" in header:
        header = re.sub(r"property float(32)? ", "property double ", header)  # so that no digit is lost
    elif len(re.findall(r"^property", header.partition("element face")[2], re.MULTILINE)) > 1:
        raise Refusal("meshio misreads binary faces that have further properties; save the file as ASCII")
    header = re.sub(r"element (?!vertex|face)\w+ 0\s*\n(property.*\n)*", "", header)
    return read_plain_ply(header.replace("property float64 ", "property double "), body)


def read_off(path: Path) -> Grid:
    """Behind its counts it is a PLY file, of which meshio also reads quadrilaterals and polygons."""
    text = re.sub(r"#.*", "", path.read_bytes().decode(errors="replace"))
    counts = re.match(r"\s*\w*OFF\s+(\d+)\s+(\d+).*\n", text, re.IGNORECASE)
    lines = [line for line in text[counts.end():].splitlines() if line.strip()] if counts else []
    if not counts or len(lines) < int(counts[1]) + int(counts[2]):
        raise Refusal("the file ends too early; was it cut off?")
    points = [" ".join(line.split()[:3]) for line in lines[:int(counts[1])]]
    header = (f"ply\nformat ascii 1.0\nelement vertex {counts[1]}\n" + "".join(f"property double {x}\n" for x in "xyz")
              + f"element face {counts[2]}\nproperty list int int vertex_indices\nend_header\n")
    return read_plain_ply(header, "\n".join(points + lines[len(points):]).encode())


def read_obj(path: Path) -> Grid:
    """Normals and textures go, since meshio needs as many of those as there are points."""
    text = path.read_bytes().decode(errors="replace")
    lines, names, run_of_cell, polylines, n_points = [], [], [], [], 0
    for line in text.replace("\\\n", " ").splitlines():
        keyword, *words = line.partition("#")[0].split() or [""]
        if keyword == "v":
            lines.append("v " + " ".join(words[:3]))
            n_points += 1
        elif keyword in ("g", "o"):
            names.append(" ".join(words))
        elif keyword in ("f", "l"):
            indices = [int(word.split("/")[0]) for word in words]
            indices = [index if index >= 0 else n_points + 1 + index for index in indices]
            if len(indices) < (3 if keyword == "f" else 2):
                raise Refusal(f"'{line[:80]}' has too few nodes; was the file cut off?")
            if keyword == "l":
                polylines += [(len(names) - 1, a - 1, b - 1) for a, b in zip(indices, indices[1:])]
            else:
                lines.append("f " + " ".join(map(str, indices)))
                run_of_cell.append(len(names) - 1)
        elif keyword in ("curv", "surf"):
            raise Refusal("free-form curves and surfaces are not supported; export polygons")
    grid = Grid()
    grid.add_mesh(meshio.obj._obj.read_buffer(io.StringIO("\n".join(lines))), with_arrays=False)
    grid.add_cells("line", [ends for _, *ends in polylines])
    add_named_runs(grid, names, run_of_cell + [run for run, _, _ in polylines])
    if not text.endswith(("\n", "\r")):
        grid.add_note("the last line of the mesh file has no line end; check that the file was not cut off")
    return grid
