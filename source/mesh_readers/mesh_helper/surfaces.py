"""STL, OBJ and OFF: lists of points and faces."""

import re
from pathlib import Path

import numpy as np

from grid import Array, Grid, Refusal, text_of


def add_named_runs(grid: Grid, names_of_run: list[list[str]], run_of_cell: Array) -> None:
    """Groups are numbered as they come. The run −1 is in none."""
    runs_of_name: dict[str, list[int]] = {}
    for run, names in enumerate(names_of_run):
        for name in names:
            runs_of_name.setdefault(name, []).append(run)
    order = np.argsort(run_of_cell, kind="stable")
    cells = np.split(order, np.searchsorted(run_of_cell[order], range(len(names_of_run))))[1:]
    for number, (name, runs) in enumerate(runs_of_name.items(), 1):
        grid.add_group(number, name, np.concatenate([cells[run] for run in runs]))


def leaders_on_rim(points: Array, triangles: Array) -> Array:
    """For each node the first that lies at the same place but for rounding. Only open edges can have such ends."""
    ends = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    _, first, counts = np.unique(ends[:, 0] * len(points) + ends[:, 1], return_index=True, return_counts=True)
    rim, leaders = np.unique(ends[first[counts == 1]]), np.arange(len(points))
    if len(rim) == 0:
        return leaders
    from scipy.spatial import KDTree
    reach = np.zeros(len(points))
    np.maximum.at(reach, ends, np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1)[:, None])
    reach = np.minimum(1e-3 * reach, 1e-6 * np.abs(points).max())  # text has seven digits as a rule
    for node, near in zip(rim, KDTree(points[rim]).query_ball_point(points[rim], reach[rim])):
        others = rim[near]
        leaders[node] = leaders[others[np.linalg.norm(points[others] - points[node], axis=1) <= reach[others]].min()]
    return leaders


def welded(corners: Array, names: list[str], counts: list[int]) -> Grid:
    """STL has no numbers for its nodes, so their places tell which are the same."""
    if not np.isfinite(corners).all():
        raise Refusal("a vertex has a coordinate that is not finite")
    _, first, inverse = np.unique(corners + 0.0, axis=0, return_index=True, return_inverse=True)
    grid = Grid()
    grid.add_points(corners[np.sort(first)])
    triangles = np.argsort(np.argsort(first))[inverse].reshape(-1, 3)
    triangles = leaders_on_rim(grid.points, triangles)[triangles]
    has_area = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)  # not so at the pole of a sphere
    grid.add_cells("triangle", triangles[has_area])
    if len(names) > 1:
        add_named_runs(grid, [[name] for name in names], np.repeat(range(len(names)), counts)[has_area])
    return grid


def read_binary_stl(path: Path) -> Grid:
    facet = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
    return welded(np.fromfile(path, facet, offset=84)["corners"].reshape(-1, 3), [], [])


def read_stl(path: Path) -> Grid:
    text = text_of(path)
    if "\0" in text or not re.search(r"(?i)end ?solid[^\n]*\s*\Z", text[-4096:]):
        raise Refusal("it has neither the length that it announces nor ends with endsolid; was it cut off?")
    solids = re.split(r"(?im)^[ \t]*solid\b(.*)$", text)[1:]
    corners, counts = [], []
    for body in map(str.lower, solids[1::2]):
        own = re.findall(r"vertex\s+(\S+)\s+(\S+)\s+(\S+)", re.sub(r"end ?solid.*", "", body))
        corners += own
        counts.append(len(re.findall(r"end ?facet", body)))
        if len(own) != 3 * counts[-1]:
            raise Refusal("a facet does not have three vertices")
    return welded(np.array(corners, dtype=float).reshape(-1, 3), [name.strip() for name in solids[::2]], counts)


def read_obj(path: Path) -> Grid:
    text = text_of(path)
    points, faces, lines, runs_of_faces, runs_of_lines = [], [], [], [], []
    names: list[list[str]] = []
    for line in text.replace("\\\n", " ").splitlines():
        keyword, *words = line.partition("#")[0].split() or [""]
        if keyword == "v":
            points.append([float(words[axis]) for axis in range(min(max(len(words), 2), 3))])
        elif keyword in ("g", "o"):
            names.append(list(dict.fromkeys(words)) if keyword == "g" and words else [" ".join(words)])
        elif keyword in ("f", "l"):
            nodes = [int(word.split("/")[0]) for word in words]
            nodes = [node - 1 if node >= 0 else len(points) + node for node in nodes]
            if len(nodes) < (3 if keyword == "f" else 2):
                raise Refusal(f"'{line[:80]}' has too few nodes; was the file cut off?")
            if keyword == "f":
                faces.append(nodes)
                runs_of_faces.append(len(names) - 1)
            else:
                lines += list(zip(nodes, nodes[1:]))
                runs_of_lines += [len(names) - 1] * (len(nodes) - 1)
        elif keyword in ("curv", "surf"):
            raise Refusal("free-form curves and surfaces are not supported; export polygons")
    grid = Grid()
    grid.add_points(points)
    grid.add_faces(faces)
    grid.add_cells("line", lines)
    add_named_runs(grid, names, np.array(runs_of_faces + runs_of_lines))
    if not text.endswith("\n"):
        grid.add_note("the last line of the mesh file has no line end; check that the file was not cut off")
    return grid


def read_off(path: Path) -> Grid:
    """Normals and colours follow the coordinates and the nodes in their lines."""
    text = re.sub(r"#.*", "", text_of(path))
    if form := re.match(r"\s*(\w*(4|(?-i:n))OFF|\w*OFF\s+BINARY)", text):
        raise Refusal(f"the form {form[1]} is not supported")
    counts = re.match(r"\s*\w*OFF\s*(\d+)\s+(\d+).*\n", text, re.IGNORECASE)
    rows = [line.split() for line in text[counts.end():].splitlines() if line.strip()] if counts else []
    n_points, n_faces = map(int, counts.groups()) if counts else (1, 1)
    faces = rows[n_points:n_points + n_faces]
    if len(rows) < n_points + n_faces or any(len(row) <= int(row[0]) for row in faces):
        raise Refusal("the file ends too early; was it cut off?")
    grid = Grid()
    grid.add_points(np.array([row[:3] for row in rows[:n_points]], dtype=float))
    grid.add_faces([[int(word) for word in row[1:1 + int(row[0])]] for row in faces])
    return grid
