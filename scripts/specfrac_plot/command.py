"""The command line of specfrac-plot."""

import argparse
import json
import sys
import zlib
from pathlib import Path
from typing import Optional
from xml.etree.ElementTree import ParseError

from matplotlib.figure import Figure

from specfrac_plot import charts, fields, vtu

SIGNATURE = "specfrac-plot"
MOST_PANELS = 4


def solution(directory: Path, summary: charts.Json, frames: Optional[list[int]], names: Optional[list[str]],
             with_mesh: bool) -> Optional[Figure]:
    """The chosen frames, or else the last one of each variant of a study."""
    if not (directory / "solution.pvd").exists():
        return None
    series = vtu.read_frames(directory / "solution.pvd")
    runs = summary["runs"]
    if frames is not None or not runs:
        is_in_time = (directory / "history.csv").exists()
        kind = "t =" if is_in_time else "sample" if "sample" in runs[0] else "run"
        chosen = {f"{kind} {series[frame][0]:g}": series[frame][1] for frame in frames or [-1]}
    else:
        chosen = {charts.label_of(summary, run): directory / run["file"] for run in runs}
    panels = [(title, vtu.read_grid(path)) for title, path in list(chosen.items())[-MOST_PANELS:]]
    return fields.solution_figure(panels, names or list(panels[0][1].point_data), with_mesh)


def save(figure: Figure, path: Path) -> None:
    if path.exists() and SIGNATURE.encode() not in path.read_bytes():
        raise OSError(f"{path} is in the way, and specfrac-plot did not write it; move it, or use --output")
    path.parent.mkdir(parents=True, exist_ok=True)
    metadata = {"Software" if path.suffix == ".png" else "Creator": SIGNATURE}
    figure.savefig(path, dpi=110, bbox_inches="tight", metadata=metadata)
    print(path)


def main() -> int:
    parser = argparse.ArgumentParser(prog=SIGNATURE, description="Draws the plots that suit a run of specfrac.")
    parser.add_argument("directory", type=Path, help="the run's output directory")
    parser.add_argument("--output", type=Path, help="where the plots go (default: that directory)")
    parser.add_argument("--format", choices=["png", "pdf", "svg"], default="png")
    parser.add_argument("--frames", type=int, nargs="+", help=f"up to {MOST_PANELS} frames to show; -1 is the last")
    parser.add_argument("--fields", nargs="+", help="the species to show (default: all)")
    parser.add_argument("--no-mesh", action="store_true", help="leave the mesh out")
    options = parser.parse_args()
    try:
        summary = json.loads((options.directory / "summary.json").read_text())
        figures = {
            "solution": solution(options.directory, summary, options.frames, options.fields, not options.no_mesh),
            "convergence": charts.convergence(summary),
            "accuracy": charts.accuracy(summary),
            "rational-error": charts.rational_error(summary),
            "history": charts.history(options.directory / "history.csv"),
        }
        for name, figure in figures.items():
            if figure is not None:
                save(figure, (options.output or options.directory) / f"{name}.{options.format}")
    except (KeyError, IndexError) as error:
        print(f"specfrac-plot: error: {options.directory} has no such field or frame: {error}", file=sys.stderr)
        return 2
    except (OSError, ValueError, ParseError, zlib.error) as error:
        print(f"specfrac-plot: error: {error}", file=sys.stderr)
        return 2
    return 0
