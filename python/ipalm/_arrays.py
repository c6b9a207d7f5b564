"""Whatever NumPy or SciPy array the user has, in the one layout that the native code takes."""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

Vector: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = NDArray[Any]
"""`float64`, or for numbers with more digits `complex128`: the nearest `float64`, and the rest."""
Rows: TypeAlias = tuple[int, NDArray[np.uintp], NDArray[np.uint32], Numbers]
MatrixLike: TypeAlias = Any
"""A SciPy sparse array or `LinearOperator`, or anything that NumPy makes a two-dimensional array of."""

_MOST_LISTED = 100_000_000
_LEAST_DENSE = 4096
_ENTRIES_SAMPLED = 16384


def _leftover(exact: Any, nearest: float) -> float:
    if isinstance(exact, float) or not np.isfinite(nearest) or nearest == 0:
        return 0.0
    ratio = exact.as_integer_ratio() if hasattr(exact, "as_integer_ratio") else None
    fraction = Fraction(*ratio) if ratio else Fraction(exact if isinstance(exact, str) else nearest)
    return float(fraction - Fraction(nearest))


def _real(name: str, values: Any) -> Any:
    if values is None:
        raise TypeError(f"{name} must hold numbers, but is None")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries")
    given = values if scipy.sparse.issparse(values) else np.asarray(values)
    if given.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not complex")
    try:
        nearest = given.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must hold numbers: {error}") from None
    if scipy.sparse.issparse(given) or (given.dtype.kind not in "OU" and given.dtype.itemsize <= 8):
        return nearest
    leftovers = np.reshape([*map(_leftover, given.flat, nearest.flat)], nearest.shape)
    return np.asarray(nearest + 1j * leftovers) if leftovers.any() else nearest


def vector(name: str, values: ArrayLike | Any, size: int | None = None) -> Numbers:
    """A row, a column or a flat array. With `size` given, a single number stands for every entry."""
    array = _real(name, values)
    array = array.toarray() if scipy.sparse.issparse(array) else array
    if sum(length != 1 for length in array.shape) > 1:
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}")
    if array.ndim == 0 and size is not None:
        array = np.full(size, array)
    return np.array(array).ravel()


def number(name: str, value: Any) -> Numbers:
    array = np.array([value]) if isinstance(value, float) else vector(name, value)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, but has {array.size}")
    return array


def labels(name: str, values: ArrayLike) -> list[int]:
    """Labels of any kind, as numbers from 0."""
    if np.ndim(values) != 1:
        raise ValueError(f"{name} must be a list, with a label for each entry")
    return [*map(int, np.unique(np.asarray(values), return_inverse=True)[1])]


def is_operator(value: object) -> bool:
    return all(hasattr(value, name) for name in ("shape", "matvec", "rmatvec"))


def _listed(name: str, operator: Any) -> Any:
    """An operator's entries, from a product for each column, for a model that reads them."""
    rows, columns = operator.shape
    if rows * columns > _MOST_LISTED:
        raise ValueError(
            f"{name} is an operator with more than {_MOST_LISTED} entries to list; "
            "the terms of `Problem.builder` take it as it is"
        )
    entries = np.column_stack([operator.matvec(np.eye(1, columns, j)[0]) for j in range(columns)])
    probe = np.cos(np.arange(columns) + 2.0)
    if np.linalg.norm(operator.matvec(probe) - entries @ probe) > 1e-5 * np.linalg.norm(entries):
        raise ValueError(f"{name} is an operator that is not linear")
    return entries


def _matrix(name: str, matrix: MatrixLike) -> Any:
    array = _real(name, _listed(name, matrix) if is_operator(matrix) else matrix)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, but has shape {array.shape}")
    return array


def _compressed(array: Any) -> Rows:
    if not scipy.sparse.issparse(array):
        is_entry = array != 0
        starts = np.concatenate([[0], is_entry.sum(axis=1).cumsum()])
        return (
            array.shape[1],
            starts.astype(np.uintp),
            is_entry.nonzero()[1].astype(np.uint32),
            array[is_entry],
        )
    sparse = scipy.sparse.csr_array(array, copy=True)
    sparse.sum_duplicates()
    sparse.eliminate_zeros()
    return sparse.shape[1], sparse.indptr.astype(np.uintp), sparse.indices.astype(np.uint32), sparse.data


def rows(name: str, matrix: MatrixLike) -> Rows:
    """Compressed rows, sorted and with entries at one place added. The user's matrix is not changed."""
    return _compressed(_matrix(name, matrix))


def samples(name: str, matrix: MatrixLike) -> Rows | Vector:
    """A large, mostly filled array stays dense. It is not copied if it holds float64 row after row."""
    array = _matrix(name, matrix)
    if scipy.sparse.issparse(array) or array.dtype != np.float64 or array.size < _LEAST_DENSE:
        return _compressed(array)
    # Counting every entry would take a fifth as long as a lasso does.
    step = int((array.size / _ENTRIES_SAMPLED) ** 0.5) | 1
    sample = array[::step, ::step]
    is_dense = 3 * np.count_nonzero(sample) >= 2 * sample.size
    return np.require(array, requirements=["C", "A", "E"]) if is_dense else _compressed(array)


def hessian(matrix: MatrixLike | None) -> Rows | None:
    """Refuses one triangle, which some solvers take for the whole and others for half of it."""
    if matrix is None:
        return None
    compressed = columns, starts, indices, values = rows("Q", matrix)
    if len(starts) - 1 != columns:
        raise ValueError(f"Q must be square, but has shape {(len(starts) - 1, columns)}")
    square = scipy.sparse.csr_array(
        (values, indices.astype(np.int64), starts.astype(np.int64)), (columns,) * 2
    )
    if values.size and abs(square - square.T).max() > 1e-9 * abs(values).max():
        raise ValueError("Q must be symmetric, with both of its triangles given")
    return compressed


def snapshot(value: Any) -> Any:
    """A copy of an array that is kept to be read later, so that the user may go on to change theirs."""
    return value.copy() if hasattr(value, "__len__") and hasattr(value, "copy") else value
