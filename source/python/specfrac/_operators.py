"""Functions of a user's own matrices."""

import copy
from typing import Any, Callable, NoReturn, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _arguments, _arrays, _core
from ._arguments import Options
from ._arrays import Values
from ._errors import InputError

Function = Callable[[Values], ArrayLike]


def operator_of(pencil: _arrays.Pencil, tolerance: float, options: Optional[Options], comm: Any) -> _core.Operator:
    entries = _arguments.entries({"Method/Tolerance": _arguments.number(tolerance, "tolerance")}, "tolerance")
    return _core.Operator(*pencil, entries + _arguments.entries(options, "options"), _arguments.communicator(comm))


def checked_function(g: Function) -> Callable[[Values], Values]:
    if not callable(g):
        raise InputError(f"g must be a function of an array, and no {type(g).__name__}")

    def values(eigenvalues: Values) -> Values:
        with np.errstate(all="ignore"):  # the library judges values that are not finite, such as 1/0
            result = _arrays.numeric(g(eigenvalues), "the result of g")
        if result.shape not in ((), eigenvalues.shape):
            raise InputError(f"g must give one value for each eigenvalue, but it gave the shape {result.shape} for "
                             f"{eigenvalues.shape}")
        return _arrays.flat(np.broadcast_to(result, eigenvalues.shape))
    return values


class FractionalOperator(LinearOperator):  # type: ignore[misc]
    """The solution operator F ↦ (A^α + q)⁻¹ M⁻¹ F with A = M⁻¹S, set up once for many solves.

    It is a symmetric `scipy.sparse.linalg.LinearOperator`, so `op @ F` solves, and it can precondition SciPy's solvers.

    Parameters
    ----------
    S : sparse matrix or array
        Symmetric and positive semidefinite, in any format and real type. It is copied.
    M : sparse matrix, array or None
        Positive definite. A vector stands for the diagonal, and None for the identity.
    alpha : float
        Any exponent above 0.
    q : float
        At least 0. With q = 0 and a singular S, each load must lie in the range of S.
    tolerance : float
        The error in the M-norm is at most 10 times this, relative to the solution.
    options : dict, optional
        Entries of the sections Method and Solver, as in {"Method/Name": "sinc"}. They override `tolerance`.
    comm : mpi4py communicator, optional
        Its ranks share the work. Each must pass the same arguments, and each gets whole results.

    Examples
    --------
    >>> op = FractionalOperator([[2, -1], [-1, 2]], alpha=0.5)
    >>> op.solve([1, -1]).round(6).tolist()
    [0.57735, -0.57735]
    """

    def __init__(self, S: Any, M: Any = None, alpha: float = 0.5, q: float = 0.0, tolerance: float = 1e-8, *,
                 options: Optional[Options] = None, comm: Any = None) -> None:
        self._alpha, self._q = _arguments.number(alpha, "alpha"), _arguments.number(q, "q")
        pencil = _arrays.pencil(S, M)
        super().__init__(np.dtype(np.float64), (pencil[0], pencil[0]))
        self._operator = operator_of(pencil, tolerance, options, comm)
        self._inverse = _core.Inverse(self._operator, self._alpha, self._q)

    def solve(self, F: ArrayLike) -> NDArray[Any]:
        """(A^α + q)⁻¹ M⁻¹ F for a load F = M f of the shape (n,), or for each column of one of the shape (n, k)."""
        return _arrays.mapped(self._inverse.solve, _arrays.columns(F, self.shape[0], "F"))

    def power(self, u: ArrayLike) -> NDArray[Any]:
        """A^α u, without q. Both are functions, not loads. u may have many columns."""
        return _arrays.mapped(self._inverse.power, _arrays.columns(u, self.shape[0], "u"))

    def function(self, g: Function, f: ArrayLike) -> NDArray[Any]:
        """g(A) f as `specfrac.function` gives it, with the set-up of this operator."""
        values = checked_function(g)
        return _arrays.mapped(lambda flat: self._operator.apply_function(values, flat),
                              _arrays.columns(f, self.shape[0], "f"))

    def replace(self, *, alpha: Optional[float] = None, q: Optional[float] = None) -> "FractionalOperator":
        """An operator with another α or q that shares the matrices, the spectrum and the multigrid with this one."""
        other = copy.copy(self)
        other._alpha = self._alpha if alpha is None else _arguments.number(alpha, "alpha")
        other._q = self._q if q is None else _arguments.number(q, "q")
        other._inverse = _core.Inverse(self._operator, other._alpha, other._q)
        return other

    @property
    def alpha(self) -> float:
        """The exponent."""
        return self._alpha

    @property
    def q(self) -> float:
        """The reaction coefficient."""
        return self._q

    @property
    def spectrum(self) -> tuple[float, float]:
        """A lower and an upper bound of the eigenvalues of A outside its null space."""
        return self._operator.spectrum()

    @property
    def null_dimension(self) -> int:
        """The dimension of the null space of S."""
        return self._operator.null_dimension()

    @property
    def shifts(self) -> int:
        """The number of shifts of the rational function. A rough load may raise it."""
        return self._inverse.shifts

    @property
    def solves(self) -> int:
        """The number of shifted systems that are solved for each column."""
        return self._inverse.solves

    @property
    def iterations(self) -> int:
        """The most iterations that a shifted system took in the last solve, or 0 before the first."""
        return self._inverse.iterations

    @property
    def error_bound(self) -> float:
        """A bound of the last solve's error in the M-norm, relative to the solution. The worst column counts."""
        return self._inverse.error_bound

    def _matvec(self, F: ArrayLike) -> NDArray[Any]:
        return self.solve(F)

    _matmat = _rmatvec = _rmatmat = _matvec

    def _adjoint(self) -> "FractionalOperator":
        return self

    _transpose = _adjoint

    def __copy__(self) -> "FractionalOperator":
        twin: FractionalOperator = object.__new__(type(self))
        twin.__dict__.update(self.__dict__)
        return twin

    def __reduce_ex__(self, protocol: Any) -> NoReturn:
        raise TypeError("a FractionalOperator cannot be pickled; pass the matrices, and make one in each process")

    def __repr__(self) -> str:
        return f"<FractionalOperator of size {self.shape[0]} with alpha={self._alpha}, q={self._q}>"


def function(S: Any, M: Any, g: Function, f: ArrayLike, tolerance: float = 1e-8, *, options: Optional[Options] = None,
             comm: Any = None) -> NDArray[Any]:
    """g(A) f with A = M⁻¹S.

    Parameters
    ----------
    S, M, tolerance, options, comm
        As for `FractionalOperator`.
    g : callable
        Maps an array of numbers to an array of its values. It must be smooth between the least and the greatest
        eigenvalue. The null space of S is multiplied by g(0), and if that is not finite, f must have no part in it.
        An exception that g raises is passed on.
    f : array of the shape (n,) or (n, k)
        A function, not a load.

    Examples
    --------
    >>> function([[2, -1], [-1, 2]], None, lambda z: np.exp(-z), [1, 1]).round(6).tolist()
    [0.367879, 0.367879]
    """
    pencil = _arrays.pencil(S, M)
    values, vectors = checked_function(g), _arrays.columns(f, pencil[0], "f")
    operator = operator_of(pencil, tolerance, options, comm)
    return _arrays.mapped(lambda flat: operator.apply_function(values, flat), vectors)
