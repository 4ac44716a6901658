"""Turns what a user passes into the few types that the compiled module takes. Nothing here changes its argument."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = tuple[int, NDArray[Any], NDArray[Any], Floats]


def numbers_of(given: Any, name: str) -> NDArray[Any]:
    if isinstance(given, np.ma.MaskedArray) and given.mask.any():
        raise ValueError(f"{name} has masked entries. Fill them in.")
    array = np.asarray(given.toarray() if scipy.sparse.issparse(given) else given)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} must be an array of numbers, but has the type {array.dtype}.")
    return array


def real_part(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.dtype.kind == "c" and array.imag.any():
        raise ValueError(f"{name} must be real.")
    return array.real


def floats(given: Any, name: str) -> Floats:
    """It is copied only if it has another type."""
    return np.require(real_part(numbers_of(given, name), name), np.float64, "A")


def columns_of(given: Any, n: int, name: str) -> NDArray[Any]:
    """A vector becomes a single column."""
    array = numbers_of(given, name)
    if array.ndim not in (1, 2) or len(array) != n:
        raise ValueError(f"{name} has the shape {array.shape}, but must have {n} rows, as the matrix does.")
    return array[:, None] if array.ndim == 1 else array


def whole_number(given: Any, name: str, lowest: int, highest: int) -> int:
    if not (isinstance(given, numbers.Real) and lowest <= float(given) <= highest and float(given).is_integer()):
        raise ValueError(f"{name} is {given!r}, but must be a whole number from {lowest} to {highest}.")
    return int(float(given))


def thread_count(threads: int | None) -> int:
    return 0 if threads is None else whole_number(threads, "threads", 1, 256)


def limits(tol: float, maxiter: int | None) -> tuple[float, int]:
    if not isinstance(tol, numbers.Real):
        raise ValueError(f"tol is {tol!r}, but must be a number.")
    return float(tol), 10000 if maxiter is None else whole_number(maxiter, "maxiter", 0, 2 ** 62)


def one_of(given: Any, choices: Sequence[str], name: str) -> str:
    if not isinstance(given, str) or given not in choices:
        raise ValueError(f"{name} is {given!r}, but must be one of {', '.join(map(repr, choices))}.")
    return given


def converted_to_rows(matrix: Any, name: str) -> Any:
    """SciPy's conversions trust the indices, and its checks change their matrix. So a shallow copy is checked."""
    if matrix.format not in ("csc", "bsr", "coo"):
        matrix = matrix.tocoo()
    values = floats(matrix.data, name)
    try:
        if matrix.format == "coo":
            return scipy.sparse.coo_matrix((values, (matrix.row, matrix.col)), shape=matrix.shape).tocsr()
        copy = type(matrix)((values, matrix.indices, matrix.indptr), shape=matrix.shape)
        copy.check_format(full_check=True)
        return copy.tocsr()
    except ValueError as error:
        raise ValueError(f"{name} has an index out of range, or arrays that do not fit together: {error}") from None


def rows_of(matrix: Any, name: str) -> Rows:
    """Compressed rows of doubles are passed as they are. The compiled module checks their indices."""
    if not scipy.sparse.issparse(matrix):
        matrix = floats(matrix, name)
    if len(matrix.shape) != 2:
        raise ValueError(f"{name} has the shape {matrix.shape}, but must have two dimensions.")
    if not scipy.sparse.issparse(matrix):
        matrix = scipy.sparse.csr_matrix(matrix)
    elif matrix.format != "csr":
        matrix = converted_to_rows(matrix, name)
    starts, columns = matrix.indptr, matrix.indices
    if (starts.shape != (matrix.shape[0] + 1,) or columns.ndim != 1 or matrix.data.ndim != 1
            or {starts.dtype.kind, columns.dtype.kind} - set("iu")):
        raise ValueError(f"the arrays of {name} do not fit its shape {matrix.shape}.")
    index = np.int32 if starts.dtype == columns.dtype == np.int32 else np.int64
    return (matrix.shape[1], np.require(starts, index, ["C", "A"]), np.require(columns, index, ["C", "A"]),
            np.ascontiguousarray(floats(matrix.data, name)))
