"""The command line of specfrac-plot."""

import argparse
import sys
from pathlib import Path

from matplotlib.figure import Figure

from specfrac_plot.figures import MOST_PANELS, draw
from specfrac_plot.run_data import BAD_FILES, read_directory

SIGNATURE = "specfrac-plot"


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
        figures = draw(read_directory(options.directory), options.frames, options.fields, not options.no_mesh)
        for name, figure in figures.items():
            save(figure, (options.output or options.directory) / f"{name}.{options.format}")
    except (KeyError, IndexError) as error:
        print(f"specfrac-plot: error: {options.directory} has no such field or frame: {error}", file=sys.stderr)
        return 2
    except BAD_FILES as error:
        print(f"specfrac-plot: error: {error}", file=sys.stderr)
        return 2
    return 0
