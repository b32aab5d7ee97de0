"""What the plots are drawn from, and how it is read from an output directory."""

import csv
import functools
import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable
from xml.etree.ElementTree import ParseError

import numpy as np

from specfrac_plot import vtu

Json = dict[str, Any]
# Only the grids that are shown are read.
LazyGrid = Callable[[], vtu.Grid]
BAD_FILES = OSError, ValueError, ParseError, zlib.error


@dataclass
class RunData:
    summary: Json
    history: dict[str, vtu.Array]
    frames: list[tuple[float, LazyGrid]]  # each after its time
    ends: list[tuple[Json, LazyGrid]]  # the last frame of each run of the summary


def read_history(lines: Iterable[str]) -> dict[str, vtu.Array]:
    """The columns of history.csv."""
    return {name: np.array(column, float) for name, *column in zip(*csv.reader(lines))}


def read_directory(directory: Path) -> RunData:
    summary = json.loads((directory / "summary.json").read_text())
    history, index = directory / "history.csv", directory / "solution.pvd"
    frames = vtu.read_frames(index) if index.exists() else []
    return RunData(summary, read_history(history.read_text().splitlines()) if history.exists() else {},
                   [(time, functools.partial(vtu.read_grid, path)) for time, path in frames],
                   [(run, functools.partial(vtu.read_grid, directory / run["file"]))
                    for run in summary["runs"] if "file" in run])
