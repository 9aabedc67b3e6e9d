"""A quadratic program from arrays, or from a file."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from . import _native
from ._arguments import (
    Array,
    Matrix,
    Path,
    count,
    matrix,
    number,
    packed,
    path,
    real,
    vector,
    warn,
)


class Model:
    """Minimise ``x @ H @ x / 2 + g @ x + constant`` for ``lower <= x <= upper``.

    Parameters
    ----------
    H
        Symmetric: an array, a sparse matrix, or a `LinearOperator`, which is written
        out. None makes the objective linear.
    g
        None is zero.
    lower, upper
        One number for all variables, or one for each. Variables are free by default.
    maximize
        Seek the maximum.
    names
        Of the variables; by default ``x1``, ``x2`` and so on.
    integrality
        As in SciPy's ``milp``, one code for all variables or one for each: 0 is
        continuous, 1 integer, 2 semicontinuous and 3 semi-integer. The last two may be
        zero or within their bounds. A binary is an integer from 0 to 1.

    Examples
    --------
    >>> model = quadric.Model([[0, 4], [4, 0]], lower=0, maximize=True)
    >>> model.add_quadratic([[2, 0], [0, 8]], upper=4)
    >>> round(quadric.solve(model).objective, 6)
    4.0
    """

    def __init__(
        self,
        H: Matrix | None = None,
        g: ArrayLike | None = None,
        constant: float = 0.0,
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        maximize: bool = False,
        names: Sequence[str] | None = None,
        integrality: ArrayLike | None = None,
    ) -> None:
        if H is None and g is None:
            raise ValueError("a model needs H or g, to tell the number of variables")
        hessian = None if H is None else _entries(H, "H")
        size = vector(g, "g").size if hessian is None else hessian.shape[1]
        names = [f"x{k + 1}" for k in range(size)] if names is None else names
        self._builder = _native.Builder(
            _ranges(names, size, lower, upper),
            _codes(integrality, size),
            None if hessian is None else packed(hessian, "H"),
            _gradient(g, size),
            number(constant, "the constant"),
            bool(maximize),
        )

    @classmethod
    def read(cls, file: Path) -> "Model":
        """Read an LP, MPS, QPLIB, MATPOWER or max-cut file, plain or gzipped."""
        model = cls.__new__(cls)
        model._builder, warnings = _native.Builder.read(path(file, "the model"))
        warn(warnings)
        return model

    def write(self, file: Path) -> None:
        """Write it in the format that the name of the file tells."""
        warn(self._builder.write(path(file, "the file")))

    @property
    def names(self) -> list[str]:
        """The names of the variables, in the order of ``x``."""
        return self._builder.names

    @property
    def integrality(self) -> list[int]:
        """The code of each variable's kind, in the order of ``x``."""
        return self._builder.integrality

    def add_linear(
        self,
        A: Matrix,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        *,
        names: Sequence[str] | None = None,
        indicator: tuple[int | str, int] | None = None,
    ) -> None:
        """Require ``lower <= A @ x <= upper``. A vector is one row.

        With ``indicator=(z, 1)`` the rows hold only where the binary variable ``z``, an
        index or a name, is 1; and likewise for 0.
        """
        is_matrix = scipy.sparse.issparse(A) or isinstance(A, LinearOperator)
        rows = _entries(A if is_matrix else np.atleast_2d(real(A, "A")), "A")
        height, size = rows.shape[0], len(self.names)
        if rows.shape[1] != size:
            raise ValueError(f"A has {rows.shape[1]} columns, for {size} variables")
        ranges = _ranges(
            self._row_names(height) if names is None else names, height, lower, upper
        )
        self._builder.add_linear(
            packed(scipy.sparse.csr_array(rows), "A"),
            ranges,
            self._condition(indicator),
        )

    def add_quadratic(
        self,
        H: Matrix,
        g: ArrayLike | None = None,
        lower: float = -np.inf,
        upper: float = np.inf,
        *,
        name: str | None = None,
        indicator: tuple[int | str, int] | None = None,
    ) -> None:
        """Require ``lower <= x @ H @ x / 2 + g @ x <= upper``, convex or not.

        The ``indicator`` is as in `add_linear`.
        """
        (limits,) = _ranges(
            self._row_names(1) if name is None else [name], 1, lower, upper
        )
        gradient = _gradient(g, len(self.names))
        self._builder.add_quadratic(
            packed(_entries(H, "H"), "H"), gradient, limits, self._condition(indicator)
        )

    def add_ordered_set(
        self,
        variables: Iterable[int | str],
        type: Literal[1, 2] = 1,
        *,
        name: str | None = None,
    ) -> None:
        """Let only one of ``variables`` differ from zero, or for type 2 two neighbours.

        They are indices or names, in the order of the set.
        """
        if type not in (1, 2):
            raise ValueError(f"the type of an ordered set is 1 or 2, not {type!r}")
        members = [(i, rank + 1.0) for rank, i in enumerate(self._indices(variables))]
        name = f"s{self._builder.sets + 1}" if name is None else str(name)
        self._builder.add_ordered_set(name, type == 2, members)

    def __repr__(self) -> str:
        return f"<quadric.Model of {len(self.names)} variables and {self._builder.rows} rows>"

    def _row_names(self, height: int) -> list[str]:
        return [f"c{self._builder.rows + k + 1}" for k in range(height)]

    def _condition(self, indicator: Any) -> tuple[int, bool] | None:
        match indicator:
            case None:
                return None
            case (variable, 0 | 1 as value):
                return self._indices([variable])[0], bool(value)
        raise ValueError(
            f"indicator must be a variable and 0 or 1, and is {indicator!r}"
        )

    def _indices(self, variables: Iterable[int | str]) -> list[int]:
        if isinstance(variables, str) or not isinstance(variables, Iterable):
            raise ValueError(f"variables must be a list, and is {variables!r}")
        variables, places = list(variables), {}
        if any(isinstance(variable, str) for variable in variables):
            places = {name: index for index, name in enumerate(self.names)}

        def index(variable: int | str) -> int:
            if isinstance(variable, bool | np.bool_):
                raise ValueError("variables are given by index or name, not by a mask")
            found = (
                places.get(variable)
                if isinstance(variable, str)
                else count(variable, "the index of a variable")
            )
            if found is None:
                raise ValueError(f"there is no variable {variable!r}")
            return found

        return [index(variable) for variable in variables]


