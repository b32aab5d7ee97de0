"""Pictures of solutions in 1D and 2D."""

from typing import Optional

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from specfrac_plot.vtu import Grid

VTK_LINE = 3
MOST_CELLS_DRAWN = 30000


def draw_line(axes: Axes, grid: Grid, name: str, with_mesh: bool) -> None:
    order = np.argsort(grid.points[:, 0])
    axes.plot(grid.points[order, 0], grid.point_data[name][order], marker="|" if with_mesh else "")
    axes.set(xlabel="x", ylabel=name)


def draw_plane(axes: Axes, grid: Grid, name: str, with_mesh: bool) -> None:
    triangles = [cell[[0, k - 1, k]] for cell in grid.cells for k in range(2, len(cell))]
    values = grid.point_data[name]
    reach = np.abs(values).max()
    changes_sign = min(values.max(), -values.min()) > 0.1 * reach
    style = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach} if changes_sign else {"cmap": "viridis"}
    colours = axes.tripcolor(*grid.points[:, :2].T, triangles, values, shading="gouraud", rasterized=True, **style)
    axes.figure.colorbar(colours, cax=axes.inset_axes([1.03, 0, 0.03, 1]), label=name)
    if with_mesh:
        outlines = [grid.points[cell, :2] for cell in grid.cells]
        axes.add_collection(PolyCollection(outlines, facecolors="none", edgecolors="black", linewidths=0.15))
    axes.set_aspect("equal")
    axes.margins(0)


def solution_figure(panels: list[tuple[str, Grid]], names: list[str], with_mesh: bool) -> Optional[Figure]:
    """A row for each field and a column for each titled grid. Volumes and surfaces are left to ParaView."""
    extent = np.ptp(panels[0][1].points, axis=0)
    if extent[2] > 0:
        return None
    is_line = panels[0][1].cell_types[0] == VTK_LINE
    shape = 0.7 if is_line else float(np.clip(extent[1] / extent[0], 0.3, 1.5))
    width = 4.2 if len(panels) * len(names) > 1 else 7.5 if shape < 0.8 else 6
    rows, columns = (len(names), len(panels)) if len(panels) > 1 else (1, len(names))
    figure = Figure((width * columns, (0.78 * width * shape + 0.6) * rows), layout="constrained")
    cells = [(title, grid, name) for name in names for title, grid in panels]
    for axes, (title, grid, name) in zip(figure.subplots(rows, columns, squeeze=False).flat, cells):
        (draw_line if is_line else draw_plane)(axes, grid, name, with_mesh and len(grid.cells) <= MOST_CELLS_DRAWN)
        axes.set_title(title)
    return figure
