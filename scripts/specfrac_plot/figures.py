"""Chooses the plots that suit a run."""

from typing import Optional, Sequence

from matplotlib.figure import Figure

from specfrac_plot import charts, fields
from specfrac_plot.run_data import RunData

MOST_PANELS = 4


def solution(data: RunData, frames: Optional[Sequence[int]], names: Optional[Sequence[str]],
             with_mesh: bool) -> Optional[Figure]:
    """The chosen frames, or else the last one of each variant of a study."""
    if not data.frames:
        return None
    if frames is not None or not data.ends:
        kind = "t =" if data.history else "sample" if "sample" in data.summary["runs"][0] else "run"
        chosen = {f"{kind} {data.frames[frame][0]:g}": data.frames[frame][1] for frame in frames or [-1]}
    else:
        chosen = {charts.label_of(data.summary, run): grid for run, grid in data.ends}
    panels = [(title, grid()) for title, grid in list(chosen.items())[-MOST_PANELS:]]
    return fields.solution_figure(panels, list(names or panels[0][1].point_data), with_mesh)


def draw(data: RunData, frames: Optional[Sequence[int]], names: Optional[Sequence[str]],
         with_mesh: bool) -> dict[str, Figure]:
    figures = {
        "solution": solution(data, frames, names, with_mesh),
        "convergence": charts.convergence(data.summary),
        "accuracy": charts.accuracy(data.summary),
        "rational-error": charts.rational_error(data.summary),
        "history": charts.history(data.history),
    }
    return {name: figure for name, figure in figures.items() if figure is not None}