def _codes(integrality: ArrayLike | None, size: int) -> list[int]:
    codes = _for_each(0 if integrality is None else integrality, "integrality", size)
    if not np.isin(codes, range(4)).all():
        raise ValueError("integrality must hold only 0, 1, 2 and 3")
    return [int(code) for code in codes]


def _for_each(value: ArrayLike, name: str, size: int) -> Array:
    array = real(value, name)
    return np.full(size, array) if array.ndim == 0 else vector(array, name, size)


def _entries(value: Any, name: str) -> Any:
    value = matrix(value, name)
    if isinstance(value, LinearOperator):
        value = real(value @ np.eye(value.shape[1]), name)
    _require_finite(value if isinstance(value, np.ndarray) else value.data, name)
    return value


def _gradient(g: ArrayLike | None, size: int) -> Array:
    gradient = np.zeros(size) if g is None else vector(g, "g", size)
    _require_finite(gradient, "g")
    return gradient


def _require_finite(entries: Array, name: str) -> None:
    if not np.isfinite(entries).all():
        raise ValueError(f"{name} holds a NaN or an infinity")


def _ranges(
    names: Sequence[str], size: int, lower: ArrayLike, upper: ArrayLike
) -> list[tuple[str, float, float]]:
    def limits(value: ArrayLike, side: str, missing: float) -> list[float]:
        array = _for_each(value, side, size)
        if np.isnan(array).any() or (array == -missing).any():
            raise ValueError(
                f"{side} holds a NaN, a None or {-missing}; no limit is {missing}"
            )
        return [float(limit) for limit in array]

    if len(names) != size:
        raise ValueError(f"there are {len(names)} names, where {size} are needed")
    return list(
        zip(
            map(str, names),
            limits(lower, "lower", -np.inf),
            limits(upper, "upper", np.inf),
        )
    )
