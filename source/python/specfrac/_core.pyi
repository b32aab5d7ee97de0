"""The compiled part of specfrac. It is not public. Arrays are flat and contiguous, with one column after the other."""

from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

_Values = NDArray[np.float64]
_Matrix = tuple[NDArray[Any], NDArray[Any], _Values, bool]
_Entries = list[tuple[bytes, bytes, str]]

version: str

class Buffer: ...

class Operator:
    def __init__(self, size: int, stiffness: _Matrix, mass: Optional[_Matrix], entries: _Entries,
                 communicator: Optional[int], /) -> None: ...
    def spectrum(self) -> tuple[float, float]: ...
    def null_dimension(self) -> int: ...
    def apply_function(self, g: Callable[[_Values], _Values], functions: _Values, /) -> _Values: ...

class Inverse:
    shifts: int
    solves: int
    iterations: int
    error_bound: float
    def __init__(self, operator: Operator, alpha: float, q: float, /) -> None: ...
    def solve(self, loads: _Values, /) -> _Values: ...
    def power(self, functions: _Values, /) -> _Values: ...

def run(file: Optional[bytes], entries: _Entries, output: bytes, resumes: bool, keeps_matrices: bool,
        show: Optional[Callable[[str], object]], communicator: Optional[int],
        /) -> tuple[dict[str, Any], Optional[str]]: ...

def interpolation(points: _Values, connectivity: NDArray[np.int64], types: NDArray[np.int64], degree: int,
                  targets: _Values, /) -> tuple[_Values, NDArray[np.int64], NDArray[np.int64], int]: ...
def approximate(alpha: float, q: float, low: float, high: float, entries: _Entries,
                /) -> tuple[float, _Values, _Values, float]: ...
