"""The plots of specfrac-plot, for a result or an output directory."""

import functools
import os
import pathlib
from typing import TYPE_CHECKING, Optional, Sequence, Union

from specfrac_plot.run_data import BAD_FILES, RunData, read_directory
from specfrac_plot.vtu import Grid

from ._arguments import Path, encoded
from ._errors import InputError
from ._results import Frame, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def grid_of(frame: Frame) -> Grid:
    mesh = frame.mesh
    return Grid(mesh.points, mesh.connectivity, mesh.offsets, mesh.cell_types, frame.values, mesh.cell_values)


def data_of(result: Result) -> RunData:
    grids = [functools.partial(grid_of, frame) for frame in result.frames]
    ends = list(zip(reversed(result.summary["runs"]), reversed(grids)))[::-1]
    return RunData(result.summary, result.history, [(frame.time, grid) for frame, grid in zip(result.frames, grids)],
                   list(ends))


def plot(source: Union[Result, Path], *, frames: Optional[Sequence[int]] = None,
         fields: Optional[Sequence[str]] = None, mesh: bool = True) -> dict[str, "Figure"]:
    """Draws what specfrac-plot draws, and writes nothing. It needs Matplotlib.

    Parameters
    ----------
    source : Result or path
        The result of `run`, or an output directory.
    frames : list of int, optional
        Up to 4 frames to show, where -1 is the last. By default the last one of each variant of a study.
    fields : list of str, optional
        The species to show. By default all.
    mesh : bool
        Draw the cells too.

    Returns
    -------
    dict of matplotlib.figure.Figure
        Whichever of "solution", "convergence", "accuracy", "rational-error" and "history" the run has data for.
    """
    from specfrac_plot.figures import draw
    try:
        data = (data_of(source) if isinstance(source, Result)
                else read_directory(pathlib.Path(os.fsdecode(encoded(source, "source")))))
        return draw(data, frames, [fields] if isinstance(fields, str) else fields, mesh)
    except (KeyError, IndexError) as error:
        raise InputError(f"the run has no such field or frame: {error}") from None
    except BAD_FILES as error:
        raise InputError(str(error)) from None
