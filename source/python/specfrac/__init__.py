"""Spectral fractional diffusion: A^α u + q u = f, for SciPy's matrices and for whole problems on meshes.

FractionalOperator  solves with A^α + q and applies A^α, where A = M⁻¹S
function            applies any smooth function of A
approximate         gives the partial fractions that stand in for 1/(z^α + q)
run                 solves the problem of a parameter file or a dictionary
plot                draws a run

Bad input raises InputError, which is a ValueError. A failed computation raises ComputationError, which is a
RuntimeError. What the program prints as a note is a warning of the class Note.
"""

from ._approximation import PartialFractions, approximate
from ._core import version as __version__
from ._errors import InputError, Note
from ._operators import FractionalOperator, function
from ._plots import plot
from ._results import ComputationError, Frame, Matrices, Mesh, Result
from ._runs import run

__all__ = ["ComputationError", "FractionalOperator", "Frame", "InputError", "Matrices", "Mesh", "Note",
           "PartialFractions", "Result", "__version__", "approximate", "function", "plot", "run"]
