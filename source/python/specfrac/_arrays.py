"""Brings matrices and vectors of any type and layout into the flat form that the library takes. It changes none."""

from typing import Any, Callable, Optional

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._errors import InputError

Values = NDArray[np.float64]
# Rows, columns and values, and whether the rows are compressed to their starts.
MatrixArrays = tuple[NDArray[Any], NDArray[Any], Values, bool]
Pencil = tuple[int, MatrixArrays, Optional[MatrixArrays]]

REAL_KINDS = "biuf"


def numeric(array: Any, name: str, kinds: str = REAL_KINDS) -> NDArray[Any]:
    if isinstance(array, np.ma.MaskedArray) and np.any(array.mask):
        raise InputError(f"{name} has masked entries; fill them first")
    try:
        result = np.asarray(array.toarray() if scipy.sparse.issparse(array) else array)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is no array of numbers: {error}") from None
    if result.dtype.kind == "c" and "c" not in kinds:
        raise InputError(f"{name} is complex, and must be real")
    if result.dtype.kind not in kinds:
        raise InputError(f"{name} is no array of numbers, but a {type(array).__name__} that gives {result.dtype}")
    return result


def sparse_matrix(values: Values, columns: NDArray[np.int64], starts: NDArray[np.int64], width: int) -> Any:
    matrix = scipy.sparse.csr_matrix((values, columns, starts), (len(starts) - 1, width))
    matrix.sort_indices()
    return matrix


def flat(array: NDArray[Any]) -> Values:
    """One column after the other."""
    values: Values = np.require(array.ravel("F"), np.float64, ["C", "A"])
    return values.view(np.float64)


def matrix_arrays(matrix: Any, name: str) -> MatrixArrays:
    """Columns may pass for rows, since the matrix must be symmetric."""
    # The library tells single precision from the digits, so sums of repeated entries must stay in it.
    if matrix.dtype == np.float32 and not getattr(matrix, "has_canonical_format", True):
        listed = matrix.tocoo()
        matrix = scipy.sparse.csr_matrix((flat(listed.data), (listed.row, listed.col)), listed.shape).astype(np.float32)
    is_compressed = getattr(matrix, "format", "") in ("csr", "csc")
    if is_compressed:
        rows, columns, values = matrix.indptr, matrix.indices, matrix.data
    elif scipy.sparse.issparse(matrix):
        listed = matrix.tocoo()
        rows, columns, values = listed.row, listed.col, listed.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    index = np.int32 if rows.dtype == columns.dtype == np.int32 else np.int64
    return (np.require(rows, index, ["C", "A"]), np.require(columns, index, ["C", "A"]), flat(numeric(values, name)),
            is_compressed)


def pencil(S: Any, M: Any) -> Pencil:
    """The size and the entries of both matrices."""
    stiffness, mass = "the stiffness matrix", "the mass matrix"
    S = S if scipy.sparse.issparse(S) else numeric(S, stiffness)
    if len(S.shape) != 2 or S.shape[0] != S.shape[1]:
        raise InputError(f"{stiffness} is not square: its shape is {S.shape}")
    size = int(S.shape[0])
    if size == 0:
        raise InputError(f"{stiffness} is empty")
    if M is None:
        return size, matrix_arrays(S, stiffness), None
    M = M if scipy.sparse.issparse(M) else numeric(M, mass)
    if M.shape in ((size,), (size, 1), (1, size)):
        counting = np.arange(size + 1)
        return size, matrix_arrays(S, stiffness), (counting, counting[:-1], flat(numeric(M, mass)), True)
    if M.shape != S.shape:
        raise InputError(f"the sizes do not match: {mass} has the shape {M.shape}, and {stiffness} has {size} rows")
    return size, matrix_arrays(S, stiffness), matrix_arrays(M, mass)


def columns(array: Any, size: int, name: str) -> NDArray[Any]:
    """A checked vector, or vectors side by side."""
    result = numeric(array, name, REAL_KINDS + "c")
    if result.ndim not in (1, 2) or result.shape[0] != size:
        raise InputError(f"the sizes do not match: {name} has the shape {result.shape}, and the matrices have {size} "
                         f"rows; use ({size},) or ({size}, k)")
    if not np.isfinite(result).all():
        place = ", ".join(map(str, np.argwhere(~np.isfinite(result))[0]))
        raise InputError(f"{name} has an entry that is not finite: {name}[{place}]")
    return result


def mapped(linear_map: Callable[[Values], Values], vectors: NDArray[Any]) -> NDArray[Any]:
    """A real map of each column, in the shape of `vectors`."""
    if vectors.dtype.kind != "c":
        return linear_map(flat(vectors)).reshape(vectors.shape, order="F")
    real, imaginary = np.moveaxis(mapped(linear_map, np.stack([vectors.real, vectors.imag], axis=-1)), -1, 0)
    result: NDArray[Any] = real + 1j * imaginary
    return result
