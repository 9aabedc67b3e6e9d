"""Arguments in the forms that the compiled module takes."""

import numbers
import os
import warnings
from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator


class Shaped(Protocol):
    """A SciPy sparse matrix, or a `LinearOperator`."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Array: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = ArrayLike | Shaped
Path: TypeAlias = str | os.PathLike[str]
_Indices: TypeAlias = NDArray[np.uintp]
Packed: TypeAlias = (
    Array
    | tuple[tuple[int, int], _Indices, _Indices, Array]
    | tuple[tuple[int, int], Callable[[Array], Array]]
)


def real(value: Any, name: str) -> Array:
    """A contiguous array of doubles. An imaginary part is never dropped."""
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError("they are complex" if value is not None else "it is None")
        return np.require(value, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError) as cause:
        raise ValueError(f"{name} must hold real numbers: {cause}") from None


def number(value: Any, name: str) -> float:
    array = real(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, and has shape {array.shape}")
    return float(array.item())


def optional(value: Any, name: str) -> float | None:
    return None if value is None else number(value, name)


def count(value: Any, name: str) -> int | None:
    if value is None:
        return None
    if not (
        isinstance(value, numbers.Real) and 0 <= float(value) < 2**63 and value % 1 == 0
    ):
        raise ValueError(f"{name} must be a whole number, 0 or more, and is {value!r}")
    return int(np.uint64(value))  # type: ignore[arg-type,unused-ignore]


def vector(value: Any, name: str, size: int | None = None) -> Array:
    """A row or a column counts too."""
    array = real(value, name)
    if array.size not in (1, *array.shape) or size not in (None, array.size):
        wanted = "a vector" if size is None else f"a vector of {size} entries"
        raise ValueError(f"{name} must be {wanted}, and has shape {array.shape}")
    return array.reshape(-1)


def matrix(value: Any, name: str) -> Any:
    """An array of doubles, sorted compressed rows, or the operator itself."""
    if isinstance(value, LinearOperator):
        return value
    if scipy.sparse.issparse(value) and value.ndim == 2:
        rows = scipy.sparse.csr_array(value, copy=True)
        rows.data = real(rows.data, name)
        rows.sum_duplicates()
        return rows
    array = real(value, name)
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, and has shape {array.shape}")
    return array


def packed(value: Any, name: str) -> Packed:
    value = matrix(value, name)
    if isinstance(value, LinearOperator):
        return value.shape, lambda x: vector(value.matvec(x), f"a product with {name}")
    if isinstance(value, np.ndarray):
        return value
    pointers, columns = value.indptr.astype(np.uintp), value.indices.astype(np.uintp)
    return value.shape, pointers, columns, value.data


def path(value: Any, name: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise ValueError(f"{name} must be a path, and is a {type(value).__name__}")
    return os.fsdecode(value)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
