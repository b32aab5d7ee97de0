"""The rational functions that stand in for 1/(z^α + q)."""

import math
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _core
from ._arrays import Values
from ._errors import InputError


@dataclass(frozen=True, eq=False)
class PartialFractions:
    """r(z) = c0 + Σ coefficients[i]/(z + shifts[i]). `error` is the greatest absolute error on the interval."""

    c0: float
    coefficients: Values
    shifts: Values
    error: float

    def __call__(self, z: ArrayLike) -> Any:
        """r at a number or at each entry of an array."""
        return self.c0 + np.sum(self.coefficients / np.add.outer(z, self.shifts), axis=-1)


def approximate(alpha: float, q: float = 0.0, *, interval: tuple[float, float] = (1.0, math.inf), method: str = "bura",
                degree: Optional[int] = None, tolerance: Optional[float] = None,
                options: Optional[_arguments.Options] = None) -> PartialFractions:
    """The partial fractions of a method for 1/(z^α + q), as `specfrac approximate` prints them.

    Parameters
    ----------
    alpha, q : float
        0 < alpha ≤ 1 and q ≥ 0.
    interval : pair of floats
        Where the function is approximated. The upper end may be infinite.
    method : str
        Any value of Method/Name but spectral.
    degree, tolerance : optional
        One of them, or neither for the tolerance 1e-8. That is relative to the function's value at the lower end.
    options : dict, optional
        Further entries of the section Method.

    Examples
    --------
    >>> r = approximate(0.5, degree=8)
    >>> len(r.shifts), f"{r(4):.4f}", f"{r.error:.2e}"
    (8, '0.5000', '2.09e-05')
    """
    if degree is not None and tolerance is not None:
        raise InputError("give either a degree or a tolerance")
    try:
        low, high = interval
    except (TypeError, ValueError):
        raise InputError(f"interval = {interval!r}: use a pair (low, high)") from None
    given = {"Name": method, "Degree": degree} | ({} if tolerance is None else {"Tolerance": tolerance})
    entries = _arguments.entries({"Method": given}, "approximate") + _arguments.entries(options, "options")
    return PartialFractions(*_core.approximate(
        _arguments.number(alpha, "alpha"), _arguments.number(q, "q"), _arguments.number(low, "interval[0]"),
        _arguments.number(high, "interval[1]"), entries))
