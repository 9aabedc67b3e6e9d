"""Minimisers of your own functions, with SciPy's results."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning
from scipy.sparse.linalg import LinearOperator

from . import _native
from ._arguments import Array, Matrix, Packed, count, number, optional, packed, vector

# The cube root of the rounding unit balances the two errors of a central difference.
DIFFERENCE = 6e-6
# SciPy's codes for success, for a limit, and for a callback's StopIteration; else 2.
CODES = {
    "converged": 0,
    "optimal": 0,
    "step_limit": 1,
    "time_limit": 1,
    "interrupted": 99,
}


def minimize_nonsmooth(
    fun: Callable[..., tuple[float, ArrayLike]],
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    radius: float,
    tol: float = 1e-6,
    locality: float | None = None,
    maxfev: int | None = None,
    time_limit: float | None = None,
) -> OptimizeResult:
    """Minimise a convex function with kinks, by Kiwiel's ellipsoid bundle method.

    Parameters
    ----------
    fun
        ``fun(x, *args)`` returns the value and a subgradient.
    radius
        A minimiser is thought to lie this near to `x0`.
    tol
        Stop when ``fun - bound <= tol * (1 + abs(fun))``.
    locality
        Declares that the function is not convex: a plane from a distance ``s`` is
        taken to be off by ``locality * s**2``. There is then no bound, and no success.

    Returns
    -------
    scipy.optimize.OptimizeResult
        With ``x``, ``fun``, ``nfev``, ``nit``, ``success``, ``status``, ``message``,
        and ``bound``, below which no point of the ball lies. If the message is
        ``may_lie_outside``, run again from ``x``.

    Examples
    --------
    >>> def distance(x):
    ...     return abs(x - [1, 2]).sum(), np.sign(x - [1, 2])
    >>> quadric.minimize_nonsmooth(distance, [0, 0], radius=10).x.round(4).tolist()
    [1.0, 2.0]
    """

    def evaluate(x: Array) -> tuple[float, Array]:
        returned = fun(x, *args)
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            raise ValueError("fun must return the value and a subgradient")
        return number(returned[0], "the value"), vector(returned[1], "the subgradient")

    settings = {
        "radius": number(radius, "the radius"),
        "tol": number(tol, "tol"),
        "locality": optional(locality, "locality"),
        "maxfev": count(maxfev, "maxfev"),
        "time_limit": optional(time_limit, "time_limit"),
    }
    return _result(_native.bundle(evaluate, vector(x0, "x0"), settings))


def trust_region(
    fun: Callable[..., float],
    x0: ArrayLike,
    args: tuple[Any, ...] = (),
    *,
    jac: Callable[..., ArrayLike] | None = None,
    hess: Callable[..., Matrix] | None = None,
    hessp: Callable[..., ArrayLike] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    gtol: float | None = None,
    maxiter: int | None = None,
    initial_trust_radius: float | None = None,
    **unknown: Any,
) -> OptimizeResult:
    """Newton's method in a trust region, as ``method=`` of `scipy.optimize.minimize`.

    It ends only where the Hessian has no negative eigenvalue, so it leaves saddle
    points. `jac` is needed. `hess` may return an array, a sparse matrix or a
    `LinearOperator`; without it or `hessp`, differences of `jac` stand in. The options
    are `gtol` (1e-6), `maxiter` and `initial_trust_radius`.

    Examples
    --------
    >>> from scipy.optimize import minimize, rosen, rosen_der, rosen_hess
    >>> found = minimize(
    ...     rosen, [-1.2, 1], jac=rosen_der, hess=rosen_hess, method=quadric.trust_region
    ... )
    >>> found.success, found.x.round(5).tolist()
    (True, [1.0, 1.0])
    """
    if not callable(jac):
        raise ValueError("this method needs the gradient: pass jac")
    if bounds is not None or constraints:
        raise ValueError("this method takes no bounds and no constraints")
    if unknown.keys() - {"disp"}:
        warnings.warn(
            f"unknown options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3
        )
    function = _Smooth(fun, jac, hess, hessp, args, callback)
    try:
        fields = _native.newton(
            function.evaluate,
            function.hessian,
            vector(x0, "x0"),
            number(
                next(value for value in (gtol, tol, 1e-6) if value is not None), "gtol"
            ),
            optional(initial_trust_radius, "initial_trust_radius"),
            count(maxiter, "maxiter"),
        )
    except _Halt as halt:
        fields = halt.args[0]
    return _result(
        fields | {"jac": function.gradient(fields["x"]), "njev": function.gradients}
    )


def _result(fields: dict[str, Any]) -> OptimizeResult:
    status = CODES.get(fields["message"], 2)
    return OptimizeResult(fields, status=status, success=status == 0)


class _Halt(Exception):
    """The callback asked to stop, with these results so far."""


class _Smooth:
    def __init__(
        self, fun: Any, jac: Any, hess: Any, hessp: Any, args: Any, callback: Any
    ) -> None:
        self.fun, self.jac, self.hess, self.hessp = fun, jac, hess, hessp
        self.args, self.callback = args, callback
        self.calls = self.gradients = self.hessians = 0

    def value(self, x: Array) -> float:
        self.calls += 1
        return number(self.fun(x.copy(), *self.args), "the value")

    def gradient(self, x: Array) -> Array:
        self.gradients += 1
        return vector(self.jac(x.copy(), *self.args), "the gradient", x.size).copy()

    def evaluate(self, x: Array) -> tuple[float, Array]:
        return self.value(x), self.gradient(x)

    def hessian(self, x: Array) -> Packed:
        """It is asked for at the start, and at each point that is accepted."""
        if self.callback is not None and self.hessians:
            self._report(x)
        self.hessians += 1
        if callable(self.hess):
            matrix = self.hess(x, *self.args)
            matrix = (
                np.reshape(matrix, (1, 1))
                if x.size == 1 and np.ndim(matrix) < 2
                else matrix
            )
        elif self.hessp is not None:
            product = lambda direction: self.hessp(x, direction, *self.args)
            matrix = LinearOperator((x.size, x.size), product, dtype=np.float64)
        else:
            steps = np.diag(DIFFERENCE * np.maximum(abs(x), 1))
            rows = np.array(
                [(self.gradient(x + h) - self.gradient(x - h)) / h.sum() for h in steps]
            )
            matrix = (rows + rows.T) / 4
        return packed(matrix, "the Hessian")

    def _report(self, x: Array) -> None:
        try:
            names = set(inspect.signature(self.callback).parameters)
        except ValueError:
            names = set()
        try:
            if names == {"intermediate_result"}:
                self.callback(
                    intermediate_result=OptimizeResult(x=x.copy(), fun=self.value(x))
                )
            else:
                self.callback(x.copy())
        except StopIteration:
            counts = {
                "nit": self.hessians,
                "nfev": self.calls + 1,
                "nhev": self.hessians,
            }
            raise _Halt(
                {"message": "interrupted", "x": x, "fun": self.value(x)} | counts
            ) from None
