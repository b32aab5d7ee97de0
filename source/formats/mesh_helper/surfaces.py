"""STL and OBJ, put into the form that meshio expects, with the groups that it drops."""

import io
import re
from pathlib import Path

import meshio
import numpy as np

from grid import Grid, Refusal, text_of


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


def read_obj(path: Path) -> Grid:
    """Normals and textures go, since meshio needs as many of those as there are points."""
    text = text_of(path)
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
    if not text.endswith("\n"):
        grid.add_note("the last line of the mesh file has no line end; check that the file was not cut off")
    return grid
