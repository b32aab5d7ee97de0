"""The errors in the table of section 7.1 of the survey, from the real solver."""

import functools
from pathlib import Path

import numpy as np
import scipy.fft

from harness import Json, solve
from specfrac_plot.vtu import Array, read_grid

FINE = 2 ** 15
METHODS: dict[str, Json] = {
    "bura_k9": {"Method/Degree": 9, "Method/Interval": "half-line"},
    "sinc_9_solves": {"Method/Name": "sinc", "Method/Degree": 9},
    "sinc_kprime_1/3": {"Method/Name": "sinc", "Method/Step": "1/3"},
}


@functools.lru_cache(1)
def reference(alpha: float, n: int) -> Array:
    """The exact discrete solution for h = 2^-15, at the inner nodes of the grid with n cells."""
    modes = np.arange(2, FINE, 4)  # the checkerboard has no others
    amplitudes = 4 / FINE / np.tan(np.pi * modes / (2 * FINE))
    eigenvalues = (2 * FINE * np.sin(np.pi * modes / (2 * FINE))) ** 2
    # On the coarse nodes, each fine sine is plus or minus a coarse one.
    remainders = modes % (2 * n)
    aliases = np.minimum(remainders, 2 * n - remainders)
    amplitudes *= np.where(remainders > n, -1, 1)
    folded = np.zeros((n, n))
    for alias, amplitude, eigenvalue in zip(aliases, amplitudes, eigenvalues):
        folded[alias] += amplitude * np.bincount(aliases, amplitudes * (eigenvalue + eigenvalues) ** -alpha, n)
    return np.asarray(scipy.fft.dstn(folded[1:, 1:], type=1) / 4)


def errors_of(alpha: float, level: int, scratch: Path) -> dict[tuple[str, str], float]:
    """By method and norm, for h = 2^-level."""
    n = 2 ** level
    errors = {}
    for name, entries in METHODS.items():
        solve(entries | {"Equation/Alpha": alpha, "Mesh/Refinements": level, "Method/Delta": 1, "Output/Formats": "vtu",
                         "Equation/Exact solution": "", "Method/Tolerance": 1e-10}, "checkerboard.prm", scratch)
        u = read_grid(scratch / "output" / "solution-0000.vtu").point_data["u"].reshape(n + 1, n + 1)
        error = u[1:-1, 1:-1] - reference(alpha, n)
        errors[name, "l2"] = float(np.linalg.norm(error)) / (n - 1)
        errors[name, "linf"] = float(np.abs(error).max())
    return errors
