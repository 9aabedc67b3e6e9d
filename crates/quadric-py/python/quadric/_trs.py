"""The trust-region subproblem."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Array, Matrix, count, number, optional, packed, vector


@dataclass(frozen=True, kw_only=True, eq=False)
class TrsSolution:
    """What `trs` found.

    Attributes
    ----------
    status
        ``optimal`` if the bound proves it; else ``stationary``, ``precision_limit``,
        ``time_limit`` or ``step_limit``.
    x, objective
        A point of the region, whatever the status, and its value.
    bound
        No point of the region is lower.
    multiplier, residual
        The best ``m`` for ``(H + m I) x = -g``, and the norm of what is left.
    case
        ``interior``, ``boundary`` or ``hard``.
    """

    status: str
    x: Array
    objective: float
    bound: float
    multiplier: float
    residual: float
    case: str
    products: int
    factorisations: int


def trs(
    H: Matrix,
    g: ArrayLike,
    radius: float,
    *,
    sphere: bool = False,
    norm: Matrix | None = None,
    method: str = "auto",
    tol: float = 1e-10,
    time_limit: float | None = None,
    seed: int = 0,
) -> TrsSolution:
    """Find the global minimiser of ``x @ H @ x / 2 + g @ x`` on a ball.

    Parameters
    ----------
    H
        Symmetric, perhaps indefinite: an array, a sparse matrix or a `LinearOperator`.
    sphere
        Keep to the surface of the ball.
    norm
        A positive definite ``M``, for the region ``x @ M @ x <= radius**2``.
    method
        ``auto``, ``more-sorensen``, ``lanczos``, ``fortin``, ``fortin-safeguarded``,
        ``rendl-wolkowicz``, ``gltr`` or ``dca``.
    tol
        The duality gap allowed, relative to the objective.

    Examples
    --------
    >>> step = quadric.trs([[-3, 0], [0, 1]], [0, 4], 2)
    >>> step.case, round(step.objective, 9)
    ('hard', -8.0)
    """
    settings = {
        "sphere": bool(sphere),
        "method": str(method),
        "tol": number(tol, "tol"),
        "time_limit": optional(time_limit, "time_limit"),
        "seed": count(seed, "seed") or 0,
    }
    metric = None if norm is None else packed(norm, "the norm")
    size = number(radius, "the radius")
    return TrsSolution(
        **_native.trs(packed(H, "H"), vector(g, "g"), size, metric, settings)
    )
